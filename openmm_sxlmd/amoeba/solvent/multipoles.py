"""AMOEBA's electrostatics in Generalized Kirkwood solvent, as a latent model.

The reaction field is linear in the multipoles, so Q stays quadratic in the dipoles. The energy
needs only the dipoles in solvent: those in vacuum, which OpenMM also solves, cancel out of it.
"""

from typing import Any

import numpy as np

from ...latent.model import Array
from ...simd.jit import WIDTH, aligned_zeros, padded
from ...simd.team import Call, Phase, Program, in_sequence
from ..multipoles.pair_lists import NearPairs
from ..multipoles.parameters import MultipoleParameters, thole_tags
from ..multipoles.preconditioner import REACH
from ..multipoles.sites import COULOMB, FORCES
from ..multipoles.surface import Multipoles
from .born import RADIUS, Born, KirkwoodParameters, born_forces, born_radii
from .kirkwood import dielectric_factors
from .near import Omitted, list_near
from .pairs import MOMENTS, SUMS, Solvent, merge_tiles, solvent_fields, solvent_forces, tile_moments
from .preconditioner import SolvatedPreconditioner
from .tiles import centered, clear_tiles, place_sites, sum_tiles


class SolvatedMultipoles(Multipoles):
    """`neighbors` holds the sites in the order of the atoms, and never lists their pairs."""

    def __init__(
        self, parameters: MultipoleParameters, dtype: Any, threads: int, solvent: KirkwoodParameters
    ) -> None:
        super().__init__(parameters, dtype, threads)
        count, parts = self.neighbors.count, self.neighbors.parts
        for part, touched in enumerate(self.neighbors.touched):
            touched[count * part // parts // WIDTH :] = 1
        self._born, self._strengths = (
            Born.of(solvent, dtype),
            dielectric_factors(solvent.dielectric),
        )
        self._tags = aligned_zeros((padded(count),), dtype)
        self._tags[:count] = thole_tags(parameters, dtype)
        self._moments = sum_tiles(1, MOMENTS, count, dtype)[0]
        self._tile_sums = sum_tiles(parts, SUMS, count, dtype)
        self._by_radius = sum_tiles(parts, 1, count, dtype)
        _, residual, drive, _ = self.buffers
        self._preconditioner = self._solvated = SolvatedPreconditioner(
            self.neighbors, self._sites.induced, self._strengths, residual, drive, self._field_sums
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

    def _ready_preconditioner(self) -> None:
        if self._preconditioner.stale:
            self._solvated.follow(self.born_radii, self._polarizabilities)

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
        near, sums, tiles = self.neighbors, self._sums(task), self._tile_sums
        prepare, after, by_atom = self._site_calls(task, moved)
        prepare.append((tile_moments, near.chunks, task, near.count, self._sites, self._moments))
        pairs = [sums.clear, (clear_tiles, tiles), self._near_call(task)]
        all_pairs = self._mode(task), self._solvent, self._moments, tiles
        finish = [*sums.merge, (merge_tiles, near.chunks, tiles, sums.totals), *after]
        stages = [("prepare", near.chunks, prepare), ("pairs", near.parts, pairs)]
        if task != FORCES:
            pairs.append((solvent_fields, *all_pairs))
            return in_turn([*stages, ("finish", near.chunks, finish + by_atom)])

        energies = self._energies[near.chunks :]
        pairs.append((clear_tiles, self._by_radius))
        pairs.append((solvent_forces, *all_pairs, self._by_radius, energies))
        through_radii = self._born, self._by_radius, tiles, np.array([1.0 / COULOMB])
        stages.append(("radii", near.parts, [(born_forces, *through_radii, energies)]))
        return in_turn([*stages, ("finish", near.chunks, finish), ("atoms", near.chunks, by_atom)])


def in_turn(stages: list[tuple[str, int, list[Call]]]) -> list[Phase]:
    return in_sequence(*([Phase(*stage)] for stage in stages))
