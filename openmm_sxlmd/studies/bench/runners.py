"""The Simulations that are timed against each other, each as a plain script would make it."""

import copy
import math
import time
from typing import Any, NamedTuple

import openmm
from openmm import app, unit

from ...files.cell import in_nm
from ...plugin.convert import convertSystem
from ...plugin.integrators import SXLMDIntegrator, SXLMDLangevinIntegrator
from ...plugin.units import plain
from ..heavy_hydrogens import repartition
from ..structures import Structure
from ..systems import study_settings

OURS = ("langevin", "stochastic", "sxlmd", "one-thread")
SHORT_STEP_FS, PRODUCTION_STEP_FS = 0.5, 2.0
TEMPERATURE, FRICTION = 298.0, 1.0  # K and 1/ps
SCF_TOLERANCE = 1e-5  # D
_SLOW_FORCES = ("AmoebaMultipole", "AmoebaVdw", "AmoebaGeneralized", "AmoebaWca")
_TURN_SECONDS = 0.4
_BLOCK_STEPS = 25  # a turn is whole blocks: each spans a barostat's period, and a new neighbor list
_START_STEPS = 10  # these set the dipoles in motion, or fill the SCF's predictor


class Setup(NamedTuple):
    """`step_fs` and `hydrogen_mass` apply to our integrators alone."""

    threads: int
    step_fs: float | None = None
    hydrogen_mass: float | None = None

    def step_of(self, method: str) -> float:
        long = method in ("langevin", "stochastic", "production", "scf-mts", "stock-mts")
        usual = PRODUCTION_STEP_FS if long else SHORT_STEP_FS
        return (self.step_fs or usual) if method in OURS else usual


class NoFixedCharges(ValueError):
    """The fixed-charge force field cannot describe the structure."""


class Runner:
    """One method on one structure, on the CPU platform. It may change the structure's System.

    `kernel_threads` replaces the setup's threads for our kernels, and not for OpenMM.
    """

    def __init__(
        self, method: str, structure: Structure, setup: Setup, kernel_threads: int | None = None
    ) -> None:
        self.step_fs, self.convert_seconds = setup.step_of(method), None
        if method in ("yardstick", "production"):
            system = _fixed_charges(structure, constrained=method == "production")
        else:
            system = _amoeba(structure)
        if method in OURS and setup.hydrogen_mass is not None:
            repartition(system, setup.hydrogen_mass)
        if method.endswith("-mts"):
            for force in system.getForces():
                force.setForceGroup(int(not type(force).__name__.startswith(_SLOW_FORCES)))
        if method in (*OURS, "scf", "scf-mts"):
            threads = 1 if method == "one-thread" else kernel_threads or setup.threads
            started = time.perf_counter()
            convertSystem(system, precision=structure.precision, threads=threads, inPlace=True)
            self.convert_seconds = time.perf_counter() - started
        self.integrator = _integrator(method, system, self.step_fs * unit.femtosecond)
        platform, properties = (
            openmm.Platform.getPlatformByName("CPU"),
            {"Threads": str(setup.threads)},
        )
        self.simulation = app.Simulation(
            structure.topology, system, self.integrator, platform, properties
        )
        self.context = self.simulation.context
        self.context.setPositions(structure.positions)
        self.context.applyConstraints(1e-5)
        self.context.setVelocitiesToTemperature(TEMPERATURE, 1)
        self.steps = block = 1 if method.startswith("stock") else _BLOCK_STEPS
        self.simulation.step(min(block, _START_STEPS))
        if block > 1:
            self.steps *= math.ceil(_TURN_SECONDS / (block * self.turn()))

    def turn(self) -> float:
        """Run for a moment, and return the seconds a step."""
        started = time.perf_counter()
        self.simulation.step(self.steps)
        return (time.perf_counter() - started) / self.steps


def with_own_system(structure: Structure) -> Structure:
    return structure._replace(system=copy.deepcopy(structure.system))


def _integrator(method: str, system: Any, step: Any) -> Any:
    if method == "production":
        return openmm.LangevinMiddleIntegrator(TEMPERATURE, FRICTION, step)
    if method.endswith("-mts"):
        return openmm.MTSLangevinIntegrator(
            TEMPERATURE * unit.kelvin, FRICTION / unit.picosecond, step, [(0, 1), (1, 4)]
        )
    if method == "langevin":
        return SXLMDLangevinIntegrator(system, TEMPERATURE, FRICTION, step)
    if method == "stochastic":
        return SXLMDLangevinIntegrator(system, TEMPERATURE, FRICTION, step, method="stochastic")
    return SXLMDIntegrator(system, step) if method in OURS else openmm.VerletIntegrator(step)


def _amoeba(structure: Structure) -> Any:
    """With the defaults of `createSystem` in place of a study's, unless the user set others."""
    if structure.system_name is not None:
        return structure.system
    system, box = structure.system, structure.topology.getPeriodicBoxVectors()
    study = study_settings(None if box is None else in_nm(box))
    for force in system.getForces():
        if isinstance(force, openmm.AmoebaMultipoleForce):
            force.setMutualInducedTargetEpsilon(SCF_TOLERANCE)
            if [*map(plain, force.getPMEParameters())] == [study.ewald_alpha, *study.grid]:
                force.setPMEParameters(0, 0, 0, 0)
    if not any(isinstance(force, openmm.CMMotionRemover) for force in system.getForces()):
        system.addForce(openmm.CMMotionRemover())
    return system


def _fixed_charges(structure: Structure, constrained: bool) -> Any:
    forces = structure.system.getForces()
    implicit = any(isinstance(force, openmm.AmoebaGeneralizedKirkwoodForce) for force in forces)
    force_field = app.ForceField("amber99sb.xml", "amber99_obc.xml" if implicit else "tip3p.xml")
    options: dict[str, Any] = {"nonbondedMethod": app.NoCutoff}
    if (box := structure.topology.getPeriodicBoxVectors()) is not None:
        width = min(box[n][n].value_in_unit(unit.nanometer) for n in range(3))
        options = {"nonbondedMethod": app.PME, "nonbondedCutoff": min(0.9, 0.49 * width)}
    try:
        return force_field.createSystem(
            structure.topology,
            constraints=app.HBonds if constrained else None,
            rigidWater=constrained,
            **options,
        )
    except ValueError as error:
        raise NoFixedCharges("Amber99SB and TIP3P do not cover this structure") from error
