"""The work of the force error: the energy that inexact dipoles give to the atoms.

A step kicks the atoms with F, at the integrator's dipoles, where SCF would use F*. That changes the
conserved energy by (F - F*) . v dt, with v the velocity in the middle of the kick. The total
energy holds the same drift, but under the much larger jitter of the finite step. The sum must take
every step: the error oscillates with the bonds, so sparse samples would alias it.
"""

import time
from typing import Any

import openmm

from ...latent.model import Array
from ...plugin.stepping.program import IntegratorSettings
from ...plugin.stepping.splitting import Splitting, velocities_after
from ...plugin.units import masses_of, plain

SLOW_GROUP, FAST_GROUP = 0, 1


def catch_up_velocities(context: openmm.Context) -> None:
    """A study starts from a leapfrog's velocities, and our long steps take those of the moment."""
    integrator = context.getIntegrator()
    if (settings := IntegratorSettings.of(integrator)) is not None:
        splitting, masses = Splitting.of(integrator, settings), masses_of(context.getSystem())
        if splitting.inner_steps > 1:
            context.setVelocities(velocities_after(context, 0.5 * splitting.h, masses, -1)[1])


def step_with_work(context: openmm.Context, steps: int) -> tuple[float, float]:
    """Take the steps. Return the work in kJ/mol, and the seconds that the steps themselves took."""
    integrator = context.getIntegrator()
    step = plain(integrator.getStepSize())
    settings: Any = IntegratorSettings.of(integrator)
    leapfrog = Splitting.of(integrator, settings).inner_steps == 1
    work = seconds = 0.0
    after = _velocities(context)
    for _ in range(steps):
        before, started = after, time.perf_counter()
        integrator.step(1)
        seconds += time.perf_counter() - started
        after = _velocities(context)
        centered = 0.5 * (before + after) if leapfrog else before
        work += step * float((integrator._force_error() * centered).sum())
    return work, seconds


def _velocities(context: Any) -> Array:
    return plain(context.getState(velocities=True).getVelocities(asNumpy=True))
