"""Networks of AND and XOR: what synthesis works on.

XORs have no nodes. A *form* is a set of nodes and stands for their XOR, and node 0 is the constant 1.
The variables are the next nodes, and each later node is a *product* of forms. Equal products are one node.
"""

from __future__ import annotations

import itertools
from collections import Counter, deque
from collections.abc import Iterable, Sequence

from catq.support.limits import MAX_GATES, require
from catq.synthesis.oracles.formula import AND, XOR, Formula

Form = frozenset[int]
Product = tuple[Form, ...]

ZERO: Form = frozenset()
ONE: Form = frozenset([0])
_LONGEST_SUM = 256
"""A longer XOR inside another gets a node, or a chain of them would take quadratic space."""
_MOST_PAIRED = 8
"""The factors of a wider product are paired as they come, with no search for pairs that others share."""


class Network:
    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.products: dict[int, Product] = {}
        self.outputs: list[Form] = []
        self._nodes: dict[frozenset[Form], int] = {}
        self._size = 0

    def variable(self, place: int) -> Form:
        return frozenset([1 + place])

    def all(self, factors: Iterable[Form]) -> Form:
        """The AND. Factors that the others imply are dropped, so those of a product are linearly independent."""
        kept = independent(factors)
        if kept is None:
            return ZERO
        return self._node(kept) if len(kept) > 1 else kept[0] if kept else ONE

    def held(self, form: Form) -> Form:
        """The form as one node, a product with a single factor, for several others to read."""
        return self._node([form]) if len(form - ONE) > 1 else form

    def _node(self, factors: Sequence[Form]) -> Form:
        key = frozenset(factors)
        if key not in self._nodes:
            self._size += sum(map(len, factors))
            require(self._size, MAX_GATES // 10, "operands once XORs are multiplied out")
            self._nodes[key] = 1 + self.variables + len(self.products)
            self.products[self._nodes[key]] = tuple(factors)
        return frozenset([self._nodes[key]])

    def live(self) -> dict[int, Product]:
        """The products that an output depends on, in order."""
        needed = set().union(*self.outputs)
        for node in reversed(self.products):
            if node in needed:
                needed.update(*self.products[node])
        return {node: product for node, product in self.products.items() if node in needed}

    def narrowed(self, inner: int, last: int) -> Network:
        """The same outputs with at most `inner` factors in a product, and `last` in one that no other reads."""
        result, live = Network(self.variables), self.live()
        read = set().union(*(form for product in live.values() for form in product))
        pairs = Counter(pair for product in live.values() for pair in _pairs(product))
        image = {node: frozenset([node]) for node in range(1 + self.variables)}
        for node, product in live.items():
            widest = inner if node in read else last
            groups = [[form] for form in product] if len(product) <= widest else _grouped(product, pairs)
            row = deque(result.all(xor(image[n] for n in form) for form in group) for group in groups)
            while len(row) > widest:
                row.append(result.all([row.popleft() for _ in range(min(inner, len(row) - widest + 1))]))
            image[node] = result.all(row) if len(product) > 1 else result.held(*row)
        result.outputs = [xor(image[node] for node in form) for form in self.outputs]
        return result

    def factored(self) -> Network:
        """The same outputs with l m ⊕ l n as l (m ⊕ n), and l m ⊕ l as l ~m. A majority then takes one AND."""
        result = Network(self.variables)
        image = {node: frozenset([node]) for node in range(1 + self.variables)}
        for node, product in self.live().items():
            factors = [result._factored(xor(image[n] for n in form)) for form in product]
            image[node] = result.all(factors) if len(product) > 1 else result.held(*factors)
        result.outputs = [result._factored(xor(image[node] for node in form)) for form in self.outputs]
        return result

    def _factored(self, form: Form) -> Form:
        total, waiting = set(form), dict[Form, tuple[int, Form, Form]]()
        for node in sorted(form):
            for common, other, rest in _readings(self.products.get(node, ())):
                partner, its_other, its_rest = waiting.get(common, (-1, ZERO, ZERO))
                if node in total and partner in total:
                    total ^= {node, partner} ^ self.all([common, other ^ its_other]) ^ rest ^ its_rest
                    break
                waiting[common] = node, other, rest
        for node in sorted(total):
            for common, other in itertools.permutations(pair) if len(pair := self.products.get(node, ())) == 2 else ():
                if node in total and common - ONE <= total:
                    total ^= {node} ^ self.all([common, other ^ ONE]) ^ common
                    break
        return frozenset(total)


def _readings(product: Product) -> list[tuple[Form, Form, Form]]:
    """The three ways to write a product of two factors as l m ⊕ r, where l has no constant."""
    if len(product) != 2:
        return []
    p, q = product
    return [(whole - ONE, m, m if whole >= ONE else ZERO) for whole, m in ((p, q), (q, p), (p ^ q ^ ONE, q))]


def xor(forms: Iterable[Form]) -> Form:
    total: set[int] = set()
    for form in forms:
        total ^= form
    return frozenset(total)


def independent(factors: Iterable[Form]) -> list[Form] | None:
    """The factors that those before them do not imply, by Gaussian elimination. None if they cannot all be 1."""
    kept, zeros = [], dict[int, Form]()
    for factor in factors:
        rest = factor ^ ONE
        while rest and (pivot := max(rest)) in zeros:
            rest ^= zeros[pivot]
        if rest == ONE:
            return None
        if rest:
            zeros[pivot] = rest
            kept.append(factor)
    return kept


def _pairs(product: Product) -> list[frozenset[Form]]:
    return list(map(frozenset, itertools.combinations(product, 2))) if len(product) <= _MOST_PAIRED else []


def _grouped(product: Product, counts: Counter[frozenset[Form]]) -> list[list[Form]]:
    """The factors on their own, but for those pairs that other products have too, the commonest first."""
    left, groups = dict.fromkeys(product), []
    for pair in sorted(_pairs(product), key=counts.__getitem__, reverse=True):
        if counts[pair] > 1 and all(form in left for form in pair):
            groups.append([form for form in product if form in pair])
            left = {form: None for form in left if form not in pair}
    return [[form] for form in left] + groups


def transcribe(formula: Formula) -> Network:
    """The formula as it was written, with nested ANDs joined and constants and repeated operands removed."""
    network = Network(len(formula.variables))
    forms = {literal >> 1: network.variable(place) for place, literal in enumerate(formula.variables.values())}
    uses = Counter(literal >> 1 for _, operands in [*formula.nodes, ("", formula.outputs)] for literal in operands)
    summed = {literal >> 1 for kind, operands in formula.nodes if kind == XOR for literal in operands}
    joined = {
        literal
        for kind, operands in formula.nodes
        for literal in operands
        if kind == AND == formula.nodes[literal >> 1][0] and not literal & 1 and uses[literal >> 1] == 1
    }

    def form(literal: int) -> Form:
        return forms[literal >> 1] ^ ONE if literal & 1 else forms[literal >> 1]

    def factors(operands: Sequence[int]) -> Iterable[Form]:
        pending = list(reversed(operands))
        while pending:
            if (literal := pending.pop()) in joined:
                pending += reversed(formula.nodes[literal >> 1][1])
            else:
                yield form(literal)

    for number, (kind, operands) in enumerate(formula.nodes):
        if kind == XOR:
            total = xor(map(form, operands))
            shared = uses[number] > 1 and len(total - ONE) > 2 and max(total) > network.variables
            forms[number] = network.held(total) if shared or (len(total) > _LONGEST_SUM and number in summed) else total
        elif kind == AND and 2 * number not in joined:
            forms[number] = network.all(factors(operands))
    network.outputs = [form(literal) for literal in formula.outputs]
    return network
