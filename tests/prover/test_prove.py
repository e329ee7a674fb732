"""`prove` as a user meets it, and the kinds of fault that users of other checkers have met."""

import os
import signal
import subprocess
import sys
import threading
import time
import tracemalloc

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.transpiler import CouplingMap

import catq
from catq import CCX, CX, CatqError, Discard, H, Heap, Id, Phase, Repeat, Rx, Rz, S, Subroutine, T, X, Z, pi, prove
from catq.algebra.netlists.lowering import lower
from catq.prover import prove_clean
from catq.testing import assert_equivalent
from tests.checker.steps.test_path_sum import TELEPORT
from tests.circuits import random_netlist
from tests.prover.test_methods import assert_parts, ripple_adder

XC = CX.on(1, 0, width=2)


def test_opposite_cx_gates_in_the_two_orders_differ():
    verdict = prove(CX >> XC, XC >> CX)
    assert verdict.status == "different"
    assert_parts(verdict.counterexample, CX >> XC, XC >> CX)


@pytest.mark.parametrize("end", [Id(1), catq.Measure], ids=["unitary", "measured"])
def test_an_extra_rotation_of_1e_5_is_a_difference(end):
    circuit = random_netlist(5, 60, 1)
    assert not prove(circuit >> end @ Id(4), circuit >> Rx(1e-5).on(0) >> end @ Id(4))
    assert prove(circuit >> end @ Id(4), circuit >> Rx(1e-5).on(0) >> end @ Id(4), tolerance=1e-4)


def program(unmeasured=None, measured=(0, 1)):
    circuit = QuantumCircuit(4, 2)
    circuit.ry(0.4, 0)
    for control, target in ((0, 3), (0, 1), (1, 3), (0, 2), (2, 3)):
        circuit.cx(control, target)
        circuit.rx(0.3, target)
    if unmeasured:
        circuit.h(3)
        circuit.cx(3, 2)
    if measured:
        circuit.measure(measured, [0, 1])
    return circuit


def test_qubits_that_are_never_measured_do_not_matter_to_a_program():
    assert prove(program(), program(unmeasured=True), as_program=True)
    assert not prove(program(), program(unmeasured=True))


def routed(circuit, level=1):
    options = {"basis_gates": ["cz", "rz", "sx"], "initial_layout": [6, 0, 3, 2], "seed_transpiler": 1}
    return transpile(circuit, coupling_map=CouplingMap.from_line(8), optimization_level=level, **options)


@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize("measured", [(), (2, 0)])
def test_a_routed_circuit_that_is_wider_than_its_source(level, measured):
    source, result = program(measured=measured), routed(program(measured=measured), level)
    verdict = prove(source, result)
    assert verdict and "layout" in verdict.notes[0] and catq.check(verdict.proof, source, result)
    assert prove(result, source) and prove(result, routed(source, 2))
    assert not prove(program(unmeasured=True, measured=measured), result)


def test_a_routed_circuit_that_measures_other_qubits():
    assert prove(program(), routed(program()), as_program=True)
    assert not prove(program(), routed(program(measured=(0, 3))), as_program=True)
    assert not prove(program(), routed(program(measured=(1, 0))))


def test_a_verdict_is_the_same_in_every_run():
    code = (
        "import catq; from catq import H, Id, Rz, X; from catq.algebra.netlists.lowering import lower\n"
        "a = X.controlled('1011') >> Rz('b').on(1) >> Rz('a').on(2)\n"
        "for b in (lower(a), a >> H.on(2), Id(5)): print(catq.prove(a, b))"
    )
    runs = [
        subprocess.run(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": seed}, capture_output=True
        ).stdout
        for seed in "12"
    ]
    assert runs[0] == runs[1] and runs[0].count(b"different") == 2


def test_global_phase():
    assert prove(Rz(pi / 2), S).exact
    verdict = prove(Rz(pi / 2), S, exact_phase=True)
    assert not verdict and verdict.counterexample.distance == pytest.approx(abs(1j**0.5 - 1))
    assert "no global phase" in prove(catq.Measure @ Phase(1), catq.Measure, exact_phase=True).notes[0]


def test_symbols_are_compared_for_all_their_values():
    assert prove(Rz("a") @ Id(1) >> CX, CX >> Rz("a") @ Id(1))
    found = prove(Id(1) @ Rz("a") >> CX, CX >> Id(1) @ Rz("a")).counterexample
    assert_parts(found, Id(1) @ Rz("a") >> CX, CX >> Id(1) @ Rz("a"))


def test_a_non_linear_expression_takes_no_value_of_its_own():
    def turning(angle):
        circuit = QuantumCircuit(1)
        circuit.rz(angle, 0)
        return circuit

    t = Parameter("t")
    assert prove(turning(t.sin() * t.sin()), turning(1 - t.cos() * t.cos())).status != "different"
    assert set(prove(turning(t.sin()), turning(t.cos())).counterexample.values) == {"t"}


def test_teleportation_is_the_identity():
    assert prove(TELEPORT, Id(1)).exact
    assert not prove(TELEPORT, Z)


def test_the_extra_wires_of_a_wider_circuit():
    computed = CCX.on(0, 1, 3, width=4) >> CX.on(3, 2)
    verdict = prove(CCX, computed >> CCX.on(0, 1, 3))
    assert verdict and verdict.notes == ("the second circuit is wider, so its wire 3 is taken as heap and garbage",)
    assert not prove(computed, CCX) and prove(computed, CCX, classical=True)
    assert prove(CCX @ X, CCX) and not prove(CCX @ X, CCX, clean=True) and prove(CCX @ Z, CCX, clean=True)


def test_whether_ancillas_come_back_clean():
    assert prove_clean(ripple_adder(20), [40])
    assert prove_clean(CCX >> T.on(2) >> CCX >> H.on(0), [2]).exact
    assert prove_clean(CCX >> H.on(0) >> CCX, [2]).counterexample.distance > 0.4


def test_repetitions_are_not_unfolded():
    a, b = Subroutine("a", T >> T >> H), Subroutine("b", S >> H)
    assert prove(T @ T >> Repeat(a, 10**9) @ T, T @ S >> Repeat(b, 10**9) @ Id(1)).exact
    assert prove(Repeat(a.controlled(), 10**9), Repeat(b.controlled(), 10**9)).exact
    assert prove(Repeat(Rz(pi / 2), 10**9 + 1).controlled(), Repeat(S, 10**9 + 1).controlled()).status != "equal"


def test_many_controls_are_not_lowered():
    wide = X.controlled(400)
    assert prove(wide, H.on(400, width=401) >> Z.controlled(400) >> H.on(400)).method == "path_sum"
    assert "_lowered" not in wide.__dict__


def test_lowering_many_controls_takes_memory_in_proportion_to_its_result():
    tracemalloc.start()
    size = lower(X.controlled(70)).size
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 150 * size


def hard_pair():
    return (random_netlist(40, 1500, seed, rotations=0.3) for seed in (1, 2))


def test_an_unknown_verdict_says_what_was_tried_and_has_no_truth():
    start = time.process_time()
    verdict = prove(*hard_pair(), seconds=0.3)
    assert verdict.status == "unknown" and "the time ran out" in str(verdict)
    assert time.process_time() - start < 3
    with pytest.raises(CatqError, match="neither true nor false"):
        bool(verdict)


def test_an_unknown_verdict_shows_the_remainder():
    wide = random_netlist(12, 100, 1)
    verdict = prove(wide >> Rz(3e-7).on(3) >> wide, wide >> wide, seconds=0)
    assert verdict.remainder.size == 1 and "what did not cancel" in str(verdict)


def test_ctrl_c_stops_it():
    a, b = hard_pair()
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        prove(a, b)
        timer.join()
        pytest.fail("the interrupt was swallowed")


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((H, catq.Measure), {}, "cannot compare"),
        ((Heap(1), Discard(1)), {}, "cannot compare"),
        ((H, "h.qasm"), {}, "h.qasm: cannot read it"),
        ((H, H), {"seconds": -1}, "seconds"),
        ((H, H), {"tolerance": float("nan")}, "tolerance"),
        ((H, H), {"classical": True}, "as functions"),
        ((H, H), {"as_program": True}, "measures none"),
    ],
)
def test_bad_requests(arguments, options, message):
    with pytest.raises(CatqError, match=message):
        prove(*arguments, **options)


def test_assert_equivalent():
    assert assert_equivalent(H >> Z >> H, X).exact
    with pytest.raises(AssertionError, match=r"on the input \|10>, the first gives 11 and the second 10"):
        assert_equivalent(CX, X @ Id(1) >> X @ Id(1))
    with pytest.raises(AssertionError, match="could not be shown"):
        assert_equivalent(H, X, seconds=0)


def test_the_shared_pairs(shared):
    rows = [line.split(",") for line in (shared / "pairs/pairs.csv").read_text().splitlines()[1:]]
    for left, right, _, truth, *_ in rows[::4]:
        assert prove(shared / "pairs" / left, shared / "pairs" / right).status == truth, right
