"""AMOEBA's electrostatics as a latent model: Q(r, x) at any induced dipoles x.

x has the shape (sets, atoms, 3) and holds s, then t if the two fields of AMOEBA differ. Q has its
minimum in s and its maximum in t at the self-consistent dipoles, so t has a negative mobility.
"""

import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from ...latent.model import Array, Evaluation, Round
from ...simd.jit import WIDTH, aligned_zeros, padded
from ...simd.team import Call, Phase, Program, in_sequence
from ..mesh.gathering import gather_fields, gather_forces, gather_t_forces
from ..mesh.pme import SYSTEMS_MESH, Layer, Meshes, Pme, Shape
from ..mesh.splines import Source, find_stencils
from ..mesh.spreading import spread_dipoles, spread_multipoles
from ..neighbors.groups import Groups
from ..neighbors.neighbor_list import NeighborList, exclusions_of
from ..neighbors.search import Placement
from ..sums import Shares, Sums, collect_forces
from .far_pairs import far_fields, far_forces, new_batches
from .near_pairs import INERT, near_dipoles, near_multipoles
from .pair_lists import FarPairs, NearPairs, Space, split_pairs
from .parameters import MultipoleParameters, TholePair, thole_tables, thole_tags
from .preconditioner import FINE, REACH, ROUGH, Preconditioner
from .sites import (
    BY_S,
    BY_T,
    COULOMB,
    DIPOLE,
    FIELD,
    FIELD_COLUMNS,
    FORCE_COLUMNS,
    FORCES,
    INDUCED_COLUMNS,
    MUTUAL_T,
    PRODUCT,
    QUADRUPOLE,
    WHOLE_COLUMNS,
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

__all__ = ["Buffers", "MultipoleParameters", "Multipoles", "TholePair"]

_SKIN = 0.1  # nm


class Buffers(NamedTuple):
    """By atom, in double precision. All but `forces` have the shape (sets, atoms, 3)."""

    x: Array
    residual: Array
    drive: Array
    forces: Array


class Multipoles:
    """Call `move`, then `run` any passes on `buffers`; `passes` counts them.

    `evaluate`, `residual`, `product` and `precondition` copy in and out, and overwrite the buffers.
    """

    def __init__(self, parameters: MultipoleParameters, dtype: Any, threads: int) -> None:
        p = parameters
        sets, count, _ = p.shape
        self.passes: Counter[int] = Counter()
        self.mobility = np.zeros(p.shape)
        self.applied = np.zeros((sets, 3))  # a uniform field, which here enters only the residual
        self._meshes: dict[tuple[Shape, int], Pme] = {}
        self._meshed: tuple[Any, ...] = ()  # the shapes and the box that the meshes are ready for
        self._shapes = p.grid, p.grid
        x, residual, drive = np.zeros((3, *p.shape))
        self.buffers = Buffers(x, residual, drive, np.zeros((count, 3)))
        tholes, thole_pairs = thole_tables(p)
        self._atoms = Atoms(p.frames, aligned_zeros((count, 12), dtype), np.zeros(count))
        self._atoms.local[:, -3:], self._kinds = tholes, tholes[:, 2]
        self._multipoles, self._polarizabilities = np.zeros_like(p.multipoles), np.zeros(count)
        self.parameters = p._replace(
            multipoles=self._multipoles, polarizabilities=self._polarizabilities
        )
        self.set_strengths(p.multipoles, p.polarizabilities)

        m, d, polar = np.vstack([np.ones(3), p.covalent_scales]).T
        rows = np.stack([m, (d + polar) / 2, (d - polar) / 2, 0 * m], axis=1)
        others, labels = np.unique(rows[1:], axis=0, return_inverse=True)
        self._scales = np.vstack([rows[:1], others]).astype(dtype)
        self.neighbors = NeighborList(
            Placement(np.zeros((count, 3)), np.arange(count, dtype=np.int32), np.ones(count)),
            thole_tags(p, dtype),
            exclusions_of(count, p.covalent_pairs, labels.ravel() + 1),
            p.cutoff,
            _SKIN,
            threads,
        )
        near, self._threads = self.neighbors, threads
        reach = min(REACH, near.cutoff)
        alpha, cutoff, least, close = np.array([[p.alpha], [near.cutoff], [0.0], [reach]])
        self._space = Space(near.cell, alpha, cutoff, least, close, thole_pairs)
        self._grids = 2 if p.direct else sets
        widths = WHOLE_COLUMNS, INDUCED_COLUMNS, 4
        self._sites = Sites(*(aligned_zeros((count + WIDTH, n), dtype) for n in widths))
        self._field_sums, self._force_sums = (
            Sums(near.touched, count, near.chunks, n, dtype) for n in (FIELD_COLUMNS, FORCE_COLUMNS)
        )
        self._preconditioner = Preconditioner(
            near,
            self._sites.induced,
            self._polarizabilities,
            reach,
            residual,
            drive,
            self._field_sums,
        )
        self._batches = new_batches(near.parts, dtype)
        self._shares = Shares.to(np.column_stack([np.arange(count), p.frames[:, 1:]]), dtype)
        self._energies, self._energy = np.zeros(near.chunks + near.parts), math.nan
        self._listed: Groups | None = None
        self._programs: dict[tuple[Any, ...], Program] = {}

    def set_strengths(self, multipoles: Array, alpha: Array, atoms: Any = slice(None)) -> None:
        """Those of some atoms, with Thole's damping left as it is. `mobility` changes in place."""
        self._multipoles[atoms], self._polarizabilities[atoms] = multipoles, alpha
        stiffness = np.divide(1.0, alpha, out=np.zeros_like(alpha), where=alpha != 0)
        acting = (alpha != 0) | multipoles.any(axis=1)
        self._atoms.stiffness[atoms], self._atoms.local[atoms, :-3] = stiffness, multipoles
        self._atoms.local[atoms, -1] = np.where(acting, self._kinds[atoms], INERT)
        for mobility, sign in zip(self.mobility, (1.0, -1.0), strict=False):
            mobility[atoms] = sign * alpha[:, None] / COULOMB
        self._charge, self._moved = float(self._multipoles[:, 0].sum()), True

    def free_meshes(self) -> None:
        """A mesh is made when it is first used, and kept until this call."""
        self._meshes, self._meshed, self._programs, self._moved = {}, (), {}, True

    def free_pairs(self) -> None:
        """The lists of pairs hold most of the memory. The next pass makes them anew."""
        self._make_room(0)
        self._listed, self._moved = None, True

    def keep_pairs_between(self, least: float, most: float) -> None:
        """To measure errors: of the pairs that are not covalent, count only those in this shell."""
        self._space.least[0], self._space.cutoff[0], self._moved = least, most, True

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
                self._meshes[key] = Pme(p.alpha, *key, self.neighbors)
            meshes.append(self._meshes[key])
        return meshes

    @property
    def _pme(self) -> Pme | None:
        return next(iter(self._active_meshes()), None)

    def run(self, task: int, round_: Round | None = None) -> None:
        """From `buffers.x`, fill `buffers.residual`, and for FORCES `buffers.forces` too.

        PRODUCT leaves out the permanent multipoles, so its residual is -A x.
        """
        if task == FORCES:
            self._energies.fill(0.0)
        if self._moved and (meshed := (self._shapes, self.neighbors.box_bytes)) != self._meshed:
            for pme in self._active_meshes():
                pme.set_box(self._space.cell.vectors)
            self._meshed = meshed
        program = self.program(task, self._moved)
        self._preconditioner.stale |= self._moved
        if round_ is None:
            program()
        else:
            self._ready_preconditioner()
            self._joined(program, round_)()
            self._preconditioner.stale = False
        self._moved = False
        self.passes[task] += 1
        if task == FORCES:
            self._energy = sum(self._energies.tolist())
            if self.parameters.cutoff:  # a uniform background cancels any net charge
                volume, alpha = self.neighbors.volume, self.parameters.alpha
                self._energy -= math.pi * self._charge**2 / (2 * volume * alpha**2)

    def run_round(self, round_: Round) -> None:
        self.run(FORCES if round_.forces else FIELD, round_)

    def _joined(self, program: Program, round_: Round) -> Program:
        if (key := (program, self._preconditioner.stale, round_)) not in self._programs:
            self._programs = {k: p for k, p in self._programs.items() if k[:2] != key[:2]}
            drive = self._preconditioner.phases(FINE if round_.fine else ROUGH)
            phases = in_sequence(round_.before, program.phases, drive, round_.after)
            self._programs[key] = Program(phases, self._threads)
        return self._programs[key]

    def energy(self) -> float:
        """Q, as of the last FORCES pass."""
        return COULOMB * self._energy

    def _ready_preconditioner(self) -> None:
        """Give it anything that it needs besides the close pairs."""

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
        if self._moved:  # a pass lists the close pairs
            self.run(PRODUCT)
        self.buffers.residual[:] = residual
        self._ready_preconditioner()
        self._preconditioner(FINE if fine else ROUGH)
        return self.buffers.drive.copy()

    def permanent_dipoles(self) -> Array:
        """In the lab frame, as of the last pass."""
        return self._sites.permanent_dipoles[self.neighbors.order.slots, :3].astype(np.float64)

    def permanent_quadrupoles(self) -> Array:
        """As traceless matrices in the lab frame, as of the last pass."""
        rows = self._sites.whole[self.neighbors.order.slots, QUADRUPOLE:MUTUAL_T]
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
        partners = aligned_zeros((parts, capacity), np.int32)
        owners = np.zeros((parts, capacity // WIDTH + WIDTH), np.int32)
        self._far = FarPairs(partners, spans, owners, np.zeros(parts, np.int64))
        capacity += len(self.parameters.covalent_pairs) + WIDTH
        pairs = aligned_zeros((parts, 3, capacity), np.int32)
        self._near = NearPairs(pairs, np.zeros(parts, np.int64), self._scales)
        self._preconditioner.make_room(padded(capacity) + WIDTH * (count // parts + 1))
        self._listed, self._programs = self.neighbors.groups, {}

    def _mode(self, task: int) -> Mode:
        return Mode(task, self._grids if task == FORCES else len(self.buffers.x))

    def _sums(self, task: int) -> Sums:
        return self._force_sums if task == FORCES else self._field_sums

    def _site_calls(self, task: int, moved: bool) -> tuple[list[Call], list[Call], list[Call]]:
        """By slot before the pairs, by slot once the totals are complete, and last by atom."""
        near, sites, atoms = self.neighbors, self._sites, self._atoms
        by_slot, positions = (near.chunks, near.order.atoms), near.placement.positions
        (x, residual, _, forces), totals = self.buffers, self._sums(task).totals
        rotate = (rotate_multipoles, *by_slot, positions, near.points, atoms, sites)
        place = (place_dipoles, *by_slot, x, int(self.parameters.direct and task == FORCES), sites)
        applied = 0.0 * self.applied if task == PRODUCT else self.applied
        dipoles = atoms.stiffness, applied, x, residual, self._energies[: near.chunks]
        after: list[Call] = []
        by_atom: list[Call] = [(form_residual, near.order.slots, totals, *dipoles)]
        if task == FORCES:
            frames = positions, atoms.frames, sites.permanent_dipoles
            after.append((torques_to_forces, *by_slot, *frames, totals, self._shares.forces))
            by_atom.append((collect_forces, near.chunks, self._shares, forces))
        return [rotate, place] if moved else [place], after, by_atom

    def _near_call(self, task: int) -> Call:
        pairs = self._sites, self._space, self._near, self._sums(task).by_part
        if task == PRODUCT:
            return near_dipoles, *pairs
        return near_multipoles, self._mode(task), *pairs, self._energies[self.neighbors.chunks :]

    def _phases(self, task: int, moved: bool) -> list[Phase]:
        near, mode, sums = self.neighbors, self._mode(task), self._sums(task)
        prepare, after, by_atom = self._site_calls(task, moved)
        pairs = [sums.clear]
        if moved:
            for pme in self._active_meshes():
                prepare.append((find_stencils, near.chunks, near.points, pme.mesh, pme.stencils))
            lists = near.groups, self._far, self._near, self._preconditioner.close
            pairs.insert(0, (split_pairs, near.points, self._space, *lists))
        far = mode, self._sites, self._space, self._far, self._batches, sums.by_part
        energies = self._energies[near.chunks :]
        pairs.append((far_forces, *far, energies) if task == FORCES else (far_fields, *far))
        pairs.append(self._near_call(task))

        # The pairs' long parts go first, and the mesh's short ones even out the threads' loads.
        phases, gathers = [Phase("prepare", near.chunks, prepare)], []
        phases.append(Phase("pairs", near.parts, pairs, ["prepare"]))
        layers = [layer for pme in self._active_meshes() for layer in pme.layers]
        for n, layer in enumerate(layers[: mode.sets]):
            spread, gather = self._on_mesh(task, n, layer)
            phases += layer.phases("st"[n], spread, after="prepare")
            gathers.append(gather)
        finish = [*sums.merge, *gathers, *after]
        phases.append(Phase("finish", near.chunks, finish, [phase.name for phase in phases]))
        return [*phases, Phase("collect", near.chunks, by_atom, ["finish"])]

    def _on_mesh(self, task: int, n: int, layer: Layer) -> tuple[Call, Call]:
        """The calls that spread the n-th set of dipoles, and that gather its potential."""
        count, chunks = self.neighbors.count, self.neighbors.chunks
        if task == PRODUCT:
            source = Source(self._sites.induced, (S, T)[n], count)
        else:
            source = Source(self._sites.whole, (DIPOLE, MUTUAL_T)[n], count)
        spread = spread_dipoles if n or task == PRODUCT else spread_multipoles, source
        common = chunks, source, *layer, self._space.alpha, self._sums(task).totals
        if task == FORCES:
            gather = gather_t_forces if n else gather_forces
            return spread, (gather, *common, self._energies[:chunks])
        return spread, (gather_fields, *common, (BY_S, BY_T)[n])
