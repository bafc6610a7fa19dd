"""Virtual sites: placing them, and handing their forces on to the atoms that they follow.

Three weighted sums of its atoms' positions give a site an origin o and two arms a and b. With p its
own three numbers and M its matrix, the site is at

    AFFINE        M o + p
    OUT_OF_PLANE  o + p_0 a x b
    LOCAL         o + p_0 x + p_1 y + p_2 z, for unit axes with x along a, and z along a x b
"""

import math
from collections.abc import Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from ...simd.jit import inline, kernel
from ..vectors import (
    Matrix,
    Table,
    Vector,
    add,
    axpy,
    cross,
    dot,
    matrix_of,
    put_vector,
    scale,
    times,
    transpose,
    vector_at,
)

AFFINE, OUT_OF_PLANE, LOCAL = range(3)


class VirtualSite(NamedTuple):
    index: int  # type: ignore[assignment]
    kind: int
    atoms: tuple[int, ...]
    weights: Table  # (atom, 3): in o, a and b
    numbers: Table
    matrix: Table
    fractional: bool = False  # whether M and p act on the coordinates in the box's vectors


class SiteTables(NamedTuple):
    """A part's sites are starts[part] onward, and a site's atoms firsts[n] onward."""

    starts: Table
    firsts: Table
    indices: Table
    kinds: Table
    atoms: Table
    weights: Table
    numbers: Table
    matrices: Table


class VirtualSites:
    """No site may be parted from its atoms by one of the `bounds`."""

    def __init__(self, sites: Sequence[VirtualSite], bounds: Table) -> None:
        by_index = {site.index: site for site in sites}
        # A site may follow other sites, which are then placed first.
        order = TopologicalSorter({site.index: site.atoms for site in sites}).static_order()
        sites = [by_index[index] for index in order if index in by_index]
        owners = np.searchsorted(bounds, [site.index for site in sites], side="right") - 1
        sites = [sites[n] for n in np.argsort(owners, kind="stable")]
        self._fractional = [(n, site) for n, site in enumerate(sites) if site.fractional]
        self.tables = SiteTables(
            np.searchsorted(np.sort(owners), np.arange(len(bounds))),
            np.cumsum([0, *(len(site.atoms) for site in sites)]),
            np.array([site.index for site in sites]),
            np.array([site.kind for site in sites]),
            np.concatenate([site.atoms for site in sites]),
            np.ascontiguousarray(np.concatenate([site.weights for site in sites]), float),
            np.array([site.numbers for site in sites], float),
            np.array([site.matrix for site in sites], float),
        )

    def set_box(self, box: Table) -> None:
        for n, site in self._fractional:
            self.tables.matrices[n] = box.T @ site.matrix @ np.linalg.inv(box.T)
            self.tables.numbers[n] = site.numbers @ box


@inline
def _origin_and_arms(sites: SiteTables, n: int, positions: Table) -> Matrix:
    o = a = b = (0.0, 0.0, 0.0)
    for entry in range(sites.firsts[n], sites.firsts[n + 1]):
        r, w = vector_at(positions, sites.atoms[entry], 0), vector_at(sites.weights, entry, 0)
        o, a, b = axpy(w[0], r, o), axpy(w[1], r, a), axpy(w[2], r, b)
    return o, a, b


@inline
def _over(top: float, bottom: float) -> float:
    """As in OpenMM, an axis that the atoms leave undefined is zero."""
    return top / bottom if bottom != 0.0 else 0.0


@inline
def _direction(a: Vector) -> Vector:
    return scale(_over(1.0, math.sqrt(dot(a, a))), a)


@inline
def _axes(a: Vector, b: Vector) -> Matrix:
    x, z = _direction(a), _direction(cross(a, b))
    return x, cross(z, x), z


@kernel
def place_virtual_sites(part: int, sites: SiteTables, positions: Table) -> None:
    for n in range(sites.starts[part], sites.starts[part + 1]):
        (o, a, b), p = _origin_and_arms(sites, n, positions), vector_at(sites.numbers, n, 0)
        if sites.kinds[n] == AFFINE:
            place = add(times(matrix_of(sites.matrices[n]), o), p)
        elif sites.kinds[n] == OUT_OF_PLANE:
            place = axpy(p[0], cross(a, b), o)
        else:
            place = add(o, times(transpose(_axes(a, b)), p))
        put_vector(positions, sites.indices[n], 0, place)


@kernel
def hand_on_forces(part: int, sites: SiteTables, positions: Table, forces: Table) -> None:
    """By the chain rule through o, a and b. It serves gradients as well."""
    for n in range(sites.starts[part + 1] - 1, sites.starts[part] - 1, -1):
        (_, a, b), p = _origin_and_arms(sites, n, positions), vector_at(sites.numbers, n, 0)
        on_o = force = vector_at(forces, sites.indices[n], 0)
        if sites.kinds[n] == AFFINE:
            on_o = times(transpose(matrix_of(sites.matrices[n])), force)
            on_a = on_b = (0.0, 0.0, 0.0)
        elif sites.kinds[n] == OUT_OF_PLANE:
            on_a, on_b = scale(p[0], cross(b, force)), scale(p[0], cross(force, a))
        else:
            x, y, z = axes = _axes(a, b)
            torque = cross(times(transpose(axes), p), force)
            # The torque about x, in a form that is exactly zero for a site on that axis.
            twist = p[1] * dot(z, force) - p[2] * dot(y, force)
            on_b = scale(_over(twist, dot(b, y)), z)
            on_a = scale(_over(1.0, dot(a, x)), axpy(-dot(b, x), on_b, cross(torque, x)))
        for entry in range(sites.firsts[n], sites.firsts[n + 1]):
            atom = sites.atoms[entry]
            share = times(transpose((on_o, on_a, on_b)), vector_at(sites.weights, entry, 0))
            put_vector(forces, atom, 0, add(vector_at(forces, atom, 0), share))
