import json
import multiprocessing
import os
import signal
import sys
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from unittest import mock

import pytest
from qiskit import qasm2
from qiskit.quantum_info import Operator

import catq
from catq import CatqError, Id
from catq.batch import optimize_folder
from catq.checker.proof import Step
from tests.circuits import random_netlist

NAMES = ["a.qasm", "b.qasm", "c.qasm", "deep/d.qasm", "deep/e.qasm"]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in/deep").mkdir(parents=True)
    for seed, name in enumerate(NAMES):
        catq.dump(random_netlist(3, 25, seed), tmp_path / "in" / name)
    (tmp_path / "in/notes.txt").write_text("not a circuit")
    return tmp_path / "in"


def run(folder, name="out", **options):
    return optimize_folder(folder, folder.parent / name, **{"effort": "fast", "jobs": 1} | options)


def statuses(outcomes):
    return "".join(outcome.status[0] for outcome in outcomes)


def contents(outcomes):
    return [(outcome.output.read_text(), outcome.after) for outcome in outcomes]


def test_every_circuit_is_optimized_with_a_proof(cli, folder):
    seen = []
    outcomes = run(folder, proofs=folder.parent / "proofs", progress=lambda _, *count: seen.append(count))
    assert seen == [(at, 5) for at in range(1, 6)]
    assert [outcome.output for outcome in outcomes] == [folder.parent / "out" / name for name in NAMES]
    for outcome in outcomes:
        paths = outcome.source, outcome.output
        before, after = (qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS) for path in paths)
        assert Operator(before).equiv(after)
        assert outcome.after.t < outcome.before.t
    assert cli("check", folder.parent / "proofs/deep/e.qasm.proof.json", *paths).status == 0


def test_a_bad_file_does_not_stop_the_rest_and_is_tried_again(folder):
    good = (folder / "b.qasm").read_text()
    (folder / "b.qasm").write_text('OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[1];\nh r[0];\n')
    outcomes = run(folder)
    assert statuses(outcomes) == "ofooo"
    assert "b.qasm:4:" in outcomes[1].error
    assert not outcomes[1].output.exists()
    (folder / "b.qasm").write_text(good)
    assert statuses(run(folder)) == "sosss"


def test_a_rerun_skips_only_what_is_unchanged(folder):
    (folder / "gates.inc").write_text("gate g a { h a; }")
    (folder / "c.qasm").write_text('OPENQASM 2.0; include "qelib1.inc"; include "gates.inc"; qreg q[1]; g q[0];')
    first = run(folder)
    again = run(folder)
    assert statuses(again) == "sssss"
    assert contents(again) == contents(first)
    catq.dump(random_netlist(3, 25, 9), folder / "a.qasm")
    first[1].output.write_text("damaged")
    (folder / "gates.inc").write_text("gate g a { x a; }")
    first[3].output.unlink()
    with (folder.parent / "out/.catq-batch.jsonl").open("a") as journal:
        journal.write('\n{"name": "deep/e.qa')
    assert statuses(run(folder)) == "oooos"
    assert statuses(run(folder)) == "sssss"
    assert statuses(run(folder, cost="t")) == "ooooo"


@pytest.mark.parametrize("name", ["in", "in/results"])
def test_results_may_replace_the_sources_or_stand_among_them(folder, name):
    assert [statuses(run(folder, name)) for _ in range(2)] == ["ooooo", "sssss"]


def test_ctrl_c_keeps_what_is_finished(folder):
    def interrupt(outcome, finished, total):
        if finished == 2:
            raise KeyboardInterrupt

    assert statuses(run(folder, progress=interrupt)) == "ooiii"
    assert statuses(run(folder)) == "ssooo"


def test_a_wrong_result_from_an_executor_is_caught_where_it_is_collected(folder):
    class Lying(ThreadPoolExecutor):
        def submit(self, *_):
            return super().submit(lambda: (Step("pauli", Id(3)),))

    with Lying() as executor:
        outcomes = run(folder, executor=executor)
    assert statuses(outcomes) == "fffff"
    assert "the checker does not accept" in outcomes[0].error
    assert not list((folder.parent / "out").iterdir())


def test_one_process_two_and_dask_agree_though_workers_are_killed(cli, folder):
    distributed = pytest.importorskip("distributed")
    expected = contents(run(folder, "one", effort="normal"))
    others = set(multiprocessing.active_children())

    def kill_process(outcome, finished, total):
        if finished == 1:
            min(set(multiprocessing.active_children()) - others, key=lambda child: child.pid).kill()

    assert contents(run(folder, "two", jobs=2, progress=kill_process)) == contents(run(folder))
    quiet = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    quiet["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **quiet) as cluster,
        cluster.get_client() as client,
    ):
        pids, killed = client.run(os.getpid), []

        def kill_worker(outcome, finished, total):
            if finished == 1:
                busiest = max(client.processing().items(), key=lambda item: len(item[1]))[0]
                os.kill(pids[busiest], signal.SIGKILL)
                killed.append(pids[busiest])

        outcomes = run(
            folder, "dask", effort="normal", jobs=4, executor=client.get_executor(pure=False), progress=kill_worker
        )
        assert contents(outcomes) == expected
        assert killed[0] not in client.run(os.getpid, on_error="ignore").values()
        address = cluster.scheduler_address
        assert cli("optimize", folder / "deep", "-o", folder.parent / "cli", "--scheduler", address).status == 0
        assert (folder.parent / "cli/d.qasm").read_text() == expected[3][0]
        assert cli("optimize", folder / "a.qasm", "-o", "-", "--scheduler", address).out == expected[0][0]


@pytest.mark.parametrize("source", ["a.qasm", "deep"])
def test_a_lost_scheduler_is_an_error_and_no_traceback(source, cli, folder, monkeypatch):
    distributed = pytest.importorskip("distributed")

    class Lost(Executor):
        """Dask's client cancels every future when it gives up on its scheduler."""

        def submit(self, *_):
            future = Future()
            future.cancel()
            future.set_running_or_notify_cancel()
            return future

    client = mock.MagicMock(status="closed", **{"get_executor.return_value": Lost(), "__exit__.return_value": False})
    client.nthreads.return_value = {}
    monkeypatch.setattr(distributed, "Client", lambda *_, **__: client)
    out = folder.parent / ("out" if source == "deep" else "out.qasm")
    ran = cli("optimize", folder / source, "-o", out, "--scheduler", "inproc://lost")
    assert ran.status == 2
    assert "scheduler" in ran.err and "lost" in ran.err
    assert not list(folder.parent.glob("out.qasm")) + list(folder.parent.glob("out/*.qasm"))


def test_the_command_summarizes(cli, folder):
    (folder / "b.qasm").write_text("OPENQASM 2.0;\nh r[0];\n")
    arguments = "optimize", folder, "-o", folder.parent / "out", "--effort", "fast", "--cost", "t", "--jobs", 1
    ran = cli(*arguments)
    files = json.loads(cli(*arguments, "--json").out)["files"]
    rows = {line.split()[0]: line.split()[1:] for line in ran.out.splitlines()}
    assert ran.status == 2
    assert "b.qasm:2:" in ran.err
    assert rows["b.qasm"] == ["-", "-", "failed"]
    assert rows["total"] == [str(sum(f[side]["t"] for f in files if f[side])) for side in ("before", "after")]
    assert [file["status"] for file in files] == ["skipped", "failed", "skipped", "skipped", "skipped"]


def test_a_missing_dask_is_named_with_its_command(cli, folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = cli("optimize", folder, "-o", folder.parent / "out", "--scheduler", "inproc://nowhere")
    assert ran.status == 2
    assert 'pip install ".[dask]"' in ran.err


def test_bad_requests_are_refused_before_any_work(folder):
    (folder / "a.qc").write_text("")
    for options, message in [
        ({"effort": "huge"}, "the effort is one of"),
        ({"jobs": 0}, "jobs is a whole number"),
        ({"name": "in/a.qasm"}, "this is a file"),
        ({"format": "qasm3"}, "would both be written to"),
    ]:
        with pytest.raises(CatqError, match=message):
            run(folder, **options)
    assert not (folder.parent / "out").exists()
