"""The filtered motion, which is the default: x is driven through a preconditioner, with no noise.

With G the preconditioner, an approximate inverse of A, and rho the residual, a step is

    x += k y
    used = x + L G rho(x)                      (a correction; up to 0.5 fs, used = x)
    y += k (used - x + L G rho(used)) + a / k sum_j c_j x(n - j)

and the forces are those at `used`. One G serves the correction and the drive: with two, some modes
of x would grow. `defaults.py` chooses k, a and the filter c.

The atoms lose what x absorbs, times the mean share of its error that the correction leaves. So at
constant energy the length L leans against the energy that they have gained or lost that way.
"""

from typing import Any

import numpy as np

from ..simd.jit import kernel
from ..simd.team import Phase, Program, share
from .defaults import default_scheme
from .linear import Spectrum
from .model import Array, Buffered
from .motion import Motion, Outcome
from .scheme import PLAIN_STEP, ROUNDING, Conditions, Options
from .state import HISTORY, START_STEPS, LatentState
from .work import Gauge

_STRAYING = 0.007  # the drive over the dipoles, in RMS, above which x is damped firmly
# In water at 2 fs, 1% of L is worth about 10 K/ns, so a surplus is paid back within some 5 ps.
_LEAN, _MOST_LEAN = 24.0, 0.03  # for each kJ/mol of surplus; in all
_K, _LENGTH, _DAMPING = range(3)


@kernel
def predict_dipoles(
    part: int, parts: int, step: Array, numbers: Array, history: Array, speeds: Array, x: Array
) -> None:
    first, last = share(len(x), part, parts)
    n, k, used = step[0] + HISTORY, numbers[_K], x[first:last]
    new, old = history[n % HISTORY, first:last], history[(n - 1) % HISTORY, first:last]
    y = speeds[(n - 1) % 2, first:last]
    for i in range(len(used)):
        new[i] = used[i] = old[i] + k * y[i]


@kernel
def correct_dipoles(part: int, parts: int, numbers: Array, drive: Array, x: Array) -> None:
    first, last = share(len(x), part, parts)
    length, used, move = numbers[_LENGTH], x[first:last], drive[first:last]
    for i in range(len(used)):
        used[i] += length * move[i]


@kernel
def accelerate_dipoles(
    part: int, parts: int, step: Array, numbers: Array, weights: Array, arrays: tuple
) -> None:
    history, speeds, dipoles, drives = arrays
    first, last = share(len(dipoles), part, parts)
    n, k, length, damping = step[0] + HISTORY, numbers[_K], numbers[_LENGTH], numbers[_DAMPING]
    x, used, drive = history[n % HISTORY, first:last], dipoles[first:last], drives[first:last]
    new, old = speeds[n % 2, first:last], speeds[(n - 1) % 2, first:last]
    for i in range(len(new)):
        new[i] = old[i] + k * (used[i] - x[i] + length * drive[i])
    for lag in range(HISTORY if damping else 0):
        weight, past = damping * weights[lag], history[(n - lag) % HISTORY, first:last]
        for i in range(len(new)):
            new[i] += weight * past[i]


class FilteredMotion(Motion):
    surface: Buffered
    settling_steps = 50

    def __init__(
        self, state: LatentState, surface: Buffered, options: Options, conditions: Conditions
    ) -> None:
        self.surface, self.options, self.conditions = surface, options, conditions
        self.scheme = default_scheme(conditions, Spectrum(state.low, state.high))
        self.k, self._fine = self.scheme.k, self.scheme.corrections > 0
        self._leaning = self.scheme.corrections == 1 and not conditions.collision_rate
        self._step, self._numbers = np.zeros(1, np.int64), np.array([self.k, 1.0, 0.0])
        threads, now = surface.threads, tuple(surface.buffers[:3])
        x, _, drive = (values.reshape(-1) for values in now)
        rings = state.history.reshape(HISTORY, -1), state.speeds.reshape(2, -1)

        def program(function: Any, *arguments: Any) -> Program:
            return Program([Phase("dipoles", threads, [(function, threads, *arguments)])], threads)

        self._predict = program(predict_dipoles, self._step, self._numbers, *rings, x)
        self._correct = program(correct_dipoles, self._numbers, drive, x)
        self._accelerate = program(
            accelerate_dipoles, self._step, self._numbers, self.scheme.weights, (*rings, x, drive)
        )
        self._gauge = Gauge(state, now, len(surface.mobility), threads)

    def _move(self, state: LatentState) -> Outcome:
        self._step[0], self._numbers[_LENGTH] = state.step, 1.0 - _LEAN * state.surplus
        self._predict()
        for _ in range(self.scheme.corrections):
            self.surface.run_field()
            self.surface.run_preconditioner(True)
            self._correct()
        outcome = self._forces(state)
        self._numbers[_DAMPING] = self._dissipation(state, outcome) / self.k
        self._accelerate()
        if self._leaning and state.age >= self.settling_steps:
            surplus = state.surplus + outcome.sizes.first_work / outcome.forces.size
            state.surplus = max(-_MOST_LEAN / _LEAN, min(surplus, _MOST_LEAN / _LEAN))
        return outcome

    def _dissipation(self, state: LatentState, outcome: Outcome) -> float:
        if state.age < START_STEPS + HISTORY:  # the filter needs its history
            return 0.0
        straying = outcome.sizes.drive_squared >= _STRAYING**2 * outcome.sizes.used_squared
        firm = straying or state.age < self.settling_steps
        return self.scheme.dissipation if firm else self.scheme.steady_dissipation

    def _forces_at(self, state: LatentState, used: Array) -> Outcome:
        self.surface.buffers.x[:] = used
        return self._forces(state)

    def _forces(self, state: LatentState) -> Outcome:
        self.surface.run_forces()
        self.surface.run_preconditioner(self._fine)
        buffers = self.surface.buffers
        return Outcome(buffers.forces, buffers.drive, self._gauge(state.step))

    def feedback(self, state: LatentState) -> float | None:
        return state.surplus * _LEAN / _MOST_LEAN if self._leaning else None

    def remedy(self) -> str:
        long = self.conditions.step > PLAIN_STEP * ROUNDING
        return f"Shorten the step, or set corrections={6 if long else 2} and no `method`."
