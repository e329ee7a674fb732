"""Instances of laws, put in at stated places, one after another. Nothing is searched for.

Data: `laws` lists what is used. A law is {"axiom": name}, or {"left", "right", "steps"}: an equation between
terms with boxes and symbols, and its proof, which is checked here. If it also has `fixing_zero`, the boxes
of those names are assumed to take |0...0⟩ to itself, and its proof is one `cases` step. With no `steps` it is a
hypothesis, which the proof's reader or an `induction` step must assume, with its global phase if that counts here.

`rewrites` lists the uses. Each has the number of its `law`, the `values` of that law's variables, whether it
goes `backward`, and its place: `gates`, `inputs` and `outputs`, named as in `catq.checker.diagrams.graph`. `conditions`
has, for each variable that must fix zero, the steps from `Heap(n) >> value` to `Heap(n)`.

With no rewrites, this says that the circuits are one diagram; see `catq.checker.diagrams.shapes`.

Sound because a proof holds for all unitaries in its boxes and all angles in its symbols, so both sides of an instance
are the same tensor. Any circuit that results from exchanging them is then equal, even if the place is not convex.
A place is never under a control, as it is made of whole gates. A hypothesis speaks of one value of each box and
symbol, so a law that is given other values may not use any.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from catq.algebra.terms.angles import Angle
from catq.algebra.terms.effects import Heap
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import Ty
from catq.checker.core import check_chain
from catq.checker.diagrams.axioms import AXIOMS, FIXING_ZERO, ON_CHANNELS, Sides, substitute, variables
from catq.checker.diagrams.graph import OUTSIDE, Graph
from catq.checker.diagrams.shapes import Diagram, Shapes
from catq.checker.proof import abridged
from catq.checker.schema import CHAIN, NUMBER, Maybe, Whole
from catq.checker.senses import NO_FUNCTIONS, Claim, Rejected

_PORTS = [(Whole(least=OUTSIDE), NUMBER)]
SENSES = NO_FUNCTIONS
DATA = {
    "laws": [
        {
            "axiom": Maybe(set(AXIOMS)),
            "left": Maybe(Morphism),
            "right": Maybe(Morphism),
            "steps": Maybe(CHAIN),
            "fixing_zero": Maybe([str]),
        }
    ],
    "rewrites": [
        {
            "law": NUMBER,
            "values": {str: Morphism | Angle | Ty | int},
            "backward": bool,
            "conditions": Maybe({str: CHAIN}),
            "gates": [NUMBER],
            "inputs": _PORTS,
            "outputs": _PORTS,
        }
    ],
}


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    general = {rewrite["law"] for rewrite in data["rewrites"] if rewrite["values"]}
    claims = claim.of_law(), claim.of_law().assuming(())
    shapes, laws = Shapes(), [_Law(law, claims[at in general]) for at, law in enumerate(data["laws"])]
    graph = Graph(Diagram.of(before))
    for number, rewrite in enumerate(data["rewrites"], 1):
        claim.keep_time()
        try:
            _rewrite(graph, laws[rewrite["law"]], rewrite, shapes)
        except Rejected as reason:
            raise Rejected(f"rewrite {number}: {reason}") from None
    reached, wanted = graph.diagram().unwrapped(), shapes.diagram(after)
    if shapes.shape(reached if claim.exact_phase else reached._replace(phase=wanted.phase)) != shapes.shape(wanted):
        raise Rejected("the laws lead to another circuit")
    return 0.0


def _rewrite(graph: Graph, law: _Law, rewrite: Mapping[str, Any], shapes: Shapes) -> None:
    old, new = law.instance(rewrite["values"], rewrite.get("conditions", {}))[:: -1 if rewrite["backward"] else 1]
    inputs, outputs = ([(node, port) for node, port in rewrite[end]] for end in ("inputs", "outputs"))
    found = graph.cut(rewrite["gates"], inputs, outputs).unwrapped()
    wanted = old.unwrapped()
    if shapes.shape(found._replace(phase=wanted.phase)) != shapes.shape(wanted):
        raise Rejected("what stands at the place is not a side of the law")
    graph.replace(rewrite["gates"], inputs, outputs, new)
    graph.phase += found.phase - wanted.phase


class _Law:
    """A law that has been checked, and the instances of it that have."""

    def __init__(self, law: Mapping[str, Any], claim: Claim) -> None:
        self._law, self._claim = law, claim
        self._instances: dict[frozenset[Any], tuple[Diagram, Diagram]] = {}
        if law.get("axiom"):
            if claim.exact_phase and law["axiom"] in ON_CHANNELS:
                raise Rejected("a law about garbage does not keep the global phase")
            self._fixing_zero = FIXING_ZERO.get(law["axiom"], ())
        else:
            self._fixing_zero = law.get("fixing_zero") or ()
            self._variables = variables((law["left"], law["right"]))
            check_lemma(law, claim)

    def instance(self, values: Mapping[str, Any], conditions: Mapping[str, Any]) -> tuple[Diagram, Diagram]:
        for name in self._fixing_zero:
            heap = Heap(values[name].dom)
            check_chain(heap >> values[name], conditions[name], heap, self._claim.under_control())
        if (key := frozenset(values.items())) not in self._instances:
            for name, value in values.items():
                if isinstance(value, Morphism) and not value.is_unitary:
                    raise Rejected(f"the value of {name} is not a unitary circuit")
            left, right = self._sides(values)
            self._instances[key] = Diagram.of(left), Diagram.of(right)
        return self._instances[key]

    def _sides(self, values: Mapping[str, Any]) -> Sides:
        if self._law.get("axiom"):
            return AXIOMS[self._law["axiom"]](**values)
        if not self._variables.issuperset(values):
            raise Rejected("a value is given to what is not a variable of the law")
        return substitute(self._law["left"], values), substitute(self._law["right"], values)


def check_lemma(law: Mapping[str, Any], claim: Claim) -> None:
    """Check the proof of a law that is not an axiom."""
    if law.get("steps") is None:
        if not any(
            {a, b} == {law["left"], law["right"]} and phase >= claim.exact_phase for a, b, phase in claim.assumed
        ):
            equation = (
                f"{abridged(law['left'])} = {abridged(law['right'])}{', global phase included' * claim.exact_phase}"
            )
            raise Rejected(f"it assumes that {equation}, and that is not given")
        return
    assumed = {"fixing_zero": law["fixing_zero"]} if law.get("fixing_zero") else {}
    if assumed and [step.kind for step in law["steps"]] != ["cases"]:
        raise Rejected("a law that assumes something of its boxes is proved by one `cases` step")
    check_chain(law["left"], law["steps"], law["right"], claim, "the proof of a law fails", **assumed)
