"""Stochastic XLMD at long steps: the preconditioner G is the inverse mass of x, under BAOAB.

`preconditioned.py` has the step, here with friction and noise alone. The noise should have the
covariance of G. It has that of the polarizabilities, which is within a factor of two, and at the
dipoles' temperature it is a small part of their error either way.
"""

import math

import numpy as np

from ..simd.jit import WIDTH, aligned_zeros, kernel, padded
from ..simd.memory import store
from ..simd.random import gaussians
from ..simd.team import Phase, in_sequence, share
from .defaults import langevin_scheme
from .model import Array, Buffered
from .motion import Outcome
from .preconditioned import MEMORY, SPREAD, K, PreconditionedMotion
from .scheme import DEFAULT_TEMPERATURE, Conditions, Options
from .state import HISTORY, LatentState


@kernel
def stir_dipoles(
    part: int, parts: int, words: Array, numbers: Array, mobility: Array, noise: Array, flat: tuple
) -> None:
    """Add the noise to y, and its half step to x. `words` holds the step and the seed."""
    (history, speeds, used), count = flat, len(mobility) // 3
    first, last = share(noise.shape[1] // WIDTH, part, parts)
    for start in range(WIDTH * first, WIDTH * last, WIDTH):
        a, b, c = gaussians(words[1], words[0], start)
        store(noise, (0, start), a)
        store(noise, (1, start), b)
        store(noise, (2, start), c)
    x, y = history[words[0] % HISTORY], speeds[words[0] % 2]
    for row in range(3):
        for column in range(WIDTH * first, min(WIDTH * last, count)):
            i = row * count + column
            push = numbers[SPREAD] * math.sqrt(mobility[i]) * noise[row, column]
            y[i] += push
            used[i] = x[i] = x[i] + 0.5 * numbers[K] * push


class LangevinMotion(PreconditionedMotion):
    def __init__(
        self, state: LatentState, surface: Buffered, options: Options, conditions: Conditions
    ) -> None:
        self.scheme = langevin_scheme(conditions)
        super().__init__(state, surface, options, conditions)

    def _prediction(self) -> list[Phase]:
        mobility = self.surface.mobility[
            0
        ]  # Q has a maximum in a second set, which noise would pump
        self._noise = aligned_zeros((3, padded(len(mobility))), np.float32)
        inputs = self._step, self._numbers, mobility.reshape(-1), self._noise, self._flat
        return in_sequence(super()._prediction(), self._phase(stir_dipoles, *inputs))

    def _move(self, state: LatentState) -> Outcome:
        settled = state.age >= self.settling_steps
        c = math.exp(
            -2.0 * (self.scheme.steady_dissipation if settled else self.scheme.dissipation)
        )
        self._numbers[MEMORY] = c
        self._numbers[SPREAD] = math.sqrt((1.0 - c * c) * DEFAULT_TEMPERATURE)
        self._step[1] = state.seed
        return self._run_rounds(state)
