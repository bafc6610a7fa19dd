"""AMOEBA's van der Waals force, between sites pulled along the bond toward a parent atom.

As in OpenMM, the tail correction ignores lambda. `pairs.py` has the potential.
"""

from typing import Any, NamedTuple

import numpy as np

from ...latent.model import Array
from ...simd.jit import aligned_zeros, kernel, padded
from ...simd.team import Phase, Program, share_vectors
from ..neighbors.groups import Groups
from ..neighbors.neighbor_list import NeighborList, exclusions_of
from ..neighbors.search import Placement
from ..sums import Shares, Sums, collect_forces
from ..vectors import Table, put_vector, scale, sub, vector_at
from .pairs import Potential, vdw_pairs

_SKIN = 0.1  # nm


class VdwParameters(NamedTuple):
    """In kJ/mol and nm. The tail correction is `tail` over the volume."""

    parents: np.ndarray
    weights: Array
    types: np.ndarray
    sigmas: Array  # by pair of types
    epsilons: Array
    excluded_pairs: np.ndarray
    lennard_jones: bool
    cutoff: float | None
    tail: float
    alchemical: np.ndarray | None = None  # by atom; its pairs with the other atoms are softened
    annihilate: bool = False  # and so are the pairs among the alchemical atoms
    softcore_power: int = 5
    softcore_alpha: float = 0.7


@kernel
def find_offsets(part: int, parts: int, order: Table, sites: Placement, offsets: Table) -> None:
    first, last = share_vectors(len(order), part, parts)
    for slot in range(first, last):
        atom = order[slot]
        parent = vector_at(sites.positions, sites.parents[atom], 0)
        arm = sub(parent, vector_at(sites.positions, atom, 0))
        put_vector(offsets, slot, 0, scale(1.0 - sites.weights[atom], arm))


@kernel
def share_with_parents(
    part: int, parts: int, order: Table, weights: Table, totals: Table, shares: Table
) -> None:
    first, last = share_vectors(len(order), part, parts)
    for slot in range(first, last):
        atom, gradient = order[slot], vector_at(totals, slot, 0)
        put_vector(shares, 2 * atom, 0, scale(-weights[atom], gradient))
        put_vector(shares, 2 * atom + 1, 0, scale(weights[atom] - 1.0, gradient))


class VanDerWaals:
    def __init__(self, parameters: VdwParameters, dtype: Any, threads: int) -> None:
        p = self.parameters = parameters
        count = len(p.types)
        # A type is split in two where only some of its atoms are alchemical.
        flags = np.zeros(count, int) if p.alchemical is None else p.alchemical.astype(bool)
        split, types, members = np.unique(
            flags * len(p.sigmas) + p.types, return_inverse=True, return_counts=True
        )
        ranked = np.lexsort((-members, split // len(p.sigmas)))
        split, types = np.append(0, split[ranked]), 1 + np.argsort(ranked)[types]
        alchemical, original = np.divmod(split, len(p.sigmas))
        pairs, kinds = np.ix_(original, original), len(split)
        self._by_atoms = dtype == np.float64
        weights = np.ones(count) if self._by_atoms else p.weights
        self.neighbors = NeighborList(
            Placement(np.zeros((count, 3)), p.parents, weights),
            types.astype(dtype),
            exclusions_of(count, p.excluded_pairs, np.zeros(len(p.excluded_pairs))),
            p.cutoff,
            _SKIN,
            threads,
        )
        table = aligned_zeros((kinds, 2, padded(kinds)), dtype)
        active = (p.sigmas != 0) & (p.epsilons != 0)
        table[:, 0, :kinds] = 1.0 / np.where(active, p.sigmas, 1.0)[pairs]
        self._depths = np.where(active, p.epsilons, 0.0)[pairs]
        self._depths[:, 0] = 0.0
        self._softened = (np.logical_or if p.annihilate else np.not_equal).outer(alchemical, [0, 1])
        self._softened_pairs = self._softened[:, alchemical]
        softness = np.zeros((kinds, 2), dtype)
        cutoff, offsets = np.array([self.neighbors.cutoff]), np.zeros_like(self.neighbors.points)
        self._potential = Potential(
            table, softness, int((alchemical == 0).sum()), cutoff, int(p.lennard_jones), offsets
        )
        self.set_lambda(1.0)
        self._sums = Sums(self.neighbors.touched, count, threads, 4, dtype)
        parents = np.where(p.weights == 1.0, -1, p.parents)
        self._shares = Shares.to(np.column_stack([np.arange(count), parents]), dtype)
        self.forces, self._energies = np.zeros((count, 3)), np.zeros(self.neighbors.parts)
        self._listed: Groups | None = None
        self._started: Program | None = None

    def set_lambda(self, value: float) -> None:
        """Soften the alchemical atoms' pairs: 1 leaves them whole, and 0 removes them."""
        p, depths = self.parameters, self._depths
        factors = np.where(self._softened_pairs, value**p.softcore_power, 1.0)
        self._potential.table[:, 1, : len(depths)] = factors * depths
        self._potential.softness[:] = self._softened * p.softcore_alpha * (1.0 - value) ** 2

    def evaluate(self, positions: Array, box: Array) -> tuple[float, Array]:
        self.start(positions, box)
        return self.finish(), self.forces.copy()

    def start(self, positions: Array, box: Array) -> None:
        """Leave the pairs to idle threads until `finish`. The positions are copied at once."""
        if self._started is not None:  # an error has cut the last step short
            self.finish()
        self.neighbors.move(positions, box)
        self._started = self.program()
        self._started.start()

    def finish(self) -> float:
        """Return the energy at the positions of `start`, and leave the forces in `forces`."""
        started, self._started = self._started, None
        if started is not None:
            started.finish()
        return sum(self._energies.tolist()) + self.parameters.tail / self.neighbors.volume

    def program(self) -> Program:
        near, threads = self.neighbors, self.neighbors.threads
        if self._listed is not near.groups:
            sums, totals, shares = self._sums, self._sums.totals, self._shares
            listed = near.points, near.cell, self._potential, near.groups
            pairs = [sums.clear, (vdw_pairs, *listed, sums.by_part, self._energies)]
            weights = self.parameters.weights
            finish = [
                *sums.merge,
                (share_with_parents, threads, near.order.atoms, weights, totals, shares.forces),
            ]
            collect = [(collect_forces, threads, shares, self.forces)]
            sites = near.placement._replace(weights=weights)
            offsets = (find_offsets, threads, near.order.atoms, sites, self._potential.offsets)
            phases = [Phase("offsets", threads, [offsets])] if self._by_atoms else []
            phases += [
                Phase("pairs", near.parts, pairs, [phase.name for phase in phases]),
                Phase("finish", threads, finish, ["pairs"]),
                Phase("collect", threads, collect, ["finish"]),
            ]
            self._program, self._listed = Program(phases, threads), near.groups
        return self._program
