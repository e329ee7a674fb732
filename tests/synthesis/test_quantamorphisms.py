import functools
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catq
from catq import CCX, CX, CatqError, H, Id, Rz, T, X, to_matrix, to_truth_table
from catq.algebra.terms.morphism import compose
from catq.rewriting import law, rewrite
from catq.synthesis.folds.complements import envelope, minimal_complements
from catq.synthesis.folds.lists import Lists
from catq.synthesis.folds.quantamorphisms import for_loop, mccarthy, quantamorphism, reversible_fold
from catq.synthesis.matrices.methods import synthesize
from tests.circuits import netlists, qiskit_matrix

BELL = H @ Id(1) >> CX
R = 0.5**0.5


def test_the_minimal_complements_of_xor_are_the_projections():
    pairs = list(itertools.product((0, 1), repeat=2))
    found = list(minimal_complements(lambda pair: pair[0] ^ pair[1], pairs))
    assert found == [{pair: pair[0] for pair in pairs}, {pair: pair[1] for pair in pairs}]


@given(st.lists(st.integers(0, 2), max_size=5))
def test_minimal_complements_are_those_that_brute_force_finds(values):
    def complements(labels):
        return len(set(zip(labels, values, strict=True))) == len(values)

    def merges(labels):
        return ([a if x == b else x for x in labels] for a, b in itertools.combinations(set(labels), 2))

    every = itertools.product(*(range(at + 1) for at in range(len(values))))
    numbered = (g for g in every if all(g[at] <= max(g[:at], default=-1) + 1 for at in range(len(g))))
    expected = [g for g in numbered if complements(g) and not any(map(complements, merges(g)))]
    assert [tuple(g.values()) for g in minimal_complements(values.__getitem__, range(len(values)))] == expected


def test_the_papers_envelopes():
    assert envelope(lambda a, b: a ^ b, 2) == catq.to_netlist(CX)
    assert envelope(lambda a, b, c: a & b ^ c, 3) == catq.to_netlist(CCX)
    assert envelope(lambda a, b: a and b, 2) == catq.to_netlist(CCX)
    assert len(envelope(lambda a, b: (a & b, a ^ b), 2).dom) == 3


@given(st.lists(st.integers(0, 3), min_size=8, max_size=8))
def test_an_envelope_ends_in_the_function_on_the_fewest_wires(values):
    circuit = envelope(lambda a, b, c: values[4 * a + 2 * b + c], 3, outputs=2)
    assert len(circuit.dom) == 2 + (max(map(values.count, values)) - 1).bit_length()
    assert [image % 4 for image in to_truth_table(circuit)[:: 2 ** (len(circuit.dom) - 3)]] == values


def test_the_conditional_of_equation_43():
    rows = [[0.5, 0.5, 0.5, 0.5], [0.5, -0.5, 0.5, -0.5], [0, R, 0, -R], [R, 0, -R, 0]]
    assert np.allclose(to_matrix(mccarthy(H, X, H)), rows)


def test_equation_48_and_the_state_after_it():
    fold, lists = quantamorphism(BELL, 3), Lists(3)
    x = lists.run(fold, ([1, 0, 0], 1))
    assert str(x).splitlines() == [
        "([0, 0, 0], 1)   1/(2√2)",
        "([1, 0, 0], 0)  -1/(2√2)",
        "([0, 1, 0], 0)   1/(2√2)",
        "([1, 1, 0], 1)  -1/(2√2)",
        "([0, 0, 1], 0)   1/(2√2)",
        "([1, 0, 1], 1)  -1/(2√2)",
        "([0, 1, 1], 1)   1/(2√2)",
        "([1, 1, 1], 0)  -1/(2√2)",
    ]
    y = {((1, 0, 0), 0): 0.5, ((1, 0, 0), 1): 0.5, ((0, 1, 1), 0): -0.5, ((0, 1, 1), 1): 0.5}
    assert dict(lists.run(fold, x)) == pytest.approx(y)


def monadic(matrix, items, value):
    """The paper's Haskell program, for elements of two bits and a value of one."""
    if not items:
        return {((), value): 1}
    result = {}
    for (tail, b), amplitude in monadic(matrix, items[1:], value).items():
        for row, entry in enumerate(matrix[:, 2 * items[0] + b]):
            key = ((row // 2, *tail), row % 2)
            result[key] = result.get(key, 0) + amplitude * entry
    return result


@given(
    netlists(3, 8, rotations=0.3), st.sets(st.lists(st.integers(0, 3), max_size=3).map(tuple), min_size=1, max_size=3)
)
def test_lists_of_several_lengths_in_superposition(step, starts):
    lists, expected = Lists(3, element=2, up_to=True), {}
    for items in starts:
        for key, amplitude in monadic(to_matrix(step), items, 1).items():
            expected[key] = expected.get(key, 0) + amplitude * 0.5
    state = lists.run(quantamorphism(step, lists), {(items, 1): 0.5 for items in starts})
    assert {key: state.get(key, 0) for key in expected | state} == pytest.approx(expected, abs=1e-9)


@given(st.lists(st.integers(0, 3), max_size=4), st.integers(0, 7))
def test_a_reversible_fold_is_foldr(items, start):
    def step(a, b):
        return (3 * b + a) % 8

    lists = Lists(4, element=2, up_to=True)
    expected = functools.reduce(lambda b, a: step(a, b), reversed(items), start)
    assert lists.run(reversible_fold(step, lists, bits=3), (items, start)) == {(tuple(items), expected): 1}


def test_a_for_loop_runs_its_body_as_often_as_the_counter_says():
    body = H >> Rz(0.3)
    loop = to_matrix(for_loop(body, 3))
    for n in range(8):
        assert np.allclose(loop[2 * n : 2 * n + 2, 2 * n : 2 * n + 2], np.linalg.matrix_power(to_matrix(body), n))
    assert catq.counts(for_loop(X, 40)).cx == 2**40 - 1


@pytest.mark.parametrize("lists", [Lists(3), Lists(2, up_to=True)])
def test_the_fusion_laws_hold(lists):
    k, fold = H >> T, functools.partial(quantamorphism, lists=lists)
    assert fold(Id(2)) == Id(lists.width + 1)
    assert np.allclose(to_matrix(lists.map(k) @ Id(1) >> fold(BELL)), to_matrix(fold(k @ Id(1) >> BELL)))
    assert np.allclose(to_matrix(fold(BELL) >> lists.map(k) @ Id(1)), to_matrix(fold(BELL >> k @ Id(1))))


@pytest.mark.parametrize("lists", [Lists(5), Lists(3, up_to=True)])
@pytest.mark.parametrize("side", ["before", "after"])
def test_the_rewriter_fuses_a_map_into_a_fold(lists, side):
    order = slice(None, None, 1 if side == "before" else -1)
    circuit = compose(*[lists.map(H >> T) @ Id(1), quantamorphism(BELL, lists)][order])
    result = rewrite(circuit, [law(f"fold_map_{side}")])
    netlist, fused = catq.to_netlist(result.circuit), quantamorphism(compose(*[(H >> T) @ Id(1), BELL][order]), lists)
    assert catq.check(result.proof) and np.array_equal(netlist.wires, fused.wires)
    assert all(np.allclose(to_matrix(op), to_matrix(fused.ops[0])) for op in netlist.ops)


def test_the_rewriter_removes_the_fold_of_an_identity():
    assert rewrite(quantamorphism(Id(1) @ Id(1), 4), [law("fold_identity")]).circuit.size == 0


def test_figure_12_takes_14_cx():
    lists, numbered = Lists(3, up_to=True), [(), (0,), (0, 0), (1, 0), (1,), (0, 1), (1, 1), (0, 0, 0)]
    inputs = list(itertools.product(numbered, (0, 1)))
    images = [inputs.index(*lists.run(quantamorphism(CX, lists), start)) for start in inputs]
    assert images == [0, 1, 2, 3, 4, 5, 7, 6, 9, 8, 11, 10, 12, 13, 14, 15]
    result = catq.optimize(synthesize(np.eye(16)[:, images]))
    assert result.after.cx <= 14 and np.allclose(qiskit_matrix(catq.to_qiskit(result.circuit)), np.eye(16)[:, images])


def test_size_is_linear_in_the_length():
    one = catq.counts(quantamorphism(BELL, Lists(1, up_to=True))).cx
    assert catq.counts(quantamorphism(BELL, Lists(200, up_to=True))).cx == 200 * one


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: reversible_fold(lambda a, b: a & b, 3), r"not reversible.* \(0, 0\) and \(0, 1\)"),
        (lambda: reversible_fold(lambda a, b: a + b, 3), "more than 1 bit"),
        (lambda: quantamorphism(H, Lists(2, element=2)), "2 for an element"),
        (lambda: quantamorphism(CX, -1), "length"),
        (lambda: Lists(2).run(quantamorphism(CX, 2), ([1], 0)), "lists of 2 elements"),
        (lambda: Lists(2).run(quantamorphism(CX, 2), ([1, 2], 0)), "cannot be 2"),
        (lambda: Lists(2).run(quantamorphism(CX, 2), [1, 0]), "a pair"),
        (lambda: Lists(1, up_to=True).run(X.on(1, width=3), ([], 0)), "spell none"),
        (lambda: Lists(2).map(CX), "1 wire"),
        (lambda: mccarthy(CX, X, H), "one qubit"),
        (lambda: envelope(lambda a: -a, 1), "whole number"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(CatqError, match=message):
        attempt()
