"""One window's dynamics, and what is measured at each of its samples."""

import itertools
import math
import time
from typing import Any

import numpy as np
import openmm

from ...latent.model import Array, ConvergenceError
from ...plugin.alchemy import setAlchemicalAtoms
from ...plugin.integrators import SXLMDLangevinIntegrator
from ...plugin.units import plain
from ..runner.records import Segment, Start, Task, derived_seed
from ..runner.segments import minimize, pack, run_segment, unpack
from . import plan
from .legs import ELECTROSTATICS, VDW, Atoms, Phase, Window, only_force, preparation_of
from .plan import Sample, Settings

FRICTION = 2.0  # 1/ps
SCF_TOLERANCE = 1e-5  # debye
_BAROSTAT_STEPS, _PREPARING_BAROSTAT_STEPS = 25, 10
_MINIMIZER_ITERATIONS = 60
_GROUPS = {ELECTROSTATICS: 1, VDW: 2}  # of the one force that each parameter changes
_NEIGHBORING_CELLS = np.array(list(itertools.product((0, -1, 1), repeat=3)))


def advance(task: Task) -> Segment:
    """What a worker runs."""
    return run_segment(task, _build, _next_sample)


def check_runs(phase: Phase, settings: Settings) -> None:
    """Raise now what a worker, or the summary, would raise."""
    phase.tail()
    start = Start(pack(phase.system), phase.positions, phase.positions, phase.box)
    _build(Task(advance, preparation_of(phase, 1, settings), start), unpack(start.system))


def nearest_images(arms: Array, box: Array) -> Array:
    """The shortest vectors that differ from the rows of `arms` by whole box vectors."""
    for axis in (2, 1, 0):
        arms = arms - np.outer(np.rint(arms[:, axis] / box[axis, axis]), box[axis])
    images = arms[:, None] + _NEIGHBORING_CELLS @ box
    return images[np.arange(len(arms)), np.linalg.norm(images, axis=2).argmin(axis=1)]


def center_distance(positions: Array, box: Array, groups: tuple[Atoms, Atoms]) -> float:
    one, other = (positions[list(group)].mean(axis=0) for group in groups)
    return float(np.linalg.norm(nearest_images((one - other)[None], box)))


def _build(task: Task, system: openmm.System) -> tuple[openmm.System, Any]:
    window = task.job
    # A saved state does not hold the thermostat's random stream, so a resumed run starts a new one.
    seed = derived_seed(window.seed, task.samples_done)
    for force in system.getForces():
        force.setForceGroup(0)
        if isinstance(force, openmm.AmoebaMultipoleForce):
            force.setForceGroup(_GROUPS[ELECTROSTATICS])
            force.setMutualInducedTargetEpsilon(SCF_TOLERANCE)
        elif isinstance(force, openmm.AmoebaVdwForce):
            force.setForceGroup(_GROUPS[VDW])
            force.setAlchemicalMethod(force.Decouple)
    if task.start.box is not None:
        steps = _PREPARING_BAROSTAT_STEPS if window.prepares else _BAROSTAT_STEPS
        barostat = openmm.MonteCarloBarostat(plan.PRESSURE_BAR, window.temperature_K, steps)
        barostat.setRandomNumberSeed(seed)
        system.addForce(barostat)
    state = window.state
    setAlchemicalAtoms(system, window.solute, electrostatics=state[ELECTROSTATICS], vdw=state[VDW])
    bath = window.temperature_K, FRICTION, 1e-3 * window.step_fs
    integrator = SXLMDLangevinIntegrator(system, *bath, threads=task.threads)
    integrator.setRandomNumberSeed(seed)
    return system, integrator


def _next_sample(task: Task, context: openmm.Context, index: int) -> Sample:
    """Measure where the run stands, then take the steps to the next sample."""
    window, integrator = task.job, context.getIntegrator()
    if window.prepares and index == 0:
        minimize(context, _MINIMIZER_ITERATIONS)
    volume = None if task.start.box is None else plain(context.getState().getPeriodicBoxVolume())
    distance, slopes = _distance(context, window), _slopes(context, window)
    vdw, multipoles = (_energies(context, window, name) for name in (VDW, ELECTROSTATICS))
    integrator.step(1)  # whose dipoles belong to the positions just measured
    accuracy = integrator._accuracy()
    started = time.perf_counter()
    integrator.step(plan.STEPS_PER_SAMPLE - 1)
    seconds = round(time.perf_counter() - started, 4)
    if not math.isfinite(sum([*vdw, *multipoles, accuracy.potential])):
        raise ConvergenceError("the energy is not finite")
    time_ps = round(1e-3 * window.step_fs * plan.STEPS_PER_SAMPLE * index, 9)
    dipoles = accuracy.potential, accuracy.error
    return Sample(time_ps, volume, vdw, multipoles, *dipoles, slopes, distance, seconds)


def _energies(context: openmm.Context, window: Window, parameter: str) -> list[float]:
    """Of the one force that the parameter changes. The others cancel between its states."""
    energies = []
    for value in window.probes.get(parameter, ()):
        context.setParameter(parameter, value)
        state = context.getState(energy=True, groups={_GROUPS[parameter]})
        energies.append(plain(state.getPotentialEnergy()))
    if energies:
        context.setParameter(parameter, window.state[parameter])
    return energies


def _slopes(context: openmm.Context, window: Window) -> dict[str, float] | None:
    """In the parameters of the window's legs. Extrapolated polarization has no such slope."""
    multipoles = only_force(context.getSystem(), openmm.AmoebaMultipoleForce)
    if not window.probes or multipoles.getPolarizationType() == multipoles.Extrapolated:
        return None
    groups = {_GROUPS[parameter] for parameter in window.probes}
    state = context.getState(getParameterDerivatives=True, groups=groups)
    slopes = state.getEnergyParameterDerivatives()
    return {parameter: slopes[parameter] for parameter in window.probes}


def _distance(context: openmm.Context, window: Window) -> float | None:
    if window.centers is None:
        return None
    state = context.getState(positions=True)
    positions = plain(state.getPositions(asNumpy=True))
    box = plain(state.getPeriodicBoxVectors(asNumpy=True))
    return center_distance(positions, box, window.centers)
