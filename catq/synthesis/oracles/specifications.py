"""Everything that an oracle can be specified by, as a `Formula`."""

from __future__ import annotations

import inspect
import itertools
import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import PurePath
from typing import Any

import numpy as np

from catq.algebra.netlists.expansion import expand, unfold
from catq.algebra.netlists.normal_form import dilate
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import X
from catq.algebra.terms.morphism import Morphism, Trait, as_controlled
from catq.formats import as_morphism, load
from catq.formats.registry import FORMATS
from catq.support.arguments import whole
from catq.support.errors import CatqError, InputError
from catq.support.kinds import FORMULA, read_as
from catq.support.limits import require
from catq.synthesis.oracles.dimacs import is_dimacs, parse_dimacs
from catq.synthesis.oracles.expressions import from_sympy, parse_formula
from catq.synthesis.oracles.formula import FALSE, TRUE, Formula
from catq.synthesis.partial import is_total

WIDEST_TABLE = 16
_MOST_OUTPUTS = 4096
DIMACS_SUFFIXES = (".cnf", ".dimacs")


def to_formula(spec: Any, bits: int | Sequence[int] | None, outputs: int | None) -> Formula:
    """See `catq.synthesis.oracle`."""
    if isinstance(spec, np.ndarray):
        spec = spec.tolist()
    several = list(spec) if isinstance(spec, list | tuple) else [spec]
    symbolic = bool(several) and all(hasattr(item, "free_symbols") for item in several)
    if callable(spec) and not symbolic:
        return _from_function(spec, bits, outputs)
    if bits is not None:
        raise CatqError("`bits` is only for a Python function")
    if isinstance(spec, list | tuple) and not symbolic and not (spec and all(isinstance(s, str) for s in spec)):
        return _from_table(spec, outputs)
    if outputs is not None:
        raise CatqError("`outputs` is only for a Python function or a list of values")
    if symbolic:
        return from_sympy(several)
    if isinstance(spec, Morphism) or hasattr(spec, "num_qubits"):
        return _from_circuit(as_morphism(spec))
    if isinstance(spec, PurePath):
        return read_formula(str(spec))
    if isinstance(several[0], str):
        return _from_text("\n,".join(several), "<formula>")
    kinds = "a formula, a SymPy expression, a Path, a truth table, a Python function or a classical circuit"
    raise CatqError(f"an oracle is specified by {kinds}, not by a {type(spec).__name__}")


def read_formula(path: str) -> Formula:
    """A file, or - for stdin, with a DIMACS CNF, formulas or truth tables; or a file with a circuit's suffix."""
    if any(PurePath(path).suffix.lower() in format.suffixes for format in FORMATS):
        return _from_circuit(load(path))
    return read_as(FORMULA, path, parse_dimacs if path.lower().endswith(DIMACS_SUFFIXES) else _from_text)


def _from_text(text: str, source: str) -> Formula:
    if is_dimacs(text):
        return parse_dimacs(text, source)
    bare = re.sub("#.*", "", text)
    if re.search(r"[^01\s,;]", bare) or not re.search("[01]{2}", bare):
        return parse_formula(text, source)
    columns = []
    for row in re.finditer("[01]+", bare):
        columns.append(row[0])
        require(len(columns), _MOST_OUTPUTS, "outputs of a truth table")
        if len(row[0]) != len(columns[0]) or len(row[0]).bit_count() != 1:
            cause = f"each output of a truth table has 2, 4, 8 or more digits, all as many, and this has {len(row[0])}"
            raise InputError(cause, source, bare.count("\n", 0, row.start()) + 1)
    return _from_columns(columns)


def _from_function(function: Callable[..., Any], bits: int | Sequence[int] | None, outputs: int | None) -> Formula:
    if bits is None:
        raise CatqError("say how many bits the function's arguments have, as in `bits=4` or `bits=[4, 2]`")
    try:
        parameters = inspect.signature(function).parameters.values()
        names = [p.name for p in parameters if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD]
    except ValueError:
        names = []
    listed = bits if isinstance(bits, Sequence) else [bits] * max(1, len(names))
    sizes = [whole(size, "a number of bits", 1) for size in listed]
    if len(sizes) < len(names):
        raise CatqError(f"the function takes {len(names)} arguments, and `bits` lists {len(sizes)}")
    require(sum(sizes), WIDEST_TABLE, "input bits for a Python function")
    names += [f"_{place}" for place in range(len(names), len(sizes))]
    variables = [f"{name}[{k}]" for name, size in zip(names, sizes, strict=True) for k in reversed(range(size))]
    values = [function(*arguments) for arguments in itertools.product(*(range(2**size) for size in sizes))]
    return _from_table(values, outputs, variables)


def _from_table(table: Sequence[Any], outputs: int | None, variables: Sequence[str] = ()) -> Formula:
    if len(table).bit_count() != 1:
        raise CatqError(f"a truth table has 1, 2, 4, 8 or more entries, and this one has {len(table)}")
    numbers = (bool(value) if isinstance(value, np.bool_) else value for value in table)
    values = [whole(value, f"the value for the input {row}") for row, value in enumerate(numbers)]
    needed = max(1, max(values).bit_length())
    count = needed if outputs is None else whole(outputs, f"for values up to {max(values)}, `outputs`", needed)
    require(count, _MOST_OUTPUTS, "outputs of a truth table")
    columns = ["".join("01"[value >> shift & 1] for value in values) for shift in reversed(range(count))]
    return _from_columns(columns, variables)


def _from_columns(columns: Sequence[str], variables: Sequence[str] = ()) -> Formula:
    """A decision diagram: the first variable chooses a half of each column, the second a half of that, and so on."""
    count = len(columns[0]).bit_length() - 1
    require(count, WIDEST_TABLE, "variables in a truth table")
    formula = Formula(variables or [f"x{place + 1}" for place in range(count)])
    tests = list(formula.variables.values())

    @cache
    def decide(column: str) -> int:
        if "0" not in column or "1" not in column:
            return TRUE if column[0] == "1" else FALSE
        low, high = decide(column[: len(column) // 2]), decide(column[len(column) // 2 :])
        return low if low == high else formula.choose(tests[1 - len(column).bit_length()], high, low)

    formula.outputs = [decide(column) for column in columns]
    return formula


def _from_circuit(circuit: Morphism) -> Formula:
    """Run a classical circuit on variables."""
    if not circuit.is_classical:
        raise CatqError("only a classical circuit, whose only rotation is X, specifies an oracle")
    if circuit.traits & Trait.PARTIAL and is_total(circuit).status != "equal":
        raise CatqError("only a circuit whose assertions are proved to hold specifies an oracle; `bennett` takes any")

    def simpler(op: Morphism) -> Morphism | None:
        pattern, body = as_controlled(op)
        return body.definition.controlled(pattern) if isinstance(body, Gate) and body.definition else unfold(op)

    netlist = expand(dilate(circuit), simpler)
    formula = Formula(f"x{place + 1}" for place in range(len(circuit.dom)))
    value = dict.fromkeys(netlist.frame.heap, FALSE) | dict(
        zip(netlist.frame.inputs, formula.variables.values(), strict=True)
    )
    for op, lines in netlist.gates():
        pattern, body = as_controlled(op)
        if body == X:
            controls = [value[line] ^ (wanted == "0") for line, wanted in zip(lines, pattern, strict=False)]
            value[lines[-1]] = formula.parity([value[lines[-1]], formula.all(controls)])
    formula.outputs = [value[line] for line in netlist.frame.outputs]
    return formula
