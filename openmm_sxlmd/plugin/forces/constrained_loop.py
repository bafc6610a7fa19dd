"""The inner loop under constraints that the kernels do not cover."""

from typing import Any

import openmm as mm

from ...amoeba.valence import Collisions, InnerLoop, Kick
from ..openmm_internals import get_state, vectors_of
from ..private_system import mirror


def solver_for(system: Any) -> Any:
    """A Context with the System's masses and constraints, and no forces."""
    mirror(system, bare := mm.System())
    return mm.Context(bare, mm.VerletIntegrator(1.0), mm.Platform.getPlatformByName("Reference"))


class ConstrainedLoop(InnerLoop):
    """The kernels move the atoms as if they were free, and `solver` then meets the constraints."""

    solver: Any
    steps_at_once = 1

    def kick(self, kick: Kick, constrain: bool) -> None:
        super().kick(kick, False)
        if constrain:
            self.solver.setPositions(self.atoms.positions)
            self.solver.setVelocities(self.atoms.velocities)
            self.solver.applyVelocityConstraints(self.tolerance)
            state = get_state(self.solver, mm.State.Velocities, False, -1)
            vectors_of(state, mm.State.Velocities, self.atoms.velocities)

    def step(
        self, kick: Kick, h: float, collisions: Collisions, key: int, stream: int, count: int = 1
    ) -> None:
        positions, velocities = self.atoms.positions, self.atoms.velocities
        self.kick(kick, constrain=collisions.decay != 1.0)
        before = positions.copy()
        super().step(Kick(0.0, 0.0), h, collisions, key, stream)
        # A free step of 1 ps at this velocity is the same move.
        self.solver.setPositions(before)
        self.solver.setVelocities(positions - before)
        self.solver.getIntegrator().setConstraintTolerance(self.tolerance)
        self.solver.getIntegrator().step(1)
        after = vectors_of(
            get_state(self.solver, mm.State.Positions, False, -1), mm.State.Positions
        )
        velocities += (after - positions) * (self.atoms.masses[:, None] > 0.0) / h
        positions[:] = after
        self.place()
