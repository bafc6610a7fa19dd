"""One job of a drift study: its System, its integrator and its samples."""

import math
import time
from typing import Any

import numpy as np
import openmm
from openmm import unit

from ...latent.model import ConvergenceError
from ...plugin.conversion.mark import Mark, mark_of
from ...plugin.conversion.refusals import SOLVENT
from ...plugin.convert import convertSystem
from ...plugin.integrators import SXLMDIntegrator
from ..runner.faults import FAILURES, is_breakdown
from ..runner.records import Segment, Task, derived_seed
from ..runner.segments import minimize, run_segment, unpack
from .methods import Method
from .plan import MEASURING_TOLERANCE, SCF_TOLERANCE, Job
from .records import Sample
from .work import FAST_GROUP, SLOW_GROUP, catch_up_velocities, step_with_work

BATH_FRICTION = 5.0  # 1/ps
KCAL = 4.184  # kJ
_NONBONDED = (openmm.AmoebaMultipoleForce, openmm.AmoebaVdwForce, *SOLVENT)


def advance(task: Task) -> Segment:
    """What a worker runs."""
    return run_segment(task, _build, _next_sample)


def check_methods(packed_system: bytes, methods: dict[str, Method]) -> None:
    """Raise now what the integrators would raise once the preparation is over."""
    moving = {name: method for name, method in methods.items() if method.options is not None}
    system = unpack(packed_system) if moving else None
    for name, method in moving.items():
        try:
            SXLMDIntegrator(system, 1e-3 * method.step_fs, **(method.options or {}))
        except ValueError as error:
            raise ValueError(
                f"{name} cannot run with these flags. {error} To study a System that you have "
                "made yourself, give it with --system"
            ) from error


def _build(task: Task, system: openmm.System) -> tuple[openmm.System, Any]:
    tolerance = SCF_TOLERANCE if task.job.method.options is None else MEASURING_TOLERANCE
    for force in system.getForces():
        if isinstance(force, openmm.AmoebaMultipoleForce):
            force.setMutualInducedTargetEpsilon(tolerance)
        force.setForceGroup(SLOW_GROUP if isinstance(force, _NONBONDED) else FAST_GROUP)
    precision = (mark_of(system) or Mark()).precision
    convertSystem(system, precision=precision, threads=task.threads, inPlace=True)
    return system, _integrator(task, system)


def _integrator(task: Task, system: openmm.System) -> Any:
    job = task.job
    step = job.method.step_fs * unit.femtosecond
    if job.bath_temperature is not None:
        bath = openmm.LangevinMiddleIntegrator(job.bath_temperature, BATH_FRICTION, step)
        # A saved state does not hold OpenMM's random stream, so a resumed run starts a new one.
        bath.setRandomNumberSeed(derived_seed(job.seed, task.samples_done))
        return bath
    if job.method.options is not None:
        integrator = SXLMDIntegrator(system, step, **job.method.options)
        integrator.setRandomNumberSeed(job.seed)
        return integrator
    inner_steps = math.ceil(job.method.step_fs / job.inner_step_fs - 1e-9)
    if inner_steps > 1:
        return openmm.MTSIntegrator(step, [(SLOW_GROUP, 1), (FAST_GROUP, inner_steps)])
    return openmm.VerletIntegrator(step)


def _next_sample(task: Task, context: openmm.Context, index: int) -> Sample:
    job = task.job
    if index == 0:
        return _first_sample(job, context)
    steps = index * job.steps_per_interval - context.getStepCount()
    if job.held:
        context.getIntegrator()._hold_feedback()  # every time, since a state does not store it
    if job.measures_work(index):
        work, seconds = step_with_work(context, steps)
        return _sample(job, context, index)._replace(
            step_seconds=seconds, work_kcal_mol=work / KCAL
        )
    started = time.perf_counter()
    context.getIntegrator().step(steps)
    seconds = time.perf_counter() - started
    return _sample(job, context, index)._replace(step_seconds=seconds)


def _first_sample(job: Job, context: openmm.Context) -> Sample:
    try:
        if job.minimize:
            minimize(context)
        if context.getSystem().getNumConstraints():
            tolerance = context.getIntegrator().getConstraintTolerance()
            context.applyConstraints(tolerance)
            context.applyVelocityConstraints(tolerance)
        catch_up_velocities(context)
        return _sample(job, context, 0)
    except FAILURES as error:
        if not is_breakdown(error):
            raise
        raise ValueError(
            f"the starting structure has no usable energy ({error}). "
            + ("Remove the overlapping atoms" if job.minimize else "Try --minimize")
        ) from error


def _sample(job: Job, context: openmm.Context, index: int) -> Sample:
    state = context.getState(energy=True)
    potential = state.getPotentialEnergy().value_in_unit(unit.kilocalorie_per_mole)
    kinetic = state.getKineticEnergy().value_in_unit(unit.kilocalorie_per_mole)
    if not np.isfinite(potential + kinetic):
        raise ConvergenceError("the energy is not finite")
    aux_temperature = dipole_error = feedback = None
    # Before the first step the dipoles have no motion of their own to measure.
    if job.method.options is not None and index > 0:
        integrator = context.getIntegrator()
        aux_temperature = integrator.getAuxTemperature().value_in_unit(unit.kelvin)
        dipole_error = float(integrator.getDipoleError())
        feedback = integrator._feedback()
    time_ps = round(index * job.interval_ps, 9)
    return Sample(time_ps, potential, kinetic, aux_temperature, dipole_error, None, None, feedback)
