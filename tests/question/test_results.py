"""`check` and `prove`, as commands and in Python, accept what `optimize` and `export` wrote, until it is changed."""

import re

import pytest
from qiskit import QuantumCircuit, qasm2, qpy, transpile
from qiskit.transpiler import CouplingMap

import catq
import catq.ibm

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
TRIANGLE = "qreg q[4]; creg c[2]; h q[0]; cx q[0],q[1]; t q[1]; h q[1]; cx q[1],q[3]; t q[3]; h q[3]; cx q[3],q[0];"
MEASURED = TRIANGLE + "measure q[0] -> c[1]; measure q[3] -> c[0];"
TOFFOLIS = "qreg q[5]; ccx q[0],q[1],q[4]; ccx q[2],q[4],q[3]; ccx q[0],q[1],q[4];"


@pytest.fixture
def made(cli, tmp_path):
    """Run a command on a circuit. Gives the proof, the source and the result."""

    def make(command, text, suffix, *options):
        proof, source, out = tmp_path / "proof.json", tmp_path / "in.qasm", tmp_path / f"out.{suffix}"
        source.write_text(HEAD + text)
        device = ("--backend", "fake_manila") * (command == "export")
        assert cli(command, source, "-o", out, "--proof", proof, "--effort", "fast", *device, *options).status == 0
        return proof, source, out

    return make


@pytest.mark.parametrize(
    ("text", "suffix", "options"),
    [
        (TRIANGLE, "qpy", ()),
        (MEASURED, "qasm3", ()),
        (MEASURED, "qasm", ("--as-program",)),
        (TRIANGLE, "qasm", ("--heap", "1", "--garbage", "0")),
        ("qreg q[2];", "qasm", ()),
    ],
)
def test_an_export_is_read_through_its_layout(cli, made, text, suffix, options):
    proof, source, out = made("export", text, suffix, *options)
    assert cli("check", proof, source, out, *options).status == 0
    assert cli("prove", source, out, *options).status == 0
    if not options:
        assert catq.check(proof, source, out) and catq.prove(source, out)


def test_an_export_in_memory_is_tied_to_its_proof():
    source = qasm2.loads(HEAD + MEASURED)
    result = catq.ibm.export(source, "fake_manila", "fast")
    assert catq.check(result.proof, source, result.circuit)
    assert not catq.check(result.proof, qasm2.loads(HEAD + MEASURED.replace("t q[1]", "s q[1]")), result.circuit)
    del result.circuit.data[[step.name for step in result.circuit].index("sx")]
    assert not catq.check(result.proof, source, result.circuit)


@pytest.mark.parametrize("command", [catq.optimize, lambda source: catq.ibm.export(source, "fake_manila", "fast")])
def test_a_bit_that_is_given_its_own_value_need_not_be_in_the_file(command, tmp_path):
    source = qasm2.loads(HEAD + MEASURED)
    source.store(source.clbits[0], source.clbits[0])
    result = command(source)
    catq.dump(result.circuit, out := tmp_path / "out.qasm3")
    assert catq.check(result.proof, source, out)
    out.write_text(out.read_text() + "c[0] = c[1];")
    assert not catq.check(result.proof, source, out)


@pytest.mark.parametrize("idle", [catq.Assign("b0", [0]).on(1), catq.If(catq.Id(1)).on(1, 0)])
def test_a_conditional_that_does_nothing_hides_no_global_phase(idle):
    wires = catq.qubit @ catq.bit
    plain = catq.Netlist(wires, [catq.H.on(0)], inputs=[0])
    turned = catq.Netlist(wires, [catq.H.on(0), idle], inputs=[0], phase=catq.pi / 2)
    proof = catq.prove(plain, plain, exact_phase=True).proof
    assert catq.check(proof, plain, plain)
    assert not catq.check(proof, plain, turned) and not catq.check(proof, plain, turned, exact_phase=True)


def test_an_export_of_no_qubits_needs_no_layout_in_its_file(tmp_path):
    source = catq.Heap(catq.bit)
    result = catq.ibm.export(source, "fake_manila", "fast")
    catq.dump(result.circuit, out := tmp_path / "out.qasm3")
    assert catq.check(result.proof, source, out)
    out.write_text(out.read_text() + "x q[0]; c[0] = measure q[0];")
    assert not catq.check(result.proof, source, out)


@pytest.mark.parametrize("lines", [[0, 0, 1, 2], ["a"], [-1]])
def test_damaged_proof_lines_in_memory_are_refused(lines):
    source = qasm2.loads(HEAD + MEASURED)
    result = catq.ibm.export(source, "fake_manila", "fast")
    result.circuit.metadata["catq_proof_lines"] = lines
    with pytest.raises(catq.InputError, match="the layout in this circuit is damaged"):
        catq.check(result.proof, source, result.circuit)


@pytest.fixture
def with_a_spare(tmp_path):
    """Files of a CX, and of that CX routed across the spare qubit 1 and then changed by a function."""

    def make(change):
        source = QuantumCircuit(2, 1)
        source.cx(0, 1)
        routed = transpile(source, coupling_map=CouplingMap.from_line(3), initial_layout=[0, 2], seed_transpiler=1)
        change(routed, routed.layout.final_index_layout(filter_ancillas=False)[2])
        for name, circuit in (("source", source), ("routed", routed)):
            with (tmp_path / f"{name}.qpy").open("wb") as file:
                qpy.dump(circuit, file)
        return tmp_path / "source.qpy", tmp_path / "routed.qpy"

    return make


@pytest.mark.parametrize("dirty", [False, True])
def test_clean_asks_about_the_spare_qubits_of_a_routed_file(cli, with_a_spare, tmp_path, dirty):
    files = with_a_spare(lambda routed, spare: routed.x(spare) if dirty else None)
    assert cli("prove", *files).status == 0
    assert cli("prove", *files, "--clean", "--proof", tmp_path / "proof.json").status == int(dirty)
    assert bool(catq.prove(*files, clean=True)) != dirty
    assert dirty or cli("check", tmp_path / "proof.json", *files).status == 0


def test_a_spare_qubit_does_not_excuse_an_extra_bit(cli, with_a_spare):
    files = with_a_spare(lambda routed, spare: routed.measure(spare, 0))
    assert "must measure into as many bits" in cli("prove", *files).err


def test_a_changed_gate_layout_or_source_is_refused(cli, made):
    proof, source, out = made("export", TRIANGLE, "qasm")
    text = out.read_text()
    for changed in (
        text.replace("\nsx ", "\nx ", 1),
        text + "x q[0];",
        re.sub(r"(final layout: \[)(\d), (\d)", r"\1\3, \2", text),
        re.sub(r"(initial layout: \[)(\d), (\d), (\d)", r"\1\4, \3, \2", text),
    ):
        out.write_text(changed)
        assert cli("check", proof, source, out).status == 1
    out.write_text(re.sub(r"(final layout: \[)(\d), (\d)", r"\1\3, \2", text))
    assert cli("prove", source, out).status == 1
    out.write_text(re.sub(r"(final layout: \[)(\d), (\d)", r"\1\2, \2", text))
    assert "the layout in this file is damaged" in cli("prove", source, out).err
    out.write_text(text)
    source.write_text(HEAD + TRIANGLE + "x q[2];")
    assert cli("check", proof, source, out).status == 1


def test_the_bits_of_measured_ancillas_are_garbage(cli, made):
    proof, source, out = made("optimize", TOFFOLIS, "qasm", "--cost", "t", "--ancillas", "--effort", "normal")
    assert "if(" in out.read_text()
    assert cli("check", proof, source, out).status == 0
    assert cli("prove", source, out).status == 0
    assert catq.check(proof, source, out) and "taken as garbage" in catq.prove(source, out).notes[0]
    out.write_text(re.sub(r"if\(.*\n", "", out.read_text(), count=1))
    assert cli("check", proof, source, out).status == 1


@pytest.mark.parametrize("suffix", ["qasm", "catq"])
def test_heap_and_garbage_are_asked_for_and_not_applied_twice(cli, made, suffix):
    options = "--heap", "4", "--garbage", "0"
    files = made("optimize", TOFFOLIS, suffix, *options)
    assert cli("check", *files, *options).status == 0
    assert "give the --heap, --garbage or --as-program" in cli("check", *files).out


@pytest.mark.parametrize("command", ["optimize", "export --backend fake_manila", "prove other.qasm"])
def test_a_proof_never_overwrites_an_input(cli, tmp_path, command):
    (source := tmp_path / "in.qasm").write_text(HEAD + TOFFOLIS)
    assert "the proof would overwrite" in cli(*command.split(), source, "--proof", source).err
    assert source.read_text() == HEAD + TOFFOLIS
