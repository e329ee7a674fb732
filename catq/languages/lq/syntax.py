"""Text to terms. Nothing here recurses, so a chain of `let` may be as long as the file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer_NonRecursive, UnexpectedCharacters, UnexpectedToken, v_args

from catq.languages.lq.terms import Apply, Bang, Case, Cons, Lambda, Name, Nil, Numeral, Pair, Place, Term
from catq.support.errors import InputError, LimitError
from catq.support.limits import MAX_NESTING

_GRAMMAR = r"""
?term: last
     | application last                       -> apply
     | LET pattern "=" term "in" term         -> let
     | application ":" term                   -> cons
     | application
?last: function
     | BANG function                          -> bang
function: LAMBDA binder+ "." term
?application: application atom                -> apply
            | atom
?atom: NAME                                   -> name
     | NUMBER                                 -> numeral
     | BANG atom                              -> bang
     | OPEN [term ("," term)*] ")"            -> brackets
     | OPEN_LIST [term ("," term)*] "]"       -> cells
     | CASE term "of" OPEN nil _ARROW term "," binder ":" pattern _ARROW term ")" -> case
nil: OPEN ")" | OPEN_LIST "]"

?pattern: binder | binder ":" pattern         -> cons
?binder: name
       | BANG name                            -> bang
       | OPEN [pattern ("," pattern)*] ")"    -> brackets
       | OPEN_LIST [pattern ("," pattern)*] "]" -> cells
name: NAME

LAMBDA.2: "\\" | "λ"
_ARROW: "->" | "→"
LET: "let"
CASE: "case"
BANG: "!"
OPEN: "("
OPEN_LIST: "["
NAME: /[^\W\d][\w']*/
NUMBER: /[0-9]+(?!\w)/
%ignore /\s+/
%ignore /#[^\n]*/
"""
_WORDS = {"$END": "the end of the file", "NAME": "a name", "NUMBER": "a number", "LAMBDA": "'\\'", "_ARROW": "'->'"}
_STARTS_A_TERM = {"NAME", "NUMBER", "BANG", "OPEN", "OPEN_LIST", "CASE", "LAMBDA", "LET"}
_LONGEST_NUMBER = 9


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="term", parser="lalr", lexer="basic", maybe_placeholders=False)


def parse(text: str, source: str | None = None) -> Term:
    """The term that a program's text spells."""
    if not re.sub(r"#[^\n]*", "", text).strip():
        raise InputError("there is no program here, only blanks and comments", source)
    _limit_nesting(text, source)
    try:
        return _Terms(source).build(_parser().parse(text))
    except UnexpectedCharacters as error:
        raise InputError(f"unexpected character {error.char!r}", source, error.line, error.column) from None
    except UnexpectedToken as error:
        token, ended = error.token, error.token.type == "$END"
        found = _WORDS["$END"] if ended else repr(token.value[:40])
        place = (token.end_line, token.end_column) if ended else (token.line, token.column)
        raise InputError(f"expected {_expected(error)}, and found {found}", source, *place) from None


def _expected(error: UnexpectedToken) -> str:
    """What could come next. Where a term may go on or end, only how it may end."""
    kinds = set(error.accepts or error.expected)
    if "NUMBER" in kinds:
        kinds -= {*_STARTS_A_TERM, "COLON"}
    words = sorted(_WORDS.get(kind) or repr(_parser().get_terminal(kind).pattern.value) for kind in kinds)
    return " or ".join(words) or "a term"


def _limit_nesting(text: str, source: str | None) -> None:
    level = 0
    for found in re.finditer(r"#[^\n]*|([(\[])|([)\]])", text):
        level += bool(found[1]) - bool(found[2])
        if level > MAX_NESTING:
            line, column = text.count("\n", 0, found.start()) + 1, found.start() - text.rfind("\n", 0, found.start())
            raise LimitError(f"brackets are nested more than {MAX_NESTING} deep", source, line, column)


@v_args(inline=True)
class _Terms(Transformer_NonRecursive[Token, Term]):
    """A method for each rule of the grammar."""

    def __init__(self, source: str | None) -> None:
        super().__init__(visit_tokens=False)
        self._source = source

    def build(self, tree: Any) -> Term:
        for number in (node.children[0] for node in tree.iter_subtrees() if node.data == "numeral"):
            if len(number) > _LONGEST_NUMBER:
                raise self._place(number).error(f"a number has at most {_LONGEST_NUMBER} digits", LimitError)
        return self.transform(tree)

    def _place(self, token: Token) -> Place:
        return Place(self._source, token.line or 1, token.column or 1)

    def name(self, token: Token) -> Term:
        return Name(self._place(token), str(token))

    def numeral(self, token: Token) -> Term:
        return Numeral(self._place(token), int(token))

    def bang(self, token: Token, body: Term) -> Term:
        return Bang(self._place(token), body)

    def function(self, token: Token, *parts: Term) -> Term:
        *patterns, body = parts
        for pattern in reversed(patterns):
            body = Lambda(self._place(token), pattern, body)
        return body

    def let(self, token: Token, pattern: Term, value: Term, body: Term) -> Term:
        return Apply(self._place(token), Lambda(self._place(token), pattern, body), value)

    def apply(self, function: Term, argument: Term) -> Term:
        return Apply(function.place, function, argument)

    def cons(self, head: Term, tail: Term) -> Term:
        return Cons(head.place, head, tail)

    def brackets(self, token: Token, *parts: Term) -> Term:
        return self._nested(Pair, token, parts) if parts else self.nil(token)

    def cells(self, token: Token, *parts: Term) -> Term:
        return self._nested(Cons, token, [*parts, self.nil(token)])

    def nil(self, token: Token) -> Term:
        return Nil(self._place(token))

    def case(self, token: Token, subject: Term, *arms: Any) -> Term:
        _, _, empty, head, tail, filled = arms
        return Case(self._place(token), subject, empty, Lambda(head.place, self.cons(head, tail), filled))

    def _nested(self, kind: type[Pair | Cons], token: Token, parts: Sequence[Term]) -> Term:
        result = parts[-1]
        for part in reversed(parts[:-1]):
            result = kind(self._place(token), part, result)
        return result
