"""Putting circuits in the place of boxes, for `subs` and for the instances of laws.

>>> from catq import CX, H, Id
>>> (Box("f", 1) @ Id(1) >> CX).subs({"f": H})
H @ Id(1) >> CX
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from catq.algebra.netlists.conversion import to_netlist, to_term
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Box
from catq.algebra.terms.morphism import Morphism, Trait, fold, is_circuit, require_morphism, walk
from catq.support.errors import CatqError

Circuits = Mapping[Any, Any]
"""By the name of a box, or by the box itself where two of different widths share a name."""


def _unknown_parts(node: Morphism) -> tuple[Morphism, ...]:
    return node.children if node.traits & Trait.UNKNOWN else ()


def filled(term: Morphism, circuits: Circuits) -> Morphism:
    """The term with a circuit in each box that is given one. A netlist that has boxes becomes a term."""

    def combine(node: Morphism, children: list[Morphism]) -> Morphism:
        if isinstance(node, Box):
            value = circuits.get(Box(node.name, node.dom), circuits.get(node.name))
            if not isinstance(value, Morphism):
                return node
            if not value.dom == value.cod == node.dom:
                raise CatqError(f"the value of {node.name} has the wrong width: the box has {node.dom.describe()}")
            return value.dagger() if node.inverted else value
        if not children:
            return node
        return to_term(node.but(ops=children)) if isinstance(node, Netlist) else node.with_children(children)

    return fold(term, combine, _unknown_parts)


def with_circuits(term: Morphism, circuits: Circuits) -> Morphism:
    """`filled`, but a netlist stays one, and keeps its registers."""
    result = filled(term, circuits)
    return to_netlist(result).but(registers=term.registers) if isinstance(term, Netlist) else result


def sorted_out(term: Morphism, values: Any) -> tuple[Any, Circuits]:
    """The values that are meant for symbols, and the circuits that are meant for boxes."""
    if not isinstance(values, Mapping):
        return values, {}
    angles, circuits = {}, dict[str | Box, Any]()
    boxes = {node.name for node in walk(term, _unknown_parts) if isinstance(node, Box)}
    for key, value in values.items():
        is_name = isinstance(key, str)
        if isinstance(key, Box) or (is_name and is_circuit(value) and (key in boxes or key not in term.symbols)):
            name = key if is_name else key.name
            if not (circuit := require_morphism(value)).is_unitary:
                raise CatqError(f"the box {name} stands for a unitary circuit, with no heap, garbage or bits")
            circuits[key if is_name else Box(name, key.dom)] = (
                circuit.dagger() if not is_name and key.inverted else circuit
            )
        elif is_name and key in boxes and key not in term.symbols:
            raise CatqError(f"{key} is a box, so its value is a circuit, not {value!r:.60}")
        else:
            angles[key] = value
    return angles, circuits
