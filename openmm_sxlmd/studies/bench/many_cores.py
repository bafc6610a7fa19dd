"""What many cores would gain, estimated on one.

The work is divided as for N threads, and one thread then times every part of it. The *bound* shares
the kernels' time perfectly and leaves the rest of the step serial. The *estimate* deals out the
parts of each phase as the threads would take them, so it counts how unevenly they are filled.
Neither knows of the time that threads take to signal each other, or of the memory's limits.
"""

import heapq
import time
from collections.abc import Sequence
from typing import Any
from unittest.mock import patch

import numpy as np

from ...simd.team import Phase, Program
from ..structures import Structure
from .runners import Runner, Setup, with_own_system

CORES = (16, 64)
_STEPS = 16  # of a turn, which outlast a few neighbor lists


def duration(phases: Sequence[Phase], seconds: Sequence[Sequence[float]], threads: int) -> float:
    """Of a program with these seconds by phase and part, if a free thread takes the next part."""
    free, ends, waiting = (
        [0.0] * threads,
        dict[str, float](),
        list(zip(phases, seconds, strict=True)),
    )

    def ready(phase: Phase) -> float:
        return max((ends.get(name, np.inf) for name in phase.needs), default=0.0)

    while waiting:
        phase, parts = waiting.pop(int(np.argmin([ready(each) for each, _ in waiting])))
        start = ends[phase.name] = ready(phase)
        for part in parts:
            end = max(start, free[0]) + part
            heapq.heapreplace(free, end)
            ends[phase.name] = max(ends[phase.name], end)
    return max(ends.values())


class _OneCore:
    """A runner whose kernels are divided for `threads`, and never leave the calling thread."""

    def __init__(self, method: str, structure: Structure, setup: Setup, threads: int) -> None:
        self._threads = threads
        with self._running(Program.time_parts):
            own = with_own_system(structure)
            self._runner = Runner(method, own, setup._replace(threads=1), threads)

    @staticmethod
    def _running(run: Any) -> Any:
        return patch.multiple(Program, __call__=run, start=run)

    def turn(self) -> tuple[float, float, float]:
        """The seconds of a step: in all kernels, in them as dealt out, and outside them."""
        runs, inside = [], [0.0]

        def run(program: Program) -> None:
            started = time.perf_counter()
            runs.append((program.phases, program.time_parts()))
            inside[0] += time.perf_counter() - started

        with self._running(run):
            started = time.perf_counter()
            self._runner.simulation.step(_STEPS)
            serial = time.perf_counter() - started - inside[0]
        work = sum(sum(map(sum, seconds)) for _, seconds in runs)
        dealt = sum(duration(*each, self._threads) for each in runs)
        return work / _STEPS, dealt / _STEPS, serial / _STEPS


def estimate(method: str, structure: Structure, setup: Setup, turns: int) -> list[dict[str, float]]:
    """For each of CORES: the kernels' work over that for one thread, and both gains over one."""
    runners = [_OneCore(method, structure, setup, threads) for threads in (1, *CORES)]
    timed = [[runner.turn() for runner in runners] for _ in range(turns)]
    (alone, _, rest), *others = np.quantile(timed, 0.25, axis=0).tolist()  # noise only adds time
    return [
        {
            "cores": cores,
            "work": work / alone,
            "bound": (alone + rest) / (work / cores + serial),
            "estimate": (alone + rest) / (dealt + serial),
        }
        for cores, (work, dealt, serial) in zip(CORES, others, strict=True)
    ]
