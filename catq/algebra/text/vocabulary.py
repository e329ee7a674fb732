"""The names that catq's text may use, and the sort of each argument. Nothing else can be called from a file."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.rotations import PauliRotation, Unordered
from catq.algebra.terms.angles import Angle, pi, symbol
from catq.algebra.terms.boxes import Barrier, Box, Delay, Opaque, Repeat, Subroutine
from catq.algebra.terms.bundles import Swap
from catq.algebra.terms.effects import Discard, Heap, If, Measure, MeasureInto, Reset
from catq.algebra.terms.flow import Assign, Switch, While
from catq.algebra.terms.gate import TABLE
from catq.algebra.terms.morphism import Id, Morphism, Placed, Wires
from catq.algebra.terms.objects import Ty, bit, qubit
from catq.algebra.terms.spiders import XSpider, ZSpider
from catq.support.errors import CatqError
from catq.support.limits import MAX_WIRES


class Sort(NamedTuple):
    """A kind of argument: what messages call it, and the test that a value is one."""

    name: str
    holds: Callable[[Any], bool]


def _sort(name: str, *kinds: type) -> Sort:
    return Sort(name, lambda value: isinstance(value, kinds) and (bool in kinds or not isinstance(value, bool)))


def _list_of(name: str, holds: Callable[[Any], bool]) -> Sort:
    return Sort(name, lambda value: isinstance(value, tuple) and all(map(holds, value)))


def _is_register(value: Any) -> bool:
    return isinstance(value, tuple) and list(map(type, value)) in ([str, int], [str, int, bool]) and value[1] >= 0


CIRCUIT = _sort("a circuit", Morphism)
ANGLE = _sort("an angle", Angle, int, float, Fraction)
_DURATION = _sort("a duration", Angle, int, float, Fraction)
WIRES = _sort("a number of wires", Ty, int)
WHOLE = _sort("a whole number", int)
_TEXT = _sort("a string", str)
_FLAG = _sort("True or False", bool)
_NUMBERS = _list_of("a list of whole numbers", WHOLE.holds)
_BLOCKS = _list_of("a list of circuits", CIRCUIT.holds)
_CASES = _list_of("a list of lists of whole numbers", _NUMBERS.holds)
_GATES = _list_of("a list of gates such as `H.on(0)`", lambda value: isinstance(value, Placed))
_REGISTERS = _list_of("a list of registers such as `('q', 2, False)`", _is_register)


class Function(NamedTuple):
    """`make` takes `parameters` by name. The first `required` must be given."""

    make: Callable[..., Any]
    required: int
    parameters: dict[str, Sort]


def _netlist(**arguments: Any) -> Netlist:
    netlist = Netlist(**arguments)
    lines = netlist.frame.lines
    for classical, count in ((False, lines.qubits), (True, lines.bits or MAX_WIRES)):  # Untouched bits have no lines.
        if sum(register.size for register in netlist.registers if register.classical == classical) > count:
            raise CatqError("the registers name more lines than the netlist has")
    return netlist


_FUNCTIONS = {
    "Id": Function(Id, 0, {"wires": WIRES}),
    "Heap": Function(Heap, 0, {"wires": WIRES}),
    "Discard": Function(Discard, 0, {"wires": WIRES}),
    "Wires": Function(Wires, 1, {"targets": _NUMBERS, "dom": WIRES}),
    "Swap": Function(Swap, 2, {"upper": WIRES, "lower": WIRES}),
    "Box": Function(Box, 2, {"name": _TEXT, "wires": WIRES, "inverted": _FLAG}),
    "Subroutine": Function(Subroutine, 2, {"name": _TEXT, "body": CIRCUIT, "inverted": _FLAG, "no_control": _FLAG}),
    "ZSpider": Function(ZSpider, 2, {"inputs": WHOLE, "outputs": WHOLE, "angle": ANGLE}),
    "XSpider": Function(XSpider, 2, {"inputs": WHOLE, "outputs": WHOLE, "angle": ANGLE}),
    "Unordered": Function(Unordered, 2, {"name": _TEXT, "body": CIRCUIT, "inverted": _FLAG}),
    "PauliRotation": Function(PauliRotation, 2, {"paulis": _TEXT, "angle": ANGLE}),
    "Repeat": Function(Repeat, 2, {"body": CIRCUIT, "times": WHOLE}),
    "Barrier": Function(Barrier, 0, {"wires": WIRES, "name": _TEXT}),
    "Delay": Function(Delay, 1, {"duration": _DURATION, "unit": _TEXT}),
    "Opaque": Function(Opaque, 2, {"name": _TEXT, "wires": WIRES, "key": _TEXT}),
    "If": Function(If, 1, {"then": CIRCUIT, "otherwise": CIRCUIT, "pattern": _TEXT, "inclusive": _FLAG}),
    "Switch": Function(Switch, 2, {"test": _TEXT, "blocks": _BLOCKS, "cases": _CASES, "inclusive": _FLAG}),
    "While": Function(While, 2, {"test": _TEXT, "body": CIRCUIT, "most": WHOLE, "jumps": _FLAG}),
    "Assign": Function(Assign, 2, {"value": _TEXT, "targets": _NUMBERS}),
    "Netlist": Function(
        _netlist,
        1,
        {"lines": WIRES, "gates": _GATES}
        | dict.fromkeys(("inputs", "outputs", "zeros"), _NUMBERS)
        | {"phase": ANGLE, "registers": _REGISTERS},
    ),
    "Fraction": Function(
        lambda numerator, denominator: Fraction(numerator, denominator), 2, {"numerator": WHOLE, "denominator": WHOLE}
    ),
    "symbol": Function(symbol, 1, {"name": _TEXT}),
}
METHODS = {
    "dagger": Function(Morphism.dagger, 1, {"self": CIRCUIT}),
    "controlled": Function(
        Morphism.controlled, 1, {"self": CIRCUIT, "controls": _sort("a number or a pattern such as '10'", int, str)}
    ),
}
_CONSTANTS = {"pi": pi, "π": pi, "qubit": qubit, "bit": bit, "True": True, "False": False}
_CONSTANTS |= {effect.name: effect for effect in (Measure, MeasureInto, Reset)}


def constant(name: str) -> Any:
    """What `name` means on its own, or None."""
    row = TABLE.get(name)
    return row() if row and not row.angles else _CONSTANTS.get(name)


def function(name: str) -> Function | None:
    """What `name(...)` calls."""
    if (row := TABLE.get(name)) and row.angles:
        names = [f"angle {number + 1}" for number in range(row.angles)]
        return Function(lambda **angles: row(*angles.values()), row.angles, dict.fromkeys(names, ANGLE))
    return _FUNCTIONS.get(name)


def words() -> set[str]:
    """Every built-in name."""
    return {*TABLE, *_FUNCTIONS, *_CONSTANTS}
