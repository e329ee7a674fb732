"""All of OpenQASM 2, through Qiskit's parser. What a file would cost is added up before that parser sees it."""

from __future__ import annotations

import bisect
import re
from typing import Any, NamedTuple

from qiskit import qasm2
from qiskit.circuit import Delay, library
from qiskit.exceptions import QiskitError

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.gate import Row
from catq.formats.qasm import extended
from catq.formats.qasm.angles import MULTIPLE_OF_PI, multiple_of_pi
from catq.formats.qasm.gates import KNOWN
from catq.formats.qasm.source import DELAYS, Source
from catq.formats.qiskit.reader import Reader, read_circuit
from catq.support.errors import CatqError, InputError, LimitError
from catq.support.limits import MAX_BROADCAST, MAX_DEFINITIONS, MAX_GATES, MAX_NESTING, MAX_WIRES, require

_STATEMENT = re.compile(r"\s*+((?:if\s*\(\s*(\w*+)[^(){};]*+\)\s*)?(\w*+)([^{};]*+)(?:\{([^{}]*+)\}?|[;}]|\Z))")
_DECLARED = re.compile(r"\s*(\w+)\s*(?:\[\s*([0-9]+)|(\(\s*\w))?")
_WHOLE_REGISTER = re.compile(r"(?<!\w)([a-z]\w*+)\s*+(?:,|->|\Z)")
_LONG_INTEGER = re.compile(r"(?:\[|OPENQASM|==(?=\s*+[0-9]{4000}))\s*+(?:[0-9]++\.)?([0-9]{19,})")
_PLACE = re.compile(r"<input>:(\d+),(\d+): (.*)", re.DOTALL)
_FAILURES = (QiskitError, ArithmeticError, ValueError)
_MOST_BISECTED = 50_000


def read(text: str, name: str | None) -> Netlist:
    source = Source(text, name, 2)
    source.text = extended.without_repeats(source.text)
    if extended.is_extended(source):
        from catq.formats.qasm import full3

        source.text = extended.in_version_3(source)
        return full3.read_source(source)
    survey = _Survey(source)
    try:
        return _parsed(source.text, survey)
    except LimitError:
        raise
    except _FAILURES as error:
        cause = error.message if isinstance(error, QiskitError) else str(error)
    if place := _PLACE.match(cause):
        raise source.error(survey.explained(place[3]), int(place[1]), int(place[2]) + 1)
    raise source.error(cause, _first_bad_line(source.text, survey))


def _parsed(text: str, survey: _Survey) -> Netlist:
    circuit = qasm2.loads(
        text, include_path=(), custom_instructions=survey.library(), custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL
    )
    return read_circuit(circuit, _FileReader(text))


def _first_bad_line(text: str, survey: _Survey) -> int | None:
    """Found by bisection, because a bad angle shows up in an instruction, which does not know its line."""

    def fails(end: int) -> bool:
        try:
            _parsed(text[:end], survey)
        except _FAILURES:
            return True
        return False

    ends = [statement.end(1) for statement in _STATEMENT.finditer(text)]
    if len(ends) > _MOST_BISECTED or (first := bisect.bisect_left(ends, True, key=fails)) == len(ends):
        return None
    return text.count("\n", 0, ends[first]) + 1


class _FileReader(Reader):
    """In one file a name is one gate, and a float that was written as a multiple of π is that multiple."""

    def __init__(self, text: str) -> None:
        super().__init__(MAX_DEFINITIONS + len(text) // 4)
        written = set(re.findall(r"[(,]\s*+([-0-9*]{0,33}pi[/0-9]{0,32})\s*+(?=[,)])", text))
        self._exact = dict(multiple_of_pi(m) for text in sorted(written) if (m := MULTIPLE_OF_PI.fullmatch(text)))

    def angle(self, value: Any) -> Angle:
        return self._exact.get(value) or super().angle(value)

    def identity(self, operation: Any) -> Any:
        return type(operation), operation.name, *map(self.angle, operation.params)


class _Cost(NamedTuple):
    size: int
    depth: int
    takes_angles: bool


class _Survey:
    """Counts wires, and gates once registers and definitions are expanded. It leaves syntax to the parser."""

    def __init__(self, source: Source) -> None:
        self._registers: dict[str, int] = {}
        self._gates: dict[str, _Cost] = {}
        self._known: set[str] = set()
        self._wires = self._total = self._spread = 0
        self._delays: set[str] = set()
        if number := _LONG_INTEGER.search(source.text):
            raise source.error_at("this number is too large", number.start(1), LimitError)
        for statement in _STATEMENT.finditer(source.text):
            try:
                self._count(*statement.groups("")[1:])
            except CatqError as error:
                kind = LimitError if isinstance(error, LimitError) else InputError
                raise source.error_at(str(error), statement.start(1), kind) from None

    def library(self) -> list[qasm2.CustomInstruction]:
        """The known gates that the file uses and does not define. Qiskit would let them override its definitions."""
        names = sorted(self._known.difference(self._gates, self._registers, ("U", "CX")))
        delays = [_delay(name, unit, name not in self._gates) for unit, name in DELAYS.items() if name in self._delays]
        return [_instruction(name) for name in names] + delays

    def explained(self, cause: str) -> str:
        if "is not defined in this scope" not in cause:
            return cause
        shown = ", ".join(map(repr, list(self._registers)[:8])) + ", ..." * (len(self._registers) > 8)
        return f"{cause}; this file declares {f'the registers {shown}' if shown else 'no register'}"

    def _count(self, tested: str, keyword: str, rest: str, body: str) -> None:
        if keyword in ("qreg", "creg", "gate", "opaque") and (declared := _DECLARED.match(rest)):
            name = declared[1]
            if keyword.endswith("reg"):
                self._registers[name] = int(declared[2] or 0)
                self._wires += self._registers[name]
                require(self._wires, MAX_WIRES, "wires")
                return
            called = [self._call(*call) for call in re.findall(r"(?:\A|;)\s*+(\w+)([^;]*)", body)]
            depth = 1 + max((cost.depth for cost in called), default=0)
            require(depth, MAX_NESTING, "levels of nesting")
            self._gates[name] = _Cost(max(1, sum(cost.size for cost in called)), depth, bool(declared[3]))
            if keyword == "opaque" and re.fullmatch(r"\s*delay\w*\s*\(\s*\w+\s*\)\s*\w+\s*", rest):
                self._delays.add(name)
        elif keyword:
            width = max((self._registers.get(name, 1) for name in _WHOLE_REGISTER.findall(rest)), default=1)
            self._spread += width * (width > 1)
            require(self._spread, MAX_BROADCAST, "operands in statements on whole registers")
            self._total += width * (self._call(keyword, rest).size + self._registers.get(tested, 0))
            require(self._total, MAX_GATES, "gates after expansion")

    def _call(self, name: str, rest: str) -> _Cost:
        """Qiskit's parser counts a gate's angles only if it has brackets, so their absence is caught here."""
        if (cost := self._gates.get(name)) is None:
            cost = _Cost(1, 0, name == "delay" or (name in KNOWN and KNOWN[name].angles > 0))
            self._delays.update([name] if name == "delay" else [])
            self._known.update([name] if name in KNOWN else [])
        if cost.takes_angles and "(" not in rest:
            raise CatqError(f"{name!r} takes angles in brackets, and has none")
        return cost


def _delay(name: str, unit: str, builtin: bool) -> qasm2.CustomInstruction:
    return qasm2.CustomInstruction(name, 1, 1, lambda t: Delay(int(t) if t % 1 == 0 else t, unit), builtin=builtin)


def _instruction(name: str) -> qasm2.CustomInstruction:
    make, angles, qubits = KNOWN[name]
    if isinstance(make, Row):
        constructor = library.get_standard_gate_name_mapping()[make.qiskit].base_class
    else:
        constructor = {"c3x": library.C3XGate, "c4x": library.C4XGate, "u0": lambda _: library.IGate()}[name]
    return qasm2.CustomInstruction(name, angles, qubits, constructor, builtin=True)
