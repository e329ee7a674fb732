"""A circuit in Clifford+T within a budget of error, with the steps that prove it."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np

from catq.algebra.counting.counts import tally
from catq.algebra.netlists import tape as kinds
from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.expansion import expand, flatten, map_branches
from catq.algebra.netlists.lowering import lower, towards_basis
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.netlists.tape import EIGHTHS, Tape, TapeGate, netlist_of
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.flow import While
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import Rz
from catq.algebra.terms.morphism import Morphism
from catq.checker.matrices.runs import ROUNDING, unit
from catq.checker.proof import Step
from catq.optimizer.approximation.groups import Group, Grouping
from catq.optimizer.approximation.options import PRICE, allotted, options, typical_t_count, work_for_whole
from catq.optimizer.context import Context
from catq.optimizer.gatesets.gate_set import CLIFFORD_T
from catq.optimizer.merging import cancel
from catq.optimizer.one_qubit.euler import product
from catq.optimizer.one_qubit.words import Speller, Word
from catq.optimizer.parts import in_blocks, with_chains
from catq.optimizer.passes.merge import merged_tape
from catq.optimizer.reversible.whole import TOFFOLIS
from catq.support.errors import CatqError

_FINEST = 1e-11
"""The least error of one rotation that the checker's floats can confirm."""
_WORK = {"fast": 2e8, "normal": 1e9, "high": 2e10}
"""The points that may be tried for all groups together. Past that, each rotation is approximated alone."""
_MARGIN = 1 - 1e-9

_Run = tuple[TapeGate, ...]


def _lowered(circuit: Morphism, context: Context) -> Netlist:
    """Toffoli gates stay whole if they are among the gates."""

    def rule(op: Morphism) -> Morphism | None:
        if isinstance(op, Flow):
            return map_branches(op, lambda block: _lowered(block, context))
        return None if op in TOFFOLIS else towards_basis(op)

    return expand(circuit, rule) if context.gates and context.gates.has_toffoli else lower(circuit)


def general_rotations(circuit: Morphism) -> int:
    """How many rotations of the lowered circuit are no multiple of π/4."""
    netlist = lower(circuit)
    return sum(_own_rotations(op) * uses for op, uses in zip(netlist.ops, netlist.uses.tolist(), strict=True))


def _own_rotations(op: Morphism) -> int:
    if isinstance(op, Gate):
        return int(op.row is Rz and op.angles[0].eighths is None)
    return sum(general_rotations(block) for block in op.children if isinstance(block, Netlist))


def expected_t_count(circuit: Morphism, context: Context) -> float:
    """About how many T gates `approximating` leaves."""
    groups = Grouping(Tape.of(circuit)).fewest(across_wires=context.cost == "t")
    exact = tally(lower(circuit))[1] - sum(len(group.members) for group in groups)
    return exact + len(groups) * typical_t_count(max(context.tolerance, _FINEST) / max(len(groups), 1))


def approximating(circuit: Morphism, context: Context) -> list[Step]:
    """The steps to a circuit with no general rotation, whose bounds add up to at most `context.tolerance`."""
    if not (count := general_rotations(circuit)):
        return []
    if symbols := circuit.symbols:
        raise CatqError(f"a rotation by {symbols[0]} has no form in Clifford+T; give the symbol a value with `subs`")
    if context.tolerance < count * _FINEST:
        raise CatqError(
            f"{count:,} rotation{'s' * (count > 1)} must be approximated in these gates, which takes a tolerance of "
            f"{2 * count * _FINEST:.1g} or more"
        )
    netlist, share = _lowered(circuit, context), context.tolerance * _MARGIN / count
    steps, budget = [Step("structure", netlist, {"open": "lowered"})], share * count
    chains: list[list[Step]] = []
    for op, uses in zip(netlist.ops, netlist.uses.tolist(), strict=True):
        if isinstance(op, While) and _own_rotations(op):
            raise CatqError(
                "a rotation in a while loop cannot be approximated, because nothing bounds how often it runs"
            )
        chains.append(
            in_blocks(op, lambda b: approximating(b, replace(context, tolerance=share * general_rotations(b))))
        )
        budget -= 0 if isinstance(op, Gate) else uses * share * _own_rotations(op)
    if any(chains):
        steps.append(with_chains(netlist, chains, "approximate the rotations in branches"))
    rounding, spent = _rounding(_lowered(steps[-1].to, context), budget)
    steps += rounding
    return steps + _replacing(_lowered(steps[-1].to, context), budget - spent, context)


def _rounding(netlist: Netlist, budget: float) -> tuple[list[Step], float]:
    """Round rotations to multiples of π/4, nearest first, while that saves more T gates than its error is worth."""
    near = []
    for index, op in enumerate(netlist.ops):
        if isinstance(op, Gate) and _own_rotations(op):
            half = cmath.phase(unit(op.angles[0], 2))
            near.append((abs(math.remainder(half, math.pi / 8)) + 32 * ROUNDING, index, round(half / (math.pi / 8))))
    left, spent = sum(int(netlist.uses[index]) for _, index, _ in near), 0.0
    chains: list[list[Step]] = [[] for _ in netlist.ops]

    def t_count(count: int, error: float) -> float:
        return count * (typical_t_count(error / count) + PRICE) if count else 0

    for error, index, eighths in sorted(near):
        uses = int(netlist.uses[index])
        rest = budget - spent - uses * error
        if rest <= 2 * _FINEST * (left - uses) or t_count(left - uses, rest) >= t_count(left, budget - spent):
            break
        chains[index], left, spent = [Step("dense", Rz(EIGHTHS[1] * eighths))], left - uses, spent + uses * error
    if not any(chains):
        return [], 0.0
    step = with_chains(netlist, chains, "round rotations that are nearly exact")
    return [
        step,
        Step("pauli", merged_tape(Tape.of_lowered(to_netlist(step.to)), 0.0), note="merge rotations and cancel gates"),
    ], spent


def _replacing(netlist: Netlist, budget: float, context: Context) -> list[Step]:
    """Gather each group into one op, replace each distinct op by a word, and unfold."""
    grouping = Grouping(Tape.of_lowered(netlist))
    if not (groups := grouping.fewest(across_wires=context.cost == "t")):
        return []
    gates, runs, targets = _targets(grouping, groups)
    wholes = sum(len(word.turns) > 1 for _, word in targets.values())
    if wholes and (context.stopped or wholes * work_for_whole(budget / len(runs)) > _WORK[context.effort]):
        gates, runs, targets = _targets(grouping, grouping.alone())
    uses = Counter(targets[run][1].turns for run, _ in runs)
    fronts = {turns: options(Word(turns), budget / len(runs)) for turns in uses}
    counts = allotted(list(fronts.values()), list(uses.values()), budget)
    choices = {
        turns: iter(np.repeat(range(len(each)), each).tolist()) for turns, each in zip(uses, counts, strict=True)
    }
    words: dict[Morphism, list[Step]] = {}

    @cache
    def op_for(run: _Run, choice: int) -> Morphism:
        body, target = targets[run]
        op = Subroutine(f"rotations {len(words)}", body)
        words[op] = [Step("dense", Subroutine(op.name, in_gates(fronts[target.turns][choice].word(), target, body)))]
        return op

    fences = [(op_for(run, next(choices[targets[run][1].turns])), (wire,)) for run, wire in runs]
    tape = replace(grouping.tape, fences=[*grouping.tape.fences, *fences])
    gathered = cancel(tape.with_gates(_without_sx(gates))).to_netlist()
    step = with_chains(gathered, [words.get(op, []) for op in gathered.ops], "approximate rotations")
    return [
        Step("pauli", gathered, note="gather rotations on one qubit"),
        step,
        Step("structure", flatten(step.to), {"open": "flat"}),
    ]


def _targets(
    grouping: Grouping, groups: Sequence[Group]
) -> tuple[list[TapeGate], list[tuple[_Run, int]], dict[_Run, tuple[Netlist, Word]]]:
    """The gathered gates, each group's run and wire, and each distinct run as a netlist and as a word."""
    gates, listed = grouping.gathered(groups)
    runs, targets = [(tuple(run), wire) for run, wire in listed], {}
    for run in dict.fromkeys(run for run, _ in runs):
        general = list(dict.fromkeys(arg for _, _, arg in run if arg >= len(EIGHTHS)))
        own = [(kind, 0, len(EIGHTHS) + general.index(arg) if arg in general else arg) for kind, _, arg in run]
        body = netlist_of(1, own, [*EIGHTHS, *(grouping.tape.angles[arg] for arg in general)])
        targets[run] = body, Word.of(op for op, _ in body.gates())
    return gates, runs, targets


def _without_sx(gates: Sequence[TapeGate]) -> list[TapeGate]:
    def spelled(kind: int, wire: int, arg: int) -> list[TapeGate]:
        return [(kinds.H, wire, 0), (kinds.P, wire, 2), (kinds.H, wire, 0)] if kind == kinds.SX else [(kind, wire, arg)]

    return [each for gate in gates for each in spelled(*gate)]


@cache
def _speller() -> Speller:
    return Speller(CLIFFORD_T - {"y"})


def in_gates(word: Word, target: Word, body: Netlist) -> Netlist:
    """A word for the rotations of `target`, with its Clifford gate, and with the global phase of its `body`."""
    gates = _speller().spell(word.then(Word((), target.end))) or []
    netlist = Netlist.from_arrays(Frame.plain(1), gates, range(len(gates)), [0] * len(gates))
    overlap = np.vdot(product(netlist.gates(), 1), product(body.gates(), 1)) * unit(body.phase)
    return netlist.but(phase=Angle(radians=Fraction(cmath.phase(overlap))))
