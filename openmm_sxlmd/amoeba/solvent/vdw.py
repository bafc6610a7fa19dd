"""The van der Waals force of `vdw.py` over all pairs, without a list of them."""

from typing import Any

import numpy as np

from ...latent.model import Array
from ...simd.jit import WIDTH, aligned_zeros, kernel, padded
from ...simd.lanes import below, inverse_sqrt, total, where
from ...simd.memory import zeros
from ..neighbors.neighbor_list import check_positions, exclusions_of
from ..neighbors.search import Exclusions
from ..vdw.force import VdwParameters
from ..vdw.pairs import LEAST_SQUARE, NEGLIGIBLE, buffered, lennard_jones
from ..vectors import Table, add, dot, scale, sub
from .near import mark, unmarked
from .tiles import (
    POSITION,
    PairSum,
    add_own_vector,
    add_vectors,
    lanes_of,
    later_than,
    own_vector,
    site_tiles,
    smaller,
    tiled,
    vectors_of,
)


@kernel
def all_vdw_pairs(
    part: int,
    sites: Table,
    all_sums: Table,
    energies: Table,
    types: Table,
    mixed: Table,
    is_lennard_jones: int,
    excluded: Exclusions,
    all_marks: Table,
) -> None:
    """`mixed` has, for each type, tiles of 1 / sigma and eps with every atom."""
    sums, marks, zero, energy = all_sums[part], all_marks[part], zeros(sites), 0.0
    for atom in range(part, len(types), len(all_sums)):
        here, table = own_vector(sites, atom, POSITION), mixed[types[atom]]
        own_energy, gathered = zero, (zero, zero, zero)
        mark(marks, excluded, atom, 1.0)
        for tile in range(atom // WIDTH, len(sites)):
            r, eps = sub(vectors_of(sites, tile, POSITION), here), lanes_of(table, tile, 1)
            counted = later_than(atom, sites, tile) & unmarked(marks, tile) & below(0.0, eps * eps)
            r2, eps = where(counted, dot(r, r) + LEAST_SQUARE, 1.0), where(counted, eps, 0.0)
            inverse, per_sigma = inverse_sqrt(r2), where(counted, lanes_of(table, tile, 0), 1.0)
            p = smaller(r2 * inverse * per_sigma, NEGLIGIBLE)
            e, slope = lennard_jones(p) if is_lennard_jones else buffered(p, zero)
            gradient = scale(eps * slope * per_sigma * inverse, r)
            own_energy, gathered = own_energy + eps * e, add(gathered, gradient)
            add_vectors(sums, tile, 0, gradient)
        mark(marks, excluded, atom, 0.0)
        energy += total(own_energy)
        add_own_vector(sums, atom, 0, scale(-1.0, gathered))
    energies[part] = energy


class OpenVanDerWaals:
    """For parameters with neither a cutoff nor alchemical atoms."""

    def __init__(self, parameters: VdwParameters, dtype: Any, threads: int) -> None:
        p, count = parameters, len(parameters.types)
        self._parents, self._weights = p.parents, p.weights[:, None]
        used, types = np.unique(p.types, return_inverse=True)
        sigmas, epsilons = p.sigmas[used][:, p.types], p.epsilons[used][:, p.types]
        active = (sigmas != 0) & (epsilons != 0)
        mixed = np.stack([1.0 / np.where(active, sigmas, 1.0), active * epsilons], axis=1)
        self._sum = PairSum(
            site_tiles(np.zeros((0, count)), dtype),
            count,
            threads,
            all_vdw_pairs,
            types,
            tiled(mixed, dtype),
            int(p.lennard_jones),
            exclusions_of(count, p.excluded_pairs, np.zeros(len(p.excluded_pairs))),
            aligned_zeros((threads, padded(count)), dtype),
        )

    def evaluate(self, positions: Array) -> tuple[float, Array]:
        check_positions(positions)
        parents = positions[self._parents]
        energy, on_sites = self._sum(parents + self._weights * (positions - parents))
        forces = self._weights * on_sites
        np.add.at(forces, self._parents, on_sites - forces)
        return energy, forces
