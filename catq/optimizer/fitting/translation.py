"""A circuit in the gates of a set, by exact identities. Gates that are in the set stay as they are."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import numpy as np

from catq.algebra.netlists.expansion import expand, map_branches
from catq.algebra.netlists.framing import settled
from catq.algebra.netlists.lowering import towards_basis
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import ZERO, Angle, total
from catq.algebra.terms.boxes import Box, Opaque
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import CX, U3, PhasedU, Rzz, U, X, rotation
from catq.algebra.terms.morphism import Morphism, Placed, as_controlled
from catq.analysis.parts import Parts
from catq.checker.proof import Step, abridged
from catq.checker.senses import Claim, Sense
from catq.checker.steps.pauli import compare
from catq.optimizer.context import Context
from catq.optimizer.gatesets.entanglers import CX_FROM, TOFFOLI_FROM, ZZ_FROM
from catq.optimizer.gatesets.gate_set import GateSet, Inexpressible
from catq.optimizer.numerical import Allowance
from catq.optimizer.one_qubit.euler import fitted, product
from catq.optimizer.one_qubit.phases import phase_between
from catq.optimizer.one_qubit.words import EIGHTH, Word
from catq.optimizer.parts import in_blocks, with_chains
from catq.support.limits import MAX_GATES, require

_Run = tuple[Morphism, ...]
_Placement = tuple[Morphism, tuple[int, ...]]


def translating(circuit: Morphism, gates: GateSet, context: Context) -> list[Step]:
    """The steps to a flat netlist that has only these gates, and its outputs in order."""
    require(circuit.size, MAX_GATES, "gates after expansion")
    netlist = _opened(circuit, gates)
    steps = [Step("structure", netlist, {"open": "lowered"})] * (netlist != circuit)
    exact = Context(tolerance=0.0)  # A loop may run any number of times, so nothing is rounded in a block.
    chains = [in_blocks(op, lambda block: translating(block, gates, exact)) for op in netlist.ops]
    if any(chains):
        steps.append(with_chains(netlist, chains, f"write the branches in {gates}"))
        netlist = _opened(steps[-1].to, gates)
    ordered = _opened(settled(netlist), gates)
    if ordered is netlist and all(op in gates or not _is_gate(op) for op in netlist.ops):
        return steps
    parts = _Writer(gates).written(ordered)
    steps.append(Step("pauli", parts.netlist, note=f"write the circuit in {gates}"))
    return steps + _fusing(parts, gates, Allowance(context))


def _is_gate(op: Morphism) -> bool:
    return isinstance(as_controlled(op)[1], Gate | Box | Opaque)


def _is_single(op: Morphism) -> bool:
    return isinstance(op, Gate) and len(op.dom) == 1


def _opened(circuit: Morphism, gates: GateSet) -> Netlist:
    """Lowered, but for the gates of the set, those that become one of them, and one-qubit gates."""

    def rule(op: Morphism) -> Morphism | None:
        if isinstance(op, Flow):
            return map_branches(op, lambda block: _opened(block, gates))
        if isinstance(body := as_controlled(op)[1], Box | Opaque):
            raise Inexpressible(f"{body.name!r} has no definition, so it cannot be written in {gates}")
        if (
            body == X
            and len(op.dom) > 3
            and "0" not in as_controlled(op)[0]
            and op not in gates
            and not gates.speller.turns
        ):
            raise Inexpressible(
                f"X under {len(op.dom) - 1} controls cannot be written in {gates} on the wires that it has; "
                f"add mcx{', or allow ancillas' * gates.has_toffoli}"
            )
        kept = (op.dom and op in gates) or _is_single(op) or not gates.names.isdisjoint(TOFFOLI_FROM.get(op, ()))
        return None if kept else towards_basis(op)

    return expand(circuit, rule)


class _Writer:
    def __init__(self, gates: GateSet) -> None:
        self._gates, self._phases = gates, Counter[Angle]()
        self._turn = next((turn for name, turn in ZZ_FROM.items() if name in gates.names), None)
        self._form, self._spelled = cache(self._form_of), cache(self._spelling)

    def written(self, netlist: Netlist) -> Parts:
        """The new netlist, with each run of one-qubit gates as a part."""
        ops, wires, numbers = list[Morphism](), list[int](), list[int]()
        placed = _with_zz_rotations(netlist) if self._turn and self._gates.speller.turns_freely else netlist.gates()
        for part, (run, lines) in enumerate(_runs(self._entangled(placed))):
            if _is_single(run[0]):
                run, phase = self._spelled(run)
                self._phases[phase] += 1
            ops += run
            wires += lines * len(run)
            numbers += [part] * len(run)
        phase = total([(netlist.phase, 1), *self._phases.items()]).reduced()
        return Parts(
            netlist.but(ops=ops, op=range(len(ops)), wires=wires, phase=phase), np.array(numbers), lowered=False
        )

    def _entangled(self, placed: Iterable[_Placement]) -> Iterator[_Placement]:
        for op, lines in placed:
            if len(lines) == 1 or not _is_gate(op) or op in self._gates:
                yield op, lines
            else:
                form, phase = self._form(op)
                self._phases[phase] += 1
                yield from ((gate.body, tuple(lines[wire] for wire in gate.wires)) for gate in form)

    def _form_of(self, op: Morphism) -> tuple[Sequence[Placed], Angle]:
        """Gates for an op on several qubits, and the global phase that they lack."""
        if isinstance(op, Gate) and self._turn:
            form = self._turn(op.angles[0])
        elif forms := [form for name, form in TOFFOLI_FROM.get(op, CX_FROM).items() if name in self._gates.names]:
            form = forms[0]
        else:
            raise Inexpressible(f"the circuit needs CX, and catq builds that from none of {self._gates}; add cx or cz")
        return form, compare(op, Netlist(op.dom, form), Claim(Sense.PHASE, 0.0))[1]

    def _spelling(self, run: _Run) -> tuple[_Run, Angle]:
        word, is_native = Word.of(run), all(gate in self._gates for gate in run)
        spelled = self._gates.speller.spell(word)
        if is_native and (spelled is None or len(spelled) >= len(run)):
            return run, ZERO
        if spelled is None:
            raise Inexpressible(self._reason(run, word))
        return tuple(spelled), phase_between(run, spelled)

    def _reason(self, run: _Run, word: Word) -> str:
        gates, speller = self._gates, self._gates.speller
        if word.turns and not speller.turns:
            return f"the circuit has gates that are not Clifford, and catq cannot write them in {gates}; add t or rz"
        if general := [angle for _, angle in word.turns if angle != EIGHTH and not speller.turns_freely]:
            return f"a rotation by {general[0]} cannot be written in {gates}; add rz, or use clifford+t"
        gate = next((gate for gate in run if gate not in gates and speller.spell(Word.of([gate])) is None), run[0])
        return f"the circuit needs {abridged(gate)}, and catq cannot write that in {gates}; add it, or add u3"


def _runs(placed: Iterable[_Placement]) -> Iterator[tuple[_Run, tuple[int, ...]]]:
    """Each longest run of one-qubit gates, and each other gate by itself, with its lines, in a valid order."""
    runs: dict[int, list[Morphism]] = defaultdict(list)
    for op, lines in placed:
        if _is_single(op):
            runs[lines[0]].append(op)
        else:
            yield from ((tuple(runs.pop(line)), (line,)) for line in lines if line in runs)
            yield (op,), lines
    yield from ((tuple(run), (line,)) for line, run in runs.items())


def _with_zz_rotations(netlist: Netlist) -> Iterator[_Placement]:
    """Two CX gates with nothing between them but one rotation about Z, on their target, become one Rzz gate."""
    groups: list[list[_Placement]] = []
    opening: dict[int, int] = {}
    since: dict[int, list[int]] = defaultdict(list)
    for op, lines in netlist.gates():
        groups.append([(op, lines)])
        if _is_single(op):
            since[lines[0]].append(len(groups) - 1)
            continue
        first = opening.get(lines[0], -1) if op == CX else -1
        closes = first >= 0 and first == opening.get(lines[1]) and groups[first] == [(CX, lines)]
        between = [groups[at][0][0] for at in since[lines[1]]] if closes and not since[lines[0]] else []
        if between and not any(gate.euler[0] for gate in between if isinstance(gate, Gate)):
            eulers = [gate.euler for gate in between if isinstance(gate, Gate)]
            angle, phase = total((e[1] + e[2], 1) for e in eulers), total((e[3], 1) for e in eulers)
            for at in (first, *since[lines[1]]):
                groups[at] = []
            groups[-1] = [(Rzz(angle), lines), (PhasedU(0, 0, 0, phase + angle / 2), lines[:1])]
        for line in lines:
            opening[line], since[line] = len(groups) - 1, []
    return (gate for group in groups for gate in group)


def _fusing(parts: Parts, gates: GateSet, allowance: Allowance) -> list[Step]:
    """Where the set has a general one-qubit gate, each longer run becomes one, by floats."""
    if gates.names.isdisjoint(("u", "u3")):
        return []

    @cache
    def fused(run: Netlist) -> tuple[Netlist, float]:
        matrix = product(run.gates(), 1)
        return fitted([(U if "u" in gates.names else U3)(*rotation(matrix).label[1:4]).on(0)], matrix)

    chains = {}
    for part in np.flatnonzero(np.bincount(parts.numbers, minlength=1) > 1).tolist():
        if not (run := parts.cut(part)).is_symbolic and allowance.spend(fused(run)[1], run):
            chains[part] = [Step("dense", fused(run)[0])]
    return parts.replaced(chains, "fuse one-qubit gates")
