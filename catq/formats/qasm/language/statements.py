"""Writing control flow, assignments, subroutines and fences as statements of OpenQASM 3."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence

from catq.algebra.netlists.bits import written
from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Barrier, Repeat, Subroutine
from catq.algebra.terms.effects import If, MeasureInto
from catq.algebra.terms.flow import Assign, Switch, While
from catq.algebra.terms.morphism import Morphism, Trait, walk
from catq.algebra.terms.objects import BIT
from catq.formats.programs.blocks import IS_DEF, Boxed, Jump, has_box, loop_body
from catq.formats.programs.verbatim import Verbatim, is_pragma, verbatim
from catq.formats.qasm.language.printing import Printer
from catq.formats.writing import Names

Block = Callable[[Morphism, Sequence[str]], Iterable[str]]
_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*")
_LONGEST_LINE = 72
_DECLARED = re.compile(r"(?:stretch|const [^=]*?|extern|defcal) (\w+)\s*+[=;($]")


def is_def(op: Morphism) -> bool:
    """Did it come as a `def`, and can it be one? It can return only bits that it overwrites before it reads them."""
    if not isinstance(op, Subroutine) or not op.__dict__.get(IS_DEF) or op.traits & (Trait.SYMBOLIC | Trait.UNKNOWN):
        return False
    if any(verbatim(node) or has_box(node) or is_pragma(node) for node in walk(op)):
        return False
    waiting = set(written(op))
    for gate, lines in to_netlist(op.body).gates():
        if gate == MeasureInto:
            waiting.discard(lines[1])
        elif isinstance(gate, Assign) and waiting.isdisjoint(lines[wire] for wire in gate.value.bits):
            waiting.difference_update(lines[wire] for wire in gate.targets)
        elif not waiting.isdisjoint(lines):
            return False
    return True


def kept_text(circuit: Morphism) -> list[Verbatim]:
    return [found for node in walk(circuit) if (found := verbatim(node))] if circuit.traits & Trait.FOREIGN else []


def declared_names(kept: Iterable[Verbatim]) -> set[str]:
    """The names that text which is kept as it is has taken."""
    texts = (text for each in kept for text in (*each.declarations, *each.pieces[:1]) if isinstance(text, str))
    return {found[1] for text in texts if (found := _DECLARED.match(text))}


def _braced(statements: Sequence[str]) -> str:
    """On one line if that is short. A pragma runs to the end of its line."""
    line = " ".join(statements)
    if len(line) <= _LONGEST_LINE and "\n" not in line and "pragma " not in line:
        return f"{{ {line} }}"
    return "{\n" + textwrap.indent("\n".join(statements), "  ") + "\n}"


class Statements:
    """`block` gives the statements of any circuit, and `plain` opens what the language has no statement for."""

    def __init__(self, names: Names, block: Block, plain: Callable[[Morphism], Netlist]) -> None:
        self.printer, self._names, self._block, self._plain = Printer(names), names, block, plain
        self._declarations: dict[str, None] = {}
        self._stretches: dict[str, None] = {}
        self._subroutines: dict[Morphism, tuple[str, str]] = {}

    def declarations(self) -> list[str]:
        """What goes between the registers and the first statement."""
        known = {found[1] for text in self._declarations if (found := _DECLARED.match(text))}
        stretches = [f"stretch {name};" for name in self._stretches if name not in known]
        return [*self._declarations, *stretches, *(text for _, text in self._subroutines.values())]

    def of(self, op: Morphism, operands: Sequence[str]) -> list[str] | None:
        """None if the language has no statement for it."""
        outer, self.printer.aliases = self.printer.aliases, []
        statements = list(self._statements(op, operands))
        aliases, self.printer.aliases = self.printer.aliases, outer
        return [*aliases, *statements] or None

    def _statements(self, op: Morphism, operands: Sequence[str]) -> Iterator[str]:
        if isinstance(op, Assign):
            yield from self.printer.assignments(op.value, op.targets, operands)
        elif isinstance(op, If | Switch):
            yield self._conditional(op, operands)
        elif isinstance(op, While):
            body = self._braces(loop_body(op, self._plain(op.body)), operands)
            head = f"while ({self.printer.condition(op.test, operands)})" if op.most is None else self._for(op.most)
            yield f"{head} {body}"
        elif isinstance(op, Repeat):
            yield f"{self._for(op.times)} {self._braces(op.body, operands)}"
        elif isinstance(op, Boxed):
            self._stretches |= dict.fromkeys(_NAME.findall(re.sub(r"durationof\(\{.*?\}\)", "", op.name)))
            yield f"box{f'[{op.name}]' * bool(op.name)} {self._braces(op.body, operands)}"
        elif isinstance(op, Subroutine):
            yield self._call(op, operands)
        elif isinstance(op, Jump):
            yield f"{op.name};"
        elif isinstance(op, Barrier) and is_pragma(op):
            yield op.name
        elif kept := verbatim(op):
            self._declarations |= dict.fromkeys(kept.declarations)
            named = (p if isinstance(p, str) else self.printer.together([operands[w] for w in p]) for p in kept.pieces)
            yield "".join(named)

    def _for(self, times: int) -> str:
        return f"for uint {self._names.fresh('i')} in [1:{times}]"

    def _braces(self, block: Morphism, operands: Sequence[str]) -> str:
        return _braced(list(self._block(block, operands)))

    def _conditional(self, op: If | Switch, operands: Sequence[str]) -> str:
        blocks = [self._braces(block, op.inner(operands)) for block in op.children]
        has_last = blocks[-1] != "{  }"
        if isinstance(op, Switch) and not op.is_if:
            cases = [f"case {', '.join(map(str, case))} {block}" for case, block in zip(op.cases, blocks, strict=False)]
            cases += [f"default {blocks[-1]}"] * (has_last or not cases)
            return f"switch ({self.printer.integer(op.test, operands)}) {_braced(cases)}"
        if isinstance(op, Switch):
            tests = [self.printer.condition(op.test, operands)]
        else:
            tests = self.printer.conjuncts(
                {name: value == "1" for name, value in zip(operands, op.pattern, strict=False)}
            )
        if has_last:
            return f"if ({' && '.join(tests)}) {blocks[0]} else {blocks[1]}"
        text = f"if ({tests[-1]}) {blocks[0]}"
        for test in reversed(tests[:-1]):  # Qiskit's importer has no `&&`.
            text = f"if ({test}) {_braced([text])}"
        return text

    def _call(self, op: Subroutine, operands: Sequence[str]) -> str:
        """Its qubits are arguments, the bits that it only reads are one more, and those that it writes are returned."""
        results = sorted(written(op))
        given = [wire for wire, kind in enumerate(op.dom.kinds) if kind == BIT and wire not in results]
        qubits = [wire for wire, kind in enumerate(op.dom.kinds) if kind != BIT]
        if op not in self._subroutines:
            self._subroutines[op] = self._definition(op, qubits, given, results)
        arguments = [operands[wire] for wire in qubits]
        arguments += [self.printer.together([operands[wire] for wire in given])] if given else []
        target = f"{self.printer.together([operands[wire] for wire in results])} = " if results else ""
        return f"{target}{self._subroutines[op][0]}({', '.join(arguments)});"

    def _definition(self, op: Subroutine, qubits: list[int], given: list[int], results: list[int]) -> tuple[str, str]:
        names = {wire: self._names.fresh("a") for wire in qubits}
        formal, returned, name = [f"qubit {each}" for each in names.values()], "", self._names.fresh(op.name)
        if given:
            formal.append(self._local("given", given, names)[1])
        if results:
            returned, declaration = self._local("result", results, names)
        body = list(self._block(op.body, [names[wire] for wire in range(len(op.dom))]))
        if not results:
            return name, f"def {name}({', '.join(formal)}) {_braced(body)}"
        body = [f"{declaration};", *body, f"return {returned};"]
        return name, f"def {name}({', '.join(formal)}) -> {declaration.split()[0]} {_braced(body)}"

    def _local(self, wanted: str, wires: Sequence[int], names: dict[int, str]) -> tuple[str, str]:
        """Name these bits. Gives the name of them all, and its declaration."""
        name = self._names.fresh(wanted)
        names.update(zip(wires, self.printer.declare(name, "bit" if wires[1:] else "bool", len(wires)), strict=True))
        return name, f"bit[{len(wires)}] {name}" if wires[1:] else f"bit {name}"
