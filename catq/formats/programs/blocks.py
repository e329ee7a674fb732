"""What the writers of programs need beside the nodes: `break`, `continue` and `box` as statements of their own.

A jump is stored as flags, with the rest of its round under a test of them. A box is stored as two barriers.
"""

from __future__ import annotations

from collections.abc import Sequence

from catq.algebra.classical.expressions import Expression
from catq.algebra.classical.meaning import bit_of, evaluated
from catq.algebra.netlists.bits import BROKEN, SKIPPING
from catq.algebra.netlists.conversion import Builder, to_netlist
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.boxes import Barrier, Opaque, Subroutine
from catq.algebra.terms.effects import Flow, If
from catq.algebra.terms.flow import Assign, Switch, While
from catq.algebra.terms.morphism import Id, Morphism
from catq.algebra.terms.objects import Ty
from catq.formats.programs.program import BREAK, CONTINUE, Program, kinds
from catq.support.errors import CatqError

IS_DEF = "_is_def"
"""Marks a `Subroutine` that came as a `def`, and so is written as one."""
_OPEN, _CLOSE = "box begins", "box ends"
_Gate = tuple[Morphism, Sequence[int]]


class Jump(Opaque):
    """`break` or `continue`, on all the wires of its loop."""


class Boxed(Subroutine):
    """A `box`. Its name is its duration as OpenQASM 3 writes that, or "" if it has none."""


def add_box(program: Program, body: Program, duration: str, wires: Sequence[int]) -> None:
    """Append `body`, which is on `wires`, so that nothing moves into it or out of it."""
    program.add(Barrier(kinds(wires), f"{_OPEN} {duration}".strip()), wires)
    program.inline(body)
    program.add(Barrier(kinds(wires), _CLOSE), wires)


def has_box(op: Morphism) -> bool:
    return isinstance(op, Barrier) and op.name.startswith(_OPEN)


def with_boxes(netlist: Netlist) -> Netlist:
    """All that must run between the two barriers of a box becomes one op. Barriers with no partner stay."""
    if not any(map(has_box, netlist.ops)):
        return netlist
    gates: list[_Gate] = []
    for op, lines in netlist.gates():
        found = (
            _box_ending(gates, lines, netlist.frame.lines) if isinstance(op, Barrier) and op.name == _CLOSE else None
        )
        if found is None:
            gates.append((op, lines))
        else:
            gates[found[0] :] = found[1]
    wires = [line for _, lines in gates for line in lines]
    return netlist.but(ops=[op for op, _ in gates], op=range(len(gates)), wires=wires)


def _box_ending(gates: Sequence[_Gate], ends: Sequence[int], lines: Ty) -> tuple[int, list[_Gate]] | None:
    """Where the box that ends on these lines begins, and what stands for the gates from there on."""
    reached, earlier, later = set(ends), list[_Gate](), list[_Gate]()
    for at in reversed(range(len(gates))):
        op, own = gates[at]
        if has_box(op) and len(own) == len(ends) and reached.issuperset(own) and isinstance(op, Barrier):
            before, inside = _parted(earlier[::-1], own)
            used = sorted({*own, *ends, *(line for _, each in inside for line in each)})
            body = Netlist(lines.pick(used), [gate.on(*map(used.index, each)) for gate, each in inside])
            return at, [*before, (Boxed(op.name.removeprefix(_OPEN).strip(), body), used), *later[::-1]]
        if reached.isdisjoint(own):
            later.append(gates[at])
        else:
            earlier.append(gates[at])
            reached.update(own)
    return None


def _parted(gates: Sequence[_Gate], lines: Sequence[int]) -> tuple[list[_Gate], list[_Gate]]:
    """The gates that need not wait for anything on these lines, and then the others."""
    reached, free, waiting = set(lines), list[_Gate](), list[_Gate]()
    for op, own in gates:
        if reached.isdisjoint(own):
            free.append((op, own))
        else:
            waiting.append((op, own))
            reached.update(own)
    return free, waiting


def single_bits(op: Assign) -> list[tuple[int, Expression]]:
    """An assignment bit by bit, for targets that have no common name. Each is overwritten once no other reads it."""
    if not op.value.width:
        return [(op.targets[0], op.value)]
    left, ordered = {target: bit_of(op.value, place) for place, target in enumerate(op.targets)}, []
    while left:
        read = {wire for target, value in left.items() for wire in value.bits if wire != target}
        if read.issuperset(left):
            raise CatqError("this assignment overwrites bits that it reads, so they must be a register of their own")
        ordered += [(target, left.pop(target)) for target in list(left) if target not in read]
    return ordered


def loop_body(loop: While, body: Netlist) -> Netlist:
    """The flat `body` of a loop on the loop's own wires, with a `Jump` in place of each use of its flags.

    A loop with a number of rounds is written as `for`, so its test comes inside.
    """
    body = _jumping(body, range(body.width), loop.dom) if loop.jumps else body
    if loop.most is None or (not loop.tested and evaluated(loop.test)):
        return body
    return to_netlist(Switch(loop.test, [body, Jump("break", loop.dom)], inclusive=True))


def _jumping(block: Morphism, lines: Sequence[int], wires: Ty) -> Netlist:
    """A block that is on `lines` of a loop's body, on all of the loop's `wires`."""
    builder, every, netlist = Builder(wires), list(range(len(wires))), to_netlist(block)
    flags = [len(wires) + 2 + BROKEN, len(wires) + 2 + SKIPPING]
    builder.phase = netlist.phase
    free, waiting = _parted([(op, [lines[line] for line in own]) for op, own in netlist.gates()], flags)
    for op, own in free:
        builder.gate(op, own)
    for at, (op, own) in enumerate(waiting):
        if isinstance(op, If) and (op.pattern, own[0]) == ("0", flags[1]) and not op.otherwise.size:
            builder.add(_jumping(op.then, op.inner(own), wires), every)
        elif not at and (op, own) in ((BREAK, flags), (CONTINUE, flags[1:])):
            builder.gate(Jump("break" if op == BREAK else "continue", wires), every)
        elif not at and isinstance(op, If | Switch) and set(flags).isdisjoint(own[: op.tested]):
            builder.gate(*_widened(op, own, wires))
        else:
            raise CatqError("this loop uses its two own bits for more than `break` and `continue`; write it as .catq")
    return builder.finish()


def _widened(op: Flow, lines: Sequence[int], wires: Ty) -> _Gate:
    """A conditional around a jump spans the whole loop, as the jump does."""
    order = list(dict.fromkeys([*lines[: op.tested], *range(len(wires))]))
    ty, place = wires.pick(order), [order.index(line) for line in range(len(wires))]
    blocks: list[Morphism] = []
    for block in op.children:
        wide = _jumping(block, op.inner(lines), wires)
        moved = wide.but(frame=Frame.plain(ty), wires=[place[line] for line in wide.wires.tolist()])
        blocks.append(moved if block.size else Id(ty))
    if isinstance(op, If):
        return If(blocks[0], blocks[1], op.pattern, inclusive=True), order
    return Switch(op.test, blocks, op.cases, inclusive=True), order
