"""`prove`, `optimize` and `export` on random terms, in memory and through files, with the simulator as the judge.

    python -m tests.trust.differential --cases 3000 --seed 1

A *case* is one call. Each has a seed of its own, so `--only COMMAND --round N` repeats it. To refuse a circuit with a
`CatqError`, or to answer "unknown", is no fault. Both are counted, so that a run that decides little can be seen.
"""

import itertools
import logging
import operator
import traceback

from qiskit.circuit.classical import expr

import catq
import catq.ibm
from catq import Heap, If, MeasureInto
from catq.algebra.terms.morphism import Trait
from catq.checker.senses import Claim
from catq.prover.method import METHODS, Problem
from catq.question.pairs import ask
from tests.ibm.devices import target
from tests.trust import campaign, edits, sketches
from tests.trust.internals import Rejected
from tests.trust.kinds import MAKERS
from tests.trust.simulator import FUNCTION, SLACK, TooLarge, World, chosen_orders, distance_on, sense_of
from tests.trust.sketches import CLASSICAL, DYNAMIC, EXACT, MEASURED, MONOMIAL, STYLES, SYMBOLIC, UNITARY, Sketch

COLUMNS = ("cases", "through files", "equal", "different", "unknown", "changed", "refused", "too large")

_WRITABLE = (sketches.EVOLVING, CLASSICAL, MONOMIAL, EXACT, UNITARY, UNITARY, SYMBOLIC, DYNAMIC, DYNAMIC, MEASURED)
_FROM_QISKIT = {"rz": catq.Rz, "sx": catq.SX, "x": catq.X, "cx": catq.CX, "cz": catq.CZ, "ecr": catq.ECR}
_FROM_QISKIT |= {"measure": MeasureInto, "reset": catq.Reset}
_OPERATORS = {"EQUAL": operator.eq, "NOT_EQUAL": operator.ne, "SHIFT_LEFT": operator.lshift, "BIT_OR": operator.or_}
_OPERATORS |= {"LOGIC_NOT": operator.not_, "LOGIC_AND": operator.and_, "LOGIC_OR": operator.or_}
_OPERATORS |= {"BIT_AND": operator.and_, "BIT_XOR": operator.xor, "SHIFT_RIGHT": operator.rshift, "ADD": operator.add}
_OPERATORS |= {"LESS": operator.lt, "LESS_EQUAL": operator.le, "GREATER": operator.gt, "GREATER_EQUAL": operator.ge}


class Wrong(Exception):
    """An answer that the simulator refutes."""


class Case(campaign.Round):
    def play(self):
        self.counts["cases"] += 1
        self.story = []
        try:
            getattr(self, f"_{self.kind}")()
        except TooLarge:
            self.counts["too large"] += 1
        except catq.CatqError as error:
            self.counts["refused"] += 1
            logging.getLogger(__name__).info("--only %s --round %d: %s", self.kind, self.number, error)
        except Exception as error:
            what = error if isinstance(error, Wrong) else f"it raised\n{traceback.format_exc(-4)}"
            self.fault("\n  ".join([str(what), *map(repr, self.story)]))

    def _prove(self):
        draw = self.draw
        draw.lies, suffix = draw.one(0, 1), draw.one(None, None, None, "catq", "qasm2", "qasm3")
        a, b = _pair_of_programs(draw) if suffix in ("qasm2", "qasm3") else _pair(draw)
        options = {"exact_phase": suffix != "qasm2" and draw.chance(0.3), "tolerance": draw.one(1e-7, 1e-7, 0.0, 0.05)}
        options["classical"] = a.is_classical and b.is_classical and not options["exact_phase"] and draw.chance(0.5)
        self.story += [a, b, suffix, options]
        given = [self._given(circuit, name, suffix) for circuit, name in ((a, "a"), (b, "b"))]
        verdict, sense = catq.prove(*given, **options), sense_of(a, b, options["exact_phase"], options["classical"])
        self.counts.update({verdict.status: 1, "through files": bool(suffix)})
        if verdict.status == "equal":
            self._require_within(a, b, sense, verdict.error_bound, options["tolerance"], verdict.proof)
            self._require_checked(verdict.proof, *given)
        elif verdict.status == "different":
            _require_real(verdict.counterexample, a, b, sense, options["tolerance"])

    def _methods(self):
        """Each method of `prove` as if it came first, since on small pairs the early ones hide the others."""
        draw = self.draw
        draw.lies = draw.one(0, 1)
        a, b = _pair_measured_last(draw) if draw.chance(0.4) else _pair(draw)
        exact_phase, tolerance = draw.chance(0.3), draw.one(1e-7, 1e-7, 0.0, 0.05)
        classical = a.is_classical and b.is_classical and not exact_phase and draw.chance(0.5)
        left, right, wanted, _ = ask(a, b, exact_phase=exact_phase, classical=classical)
        sense = sense_of(left, right, exact_phase, classical)
        if (left.traits | right.traits) & Trait.UNORDERED:
            return
        for name in METHODS:
            self.story = [a, b, name, sense, tolerance]
            found = Problem(left, right, Claim(wanted, tolerance), (name, "pauli", "samples")).solve()
            if found.steps is not None:
                self._require_within(left, right, sense, found.error_bound, tolerance)
            elif found.counterexample:
                _require_real(found.counterexample, left, right, sense, tolerance)
            if found.method == name:
                self.counts["different" if found.counterexample else "equal"] += 1

    def _optimize(self):
        draw = self.draw
        suffix = draw.one(None, None, None, "catq", "qasm2", "qasm3")
        is_program = suffix in ("qasm2", "qasm3")
        source = _program(draw, 12).circuit(draw) if is_program else _wasteful(draw)
        options = {
            "cost": draw.one("cx", "cx", "t", "t", "gates", "depth"),
            "effort": "normal" if self.number % 12 == 11 else "fast",
            "seed": self.number,
            "ancillas": not is_program and draw.chance(0.3),
            "exact_phase": suffix != "qasm2" and draw.chance(0.3),
            "tolerance": draw.one(1e-7, 1e-7, 0.0, 0.05),
        }
        self.story += [source, suffix, options]
        given = self._given(source, "a", suffix)
        result = catq.optimize(given, **options)
        self.story.append(result.circuit)
        self.counts.update({"changed": result.after != result.before, "through files": bool(suffix)})
        sense = sense_of(source, result.circuit, options["exact_phase"])
        self._require_within(source, result.circuit, sense, result.error_bound, options["tolerance"], result.proof)
        self._require_checked(result.proof, given, result.circuit)
        self._given(result.circuit, "b", suffix)

    def _export(self):
        draw = self.draw
        suffix, sketch = draw.one(None, None, "catq", "qasm2", "qasm3"), _program(draw, 8)
        is_term = suffix in (None, "catq") and draw.chance(0.4)
        if suffix in (None, "catq") and draw.chance(0.5):
            qubits, bits = sketch.inputs, sketch.outputs[len(sketch.inputs) :]
            sketch = sketch.but(inputs=tuple(draw.some(qubits, 0.7)), outputs=(*draw.some(qubits, 0.7), *bits))
        source = _wasteful(draw, _WRITABLE) if is_term else sketch.netlist()
        two = draw.one("cx", "cz", "ecr")
        self.story += [source, suffix, two]
        given = self._given(source, "a", suffix)
        result = catq.ibm.export(given, target(two=two), effort="fast", seed=self.number)
        self.counts.update({"changed": 1, "through files": bool(suffix)})
        left, right = result.proof.left, result.proof.right
        self._require_within(left, right, sense_of(left, right), result.error_bound, 1e-7, result.proof)
        self._require_checked(result.proof, given, result.circuit)
        if not is_term:
            self.story.append(placed := _through_layout(result.circuit, sketch))
            self._require_within(source, placed, sense_of(source, placed), result.error_bound, 1e-7, result.proof)
        if suffix:
            catq.dump(result.circuit, file := self.folder / "b.qasm3")
            self._require_checked(result.proof, given, file)

    def _given(self, circuit, name, suffix):
        """The circuit, or a file that must hold the same one."""
        if suffix is None:
            return circuit
        path = self.folder / f"{name}.{suffix}"
        catq.dump(circuit, path)
        try:
            read = catq.load(path)
        except catq.CatqError as error:
            raise Wrong(f"a file that catq wrote does not open: {error}") from None
        self._require_within(circuit, read, sense_of(circuit, read, suffix != "qasm2"), 0, 0)
        return path

    def _require_within(self, a, b, sense, bound, tolerance, proof=None):
        if (a.dom, a.cod) != (b.dom, b.cod):
            raise Wrong(f"the wires of {a!r} and {b!r} differ")
        if not 0 <= bound <= tolerance:
            raise Wrong(f"the bound {bound} is beyond the tolerance")
        if (apart := self.apart(a, b, sense, proof and chosen_orders(proof))) > bound + SLACK:
            raise Wrong(f"said to be within {bound:.3g}, but {apart:.3g} apart ({sense}): {a!r} and {b!r}")

    def _require_checked(self, proof, a, b):
        """The saved proof must be accepted, as a proof about the circuits that were given."""
        proof.save(path := self.folder / "proof.json")
        try:
            result = catq.check(path, a, b)
        except catq.CatqError as error:
            result = error
        if not getattr(result, "accepted", False):
            raise Wrong(f"`check` does not accept the proof: {result}")


def _require_real(found, a, b, sense, tolerance):
    world = World(values=found.values, boxes=found.boxes)
    (state,) = world.meaning(Heap(found.prepare.dom) >> found.prepare)
    apart = distance_on(world.meaning(a), world.meaning(b), sense, state)
    if sense == FUNCTION and apart > 0.5:  # Functions have no norm to compare.
        return
    if not (tolerance < found.distance <= apart + SLACK and apart > 1e-13):
        raise Wrong(f"the results are {apart:.3g} apart ({sense}), and not {found.distance:.3g}, {found}")


def _any(draw, styles, most):
    style = draw.choice(styles)
    return sketches.term(draw, style, most) if draw.chance(0.4) else sketches.sketch(draw, style, most=most).netlist()


def _pair(draw):
    """A term and its twin, or the two ends of one of the forger's instances."""
    if draw.chance(0.3):
        try:
            link = MAKERS[draw.choice(list(MAKERS))](draw)
            return link.start, link.end
        except (catq.CatqError, Rejected):
            pass
    first = _any(draw, STYLES, 8)
    return draw.shuffled([first, edits.twin(draw, Sketch.of(first), edits.REWRITES).circuit(draw)])


def _pair_measured_last(draw):
    """Gates and then measurements, with some of the measured qubits discarded, and a twin."""
    style, qubits = draw.one(UNITARY, UNITARY, EXACT), draw.randint(1, 4)
    first, measured = sketches.drawn(draw, style, "q" * qubits, 8), draw.some(range(qubits), 0.6)
    bits, lost = range(qubits, qubits + len(measured)), draw.some(measured, 0.7)
    first = first.but(
        kinds="q" * qubits + "b" * len(bits),
        gates=(*first.gates, *((MeasureInto, lines) for lines in zip(measured, bits, strict=True))),
        outputs=(*(line for line in range(qubits) if line not in lost), *bits),
    )
    return first.circuit(draw), edits.twin(draw, first, edits.REWRITES).circuit(draw)


def _wasteful(draw, styles=STYLES):
    """A term, often with something to gain."""
    first = _any(draw, styles, 12)
    return first if draw.chance(0.5) else edits.edited(draw, Sketch.of(first), edits.REWRITES, 3).circuit(draw)


def _program(draw, most):
    """What a file can say: all the qubits come in and go out, and below them go bits that start as 0."""
    style = draw.choice(_WRITABLE)
    sketch = sketches.drawn(draw, style, sketches.lines_for(draw, style), most)
    sketch = edits.edited(draw, sketch, edits.LOCAL, 2)
    while not _has_no_ancillas(sketch):
        sketch = sketches.drawn(draw, style, sketch.kinds, most)
    for line in range(len(sketch.qubits()), len(sketch.kinds)):
        at = draw.randint(0, len(sketch.gates))
        sketch = sketch.spliced(at, at, [(MeasureInto, (draw.choice(sketch.qubits()), line))])
    return sketch.but(inputs=tuple(sketch.qubits()))


def _has_no_ancillas(sketch):
    return not any(map(_borrows, (op for op, _ in sketch.gates)))


def _borrows(node):
    own = isinstance(node, catq.Netlist) and not len(node.dom) == len(node.cod) == node.width
    return own or len(node.dom) != len(node.cod) or any(map(_borrows, node.children))


def _pair_of_programs(draw):
    first = _program(draw, 6)
    while True:
        second = edits.twin(draw, first, (*edits.LOCAL, edits.unfold, edits.route, edits.rephase))
        measured = {lines[1] for op, lines in second.gates if op == MeasureInto}
        is_program = (second.kinds, second.inputs) == (first.kinds, first.inputs) and _has_no_ancillas(second)
        if is_program and measured >= set(first.heap):
            return first.circuit(draw), second.circuit(draw)


def _through_layout(circuit, source):
    """An exported circuit as a netlist with the wires of the sketch that it came from."""
    size, qubits = circuit.num_qubits, len(source.qubits())
    initial, final = circuit.layout.initial_index_layout(), circuit.layout.final_index_layout()
    whole = Sketch.plain("q" * size + "b" * circuit.num_clbits, _instructions(circuit))
    outputs = [final[line] if line < qubits else size + line - qubits for line in source.outputs]
    return whole.but(inputs=tuple(initial[line] for line in source.inputs), outputs=tuple(outputs)).netlist()


def _instructions(circuit):
    """The gates of a device's circuit, on its qubits and then its bits."""
    line = {wire: number for number, wire in enumerate([*circuit.qubits, *circuit.clbits])}
    for each in circuit.data:
        lines = tuple(line[wire] for wire in (*each.qubits, *each.clbits))
        if each.name == "if_else":
            yield _conditional(each.operation, lines, line)
        elif each.name == "store":
            yield _stored(each.operation, line)
        elif each.name != "barrier":
            op = _FROM_QISKIT[each.name]
            yield op(*map(_angle, each.params)) if each.params else op, lines


def _angle(value):
    """A number, or an expression that is linear in its parameters."""
    names = getattr(value, "parameters", ())
    constant = float(value.bind(dict.fromkeys(names, 0)) if names else value)
    return sum((catq.symbol(name.name) * float(value.gradient(name)) for name in names), catq.Angle.of(constant))


def _conditional(operation, lines, line):
    """One `If` for each pattern on which the condition holds, each in the `otherwise` of the next."""
    test = operation.condition
    test = test if isinstance(test, expr.Expr) else expr.lift_legacy_condition(test)
    bits = list(dict.fromkeys(bit for var in expr.iter_vars(test) for bit in _bits(var)))
    tested = [line[bit] for bit in bits]
    every = [*tested, *(own for own in lines if own not in tested)]
    kinds = "".join("q" if own in lines[: operation.num_qubits] else "b" for own in every)
    branches = [
        Sketch.plain(kinds, [(op, [every.index(lines[w]) for w in wires]) for op, wires in _instructions(block)])
        for block in operation.blocks
    ]
    then, whole, *_ = (branch.netlist() for branch in [*branches, Sketch.plain(kinds, [])])
    for pattern in itertools.product((0, 1), repeat=len(bits)):
        if _value(test, dict(zip(bits, pattern, strict=True))):
            whole = If(then, whole, pattern="".join(map(str, pattern)), inclusive=True)
    return whole, tuple(every)


def _stored(store, line):
    """The sketches assign to one bit at a time, so the value is a truth table."""
    bits = list(dict.fromkeys([store.lvalue.var, *(bit for var in expr.iter_vars(store.rvalue) for bit in _bits(var))]))
    rows = [
        " and ".join(f"{'not ' * (not value)}b{at}" for at, value in enumerate(pattern))
        for pattern in itertools.product((0, 1), repeat=len(bits))
        if _value(store.rvalue, dict(zip(bits, pattern, strict=True)))
    ]
    never = " and ".join(["not b0", *(f"b{at}" for at in range(len(bits)))])
    return catq.Assign(" or ".join([*rows, never]), [0]), tuple(line[bit] for bit in bits)


def _bits(var):
    return list(var.var) if hasattr(var.var, "size") else [var.var]


def _value(node, bits):
    """What one of Qiskit's classical expressions is worth."""
    match node:
        case expr.Var():
            return sum(bits[bit] << at for at, bit in enumerate(_bits(node)))
        case expr.Value():
            value = node.value
        case expr.Cast():
            value = _value(node.operand, bits)
        case expr.Unary():
            value = _OPERATORS[node.op.name](_value(node.operand, bits))
        case _:
            value = _OPERATORS[node.op.name](_value(node.left, bits), _value(node.right, bits))
    return value % 2**node.type.width if hasattr(node.type, "width") else bool(value)


CAMPAIGN = campaign.Campaign(Case, ("prove", "methods", "optimize", "export"), COLUMNS)

if __name__ == "__main__":
    CAMPAIGN.main(__doc__, cases=3000)
