"""Other people's executors, lost workers, and what an interrupted run keeps."""

import csv
import json
import os
import signal
import socket
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext

import pytest
from distributed import LocalCluster

import symbolic_ecology as se
from symbolic_ecology._processes import executors, progress
from symbolic_ecology._processes.workers import Task, run_tasks

NAMES = [f"p{i}" for i in range(12)]
QUICK = f"""parameters = {NAMES}
[rates]
x = "r*x*(1 - x/K)"
[[claim]]
at = "x > 0"
that = "stable()"
[[claim]]
at = "x == 0"
that = "stable()"
"""
# Expanding this power is one call into FLINT, which only killing the process can end.
WITH_ENDLESS = f"""{QUICK}[[claim]]
that = "({" + ".join(NAMES)})^300 > 1"
[[claim]]
given = "r < 0"
that = "x > 1"
"""
posix = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


@pytest.fixture
def model(tmp_path):
    (tmp_path / "quick.toml").write_text(QUICK)
    (tmp_path / "endless.toml").write_text(WITH_ENDLESS)
    return se.load(tmp_path / "quick.toml")


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_gives_the_same_verdicts(pool, model):
    # This leaves an idle worker behind, which a forked process must not take for its own.
    alone = [(verdict.status, verdict.witness) for verdict in model.verify_claims(jobs=1)]
    with pool(2) as executor:
        assert [(verdict.status, verdict.witness) for verdict in model.verify_claims(executor=executor)] == alone
    assert [status for status, _ in alone] == ["proved", "refuted"]


def test_basins_do_not_depend_on_the_processes():
    rivals, square = se.Model({"x": "x*(1 - x - 2*y)", "y": "y*(1 - y - 2*x)"}), {"x": (0, 1), "y": (0, 1.1)}
    alone = rivals.basins(square, points=4, jobs=1)
    with ThreadPoolExecutor(2) as executor:
        for other in (rivals.basins(square, points=4, jobs=2), rivals.basins(square, points=4, executor=executor)):
            assert (other.labels.tolist(), other.fates) == (alone.labels.tolist(), alone.fates)


@pytest.mark.usefixtures("model")
def test_time_limits_hold_on_a_dask_cluster(run):
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        result = run("verify", "endless.toml", "--scheduler", cluster.scheduler_address, "--timeout", 1, "--json")
        assert cluster.scheduler.n_tasks == 4
        sweep = "sweep quick.toml --vary K=1:3 --points 3 --set r=1 --start x=0.1 --scheduler"
        table = run(*sweep.split(), cluster.scheduler_address).stdout
    assert [float(row["x_high"]) for row in csv.DictReader(table.splitlines())] == [1, 2, 3]
    claims = json.loads(result.stdout)["claims"]
    assert [claim["verdict"] for claim in claims] == ["proved", "refuted", "undecided", "vacuous"]
    assert "limit" in claims[2]["method"]


@pytest.mark.usefixtures("model")
def test_a_scheduler_that_is_not_there(run, monkeypatch):
    monkeypatch.setattr(executors, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        result = run("verify", "quick.toml", "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert (result.exit_code, "no Dask scheduler answers" in result.stderr) == (2, True)
    for malformed in ("", "nonsense://", "tcp://127.0.0.1:port"):
        assert "takes an address" in run("verify", "quick.toml", "--scheduler", malformed).stderr
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install distributed" in run("verify", "quick.toml", "--scheduler", "").stderr


def test_an_executor_that_cannot_be_used(model):
    with pytest.raises(se.InputError, match=r"must be a concurrent\.futures\.Executor"):
        model.verify_claims(executor=2)
    with ThreadPoolExecutor() as executor, pytest.raises(se.InputError, match="cannot go with"):
        model.verify_claims(executor=executor, jobs=2)
    with pytest.raises(se.InputError, match="takes no work"):
        model.verify_claims(executor=executor)


def test_work_that_an_executor_loses_costs_no_other_verdict(model):
    class Forgetful(ThreadPoolExecutor):
        def submit(self, function, task, index):
            return super().submit(function, task, index) if index else super().submit(os.close, -1)

    with Forgetful() as executor:
        lost, kept = model.verify_claims(executor=executor)
    assert (lost.status, kept.status) == ("undecided", "refuted")
    assert "lost" in lost.method


@posix
def test_a_killed_worker_loses_no_other_result():
    tasks = [Task(range, (2,), 20), Task(signal.raise_signal, (signal.SIGKILL,), 20), Task(range, (3,), 20)]
    runs = {run.index: run for run in run_tasks(tasks, 2)}
    assert [runs[index].results for index in range(3)] == [[0, 1], [], [0, 1, 2]]
    assert "killed" in runs[1].failure


@pytest.mark.usefixtures("model")
def test_an_interrupted_run_reports_what_it_finished(run, monkeypatch, tmp_path):
    def interrupt_after_two(done, total):
        if done == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(progress, "progress", lambda _: nullcontext(interrupt_after_two))
    result = run("verify", "endless.toml", "--jobs", 1, "-o", "out.json")
    claims = json.loads((tmp_path / "out.json").read_text())["claims"]
    assert result.exit_code == 130
    assert [claim["verdict"] for claim in claims] == ["proved", "refuted", "undecided", "undecided"]
    assert "1 proved, 1 refuted, 2 undecided" in result.stdout
    assert "interrupted" in claims[3]["method"]
