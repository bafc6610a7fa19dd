"""The reciprocal-space part of particle-mesh Ewald: its arrays, influence function and phases."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyder

from ...simd.jit import WIDTH, aligned_zeros, padded
from ...simd.team import Call, Phase
from ..neighbors.neighbor_list import NeighborList
from ..vectors import Table
from .convolution import HALO, SPLINE_ORDER, Mesh, convolve_planes, restore_rows, transform_rows
from .fft import Plan
from .gathering import PENCIL_COLUMNS
from .splines import BLOCK_ROWS, DERIVATIVES, Stencils

Shape = tuple[int, ...]
# The shape of the first set of dipoles' mesh, and then that of the second set's.
Meshes = tuple[int, ...]
SYSTEMS_MESH: Meshes = ()
_PATCH_POINTS = 130_000  # which stay in a core's own cache


@functools.cache
def _spline_polynomials() -> Table:
    """[power, j]: the weight of a stencil's j-th point is M(w + 4 - j), for an offset w in [0, 1).

    M(u) = sum_k (-1)^k C(5, k) (u - k)^4 / 4!, over the k <= u.
    """
    degree, table = SPLINE_ORDER - 1, np.zeros((SPLINE_ORDER, 8))
    for j in range(SPLINE_ORDER):
        for k in range(SPLINE_ORDER - j):
            term = Polynomial([degree - j - k, 1.0]) ** degree / math.factorial(degree)
            table[:, j] += (-1) ** k * math.comb(SPLINE_ORDER, k) * term.coef
    return table


def _spline_moduli(size: int) -> Table:
    """|b(m)|^-2 of smooth PME, with the least-squares aliasing factor that AMOEBA's codes use."""
    moduli = np.abs(np.fft.fft(_spline_polynomials()[0, :SPLINE_ORDER], size)) ** 2
    # An odd order has a zero at the Nyquist frequency, which takes the mean of its neighbors.
    moduli = np.where(moduli < 1e-7, 0.5 * (np.roll(moduli, 1) + np.roll(moduli, -1)), moduli)
    # They count the middle frequency as negative on an odd grid too.
    index = np.arange(1, size)[:, None]
    m = np.where(index < size // 2, index, index - size) / size
    aliases = (m / (m + np.arange(-50, 51))) ** SPLINE_ORDER
    moduli[1:] *= ((aliases**2).sum(axis=1) / aliases.sum(axis=1)) ** 2
    return moduli


def _patches_of(shape: Shape, parts: int) -> Shape:
    """The shape of `Mesh.patches`: about `parts` patches, as square as they can be."""
    nx, ny, nz = shape
    across = max(1, round(math.sqrt(parts * ny / nx)))
    while parts % across:
        across -= 1
    depth, breadth = max(HALO, -(-nx * across // parts)), max(HALO, -(-ny // across))
    return -(-nx // depth), -(-ny // breadth), depth + HALO, breadth + HALO, padded(nz + 7)


class Layer(NamedTuple):
    """What one set of dipoles needs on a mesh. The two sets may run side by side."""

    stencils: Stencils
    mesh: Mesh

    def phases(self, name: str, spread: Call, after: str) -> list[Phase]:
        """From `spread`, a kernel and its source, to the potential on the mesh."""
        parts, mesh = len(self.mesh.scratch), self.mesh
        return [
            Phase(f"spread {name}", len(mesh.queues), [(*spread, *self)], [after]),
            Phase(f"rows {name}", parts, [(transform_rows, mesh)], [f"spread {name}"]),
            Phase(f"planes {name}", parts, [(convolve_planes, mesh)], [f"rows {name}"]),
            Phase(f"mesh {name}", parts, [(restore_rows, mesh)], [f"planes {name}"]),
        ]


class Pme:
    """A mesh of one shape. Its `layers` share all but their grids and their scratch."""

    def __init__(self, alpha: float, shape: Shape, sets: int, sites: NeighborList) -> None:
        count, dtype, threads = sites.count, sites.points.dtype, sites.threads
        nx, ny, nz = self._shape = shape
        self._alpha, self._moduli = alpha, [_spline_moduli(size) for size in shape]
        self._influences: dict[bytes, Table] = {}
        self._box = b""
        polynomials = aligned_zeros((DERIVATIVES, SPLINE_ORDER, 8), dtype)
        for n in range(DERIVATIVES):
            polynomials[n, : SPLINE_ORDER - n] = polyder(_spline_polynomials(), n)
        jacobian, corners = np.zeros((3, 3)), aligned_zeros((3, padded(count)), np.int32)
        offsets = aligned_zeros((count + WIDTH, 4), dtype)
        influence = aligned_zeros((nx // 2 + 1, nz, padded(ny)), dtype)
        patches = _patches_of(shape, threads * -(-math.prod(shape) // (_PATCH_POINTS * threads)))
        grid, parts = (nx + HALO, ny + HALO, patches[-1]), patches[0] * patches[1]
        plans, self.layers = [Plan.of(size, dtype) for size in shape], []
        for _ in range(sets):
            blocks = aligned_zeros((max(parts, sites.chunks), BLOCK_ROWS, WIDTH), dtype)
            memory = aligned_zeros((math.prod(patches),), dtype)
            mesh = Mesh(
                memory[: math.prod(patches)].reshape(patches),
                memory[: math.prod(grid)].reshape(grid),
                aligned_zeros((nx // 2 + 1, 2, padded(ny), padded(nz)), dtype),
                influence,
                aligned_zeros((threads, 2, 2 * WIDTH * (max(shape) + 3)), dtype),
                aligned_zeros((parts, 2 * WIDTH), np.int32),
                aligned_zeros((sites.chunks, WIDTH, PENCIL_COLUMNS), dtype),
                *plans,
            )
            stencils = Stencils(jacobian, polynomials, corners, offsets, blocks)
            self.layers.append(Layer(stencils, mesh))
        self.stencils, self.mesh = self.layers[0]

    def set_box(self, box: Table) -> None:
        key = box.tobytes()
        if key == self._box:
            return
        inverse = np.linalg.inv(box)
        if key not in self._influences:
            # The last box is kept, since a barostat that rejects a move goes back to it.
            self._influences = {k: v for k, v in self._influences.items() if k == self._box}
            self._influences[key] = self._influence(inverse).astype(self.mesh.influence.dtype)
        self.mesh.influence[:, :, : self._shape[1]] = self._influences[key]
        self.stencils.jacobian[:] = (inverse * self._shape).T
        self._box = key

    def _influence(self, inverse: Table) -> Table:
        """exp(-(pi m / alpha)^2) / (pi V m^2 moduli), indexed [kx, kz, ky]."""
        kept = self._shape[0] // 2 + 1

        def at(sign: int) -> Table:
            a, b, c = (np.fft.fftfreq(n, 1 / n)[sign * np.arange(n)] for n in self._shape)
            x, y, z = (values[sign * np.arange(len(values))] for values in self._moduli)
            k = a[:kept, None, None], b[None, None, :], c[None, :, None]
            m2: Any = sum(sum(inverse[i, j] * k[j] for j in range(i + 1)) ** 2 for i in range(3))
            m2[0, 0, 0] = np.inf
            exponent = (np.pi / self._alpha) ** 2 * m2
            # Cut off far below rounding, before the transforms meet slow subnormal numbers.
            damping = np.where(exponent < 45.0, np.exp(-np.minimum(exponent, 45.0)), 0.0)
            return damping / (m2 * (x[:kept, None, None] * z[:, None] * y))

        # In a skewed box or on an odd grid the middle planes are not even in k. The even part acts.
        uneven = np.tril(inverse, -1).any() or any(n % 2 for n in self._shape)
        even = 0.5 * (at(1) + at(-1)) if uneven else at(1)
        return even * (0.5 * np.linalg.det(inverse) / np.pi)
