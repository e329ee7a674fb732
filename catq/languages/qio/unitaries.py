"""Unitaries on named qubits, and the side conditions that make them unitary, checked as they are built."""

from __future__ import annotations

import inspect
import itertools
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from catq.algebra.terms.angles import AngleLike
from catq.algebra.terms.effects import AssertZero, Heap
from catq.algebra.terms.gates import SWAP, H, P, X, rotation
from catq.algebra.terms.morphism import Id, Morphism
from catq.formats import as_morphism
from catq.languages.qio.data import Qubit, allocate, distinct, numbered, value_of, violation
from catq.semantics.sparse import to_distribution
from catq.support.errors import CatqError
from catq.support.limits import require
from catq.synthesis.partial import is_total
from catq.synthesis.workspace import Routine, Workspace

_WIDEST_CONDITION = 16

Step = tuple[Routine, tuple[Qubit, ...]]


class U:
    """A unitary on named qubits. `u >> v` is u, then v. `U()` does nothing, and `U(parts)` is the parts in turn."""

    def __init__(self, parts: Iterable[U] = ()) -> None:
        self._parts: tuple[U | Step, ...] = tuple(map(checked, parts))

    def __rshift__(self, other: U) -> U:
        return U([self, other])

    def dagger(self) -> U:
        """The inverse."""
        return U(step(routine.dagger(), qubits) for routine, qubits in reversed(steps(self)))

    @cached_property
    def qubits(self) -> tuple[Qubit, ...]:
        """The qubits that it uses, in the order of their first use."""
        return tuple(dict.fromkeys(qubit for _, qubits in steps(self) for qubit in qubits))

    def circuit(self, *data: Any) -> Morphism:
        """The circuit whose wires are the qubits of `data`, or by default `qubits`."""
        return _routine(self, distinct(data) if data else self.qubits).circuit

    def __repr__(self) -> str:
        return f"<U on {', '.join(map(repr, self.qubits)) or 'no qubits'}>"


def checked(u: object) -> U:
    if not isinstance(u, U):
        raise violation(f"expected a unitary on named qubits, such as unot(q), gate(H, q) or U(), not {u!r}")
    return u


def step(routine: Routine, qubits: Sequence[Qubit]) -> U:
    """A routine that is known to give its ancillas back, on some qubits."""
    if routine.width != len(qubits):
        raise violation(f"the circuit takes {routine.width} qubits, and is given {len(qubits)}")
    u = U()
    u._parts = ((routine, tuple(qubits)),)
    return u


def steps(u: U) -> list[Step]:
    found, pending = [], list(reversed(u._parts))
    while pending:
        if isinstance(part := pending.pop(), U):
            pending += reversed(part._parts)
        else:
            found.append(part)
    return found


def _routine(u: U, qubits: Sequence[Qubit]) -> Routine:
    line, parts = {qubit: place for place, qubit in enumerate(qubits)}, steps(u)
    if missing := [qubit for qubit in u.qubits if qubit not in line]:
        raise violation(f"the unitary also uses the qubit {missing[0]}")
    if not parts:
        return Routine(Id(len(qubits)))
    if len(parts) == 1 and parts[0][1] == tuple(qubits):
        return parts[0][0]
    space = Workspace(len(qubits))
    for routine, used in parts:
        space.add(routine, *(line[qubit] for qubit in used))
    return space.finish()


def gate(circuit: Any, *data: Any) -> U:
    """Any circuit with no garbage, on the qubits of `data` in order. Wires that it borrows must come back clean."""
    circuit, qubits = as_morphism(circuit), distinct(data)
    try:
        routine = Routine.of(circuit)
    except CatqError as error:
        raise violation(str(error)) from None
    u = step(routine, qubits)
    if routine.ancillas:
        _require_total(circuit, qubits, "the circuit does not give back the wires that it borrows as 0")
    return u


def rot(qubit: Qubit, matrix: Any) -> U:
    """A one-qubit gate: a circuit such as `H`, a 2 by 2 matrix, or a function from row and column to an entry."""
    if isinstance(matrix, Morphism | os.PathLike) or hasattr(matrix, "definition") or hasattr(matrix, "qubits"):
        return gate(matrix, qubit)
    if callable(matrix):
        matrix = [[matrix(row, column) for column in (False, True)] for row in (False, True)]
    try:
        exact = X if np.array_equal(matrix, [[0, 1], [1, 0]]) else rotation(matrix)
    except CatqError as error:
        raise _not_unitary(qubit, matrix) or violation(str(error)) from None
    return gate(exact, qubit)


def _not_unitary(qubit: Qubit, matrix: Any) -> CatqError | None:
    """The error that shows the state whose length changes most, if this is a 2 by 2 matrix at all."""
    try:
        _, lengths, states = np.linalg.svd(np.asarray(matrix, dtype=complex))
    except (TypeError, ValueError):
        return None
    if np.shape(matrix) != (2, 2) or not np.isfinite(lengths).all():
        return None
    worst = int(np.abs(lengths - 1).argmax())
    state = states[worst].conj()
    state = np.real_if_close(state * np.exp(-1j * np.angle(state[np.abs(state).argmax()])))
    shown = " + ".join(f"{entry:.4g}|{value}>" for value, entry in enumerate(state) if abs(entry) > 1e-9)
    cause = f"the rotation is not unitary: it takes {qubit} = {shown} to a state of length {lengths[worst]:.10g}"
    return violation(cause, {str(qubit): tuple(state.tolist())})


def unot(qubit: Qubit) -> U:
    """The X gate on a qubit."""
    return step(Routine(X), distinct(qubit))


def uhad(data: Any) -> U:
    """H on every qubit of the data."""
    return U(step(Routine(H), [qubit]) for qubit in distinct(data))


def uphase(qubit: Qubit, angle: AngleLike) -> U:
    """Multiply |1⟩ by exp(i angle), with the angle in radians."""
    return step(Routine(P(angle)), distinct(qubit))


def swap(first: Any, second: Any) -> U:
    """Exchange two qubits, or two pieces of data with as many qubits."""
    left, right = distinct(first), distinct(second)
    if len(left) != len(right):
        raise violation(f"cannot swap {len(left)} qubits with {len(right)}")
    distinct((first, second))
    return U(step(Routine(SWAP), pair) for pair in zip(left, right, strict=True))


def urev(u: U) -> U:
    """The inverse of a unitary."""
    return checked(u).dagger()


def cond(control: Any, branch: Callable[[Any], U | None]) -> U:
    """Run `branch(value)` where the quantum data `control` has that value. A branch must leave the control as it is."""
    controls = distinct(control)
    require(len(controls), _WIDEST_CONDITION, "qubits in the control of `cond`, which tries every value")
    cases = []
    for bits in itertools.product((False, True), repeat=len(controls)):
        u = branch(value_of(control, bits))
        cases.append(_sparing(U() if u is None else checked(u), dict(zip(controls, bits, strict=True))))
    for qubit in reversed(controls):
        cases = [_choice(qubit, then, otherwise) for otherwise, then in zip(cases[::2], cases[1::2], strict=True)]
    return cases[0]


def if_q(control: Any, u: U) -> U:
    """Run u where every qubit of `control` is 1."""
    controls = distinct(control)
    u = _sparing(checked(u), dict.fromkeys(controls, True))
    for qubit in reversed(controls):
        u = _choice(qubit, u, U())
    return u


def _choice(control: Qubit, then: U, otherwise: U) -> U:
    if steps(then) == steps(otherwise):
        return then
    qubits = (then >> otherwise).qubits
    one, zero = _routine(then, qubits), _routine(otherwise, qubits)
    ancillas = max(one.ancillas, zero.ancillas)
    return step(Routine(one.padded(ancillas) | zero.padded(ancillas), ancillas), [control, *qubits])


def _sparing(u: U, controls: Mapping[Qubit, bool]) -> U:
    """A branch that does not name its controls. Where it does, ancillas with their values stand in for them."""
    used = {qubit: controls[qubit] for qubit in u.qubits if qubit in controls}
    names = ", ".join(map(repr, used))
    return _bind(used, u, f"the branch changes its control {names}", controls) if used else u


def ulet(value: Any, body: Callable[[Any], U], bits: int | None = None) -> U:
    """Lend `body` new quantum data that holds `value`. It is proved to give the data back with that value."""
    name = _parameter(body)
    data, held = allocate(value, bits, numbered(name))
    return _bind(held, checked(body(data)), f"ulet does not restore {name} to {value!r}", {})


def _parameter(function: Callable[..., Any]) -> str:
    try:
        return next(iter(inspect.signature(function).parameters), "ancilla")
    except ValueError:
        return "ancilla"


def _bind(held: Mapping[Qubit, bool], u: U, complaint: str, known: Mapping[Qubit, bool]) -> U:
    """Turn some qubits of u into ancillas that begin and end with the values `held`."""
    free = [qubit for qubit in u.qubits if qubit not in held]
    setting = U(unot(qubit) for qubit, value in held.items() if value)
    inner = _routine(setting >> u >> setting, [*free, *held])
    own = Id(len(free))
    _require_total(own @ Heap(len(held)) >> inner.circuit >> own @ AssertZero(len(held)), free, complaint, known)
    return step(Routine(inner.core, inner.ancillas + len(held)), free)


_is_total = lru_cache(1024)(is_total)


def _require_total(
    circuit: Morphism, qubits: Sequence[Qubit], complaint: str, known: Mapping[Qubit, bool] | None = None
) -> None:
    verdict = _is_total(circuit)
    if verdict.status == "equal":
        return
    if (found := verdict.counterexample) is None:
        raise violation(f"cannot rule out that {complaint}: neither a proof nor a counterexample was found")
    if not found.prepare.is_classical or found.values or found.boxes:
        raise violation(f"{complaint}: for the qubits {', '.join(map(repr, qubits))}, {found}")
    (bits,) = to_distribution(found.prepare)
    values = {**(known or {}), **{qubit: digit == "1" for qubit, digit in zip(qubits, bits, strict=True)}}
    shown = ", ".join(f"{qubit}={value:d}" for qubit, value in values.items())
    raise violation(complaint + (f" on the input {shown}" if shown else ""), {q.name: v for q, v in values.items()})
