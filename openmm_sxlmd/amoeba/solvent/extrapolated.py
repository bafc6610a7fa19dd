"""Extrapolated polarization in implicit solvent, whose reaction field is part of every order."""

import numpy as np

from ...simd.jit import WIDTH, kernel
from ...simd.lanes import splat
from ...simd.memory import zeros
from ...simd.team import Phase, share_vectors
from ..multipoles.extrapolated import ExtrapolatedMultipoles, Modes, add_overlap, no_overlap
from ..vectors import Table, add, axpy, dot, put_vector, scale, vector_at
from .born import RADIUS, born_forces
from .kirkwood import factors_of, slopes_of
from .multipoles import SolvatedMultipoles
from .pairs import Solvent, meet, row_of
from .tiles import (
    add_lanes,
    add_own,
    add_own_vector,
    add_vectors,
    clear_tiles,
    lanes_of,
    own_vector,
    put,
    sum_tiles,
    summed_vector,
    vectors_of,
)


@kernel
def tile_modes(part: int, parts: int, count: int, modes: Modes, tiles: Table) -> None:
    first, last = share_vectors(count, part, parts)
    for atom in range(first, last):
        for field in range(3 * len(modes.weights)):
            put(tiles, atom, field, modes.vectors[atom, field + field // 3])


@kernel
def solvent_modes(
    part: int, solvent: Solvent, weights: Table, tiles: Table, all_sums: Table, all_by_radius: Table
) -> None:
    sums, by_radius, zero = all_sums[part], all_by_radius[part], zeros(all_sums)
    for atom in range(part, len(solvent.omitted.spans), len(all_sums)):
        row, gathered, squares = row_of(solvent, part, atom), (zero, zero, zero), zero
        for mode in range(len(weights)):
            ours = own_vector(tiles, atom, 3 * mode)
            squares += weights[mode] * dot(ours, ours)
        per_square = row.per_radius * row.per_radius
        own_by_radius = squares * row.strengths[1] * per_square * per_square * (-1.5 / WIDTH)
        for tile in range(atom // WIDTH, len(tiles)):
            (r, medium), overlap = meet(row, tile), no_overlap(zero)
            for mode in range(len(weights)):
                ours = scale(splat(weights[mode], zero), own_vector(tiles, atom, 3 * mode))
                overlap = add_overlap(r, ours, vectors_of(tiles, tile, 3 * mode), overlap)
            terms = (zero, overlap[0], zero), (zero, -overlap[1], zero), (zero, zero, zero)
            by_r, by_product = slopes_of(terms, medium)
            gradient = axpy(by_r, r, scale(-factors_of(medium)[1][1], overlap[2]))
            gathered = add(gathered, gradient)
            own_by_radius += by_product * lanes_of(row.sites, tile, RADIUS)
            add_vectors(sums, tile, 0, gradient)
            add_lanes(by_radius, tile, 0, by_product * row.radius)
        add_own(by_radius, atom, 0, own_by_radius)
        add_own_vector(sums, atom, 0, scale(-1.0, gathered))


@kernel
def merge_gradients(part: int, parts: int, all_sums: Table, totals: Table) -> None:
    first, last = share_vectors(len(totals) - WIDTH, part, parts)
    for atom in range(first, last):
        put_vector(
            totals, atom, 0, add(vector_at(totals, atom, 0), summed_vector(all_sums, atom, 0))
        )


class SolvatedExtrapolatedMultipoles(ExtrapolatedMultipoles, SolvatedMultipoles):
    def _with_far_modes(self, mix: Phase, pairs: Phase, finish: Phase) -> list[Phase]:
        threads, count, modes = self._threads, self.neighbors.count, self._modes
        sums, by_radius = self._tile_sums, self._by_radius
        tiles = sum_tiles(1, 3 * len(modes.weights), count, sums.dtype)[0]
        far = [
            (clear_tiles, sums),
            (clear_tiles, by_radius),
            (solvent_modes, self._solvent, modes.weights, tiles, sums, by_radius),
        ]
        no_cavity, unused = np.zeros(1), np.zeros(pairs.parts)
        radii = (born_forces, self._born, by_radius, sums, no_cavity, unused)
        merge = (merge_gradients, threads, sums, self._mode_sums.totals)
        return [
            mix._replace(calls=[*mix.calls, (tile_modes, threads, count, modes, tiles)]),
            pairs._replace(calls=[*pairs.calls, *far]),
            Phase("radii", pairs.parts, [radii], [pairs.name]),
            finish._replace(calls=[*finish.calls, merge], needs=["radii"]),
        ]
