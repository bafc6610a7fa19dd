"""Extrapolated polarization: the dipoles as a fixed series of field passes.

With M the mobility, the *orders* are mu_0 = M rho(0) and mu_(k+1) = (1 - M A) mu_k. The dipoles are
x = sum C_k mu_k, where C_k is the sum of the force's coefficients from k on, and the energy is
Q(0) - rho(0) . x / 2. Its forces are those of direct polarization at x, plus those of

    W = sum over l and m of H_lm (mu_l, mu_m) / 2,    H_lm = C_(l+m+1)

at fixed orders, where the brackets are the energy of one set of dipoles in the field of another.
The eigenvectors of H mix the orders into *modes*, each of which meets only itself.
"""

from typing import Any, NamedTuple

import numpy as np

from ...latent.model import Array, Round
from ...simd.jit import WIDTH, aligned_zeros, inline, kernel
from ...simd.lanes import inverse_sqrt, where
from ...simd.memory import (
    add_totals,
    rows_at,
    rows_between,
    scatter,
    scatter_add,
    with_columns,
    zeros,
)
from ...simd.team import Phase, Program, share, share_vectors
from ..mesh.convolution import Mesh
from ..mesh.gathering import curvature, read_block
from ..mesh.splines import Stencils
from ..neighbors.cell import nearest_image, period_of
from ..neighbors.search import first_lanes
from ..sums import Sums
from ..vectors import (
    Real,
    Table,
    Vector,
    add,
    axpy,
    dot,
    matrix_of,
    put_vector,
    quad,
    scale,
    sub,
    symmetric,
    times,
    transpose,
    vector_at,
)
from .far_pairs import splat_vector
from .near_pairs import near_geometry
from .pair import Radial, blend, ewald
from .pair_lists import OWNER, PARTNER, FarPairs, NearPairs, Space
from .sites import COULOMB, FORCES, INDUCED_COLUMNS, POSITION, PRODUCT, gather_vectors
from .surface import MultipoleParameters, Multipoles

Overlap = tuple[Real, Real, Vector]


class Modes(NamedTuple):
    orders: Table  # (order, set, atom, 3); the last order meets no other
    mixing: Table  # (order, mode): the eigenvectors of H
    weights: Table  # by set and mode, flat: the eigenvalues, which change their sign for t
    vectors: Table  # by slot: a quad for each entry of `weights`


@kernel
def mix_modes(part: int, parts: int, order: Table, modes: Modes) -> None:
    count = len(modes.mixing)
    first, last = share_vectors(len(order), part, parts)
    for slot in range(first, last):
        for n in range(len(modes.weights)):
            mode = 0.0, 0.0, 0.0
            for k in range(count):
                dipole = vector_at(modes.orders[k, n // count], order[slot], 0)
                mode = axpy(modes.mixing[k, n % count], dipole, mode)
            put_vector(modes.vectors, slot, 4 * n, mode)


@inline
def no_overlap(zero: Real) -> Overlap:
    return zero, zero, (zero, zero, zero)


@inline
def add_overlap(r: Vector, di: Vector, dk: Vector, overlap: Overlap) -> Overlap:
    """The sums over the modes of di . dk, of (di . r)(dk . r), and of the gradient of that."""
    dir_, dkr = dot(di, r), dot(dk, r)
    return (
        overlap[0] + dot(di, dk),
        overlap[1] + dir_ * dkr,
        axpy(dkr, di, axpy(dir_, dk, overlap[2])),
    )


@inline
def _gradient(r: Vector, overlap: Overlap, B: Radial) -> Vector:
    return axpy(overlap[1] * B[3] - overlap[0] * B[2], r, scale(-B[2], overlap[2]))


@kernel
def far_modes(
    part: int, induced: Table, space: Space, far: FarPairs, modes: Modes, all_sums: Table
) -> None:
    induced, sums = with_columns(induced, INDUCED_COLUMNS), with_columns(all_sums[part], 4)
    partners, period, zero = far.partners[part], period_of(space.cell), zeros(sums)
    alpha, vectors, weights = space.alpha[0], modes.vectors, modes.weights
    first, last = share(len(far.spans), part, len(all_sums))
    for slot in range(first, last):
        here, stop = splat_vector(induced, slot, POSITION), far.spans[slot, 1]
        gathered = zero, zero, zero
        for n in range(far.spans[slot, 0], stop, WIDTH):
            rows, overlap = rows_at(partners, n), no_overlap(zero)
            r = nearest_image(sub(gather_vectors(induced, rows, POSITION), here), period)
            r2 = where(first_lanes(stop - n), dot(r, r), 1.0)  # padding needs only be finite
            B = ewald(r2, inverse_sqrt(r2), alpha)
            for mode in range(len(weights)):
                ours = scale(weights[mode], splat_vector(vectors, slot, 4 * mode))
                overlap = add_overlap(r, ours, gather_vectors(vectors, rows, 4 * mode), overlap)
            gradient = _gradient(r, overlap, B)
            gathered = sub(gathered, gradient)
            scatter_add(sums, rows, 0, quad(gradient))
        add_totals(sums, slot, 0, quad(gathered))


@kernel
def near_modes(
    part: int, induced: Table, space: Space, near: NearPairs, modes: Modes, all_sums: Table
) -> None:
    induced, sums = with_columns(induced, INDUCED_COLUMNS), with_columns(all_sums[part], 4)
    pairs, count, vectors = near.pairs[part], near.counts[part], modes.vectors
    for n in range(0, count, WIDTH):
        i, k = rows_at(pairs, (OWNER, n)), rows_at(pairs, (PARTNER, n))
        r, _, _, _, D, L = near_geometry(induced, pairs, n, count, space, period_of(space.cell))
        overlap = no_overlap(zeros(sums))
        for mode in range(len(modes.weights)):
            ours = scale(modes.weights[mode], gather_vectors(vectors, i, 4 * mode))
            overlap = add_overlap(r, ours, gather_vectors(vectors, k, 4 * mode), overlap)
        gradient = _gradient(r, overlap, blend(1.0, D, L))
        scatter_add(sums, i, 0, quad(scale(-1.0, gradient)))
        scatter_add(sums, k, 0, quad(gradient))


@kernel
def read_curvatures(part: int, parts: int, stencils: Stencils, mesh: Mesh, found: Table) -> None:
    """The second derivatives of the mesh's potential by u, in two quads for each slot."""
    count = len(found) - 1
    first, last = share_vectors(count, part, parts)
    for start in range(first, last, WIDTH):
        read_block(part, stencils, mesh, start, 2)
        x, y, z = curvature(stencils.blocks[part], 0)
        scatter(found, rows_between(start, last, count), 0, quad(x) + quad((y[1], y[2], z[2])))


@kernel
def mesh_modes(
    part: int,
    parts: int,
    order: Table,
    jacobian: Table,
    orders: Table,
    hankel: Table,
    curvatures: Table,
    totals: Table,
) -> None:
    to_mesh = matrix_of(jacobian)
    first, last = share_vectors(len(order), part, parts)
    for slot in range(first, last):
        gradient = 0.0, 0.0, 0.0
        for n in range(orders.shape[1]):
            for m in range(len(hankel)):
                dipole = 0.0, 0.0, 0.0
                for k in range(len(hankel) - m):
                    dipole = axpy(hankel[k, m], vector_at(orders[k, n], order[slot], 0), dipole)
                xx, xy, xz = vector_at(curvatures[m, n], slot, 0)
                yy, yz, zz = vector_at(curvatures[m, n], slot, 4)
                pull = times(symmetric(xx, xy, xz, yy, yz, zz), times(to_mesh, dipole))
                gradient = axpy(1.0 - 2.0 * n, pull, gradient)
        gradient = times(transpose(to_mesh), gradient)
        put_vector(totals, slot, 0, add(vector_at(totals, slot, 0), gradient))


@kernel
def add_forces(part: int, parts: int, order: Table, totals: Table, forces: Table) -> None:
    first, last = share_vectors(len(order), part, parts)
    for slot in range(first, last):
        force = axpy(-COULOMB, vector_at(totals, slot, 0), vector_at(forces, order[slot], 0))
        put_vector(forces, order[slot], 0, force)


class ExtrapolatedMultipoles(Multipoles):
    """Call `move`, then `extrapolate`, and then `evaluate` at the dipoles that it returns.

    `parameters` must be those of direct polarization.
    """

    def __init__(
        self,
        parameters: MultipoleParameters,
        dtype: Any,
        threads: int,
        coefficients: tuple[float, ...],
        *more: Any,
    ) -> None:
        super().__init__(parameters, dtype, threads, *more)
        (sets, count, _), paired = parameters.shape, len(coefficients) - 1
        self._shares_of_orders = np.cumsum(coefficients[::-1])[::-1]
        steps = np.add.outer(np.arange(paired), np.arange(paired)) + 1
        self._hankel = np.concatenate([self._shares_of_orders, np.zeros(paired)])[steps]
        values, mixing = np.linalg.eigh(self._hankel)
        self._modes = Modes(
            np.zeros((paired + 1, *parameters.shape)),
            np.ascontiguousarray(mixing),
            np.concatenate([values, -values][:sets]).astype(dtype),
            aligned_zeros((count + WIDTH, 4 * sets * paired), dtype),
        )
        self._curvatures = np.zeros((paired, sets, count + 1 if parameters.cutoff else 0, 8), dtype)
        self._mode_sums = Sums(self.neighbors.touched, count, threads, 4, dtype)
        self._bound_with: Program | None = None
        self._surplus = 0.0

    def extrapolate(self, direct: Array) -> Array:
        """The dipoles, from those of direct polarization."""
        orders, buffers = self._modes.orders, self.buffers
        if len(orders) > 1:
            self._bind()
        orders[0] = direct
        for n in range(len(orders) - 1):
            buffers.x[:] = orders[n]
            self.run(PRODUCT)
            if self._readers:
                self._readers[n]()
            np.multiply(self.mobility, buffers.residual, out=orders[n + 1])
            orders[n + 1] += orders[n]
        x = np.einsum("k,k...->...", self._shares_of_orders, orders)
        # The pass of direct polarization gives Q(0) - rho(0) . x + x . x / (2 M).
        by_set = np.einsum("a,nai,nai->n", self._atoms.stiffness, x - direct, x)
        self._surplus = 0.5 * COULOMB * float(by_set[0] - by_set[1:].sum())
        return x

    def run(self, task: int, round_: Round | None = None) -> None:
        super().run(task, round_)
        if task == FORCES and len(self._hankel):
            self._bind()
            self._couple()

    def energy(self) -> float:
        return super().energy() - self._surplus

    def _bind(self) -> None:
        """Our programs hold the same lists and mesh as those of the passes."""
        if self._bound_with is (current := self.program(FORCES, False)):
            return
        threads, self._readers = self._threads, list[Program]()
        layers = [] if self._pme is None else self._pme.layers
        for by_set in self._curvatures if layers else ():
            calls = [(read_curvatures, threads, *layers[n], to) for n, to in enumerate(by_set)]
            self._readers.append(Program([Phase("read", threads, calls)], threads))
        self._couple, self._bound_with = Program(self._mode_phases(), threads), current

    def _mode_phases(self) -> list[Phase]:
        threads, order, sums = self._threads, self.neighbors.order.atoms, self._mode_sums
        near = (near_modes, self._sites.induced, self._space, self._near, self._modes, sums.by_part)
        phases = self._with_far_modes(
            Phase("mix", threads, [(mix_modes, threads, order, self._modes)]),
            Phase("pairs", self.neighbors.parts, [sums.clear, near], ["mix"]),
            Phase("finish", threads, sums.merge, ["pairs"]),
        )
        add = (add_forces, threads, order, sums.totals, self.buffers.forces)
        return [*phases[:-1], phases[-1]._replace(calls=[*phases[-1].calls, add])]

    def _with_far_modes(self, mix: Phase, pairs: Phase, finish: Phase) -> list[Phase]:
        """The phases that sum the near pairs, with all other pairs added."""
        sums, calls = self._mode_sums, list(finish.calls)
        far = (far_modes, self._sites.induced, self._space, self._far, self._modes, sums.by_part)
        if self._pme is not None:
            mesh = self._pme.stencils.jacobian, self._modes.orders, self._hankel, self._curvatures
            order = self.neighbors.order.atoms
            calls.append((mesh_modes, self._threads, order, *mesh, sums.totals))
        return [mix, pairs._replace(calls=[*pairs.calls, far]), finish._replace(calls=calls)]
