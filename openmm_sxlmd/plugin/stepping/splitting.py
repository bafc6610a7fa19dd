"""How a step is cut into kicks and inner steps, and so what the velocities mean between steps.

Integrator  Inner steps  Velocities                               As under
Verlet      one          half a step behind the positions         VerletIntegrator
Verlet      several      at the time of the positions             MTSIntegrator
Langevin    any          after the last inner step's collisions   LangevinMiddleIntegrator
"""

from typing import Any, NamedTuple

import numpy as np
import openmm as mm

from ...amoeba.valence import Kick
from ...latent.model import Array
from ..openmm_internals import get_state, unwrapped, vectors_of
from .program import IntegratorSettings

_step_size = unwrapped(mm.Integrator, "getStepSize")


class Splitting(NamedTuple):
    dt: float
    inner_steps: int
    h: float  # their length
    aligning: Kick  # before OpenMM's forces may change the state
    opening: Kick
    closing: Kick

    @classmethod
    def of(
        cls, integrator: Any, settings: IntegratorSettings, collides: bool = False
    ) -> "Splitting":
        """If the System `collides`, its AndersenThermostat gets velocities at the positions' time.

        Drawing those of a leapfrog anew would heat each mode by (omega h / 2)^2.
        """
        count = settings.inner_count_at(dt := _step_size(integrator))
        h = dt / count
        behind = 0.5 * h if settings.langevin or count == 1 else 0.0
        early = behind if collides and not settings.langevin else 0.0
        opening, closing = (Kick(0.5 * dt + t, 0.5 * h + t) for t in (behind - early, -behind))
        return cls(dt, count, h, Kick(early, early), opening, closing)


def velocities_after(context: Any, time: float, masses: Array, groups: int) -> tuple[Array, Array]:
    """The Context's velocities, and those after its forces have acted for `time`, constrained."""
    state = get_state(context, mm.State.Velocities | mm.State.Forces, False, groups)
    velocities, forces = (
        vectors_of(state, kind) for kind in (mm.State.Velocities, mm.State.Forces)
    )
    later = velocities + forces * np.divide(time, masses, out=0 * masses, where=masses > 0)[:, None]
    if context.getSystem().getNumConstraints():
        context.setVelocities(later)
        context.applyVelocityConstraints(1e-6)
        vectors_of(get_state(context, mm.State.Velocities, False, -1), mm.State.Velocities, later)
        context.setVelocities(velocities)
    return velocities, later
