"""From a proof about bundles, which holds for every width, to the same proof at given widths."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from catq.algebra.terms.bundles import Widths, resized, spread, widened
from catq.algebra.terms.effects import AssertZero, Discard, Heap
from catq.algebra.terms.morphism import Morphism
from catq.checker.diagrams.graph import OUTSIDE, Graph, Port
from catq.checker.diagrams.shapes import Diagram
from catq.checker.proof import Step


def widened_chain(start: Morphism, steps: Sequence[Step], widths: Widths) -> list[Step]:
    """The steps with their circuits resized and their wires numbered anew. A `law` step may have one rewrite."""
    result = []
    for step in steps:
        data = _data(step.kind, step.to if step.backward else start, step.data, widths)
        result.append(replace(step, to=resized(step.to, widths), data=data))
        start = step.to
    return result


def _data(kind: str, before: Morphism, data: Mapping[str, Any], widths: Widths) -> Mapping[str, Any]:
    """The other kinds of step are never taken on a bundle."""
    if kind == "cases":
        rows = {"split": before.dom, "close": before.dom if data["channel"] else before.cod}
        return {**data, **{key: [spread(row, widths)[wire].start for wire in data[key]] for key, row in rows.items()}}
    if kind == "inside":
        return {"chains": [(at, widened_chain(before.children[at], steps, widths)) for at, steps in data["chains"]]}
    if kind == "law":
        rewrites = [_rewrite(Graph(Diagram.of(before)), rewrite, widths) for rewrite in data["rewrites"]]
        return {"laws": [_lemma(lemma, widths) for lemma in data["laws"]], "rewrites": rewrites}
    return data


def _lemma(lemma: Mapping[str, Any], widths: Widths) -> Mapping[str, Any]:
    sides = {side: resized(lemma[side], widths) for side in ("left", "right") if side in lemma}
    steps = {"steps": widened_chain(lemma["left"], lemma["steps"], widths)} if "steps" in lemma else {}
    return {**lemma, **sides, **steps}


def _rewrite(graph: Graph, rewrite: Mapping[str, Any], widths: Widths) -> Mapping[str, Any]:
    """A gate keeps its number. Where a bundle begins or ends, each of its wires has a node."""
    nodes, count = dict[int, range](), 0
    for node, op in graph.ops.items():
        size = len(widened(op.wires, widths)) if isinstance(op, Heap | AssertZero | Discard) else 1
        nodes[node], count = range(count, count + size), count + size

    def ports(node: int, port: int) -> list[Port]:
        if isinstance(graph.ops.get(node), Heap):
            return [(each, 0) for each in nodes[node]]
        return [(node, each) for each in spread(graph.dom if node == OUTSIDE else graph.ops[node].cod, widths)[port]]

    return {
        **rewrite,
        "values": {name: resized(value, widths) for name, value in rewrite["values"].items()},
        "gates": [each for node in rewrite["gates"] for each in nodes[node]],
        **{end: [each for wire in rewrite[end] for each in ports(*wire)] for end in ("inputs", "outputs")},
    }
