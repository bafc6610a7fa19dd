"""Spreading multipoles onto the mesh. A part fills one patch, from the sites that start in it."""

from ...simd.jit import WIDTH, inline, kernel
from ...simd.lanes import below
from ...simd.memory import (
    count_from,
    flattened,
    load,
    load4,
    load8,
    rows_at,
    store,
    with_columns,
    zeros,
)
from ...simd.packing import append
from ..multipoles.sites import gather_multipoles, gather_vectors
from ..neighbors.search import first_lanes
from ..scratch import store_three
from ..vectors import Real, Table, Vector, matrix_of, sandwich, scale, times
from .convolution import SPLINE_ORDER, Mesh
from .splines import (
    FREE,
    IN_PATCH,
    OFFSETS,
    PATCH,
    Source,
    Stencils,
    X,
    Z,
    weigh,
    weights_along_y,
    weights_at,
)

# Rows of a block: the moments in grid steps. The mixed ones are twice Qxy, Qxz and Qyz.
_DIPOLE, _DIAGONAL, _MIXED, _CHARGE = range(FREE, FREE + 12, 3)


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
def _of_site(block: Table, row: int, lane: int) -> Vector:
    return block[row, lane], block[row + 1, lane], block[row + 2, lane]


@inline
def _fill_block(source: Source, stencils: Stencils, rows: tuple, whole: bool, block: Table) -> None:
    jacobian = matrix_of(stencils.jacobian)
    store_three(block, OFFSETS, 0, gather_vectors(with_columns(stencils.offsets, 4), rows, 0))
    weigh(stencils.polynomials, 2, 2 if whole else 1, block)
    if whole:
        charge, dipole, lab = gather_multipoles(source.table, rows)
        Q = sandwich(jacobian, lab)
        store_three(block, _DIAGONAL, 0, (Q[0][0], Q[1][1], Q[2][2]))
        store_three(block, _MIXED, 0, scale(2.0, (Q[0][1], Q[0][2], Q[1][2])))
        store(block, (_CHARGE, 0), charge)
    else:
        dipole = gather_vectors(source.table, rows, source.column)
    store_three(block, _DIPOLE, 0, times(jacobian, dipole))


@inline
def _spread_site(
    block: Table, lane: int, polynomials: Table, whole: bool, patch: Table, corner: int
) -> None:
    w, d = _five_weights(polynomials, block[OFFSETS + Z, lane]), _of_site(block, _DIPOLE, lane)
    # zij multiplies the i-th derivative along x and the j-th along y.
    z00, z10, z01 = d[2] * w[1], d[0] * w[0], d[1] * w[0]
    (xx, yy, zz), (xy, xz, yz) = _of_site(block, _DIAGONAL, lane), _of_site(block, _MIXED, lane)
    z20, z11, z02 = xx * w[0], xy * w[0], yy * w[0]
    if whole:
        z00 += block[_CHARGE, lane] * w[0] + zz * w[2]
        z10, z01 = z10 + xz * w[1], z01 + yz * w[1]
    along_y, flat = weights_along_y(block, lane, z00), flattened(patch)
    _, breadth, length = patch.shape
    for i in range(SPLINE_ORDER):
        a = weights_at(block, lane, X, i, z00)
        by_y0, by_y1, by_y2 = a[0] * z00 + a[1] * z10, a[0] * z01, a[0] * z02
        if whole:
            by_y0, by_y1 = by_y0 + a[2] * z20, by_y1 + a[1] * z11
        for j in range(SPLINE_ORDER):
            b, at = along_y[j], corner + (i * breadth + j) * length
            value = load8(flat, at) + b[0] * by_y0 + b[1] * by_y1
            store(flat, at, value + b[2] * by_y2 if whole else value)


@inline
def _spread(part: int, source: Source, stencils: Stencils, mesh: Mesh, whole: bool) -> None:
    patch = mesh.patches[part // mesh.patches.shape[1], part % mesh.patches.shape[1]]
    block = with_columns(stencils.blocks[part], WIDTH)
    polynomials = flattened(stencils.polynomials)
    flat, corners, queue = flattened(patch), stencils.corners, mesh.queues[part]
    for n in range(0, len(flat), WIDTH):
        store(flat, n, zeros(flat))
    start = queued = 0
    while start < source.sites or queued:
        while start < source.sites and queued < WIDTH:
            homes = load(corners, (PATCH, start))
            own = below(part - 1, homes) & below(homes, part + 1)
            own &= first_lanes(source.sites - start)
            queued += append(queue, queued, count_from(start), own)
            start += WIDTH
        _fill_block(source, stencils, rows_at(queue, 0), whole, block)
        for lane in range(min(queued, WIDTH)):
            _spread_site(block, lane, polynomials, whole, patch, corners[IN_PATCH, queue[lane]])
        store(queue, 0, load(queue, WIDTH))
        queued = max(0, queued - WIDTH)
    nz = len(mesh.z.roots)
    for row in range(0, len(flat), patch.shape[2]):  # the halo along z is folded back here
        store(flat, row, load4(flat, row) + load4(flat, row + nz))


@kernel
def spread_multipoles(part: int, source: Source, stencils: Stencils, mesh: Mesh) -> None:
    _spread(part, source, stencils, mesh, True)


@kernel
def spread_dipoles(part: int, source: Source, stencils: Stencils, mesh: Mesh) -> None:
    _spread(part, source, stencils, mesh, False)
