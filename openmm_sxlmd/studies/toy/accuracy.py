"""The set-up shared by the studies of the two-dimensional model."""

import numpy as np
from numpy.typing import ArrayLike

from ...latent.model import Array
from ...toy import StochasticXLMD, TwoDimensionalModel, solve
from .measure import Clock, exact_solution
from .study import Request

MODEL = TwoDimensionalModel()
GAMMA = 0.1
X_OFFSET = (0.5, -0.5)
EPS_LADDER = (1e-4, 5e-5, 2e-5, 1e-5, 5e-6, 2e-6, 1e-6)
TEMPERATURE_LADDER = (0.1, 0.05, 0.02, 0.01, 0.005)


def short_clock(request: Request) -> Clock:
    """Up to t = 5. The fastest oscillation of x has a period near 3e-3, at eps = 1e-6."""
    return Clock(2.5e-4, 5.0, every=2) if request.quick else Clock(5e-6, 5.0, every=20)


def wrong_x0() -> Array:
    return solve(MODEL, MODEL.r0) + X_OFFSET


def perturbed_runs(
    dt: float, eps: ArrayLike, gamma: ArrayLike, temperature: ArrayLike, seeds: ArrayLike
) -> StochasticXLMD:
    """Runs from the wrong x(0). The parameters broadcast, and the seeds add a last batch axis."""
    return StochasticXLMD(
        MODEL,
        MODEL.r0,
        MODEL.p0,
        dt=dt,
        eps=np.expand_dims(eps, -1),
        gamma=np.expand_dims(gamma, -1),
        temperature=np.expand_dims(temperature, -1),
        seed=seeds,
        x0=wrong_x0(),
    )


def exact_phases(clock: Clock) -> Array:
    return exact_solution(MODEL, MODEL.r0, MODEL.p0, clock.duration)(clock.times)


def exact_energy() -> float:
    r, p = np.array(MODEL.r0), np.array(MODEL.p0)
    return float(0.5 * p @ p + MODEL.potential(r) + MODEL.energy(r, solve(MODEL, r)))
