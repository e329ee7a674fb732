"""Qiskit's own level 3 result: a yardstick for the report, and a candidate if the prover confirms it."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import generate_preset_pass_manager

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.framing import renumbered
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Frame
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import QUBIT, bit, qubit
from catq.formats import to_qiskit
from catq.formats.qiskit.reader import read_circuit
from catq.ibm.compiling.candidates import Candidate
from catq.ibm.compiling.device_circuit import ranks
from catq.ibm.device import Device
from catq.optimizer.context import Context

_SEEDS = {"fast": 1, "normal": 1, "high": 8}


def level_three(
    source: Morphism, device: Device, context: Context, start: Sequence[int] | None = None, embed: bool = True
) -> list[QuantumCircuit]:
    """One result for each seed of the effort, or none if Qiskit refuses the circuit. Qubit i is the i-th qubit line.

    Without `embed`, Qiskit leaves out its searches for a perfect layout and for better qubits, which can be slow.
    """
    netlist = to_netlist(source)
    circuit = to_qiskit(netlist.but(frame=Frame.plain(netlist.frame.lines)))
    seeds = range(context.seed, context.seed + _SEEDS[context.effort])
    options = {"target": device.target, "qubits_initially_zero": False}
    if start is not None:
        options["initial_layout"] = list(start)
    elif not embed:
        options["layout_method"] = "sabre"
    try:
        return [generate_preset_pass_manager(3, seed_transpiler=seed, **options).run(circuit) for seed in seeds]
    except QiskitError:
        return []


def two_qubit_gates(routed: QuantumCircuit) -> int:
    """Those in the blocks of control flow included."""
    inner = (block for step in routed.data if step.is_control_flow() for block in step.operation.blocks)
    own = sum(len(step.qubits) == 2 and step.name != "barrier" and not step.is_control_flow() for step in routed.data)
    return own + sum(map(two_qubit_gates, inner))


def as_candidate(source: Morphism, routed: QuantumCircuit) -> Candidate:
    """A result of `level_three` in the frame that its layout claims. It has no steps: nothing is proved yet."""
    frame, whole, size = to_netlist(source).frame, read_circuit(routed), routed.num_qubits
    start = routed.layout.initial_index_layout(filter_ancillas=False) if routed.layout else list(range(size))
    end = routed.layout.final_index_layout(filter_ancillas=False) if routed.layout else start
    touched = set(whole.wires.tolist())
    spares = [v for v in range(frame.lines.qubits, size) if start[v] in touched or start[v] != end[v]]
    rank = ranks(frame.lines)

    def placed(lines: tuple[int, ...], places: list[int], more: list[int]) -> tuple[int, ...]:
        own = [places[rank[line]] if frame.lines.kinds[line] == QUBIT else size + rank[line] for line in lines]
        return (*own, *(places[virtual] for virtual in more))

    ends = placed(frame.inputs, start, spares), placed(frame.outputs, end, spares), placed(frame.zeros, end, [])
    qubits = sorted(start[virtual] for virtual in [*range(frame.lines.qubits), *spares])
    lines = qubit**size @ bit**frame.lines.bits
    used = renumbered(whole.but(frame=Frame(lines, *ends)), [*qubits, *range(size, len(lines))])
    return Candidate(lower(used), tuple(qubits))
