"""The fifth-order B-splines that tie each site to 5 x 5 x 5 points of the mesh.

u is a position in grid steps, and J = du/dr. Sites come in blocks of WIDTH. Whatever needs no mesh
is computed for a whole block at once, with a site in each lane. On the mesh, the five points of one
site along z share a vector of eight lanes.
"""

from typing import NamedTuple

from ...simd.jit import WIDTH, inline, kernel, subroutine
from ...simd.lanes import below, convert, floor, integers, splat, where
from ...simd.memory import gather, load, rows_from, scatter, store, with_columns
from ...simd.team import share_vectors
from ..vectors import Real, Table, Vector, dot, quad, vector_at
from .convolution import HALO, SPLINE_ORDER, Mesh

DERIVATIVES = 4  # a spline and its first three
X, Y, Z = range(3)
PATCH, IN_PATCH, IN_GRID = range(3)
# A block's rows: the weights by axis, derivative and point, the offsets, and a kernel's own.
OFFSETS = 3 * DERIVATIVES * SPLINE_ORDER
FREE = OFFSETS + 3
BLOCK_ROWS = FREE + 40


class Stencils(NamedTuple):
    jacobian: Table  # J[grid axis, space axis]
    polynomials: Table  # (derivative, power, 8): the five weights as polynomials of the offset
    # Of each slot's first point: its PATCH, and its flat index IN_PATCH and IN_GRID.
    corners: Table
    offsets: Table  # by slot: u - floor(u)
    blocks: Table  # by part: scratch, with a site in each column


class Source(NamedTuple):
    """What lies on a mesh: the dipoles in one quad of a table of `Sites`, or all of `whole`."""

    table: Table
    column: int
    sites: int  # how many


@inline
def _corner(site: Vector, stencils: Stencils, axis: int, size: int) -> tuple[Real, Real]:
    """The first point along an axis, and the offset. OpenMM's mesh starts at the box's center."""
    u = dot(site, vector_at(stencils.jacobian, axis, 0)) + 0.5 * size
    corner = floor(u) - HALO
    corner -= size * floor((corner + 0.5) * (1.0 / size))
    corner = where(below(-0.5, corner) & below(corner, size), corner, 0.0)
    return corner, convert(u - floor(u), stencils.offsets)


@kernel
def find_stencils(part: int, parts: int, points: Table, mesh: Mesh, stencils: Stencils) -> None:
    first, last = share_vectors(len(points) - WIDTH, part, parts)
    _, patches_y, depth, breadth, length = mesh.patches.shape
    corners, double = stencils.corners, stencils.jacobian
    for start in range(first, last, WIDTH):
        a, b, c, _ = gather(with_columns(points, 4), rows_from(start), 0)
        site = convert(a, double), convert(b, double), convert(c, double)
        x, off_x = _corner(site, stencils, X, len(mesh.x.roots))
        y, off_y = _corner(site, stencils, Y, len(mesh.y.roots))
        z, off_z = _corner(site, stencils, Z, len(mesh.z.roots))
        scatter(with_columns(stencils.offsets, 4), rows_from(start), 0, quad((off_x, off_y, off_z)))
        p = floor((x + 0.5) * (1.0 / (depth - HALO)))
        q = floor((y + 0.5) * (1.0 / (breadth - HALO)))
        row = (x - p * (depth - HALO)) * breadth + (y - q * (breadth - HALO))
        store(corners, (PATCH, start), integers(p * patches_y + q))
        store(corners, (IN_PATCH, start), integers(row * length + z))
        store(corners, (IN_GRID, start), integers((x * mesh.grid.shape[1] + y) * length + z))


@inline
def weight_row(axis: int, derivative: int, point: int) -> int:
    return (axis * DERIVATIVES + derivative) * SPLINE_ORDER + point


@subroutine
def weigh(c: Table, axes: int, highest: int, block: Table) -> None:
    """From a block's offsets, its weights up to their `highest` derivative."""
    block = with_columns(block, WIDTH)
    for axis in range(axes):
        w = load(block, (OFFSETS + axis, 0))
        for n in range(highest + 1):
            for j in range(SPLINE_ORDER):
                upper = c[n, 2, j] + w * (c[n, 3, j] + w * c[n, 4, j])
                weight = c[n, 0, j] + w * (c[n, 1, j] + w * upper)
                store(block, (weight_row(axis, n, j), 0), weight)


@inline
def weights_at(block: Table, lane: int, axis: int, point: int, like: Real) -> tuple:
    """One site's weight at one point, and its derivatives. Unused ones cost nothing."""
    return (
        splat(block[weight_row(axis, 0, point), lane], like),
        splat(block[weight_row(axis, 1, point), lane], like),
        splat(block[weight_row(axis, 2, point), lane], like),
        splat(block[weight_row(axis, 3, point), lane], like),
    )


@inline
def weights_along_y(block: Table, lane: int, like: Real) -> tuple:
    return (
        weights_at(block, lane, Y, 0, like),
        weights_at(block, lane, Y, 1, like),
        weights_at(block, lane, Y, 2, like),
        weights_at(block, lane, Y, 3, like),
        weights_at(block, lane, Y, 4, like),
    )
