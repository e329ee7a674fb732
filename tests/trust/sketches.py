"""Random small circuits over the whole term language.

A *family* draws one op, and a *style* is a list of families. Each circuit uses only a few distinct ops, so that ops
meet their twins and inverses far more often than by chance: that is where a checker has something to decide.
"""

import random
from dataclasses import dataclass, replace

import catq
from catq import Barrier, Box, Discard, Heap, Id, If, Measure, MeasureInto, Netlist, Repeat, Reset, Subroutine, pi
from tests.trust.internals import Opaque


class Draw(random.Random):
    """The source of all choices. `lies` is how likely each `slip` is to happen."""

    lies = 0.0

    def chance(self, probability):
        return self.random() < probability

    def one(self, *options):
        return self.choice(options)

    def some(self, items, share=0.5):
        return [item for item in items if self.chance(share)]

    def shuffled(self, items):
        return self.sample(list(items), len(items))

    def slips(self):
        return self.chance(self.lies)


def row(kinds):
    """The wires with these letters: q for a qubit and b for a bit."""
    wires = catq.qubit**0
    for kind in kinds:
        wires @= catq.qubit if kind == "q" else catq.bit
    return wires


@dataclass(frozen=True)
class Sketch:
    """A netlist as tuples, to be edited. Each gate is an op and its lines. New ops are drawn from `style`."""

    kinds: str
    gates: tuple
    inputs: tuple
    outputs: tuple
    zeros: tuple = ()
    phase: catq.Angle = 0 * pi
    style: tuple = ()

    @staticmethod
    def plain(kinds, gates=(), style=()):
        every = tuple(range(len(kinds)))
        return Sketch(kinds, tuple(gates), every, every, style=style)

    @staticmethod
    def of(circuit, style=()):
        netlist = catq.to_netlist(circuit)
        frame = netlist.frame
        ends = frame.inputs, frame.outputs, frame.zeros
        return Sketch(frame.lines.kinds, tuple(netlist.gates()), *ends, netlist.phase, style)

    def netlist(self):
        ends = {"inputs": self.inputs, "outputs": self.outputs, "zeros": self.zeros}
        return Netlist(row(self.kinds), [op.on(*lines) for op, lines in self.gates], phase=self.phase, **ends)

    def circuit(self, draw):
        return catq.to_term(self.netlist()) if draw.chance(0.2) else self.netlist()

    def but(self, **changes):
        return replace(self, **changes)

    def spliced(self, start, end, gates):
        return self.but(gates=(*self.gates[:start], *gates, *self.gates[end:]))

    @property
    def lines(self):
        return range(len(self.kinds))

    @property
    def heap(self):
        return [line for line in self.lines if line not in self.inputs]

    @property
    def garbage(self):
        return [line for line in self.lines if line not in self.outputs + self.zeros]

    def qubits(self, lines=None):
        return [line for line in (self.lines if lines is None else lines) if self.kinds[line] == "q"]


def angle(draw):
    tiny = draw.one(1e-9, 4e-8, 1e-6, 1e-3) * draw.one(1, -1)
    eighths = pi * draw.randint(-8, 16) / 4
    return draw.one(eighths, eighths + tiny, pi / 8, pi / 3, draw.uniform(-7, 7), 0.25, -0.25, 0.05)


def flips(draw):
    x = catq.X
    return draw.one(x, x, catq.CX, catq.CX, catq.CX, catq.CCX, catq.SWAP, x.controlled(draw.one("0", "01", "00")))


def parities(draw):
    return draw.one(catq.X, catq.CX, catq.CX, catq.T, catq.Tdg, catq.S, catq.Z)


def phases(draw):
    eighths = pi * draw.randint(-8, 8) / draw.one(4, 4, 8)
    turned = draw.one(catq.P, catq.Rz, catq.Phase, catq.CP)(eighths)
    return draw.one(catq.Z, catq.S, catq.Sdg, catq.T, catq.Tdg, catq.CZ, catq.CCZ, catq.CS, turned, turned)


def cliffords(draw):
    return draw.one(catq.H, catq.H, catq.H, catq.S, catq.CX, catq.CX, catq.CZ, catq.X, catq.Y, catq.Z, catq.SX)


def rotations(draw):
    return draw.one(catq.Rz, catq.Rz, catq.Rx, catq.Ry, catq.P, catq.Rzz, catq.CRz, catq.Phase)(angle(draw))


def paulis(draw):
    """A rotation about a Pauli product. Release 1 has only those of the table."""
    if not hasattr(catq, "PauliRotation"):
        return rotations(draw)
    letters = "".join(draw.choices("IXYZZ", k=draw.one(1, 2, 2, 3)))
    return catq.PauliRotation(letters, angle(draw) if draw.chance(0.9) else catq.symbol("a"))


def products(draw):
    """A product whose order is left open."""
    if not hasattr(catq, "Unordered"):
        return rotations(draw)
    kinds = draw.one("q", "qq", "qq")
    terms = [gate for _ in range(3) for gate in gates(draw, (paulis, paulis, cliffords), kinds, 1)]
    product = catq.Unordered(draw.one("p", "p", "r"), Sketch.plain(kinds, terms).netlist())
    return product.dagger() if draw.chance(0.3) else product


_NAMED = [getattr(catq, name) for name in catq.__all__]
_GATES = [gate for gate in _NAMED if isinstance(gate, catq.Morphism) and gate.is_unitary]
_ROWS = [family for family in _NAMED if isinstance(family, type(catq.Rz))]


def table(draw):
    """Any gate that catq names."""
    if draw.chance(0.5):
        return draw.choice(_GATES)
    family = draw.choice(_ROWS)
    return family(*(angle(draw) for _ in range(family.angles)))


def symbols(draw):
    value = catq.symbol(draw.one("a", "a", "b")) * draw.one(1, 1, -1, 2, 0.5) + draw.one(0, 0, pi / 2, 2 * pi)
    return draw.one(catq.Rz, catq.Rz, catq.P, catq.Rx, catq.CRz, catq.Phase)(value)


def boxes(draw):
    name, width = draw.one(("f", 1), ("f", 1), ("g", 2), ("g", 2), ("g", 2), ("h", 1), ("z", 0), ("f", 2))
    return Box(name, width, draw.chance(0.25))


def effects(draw):
    return draw.one(MeasureInto, MeasureInto, MeasureInto, Reset, Reset, Repeat(Reset, draw.one(0, 0, 2)))


def fences(draw):
    return draw.one(Barrier(1), Barrier(2), Barrier(0), Barrier(row("qb")), Opaque("o", row(draw.one("q", "qb", ""))))


def barriers(draw):
    return Barrier(draw.one(1, 2))


def _body(draw, style, kinds):
    """A short circuit that keeps its wires. It may permute them, or borrow an ancilla and assert that it is clean."""
    own = tuple(range(len(kinds)))
    if draw.chance(0.15):
        body = drawn(draw, style, kinds + "q", 3).but(inputs=own, outputs=own, zeros=(len(kinds),))
    else:
        body = drawn(draw, style, kinds, 2).but(outputs=own[::-1] if kinds == "qq" and draw.chance(0.2) else own)
    return body.circuit(draw)


def nested(*style):
    """The family of controls, choices, repetitions and subroutines around unitary ops of this style."""

    def family(draw):
        kinds = draw.one("", "q", "q", "qq", "qq")
        body = _body(draw, style, kinds)
        match draw.randrange(5):
            case 0:
                return body | _body(draw, style, kinds)
            case 1:
                return Repeat(body, draw.one(0, 1, 2, 2, 3))
            case 2:
                return Subroutine(draw.one("s", "t"), body)
        return draw.one(body, draw.choice(style)(draw)).controlled(draw.one("1", "1", "0", "10"))

    return family


def conditions(*style):
    """The family of feed-forward, with branches of this style."""

    def family(draw):
        pattern, inclusive = draw.one("1", "1", "1", "0", "10"), draw.chance(0.2)
        kinds = "b" * len(pattern) * inclusive + draw.one("q", "q", "qq", "qb", "")
        inner = (*style, effects) if inclusive or draw.chance(0.3) else style
        otherwise = _body(draw, inner, kinds) if draw.chance(0.3) else None
        return If(_body(draw, inner, kinds), otherwise, pattern, inclusive)

    return family


TESTS = ("b0", "b0", "!b0", "b0 ^ b1", "b0 != b1", "b0 & b1", "word(b0, b1) == 3", "b1 | b0")


def programs(draw, style=(cliffords, phases, effects)):
    """A choice by an expression, a loop that is sure to end, or an assignment. Release 1 has only `If`."""
    if not hasattr(catq, "While"):
        return conditions(cliffords)(draw)
    test = draw.choice(TESTS)
    bits = "b" * (1 + ("b1" in test))
    match draw.randrange(5):
        case 0:
            return catq.Assign(test, [draw.randrange(2)])
        case 1 | 2:
            jumps = len(bits) == 1 and draw.chance(0.2)
            body = drawn(draw, style, bits + "q" + "bb" * jumps, 3).netlist()
            return catq.While(test, body, draw.one(0, 1, 2, 3), jumps)
        case 3:
            blocks = [drawn(draw, style, "q", 2).netlist() for _ in range(3)]
            return catq.Switch("word(b0, b1)", blocks, draw.one([[0], [1, 2]], [[3], [1]]))
    inclusive = draw.chance(0.5)
    blocks = [drawn(draw, style, bits * inclusive + "q", 2).netlist() for _ in range(2)]
    return catq.Switch(test, blocks, inclusive=inclusive)


CLASSICAL = (flips, flips, flips, nested(flips))
MONOMIAL = (flips, flips, phases, phases, nested(flips, phases))
EXACT = (cliffords, cliffords, phases, flips)
UNITARY = (cliffords, cliffords, phases, rotations, rotations, table, paulis, nested(cliffords, rotations, paulis))
EVOLVING = (paulis, paulis, products, products, cliffords, nested(paulis, products))
SYMBOLIC = (cliffords, symbols, symbols, nested(cliffords, symbols))
BOXED = (boxes, boxes, boxes, boxes, flips, symbols, nested(boxes, flips))
DYNAMIC = (cliffords, cliffords, phases, rotations, effects, effects, conditions(cliffords, rotations), programs)
MEASURED = (flips, flips, effects, conditions(flips))
ANY = (*UNITARY, *DYNAMIC, flips, boxes, symbols, fences, nested(boxes, symbols, nested(cliffords, barriers)))
STYLES = (CLASSICAL, MONOMIAL, EXACT, UNITARY, SYMBOLIC, BOXED, DYNAMIC, MEASURED, ANY, EVOLVING)


def placed(draw, op, kinds, among=None):
    """The op on random lines of the right kinds, or None if there are too few."""
    free, lines = draw.shuffled(range(len(kinds)) if among is None else among), []
    for kind in op.dom.kinds:
        line = next((line for line in free if kinds[line] == kind and line not in lines), None)
        if line is None:
            return None
        lines.append(line)
    return op, tuple(lines)


def gates(draw, style, kinds, count, among=None):
    """Up to `count` placed gates, out of a few distinct ops."""
    ops = [draw.choice(style)(draw) for _ in range(min(count, draw.one(1, 2, 3, 4, 6)))]
    return [gate for _ in range(count) if (gate := placed(draw, draw.choice(ops), kinds, among))]


def drawn(draw, style, kinds, most=6):
    """A sketch on these lines, each of which is an input and an output."""
    return Sketch.plain(kinds, gates(draw, style, kinds, draw.randint(1, most)), style)


def lines_for(draw, style):
    return (
        "q" * draw.one(1, 2, 2, 3, 3, 4) if effects not in style else "q" * draw.one(1, 2, 2, 3) + draw.one("b", "bb")
    )


def framed(draw, sketch):
    """With some lines from the heap, some discarded, some asserted to be 0, and the others perhaps permuted."""
    inputs = draw.some(sketch.lines, draw.one(0, 0.5, 0.5, 1))
    outputs = draw.some(sketch.lines, draw.one(0.5, 0.7, 1))
    zeros = draw.some([line for line in sketch.lines if line not in outputs], draw.one(0, 0, 0.5, 1))
    if draw.chance(0.2):
        inputs, outputs = draw.shuffled(inputs), draw.shuffled(outputs)
    return sketch.but(inputs=tuple(inputs[:3]), outputs=tuple(outputs), zeros=tuple(zeros))


def _doubled(draw, style, opened):
    """Two copies of one sketch side by side. A symmetry makes different wires look alike."""
    half = drawn(draw, style, "qb" if effects in style and draw.chance(0.5) else "qq", 2)
    half = (framed(draw, half) if draw.chance(opened) else half).netlist()
    return Sketch.of(half @ half, style)


def sketch(draw, style, opened=0.5, most=6):
    """A sketch in this style, which has heap, garbage or assertions with the probability `opened`."""
    if draw.chance(0.2):
        return _doubled(draw, style, opened)
    plain = drawn(draw, style, lines_for(draw, style), most)
    return framed(draw, plain) if draw.chance(opened) else plain


def term(draw, style, layers=5):
    """A term of `>>`, `@`, `on` and `Wires`, whose wires begin, end and become bits on the way."""
    circuit = Id(row(draw.one("", "q", "qq", "qq", "qqq", "qb", "bq" if effects in style else "q")))
    for _ in range(draw.randint(1, layers)):
        kinds = circuit.cod.kinds
        ends = [Heap(1), Heap(row("b")), Heap(1) >> catq.H] * (len(kinds) < 4)
        ends += [Measure, Discard(1), Discard(row("b")), Heap(1).dagger(), Subroutine("m", Measure @ Id(1))]
        part = draw.choice(ends) if draw.chance(0.35) else draw.choice(style)(draw)
        at = kinds.find(part.dom.kinds, draw.randint(0, len(kinds)))
        if draw.chance(0.1):
            circuit >>= catq.Wires(draw.shuffled(range(len(kinds))), circuit.cod)
        elif at >= 0:
            circuit >>= Id(row(kinds[:at])) @ part @ Id(row(kinds[at + len(part.dom) :]))
        elif gate := placed(draw, part, kinds):
            circuit >>= part.on(*gate[1])
    return circuit
