"""Edits of a sketch that keep its wires: *rewrites*, which mostly keep its meaning, and *slips*, which mostly do not.

Nothing relies on either. The simulator says which pairs are equal. An edit that does not apply returns None.
"""

import catq
from catq import CX, CZ, SWAP, Box, H, Id, If, MeasureInto, Repeat, Reset, S, Subroutine, T, X, Z, pi
from tests.trust.sketches import ANY, Sketch, angle, drawn, gates, phases, placed

_IDENTITIES = {
    X: [(H, 0), (Z, 0), (H, 0)],
    Z: [(S, 0), (S, 0)],
    S: [(T, 0), (T, 0)],
    T: [(catq.Tdg, 0), (S, 0)],
    H: [(S, 0), (catq.SX, 0), (S, 0), (catq.Phase(-pi / 4),)],
    CX: [(X, 1), (X.controlled("0"), 0, 1)],
    CZ: [(S, 0), (S, 1), (CX, 0, 1), (catq.Sdg, 1), (CX, 0, 1)],
    SWAP: [(CX, 0, 1), (CX, 1, 0), (CX, 0, 1)],
    catq.CCZ: [(catq.CCZ, 2, 0, 1)],
    catq.CCX: [(CX, 1, 2), (X.controlled("01"), 0, 1, 2)],
    catq.CS: [(T, 0), (T, 1), (CX, 0, 1), (catq.Tdg, 1), (CX, 0, 1)],
    MeasureInto: [(T, 0), (MeasureInto, 0, 1), (MeasureInto, 0, 1)],
    Reset: [(X, 0), (Reset, 0)],
}


def _kind(node):
    return type(node).__name__


def _anywhere(draw, sketch):
    return draw.randint(0, len(sketch.gates))


def _gate(draw, sketch, wanted=lambda op: True):
    """The place, the op and the lines of some gate, or three times None."""
    found = [(at, op, lines) for at, (op, lines) in enumerate(sketch.gates) if wanted(op)]
    return draw.choice(found) if found else (None, None, None)


def _new(draw, sketch, among=None):
    """One more gate or none, often with an op that the sketch has already."""
    if sketch.gates and draw.chance(0.5) and (gate := placed(draw, draw.choice(sketch.gates)[0], sketch.kinds, among)):
        return [gate]
    return gates(draw, sketch.style or ANY, sketch.kinds, 1, among)


def _relined(some_gates, new):
    return tuple((op, tuple(new.get(line, line) for line in lines)) for op, lines in some_gates)


def _mapped(lines, new):
    return tuple(new.get(line, line) for line in lines)


def _two_alike(draw, sketch, lines):
    """The exchange of two lines of one kind, as a mapping."""
    pairs = [(a, b) for a in lines for b in sketch.lines if a != b and sketch.kinds[a] == sketch.kinds[b]]
    return dict([pair := draw.choice(pairs), pair[::-1]]) if pairs else {}


def commute(draw, sketch):
    result = list(sketch.gates)
    for at in draw.shuffled(range(len(result) - 1)):
        if set(result[at][1]).isdisjoint(result[at + 1][1]):
            result[at : at + 2] = result[at + 1], result[at]
    return sketch.but(gates=tuple(result))


def cancel(draw, sketch):
    """Put in a few gates and their inverses."""
    at, there = _anywhere(draw, sketch), [gate for _ in range(2) for gate in _new(draw, sketch) if gate[0].is_unitary]
    return sketch.spliced(at, at, there + [(op.dagger(), lines) for op, lines in reversed(there)])


def identity(draw, sketch):
    at, op, lines = _gate(draw, sketch, _IDENTITIES.__contains__)
    return op and sketch.spliced(at, at + 1, [(new, tuple(lines[p] for p in ports)) for new, *ports in _IDENTITIES[op]])


def split(draw, sketch):
    """One rotation as two."""
    at, op, lines = _gate(draw, sketch, lambda op: len(getattr(op, "angles", ())) == 1)
    part = op and draw.one(op.angles[0] / 2, pi / 4, angle(draw))
    return op and sketch.spliced(at, at + 1, [(op.row(part), lines), (op.row(op.angles[0] - part), lines)])


def conjugate(draw, sketch):
    """A rotation about a Pauli product as a rotation about Z, between changes of basis."""
    at, op, lines = _gate(draw, sketch, lambda op: _kind(op) == "PauliRotation" and op.paulis.strip("I"))
    if op is None:
        return None
    letters = {line: letter for line, letter in zip(lines, op.paulis, strict=True) if letter != "I"}
    *others, last = draw.shuffled(letters)
    there = [({"X": H, "Y": catq.SX}[letter], (line,)) for line, letter in letters.items() if letter != "Z"]
    there += [(CX, (line, last)) for line in others]
    back = [(part.dagger(), own) for part, own in reversed(there)]
    return sketch.spliced(at, at + 1, [*there, (catq.Rz(op.angle), (last,)), *back])


def unfold(draw, sketch):
    at, op, lines = _gate(draw, sketch, lambda op: _kind(op) in ("Subroutine", "Repeat"))
    return op and sketch.spliced(at, at + 1, [(Subroutine("u", op.body), lines)] * getattr(op, "times", 1))


def renumber(draw, sketch):
    return renumbered(sketch, draw.shuffled(sketch.lines))


def renumbered(sketch, numbers):
    new = dict(enumerate(numbers))
    kinds = "".join(sketch.kinds[line] for line in sorted(new, key=new.get))
    ends = {name: _mapped(getattr(sketch, name), new) for name in ("inputs", "outputs", "zeros")}
    return sketch.but(kinds=kinds, gates=_relined(sketch.gates, new), **ends)


def route(draw, sketch):
    """Swap two qubits on the way, and follow them."""
    if len(sketch.qubits()) < 2:
        return None
    at, (a, b) = _anywhere(draw, sketch), draw.sample(sketch.qubits(), 2)
    new = {a: b, b: a}
    later = [(SWAP, (a, b)), *_relined(sketch.gates[at:], new)]
    ends = {"outputs": _mapped(sketch.outputs, new), "zeros": _mapped(sketch.zeros, new)}
    return sketch.spliced(at, len(sketch.gates), later).but(**ends)


def borrow(draw, sketch):
    """Let a gate read a copy of its first qubit, on a new line that is then cleaned, and discarded or asserted."""
    at, op, lines = _gate(draw, sketch, lambda op: op.dom.kinds[:1] == "q" and (_kind(op) == "Choice" or op in (T, S)))
    new = len(sketch.kinds)
    if new >= 6:
        return None
    wider = sketch.but(kinds=sketch.kinds + "q", zeros=sketch.zeros + (new,) * draw.chance(0.5))
    copy = op and (CX, (lines[0], new))
    return wider.spliced(at, at + 1, [copy, (op, (new, *lines[1:])), copy]) if op else wider


def idle(draw, sketch):
    """Begin with a gate under the control of a heap line."""
    for control in draw.shuffled(sketch.qubits(sketch.heap)):
        for op, lines in _new(draw, sketch, [line for line in sketch.lines if line != control]):
            if op.is_unitary:
                return sketch.spliced(0, 0, [(op.controlled(), (control, *lines))])
    return None


def waste(draw, sketch):
    """End with a gate on the garbage."""
    return sketch.but(gates=(*sketch.gates, *_new(draw, sketch, sketch.garbage)))


def rephase(draw, sketch):
    return sketch.but(phase=sketch.phase + draw.one(pi, pi / 4, 2 * pi, angle(draw), 1e-3))


LOCAL = (commute, cancel, identity, split, conjugate)
OPEN = (borrow, idle, waste)
REWRITES = (*LOCAL, *OPEN, unfold, renumber, route, rephase)


def _drop(draw, sketch):
    at, op, _ = _gate(draw, sketch)
    return op and sketch.spliced(at, at + 1, [])


def _insert(draw, sketch):
    at = _anywhere(draw, sketch)
    small = draw.one(catq.Rz, catq.Rx, catq.CP)(draw.one(1e-8, 1e-4, 0.02, 0.3))
    plain = placed(draw, draw.one(small, small, phases(draw), X, H, Reset), sketch.kinds)
    return sketch.spliced(at, at, [plain] if plain and draw.chance(0.5) else _new(draw, sketch))


def _move(draw, sketch):
    at, op, lines = _gate(draw, sketch)
    if op is None:
        return None
    rest = sketch.spliced(at, at + 1, [])
    return rest.spliced(to := _anywhere(draw, rest), to, [(op, lines)])


def _rewire(draw, sketch):
    """Exchange two lines in one gate, or in all the gates from some place on."""
    at, op, lines = _gate(draw, sketch)
    if op is None:
        return None
    end = draw.one(at + 1, len(sketch.gates))
    return sketch.spliced(at, end, _relined(sketch.gates[at:end], _two_alike(draw, sketch, lines)))


def _reframe(draw, sketch):
    """Exchange how two lines begin or end, or make garbage of an assertion or an assertion of garbage."""
    new = _two_alike(draw, sketch, sketch.lines)
    match draw.randrange(4):
        case 0:
            return sketch.but(inputs=_mapped(sketch.inputs, new))
        case 1:
            return sketch.but(zeros=tuple(draw.some([*sketch.zeros, *sketch.garbage])))
    return sketch.but(outputs=_mapped(sketch.outputs, new), zeros=_mapped(sketch.zeros, new))


def _leak(draw, sketch):
    """Let a new line learn a little or all about a qubit, and discard it or assert that it learnt nothing."""
    new, at = len(sketch.kinds), _anywhere(draw, sketch)
    if new >= 6 or not sketch.qubits():
        return None
    op = draw.one(CX, catq.CH, catq.CRy(draw.one(1e-4, 0.02, 0.3)))
    wider = sketch.but(kinds=sketch.kinds + "q", zeros=sketch.zeros + (new,) * draw.chance(0.5))
    return wider.spliced(at, at, [(op, (draw.choice(sketch.qubits()), new))])


def _alter(draw, sketch):
    at, op, lines = _gate(draw, sketch)
    return op and sketch.spliced(at, at + 1, [(_altered(draw, op), lines)])


def _altered(draw, op):
    """An op on the same wires, with one field or one child changed."""
    kind = _kind(op)
    if op.children and draw.chance(0.5):
        children, at = list(op.children), draw.randrange(len(op.children))
        children[at] = slipped(draw, children[at])
        return op.with_children(children)
    if kind == "PauliRotation" and draw.chance(0.5):
        return catq.PauliRotation(draw.one(op.paulis[::-1], draw.choice("IXYZ") + op.paulis[1:]), op.angle)
    if getattr(op, "angles", ()):
        angles, at = list(op.angles), draw.randrange(len(op.angles))
        angles[at] += draw.one(1e-8, 1e-4, 0.02, 0.3, pi / 4, pi / 2, pi, 2 * pi, -2 * angles[at], angles[at])
        return op.row(*angles)
    if kind == "Repeat":
        return Repeat(op.body, abs(op.times + draw.one(1, -1)))
    if kind == "Box":
        return draw.one(op.dagger(), Box("k", op.dom))
    if kind == "If":
        pattern = draw.one(op.pattern[::-1], op.pattern[:-1] + "10"[int(op.pattern[-1])])
        return If(op.then, op.otherwise, pattern, op.inclusive)
    if kind == "Choice":
        return draw.one(op.otherwise | op.then, op.then | op.then, op.dagger())
    return op.dagger() if op.is_unitary and op.dagger() != op else Repeat(op, draw.one(0, 2))


_SLIPS = (_drop, _insert, _insert, _move, _rewire, _rewire, _reframe, _reframe, _leak, _alter, _alter, _alter, rephase)


def crossed_copies(draw, style):
    """A circuit beside a copy of itself, and the same with some outputs of the two exchanged.

    On the heap the copies make equal states, which may be exchanged whole, but not in part if they are entangled.
    """
    one, beside = drawn(draw, style, "qq", draw.one(1, 2)), {0: 2, 1: 3}
    inputs = draw.one((), (), (0, 2), (0, 1, 2, 3))
    both = Sketch.plain("qqqq", one.gates + _relined(one.gates, beside), style).but(inputs=inputs)
    exchanged = draw.one((2, 1, 0, 3), (0, 3, 2, 1)) if draw.slips() else (2, 3, 0, 1)
    return both, both.but(outputs=exchanged)


def edited(draw, sketch, edits, count):
    """After `count` of these edits, as far as any apply."""
    for _ in range(4 * count):
        try:
            result = draw.choice(edits)(draw, sketch)
        except catq.CatqError:  # Such as garbage under a control.
            continue
        if result is not None and result != sketch:
            sketch, count = result, count - 1
            if not count:
                break
    return sketch


def slip(draw, sketch):
    """The sketch, after one slip if the draw lies just now."""
    return edited(draw, sketch, _SLIPS, 1) if draw.slips() else sketch


def slipped(draw, circuit):
    """Any circuit after one slip."""
    style = () if isinstance(circuit, Id) or not circuit.is_unitary else (phases,)
    return edited(draw, Sketch.of(circuit, style), _SLIPS, 1).circuit(draw)


def twin(draw, sketch, rewrites):
    """A sketch that is equal, or nearly. A slip may come before the rewrites, which then hide it."""
    early = draw.chance(0.5)
    sketch = edited(draw, slip(draw, sketch) if early else sketch, rewrites, draw.randint(1, 3))
    return sketch if early else slip(draw, sketch)
