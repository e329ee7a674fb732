import json

import catq
from catq.algebra.counting.counts import t_depth
from catq.algebra.netlists.lowering import lower


def test_counts(cli, tmp_path):
    (path := tmp_path / "and.qc").write_text(".v a b c\n.i a b\nBEGIN\ntof a b c\nH a\nH b\nEND")
    report = json.loads(cli("stats", path, "--json").out)
    assert [report[key] for key in ("format", "cx", "t", "qubits", "heap")] == ["qc", 6, 7, 3, 0]
    assert report["operations"] == {"H": 2, "CCX": 1}
    assert "--heap 2" in cli("stats", path).err
    assert json.loads(cli("stats", path, "--heap", "2", "--json").out)["heap"] == 1


def test_names_cannot_drive_the_terminal(cli, tmp_path):
    catq.dump(catq.Subroutine("[red]\x1b[2J", catq.H), tmp_path / "c.catq")
    assert r"[red]\x1b[2J" in cli("stats", tmp_path / "c.catq").out


def test_t_depth_and_toffoli_count_agree_with_qiskit(cli, tmp_path):
    circuit = catq.Id(5) >> catq.CCX.on(0, 1, 2) >> catq.CSWAP.on(2, 3, 4) >> catq.T.on(0) >> catq.CCZ.on(0, 1, 4)
    catq.dump(circuit, tmp_path / "c.catq")
    report = json.loads(cli("stats", tmp_path / "c.catq", "--json").out)
    assert report["t_depth"] == catq.to_qiskit(lower(circuit)).depth(lambda step: step.name in ("t", "tdg"))
    assert report["toffoli"] == 3 and "t depth" in cli("stats", tmp_path / "c.catq").out


def test_a_repetition_is_counted_without_unfolding_it(cli, tmp_path):
    catq.dump(
        catq.Repeat(catq.T @ catq.T >> catq.CX, 10**9) @ catq.Repeat(catq.CX, 10**9).controlled(2), tmp_path / "c.catq"
    )
    assert json.loads(cli("stats", tmp_path / "c.catq", "--json").out)["toffoli"] == 3 * 10**9
    assert t_depth(catq.Repeat(catq.T @ catq.T >> catq.CX, 10**9)) == 10**9
