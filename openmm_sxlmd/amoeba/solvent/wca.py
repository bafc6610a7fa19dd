"""The dispersion between a solute and the water that its implicit solvent stands for.

Each atom meets a uniform density of water oxygens, and of twice as many hydrogens. With the mixed
depth eps and distance m, the energy at a distance x is -eps up to m, and eps ((m / x)^14 -
2 (m / x)^7) beyond. It is integrated from m / 2 plus an offset outward. The other atoms' balls hold
no water, so their integrals are subtracted, each as if it overlapped with no other.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...latent.model import Array
from ...simd.jit import inline, kernel
from ...simd.lanes import below, inverse_sqrt, total, where
from ...simd.memory import zeros
from ...simd.team import share
from ..vectors import Real, Table, Vector, add, axpy, dot, scale, sub
from .shells import over_ball, reciprocals
from .tiles import (
    POSITION,
    PairSum,
    add_own_vector,
    add_vectors,
    lanes_of,
    larger,
    other_than,
    own_vector,
    site_tiles,
    smaller,
    vectors_of,
)

_SIZE = 4


class WcaParameters(NamedTuple):
    """In kJ/mol and nm. A pair of numbers is of water's oxygen and of its hydrogen."""

    radii: Array
    depths: Array
    water_radii: tuple[float, float]
    water_depths: tuple[float, float]
    density: float  # of the molecules, times the strength of the whole term
    offset: float
    overlap: float  # an atom's ball has this times its radius


class _Wells(NamedTuple):
    """By atom, and then for oxygen and hydrogen."""

    starts: Table
    minima: Table
    depths: Table  # times the density
    repulsions: Table  # of x^-14
    attractions: Table  # of x^-7


def _wells_of(p: WcaParameters) -> _Wells:
    ours, theirs = p.radii[:, None], np.array(p.water_radii)
    minima = 2.0 * (ours**3 + theirs**3) / (ours**2 + theirs**2)
    products, roots = np.outer(p.depths, p.water_depths), np.sqrt(p.water_depths)
    depths = 4.0 * products / np.where(products > 0, np.sqrt(p.depths)[:, None] + roots, 1.0) ** 2
    depths *= p.density * np.array([1.0, 2.0])
    return _Wells(
        0.5 * minima + p.offset, minima, depths, depths * minima**14, 2 * depths * minima**7
    )


def _in_pure_water(wells: _Wells) -> float:
    edge = np.maximum(wells.starts, wells.minima)
    outer = wells.repulsions / (11.0 * edge**11) - wells.attractions / (4.0 * edge**4)
    return 4.0 * math.pi * float((outer - wells.depths * (edge**3 - wells.starts**3) / 3.0).sum())


@inline
def _tail(y: Real, repulsion: float, attraction: float) -> Vector:
    """The moments of the outer part, from x = 1 / y outward."""
    y3 = y * y * y
    y7 = y3 * y3 * y
    return (
        y3 * y * y * (y7 * (repulsion / 12.0) - attraction / 5.0),
        y3 * y * (y7 * (repulsion / 11.0) - attraction / 4.0),
        y3 * (y7 * (repulsion / 10.0) - attraction / 3.0),
    )


@inline
def _outer(low: Real, high: Real, repulsion: float, attraction: float) -> Vector:
    a, b = reciprocals(low, high)
    return sub(_tail(a, repulsion, attraction), _tail(b, repulsion, attraction))


@inline
def _moments(wells: _Wells, atom: int, kind: int, r: Real, s: Real) -> Vector:
    low, m = larger(r - s, wells.starts[atom, kind]), wells.minima[atom, kind]
    high, repulsion = larger(low, r + s), wells.repulsions[atom, kind]
    outer = _outer(larger(low, m), larger(high, m), repulsion, wells.attractions[atom, kind])
    a, b = smaller(low, m), smaller(high, m)
    a2, b2 = a * a, b * b
    inner = 0.5 * (b2 - a2), (b2 * b - a2 * a) * (1.0 / 3.0), 0.25 * (b2 * b2 - a2 * a2)
    return axpy(-wells.depths[atom, kind], inner, outer)


@kernel
def displace_water(
    part: int, sites: Table, all_sums: Table, energies: Table, wells: _Wells
) -> None:
    sums, zero, energy = all_sums[part], zeros(sites), 0.0
    first, last = share(len(wells.starts), part, len(all_sums))
    for atom in range(first, last):
        here, own_energy, gathered = own_vector(sites, atom, POSITION), zero, (zero, zero, zero)
        # Beyond this, oxygen and hydrogen differ only in their coefficients.
        edge = max(wells.starts[atom, 0], wells.starts[atom, 1])
        edge = max(edge, wells.minima[atom, 0], wells.minima[atom, 1])
        repulsion = wells.repulsions[atom, 0] + wells.repulsions[atom, 1]
        attraction = wells.attractions[atom, 0] + wells.attractions[atom, 1]
        for tile in range(len(sites)):
            others, r = other_than(atom, sites, tile), sub(vectors_of(sites, tile, POSITION), here)
            r2, s = where(others, dot(r, r), 1.0), where(others, lanes_of(sites, tile, _SIZE), 0.0)
            inverse_r = inverse_sqrt(r2)
            distance = r2 * inverse_r
            if below(distance - s, edge) & others:
                oxygen = _moments(wells, atom, 0, distance, s)
                moments = add(oxygen, _moments(wells, atom, 1, distance, s))
            else:
                moments = _outer(distance - s, distance + s, repulsion, attraction)
            value, slope = over_ball(moments, r2, inverse_r, s)
            pull = scale(where(others, slope, 0.0), r)
            own_energy, gathered = own_energy + where(others, value, 0.0), add(gathered, pull)
            add_vectors(sums, tile, 0, scale(-1.0, pull))
        energy -= total(own_energy)
        add_own_vector(sums, atom, 0, gathered)
    energies[part] = energy


class WcaDispersion:
    def __init__(self, parameters: WcaParameters, dtype: Any, threads: int) -> None:
        sizes, wells = parameters.overlap * parameters.radii, _wells_of(parameters)
        self._bare = _in_pure_water(wells)
        self._sum = PairSum(
            site_tiles(sizes[None], dtype), len(sizes), threads, displace_water, wells
        )

    def evaluate(self, positions: Array) -> tuple[float, Array]:
        energy, forces = self._sum(positions)
        return self._bare + energy, forces
