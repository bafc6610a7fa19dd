"""The work that the error of the dipoles does on the atoms, at no cost in passes.

Dipoles that miss the solution x* by d change the forces by (d rho / dr)' d. Since rho stays zero
at x*, the power of that change is d . A dx*/dt = -rho . dx*/dt. The dipoles in use may stand for
x* here, as their error only adds a total derivative.

Much of that work is done near the dipoles' own frequency, at 2 to 2.6 radians a step, where a short
finite difference sees little of dx/dt. So with c(n) the change of the dipoles in step n,

    dt dx/dt (n) = w sum_j (-b)^j (c(n + 1 + j) + c(n - j))

which is right to 10% up to 2.6 radians. The sum over the steps then needs only two decaying
*echoes*, of the past residuals and of the past changes.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from ..simd.jit import kernel
from ..simd.team import Phase, Program, share
from .model import Array
from .state import LatentState

_DECAY, _WEIGHT = 0.47, 0.68  # b and w
_BLOCK = 0.1  # ps, about the time over which the work is correlated
_FEWEST_BLOCKS, _MOST_BLOCKS = 8, 1000


class Sizes(NamedTuple):
    drive_squared: float
    used_squared: float
    work: float  # kJ/mol in this step
    first_work: float  # the share of the first set of dipoles
    drive_peak: float  # the largest component
    used_peak: float


DRIVE_SQUARED, USED_SQUARED, _WORK, _FIRST_WORK, _DRIVE_PEAK, _USED_PEAK = range(6)


@kernel
def gauge_step(
    part: int, step: Array, now: tuple, dipoles: Array, echoes: Array, sums: Array
) -> None:
    """Keep the dipoles of `now`, which are followed by their residual and their drive."""
    new, old = step[0] % 2, 1 - step[0] % 2
    first, last = share(dipoles.shape[2], part, len(sums))
    own = sums[part]
    own[:] = 0.0
    for n in range(dipoles.shape[1]):
        used, residual, drive = now[0][n, first:last], now[1][n, first:last], now[2][n, first:last]
        before, kept = dipoles[old, n, first:last], dipoles[new, n, first:last]
        residuals, next_residuals = echoes[old, 0, n, first:last], echoes[new, 0, n, first:last]
        changes, next_changes = echoes[old, 1, n, first:last], echoes[new, 1, n, first:last]
        drive_squared = used_squared = overlap = drive_peak = used_peak = 0.0
        for i in range(len(used)):
            change = used[i] - before[i]
            echo = change - _DECAY * changes[i]
            overlap += change * residuals[i] + residual[i] * echo
            next_residuals[i], next_changes[i] = residual[i] - _DECAY * residuals[i], echo
            drive_squared += drive[i] * drive[i]
            used_squared += used[i] * used[i]
            drive_peak, used_peak = max(drive_peak, abs(drive[i])), max(used_peak, abs(used[i]))
            kept[i] = used[i]
        own[DRIVE_SQUARED] += drive_squared
        own[USED_SQUARED] += used_squared
        own[_WORK] -= _WEIGHT * overlap
        own[_DRIVE_PEAK] = max(own[_DRIVE_PEAK], drive_peak)
        own[_USED_PEAK] = max(own[_USED_PEAK], used_peak)
        if n == 0:
            own[_FIRST_WORK] = own[_WORK]


@kernel
def total_sizes(_: int, sums: Array, totals: Array) -> None:
    for column in range(len(totals)):
        total = 0.0
        for value in sums[:, column]:
            total = total + value if column < _DRIVE_PEAK else max(total, value)
        totals[column] = total


class Gauge:
    """Its `phases` take the dipoles of step number step[0] into the state, and measure them."""

    def __init__(self, state: LatentState, now: tuple[Array, ...], sets: int, threads: int) -> None:
        self.step, self.totals = np.zeros(2, np.int64), np.zeros(len(Sizes._fields))
        sums = np.zeros((threads, 8))  # a cache line each
        rings = state.dipoles.reshape(2, sets, -1), state.echoes.reshape(2, 2, sets, -1)
        flat = tuple(values.reshape(sets, -1) for values in now)
        self.phases = [
            Phase("gauge", threads, [(gauge_step, self.step, flat, *rings, sums)]),
            Phase("total", 1, [(total_sizes, sums, self.totals)], ["gauge"]),
        ]
        self._program = Program(self.phases, threads)

    @property
    def sizes(self) -> Sizes:
        return Sizes(*self.totals.tolist())

    def __call__(self, step: int) -> Sizes:
        self.step[0] = step
        self._program()
        return self.sizes


class WorkMeter:
    """`powers` holds the mean power, in kJ/mol/ps, of each of the latest blocks of steps."""

    def __init__(self) -> None:
        self.powers: deque[float] = deque(maxlen=_MOST_BLOCKS)
        self._work = self._time = 0.0

    def add(self, work: float, step: float) -> bool:
        """Take in one step, and tell whether it ends a block."""
        self._work, self._time = self._work + work, self._time + step
        if self._time < _BLOCK - 0.5 * step:
            return False
        self.powers.append(self._work / self._time)
        self._work = self._time = 0.0
        return True

    def power_beyond(self, limit: float) -> float:
        """The mean power if its size is surely above `limit`, and else zero."""
        count = len(self.powers)
        if count < _FEWEST_BLOCKS:
            return 0.0
        mean, error = float(np.mean(self.powers)), np.std(self.powers, ddof=1) / np.sqrt(count)
        # Every block brings a new test, and a few blocks tell their scatter poorly.
        return mean if abs(mean) - (3.0 + 16.0 / count) * error > limit else 0.0
