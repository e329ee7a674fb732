"""How many Toffoli gates a circuit has as it is written, found without unfolding what repeats.

CCX, CCZ, CSWAP and RCCX are one each. A gate under more controls counts what it takes with clean ancillas: a
Toffoli gate to gather each further control, and another to undo that.

>>> from catq import CCX, CSWAP, H, X
>>> toffoli_count(CCX >> CSWAP), toffoli_count(X.controlled(5)), toffoli_count(H.controlled(2))
(2, 7, 2)
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import Tape
from catq.algebra.terms.angles import pi
from catq.algebra.terms.boxes import Repeat
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import RC3X, RCCX, SWAP, Idle, P, Phase, RC3Xdg, X, Y, Z
from catq.algebra.terms.morphism import Choice, Morphism, fold
from catq.support.caching import cached_by_op

_ByControls = tuple[int, ...]
"""The count under 0, 1, 2 and 3 more controls. From 2 on, each further control adds as much as the last."""

_OWN_CONTROLS = {X: 0, Y: 0, Z: 0, P(pi): 0, SWAP: 1, RCCX: 2, RC3X: 3, RC3Xdg: 3}
"""The gates that cost what X does under that many controls."""
_NONE = (0, 0, 0, 0)


def toffoli_count(circuit: Morphism) -> int:
    return fold(circuit, partial(_counted, _toffolis))[0]


def rotation_count(circuit: Morphism) -> int:
    """The non-Clifford rotations that are no part of those Toffoli gates."""
    return fold(circuit, partial(_counted, _rotations))[0]


def _toffolis(gate: Gate) -> _ByControls:
    if gate in _OWN_CONTROLS:
        return tuple(max(0, 2 * (_OWN_CONTROLS[gate] + more) - 3) for more in range(4))
    return _NONE if gate == Idle or gate.row is Phase else (0, 0, 2, 4)


@cached_by_op
def _rotations(gate: Gate) -> _ByControls:
    if gate in _OWN_CONTROLS:
        return _NONE
    bare, controlled = (int(Tape.of(each).rotations.sum()) for each in (gate, gate.controlled(1)))
    return bare, controlled, controlled, controlled


def _counted(own: Callable[[Gate], _ByControls], node: Morphism, children: list[_ByControls]) -> _ByControls:
    if isinstance(node, Gate):
        return own(node)
    if isinstance(node, Netlist):
        times = node.uses.tolist()
    else:
        times = [node.times if isinstance(node, Repeat) else 1] * len(children)
    total = tuple(sum(n * child[more] for n, child in zip(times, children, strict=True)) for more in range(4))
    return (*total[1:], 2 * total[3] - total[2]) if isinstance(node, Choice) else total
