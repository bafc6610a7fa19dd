"""The sum over all atoms of q r, the permanent dipole and the induced dipoles."""

import numpy as np

from ...latent.model import Array
from ...simd.jit import WIDTH, kernel
from ...simd.lanes import total, where
from ...simd.memory import gather, gather3, rows_between
from ...simd.team import Phase, Program, share
from ..neighbors.search import first_lanes
from ..vectors import Table, add, axpy, put_vector, scale
from .frames import frames_of


@kernel
def sum_dipoles(part: int, positions: Table, frames: Table, moments: Table, sums: Table) -> None:
    """`moments` has each atom's charge and local dipole."""
    (first, last), found = share(len(positions), part, len(sums)), (0.0, 0.0, 0.0)
    for start in range(first, last, WIDTH):
        atoms, inside = rows_between(start, last, start), first_lanes(last - start)
        frame = frames_of(positions, frames, atoms, positions)
        (x, y, z), (charge, dx, dy, dz) = frame.axes, gather(moments, atoms, 0)
        dipole = axpy(dx, x, axpy(dy * frame.handedness, y, scale(dz, z)))
        a, b, c = axpy(charge, gather3(positions, atoms, 0), dipole)
        lanes = where(inside, a, 0.0), where(inside, b, 0.0), where(inside, c, 0.0)
        found = add(found, (total(lanes[0]), total(lanes[1]), total(lanes[2])))
    put_vector(sums, part, 0, found)


class BoxDipole:
    """It reads `multipoles` anew at every call."""

    def __init__(self, frames: Table, multipoles: Array, threads: int) -> None:
        self._positions, self._sums = np.zeros((len(frames), 3)), np.zeros((threads, 8))
        call = (sum_dipoles, self._positions, frames, multipoles, self._sums)
        self._program = Program([Phase("box dipole", threads, [call])], threads)

    def __call__(self, positions: Array, induced: Array) -> Array:
        self._positions[:] = positions
        self._program()
        return self._sums[:, :3].sum(axis=0) + np.einsum("sai->i", induced)
