import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import catq
from catq import (
    CCX,
    CX,
    CZ,
    Barrier,
    Discard,
    H,
    Heap,
    Id,
    If,
    Measure,
    MeasureInto,
    Netlist,
    Reset,
    Rz,
    S,
    T,
    Tdg,
    X,
    Z,
)
from catq.algebra.netlists.framing import declare
from catq.algebra.netlists.lowering import lower
from catq.algebra.terms.morphism import tensor
from catq.algebra.terms.objects import bit, qubit
from catq.checker.senses import Claim, Sense
from catq.prover.method import Problem
from tests.circuits import random_netlist
from tests.open_circuits import mutated, open_netlist, same_channel


def teleport(corrections=(X, Z)):
    gates = [H.on(1), CX.on(1, 2), CX.on(0, 1), H.on(0), MeasureInto.on(0, 3), MeasureInto.on(1, 4)]
    gates += [If(corrections[0]).on(4, 2), If(corrections[1]).on(3, 2)]
    return Netlist(qubit**3 @ bit**2, gates, inputs=[0], outputs=[2])


def proved(a, b, *others):
    return Problem(a, b, Claim(), ("channels", *others)).solve().steps is not None


@settings(max_examples=100)
@given(st.integers(0, 2**32), st.integers(0, 2**32))
def test_alone_it_calls_no_other_channel_equal(seed, change):
    a = open_netlist(seed)
    b = mutated(a, change)
    if proved(a, b):
        assert same_channel(a, b)


def test_teleportation_is_the_identity():
    assert proved(teleport(), Id(1))
    assert proved(tensor(*[teleport()] * 50), Id(50))
    for wrong in ((Z, X), (X, Id(1)), (X, S)):
        assert not proved(tensor(*[teleport()] * 49, teleport(wrong)), Id(50))


def test_gates_pass_through_teleportation():
    wide, circuit = tensor(*[teleport()] * 30), random_netlist(30, 300, 0, rotations=0.2)
    assert proved(wide >> circuit, circuit >> wide)
    assert proved(teleport() >> T, Tdg >> S >> teleport())
    assert proved(teleport() >> Rz("a"), Rz("a") >> teleport())
    assert not proved(teleport() >> Rz("a"), Rz("b") >> teleport())


def test_measurement_can_be_deferred_and_repeated():
    early = Measure @ Id(1) >> If(H >> T)
    assert proved(early, (H >> T).controlled() >> Measure @ Id(1))
    dephasing = Id(1) @ Heap(1) >> CX >> Id(1) @ Discard(1)
    assert proved(dephasing >> dephasing, dephasing)
    assert not proved(dephasing, Id(1))


def _program(*unmeasured):
    shared = [op.on(*lines) for op, lines in random_netlist(40, 400, 1, rotations=0.2).gates()]
    gates = [*shared, *unmeasured, *(MeasureInto.on(line, 40 + line) for line in range(5))]
    return declare(Netlist(qubit**40 @ bit**5, gates), as_program=True)


def test_programs_may_differ_on_qubits_that_are_never_measured():
    junk = [H.on(7), CCX.on(0, 7, 8), Barrier(2).on(0, 7), T.on(1), CZ.on(2, 9)]
    assert proved(_program(), _program(*junk))
    assert not proved(_program(), _program(Reset.on(0)))


def test_clean_ancillas_are_as_good_as_none():
    narrow = Netlist(40, [CCX.on(line, line + 1, line + 2) for line in range(38)])
    copies = [[CX.on(line, 40), CCX.on(40, line + 1, line + 2), CX.on(line, 40)] for line in range(38)]
    gates = [gate for each in copies for gate in each]
    assert proved(Netlist(41, gates, inputs=range(40), zeros=[40]), narrow)
    assert proved(lower(Netlist(41, gates, inputs=range(40), outputs=range(40))), narrow)
    assert not proved(Netlist(41, gates[:-1], inputs=range(40), outputs=range(40)), narrow)


@pytest.mark.parametrize("name", ["seca_n11", "shor_n5"])
def test_an_optimized_program_equals_its_source(shared, name):
    source = declare(catq.load(shared / "circuits" / "dynamic" / f"{name}.qasm"), as_program=True)
    result = catq.optimize(source, effort="fast")
    assert result.after.gates < result.before.gates
    assert catq.prove(source, result.circuit)


@pytest.mark.parametrize("angle", [0.3, 1.5, 3.0])
def test_a_difference_between_channels_is_given_as_a_trace_distance(angle):
    problem = Problem(catq.Rx(angle), catq.Id(1), Claim(Sense.CHANNEL), ("states",))
    assert 0 < problem.solve().counterexample.distance <= math.sin(angle / 2) + 1e-9
