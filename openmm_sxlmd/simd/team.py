"""The threads that run the kernels.

A `Program` is a list of phases. Each phase is cut into parts, and starts once the phases that it
needs are complete. A free thread takes a part of the first phase that is ready, so later phases
fill the waits of earlier ones. It prefers the same parts each time, whose data are in its cache.
Every buffer belongs to a part and not to a thread, so the result does not depend on who ran what.
Numba's own pool would put a barrier after each loop, and its workers would hold the cores while
OpenMM's need them; these yield, and soon sleep.

One more program may run in the background. The workers turn to it whenever they would be idle, as
they are while the leading thread runs Python.
"""

import ctypes
import os
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from .cores import available_cores
from .jit import WIDTH, aligned_zeros, inline, kernel, machine_code
from .native import ARGUMENT_WORDS, call_c, call_kernel, exchange, fetch_add, read

# Words of a program: a header, then a row for each phase. Rows are cache lines apart.
_ROW = 16
_PHASES, _THREADS, _FINISHED, _FAILED, _RUNS, _DESK = range(6)
_PARTS, _NEEDS, _RECORDS, _CALLS, _CLAIMS, _TAKEN, _DONE = range(7)
_RECORD_BYTES = 8 * (1 + ARGUMENT_WORDS)
# Rows of the board that the workers watch: C functions, two desks, then a row for each worker.
_FOREGROUND, _BACKGROUND, _SEATS = 1, 2, 3
_YIELD, _ACQUIRE, _RELEASE = range(3)
_PROGRAM, _HELPERS, _INSIDE, _OCCUPIED = 0, 1, 8, 9
_LOCK, _ASLEEP = range(2)
_MOST_THREADS = 256
_YIELDS_BEFORE_SLEEP = 5000  # a few milliseconds, which bridges OpenMM's share of a small step

Call = tuple[Any, ...]  # a kernel, and its arguments after `part`


class Phase(NamedTuple):
    """Run each of `calls` for every part."""

    name: str
    parts: int
    calls: Sequence[Call]
    needs: Sequence[str] = ()


def in_sequence(*stages: Sequence[Phase]) -> list[Phase]:
    """Lists of phases as one, in which each list waits for the whole of the one before."""
    joined, before = list[Phase](), list[str]()
    for n, phases in enumerate(filter(None, stages)):
        for name, parts, calls, needs in phases:
            joined.append(Phase(f"{n} {name}", parts, calls, [f"{n} {x}" for x in needs] or before))
        before = [f"{n} {phase.name}" for phase in phases]
    return joined


def usable_threads(requested: int | None) -> int:
    """`requested`, else the cores that this process may keep busy."""
    return min(available_cores() if requested is None else requested, _MOST_THREADS)


@inline
def share(count: int, part: int, parts: int) -> tuple[int, int]:
    """The range of `count` items that falls to one part."""
    return count * part // parts, count * (part + 1) // parts


@inline
def share_vectors(count: int, part: int, parts: int) -> tuple[int, int]:
    """As `share`, with each range starting on a whole vector."""
    first, last = share((count + WIDTH - 1) // WIDTH, part, parts)
    return min(WIDTH * first, count), min(WIDTH * last, count)


@inline
def _row(table: int, number: int) -> int:
    return table + 8 * _ROW * number


@inline
def _claim(program: int, phase: int, thread: int) -> int:
    """The first free part from the thread's own on. A claim is the number of the program's run."""
    parts, run = read(phase, _PARTS), read(program, _RUNS)
    part = parts * thread // read(program, _THREADS) % parts
    while exchange(read(phase, _CLAIMS), part, run) == run:
        part = (part + 1) % parts
    return part


@inline
def _call_all(program: int, number: int, part: int) -> None:
    phase = _row(program, number + 1)
    for call in range(read(phase, _CALLS)):
        record = read(phase, _RECORDS) + call * _RECORD_BYTES
        if not read(program, _FAILED) and call_kernel(record, part):
            exchange(program, _FAILED, number + 1)


@kernel
def _run_part(program: int, number: int, part: int) -> None:
    if part >= 0:
        _call_all(program, number, part)


@inline
def _run_one_part(program: int, thread: int) -> bool:
    finished = read(program, _FINISHED)
    for number in range(read(program, _PHASES)):
        if finished >> number & 1:
            continue
        phase = _row(program, number + 1)
        parts = read(phase, _PARTS)
        if read(phase, _NEEDS) & ~finished or read(phase, _TAKEN) >= parts:
            continue
        if fetch_add(phase, _TAKEN, 1) >= parts:
            continue
        _call_all(program, number, _claim(program, phase, thread))
        if fetch_add(phase, _DONE, 1) == parts - 1:
            fetch_add(program, _FINISHED, 1 << number)
        return True
    return False


@inline
def _is_wanted(desk: int, seat: int) -> bool:
    return read(desk, _PROGRAM) != 0 and seat < read(desk, _HELPERS)


@inline
def _help_at(desk: int, seat: int) -> bool:
    """The leader does not return, and so free the program, while anyone is inside."""
    fetch_add(desk, _INSIDE, 1)
    program = read(desk, _PROGRAM)
    helped = program != 0 and _run_one_part(program, seat + 1)
    fetch_add(desk, _INSIDE, -1)
    return helped


@kernel
def _serve(board: int, seat: int) -> None:
    own, front, back = (
        _row(board, _SEATS + seat),
        _row(board, _FOREGROUND),
        _row(board, _BACKGROUND),
    )
    while True:
        idle = 0
        while idle < _YIELDS_BEFORE_SLEEP:
            in_front = _is_wanted(front, seat)
            helped = in_front and _help_at(front, seat)
            if helped or (_is_wanted(back, seat) and _help_at(back, seat)):
                idle = 0
                continue
            idle = 0 if in_front else idle + 1
            call_c(read(board, _YIELD), 0, 0)
        exchange(own, _ASLEEP, 1)
        call_c(read(board, _ACQUIRE), read(own, _LOCK), 1)


@inline
def _post(board: int, desk: int, program: int) -> None:
    """Start a program afresh, and offer it to the workers. If the desk is taken, it runs alone."""
    exchange(program, _FINISHED, 0)
    exchange(program, _FAILED, 0)
    fetch_add(program, _RUNS, 1)
    for number in range(read(program, _PHASES)):
        exchange(_row(program, number + 1), _TAKEN, 0)
        exchange(_row(program, number + 1), _DONE, 0)
    helpers = read(program, _THREADS) - 1
    if helpers and not exchange(desk, _OCCUPIED, 1):
        exchange(program, _DESK, desk)
        exchange(desk, _HELPERS, helpers)
        exchange(desk, _PROGRAM, program)
        for seat in range(helpers):
            own = _row(board, _SEATS + seat)
            if read(own, _ASLEEP) and exchange(own, _ASLEEP, 0):
                call_c(read(board, _RELEASE), read(own, _LOCK), 0)


@kernel
def _start(board: int, program: int) -> None:
    _post(board, _row(board, _BACKGROUND), program)


@kernel
def _lead(board: int, program: int, started: int) -> int:
    """Work on a program until it is finished. Return the phase that failed, from 1, or else 0."""
    if not started:
        _post(board, _row(board, _FOREGROUND), program)
    while read(program, _FINISHED) != (1 << read(program, _PHASES)) - 1:
        if not _run_one_part(program, 0):
            call_c(read(board, _YIELD), 0, 0)
    desk = read(program, _DESK)
    if desk:
        exchange(program, _DESK, 0)
        exchange(desk, _PROGRAM, 0)
        while read(desk, _INSIDE):
            call_c(read(board, _YIELD), 0, 0)
        exchange(desk, _OCCUPIED, 0)
    return read(program, _FAILED)


class _Team:
    """The process's workers. They never take the GIL, and sleep on Python's C-level locks."""

    def __init__(self) -> None:
        self.hiring = threading.Lock()
        self.workers = 0
        self.board = aligned_zeros((_SEATS + _MOST_THREADS, _ROW), np.int64)
        self.address = self.board.ctypes.data
        if sys.platform == "win32":
            give_way = ctypes.windll.kernel32.SwitchToThread
        else:
            give_way = ctypes.CDLL(None).sched_yield
        for word, function in (
            (_YIELD, give_way),
            (_ACQUIRE, ctypes.pythonapi.PyThread_acquire_lock),
            (_RELEASE, ctypes.pythonapi.PyThread_release_lock),
        ):
            self.board[0, word] = ctypes.cast(function, ctypes.c_void_p).value

    def hire(self, workers: int) -> None:
        with self.hiring:
            while self.workers < workers:
                machine_code(_serve, (0, 0))
                allocate = ctypes.PYFUNCTYPE(ctypes.c_void_p)
                lock = allocate(("PyThread_allocate_lock", ctypes.pythonapi))()
                ctypes.pythonapi.PyThread_acquire_lock(ctypes.c_void_p(lock), 1)
                self.board[_SEATS + self.workers, _LOCK] = lock
                threading.Thread(target=self._work, args=(self.workers,), daemon=True).start()
                self.workers += 1

    def _work(self, seat: int) -> None:
        _serve(self.address, seat)


_team = _Team()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _Team.__init__(_team))


def _words(argument: Any) -> Iterator[int]:
    """An argument as Numba passes it."""
    if isinstance(argument, np.ndarray):
        yield from (0, 0, argument.size, argument.itemsize, argument.ctypes.data)
        yield from (*argument.shape, *argument.strides)
    elif isinstance(argument, tuple):
        for member in argument:
            yield from _words(member)
    elif type(argument) is int:
        yield argument
    else:
        raise TypeError(f"a kernel takes arrays, integers and tuples, not {type(argument)}")


def _kind(argument: Any) -> Any:
    """All that decides an argument's type in Numba, which is slow to work that out."""
    if isinstance(argument, np.ndarray):
        return argument.dtype, argument.ndim, argument.flags.num
    return (type(argument), *map(_kind, argument)) if isinstance(argument, tuple) else int


_addresses: dict[Any, int] = {}


def _record(function: Any, *arguments: Any) -> list[int]:
    words, key = list(_words(arguments)), (function, _kind(arguments))
    if key not in _addresses:
        _addresses[key] = machine_code(function, (0, *arguments))
    return [_addresses[key], *words]


class Program:
    """Phases bound to their arrays, which must from then on be changed in place."""

    _started = False

    def __init__(self, phases: Sequence[Phase], threads: int) -> None:
        machine_code(_start, (0, 0))
        machine_code(_lead, (0, 0, 0))
        self.phases, self._helpers = phases, threads - 1
        self._table = aligned_zeros((1 + len(phases), _ROW), np.int64)
        self._address = self._table.ctypes.data
        self._table[0, :2] = len(phases), threads
        self._arrays = []
        names = [phase.name for phase in phases]
        for row, phase in zip(self._table[1:], phases, strict=True):
            records = np.zeros((len(phase.calls), 1 + ARGUMENT_WORDS), np.int64)
            for record, call in zip(records, phase.calls, strict=True):
                words = _record(*call)
                record[: len(words)] = words
            claims = np.zeros(phase.parts, np.int64)
            self._arrays += [records, claims]
            needs = sum(1 << names.index(name) for name in phase.needs)
            row[:5] = phase.parts, needs, records.ctypes.data, len(records), claims.ctypes.data

    def __call__(self) -> None:
        if self._started or _team.workers < self._helpers:
            self._get_ready()
        if failed := _lead(_team.address, self._address, 0):
            raise self._failure(failed)

    _run = __call__  # which a profiler leaves alone

    def start(self) -> None:
        """Let idle workers run the program. Keep off its arrays until `finish`."""
        if self._started or _team.workers < self._helpers:
            self._get_ready()
        self._started = True
        _start(_team.address, self._address)

    def finish(self) -> None:
        """Do what is left of a started program, and wait for the workers' share of it."""
        started, self._started = self._started, False
        if started and (failed := _lead(_team.address, self._address, 1)):
            raise self._failure(failed)

    __del__ = finish  # the workers must not outlive the arrays

    def _get_ready(self) -> None:
        """A forked process has lost its workers, so they are hired as they are needed."""
        self.finish()
        _team.hire(self._helpers)

    def _failure(self, phase: int) -> IndexError:
        return IndexError(f"a kernel of the phase {self.phases[phase - 1].name!r} failed")

    @property
    def kernels(self) -> list[Any]:
        return [call[0] for phase in self.phases for call in phase.calls]

    def run_in_turn(self) -> dict[Any, float]:
        """Run once, a kernel at a time on one thread, and return the seconds in each kernel.

        The phases must be listed in an order in which they can run.
        """
        seconds = dict.fromkeys(self.kernels, 0.0)
        for phase in self.phases:
            for call in phase.calls:
                alone = Program([Phase(phase.name, phase.parts, [call])], 1)
                start = time.perf_counter()
                alone._run()
                seconds[call[0]] += time.perf_counter() - start
        return seconds

    def time_parts(self) -> list[list[float]]:
        """As `run_in_turn`, but a part at a time. Return the seconds by phase and part."""

        def timed(number: int, part: int) -> float:
            start = time.perf_counter()
            _run_part(self._address, number, part)
            return time.perf_counter() - start

        idle = min(timed(0, -1) for _ in range(3))  # the time of the call itself
        return [
            [timed(number, part) - idle for part in range(phase.parts)]
            for number, phase in enumerate(self.phases)
        ]
