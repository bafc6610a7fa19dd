"""Reading and setting velocities, which a leapfrog keeps half a step behind."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import openmm as mm

from ..latent.linear import square
from ..latent.model import Array
from .contexts import Stock, evaluating, guarded
from .forces.engine import Engine, engine_of
from .openmm_internals import (
    get_state,
    vectors_of,
    wraps,
)
from .stepping.program import SHIFT, all_within
from .stepping.splitting import Splitting, velocities_after
from .stepping.step import Stepper
from .stepping.steppers import stepper_of, steppers_of

_SHARP_TURN = 0.25  # the change of the velocities over their size


def _leapfrog_of(context: Any, integrator: Any = None) -> tuple[Stepper | None, float]:
    """Our integrator's stepper, and the ps that a single inner step keeps it behind by."""
    if (stepper := stepper_of(context, integrator)) is None:
        return None, 0.0
    splitting = Splitting.of(stepper.integrator, stepper.settings)
    return stepper, 0.5 * splitting.dt if splitting.inner_steps == 1 else 0.0


def shift_kinetic_energy(context: Any, engine: Engine) -> None:
    """As `VerletIntegrator` does, report it at the time of the positions."""
    stepper, behind = _leapfrog_of(context)
    if stepper is None:
        return
    integrator, shifting = stepper.integrator, bool(behind) and stepper.bath is None
    if shifting:
        groups = integrator.getIntegrationForceGroups()
        now, later = velocities_after(context, behind, engine.masses, groups)
        integrator.setPerDofVariableByName(SHIFT, later - now)
    elif stepper.shifted:
        integrator.setPerDofVariableByName(SHIFT, np.zeros((len(engine.masses), 3)))
    stepper.shifted = shifting


@contextmanager
def _turning(context: Any) -> Iterator[None]:
    """The dipoles keep their own velocities, which after a sharp turn of the atoms are wrong."""

    def velocities() -> Array:
        return vectors_of(get_state(context, mm.State.Velocities, False, -1), mm.State.Velocities)

    before = velocities() if steppers_of(context) else None
    yield
    if before is not None and square(velocities() - before) > _SHARP_TURN**2 * square(before):
        for stepper in steppers_of(context):
            stepper.start_afresh()


@wraps("set velocities")
def _set_velocities(stock: Stock, self: Any, velocities: Any) -> None:
    with _turning(self):
        stock(self, velocities)


@wraps("draw velocities")
def _draw_velocities(stock: Stock, self: Any, *arguments: Any) -> None:
    """OpenMM shifts them as the first member of a CompoundIntegrator asks, whichever is current."""
    with _turning(self):
        guarded(engine := engine_of(self), stock, self, *arguments)
    members = all_within(self.getIntegrator()) if engine else ()
    first = next((each for each in members if not isinstance(each, mm.CompoundIntegrator)), None)
    if engine is not None and (behind := _leapfrog_of(self, first)[1]):
        with evaluating(engine):
            self.setVelocities(velocities_after(self, -behind, engine.masses, -1)[1])
