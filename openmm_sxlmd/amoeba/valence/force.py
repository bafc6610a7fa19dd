"""The energy and forces of any set of valence terms."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...simd.addressing import address_of, vectors_at
from ...simd.jit import aligned_zeros, inline, kernel
from ...simd.team import Phase, Program
from ..vectors import Table, Vector, put_vector, vector_at
from .batches import batches_of, bounds_of, sums_for
from .bends import angles, bonds, stretch_bends, trigonal_bends
from .terms import Terms
from .torsions import coupled_torsions, pi_torsions, torsion_torsions, torsions

_KERNELS = {
    function.__name__: function
    for function in (
        *(bonds, angles, trigonal_bends, stretch_bends),
        *(torsions, coupled_torsions),
        *(pi_torsions, torsion_torsions),
    )
}


@kernel
def place_atoms(part: int, bounds: Table, addresses: Table, points: Table) -> None:
    """Copy the positions at addresses[0] into rows that a vector can load."""
    positions = vectors_at(addresses[0], bounds[-1])
    for atom in range(bounds[part], bounds[part + 1]):
        put_vector(points, atom, 0, vector_at(positions, atom, 0))


@inline
def take_force(sums: Table, atom: int) -> Vector:
    """The force on an atom. Its sum is left at zero for the next evaluation."""
    x, y, z = vector_at(sums, atom, 0)
    put_vector(sums, atom, 0, (0.0, 0.0, 0.0))
    return -x, -y, -z


@kernel
def hand_over_forces(part: int, bounds: Table, addresses: Table, sums: Table) -> None:
    forces = vectors_at(addresses[1], bounds[-1])
    for atom in range(bounds[part], bounds[part + 1]):
        put_vector(forces, atom, 0, take_force(sums, atom))


class Valence:
    """Valence terms among `count` atoms.

    They run in double precision whatever `dtype` is: a bond is a small difference of positions,
    and the terms are too cheap to gain much from single precision. Each pair of atoms in `tied`
    falls to one part.
    """

    def __init__(
        self, terms: Sequence[Terms], count: int, dtype: Any, threads: int, tied: Any = ()
    ) -> None:
        terms = [each for each in terms if len(each.atoms)]
        for each in terms:
            if each.atoms.min() < 0 or each.atoms.max() >= count:
                wrong = each.atoms[(each.atoms < 0) | (each.atoms >= count)][0]
                raise ValueError(
                    f"A valence term names atom {wrong}, but the System has {count} atoms. "
                    f"Correct the force, or add the missing particles."
                )
        self.count, self.bounds = count, bounds_of(terms, count, np.array(tied, int).reshape(-1, 2))
        self.parts = len(self.bounds) - 1
        self.points, self.sums = aligned_zeros((count, 4), np.float64), sums_for(self.bounds)
        self._batches = [(_KERNELS[each.kind], batches_of(each, self.bounds)) for each in terms]
        self._threads = min(threads, self.parts)
        self._addresses = np.zeros(2, np.int64)

    def evaluate(self, positions: Table) -> tuple[float, Table]:
        """The energy and the forces."""
        positions, forces = np.ascontiguousarray(positions, np.float64), np.empty((self.count, 3))
        self._addresses[:] = address_of(positions, self.count), address_of(forces, self.count)
        self.program()
        return float(sum(batches.energies.sum() for _, batches in self._batches)), forces

    def calls(self, points: Table) -> list[tuple[Any, ...]]:
        """The kernels that add the gradient at `points` to `sums`, for a part's own atoms."""
        return [(function, batches, points, self.sums) for function, batches in self._batches]

    @cached_property
    def program(self) -> Program:
        place = (place_atoms, self.bounds, self._addresses, self.points)
        finish = (hand_over_forces, self.bounds, self._addresses, self.sums)
        phases = [
            Phase("place", self.parts, [place]),
            Phase("terms", self.parts, [*self.calls(self.points), finish], ["place"]),
        ]
        return Program(phases, self._threads)
