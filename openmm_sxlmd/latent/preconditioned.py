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
from ..simd.team import Phase, Program, share
from .model import Array, Buffered
from .motion import Motion, Outcome
from .scheme import PLAIN_STEP, ROUNDING, Conditions, Options
from .state import HISTORY, LatentState
from .work import Gauge

K, LENGTH, DAMPING, MEMORY, SPREAD = range(5)  # k, L, a / k, c, and the noise over sqrt(mobility)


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
    history, speeds, dipoles, drives = arrays
    first, last = share(len(dipoles), part, parts)
    n, k, length, damping = step[0] + HISTORY, numbers[K], numbers[LENGTH], numbers[DAMPING]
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
        self._step, self._numbers = np.zeros(2, np.int64), np.array([self.k, 1.0, 0.0, 1.0, 0.0])
        now = tuple(surface.buffers[:3])
        x, _, drive = (values.reshape(-1) for values in now)
        self._flat = state.history.reshape(HISTORY, -1), state.speeds.reshape(2, -1), x
        words = self._step, self._numbers
        self._predict = self._program(predict_dipoles, *words, *self._flat)
        self._correct = self._program(correct_dipoles, self._numbers, drive, x)
        weights, arrays = self.scheme.weights, (*self._flat, drive)
        self._accelerate = self._program(accelerate_dipoles, *words, weights, arrays)
        self._gauge = Gauge(state, now, len(surface.mobility), surface.threads)

    def _program(self, function: Any, *arguments: Any) -> Program:
        threads = self.surface.threads
        return Program([Phase("dipoles", threads, [(function, threads, *arguments)])], threads)

    def _corrected_forces(self, state: LatentState) -> Outcome:
        for _ in range(self.scheme.corrections):
            self.surface.run_field()
            self.surface.run_preconditioner(True)
            self._correct()
        return self._forces(state)

    def _forces_at(self, state: LatentState, used: Array) -> Outcome:
        self.surface.buffers.x[:] = used
        return self._forces(state)

    def _forces(self, state: LatentState) -> Outcome:
        self.surface.run_forces()
        self.surface.run_preconditioner(self._fine)
        buffers = self.surface.buffers
        return Outcome(buffers.forces, buffers.drive, self._gauge(state.step))

    def remedy(self) -> str:
        long = self.conditions.step > PLAIN_STEP * ROUNDING
        return f"Shorten the step, or set corrections={6 if long else 2} and no `method`."
