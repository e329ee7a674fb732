"""What a gate under controls is in terms of CX and one-qubit gates, using no other wires.

These are plain constructions from Barenco et al. (arXiv:quant-ph/9503016), quadratic in the number
of controls. The checker trusts them; the optimizer looks for cheaper ones.
"""

from __future__ import annotations

from collections.abc import Sequence

from catq.algebra.terms.angles import Angle
from catq.algebra.terms.gate import Gate, sequence
from catq.algebra.terms.gates import CCX, CX, RCCX, SX, H, P, Phase, Ry, Rz, S, Sdg, T, Tdg, X, Z
from catq.algebra.terms.morphism import Id, Morphism, Placed

_MOST_GRAY_CONTROLS = 6
"""Up to here a Gray code's 2^k CX gates are fewer than the 24k - 72 of the linear construction."""

_CCZ = [
    *(CX.on(1, 2), Tdg.on(2), CX.on(0, 2), T.on(2), CX.on(1, 2), Tdg.on(2), CX.on(0, 2), T.on(1), T.on(2)),
    *(CX.on(0, 1), T.on(0), Tdg.on(1), CX.on(0, 1)),
]


def controlled_definition(pattern: str, gate: Gate) -> Morphism | None:
    """`gate.controlled(pattern)` in terms of simpler gates. None for CX."""
    count, width = len(pattern), len(pattern) + len(gate.dom)
    if "0" in pattern:
        flips = [X.on(wire) for wire, value in enumerate(pattern) if value == "0"]
        return sequence(width, [*flips, gate.controlled(count).on(*range(width)), *flips])
    if gate.row is Phase and count > _MOST_GRAY_CONTROLS:
        return sequence(width, _phase_in_steps(count, gate.angles[0]))
    if gate.row is Phase:
        return P(gate.angles[0]).controlled(count - 1)
    if parts := gate.conjugation:
        around = Id(count) @ parts[0]
        return around >> parts[1].controlled(count) >> around.dagger()
    if len(gate.dom) > 1 and gate.definition is not None:
        return gate.definition.controlled(count)
    return None if (count, gate) == (1, X) else sequence(width, _one_qubit(count, gate))


def _phase_in_steps(count: int, angle: Angle) -> list[Placed]:
    """All the halvings in one list. Nested, each would hold a copy of the rest, which takes cubic memory."""
    steps = []
    for wires in range(count, _MOST_GRAY_CONTROLS, -1):
        steps.append(Rz(angle).controlled(wires - 1).on(*range(wires)))
        angle /= 2
    return [*steps, Phase(angle).controlled(_MOST_GRAY_CONTROLS).on(*range(_MOST_GRAY_CONTROLS))]


def _one_qubit(count: int, gate: Gate) -> list[Placed]:
    controls, target = range(count), count

    def under(body: Morphism) -> Placed:
        return body.controlled(count).on(*controls, target)

    if gate in (X, SX):
        return [H.on(target), under(Z if gate == X else S), H.on(target)]
    if gate == H:
        return [*(g.on(target) for g in (S, H, T)), under(X), *(g.on(target) for g in (Tdg, H, Sdg))]
    theta, phi, lam, gamma = gate.euler
    left_over = gamma + (phi + lam) / 2
    on_controls = [Phase(left_over).controlled(count).on(*controls)] if left_over.eighths != 0 else []
    if theta:
        first, middle = Rz((lam - phi) / 2), Rz(-(lam + phi) / 2) >> Ry(-theta / 2)
        last = Ry(theta / 2) >> Rz(phi)
        return [first.on(target), under(X), middle.on(target), under(X), last.on(target), *on_controls]
    if not gamma and (phi + lam).eighths == 4 and count <= 2:
        return _CCZ if count == 2 else [H.on(1), CX.on(0, 1), H.on(1)]
    return [*(_controlled_rz(count, phi + lam) if phi + lam else []), *on_controls]


def _controlled_rz(count: int, angle: Angle) -> list[Placed]:
    target, steps = count, []
    if count <= _MOST_GRAY_CONTROLS:
        turns = Rz(angle / 2**count).on(target), Rz(-angle / 2**count).on(target)
        for step in range(1, 2**count + 1):
            changed = min((step & -step).bit_length(), count) - 1
            steps += [turns[1 - step % 2], CX.on(changed, target)]
        return steps
    upper, lower = range(count // 2), range(count // 2, count)
    steps += [Rz(angle / 4).on(target), *_borrowing_x(upper, target, lower[: len(upper) - 2])]
    steps += [Rz(-angle / 4).on(target), *_borrowing_x(lower, target, upper[: len(lower) - 2])]
    return steps * 2


def _borrowing_x(controls: Sequence[int], target: int, borrowed: Sequence[int]) -> list[Placed]:
    """X under three or more controls, with two wires fewer than that borrowed in any state (Lemma 7.2).

    The ladder is its own inverse and leaves the target alone, so its relative phases cancel.
    """
    down = [RCCX.on(controls[i + 1], borrowed[i - 1], borrowed[i]) for i in range(len(borrowed) - 1, 0, -1)]
    ladder = [*down, RCCX.on(controls[0], controls[1], borrowed[0]), *reversed(down)]
    return [CCX.on(controls[-1], borrowed[-1], target), *ladder] * 2
