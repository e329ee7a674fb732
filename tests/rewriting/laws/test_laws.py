import pickle
from pathlib import Path

import numpy as np
import pytest

import catq
from catq import CX, Box, CatqError, Discard, H, Heap, Id, InputError, LimitError, Rz, Z, pi, to_channel, to_matrix
from catq.checker.diagrams.axioms import AXIOMS, substitute
from catq.checker.steps.law import check_lemma
from catq.rewriting import Calculation, Law, LawError, apply, load_laws, matches, parse_laws, shipped_laws
from catq.rewriting.files.library import files
from catq.rewriting.files.reference import page
from catq.rewriting.laws.refuting import instances


def test_every_shipped_law_is_proved_and_every_axiom_is_shipped():
    assert [name for path in files() for name in load_laws(path)] == list(shipped_laws())
    assert {name for name, law in shipped_laws().items() if law.is_axiom} == set(AXIOMS)


def test_the_list_in_the_docs_is_current():
    assert (Path(__file__).parents[3] / "docs" / "laws.md").read_text(encoding="utf-8") == page()


@pytest.mark.parametrize("name", shipped_laws())
def test_a_shipped_law_holds_of_matrices_and_fires_on_its_own_side(name):
    law = shipped_laws()[name]
    law = law.where(**{count: 2 + at for at, count in enumerate(law._open)})
    equation = law._equation
    sides = law.where(**{width: 1 + number % 2 for number, width in enumerate(equation.bundles)}).sides()
    *_, generic = instances(sides, equation.fixing_zero)
    left, right = (substitute(side, generic) for side in sides)
    meaning = to_matrix if equation.keeps_phase else to_channel
    assert np.allclose(meaning(left), meaning(right))
    start, goal = (left, right) if equation.fixing_zero else sides
    assert matches(start, law, limit=1)
    assert catq.check(Calculation(start).by(law, to=goal).proof).exact
    for width in (0, 9) * (bool(equation.bundles) and not law.is_axiom):
        check_lemma(equation.lemma(dict.fromkeys(equation.bundles.values(), width)), equation.claim)


@pytest.mark.parametrize(
    "text",
    [
        "law a(f: n, g: n): (f | g) >> (f | g).dagger() = Id(n + 1)",
        "law a(f, g: n, x: angle): Rz(x) @ f >> Rz(-x) @ g = Id(1) @ (f >> g)",
        "law a(f: n): H @ Id(n) >> (f | f) >> H @ Id(n) = Id(1) @ f",
        "law a(f: 1): (H >> f >> H) | Id(1) = Id(1) @ H >> (f | Id(1)) >> Id(1) @ H",
        "law a(f: 1, g: 1): CX >> CX.on(1, 0) >> CX >> f @ g = g @ f >> SWAP",
        "law a(f: n): Repeat(f, 2) = f >> f",
        "law a(f: n, g: n) if fixes_zero(f) and fixes_zero(g): Heap(n) >> f >> g.dagger() = Heap(n)",
        "law a(f: n, g: m): f @ g >> Id(n) @ Discard(m) = f @ Discard(m)",
        "third = P(pi/3)\nlaw a: third >> third >> third = Z",
        "law a(x: angle) up to phase: Rz(x) = P(x)",
        "law a: Id(1) @ Heap(2) >> H.on(1) >> CX.on(1, 2) >> CX.on(0, 1) >> H.on(0) >> Measure @ Measure @ Id(1)\n"
        " >> Id(bit) @ If(X) >> If(Z).on(0, 2) >> Discard(bit**2) @ Id(1) = Id(1)",
    ],
)
def test_true_laws_are_proved(text):
    assert list(parse_laws(text)) == ["a"]


@pytest.mark.parametrize(
    "text",
    [
        "law a(f: n, g: n): f >> g = g >> f",
        "law a(f: n, g: n): f | g = g | f",
        "law a(x: angle): Rz(x) >> H = H >> Rz(x)",
        "law a(x: angle): Rz(4*x) | Id(1) = Rz(-4*x) | Id(1)",
        "law a(h: n): Heap(n) >> h = Heap(n)",
        "law a(f: n, g: n) if fixes_zero(f): Heap(n) >> g >> f = Heap(n) >> g",
        "law a(f: 1 + n): f >> Id(1) @ Discard(n) = Id(1) @ Discard(n)",
        "law a(f: n, g: n): (f | g) >> Id(1) @ Discard(n) = Id(1) @ Discard(n)",
        "law a: Id(1) @ Heap(1) >> CX >> Id(1) @ Discard(1) = Id(1)",
        "law a(n: width): Swap(n, 1) >> Swap(n, 1) = Id(n + 1)",
        "law a(f: n): Repeat(f, n) = f",
        "law a(f: n): (f @ Id(n) >> Swap(n, n)) | Id(2*n) = (f @ Id(n)) | Id(2*n)",
        "law a(n: width): X.on(1, width=n + 1) = Id(n) @ X",
    ],
)
def test_false_laws_are_refused_with_a_counterexample(text):
    with pytest.raises(LawError, match=r"^m\.law:2:1: the law a is false") as caught:
        parse_laws(f"# mine\n{text}", "m.law")
    assert not pickle.loads(pickle.dumps(caught.value)).counterexample.phase_only


def test_the_counterexample_is_one():
    with pytest.raises(LawError) as caught:
        parse_laws("law a(f: n, g: n): f >> g = g >> f")
    found = caught.value.counterexample
    f, g = (to_matrix(found.values[name]) for name in "fg")
    state = {"0": [1, 0], "1": [0, 1], "+": [1, 1], "i": [1, 1j]}[found.input]
    assert abs(np.linalg.det([g @ f @ state, f @ g @ state])) > 0.1


def test_a_global_phase_is_part_of_a_law():
    with pytest.raises(LawError, match=r"differ by a global phase.*write `up to phase`"):
        parse_laws("law a: Rz(pi) = Z")


@pytest.mark.parametrize("text", ["law a: Rz(1e-10) = Id(1)", "law a(k: width): Repeat(Rz(1e-10), k) = Id(1)"])
def test_what_cannot_be_decided_is_refused_as_unknown(text):
    with pytest.raises(LawError, match="is unknown") as caught:
        parse_laws(text)
    assert caught.value.counterexample is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("law a(f: n)\n  f = f", "2:3: expected `:`"),
        ("law a(f: n):\n  f >> H = f", "2:5: with n = 2: cannot compose"),
        ("law a(f: n, g: m):\n  f | g = f | g", "2:5: with n = 2, m = 1: cannot choose"),
        ("law a:\n  H = CX", "2:5: the left side starts with 1 wire"),
        ("law a(f: n): f = g", "1:18: nothing is named 'g'"),
        ("law a: Rz(x) = H", "1:11: nothing is named 'x'"),
        ("law a: Box('f', 1) = H", "1:1: declare 'f'"),
        ("law a(f): f = f", "1:8: expected `:` and a width"),
        ("law a(f: 1, f: 2): f = f", "1:13: the variable 'f' is declared twice"),
        ("law a(f: -1): f = f", "1:10: a number of wires"),
        ("law a: H = H\nlaw a: X = X", "2:1: there is a law named 'a' already"),
        ("law a(f: 1) if small(f): f = f", "1:16: expected the condition"),
        ("law a: H == H", "1:11: expected a circuit"),
        ("law a: H = X\nrule b: H = H", "2:1: expected `law`"),
        ("axiom a: H = X", "1:1: a is not one of the checker's axioms"),
        ("axiom inverse(f: n): f >> f = Id(n)", "1:1: inverse is not one of the checker's axioms"),
        ("axiom heap_preprocessing(h: n): Heap(n) >> h = Heap(n)", "1:1: heap_preprocessing is not one of"),
    ],
)
def test_errors_name_their_line_and_column(text, message):
    with pytest.raises(InputError, match=f"^m.law:{message}"):
        parse_laws(text, "m.law")


def test_limits():
    with pytest.raises(LimitError):
        parse_laws("law a: " + "(" * 10**6)
    with pytest.raises(LimitError):
        parse_laws("law a(f: 10**9): f = f")
    with pytest.raises(LawError, match="unknown"):
        parse_laws("law a: Repeat(H, 10**30) = Id(1)")


def test_a_file_as_windows_saves_it(tmp_path):
    (path := tmp_path / "m.law").write_text(
        "# Two π\r\n# turns.\r\nlaw a:\r\n  Rz(4*π) = Id(1)\r\n", "utf-16", newline=""
    )
    assert load_laws(path)["a"].description == "Two π turns."


def test_a_proved_equation_is_a_law():
    u = Box("u", 1)
    mine = Law.from_proof(catq.prove(u.dagger() >> Z >> Z >> u, Id(1)).proof, "mine")
    assert apply((Rz(-1) >> Z >> Z >> Rz(1)).controlled(), mine).circuit == Id(1) | Id(1)
    assert parse_laws(str(mine)).keys() == {"mine"}
    assert "up to phase" in str(Law.from_proof(catq.prove(Rz(pi), Z).proof, "loose"))


def test_only_an_exact_quantum_proof_makes_a_law():
    measure = Id(1) @ Heap(1) >> CX >> Id(1) @ Discard(1)
    for proof in (
        catq.prove(measure, Id(1), classical=True).proof,
        catq.prove(Rz(1e-9), Id(1)).proof,
        catq.Proof(H, Z),
    ):
        with pytest.raises(CatqError):
            Law.from_proof(proof, "wrong")
