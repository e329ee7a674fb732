"""Lowering to the basis CX, H, X, SX, Z, S, Sdg, T, Tdg and Rz, without optimizing and with the global phase.

What has no such form stays as it is, and is called a *fence*: a measurement, a reset, a barrier, a box,
an opaque instruction, an assignment, or control flow, whose blocks are lowered.

>>> from catq import CZ
>>> lower(CZ)
Netlist(2, [H.on(1), CX.on(0, 1), H.on(1)])
"""

from __future__ import annotations

from catq.algebra.netlists.expansion import expand, map_branches, unfold
from catq.algebra.netlists.framing import settled
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.rotations import PauliRotation, axis, with_ladders
from catq.algebra.terms.controls import controlled_definition
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import Phase
from catq.algebra.terms.morphism import Id, Morphism, as_controlled
from catq.support.limits import MAX_GATES, require


def lower(morphism: Morphism) -> Netlist:
    """The same morphism in the basis. An output permutation stays a permutation.

    The result is remembered on the morphism, because passes, counts and the checker all ask for it.
    """
    if isinstance(morphism, Netlist) and "_is_lowered" in morphism.__dict__:
        return morphism
    if "_lowered" not in morphism.__dict__:
        require(morphism.size, MAX_GATES, "gates after expansion")
        result = with_ladders(expand(morphism, _towards_ladders))
        result.__dict__["_is_lowered"] = True
        if result is morphism:
            return result
        morphism.__dict__["_lowered"] = result
    lowered: Netlist = morphism.__dict__["_lowered"]
    return lowered


def _towards_ladders(op: Morphism) -> Morphism | None:
    return None if isinstance(op, PauliRotation) and axis(op) else towards_basis(op)


def lower_but_rotations(morphism: Morphism) -> Netlist:
    """`lower`, but a rotation about a Pauli product, such as Rzz, stays one op.

    The result is remembered too, because a circuit in a proof ends one step and starts the next.
    """
    if "_is_lowered" in morphism.__dict__:
        return lower(morphism)
    if "_rotations" not in morphism.__dict__:
        require(morphism.size, MAX_GATES, "gates after expansion")
        if (result := expand(morphism, lambda op: None if axis(op) else towards_basis(op))) is morphism:
            return result
        morphism.__dict__["_rotations"] = result
    lowered: Netlist = morphism.__dict__["_rotations"]
    return lowered


def to_gates(morphism: Morphism) -> Netlist:
    """`lower`, with an output permutation paid for in CX gates: the circuit that is counted and written."""
    return lower(settled(lower(morphism)))


def towards_basis(op: Morphism) -> Morphism | None:
    """One level of `lower`."""
    if isinstance(op, Flow):
        return map_branches(op, lower)
    pattern, body = as_controlled(op)
    if not isinstance(body, Gate):
        return unfold(op)
    if pattern:
        return controlled_definition(pattern, body)
    return body >> Id(0) if body.row is Phase else body.definition
