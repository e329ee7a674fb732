"""A layout travels with its circuit through every command and format, or its loss is reported."""

import logging
import random
import re

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

import catq
import catq.ibm
from catq import CX, H, Id, If, MeasureInto, Netlist, Rz, T, X, bit, pi, qubit
from catq.batch import optimize_folder
from catq.question.conditionals import gate_by_gate

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'


def triangle():
    source = QuantumCircuit(3)
    source.x(0)
    source.ccx(0, 1, 2)
    source.cx(2, 0)
    source.cx(0, 1)
    return source


def routed(places=(4, 0, 2), size=5):
    line, gates = CouplingMap.from_line(size), ["x", "cx", "swap", "h", "t", "tdg"]
    return transpile(
        triangle(),
        coupling_map=line,
        basis_gates=gates,
        initial_layout=list(places),
        seed_transpiler=1,
        optimization_level=0,
    )


@pytest.mark.parametrize("suffix", ["qasm", "qasm3", "qpy", "catq", "qc"])
def test_every_format_keeps_a_layout(cli, tmp_path, suffix, caplog):
    catq.dump(circuit := routed(), first := tmp_path / f"a.{suffix}")
    second = tmp_path / "b.qpy"
    assert cli("convert", first, second).status == 0
    back = catq.to_qiskit(second)
    assert back.layout.final_index_layout() == circuit.layout.final_index_layout()
    assert Operator.from_circuit(back).equiv(Operator.from_circuit(circuit))
    assert catq.prove(triangle(), first, clean=True)
    with caplog.at_level(logging.WARNING):
        catq.load(first)
    assert "its layout is left out" in caplog.text


@pytest.mark.parametrize("options", [(), ("--heap", "1", "--garbage", "2"), ("--cost", "t", "--ancillas")])
def test_optimize_keeps_a_layout(cli, tmp_path, options):
    a, b, c, proof = (tmp_path / name for name in ("a.qasm", "b.qasm", "c.qasm3", "p.json"))
    catq.dump(triangle(), a)
    catq.dump(routed(), b)
    assert cli("optimize", b, "-o", c, "--proof", proof, "--effort", "fast", *options).status == 0
    options = options * ("--heap" in options)
    assert cli("prove", a, c, *options).status == cli("check", proof, b, c, *options).status == 0
    c.write_text(c.read_text().replace("initial layout: [4, 0,", "initial layout: [0, 4,"))
    assert cli("check", proof, b, c, *options).status == 1


def test_optimize_keeps_a_layout_in_python_and_in_a_batch(tmp_path, caplog):
    result = catq.optimize(circuit := routed((2, 0, 1), 3), effort="fast")
    assert "has no layout" in caplog.text
    assert Operator.from_circuit(catq.to_qiskit(result)).equiv(triangle())
    assert catq.check(result.proof, circuit, result) and catq.check(result.proof, circuit, result.circuit)
    (tmp_path / "in").mkdir()
    catq.dump(circuit, tmp_path / "in/a.qpy")
    optimize_folder(tmp_path / "in", tmp_path / "out", effort="fast", format="qasm2")
    assert catq.prove(triangle(), tmp_path / "out/a.qasm")


@pytest.mark.parametrize("seed", range(12))
def test_a_result_says_where_the_wires_went(cli, tmp_path, seed):
    rng, (a, b, proof) = random.Random(seed), (tmp_path / name for name in ("a.qasm", "b.qasm", "p.json"))
    gates = ("h q[{}];", "t q[{}];", "cx q[{}],q[{}];", "swap q[{}],q[{}];", "ccx q[{}],q[{}],q[{}];")
    a.write_text(HEAD + "qreg q[5];" + "".join(rng.choice(gates).format(*rng.sample(range(5), 3)) for _ in range(5)))
    heap, garbage = (",".join(map(str, rng.sample(range(5), rng.randint(1, 3)))) for _ in range(2))
    options = "--heap", heap, "--garbage", garbage
    assert cli("optimize", a, "-o", b, "--proof", proof, "--effort", "fast", *options).status == 0
    assert cli("prove", a, b, *options).status == cli("check", proof, a, b, *options).status == 0


@pytest.mark.parametrize(("places", "size"), [((2, 0, 1), 3), ((4, 0, 2), 5)])
def test_export_composes_layouts(places, size):
    result = catq.ibm.export(circuit := routed(places, size), "fake_manila", "fast")
    assert Operator.from_circuit(result.circuit).equiv(QuantumCircuit(5).compose(triangle(), range(3)))
    assert len(result.circuit.layout.final_index_layout()) == 3
    assert catq.check(result.proof, circuit, result.circuit)


@pytest.mark.parametrize("suffix", ["qasm", "qasm3"])
def test_the_proof_of_a_dynamic_export_is_about_its_file(cli, tmp_path, suffix):
    a, b, proof = tmp_path / "a.qasm", tmp_path / f"b.{suffix}", tmp_path / "p.json"
    ifs = "if(c==1) cx q[2],q[1]; if(c==1) ry(0.3) q[0]; if(c==1) cx q[1],q[0];"
    a.write_text(f"{HEAD}qreg q[3]; creg c[1]; h q[0]; measure q[0] -> c[0]; {ifs}")
    assert cli("export", a, "--backend", "fake_torino", "--effort", "fast", "--proof", proof, "-o", b).status == 0
    assert cli("check", proof, a, b).status == 0
    b.write_text(re.sub("== ?1", "==0", b.read_text(), count=1))
    assert cli("check", proof, a, b).status == 1


@pytest.mark.parametrize(
    "conditional",
    [
        If(H @ Id(1) >> CX >> T @ Rz(pi / 3 + 0.1), catq.SWAP >> X @ H, "10"),
        If(If(CX >> H @ H, X @ T)),
        If(Netlist(bit**2 @ qubit**2, [H.on(2), MeasureInto.on(2, 0), X.on(3)]), pattern="11", inclusive=True),
        If(Netlist(bit**2 @ qubit**2, [X.on(3), MeasureInto.on(2, 1)]), pattern="01", inclusive=True),
    ],
    ids=range(4),
)
def test_regrouping_a_conditional_keeps_its_channel(conditional):
    split, error = gate_by_gate(conditional)
    assert abs(catq.to_channel(split) - catq.to_channel(conditional)).max() <= error + 1e-14


def test_an_assignment_is_the_same_in_whatever_order_it_lists_its_wires():
    def copying(source, target):
        gates = [catq.MeasureInto.on(0, 2), catq.MeasureInto.on(1, 3), catq.Assign("b0", [1]).on(source, target)]
        return catq.Netlist(catq.qubit**2 @ catq.bit**2, gates, inputs=[0, 1])

    result = catq.ibm.export(copying(3, 2), "fake_torino", effort="fast")
    assert catq.check(result.proof, copying(3, 2), result.circuit)
    assert not catq.check(result.proof, copying(2, 3), result.circuit)
