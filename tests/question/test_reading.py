"""What `prove` takes two inputs to mean, and that it says so."""

import json

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector

import catq
from catq import CX, CatqError, Discard, H, Heap, Id, Measure, Rz, S, X, bit

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
LAYOUT = "// initial layout: [1, 0]\n// final layout: [1, 0]\n"


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (tmp_path / name).write_bytes((HEAD + text).encode())
        return tmp_path / name

    return write


@pytest.mark.parametrize("entangled", [False, True])
def test_a_circuit_its_file_and_its_term_get_one_verdict(tmp_path, entangled):
    circuit = QuantumCircuit(2, 1)
    circuit.cx(0, 1) if entangled else circuit.h(1)
    circuit.measure(1, 0)
    catq.dump(circuit, tmp_path / "b.qasm")
    verdicts = [catq.prove(Id(1), b) for b in (circuit, tmp_path / "b.qasm", catq.to_term(circuit))]
    assert {(verdict.status, verdict.notes) for verdict in verdicts} == {
        (
            "different" if entangled else "equal",
            (
                "the second circuit is wider, so its wire 1 is taken as heap and garbage",
                "the second circuit has more bits, so its bit 0 is taken as garbage",
            ),
        )
    }


@pytest.mark.parametrize("suffix", ["qasm", "qasm3", "qpy", "catq", None])
def test_a_file_knows_that_its_first_bit_is_scratch(tmp_path, suffix):
    term = Heap(1) @ Id(1) >> H @ Id(1) >> Measure @ Measure >> Discard(bit) @ Id(bit)
    plain = catq.declare(Id(2) >> Measure @ Measure, heap=[0], garbage=[0])
    written = catq.to_qiskit(term)
    if suffix:
        catq.dump(written, written := tmp_path / f"a.{suffix}")
    assert catq.prove(written, Id(1) @ Measure >> Id(1) @ Id(bit) >> Discard(1) @ Id(bit), as_program=True)
    assert catq.prove(written, plain, as_program=True)
    assert not catq.prove(written, H >> Measure, as_program=True)


def test_a_list_of_scratch_bits_does_not_excuse_the_other_circuit(file):
    a = file("a.qasm", "qreg q[1]; creg c[1]; measure q[0] -> c[0];")
    b = file("b.qasm", "qreg q[1]; creg c[1]; x q[0]; measure q[0] -> c[0]; x q[0];\n// scratch bits: [0]\n")
    with pytest.raises(CatqError, match="as many bits"):
        catq.prove(a, b)
    assert "says that its bit 0 is scratch" in catq.prove(b, b).notes[0]


def test_options_name_qubits_and_are_in_the_notes(cli, file):
    a = file("a.qasm", "qreg q[2]; creg c[1]; measure q[0] -> c[0];")
    b = file("b.qasm", "qreg q[3]; creg c[1]; x q[0]; measure q[0] -> c[0]; x q[0];")
    ran = cli("prove", a, b, "--garbage", "2", "--json")
    assert ran.status == 1
    assert json.loads(ran.out)["notes"] == [
        "qubit 2 is taken as garbage at the end",
        "the second circuit is wider, so its wire 2 is taken as heap and garbage",
    ]
    for command in (("prove", a, a), ("optimize", a), ("convert", a), ("stats", a)):
        assert "the circuit has qubits 0 to 1" in cli(*command, "--garbage", "2").err


@pytest.mark.parametrize(
    "comments",
    [
        LAYOUT,
        LAYOUT.replace("\n", " \t\r\n"),
        LAYOUT.replace("// ", "  //").replace(", ", ",").upper(),
        LAYOUT.rstrip(),
        LAYOUT * 2,
    ],
)
def test_a_layout_survives_an_editor(file, comments):
    verdict = catq.prove(CX, file("b.qasm", f"qreg q[2]; cx q[1],q[0];\n{comments}"))
    assert verdict and "read through its layout, which starts on the qubits 1,0" in verdict.notes[0]


@pytest.mark.parametrize(
    "comments",
    [
        LAYOUT[:-4],
        LAYOUT.replace("1,", "1;"),
        LAYOUT.replace("[1", "[-1"),
        LAYOUT + "// final layout: [0, 1]",
        "// proof lines: [0]",
        "// initial layout: []\n// final layout: []",
        "// scratch bits: [a]",
    ],
)
def test_a_damaged_comment_is_refused(file, comments):
    with pytest.raises(catq.InputError, match="damaged"):
        catq.prove(CX, file("b.qasm", f"qreg q[2]; cx q[1],q[0];\n{comments}"))


def test_a_layout_cannot_hide_a_qubit_that_both_have(file):
    verdict = catq.prove(Id(2), file("b.qasm", "qreg q[2]; x q[1];\n// initial layout: [0]\n// final layout: [0]"))
    assert not verdict and "its layout is left out" in verdict.notes[0]


def test_the_reader_of_a_proof_sets_the_standard(cli, file, tmp_path):
    a, b = file("a.qasm", "qreg q[1]; rz(0.3) q[0];"), file("b.qasm", "qreg q[1]; rz(0.9) q[0];")
    catq.prove(a, b, tolerance=0.9).proof.save(path := tmp_path / "p.json")
    assert [cli("check", path, a, b, *flags).status for flags in ((), ("--tolerance", "0.1"))] == [0, 1]
    assert not catq.check(path, tolerance=0.1) and catq.check(path, b, a, tolerance=0.5)
    catq.prove(Rz(catq.pi / 2), S).proof.save(path)
    assert [cli("check", path, *flags).status for flags in ((), ("--exact-phase",))] == [0, 1]
    assert json.loads(cli("check", path, "--json").out)["sense"] == "equal up to global phase"
    with pytest.raises(CatqError, match="tolerance"):
        catq.check(path, tolerance=float("nan"))


@pytest.mark.parametrize("options", [{}, {"clean": True}, {"exact_phase": True}])
def test_check_says_what_prove_assumed(options):
    wide = Id(2) >> CX >> CX >> X.on(0)
    verdict = catq.prove(X, wide, **options)
    result = catq.check(verdict.proof, X, wide)
    assert result and result.notes == verdict.notes and verdict.notes[0] in str(result)


def test_a_parameter_vector_takes_a_value_for_each_element():
    vector, circuit = ParameterVector("v", 2), QuantumCircuit(1)
    circuit.rz(vector[0], 0)
    circuit.rx(vector[1], 0)
    assert catq.from_qiskit(circuit).subs({vector: [0.1, 0.2]}) == catq.from_qiskit(
        circuit.assign_parameters([0.1, 0.2])
    )
    for wrong in ([0.1], 0.1, "ab"):
        with pytest.raises(CatqError, match="a list of 2 values"):
            catq.from_qiskit(circuit).subs({vector: wrong})
