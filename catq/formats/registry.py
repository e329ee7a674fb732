"""The list of formats, and the functions that choose among them.

A format is a module of this package with `read(content, source)` and `write(circuit)`, and a line in `FORMATS`.
A text format has its layout in comments, which are read and written here. A binary one handles its own.
"""

from __future__ import annotations

import importlib
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.gates import Rz
from catq.algebra.terms.morphism import Morphism, Placed
from catq.formats.notes import note
from catq.formats.placement import Loaded, Placement, with_comments
from catq.support.errors import CatqError, InputError, LimitError
from catq.support.files import PathLike, decode, read_bytes, source_name, tidy, write_atomic
from catq.support.hooks import provided
from catq.support.kinds import CIRCUIT, expecting

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    signature: str = ""
    """A pattern that matches where the first statement of such a file starts."""
    magic: bytes = b""
    """How a binary file starts."""
    language: bool = False
    """Is it a language that is compiled to a circuit? Such a format is only read, and its suffix always decides."""
    comment: str = "#"
    holds_frame: bool = False
    """Is a circuit read back with its heap and garbage?"""
    gates: str | None = None
    """The set of gates to optimize for, if the format has few."""

    @property
    def module(self) -> Any:
        return provided(self.name) if self.language else importlib.import_module(f"catq.formats.{self.name}")


_VERSION_3_ONLY = r'(?:\A|[;}\n])[ \t]*+(?:include\s*"stdgates.inc"|(?:qubit|bit|input|const)[\s\[]|\w++ *+@)|\$\d'
_STATEMENT = r"(?:include|qreg|creg|gate|opaque|qubit|bit|input|const|def|int|uint|float|angle)\b(?!\s*=)|\w[^\n;]*\$\d"

FORMATS = (
    Format("qasm3", (".qasm3",), rf"OPENQASM\s+3|(?={_STATEMENT})(?s:.*?)(?:{_VERSION_3_ONLY})", comment="//"),
    Format("qasm2", (".qasm", ".qasm2"), rf"OPENQASM|{_STATEMENT}", comment="//"),
    Format("real", (".real",), r"(?i)\.(?:version|numvars|variables)\b", holds_frame=True, gates="reversible"),
    Format("tfc", (".tfc",), r"(?i)\.[vio][ \t]++[^\s,]++[ \t]*+,", gates="reversible"),
    Format("qc", (".qc",), r"(?i)\.[vio]\b"),
    Format("qpy", (".qpy",), magic=b"QISKIT"),
    Format("lq", (".lq",), r"\\|λ|let\s", language=True),
    Format("catq", (".catq",), holds_frame=True),
)
"""The first whose signature matches is taken. Failing that the suffix decides, and then it is the last."""

_PREAMBLE = re.compile(r"(?:\s++|(?://|#)[^\n]*+|/\*.*?\*/)*+", re.DOTALL)
_COMMENT = re.compile(r"//[^\n]*")


def load(path: PathLike, format: str | None = None) -> Morphism:
    """Read a circuit from a file, or from standard input for "-". The format is detected unless it is given."""
    return _bare(read(read_bytes(_path(path)), source_name(path), format)[0])


def loads(text: str | bytes, format: str | None = None) -> Morphism:
    """Read a circuit from the content of a file. Includes are looked for in the working directory."""
    if not isinstance(text, str | bytes):
        raise CatqError(f"loads takes the content of a file, not a {type(text).__name__}; for a path, use load")
    return _bare(read(text, None, format)[0])


def dump(circuit: Any, path: PathLike, format: str | None = None) -> None:
    """Write a circuit to a file, atomically, or to standard output for "-". By default the suffix gives the format."""
    write_atomic(path, _written(circuit, output_format(_path(path), format)))


def dumps(circuit: Any, format: str = "qasm2") -> str:
    """A circuit as text: "qasm2", "qasm3", "qc", "tfc", "real" or "catq"."""
    if (chosen := _named(format)).magic:
        raise CatqError(f"{chosen.name} is not text; write it to a file with dump")
    return str(_written(circuit, chosen))


def require_symbols_fit(circuit: Morphism, format: Format) -> None:
    """Refuse now, and not after a long search, a format that cannot hold this circuit's symbols."""
    for name in circuit.symbols[:1]:
        _written(Rz(name), format)


def from_qiskit(circuit: QuantumCircuit) -> Netlist:
    """A Qiskit circuit, or one instruction, with its structure, parameters, register names and global phase."""
    return cast(Netlist, _bare(_from_qiskit(circuit)))


def _from_qiskit(circuit: Any) -> Loaded:
    from catq.formats.qiskit.layouts import with_layout
    from catq.formats.qiskit.reader import read_circuit

    with _bounded_depth():
        return with_layout(read_circuit(circuit), circuit)


def _bare(loaded: Loaded) -> Morphism:
    """A morphism has no place for a layout."""
    if loaded.placement:
        note("the circuit is read on its physical qubits, and its layout is left out")
    return loaded.circuit


def to_qiskit(circuit: Any) -> QuantumCircuit:
    """The Qiskit circuit whose qubit i is wire i. Heap and garbage wires become plain qubits. A layout is kept."""
    from catq.formats.qiskit.writer import write_circuit

    with _bounded_depth():
        return write_circuit(*_to_write(circuit, holds_frame=False))


def as_morphism(circuit: Any) -> Morphism:
    """A morphism, a Qiskit circuit or the path of a file, as a morphism."""
    return circuit if isinstance(circuit, Morphism) else _bare(as_loaded(circuit))


def load_whole(path: PathLike, format: str | None = None) -> Loaded:
    """A circuit as `load` reads it, with its layout and its scratch bits."""
    return read(read_bytes(_path(path)), source_name(path), format)[0].sound(source_name(path))


def as_loaded(circuit: Any) -> Loaded:
    """The same as `as_morphism`, with the layout and the scratch bits. A result of `optimize` has them too."""
    if isinstance(circuit, Morphism):
        return Loaded(circuit)
    if isinstance(circuit, Placed):
        return Loaded(circuit.circuit)
    if isinstance(loaded := getattr(circuit, "_loaded", circuit), Loaded):
        return loaded
    if isinstance(circuit, str | os.PathLike):
        return load_whole(circuit)
    qiskit = sys.modules.get("qiskit.circuit")
    if qiskit and isinstance(circuit, qiskit.QuantumCircuit | qiskit.Operation):
        return _from_qiskit(circuit).sound(None)
    raise CatqError(f"a circuit is a catq morphism, a Qiskit circuit or a path, not a {type(circuit).__name__}")


def read(content: str | bytes, source: str | None, format: str | None = None) -> tuple[Loaded, Format]:
    """The circuit with what came with it, and the format that it was in. Every error names `source`."""
    with expecting(CIRCUIT, content, source):
        return _read(content, source, None if format is None else _named(format))


def _read(content: str | bytes, source: str | None, chosen: Format | None) -> tuple[Loaded, Format]:
    if isinstance(content, bytes) and chosen is None:
        chosen = next((f for f in FORMATS if f.magic and content.startswith(f.magic)), None)
    if chosen is None or not chosen.magic:
        content = decode(content, source) if isinstance(content, bytes) else tidy(content)
        chosen = chosen or _detected(content, source)
    if bool(chosen.magic) != isinstance(content, bytes):
        raise InputError(f"this is text, and {chosen.name} is a binary format", source)
    try:
        with _bounded_depth():
            found = chosen.module.read(content, source)
        return found if isinstance(content, bytes) else with_comments(found, content), chosen
    except InputError as error:
        raise type(error)(error.cause, error.source or source, error.line, error.column) from None
    except CatqError as error:
        raise InputError(str(error), source) from None


def output_format(path: PathLike, format: str | None = None) -> Format:
    """The format that `dump` would write."""
    if format is not None or not Path(path).suffix:
        return _named(format or "qasm2")
    if (chosen := _by_suffix(path)) is None:
        known = ", ".join(suffix for f in FORMATS if not f.language for suffix in f.suffixes)
        raise CatqError(f"cannot tell a format from the name {os.fspath(path)!r}; end it in one of {known}")
    return chosen


def _written(circuit: Any, chosen: Format) -> str | bytes:
    with _bounded_depth():
        morphism, placement = _to_write(circuit, chosen.holds_frame)
        if chosen.magic:
            return chosen.module.write(morphism, placement)
        return chosen.module.write(morphism) + (placement.comments(chosen.comment) if placement else "")


def _to_write(circuit: Any, holds_frame: bool) -> tuple[Morphism, Placement | None]:
    from catq.formats.origins import laid_out

    return laid_out(as_loaded(circuit), holds_frame)


def _detected(text: str, source: str | None) -> Format:
    if (named := _by_suffix(source or "")) and named.language:
        return named
    start = preamble.end() if (preamble := _PREAMBLE.match(text)) else 0
    if start == len(text):
        raise InputError("there is no circuit here, only blanks and comments" if text else "the file is empty", source)
    head = _COMMENT.sub("", text[start : start + (20 if text.startswith("OPENQASM 2", start) else 2**16)])
    if (
        named and named.name == "qasm3" and re.match(_STATEMENT, head)
    ):  # With no version line, it may look like version 2.
        return named
    matching = (f for f in FORMATS if f.signature and re.match(f.signature, head))
    return next(matching, None) or named or FORMATS[-1]


def _by_suffix(path: PathLike) -> Format | None:
    suffix = os.path.splitext(path)[1].lower()
    return next((f for f in FORMATS if suffix in f.suffixes), None)


def _named(name: str) -> Format:
    for format in FORMATS:
        if f".{name}".lower() in format.suffixes:
            return format
    raise CatqError(f"there is no format named {name!r}; there are {', '.join(sorted(f.name for f in FORMATS))}")


def _path(path: object) -> PathLike:
    if not isinstance(path, str | os.PathLike):
        raise CatqError(f"a file is given by its name or Path, not by a {type(path).__name__}")
    if "\0" in (name := os.fspath(path)) or (re.search(r";\s*$|\n|>>", name) and not os.path.exists(name)):
        raise CatqError("this is not the name of a file; for a circuit as text, use loads or dumps")
    return path


@contextmanager
def _bounded_depth() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise LimitError("the circuit is nested too deeply") from None
