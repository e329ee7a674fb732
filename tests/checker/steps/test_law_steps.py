import json
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catq
from catq import (
    CCX,
    CX,
    Box,
    Discard,
    H,
    Heap,
    Id,
    InputError,
    Netlist,
    Phase,
    Rz,
    S,
    T,
    Wires,
    X,
    Z,
    pi,
    to_channel,
    to_matrix,
)
from catq.algebra.netlists.lowering import lower
from catq.checker.core import check_proof
from catq.checker.diagrams.shapes import Shapes
from catq.checker.proof import Proof, Step
from catq.checker.senses import Claim, Sense
from catq.checker.steps.branches import branch
from catq.checker.storage import proof_fields, proof_to_text
from catq.rewriting import Calculation, apply, parse_laws, rewrite
from catq.rewriting.laws.deciding import by_cases, same_diagram
from tests.circuits import channels, equal_up_to_phase, terms

START = (H >> X >> H >> Rz(0.3) >> Rz(pi / 8)).controlled() >> T @ S >> CX >> CX >> T @ Id(1)
PROOF = rewrite(START).proof


def accepted(left, right, kind, data, exact_phase=True):
    return bool(check_proof(Proof(left, right, (Step(kind, right, data),), exact_phase)))


def rewriting(law, values, gates, inputs, outputs, **more):
    place = {"gates": gates, "inputs": inputs, "outputs": outputs}
    return {"laws": [law], "rewrites": [{"law": 0, "values": values, "backward": False, **place, **more}]}


def test_a_stored_proof_stands_alone():
    (mine,) = parse_laws("law mine(f: n) if fixes_zero(f): Heap(n) >> f >> f = Heap(n)").values()
    for proof in (PROOF, PROOF.reversed(), apply(Heap(2) >> CX >> CX, mine).proof):
        assert check_proof(Proof(*proof_fields(proof_to_text(proof)))).exact


def mutants(value):
    """Each way to change one number, flag or name, or to drop one item, in a JSON document."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            for new in mutants(value[key]):
                changed = value.copy()
                changed[key] = new
                yield changed
        if isinstance(value, list):
            yield from (value[:key] + value[key + 1 :] for key in range(len(value)))
    elif isinstance(value, bool):
        yield not value
    elif isinstance(value, int):
        yield from (value + 1, value - 1)
    elif value in ("inverse", "H", "T", "Rz", "X"):
        yield {"inverse": "choice_same", "H": "X", "T": "S", "Rz": "P", "X": "Z"}[value]


def test_no_mutant_of_a_proof_file_proves_a_falsehood():
    document, refused = json.loads(proof_to_text(PROOF)), 0
    sample = random.Random(0).sample(list(mutants(document)), 400)
    for mutant in sample:
        try:
            proof = Proof(*proof_fields(json.dumps(mutant)))
        except InputError:
            continue
        if check_proof(proof):
            assert np.allclose(to_matrix(proof.left), to_matrix(proof.right))
        else:
            refused += 1
    assert refused > 150


def with_step(number, **changes):
    steps = list(PROOF.steps)
    steps[number] = replace(steps[number], **changes)
    return replace(PROOF, steps=tuple(steps))


@pytest.mark.parametrize("number", range(len(PROOF.steps)))
def test_every_tampering_with_a_step_is_rejected(number):
    step = PROOF.steps[number]
    (use,), other = step.data["rewrites"], PROOF.steps[number - 1]
    uses = [
        use | {"gates": [gate + 1 for gate in use["gates"]]},
        use | {"gates": use["gates"][:-1]},
        use | {"gates": use["gates"] * 2},
        use | {"inputs": [(node, port + 1) for node, port in use["inputs"]]},
        use | {"outputs": [(node - 1, port) for node, port in use["outputs"]]},
        use | {"backward": True},
        use | {"values": {"f": catq.CZ}},
        use | {"law": -1},
    ]
    tampered = [with_step(number, data=step.data | {"rewrites": [each]}) for each in uses]
    tampered += [
        with_step(number, data=step.data | {"rewrites": []}),
        with_step(number, data=step.data | {"laws": other.data["laws"]}),
        with_step(number, to=step.to >> T @ Id(1)),
        with_step(number, to=step.to @ Phase(1e-9)),
        replace(PROOF, steps=PROOF.steps[:number] + PROOF.steps[number + 1 :]),
        replace(PROOF, left=START >> Rz(1e-9) @ Id(1)),
        replace(PROOF, right=Wires([1, 0]) >> PROOF.right),
    ]
    assert check_proof(PROOF) and [bool(check_proof(proof)) for proof in tampered] == [False] * len(tampered)


def test_a_law_is_not_taken_on_trust():
    place = {}, [0], [(-1, 0)], [(0, 0)]
    assert accepted(S, T >> T, "law", rewriting({"left": S, "right": T >> T, "steps": [Step("pauli", T >> T)]}, *place))
    for law in ({"left": H, "right": X, "steps": []}, {"left": H, "right": X, "steps": [Step("pauli", X)]}):
        assert not accepted(H, X, "law", rewriting(law, *place))
    assert not accepted(H, X, "law", rewriting({"axiom": "x_by_h"}, *place))
    nearly = {"left": Rz(1e-9), "right": Id(1), "steps": [Step("dense", Id(1))]}
    assert not accepted(Rz(1e-9), Id(1), "law", rewriting(nearly, *place))


def test_side_conditions_and_unitarity_are_checked():
    def heap_law(h):
        evidence = {"h": [Step("cases", Heap(1), {"split": [], "close": []})]}
        data = rewriting({"axiom": "heap_preprocessing"}, {"h": h}, [1, 0], [], [(0, 0)], conditions=evidence)
        return accepted(Heap(1) >> h, Heap(1), "law", data)

    assert heap_law(T) and not heap_law(H) and not heap_law(Rz(1))
    project = catq.Subroutine("project", Heap(1).dagger() >> Heap(1))
    data = rewriting({"axiom": "inverse"}, {"f": project}, [0, 1], [(-1, 0)], [(1, 0)])
    assert not accepted(project >> project.dagger(), Id(1), "law", data)


def test_a_phase_cannot_be_thrown_out_with_the_garbage():
    lossy = Heap(1) >> Discard(1)
    chain = Calculation(Phase(1)).by("garbage_collection", to=lossy).by("garbage_collection").proof
    assert check_proof(chain) and not check_proof(replace(chain, exact_phase=True))
    data = {"split": [], "close": [], "channel": True}
    assert not accepted(Phase(1), lossy, "cases", data)
    assert not accepted(Rz(pi), Z, "cases", {"split": [], "close": [], "phase": -pi / 2})
    assert accepted(Rz(pi), Z, "cases", {"split": [], "close": [], "phase": -pi / 2}, exact_phase=False)


def test_a_rewrite_cannot_tie_a_loop():
    commuting = CX.on(0, 2, width=3), CX.on(1, 2, width=3)
    law = {"left": commuting[0] >> commuting[1], "right": commuting[1] >> commuting[0]}
    law["steps"] = [Step("pauli", law["right"])]
    circuit = Id(3) >> CX.on(0, 2) >> CX.on(0, 1) >> CX.on(1, 2)
    data = rewriting(law, {}, [0, 2], [(-1, 0), (1, 1), (-1, 2)], [(0, 0), (2, 0), (2, 1)])
    assert "loop" in check_proof(Proof(circuit, circuit, (Step("law", circuit, data),))).reason


@given(terms(3, rows=[X.row, T.row]), terms(3, rows=[X.row, T.row]), st.permutations(range(3)))
def test_one_shape_means_one_matrix(a, b, order):
    shapes, turn = Shapes(), Wires(order)
    for one, other in ((a, b), (a | b, (a | b).on(0, *(1 + wire for wire in order), width=4))):
        assert shapes.of(one) != shapes.of(other) or np.allclose(to_matrix(one), to_matrix(other))
    moved = ((turn >> a >> turn.dagger()) | (turn >> b >> turn.dagger())).on(0, *(1 + wire for wire in order), width=4)
    assert np.allclose(to_matrix(moved), to_matrix(a | b)) and accepted(a | b, moved, "law", same_diagram(moved).data)


@given(terms(2, 2), terms(2, 2))
def test_cases_agrees_with_matrices(a, b):
    lowered = lower(a)
    assert accepted(a, lowered, "cases", by_cases(a, lowered, Claim(Sense.PHASE), 10**6).data)
    for split in ([], [0], [0, 1]):
        is_equal = accepted(a, b, "cases", {"split": split, "close": split})
        assert not is_equal or np.allclose(to_matrix(a), to_matrix(b))
    assert by_cases(a, b, Claim(), 10**5) is None or equal_up_to_phase(to_matrix(a), to_matrix(b))


FEW = [H.row, X.row, T.row]


@given(channels(1, FEW), channels(1, FEW))
def test_cases_decides_small_channels(a, b):
    assert (by_cases(a, b, Claim(), 10**6) is not None) == np.allclose(to_channel(a), to_channel(b))


def test_cases_tells_boxes_apart():
    f, g, none = Box("f", 1), Box("g", 1), {"split": [], "close": []}
    assert accepted(f >> X >> X >> f.dagger(), Id(1), "cases", none)
    for left, right in [(f >> X >> f.dagger(), X), (f >> f, Id(1)), (f >> g.dagger(), Id(1)), (f @ g, g @ f)]:
        assert not accepted(left, right, "cases", none)
        assert not accepted(left, right, "cases", {"split": [0], "close": [0]})


def test_branches():
    before, after = (
        Netlist(3, [CX.on(0, 1), CCX.on(1, 0, 2), CX.on(0, 1)]),
        Netlist(3, [X.on(1), CCX.on(0, 1, 2), X.on(1)]),
    )

    def data(goal, control=0):
        ends = {name: branch(goal, 0, value) for name, value in (("then", "1"), ("otherwise", "0"))}
        return {"control": control} | {name: [Step("pauli", end)] for name, end in ends.items()}

    assert accepted(before, after, "branches", data(after))
    assert not accepted(before, after, "branches", data(after, control=1))
    for wrong in (Netlist(3, [X.on(1), CCX.on(0, 1, 2)]), after.but(phase=pi)):
        assert not accepted(before, wrong, "branches", data(wrong), exact_phase=False)
