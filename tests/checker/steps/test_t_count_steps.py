"""The steps behind the T-count passes, against matrices and channels, and with proofs that were tampered with."""

import itertools
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catq import (
    CCZ,
    CX,
    CZ,
    H,
    Id,
    If,
    MeasureInto,
    Netlist,
    P,
    Phase,
    Reset,
    S,
    Sdg,
    T,
    Tdg,
    X,
    Z,
    pi,
    to_channel,
    to_matrix,
)
from catq.algebra.netlists.tape import Tape
from catq.algebra.terms.objects import bit, qubit
from catq.checker.core import check_chain
from catq.checker.proof import Step
from catq.checker.senses import Claim, Rejected, Sense
from catq.checker.steps.scratch import spliced
from catq.checker.steps.teleport import pattern
from catq.checker.steps.temporary_and import MEASURED_CCZ
from catq.optimizer.tcount.hadamards import Layer
from tests.circuits import equal_up_to_phase, random_netlist


def accepts(before, step, exact_phase=False):
    try:
        return check_chain(before, [step], step.to, Claim(Sense.PHASE if exact_phase else Sense.CHANNEL)) == 0
    except Rejected:
        return False


def on_every_parity(width, gate):
    placed = []
    for size in range(1, width + 1):
        for *others, last in itertools.combinations(range(width), size):
            ladder = [CX.on(other, last) for other in others]
            placed += [*ladder, gate.on(last), *ladder]
    return Netlist(width, placed)


@pytest.mark.parametrize(
    ("width", "gate"), list(itertools.product([2, 3, 4, 5], [Z, S, T, P(pi / 8), P(0.3)])), ids=str
)
def test_a_gate_on_every_parity_is_accepted_as_nothing_only_if_it_is(width, gate):
    circuit = on_every_parity(width, gate)
    nothing = np.allclose(to_matrix(circuit), np.eye(2**width))
    decided = gate != P(pi / 8)
    assert accepts(circuit, Step("phase_polynomial", Id(width)), exact_phase=True) == (nothing and decided)


@pytest.mark.parametrize("exact_phase", [False, True])
def test_phase_polynomials_agree_with_matrices(exact_phase):
    circuits = [random_netlist(2, 4, seed, [CX, X, CZ, S, T, Tdg, Z]) for seed in range(70)]
    matrices, same = [to_matrix(c) for c in circuits], np.allclose if exact_phase else equal_up_to_phase
    verdicts = [
        (accepts(a, Step("phase_polynomial", b), exact_phase), same(x, y))
        for (a, x), (b, y) in itertools.combinations(zip(circuits, matrices, strict=True), 2)
    ]
    assert set(verdicts) == {(True, True), (False, False)}


def test_symbols_must_cancel_parity_by_parity():
    circuit = X >> P("a") >> X
    assert accepts(circuit, Step("phase_polynomial", Id(1) >> P(-P("a").angles[0])))
    assert not accepts(circuit, Step("phase_polynomial", P(-P("a").angles[0])), exact_phase=True)
    assert accepts(circuit, Step("phase_polynomial", P(-P("a").angles[0]) @ Phase("a")), exact_phase=True)
    assert not accepts(circuit, Step("phase_polynomial", P("a")))


@pytest.mark.parametrize("other", [H.on(0), Reset.on(0), (H @ Id(1) >> CX >> H @ Id(1)).on(0, 1)])
def test_other_gates_have_no_phase_polynomial(other):
    circuit = Id(2) >> other
    assert not accepts(circuit, Step("phase_polynomial", circuit))


def teleported(circuit):
    layer = Layer(circuit.width, Tape.of(circuit).gates())
    return layer.core(layer.points, []), layer.corrections()


def teleport(core, corrections):
    return Step("teleport", pattern(core, corrections), {"core": core, "corrections": corrections})


def with_two_hadamards(seed):
    parts = [random_netlist(2, 6, seed + at, [CX, T, T, S, Tdg]) for at in range(3)]
    return Netlist(2, [g.on(*w) for at, p in enumerate(parts) for g, w in [*p.gates(), *[(H, [seed % 2])] * (at < 2)]])


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_a_teleported_circuit_is_the_same_channel(seed):
    circuit = with_two_hadamards(seed)
    step = teleport(*teleported(circuit))
    assert accepts(circuit, step)
    assert not accepts(circuit, step, exact_phase=True)
    assert np.allclose(to_channel(step.to), to_channel(circuit))


def test_no_tampered_pattern_is_accepted_unless_it_is_the_same_channel():
    rng, refused = random.Random(1), 0
    for seed in range(60):
        circuit = with_two_hadamards(seed)
        core, corrections = teleported(circuit)
        gate, at = rng.choice([X, Z, S, T]), rng.randrange(2)
        line, places, fix = corrections[at]
        match seed % 4:
            case 0:
                core = core >> gate.on(rng.randrange(4))
            case 1:
                corrections[at] = line, places, fix >> gate.on(rng.randrange(len(places)))
            case 2:
                corrections.reverse()
            case 3:
                corrections[at] = corrections[1 - at][0], places, fix
        if accepts(circuit, step := teleport(core, corrections)):
            assert np.allclose(to_channel(step.to), to_channel(circuit))
        else:
            refused += 1
    assert refused > 50


def test_teleport_checks_the_circuit_that_it_is_given():
    circuit = with_two_hadamards(0)
    core, corrections = teleported(circuit)
    step = teleport(core, corrections)
    assert not accepts(circuit, Step("teleport", step.to >> Z.on(0), step.data))
    assert not accepts(circuit >> P(0.1).on(0), step)
    assert not accepts(circuit >> H.on(0), step)


def test_the_temporary_and_is_a_ccz_gate():
    assert np.allclose(to_channel(MEASURED_CCZ), to_channel(CCZ))
    assert accepts(CCZ, Step("temporary_and", MEASURED_CCZ))
    assert not accepts(CCZ, Step("temporary_and", MEASURED_CCZ), exact_phase=True)
    assert not accepts(CZ @ Id(1), Step("temporary_and", MEASURED_CCZ))
    assert not accepts(CCZ, Step("temporary_and", MEASURED_CCZ >> Sdg.on(0)))


def borrowing(circuit, to=None):
    chains = [(circuit.ops.index(CCZ), [Step("temporary_and", MEASURED_CCZ)])]
    return Step("scratch", spliced(circuit, {CCZ: MEASURED_CCZ}) if to is None else to, {"chains": chains})


def test_scratch_lines_are_shared():
    circuit = Netlist(3, [CCZ.on(0, 1, 2), H.on(0), T.on(0), H.on(2), CCZ.on(2, 0, 1)])
    step = borrowing(circuit)
    assert step.to.frame.lines == qubit**4 @ bit
    assert accepts(circuit, step)
    assert np.allclose(to_channel(step.to), to_channel(circuit))


def test_a_shared_line_must_be_reset():
    circuit = Netlist(3, [CCZ.on(0, 1, 2), CCZ.on(2, 0, 1)])
    right = borrowing(circuit).to
    assert not accepts(circuit, borrowing(circuit, right.take(np.flatnonzero(right.op != right.ops.index(Reset)))))


def test_a_body_may_not_read_a_shared_bit_or_move_its_wires():
    reading = Netlist(qubit @ bit, [If(X).on(1, 0), MeasureInto.on(0, 1)], inputs=[0], outputs=[0])
    moving = Netlist(2, [X.on(1)], inputs=[0], outputs=[1])
    for body in (reading, moving):
        with pytest.raises(Rejected, match="a body"):
            spliced(Netlist(1, [X.on(0)]), {X: body})
