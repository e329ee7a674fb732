"""Circuits with unknown boxes and symbolic angles, multiplied out exactly into a sum of diagrams.

In each diagram a wire holds either a bit, or an `Open` end: an input of the circuit or an output of one use of a box,
followed by one of I, P, X and XP, where P = |1⟩⟨1|. Those four span the one-qubit matrices, and I is one
of them, so a box meets its inverse whenever nothing stands between. A coefficient is a rational multiple
of exp(i angle). Equal sums mean equal circuits, whatever the boxes, the symbols and the widths of bundles.

A use of a box is named by the box and by what goes in. An open end goes into one use only, so that name is unique
unless all inputs are bits. Two such uses make equal states, but on other wires, so each also gets a serial number.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from catq.algebra.terms.angles import ZERO, Angle, pi
from catq.algebra.terms.boxes import Barrier, Box, Repeat, Subroutine
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import SWAP, Phase
from catq.algebra.terms.morphism import Choice, Morphism, as_controlled
from catq.checker.diagrams.shapes import Diagram
from catq.checker.senses import Rejected

OUTSIDE = -1


class Open(NamedTuple):
    """Output `port` of use `node`, or that input if `OUTSIDE`; then P if `projected`; then X if `flipped`."""

    node: int
    port: int
    projected: bool = False
    flipped: bool = False


Content = Open | int
Row = tuple[Content, ...]
Factors = frozenset[tuple[Hashable, int]]
"""What is on no line, each with its power: ends that were read, boxes with no wires, and the uses fed by bits alone."""
Word = tuple[Row, Factors, int]
"""What each line holds, the factors, and the number of an angle."""
Sum = dict[Word, Any]


class _Use(NamedTuple):
    box: Box | None
    inverted: bool
    inputs: Row
    serial: int


class Expansion:
    """Applies circuits to sums. `fixing_zero` names the boxes that are assumed to take |0...0⟩ to itself."""

    def __init__(self, spend: Callable[[int], None], fixing_zero: Collection[str] = ()) -> None:
        self._spend, self._fixing_zero = spend, fixing_zero
        self.angles = [ZERO]
        self._angle_numbers = {ZERO: 0}
        self._turns: dict[tuple[int, Angle], tuple[int, int]] = {}
        self._uses: list[_Use] = []
        self._use_numbers: dict[_Use, int] = {}
        self._diagrams: dict[Morphism, Diagram] = {}
        self._entries: dict[Gate, list[tuple[int, bool, Angle, Fraction]]] = {}

    def run(self, diagram: Diagram, lines: Sequence[int], words: Sum) -> Sum:
        """Apply the gates and the phase of a diagram, with its line i on `lines[i]`."""
        for op, wires in diagram.gates:
            words = self._op(op, [lines[wire] for wire in wires], words)
        return self.turned(words, diagram.phase)

    def _unitary(self, morphism: Morphism, lines: Sequence[int], words: Sum) -> Sum:
        if not words:
            return words
        if morphism not in self._diagrams:
            self._diagrams[morphism] = Diagram.of(morphism).in_order()
        diagram = self._diagrams[morphism]
        words = self.run(diagram, lines, words)
        return words if diagram.frame.is_plain else _moved(words, [lines[i] for i in diagram.frame.outputs], lines)

    def _op(self, op: Morphism, lines: Sequence[int], words: Sum) -> Sum:
        self._spend(1 + len(words))
        pattern, body = as_controlled(op)
        if pattern:
            chosen = words
            for line, value in zip(lines, pattern, strict=False):
                chosen = self.projected(chosen, line, int(value))
            done = self._unitary(body, lines[len(pattern) :], chosen)
            return _collected([*words.items(), *done.items(), *((word, -c) for word, c in chosen.items())])
        if isinstance(op, Choice):
            then = self._unitary(op.then, lines[1:], self.projected(words, lines[0], 1))
            otherwise = self._unitary(op.otherwise, lines[1:], self.projected(words, lines[0], 0))
            return _collected([*then.items(), *otherwise.items()])
        if isinstance(op, Gate):
            return self._gate(op, lines, words)
        if isinstance(op, Box):
            return self.box(Box(op.name, op.dom), op.inverted, lines, words)
        if isinstance(op, Subroutine | Repeat):
            for _ in range(op.times if isinstance(op, Repeat) else 1):
                self._spend(1)
                words = self._unitary(op.body, lines, words)
        elif not isinstance(op, Barrier):
            raise Rejected(f"{op} cannot be multiplied out")
        return words

    def _gate(self, gate: Gate, lines: Sequence[int], words: Sum) -> Sum:
        if gate.row is Phase:
            return self.turned(words, gate.angles[0])
        if gate == SWAP:
            return _moved(words, lines[::-1], lines)
        if len(lines) > 1 and (definition := gate.definition) is not None:
            return self._unitary(definition, lines, words)
        if gate not in self._entries:
            self._entries[gate] = _entries(*gate.euler)
        halves, terms = [self.projected(words, lines[0], value) for value in (0, 1)], []
        for column, flips, angle, factor in self._entries[gate]:
            for (row, factors, turn), c in self.turned(halves[column], angle).items():
                row = _put(row, lines, [_flipped(row[lines[0]])]) if flips else row
                terms.append(((row, factors, turn), c if factor == 1 else c * factor))
        return _collected(terms)

    def turned(self, words: Sum, angle: Angle) -> Sum:
        """The sum times exp(i angle)."""
        if not angle:
            return words
        result = {}
        for (row, factors, turn), c in words.items():
            if (turn, angle) not in self._turns:
                total, sign = _below_pi(self.angles[turn] + angle)
                if self._angle_numbers.setdefault(total, len(self.angles)) == len(self.angles):
                    self.angles.append(total)
                self._turns[turn, angle] = self._angle_numbers[total], sign
            new, sign = self._turns[turn, angle]
            result[row, factors, new] = c if sign > 0 else -c
        return result

    def projected(self, words: Sum, line: int, value: int) -> Sum:
        """The sum, followed by |value⟩⟨value| on a line."""
        self._spend(len(words))
        terms = []
        for word, c in words.items():
            row, content = word[0], word[0][line]
            if not isinstance(content, Open):
                terms += [(word, c)] * (content == value)
            elif content.flipped != value:
                terms.append(((_put(row, [line], [content._replace(projected=True)]), *word[1:]), c))
            elif not content.projected:
                terms += [(word, c), ((_put(row, [line], [content._replace(projected=True)]), *word[1:]), -c)]
        return _collected(terms)

    def closed(self, words: Sum, line: int, values: Collection[int]) -> Sum:
        """The sum, followed by Σ |v⟩⟨v| over `values`, after which the line holds a bit."""
        self._spend(len(words))
        terms = []
        for (row, factors, turn), c in words.items():
            content = row[line]
            for value in values:
                if not isinstance(content, Open):
                    terms += [((row, factors, turn), c)] * (content == value)
                elif (earlier := value ^ content.flipped) or not content.projected:
                    bra = ("bra", content.node, content.port, earlier)
                    terms.append(((_put(row, [line], [value]), _times(factors, bra, 1), turn), c))
        return _collected(terms)

    def box(self, box: Box | None, inverted: bool, lines: Sequence[int], words: Sum) -> Sum:
        """Apply an unknown unitary. None is one that no circuit has."""
        terms = []
        for (row, factors, turn), c in words.items():
            inputs = tuple([row[line] for line in lines])
            if box and box.name in self._fixing_zero and all(content == 0 for content in inputs):
                pass
            elif lines:
                outputs, factors = self._use(_Use(box, inverted, inputs, 0), factors)
                row = _put(row, lines, outputs)
            else:
                factors = _times(factors, ("box", box), -1 if inverted else 1)
            terms.append(((row, factors, turn), c))
        return _collected(terms)

    def _use(self, use: _Use, factors: Factors) -> tuple[Row, Factors]:
        """What comes out: new ends, or what went into the use that this one undoes."""
        if isinstance(first := use.inputs[0], Open) and first.node != OUTSIDE:
            earlier = self._uses[first.node]
            if earlier[:2] == (use.box, not use.inverted) and use.inputs == _ends(first.node, len(earlier.inputs)):
                return earlier.inputs, factors - {(earlier, 1)}
        if not any(isinstance(content, Open) for content in use.inputs):
            while (use, 1) in factors:
                use = use._replace(serial=use.serial + 1)
            factors |= {(use, 1)}
        if self._use_numbers.setdefault(use, len(self._uses)) == len(self._uses):
            self._uses.append(use)
        return _ends(self._use_numbers[use], len(use.inputs)), factors


def _entries(theta: Angle, phi: Angle, lam: Angle, gamma: Angle) -> list[tuple[int, bool, Angle, Fraction]]:
    """The matrix exp(iγ) U(θ, φ, λ) as terms: a column, whether the row is the other one, an angle and a factor."""
    cosine, sine = (theta / 2, -theta / 2), ((theta - pi) / 2, (pi - theta) / 2)
    matrix = ((0, False, cosine, ZERO), (1, True, sine, lam + pi), (0, True, sine, phi), (1, False, cosine, phi + lam))
    terms = []
    for column, flips, halves, phase in matrix:
        for half in halves:
            angle, sign = _below_pi(half + phase + gamma)
            terms.append(((column, flips, angle), Fraction(sign, 2)))
    return [(*entry, factor) for entry, factor in _collected(terms).items()]


def _below_pi(angle: Angle) -> tuple[Angle, int]:
    """An angle whose multiple of π is in [0, π), and the sign that makes up the difference."""
    whole, rest = divmod(angle.half_turns, 1)
    return Angle(rest, angle.radians, angle.terms), -1 if whole % 2 else 1


def _collected(terms: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    total: dict[Any, Any] = {}
    for key, c in terms:
        total[key] = total[key] + c if key in total else c
    return {key: c for key, c in total.items() if c}


def _ends(node: int, count: int) -> Row:
    return tuple([Open(node, port) for port in range(count)])


def _flipped(content: Content) -> Content:
    return content._replace(flipped=not content.flipped) if isinstance(content, Open) else 1 - content


def _put(row: Row, lines: Sequence[int], contents: Sequence[Content]) -> Row:
    changed = list(row)
    for line, content in zip(lines, contents, strict=True):
        changed[line] = content
    return tuple(changed)


def _moved(words: Sum, sources: Sequence[int], lines: Sequence[int]) -> Sum:
    return {(_put(word[0], lines, [word[0][i] for i in sources]), *word[1:]): c for word, c in words.items()}


def _times(factors: Factors, factor: Hashable, power: int) -> Factors:
    powers = Counter(dict(factors))
    powers[factor] += power
    return frozenset(item for item in powers.items() if item[1])
