"""How lists lie on wires, and states written as lists and values."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from catq.algebra.terms.morphism import Id, Morphism, tensor
from catq.formats import as_morphism
from catq.semantics.sparse import to_sparse_state
from catq.support.arguments import whole
from catq.support.errors import CatqError
from catq.support.limits import MAX_WIRES, require

_Key = tuple[tuple[int, ...], int]


class ListState(dict[_Key, complex]):
    """The amplitude of each (list, value), with the list as a tuple. It prints as a table."""

    def __repr__(self) -> str:
        names = [f"({list(items)}, {value})" for items, value in self]
        width = max(map(len, names), default=0)
        return "\n".join(f"{name:{width}}  {_amplitude(a)}" for name, a in zip(names, self.values(), strict=True))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))


def _amplitude(number: complex) -> str:
    """Such as -1/(2√2) or i/2, and otherwise in digits."""
    halvings = round(-2 * math.log2(abs(number))) if number else -1
    for unit, name in ((1, " 1"), (-1, "-1"), (1j, " i"), (-1j, "-i")):
        if 0 <= halvings < 100 and abs(number * 2 ** (halvings / 2) - unit) < 1e-9:
            power = 2 ** (halvings // 2)
            below = ("", "/√2")[halvings] if power == 1 else f"/({power}√2)" if halvings % 2 else f"/{power}"
            return name + below
    return f"{number.real: .6g}" if abs(number.imag) < 1e-12 * abs(number) else f"{number: .6g}".replace("j", "i")


@dataclass(frozen=True)
class Lists:
    """`Lists(length, element=1, up_to=False)`: the lists of `length` elements of `element` wires each, head first.

    With `up_to`, the shorter ones too. Then each element has a flag wire above it, which is 1 if it is there,
    and the absent ones come last and are 0.
    Elements, and the value on the wires below the list, are numbers with the most significant bit on top.
    """

    length: int
    element: int = 1
    up_to: bool = False

    def __post_init__(self) -> None:
        whole(self.length, "the length of a list")
        whole(self.element, "the number of wires of an element", 1)
        require(self.width, MAX_WIRES, "wires")

    @property
    def width(self) -> int:
        return self.length * (self.element + bool(self.up_to))

    def map(self, circuit: Any) -> Morphism:
        """A circuit on each element that is there: k* in Neri, Barbosa and Oliveira."""
        each = as_morphism(circuit)
        if not each.dom == each.cod == self.element:
            raise CatqError(f"to map over these lists, a circuit takes and gives {Id(self.element).dom.describe()}")
        return tensor(*[each.controlled(1 if self.up_to else 0)] * self.length)

    def encode(self, items: Sequence[int]) -> str:
        """The bits of a list."""
        if not isinstance(items, Sequence) or len(items) > self.length or (len(items) < self.length and not self.up_to):
            raise CatqError(
                f"these are lists of {'up to ' * bool(self.up_to)}{self.length} elements, and {items!r} is not"
            )
        flag = "1" * bool(self.up_to)
        return "".join(flag + _bits(item, self.element, "an element") for item in items).ljust(self.width, "0")

    def decode(self, bits: str) -> tuple[int, ...]:
        """The list that bits spell."""
        size, flags = self.element + bool(self.up_to), int(bool(self.up_to))
        if isinstance(bits, str) and len(bits) == self.width and not bits.strip("01"):
            cells = [bits[at : at + size] for at in range(0, self.width, size)]
            items = tuple(int(cell[flags:], 2) for cell in cells if not flags or cell[0] == "1")
            if self.encode(items) == bits:
                return items
        raise CatqError(f"the bits {bits!r} spell none of {self}")

    def run(self, circuit: Any, start: tuple[Sequence[int], int] | Mapping[_Key, complex]) -> ListState:
        """What a circuit makes of one (list, value), or of the amplitudes of several, such as an earlier result."""
        circuit = as_morphism(circuit)
        rest = len(circuit.dom) - self.width
        if rest < 0 or circuit.dom != circuit.cod:
            raise CatqError(f"the circuit must keep its wires, and have at least the {self.width} of a list")
        amplitudes = {}
        for key, amplitude in start.items() if isinstance(start, Mapping) else [(start, 1)]:
            if not isinstance(key, tuple) or len(key) != 2:
                raise CatqError(f"a start is a pair of a list and a value, such as ([1, 0], 1), not {key!r}")
            amplitudes[self.encode(key[0]) + _bits(key[1], rest, "the value")] = amplitude
        result = {
            (self.decode(bits[: self.width]), int(bits[self.width :] or "0", 2)): amplitude
            for bits, amplitude in to_sparse_state(circuit, amplitudes).items()
        }
        return ListState(sorted(result.items(), key=lambda row: (len(row[0][0]), row[0][0][::-1], row[0][1])))


def _bits(value: int, width: int, what: str) -> str:
    if whole(value, what) >> width:
        raise CatqError(f"{what} has {width} bit{'s' * (width != 1)}, so it cannot be {value}")
    return f"{int(value):0{width}b}" if width else ""
