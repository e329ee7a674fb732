"""Circuits to and from PyZX, and PyZX's simplification with every angle kept exactly.

PyZX counts phases in half turns and has no global phase.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from numbers import Real
from typing import Any

from catq.algebra.netlists import tape
from catq.algebra.netlists.conversion import Builder
from catq.algebra.netlists.lowering import to_gates
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import Tape
from catq.algebra.terms import gates
from catq.algebra.terms.angles import ZERO, Angle, pi, symbol
from catq.algebra.terms.morphism import Morphism
from catq.formats.registry import as_morphism
from catq.support.errors import CatqError

_PI = Fraction(math.pi)
_SIMPLEST_FLOAT = 2**40
"""A phase with a larger denominator is read as radians."""


def to_pyzx(circuit: Any) -> Any:
    """A unitary circuit as a `pyzx.Circuit`, up to its global phase. A symbol becomes a variable of its name."""
    return _written(_unitary_tape(as_morphism(circuit)), _phase_of)


def from_pyzx(source: Any) -> Netlist:
    """A unitary `pyzx.Circuit` as a morphism, up to its global phase. A graph is first simplified and extracted."""
    import pyzx

    if isinstance(source, pyzx.graph.base.BaseGraph):
        try:
            source = _extracted(source.copy())
        except Exception as error:  # PyZX raises plain exceptions.
            raise CatqError(f"PyZX cannot extract a circuit from this graph: {error}") from None
    if not isinstance(source, pyzx.Circuit):
        raise CatqError(f"from_pyzx takes a PyZX circuit or graph, not {type(source).__name__}")
    return _read(source, _angle_of)


def simplified(circuit: Morphism, teleport: bool = False) -> Netlist:
    """What `full_reduce` and extraction, or else phase teleportation, make of a unitary circuit.

    The result is lowered and plain. It is right only up to its global phase, and nothing has checked it.
    """
    import pyzx

    source = _unitary_tape(circuit)
    code = _ExactPhases(source)
    graph = _written(source, code.phase).to_graph()
    try:
        result = pyzx.Circuit.from_graph(pyzx.teleport_reduce(graph)) if teleport else _extracted(graph)
    except Exception as error:  # PyZX raises plain exceptions.
        raise CatqError(f"PyZX could not simplify the circuit: {error}") from None
    return Tape.of(_read(result, code.angle)).to_netlist(clifford_t=len(source.angles) == len(tape.EIGHTHS))


def _extracted(graph: Any) -> Any:
    import pyzx

    pyzx.full_reduce(graph)
    return pyzx.extract_circuit(graph)


class _ExactPhases:
    """An exact, additive code for angles as fractions, which is all that PyZX's rewrites need.

    Over a common denominator, an angle is a whole number each of π, of radians, and of every symbol. Those are the
    digits of its phase, in a base so large that no sum of the circuit's angles carries. So a phase is Clifford
    just when its angle is, however small the angle's other parts are.
    """

    def __init__(self, source: Tape) -> None:
        self._symbols = sorted({name for angle in source.angles for name in angle.symbols})
        parts = [part for angle in source.angles for part in self._parts(angle)]
        self._scale = math.lcm(*(part.denominator for part in parts))
        self._base = 8 * (len(source.kind) + 1) * int(max(map(abs, parts)) * self._scale) + 1

    def _parts(self, angle: Angle) -> Sequence[Fraction]:
        terms = dict(angle.terms)
        return [angle.half_turns, angle.radians, *(terms.get(name, Fraction(0)) for name in self._symbols)]

    def phase(self, angle: Angle) -> Fraction:
        return sum((part / self._base**place for place, part in enumerate(self._parts(angle)) if part), Fraction(0))

    def angle(self, phase: Fraction) -> Angle:
        digits, rest = [], phase * self._scale
        for _ in range(2 + len(self._symbols)):
            digits.append(Fraction(round(rest), self._scale))
            rest = (rest - round(rest)) * self._base
        return Angle(digits[0], digits[1], zip(self._symbols, digits[2:], strict=True))


def _unitary_tape(circuit: Morphism) -> Tape:
    source = Tape.of(to_gates(circuit))
    if not circuit.is_unitary or not source.frame.is_plain:
        raise CatqError("only a unitary circuit can go to PyZX, and this one has bits, heap, garbage or measurements")
    if source.fences:
        raise CatqError(f"PyZX has no gate for {source.fences[0][0]}; remove it, or give it a definition")
    return source


def _written(source: Tape, phase_of: Callable[[Angle], Any]) -> Any:
    import pyzx
    from pyzx.circuit import gates as zx

    result, phases = pyzx.Circuit(source.width), [phase_of(angle) for angle in source.angles]
    fixed = {tape.H: zx.HAD, tape.X: zx.NOT, tape.SX: zx.SX}
    for kind, wire, arg in source.gates():
        if kind == tape.CX:
            result.add_gate(zx.CNOT(wire, arg))
        else:
            result.add_gate(zx.ZPhase(wire, phases[arg]) if kind == tape.P else fixed[kind](wire))
    return result


def _read(source: Any, angle_of: Callable[[Any], Angle]) -> Netlist:
    from pyzx.circuit import gates as zx

    builder = Builder(source.qubits)
    fixed = {zx.HAD: gates.H, zx.NOT: gates.X, zx.CNOT: gates.CX, zx.CZ: gates.CZ, zx.SWAP: gates.SWAP}
    fixed |= {zx.CCZ: gates.CCZ, zx.Tofolli: gates.CCX}
    pending = source.gates[::-1]
    while pending:
        gate = pending.pop()
        wires = [getattr(gate, port) for port in ("ctrl1", "ctrl2", "control", "target") if hasattr(gate, port)]
        if type(gate) in fixed:
            builder.gate(fixed[type(gate)], wires)
        elif isinstance(gate, zx.ZPhase | zx.XPhase):
            builder.add(_turn(angle_of(gate.phase), isinstance(gate, zx.XPhase)), wires)
        elif [type(part) for part in gate.to_basic_gates()] != [type(gate)]:
            pending += gate.to_basic_gates()[::-1]
        else:
            raise CatqError(f"catq reads only unitary gates from PyZX, and {gate.name} is not one")
    result = builder.finish()
    result.validate()
    return result


def _turn(angle: Angle, about_x: bool) -> Morphism:
    named = {1: gates.T, 2: gates.S, 4: gates.Z, 6: gates.Sdg, 7: gates.Tdg}
    if about_x:
        return gates.X if angle.eighths == 4 else gates.H >> _turn(angle, False) >> gates.H
    return named.get(angle.eighths or 0) or gates.P(angle.reduced())


def _phase_of(angle: Angle) -> Any:
    from pyzx.symbolic import new_var

    terms = (new_var(str(name), is_bool=False) * coefficient for name, coefficient in angle.terms)
    return sum(terms, angle.half_turns + angle.radians / _PI)


def _angle_of(phase: Any) -> Angle:
    if isinstance(phase, int | Fraction):
        simple = phase.denominator <= _SIMPLEST_FLOAT
        return pi * phase if simple else Angle(radians=Fraction(float(phase * _PI)))
    if isinstance(phase, Real):
        return Angle.of(float(phase) * math.pi)
    total = ZERO
    for coefficient, term in phase.terms:
        if not term.vars:
            total += _angle_of(coefficient)
        elif len(term.vars) == 1 and term.vars[0][1] == 1:
            total += symbol(term.vars[0][0].name) * coefficient
        else:
            raise CatqError(f"the phase {phase} is not linear in its variables")
    return total
