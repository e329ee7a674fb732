"""Boolean expressions, as text and from SymPy.

>>> parse_formula("a & ~b, a ^ b").evaluate([0b1100, 0b1010], 0b1111)
[4, 6]
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from catq.support.errors import CatqError, InputError, LimitError
from catq.support.limits import MAX_NESTING, MAX_WIRES
from catq.synthesis.oracles.formula import FALSE, TRUE, Formula

_SPELLINGS = {
    "~": "~ ! ¬ not",
    "&": "& && ∧ and",
    "^": "^ ⊕ xor",
    "|": "| || ∨ or",
    "->": "-> => → ⇒",
    "<->": "<-> <=> ↔ ⇔",
    "0": "0 false",
    "1": "1 true",
    ",": ", ;",
    "(": "(",
    ")": ")",
}
_KINDS = {spelling: kind for kind, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_TIGHTEST_FIRST = ("&", "^", "|", "->", "<->")
_TOKEN = re.compile(r"#.*|(?P<name>[^\W\d]\w*(?:\[[0-9]+\])?)|\w+|<[-=]>|[-=]>|&&|\|\||\S|\n")


class _Token(NamedTuple):
    kind: str
    text: str
    line: int
    column: int

    def __str__(self) -> str:
        return repr(self.text[:40]) if self.text else "the end"


def _tokens(text: str, source: str) -> Iterator[_Token]:
    line, start, end = 1, 0, _Token("end", "", 1, 1)
    for count, match in enumerate(_TOKEN.finditer(text)):
        word, column = match[0], match.start() - start + 1
        if word == "\n":
            line, start = line + 1, match.end()
        elif not word.startswith("#"):
            token = _Token(_KINDS.get(word.lower(), "name" if match["name"] else ""), word, line, column)
            if not token.kind:
                raise InputError(
                    f"{token} is no name, 0, 1 or operator; those are ~ & ^ | -> <->", source, line, column
                )
            if count > 4 * MAX_WIRES:
                raise LimitError(f"the formula is too long: the limit is {4 * MAX_WIRES:,} symbols", source, line)
            yield token
            end = _Token("end", "", line, column + len(word))
    yield end


class _Parser:
    """Recursion goes one call deeper for each bracket and for nothing else."""

    def __init__(self, text: str, source: str) -> None:
        self.formula, self._source = Formula(), source
        self._rest = _tokens(text, source)
        self._token = self._last = next(self._rest)

    def outputs(self) -> None:
        """Expressions, apart by commas or on lines of their own."""
        while True:
            self.formula.outputs.append(self._expression(0))
            if self._token.kind == ")":
                raise self._error("this ')' closes no bracket")
            if not self._accept(",") and self._token.kind != "end" and self._token.line == self._last.line:
                raise self._error(f"expected an operator such as & or |, not {self._token}")
            if self._token.kind == "end":
                return

    def _expression(self, depth: int) -> int:
        operands, operators = [self._operand(depth)], []
        while self._token.kind in _TIGHTEST_FIRST:
            operators.append(self._take().kind)
            operands.append(self._operand(depth))
        for kind in _TIGHTEST_FIRST:
            runs = [[operands[0]]]
            for between, operand in zip(operators, operands[1:], strict=True):
                if between != kind:
                    runs.append([])
                runs[-1].append(operand)
            operands = [run[0] if len(run) == 1 else self._join(kind, run) for run in runs]
            operators = [between for between in operators if between != kind]
        return operands[0]

    def _join(self, kind: str, run: list[int]) -> int:
        if kind in ("^", "<->"):
            return self.formula.parity(run) ^ (kind == "<->" and len(run) % 2 == 0)
        if kind == "->":
            return self.formula.any([*(premise ^ 1 for premise in run[:-1]), run[-1]])
        return self.formula.all(run) if kind == "&" else self.formula.any(run)

    def _operand(self, depth: int) -> int:
        negated = 0
        while self._accept("~"):
            negated ^= 1
        if self._token.kind not in ("name", "0", "1", "("):
            raise self._error(f"expected a variable, 0, 1 or '(', not {self._token}")
        token = self._take()
        if token.kind != "(":
            return negated ^ (self.formula.variable(token.text) if token.kind == "name" else int(token.kind))
        if depth >= MAX_NESTING:
            raise LimitError(f"brackets nest more than {MAX_NESTING} deep", self._source, token.line, token.column)
        inner = self._expression(depth + 1)
        if not self._accept(")"):
            raise self._error(
                f"expected an operator or ')' for the '(' at {token.line}:{token.column}, not {self._token}"
            )
        return negated ^ inner

    def _take(self) -> _Token:
        self._last, self._token = self._token, next(self._rest)
        return self._last

    def _accept(self, kind: str) -> bool:
        return self._token.kind == kind and bool(self._take())

    def _error(self, cause: str) -> InputError:
        return InputError(cause, self._source, self._token.line, self._token.column)


def parse_formula(text: str, source: str = "<formula>") -> Formula:
    """Read one expression for each output. The variables are ordered by name."""
    parser = _Parser(text, source)
    parser.outputs()
    parser.formula.sort_variables()
    return parser.formula


def from_sympy(expressions: Sequence[Any]) -> Formula:
    """One output for each of SymPy's Boolean expressions. The variables are ordered by name."""
    formula, literals = Formula(), dict[int, int]()
    pending = list(expressions)
    while pending:
        node = pending[-1]
        if waiting := [argument for argument in node.args if id(argument) not in literals]:
            pending += waiting
        elif id(pending.pop()) not in literals:
            literals[id(node)] = _sympy_node(formula, node, [literals[id(argument)] for argument in node.args])
    formula.outputs = [literals[id(expression)] for expression in expressions]
    formula.sort_variables()
    return formula


def _sympy_node(formula: Formula, node: Any, operands: list[int]) -> int:
    match kind := type(node).__name__:
        case "Symbol" | "Dummy":
            return formula.variable(str(node))
        case "BooleanTrue" | "BooleanFalse":
            return TRUE if node else FALSE
        case "Not":
            return operands[0] ^ 1
        case "And" | "Nand":
            return formula.all(operands) ^ (kind == "Nand")
        case "Or" | "Nor":
            return formula.any(operands) ^ (kind == "Nor")
        case "Xor" | "Xnor":
            return formula.parity(operands) ^ (kind == "Xnor")
        case "Implies":
            return formula.any([operands[0] ^ 1, operands[1]])
        case "Equivalent":
            return formula.all([formula.parity([operands[0], other]) ^ 1 for other in operands[1:]])
        case "ITE":
            return formula.choose(*operands)
    raise CatqError(f"a formula is made of Boolean symbols and operators, and SymPy's {node} is a {kind}")
