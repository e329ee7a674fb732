"""Proofs from equations that the user assumes."""

import pytest

import catq
from catq import Box, CatqError, H, Id, Repeat, X, Z
from catq.rewriting import Calculation

f, g, h = (Box(name, 1) for name in "fgh")
COMMUTE = (f >> g, g >> f)


@pytest.mark.parametrize(
    ("left", "right", "assumed"),
    [
        (f >> f >> g, g >> f >> f, [COMMUTE]),
        (f.dagger() >> g >> f, g, [COMMUTE]),
        (f >> g >> h, Id(1), [(f >> g, H), (h, H)]),
        (Repeat(f >> g, 10**9), Repeat(f, 10**9) >> Repeat(g, 10**9), [COMMUTE]),
    ],
)
def test_a_proof_from_hypotheses_needs_them_to_be_checked(left, right, assumed, tmp_path):
    verdict = catq.prove(left, right, assuming=assumed)
    verdict.proof.save(path := tmp_path / "proof.json")
    assert "assumed" in str(verdict) and catq.check(path, left, right, assuming=assumed)
    assert "assumes" in catq.check(path).reason and not catq.check(path, assuming=[(f >> h, h >> f)])


def test_a_counterexample_must_meet_the_hypotheses():
    assert catq.prove(f >> g, g >> f, assuming=[(f, g >> g >> g >> g >> g >> h)]).status != "equal"
    assert catq.prove(X, Z, assuming=[(H >> H, Id(1))]).status == "different"
    assert catq.prove(f, Id(1), assuming=[(f >> f >> f, f >> f >> f >> f >> h), (h, H >> H)]).status != "different"


def test_a_hypothesis_without_its_phase_is_not_used_under_a_control():
    assert catq.prove(f.controlled(), g.controlled(), assuming=[(f, g)]).status != "equal"
    assert catq.prove(f.controlled(), g.controlled(), exact_phase=True, assuming=[(f, g)]).status == "equal"


def test_a_calculation_uses_what_it_assumes():
    moved = Calculation(f >> g >> h, assuming=[COMMUTE]).by(COMMUTE, to=g >> f >> h).to(f >> g >> h)
    assert catq.check(moved.proof, assuming=[COMMUTE]) and not catq.check(moved.proof)
    with pytest.raises(CatqError, match="not a law"):
        moved.as_law("commute")
    with pytest.raises(CatqError, match="not among"):
        Calculation(f >> g).by(COMMUTE)


def test_hypotheses_are_pairs_of_circuits_with_the_same_wires():
    with pytest.raises(CatqError, match="list of pairs"):
        catq.prove(f, g, assuming=COMMUTE)
    with pytest.raises(CatqError, match="hypothesis 1"):
        catq.prove(f, g, assuming=[(f, f @ g)])
