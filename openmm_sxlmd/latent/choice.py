"""Which motion a System gets."""

from typing import Any

from .defaults import is_ordinary
from .filtered import FilteredMotion
from .langevin import LangevinMotion
from .linear import Spectrum, measure_preconditioned, measure_spectrum
from .model import Surface
from .motion import Kind
from .scheme import Conditions, Options, needs_correction
from .stochastic import StochasticMotion


def measure_for(
    surface: Surface, options: Options, conditions: Conditions
) -> tuple[Kind, Spectrum]:
    """With the spectrum of what drives x in that motion."""
    long = options.automatic and needs_correction(conditions)
    if not (conditions.molecular and (options.filtered or long)):
        return Kind.PAPERS, measure_spectrum(surface)
    if is_ordinary(spectrum := measure_preconditioned(surface)):
        return Kind.FILTERED if options.filtered else Kind.LANGEVIN, spectrum
    return Kind.FALLBACK, measure_spectrum(surface)


def motion_of(kind: Kind) -> Any:
    preconditioned = {Kind.FILTERED: FilteredMotion, Kind.LANGEVIN: LangevinMotion}
    return preconditioned.get(kind, StochasticMotion)
