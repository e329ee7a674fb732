"""What has no meaning in catq: `extern`, calibrations, stretches and pragmas. Each becomes a fence with its text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from openqasm3 import ast, dumps

from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Delay
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import Ty
from catq.formats.programs.program import in_order, kinds
from catq.formats.programs.verbatim import Verbatim, pragma
from catq.formats.qasm.angles import angle_text
from catq.formats.qasm.language.reading import Reading
from catq.formats.qasm.language.timing import Duration, Elastic, elastic
from catq.formats.qasm.language.variables import Bits, Place, Qubits, Type, Variable
from catq.formats.qasm.language.words import Word
from catq.formats.qasm.syntax3 import descendants
from catq.support.errors import CatqError

_KEYWORDS = {ast.ExternDeclaration: "extern", ast.CalibrationDefinition: "defcal", ast.CalibrationStatement: "cal"}
_KEYWORDS[ast.CalibrationGrammarDeclaration] = "defcalgrammar"
DECLARATIONS = tuple(_KEYWORDS)
_Piece = str | Sequence[int]


class Fences:
    """One that may act on anything spans all the file's `qubits`, which are known only once it has been read."""

    def __init__(self, reading: Reading, qubits: int | None) -> None:
        self._reading, self._values, self._memory, self._qubits = reading, reading.values, reading.memory, qubits
        self.narrowest: int | None = None
        """The fewest qubits that were taken for all."""
        self.externs: dict[str, Any] = {}
        self.calibrated: dict[str, Any] = {}
        self._constants: dict[str, Any] = {}
        self._stretches: set[str] = set()

    def remember(self, name: str, declaration: Any) -> None:
        """Text that is kept may name this constant, so it must then be kept too."""
        if self._reading.scopes.is_global:
            self._constants[name] = declaration

    def _needed(self, text: str) -> list[str]:
        words, needed = set(re.findall(r"\w+", text)), []
        for name in reversed(self._constants):
            if name in words:
                needed.append(dumps(self._constants[name]).strip())
                words.update(re.findall(r"\w+", needed[-1]))
        self._values.spend(len(self._constants) + len(text) // 100)
        return needed[::-1]

    def _all_qubits(self) -> range:
        count = self._memory.declared.qubits if self._qubits is None else self._qubits
        self.narrowest = count if self.narrowest is None else self.narrowest
        self._values.spend(count // 8)
        return range(count)

    def pragma(self, text: str) -> None:
        if qubits := self._all_qubits():
            self._reading.program.add(pragma(" ".join(text.split()), len(qubits)), qubits)

    def declaration(self, node: Any) -> None:
        if isinstance(node, ast.ExternDeclaration):
            if node.name.name in self._reading.changing:
                raise CatqError(f"the subroutine {node.name.name!r} is already defined")
            self.externs[node.name.name], self._reading.changing[node.name.name] = node, []
        elif isinstance(node, ast.CalibrationDefinition):
            self.calibrated[node.name.name] = node
        text = dumps(node).strip()
        self._add(_KEYWORDS[type(node)], [text], self._needed(text), self._all_qubits())

    def _add(self, name: str, pieces: Sequence[_Piece], needed: Sequence[str], qubits: Sequence[int] = ()) -> None:
        wires = in_order({*qubits, *(wire for piece in pieces if not isinstance(piece, str) for wire in piece)})
        port = {wire: at for at, wire in enumerate(wires)}
        own = [piece if isinstance(piece, str) else [port[wire] for wire in piece] for piece in pieces]
        self._reading.program.add(Verbatim(own, needed).op(name, kinds(wires)), wires)

    def extern(self, node: Any, target: Place | None = None) -> Any:
        """A call. Gives the place of its result, which is `target` if that has the right type."""
        name, declared = node.name.name, self.externs[node.name.name]
        if len(node.arguments) != len(declared.arguments):
            raise CatqError(f"{name!r} takes {len(declared.arguments)} argument(s), not {len(node.arguments)}")
        pieces: list[_Piece] = []
        for formal, argument in zip(declared.arguments, node.arguments, strict=True):
            pieces += [", "] * bool(pieces) + [self._argument(argument, self._values.type(formal.type))]
        self._memory.calls += 1
        result, head = self._result(name, declared.return_type, target)
        self._add(name, [*head, f"{name}(", *pieces, ");"], [], self._all_qubits())
        return result

    def _result(self, name: str, node: Any, target: Place | None) -> tuple[Place | None, list[_Piece]]:
        if node is None:
            return None, []
        if not (kind := self._values.type(node)).has_bits:
            raise CatqError(f"catq cannot represent the `{kind.kind}` that {name!r} returns")
        if target is None or (target.type.kind, max(1, target.type.width)) != (kind.kind, max(1, kind.width)):
            target = self._memory.variable(f"{name}_result", kind)
        return target, [self._memory.overwritten(target), " = "]

    def _argument(self, node: Any, kind: Type) -> _Piece:
        """A known value is written out. A measured one is named by its bits, which must have the right type."""
        found = self._values.place(node, to_read=True)
        value = self._values.cast(self._values.content(found), kind)
        if isinstance(value, Word) and not value.is_known:
            fits = isinstance(found, Variable | Bits) and found.type.kind == kind.kind
            fits = fits and max(1, found.type.width) == max(1, kind.width)
            return self._memory.wires(found if fits else self._reading.variable("argument", kind, value))
        return self._text(value)

    def _text(self, value: Any) -> str:
        if isinstance(value, Word) and value.kind == "bit" and value.is_known:
            return f'"{value.number:0{value.width}b}"'
        if isinstance(value, Duration):
            return elastic(value).text
        if isinstance(real := self._values.real(value), Angle) and real.terms:
            raise CatqError("catq cannot give an input or a measured angle to an `extern` or a calibrated gate")
        return angle_text(real) if isinstance(real, Angle) else repr(real).lower()

    def gate(self, node: Any, target: Place | None = None) -> Any:
        """A call of a gate that has a `defcal`. The device runs that, so catq must not assume what it does."""
        name = node.name.name
        if name not in self.calibrated or getattr(node, "modifiers", None):
            raise CatqError(f"{name!r} needs a `defcal` here, and can have no modifier if it has one")
        arguments = ", ".join(self._text(self._values.value(argument)) for argument in node.arguments)
        head, operands = (
            f"{name}({arguments}) " if arguments else f"{name} ",
            list(map(self._reading.operand, node.qubits)),
        )
        if isinstance(node, ast.QuantumGate):
            pieces = [piece for at in range(len(operands)) for piece in (", " if at else head, [at])]
            op = Verbatim([*pieces, ";"]).op(name, Ty.of(len(operands)))
            self._reading.program.broadcast(self._reading.program.number(op), operands)
            return None
        result, first = self._result(name, self.calibrated[name].return_type, target)
        listed = [[operand] if isinstance(operand, int) else list(operand) for operand in operands]
        self._add(name, [*first, *(p for at, each in enumerate(listed) for p in (", " if at else head, each)), ";"], [])
        return result

    def stretch(self, name: str, node: Any) -> Elastic:
        """Each declaration makes a stretch of its own, though its statement may be read many times."""
        own = name if name not in self._stretches else f"{name}_{len(self._stretches)}"
        while own in self._stretches or (own != name and own in self._reading.source.text):
            own += "_"
        self._stretches.add(own)
        if node is None:
            return Elastic(own, (f"stretch {own};",))
        value = elastic(self._values.duration(node))
        return Elastic(own, (*value.declarations, f"stretch {own} = {value.text};"))

    def duration_of(self, node: Any) -> Elastic:
        names = self._reading.scopes.names
        for inner in descendants(node):
            found = names.get(inner.name) if isinstance(inner, ast.Identifier) else None
            is_register = isinstance(found, Qubits) and self._memory.declared.has(inner.name)
            if not (found is None or is_register or inner.name.startswith("$") or inner.name in self._constants):
                raise CatqError(f"`durationof` can name only constants and declared qubits, and not {inner.name!r}")
        text = " ".join(dumps(node).split())
        return Elastic(text, tuple(self._needed(text)))

    def delay(self, node: Any) -> Morphism:
        if isinstance(duration := self._values.duration(node), Duration):
            return Delay(duration.length, duration.unit)
        return Verbatim([f"delay[{duration.text}] ", [0], ";"], duration.declarations).op("delay", Ty.of(1))

    def box_duration(self, node: Any) -> str:
        """A box keeps only the text, so a stretch in it can have no value of its own."""
        duration = elastic(self._values.duration(node))
        if not all(re.fullmatch(r"stretch \w+;", each) for each in duration.declarations):
            raise CatqError("the duration of a box can name only stretches that are declared with no value")
        return duration.text
