"""The threads that run the kernels.

A `Program` is a list of phases. Each phase is cut into parts, and starts once the phases that it
needs are complete. A free thread takes the next part of the first phase that is ready, so the pair
passes fill the waits of the mesh. Every buffer belongs to a part and not to a thread, so the result
does not depend on who ran what. Numba's own pool would put a barrier after each loop, and its
workers would hold the cores while OpenMM's need them; these yield, and soon sleep.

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
from .jit import aligned_zeros, inline, kernel, machine_code
from .native import ARGUMENT_WORDS, call_c, call_kernel, exchange, fetch_add, read

# Words of a program: a header, then a row for each phase. Rows are cache lines apart.
_ROW = 16
_PHASES, _FINISHED, _FAILED = range(3)
_PARTS, _NEEDS, _RECORDS, _CALLS, _TAKEN, _DONE = range(6)
_RECORD_BYTES = 8 * (1 + ARGUMENT_WORDS)
# Rows of the board that the workers watch: C functions, two desks, then a row for each worker.
_FOREGROUND, _BACKGROUND, _SEATS = 1, 2, 3
_YIELD, _ACQUIRE, _RELEASE = range(3)
_PROGRAM, _HELPERS, _INSIDE = 0, 1, 8
_LOCK, _ASLEEP = range(2)
_MOST_THREADS = 256
_YIELDS_BEFORE_SLEEP = 5000  # a few milliseconds, which bridges OpenMM's share of a small step


class Phase(NamedTuple):
    """Run each of `calls`, a kernel and its arguments after `part`, for every part."""

    name: str
    parts: int
    calls: Sequence[tuple[Any, ...]]
    needs: Sequence[str] = ()


def usable_threads(requested: int | None) -> int:
    """`requested`, else the cores that this process may keep busy."""
    return min(available_cores() if requested is None else requested, _MOST_THREADS)


@inline
def share(count: int, part: int, parts: int) -> tuple[int, int]:
    """The range of `count` items that falls to one part."""
    return count * part // parts, count * (part + 1) // parts


@inline
def _row(table: int, number: int) -> int:
    return table + 8 * _ROW * number


@inline
def _run_one_part(program: int) -> bool:
    finished = read(program, _FINISHED)
    for number in range(read(program, _PHASES)):
        phase = _row(program, number + 1)
        parts = read(phase, _PARTS)
        if read(phase, _NEEDS) & ~finished or read(phase, _TAKEN) >= parts:
            continue
        part = fetch_add(phase, _TAKEN, 1)
        if part >= parts:
            continue
        for call in range(read(phase, _CALLS)):
            record = read(phase, _RECORDS) + call * _RECORD_BYTES
            if not read(program, _FAILED) and call_kernel(record, part):
                exchange(program, _FAILED, number + 1)
        if fetch_add(phase, _DONE, 1) == parts - 1:
            fetch_add(program, _FINISHED, 1 << number)
        return True
    return False


@inline
def _is_wanted(desk: int, seat: int) -> bool:
    return read(desk, _PROGRAM) != 0 and seat < read(desk, _HELPERS)


@inline
def _help_at(desk: int) -> bool:
    """The leader does not return, and so free the program, while anyone is inside."""
    fetch_add(desk, _INSIDE, 1)
    program = read(desk, _PROGRAM)
    helped = program != 0 and _run_one_part(program)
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
            if (in_front and _help_at(front)) or (_is_wanted(back, seat) and _help_at(back)):
                idle = 0
                continue
            idle = 0 if in_front else idle + 1
            call_c(read(board, _YIELD), 0, 0)
        exchange(own, _ASLEEP, 1)
        call_c(read(board, _ACQUIRE), read(own, _LOCK), 1)


@kernel
def _post(board: int, desk: int, program: int, helpers: int) -> None:
    """Start a program afresh, and offer it to that many workers."""
    exchange(program, _FINISHED, 0)
    exchange(program, _FAILED, 0)
    for number in range(read(program, _PHASES)):
        exchange(_row(program, number + 1), _TAKEN, 0)
        exchange(_row(program, number + 1), _DONE, 0)
    if helpers:
        exchange(_row(board, desk), _HELPERS, helpers)
        exchange(_row(board, desk), _PROGRAM, program)
    for seat in range(helpers):
        own = _row(board, _SEATS + seat)
        if exchange(own, _ASLEEP, 0):
            call_c(read(board, _RELEASE), read(own, _LOCK), 0)


@kernel
def _lead(board: int, desk: int, program: int, helpers: int) -> int:
    """Work on a posted program until it is finished, and take it down."""
    while read(program, _FINISHED) != (1 << read(program, _PHASES)) - 1:
        if not _run_one_part(program):
            call_c(read(board, _YIELD), 0, 0)
    if helpers:
        exchange(_row(board, desk), _PROGRAM, 0)
        while read(_row(board, desk), _INSIDE):
            call_c(read(board, _YIELD), 0, 0)
    return read(program, _FAILED)


class _Team:
    """The process's workers. They never take the GIL, and sleep on Python's C-level locks."""

    def __init__(self) -> None:
        self.taken = {desk: threading.Lock() for desk in (_FOREGROUND, _BACKGROUND)}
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
        for function in (_post, _lead):
            machine_code(function, (0, 0, 0, 0))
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

    def post(self, desk: int, program: int, helpers: int) -> int:
        """Return how many workers may help. Whoever finds the desk taken does its program alone."""
        if self.workers < helpers:
            with self.hiring:
                self.hire(helpers)
        if helpers and not self.taken[desk].acquire(blocking=False):
            helpers = 0
        _post(self.address, desk, program, helpers)
        return helpers

    def join(self, desk: int, program: int, helpers: int) -> int:
        """Return the number of the phase that failed, counted from 1, or else 0."""
        try:
            return _lead(self.address, desk, program, helpers)
        finally:
            if helpers:
                self.taken[desk].release()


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

    def __init__(self, phases: Sequence[Phase], threads: int) -> None:
        _team.hire(0)
        self._phases, self._helpers = phases, threads - 1
        self._table = aligned_zeros((1 + len(phases), _ROW), np.int64)
        self._address = self._table.ctypes.data
        self._table[0, _PHASES] = len(phases)
        self._records = []
        self._posted: tuple[int, int, int] | None = None
        names = [phase.name for phase in phases]
        for row, phase in zip(self._table[1:], phases, strict=True):
            records = np.zeros((len(phase.calls), 1 + ARGUMENT_WORDS), np.int64)
            for record, call in zip(records, phase.calls, strict=True):
                words = _record(*call)
                record[: len(words)] = words
            self._records.append(records)
            needs = sum(1 << names.index(name) for name in phase.needs)
            row[:4] = phase.parts, needs, records.ctypes.data, len(records)

    def __call__(self) -> None:
        self._run()

    def _run(self) -> None:
        try:
            self._post(_FOREGROUND)
        finally:
            self.finish()

    def start(self) -> None:
        """Let idle workers run the program. Keep off its arrays until `finish`."""
        self._post(_BACKGROUND)

    def _post(self, desk: int) -> None:
        self.finish()
        self._posted = desk, self._address, _team.post(desk, self._address, self._helpers)

    def finish(self) -> None:
        """Do what is left of a started program, and wait for the workers' share of it."""
        posted, self._posted = self._posted, None
        if posted is not None and (failed := _team.join(*posted)):
            raise IndexError(f"a kernel of the phase {self._phases[failed - 1].name!r} failed")

    def __del__(self) -> None:
        """The workers must not outlive the arrays."""
        if getattr(self, "_posted", None) is not None:
            self.finish()

    @property
    def kernels(self) -> list[Any]:
        return [call[0] for phase in self._phases for call in phase.calls]

    def run_in_turn(self) -> dict[Any, float]:
        """Run once, a kernel at a time on one thread, and return the seconds in each kernel.

        The phases must be listed in an order in which they can run.
        """
        seconds = dict.fromkeys(self.kernels, 0.0)
        for phase in self._phases:
            for call in phase.calls:
                alone = Program([Phase(phase.name, phase.parts, [call])], 1)
                start = time.perf_counter()
                alone._run()
                seconds[call[0]] += time.perf_counter() - start
        return seconds
