"""First-order terms, and linear patterns over them.

`p(l(X), e)` is ("p", ("l", "X"), ("e",)): a name that starts with a capital is a variable, and stays a string.
Patterns are shallow, and are walked by recursion. The terms that an automaton builds may be of any depth.
"""

from __future__ import annotations

import re
from typing import Any

from catq.support.errors import CatqError, LimitError
from catq.support.limits import MAX_NESTING, MAX_STEPS, require

Term = str | tuple[Any, ...]


def parse(text: str) -> Term:
    """Read a term of any depth."""
    if not isinstance(text, str):
        raise CatqError(f"a term is text such as 'p(l(X), e)', not {text!r}")
    stack: list[list[Any]] = [[]]
    wants_term = True
    for token in re.finditer(r"(\w+)\s*(\()?|\S", text):
        name = token[1]
        if wants_term != bool(name) or not (name or (token[0] in ",)" and len(stack) > 1)):
            raise CatqError(f"cannot read the term {text[:80]!r}: unexpected {token[0]!r} at {token.start() + 1}")
        if token[2] and name[0].isupper():
            raise CatqError(f"in the term {text[:80]!r}, {name} is a variable, so it takes no arguments")
        if token[2]:
            stack.append([name])
        elif name:
            stack[-1].append(name if name[0].isupper() else (name,))
        elif token[0] == ")":
            closed = stack.pop()
            stack[-1].append(tuple(closed))
        wants_term = bool(token[2]) or token[0] == ","
    if wants_term or len(stack) > 1:
        raise CatqError(f"the term {text[:80]!r} is not finished")
    return stack[0][0]


def written(term: Term) -> str:
    words, pending = [], [term]
    while pending:
        if isinstance(item := pending.pop(), str):
            words.append(item)
        elif len(item) == 1:
            words.append(item[0])
        else:
            pending += reversed([item[0], "(", *[part for inner in item[1:] for part in (", ", inner)][1:], ")"])
        require(len(words), 16 * MAX_STEPS, "symbols in a term")
    return "".join(words)


def variables(pattern: Term, depth: int = 0) -> list[str]:
    """Every occurrence, from left to right."""
    if depth > MAX_NESTING:
        raise LimitError(f"a pattern is nested more than {MAX_NESTING} deep")
    return [pattern] if isinstance(pattern, str) else [v for part in pattern[1:] for v in variables(part, depth + 1)]


def overlap(first: Term, second: Term) -> bool:
    """Have two linear patterns an instance in common?"""
    if isinstance(first, str) or isinstance(second, str):
        return True
    return (first[0], len(first)) == (second[0], len(second)) and all(map(overlap, first[1:], second[1:]))


def match(pattern: Term, term: Term, found: dict[str, Term]) -> bool:
    """Is the term an instance of the linear pattern? The values of its variables go into `found`."""
    if isinstance(pattern, str):
        found[pattern] = term
        return True
    if isinstance(term, str) or (pattern[0], len(pattern)) != (term[0], len(term)):
        return False
    return all(match(part, inner, found) for part, inner in zip(pattern[1:], term[1:], strict=True))


def filled(pattern: Term, values: dict[str, Term]) -> Term:
    return values[pattern] if isinstance(pattern, str) else (pattern[0], *(filled(p, values) for p in pattern[1:]))
