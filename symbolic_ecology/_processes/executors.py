"""Running tasks on this machine's cores, on an executor of the caller's, or on a Dask cluster.

No executor can stop a call that has begun. So each call starts a worker of ours where it lands, and only watches it.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from numbers import Integral
from queue import SimpleQueue

from .._errors import InputError
from .workers import Run, Task, available_cores, run_tasks

_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Processes:
    """Where tasks run: by default one process for each core. `progress` is called as each task finishes."""

    jobs: int | None = None
    executor: Executor | None = None
    progress: Callable[[], None] = lambda: None

    def run(self, tasks: Sequence[Task]) -> Generator[Run]:
        """Each task's `Run`, at least when it has finished."""
        if self.executor is not None and self.jobs is not None:
            raise InputError("jobs counts this machine's processes, so it cannot go with an executor or a scheduler")
        jobs = available_cores() if self.jobs is None else self.jobs
        if not isinstance(jobs, Integral) or jobs < 1:
            raise InputError(f"jobs must be at least 1, and a whole number, not {jobs!r}")
        with closing(run_tasks(tasks, int(jobs)) if self.executor is None else _run_on(self.executor, tasks)) as runs:
            for run in runs:
                yield run
                if run.finished:
                    self.progress()


def _watch(task: Task, index: int) -> Run:
    *_, run = run_tasks([task], logged=False)
    return replace(run, index=index)


def _run_on(executor: Executor, tasks: Sequence[Task]) -> Generator[Run]:
    """Each task's `Run`, once it has finished. A task that the executor loses does not affect the others."""
    if not isinstance(executor, Executor):
        hint = " For a Dask client, pass client.get_executor()." * hasattr(executor, "get_executor")
        raise InputError(f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}.{hint}")
    places: dict[Future[Run], int] = {}
    # Unlike as_completed, a callback also hears of a future that a shutdown cancels.
    done: SimpleQueue[Future[Run]] = SimpleQueue()
    try:
        for index, task in enumerate(tasks):
            try:
                future = executor.submit(_watch, task, index)
            except RuntimeError as refusal:
                if not places:
                    raise InputError(f"the executor takes no work: {refusal}") from None
                future = Future()
                future.set_exception(refusal)
            places[future] = index
            future.add_done_callback(done.put)
        for _ in tasks:
            future = done.get()
            error = CancelledError("it was cancelled") if future.cancelled() else future.exception()
            failure = f"the executor lost this work ({type(error).__name__}: {error})"
            run = future.result() if error is None else Run(places[future], finished=True, failure=failure)
            run.log_fault()
            yield run
    finally:
        for future in places:
            future.cancel()


@contextmanager
def dask_executor(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install distributed") from None
    try:
        # A client that fails on the form of its address then hangs while it closes.
        get_address_host_port(address)
    except ValueError:
        raise InputError(f"--scheduler takes an address such as tcp://127.0.0.1:8786, not '{address}'") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler answers at '{address}': {error}") from None
    with client:
        # Dask would otherwise take equal calls for one, and might answer with what an earlier run left.
        yield client.get_executor(pure=False)
