"""The permanent multipoles in a uniform field E: U = -E . sum(q r + d).

A quadrupole feels only a field's gradient. The torque d x E turns an atom's frame.
"""

import numpy as np

from ...latent.model import Array
from ...simd.jit import WIDTH, kernel
from ...simd.lanes import total, where
from ...simd.memory import gather, gather3, rows_between
from ...simd.team import Phase, Program
from ..neighbors.search import first_lanes
from ..sums import Shares, collect_forces
from ..vectors import Table, axpy, cross, dot, scale, vector_at
from .frames import frames_of, share_out


@kernel
def pull_multipoles(
    _: int, positions: Table, frames: Table, moments: Table, field: Table, shares: Table, out: Table
) -> None:
    """`moments` has each atom's charge and local dipole. The energy goes to out[0]."""
    E, energy, count = vector_at(field, 0, 0), 0.0, len(positions)
    for start in range(0, count, WIDTH):
        atoms = rows_between(start, count, start)
        frame = frames_of(positions, frames, atoms, positions)
        charge, dx, dy, dz = gather(moments, atoms, 0)
        x, y, z = frame.axes
        dipole = axpy(dx, x, axpy(dy * frame.handedness, y, scale(dz, z)))
        along = dot(E, axpy(charge, gather3(positions, atoms, 0), dipole))
        energy -= total(where(first_lanes(count - start), along, 0.0))
        share_out(frame, atoms, scale(charge, E), cross(dipole, E), shares)
    out[0] = energy


class AppliedField:
    def __init__(self, frames: Table) -> None:
        count = len(frames)
        self._positions, self._moments = np.zeros((count, 3)), np.zeros((count, 4))
        self._field, self._energy = np.zeros((1, 3)), np.zeros(1)
        self._forces = np.zeros((count, 3))
        shares = Shares.to(np.column_stack([np.arange(count), frames[:, 1:]]), np.float64)
        inputs = self._positions, frames, self._moments, self._field
        calls = [
            (pull_multipoles, *inputs, shares.forces.reshape(-1, 12), self._energy),
            (collect_forces, 1, shares, self._forces),
        ]
        self._program = Program([Phase("field", 1, calls)], 1)

    def evaluate(self, positions: Array, multipoles: Array, field: Array) -> tuple[float, Array]:
        """The energy and the forces, for a field in kJ/mol/nm/e."""
        self._positions[:], self._moments[:], self._field[0] = positions, multipoles[:, :4], field
        self._program()
        return float(self._energy[0]), self._forces.copy()
