"""The slope of a time series, with an uncertainty that allows for correlated samples.

A total energy scatters about its trend in two ways. Integration error makes it jitter and come
back. Cutoffs, rounding and a thermostat's noise make it wander as a random walk, which looks like
a drift over any finite run. An error bar from the residuals' autocorrelation misses most of that.
"""

from typing import NamedTuple

import numpy as np

from ...latent.model import Array

BLOCKS = 32
FEWEST_POINTS = 8


class Trend(NamedTuple):
    """The least-squares line, and one standard deviation of its slope."""

    slope: float
    intercept: float
    uncertainty: float


def fit_trend(
    times: Array, values: Array, shortest_block: float = 0.0, swing: Array | None = None
) -> Trend:
    """Fit at least `FEWEST_POINTS` evenly spaced samples. `shortest_block` is a span of time.

    `swing` is a series with no trend of its own, of which the values hold an unknown multiple.
    That multiple is fitted along with the line.
    """
    further = [] if swing is None else [(swing - swing.mean()) / swing.std()]
    terms = np.column_stack([np.ones_like(times), times, *further])
    coefficients = np.linalg.lstsq(terms, values)[0]
    residuals = values - terms @ coefficients
    # Means of blocks are free of the short correlations in the jitter.
    most = max(FEWEST_POINTS, int(np.ptp(times) / shortest_block)) if shortest_block else BLOCKS
    blocks = np.array_split(np.arange(len(times)), min(BLOCKS, most, len(times)))
    terms, means = (
        np.array([x[block].mean(axis=0) for block in blocks]) for x in (terms, residuals)
    )
    centers = terms[:, 1]
    # The covariance of a random walk's block means: averaging trims the diagonal.
    sizes = np.array([len(block) for block in blocks])
    trim = (times[1] - times[0]) * (sizes - 1 / sizes) / 6
    walk = np.minimum.outer(centers, centers) - times[0] - np.diag(trim)
    intercept, slope = coefficients[:2]
    return Trend(float(slope), float(intercept), _slope_deviation(terms, means, walk))


def combine(trends: list[Trend]) -> tuple[float, float]:
    """The replicas' mean slope, and the larger of its propagated and its observed uncertainty."""
    slopes = np.array([trend.slope for trend in trends])
    propagated = np.linalg.norm([trend.uncertainty for trend in trends]) / len(trends)
    observed = slopes.std(ddof=1) / np.sqrt(len(trends)) if len(trends) > 1 else 0.0
    return float(slopes.mean()), float(max(propagated, observed))


def _slope_deviation(terms: Array, residuals: Array, walk: Array) -> float:
    """Take the covariance as s^2 (I + q walk), and average the slope's log variance over q.

    Each ratio q is weighted by the restricted likelihood, which is that of the part of the data
    that the fitted terms cannot explain. The second of these is the time.
    """
    beyond_fit = np.linalg.qr(terms, mode="complete").Q[:, terms.shape[1] :]
    strengths, modes = np.linalg.eigh(beyond_fit.T @ walk @ beyond_fit)
    power = (residuals @ beyond_fit @ modes) ** 2
    if power.max() < np.finfo(float).tiny ** 0.5:
        return 0.0
    ratios = np.geomspace(0.01 / strengths.max(), 100 / strengths.min(), 60)
    spectra = 1 + np.outer(ratios, strengths)
    scales = (power / spectra).mean(axis=1)
    log_likelihood = -0.5 * (np.log(spectra).sum(axis=1) + len(power) * np.log(scales))
    slope_weights = np.linalg.pinv(terms)[1]
    jitter, wander = slope_weights @ slope_weights, slope_weights @ walk @ slope_weights
    variances = scales * (jitter + ratios * wander)
    weights = np.exp(log_likelihood - log_likelihood.max())
    return float(np.exp(0.5 * np.average(np.log(variances), weights=weights)))
