"""Circuits as .catq text: definitions, then one term. The text is parsed, never evaluated.

>>> parse_circuit('''
...     bell = H @ Id(1) >> CX    # a definition
...     bell >> Rz(π/4) @ X >> bell.dagger()
... ''')
H @ Id(1) >> CX >> Rz(pi/4) @ X >> CX >> H @ Id(1)
"""

from __future__ import annotations

import re
from collections import Counter

from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.morphism import Morphism, walk
from catq.algebra.text import vocabulary
from catq.algebra.text.printing import printed_parts, to_text
from catq.algebra.text.reader import STRING, Reader
from catq.algebra.text.scope import Scope
from catq.support.limits import MAX_NESTING

_LINE = 100
_DEEPEST = MAX_NESTING // 8
_LONGEST_REPEATED = 12
_BREAKS = re.compile(rf"{STRING}|(?<=\),) | (?=>> )")


def parse_circuit(text: str, source: str | None = None) -> Morphism:
    """Read what `str` or `circuit_text` wrote, in linear time. Errors name `source`, the line and the column."""
    reader = Reader(text, source)
    scope = Scope(reader)
    while scope.read_definition():
        pass
    if reader.kind == "end":
        raise reader.unexpected("the circuit's term, after any definitions")
    circuit = scope.circuit(reader.expression())
    if reader.kind != "end":
        raise reader.unexpected("an operator, or the end of the text after the circuit's term")
    return circuit


def circuit_text(morphism: Morphism) -> str:
    """The text of a .catq file. Subroutines, and other parts that are shared or deep, become definitions."""
    taken = vocabulary.words() | set(morphism.symbols)
    names: dict[Morphism, str] = {}
    numbers: Counter[str] = Counter()
    lines = []
    for part in _worth_naming(morphism):
        name = stem = _stem(part)
        while name in taken:
            numbers[stem] += 1
            name = f"{stem}_{numbers[stem] + 1}"
        lines.append(f"{name} = {to_text(part, names)}")
        taken.add(name)
        names[part] = name
    return "".join(f"{_wrapped(line)}\n" for line in [*lines, to_text(morphism, names)])


def _worth_naming(root: Morphism) -> list[Morphism]:
    """Children first. Naming these keeps the text linear in the number of distinct nodes, and shallow."""
    parts = {node: printed_parts(node) for node in walk(root, printed_parts)}
    uses = Counter(part for inner in parts.values() for part in inner)
    depth: dict[Morphism, int] = {}
    length: dict[Morphism, int] = {}
    chosen = []
    for node in list(parts)[:-1]:
        depth[node] = 1 + max((depth[part] for part in parts[node]), default=0)
        length[node] = 1 + sum(length[part] for part in parts[node])
        repeated = uses[node] > 1 and length[node] > _LONGEST_REPEATED
        if isinstance(node, Subroutine) or repeated or depth[node] > _DEEPEST:
            chosen.append(node)
            depth[node] = length[node] = 1
    return chosen


def _stem(part: Morphism) -> str:
    if not isinstance(part, Subroutine):
        return "part"
    stem = re.sub(r"\W+", "_", part.name[:40], flags=re.ASCII) + "_dg" * part.inverted
    return stem if stem[:1].isalpha() else f"sub_{stem}"


def _wrapped(line: str) -> str:
    """Break a long line before a `>>`, or between the gates of a netlist."""
    rows, start, last = [], 0, 0
    for place in [*(match.start() for match in _BREAKS.finditer(line) if match[0] == " "), len(line)]:
        if place - start > _LINE and last > start:
            rows.append(line[start:last])
            start = last + 1
        last = place
    return "\n    ".join([*rows, line[start:]])
