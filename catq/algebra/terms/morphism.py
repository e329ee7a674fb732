"""What every circuit is, and the groupoid's ways to combine circuits.

A morphism is an immutable tree. `==` is structural, with `>>` and `@` strictly associative:

>>> from catq import CX, H, S, T, X
>>> (H >> S) >> T == H >> (S >> T)
True
>>> (X | Id(1)) == CX
True
>>> (H @ S >> CX).dagger()
CX >> H @ Sdg

Each node is its class, a `label` of plain data and its `children`. Equality, hashing, dagger,
pickling and storage are all written once on that view, with `fold`, which never recurses.
"""

from __future__ import annotations

import itertools
import operator
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar, overload

from catq.algebra.terms.angles import AngleLike, assignment
from catq.algebra.terms.objects import Ty, TyLike, qubit
from catq.support.errors import CatqError
from catq.support.hooks import Displayed, provided
from catq.support.limits import MAX_GATES, require

_Value = TypeVar("_Value")


class Trait:
    """What a morphism may contain, as bit flags. A morphism has the traits of all its parts."""

    HEAP = 1  # makes wires
    GARBAGE = 2  # discards, measures, resets or reads a bit
    PARTIAL = 4  # asserts that a wire is 0
    UNKNOWN = 8  # a Box
    FOREIGN = 16  # an Opaque instruction or a loop, which have no dilation
    QUANTUM = 32  # a gate outside FCC
    SYMBOLIC = 64  # an angle with a symbol
    UNORDERED = 128  # a product whose order is left open


class Morphism(Displayed):
    """A circuit from the wires `dom` to the wires `cod`."""

    dom: Ty
    cod: Ty
    traits: int
    size: int
    """How many gates it has once subroutines and repetitions are unfolded."""

    def _declare(self, dom: Ty, cod: Ty, traits: int = 0, size: int = 1) -> None:
        self.__dict__.update(dom=dom, cod=cod, traits=traits, size=size)

    def __setattr__(self, name: str, value: object) -> None:
        if name in self.__dict__:
            raise AttributeError("a morphism is immutable")
        self.__dict__[name] = value

    @property
    def label(self) -> tuple[Any, ...]:
        """All that sets this node apart, besides its class and its children."""
        return ()

    @property
    def children(self) -> tuple[Morphism, ...]:
        return ()

    @classmethod
    def _make(cls, label: Sequence[Any], children: Sequence[Morphism]) -> Morphism:
        make: Callable[..., Morphism] = cls
        return make(*children, *label)

    @property
    def _record(self) -> tuple[Any, ...]:
        """What `_make` needs: the label, and anything kept that takes no part in equality."""
        return self.label

    def with_children(self, children: Sequence[Morphism]) -> Morphism:
        """The same node over other children."""
        return self._make(self._record, children)

    def _dagger(self, children: Sequence[Morphism]) -> Morphism:
        """The inverse, given the inverses of the children."""
        return self.with_children(children)

    def _subs(self, values: Mapping[str, AngleLike], children: Sequence[Morphism]) -> Morphism:
        return self.with_children(children)

    def _own_symbols(self) -> Iterable[str]:
        return ()

    @property
    def is_unitary(self) -> bool:
        """Is it in the groupoid: qubits only, with no heap, garbage or measurement?"""
        irreversible = Trait.HEAP | Trait.GARBAGE | Trait.PARTIAL | Trait.FOREIGN
        return not self.traits & irreversible and not self.dom.bits

    @property
    def is_classical(self) -> bool:
        """Is it in FCC: is X its only rotation?"""
        return not self.traits & (Trait.QUANTUM | Trait.UNKNOWN | Trait.FOREIGN)

    @property
    def is_symbolic(self) -> bool:
        return bool(self.traits & Trait.SYMBOLIC)

    @property
    def symbols(self) -> tuple[str, ...]:
        """The names of its unknown angles, sorted."""
        return tuple(sorted({name for node in walk(self, _symbolic_children) for name in node._own_symbols()}))

    def subs(self, values: Mapping[Any, Any]) -> Morphism:
        """Give symbols angles and boxes circuits, all at once. A key is a name, a symbol, a `Box` or a `Parameter`.

        A non-linear expression from Qiskit is evaluated if all of its symbols get numbers, and refused if only some do.
        """
        angles, circuits = provided("filling").sorted_out(self, values)
        given = assignment(angles, self.symbols)
        result = fold(
            self, lambda m, parts: m._subs(given, parts) if m.traits & Trait.SYMBOLIC else m, _symbolic_children
        )
        return provided("filling").with_circuits(result, circuits) if circuits else result

    def dagger(self) -> Morphism:
        """The inverse. The dagger of `Heap` asserts that its wires are 0."""
        if self.traits & (Trait.GARBAGE | Trait.FOREIGN):
            raise CatqError("cannot invert a circuit that discards, measures, resets or has an opaque instruction")
        return fold(self, lambda node, inverses: node._dagger(inverses))

    def controlled(self, controls: int | str = 1) -> Morphism:
        """Add control wires on top: a number of closed ones, or a pattern such as "101", top first."""
        pattern = controls if isinstance(controls, str) else "1" * len(Ty.of(controls))
        if pattern.strip("01"):
            raise CatqError(f"a control pattern is made of 0 and 1, such as '101', not {controls!r}")
        result = self
        for value in reversed(pattern):
            result = Choice(result, Id(result.dom)) if value == "1" else Choice(Id(result.dom), result)
        return result

    @overload
    def on(self, *wires: int) -> Placed: ...
    @overload
    def on(self, *wires: int, width: TyLike) -> Morphism: ...
    def on(self, *wires: int, width: TyLike | None = None) -> Placed | Morphism:
        """Put this on chosen wires: `Id(8) >> H.on(0) >> CX.on(0, 5)`, or `CX.on(0, 5, width=8)`."""
        return Placed(self, wires) if width is None else On(self, wires, width)

    def __rshift__(self, other: Morphism | Placed) -> Morphism:
        if isinstance(other, Placed):
            other = On(other.body, other.wires, self.cod)
        return _joined(Compose, self, other)

    def __matmul__(self, other: Morphism | Placed) -> Morphism:
        return _joined(Tensor, self, other)

    def __or__(self, other: Morphism | Placed) -> Morphism:
        return _joined(Choice, self, other)

    def __rrshift__(self, other: object) -> Morphism:
        return _joined(Compose, other, self)

    def __rmatmul__(self, other: object) -> Morphism:
        return _joined(Tensor, other, self)

    def __ror__(self, other: object) -> Morphism:
        return _joined(Choice, other, self)

    def __hash__(self) -> int:
        if "_hash" not in self.__dict__:
            for node in walk(self, lambda m: [c for c in m.children if "_hash" not in c.__dict__]):
                parts = [child.__dict__["_hash"] for child in node.children]
                node.__dict__["_hash"] = hash((type(node), node.label, *parts))
        result: int = self.__dict__["_hash"]
        return result

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Morphism):
            return NotImplemented
        pending, seen = [(self, other)], set()
        while pending:
            a, b = pending.pop()
            if a is b or (id(a), id(b)) in seen:
                continue
            if type(a) is not type(b) or a.label != b.label or len(a.children) != len(b.children):
                return False
            seen.add((id(a), id(b)))
            pending.extend(zip(a.children, b.children, strict=True))
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        nodes = list(walk(self))
        place = {id(node): index for index, node in enumerate(nodes)}
        return _rebuild, ([(type(m), m._record, [place[id(c)] for c in m.children]) for m in nodes],)

    def __repr__(self) -> str:
        return str(provided("printer").to_text(self))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """A notebook stores this text beside the picture, so a long circuit is only described."""
        printer.text(repr(self) if self.size <= 1000 else f"<a circuit of over 1,000 gates on {self.dom.describe()}>")


def _joined(operation: Callable[[Morphism, Morphism], Morphism], left: object, right: object) -> Any:
    if isinstance(left, Morphism) and isinstance(right, Morphism):
        return operation(left, right)
    if is_circuit(left) and is_circuit(right):
        return operation(require_morphism(left), require_morphism(right))
    return NotImplemented


def _rebuild(records: list[tuple[type[Morphism], tuple[Any, ...], list[int]]]) -> Morphism:
    nodes: list[Morphism] = []
    for kind, record, children in records:
        nodes.append(kind._make(record, [nodes[index] for index in children]))
    return nodes[-1]


_Children = Callable[[Morphism], Sequence[Morphism]]
_all_children: _Children = operator.attrgetter("children")


def _symbolic_children(node: Morphism) -> Sequence[Morphism]:
    return node.children if node.traits & Trait.SYMBOLIC else ()


def walk(root: Morphism, children: _Children = _all_children) -> Iterator[Morphism]:
    """Each node once, children first. A node that is shared is visited once."""
    seen = {id(root)}
    stack = [(root, iter(children(root)))]
    while stack:
        node, rest = stack[-1]
        for child in rest:
            if id(child) not in seen:
                seen.add(id(child))
                stack.append((child, iter(children(child))))
                break
        else:
            stack.pop()
            yield node


def fold(
    root: Morphism, combine: Callable[[Morphism, list[_Value]], _Value], children: _Children = _all_children
) -> _Value:
    """Compute a value for each node from those of its children, which `children` must keep alive."""
    values: dict[int, _Value] = {}
    for node in walk(root, children):
        values[id(node)] = combine(node, [values[id(child)] for child in children(node)])
    return values[id(root)]


class Id(Morphism):
    """Wires that pass straight through."""

    __match_args__ = ("dom",)

    def __init__(self, wires: TyLike = 1) -> None:
        ty = Ty.of(wires)
        self._declare(ty, ty, size=0)

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.dom,)


class Wires(Morphism):
    """A rewiring: the wire that enters at place i leaves at place `targets[i]`."""

    __match_args__ = ("targets", "dom")

    def __init__(self, targets: Iterable[int], dom: TyLike | None = None) -> None:
        self.targets = wire_numbers(targets)
        count = len(self.targets)
        ty = Ty.of(count if dom is None else dom)
        if sorted(self.targets) != list(range(len(ty))):
            raise CatqError(f"Wires needs each of 0 to {len(ty) - 1} once, not {list(self.targets)}")
        self.sources = tuple(sorted(range(count), key=self.targets.__getitem__))
        self._declare(ty, ty.pick(self.sources), size=0)

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.targets, self.dom)

    def _dagger(self, children: Sequence[Morphism]) -> Morphism:
        return Wires(self.sources, self.cod)


class _Chain(Morphism):
    """An associative product. Joining takes constant time, and the parts are listed on first use."""

    __match_args__ = ("first", "rest")

    def _join(self, pieces: tuple[Morphism, ...], dom: Ty, cod: Ty) -> None:
        traits = size = length = 0
        for piece in pieces:
            traits |= piece.traits
            size += piece.size
            length += piece._length if isinstance(piece, type(self)) else 1
        self._pieces = pieces
        self._length: int = length
        self._declare(dom, cod, traits, size)

    @cached_property
    def parts(self) -> tuple[Morphism, ...]:
        require(self._length, MAX_GATES, "gates")
        parts, pending = [], list(reversed(self._pieces))
        while pending:
            piece = pending.pop()
            if isinstance(piece, type(self)):
                pending.extend(reversed(piece._pieces))
            else:
                parts.append(piece)
        return tuple(parts)

    @property
    def first(self) -> Morphism:
        return self.parts[0]

    @property
    def rest(self) -> Morphism:
        return self.with_children(self.parts[1:]) if len(self.parts) > 2 else self.parts[1]

    @property
    def children(self) -> tuple[Morphism, ...]:
        return self.parts


class Compose(_Chain):
    """`f >> g`: f, then g. `parts` lists a whole chain, which is also its `first` part and then the `rest`."""

    def __init__(self, first: Morphism, second: Morphism, *rest: Morphism) -> None:
        pieces = (first, second, *rest)
        for left, right in itertools.pairwise(pieces):
            if left.cod.kinds != right.dom.kinds:
                raise CatqError(_mismatch(left.cod, right.dom))
        self._join(pieces, first.dom, pieces[-1].cod)

    def _dagger(self, children: Sequence[Morphism]) -> Morphism:
        return Compose(*reversed(children))


def _mismatch(left: Ty, right: Ty) -> str:
    message = f"cannot compose: the left side ends in {left.describe()}, the right side starts with {right.describe()}"
    for side, short, long in (("left", left, right), ("right", right, left)):
        if long.kinds.startswith(short.kinds):
            return f"{message}; pad the {side} side with `@ Id({long[len(short) :]})`"
    return message


class Tensor(_Chain):
    """`f @ g`: f above g. `parts` lists a whole column, which is also its `first` part above the `rest`."""

    def __init__(self, first: Morphism, second: Morphism, *rest: Morphism) -> None:
        pieces = (first, second, *rest)
        dom = Ty("".join([piece.dom.kinds for piece in pieces]))
        cod = Ty("".join([piece.cod.kinds for piece in pieces]))
        self._join(pieces, dom, dom if dom == cod else cod)


def compose(*parts: Morphism) -> Morphism:
    """One or more morphisms in sequence."""
    return parts[0] if len(parts) == 1 else Compose(*parts)


def tensor(*parts: Morphism) -> Morphism:
    """Any number of morphisms side by side."""
    return Tensor(*parts) if len(parts) > 1 else parts[0] if parts else Id(0)


class Choice(Morphism):
    """`f | g`: a new control qubit on top runs f when it is 1 and g when it is 0.

    A branch may borrow wires from the heap if it gives them back with `Heap(n).dagger()`.
    """

    __match_args__ = ("then", "otherwise")

    def __init__(self, then: Morphism, otherwise: Morphism) -> None:
        if then.dom != otherwise.dom:
            raise CatqError(
                f"cannot choose: the left branch has {then.dom.describe()}, the right has {otherwise.dom.describe()}"
            )
        for branch in (then, otherwise):
            if branch.traits & (Trait.GARBAGE | Trait.FOREIGN) or branch.dom != branch.cod or branch.dom.bits:
                raise CatqError(
                    "cannot put a circuit with garbage, bits or unreturned heap wires under a qubit's control; "
                    "to control it with a bit, use `If`"
                )
        self.then, self.otherwise = then, otherwise
        ty = qubit @ then.dom
        self._declare(ty, ty, then.traits | otherwise.traits, max(1, then.size + otherwise.size))

    @property
    def children(self) -> tuple[Morphism, ...]:
        return (self.then, self.otherwise)


def as_controlled(morphism: Morphism) -> tuple[str, Morphism]:
    """The longest pattern and the body such that `body.controlled(pattern) == morphism`."""
    pattern = ""
    while isinstance(morphism, Choice):
        if isinstance(morphism.otherwise, Id):
            pattern, morphism = pattern + "1", morphism.then
        elif isinstance(morphism.then, Id):
            pattern, morphism = pattern + "0", morphism.otherwise
        else:
            break
    return pattern, morphism


class On(Morphism):
    """`body` on the chosen `wires` of `dom`.

    Its outputs take the places of its inputs, in order. Places left over close up, and outputs left
    over go to the bottom.
    """

    __match_args__ = ("body", "wires", "dom")

    def __init__(self, body: Morphism, wires: Iterable[int], dom: TyLike) -> None:
        self.body, self.wires = body, wire_numbers(wires)
        ty = Ty.of(dom)
        check_placement(body, self.wires, ty)
        cod = ty if body.dom == body.cod else Ty("".join(self.scatter(list(ty.kinds), list(body.cod.kinds))))
        self._declare(ty, cod, body.traits, body.size)

    def scatter(self, row: list[_Value], outputs: list[_Value]) -> list[_Value]:
        """Put something for each of the body's outputs into `row`, which has something for each of `dom`."""
        for wire, output in zip(self.wires, outputs, strict=False):
            row[wire] = output
        for wire in sorted(self.wires[len(outputs) :], reverse=True):
            del row[wire]
        row.extend(outputs[len(self.wires) :])
        return row

    def spelled_out(self) -> Morphism:
        """The same morphism written with `Wires`, `Id` and `@`."""
        others = sorted(set(range(len(self.dom))).difference(self.wires))
        made = len(self.body.cod)
        row = [0] * len(self.dom)
        for place, wire in enumerate(others):
            row[wire] = made + place
        middle = self.body @ Id(self.dom.pick(others))
        gather = rewiring([*self.wires, *others], self.dom)
        return Compose(gather, middle, rewiring(self.scatter(row, list(range(made))), middle.cod))

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.wires, self.dom)

    @property
    def children(self) -> tuple[Morphism, ...]:
        return (self.body,)

    def _dagger(self, children: Sequence[Morphism]) -> Morphism:
        if len(self.dom) == len(self.cod):
            return On(children[0], self.wires, self.cod)
        return self.spelled_out().dagger()


@dataclass(frozen=True)
class Placed:
    """A morphism on chosen wires. After or before a circuit it is as wide as that, and elsewhere it is `circuit`."""

    body: Morphism
    wires: tuple[int, ...]

    @property
    def circuit(self) -> Morphism:
        """The body on as few wires as hold it. Those that it does not touch are qubits."""
        kinds = dict(zip(wire_numbers(self.wires), self.body.dom.kinds, strict=False))
        row = Ty.of(max(0, max(kinds, default=-1) + 1))
        row = Ty("".join(kinds.get(wire, kind) for wire, kind in enumerate(row.kinds)))
        return self.body if row == self.body.dom and self.wires == tuple(range(len(row))) else self._on(row)

    def _on(self, row: Ty) -> Morphism:
        return On(self.body, self.wires, row)

    def dagger(self) -> Placed | Morphism:
        keeps_places = len(self.body.dom) == len(self.body.cod)
        return Placed(self.body.dagger(), self.wires) if keeps_places else self.circuit.dagger()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "circuit":
            raise AttributeError(name)
        return getattr(self.circuit, name)

    @overload
    def __rshift__(self, other: Placed) -> Placed: ...
    @overload
    def __rshift__(self, other: Morphism) -> Morphism: ...
    def __rshift__(self, other: object) -> Any:
        if isinstance(other, Placed):
            return self._then(other)
        return self._on((after := require_morphism(other)).dom) >> after if is_circuit(other) else NotImplemented

    def _then(self, other: Placed) -> Placed:
        """Both as one body, on the wires that either touches."""
        if any(len(each.body.dom) != len(each.body.cod) for each in (self, other)):
            raise CatqError(f"the width of the circuit is not known; start it with `Id(n) >> {self}`")
        wires = tuple(dict.fromkeys(self.wires + other.wires))
        kinds = {
            wire: kind for each in (other, self) for wire, kind in zip(each.wires, each.body.dom.kinds, strict=False)
        }
        row = Ty("".join(kinds.get(wire, qubit.kinds) for wire in wires))
        is_whole = wires == self.wires and row == self.body.dom
        body = self.body if is_whole else On(self.body, map(wires.index, self.wires), row)
        return Placed(body >> Placed(other.body, tuple(map(wires.index, other.wires))), wires)

    def __rrshift__(self, other: object) -> Morphism:
        return require_morphism(other) >> self if is_circuit(other) else NotImplemented

    __matmul__, __rmatmul__ = Morphism.__matmul__, Morphism.__rmatmul__
    __or__, __ror__ = Morphism.__or__, Morphism.__ror__

    def __repr__(self) -> str:
        return str(provided("printer").placed_text(self.body, self.wires))


def rewiring(sources: Sequence[int], dom: TyLike) -> Morphism:
    """The `Wires` whose output i is its input `sources[i]`."""
    return Wires(sorted(range(len(sources)), key=sources.__getitem__), dom)


def is_circuit(value: object) -> bool:
    """Is it a morphism, a placed one, or a circuit or an operation of Qiskit's?"""
    qiskit = sys.modules.get("qiskit.circuit")
    return isinstance(value, Morphism | Placed) or bool(
        qiskit and isinstance(value, qiskit.QuantumCircuit | qiskit.Operation)
    )


def require_morphism(part: object) -> Morphism:
    """A part of a term, as a morphism."""
    if isinstance(part, Morphism):
        return part
    if not is_circuit(part):
        cause = f"a term is built from morphisms and Qiskit circuits, not from a {type(part).__name__}"
        raise CatqError(f"{cause}; `catq.load` reads a file")
    return part.circuit if isinstance(part, Placed) else provided("circuit reader")(part)


def wire_numbers(wires: Iterable[int]) -> tuple[int, ...]:
    try:
        return tuple(map(operator.index, wires))
    except TypeError:
        raise CatqError(f"wires are a list of whole numbers, not {wires!r}") from None


def check_placement(body: Morphism, wires: Sequence[int], row: Ty) -> None:
    """Refuse to put `body` on `wires` of `row` unless they are distinct, there, and of the right kinds."""
    if len(wires) != len(body.dom):
        cause = f"it takes {body.dom.describe()}"
    elif len(set(wires)) != len(wires):
        cause = "a wire is named twice"
    elif wires and not 0 <= min(wires) <= max(wires) < len(row):
        cause = f"the circuit has {row.describe()}, numbered from 0"
    elif row.pick(wires) != body.dom:
        cause = f"it takes {body.dom.describe()}, and those are {row.pick(wires).describe()}"
    else:
        return
    name = repr(body) if body.size <= 3 else "the circuit"
    raise CatqError(f"cannot put {name} on wires {list(wires)}: {cause}")
