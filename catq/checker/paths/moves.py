"""What an op does to basis states, in three kinds of move: it flips a wire, turns the phase, or mixes wires."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.terms.angles import ZERO, Angle, pi
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.effects import If
from catq.algebra.terms.gate import Gate, sequence
from catq.algebra.terms.gates import CCX, CCZ, CS, CZ, RC3X, RCCX, Phase, RC3Xdg, S, X
from catq.algebra.terms.morphism import Morphism, as_controlled
from catq.support.caching import cached_by_op

FLIP, TURN, MIX = range(3)

_RC3X = sequence(4, [CS.on(0, 1), CCZ.on(0, 1, 3), S.controlled(2).on(0, 1, 2), X.controlled(3).on(0, 1, 2, 3)])
RELATIVE_PHASE = {RCCX: sequence(3, [CZ.on(0, 2), CS.on(0, 1), CCX.on(0, 1, 2)]), RC3X: _RC3X, RC3Xdg: _RC3X.dagger()}
"""The gate table defines these through Hadamards, which hides that they take basis states to basis states."""


class Move(NamedTuple):
    """Where each of `controls`, a port and a value, holds: flip the target, turn by `angle`, or mix by `body`."""

    kind: int
    controls: tuple[tuple[int, int], ...]
    targets: tuple[int, ...] = ()
    angle: Angle = ZERO
    body: Morphism | None = None


@cached_by_op
def moves(op: Morphism) -> tuple[Move, ...] | None:
    """An op of a flat netlist as moves on its ports, phase included. None for a barrier or what is not unitary."""
    if isinstance(op, If):
        return _branch_moves(op)
    if isinstance(op, Barrier) or not op.is_unitary:
        return None
    pattern, body = as_controlled(op)
    own = _gate_moves(body) if isinstance(body, Gate) else None
    if own is None or any(move.kind == MIX for move in own):
        own = [Move(MIX, (), tuple(range(len(body.dom))), body=body)]
    return _placed(own, range(len(pattern), len(op.dom)), pattern)


def _gate_moves(gate: Gate) -> Sequence[Move] | None:
    if gate.row is Phase:
        return [Move(TURN, (), angle=gate.angles[0])]
    if len(gate.dom) > 1:
        definition = RELATIVE_PHASE.get(gate, gate.definition)
        return None if definition is None else _circuit_moves(definition)
    theta, phi, lam, gamma = gate.euler
    if (theta / 2).eighths in (0, 4):
        return [Move(TURN, (), angle=gamma + theta / 2), Move(TURN, ((0, 1),), angle=phi + lam)]
    if (theta / 2).eighths in (2, 6):
        always = Move(TURN, (), angle=gamma + phi + (theta - pi) / 2)
        return [always, Move(TURN, ((0, 1),), angle=lam - phi + pi), Move(FLIP, (), (0,))]
    return None


def _circuit_moves(circuit: Morphism) -> list[Move] | None:
    netlist = to_netlist(circuit)
    if not netlist.frame.is_plain:
        return None
    result = [Move(TURN, (), angle=netlist.phase)]
    for op, wires in netlist.gates():
        if (own := moves(op)) is None:
            return None
        result += _placed(own, wires)
    return result


def _branch_moves(op: If) -> tuple[Move, ...] | None:
    """Bits control unitary branches as qubits would. One bit's other value is a pattern too."""
    then, otherwise = _circuit_moves(op.then), _circuit_moves(op.otherwise)
    if op.inclusive or then is None or otherwise is None:
        return None
    ports = range(len(op.pattern), len(op.dom))
    others = _placed(otherwise, ports, "10"[int(op.pattern[0])])
    return None if others and len(op.pattern) > 1 else _placed(then, ports, op.pattern) + others


def _placed(own: Sequence[Move], ports: Sequence[int], pattern: str = "") -> tuple[Move, ...]:
    """The moves that do anything, on other ports, and under controls on the first ports."""
    above = tuple(enumerate(map(int, pattern)))
    return tuple(
        move._replace(
            controls=above + tuple((ports[port], value) for port, value in move.controls),
            targets=tuple(ports[port] for port in move.targets),
        )
        for move in own
        if move.kind != TURN or move.angle.eighths != 0
    )
