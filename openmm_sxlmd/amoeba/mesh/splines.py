"""Spreading multipoles onto the mesh, and reading the potential back, with fifth-order B-splines.

u is a position in grid steps, and J = du/dr. Sites come in blocks of WIDTH. Whatever needs no mesh
is computed for a whole block at once, with a site in each lane. On the mesh, the five points of one
site along z share a vector of eight lanes, so rows run a little past nz and are folded back.
"""

import math
from typing import NamedTuple

from ...simd.jit import WIDTH, inline, kernel, subroutine
from ...simd.lanes import floor, total, where
from ...simd.memory import (
    gather,
    load,
    load8,
    rows_between,
    rows_from,
    scatter_add,
    store,
    with_columns,
    zeros,
)
from ...simd.team import share
from ..multipoles.sites import (
    GRADIENT,
    SUM_COLUMNS,
    S,
    T,
    gather_multipoles,
    gather_vectors,
    joined,
)
from ..neighbors.search import first_lanes
from ..vectors import (
    Matrix,
    Real,
    Table,
    Vector,
    add,
    axpy,
    contract,
    dot,
    matrix_of,
    sandwich,
    scale,
    symmetric,
    times,
    transpose,
    twist,
    vector_at,
)
from .convolution import SPLINE_ORDER, Mesh

DERIVATIVES = 4  # a spline and its first three
X, Y, Z = range(3)
# A block's vectors: the weights by axis, derivative and point, and then ten moments.
_MOMENTS = 3 * DERIVATIVES * SPLINE_ORDER
BLOCK_SIZE = (_MOMENTS + 10) * WIDTH
# A site's pencil Pij is the potential along z, with i derivatives along x and j along y.
P00, P10, P01, P20, P11, P02, P30, P21, P12, P03, PENCIL_COLUMNS = range(0, 88, 8)


class Stencils(NamedTuple):
    jacobian: Table  # J[grid axis, space axis]
    polynomials: Table  # (derivative, power, 8): the five weights as polynomials of the offset
    corners: Table  # (axis, slot): the first grid point
    offsets: Table  # (axis, slot): u - floor(u)
    blocks: Table  # by part
    pencils: Table  # (part, lane, PENCIL_COLUMNS)


class Source(NamedTuple):
    """What lies on a mesh: the dipoles in one quad of a table of `Sites`, or all of `whole`."""

    table: Table
    column: int
    sites: int  # how many


@kernel
def find_stencils(part: int, parts: int, points: Table, mesh: Mesh, stencils: Stencils) -> None:
    sizes = len(mesh.x.roots), len(mesh.y.roots), len(mesh.z.roots)
    first, last = share(len(points) - WIDTH, part, parts)
    for axis in range(3):
        size, row = sizes[axis], vector_at(stencils.jacobian, axis, 0)
        for slot in range(first, last):
            # OpenMM's mesh has its origin at the box's center.
            u = dot(row, vector_at(points, slot, 0)) + 0.5 * size
            whole = floor(u)
            corner = whole - (SPLINE_ORDER - 1)
            corner -= size * floor((corner + 0.5) / size)
            stencils.corners[axis, slot] = max(0, min(int(corner), size - 1))
            stencils.offsets[axis, slot] = u - whole


@inline
def _place(axis: int, derivative: int, point: int) -> int:
    return ((axis * DERIVATIVES + derivative) * SPLINE_ORDER + point) * WIDTH


@subroutine
def _weigh(c: Table, offsets: Table, first: int, axes: int, highest: int, block: Table) -> None:
    """The weights of the block that starts at slot `first`, up to their `highest` derivative."""
    for axis in range(axes):
        w = load(offsets, (axis, first))
        for n in range(highest + 1):
            for j in range(SPLINE_ORDER):
                upper = c[n, 2, j] + w * (c[n, 3, j] + w * c[n, 4, j])
                store(block, _place(axis, n, j), c[n, 0, j] + w * (c[n, 1, j] + w * upper))


@inline
def _weights(block: Table, lane: int, axis: int, point: int) -> tuple[Real, Real, Real, Real]:
    """One site's weight at one point, and its derivatives. Unused ones cost nothing."""
    at, step = _place(axis, 0, point) + lane, _place(0, 1, 0)
    return block[at], block[at + step], block[at + 2 * step], block[at + 3 * step]


@inline
def _five_weights(c: Table, w: Real) -> Vector:
    """One site's five weights as a vector, and their first two derivatives."""
    c1, c2, c3, c4 = load8(c, 8), load8(c, 16), load8(c, 24), load8(c, 32)
    return (
        load8(c, 0) + w * (c1 + w * (c2 + w * (c3 + w * c4))),
        c1 + w * (2.0 * c2 + w * (3.0 * c3 + w * (4.0 * c4))),
        2.0 * c2 + w * (6.0 * c3 + w * (12.0 * c4)),
    )


@inline
def _wrapped(index: int, size: int) -> int:
    return index if index < size else index - size


@inline
def _keep(block: Table, moment: int, v: Vector) -> None:
    store(block, (_MOMENTS + moment) * WIDTH, v[0])
    store(block, (_MOMENTS + moment + 1) * WIDTH, v[1])
    store(block, (_MOMENTS + moment + 2) * WIDTH, v[2])


@inline
def _kept(block: Table, moment: int, lane: int) -> Vector:
    at = (_MOMENTS + moment) * WIDTH + lane
    return block[at], block[at + WIDTH], block[at + 2 * WIDTH]


@inline
def _spread(part: int, source: Source, stencils: Stencils, mesh: Mesh, whole: bool) -> None:
    """Each part fills its own slab of x, from whichever sites reach into it."""
    nx, ny, nz = len(mesh.x.roots), len(mesh.y.roots), len(mesh.z.roots)
    jacobian, corners, grid = matrix_of(stencils.jacobian), stencils.corners, mesh.grids[mesh.layer]
    block, polynomials = stencils.blocks[part], stencils.polynomials.reshape(-1)
    first, last = share(nx, part, len(stencils.blocks))
    slab = grid[first:last].reshape(-1)
    for start in range(0, len(slab), WIDTH):
        store(slab, start, zeros(slab))
    for start in range(0, source.sites, WIDTH):
        ready = False
        for lane in range(min(WIDTH, source.sites - start)):
            x0 = corners[X, start + lane]
            if not (first - SPLINE_ORDER < x0 < last or x0 + SPLINE_ORDER > first + nx):
                continue
            if not ready:
                ready, rows = True, rows_from(start)
                _weigh(stencils.polynomials, stencils.offsets, start, 2, 2 if whole else 1, block)
                _keep(block, 0, times(jacobian, gather_vectors(source.table, rows, source.column)))
                if whole:
                    charge, _, lab = gather_multipoles(source.table, rows)[1]
                    Q = sandwich(jacobian, lab)
                    _keep(block, 3, (Q[0][0], Q[1][1], Q[2][2]))
                    _keep(block, 6, scale(2.0, (Q[0][1], Q[0][2], Q[1][2])))
                    store(block, (_MOMENTS + 9) * WIDTH, charge)
            y0, z0 = corners[Y, start + lane], corners[Z, start + lane]
            w, d = (
                _five_weights(polynomials, stencils.offsets[Z, start + lane]),
                _kept(block, 0, lane),
            )
            # zij multiplies the i-th derivative along x and the j-th along y.
            z00, z10, z01 = d[2] * w[1], d[0] * w[0], d[1] * w[0]
            (xx, yy, zz), (xy, xz, yz) = _kept(block, 3, lane), _kept(block, 6, lane)
            z20, z11, z02 = xx * w[0], xy * w[0], yy * w[0]
            if whole:
                z00 += block[(_MOMENTS + 9) * WIDTH + lane] * w[0] + zz * w[2]
                z10, z01 = z10 + xz * w[1], z01 + yz * w[1]
            for i in range(SPLINE_ORDER):
                x = _wrapped(x0 + i, nx)
                if not first <= x < last:
                    continue
                a = _weights(block, lane, X, i)
                by_y0, by_y1, by_y2 = a[0] * z00 + a[1] * z10, a[0] * z01, a[0] * z02
                if whole:
                    by_y0, by_y1 = by_y0 + a[2] * z20, by_y1 + a[1] * z11
                for j in range(SPLINE_ORDER):
                    b, index = _weights(block, lane, Y, j), (x, _wrapped(y0 + j, ny), z0)
                    value = load8(grid, index) + b[0] * by_y0 + b[1] * by_y1
                    store(grid, index, value + b[2] * by_y2 if whole else value)
    for x in range(first, last):
        for y in range(ny):
            for z in range(SPLINE_ORDER - 1):
                grid[x, y, z] += grid[x, y, nz + z]


@kernel
def spread_multipoles(part: int, source: Source, stencils: Stencils, mesh: Mesh) -> None:
    _spread(part, source, stencils, mesh, True)


@kernel
def spread_dipoles(part: int, source: Source, stencils: Stencils, mesh: Mesh) -> None:
    _spread(part, source, stencils, mesh, False)


@inline
def _read_pencils(
    part: int, stencils: Stencils, mesh: Mesh, start: int, stop: int, highest: int
) -> tuple[Table, Table]:
    """The pencils and weights of a block, for derivatives up to the `highest`."""
    block, pencils = stencils.blocks[part], with_columns(stencils.pencils[part], PENCIL_COLUMNS)
    grid, corners, ny = mesh.grids[mesh.layer], stencils.corners, len(mesh.y.roots)
    _weigh(stencils.polynomials, stencils.offsets, start, 3, highest, block)
    for lane in range(min(WIDTH, stop - start)):
        x0, y0, z0 = corners[X, start + lane], corners[Y, start + lane], corners[Z, start + lane]
        zero = 0.0 * load8(block, 0)
        p00 = p01 = p02 = p03 = p10 = p11 = p12 = p20 = p21 = p30 = zero
        for i in range(SPLINE_ORDER):
            x = _wrapped(x0 + i, len(grid))
            q0 = q1 = q2 = q3 = zero
            for j in range(SPLINE_ORDER):
                row, b = load8(grid, (x, _wrapped(y0 + j, ny), z0)), _weights(block, lane, Y, j)
                q0, q1, q2, q3 = q0 + b[0] * row, q1 + b[1] * row, q2 + b[2] * row, q3 + b[3] * row
            a0, a1, a2, a3 = _weights(block, lane, X, i)
            p00, p01, p02, p03 = p00 + a0 * q0, p01 + a0 * q1, p02 + a0 * q2, p03 + a0 * q3
            p10, p11, p12 = p10 + a1 * q0, p11 + a1 * q1, p12 + a1 * q2
            p20, p21, p30 = p20 + a2 * q0, p21 + a2 * q1, p30 + a3 * q0
        store(pencils, (lane, P00), p00)
        store(pencils, (lane, P10), p10)
        store(pencils, (lane, P01), p01)
        if highest > 1:
            store(pencils, (lane, P20), p20)
            store(pencils, (lane, P11), p11)
            store(pencils, (lane, P02), p02)
        if highest > 2:
            store(pencils, (lane, P30), p30)
            store(pencils, (lane, P21), p21)
            store(pencils, (lane, P12), p12)
            store(pencils, (lane, P03), p03)
    return pencils, block


@subroutine
def _down(pencils: Table, block: Table, pencil: int, derivative: int) -> Real:
    """A pencil's value at each site of the block, or a derivative of it along z."""
    rows, at = rows_from(0), _place(Z, derivative, 0)
    a, b, c, d = gather(with_columns(pencils, PENCIL_COLUMNS), rows, pencil)
    e = gather(with_columns(pencils, PENCIL_COLUMNS), rows, pencil + 4)[0]
    lower = a * load(block, at) + b * load(block, at + WIDTH) + c * load(block, at + 2 * WIDTH)
    return lower + d * load(block, at + 3 * WIDTH) + e * load(block, at + 4 * WIDTH)


@inline
def _slope(p: Table, w: Table, along_z: int) -> Vector:
    """The gradient by u of the potential, or of one of its derivatives along z."""
    return _down(p, w, P10, along_z), _down(p, w, P01, along_z), _down(p, w, P00, along_z + 1)


@inline
def _curvature(p: Table, w: Table, along_z: int) -> Matrix:
    xz, yz, zz = _slope(p, w, along_z + 1)
    xx, xy, yy = _down(p, w, P20, along_z), _down(p, w, P11, along_z), _down(p, w, P02, along_z)
    return symmetric(xx, xy, xz, yy, yz, zz)


@inline
def _self_factors(alpha: float) -> Vector:
    """Times a site's squared charge, dipole and quadrupole: twice its energy with itself."""
    charge = 2.0 * alpha / math.sqrt(math.pi)
    return charge, charge * alpha**2 * 2 / 3, charge * alpha**4 * 8 / 5


@kernel
def gather_fields(
    part: int, source: Source, stencils: Stencils, mesh: Mesh, ewald: Table, totals: Table, to: int
) -> None:
    """Add the potential's gradient to the quad `to` of the totals, less each dipole's own."""
    to_space, own = transpose(matrix_of(stencils.jacobian)), _self_factors(ewald[1])
    first, last = share(source.sites, part, len(stencils.blocks))
    for start in range(first, last, WIDTH):
        p, w = _read_pencils(part, stencils, mesh, start, last, 1)
        rows = rows_between(start, last, source.sites)
        dipole = gather_vectors(source.table, rows, source.column)
        field = axpy(-own[1], dipole, times(to_space, _slope(p, w, 0)))
        scatter_add(with_columns(totals, SUM_COLUMNS), rows, to, joined(field, zeros(totals)))


@kernel
def gather_t_forces(
    part: int,
    source: Source,
    stencils: Stencils,
    mesh: Mesh,
    ewald: Table,
    totals: Table,
    energies: Table,
) -> None:
    """The mesh's share of the second set of dipoles, whose energy has the opposite sign."""
    jacobian, own, zero = matrix_of(stencils.jacobian), _self_factors(ewald[1]), zeros(totals)
    first, last = share(source.sites, part, len(stencils.blocks))
    to_space, totals = transpose(jacobian), with_columns(totals, SUM_COLUMNS)
    for start in range(first, last, WIDTH):
        p, w = _read_pencils(part, stencils, mesh, start, last, 2)
        rows = rows_between(start, last, source.sites)
        dipole = gather_vectors(source.table, rows, source.column)
        field = axpy(-own[1], dipole, times(to_space, _slope(p, w, 0)))
        gradient = times(to_space, times(_curvature(p, w, 0), times(jacobian, dipole)))
        energies[part] -= 0.5 * total(where(first_lanes(last - start), dot(dipole, field), 0.0))
        scatter_add(totals, rows, GRADIENT, joined(scale(-1.0, gradient), zero))
        scatter_add(totals, rows, T, joined(field, zero))


@kernel
def gather_forces(
    part: int,
    source: Source,
    stencils: Stencils,
    mesh: Mesh,
    ewald: Table,
    totals: Table,
    energies: Table,
) -> None:
    """The mesh's share of the whole multipoles, less each site's interaction with itself."""
    jacobian, own, zero = matrix_of(stencils.jacobian), _self_factors(ewald[1]), zeros(totals)
    first, last = share(source.sites, part, len(stencils.blocks))
    to_space, totals = transpose(jacobian), with_columns(totals, SUM_COLUMNS)
    for start in range(first, last, WIDTH):
        p, w = _read_pencils(part, stencils, mesh, start, last, 3)
        rows = rows_between(start, last, source.sites)
        charge, dipole, lab = gather_multipoles(source.table, rows)[1]
        d1, d2, by_z = _slope(p, w, 0), _curvature(p, w, 0), _curvature(p, w, 1)
        xxy, xyy, Q = _down(p, w, P21, 0), _down(p, w, P12, 0), sandwich(jacobian, lab)
        by_x = symmetric(_down(p, w, P30, 0), xxy, by_z[0][0], xyy, by_z[0][1], by_z[0][2])
        by_y = symmetric(xxy, xyy, by_z[1][0], _down(p, w, P03, 0), by_z[1][1], by_z[1][2])
        by_quadrupole = contract(Q, by_x), contract(Q, by_y), contract(Q, by_z)
        gradient = axpy(charge, d1, add(times(d2, times(jacobian, dipole)), by_quadrupole))
        field = axpy(-own[1], dipole, times(to_space, d1))
        twice = charge * (_down(p, w, P00, 0) - own[0] * charge) + dot(dipole, field)
        twice += contract(Q, d2) - own[2] * contract(lab, lab)
        energies[part] += 0.5 * total(where(first_lanes(last - start), twice, 0.0))
        turn = scale(2.0, twist(lab, sandwich(to_space, d2)))
        scatter_add(totals, rows, GRADIENT, joined(times(to_space, gradient), turn[0]))
        scatter_add(totals, rows, S, joined(field, turn[1]))
        scatter_add(totals, rows, T, (zero, zero, zero, turn[2]))
