"""Stochastic XLMD, the paper's motion: x is driven by its mobility M times the residual rho.

With k = dt / sqrt(eps), a step is BAOAB:

    y += k/2 M rho;  x += k/2 y;  y = c y + noise;  x += k/2 y;  y += k/2 M rho(new r, new x)

Other thermostats may take the place of the middle step. With corrections, Chebyshev steps refine x
before the forces, and the refined dipoles pull x along.
"""

import math
from functools import partial

import numpy as np

from . import baoab
from .iel import evaluate_iel
from .linear import Spectrum, refine, solve, square
from .model import Array, Evaluation, Surface
from .motion import Motion, Outcome
from .scheme import DEFAULT_TEMPERATURE, Conditions, Options, choose_scheme
from .state import HISTORY, START_STEPS, LatentState, temperature_of
from .thermostats import NIKLASSON, nose_hoover
from .work import Gauge

_NOSE_HOOVER_TIME = 0.1  # ps


def _noise(state: LatentState, shape: tuple[int, ...]) -> Array:
    """A function of the seed and the step alone, so that a restart draws the same numbers."""
    random = np.random.Generator(np.random.Philox(key=[state.seed, state.step]))
    return random.standard_normal(shape, dtype=np.float32)  # type: ignore[return-value]


class StochasticMotion(Motion):
    def __init__(
        self, state: LatentState, surface: Surface, options: Options, conditions: Conditions
    ) -> None:
        self.surface, self.options, self.conditions = surface, options, conditions
        self.scheme = choose_scheme(options, conditions, Spectrum(state.low, state.high))
        self.k, mobility = self.scheme.k, surface.mobility
        self._now = tuple(np.zeros((3, *mobility.shape)))
        self._gauge = Gauge(state, self._now, len(mobility) if conditions.molecular else 1, 1)

    def begin_from(self, state: LatentState, x: Array, y: Array) -> Outcome:
        """The first step from a given x and y, with nothing solved."""
        state.history[:], state.next_y[:], state.age = x, y, START_STEPS
        outcome, drive = self._evaluate(state, x.copy())
        baoab.kick(state.next_y, drive, self.k)
        state.step += 1
        return outcome

    def _move(self, state: LatentState) -> Outcome:
        x, y, scheme = state.past(0), state.next_y, self.scheme
        x[:], y[:] = state.past(1), state.y
        chained = self.options.thermostat == "nose-hoover"
        baoab.drift(x, y, self.k, partial(self._nose_hoover if chained else self._langevin, state))
        outcome, drive = self._evaluate(state, x)
        baoab.kick(y, drive, 2.0 * self.k)  # the end of this step and the start of the next
        sizes = outcome.sizes
        straying = sizes.drive_squared >= scheme.dissipation_onset**2 * sizes.used_squared
        if scheme.dissipation and straying and state.age >= START_STEPS + HISTORY:
            weights = NIKLASSON[(state.step - np.arange(HISTORY)) % HISTORY]
            y += np.einsum("i,i...->...", weights * (scheme.dissipation / self.k), state.history)
        return outcome

    def _evaluate(self, state: LatentState, x: Array) -> tuple[Outcome, Array]:
        """The forces, and what drives x."""
        corrections, interval = self.scheme.corrections, self.scheme.interval
        refined = refine(self.surface, x, interval, corrections) if corrections else x
        if self.options.iel:
            exact = not self.conditions.molecular
            evaluation, used, move, left = evaluate_iel(self.surface, refined, exact)
            outcome = self._measured(state, used, evaluation._replace(residual=left))
            drive = self.surface.mobility * evaluation.residual
            # Jacobi steps leave the error in the modes that their last move shows.
            stiffness = math.sqrt(square(move - outcome.drive) / (square(move) or 1.0)) or 1.0
        else:
            outcome = self._forces_at(state, refined)
            # Without corrections, the error is mostly in the softer modes.
            drive, stiffness = outcome.drive, 1.0 if corrections else math.sqrt(state.low)
        if corrections:
            drive = refined - x + drive * (2.0 / (interval.low + interval.high))
        return outcome._replace(stiffness=stiffness), drive

    def _forces_at(self, state: LatentState, used: Array) -> Outcome:
        return self._measured(state, used, self.surface.evaluate(used))

    def _measured(self, state: LatentState, used: Array, evaluation: Evaluation) -> Outcome:
        x, residual, drive = self._now
        x[:], residual[:] = used, evaluation.residual
        np.multiply(self.surface.mobility, residual, out=drive)
        return Outcome(evaluation.forces, drive, self._gauge(state.step))

    def _lag(self, drive: Array) -> Array:
        if self.scheme.corrections:
            return -drive
        mobility = self.surface.mobility
        residual = np.divide(drive, mobility, out=np.zeros_like(drive), where=mobility != 0)
        tolerance = 0.05 * np.sqrt(square(drive))
        return -solve(self.surface, np.zeros_like(drive), residual, tolerance, 1000, False)

    def _langevin(self, state: LatentState, y: Array) -> None:
        """Where Q has a maximum, noise would pump x. So AMOEBA's second set of dipoles has none."""
        given = self.options.temperature
        variance = (DEFAULT_TEMPERATURE if given is None else given) * self.surface.mobility
        noise = partial(_noise, state, y.shape[self.conditions.molecular :])
        baoab.Langevin(self.k, self.scheme.friction, np.maximum(variance, 0.0), noise)(y)

    def _nose_hoover(self, state: LatentState, y: Array) -> None:
        target = self.options.temperature or state.natural_temperature or DEFAULT_TEMPERATURE
        thermal, chain = self.surface.mobility > 0, np.array(state.chain)
        freedoms, heat = int(thermal.sum()), temperature_of(y, self.surface.mobility) / target
        step = self.conditions.step / _NOSE_HOOVER_TIME
        # Far above its target, the chain's own step would be unstable.
        factor = nose_hoover(chain, min(heat, 100.0), freedoms, step)
        y *= factor if factor <= 1.0 else np.where(thermal, factor, 1.0)
        state.chain = tuple(chain.tolist())

    def remedy(self) -> str:
        advice = (
            f"Set corrections={max(2, self.scheme.corrections + 1)} or shorten the step; or change "
            f"auxCoupling (now {self.k**2 / 2:.3g}), which is unstable if too high and resonates "
            f"with the atoms if too low."
        )
        return advice + " A lower auxTemperature gives less noise." * bool(self.options.temperature)
