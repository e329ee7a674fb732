"""The forger's short run. Its long one is `python -m tests.trust.forger`."""

import pytest

import catq
from tests.trust.forger import CAMPAIGN
from tests.trust.internals import kinds_of_step
from tests.trust.kinds import MAKERS


def test_every_kind_of_step_is_listed():
    assert sorted(MAKERS) == kinds_of_step()


@pytest.mark.parametrize("kind", MAKERS)
def test_only_true_proofs_are_accepted(kind):
    report = CAMPAIGN.run(220, only=[kind])
    assert not report.faults, "\n".join(report.faults[:3])
    counts = report.counts[kind]
    assert counts["honest accepted"] >= max(3, counts["honest"] / 2), "too few true instances are accepted"
    assert counts["false"] >= 20, "too few near misses are false"


def test_a_checker_that_accepts_anything_is_found_out(monkeypatch):
    accepted = catq.check(catq.Proof(catq.X, catq.X))
    monkeypatch.setattr(catq, "check", lambda *arguments, **demands: accepted)
    report = CAMPAIGN.run(100, only=["pauli"])
    assert len(report.faults) >= report.total("false") > 0
