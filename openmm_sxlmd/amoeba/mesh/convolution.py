"""The convolution of a real grid with the Ewald influence function, in three passes.

Along x, two real rows travel as one complex sequence, and only kx <= nx / 2 is kept. Each plane of
constant kx is then transformed, multiplied and transformed back while it is in the cache.

The charges arrive in *patches*, which divide x and y among the parts. A patch overlaps the next by
a *halo*, so that each site lies wholly in one. The potential leaves on one grid, whose halo repeats
its first points along each axis. So no loop over a site's points has to wrap round the box.
"""

from typing import NamedTuple

from ...simd.jit import WIDTH, inline, kernel
from ...simd.memory import gather, load, load4, prefetch, rows_from, scatter, store, zeros
from ...simd.team import share
from ..vectors import Table
from .fft import Plan, get, put, transform

SPLINE_ORDER = 5
HALO = SPLINE_ORDER - 1


class Mesh(NamedTuple):
    patches: Table  # (along x, along y, x, y, z), with z padded for a vector to run over the end
    grid: Table  # (x, y, z), in the same memory
    spectrum: Table  # (nx / 2 + 1, real and imaginary, ny, nz), padded to whole vectors
    influence: Table  # (nx / 2 + 1, nz, ny padded), with the halves of the x passes in it
    scratch: Table  # by part, of the transforms
    queues: Table  # by patch: the slots that wait to be spread
    pencils: Table  # by part of the gathering
    x: Plan
    y: Plan
    z: Plan


@inline
def _add_row(mesh: Mesh, y: int, z: int, buffer: Table) -> None:
    """Add the patches' values along x to every second vector of the buffer."""
    nx, ny = len(mesh.x.roots), len(mesh.y.roots)
    along_x, along_y, depth, breadth, _ = mesh.patches.shape
    for q in range(along_y):
        for row in range(y - q * (breadth - HALO), breadth, ny):
            for p in range(along_x if row >= 0 else 0):
                patch, first = mesh.patches[p, q], p * (depth - HALO)
                for x in range(first, min(first + depth, nx + HALO)):
                    at = 2 * WIDTH * (x if x < nx else x - nx)
                    prefetch(patch, (x - first, row + 2, z))
                    store(buffer, at, load(buffer, at) + load(patch, (x - first, row, z)))


@inline
def _prefetch_next_rows(spectrum: Table, k: int, y: int, z: int) -> None:
    for row in (y + 2, y + 3):
        prefetch(spectrum, (k, 0, row, z))
        prefetch(spectrum, (k, 1, row, z))


@kernel
def transform_rows(part: int, mesh: Mesh) -> None:
    nx, ny, nz = len(mesh.x.roots), len(mesh.y.roots), len(mesh.z.roots)
    first, last = share((ny + 1) // 2, part, len(mesh.scratch))
    scratch, spectrum = mesh.scratch[part], mesh.spectrum
    for y in range(2 * first, 2 * last, 2):
        for z in range(0, nz, WIDTH):
            for x in range(nx):
                put(scratch[0], x, (zeros(scratch), zeros(scratch)))
            for n in range(min(2, ny - y)):
                _add_row(mesh, y + n, z, scratch[0][n * WIDTH :])
            result = scratch[transform(scratch, 0, mesh.x)]
            for k in range(nx // 2 + 1):
                a, b = get(result, k), get(result, nx - k if k else 0)
                _prefetch_next_rows(spectrum, k, y, z)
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


@inline
def _copy_row(source: Table, target: Table) -> None:
    for z in range(0, len(source), WIDTH):
        store(target, z, load(source, z))


@inline
def _fill_halos(grid: Table, y: int, ny: int, nz: int) -> None:
    """Those that repeat the points at one y."""
    nx = len(grid) - HALO
    for x in range(len(grid)):
        row = grid[x, y]
        if x < nx:
            start = load4(row, 0)
            store(row, nz + 3, 0.0 * start)  # splines give these no weight, but they must be finite
            store(row, nz, start)
        else:
            _copy_row(grid[x - nx, y], row)
        if y < HALO:
            _copy_row(row, grid[x, ny + y])


@kernel
def restore_rows(part: int, mesh: Mesh) -> None:
    nx, ny, nz = len(mesh.x.roots), len(mesh.y.roots), len(mesh.z.roots)
    first, last = share((ny + 1) // 2, part, len(mesh.scratch))
    scratch, grid, spectrum = mesh.scratch[part], mesh.grid, mesh.spectrum
    for y in range(2 * first, 2 * last, 2):
        for z in range(0, nz, WIDTH):
            for k in range(nx // 2 + 1):
                a = load(spectrum, (k, 0, y, z)), load(spectrum, (k, 1, y, z))
                b = load(spectrum, (k, 0, y + 1, z)), load(spectrum, (k, 1, y + 1, z))
                _prefetch_next_rows(spectrum, k, y, z)
                put(scratch[0], nx - k if k else 0, (b[0] - a[1], a[0] + b[1]))
                put(scratch[0], k, (a[1] + b[0], a[0] - b[1]))
            result = scratch[transform(scratch, 0, mesh.x)]
            for x in range(nx):
                second_row, first_row = get(result, x)
                prefetch(grid, (x, y + 2, z))
                prefetch(grid, (x, y + 3, z))
                store(grid, (x, y, z), first_row)
                if y + 1 < ny:
                    store(grid, (x, y + 1, z), second_row)
        for row in range(y, min(y + 2, ny)):
            _fill_halos(grid, row, ny, nz)
