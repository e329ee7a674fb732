"""The differential test's short run. Its long one is `python -m tests.trust.differential`."""

from dataclasses import replace

import pytest

import catq
from tests.trust.differential import CAMPAIGN


@pytest.mark.parametrize(
    ("command", "cases", "least"),
    [("prove", 80, {"equal": 25, "different": 15}), ("optimize", 36, {"changed": 15}), ("export", 20, {"changed": 14})],
)
def test_the_simulator_agrees(command, cases, least):
    report = CAMPAIGN.run(cases, only=[command])
    assert not report.faults, "\n".join(report.faults[:3])
    for what, count in (least | {"through files": cases / 4}).items():
        assert report.total(what) >= count, f"too few cases are {what}"


def test_the_simulator_agrees_with_each_method_on_its_own():
    report = CAMPAIGN.run(64, seed=1, only=["methods"])
    assert not report.faults, "\n".join(report.faults[:3])
    assert min(report.total("equal"), report.total("different")) >= 64


def test_a_prover_that_is_asked_about_the_wrong_circuits_is_found_out(monkeypatch):
    prove = catq.prove
    monkeypatch.setattr(catq, "prove", lambda a, b, **options: prove(a, a, **options))
    assert any("said to be within" in fault for fault in CAMPAIGN.run(12, only=["prove"]).faults)


def test_a_counterexample_that_is_overstated_is_found_out(monkeypatch):
    def overstating(*circuits, prove=catq.prove, **options):
        verdict = prove(*circuits, **options)
        found = verdict.counterexample
        return replace(verdict, counterexample=found and replace(found, distance=3 * found.distance))

    monkeypatch.setattr(catq, "prove", overstating)
    assert any("and not" in fault for fault in CAMPAIGN.run(12, only=["prove"]).faults)
