"""Born radii B by r^-6 descreening, the cavity term, and the forces that act through both.

For an atom of radius rho, 1 / B^3 = 1 / rho^3 - I. I is 3 / (4 pi) times the integral of x^-6 over
the other atoms' balls, from the atom's `start` outward. Two corrections stand for the solvent that
does not fit between the balls. The *neck* of a pair adds a (r - b)^4 (c - r)^4 to I up to r = c.
The *tanh* replaces I by a function of it that levels off where B is `LARGEST`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...latent.model import Array
from ...simd.jit import WIDTH, inline, kernel
from ...simd.lanes import below, inverse_sqrt, splat, total, where
from ...simd.memory import with_columns, zeros
from ...simd.team import share
from ..vectors import Real, Table, add, dot, scale, sub
from .shells import over_ball, reciprocals
from .tiles import (
    POSITION,
    add_own_vector,
    add_vectors,
    entry,
    lanes_of,
    larger,
    other_than,
    own_vector,
    put,
    site_tiles,
    summed,
    tiled,
    vectors_of,
)

LARGEST = 3.0  # nm
_BALL = 4.0 * math.pi / 3.0
# Fields of `Born.sites`. A pair is clear of overlaps and necks beyond the start plus the clearance.
_SIZE, _CLEARANCE, RADIUS, PER_RADIUS, FIELDS = range(4, 9)


class KirkwoodParameters(NamedTuple):
    """In kJ/mol and nm, by atom."""

    dielectric: float
    radii: Array
    starts: Array
    sizes: Array  # of the ball with which the atom descreens the others
    cavities: Array  # the cavity term is the sum of these over B^6
    tanh: Array  # its three coefficients, or none
    neck_kinds: np.ndarray
    necks: Array  # (kind of the descreened atom, a b c, descreening atom), for any number of kinds


class Born(NamedTuple):
    sites: Table
    radii: Table
    starts: Table
    cavities: Table
    tanh: Table
    neck_kinds: Table
    necks: Table
    slopes: Table  # by atom: dB/dI

    @classmethod
    def of(cls, p: KirkwoodParameters, dtype: Any) -> "Born":
        ends = np.zeros_like(p.sizes)
        for kind, (strength, _, end) in enumerate(p.necks):
            beyond = end - p.starts[p.neck_kinds == kind].min()
            ends = np.maximum(ends, np.where(strength != 0, beyond, 0.0))
        sites = site_tiles(np.array([p.sizes, np.maximum(p.sizes, ends), p.radii, p.radii]), dtype)
        necks = tiled(p.necks, dtype) if len(p.necks) else np.zeros((0, 0, 0), dtype)
        return cls(sites, p.radii, p.starts, p.cavities, p.tanh, p.neck_kinds, necks, 0 * p.radii)


@inline
def _overlapping(r2: Real, inverse_r: Real, start: Real, s: Real) -> tuple[Real, Real]:
    r = r2 * inverse_r
    low = larger(larger(r - s, s - r), start)
    a, b = reciprocals(low, larger(low, r + s))
    a2, b2 = a * a, b * b
    moments = 0.25 * (a2 * a2 - b2 * b2), (a2 * a - b2 * b) * (1.0 / 3.0), 0.5 * (a2 - b2)
    value, slope = over_ball(moments, r2, inverse_r, s)
    # A ball that engulfs the atom also covers whole spheres. Their derivative is in `slope`.
    whole = where(below(r + start, s), 1.0 / (start * start * start) - a2 * a, 0.0)
    return value * (1.0 / _BALL) + whole, slope * (1.0 / _BALL)


@inline
def _descreening(born: Born, atom: int, start: Real, tile: int, r2: Real) -> tuple[Real, Real]:
    """What a tile's atoms add to I, and its derivative by r over r."""
    sites = with_columns(born.sites, FIELDS * WIDTH)
    others = other_than(atom, sites, tile)
    r2, s = where(others, r2, 1.0), where(others, lanes_of(sites, tile, _SIZE), 0.0)
    clear = lanes_of(sites, tile, _CLEARANCE) + start
    if not below(r2, clear * clear) & others:
        per_gap = 1.0 / (r2 - s * s)
        root = s * per_gap
        value = root * root * root
        return value, -6.0 * value * per_gap
    inverse_r = inverse_sqrt(r2)
    value, slope = _overlapping(r2, inverse_r, start, s)
    if len(born.necks):
        (a, b, c), r = vectors_of(born.necks[born.neck_kinds[atom]], tile, 0), r2 * inverse_r
        product = where(others & below(r, c) & ~below(r + s, start), (r - b) * (c - r), 0.0)
        cube = a * product * product * product
        value, slope = value + cube * product, slope + 4.0 * cube * (b + c - 2.0 * r) * inverse_r
    return value, slope


@inline
def _radius(integral: float, rho: float, tanh: Table) -> tuple[float, float]:
    """B and dB/dI."""
    most, gain = 1.0 / rho**3, 1.0
    if len(tanh):
        psi, span = _BALL * integral / most, most - 1.0 / LARGEST**3
        level = math.tanh(psi * (tanh[0] - psi * (tanh[1] - psi * tanh[2])))
        steepness = (tanh[0] - psi * (2.0 * tanh[1] - 3.0 * psi * tanh[2])) * _BALL / most
        integral, gain = span * level, span * steepness * (1.0 - level * level)
    if most - integral <= 1.0 / LARGEST**3:
        return LARGEST, 0.0
    if integral < 0.0:
        return rho, 0.0
    radius = (most - integral) ** (-1.0 / 3.0)
    return radius, gain * radius**4 / 3.0


@kernel
def born_radii(part: int, parts: int, born: Born) -> None:
    sites = with_columns(born.sites, FIELDS * WIDTH)
    first, last = share(len(born.radii), part, parts)
    for atom in range(first, last):
        here, integral = own_vector(sites, atom, POSITION), zeros(sites)
        start = splat(born.starts[atom], here[0])
        for tile in range(len(sites)):
            r = sub(vectors_of(sites, tile, POSITION), here)
            integral += _descreening(born, atom, start, tile, dot(r, r))[0]
        radius, born.slopes[atom] = _radius(
            np.float64(total(integral)), born.radii[atom], born.tanh
        )
        put(sites, atom, RADIUS, radius)
        put(sites, atom, PER_RADIUS, 1.0 / radius)


@kernel
def born_forces(
    part: int, born: Born, by_radius: Table, all_sums: Table, cavity: Table, energies: Table
) -> None:
    """Add the cavity term times cavity[0], and the gradient through B to the sums' first fields.

    `by_radius` has each part's sums of dE/dB.
    """
    sites, sums = with_columns(born.sites, FIELDS * WIDTH), all_sums[part]
    zero = zeros(sites)
    first, last = share(len(born.radii), part, len(all_sums))
    energy = 0.0
    for atom in range(first, last):
        per_radius = 1.0 / np.float64(entry(sites, atom, RADIUS))
        own_energy = cavity[0] * born.cavities[atom] * per_radius**6
        pull = (summed(by_radius, atom, 0) - 6.0 * own_energy * per_radius) * born.slopes[atom]
        energy += own_energy
        here, gathered = own_vector(sites, atom, POSITION), (zero, zero, zero)
        start = splat(born.starts[atom], here[0])
        for tile in range(len(sites)):
            r = sub(vectors_of(sites, tile, POSITION), here)
            gradient = scale(pull * _descreening(born, atom, start, tile, dot(r, r))[1], r)
            gathered = add(gathered, gradient)
            add_vectors(sums, tile, 0, gradient)
        add_own_vector(sums, atom, 0, scale(-1.0, gathered))
    energies[part] += energy
