"""Reading the potential and its derivatives from the mesh, a block of sites at a time.

A site's *pencil* Pij is the potential at its five points along z, with i derivatives along x and j
along y. Each site's pencils are summed apart, and then weighed along z for the whole block at once.
"""

import math

from ...simd.jit import WIDTH, inline, kernel, subroutine
from ...simd.lanes import total, where
from ...simd.memory import (
    flattened,
    gather8,
    load,
    load8,
    prefetch,
    rows_from,
    scatter_add,
    store,
    with_columns,
    zeros,
)
from ...simd.team import share_vectors
from ..multipoles.sites import BY_S, BY_T, FORCE_COLUMNS, gather_multipoles, gather_vectors
from ..neighbors.search import first_lanes
from ..scratch import store_three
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
    quad,
    sandwich,
    scale,
    symmetric,
    times,
    transpose,
    twist,
)
from .convolution import SPLINE_ORDER, Mesh
from .splines import (
    DERIVATIVES,
    FREE,
    IN_GRID,
    OFFSETS,
    Source,
    Stencils,
    X,
    Z,
    weigh,
    weight_row,
    weights_along_y,
    weights_at,
)

P00, P10, P01, P20, P11, P02, P30, P21, P12, P03 = range(10)
PENCIL_COLUMNS = 80  # eight for each
_AHEAD, _IN_CACHE = 32, 100_000  # the slots by which fetching leads, on a grid of more points


@subroutine
def _weigh_pencils(pencils: Table, highest: int, block: Table) -> None:
    """Leave in the block what `_potential` reads."""
    pencils, block = with_columns(pencils, PENCIL_COLUMNS), with_columns(block, WIDTH)
    for order in range(highest + 1):
        for pencil in range(order * (order + 1) // 2, (order + 1) * (order + 2) // 2):
            points = gather8(pencils, rows_from(0), 8 * pencil)[:SPLINE_ORDER]
            for along_z in range(highest + 1 - order):
                value = zeros(block)
                for k in range(SPLINE_ORDER):
                    value += points[k] * load(block, (weight_row(Z, along_z, k), 0))
                store(block, (FREE + DERIVATIVES * pencil + along_z, 0), value)


@inline
def read_block(part: int, stencils: Stencils, mesh: Mesh, start: int, highest: int) -> None:
    """Fill the part's block with the potential's derivatives at WIDTH slots from `start` on."""
    block, grid = with_columns(stencils.blocks[part], WIDTH), flattened(mesh.grid)
    pencils = with_columns(mesh.pencils[part], PENCIL_COLUMNS)
    _, breadth, length = mesh.grid.shape
    offsets = gather_vectors(with_columns(stencils.offsets, 4), rows_from(start), 0)
    store_three(block, OFFSETS, 0, offsets)
    weigh(stencils.polynomials, 3, highest, block)
    for ahead in range(start + _AHEAD, min(start + _AHEAD + WIDTH, len(stencils.corners[0])), 4):
        for i in range(SPLINE_ORDER if grid.size > _IN_CACHE else 0):
            for j in range(SPLINE_ORDER):
                prefetch(grid, stencils.corners[IN_GRID, ahead] + (i * breadth + j) * length + 4)
    for lane in range(WIDTH):
        corner, zero = stencils.corners[IN_GRID, start + lane], 0.0 * load8(pencils, (0, 0))
        p00 = p01 = p02 = p03 = p10 = p11 = p12 = p20 = p21 = p30 = zero
        along_y = weights_along_y(block, lane, zero)
        for i in range(SPLINE_ORDER):
            q0 = q1 = q2 = q3 = zero
            for j in range(SPLINE_ORDER):
                row, b = load8(grid, corner + (i * breadth + j) * length), along_y[j]
                q0, q1, q2, q3 = q0 + b[0] * row, q1 + b[1] * row, q2 + b[2] * row, q3 + b[3] * row
            a0, a1, a2, a3 = weights_at(block, lane, X, i, zero)
            p00, p01, p02, p03 = p00 + a0 * q0, p01 + a0 * q1, p02 + a0 * q2, p03 + a0 * q3
            p10, p11, p12 = p10 + a1 * q0, p11 + a1 * q1, p12 + a1 * q2
            p20, p21, p30 = p20 + a2 * q0, p21 + a2 * q1, p30 + a3 * q0
        found = p00, p10, p01, p20, p11, p02, p30, p21, p12, p03
        for pencil in range((highest + 1) * (highest + 2) // 2):
            store(pencils, (lane, 8 * pencil), found[pencil])
    _weigh_pencils(pencils, highest, block)


@inline
def _potential(block: Table, pencil: int, along_z: int) -> Real:
    """A pencil's value at each site of the block, or a derivative of it along z."""
    return load(with_columns(block, WIDTH), (FREE + DERIVATIVES * pencil + along_z, 0))


@inline
def _slope(block: Table, along_z: int) -> Vector:
    """The gradient by u of the potential, or of one of its derivatives along z."""
    x, y = _potential(block, P10, along_z), _potential(block, P01, along_z)
    return x, y, _potential(block, P00, along_z + 1)


@inline
def curvature(block: Table, along_z: int) -> Matrix:
    (xz, yz, zz), xy = _slope(block, along_z + 1), _potential(block, P11, along_z)
    xx, yy = _potential(block, P20, along_z), _potential(block, P02, along_z)
    return symmetric(xx, xy, xz, yy, yz, zz)


@inline
def _self_factors(alpha: float) -> Vector:
    """Times a site's squared charge, dipole and quadrupole: twice its energy with itself."""
    charge = 2.0 * alpha / math.sqrt(math.pi)
    return charge, charge * alpha**2 * 2 / 3, charge * alpha**4 * 8 / 5


@kernel
def gather_fields(
    part: int,
    parts: int,
    source: Source,
    stencils: Stencils,
    mesh: Mesh,
    alpha: Table,
    totals: Table,
    to: int,
) -> None:
    """Add the potential's gradient to the quad `to` of the totals, less each dipole's own."""
    to_space, own = transpose(matrix_of(stencils.jacobian)), _self_factors(alpha[0])
    first, last = share_vectors(source.sites, part, parts)
    for start in range(first, last, WIDTH):
        read_block(part, stencils, mesh, start, 1)
        block, rows = stencils.blocks[part], rows_from(start)
        dipole = gather_vectors(source.table, rows, source.column)
        field = axpy(-own[1], dipole, times(to_space, _slope(block, 0)))
        scatter_add(totals, rows, to, quad(field))


@kernel
def gather_t_forces(
    part: int,
    parts: int,
    source: Source,
    stencils: Stencils,
    mesh: Mesh,
    alpha: Table,
    totals: Table,
    energies: Table,
) -> None:
    """The mesh's share of the second set of dipoles, whose energy has the opposite sign."""
    jacobian, own = matrix_of(stencils.jacobian), _self_factors(alpha[0])
    first, last = share_vectors(source.sites, part, parts)
    to_space, totals, energy = transpose(jacobian), with_columns(totals, FORCE_COLUMNS), 0.0
    for start in range(first, last, WIDTH):
        read_block(part, stencils, mesh, start, 2)
        block, rows = stencils.blocks[part], rows_from(start)
        dipole = gather_vectors(source.table, rows, source.column)
        field = axpy(-own[1], dipole, times(to_space, _slope(block, 0)))
        gradient = times(to_space, times(curvature(block, 0), times(jacobian, dipole)))
        energy -= 0.5 * total(where(first_lanes(last - start), dot(dipole, field), 0.0))
        scatter_add(totals, rows, BY_T, quad(field) + quad(scale(-1.0, gradient)))
    energies[part] += energy


@kernel
def gather_forces(
    part: int,
    parts: int,
    source: Source,
    stencils: Stencils,
    mesh: Mesh,
    alpha: Table,
    totals: Table,
    energies: Table,
) -> None:
    """The mesh's share of the whole multipoles, less each site's interaction with itself."""
    jacobian, own, zero = matrix_of(stencils.jacobian), _self_factors(alpha[0]), zeros(totals)
    first, last = share_vectors(source.sites, part, parts)
    to_space, totals, energy = transpose(jacobian), with_columns(totals, FORCE_COLUMNS), 0.0
    for start in range(first, last, WIDTH):
        read_block(part, stencils, mesh, start, 3)
        block, rows = stencils.blocks[part], rows_from(start)
        charge, dipole, lab = gather_multipoles(source.table, rows)
        d1, d2, by_z = _slope(block, 0), curvature(block, 0), curvature(block, 1)
        xxx, xxy = _potential(block, P30, 0), _potential(block, P21, 0)
        xyy, yyy = _potential(block, P12, 0), _potential(block, P03, 0)
        by_x = symmetric(xxx, xxy, by_z[0][0], xyy, by_z[0][1], by_z[0][2])
        by_y = symmetric(xxy, xyy, by_z[1][0], yyy, by_z[1][1], by_z[1][2])
        Q = sandwich(jacobian, lab)
        by_quadrupole = contract(Q, by_x), contract(Q, by_y), contract(Q, by_z)
        gradient = axpy(charge, d1, add(times(d2, times(jacobian, dipole)), by_quadrupole))
        field = axpy(-own[1], dipole, times(to_space, d1))
        twice = charge * (_potential(block, P00, 0) - own[0] * charge) + dot(dipole, field)
        twice += contract(Q, d2) - own[2] * contract(lab, lab)
        energy += 0.5 * total(where(first_lanes(last - start), twice, 0.0))
        turn = scale(2.0, twist(lab, sandwich(to_space, d2)))
        forces = quad(times(to_space, gradient)) + quad(turn)
        scatter_add(totals, rows, BY_S, quad(field) + quad((zero, zero, zero)) + forces)
    energies[part] += energy
