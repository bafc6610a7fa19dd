"""Where segments run: in local processes, or on the workers of a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Collection
from concurrent import futures
from concurrent.futures.process import BrokenProcessPool
from typing import Any, NamedTuple, Protocol

from tqdm import tqdm

from .records import RESUME, Segment, Task

CONNECT_SECONDS = 15
POLL_SECONDS = 3.0
REMINDER_SECONDS = 600.0
# Dask gives a task up once four workers have died under it. Batch jobs that reach their time limit
# together do that too, so only a segment that is given up this often is held to kill its workers.
MOST_KILLINGS = 3


class Workers(Protocol):
    """Futures of segments. A job stays with its worker where it can, which keeps its Context."""

    def slots(self) -> int: ...
    def submit(self, task: Task) -> Any: ...
    def wait(self, running: Collection[Any]) -> dict[Any, Segment]: ...
    def close(self) -> None: ...


class LocalWorkers:
    """Child processes, even for one job, so that Ctrl-C reaches only the process that saves."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._bystanders = set(multiprocessing.active_children())
        spawn = multiprocessing.get_context("spawn")
        self._pool = futures.ProcessPoolExecutor(count, spawn, initializer=_follow_parent)

    def slots(self) -> int:
        return self._count

    def submit(self, task: Task) -> Any:
        try:
            return self._pool.submit(task.advance, task)
        except BrokenProcessPool as error:
            raise _worker_died() from error

    def wait(self, running: Collection[Any]) -> dict[Any, Segment]:
        done, _ = futures.wait(running, return_when=futures.FIRST_COMPLETED)
        try:
            return {future: future.result() for future in done}
        except BrokenProcessPool as error:
            raise _worker_died() from error

    def close(self) -> None:
        for child in set(multiprocessing.active_children()) - self._bystanders:
            child.terminate()
        self._pool.shutdown(cancel_futures=True)


def _worker_died() -> ChildProcessError:
    return ChildProcessError(f"a worker process died, perhaps for lack of memory. {RESUME}")


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def exit_with_parent() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


class _Attempt(NamedTuple):
    """A segment on its way. `outcome` is done only once the result has reached this process."""

    task: Task
    remote: Any
    outcome: futures.Future[tuple[Segment, str]]
    home: str | None
    killings: int
    submitted: float


class DaskWorkers:
    """One segment at a time on each worker. Workers may leave and join at any time."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError as error:
            raise ValueError(
                '--scheduler needs Dask. Install it with: pip install "dask[distributed]"'
            ) from error
        # Dask logs a traceback for every lost connection, which `wait` reports in one line.
        logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
        self._dask = distributed
        self._address = address
        self._homes: dict[str, str] = {}
        self._attempts: dict[str, _Attempt] = {}
        self._next_check = self._next_reminder = 0.0
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise ConnectionError(
                f"no Dask scheduler answers at {address}. Start one with `dask scheduler`, "
                "and give the address that it prints"
            ) from error

    def slots(self) -> int:
        # With no worker yet, as in a batch queue, one task waits for the first.
        return max(1, len(self._ask(self._client.nthreads)))

    def submit(self, task: Task) -> str:
        self._start(task, self._homes.get(task.job.name), killings=0)
        return task.job.name

    def wait(self, running: Collection[str]) -> dict[str, Segment]:
        """Returns with nothing every few seconds, so that workers that have joined get work."""
        names = {self._attempts[name].outcome: name for name in running}
        done, _ = futures.wait(names, POLL_SECONDS, futures.FIRST_COMPLETED)
        segments = {names[outcome]: self._collect(names[outcome]) for outcome in done}
        if time.monotonic() >= self._next_check:
            self._next_check = time.monotonic() + POLL_SECONDS
            self._look_after_unassigned()
        return {name: segment for name, segment in segments.items() if segment is not None}

    def close(self) -> None:
        self._client.close()

    def _start(self, task: Task, home: str | None, killings: int) -> None:
        wish = {"workers": [home], "allow_other_workers": True} if home else {}
        remote = self._ask(self._client.submit, _run_opaque, _Opaque(task), pure=False, **wish)
        attempt = _Attempt(task, remote, futures.Future(), home, killings, time.monotonic())
        self._attempts[task.job.name] = attempt
        threading.Thread(target=_fetch, args=(remote, attempt.outcome), daemon=True).start()

    def _collect(self, name: str) -> Segment | None:
        """None if the segment had to be started again."""
        attempt = self._attempts.pop(name)
        try:
            segment, self._homes[name] = attempt.outcome.result()
        except self._dask.KilledWorker as error:
            if attempt.killings + 1 >= MOST_KILLINGS:
                raise _worker_died() from error
            self._start(attempt.task, None, attempt.killings + 1)
            return None
        except futures.CancelledError as error:
            raise self._scheduler_gone() from error
        self._next_reminder = 0.0
        return segment

    def _look_after_unassigned(self) -> None:
        """Dask never gives a new worker a task that has had to wait and wishes for another one."""
        now = time.monotonic()
        assigned = set().union(*self._ask(self._client.processing).values())
        unassigned = [
            attempt
            for attempt in self._attempts.values()
            if now - attempt.submitted >= POLL_SECONDS
            and attempt.remote.key not in assigned
            and attempt.remote.status in ("pending", "lost")
        ]
        for attempt in unassigned:
            if attempt.home:
                self._ask(attempt.remote.cancel)
                self._start(attempt.task, None, attempt.killings)
        if unassigned and len(unassigned) == len(self._attempts) and now >= self._next_reminder:
            self._next_reminder = now + REMINDER_SECONDS
            tqdm.write(f"sxlmd: waiting for a worker at {self._address}", sys.stderr)

    def _ask(self, request: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        """A client without its scheduler raises errors of many types, even bare Exceptions."""
        try:
            return request(*arguments, **keywords)
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            raise self._scheduler_gone() from error

    def _scheduler_gone(self) -> ConnectionError:
        return ConnectionError(f"the scheduler at {self._address} is gone. {RESUME}")


def _fetch(remote: Any, outcome: futures.Future[Any]) -> None:
    """In a thread of its own: a result that is lost with the last worker blocks until the next."""
    try:
        outcome.set_result(remote.result())
    except BaseException as error:
        outcome.set_exception(error)


class _Opaque:
    """Keeps Dask from searching a task's tuples for keys of its own."""

    def __init__(self, task: Task) -> None:
        self.task = task


def _run_opaque(wrapped: _Opaque) -> tuple[Segment, str]:
    """The segment, and the address of the worker that now holds its Context."""
    from distributed import get_worker

    return wrapped.task.advance(wrapped.task), get_worker().address
