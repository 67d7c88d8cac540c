"""Time, memory and interruption."""

import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

import symbolic_ecology as se
from symbolic_ecology._processes.workers import Task, run_tasks

# Expanding this power is one call into FLINT, which no soft limit can interrupt.
ENDLESS = "(" + " + ".join(f"p{i}" for i in range(12)) + ")^300 > 1"
FILE = f"""parameters = {[f"p{i}" for i in range(12)]}
[rates]
x = "1 - x"
[[claim]]
that = "{ENDLESS}"
[[claim]]
that = "x > 0"
"""


def test_a_claim_that_cannot_finish_is_undecided_and_the_next_goes_on(tmp_path):
    (tmp_path / "slow.toml").write_text(FILE)
    slow, quick = se.load(tmp_path / "slow.toml").verify_claims(timeout=1, jobs=1)
    assert (slow.status, quick.status) == ("undecided", "proved")
    assert "limit" in slow.method


@pytest.mark.skipif(sys.platform != "linux", reason="the memory limit needs RLIMIT_AS")
def test_a_task_that_runs_out_of_memory_loses_no_other():
    tasks = [Task(bytearray, (2**31,), 20, memory=2**30), Task(range, (2,), 20)]
    hungry, modest = (run for run in run_tasks(tasks) if run.finished)
    assert "memory" in hungry.failure
    assert (modest.failure, modest.results) == ("", [0, 1])


def test_a_script_needs_no_main_guard_and_no_fork(tmp_path):
    (tmp_path / "script.py").write_text(
        "import os\nos.fork = None\nimport symbolic_ecology as se\n"
        "print('once', se.Model({'x': '1 - x'}).verify('stable()', at='x > 0').status)\n"
    )
    assert (
        subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True).stdout
        == "once proved\n"
    )


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
def test_ctrl_c_stops_at_once_and_leaves_no_process(tmp_path):
    (tmp_path / "slow.toml").write_text(FILE.replace("^300", "^22"))
    command = subprocess.Popen(
        [sys.executable, "-m", "symbolic_ecology", "verify", tmp_path / "slow.toml", "--jobs", "2"],
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    while len(workers := psutil.Process(command.pid).children()) < 2:
        time.sleep(0.05)
    time.sleep(0.5)
    command.send_signal(signal.SIGINT)
    assert command.wait(10) == 130
    assert not [worker for worker in workers if worker.is_running()]


def test_an_analysis_that_runs_out_of_time_says_so(paper):
    assert "time" in repr(paper("yadav").analyze(timeout=0.3))


WORKER_PROBES = """
import os, sys, time

def threads():
    import numpy
    numpy.ones((300, 300)) @ numpy.ones((300, 300))
    yield len(os.listdir("/proc/self/task")), {frame.f_code.co_name for frame in sys._current_frames().values()}

def idle():
    yield os.getpid()
    time.sleep(60)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_worker_has_no_blas_threads_and_none_that_reads_stdin_and_ends_with_its_parent(tmp_path):
    (tmp_path / "probes.py").write_text(WORKER_PROBES)
    (tmp_path / "script.py").write_text(
        "import os, probes\nfrom symbolic_ecology._processes.workers import Task, run_tasks\n"
        "runs = run_tasks([Task(probes.threads, (), 60), Task(probes.idle, (), 60)])\n"
        "(count, functions), = next(runs).results\nnext(runs)\n"
        "print(next(runs).results[0], count, *sorted(functions), flush=True)\nos._exit(0)\n"
    )
    pid, *threads = subprocess.run(
        [sys.executable, tmp_path / "script.py"], capture_output=True, text=True
    ).stdout.split()
    assert threads == ["2", "beat", "threads"]
    with suppress(psutil.NoSuchProcess):
        deadline = time.monotonic() + 20
        while psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.1)
