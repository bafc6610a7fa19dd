"""Implicit solvent and extrapolated polarization: their speed, and the accuracy of a run.

    python validation/solvent/run.py --dhfr dhfr.pdb.gz    # speed.json, in about a minute
    python validation/solvent/run.py --accuracy 20         # accuracy.json, from 20 ps of villin

The methods take turns on the same cores, so that the machine's load cancels in their ratios.
With OPENMM_CPU_THREADS=1 the times are processor time. Without --dhfr, its figures are left out.
"""

import argparse
import copy
import gzip
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import openmm
from openmm import app

import openmm_sxlmd as sx
from openmm_sxlmd.plugin.units import GAS_CONSTANT, plain
from openmm_sxlmd.simd.team import usable_threads
from openmm_sxlmd.studies.bench.comparison import ratio
from openmm_sxlmd.studies.bench.report import environment
from openmm_sxlmd.studies.drift.fit import fit_trend
from openmm_sxlmd.studies.output import write_json

VILLIN = Path(app.__file__).parent / "data" / "test.pdb"
STEP, TEMPERATURE, SEED, ROUNDS = 0.002, 300.0, 1, 5
STEPS_A_SAMPLE, SAMPLES_AN_ERROR = 25, 20
CLOCK = time.process_time if usable_threads(None) == 1 else time.perf_counter
Turn = Callable[[], float]


def solute(path: Path) -> tuple[openmm.System, np.ndarray]:
    """A protein without its water and ions, in implicit solvent."""
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as text:
        pdb = app.PDBFile(text)
    model = app.Modeller(pdb.topology, pdb.positions)
    model.delete([residue for residue in pdb.topology.residues() if len(residue) <= 3])
    field = app.ForceField("amoeba2018.xml", "amoeba2018_gk.xml")
    return field.createSystem(model.topology, removeCMMotion=False), np.array(
        plain(model.positions)
    )


def context_of(system: openmm.System, integrator: Any, positions: np.ndarray) -> openmm.Context:
    context = openmm.Context(system, integrator, openmm.Platform.getPlatformByName("CPU"))
    context.setPositions(positions)
    return context


def timed(action: Callable[[], Any], repeats: int = 1) -> Turn:
    def turn() -> float:
        started = CLOCK()
        action()
        return 1e3 * (CLOCK() - started) / repeats

    return turn


def our_steps(system: openmm.System, positions: np.ndarray, steps: int) -> Turn:
    system = copy.deepcopy(system)
    integrator = sx.SXLMDLangevinIntegrator(system, TEMPERATURE, 1.0, STEP)
    context = context_of(system, integrator, positions)
    context.setVelocitiesToTemperature(TEMPERATURE, SEED)
    integrator.step(10)
    return timed(lambda: context.getIntegrator().step(steps), steps)


def stock_step(system: openmm.System, positions: np.ndarray) -> Turn:
    """Of the slow forces alone, since stock takes many seconds to compile the valence terms."""
    system = copy.deepcopy(system)
    for index in reversed(range(system.getNumForces())):
        if type(system.getForce(index)).__name__.startswith("Custom"):
            system.removeForce(index)
    context = context_of(system, openmm.VerletIntegrator(1e-6), positions)
    return timed(lambda: context.getIntegrator().step(1))


def converged_energy(system: openmm.System, positions: np.ndarray) -> Turn:
    """To 1e-5 D, of a structure that is turned at random, so that no earlier dipoles help."""
    from scipy.spatial.transform import Rotation

    context = context_of(sx.convertSystem(system), openmm.VerletIntegrator(STEP), positions)
    random = np.random.default_rng(SEED)

    def evaluate() -> None:
        context.setPositions(Rotation.random(random_state=random).apply(positions))
        context.getState(energy=True)

    evaluate()
    return timed(evaluate)


def both_polarizations(name: str, path: Any, force_field: str, steps: int) -> dict[str, Turn]:
    pdb = app.PDBFile(str(path)) if path else sx.amoeba14WaterBox()
    system = app.ForceField(force_field).createSystem(
        pdb.topology, nonbondedMethod=app.PME, nonbondedCutoff=0.7, vdwCutoff=0.9, rigidWater=False
    )
    turns = {f"{name}, mutual": our_steps(system, pdb.positions, steps)}
    force = next(f for f in system.getForces() if isinstance(f, openmm.AmoebaMultipoleForce))
    force.setPolarizationType(force.Extrapolated)
    return turns | {f"{name}, extrapolated": our_steps(system, pdb.positions, steps)}


def series_error() -> float:
    """How far the extrapolated dipoles of the 512 waters are from the mutual ones, in percent."""
    box, dipoles = sx.amoeba14WaterBox(), []
    for polarization in ("extrapolated", "mutual"):
        system = app.ForceField("amoeba14_water.xml").createSystem(
            box.topology, nonbondedMethod=app.PME, nonbondedCutoff=0.7, polarization=polarization
        )
        context = context_of(sx.convertSystem(system), openmm.VerletIntegrator(STEP), box.positions)
        dipoles.append(plain(sx.getInducedDipoles(context)))
    return 100.0 * float(np.linalg.norm(dipoles[0] - dipoles[1]) / np.linalg.norm(dipoles[1]))


def speed(dhfr: Path | None) -> dict[str, Any]:
    villin = solute(VILLIN)
    turns = {
        "villin, stock step": stock_step(*villin),
        "villin, step": our_steps(*villin, 25),
        "villin, energy": converged_energy(*villin),
    }
    if dhfr is not None:
        large = solute(dhfr)
        turns |= {"DHFR, step": our_steps(*large, 3), "DHFR, energy": converged_energy(*large)}
    turns |= both_polarizations("512 waters", None, "amoeba14_water.xml", 25)
    turns |= both_polarizations("villin in water", VILLIN, "amoeba2018.xml", 8)
    rounds = np.array([[turn() for turn in turns.values()] for _ in range(ROUNDS)])
    times = dict(zip(turns, rounds.T, strict=True))
    pairs = [("villin, stock step", "villin, step"), ("villin, stock step", "villin, energy")]
    pairs += [(f"{n}, extrapolated", f"{n}, mutual") for n in ("512 waters", "villin in water")]
    return {
        "ms": {name: float(values.mean()) for name, values in times.items()},
        "ratios": {f"{top} / {bottom}": ratio(times[top], times[bottom]) for top, bottom in pairs},
        "extrapolated_dipole_error_percent": series_error(),
    }


def accuracy(length: float) -> dict[str, Any]:
    """Villin at constant energy with no options, after 2 ps in a bath."""
    system, positions = solute(VILLIN)
    bath = sx.SXLMDLangevinIntegrator(system, TEMPERATURE, 5.0, STEP)
    bath.setRandomNumberSeed(SEED)
    warming = context_of(system, bath, positions)
    openmm.LocalEnergyMinimizer.minimize(warming, 100.0, 15)
    warming.setVelocitiesToTemperature(TEMPERATURE, SEED)
    bath.step(1000)
    start = warming.getState(positions=True, velocities=True)

    integrator = sx.SXLMDIntegrator(system, STEP)
    context = context_of(system, integrator, start.getPositions())
    context.setVelocities(start.getVelocities())
    integrator.step(100)
    samples, errors = [], []
    for sample in range(round(length / (STEP * STEPS_A_SAMPLE))):
        integrator.step(STEPS_A_SAMPLE)
        state = context.getState(energy=True)
        samples.append((plain(state.getPotentialEnergy()), plain(state.getKineticEnergy())))
        if sample % SAMPLES_AN_ERROR == 0:
            errors.append(100.0 * integrator.getDipoleError())
    capacity = 3 * system.getNumParticles() * GAS_CONSTANT
    potential, kinetic = np.array(samples).T / capacity
    nanoseconds = 1e-3 * STEP * STEPS_A_SAMPLE * np.arange(len(samples))
    results = {
        "length_ps": length,
        "temperature_K": 2.0 * float(kinetic.mean()),
        "dipole_error_percent": {"mean": float(np.mean(errors)), "largest": max(errors)},
    }
    trend = fit_trend(nanoseconds, potential + kinetic)
    results["total_energy"] = {"K_per_ns": trend.slope, "uncertainty": trend.uncertainty}
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--dhfr", type=Path, help="a PDB file of DHFR, with or without water")
    parser.add_argument("--accuracy", type=float, metavar="PS", help="run villin instead")
    arguments = parser.parse_args()
    if arguments.accuracy:
        name, results = "accuracy.json", accuracy(arguments.accuracy)
    else:
        name, results = "speed.json", speed(arguments.dhfr)
    write_json(
        Path(__file__).with_name(name), {"version": 1} | environment(usable_threads(None)) | results
    )
    print(results)


if __name__ == "__main__":
    main()
