import itertools
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import catq
from catq import (
    CCX,
    CX,
    CZ,
    Barrier,
    Box,
    CatqError,
    Discard,
    H,
    Heap,
    Id,
    If,
    Measure,
    Phase,
    Rz,
    S,
    Subroutine,
    T,
    Wires,
    X,
    Z,
    pi,
    to_channel,
    to_matrix,
    to_netlist,
)
from catq.rewriting import Law, apply, law, matches, parse_laws, shipped_laws
from tests.circuits import equal_up_to_phase, random_netlist, terms

f, g, h = (Box(name, 2) for name in "fgh")


def wiring(circuit):
    """The gates as a graph, each edge labelled with the pairs of ports that it joins."""
    graph, last = nx.DiGraph(), {}
    for node, (op, lines) in enumerate(to_netlist(circuit).gates()):
        graph.add_node(node, op=op)
        for port, line in enumerate(lines):
            if line in last:
                earlier, its_port = last[line]
                graph.add_edge(earlier, node)
                graph.edges[earlier, node].setdefault("ports", set()).add((its_port, port))
            last[line] = node, port
    return graph


def obvious_matches(circuit, pattern):
    """Every convex set of gates that is wired exactly as the pattern is."""
    host = wiring(circuit)
    matcher = nx.isomorphism.DiGraphMatcher(host, wiring(pattern), dict.__eq__, dict.__eq__)
    found = {frozenset(nodes) for nodes in matcher.subgraph_isomorphisms_iter()}

    def around(nodes, direction):
        return set().union(*(direction(host, node) for node in nodes))

    return {nodes for nodes in found if around(nodes, nx.descendants) & around(nodes, nx.ancestors) <= nodes}


@pytest.mark.parametrize("seed", range(40))
def test_the_matcher_agrees_with_networkx(seed):
    rng, gates = random.Random(seed), [H, T, CX, CX, CX, CCX]
    piece = catq.to_term(random_netlist(3, rng.randint(2, 4), seed, gates))
    used = sorted({line for _, lines in to_netlist(piece).gates() for line in lines})
    pattern = catq.Netlist(len(used), [op.on(*map(used.index, lines)) for op, lines in to_netlist(piece).gates()])
    circuit = Id(5)
    for part in range(6):
        wires = rng.sample(range(5), len(used))
        for op, lines in pattern.gates():
            circuit = circuit >> op.on(*(wires[line] for line in lines))
            circuit = circuit >> random_netlist(5, rng.random() < 0.4, rng.random() + part, gates)
    same = Law.from_proof(catq.Proof(pattern, pattern, exact_phase=True), "same")
    found = {frozenset(match.gates) for match in matches(circuit, same) if not match.path}
    assert found == obvious_matches(circuit, pattern) != set()


def test_brackets_wiring_and_bystanders_make_no_difference():
    turned = H @ T >> (Wires([1, 0]) >> (S @ X >> Wires([1, 0]))) >> H @ Id(1)
    assert apply(turned, "x_by_h").circuit == Z @ T >> Id(1) @ S
    apart = Id(4) >> CX.on(3, 1) >> H.on(0) >> CX.on(0, 2) >> CX.on(3, 1)
    assert apply(apart, "inverse").circuit == H @ Id(3) >> CX.on(0, 2)


def test_a_gate_that_must_run_between_blocks_a_match():
    blocked = Id(4) >> CX.on(0, 2) >> CX.on(0, 3) >> CX.on(3, 1) >> CX.on(1, 2)
    with pytest.raises(CatqError, match="another gate must run between them"):
        apply(blocked, "shared_target")
    assert not matches(H >> Barrier(1) >> H, "inverse")


def test_a_conditionals_targets_may_be_in_any_order():
    flip = Wires([1, 0])
    result = apply((f | g) >> (h | f).on(0, 2, 1), "choice_fusion").circuit
    assert result == (f >> h.on(1, 0)) | (g >> f.on(1, 0))
    assert apply(h | (flip >> h.on(1, 0) >> flip), "choice_same").circuit == Id(1) @ h


def test_a_variable_takes_the_most_that_its_occurrences_share():
    (match,) = matches((H @ S >> CX >> T @ Z) | (X @ X >> CX >> Id(1) @ Z >> T @ Id(1)), law("choice_after").reversed())
    assert match.values == {"f": H @ S, "g": X @ X, "h": CX >> T @ Z, "n": 2}


def test_it_looks_inside_and_changes_one_place():
    twice = Subroutine("twice", H >> H >> T)
    circuit = twice.controlled() >> twice @ twice
    found = matches(circuit, "inverse")
    assert [match.path for match in found] == [((0, 0), (0, 0)), ((1, 0),), ((2, 0),)]
    assert apply(circuit, "inverse", found[2]).circuit == twice.controlled() >> twice @ Subroutine("twice", T)
    assert apply(If(H >> H), "inverse").circuit == If(Id(1))


def test_angles_are_solved_for():
    assert apply(Rz("a") >> Rz(pi / 3), "rz_merge").circuit == Rz(catq.symbol("a") + pi / 3)
    spelled = Id(1) @ Rz(0.25) >> CX >> Id(1) @ Rz(-0.25) >> CX
    assert apply(spelled, law("crz").reversed()).circuit == catq.CRz(0.5)
    assert not matches(spelled.dagger() >> Id(1) @ Rz(0.25) >> CX >> Id(1) @ Rz(0.5) >> CX, law("rzz").where(a=1))
    assert apply(Rz(1), law("rz_merge").reversed().where(a=0.25)).circuit == Rz(0.25) >> Rz(0.75)


def test_a_circuits_unknowns_are_not_the_laws():
    assert apply(Rz("b") >> Rz("a") >> X, law("rz_past_x"), 0).circuit == Rz("b") >> X >> Rz(-catq.symbol("a"))
    assert apply(X @ Id(2) >> (g | f), law("choice_not").where(f=g)).circuit == (f | g) >> X @ Id(2)


@pytest.mark.parametrize(
    ("body", "fixes"),
    [(CX, True), (H @ H >> CX >> H @ H, True), (f | Id(2), True), (Rz("a"), True), (H, False), (f, False)],
    ids=str,
)
def test_the_side_condition_is_decided(body, fixes):
    heap = Heap(body.dom)
    for candidate in (law("heap_preprocessing"), law("heap_preprocessing").where(h=body)):
        assert any(len(match.gates) == body.size for match in matches(heap >> body, candidate)) == fixes


def test_a_phase_on_the_heap_is_kept_under_a_control():
    circuit = (Heap(1) >> Rz(0.5) >> Heap(1).dagger()) | Id(0)
    assert apply(circuit, "heap_preprocessing").circuit.then.size == 1
    assert np.allclose(to_matrix(apply(circuit, "heap_preprocessing").circuit), np.diag([1, np.exp(-0.25j)]))


def test_a_law_up_to_phase_stays_out_of_controls():
    (loose,) = parse_laws("law loose up to phase: Rz(pi) = Z").values()
    assert apply(Rz(pi), loose).circuit == Z
    with pytest.raises(CatqError, match="not tried under a control"):
        apply(Rz(pi).controlled(), loose)


def test_deferred_measurement():
    assert apply(Measure @ Id(1) >> If(Z), "deferred_measurement").circuit == CZ >> Measure @ Id(1)


@pytest.mark.parametrize(
    ("circuit", "name", "message"),
    [
        (H >> T >> H, "x_by_h", "it matches H at gate 0, and needs X after that, where the circuit has T"),
        (T, "x_by_h", "nothing in the circuit fits H"),
        (H, "garbage_processing", "nothing in the circuit fits Discard"),
        (f | g, "choice_same", "needs h in a branch"),
        (Heap(1) >> H, "heap_preprocessing", "h = H does not fix"),
        (H, "invers", "did you mean 'inverse'"),
    ],
)
def test_a_failure_says_what_did_not_match(circuit, name, message):
    with pytest.raises(CatqError, match=message):
        apply(circuit, name)


def test_bad_arguments():
    for wrong, message in [
        (lambda: apply(H >> H, "inverse", 1), "no match 1"),
        (lambda: apply("H >> H", "inverse"), "use loads"),
        (lambda: apply(H >> H, "inverse", -1), "whole number"),
        (lambda: apply(X >> X, "inverse", matches(H >> H, "inverse")[0]), "another circuit"),
        (lambda: apply(H, law("inverse").reversed()), r"where\(f=...\)"),
        (lambda: law("inverse").where(g=H), "has no variable 'g'"),
        (lambda: law("inverse").where(f=Discard(1)), "unitary"),
        (lambda: law("choice_fusion").where(f=H, g=CX), "cannot have .* beside the other values"),
    ]:
        with pytest.raises(CatqError, match=message):
            wrong()


WAYS = [way for each in shipped_laws().values() for way in (each, each.reversed()) if not way._free]
ROWS = [gate.row for gate in (H, X, T, Rz(1), Phase(1))]


@settings(max_examples=10)
@given(terms(3, rows=ROWS), terms(2, rows=ROWS), st.integers(0, 2), st.randoms(use_true_random=False))
def test_any_match_of_any_law_keeps_the_meaning(outer, inner, lost, rng):
    unitary = outer >> (inner | inner.dagger()) >> Id(1) @ inner >> outer.dagger()
    circuit = Id(3 - lost) @ Heap(lost) >> unitary >> Discard(lost) @ Id(3 - lost)
    meaning = to_channel if lost else to_matrix
    for way in rng.sample(WAYS, 25):
        for match in itertools.islice(reversed(matches(circuit, way, limit=4)), 1):
            result = apply(circuit, way, match)
            assert np.allclose(meaning(result.circuit), meaning(circuit)) or not result.proof.exact_phase
            assert equal_up_to_phase(meaning(result.circuit), meaning(circuit))
