"""The judge is tested too: against Qiskit, and on distances that are known in closed form."""

import math
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from catq import CX, Discard, H, Heap, Id, If, Measure, Netlist, P, Phase, Reset, Ry, Rzx, T, Wires, X, Z, bit
from tests.trust import simulator
from tests.trust.simulator import CHANNEL, FUNCTION, OPERATOR, UP_TO_PHASE, World, distance


def apart(a, b, sense):
    return distance(World().meaning(a), World().meaning(b), sense)


def test_it_imports_nothing_of_catq():
    imports = [line for line in Path(simulator.__file__).read_text().splitlines() if "import " in line]
    assert imports
    assert not [line for line in imports if "catq" in line or "tests" in line]


def test_a_netlist_has_the_matrix_of_the_same_qiskit_circuit():
    circuit = QuantumCircuit(3, global_phase=0.4)
    circuit.rzx(0.3, 2, 0)
    circuit.ch(0, 1, ctrl_state=0)
    circuit.t(1)
    circuit.swap(0, 1)
    circuit.swap(1, 2)
    netlist = Netlist(3, [Rzx(0.3).on(2, 0), H.controlled("0").on(0, 1), T.on(1)], phase=0.4) >> Wires([2, 0, 1])
    assert np.allclose(World().meaning(netlist), Operator(circuit.reverse_bits()).data)


def test_teleportation_is_the_identity_only_with_both_corrections():
    sent = Id(1) @ Heap(2) >> H.on(1) >> CX.on(1, 2) >> CX.on(0, 1) >> H.on(0) >> Measure @ Measure @ Id(1)
    end = Discard(bit**2) @ Id(1)
    assert apart(sent >> If(X).on(1, 2) >> If(Z).on(0, 2) >> end, Id(1), CHANNEL) < 1e-14
    assert apart(sent >> If(X).on(1, 2) >> end, Id(1), CHANNEL) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("a", "b", "sense", "expected"),
    [
        (Phase(0.2), Id(0), OPERATOR, 2 * math.sin(0.1)),
        (Phase(0.2), Id(0), UP_TO_PHASE, 0),
        (P(0.2).controlled(2), Id(3), UP_TO_PHASE, 2 * math.sin(0.05)),
        (P(0.2).controlled(2), Id(3), CHANNEL, math.sin(0.1)),
        (Heap(1) >> Ry(0.2) >> Heap(1).dagger(), Id(0), UP_TO_PHASE, 1 - math.cos(0.1)),
        (Id(1) @ Heap(1) >> CX >> Id(1) @ Discard(1), Id(1), CHANNEL, 0.5),
        (Id(1) @ Heap(1) >> CX >> Id(1) @ Discard(1), Id(1), FUNCTION, 0),
        (Reset, Id(1), FUNCTION, 1),
    ],
)
def test_the_lower_bound_is_the_known_distance(a, b, sense, expected):
    assert apart(a, b, sense) == pytest.approx(expected, abs=1e-12)
