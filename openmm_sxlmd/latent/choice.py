"""Which motion a System gets."""

from typing import Any

from .defaults import is_ordinary
from .filtered import FilteredMotion
from .linear import Spectrum, measure_preconditioned, measure_spectrum
from .model import Surface
from .motion import Kind
from .scheme import Conditions, Options
from .stochastic import StochasticMotion


def measure_for(
    surface: Surface, options: Options, conditions: Conditions
) -> tuple[Kind, Spectrum]:
    """With the spectrum of what drives x in that motion."""
    if not (options.filtered and conditions.molecular):
        return Kind.PAPERS, measure_spectrum(surface)
    if is_ordinary(spectrum := measure_preconditioned(surface)):
        return Kind.FILTERED, spectrum
    return Kind.FALLBACK, measure_spectrum(surface)


def motion_of(kind: Kind) -> Any:
    return FilteredMotion if kind == Kind.FILTERED else StochasticMotion
