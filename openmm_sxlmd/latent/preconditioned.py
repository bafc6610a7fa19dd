"""What the filtered and the Langevin motion share: x is driven through a preconditioner.

With G the preconditioner, an approximate inverse of A, and rho the residual, a step is

    x += k/2 y;  y = c y + noise;  x += k/2 y
    used = x + L G rho(x)                      (a correction, unless the scheme has none)
    y += k (used - x + L G rho(used)) + a / k sum_j c_j x(n - j)

and the forces are those at `used`. One G serves the correction and the drive: with two, some modes
of x would grow. The Langevin motion has no filter a, and L = 1. The filtered one has c = 1.
"""

from typing import Any

import numpy as np

from ..simd.jit import kernel
from ..simd.team import Phase, in_sequence, share
from .model import Array, Buffered, Round
from .motion import Motion, Outcome
from .scheme import PLAIN_STEP, ROUNDING, Conditions, Options
from .state import HISTORY, LatentState
from .work import DRIVE_SQUARED, USED_SQUARED, Gauge

# k, L, c, the noise over sqrt(mobility), and two values of a / k. The firm one acts while the sum
# of the squared drives, over that of the dipoles, is STRAYING or more.
K, LENGTH, MEMORY, SPREAD, STEADY_DAMPING, FIRM_DAMPING, STRAYING = range(7)


@kernel
def predict_dipoles(
    part: int, parts: int, step: Array, numbers: Array, history: Array, speeds: Array, x: Array
) -> None:
    first, last = share(len(x), part, parts)
    n, used, c = step[0] + HISTORY, x[first:last], numbers[MEMORY]
    new, old = history[n % HISTORY, first:last], history[(n - 1) % HISTORY, first:last]
    y, damped = speeds[(n - 1) % 2, first:last], speeds[n % 2, first:last]
    travel = 0.5 * (1.0 + c) * numbers[K]
    for i in range(len(used)):
        new[i] = used[i] = old[i] + travel * y[i]
        damped[i] = c * y[i]


@kernel
def correct_dipoles(part: int, parts: int, numbers: Array, drive: Array, x: Array) -> None:
    first, last = share(len(x), part, parts)
    length, used, move = numbers[LENGTH], x[first:last], drive[first:last]
    for i in range(len(used)):
        used[i] += length * move[i]


@kernel
def accelerate_dipoles(
    part: int, parts: int, step: Array, numbers: Array, weights: Array, arrays: tuple
) -> None:
    history, speeds, dipoles, drives, sizes = arrays
    first, last = share(len(dipoles), part, parts)
    n, k, length = step[0] + HISTORY, numbers[K], numbers[LENGTH]
    straying = sizes[DRIVE_SQUARED] >= numbers[STRAYING] * sizes[USED_SQUARED]
    damping = numbers[FIRM_DAMPING if straying else STEADY_DAMPING]
    x, used, drive = history[n % HISTORY, first:last], dipoles[first:last], drives[first:last]
    y = speeds[n % 2, first:last]
    for i in range(len(y)):
        y[i] += k * (used[i] - x[i] + length * drive[i])
    for lag in range(len(weights) if damping else 0):
        weight, past = damping * weights[lag], history[(n - lag) % HISTORY, first:last]
        for i in range(len(y)):
            y[i] += weight * past[i]


class PreconditionedMotion(Motion):
    """A subclass sets `scheme` first, and fills in `_numbers` as it goes."""

    surface: Buffered
    scheme: Any
    settling_steps = 50

    def __init__(
        self, state: LatentState, surface: Buffered, options: Options, conditions: Conditions
    ) -> None:
        self.surface, self.options, self.conditions = surface, options, conditions
        self.k, self._fine = self.scheme.k, self.scheme.corrections > 0
        now = tuple(surface.buffers[:3])
        self._gauge = Gauge(state, now, len(surface.mobility), surface.threads)
        self._step, self._numbers = self._gauge.step, np.zeros(STRAYING + 1)
        self._numbers[[K, LENGTH, MEMORY]] = self.k, 1.0, 1.0
        x, _, drive = (values.reshape(-1) for values in now)
        self._flat = state.history.reshape(HISTORY, -1), state.speeds.reshape(2, -1), x
        words, arrays = (self._step, self._numbers), (*self._flat, drive, self._gauge.totals)
        correct = self._phase(correct_dipoles, self._numbers, drive, x)
        accelerate = self._phase(accelerate_dipoles, *words, self.scheme.weights, arrays)
        self._rounds = [Round([], False, True, correct) for _ in range(self.scheme.corrections)]
        self._rounds += [Round([], True, self._fine, in_sequence(self._gauge.phases, accelerate))]
        self._rounds[0].before = self._prediction()

    def _phase(self, function: Any, *arguments: Any) -> list[Phase]:
        threads = self.surface.threads
        return [Phase("dipoles", threads, [(function, threads, *arguments)])]

    def _prediction(self) -> list[Phase]:
        return self._phase(predict_dipoles, self._step, self._numbers, *self._flat)

    def _run_rounds(self, state: LatentState) -> Outcome:
        self._step[0] = state.step
        for round_ in self._rounds:
            self.surface.run_round(round_)
        return Outcome(self.surface.buffers.forces, self.surface.buffers.drive, self._gauge.sizes)

    def _forces_at(self, state: LatentState, used: Array) -> Outcome:
        _, forces, residual = self.surface.evaluate(used)
        drive = self.surface.precondition(residual, self._fine)
        return Outcome(forces, drive, self._gauge(state.step))

    def remedy(self) -> str:
        long = self.conditions.step > PLAIN_STEP * ROUNDING
        return f"Shorten the step, or set corrections={6 if long else 2} and no `method`."
