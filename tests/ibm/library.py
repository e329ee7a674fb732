"""A small instance of everything in `qiskit.circuit.library`. An argument is chosen by its name."""

import inspect
import warnings

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.quantum_info import Pauli, SparsePauliOp, random_unitary

ABSTRACT = {"BlueprintCircuit", "FunctionalPauliRotations", "get_standard_gate_name_mapping"}
NAMES = sorted(n for n in dir(library) if callable(getattr(library, n)) and n[0] != "_" and n not in ABSTRACT)


def _pair():
    circuit = QuantumCircuit(2)
    circuit.ry(0.4, 0)
    circuit.cz(0, 1)
    return circuit


_SUM = SparsePauliOp(["ZZI", "IXY", "IIZ"], [0.3, -0.7, 0.2])
_GRAPH = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
_STATE = np.array([0.1, 0.7j, -0.5, 0.5])
_ARGUMENTS = {
    **dict.fromkeys(["theta", "phase", "angle", "v_x", "scaling", "time"], 0.37),
    **dict.fromkeys(["phi", "v_y", "slope"], 0.81),
    **dict.fromkeys(["lam", "gamma", "v_z"], -1.3),
    **dict.fromkeys(["num_qubits", "num_ctrl_qubits", "num_variable_qubits", "feature_dimension"], 3),
    **dict.fromkeys(["num_state_qubits", "num_target_qubits", "num_evaluation_qubits", "value", "amount"], 2),
    **dict.fromkeys(["num_ancillas_zero", "num_ancillas_dirty"], 0),
    **dict.fromkeys(["operator", "operators", "hamiltonian"], _SUM),
    **dict.fromkeys(["oracle", "unitary", "unitary1", "unitary2"], _pair()),
    **dict.fromkeys(["adjacency_matrix", "interactions"], _GRAPH),
    "f": [1, -1, -1, -1],
    "g": [1, 1, -1, -1],
    "f_x": np.sqrt,
    "domain": (0, 3),
    "image": (0, 3),
    "offset": 0.1,
    "rotation_blocks": "ry",
    "entanglement_blocks": "cz",
    "cost_operator": SparsePauliOp(["ZZI", "ZIZ"]),
    "expression": "(a & ~b) | c",
    "diag": np.exp([0.1j, 0.5j, 2j, -1j]),
    "pauli": Pauli("-XZY"),
    "seed": 1,
    "params": _STATE,
    "pattern": [2, 0, 1],
    "weights": [1, 2],
    "rot_axis": "Y",
    "angle_list": [0.1, 0.2, 0.7, 2.0],
    "gate": library.RYGate(0.3),
    "gate_list": [random_unitary(2, seed=seed).data for seed in range(4)],
    "data": random_unitary(8, seed=0).data,
    "isometry": random_unitary(4, seed=1).data[:, :2],
}
_OPTIONAL = {"num_qubits", "num_ctrl_qubits", "num_state_qubits", "feature_dimension", "operators", "cost_operator"}
_OPTIONAL |= {"rotation_blocks", "entanglement_blocks", "seed", "value", "weights"}
_PIECES = {"breakpoints": [0, 2], "slopes": [0.1, 0.4], "offsets": [0.2, 0.3]}
_FORM = {"num_result_qubits": 2, "quadratic": [[1, 1], [0, 1]], "linear": [1, 0]}
_SPECIAL = {
    **{name: {"num_qubits": None} for name in ["Initialize", "StatePreparation", "UnitaryGate"]},
    **dict.fromkeys(["PiecewiseLinearPauliRotations", "PiecewiseLinearPauliRotationsGate"], _PIECES),
    **dict.fromkeys(["QuadraticForm", "QuadraticFormGate"], _FORM),
    **{name: {"gate": library.HGate()} for name in ["MCMT", "MCMTVChain"]},
    **{name: {"num_qubits": 2} for name in ["InnerProduct", "InnerProductGate"]},
    **{name: {"degree": 1, "breakpoints": [1, 3]} for name in ["PiecewiseChebyshev", "PiecewiseChebyshevGate"]},
    **{name: {"num_state_qubits": 1} for name in ["HRSCumulativeMultiplier", "RGQFTMultiplier", "MultiplierGate"]},
    "GMS": {"theta": [[0, 0.3, 0.5], [0, 0, 0.7], [0, 0, 0]]},
    "PiecewisePolynomialPauliRotationsGate": {"breakpoints": [0, 2], "coeffs": [[0, 0.2], [0.1, 0.3]]},
    "HamiltonianGate": {"data": _SUM.to_matrix()},
    "LinearFunction": {"linear": [[1, 1, 0], [0, 1, 1], [0, 0, 1]]},
    "MCGupDiag": {"gate": random_unitary(2, seed=2).data, "num_controls": 2},
    "NLocal": {"rotation_blocks": library.SXGate(), "entanglement_blocks": library.CZGate()},
    "PauliGate": {"label": "XYZ"},
    "UniformSuperpositionGate": {"num_superpos_states": 5},
}


def instance(name):
    """As a circuit."""
    make, special = getattr(library, name), _SPECIAL.get(name, {})
    listed = [p for p in inspect.signature(make).parameters.values() if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    wanted = [p.name for p in listed if (p.default is p.empty or p.name in _OPTIONAL) and p.name not in special]
    with warnings.catch_warnings(action="ignore"):
        return as_circuit(make(**{key: _ARGUMENTS[key] for key in wanted}, **special))


def as_circuit(made):
    circuit = QuantumCircuit(made.num_qubits, made.num_clbits)
    if isinstance(made, QuantumCircuit):
        return circuit.compose(made)
    circuit.append(made, circuit.qubits, circuit.clbits)
    return circuit
