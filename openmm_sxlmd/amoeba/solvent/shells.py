"""The integral of a radial function phi(x) over the part of a ball that lies between two radii.

The ball has the radius s, and its center lies r from the origin. It covers the area
pi x (s^2 - (r - x)^2) / r of the sphere of radius x. So the integral needs only the *moments*
M_j, the integrals of phi(x) x^j between the radii, for j from 1 to 3. Each radius is either fixed,
or where that area vanishes, so neither adds to the derivative by r.
"""

import math

from ...simd.jit import inline
from ..vectors import Real, Vector


@inline
def over_ball(moments: Vector, r2: Real, inverse_r: Real, s: Real) -> tuple[Real, Real]:
    """The integral, and its derivative by r over r."""
    first, second, third = moments
    value = ((s * s - r2) * first - third) * inverse_r + 2.0 * second
    slope = (third - (s * s + r2) * first) * (inverse_r * inverse_r * inverse_r)
    return math.pi * value, math.pi * slope


@inline
def reciprocals(low: Real, high: Real) -> tuple[Real, Real]:
    """Of two numbers, for the price of one division."""
    both = 1.0 / (low * high)
    return both * high, both * low
