"""For each kind of step, a maker of instances with honest data: true ones, or near misses if the draw lies.

A maker takes a `Draw` and returns a `Link`. To cover a new kind, list it in `MAKERS`. `rewritten` is enough for one
that needs no data, or data that can be worked out from the two circuits.
"""

import inspect
import itertools
from typing import NamedTuple

import catq
from catq import CCZ, CX, CZ, SWAP, Box, Discard, H, Heap, Id, If, MeasureInto, Netlist, Repeat, Subroutine, X, pi
from tests.trust import edits, internals, sketches
from tests.trust.edits import LOCAL, OPEN, commute, rephase, slip, twin
from tests.trust.internals import Step
from tests.trust.sketches import (
    ANY,
    BOXED,
    CLASSICAL,
    DYNAMIC,
    EXACT,
    MEASURED,
    MONOMIAL,
    STYLES,
    SYMBOLIC,
    UNITARY,
    Sketch,
    drawn,
    row,
)

_IS_RELEASE_1 = not hasattr(catq, "Unordered")


class Link(NamedTuple):
    """A circuit, and steps that lead on from it."""

    start: catq.Morphism
    steps: tuple

    @property
    def end(self):
        return self.steps[-1].to


def link(kind, before, after, data=None):
    return Link(before, (Step(kind, after, data or {}),))


def _maybe_slipped(draw, circuit):
    return edits.slipped(draw, circuit) if draw.slips() else circuit


def rewritten(kind, styles, rewrites, data=lambda draw, a, b: {}, opened=0.5):
    """The maker of pairs in these styles that differ by these rewrites. A near miss may be of any style instead."""

    def make(draw):
        abroad = draw.lies and draw.chance(0.25)
        first = sketches.sketch(draw, draw.choice(STYLES if abroad else styles), 0.5 if abroad else opened)
        second = twin(draw, first, edits.REWRITES if abroad else rewrites)
        if draw.chance(0.2):
            first, second = edits.crossed_copies(draw, draw.choice(styles))
        a, b = (side.circuit(draw) for side in draw.shuffled([first, second]))
        return link(kind, a, b, data(draw, a, b))

    return make


def _flags(*names):
    return lambda draw, a, b: {name: draw.chance(0.5) for name in draw.some(names, 0.7)}


def _order(draw, a, b):
    return {"order": draw.shuffled(range(len(a.dom)))} if draw.chance(0.5) else {}


def _lemmas(draw, a, b):
    """Clauses that rule out the inputs one by one. The literals of input i are 2i + 2 and 2i + 3."""
    pairs = draw.chance(0.7)
    count = len(a.dom) * (1 + pairs)
    if count > 4 or draw.chance(0.4):
        return {"pairs": pairs}
    signs = (each for length in range(count, -1, -1) for each in itertools.product((0, 1), repeat=length))
    return {"pairs": pairs, "lemmas": [[2 * at + 2 + sign for at, sign in enumerate(each)] for each in signs]}


def _cases(draw, a, b):
    channel = not (a.is_unitary and b.is_unitary) and draw.chance(0.6)
    share = draw.one(0, 0.5, 1, 1)
    split, close = (draw.some(range(len(wires)), share) for wires in (a.dom, a.dom if channel else a.cod))
    phase = catq.to_netlist(a).phase - catq.to_netlist(b).phase
    return {"split": split, "close": close, "channel": channel} | ({"phase": phase} if phase else {})


def _moves(draw, a, b):
    """Take both circuits up to their next fences, split those wires off and pass. At the end, split off all."""
    unrouting = not _IS_RELEASE_1 and draw.chance(0.5)
    starts, ends, runs = zip(*(internals.lowered_runs(side, unrouting) for side in (a, b)), strict=True)
    windows, moves = [{(0, one), (1, other)} for one, other in zip(*starts, strict=False)], []

    def split_off(lines, other_lines):
        for one, other in zip(lines, other_lines, strict=False):
            for window in [window for window in windows if window > {(0, one), (1, other)}]:
                window -= {(0, one), (1, other)}
                windows.append({(0, one), (1, other)})
                moves.append([2, one, other])

    def next_fence(side, queue):
        for number, run in queue:
            if run.fence is not None:
                return number, run
            touched = {(side, line) for line in run.lines}
            joined = touched.union(*(window for window in windows if window & touched))
            windows[:] = [joined, *(window for window in windows if not window & touched)]
            moves.append([side, number])
        return None

    queues = [enumerate(each) for each in runs]
    while all(fences := [next_fence(side, queue) for side, queue in enumerate(queues)]):
        split_off(*(run.lines for _, run in fences))
        moves.append([3, *(number for number, _ in fences)])
    split_off(*ends)
    return {"moves": moves} | ({"unrouted": True} if unrouting else {})


def structure(draw):
    if not _IS_RELEASE_1 and draw.chance(0.2):
        return _narrowing(draw)
    first, how = sketches.sketch(draw, draw.choice(STYLES)), draw.one(None, "names", "flat", "lowered")
    second = twin(draw, first, (commute, edits.unfold) if how in ("flat", "lowered") else (commute,))
    data = {"open": how} if how else {}
    if not how and draw.chance(0.5):
        data["lines"] = draw.shuffled(second.lines)
        second = edits.renumbered(second, data["lines"])
    return link("structure", first.netlist(), second.netlist(), data)


def _narrowing(draw):
    """A conditional whose blocks have a wire to spare, and the same without it. A liar uses that wire."""
    op, lines = _control(draw, "bbqq", (*EXACT, sketches.effects), (catq.Switch,))
    spare = next(line for line in (2, 3) if line not in lines)
    used = [draw.one(H, X) if draw.slips() else Id(1) for _ in op.children]
    wide = op.with_children([block @ gate for block, gate in zip(op.children, used, strict=True)])
    before = Sketch.plain("bbqq", [(wide, (*lines, spare))]).netlist()
    return link(
        "structure", before, _maybe_slipped(draw, Sketch.plain("bbqq", [(op, lines)]).netlist()), {"open": "narrow"}
    )


def definitions(draw):
    before = sketches.sketch(draw, (*UNITARY, sketches.nested(sketches.table), sketches.flips), most=3).circuit(draw)
    opened = []

    def is_opened(op):
        opened.extend([op] * draw.chance(0.7))
        return op in opened

    after = internals.with_definitions(before, is_opened)
    return link("definitions", before, _maybe_slipped(draw, after), {"ops": opened})


def temporary_and(draw):
    ends = [CCZ, internals.MEASURED_CCZ]
    return link("temporary_and", *(_maybe_slipped(draw, end) for end in ends))


def teleport(draw):
    """Each Hadamard gate is a CZ gate with a heap line, and a swap. Its correction is X, carried through the rest."""
    own = draw.one(1, 2, 2, 3)
    first = drawn(draw, (sketches.parities,), "q" * own, 5)
    for _ in range(draw.one(0, 1, 1, 2)):
        first = first.spliced(at := draw.randint(0, len(first.gates)), at, [(H, (draw.randrange(own),))])
    gates, marks = [], []
    for op, lines in first.gates:
        pair = (*lines, own + len(marks))
        gates += [(CZ, pair), (SWAP, pair)] if op == H else [(op, lines)]
        marks += [(*pair, len(gates))] * (op == H)
    width, corrections, wrong = own + len(marks), [], draw.randrange(len(marks) + 2)

    def built(number, sketch):
        return (slip(draw, sketch) if number == wrong else sketch).netlist()

    for number, (line, measured, at) in enumerate(marks):
        alive = [*range(own), *range(measured + 1, width)]
        carried = [*((op.dagger(), lines) for op, lines in reversed(gates[at:])), (X, (line,)), *gates[at:]]
        corrections.append([measured, alive, built(number, _cut("q" * width, carried, alive, first.style))])
    core = built(len(marks), Sketch.plain("q" * width, gates, first.style))
    data = {"core": core, "corrections": corrections}
    return link("teleport", built(len(marks) + 1, first), internals.pattern(core, corrections), data)


def _cut(kinds, gates, lines, style=()):
    """These gates as a sketch on just these lines."""
    moved = [(op, tuple(map(lines.index, wires))) for op, wires in gates]
    return Sketch.plain("".join(kinds[line] for line in lines), moved, style)


def direct(draw, to):
    """A step that needs no data, and decides most small pairs. A liar may offer a weaker one, or none."""
    if draw.lies and draw.chance(0.4):
        kind = draw.one("structure", "heap", "garbage", "channel", "path_sum", "sat", "phase_polynomial")
        return [Step(kind, to)] * draw.chance(0.5)
    return [Step("dense" if not to.symbols and not to.is_unitary else draw.one("pauli", "pauli", "dense"), to)]


def parts(draw):
    """Stretches of a netlist, of which some are rewritten. A liar may also run them in another order."""
    style = draw.choice((*STYLES, UNITARY, UNITARY, EXACT))
    frame = sketches.sketch(draw, style).but(gates=())
    numbers = sorted(draw.sample(range(6), draw.randint(1, 4)))
    old, new, chains, phases, small = {}, {}, [], [], []
    share = 0 if _IS_RELEASE_1 else draw.one(0, 0.7, 1)
    for number in numbers:
        old[number] = new[number] = drawn(draw, style, frame.kinds, draw.one(1, 3))
        if draw.chance(0.5):
            other = twin(draw, old[number], (*LOCAL, rephase))
            new[number] = other = other if other.kinds == frame.kinds else old[number]
            lines = sorted({line for _, wires in old[number].gates + other.gates for line in wires})
            end = _cut(frame.kinds, other.gates, lines).but(phase=other.phase)
            if (len(lines) <= 2 or draw.slips()) and (style in (UNITARY, EXACT) or draw.slips()) and draw.chance(share):
                small.append(number)
            else:
                chains.append([number, [] if draw.slips() and draw.chance(0.5) else direct(draw, end.netlist())])
            phases += [[number, other.phase]] * bool(other.phase)
    orders = numbers, draw.shuffled(numbers) if draw.slips() else numbers
    before, after = (
        [(number, gate) for number in order for gate in side[number].gates]
        for side, order in zip((old, new), orders, strict=True)
    )
    data = {"before": [n for n, _ in before], "after": [n for n, _ in after], "chains": chains, "phases": phases}
    data |= {"small": small} if small else {}
    phase = sum((angle for _, angle in phases), frame.phase)
    ends = frame.but(gates=[g for _, g in before]), frame.but(gates=[g for _, g in after], phase=phase)
    return link("parts", *(end.netlist() for end in ends), data)


def branches(draw):
    """Gates under one control wire. The second circuit has each branch rewritten and gathered into one choice."""
    style, width = draw.one(EXACT, UNITARY, SYMBOLIC), draw.one(1, 2, 2)
    control, then, otherwise, gates = draw.randint(0, width), [], [], []
    others = [line for line in range(width + 1) if line != control]
    for op, wires in drawn(draw, style, "q" * width).gates:
        value, lines = draw.one("1", "0", ""), [others[wire] for wire in wires]
        whole = op.controlled(value)
        gates.append((Repeat(whole, 1) if draw.chance(0.2) else whole, (*[control] * len(value), *lines)))
        then += [(op, wires)] * (value != "0")
        otherwise += [(op, wires)] * (value != "1")
    sides = [twin(draw, Sketch.plain("q" * width, side, style), LOCAL).netlist() for side in (then, otherwise)]
    after = Netlist(width + 1, [(sides[0] | sides[1]).on(control, *others)])
    before = Sketch.plain("q" * (width + 1), gates, style)
    data = {"control": control}
    for name, value in (("then", "1"), ("otherwise", "0")):
        data[name] = direct(draw, internals.branch(after, control, value))
    return link("branches", (slip(draw, before) if draw.chance(0.3) else before).netlist(), after, data)


def ancillas(draw):
    """An op gains a gate that does nothing while its last wire is 0. That wire is a heap line, unless the draw lies."""
    style, width = draw.one(CLASSICAL, MONOMIAL, UNITARY), draw.one(2, 2, 3)
    body = drawn(draw, style, "q" * (width - 1), 3).but(kinds="q" * width, outputs=tuple(range(width)))
    body = body.but(inputs=tuple(range(width - 1)))
    old, new = (
        Subroutine("s", side.but(inputs=tuple(range(width))).netlist())
        for side in (slip(draw, body), edits.edited(draw, body, (edits.idle,), 1))
    )
    kinds, uses = "q" * (width + 1), []
    for _ in range(draw.randint(1, 3)):
        among = range(width + draw.slips())
        uses += sketches.gates(draw, style, kinds, 1, among)
        lines = (
            draw.sample(range(width + 1), width) if draw.slips() else [*draw.sample(among[:width], width - 1), width]
        )
        uses.append((None, tuple(lines)))
    frame = Sketch.plain(kinds).but(inputs=tuple(range(width)), outputs=tuple(range(width + draw.chance(0.5))))
    before, after = (frame.but(gates=[(op or own, lines) for op, lines in uses]).netlist() for own in (old, new))
    steps = direct(draw, Id(width - 1) @ Heap(1) >> new)
    return link("ancillas", before, after, {"chains": [[before.ops.index(old), 1, steps]]})


def scratch(draw):
    """Each use of an op gets a body that also works on a heap qubit and a heap bit, and leaves them used."""
    style = draw.one(EXACT, DYNAMIC, CLASSICAL)
    before = sketches.sketch(draw, style, most=4).netlist()
    chains, bodies = [], {}
    for index, op in draw.some([each for each in enumerate(before.ops) if len(each[1].dom) <= 2], 0.7):
        own = tuple(range(len(op.dom)))
        qubit, bit = len(own), len(own) + 1
        spoilt = [(If(X), (bit, 0)), (CX, (qubit, 0))] if op.dom.kinds[:1] == "q" else []
        gates = [*spoilt[not draw.slips() :], (op, own), (draw.one(X, H), (qubit,)), (MeasureInto, (qubit, bit))]
        body = Sketch(op.dom.kinds + "qb", tuple(gates), own, own, style=style)
        bodies[op] = (slip(draw, body) if draw.chance(0.5) else body).netlist()
        chains.append([index, direct(draw, bodies[op])])
    return link("scratch", before, _spliced(before, bodies), {"chains": chains})


def _spliced(netlist, bodies):
    """As the checker would splice them, if it took any body."""
    lines = netlist.frame.lines.kinds
    try:
        return internals.spliced(netlist, bodies)
    except internals.Rejected:
        width, gates, used = len(lines), [], False
        for op, wires in netlist.gates():
            if op in bodies:
                place = [*wires, width, width + 1, width + 2]
                gates += [(catq.Reset, (width,))] * used
                gates += [(part, tuple(place[port] for port in ports)) for part, ports in bodies[op].gates()]
            else:
                gates.append((op, wires))
            used |= op in bodies
        return Sketch.of(netlist).but(kinds=lines + "qb", gates=gates).netlist()


def _value(draw, width, style=(*UNITARY, *BOXED)):
    return drawn(draw, style, "q" * width, 2).circuit(draw)


def _axiom(draw):
    name, width = draw.choice(sorted(internals.AXIOMS)), draw.one(1, 1, 2)
    style = (sketches.phases, lambda draw: CX) if name == "heap_preprocessing" else (*EXACT, *BOXED)
    names = inspect.signature(internals.AXIOMS[name]).parameters
    numbers = {"n": row("q" * width), "j": draw.randint(0, 3), "k": draw.randint(0, 3)}
    values = {
        each: numbers[each] if each in numbers else _maybe_slipped(draw, _value(draw, width, style)) for each in names
    }
    return {"axiom": name}, values, internals.AXIOMS[name](**values)


def _lemma(draw):
    """A law with boxes and symbols that one step proves, or that holds just for boxes that fix zero."""
    if draw.chance(0.3):
        left = sketches.sketch(draw, BOXED, opened=1, most=3)
        fixed = sketches.placed(draw, Box("f", 1), left.kinds, left.heap)
        right = slip(draw, left.spliced(0, 0, [fixed] if fixed else [])).netlist()
        proof, more = link("cases", left.netlist(), right, _cases(draw, left.netlist(), right)), {"fixing_zero": ["f"]}
    else:
        proof, more = MAKERS[draw.one("cases", "cases", "pauli", "structure", "heap", "channel", "dense")](draw), {}
    sides = proof.start, proof.end
    style = (sketches.phases,) if more and not draw.slips() else (*EXACT, *BOXED)
    values = {box.name: _value(draw, len(box.dom), style) for side in sides for box in _boxes(side)}
    values |= {name: catq.Angle.of(draw.one("b", 0.3, pi)) for side in sides for name in draw.some(side.symbols)}
    law = {"left": proof.start, "right": proof.end, "steps": list(proof.steps), **more}
    return law, values, [internals.substitute(side, values) for side in sides]


def _boxes(node):
    return [node] if isinstance(node, Box) else [box for child in node.children for box in _boxes(child)]


def law(draw):
    """One side of a law between other gates, and its place as the checker's graph numbers it."""
    stated, values, sides = draw.one(_axiom, _lemma)(draw)
    backward = draw.chance(0.5)
    old, new = sides[::-1] if backward else sides
    beside = Id(draw.one(0, 0, 1))
    first, last = (drawn(draw, EXACT, (end @ beside.dom).kinds, 2).netlist() for end in (old.dom, old.cod))
    before = catq.to_netlist(first >> old @ beside >> last)
    start, so_far = catq.to_netlist(first >> Id(first.cod)), catq.to_netlist(first >> old @ beside)
    heap, count = before.frame.heap, len(before.op)
    wire = {line: (-1, line) for line in before.frame.inputs} | {line: (count + n, 0) for n, line in enumerate(heap)}

    def wires_after(netlist, lines):
        ports = {line: (node, port) for node, (_, own) in enumerate(netlist.gates()) for port, line in enumerate(own)}
        return [list((wire | ports)[line]) for line in lines]

    ends = range(count + len(heap), count + len(heap) + before.width - len(before.cod))
    rewrite = {
        "law": 0,
        "values": values,
        "backward": backward,
        "gates": [*range(count, count + len(heap)), *range(len(start.op), len(so_far.op)), *ends],
        "inputs": wires_after(start, range(len(old.dom))),
        "outputs": wires_after(so_far, so_far.frame.outputs[: len(old.cod)]),
        "conditions": {n: direct(draw, Heap(v.dom)) for n, v in values.items() if isinstance(v, catq.Morphism)},
    }
    after = first >> new @ beside >> last
    after = _maybe_slipped(draw, after) if draw.chance(0.4) else after
    return link("law", before, after, {"laws": [stated], "rewrites": [rewrite]})


def _assumed(old, new, rest):
    """The step from `old >> rest` to `new >> rest` by the hypothesis that the two ops are equal."""
    inputs, outputs = ([[node, port] for port in range(len(old.dom))] for node in (-1, 0))
    rewrite = {"law": 0, "values": {}, "backward": False, "gates": [0], "inputs": inputs, "outputs": outputs}
    return Step("law", new >> rest, {"laws": [{"left": old, "right": new}], "rewrites": [rewrite]})


def hypothesis(draw):
    """An equation that nobody has assumed."""
    old, new = (Subroutine(name, _value(draw, 1, EXACT)) for name in "ab")
    return Link(old >> H, (_assumed(old, new if draw.slips() else old, H),))


def induction(draw):
    """Equal bodies have equal repetitions. A liar starts wrong, skips the start, or lets a body use what changes."""
    width, times = draw.one(1, 1, 2), draw.one(0, 1, 2, 3, 5)
    first = drawn(draw, draw.one(EXACT, SYMBOLIC), "q" * width, 3)
    a, b = Box("a", width), Box("b", width)
    one, other = first.netlist(), twin(draw, first, (*LOCAL, rephase)).netlist()
    starts = {"a": Id(width), "b": _maybe_slipped(draw, Id(width)) if draw.chance(0.3) else Id(width)}
    if draw.slips() and draw.chance(0.3):
        one, other = one >> a, other >> a
    again = [_assumed(a, b, one), Step("inside", b >> other, {"chains": [[1, direct(draw, other)]]})]
    stages = [
        {"values": starts, "facts": [[a, b, direct(draw, starts["b"])]]},
        {"values": {"a": one, "b": other}, "times": times, "facts": [[a, b, again]]},
    ]
    if draw.slips() and draw.chance(0.3):
        starts, stages = {"a": a, "b": b}, stages[1:]
    counts = times, times + (draw.slips() and draw.chance(0.3))
    before, after = (
        internals.substitute(box >> Repeat(body, count), starts)
        for box, body, count in zip((a, b), (one, other), counts, strict=True)
    )
    return link("induction", before, after, {"stages": stages, "exact_phase": draw.chance(0.5)})


def diagram(draw):
    """A `law` step with no laws, which says that the circuits are one diagram."""
    no_laws = {"laws": [], "rewrites": []}
    return rewritten("law", STYLES, (commute, edits.renumber), lambda draw, a, b: no_laws)(draw)


def _control(draw, kinds, style, wanted):
    while not isinstance(op := sketches.programs(draw, style), wanted) or len(op.dom) > len(kinds):
        pass
    return sketches.placed(draw, op, kinds) or _control(draw, kinds, style, wanted)


def _alike(draw, op):
    """The same control with equal blocks. A liar may change the test, the cases or the number of rounds."""
    blocks = [twin(draw, Sketch.of(block), LOCAL).netlist() for block in op.children]
    label = list(op.label)
    if draw.slips() and draw.chance(0.5):
        others = [test for test in sketches.TESTS if ("b1" in test) == (op.tested == 2)]
        at, value = draw.one((0, draw.choice(others)), (1, 2 if isinstance(op, catq.While) else op.cases[::-1]))
        label[at] = value if at or op.test.width < 2 else label[0]
    try:
        return type(op)._make(label, blocks)
    except catq.CatqError:
        return op


def flow(draw):
    """Gates move across control flow, which is right if they commute with its blocks and leave its test alone."""
    kinds, style = "bbqq", draw.one((sketches.phases,), (sketches.phases, sketches.effects), (*EXACT, sketches.effects))
    op, lines = _control(draw, kinds, style, (catq.Switch, catq.While))
    moved = list(drawn(draw, (*style, sketches.flips) if draw.slips() else (sketches.phases,), kinds, 1).gates)
    later = list(slip(draw, Sketch.plain(kinds, moved, style)).gates) if draw.chance(0.3) else moved
    before = Sketch.plain(kinds, [*moved, (op, lines)]).netlist()
    after = Sketch.plain(kinds, [(_alike(draw, op), lines), *later]).netlist()
    try:
        ends = internals.with_each_block(after, 0)
        is_exact = isinstance(op, catq.While) and not draw.slips()  # Nothing may be rounded in a loop.
        chains = [[Step("channel", end)] if is_exact else direct(draw, end) for end in ends]
    except internals.Rejected:
        chains = []
    return link("flow", before, after, {"gates": [len(moved), 0], "chains": chains})


def bits(draw):
    """Conditionals in a row, of which a liar changes one, or assumes that a bit is kept which is written."""
    kinds, style = "bbq", (*EXACT, sketches.effects)
    wanted = (catq.Switch, catq.While) if draw.slips() else catq.Switch
    gates = [_control(draw, kinds, style, wanted) for _ in range(draw.one(1, 2))]
    first = drawn(draw, (sketches.effects, sketches.programs), kinds, 1).gates if draw.chance(0.4) else ()
    others = [(_alike(draw, op), lines) for op, lines in gates]
    rest = first[: not (draw.slips() and draw.chance(0.3))]
    before, after = Sketch.plain(kinds, [*first, *gates]).netlist(), Sketch.plain(kinds, [*rest, *others]).netlist()
    split = draw.some(range(2 + draw.slips()), 0.8)
    try:
        chains = [direct(draw, end) for _, end in internals.left_by(split, before, after)]
    except internals.Rejected:
        chains = []
    return link("bits", before, after, {"bits": split, "chains": chains})


def order(draw):
    """Open products in a chosen order. A liar runs them in another, or leaves out a term and has another twice."""
    first, orders = sketches.sketch(draw, sketches.EVOLVING, opened=0.2, most=4), {}

    def in_order(node):
        if not isinstance(node, catq.Unordered):
            return node.with_children([in_order(child) for child in node.children]) if node.children else node
        terms, direction = Sketch.of(node.body), -1 if node.inverted else 1
        listed = range(len(terms.gates))
        chosen = draw.choices(listed, k=len(listed)) if listed and draw.slips() and draw.chance(0.3) else None
        chosen = orders.setdefault((node.name, len(listed)), chosen or draw.shuffled(listed))
        chosen = draw.shuffled(listed) if draw.slips() and draw.chance(0.5) else chosen
        body = terms.but(gates=[terms.gates[::direction][at] for at in chosen][::direction]).netlist()
        return Subroutine(node.name, body, node.inverted)

    after = in_order(before := first.circuit(draw))
    return link("order", before, after, {"orders": [[name, chosen] for (name, _), chosen in orders.items()]})


def _surroundings(draw, circuit):
    """Functions that each put a circuit with the wires of this one into a node, once, as a child."""
    dom, cod = circuit.dom, circuit.cod
    other = sketches.sketch(draw, draw.one(EXACT, CLASSICAL), opened=0, most=2)
    earlier, later = (drawn(draw, other.style, wires.kinds, 3).netlist() for wires in (dom, cod))
    gone = draw.some(range(len(cod)))
    ending = draw.one(Discard, lambda wires: Heap(wires).dagger())(cod.pick(gone)).on(*gone, width=cod)
    yield lambda c: Subroutine("s", c)
    yield lambda c: earlier >> c >> later >> ending
    yield lambda c: Heap(dom) >> earlier >> c >> ending
    if len(dom) <= 3 and len(cod) <= 3:
        aside = draw.one(Discard(1), Heap(1) >> H >> Discard(1), Heap(1) >> H >> Heap(1).dagger(), Id(1), catq.Measure)
        yield lambda c: c @ aside
    if dom == cod:
        times, pattern = draw.one(0, 2, 3, 5), draw.one("1", "0")
        yield lambda c: Repeat(c, times)
        yield lambda c: Netlist(dom, [c.on(*range(len(dom)))] * times + [Subroutine("t", later).on(*range(len(dom)))])
        if len(dom) <= 3:
            yield lambda c: If(c, later, pattern)
            yield from [lambda c: c.controlled(pattern), lambda c: c | later] * 2


def inside(draw, inner=None):
    """The steps of any link, on one child of a node."""
    inner = inner or MAKERS[draw.choice([kind for kind in MAKERS if kind != "inside"])](draw)
    for around in draw.shuffled(list(_surroundings(draw, inner.start))):
        try:
            before, after = around(inner.start), around(inner.end)
        except catq.CatqError:  # Such as garbage under a control.
            continue
        places = [at for at, child in enumerate(before.children) if child is inner.start]
        if places:
            return link("inside", before, after, {"chains": [[places[0], list(inner.steps)]]})
    raise AssertionError("any circuit can be a subroutine")


MAKERS = {
    "ancillas": ancillas,
    "bits": bits,
    "branches": branches,
    "cases": rewritten("cases", (BOXED, BOXED, SYMBOLIC, EXACT), (*LOCAL, edits.idle, edits.route, rephase), _cases),
    "channel": rewritten("channel", (EXACT, DYNAMIC, SYMBOLIC), edits.REWRITES, _flags("sorted", "upward"), 0.8),
    "definitions": definitions,
    "dense": rewritten("dense", (UNITARY, EXACT, DYNAMIC, CLASSICAL), edits.REWRITES),
    "flow": flow,
    "garbage": rewritten("garbage", STYLES, (commute, edits.waste, edits.waste, rephase), opened=0.9),
    "heap": rewritten("heap", (MONOMIAL, MEASURED, EXACT, ANY), (commute, *OPEN, edits.route), _flags("diagrams"), 0.8),
    "induction": induction,
    "inside": inside,
    "law": lambda draw: draw.one(law, law, law, law, diagram, hypothesis)(draw),
    "order": order,
    "parts": parts,
    "path_sum": rewritten("path_sum", (EXACT, MONOMIAL, SYMBOLIC, DYNAMIC), edits.REWRITES, _order),
    "pauli": rewritten("pauli", (*STYLES, UNITARY), (*LOCAL, edits.route, rephase), _flags("barriers", "folded")),
    "phase_polynomial": rewritten("phase_polynomial", [(sketches.parities, sketches.phases)], LOCAL, opened=0),
    "sat": rewritten("sat", (CLASSICAL, MONOMIAL, MEASURED), (commute, edits.cancel, *OPEN, edits.route), _lemmas),
    "scratch": scratch,
    "structure": structure,
    "teleport": teleport,
    "temporary_and": temporary_and,
    "windows": rewritten("windows", (UNITARY, EXACT, DYNAMIC), (*LOCAL, edits.route, edits.waste, rephase), _moves),
}
if _IS_RELEASE_1:
    del MAKERS["order"], MAKERS["induction"], MAKERS["flow"], MAKERS["bits"]
