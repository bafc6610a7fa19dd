"""Running with a progress bar, and the errors and orders that the studies report."""

import sys
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp
from tqdm import tqdm

from ...latent.model import Array, ConvergenceError
from ...toy import Model, QuadraticModel, Trajectory
from ...toy.dynamics import Dynamics

COORDINATES = ("r", "p")
NEWTON_ITERATIONS = 50


class Clock(NamedTuple):
    """Steps of `dt` up to `duration`, with a sample after each `every` of them."""

    dt: float
    duration: float
    every: int = 1

    @property
    def times(self) -> Array:
        interval = self.dt * self.every
        return interval * np.arange(round(self.duration / interval) + 1.0)


def progress(label: str, total: float) -> tqdm:
    """A bar, redrawn seldom when it goes to a log."""
    layout = "  {desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    pause = 0.1 if sys.stderr.isatty() else 10.0
    return tqdm(
        desc=label, total=total, bar_format=layout, leave=False, mininterval=pause, delay=pause
    )


def samples(dynamics: Dynamics, clock: Clock, label: str) -> Iterator[int]:
    """Advance to each sample time in turn, and yield its index."""
    count = len(clock.times)
    with progress(label, count) as bar:
        for index in range(count):
            dynamics.step(clock.every if index else 0)
            bar.update()
            yield index


def record(dynamics: Dynamics, clock: Clock, label: str) -> Trajectory:
    fields = Trajectory._fields
    rows = [[getattr(dynamics, name) for name in fields] for _ in samples(dynamics, clock, label)]
    return Trajectory(*map(np.array, zip(*rows, strict=True)))


def phase(state: Dynamics | Trajectory) -> Array:
    """r and p as one array, shaped (..., 2, r_size)."""
    return np.stack([state.r, state.p], axis=-2)


def distance(first: Array, second: Array) -> Array:
    return np.linalg.norm(first - second, axis=-1)


def worst_errors(
    dynamics: Dynamics, references: Sequence[Array], clock: Clock, label: str
) -> list[Array]:
    """For each reference, each run's greatest distance from it in r and in p, shaped (..., 2).

    The maximum is kept as the batch runs, as its trajectories would fill gigabytes.
    """
    worst = [np.zeros(phase(dynamics).shape[:-1]) for _ in references]
    for index in samples(dynamics, clock, label):
        state = phase(dynamics)
        for so_far, reference in zip(worst, references, strict=True):
            np.maximum(so_far, distance(state, reference[index]), out=so_far)
    return worst


def exact_solution(
    model: Model, r0: ArrayLike, p0: ArrayLike, duration: float, tolerance: float = 1e-12
) -> Callable[[Array], Array]:
    """The exact dynamics as a function from times to phases.

    An adaptive eighth-order Runge-Kutta method stands in for Verlet with millions of steps, and
    shares neither stepper nor solver with the methods that it judges.
    """
    x = np.zeros(model.x_size)

    def rate(time: float, state: Array) -> Array:
        r, p = state.reshape(2, -1)
        _newton(model, r, x)
        bar.update(max(0.0, min(time, duration) - bar.n))
        return np.concatenate([p, model.potential_forces(r) + model.forces(r, x)])

    start = np.concatenate([r0, p0])
    with progress("reference", duration) as bar:
        solution = solve_ivp(
            rate, (0, duration), start, "DOP853", dense_output=True, rtol=tolerance, atol=tolerance
        )
    if not solution.success:
        raise ConvergenceError(
            f"the reference missed its tolerance {tolerance}: {solution.message}"
        )
    return lambda times: solution.sol(times).T.reshape(len(times), 2, -1)


def _newton(model: Model, r: Array, x: Array) -> None:
    """Solve to rounding error: an adaptive step would take a looser x for rough forces."""
    for _ in range(NEWTON_ITERATIONS):
        move = np.linalg.solve(model.hessian(r, x), model.residual(r, x))
        x += move
        if isinstance(model, QuadraticModel) or np.abs(move).max() < 1e-8:
            return
    raise ConvergenceError(
        f"Newton's method still moved x by {np.abs(move).max():.3g} after {NEWTON_ITERATIONS} "
        f"iterations, above the tolerance 1e-8"
    )


def mean_and_error(replicas: Array, axis: int) -> tuple[Array, Array]:
    """The mean over an axis of independent runs, and its standard error."""
    return replicas.mean(axis), replicas.std(axis, ddof=1) / np.sqrt(replicas.shape[axis])


def chance_of_mean_below(runs: Array, limit: ArrayLike, count: int) -> tuple[Array, Array]:
    """For each column, the probability that a mean of `count` runs is at most `limit`.

    It comes from resampling the runs, since their errors are far from normal. The second array is
    its standard error, from resampling them once more beforehand.
    """
    rng = np.random.default_rng(0)

    def chance(pool: Array, draws: int) -> Array:
        return (rng.choice(pool, (draws, count)).mean(axis=1) <= limit).mean(axis=0)

    others = [chance(rng.choice(runs, len(runs)), 5_000) for _ in range(50)]
    return chance(runs, 200_000), np.std(others, axis=0, ddof=1)


def order(parameter: ArrayLike, errors: Array) -> Array:
    """The least-squares slope of log(error) against log(parameter), for each column."""
    return np.polyfit(np.log(parameter), np.log(errors), 1)[0].astype(np.float64)


def per_coordinate(name: str, values: Array) -> dict[str, Array]:
    """Split a last axis that holds r and p into `name_r` and `name_p`."""
    return {f"{name}_{label}": values[..., i] for i, label in enumerate(COORDINATES)}


def figures_per_coordinate(name: str, values: Array) -> dict[str, float]:
    return {key: float(value) for key, value in per_coordinate(name, values).items()}
