"""Random circuits for the tests, and what Qiskit alone says that they mean."""

import random

import numpy as np
from hypothesis import strategies as st
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from catq import CCX, CX, CZ, SWAP, SX, Discard, H, Heap, Id, Netlist, Reset, Rx, Rz, S, Sdg, T, Tdg, Wires, X, Z, pi
from catq.algebra.terms.gate import TABLE

ROWS = [row for row in TABLE.values() if row.qiskit]
CLIFFORD_T = [H, X, Z, S, Sdg, T, T, Tdg, Tdg, SX, CX, CX, CX, CX, CZ, CCX]
REVERSIBLE = [X, CX, CX, CCX, CCX, SWAP]

angles = st.one_of(st.integers(-8, 8).map(lambda k: pi * k / 4), st.floats(-7, 7))


def qiskit_matrix(circuit):
    """Qiskit's matrix for a circuit or a gate, with wire 0 as the most significant bit."""
    return Operator(circuit).reverse_qargs().data


def qiskit_gate(row, values):
    standard = get_standard_gate_name_mapping()[row.qiskit]
    return standard.base_class(*map(float, values))


def equal_up_to_phase(a, b, tolerance=1e-8):
    overlap = np.vdot(a, b)
    return a.shape == b.shape and abs(overlap) > 1e-9 and np.allclose(a * overlap / abs(overlap), b, 0, tolerance)


def random_netlist(width, length, seed, gates=CLIFFORD_T, rotations=0.0):
    """`length` gates drawn from `gates`; a share `rotations` of them are Rz or Rx by a random angle instead."""
    rng = random.Random(seed)
    fitting, placed = [gate for gate in gates if len(gate.dom) <= width], []
    for _ in range(length):
        gate = rng.choice([Rz, Rx])(rng.uniform(-4, 4)) if rng.random() < rotations else rng.choice(fitting)
        placed.append(gate.on(*rng.sample(range(width), len(gate.dom))))
    return Netlist(width, placed)


def netlists(width, longest=30, gates=CLIFFORD_T, rotations=0.0):
    sizes, seeds = st.integers(0, longest), st.integers(0, 2**32)
    return st.builds(random_netlist, st.just(width), sizes, seeds, st.just(gates), st.just(rotations))


@st.composite
def terms(draw, width, depth=3, rows=ROWS):
    """Unitary terms that use every way to combine circuits."""
    shapes = ["gate", "gate", "wires"] + ["compose", "compose", "tensor", "choice", "dagger"] * (depth > 0)
    shape = draw(st.sampled_from(shapes))

    def part(wires):
        return draw(terms(wires, depth - 1, rows))

    if shape == "compose":
        return part(width) >> part(width)
    if shape == "tensor" and width:
        top = draw(st.integers(0, width))
        return part(top) @ part(width - top)
    if shape == "choice" and width:
        return part(width - 1) | part(width - 1)
    if shape == "dagger":
        return part(width).dagger()
    order, fitting = draw(st.permutations(range(width))), [row for row in rows if row.qubits <= width]
    if shape == "wires" or not fitting:
        return Wires(order)
    row = draw(st.sampled_from(fitting))
    return row(*(draw(angles) for _ in range(row.angles))).on(*order[: row.qubits], width=width)


@st.composite
def channels(draw, width, rows=ROWS):
    """Channels from `width` qubits to as many, with heap, garbage and reset."""
    extra = draw(st.integers(0, 2))
    wide = Id(width) @ Heap(extra) >> draw(terms(width + extra, 2, rows))
    if width and draw(st.booleans()):
        wide = wide >> Reset.on(draw(st.integers(0, width - 1))) >> draw(terms(width + extra, 2, rows))
    return wide >> Id(width) @ Discard(extra)
