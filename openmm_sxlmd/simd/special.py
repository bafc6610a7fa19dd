"""exp and erfc on vectors, from Chebyshev fits that reach the rounding error of each precision."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from .jit import inline
from .lanes import below, polynomial, power_of_two, rint, where

_LOG2_E = math.log2(math.e)
_LEAST_EXPONENT = -40.0  # exp is 4e-18 here: nothing, yet far from the slow subnormal numbers
_PIVOT = 2.0


def _fit(function: Callable[[float], float], low: float, high: float, degree: int) -> list[float]:
    series = Chebyshev.interpolate(np.vectorize(function), degree, domain=[low, high])
    return list(series.convert(kind=Polynomial).coef)


def _scaled_erfc_of(u: float) -> float:
    x = _PIVOT * (1.0 + u) / (1.0 - u)
    return math.erfc(x) * math.exp(x * x)


_exp2 = polynomial(*(_fit(math.exp2, -0.5, 0.5, degree) for degree in (6, 11)))
_scaled_erfc = polynomial(*(_fit(_scaled_erfc_of, -1.0, 0.5, degree) for degree in (8, 18)))


@inline
def exp(x: Any) -> Any:
    """exp(x) for x <= 0."""
    binary = where(below(x, _LEAST_EXPONENT), _LEAST_EXPONENT, x) * _LOG2_E
    whole = rint(binary)
    return _exp2(binary - whole) * power_of_two(whole)


@inline
def scaled_erfc(x: Any) -> Any:
    """erfc(x) exp(x^2) for x in [0, 6], and a bounded number beyond, where erfc is under 1e-16."""
    return _scaled_erfc((x - _PIVOT) / (x + _PIVOT))
