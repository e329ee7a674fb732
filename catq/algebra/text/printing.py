"""Morphisms as text, with the operators and precedence of Python: `@` binds before `>>`, and `>>` before `|`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from catq.algebra.classical.spelling import spelled
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.rotations import PauliRotation
from catq.algebra.terms.boxes import Barrier, Box, Delay, Opaque, Repeat, Subroutine
from catq.algebra.terms.effects import AssertZero, Discard, Effect, Heap, If
from catq.algebra.terms.flow import YES, Assign, Switch, While
from catq.algebra.terms.gate import named
from catq.algebra.terms.morphism import Choice, Compose, Id, Morphism, On, Tensor, Wires, as_controlled, fold
from catq.support.limits import MAX_FILE_BYTES, require

_CHOICE, _COMPOSE, _TENSOR, _ATOM = range(4)
_Text = tuple[str, int]
"""Text, and how tightly its outermost operator binds."""


def to_text(morphism: Morphism, names: Mapping[Morphism, str] | None = None) -> str:
    """Text that reads back as an equal morphism. A part that is in `names` is written as its name."""
    return _text(morphism, names or {})[0]


def placed_text(body: Morphism, wires: Sequence[int]) -> str:
    return _placed(_text(body, {}), wires)


def printed_parts(node: Morphism) -> Sequence[Morphism]:
    """The morphisms whose text stands inside this one's."""
    if named(node):
        return ()
    pattern, body = as_controlled(node)
    if len(pattern) > 1:
        return (body,)
    if isinstance(node, Compose):
        return [part.body if index and isinstance(part, On) else part for index, part in enumerate(node.parts)]
    return node.children


def _text(root: Morphism, names: Mapping[Morphism, str]) -> _Text:
    def is_named(node: Morphism) -> bool:
        return bool(names) and node is not root and node in names

    def parts(node: Morphism) -> Sequence[Morphism]:
        return () if is_named(node) else printed_parts(node)

    def combine(node: Morphism, inner: list[_Text]) -> _Text:
        require(sum(len(text) for text, _ in inner), MAX_FILE_BYTES // 8, "characters to print")
        return (names[node], _ATOM) if is_named(node) else _node(node, inner)

    return fold(root, combine, parts)


def _bound(text: _Text, tightness: int) -> str:
    return text[0] if text[1] >= tightness else f"({text[0]})"


def _placed(body: _Text, wires: Sequence[int], *more: str) -> str:
    return f"{_bound(body, _ATOM)}.on({', '.join([*map(str, wires), *more])})"


def _node(node: Morphism, inner: list[_Text]) -> _Text:
    if isinstance(node, PauliRotation):
        return f"PauliRotation({node.paulis!r}, {node.angle})", _ATOM
    if found := named(node):
        row, angles = found
        return (f"{row.name}({', '.join(map(repr, angles))})" if angles else row.name), _ATOM
    if isinstance(node, Compose):
        texts = [
            _placed(text, part.wires) if index and isinstance(part, On) else _bound(text, _TENSOR)
            for index, (part, text) in enumerate(zip(node.parts, inner, strict=True))
        ]
        return " >> ".join(texts), _COMPOSE
    if isinstance(node, Tensor):
        return " @ ".join(_bound(text, _ATOM) for text in inner), _TENSOR
    if isinstance(node, Choice):
        if len(inner) == 1:
            return f"{_bound(inner[0], _ATOM)}.controlled({as_controlled(node)[0]!r})", _ATOM
        return " | ".join(_bound(text, _TENSOR) for text in inner), _CHOICE
    if isinstance(node, On):
        return _placed(inner[0], node.wires, f"width={node.dom}"), _ATOM
    if isinstance(node, Effect):
        return node.name, _ATOM
    if isinstance(node, AssertZero):
        return f"Heap({node.wires}).dagger()", _ATOM
    return f"{type(node).__name__}({', '.join(_arguments(node, inner))})", _ATOM


def _arguments(node: Morphism, inner: list[_Text]) -> list[str]:
    texts = [text for text, _ in inner]
    match node:
        case Id():
            return [repr(node.dom)]
        case Heap() | Discard():
            return [repr(node.wires)]
        case Wires():
            return [str(list(node.targets))] + [repr(node.dom)] * bool(node.dom.bits)
        case Box():
            return [repr(node.name), repr(node.dom)] + ["inverted=True"] * node.inverted
        case Subroutine():
            return [repr(node.name), *texts] + ["inverted=True"] * node.inverted + ["no_control=True"] * node.no_control
        case Repeat():
            return [*texts, str(node.times)]
        case Delay():
            return [repr(node.length), repr(node.unit)]
        case Barrier():
            return [repr(node.dom)] + [repr(node.name)] * bool(node.name)
        case Opaque():
            return [repr(node.name), repr(node.dom)] + [repr(node.key)] * bool(node.key)
        case If():
            branches = texts[:1] if isinstance(node.otherwise, Id) else texts
            return (
                branches + [f"pattern={node.pattern!r}"] * (node.pattern != "1") + ["inclusive=True"] * node.inclusive
            )
        case Switch():
            cases = [f"cases={list(map(list, node.cases))}"] * (node.cases != YES)
            blocks = texts[: -1 if len(texts) > 1 and isinstance(node.blocks[-1], Id) else None]
            return [repr(spelled(node.test)), f"[{', '.join(blocks)}]", *cases] + ["inclusive=True"] * node.inclusive
        case While():
            most = [f"most={node.most}"] * (node.most is not None)
            return [repr(spelled(node.test)), *texts, *most] + ["jumps=True"] * node.jumps
        case Assign():
            return [repr(spelled(node.value)), str(list(node.targets))]
        case Netlist():
            return _netlist_arguments(node, inner)
    return texts


def _netlist_arguments(netlist: Netlist, ops: list[_Text]) -> list[str]:
    frame, every = netlist.frame, tuple(range(netlist.width))
    gates = [_placed(ops[index], wires) for index, (_, wires) in zip(netlist.op.tolist(), netlist.gates(), strict=True)]
    arguments = [repr(frame.lines), f"[{', '.join(gates)}]"]
    for name, ends, default in (
        ("inputs", frame.inputs, every),
        ("outputs", frame.outputs, every),
        ("zeros", frame.zeros, ()),
    ):
        if ends != default:
            arguments.append(f"{name}={list(ends)}")
    if netlist.phase:
        arguments.append(f"phase={netlist.phase}")
    if netlist.registers:
        arguments.append(f"registers={[tuple(register) for register in netlist.registers]}")
    return arguments
