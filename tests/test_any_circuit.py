"""Public functions take a Qiskit circuit or a `Path` where they take a morphism."""

from pathlib import Path

import pytest

import catq
from catq import CX, CatqError, H, Id, If, Repeat, Subroutine, X
from catq.languages import qio
from catq.rewriting import Calculation, law
from catq.synthesis import Lists, mccarthy, oracle, within


def rotated(circuit):
    qubit = qio.Qubit("q")
    return qio.rot(qubit, circuit).circuit(qubit)


USES = {
    "to_term": lambda x: catq.to_term(circuit=x),
    "within": lambda x: within(H, x) >> within(x, H),
    "mccarthy": lambda x: mccarthy(x, x, x),
    "map": lambda x: Lists(2).map(x),
    "oracle": lambda x: oracle(x).circuit,
    "where": lambda x: law("inverse").where(f=x).sides()[0] >> X,
    "calculation": lambda x: Calculation(circuit=x).circuit,
    "rot": rotated,
}


@pytest.fixture(params=["qiskit", "path"])
def flip(request, tmp_path):
    catq.dump(X, path := tmp_path / "x.qasm")
    return path if request.param == "path" else catq.to_qiskit(X)


@pytest.mark.parametrize("use", USES)
def test_the_result_is_that_for_the_morphism(use, flip):
    assert catq.to_matrix(USES[use](flip)) == pytest.approx(catq.to_matrix(USES[use](X)))


def test_lists_run_it(flip):
    assert Lists(1).run(flip, ([0], 0)) == {((1,), 0): 1}


@pytest.mark.parametrize("build", [lambda x: Subroutine("f", x), lambda x: Repeat(x, 2), If, lambda x: If(Id(1), x)])
def test_a_term_takes_a_qiskit_circuit_and_says_how_to_read_a_file(build, flip):
    if isinstance(flip, Path):
        with pytest.raises(CatqError, match=r"catq\.load"):
            build(flip)
    else:
        assert catq.prove(build(flip), build(X))


def test_within_still_places_a_gate():
    assert within(CX, H.on(1)) == CX >> H.on(1) >> CX
