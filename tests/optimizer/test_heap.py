import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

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
    MeasureInto,
    Netlist,
    Reset,
    Rz,
    S,
    T,
    Tdg,
    X,
    Z,
    counts,
    to_matrix,
)
from catq.algebra.netlists.framing import declare
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Register
from catq.algebra.terms.objects import bit, qubit
from catq.checker.senses import has_garbage
from catq.optimizer.context import Context
from catq.optimizer.known_stabilizers import stabilized
from catq.optimizer.passes.heap import heap
from catq.optimizer.passes.merge import merged
from tests.circuits import random_netlist
from tests.open_circuits import accepts, open_netlist, same_channel


def simplified(circuit, **options):
    steps = heap(circuit, Context(**options))
    assert accepts(circuit, steps, exact_phase="exact_phase" in options and not has_garbage(circuit))
    result = steps[-1].to if steps else circuit
    assert same_channel(circuit, result)
    return result


def gates(netlist):
    return [op.on(*lines) for op, lines in netlist.gates()]


def qubits(circuit):
    return counts(circuit).qubits


@settings(max_examples=120)
@given(st.integers(0, 2**32), st.sampled_from([{}, {}, {"exact_phase": True}, {"cost": qubits}]))
def test_random_channels_are_kept(seed, options):
    circuit = open_netlist(seed)
    assert counts(simplified(circuit, **options)).t <= counts(circuit).t


@settings(max_examples=80)
@given(st.integers(0, 2**32))
def test_stabilizers_keep_the_channel_and_any_global_phase(seed):
    circuit = lower(open_netlist(seed))
    assert same_channel(circuit, simplified(circuit))
    pure = lower(declare(random_netlist(3, 14, seed, rotations=0.1), heap=[1, 2]))
    assert np.allclose(to_matrix(pure), to_matrix(stabilized(pure)))


def test_lowered_toffolis_with_a_control_in_zero_cancel():
    chain = Netlist(12, [CCX.on(line, line + 6, line + 1) for line in range(5)], inputs=range(6, 12))
    lowered = lower(chain)
    steps = heap(lowered, Context())
    assert accepts(lowered, steps)
    assert counts(merged(steps[-1].to)).gates == 0


def test_stabilizers_outlive_hadamards():
    assert counts(simplified(lower(Id(1) @ (Heap(1) >> H) >> CX))).cx == 0
    bell = Heap(2) >> H @ Id(1) >> CX
    assert counts(simplified(lower(bell >> T @ Tdg))).t == 0


def test_two_hadamards_hide_no_value():
    borrowing = Netlist(3, [CCX.on(0, 1, 2), H.on(2), H.on(2), CCX.on(0, 1, 2), CX.on(2, 0)], inputs=[0, 1])
    assert CX not in simplified(borrowing).ops


def test_known_controls():
    assert simplified(Id(2) @ Heap(1) >> CCX.on(2, 0, 1) >> Id(2) @ Discard(1)) == Netlist(2)
    assert simplified(Id(2) @ (Heap(1) >> X) >> CCX.on(2, 0, 1) >> Id(2) @ Discard(1)) == Netlist(2, [CX.on(0, 1)])
    assert counts(simplified(Id(2) @ Heap(1) >> CX.on(0, 2) >> CCX.on(2, 0, 1))).cx == 2
    assert counts(simplified(Id(1) @ (Heap(1) >> X) >> CZ)).cx == 0


def test_known_bits_choose_their_branch():
    circuit = Netlist(qubit**2 @ bit, [X.on(1), MeasureInto.on(1, 2), If(H, S).on(2, 0)], inputs=[0], outputs=[0])
    assert simplified(circuit) == Netlist(1, [H.on(0)])


def test_uncomputation_goes_only_where_it_is_needless():
    sandwich = Netlist(4, [CCX.on(0, 1, 3), CX.on(3, 2), CCX.on(0, 1, 3)])
    assert len(simplified(declare(sandwich, heap=[3], garbage=[0, 1, 3])).op) == 2
    assert len(simplified(declare(sandwich, heap=[3], garbage=[1, 3])).op) == 3


def _measuring(*before):
    return Netlist(qubit**3 @ bit**2, [*before, MeasureInto.on(0, 3), MeasureInto.on(1, 4)], inputs=range(3))


def test_a_program_loses_diagonal_gates_before_measurements_and_unmeasured_qubits():
    result = simplified(
        declare(_measuring(H.on(0), H.on(1), H.on(2), T.on(0), CZ.on(0, 2), CX.on(0, 1)), as_program=True)
    )
    assert gates(result) == [H.on(0), H.on(1), CX.on(0, 1), MeasureInto.on(0, 2), MeasureInto.on(1, 3)]


def test_a_plain_file_is_left_alone():
    assert not heap(_measuring(Reset.on(0), Reset.on(0), Z.on(0), Barrier(1).on(0), MeasureInto.on(0, 3)), Context())


def test_nothing_crosses_a_barrier():
    circuit = Netlist(
        2, [Barrier(2).on(0, 1), CX.on(1, 0), Rz(0.1).on(1), Barrier(2).on(0, 1)], inputs=[0], outputs=[0]
    )
    assert simplified(circuit) == circuit


@pytest.mark.parametrize("end", [Discard(1), Heap(1).dagger()])
def test_ancillas_share_a_line(end):
    borrowing = Id(2) @ Heap(1) >> CCX >> Rz(0.2).on(2) >> CCX >> Id(2) @ end
    assert simplified(borrowing >> H @ H >> borrowing >> H @ H >> borrowing).width == 3
    assert simplified(borrowing >> Id(2) @ Heap(1) >> CX.on(0, 2)).width == 3


def test_garbage_is_reset_for_reuse_only_if_the_cost_asks():
    dephasing = Id(1) @ Heap(1) >> CX >> Id(1) @ Discard(1)
    circuit = dephasing >> H >> T >> H >> dephasing
    assert (qubits(simplified(circuit)), qubits(simplified(circuit, cost=qubits))) == (3, 2)


def test_an_assertion_that_may_fail_stays():
    circuit = Netlist(3, [CX.on(0, 2)], inputs=[0], outputs=[0], zeros=[2])
    assert simplified(circuit) == Netlist(2, [CX.on(0, 1)], inputs=[0], zeros=[1])


def test_wires_keep_their_order_and_names_stay_true():
    registers = [("a", 2), ("spare", 1), ("b", 2), ("c", 2)]
    circuit = Netlist(7, [CX.on(0, 4), CX.on(6, 5)], registers=registers)
    result = heap(declare(circuit, heap=[1, 2, 3], garbage=[1, 2, 3]), Context())[-1].to
    assert result == Netlist(4, [CX.on(0, 1), CX.on(3, 2)])
    assert result.registers == (Register("a", 1), Register("", 1), Register("c", 2))
