"""A routed circuit in a device's native gates, with the steps that prove it. No angle is dropped, however small."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.flow import While
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Morphism, Placed, walk
from catq.analysis.parts import Parts
from catq.checker.proof import Step
from catq.checker.senses import TOLERANCE
from catq.ibm.compiling.candidates import in_branches
from catq.ibm.compiling.entanglers import entangled
from catq.ibm.compiling.one_qubit import Fused, phase_between
from catq.ibm.compiling.resynthesis import fused_runs
from catq.ibm.device import Device
from catq.ibm.networks.events import Network
from catq.ibm.networks.realizing import Realized
from catq.ibm.networks.source import Source

_Run = tuple[Morphism, ...]
_USUAL = {"rz", "sx", "x"}
_PER_RUN = 1e-12
"""What a run that floats have shortened may add to the bound."""


class _Rewritten(NamedTuple):
    """A run is `gates` times exp(i `phase`), exactly. `shorter` is a numerical form of `gates`, if that is shorter."""

    gates: _Run
    phase: Angle
    shorter: Netlist | None


def to_native(lowered: Netlist, qubits: Sequence[int], device: Device, tolerance: float = TOLERANCE) -> list[Step]:
    """The steps to native gates, for a lowered netlist with line i on `qubits[i]` and every CX on an edge.

    Exact identities come first, in one Pauli step. Then floats shorten runs of one-qubit gates, within the tolerance.
    """
    blocks = sum(
        len(op.children) * uses
        for op, uses in zip(lowered.ops, lowered.uses.tolist(), strict=True)
        if isinstance(op, Flow)
    )
    share = tolerance / (1 + blocks)
    loops = blocks and any(isinstance(node, While) for node in walk(lowered))
    in_blocks = 0.0 if loops else share  # A loop allows no bound.
    steps = _by_kernel(lowered, qubits, device, share) or _gate_by_gate(lowered, qubits, device, share)

    def in_branch(branch: Netlist, lines: Sequence[int]) -> list[Step]:
        return to_native(branch, [qubits[line] if line < len(qubits) else -1 for line in lines], device, in_blocks)

    return steps + in_branches(to_netlist(steps[-1].to), in_branch, "native gates in branches")


def _by_kernel(lowered: Netlist, qubits: Sequence[int], device: Device, tolerance: float) -> list[Step]:
    """For the gates that most of IBM's devices have: Rz, SX, X, and one of CZ, CX and ECR. Else no steps."""
    source, entangler = Source(lowered), cache(device.entangler)
    if source.netlist is not lowered or "rzz" in device.target:
        return []
    if any(device.basis(qubit) != _USUAL for qubit in qubits[: source.width]):
        return []
    network = Network.of(range(source.width), source.as_it_is())
    found = [entangler(qubits[a], qubits[b]) for a, b in np.unique(network.pairs, axis=0).tolist()]
    if not all(each and each[0] in ("cz", "cx", "ecr") for each in found):
        return []

    def native(a: int, b: int) -> str | None:
        name, turned = entangler(qubits[a], qubits[b]) or (None, True)
        return None if turned else name

    exact = Realized(source, network, native).netlist
    return [Step("pauli", exact, note="native gates"), *fused_runs(exact, tolerance)]


def _gate_by_gate(lowered: Netlist, qubits: Sequence[int], device: Device, tolerance: float) -> list[Step]:
    placed, phase = entangled(lowered, qubits, device)
    basis, rewritten = cache(device.basis), cache(_rewritten)
    gates: list[Morphism] = []
    wires: list[int] = []
    numbers: list[int] = []
    chains, phases = {}, Counter[Angle]()
    for part, (run, lines) in enumerate(_runs(placed)):
        if _is_one_qubit(run[0]):
            run, gained, shorter = rewritten(run, basis(qubits[lines[0]]))
            phases[gained] += 1
            chains[part] = [] if shorter is None else [Step("dense", shorter)]
        gates += run
        wires += lines * len(run)
        numbers += [part] * len(run)
    phase = sum((angle * uses for angle, uses in phases.items()), phase).reduced()
    exact = lowered.but(ops=gates, op=np.arange(len(gates)), wires=wires, phase=phase)
    paid = dict(islice(((part, chain) for part, chain in chains.items() if chain), int(tolerance / _PER_RUN)))
    fused = Parts(exact, np.array(numbers), lowered=False).replaced(paid, "fuse one-qubit gates")
    return [Step("pauli", exact, note="native gates"), *fused]


def _is_one_qubit(op: Morphism) -> bool:
    return isinstance(op, Gate) and op.row.qubits == 1


def _runs(gates: Iterable[Placed]) -> Iterator[tuple[_Run, tuple[int, ...]]]:
    """Each longest run of one-qubit gates, and each other gate by itself, with its lines, in a valid order."""
    runs: dict[int, list[Morphism]] = defaultdict(list)
    for gate in gates:
        if _is_one_qubit(gate.body):
            runs[gate.wires[0]].append(gate.body)
        else:
            yield from ((tuple(runs.pop(line)), (line,)) for line in gate.wires if line in runs)
            yield (gate.body,), gate.wires
    yield from ((tuple(run), (line,)) for line, run in runs.items())


def _rewritten(run: _Run, basis: frozenset[str]) -> _Rewritten:
    form = Fused.of(run)
    exact, shorter = form.gates(basis), None
    inexact = len(form.pulses) > 2 or any(turn.radians for turn in form.turns)
    if inexact and not any(turn.terms for turn in form.turns):
        numerical = Fused.from_matrix(exact)
        gates = numerical.gates(basis)
        if (len(numerical.pulses), len(gates)) < (len(form.pulses), len(exact)):
            shorter = Netlist(1, [gate.on(0) for gate in gates], phase=phase_between(exact, gates))
    return _Rewritten(tuple(exact), phase_between(run, exact), shorter)
