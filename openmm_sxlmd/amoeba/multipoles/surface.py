"""AMOEBA's electrostatics as a latent model: Q(r, x) at any induced dipoles x.

x has the shape (sets, atoms, 3) and holds s, then t if the two fields of AMOEBA differ. Q has its
minimum in s and its maximum in t at the self-consistent dipoles, so t has a negative mobility.
"""

import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from ...latent.model import Array, Evaluation
from ...simd.jit import WIDTH, aligned_zeros, padded
from ...simd.team import Phase, Program
from ..mesh.pme import SYSTEMS_MESH, Layer, Meshes, Pme, Shape
from ..mesh.splines import (
    Source,
    find_stencils,
    gather_fields,
    gather_forces,
    gather_t_forces,
    spread_dipoles,
    spread_multipoles,
)
from ..neighbors.groups import Groups
from ..neighbors.neighbor_list import NeighborList, exclusions_of
from ..neighbors.search import Lists, Placement
from ..sums import Shares, clear_sums, collect_forces, merge_sums
from .far_pairs import NearPairs, Space, far_fields, far_forces, split_pairs
from .near_pairs import INERT, TOUCHING, near_dipoles, near_multipoles
from .preconditioner import FINE, REACH, ROUGH, Preconditioner
from .sites import (
    COULOMB,
    DIPOLE,
    FIELD,
    FORCES,
    MUTUAL_T,
    PRODUCT,
    QUADRUPOLE,
    SUM_COLUMNS,
    Atoms,
    Mode,
    S,
    Sites,
    T,
    form_residual,
    place_dipoles,
    rotate_multipoles,
    torques_to_forces,
)
from .stages import new_stages

_SKIN = 0.1  # nm
# Damping falls as exp(-v), and is dropped past these v, far inside each precision's error bound.
_THOLE_RANGE = {4: 15.0, 8: 30.0}


class TholePair(NamedTuple):
    """Thole's a between two kinds of atom, in place of the smaller of their own values.

    The atoms of any two such kinds are either the same or have none in common.
    """

    first: tuple[int, ...]
    second: tuple[int, ...]
    value: float


class MultipoleParameters(NamedTuple):
    """In e and nm. `cutoff` is None without periodicity, and then there is no mesh."""

    frames: np.ndarray
    multipoles: Array
    tholes: Array
    polarizabilities: Array
    covalent_pairs: np.ndarray
    covalent_scales: Array  # of each pair: the multipole, direct and polarization factors
    direct: bool
    cutoff: float | None
    alpha: float
    grid: tuple[int, ...]
    thole_pairs: tuple[TholePair, ...] = ()

    @property
    def shape(self) -> tuple[int, int, int]:
        two_sets = (self.covalent_scales[:, 1] != self.covalent_scales[:, 2]).any()
        return 2 if two_sets else 1, len(self.frames), 3


class Buffers(NamedTuple):
    """By atom, in double precision. All but `forces` have the shape (sets, atoms, 3)."""

    x: Array
    residual: Array
    drive: Array
    forces: Array


def _thole_tables(p: MultipoleParameters) -> tuple[Array, Array]:
    """For `Atoms.tholes` and `Space.thole_pairs`. A kind is named after its first atom."""
    kinds, rows = np.full(len(p.tholes), -1.0), []
    for first, second, value in p.thole_pairs:
        kinds[list(first)], kinds[list(second)] = first[0], second[0]
        rows += [(first[0], second[0], value), (second[0], first[0], value)]
    return np.column_stack([p.tholes, kinds]), np.array(rows, float).reshape(-1, 3)


def _thole_tags(p: MultipoleParameters, damping_range: float) -> Array:
    """Numbers whose product bounds the r^2 of a near pair: one that is damped, or touches."""
    a, factor = p.tholes.T.copy()
    strongest = a[factor > 0].max(initial=1e-9)
    for first, second, value in p.thole_pairs:
        rarer = list(first if len(first) < len(second) else second)
        a[rarer] = np.minimum(a[rarer], value)
    tags = factor**2 * np.cbrt(damping_range * strongest / np.maximum(a, 1e-18) ** 2)
    return np.maximum(tags, TOUCHING)  # undamped atoms that touch are near as well


class Multipoles:
    """Call `move`, then `run` any passes on `buffers`; `passes` counts them.

    `evaluate`, `residual`, `product` and `precondition` copy in and out, and overwrite the buffers.
    """

    def __init__(self, parameters: MultipoleParameters, dtype: Any, threads: int) -> None:
        p = self.parameters = parameters
        sets, count, _ = p.shape
        self.passes: Counter[int] = Counter()
        self.mobility = np.zeros(p.shape)
        self._meshes: dict[tuple[Shape, int], Pme] = {}
        self._meshed: tuple[Any, ...] = ()  # the shapes and the box that the meshes are ready for
        self._shapes = p.grid, p.grid
        x, residual, drive = np.zeros((3, *p.shape))
        self.buffers = Buffers(x, residual, drive, np.zeros((count, 3)))
        tholes, thole_pairs = _thole_tables(p)
        self._atoms = Atoms(p.frames, np.zeros_like(p.multipoles), tholes, np.zeros(count))
        self._polarizabilities, self._kinds = np.zeros(count), tholes[:, 2].copy()
        self.set_strengths(p.multipoles, p.polarizabilities)

        m, d, polar = np.vstack([np.ones(3), p.covalent_scales]).T
        rows = np.stack([m, (d + polar) / 2, (d - polar) / 2, 0 * m], axis=1)
        others, labels = np.unique(rows[1:], axis=0, return_inverse=True)
        self._scales = np.vstack([rows[:1], others]).astype(dtype)
        self.neighbors = NeighborList(
            Placement(np.zeros((count, 3)), np.arange(count, dtype=np.int32), np.ones(count)),
            _thole_tags(p, _THOLE_RANGE[np.dtype(dtype).itemsize]).astype(dtype),
            exclusions_of(count, p.covalent_pairs, labels.ravel() + 1),
            p.cutoff,
            _SKIN,
            threads,
        )
        self._threads, parts = threads, self.neighbors.parts
        reach = min(REACH, self.neighbors.cutoff)
        ewald = np.array([self.neighbors.cutoff, p.alpha, reach, 0.0])
        self._space = Space(self.neighbors.cell, ewald, thole_pairs)
        self._grids = 2 if p.direct else sets
        self._sites = Sites(
            aligned_zeros((count + WIDTH, 16), dtype),
            aligned_zeros((count + WIDTH, 12), dtype),
            np.zeros((count, 4)),
        )
        self._preconditioner = Preconditioner(
            self.neighbors,
            self._sites.induced,
            self._polarizabilities,
            reach,
            residual,
            drive,
        )
        self._sums = aligned_zeros((parts, count + WIDTH, SUM_COLUMNS), dtype)
        self._stages = new_stages(parts, dtype)
        self._padded_totals = aligned_zeros((count + 1, SUM_COLUMNS), dtype)
        self._totals = self._padded_totals[:count]
        self._shares = Shares.to(np.column_stack([np.arange(count), p.frames[:, 1:]]))
        self._energies, self._energy = np.zeros(parts + threads), math.nan
        self._listed: Groups | None = None
        self._programs: dict[tuple[Any, ...], Program] = {}

    def set_strengths(self, multipoles: Array, polarizabilities: Array) -> None:
        """Replace both, and leave Thole's damping as it is. `mobility` changes in place."""
        alpha = self._polarizabilities
        self._atoms.multipoles[:], alpha[:] = multipoles, polarizabilities
        self.parameters = self.parameters._replace(
            multipoles=self._atoms.multipoles, polarizabilities=alpha
        )
        self._atoms.stiffness[:] = np.divide(1.0, alpha, out=np.zeros_like(alpha), where=alpha != 0)
        acting = (alpha != 0) | self._atoms.multipoles.any(axis=1)
        self._atoms.tholes[:, 2] = np.where(acting, self._kinds, INERT)
        signs = np.array([1.0, -1.0])[: len(self.mobility), None, None]
        self.mobility[:] = signs * alpha[:, None] / COULOMB
        self._charge, self._moved = float(multipoles[:, 0].sum()), True

    def free_meshes(self) -> None:
        """A mesh is made when it is first used, and kept until this call."""
        self._meshes, self._meshed, self._programs, self._moved = {}, (), {}, True

    def free_pairs(self) -> None:
        """The lists of pairs hold most of the memory. The next pass makes them anew."""
        self._make_room(0)
        self._listed, self._moved = None, True

    def keep_pairs_between(self, least: float, most: float) -> None:
        """To measure errors: of the pairs that are not covalent, count only those in this shell."""
        self._space.ewald[[3, 0]], self._moved = (least, most), True

    def move(self, positions: Array, box: Array, meshes: Meshes = SYSTEMS_MESH) -> None:
        """Set the place of the passes to come. `choose_meshes` finds cheaper `meshes`."""
        first = meshes[:3] or self.parameters.grid
        # With direct polarization, the second mesh must cancel a term of the first exactly.
        self._shapes = first, first if self.parameters.direct else meshes[3:] or first
        self._moved = True
        self.neighbors.move(positions, box)

    def _active_meshes(self) -> list[Pme]:
        """One for each set of dipoles, or one for both if their shapes agree."""
        p, meshes = self.parameters, []
        for key in Counter(self._shapes[: self._grids] if p.cutoff else ()).items():
            if key not in self._meshes:
                dtype = self._totals.dtype
                self._meshes[key] = Pme(p.alpha, *key, len(p.frames), dtype, self._threads)
            meshes.append(self._meshes[key])
        return meshes

    @property
    def _pme(self) -> Pme | None:
        return next(iter(self._active_meshes()), None)

    def run(self, task: int) -> None:
        """From `buffers.x`, fill `buffers.residual`, and for FORCES `buffers.forces` too.

        PRODUCT leaves out the permanent multipoles, so its residual is -A x.
        """
        if task == FORCES:
            self._energies.fill(0.0)
        if self._moved and (meshed := (self._shapes, self.neighbors.box_bytes)) != self._meshed:
            for pme in self._active_meshes():
                pme.set_box(self._space.cell.vectors)
            self._meshed = meshed
        self.program(task, self._moved)()
        self._preconditioner.stale |= self._moved
        self._moved = False
        self.passes[task] += 1
        if task == FORCES:
            self._energy = sum(self._energies.tolist())
            if self.parameters.cutoff and self._charge:  # a uniform background cancels it
                volume = float(self._space.cell.vectors.diagonal().prod())
                self._energy -= math.pi * self._charge**2 / (2 * volume * self.parameters.alpha**2)

    def energy(self) -> float:
        """Q, as of the last FORCES pass."""
        return COULOMB * self._energy

    def run_preconditioner(self, fine: bool) -> None:
        """`buffers.drive` = G `buffers.residual`, with G about the inverse of A."""
        if self._moved:  # a pass lists the close pairs
            kept = self.buffers.residual.copy()
            self.run(PRODUCT)
            self.buffers.residual[:] = kept
        self._preconditioner(FINE if fine else ROUGH)

    def evaluate(self, x: Array) -> Evaluation:
        """With direct polarization, x must be the solution, and the residual means nothing."""
        self.buffers.x[:] = x
        self.run(FORCES)
        return Evaluation(self.energy(), self.buffers.forces.copy(), self.buffers.residual.copy())

    def residual(self, x: Array) -> Array:
        self.buffers.x[:] = x
        self.run(FIELD)
        return self.buffers.residual.copy()

    def product(self, x: Array) -> Array:
        """A x: the Hessian of Q by the dipoles, times x."""
        self.buffers.x[:] = x
        self.run(PRODUCT)
        return -self.buffers.residual

    def precondition(self, residual: Array, fine: bool = False) -> Array:
        """About the x for which A x is `residual`, at a fraction of the cost of a pass."""
        self.buffers.residual[:] = residual
        self.run_preconditioner(fine)
        return self.buffers.drive.copy()

    def permanent_dipoles(self) -> Array:
        """In the lab frame, as of the last pass."""
        return self._sites.permanent_dipoles[self.neighbors.order.slots, :3]

    def permanent_quadrupoles(self) -> Array:
        """As traceless matrices in the lab frame, as of the last pass."""
        rows = self._sites.whole[self.neighbors.order.slots, QUADRUPOLE - 1 : MUTUAL_T]
        xx, xy, xz, yy, yz = rows.astype(np.float64).T
        return np.stack([xx, xy, xz, xy, yy, yz, xz, yz, -xx - yy], axis=1).reshape(-1, 3, 3)

    def program(self, task: int, moved: bool) -> Program:
        if self._listed is not self.neighbors.groups:
            self._make_room(self.neighbors.pair_room)
        if (key := (task, moved, self._shapes)) not in self._programs:
            self._programs[key] = Program(self._phases(task, moved), self._threads)
        return self._programs[key]

    def _make_room(self, capacity: int) -> None:
        parts, count = self.neighbors.parts, self.neighbors.count
        spans = np.zeros((count, 2), np.int64)
        self._far = Lists(aligned_zeros((parts, capacity), np.int32), spans)
        capacity += len(self.parameters.covalent_pairs) + WIDTH
        pairs = aligned_zeros((parts, 3, capacity), np.int32)
        self._near = NearPairs(pairs, np.zeros(parts, np.int64), self._scales)
        self._preconditioner.make_room(padded(capacity) + WIDTH * (count // parts + 1))
        self._listed, self._programs = self.neighbors.groups, {}

    def _phases(self, task: int, moved: bool) -> list[Phase]:
        near, threads, sites = self.neighbors, self._threads, self._sites
        order, positions = near.order.atoms, near.placement.positions
        x, residual, _, forces = self.buffers
        mode = Mode(task, self._grids if task == FORCES else len(x))
        site_energies, pair_energies = self._energies[:threads], self._energies[threads:]

        prepare: list[tuple[Any, ...]] = []
        pairs: list[tuple[Any, ...]] = [(clear_sums, self._sums, near.windows, near.count)]
        if moved:
            rotate = order, positions, near.points, self._atoms, sites
            prepare.append((rotate_multipoles, threads, *rotate))
            for pme in self._active_meshes():
                prepare.append((find_stencils, threads, near.points, pme.mesh, pme.stencils))
            split = near.groups, near.exclusions, self._far, self._near, self._preconditioner.close
            pairs.append((split_pairs, near.order, near.points, self._space, *split))
        prepare.append((place_dipoles, threads, order, x, int(self.parameters.direct), sites))

        far_call = mode, sites, self._space, self._far, self._stages, self._sums
        near_call = mode, sites, self._space, self._near, self._sums
        pairs += [
            (far_forces, *far_call, pair_energies) if task == FORCES else (far_fields, *far_call),
            (near_dipoles, *near_call)
            if task == PRODUCT
            else (near_multipoles, *near_call, pair_energies),
        ]

        totals = self._totals
        finish: list[tuple[Any, ...]] = [(merge_sums, threads, self._sums, near.windows, totals)]
        phases = [Phase("prepare", threads, prepare)]
        layers = [layer for pme in self._active_meshes() for layer in pme.layers]
        for n, layer in enumerate(layers[: mode.sets]):
            spread, gather = self._on_mesh(task, n, layer, site_energies)
            phases += layer.phases("st"[n], spread, after="prepare")
            finish.append(gather)
        dipoles = self._atoms.stiffness, x, residual
        by_atom: list[tuple[Any, ...]] = [
            (form_residual, near.order.slots, totals, *dipoles, site_energies)
        ]
        if task == FORCES:
            frames = positions, self._atoms.frames, sites.permanent_dipoles
            finish.append((torques_to_forces, threads, order, *frames, totals, self._shares.forces))
            by_atom.append((collect_forces, threads, self._shares, forces))

        phases.append(Phase("pairs", near.parts, pairs, ["prepare"]))
        phases.append(Phase("finish", threads, finish, [phase.name for phase in phases]))
        return [*phases, Phase("collect", threads, by_atom, ["finish"])]

    def _on_mesh(self, task: int, n: int, layer: Layer, energies: Array) -> tuple[tuple, tuple]:
        """The calls that spread the n-th set of dipoles, and that gather its potential."""
        column, count = (S, T)[n], self.neighbors.count
        if task == PRODUCT:
            source = Source(self._sites.induced, column, count)
        else:
            source = Source(self._sites.whole, (DIPOLE, MUTUAL_T)[n], count)
        spread = spread_dipoles if n or task == PRODUCT else spread_multipoles, source
        common = source, *layer, self._space.ewald, self._padded_totals
        if task == FORCES:
            return spread, (gather_t_forces if n else gather_forces, *common, energies)
        return spread, (gather_fields, *common, column)
