"""One spelling for conditionals, since files regroup them: OpenQASM 2 has an `if` for each gate, and no `else`.

A branch is its gates one by one, each under the same test, as long as no gate but the last overwrites a tested bit.
Which branch runs is known classically, so the phase of a branch cannot be seen.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.expansion import flatten
from catq.algebra.netlists.lowering import to_gates
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.effects import If
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Id, Morphism, Placed, as_controlled, walk
from catq.algebra.terms.objects import Ty

_MOST_CASES = 64
_ROUNDING = 2e-12
"""More than a file moves an angle by, for each radian and one more."""


class _Guarded(NamedTuple):
    test: dict[int, str]
    op: Morphism
    lines: Sequence[int]
    error: float = 0.0


def has_conditional(circuit: Morphism) -> bool:
    return any(isinstance(node, If) for node in walk(circuit))


def gate_by_gate(circuit: Morphism) -> tuple[Netlist, float]:
    """The same channel with one basic gate in each conditional, and a bound on what rounding its angles changed."""
    flat, gates, error = flatten(circuit), list[Placed](), 0.0
    frame = flat.frame
    for op, lines in flat.gates():
        parts = list(_guarded(op, lines, {})) if isinstance(op, If) else [_Guarded({}, op, lines)]
        tested = {line for part in parts for line in part.test}
        if not all(tested.isdisjoint(part.lines) for part in parts[:-1]):
            parts = [_Guarded({}, op, lines)]
        gates += [_placed(part, frame.lines) for part in parts]
        error += sum(part.error for part in parts)
    return Netlist(frame.lines, gates, inputs=frame.inputs, outputs=frame.outputs, zeros=frame.zeros), error


def _guarded(op: Morphism, lines: Sequence[int], test: dict[int, str]) -> Iterator[_Guarded]:
    """What an op of a flat netlist does where `test` holds. The cases of a conditional exclude each other."""
    if not isinstance(op, If):
        yield from _basic(op, lines, test)
        return
    wanted, inner = dict(zip(lines, op.pattern, strict=False)), lines[len(lines) - len(op.then.dom) :]
    count = 0 if isinstance(op.otherwise, Id) else 2 ** len(wanted)
    if count > _MOST_CASES or not test.keys().isdisjoint(wanted):
        yield _Guarded(test, op, lines)
        return
    others = ({line: str(value >> at & 1) for at, line in enumerate(sorted(wanted))} for value in range(count))
    for case, branch in [(wanted, op.then), *((case, op.otherwise) for case in others if case != wanted)]:
        for gate, own in to_netlist(branch).gates():  # `flatten` leaves a branch with its wires in place.
            yield from _guarded(gate, [inner[line] for line in own], test | case)


def _basic(op: Morphism, lines: Sequence[int], test: dict[int, str]) -> Iterator[_Guarded]:
    """An op with its angles as a file holds them, in CX and one-qubit gates. A barrier is an identity."""
    (pattern, body), error = as_controlled(op), 0.0
    if isinstance(body, Gate):
        error = sum(_ROUNDING * (1 + abs(float(a.radians))) for a in body.angles if a.rounded() != a)
        op = Gate(body.row, *(angle.rounded() for angle in body.angles)).controlled(pattern)
    if (basic := to_gates(op)).frame.is_plain:
        for gate, own in basic.gates():
            if not isinstance(gate, Barrier):
                yield _Guarded(test, gate, [lines[line] for line in own], error)
    else:
        yield _Guarded(test, op, lines, error)


def _placed(part: _Guarded, kinds: Ty) -> Placed:
    if not part.test:
        return part.op.on(*part.lines)
    tested, inclusive = sorted(part.test), not part.test.keys().isdisjoint(part.lines)
    lines = tested + [line for line in part.lines if line not in tested]
    inner = lines if inclusive else lines[len(tested) :]
    branch = Netlist(kinds.pick(inner), [part.op.on(*map(inner.index, part.lines))])
    return If(branch, None, "".join(part.test[line] for line in tested), inclusive).on(*lines)
