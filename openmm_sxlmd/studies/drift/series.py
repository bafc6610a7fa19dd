"""A run's samples as time series, and the trends of the two that measure drift."""

import numpy as np
from numpy.typing import NDArray

from ...latent.model import Array
from ..runner.records import Segment
from .fit import FEWEST_POINTS, Trend, fit_trend

# The work jitters with the dipoles' kinetic energy, and a block must far outlast that jitter.
_WORK_BLOCK_PS = 0.12
_STEADY = 3.0  # standard deviations of a slope


def column(run: Segment, name: str) -> Array:
    """One quantity of every sample, with NaN where it was not measured."""
    return np.array([getattr(sample, name) for sample in run.samples], dtype=float)


def has_feedback(run: Segment) -> bool:
    """Also true if its checkpoint is too old to say."""
    return any(sample.feedback is not None for sample in run.samples)


def evenly_spaced(run: Segment) -> Segment:
    """Without the extra samples from before an extension, which would weigh the start more."""
    kept = _on_grid(column(run, "time_ps"), _interval(run))
    return run._replace(samples=[run.samples[index] for index in np.flatnonzero(kept)])


def work_series(run: Segment) -> tuple[Array, Array]:
    """Even times, and the work summed up to them, over the last unbroken stretch that has it."""
    times, work = column(run, "time_ps"), column(run, "work_kcal_mol")
    if np.isnan(work).all():
        return times[:0], work[:0]
    last = np.flatnonzero(~np.isnan(work))[-1]
    first = np.flatnonzero(np.isnan(work[:last]))[-1]  # no work leads up to a run's first sample
    times, total = times[first : last + 1], np.nancumsum(work[first : last + 1])
    kept = _on_grid(times, np.diff(times).max())
    return times[kept], total[kept]


def energy_trend(run: Segment) -> Trend | None:
    """None for a run that broke down."""
    even = evenly_spaced(run)
    return _trend(run, column(even, "time_ps"), column(even, "total_kcal_mol"))


def work_trend(run: Segment, filtered: bool) -> Trend | None:
    """None also where too little of the work was measured.

    The atoms lend the dipoles their kinetic energy and take it back, in swings that last as long
    as a short run. Filtered dipoles cannot keep that energy, so there the swings are fitted too.
    In the other motions it can build up, and is then the very drift that is to be measured.
    """
    times, work = work_series(run)
    plain = _trend(run, times, work, _WORK_BLOCK_PS)
    if plain is None or not filtered:
        return plain
    kelvin = column(run, "aux_temperature_K")[np.isin(column(run, "time_ps"), times)]
    times, work, kelvin = (series[np.isfinite(kelvin)] for series in (times, work, kelvin))
    warming = _trend(run, times, kelvin, _WORK_BLOCK_PS)
    if warming is None or not np.ptp(kelvin) or abs(warming.slope) > _STEADY * warming.uncertainty:
        return plain
    return fit_trend(times, work, _WORK_BLOCK_PS, swing=kelvin)


def _trend(run: Segment, times: Array, values: Array, block: float = 0.0) -> Trend | None:
    if run.failure is not None or len(times) < FEWEST_POINTS:
        return None
    return fit_trend(times, values, block)


def _interval(run: Segment) -> float:
    return float(np.diff(column(run, "time_ps")).max(initial=0.0)) or 1.0


def _on_grid(times: Array, interval: float) -> NDArray[np.bool_]:
    """A gap that bridges two spacings may fit no grid. Then every sample is kept."""
    kept = np.abs(times / interval - np.rint(times / interval)) < 1e-4
    return kept if kept[-1] else np.ones_like(kept)
