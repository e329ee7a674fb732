"""Readout mitigation, as in section 16 of Neri et al.: measure how often each bit is misread, and undo that.

The two calibration circuits travel in the same job as the circuit, so they see the device as it does, and a result
that is fetched later can still be mitigated. mthree solves for the distribution before readout.
"""

from __future__ import annotations

import importlib.util
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from catq.support.errors import CatqError


def require_mthree() -> None:
    if importlib.util.find_spec("mthree") is None:
        raise CatqError('readout mitigation needs mthree; install it with `pip install ".[mitigation]"` in a clone')


def measured_qubits(circuit: Any) -> dict[int, int]:
    """For each bit that a Qiskit circuit measures into, the qubit that it holds in the end."""
    if circuit.has_control_flow_op():
        raise CatqError("readout mitigation cannot undo a misread bit that a conditional has already acted on")
    steps = (step for step in circuit.data if step.name == "measure")
    return {circuit.find_bit(step.clbits[0]).index: circuit.find_bit(step.qubits[0]).index for step in steps}


def calibrations(circuit: Any, backend: Any) -> list[Any]:
    """The circuit's measurements after preparing all their qubits in |0⟩, and in |1⟩."""
    from qiskit import QuantumCircuit, transpile

    measured, result = measured_qubits(circuit), []
    for flipped in ((), sorted(set(measured.values()))):
        calibration = QuantumCircuit(*circuit.qregs, circuit.clbits, *circuit.cregs)
        for qubit in flipped:
            calibration.x(qubit)
        calibration.measure(list(measured.values()), list(measured))
        result.append(transpile(calibration, backend, optimization_level=0, layout_method="trivial"))
    return result


def mitigated(
    counts: Mapping[str, int], zeros: Mapping[str, int], ones: Mapping[str, int], measured: Sequence[int]
) -> dict[str, float]:
    """The probabilities nearest to the corrected counts. A key has bit 0 on the right, and no spaces."""
    require_mthree()
    import mthree

    width = len(next(iter(counts)))
    matrices = []
    for bit in range(width):
        false_one, true_one = (_share_of_ones(zeros, bit), _share_of_ones(ones, bit)) if bit in measured else (0, 1)
        if true_one <= false_one:
            raise CatqError(f"cannot mitigate: in the calibration, bit {bit} read 1 no more often for |1⟩ than for |0⟩")
        matrices.append(np.array([[1 - false_one, 1 - true_one], [false_one, true_one]], dtype=np.float32))
    solver = mthree.M3Mitigation()
    solver.cals_from_matrices(matrices)
    found = solver.apply_correction(dict(counts), list(range(width))).nearest_probability_distribution()
    total = sum(map(float, found.values()))
    return {key: float(value) / total for key, value in found.items() if value > 0}


def _share_of_ones(counts: Mapping[str, int], bit: int) -> float:
    return sum(count for key, count in counts.items() if key[-1 - bit] == "1") / sum(counts.values())
