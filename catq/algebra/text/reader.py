"""The grammar of catq's text, which .catq and .law files share. docs/formats.md describes it.

An expression is read into postfix `Code`, which `catq.algebra.text.scope` turns into a value.

>>> [item.kind for item in Reader("H @ X >> CX").expression()]
['name', 'name', '@', 'name', '>>']
"""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

from catq.support.errors import InputError, LimitError
from catq.support.limits import MAX_FILE_BYTES, MAX_NESTING

VERSION = 2
MAX_DIGITS = 1000
STRING = r"""'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+\""""

_TOKEN = re.compile(
    rf"""(?:\s+|\#[^\n]*)*+
    (?: (?P<name>[^\W\d]\w*)
      | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<sign>>>|\*\*|[-+*/@|()\[\],.=:])
      | (?P<string>{STRING})
      | (?P<end>\Z)
      | (?P<stray>.) )""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"\\(x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4}|.)")
_ESCAPED = {"n": "\n", "r": "\r", "t": "\t", "\\": "\\", "'": "'", '"': '"'}
_BINDING = {"|": 1, ">>": 2, "+": 3, "-": 3, "@": 4, "*": 4, "/": 4, "negate": 5, "**": 6}
_CLOSING = {"(": ")", "[": "]"}


class Item(NamedTuple):
    """One instruction, from offset `at` of the text. It `takes` so many values, and gives one.

    A call's `value` is its name and the keyword of each argument. A chain of `>>` or of `@` is one item,
    whose `value` lists where its operators stand.
    """

    kind: str
    at: int
    takes: int = 0
    value: Any = None


Code = list[Item]


def encoding_hint(word: str) -> str:
    """A π in a legacy code page reads as other letters."""
    return "" if word.isascii() else "; if that is not what you wrote, save the file as UTF-8"


class Reader:
    """A cursor on the tokens of a text. `kind` is "name", "number", "string", "end" or the sign itself."""

    kind: str
    word: str
    at: int

    def __init__(self, text: str, source: str | None = None) -> None:
        if len(text) > MAX_FILE_BYTES:
            raise LimitError(f"the text is longer than the limit of {MAX_FILE_BYTES:,} characters", source)
        self.text, self.source = text.removeprefix("\ufeff"), source
        self._end = self._depth = 0
        self.advance()
        self._skip_version()

    def place(self, at: int) -> tuple[int, int]:
        """The line and the column of an offset, both from 1."""
        return self.text.count("\n", 0, at) + 1, at - self.text.rfind("\n", 0, at)

    def error(self, cause: str, at: int | None = None, kind: type[InputError] = InputError) -> InputError:
        return kind(cause, self.source, *self.place(self.at if at is None else at))

    def unexpected(self, wanted: str) -> InputError:
        if self.kind == "end":
            return self.error(f"expected {wanted}, but the text ends here", self.previous_end)
        return self.error(f"expected {wanted}, not `{self.word[:40]}`")

    def advance(self) -> None:
        self.previous_end = self._end
        self.kind, self.word, self.at, self._end = self._token(self._end)
        if self.kind == "stray":
            hint = {";": "; write `>>` for 'then'", "†": "; write `.dagger()`", "⊗": "; write `@`"}.get(self.word)
            hint = hint or encoding_hint(self.word)
            quote = self.word in "'\""
            raise self.error("this string has no closing quote" if quote else f"unexpected {self.word!r}{hint}")

    def _token(self, start: int) -> tuple[str, str, int, int]:
        match = _TOKEN.match(self.text, start)
        assert match and match.lastgroup
        kind = match.lastgroup
        word = match[kind]
        return word if kind == "sign" else kind, word, *match.span(kind)

    def peek(self) -> str:
        """The kind of the token after this one."""
        return self._token(self._end)[0]

    @property
    def starts_line(self) -> bool:
        return not self.previous_end or self.text.find("\n", self.previous_end, self.at) >= 0

    def accept(self, word: str) -> bool:
        if found := self.word == word:
            self.advance()
        return found

    def expect(self, word: str) -> None:
        if not self.accept(word):
            raise self.unexpected(f"`{word}`")

    def name(self, what: str = "a name") -> str:
        if self.kind != "name":
            raise self.unexpected(what)
        word = self.word
        self.advance()
        return word

    def end_statement(self) -> None:
        if self.kind != "end" and not self.starts_line:
            raise self.unexpected("an operator or a new line")

    def _skip_version(self) -> None:
        if self.word == "version" and self.peek() == "number":
            self.advance()
            if self.word not in map(str, range(1, VERSION + 1)):  # Each version only adds to the one before.
                raise self.error(
                    f"this catq reads the syntax up to version {VERSION}, not {self.word[:20]}; upgrade catq"
                )
            self.advance()
            self.end_statement()

    def expression(self, code: Code | None = None) -> Code:
        """Append the longest expression from here to `code`. Only brackets recurse, and the time is linear."""
        code = [] if code is None else code
        waiting: list[tuple[str, list[int]]] = []
        while True:
            while self.kind == "-":
                waiting.append(("negate", [self.at]))
                self.advance()
            self._operand(code)
            sign = self.kind
            binding = _BINDING.get(sign, 0)
            while waiting and sign != "**" and _BINDING[waiting[-1][0]] >= binding:
                if waiting[-1][0] == sign and sign in (">>", "@"):
                    waiting[-1][1].append(self.at)
                    break
                done, places = waiting.pop()
                code.append(Item(done, places[0], len(places) + (done != "negate"), places))
            else:
                if not binding:
                    return code
                waiting.append((sign, [self.at]))
            self.advance()

    def _operand(self, code: Code) -> None:
        kind, word, at = self.kind, self.word, self.at
        if kind in _CLOSING:
            keywords, comma = self._items(code, keywords=False)
            if kind == "[" or comma or not keywords:
                code.append(Item("list", at, len(keywords)))
        elif kind == "name":
            self.advance()
            if self.kind == "(" and not self.starts_line:
                keywords, _ = self._items(code)
                code.append(Item("call", at, len(keywords), (word, keywords)))
            else:
                code.append(Item("name", at, 0, word))
        elif kind in ("number", "string"):
            code.append(Item("constant", at, 0, self._number() if kind == "number" else self._string()))
            self.advance()
        else:
            raise self.unexpected("a circuit or a value")
        methods = 0
        while self.accept("."):
            at, word = self.at, self.name("`on`, `dagger` or `controlled`")
            if self.kind != "(":
                raise self.unexpected("`(`")
            self._require_depth(methods := methods + 1)
            keywords, _ = self._items(code)
            code.append(Item("method", at, 1 + len(keywords), (word, ("", *keywords))))

    def _items(self, code: Code, keywords: bool = True) -> tuple[tuple[str, ...], bool]:
        """Read a bracket. Give the keyword of each item ("" for none), and whether there was a comma."""
        opening, at, names, comma = self.kind, self.at, [], False
        self._depth += 1
        self._require_depth(self._depth)
        self.advance()
        while self.kind != _CLOSING[opening]:
            names.append(self.word if keywords and self.kind == "name" and self.peek() == "=" else "")
            if names[-1]:
                self.advance()
                self.advance()
            self.expression(code)
            if self.kind == "end":
                raise self.error(f"this `{opening}` is never closed", at)
            if self.accept(","):
                comma = True
            elif self.kind != _CLOSING[opening]:
                raise self.unexpected(f"an operator, `,` or `{_CLOSING[opening]}`")
        self._depth -= 1
        self.advance()
        return tuple(names), comma

    def _require_depth(self, depth: int) -> None:
        if depth > MAX_NESTING:
            cause = f"nested more than {MAX_NESTING} deep; name an inner part with `name = term`"
            raise self.error(cause, kind=LimitError)

    def _number(self) -> int | float:
        if len(self.word) > MAX_DIGITS:
            raise self.error(f"a number has at most {MAX_DIGITS} digits", kind=LimitError)
        if self.word.isdigit():
            return int(self.word)
        if not math.isfinite(number := float(self.word)):
            raise self.error("this number is too large", kind=LimitError)
        return number

    def _string(self) -> str:
        def character(match: re.Match[str]) -> str:
            if len(match[1]) == 1 and match[1] not in _ESCAPED:
                raise self.error(f"a string has no escape {match[0]}", self.at + 1 + match.start())
            return _ESCAPED.get(match[1]) or chr(int(match[1][1:], 16))

        return _ESCAPE.sub(character, self.word[1:-1])
