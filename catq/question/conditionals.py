"""One spelling for conditionals, since files regroup them: OpenQASM 2 has an `if` for each gate, and no `else`.

A branch is its gates one by one, each under the same test, as long as no gate but the last overwrites a tested bit.
Which branch runs is known classically, so the phase of a branch cannot be seen. Control flow that is not split so has
only the wires that it uses, in ascending order, and its blocks are spelled alike. So has an assignment.
Words are spelled bit by bit, which is how Qiskit must hold one that is no register.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.expansion import flatten
from catq.algebra.netlists.lowering import to_gates
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.effects import Flow, If
from catq.algebra.terms.flow import Assign, Switch, While
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Id, Morphism, Placed, as_controlled, walk
from catq.algebra.terms.objects import BIT, Ty
from catq.formats.programs.conditions import as_pattern
from catq.support.limits import MAX_WIRES

_MOST_CASES = 64
_ROUNDING = 2e-12
"""More than a file moves an angle by, for each radian and one more."""


class _Guarded(NamedTuple):
    test: dict[int, str]
    op: Morphism
    lines: Sequence[int]
    error: float = 0.0


def has_conditional(circuit: Morphism) -> bool:
    return any(isinstance(node, Flow | Assign) for node in walk(circuit))


def gate_by_gate(circuit: Morphism) -> tuple[Netlist, float]:
    """The same channel with one basic gate in each conditional, and a bound on what rounding its angles changed."""
    flat, parts = flatten(circuit), list[_Guarded]()
    frame = flat.frame
    for op, lines in flat.gates():
        parts += _split(op, lines) if isinstance(op, Flow | Assign) else [_Guarded({}, op, lines)]
    netlist = Netlist(frame.lines, map(_placed, parts), inputs=frame.inputs, outputs=frame.outputs, zeros=frame.zeros)
    return netlist, sum(part.error for part in parts)


def _split(op: Morphism, lines: Sequence[int]) -> list[_Guarded]:
    op, lines = _as_pattern(op, lines)
    parts = list(_guarded(op, lines, {}))
    tested = {line for part in parts for line in part.test}
    is_sound = all(tested.isdisjoint(part.lines) for part in parts[:-1])
    return parts if is_sound or not isinstance(op, Flow) else [_whole(op, lines, {})]


def _as_pattern(op: Morphism, lines: Sequence[int]) -> tuple[Morphism, Sequence[int]]:
    """A test of a pattern as an `If`, and an `If` that holds nothing but another as one with it."""
    if isinstance(op, Switch) and op.is_if and (found := as_pattern(op.test)) and found.values:
        blocks = [(block, op.inner(lines)) for block in op.blocks[:: 1 if found.holds else -1]]
        op, lines = _if({lines[wire]: "01"[value] for wire, value in found.values.items()}, blocks)
    if isinstance(op, If) and not op.otherwise.size and len((then := to_netlist(op.then)).op) == 1:
        inner, own = _as_pattern(then.ops[0], [op.inner(lines)[line] for line in then.wires.tolist()])
        test = dict(zip(lines, op.pattern, strict=False))
        if isinstance(inner, If) and not inner.otherwise.size and test.keys().isdisjoint(own[: inner.tested]):
            return _if(test | dict(zip(own, inner.pattern, strict=False)), [(inner.then, inner.inner(own))])
    return op, lines


def _if(test: dict[int, str], blocks: Sequence[tuple[Morphism, Sequence[int]]]) -> tuple[Morphism, Sequence[int]]:
    placed = [[op.on(*(lines[n] for n in own)) for op, own in to_netlist(block).gates()] for block, lines in blocks]
    lines, inclusive, (then, otherwise, *_) = _around(sorted(test), [*placed, []])
    return If(then, otherwise, "".join(test[line] for line in sorted(test)), inclusive), lines


def _around(
    tested: Sequence[int], blocks: Sequence[Sequence[Placed]], inclusive: bool = False, last: Sequence[int] = ()
) -> tuple[list[int], bool, list[Morphism]]:
    """The lines that control flow needs, whether its blocks are on the tested ones too, and those blocks."""
    kinds = {n: kind for block in blocks for g in block for n, kind in zip(g.wires, g.body.dom.kinds, strict=True)}
    inclusive, rest = inclusive or not kinds.keys().isdisjoint(tested), sorted(kinds.keys() - {*tested, *last})
    place = {line: at for at, line in enumerate([*(tested if inclusive else ()), *rest, *last])}
    ty = Ty("".join(kinds.get(line, BIT) for line in place))
    netlists = [Netlist(ty, [gate.body.on(*map(place.__getitem__, gate.wires)) for gate in block]) for block in blocks]
    return [*tested, *rest], inclusive, [each if len(each.op) else Id(ty) for each in netlists]


def _whole(op: Flow, lines: Sequence[int], test: dict[int, str]) -> _Guarded:
    """The two bits that a loop has to itself are numbered past all lines, and past those of loops around it."""
    last = [first := max([MAX_WIRES, *lines]) + 1, first + 1] if isinstance(op, While) and op.jumps else []
    inner, blocks, error = [*op.inner(lines), *last], [], 0.0
    for block in op.children:
        parts = [part for gate, own in to_netlist(block).gates() for part in _split(gate, [inner[n] for n in own])]
        blocks.append(_in_layers([_placed(part) for part in parts]))
        error += sum(part.error for part in parts)
    tested = sorted(lines[wire] for wire in op.test.bits)
    own, inclusive, netlists = _around(tested, blocks, isinstance(op, While), last)
    renamed = op.test.renamed({wire: tested.index(lines[wire]) for wire in op.test.bits}).without_words()
    if isinstance(op, While):
        return _Guarded(test, While(renamed, netlists[0], op.most, op.jumps), own, math.inf if error else 0.0)
    if isinstance(op, If):
        pattern = "".join(op.pattern[lines.index(line)] for line in tested)
        return _Guarded(test, If(netlists[0], netlists[1], pattern, inclusive), own, error)
    return _Guarded(test, Switch(renamed, netlists, op.cases, inclusive), own, error)


def _in_layers(gates: Sequence[Placed]) -> list[Placed]:
    """One order for all that differ only in gates which share no line."""
    reached, keys = Counter[int](), []
    for gate in gates:
        layer = max((reached[line] for line in gate.wires), default=0) + 1
        keys.append((layer, gate.wires))
        for line in gate.wires:
            reached[line] = layer
    return [gates[at] for at in sorted(range(len(gates)), key=keys.__getitem__)]


def _guarded(op: Morphism, lines: Sequence[int], test: dict[int, str]) -> Iterator[_Guarded]:
    """What an op of a flat netlist does where `test` holds. The cases of a conditional exclude each other."""
    op, lines = _as_pattern(op, lines)
    if not isinstance(op, If):
        yield from [_whole(op, lines, test)] if isinstance(op, Flow) else _basic(op, lines, test)
        return
    wanted, inner = dict(zip(lines, op.pattern, strict=False)), lines[len(lines) - len(op.then.dom) :]
    count = 0 if isinstance(op.otherwise, Id) else 2 ** len(wanted)
    if count > _MOST_CASES or not test.keys().isdisjoint(wanted):
        yield _whole(op, lines, test)
        return
    others = ({line: str(value >> at & 1) for at, line in enumerate(sorted(wanted))} for value in range(count))
    for case, branch in [(wanted, op.then), *((case, op.otherwise) for case in others if case != wanted)]:
        for gate, own in to_netlist(branch).gates():  # `flatten` leaves a branch with its wires in place.
            yield from _guarded(gate, [inner[line] for line in own], test | case)


def _basic(op: Morphism, lines: Sequence[int], test: dict[int, str]) -> Iterator[_Guarded]:
    """An op with its angles as a file holds them, in CX and one-qubit gates. A barrier and `c = c` do nothing."""
    if isinstance(op, Assign):
        if op.value.places == list(op.targets):
            return
        used = sorted({lines[wire] for wire in (*op.value.bits, *op.targets)})
        place = {wire: used.index(line) for wire, line in enumerate(lines) if line in used}
        value = op.value.renamed(place).without_words()
        yield _Guarded(test, Assign(value, map(place.__getitem__, op.targets)), used)
        return
    (pattern, body), error = as_controlled(op), 0.0
    if isinstance(body, Gate):
        error = sum(_ROUNDING * (1 + abs(float(a.radians))) for a in body.angles if a.rounded() != a)
        op = Gate(body.row, *(angle.rounded() for angle in body.angles)).controlled(pattern)
    if (basic := to_gates(op)).frame.is_plain:
        for gate, own in basic.gates():
            if not isinstance(gate, Barrier):
                yield _Guarded(test, gate, [lines[line] for line in own], error)
    else:
        yield _Guarded(test, op, lines, error)


def _placed(part: _Guarded) -> Placed:
    if not part.test:
        return part.op.on(*part.lines)
    op, lines = _if(part.test, [(part.op, part.lines)])
    return op.on(*lines)
