"""Laws as the optimizer's first stage, and passes that the user chooses."""

import numpy as np
import pytest
from qiskit.quantum_info import Operator

import catq
from catq import CCX, CX, Box, CatqError, H, Id, Netlist, T, X
from catq.optimizer import chosen
from catq.rewriting import parse_laws, simplify_zx
from catq.synthesis import for_loop

TOFFOLIS = Netlist(3, [gate for at in range(6) for gate in (CCX.on(0, 1, 2), T.on(at % 3))])


def test_boxes_cancel_across_what_the_other_passes_remove():
    f, nothing = Box("f", 2), H @ H >> CX >> H @ H >> CX.on(1, 0)
    assert catq.optimize(f >> nothing >> f.dagger()).circuit.size == 0


def test_a_counted_loop_of_a_rotation_has_one_rotation_for_each_bit():
    result = catq.optimize(for_loop(catq.Rz(0.001), 30), effort="fast")
    assert result.after.cx <= 60 and catq.check(result.proof)


def test_a_law_of_the_user_that_costs_more_is_not_kept():
    laws = parse_laws("law longer:\n    X @ Id(1) = CX >> X @ X >> CX")
    assert catq.optimize(X @ H, laws=laws, effort="fast").after.cx == 0


@pytest.mark.parametrize("name", chosen.NAMES)
def test_every_pass_runs_by_its_name_or_says_why_not(name, caplog, recwarn):
    result = catq.optimize(TOFFOLIS, cost="t", passes=[name], effort="fast")
    assert np.allclose(Operator(catq.to_qiskit(result.circuit)).data, Operator(catq.to_qiskit(TOFFOLIS)).data)
    said = caplog.text + " ".join(str(each.message) for each in recwarn)
    assert result.gains or f"the pass {name}" in said


def test_a_pass_that_declines_says_why(caplog, recwarn):
    catq.optimize(Netlist(3, [CCX.on(0, 1, 2)] * 200), passes=["zx"], effort="fast")
    assert "PyZX gets 1,000 gates at most" in caplog.text + " ".join(str(each.message) for each in recwarn)


def test_an_unknown_pass_is_refused_with_the_list():
    with pytest.raises(CatqError, match=r"no pass 'xz'.*zx"):
        catq.optimize(Id(1), passes=["xz"])


def test_pyzx_simplification_is_one_checked_rewriting():
    result = simplify_zx(TOFFOLIS)
    assert catq.counts(result.circuit).t < catq.counts(TOFFOLIS).t and catq.check(result.proof).exact
    assert np.allclose(Operator(catq.to_qiskit(result.circuit)).data, Operator(catq.to_qiskit(TOFFOLIS)).data)
