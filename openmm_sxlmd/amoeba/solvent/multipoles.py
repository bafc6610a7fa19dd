"""AMOEBA's electrostatics in Generalized Kirkwood solvent, as a latent model.

The reaction field is linear in the multipoles, so Q stays quadratic in the dipoles. The energy
needs only the dipoles in solvent: those in vacuum, which OpenMM also solves, cancel out of it.
"""

from typing import Any

import numpy as np

from ...latent.model import Array
from ...simd.jit import WIDTH, aligned_zeros, padded
from ...simd.team import Phase, Program
from ..multipoles.far_pairs import NearPairs
from ..multipoles.near_pairs import near_dipoles, near_multipoles
from ..multipoles.preconditioner import REACH
from ..multipoles.sites import (
    COULOMB,
    FORCES,
    PRODUCT,
    Mode,
    form_residual,
    place_dipoles,
    rotate_multipoles,
    torques_to_forces,
)
from ..multipoles.surface import _THOLE_RANGE, MultipoleParameters, Multipoles, _thole_tags
from ..sums import clear_sums, collect_forces, merge_sums
from .born import RADIUS, Born, KirkwoodParameters, born_forces, born_radii
from .kirkwood import dielectric_factors
from .near import Omitted, list_near
from .pairs import MOMENTS, SUMS, Solvent, merge_tiles, solvent_fields, solvent_forces, tile_moments
from .preconditioner import SolvatedPreconditioner
from .tiles import centered, clear_tiles, place_sites, sum_tiles

Call = tuple[Any, ...]


class SolvatedMultipoles(Multipoles):
    """`neighbors` holds the sites in the order of the atoms, and never lists their pairs."""

    def __init__(
        self, parameters: MultipoleParameters, dtype: Any, threads: int, solvent: KirkwoodParameters
    ) -> None:
        super().__init__(parameters, dtype, threads)
        count, parts = self.neighbors.count, self.neighbors.parts
        self.neighbors.windows[:, 0] = count * np.arange(parts) // parts
        self.neighbors.windows[:, 1] = count
        self._born, self._strengths = (
            Born.of(solvent, dtype),
            dielectric_factors(solvent.dielectric),
        )
        self._tags = aligned_zeros((padded(count),), dtype)
        self._tags[:count] = _thole_tags(parameters, _THOLE_RANGE[np.dtype(dtype).itemsize])
        self._moments = sum_tiles(1, MOMENTS, count, dtype)[0]
        self._tile_sums = sum_tiles(parts, SUMS, count, dtype)
        self._by_radius = sum_tiles(parts, 1, count, dtype)
        self._preconditioner = self._solvated = SolvatedPreconditioner(
            self.neighbors, self._sites.induced, self._strengths, *self.buffers[1:3]
        )
        self._needed = np.zeros(parts, np.int64)
        self._make_lists(32 * (count // parts + 1))

    @property
    def born_radii(self) -> Array:
        radii = self._born.sites[:, RADIUS * WIDTH : (RADIUS + 1) * WIDTH]
        return radii.astype(np.float64).ravel()[: self.neighbors.count]

    def move(self, positions: Array, box: Array, meshes: tuple[int, ...] = ()) -> None:
        self.neighbors.points[: len(positions), :3] = centered(positions)
        self.neighbors.placement.positions[:] = positions
        self._survey()
        if (needed := int(self._needed.max())) > self._near.pairs.shape[2]:
            self._make_lists(needed + needed // 4)
            self._survey()
        self._moved = True

    def run_preconditioner(self, fine: bool) -> None:
        if self._moved or self._preconditioner.stale:
            self._solvated.follow(self.born_radii, self._polarizabilities)
        super().run_preconditioner(fine)

    def program(self, task: int, moved: bool) -> Program:
        if (task, moved) not in self._programs:
            self._programs[task, moved] = Program(self._phases(task, moved), self._threads)
        return self._programs[task, moved]

    def _make_lists(self, capacity: int) -> None:
        near, born, capacity = self.neighbors, self._born, padded(capacity)
        pairs = aligned_zeros((near.parts, 3, capacity), np.int32)
        self._near = NearPairs(pairs, np.zeros(near.parts, np.int64), self._scales)
        marks = aligned_zeros((near.parts, padded(near.count)), self._tags.dtype)
        omitted = Omitted(pairs.reshape(-1), np.zeros((near.count, 2), np.int64))
        rows = sum_tiles(near.parts, 3, near.count, self._tags.dtype)
        self._solvent, self._programs = Solvent(born.sites, self._strengths, omitted, rows), {}
        self._preconditioner.make_room(capacity)
        lists = self._near, omitted, self._preconditioner.close, marks, self._needed
        survey = [
            (born_radii, near.parts, born),
            (list_near, born.sites, self._tags, np.array([REACH]), near.exclusions, *lists),
        ]
        place = (place_sites, 1, near.points, near.count, born.sites)
        phases = [Phase("place", 1, [place]), Phase("survey", near.parts, survey, ["place"])]
        self._survey = Program(phases, self._threads)

    def _phases(self, task: int, moved: bool) -> list[Phase]:
        near, threads, sites, totals = self.neighbors, self._threads, self._sites, self._totals
        order, positions, atoms = near.order.atoms, near.placement.positions, self._atoms
        x, residual, _, forces = self.buffers
        mode = Mode(task, self._grids if task == FORCES else len(x))
        site_energies, pair_energies = self._energies[:threads], self._energies[threads:]

        rotate = (rotate_multipoles, threads, order, positions, near.points, atoms, sites)
        prepare: list[Call] = [rotate] if moved else []
        prepare.append((place_dipoles, threads, order, x, int(self.parameters.direct), sites))
        prepare.append((tile_moments, threads, task, near.count, sites, self._moments))

        pairs: list[Call] = [(clear_sums, self._sums, near.windows, near.count)]
        pairs.append((clear_tiles, self._tile_sums))
        all_pairs = mode, self._solvent, self._moments, self._tile_sums
        near_pairs = mode, sites, self._space, self._near, self._sums
        if task == PRODUCT:
            pairs.append((near_dipoles, *near_pairs))
        else:
            pairs.append((near_multipoles, *near_pairs, pair_energies))

        finish: list[Call] = [
            (merge_sums, threads, self._sums, near.windows, totals),
            (merge_tiles, threads, self._tile_sums, totals),
            (form_residual, near.order.slots, totals, atoms.stiffness, x, residual, site_energies),
        ]
        stages = [("prepare", threads, prepare), ("pairs", near.parts, pairs)]
        if task != FORCES:
            pairs.append((solvent_fields, *all_pairs))
            return in_turn([*stages, ("finish", threads, finish)])

        pairs.append((clear_tiles, self._by_radius))
        pairs.append((solvent_forces, *all_pairs, self._by_radius, pair_energies))
        through_radii = self._born, self._by_radius, self._tile_sums, np.array([1.0 / COULOMB])
        frames = positions, atoms.frames, sites.permanent_dipoles
        finish.append((torques_to_forces, threads, order, *frames, totals, self._shares.forces))
        stages.append(("radii", near.parts, [(born_forces, *through_radii, pair_energies)]))
        stages.append(("finish", threads, finish))
        stages.append(("collect", threads, [(collect_forces, threads, self._shares, forces)]))
        return in_turn(stages)


def in_turn(stages: list[tuple[str, int, list[Call]]]) -> list[Phase]:
    """Phases of which each needs the one before."""
    return [Phase(*stage, [name for name, *_ in stages[:n]]) for n, stage in enumerate(stages)]
