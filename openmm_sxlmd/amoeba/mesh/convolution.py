"""The convolution of a real grid with the Ewald influence function, in three passes.

Along x, two real rows travel as one complex sequence, and only kx <= nx / 2 is kept. Each plane of
constant kx is then transformed, multiplied and transformed back while it is in the cache.
"""

from typing import NamedTuple

from ...simd.jit import WIDTH, kernel
from ...simd.memory import gather, load, rows_from, scatter, store
from ...simd.team import share
from ..vectors import Table
from .fft import Plan, get, put, transform

SPLINE_ORDER = 5


class Mesh(NamedTuple):
    grids: Table  # (layer, nx, ny made even, nz + room for a spline to run over the end)
    layer: int  # which of the grids is ours
    spectrum: Table  # (nx / 2 + 1, real and imaginary, ny, nz), padded to whole vectors
    influence: Table  # (nx / 2 + 1, nz, ny padded), with the halves of the x passes in it
    scratch: Table  # by part
    x: Plan
    y: Plan
    z: Plan


@kernel
def transform_rows(part: int, mesh: Mesh) -> None:
    nx, nz, scratch = len(mesh.x.roots), len(mesh.z.roots), mesh.scratch[part]
    first, last = share(mesh.grids.shape[2] // 2, part, len(mesh.scratch))
    grid, spectrum = mesh.grids[mesh.layer], mesh.spectrum
    for y in range(2 * first, 2 * last, 2):
        for z in range(0, nz, WIDTH):
            for x in range(nx):
                put(scratch[0], x, (load(grid, (x, y, z)), load(grid, (x, y + 1, z))))
            result = scratch[transform(scratch, 0, mesh.x)]
            for k in range(nx // 2 + 1):
                a, b = get(result, k), get(result, nx - k if k else 0)
                store(spectrum, (k, 0, y, z), a[0] + b[0])
                store(spectrum, (k, 1, y, z), a[1] - b[1])
                store(spectrum, (k, 0, y + 1, z), a[1] + b[1])
                store(spectrum, (k, 1, y + 1, z), b[0] - a[0])


@kernel
def convolve_planes(part: int, mesh: Mesh) -> None:
    ny, nz, scratch = len(mesh.y.roots), len(mesh.z.roots), mesh.scratch[part]
    first, last = share(len(mesh.influence), part, len(mesh.scratch))
    for n in range(first, last):
        plane, influence = mesh.spectrum[n], mesh.influence[n]
        for back in range(2):
            real, imaginary = plane[back], plane[1 - back]
            for z in range(0, nz, WIDTH):
                for y in range(ny):
                    put(scratch[0], y, (load(real, (y, z)), load(imaginary, (y, z))))
                result = scratch[transform(scratch, 0, mesh.y)]
                for y in range(ny):
                    a = get(result, y)
                    store(real, (y, z), a[0])
                    store(imaginary, (y, z), a[1])
            if back:
                break
            for y in range(0, ny, WIDTH):
                rows = rows_from(y)
                for z in range(0, nz, 4):
                    reals, imaginaries = gather(real, rows, z), gather(imaginary, rows, z)
                    for j in range(4):
                        put(scratch[0], z + j, (reals[j], imaginaries[j]))
                buffer = transform(scratch, 0, mesh.z)
                for z in range(nz):
                    a, weight = get(scratch[buffer], z), load(influence, (z, y))
                    put(scratch[buffer], z, (weight * a[1], weight * a[0]))
                result = scratch[transform(scratch, buffer, mesh.z)]
                for z in range(0, nz, 4):
                    a, b = get(result, z), get(result, z + 1)
                    c, d = get(result, z + 2), get(result, z + 3)
                    scatter(real, rows, z, (a[1], b[1], c[1], d[1]))
                    scatter(imaginary, rows, z, (a[0], b[0], c[0], d[0]))


@kernel
def restore_rows(part: int, mesh: Mesh) -> None:
    nx, nz, scratch = len(mesh.x.roots), len(mesh.z.roots), mesh.scratch[part]
    first, last = share(mesh.grids.shape[2] // 2, part, len(mesh.scratch))
    grid, spectrum = mesh.grids[mesh.layer], mesh.spectrum
    for y in range(2 * first, 2 * last, 2):
        for z in range(0, nz, WIDTH):
            for k in range(nx // 2 + 1):
                a = load(spectrum, (k, 0, y, z)), load(spectrum, (k, 1, y, z))
                b = load(spectrum, (k, 0, y + 1, z)), load(spectrum, (k, 1, y + 1, z))
                put(scratch[0], nx - k if k else 0, (b[0] - a[1], a[0] + b[1]))
                put(scratch[0], k, (a[1] + b[0], a[0] - b[1]))
            result = scratch[transform(scratch, 0, mesh.x)]
            for x in range(nx):
                second_row, first_row = get(result, x)
                store(grid, (x, y, z), first_row)
                store(grid, (x, y + 1, z), second_row)
        for x in range(nx):
            for z in range(SPLINE_ORDER - 1):
                grid[x, y, nz + z], grid[x, y + 1, nz + z] = grid[x, y, z], grid[x, y + 1, z]
            # Splines give the rest no weight, but it must be finite.
            for z in range(nz + SPLINE_ORDER - 1, nz + 7):
                grid[x, y, z] = grid[x, y + 1, z] = 0.0
