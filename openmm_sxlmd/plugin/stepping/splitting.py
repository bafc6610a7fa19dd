"""How a step is cut into kicks and inner steps, and so what the velocities mean between steps.

Integrator  Inner steps  Velocities                               As under
Verlet      one          half a step behind the positions         VerletIntegrator
Verlet      several      at the time of the positions             MTSIntegrator
Langevin    any          after the last inner step's collisions   LangevinMiddleIntegrator
"""

import math
from typing import Any, NamedTuple

import numpy as np
import openmm as mm

from ...amoeba.valence import Kick
from ...latent.model import Array
from ...latent.scheme import LONGEST_STEP, PLAIN_STEP, ROUNDING
from ..forces.engine import engine_stepped_by
from ..openmm_internals import get_state, unwrapped, vectors_of
from .program import IntegratorSettings

step_size = unwrapped(mm.Integrator, "getStepSize")
_set_velocities = unwrapped(mm.Context, "setVelocities")


class Splitting(NamedTuple):
    dt: float
    inner_steps: int
    h: float  # their length
    aligning: Kick  # before OpenMM's forces may change the state
    opening: Kick
    closing: Kick

    @classmethod
    def of(cls, integrator: Any, settings: IntegratorSettings) -> "Splitting":
        engine, free = engine_stepped_by(integrator), settings.longest_inner_step == PLAIN_STEP
        free = free if engine is None else engine.vibrations.free_hydrogens
        return cls.at(step_size(integrator), settings, free, False)

    @classmethod
    def at(
        cls, dt: float, settings: IntegratorSettings, free_hydrogens: bool, collides: bool
    ) -> "Splitting":
        """If the System `collides`, its AndersenThermostat gets velocities at the positions' time.

        Drawing those of a leapfrog anew would heat each mode by (omega h / 2)^2.
        """
        longest = PLAIN_STEP if free_hydrogens else LONGEST_STEP
        count = settings.inner_steps or max(1, math.ceil(dt / (longest * ROUNDING)))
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
        _set_velocities(context, later)
        context.applyVelocityConstraints(1e-6)
        vectors_of(get_state(context, mm.State.Velocities, False, -1), mm.State.Velocities, later)
        _set_velocities(context, velocities)
    return velocities, later
