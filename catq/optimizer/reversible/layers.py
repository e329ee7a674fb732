"""Fewer Toffoli gates without ancillas: those that commute are a cubic form, which may have fewer terms.

In the frame of the circuit's input, a Toffoli gate is three commuting Paulis. Up to Clifford gates only their span
matters, which is its *term*. A classical gate has two products of Z and one of X, and the new terms of a classical
circuit have that shape too.
"""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from catq.algebra.netlists import tape as kinds
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import Tape, TapeGate, netlist_of, undone
from catq.algebra.terms.angles import pi
from catq.algebra.terms.gates import CCX, CCZ, CX, CZ, X, Z
from catq.algebra.terms.morphism import Morphism, Placed
from catq.analysis.controlled_gates import with_gates
from catq.analysis.parts import Parts
from catq.checker.paulis.tableau import ones
from catq.checker.proof import Step
from catq.optimizer.context import Context
from catq.optimizer.controls.multicontrol import conjugated
from catq.optimizer.reversible.whole import lower_but_toffolis, opening, windows, with_hadamards_pushed
from catq.optimizer.tcount import cubic, fields, layers
from catq.optimizer.tcount.binary import Span
from catq.optimizer.tcount.cubic import Term
from catq.optimizer.tcount.paulis import Tableau, is_rotation

_WINDOW = 600
_SLOTS_TRIED = 6
_STEPS_PER_TOFFOLI = 20_000
_MOST_STEPS = 20_000_000

_Shorten = Callable[[Sequence[Term], float], Sequence[Term]]
"""Gives terms with the same sum, for a share of the work."""


class _Change(NamedTuple):
    old: list[int]
    new: list[Term]
    slots: range


def pairing(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Two Toffoli gates that can meet, and share two of their three Paulis, become one or none."""
    return _in_windows(circuit, context, lambda window: lambda terms, share: _paired(terms))


def flipping(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Search for fewer terms in each layer of commuting Toffoli gates."""
    rng, total = random.Random(context.seed), max(lower_but_toffolis(circuit).size, 1)

    def shorten(window: Netlist) -> _Shorten:
        steps = max(context.work, 1) * min(_STEPS_PER_TOFFOLI, _MOST_STEPS // total)
        return partial(_walked, window.width, window.is_classical, steps, rng, context)

    return _in_windows(circuit, context, shorten)


def _in_windows(circuit: Morphism, context: Context, shorten: Callable[[Netlist], _Shorten]) -> list[Step]:
    parts, chosen = windows(lower_but_toffolis(circuit), _WINDOW)
    chains = {part: _sweeps(window := parts.cut(part), shorten(window), context) for part in chosen}
    steps = parts.replaced(chains, "fewer Toffoli gates with the same cubic form")
    return [*opening(circuit, context), *steps] if steps else []


def _sweeps(window: Netlist, shorten: _Shorten, context: Context) -> list[Step]:
    """Gates move forwards and backwards by turns, which gives other layers."""
    steps: list[Step] = []
    for backward in (False, True):
        if not context.stopped and (changes := (toffolis := _Toffolis(window)).changes(shorten, backward)):
            steps += toffolis.rebuilt(changes)
            window = lower_but_toffolis(steps[-1].to)
            steps.append(Step("structure", window, {"open": "lowered"}))
    return steps


def _canonical(term: Iterable[int]) -> Term | None:
    basis = Span(term).basis
    return (basis[0], basis[1], basis[2]) if len(basis) == 3 else None


@cache
def _planes(term: Term) -> list[frozenset[int]]:
    pairs = itertools.combinations(cubic.points_of(term), 2)
    return list(dict.fromkeys(frozenset((a, b, a ^ b)) for a, b in pairs))


def _paired(terms: Sequence[Term]) -> list[Term]:
    """a∧b∧c + a∧b∧d = a∧b∧(c + d), for as long as two terms share a plane."""
    holders: dict[frozenset[int], Term] = {}
    pending = list(terms)
    while pending:
        term = pending.pop()
        if (plane := next((plane for plane in _planes(term) if plane in holders), None)) is None:
            holders |= dict.fromkeys(_planes(term), term)
            continue
        other = holders[plane]
        for each in _planes(other):
            del holders[each]
        c, d = (next(factor for factor in each if factor not in plane) for each in (term, other))
        pending += filter(None, [_canonical([*plane, c ^ d])] if Span([*plane, c]).reduce(d) else [])
    return list(dict.fromkeys(holders.values()))


def _walked(
    width: int, classical: bool, rate: int, rng: random.Random, context: Context, terms: Sequence[Term], share: float
) -> Sequence[Term]:
    """A walk on the flip graph. In a classical circuit, the second controls get variables of their own."""
    points = [point for term in terms for point in cubic.points_of(term)]
    if len(terms) < 3 or len(set(points)) == len(points) or context.stopped:
        return terms
    steps, found = int(rate * len(terms) * share), [terms, *fields.products(terms, rng, 1)]
    start = cubic.aligned(min(found, key=len))
    if classical:
        ordered = (sorted(term, key=lambda factor: factor >> width == 0) for term in cubic.aligned(terms))
        start = [(a, b << 2 * width, t) for a, b, t in ordered]
    for rigid in (True,) if classical else (True, False):
        walked = cubic.shortened(start, rigid, steps, rng.getrandbits(64), context.halt)
        found.append([(a, b >> 2 * width * classical, t) for a, b, t in walked])
    options = (_paired(list(filter(None, map(_canonical, each)))) for each in found)
    return min((each for each in options if not classical or all(_is_classical(t, width) for t in each)), key=len)


def _is_classical(term: Term, width: int) -> bool:
    return term[0] >> width == 0 and (term[1] | term[2]) & ~(-1 << width) == 0


class _Toffolis:
    """The gates of a window that are not Clifford: their places, and the signed Paulis of each."""

    def __init__(self, window: Netlist) -> None:
        self._window, self._gates = window, (tape := Tape.of_lowered(window)).gates()
        self._places, self._signed, tableau = list[int](), list[list[tuple[int, int]]](), Tableau(window.width)
        for at, (kind, wire, arg) in enumerate(self._gates):
            if kind == kinds.FENCE or is_rotation((kind, wire, arg)):
                op, lines = tape.fences[arg] if kind == kinds.FENCE else (None, (wire,))
                letters = "ZZX" if op == CCX else "ZZZ"
                self._places.append(at)
                self._signed.append([tableau.product(letter, [n]) for letter, n in zip(letters, lines, strict=False)])
            else:
                tableau.apply(kind, wire, arg)

    def changes(self, shorten: _Shorten, backward: bool) -> list[_Change]:
        """The largest layers have first claim to their gates."""
        paulis = [[pauli for pauli, _ in each] for each in self._signed]
        slots = layers.ranges(paulis, self._window.width, backward)
        terms = {at: term for at, each in enumerate(paulis) if (term := _canonical(each))}
        every = sorted(layers.layers({at: slots[at] for at in terms}), key=len, reverse=True)
        share, changes = len(terms) / max(sum(map(len, every)), 1), []
        for whole in every:
            layer = [at for at in whole if at in terms]
            if len(layer) > 1 and len(new := list(shorten([terms[at] for at in layer], share))) < len(layer):
                old = []
                for at in layer:
                    if terms[at] in new:
                        new.remove(terms[at])
                    else:
                        old.append(at)
                        del terms[at]
                common = range(max(slots[at].start for at in old), min(slots[at].stop for at in old))
                changes.append(_Change(old, new, common))
        return changes

    def rebuilt(self, changes: Sequence[_Change]) -> list[Step]:
        """Gather each layer between gates that make it diagonal, replace it, and take the Hadamard gates back."""
        window, own = self._window, [op.on(*lines) for op, lines in self._window.gates()]
        gone = {self._places[at] for change in changes for at in change.old}
        gates, ends, news, done = list[Placed](), list[int](), list[tuple[list[Placed], int]](), 0
        for place, tableau, change in self._placed(changes):
            paulis = sorted(
                (p for at in change.old for p, _ in self._signed[at]), key=lambda p: tableau.local(p).bit_count()
            )
            around = [gate for pauli in paulis for gate in tableau.diagonalize(pauli)]
            old = [[_condition(tableau, *signed) for signed in self._signed[at]] for at in change.old]
            span = Span(paulis)  # A linear map takes the new terms into the span of the old.
            terms = filter(None, (_canonical(tableau.local(p ^ span.reduce(p)) for p in term) for term in change.new))
            gates += [own[at] for at in range(done, place) if at not in gone] + self._cliffords(around)
            block = [gate for conditions in old for gate in _sign(conditions)]
            ends += [len(gates), len(gates) + len(block)]
            gates += block + self._cliffords(undone(around))
            news.append(_with_terms(list(terms), old))
            done = place
        gathered = with_gates(window, gates + [own[at] for at in range(done, len(own)) if at not in gone])
        parts, chains = Parts(gathered, np.searchsorted(ends, np.arange(len(gathered.op)), side="right"), False), {}
        for index, (new, half_turns) in enumerate(news):
            lines = parts.lines(2 * index + 1)
            narrow = [gate.body.on(*map(lines.index, gate.wires)) for gate in new]
            chains[2 * index + 1] = [Step("phase_polynomial", Netlist(len(lines), narrow, phase=pi * half_turns))]
        steps = [Step("pauli", gathered, note="gather commuting Toffoli gates"), *parts.replaced(chains)]
        assert isinstance(steps[-1].to, Netlist)
        return [*steps, Step("pauli", with_hadamards_pushed(steps[-1].to))]

    def _cliffords(self, gates: Sequence[TapeGate]) -> list[Placed]:
        return [op.on(*lines) for op, lines in netlist_of(self._window.width, gates).gates()]

    def _placed(self, changes: Sequence[_Change]) -> list[tuple[int, Tableau, _Change]]:
        """Each change at the place, of a few, where its Paulis are lightest, with the frame there. In order."""
        places, others = [*self._places, len(self._gates)], set(self._places)
        tried = []
        for change in changes:
            own = (self._places[at] for at in change.old if at in change.slots)
            slots = change.slots[:: len(change.slots) // _SLOTS_TRIED + 1]
            tried.append({*itertools.islice(own, _SLOTS_TRIED), *(places[slot] for slot in slots)})
        tableau, tableaux, done = Tableau(self._window.width), {}, 0
        for place in sorted(set().union(*tried)):
            tableau.run(self._gates[at] for at in range(done, place) if at not in others)
            tableaux[place], done = tableau.copy(), place

        def weight(change: _Change, place: int) -> int:
            paulis = [p for term in change.new for p in term] or [p for p, _ in self._signed[change.old[0]]]
            return sum(tableaux[place].local(pauli).bit_count() for pauli in paulis)

        best = [min(sorted(options), key=partial(weight, c)) for c, options in zip(changes, tried, strict=True)]
        return [(at, tableaux[at].copy(), c) for at, c in sorted(zip(best, changes, strict=True), key=lambda p: p[0])]


def _condition(tableau: Tableau, pauli: int, power: int) -> int:
    """Where a diagonal Pauli is -1: bit 0 is the value that the parity of the other bits must have."""
    parity = tableau.local(pauli)
    return parity << 1 | (tableau.power_of(parity) == power)


def _sign(conditions: Sequence[int]) -> list[Placed]:
    """Gates that negate the states that meet three conditions."""
    basis, outer = Span(conditions).basis, list[Placed]()
    wires = [condition.bit_length() - 2 for condition in basis]
    for condition, wire in zip(basis, wires, strict=True):
        outer += [CX.on(other, wire) for other in ones(condition >> 1) if other != wire]
        outer += [X.on(wire)] * (1 - condition % 2)
    return conjugated(outer, [CCZ.on(*wires)])


def _monomials(conditions: Sequence[int]) -> set[int]:
    """The polynomial over GF(2) that is 1 where the conditions hold. A monomial is a mask of wires."""
    product = {0}
    for condition in conditions:
        factor, earlier, product = [1 << wire for wire in ones(condition >> 1)], product, set()
        for variable in factor + [0] * (1 - condition % 2):
            for monomial in earlier:
                product ^= {monomial | variable}
    return product


def _with_terms(terms: Sequence[Term], old: Sequence[Sequence[int]]) -> tuple[list[Placed], int]:
    """The signs `old` by a CCZ gate for each term and by Clifford gates, and the half turns of global phase."""
    new, rest = [[factor << 1 | 1 for factor in term] for term in terms], set[int]()
    for conditions in (*old, *new):
        rest ^= _monomials(conditions)
    cliffords = [(Z, CZ)[monomial.bit_count() - 1].on(*ones(monomial)) for monomial in sorted(rest - {0})]
    return [gate for conditions in new for gate in _sign(conditions)] + cliffords, int(0 in rest)
