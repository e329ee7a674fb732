"""Classical expressions as OpenQASM 3, with the casts that make the reader find the same expression again."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from catq.algebra.classical.expressions import BITWISE, COMPARISONS, SHIFTS, Expression, Token
from catq.algebra.classical.spelling import infix, operand
from catq.formats.programs.conditions import as_pattern
from catq.formats.writing import Names

_SIGNS = {"and": "&&", "or": "||", "//": "/"}
_KEPT = {"bit": (*BITWISE, *SHIFTS, *COMPARISONS), "int": (*BITWISE, "<<", "+", "-", "*", "==", "!=")}
_KEPT["angle"] = (*BITWISE, *SHIFTS, *COMPARISONS, "+", "-")
"""The operators that do to a type's bits what they do to those of a `uint`."""


class _Text(NamedTuple):
    text: str
    kind: str
    width: int = 0
    op: str = ""
    """Its outermost operator, if it needs parentheses as an operand."""
    number: int | None = None
    stored: str | None = None
    """Shorter text that will do where the value is stored at once."""
    signed: _Text | None = None
    """The `int` of which this is the pattern with the top bit flipped."""

    @property
    def pair(self) -> tuple[str, str]:
        return self.text, self.op

    def cast(self, kind: str) -> _Text:
        """The same pattern as another type. An angle is cast only to bits and from them."""
        if kind == self.kind or not self.width:
            return self
        inner = self.cast("bit") if "angle" in (kind, self.kind) and "bit" not in (kind, self.kind) else self
        return _Text(f"{kind}[{self.width}]({inner.text})", kind, self.width)


class Printer:
    """Operands are given by their names, such as "c[0]". `aliases` gathers the `let` statements that the text needs."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._registers: dict[str, tuple[str, int]] = {}
        self.aliases: list[str] = []

    def declare(self, name: str, kind: str, size: int) -> list[str]:
        """The names of the bits of a register or a variable."""
        self._registers[name] = kind, size
        return [name] if kind == "bool" else [f"{name}[{place}]" for place in range(size)]

    def together(self, bits: Sequence[str]) -> str:
        """One name for these bits: a register, a slice or an alias."""
        return bits[0] if len(bits) == 1 and self._word(bits).kind == "bit" else self._word(bits).text

    def _word(self, bits: Sequence[str]) -> _Text:
        split = [each.removesuffix("]").partition("[") for each in bits]
        name, places = split[0][0], [int(place or 0) for _, _, place in split]
        kind, size = self._registers.get(name, ("bit", 0))
        if kind == "bool" and len(bits) == 1:
            return _Text(f"bit[1]({name})", "bit", 1)
        if kind == "bool" or any(other != name for other, _, _ in split):
            members = (f"{other}[{place}:{place}]" if place else other for other, _, place in split)
            self.aliases.append(f"let {(name := self._names.fresh('bits'))} = {' ++ '.join(members)};")
        elif places == list(range(size)):
            return _Text(name, kind, size)
        elif places == list(range(places[0], places[-1] + 1)):
            name += f"[{places[0]}:{places[-1]}]"
        else:
            name += f"[{{{', '.join(map(str, places))}}}]"
        return _Text(name, "bit", len(bits))

    def conjuncts(self, values: dict[str, bool]) -> list[str]:
        """That each bit has its value: one test of a whole register, or else a test of each bit."""
        if whole := self._whole(values):
            return [f"{whole[0]} == {whole[1]}"]
        return ["!" * (not value) + name for name, value in values.items()]

    def _whole(self, values: dict[str, bool]) -> tuple[str, int] | None:
        name = next(iter(values)).partition("[")[0]
        kind, size = self._registers[name]
        if kind == "bool" or size != len(values) or any(f"{name}[{place}]" not in values for place in range(size)):
            return None
        number = sum(values[f"{name}[{place}]"] << place for place in range(size))
        word = _Text(name, kind, size)
        return (word if kind == "bit" or (kind == "int" and not number >> size - 1) else word.cast("uint")).text, number

    def condition(self, test: Expression, bits: Sequence[str]) -> str:
        pattern = as_pattern(test)
        if pattern and pattern.values and (whole := self._whole({bits[b]: v for b, v in pattern.values.items()})):
            return f"{whole[0]} {'==' if pattern.holds else '!='} {whole[1]}"
        return self._text(test, bits).text

    def integer(self, value: Expression, bits: Sequence[str]) -> str:
        text = self._text(value, bits)
        return text.cast("uint").text if value.width else f"uint[1]({text.text})"

    def assignments(self, value: Expression, targets: Sequence[int], bits: Sequence[str]) -> list[str]:
        text = self._text(value, bits)
        if not value.width:
            return [f"{bits[targets[0]]} = {text.text};"]
        target = self._word([bits[wire] for wire in targets])
        if "(" in target.text:
            return [f"{bits[targets[0]]} = bool({text.text});"]
        if text.number is None or (target.kind == "int" and text.number >> value.width - 1):
            text = text.cast(target.kind)
        elif target.kind in ("bit", "angle"):
            text = _Text(f'"{text.number:0{value.width}b}"', "bit", value.width).cast(target.kind)
        return [f"{target.text} = {text.stored or text.text};"]

    def _text(self, expression: Expression, bits: Sequence[str]) -> _Text:
        def combine(token: Token, operands: list[_Text]) -> _Text:
            if token.op == "bit":
                return _Text(bits[token.value], "wire")
            if token.op == "word" and all(each.kind == "wire" for each in operands):
                return self._word([each.text for each in operands])
            return _applied(token, *operands)

        return expression.fold(combine)


def _applied(token: Token, *operands: _Text) -> _Text:
    op, width, value = token
    if op == "number":
        return _Text(f"uint[{width}]({value})", "uint", width, "", value, str(value)) if width else _truth(value)
    if op == "word":
        members = (f"(uint[{width}]({each.text}) << {place})" for place, each in enumerate(operands))
        return _Text(" | ".join(members), "uint", width, "|")
    first = operands[0]
    if op == "cast":
        return (
            _Text(f"uint[{width}]({first.cast('uint').text})", "uint", width)
            if width
            else _Text(f"bool({first.text})", "bool")
        )
    if op in ("not", "~"):
        return _Text(f"{'!' if op == 'not' else op}{operand(first.pair)}", first.kind if width else "bool", width)
    if op == "at":
        whole = f"({first.text})" if first.op or first.text[0] == "~" else first.text
        return _Text(f"{whole}[{_count(operands[1]).text}]", "bool")
    if op in SHIFTS:
        return _joined(token, first if op in _KEPT.get(first.kind, ()) else first.cast("uint"), _count(operands[1]))
    return _binary(token, *operands) if first.width else _joined(token, operands[0], operands[1])


def _truth(value: int) -> _Text:
    return _Text("true" if value else "false", "bool")


def _count(places: _Text) -> _Text:
    """A number of places. A plain number is read in the fewest bits that hold it."""
    is_plain = places.number is not None and max(1, places.number.bit_length()) == places.width
    return _Text(str(places.number), "uint") if is_plain else places.cast("uint")


def _joined(token: Token, left: _Text, right: _Text, kind: str | None = None) -> _Text:
    text, op = infix(token.op, _SIGNS.get(token.op, token.op), left.pair, right.pair)
    return _Text(text, (kind or left.kind) if token.width else "bool", token.width, op)


def _binary(token: Token, left: _Text, right: _Text) -> _Text:
    """Of two words of one width."""
    op, half, sides = token.op, 1 << left.width - 1, (left, right)
    if op in COMPARISONS[2:] and any(side.signed for side in sides):
        signed = [side.signed if side.number is None else _Text(str(side.number - half), "int") for side in sides]
        if signed[0] and signed[1]:
            return _joined(token, signed[0], signed[1])
    numbers = [side.number for side in sides if side.number is not None]
    kinds = {side.kind for side in sides if side.number is None}
    kind = kinds.pop() if len(kinds) == 1 else "uint"
    fits = not numbers or kind == "bit" or (kind == "int" and numbers[0] < half)
    kind = kind if fits and op in _KEPT.get(kind, ()) else "uint"
    a, b = (
        side.cast(kind) if side.number is None or len(numbers) == 2 else _Text(str(side.number), kind) for side in sides
    )
    text = _joined(token, a, b, kind)
    if op == "^" and right.number == half and left.kind == "int":
        return text._replace(signed=left)
    if op in ("+", "-", "*") and len(numbers) == 1:  # A plain number would widen it.
        return _Text(f"{kind}[{token.width}]({text.text})", kind, token.width, stored=text.text)
    return text
