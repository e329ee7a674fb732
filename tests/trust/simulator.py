"""What any term means, as dense Kraus operators, and lower bounds on how far two terms are apart.

This imports nothing of catq. It knows a node by the name of its class and reads its fields, and the gates' matrices
are Qiskit's. A meaning is an array of Kraus operators, with wire 0 as the most significant bit. A bit is a qubit that
is always diagonal.
"""

import functools
import itertools
import math
import operator
import zlib

import numpy as np
from qiskit.circuit.library import get_standard_gate_name_mapping

OPERATOR, UP_TO_PHASE, CHANNEL, FUNCTION = "operator", "operator up to phase", "channel", "function"
SLACK = 1e-10
"""More than the simulator's own rounding."""

_MOST_ENTRIES = 2**18
_MOST_ROUNDS = 64
_QISKIT = get_standard_gate_name_mapping()
_RENAMED = {"Idle": "id", "XXPlusYY": "xx_plus_yy", "XXMinusYY": "xx_minus_yy", "RC3X": "rcccx"}
_PAULIS = {"I": np.eye(2), "X": np.eye(2)[::-1], "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}
_EFFECTS = {
    "Measure": [np.diag([1, 0]), np.diag([0, 1])],
    "Reset": [np.outer([1, 0], bra) for bra in np.eye(2)],
    "MeasureInto": [np.outer(np.eye(4)[3 * (state >> 1)], np.eye(4)[state]) for state in range(4)],
}


class TooLarge(Exception):
    """The circuit has too many wires for dense matrices."""


class World:
    """A value for every symbol, a unitary for every box and a channel for every opaque op: random, unless given.

    `orders` lists [name, order] for products whose order is open. Without a permutation, one runs as it is listed.
    """

    def __init__(self, seed=0, values=None, boxes=None, orders=()):
        self._seed, self._values, self._known = seed, dict(values or {}), {}
        self._orders = {(name, len(order)): list(order) for name, order in orders}
        self._boxes = {(box.name, _width(box.dom)): (body, box.inverted) for box, body in (boxes or {}).items()}

    def meaning(self, circuit):
        """The Kraus operators of a whole circuit, whose input bits have no superposition."""
        state = self._kraus(circuit)
        for wire in _bits(circuit.dom):
            state = _compressed(np.concatenate([state * (_values(circuit.dom, wire) == value) for value in (0, 1)]))
        return state

    def _random(self, *key):
        return np.random.default_rng([self._seed, zlib.crc32(repr(key).encode())])

    def _isometry(self, rows, columns, *key):
        real, imaginary = self._random(*key).normal(size=(2, rows, columns))
        q, r = np.linalg.qr(real + 1j * imaginary)
        return q * np.exp(1j * np.angle(r.diagonal()))

    def _angle(self, angle):
        for name, _ in angle.terms:
            if name not in self._values:
                self._values[name] = self._random(str(name)).uniform(-12, 12)
        if abs(angle.radians) > 1e4:
            raise TooLarge
        symbolic = sum(float(factor) * self._values[name] for name, factor in angle.terms)
        return float(angle.half_turns % 4) * math.pi + float(angle.radians) + symbolic

    def _kraus(self, node):
        if id(node) not in self._known:
            _require(_width(node.dom) + _width(node.cod))
            kraus = getattr(self, f"_of_{type(node).__name__}")(node)
            self._known[id(node)] = node, np.asarray(kraus, dtype=complex)
        return self._known[id(node)][1]

    def _of_Id(self, node):
        return _identity(_width(node.dom))

    _of_Barrier = _of_Delay = _of_Id

    def _of_Wires(self, node):
        return _reordered(_identity(len(node.targets)), np.argsort(node.targets).tolist())

    def _of_Gate(self, node):
        return _gate(node.row.name, *map(self._angle, node.angles))[None]

    def _of_PauliRotation(self, node):
        product, half = functools.reduce(np.kron, map(_PAULIS.get, node.paulis)), self._angle(node.angle) / 2
        return [math.cos(half) * np.eye(len(product)) - 1j * math.sin(half) * product]

    def _of_Unordered(self, node):
        """The terms of an inverted product are listed backwards, and run backwards."""
        terms = _gates(node.body)[:: -1 if node.inverted else 1]
        order = self._orders.get((node.name, len(terms)), [])
        terms = [terms[at] for at in order] if sorted(order) == list(range(len(terms))) else terms
        return self._of_Netlist(node.body, terms[:: -1 if node.inverted else 1])

    def _of_Heap(self, node):
        return np.eye(2 ** _width(node.cod), 1)[None]

    def _of_AssertZero(self, node):
        return np.eye(1, 2 ** _width(node.dom))[None]

    def _of_Discard(self, node):
        return np.eye(2 ** _width(node.dom))[:, None]

    def _of_Effect(self, node):
        return _EFFECTS[node.name]

    def _of_Box(self, node):
        key, inverted = (node.name, _width(node.dom)), node.inverted
        if key in self._boxes:
            matrix, inverted = self._kraus(self._boxes[key][0])[0], inverted != self._boxes[key][1]
        else:
            matrix = self._isometry(2 ** key[1], 2 ** key[1], *key)
        return [matrix.conj().T if inverted else matrix]

    def _of_Opaque(self, node):
        size = 2 ** _width(node.dom)
        state = self._isometry(2 * size, size, node.name, node.dom.kinds, node.key).reshape(2, size, size)
        for wire in _bits(node.dom):
            state = _placed(np.array(_EFFECTS["Measure"]), [wire], state)
        return state

    def _of_Subroutine(self, node):
        return self._kraus(node.body)

    def _of_Repeat(self, node):
        if node.times > 100:
            raise TooLarge
        return _composed(_identity(_width(node.dom)), [self._kraus(node.body)] * node.times)

    def _of_Compose(self, node):
        first, *rest = map(self._kraus, node.parts)
        return _composed(first, rest)

    def _of_Tensor(self, node):
        return functools.reduce(_beside, map(self._kraus, node.parts))

    def _of_Choice(self, node):
        then, otherwise = self._kraus(node.then), self._kraus(node.otherwise)
        assert len(then) == len(otherwise) == 1, "a qubit controls only what has no garbage"
        return _beside(np.diag([0, 1])[None], then) + _beside(np.diag([1, 0])[None], otherwise)

    def _of_If(self, node):
        tested = len(node.pattern)
        holds = np.arange(2 ** _width(node.dom)) >> _width(node.dom) - tested == int(node.pattern, 2)
        branches = [self._kraus(node.then), self._kraus(node.otherwise)]
        if not node.inclusive:
            branches = [_beside(_identity(tested), branch) for branch in branches]
        return _compressed(np.concatenate([branches[0] * holds, branches[1] * ~holds]))

    def _of_Switch(self, node):
        values, blocks = _computed(node.test, node.dom), list(map(self._kraus, node.blocks))
        if not node.inclusive:
            blocks = [_beside(_identity(_width(node.dom) - _width(node.blocks[0].dom)), block) for block in blocks]
        chosen = [np.isin(values, case) for case in node.cases]
        chosen.append(~np.isin(values, [value for case in node.cases for value in case]))
        return _compressed(np.concatenate([block * holds for block, holds in zip(blocks, chosen, strict=True)]))

    def _of_Assign(self, node):
        width = _width(node.dom)
        states = after = np.arange(2**width)
        for place, wire in enumerate(node.targets):
            shift = width - 1 - wire
            after = after & ~(1 << shift) | (_computed(node.value, node.dom) >> place & 1) << shift
        return np.eye(2**width)[after][:, :, None] * np.eye(2**width)[states][:, None, :]

    def _of_While(self, node):
        """The sum over all numbers of rounds. What is still running after many must be nothing, or unchanging."""
        size, holds, body = 2 ** _width(node.dom), _computed(node.test, node.dom) == 1, self._kraus(node.body)
        going, breaking = body, 0 * body[:1]
        if node.jumps:
            flags = body[:, :, ::4].reshape(len(body), size, 2, 2, size).transpose(2, 0, 3, 1, 4)
            going, breaking = (_compressed(each.reshape(-1, size, size)) for each in flags)
        running, ended = _identity(_width(node.dom)), 0 * _identity(_width(node.dom))
        for _ in range(_MOST_ROUNDS if node.most is None else min(node.most, _MOST_ROUNDS)):
            entering = running * holds[:, None]
            ended = _compressed(np.concatenate([ended, running * ~holds[:, None], _composed(entering, [breaking])]))
            running = _composed(entering, [going])
            if np.abs(running).max() < 1e-7:
                return ended
        if node.most is not None and node.most <= _MOST_ROUNDS:
            return _compressed(np.concatenate([ended, running]))
        if node.most is not None or np.abs(running * ~holds[:, None]).max() + np.abs(breaking).max() > 1e-7:
            raise TooLarge
        return ended

    def _of_On(self, node):
        return _placed(self._kraus(node.body), node.wires, _identity(_width(node.dom)))

    def _of_Netlist(self, node, gates=None):
        frame, width = node.frame, _width(node.frame.lines)
        _require(width + len(frame.inputs))
        heap = [line for line in range(width) if line not in frame.inputs]
        garbage = [line for line in range(width) if line not in frame.outputs + frame.zeros]
        state = _beside(np.eye(2 ** len(heap), 1)[None], _identity(len(frame.inputs)))
        state = _reordered(state * np.exp(1j * self._angle(node.phase)), np.argsort([*heap, *frame.inputs]).tolist())
        for op, lines in gates or _gates(node):
            state = _placed(self._kraus(op), lines, state)
        state = _reordered(state, [*frame.zeros, *garbage, *frame.outputs])[:, : 2 ** (width - len(frame.zeros))]
        return _compressed(state.reshape(-1, 2 ** len(frame.outputs), state.shape[2]))


def _gates(netlist):
    wires, ops = iter(netlist.wires.tolist()), [netlist.ops[index] for index in netlist.op.tolist()]
    return [(op, [next(wires) for _ in op.dom.kinds]) for op in ops]


@functools.lru_cache(maxsize=4096)
def _gate(name, *angles):
    if name == "Phase":
        return np.exp(1j * np.array([angles]))
    if name == "PhasedU":
        return np.exp(1j * angles[3]) * _gate("U", *angles[:3])
    if name.endswith("dg"):
        return _gate(name[:-2]).conj().T
    gate = _QISKIT[_RENAMED.get(name, name.lower())].base_class(*angles)
    backwards = [int(f"{state:0{gate.num_qubits}b}"[::-1], 2) for state in range(2**gate.num_qubits)]
    return gate.to_matrix()[np.ix_(backwards, backwards)]


def _width(wires):
    return len(wires.kinds)


def _bits(wires):
    return [wire for wire, kind in enumerate(wires.kinds) if kind == "b"]


def _values(wires, wire):
    """The value of one wire in each basis state."""
    return np.arange(2 ** _width(wires)) >> _width(wires) - 1 - wire & 1


_OPERATORS = {"&": operator.and_, "|": operator.or_, "^": operator.xor, "and": operator.and_, "or": operator.or_}
_OPERATORS |= {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt}
_OPERATORS |= {">=": operator.ge, "+": operator.add, "-": operator.sub, "*": operator.mul, ">>": operator.rshift}
_OPERATORS |= {"at": operator.rshift, "<<": lambda a, b: a << min(b, 5000), "//": lambda a, b: a // b if b else -1}


def value_of(expression, bits):
    """In Python's own arithmetic."""
    stack = []
    for op, width, value in expression.tokens:
        if op in ("bit", "number"):
            result = bits[value] if op == "bit" else value
        elif op == "word":
            result = sum(stack.pop() << place for place in reversed(range(width)))
        elif op == "cast":
            result = stack.pop() if width else bool(stack.pop())
        else:
            result = ~stack.pop() if op in ("~", "not") else _OPERATORS[op](stack.pop(-2), stack.pop())
        stack.append(int(result) % 2 ** max(1, width))
    return stack[0]


def _computed(expression, wires):
    """Its value in each basis state."""
    return np.array([value_of(expression, bits) for bits in itertools.product((0, 1), repeat=_width(wires))])


def _require(wires):
    if wires > math.log2(_MOST_ENTRIES):
        raise TooLarge


def _identity(width):
    return np.eye(2**width)[None]


def _beside(top, bottom):
    product = top[:, None, :, None, :, None] * bottom[None, :, None, :, None, :]
    return _compressed(product.reshape(len(top) * len(bottom), top.shape[1] * bottom.shape[1], -1))


def _composed(state, steps):
    for kraus in steps:
        state = _compressed((kraus[:, None] @ state).reshape(-1, kraus.shape[1], state.shape[2]))
    return state


def _reordered(state, order):
    """Output i is what was output `order[i]`."""
    split = state.reshape(len(state), *[2] * len(order), state.shape[2])
    return split.transpose(0, *(wire + 1 for wire in order), len(order) + 1).reshape(state.shape)


def _placed(kraus, wires, state):
    """Outputs take the places of the inputs. Places left over close up, and outputs left over go to the bottom."""
    width, made, columns = state.shape[1].bit_length() - 1, kraus.shape[1].bit_length() - 1, state.shape[2]
    others = [wire for wire in range(width) if wire not in wires]
    state = kraus[:, None] @ _reordered(state, [*wires, *others]).reshape(len(state), 2 ** len(wires), -1)
    places = [*wires[:made], *range(width, width + made - len(wires)), *others]
    state = _compressed(state.reshape(-1, 2 ** len(places), columns))
    return _reordered(state, sorted(range(len(places)), key=places.__getitem__))


def _compressed(kraus):
    """The same channel in fewer operators. A single operator is left alone, so that it keeps its phase."""
    if len(kraus) == 1:
        return kraus
    rows = kraus.reshape(len(kraus), -1)
    if len(rows := rows[np.abs(rows).max(axis=1) > 1e-14]) > 32:
        weights, mixing = np.linalg.eigh(rows @ rows.conj().T) if len(rows) <= rows.shape[1] else (None, None)
        rows = np.linalg.qr(rows, mode="r") if weights is None else mixing.conj().T @ rows
        rows = rows[np.abs(rows).max(axis=1) > 1e-13]
    if rows.size > 16 * _MOST_ENTRIES:
        raise TooLarge
    return rows.reshape(-1, *kraus.shape[1:]) if len(rows) else 0 * kraus[:1]


def has_garbage(circuit):
    """Does it take a bit, or discard or measure anywhere, even where that never runs? Then it means a channel."""
    return "b" in circuit.dom.kinds or _discards(circuit)


def _discards(node):
    kind = type(node).__name__
    if kind in ("Effect", "If", "Switch", "While", "Assign", "Opaque") or (kind == "Discard" and node.dom.kinds):
        return True
    if kind == "Netlist" and len(node.frame.outputs + node.frame.zeros) < _width(node.frame.lines):
        return True
    return any(map(_discards, node.children))


def sense_of(a, b, exact_phase=False, classical=False):
    """What a claim with these flags says about these circuits, by the table in docs/proofs.md."""
    if has_garbage(a) or has_garbage(b):
        return FUNCTION if classical else CHANNEL
    return OPERATOR if exact_phase else FUNCTION if classical else UP_TO_PHASE


def chosen_orders(proof):
    """The `orders` that a proof records for its left end, and for its right end. None if they cannot be read."""
    chosen = []
    for steps, backward in ((proof.steps[:1], False), (proof.steps[-1:], True)):
        try:
            orders = [each for s in steps if (s.kind, s.backward) == ("order", backward) for each in s.data["orders"]]
            chosen.append(tuple((str(name), tuple(map(operator.index, order))) for name, order in orders))
        except (LookupError, TypeError, ValueError):
            return None
    return tuple(chosen)


def distance(a, b, sense):
    """A lower bound on the distance between two meanings, which is 0 only if they are equal in that sense.

    It is the distance on some input that may be entangled with a reference, so no upper bound may be below it.
    """
    if sense == FUNCTION:
        return float(np.abs((abs(a) ** 2).sum(axis=0) - (abs(b) ** 2).sum(axis=0)).max())
    if sense == OPERATOR:
        return float(np.linalg.norm(a[0] - b[0], 2))
    size = a.shape[2]
    found = distance_on(a, b, sense, np.eye(size) / math.sqrt(size))
    if not SLACK / 100 < found < 0.9:
        return found
    return max(found, *(distance_on(a, b, sense, state) for state in _telling_inputs(a, b)))


def distance_on(a, b, sense, state):
    """How far apart the results are for one input, whose columns are its parts for each value of a reference."""
    a, b = a @ state, b @ state
    if sense == FUNCTION:
        return distance(a, b, sense)
    if sense == CHANNEL:
        r = np.linalg.qr(np.concatenate([a, b]).reshape(len(a) + len(b), -1).T, mode="r")
        signs = np.repeat([1, -1], [len(a), len(b)])
        return float(np.abs(np.linalg.eigvalsh((r * signs) @ r.conj().T)).sum() / 2)
    return float(np.linalg.norm(a - (b if sense == OPERATOR else _aligned(b, a))))


def _aligned(matrix, target):
    return matrix * np.exp(1j * np.angle(np.vdot(matrix, target)))


def _telling_inputs(a, b):
    """Guesses at the worst input: the extremes of how the two differ in weight and in phase, alone and together."""
    weight = np.einsum("kij,kil->jl", a.conj(), a) - np.einsum("kij,kil->jl", b.conj(), b)
    ours, theirs = a.reshape(len(a), -1), b.reshape(len(b), -1)
    u, _, v = np.linalg.svd(ours @ theirs.conj().T, full_matrices=False)
    closest = (u @ v @ theirs).reshape(a.shape)
    overlap = np.einsum("kij,kil->jl", closest.conj(), a)
    for hermitian in (weight, 1j * (overlap - overlap.conj().T)):
        extremes = np.linalg.eigh(hermitian)[1][:, [0, -1]]
        yield from (extremes / math.sqrt(2), extremes[:, :1], extremes[:, 1:])
