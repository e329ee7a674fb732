"""Any circuit as Hadamard gates, and flips and phases under controls. Many controls stay one gate."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from catq.algebra.netlists.expansion import expand, unfold
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.normal_form import dilate
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.controls import controlled_definition
from catq.algebra.terms.gate import Gate, sequence
from catq.algebra.terms.gates import SX, H, Phase, S, X
from catq.algebra.terms.morphism import Id, Morphism, as_controlled
from catq.checker.senses import Claim, Rejected
from catq.support.limits import MAX_GATES, require


class Primitive(NamedTuple):
    """Where its first lines spell `pattern`: the phase `angle`, or, if that is None, a flip of its last line."""

    pattern: str
    angle: Angle | None


def primitive(circuit: Morphism) -> Netlist:
    """The same channel on qubit lines, with each op H or a `Primitive`. The result is remembered on the circuit."""
    if "_primitive" not in circuit.__dict__:
        require(circuit.size, MAX_GATES, "gates after expansion")
        circuit.__dict__["_primitive"] = expand(dilate(circuit), _definition)
    result: Netlist = circuit.__dict__["_primitive"]
    return result


def _definition(op: Morphism) -> Morphism | None:
    pattern, body = as_controlled(op)
    if isinstance(body, Barrier):
        return Id(op.dom)
    if not isinstance(body, Gate):
        if (opened := unfold(op)) is None:
            raise Rejected(f"the circuit has the unknown part {body}")
        return opened
    if body == X or op == H or (pattern and body.row is Phase):
        return None
    if len(body.dom) == 1 and not (euler := body.euler)[0]:
        phases = [(euler[3], pattern), (euler[1] + euler[2], pattern + "1")]
        return sequence(op.dom, [Phase(a).controlled(p).on(*range(len(p))) for a, p in phases if a.eighths != 0])
    if pattern:
        return controlled_definition(pattern, body)
    return H >> S >> H if body == SX else body.definition


def primitives(netlist: Netlist, claim: Claim) -> Iterator[tuple[Primitive | None, tuple[int, ...]]]:
    """Each gate of a netlist that `primitive` made, and its lines. H is None."""
    meanings = [None if op == H else _meaning(op) for op in netlist.ops]
    for at, (index, (_, lines)) in enumerate(zip(netlist.op.tolist(), netlist.gates(), strict=True)):
        if not at % 256:
            claim.keep_time()
        yield meanings[index], lines


def _meaning(op: Morphism) -> Primitive:
    pattern, body = as_controlled(op)
    assert isinstance(body, Gate)
    return Primitive(pattern, None if body == X else body.angles[0])
