"""Errors of averages over correlated samples, and over replicas."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import correlate

from ...latent.model import Array


def error_of_sum(runs: Sequence[Array]) -> float:
    """The standard deviation of the sum of all entries of independent, stationary time series.

    Its square is the sum of the autocovariances over all lags. A weak, slow tail holds much of that
    sum, and in one short series it sinks into the noise after a few lags. So the series are pooled
    to find the lag at which it does, and the sum goes on to twice that lag.
    """
    if min(map(len, runs)) < 2:
        return math.inf
    centered = [run - run.mean() for run in runs]
    products = [correlate(run, run)[len(run) - 1 :] for run in centered]
    pooled = np.zeros(max(map(len, runs)) + 2)
    for each in products:
        pooled[: len(each)] += each
    reach = 2 * int(np.argmax(pooled[1:-1] + pooled[2:] <= 0))

    def variance(lagged: Array, lags: int) -> float:
        count = len(lagged)
        lags = min(lags, count // 3)
        # Subtracting a series' own mean has taken the rest from its autocovariances.
        share = (1 - lags / count) * (1 - (lags + 1) / count)
        return (lagged[0] + 2 * lagged[1 : lags + 1].sum()) / share

    return math.sqrt(max(sum(variance(each, lags) for each in products) for lags in (0, reach)))


def mean_of_replicas(values: ArrayLike, errors: ArrayLike) -> tuple[Array, Array]:
    """Along the first axis. The error follows from their errors, or their scatter if larger."""
    values, count = np.asarray(values), len(np.asarray(values))
    scatter = values.std(axis=0, ddof=1) / math.sqrt(count) if count > 1 else 0.0
    return values.mean(axis=0), np.maximum(np.linalg.norm(errors, axis=0) / count, scatter)
