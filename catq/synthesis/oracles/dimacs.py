"""DIMACS CNF files, with comments, clauses spread over lines, and the `%` ending of SATLIB's files."""

from __future__ import annotations

import re
from collections.abc import Iterator

from catq.support.errors import InputError, LimitError
from catq.support.limits import MAX_WIRES
from catq.synthesis.oracles.formula import Formula

MOST_LITERALS = 4 * MAX_WIRES

_HEADER = re.compile(r"p\s+cnf\s+([0-9]+)\s+([0-9]+)", re.IGNORECASE)
_LITERAL = re.compile(r"[-+]?[0-9]{1,18}")


def is_dimacs(text: str) -> bool:
    """Has it a line that starts like the header?"""
    return re.search(r"^[ \t]*p[ \t]+cnf\b", text, re.MULTILINE | re.IGNORECASE) is not None


def parse_dimacs(text: str, source: str = "<cnf>") -> Formula:
    """The conjunction of the clauses, over the variables x1, x2 and so on. The last clause may lack its 0."""
    lines = _lines(text)
    header_line, header = next(lines, (1, ""))
    variables, expected = _counts(header.strip(), source, header_line)
    formula = Formula(f"x{number + 1}" for number in range(variables))
    literals = list(formula.variables.values())
    clauses: list[int] = []
    clause: list[int] = []
    for count, (number, line, column) in enumerate(_numbers(lines, source)):
        if abs(number) > variables:
            raise InputError(f"there is no variable {abs(number)}: the header has {variables}", source, line, column)
        if len(clauses) == expected:
            raise InputError(f"this clause is one more than the {expected} of the header", source, line, column)
        if count > MOST_LITERALS:
            raise LimitError(f"too many literals: the limit is {MOST_LITERALS:,}", source, line)
        if number:
            clause.append(literals[abs(number) - 1] ^ (number < 0))
        else:
            clauses.append(formula.any(clause))
            clause = []
    if clause:
        clauses.append(formula.any(clause))
    if len(clauses) < expected:
        cause = f"the header has {expected} clauses and the file has {len(clauses)}; each must end in 0"
        raise InputError(cause, source, header_line)
    formula.outputs = [formula.all(clauses)]
    return formula


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are neither blank nor comments, with their numbers."""
    for number, match in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
        start = match[0].lstrip()[:1]
        if start == "%":
            return
        if start not in ("", "c", "C"):
            yield number, match[0]


def _counts(header: str, source: str, line: int) -> tuple[int, int]:
    match = _HEADER.fullmatch(header)
    if match is None:
        found = repr(header[:40]) if header else "the end"
        raise InputError(f"expected the header 'p cnf VARIABLES CLAUSES', not {found}", source, line)
    if max(map(len, match.groups())) > 18 or int(match[1]) + int(match[2]) >= MAX_WIRES:
        raise LimitError(f"too many variables and clauses: the limit is {MAX_WIRES:,} in all", source, line)
    return int(match[1]), int(match[2])


def _numbers(lines: Iterator[tuple[int, str]], source: str) -> Iterator[tuple[int, int, int]]:
    for line, text in lines:
        for word in re.finditer(r"\S+", text):
            if not _LITERAL.fullmatch(word[0]):
                cause = f"expected a variable's number, its negative, or the 0 that ends a clause, not {word[0][:40]!r}"
                raise InputError(cause, source, line, word.start() + 1)
            yield int(word[0]), line, word.start() + 1
