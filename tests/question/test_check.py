"""Proof files, and proofs that must be about given circuits."""

import json
from pathlib import Path

import pytest

import catq
from catq import CCX, CX, Barrier, Box, CatqError, H, InputError, Proof, Rz, S, T, X, check, prove
from catq.optimizer.passes.merge import merged
from tests.checker.steps.test_path_sum import TELEPORT
from tests.circuits import random_netlist

STORED = Path(__file__).parents[1] / "stored/version1/methods.proof.json"


@pytest.mark.parametrize("circuit", [TELEPORT, Rz("a") >> Rz(0.1) >> Barrier(1), Box("f", 1) >> T, X | S], ids=range(4))
def test_a_proof_survives_its_file(circuit, tmp_path):
    proof = prove(circuit, circuit >> H.on(0) >> H.on(0)).proof
    proof.save(tmp_path / "p.json")
    loaded = Proof.load(tmp_path / "p.json")
    assert (loaded.left, loaded.right) == (proof.left, proof.right)
    assert check(tmp_path / "p.json") == check(proof) and check(loaded.reversed())


def test_a_changed_gate_in_a_file_is_rejected(tmp_path):
    prove(T >> T, S).proof.save(path := tmp_path / "p.json")
    path.write_text(path.read_text().replace('"S"', '"Z"'))
    assert check(path).step == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "upgrade catq"),
        ({"format": "other"}, "not a catq proof"),
        ({"circuits": [["Gate", ["Nope"], []]]}, "malformed"),
        ({"circuits": [["Compose", [], [0, 0]]]}, "before it is defined"),
        ({"left": 3}, "malformed"),
        ({"tolerance": -1}, "tolerance"),
        ({"tolerance": 2}, "tolerance"),
    ],
)
def test_bad_files(change, message, tmp_path):
    (path := tmp_path / "p.json").write_text(json.dumps(json.loads(STORED.read_text()) | change))
    with pytest.raises(InputError, match=message):
        check(path)


def test_a_proof_must_be_about_the_given_circuits():
    circuit = random_netlist(4, 60, 1, rotations=0.3)
    proof = prove(circuit, merged(circuit)).proof
    a, b = (catq.loads(catq.dumps(end)) for end in (proof.left, proof.right))
    assert check(proof, a, b) and check(proof, b, a)
    assert "other circuits" in check(proof, a, b >> T.on(0)).reason
    assert not check(proof, CX, CX) and not check(proof, CCX, catq.Measure)


def test_bad_requests():
    with pytest.raises(CatqError, match=r"\.proof"):
        check(prove(H, H))
    with pytest.raises(CatqError, match="both"):
        check(prove(H, H).proof, H)
