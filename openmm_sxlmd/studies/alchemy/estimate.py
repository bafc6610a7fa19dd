"""From the windows' samples to a leg's free energy. All are plain arrays, in units of kT.

Every sample enters the estimates. To first order, an estimate's error is a sum with one term for
each sample, which is called its influence. `error_of_sum` takes their correlation in time into
account.
"""

import logging
import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline, pchip_interpolate
from scipy.optimize import brentq
from scipy.special import log_expit, logsumexp, softmax

from ...latent.model import Array
from .correlation import error_of_sum

FRACTIONS = (0.2, 0.4, 0.6, 0.8, 1.0)
_NO_OVERLAP = 1e-6
_ITERATIONS = 30  # Newton's method needs a few, and without overlap no number is enough.
_QUADRATURE_POINTS = 2001


class Series(NamedTuple):
    """One window's samples in order: a row of energies for each, with a column for each state."""

    energies: Array
    dipole_energies: Array

    def take(self, rows: Any) -> "Series":
        return Series(self.energies[rows], self.dipole_energies[rows])


class Estimate(NamedTuple):
    """`profile` is the free energy of each state, from zero at the first."""

    profile: Array
    error: float
    overlap: Array


@cache
def _pymbar() -> Any:
    """On import it logs that it could use JAX, and advice on correlated samples."""
    logging.getLogger("pymbar").setLevel(logging.ERROR)
    import pymbar

    return pymbar


def estimate(windows: Sequence[Series]) -> Estimate:
    """By MBAR. Without overlap the error is infinite."""
    pymbar = _pymbar()
    energies = np.concatenate([series.energies for series in windows]).T
    counts = np.array([len(series.energies) for series in windows])
    guess = np.cumsum([0.0, *(_bennett(windows, lower) for lower in range(len(windows) - 1))])
    solver = {"method": "adaptive", "tol": 1e-9, "options": {"min_sc_iter": 0}}
    try:
        with np.errstate(all="ignore"):
            mbar = pymbar.MBAR(
                energies, counts, _ITERATIONS, initial_f_k=guess, solver_protocol=(solver,)
            )
            weights = mbar.weights()
            pymbar.utils.check_w_normalized(weights, counts)
    except (pymbar.utils.ParameterError, np.linalg.LinAlgError):  # it did not converge
        return Estimate(guess, np.inf, np.eye(len(windows)))
    shares = weights * counts  # how likely each sample is to have come from each state
    profile, overlap = mbar.f_k - mbar.f_k[0], weights.T @ shares
    if not overlap.diagonal(1).min() > _NO_OVERLAP:
        return Estimate(profile, np.inf, overlap)
    # MBAR makes each state's shares add up to its count. This is that sum's slope in `profile`.
    jacobian = np.diag(shares.sum(axis=0)) - shares.T @ shares
    influences = shares[:, 1:] @ np.linalg.inv(jacobian[1:, 1:])[-1]
    return Estimate(profile, error_of_sum(np.split(influences, counts.cumsum()[:-1])), overlap)


def _bennett(windows: Sequence[Series], lower: int) -> float:
    """The step to the next window, as MBAR's start. pymbar's own fails without overlap."""
    up, down = (np.diff(series.energies)[:, lower] for series in windows[lower : lower + 2])

    def imbalance(step: float) -> float:
        return logsumexp(log_expit(step - up)) - logsumexp(log_expit(down - step))

    both = np.concatenate([up, down])
    root = brentq(imbalance, both.min() - 30, both.max() + 30, xtol=1e-6, maxiter=500)
    return float(root + np.log(len(up) / len(down)))


def partial_estimates(windows: Sequence[Series], from_end: bool) -> list[Estimate]:
    """From each of `FRACTIONS` of the samples."""

    def part(series: Series, fraction: float) -> Series:
        count = max(1, round(fraction * len(series.energies)))
        return series.take(slice(-count, None) if from_end else slice(count))

    return [estimate([part(series, fraction) for series in windows]) for fraction in FRACTIONS]


def independent_samples(series: Series, own: int) -> int:
    """By the statistical inefficiency of the energy's gap between the neighbouring states."""
    last = series.energies.shape[1] - 1
    gap = series.energies[:, min(own + 1, last)] - series.energies[:, max(own - 1, 0)]
    inefficiency = _pymbar().timeseries.statistical_inefficiency(gap) if np.ptp(gap) else 1.0
    return math.ceil(len(gap) / inefficiency)


def integrate(lambdas: Array, slopes: Sequence[Array], power: int = 1) -> tuple[float, float]:
    """Thermodynamic integration of each window's dU/dlambda from 0 to 1, and its error.

    The energy has the factor lambda^power. That factor's share of the slope is integrated exactly,
    and the rest is interpolated. The error includes the difference between two interpolations.
    """
    grid, factors = np.linspace(0, 1, _QUADRATURE_POINTS), lambdas ** (power - 1)
    inverse = np.divide(1.0, factors, out=np.zeros(len(factors)), where=factors > 0)

    def integral(curve: Callable[[Array], Array]) -> Array:
        return np.asarray(np.trapezoid(curve(grid).T * grid ** (power - 1), grid))

    means = np.array([each.mean() for each in slopes])
    weights = integral(make_interp_spline(lambdas, np.diag(inverse), k=1))
    smooth = float(integral(partial(pchip_interpolate, lambdas, inverse * means)))
    noise = error_of_sum([w * each / len(each) for w, each in zip(weights, slopes, strict=True)])
    # Through two points both are the same line, so a constant stands in for the rougher one.
    rough = weights @ means if len(means) > 2 else means[-1] / power
    return smooth, math.hypot(noise, smooth - rough)


def dipole_bias(windows: Sequence[Series], profile: Array) -> tuple[float, float]:
    """The estimate less that from the same samples reweighted to SCF, and its error.

    The moving dipoles sample exp(-u - d), with d their energy above the converged ones. So weights
    exp(d) recover SCF's ensemble. They enter Bennett's identity for each pair of neighbours,
    f' - f = C + ln <1 / (1 + exp(C - du))>' - ln <1 / (1 + exp(du - C))>, with C the estimate.
    """
    bias, influences = 0.0, [np.zeros(len(series.energies)) for series in windows]
    for lower, gap in enumerate(np.diff(profile)):
        for sign, own in ((1, lower), (-1, lower + 1)):
            energies, d = windows[own]
            fermi = log_expit(-sign * (energies[:, lower + 1] - energies[:, lower] - gap))
            bias += sign * (logsumexp(fermi + d) - logsumexp(d) - logsumexp(fermi) + np.log(len(d)))
            influences[own] += sign * (softmax(fermi + d) - softmax(d) - softmax(fermi))
    return float(bias), error_of_sum(influences)
