"""A proof for each guard of the checker that random near misses seldom lean on; see `tests.trust.guards`."""

import pytest

import catq
from catq import (
    CX,
    CZ,
    SWAP,
    Assign,
    Box,
    Discard,
    H,
    Heap,
    Id,
    If,
    MeasureInto,
    Netlist,
    P,
    Phase,
    Proof,
    Repeat,
    Reset,
    Rz,
    Subroutine,
    T,
    While,
    Wires,
    X,
    Z,
    bit,
    qubit,
)
from catq.checker.core import check_proof
from catq.checker.diagrams.shapes import Diagram
from catq.checker.diagrams.words import Expansion
from catq.checker.matrices.runs import unit
from catq.checker.steps import cases
from tests.trust.internals import Rejected, Step, pattern
from tests.trust.simulator import World, distance, sense_of

F, G = Box("f", 1), Box("g", 1)
CROSSING = Wires([1, 0])
DEPHASING = Id(1) @ Heap(1) >> CX >> Id(1) @ Discard(1)
NO_CASES = {"split": [], "close": []}


def proof(kind, a, b, data=None, **claim):
    return Proof(a, b, (Step(kind, b, data or {}),), **claim)


def by_law(a, b, law, values, gates, inputs, outputs):
    place = {"gates": gates, "inputs": inputs, "outputs": outputs}
    return proof("law", a, b, {"laws": [law], "rewrites": [{"law": 0, "values": values, "backward": False, **place}]})


def by_inverse(gates=(0, 1), inputs=((-1, 0),), outputs=((1, 0),)):
    return by_law(H >> H, Id(1), {"axiom": "inverse"}, {"f": H}, gates, inputs, outputs)


def lemma(left, right, kind="cases", data=NO_CASES, **more):
    return {"left": left, "right": right, "steps": [Step(kind, right, data)], **more}


def by_branches(a, b):
    return proof("branches", a, b, {"control": 0, "then": [], "otherwise": []})


def by_matrix(a, b):
    """One small part."""
    numbers = {name: [0] * len(catq.to_netlist(side).op) for name, side in (("before", a), ("after", b))}
    return proof("parts", a, b, {**numbers, "chains": [], "small": [0]})


def two_orders_of_one_product():
    product = catq.Unordered("p", H >> T)
    turned = Subroutine("p", Netlist(1, [T.on(0), H.on(0)]))
    return Proof(H >> T, turned, (Step("pauli", product), Step("order", turned, {"orders": [["p", [1, 0]]]})))


def by_teleport(a, core, corrections, b=None):
    return proof("teleport", a, b or pattern(core, corrections), {"core": core, "corrections": corrections})


def an_ancilla_that_was_swapped_away():
    a, b = (
        Netlist(2, [Subroutine("swap", CROSSING).on(0, 1), op.on(0, 1)], inputs=[0])
        for op in (Subroutine("s", Id(2)), Subroutine("s", CX.on(1, 0, width=2)))
    )
    return proof("ancillas", a, b, {"chains": [[1, 1, [Step("dense", Id(1) @ Heap(1) >> b.ops[1])]]]})


def on_a_bit(*gates):
    """Wire 0 is a bit, and wire 1 a qubit."""
    return Netlist(bit @ qubit, gates)


def by_blocks(a, b, gates, chains):
    return proof("flow", on_a_bit(*a), on_a_bit(*b), {"gates": gates, "chains": chains})


FLIP, X_IF_SET, READ = Assign("~b0", [0]).on(0), If(X).on(0, 1), MeasureInto.on(1, 0)
FALSE = {
    "of one kind with one test": by_blocks([X_IF_SET], [If(X, pattern="0").on(0, 1)], (0, 0), [[], []]),
    "touches one of its bits": by_blocks(
        [FLIP, X_IF_SET], [X_IF_SET, FLIP], (1, 0), [[Step("structure", on_a_bit(X.on(1), FLIP))], []]
    ),
    "does not stand after the second": by_blocks(
        [H.on(1), While("b0", on_a_bit(READ)).on(0, 1)], [While("b0", on_a_bit(H.on(1), READ)).on(0, 1)], (1, 0), [[]]
    ),
    "has the wrong width": by_law(
        *(CX >> SWAP, SWAP >> CX, lemma(F @ G >> SWAP, SWAP >> G @ F), {"f": CX, "g": Id(0)}),
        *([0, 1], [(-1, 0), (-1, 1)], [(1, 0), (1, 1)]),
    ),
    "an op moves wires": an_ancilla_that_was_swapped_away(),
    "keeps its qubits in place": by_branches(CROSSING, Id(2)),
    "uses the control as a target": by_branches(X, Id(1)),
    "only compared as a channel": proof("cases", DEPHASING, Id(1), {"split": [0], "close": []}),
    "a box has no Pauli rotations": proof("channel", F, Id(1)),
    "begin or end differently": proof("parts", CROSSING, Id(2), {"before": [], "after": [], "chains": []}),
    "not every gate has one part": proof(
        "parts", Netlist(0, [Phase(1).on()]), Id(0), {"before": [], "after": [], "chains": []}, exact_phase=True
    ),
    "no multiple of π over a power of two": proof("sat", P(0.3), Id(1)),
    "not a multiple of π/4": by_teleport(H >> P(0.3), CZ >> SWAP >> P(0.3) @ Id(1), [[1, [0], X]]),
    "the core moves its lines": by_teleport(
        Id(2), Subroutine("s", CROSSING) >> CROSSING, [], Netlist(2, [Subroutine("s", CROSSING).on(0, 1)])
    ),
    "a fence is on no line": proof("windows", Box("z", 0), Id(0), {"moves": []}, exact_phase=True),
    "does not split there": proof("windows", X >> Z >> X >> Z, Id(1), {"moves": [[0, 0], [2, 0, 0]]}, exact_phase=True),
    "on more than two lines": by_matrix(Netlist(3, [CX.on(0, 1), CX.on(0, 2)]), Id(3)),
    "meaning is not known": by_matrix(Box("g", 2), Box("h", 2)),
    "moves its wires": by_matrix(Subroutine("s", CROSSING), Subroutine("t", CROSSING >> Z @ Id(1))),
    "only for a circuit at an end": two_orders_of_one_product(),
    "the fences differ": proof("windows", F, G, {"moves": [[3, 0, 0]]}),
}  # fmt: skip
"""By the reason for which each is rejected. Without that guard it would be accepted."""

LADDER = Netlist(8, [CX.on(line, line + 1) for line in range(7)])
UNSHOWN = {
    "two turns are on different wires": proof(
        "windows", Rz("a") @ Id(1), Id(1) @ Rz("a"), {"moves": [[0, 0], [1, 0], [3, 1, 1]]}
    ),
    "only a bit has cases": proof("bits", on_a_bit(), on_a_bit(), {"bits": [1], "chains": [[]]}),
    "on 12 bits at most": proof("bits", Id(bit**13), Id(bit**13), {"bits": list(range(13)), "chains": [[]]}),
    "a circuit that is not unitary": proof(
        "induction", Reset, Reset, {"stages": [{"values": {"f": Reset}, "facts": [(F, F, [])]}]}
    ),
    "only classical circuits": proof("sat", T, Id(1), classical=True),
    "different wires": proof("heap", Heap(1), Heap(bit)),
    "different heap or garbage": proof("pauli", Heap(1) >> Discard(1), Heap(bit) >> Discard(bit)),
    "grows too wide": proof("windows", LADDER, LADDER, {"moves": [[side, n] for side in (0, 1) for n in range(7)]}),
    "names a gate twice": by_inverse(gates=[0, 0, 1]),
    "does not come from outside": by_inverse(inputs=[(-1, 0), (-1, 0)]),
    "not one of its outputs": by_inverse(outputs=[]),
    "not joined as it says": by_inverse(gates=[1, 0]),
    "rewrite 1: what stands at the place": by_inverse(gates=[0], outputs=[(0, 0)]),
    "one `cases` step": proof(
        "law", X, X, {"laws": [lemma(F, F, "structure", {}, fixing_zero=["f"])], "rewrites": []}
    ),
    "has the unknown part": proof("sat", F, F),
    "lemma 1 does not follow": proof("sat", catq.CCX, Id(3), {"lemmas": [[]]}),
    "the global phases differ": proof("pauli", Phase("a"), Id(0), exact_phase=True),
    "on distinct qubits or bits": proof("cases", X, X, {"split": [0, 0], "close": []}),
    "the outputs show 1 rotations": proof("channel", T, Id(1)),
    "the angles differ": proof("channel", P(0.1), P(0.2)),
    "the matrices differ": proof("dense", X, Z),
    "and so no matrix": proof("dense", F, F),
    "not an order of the inputs": proof("path_sum", CX, CX, {"order": [0, 0]}),
    "the phase depends on the inputs": proof("path_sum", T, Id(1)),
    "1 rotation does not cancel": proof("pauli", T, Id(1)),
    "not a renumbering": proof("structure", CX, CX, {"lines": [0, 0]}),
    "has one correction": by_teleport(H, H, []),
    "is measured once": by_teleport(H, CZ >> SWAP, [[0, [1], X]]),
    "other than a gate on one or two qubits": by_matrix(Reset, Reset),
    "a move is not valid": proof("windows", F, F, {"moves": [[0, 0], [3, 0, 0]]}),
}  # fmt: skip
"""These guards bound the work, keep a claim meaningful, or name the cause of what a later guard would also reject."""


@pytest.mark.parametrize("reason", FALSE)
def test_a_false_proof_that_one_guard_stops(reason):
    forged, world = FALSE[reason], World()
    sense = sense_of(forged.left, forged.right, forged.exact_phase)
    assert distance(world.meaning(forged.left), world.meaning(forged.right), sense) > 0.01
    assert not (result := catq.check(forged))
    assert reason in result.reason


@pytest.mark.parametrize("reason", UNSHOWN)
def test_a_rejection_names_its_cause(reason):
    assert reason in catq.check(UNSHOWN[reason]).reason


def test_the_laws_and_the_teleportation_above_are_accepted_where_they_are_right():
    assert catq.check(by_inverse())
    assert catq.check(by_teleport(H, CZ >> SWAP, [[1, [0], X]]))


def test_a_deadline_that_has_passed_stops_the_checker():
    assert "the time ran out" in check_proof(proof("pauli", X, X), deadline=0).reason


def test_cases_give_up_when_their_budget_is_spent(monkeypatch):
    repeated = proof("cases", Repeat(X, 100), Id(1), NO_CASES)
    assert catq.check(repeated)
    monkeypatch.setattr(cases, "MOST_WORK", 50)
    assert "too large to multiply out" in catq.check(repeated).reason


def test_an_op_that_is_not_unitary_is_not_multiplied_out_as_the_identity():
    with pytest.raises(Rejected, match="cannot be multiplied out"):
        Expansion(lambda work: None).run(Diagram.of(Reset), [0], {((1,), frozenset(), 0): 1})


def test_a_symbol_is_not_read_as_the_number_0():
    with pytest.raises(Rejected, match="has a symbol"):
        unit(catq.symbol("a"))
