"""A file of the wrong kind is named as such, with the command that takes it."""

import itertools
from pathlib import Path

import pytest

import catq

TEXTS = {
    "a circuit": "OPENQASM 2.0;\nqreg q[1];\nh q[0];\n",
    "a proof": (Path(__file__).parents[1] / "stored/version1/sat.proof.json").read_text(),
    "a file of laws": "# Twice is never.\nlaw twice: H >> H = Id(1)\n",
    "a formula": "c a puzzle\np cnf 2 1\n1 -2 0\n",
    "a Python program": 'from qiskit import QuantumCircuit\ntext = """\nOPENQASM 2.0;\n"""\n',
}
COMMANDS = {"a circuit": "stats", "a proof": "check", "a file of laws": "laws check", "a formula": "oracle"}


@pytest.mark.parametrize(
    ("wanted", "given"), [pair for pair in itertools.product(COMMANDS, TEXTS) if len(set(pair)) > 1]
)
def test_the_kind_and_its_command_are_named(wanted, given, cli, tmp_path):
    (path := tmp_path / "input.txt").write_text(TEXTS[given], encoding="utf-16")
    ran = cli(*COMMANDS[wanted].split(), path)
    assert ran.status == 2
    assert f"this is {given}, not {wanted}" in ran.err
    assert given not in COMMANDS or f"`catq {COMMANDS[given]}`" in ran.err


def test_a_binary_circuit_is_no_proof(cli, tmp_path):
    catq.dump(catq.H, tmp_path / "h.qpy")
    assert "this is a circuit, not a proof" in cli("check", tmp_path / "h.qpy").err


def test_a_fault_in_the_right_kind_keeps_its_place():
    with pytest.raises(catq.InputError) as error:
        catq.loads("OPENQASM 2.0;\nqreg q[1];\np cnf 2 1;\n")
    assert error.value.line == 3


def test_a_path_may_be_a_string(tmp_path):
    catq.dump(catq.T >> catq.T, path := str(tmp_path / "a;b.qasm"))
    assert catq.prove(path, catq.S).status == "equal"
    assert catq.counts(path).t == 2
    with pytest.raises(catq.CatqError, match="use loads"):
        catq.counts("qreg q[1]; h q[0];")
