"""Spreading multipoles onto the mesh, and reading the potential back, with fifth-order B-splines.

u is a position in grid steps, and J = du/dr. The five weights along z share one vector of eight
lanes, so rows run a little past nz and are folded back afterwards.
"""

import math
from typing import NamedTuple

import numpy as np

from ..simd.jit import WIDTH, inline, kernel
from ..simd.lanes import floor, lane, total
from ..simd.memory import load8, store, zeros
from ..simd.team import share
from .convolution import SPLINE_ORDER, Mesh
from .pair import Multipole
from .sites import DIPOLE, FORCES, GRADIENT, MUTUAL_T, PRODUCT, Mode, S, Sites, multipole_at
from .vectors import (
    Matrix,
    Real,
    Table,
    Vector,
    add,
    axpy,
    contract,
    dot,
    matrix_of,
    put_vector,
    sandwich,
    scale,
    symmetric,
    times,
    transpose,
    twist,
    vector_at,
)

Weights = tuple[Real, Real, Real, Real]  # a spline and its first three derivatives


class Stencils(NamedTuple):
    jacobian: Table  # J[grid axis, space axis]
    polynomials: Table  # (power, 8): the five weights as polynomials of the offset
    corners: Table  # by slot: the first grid point along each axis
    offsets: Table  # by slot: u - floor(u)


@kernel
def find_stencils(part: int, parts: int, points: Table, mesh: Mesh, stencils: Stencils) -> None:
    sizes = len(mesh.x.roots), len(mesh.y.roots), len(mesh.z.roots)
    jacobian = matrix_of(stencils.jacobian)
    first, last = share(len(stencils.corners), part, parts)
    for slot in range(first, last):
        u = times(jacobian, vector_at(points, slot, 0))
        for axis in range(3):
            size = sizes[axis]
            shifted = u[axis] + 0.5 * size  # OpenMM's mesh has its origin at the box's center
            whole = floor(shifted)
            corner = whole - (SPLINE_ORDER - 1)
            corner -= size * floor((corner + 0.5) / size)
            stencils.corners[slot, axis] = max(0, min(int(corner), size - 1))
            stencils.offsets[slot, axis] = shifted - whole


@inline
def _weights(stencils: Stencils, slot: int, axis: int) -> Weights:
    w, table = stencils.offsets[slot, axis], stencils.polynomials
    c1, c2, c3, c4 = load8(table, 8), load8(table, 16), load8(table, 24), load8(table, 32)
    return (
        load8(table, 0) + w * (c1 + w * (c2 + w * (c3 + w * c4))),
        c1 + w * (2.0 * c2 + w * (3.0 * c3 + w * (4.0 * c4))),
        2.0 * c2 + w * (6.0 * c3 + w * (12.0 * c4)),
        6.0 * c3 + w * (24.0 * c4),
    )


@inline
def _wrapped(index: int, size: int) -> int:
    return index if index < size else index - size


@inline
def _dipole(mode: Mode, sites: Sites, slot: int, dipole_set: int) -> Vector:
    if mode.task == PRODUCT:
        return vector_at(sites.induced, slot, S + 4 * dipole_set)
    return vector_at(sites.whole, slot, MUTUAL_T if dipole_set else DIPOLE)


@inline
def _on_mesh(sites: Sites, slot: int, jacobian: Matrix) -> Multipole:
    charge, dipole, quadrupole = multipole_at(sites.whole, slot)
    return Multipole(charge, times(jacobian, dipole), sandwich(jacobian, quadrupole))


@kernel
def spread_multipoles(
    part: int, parts: int, mode: Mode, sites: Sites, stencils: Stencils, mesh: Mesh
) -> None:
    """Each part fills its own slab of x, from whichever sites reach into it."""
    nx, ny, nz = len(mesh.x.roots), len(mesh.y.roots), len(mesh.z.roots)
    jacobian, corners = matrix_of(stencils.jacobian), stencils.corners
    first, last = share(nx, part, parts)
    for n in range(mode.sets):
        grid = mesh.grids[n]
        slab = grid[first:last].reshape(-1)
        for start in range(0, len(slab), WIDTH):
            store(slab, start, zeros(slab))
        for slot in range(len(corners)):
            x0, y0, z0 = corners[slot, 0], corners[slot, 1], corners[slot, 2]
            if not (first - SPLINE_ORDER < x0 < last or x0 + SPLINE_ORDER > first + nx):
                continue
            X, Y = _weights(stencils, slot, 0), _weights(stencils, slot, 1)
            Z = _weights(stencils, slot, 2)
            # zij multiplies the i-th derivative along x and the j-th along y.
            if n or mode.task == PRODUCT:
                d = times(jacobian, _dipole(mode, sites, slot, n))
                z00, z10, z01 = d[2] * Z[1], d[0] * Z[0], d[1] * Z[0]
                z20 = z11 = z02 = 0.0 * z00
            else:
                c, d, Q = _on_mesh(sites, slot, jacobian)
                z00 = c * Z[0] + d[2] * Z[1] + Q[2][2] * Z[2]
                z10, z01 = d[0] * Z[0] + 2.0 * Q[0][2] * Z[1], d[1] * Z[0] + 2.0 * Q[1][2] * Z[1]
                z20, z11, z02 = Q[0][0] * Z[0], 2.0 * Q[0][1] * Z[0], Q[1][1] * Z[0]
            for i in range(SPLINE_ORDER):
                x = _wrapped(x0 + i, nx)
                if not first <= x < last:
                    continue
                y_terms = (
                    lane(X[0], i) * z00 + lane(X[1], i) * z10 + lane(X[2], i) * z20,
                    lane(X[0], i) * z01 + lane(X[1], i) * z11,
                    lane(X[0], i) * z02,
                )
                for j in range(SPLINE_ORDER):
                    index = x, _wrapped(y0 + j, ny), z0
                    value = dot((lane(Y[0], j), lane(Y[1], j), lane(Y[2], j)), y_terms)
                    store(grid, index, load8(grid, index) + value)
        for x in range(first, last):
            for y in range(ny):
                for z in range(SPLINE_ORDER - 1):
                    grid[x, y, z] += grid[x, y, nz + z]


@inline
def _potential(grid: Table, ny: int, stencils: Stencils, slot: int) -> tuple:
    """phi at a site and its first three derivatives by u. Unused ones cost nothing."""
    X, Y, Z = _weights(stencils, slot, 0), _weights(stencils, slot, 1), _weights(stencils, slot, 2)
    x0, y0, z0 = stencils.corners[slot, 0], stencils.corners[slot, 1], stencils.corners[slot, 2]
    zero = 0.0 * Z[0]
    # pij has i derivatives along x and j along y, and is still a vector along z.
    p00 = p01 = p02 = p03 = p10 = p11 = p12 = p20 = p21 = p30 = zero
    for i in range(SPLINE_ORDER):
        x = _wrapped(x0 + i, len(grid))
        q0 = q1 = q2 = q3 = zero
        for j in range(SPLINE_ORDER):
            row = load8(grid, (x, _wrapped(y0 + j, ny), z0))
            q0, q1 = q0 + lane(Y[0], j) * row, q1 + lane(Y[1], j) * row
            q2, q3 = q2 + lane(Y[2], j) * row, q3 + lane(Y[3], j) * row
        a0, a1, a2, a3 = lane(X[0], i), lane(X[1], i), lane(X[2], i), lane(X[3], i)
        p00, p01, p02, p03 = p00 + a0 * q0, p01 + a0 * q1, p02 + a0 * q2, p03 + a0 * q3
        p10, p11, p12 = p10 + a1 * q0, p11 + a1 * q1, p12 + a1 * q2
        p20, p21, p30 = p20 + a2 * q0, p21 + a2 * q1, p30 + a3 * q0
    xx, xy, xz = total(p20 * Z[0]), total(p11 * Z[0]), total(p10 * Z[1])
    yy, yz, zz = total(p02 * Z[0]), total(p01 * Z[1]), total(p00 * Z[2])
    xxx, xxy, xxz = total(p30 * Z[0]), total(p21 * Z[0]), total(p20 * Z[1])
    xyy, xyz, xzz = total(p12 * Z[0]), total(p11 * Z[1]), total(p10 * Z[2])
    yyy, yyz = total(p03 * Z[0]), total(p02 * Z[1])
    yzz, zzz = total(p01 * Z[2]), total(p00 * Z[3])
    return (
        total(p00 * Z[0]),
        (total(p10 * Z[0]), total(p01 * Z[0]), total(p00 * Z[1])),
        symmetric(xx, xy, xz, yy, yz, zz),
        (
            symmetric(xxx, xxy, xxz, xyy, xyz, xzz),
            symmetric(xxy, xyy, xyz, yyy, yyz, yzz),
            symmetric(xxz, xyz, xzz, yyz, yzz, zzz),
        ),
    )


@inline
def _add_to(totals: Table, slot: int, column: int, v: Vector) -> None:
    put_vector(totals, slot, column, add(vector_at(totals, slot, column), v))


@kernel
def gather_potential(
    part: int,
    mode: Mode,
    sites: Sites,
    stencils: Stencils,
    mesh: Mesh,
    ewald: Table,
    totals: Table,
    energies: Table,
) -> None:
    """Add the mesh's share to the totals, less each site's interaction with itself."""
    jacobian, ny, alpha = matrix_of(stencils.jacobian), len(mesh.y.roots), ewald[1]
    to_space = transpose(jacobian)
    own_charge = 2.0 * alpha / math.sqrt(math.pi)
    own_dipole, own_quadrupole = own_charge * alpha**2 * 2 / 3, own_charge * alpha**4 * 8 / 5
    first, last = share(len(totals), part, len(energies))
    energy = 0.0
    for n in range(mode.sets):
        grid = mesh.grids[n]
        for slot in range(first, last):
            dipole = _dipole(mode, sites, slot, n)
            if mode.task != FORCES:
                slope = times(to_space, _potential(grid, ny, stencils, slot)[1])
            elif n:
                _, d1, d2, _ = _potential(grid, ny, stencils, slot)
                slope, gradient = times(to_space, d1), times(d2, times(jacobian, dipole))
                energy -= 0.5 * dot(dipole, axpy(-own_dipole, dipole, slope))
                _add_to(totals, slot, GRADIENT, scale(-1.0, times(to_space, gradient)))
            else:
                phi, d1, d2, d3 = _potential(grid, ny, stencils, slot)
                c, d, Q = _on_mesh(sites, slot, jacobian)
                by_quadrupole = contract(Q, d3[0]), contract(Q, d3[1]), contract(Q, d3[2])
                gradient = axpy(c, d1, add(times(d2, d), by_quadrupole))
                _add_to(totals, slot, GRADIENT, times(to_space, gradient))
                slope, lab = times(to_space, d1), multipole_at(sites.whole, slot).quadrupole
                energy += 0.5 * (
                    np.float64(c) * (phi - own_charge * c)
                    + dot(dipole, axpy(-own_dipole, dipole, slope))
                    + (contract(Q, d2) - own_quadrupole * contract(lab, lab))
                )
                turn = twist(lab, sandwich(to_space, d2))
                for axis in range(3):
                    totals[slot, 4 * axis + 3] += 2.0 * turn[axis]
            _add_to(totals, slot, S + 4 * n, axpy(-own_dipole, dipole, slope))
    energies[part] += energy
