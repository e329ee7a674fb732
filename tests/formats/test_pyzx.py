from fractions import Fraction

import pytest
import pyzx
from hypothesis import given, settings

from catq import CX, Barrier, CatqError, H, Heap, Measure, Rz, Wires, from_pyzx, pi, symbol, to_matrix, to_pyzx
from catq.algebra.netlists.tape import Tape
from catq.formats.zx import simplified
from tests.circuits import equal_up_to_phase, netlists


@settings(max_examples=15)
@given(netlists(3, 10, rotations=0.3))
def test_pyzx_sees_the_same_matrix(circuit):
    circuit = circuit >> Wires([1, 2, 0])
    written = to_pyzx(circuit)
    assert equal_up_to_phase(written.to_matrix(), to_matrix(circuit))
    assert equal_up_to_phase(to_matrix(from_pyzx(written)), to_matrix(circuit))
    assert equal_up_to_phase(to_matrix(from_pyzx(written.to_graph())), to_matrix(circuit))


THIRD = Fraction(1, 3)


@pytest.mark.parametrize(
    "gate",
    [
        *[(name, 2) for name in ("Y", "SX", "NOT", "S", "T", "HAD")],
        *[(name, 2, 0) for name in ("CZ", "CY", "XCX", "SWAP", "CHAD", "CSX")],
        *[(name, 2, 0, 1) for name in ("TOF", "CCZ", "CSWAP")],
        *[("XPhase", 1, THIRD), ("YPhase", 1, THIRD), ("CRZ", 2, 0, THIRD), ("ParityPhase", THIRD, 0, 1, 2)],
        ("U3", 0, THIRD, Fraction(1, 5), Fraction(1, 7)),
    ],
    ids=str,
)
def test_pyzx_gates_are_read(gate):
    circuit = pyzx.Circuit(3)
    circuit.add_gate(*gate)
    assert equal_up_to_phase(to_matrix(from_pyzx(circuit)), circuit.to_matrix())


@pytest.mark.parametrize("angle", [pi / 3, 0.1, -3.0, 1e-11, 2 * symbol("a") - symbol("b") / 3 + pi / 8], ids=str)
def test_angles_come_back_exactly(angle):
    for result in (from_pyzx(to_pyzx(Rz(angle))), simplified(H >> H >> Rz(angle))):
        assert Tape.of(result).angles[8:] == list(Rz(angle).angles)


@pytest.mark.parametrize("circuit", [Measure, Heap(1), CX >> Barrier(2)], ids=str)
def test_only_unitary_gates_are_written(circuit):
    with pytest.raises(CatqError, match="PyZX"):
        to_pyzx(circuit)


def test_bad_input_is_named():
    measuring, outside, state = pyzx.Circuit(1, bit_amount=1), pyzx.Circuit(1), pyzx.Graph()
    measuring.add_gate("Measurement", 0, 0)
    outside.add_gate("HAD", 3)
    state.set_outputs((state.add_vertex(),))
    for source, cause in ((measuring, "Measurement"), (outside, "lines"), (state, "extract"), ("h", "not str")):
        with pytest.raises(CatqError, match=cause):
            from_pyzx(source)
