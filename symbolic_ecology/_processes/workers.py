"""Running work in processes that can be killed.

A call into FLINT cannot be interrupted, so a hard limit on time or memory needs a process of its own. Workers
are plain subprocesses. That needs neither `fork` nor a main guard, and so it also works in a notebook.
"""

from __future__ import annotations

import atexit
import gc
import mmap
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from time import monotonic, sleep
from typing import IO, Any

from .._errors import EcologyError, InputError
from .faults import FAULTS, INTERNAL_ERROR, fault_text
from .limits import MEMORY_BYTES

# How long a worker may overrun before it is killed. Within this, it can still say what it tried.
_GRACE_SECONDS = 0.5
_STARTUP_SECONDS = 120.0
# FLINT and z3 seldom give memory back, so a worker that has grown past this is replaced.
_RETIRING_BYTES = 280 * 2**20
# How often a busy worker checks that its parent is still there.
_HEARTBEAT_SECONDS = 1.0
# A BLAS reserves address space for a thread on each core, which on a large machine would use up the memory limit.
_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


@dataclass(frozen=True)
class Task:
    """`function(*arguments)` yields results, each an improvement on those before."""

    function: Callable[..., Iterable[Any]]
    arguments: tuple[Any, ...]
    seconds: float
    memory: int = MEMORY_BYTES

    def __post_init__(self) -> None:
        if not isinstance(self.seconds, int | float) or not self.seconds > 0:
            raise InputError(f"timeout must be a positive number of seconds, not {self.seconds}")


class Shared:
    """An argument of many tasks. It is pickled once, and each worker unpickles it once."""

    def __init__(self, value: object) -> None:
        self._pickled = pickle.dumps(value)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._pickled,)


@lru_cache(maxsize=4)
def _unpickled(pickled: bytes) -> object:
    return pickle.loads(pickled)


@dataclass
class Run:
    """What a task has yielded so far, and why it stopped early if it did."""

    index: int
    results: list[Any] = field(default_factory=list)
    finished: bool = False
    failure: str = ""
    seconds: float = 0

    def log_fault(self) -> None:
        if self.failure.startswith(INTERNAL_ERROR):
            FAULTS.error(self.failure)


class _Worker:
    def __init__(self) -> None:
        package_root = str(Path(__file__).resolve().parents[2])
        path = os.pathsep.join([*(entry for entry in sys.path if entry), package_root])
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": path, "PYTHONHASHSEED": "0"},
            # Ctrl-C then reaches the parent alone, which kills its workers.
            start_new_session=True,
        )
        self.inbox: SimpleQueue[tuple[_Worker, str, Any]] = SimpleQueue()
        self.began = self.deadline = 0.0
        Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.process.stdout is not None
        with self.process.stdout as messages:
            for kind, content in _messages(messages):
                if kind != "alive":
                    self.inbox.put((self, kind, content))
        self.inbox.put((self, "died", None))

    def start(self, task: Task, inbox: SimpleQueue[tuple[_Worker, str, Any]]) -> None:
        assert self.process.stdin is not None
        self.inbox, self.began = inbox, monotonic()
        self.deadline = self.began + _STARTUP_SECONDS
        try:
            _send(self.process.stdin, task)
        except OSError:
            inbox.put((self, "died", None))

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            assert self.process.stdin is not None
            self.process.stdin.close()


_idle: list[_Worker] = []
if hasattr(os, "register_at_fork"):
    # A forked process, as in a process pool, has its parent's pipes but not the threads that read them.
    os.register_at_fork(after_in_child=_idle.clear)


@atexit.register
def _stop_idle_workers() -> None:
    with suppress(IndexError):
        while True:
            _idle.pop().kill()


def _available_worker() -> _Worker:
    with suppress(IndexError):
        while (worker := _idle.pop()).process.poll() is not None:
            worker.kill()
        return worker
    return _Worker()


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_tasks(tasks: Sequence[Task], jobs: int = 1, *, logged: bool = True) -> Generator[Run]:
    """Each task's `Run`, every time that it changes. A task that overruns or dies does not affect the others."""
    waiting = list(reversed(range(len(tasks))))
    busy: dict[_Worker, Run] = {}
    inbox: SimpleQueue[tuple[_Worker, str, Any]] = SimpleQueue()
    try:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                worker = _available_worker()
                busy[worker] = Run(waiting.pop())
                worker.start(tasks[busy[worker].index], inbox)
            worker = min(busy, key=lambda candidate: candidate.deadline)
            try:
                worker, kind, content = inbox.get(timeout=min(0.2, max(0, worker.deadline - monotonic())))
            except Empty:
                kind, content = "late" if monotonic() > worker.deadline else "", None
            if worker in busy and kind and (run := _receive(worker, busy, tasks[busy[worker].index], kind, content)):
                if logged:
                    run.log_fault()
                yield run
    except BaseException:
        for worker in busy:
            worker.kill()
        _stop_idle_workers()
        raise


def _receive(worker: _Worker, busy: dict[_Worker, Run], task: Task, kind: str, content: Any) -> Run | None:
    run = busy[worker]
    if kind == "began":
        worker.began = monotonic()
        worker.deadline = worker.began + task.seconds + _GRACE_SECONDS
        return None
    run.seconds = monotonic() - worker.began
    if kind == "result":
        run.results.append(content)
        return run
    run.finished = True
    if kind == "died":
        with suppress(subprocess.TimeoutExpired):
            worker.process.wait(_GRACE_SECONDS)
    run.failure = {
        "late": f"the time limit of {task.seconds:g} s was reached",
        "died": f"the worker was killed, or reached the memory limit of {task.memory / 2**30:g} GiB",
    }.get(kind, content or "")
    if kind == "done":
        _idle.append(worker)
    else:
        worker.kill()
    if kind == "died" and worker.process.returncode == 1:
        # That is Python's status for an exception. A signal or a library out of memory gives another.
        run.failure = f"{INTERNAL_ERROR}: a worker could not start, or could not read its task"
    del busy[worker]
    return run


def _send(stream: IO[bytes], message: object) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def _messages(stream: IO[bytes]) -> Iterator[Any]:
    with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
        while True:
            yield pickle.load(stream)


def serve() -> None:
    """The worker's side: run tasks until the parent goes away.

    Only this thread reads stdin, and only between tasks. On Windows, importing numpy hangs while another thread is
    blocked on stdin (https://github.com/numpy/numpy/issues/24290).
    """
    replies, lock = os.fdopen(os.dup(1), "wb"), Lock()
    os.dup2(2, 1)
    sys.setrecursionlimit(5000)
    # The readers bound what comes in, and the clock bounds the work, so an exact result may have any length.
    sys.set_int_max_str_digits(0)
    # Algebra makes many small objects and few cycles. At the default, a sixth of the time goes on looking for those.
    gc.set_threshold(100_000, 20, 20)

    def reply(kind: str, content: object = None) -> None:
        with lock:
            try:
                _send(replies, (kind, content))
            except OSError:
                os._exit(0)

    def beat() -> None:
        while True:
            sleep(_HEARTBEAT_SECONDS)
            reply("alive")

    Thread(target=beat, daemon=True).start()
    for task in _messages(sys.stdin.buffer):
        _limit(task.seconds, task.memory)
        reply("began")
        kind, failure = _perform(task, reply)
        _limit(0, task.memory)
        reply("retired" if kind == "done" and _resident_bytes() > _RETIRING_BYTES else kind, failure)
    os._exit(0)


def _perform(task: Task, reply: Callable[[str, object], None]) -> tuple[str, str]:
    try:
        for result in task.function(*task.arguments):
            reply("result", result)
    except MemoryError:
        return "failed", f"the memory limit of {task.memory / 2**30:g} GiB was reached"
    except EcologyError as error:
        return "done", str(error)
    except Exception as error:  # noqa: BLE001  A fault on one claim must not lose the others.
        return "failed", fault_text(error)
    return "done", ""


def _resident_bytes() -> int:
    """0 where the system does not say."""
    with suppress(OSError):
        return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE
    return 0


def _limit(seconds: float, memory: int) -> None:
    if sys.platform != "win32":
        import resource

        # The alarm ends a worker whose parent was killed while FLINT held the interpreter.
        signal.alarm(min(int(seconds) + 10, 10**8) if 0 < seconds < float("inf") else 0)
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (memory, resource.getrlimit(resource.RLIMIT_AS)[1]))
