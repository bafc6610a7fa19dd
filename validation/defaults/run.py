"""The heating and the dipole error of the integrators when no option but the method is set.

    python validation/defaults/run.py --dhfr dhfr.pdb.gz

Each finished row goes into summary.json beside this file, and a second call runs the rows that are
missing there. All take about an hour on one core. Without --dhfr, its rows are left out.
"""

import argparse
import json
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import openmm

import systems
from openmm_sxlmd import SXLMDIntegrator, SXLMDLangevinIntegrator
from openmm_sxlmd.plugin.units import GAS_CONSTANT, masses_of, plain
from openmm_sxlmd.studies.drift.fit import fit_trend
from openmm_sxlmd.studies.heavy_hydrogens import repartition
from openmm_sxlmd.studies.output import write_json

TEMPERATURE, SEED = 300.0, 1
SETTLING_STEPS, BLOCKS, ERROR_SAMPLES = 100, 50, 10


class Row(NamedTuple):
    system: str
    step_fs: float
    length_ps: float
    hydrogen_mass: float | None = None
    friction_per_ps: float = 0.0  # zero for constant energy
    hbonds: bool = False
    plain_script: bool = False  # with the Ewald sum that OpenMM derives, and so the steps' own mesh
    method: str = "filtered"
    feedback_held: bool = False  # only then does the gauge of the work judge the filtered motion


CASES = [
    Row("water", 2, 16, plain_script=True),
    Row("bare villin", 2, 12),
    Row("implicit villin", 2, 12),
    Row("salt water", 2, 12, plain_script=True),
    Row("water", 3, 12, 3),
    Row("water", 4, 16, 3, hbonds=True),
    Row("bare villin", 1, 12),
    Row("bare villin", 3, 9, 3),
    Row("bare villin", 4, 12, 3, hbonds=True),
    Row("solvated villin", 2, 3, plain_script=True),
    Row("DHFR", 2, 2.4, plain_script=True),
]
WARM = [
    Row("water", 1, 3, None, 1, plain_script=True),
    Row("water", 2, 6, None, 1, plain_script=True),
    Row("water", 3, 6, 3, 1, plain_script=True),
    Row("salt water", 2, 4, None, 1, plain_script=True),
    Row("bare villin", 2, 8, None, 1),
    Row("implicit villin", 2, 4, None, 1),
]
ROWS = [
    *(row._replace(method="stochastic") for row in WARM + CASES),
    *(row._replace(feedback_held=True, length_ps=row.length_ps / 2) for row in CASES),
    *CASES,
    Row("DHFR", 4, 12, 3, hbonds=True, plain_script=True),
    Row("water", 0.5, 12),
    Row("solvated villin", 0.5, 0.75),
    Row("bare villin", 0.5, 10),
    Row("water", 2, 1, None, 1),
    Row("water", 3, 1.5, 3, 1),
    Row("DHFR", 2, 0.1, None, 1),
    Row("DHFR", 3, 0.15, 3, 1),
]


def context_of(system: openmm.System, integrator: Any) -> openmm.Context:
    return openmm.Context(system, integrator, openmm.Platform.getPlatformByName("CPU"))


def equilibrated(name: str, dhfr: Path | None, folder: Path) -> tuple[openmm.System, np.ndarray]:
    """A stock System, and its positions and velocities at 300 K. `folder` keeps them."""
    xml, start = folder / f"{name}.xml", folder / f"{name}.npy"
    if not start.exists():
        system, positions = systems.build(name, dhfr)
        xml.write_text(openmm.XmlSerializer.serialize(system))
        integrator = SXLMDLangevinIntegrator(system, TEMPERATURE, 10.0, 0.001)
        integrator.setRandomNumberSeed(SEED)
        context = context_of(system, integrator)
        context.setPositions(positions)
        if name != "water":
            openmm.LocalEnergyMinimizer.minimize(context, 100.0, 15)
        context.setVelocitiesToTemperature(TEMPERATURE, SEED)
        integrator.step(50)
        integrator.setStepSize(0.002)
        integrator.step(400 if system.getNumParticles() > 5000 else 2000)
        state = context.getState(positions=True, velocities=True)
        np.save(start, [plain(state.getPositions(True)), plain(state.getVelocities(True))])
    return openmm.XmlSerializer.deserialize(xml.read_text()), np.load(start)


def started(row: Row, system: openmm.System, start: np.ndarray) -> tuple[openmm.Context, Any]:
    masses, step = masses_of(system), 1e-3 * row.step_fs
    if row.hydrogen_mass is not None:
        repartition(system, row.hydrogen_mass)
    if row.hbonds:
        systems.constrain_hydrogens(system)
    for force in system.getForces():
        if row.plain_script and isinstance(force, openmm.AmoebaMultipoleForce):
            force.setPMEParameters(0, 0, 0, 0)
    if row.friction_per_ps:
        bath = TEMPERATURE, row.friction_per_ps
        integrator = SXLMDLangevinIntegrator(system, *bath, step, method=row.method)
    else:
        integrator = SXLMDIntegrator(system, step, method=row.method)
    integrator.setRandomNumberSeed(SEED)
    context = context_of(system, integrator)
    context.setPositions(start[0])
    context.setVelocities(start[1] * np.sqrt(masses / masses_of(system))[:, None])
    if row.hbonds:
        context.applyConstraints(1e-6)
        context.applyVelocityConstraints(1e-6)
    if row.feedback_held:
        integrator._hold_feedback()
    integrator.step(SETTLING_STEPS)
    return context, integrator


def heating(series: list[float], interval: float, capacity: float) -> dict[str, float]:
    trend = fit_trend(interval * np.arange(len(series)), 1e3 * np.array(series) / capacity)
    return {"K_per_ns": trend.slope, "uncertainty": trend.uncertainty}


def measure(row: Row, system: openmm.System, start: np.ndarray) -> dict[str, Any]:
    context, integrator = started(row, system, start)
    step, steps = 1e-3 * row.step_fs, round(1e3 * row.length_ps / row.step_fs)
    block, stride = steps // BLOCKS, max(10, steps // 400)
    works, energies, kinetic, errors = [], [], [], []
    for n in range(1, steps + 1):
        integrator.step(1)
        works.append(integrator._last_work())
        if n % stride == 0:
            state = context.getState(energy=True)
            kinetic.append(plain(state.getKineticEnergy()))
            energies.append(plain(state.getPotentialEnergy()) + kinetic[-1])
        if n % (steps // ERROR_SAMPLES) == 0:
            errors.append(100.0 * integrator.getDipoleError())
    capacity = (3 * system.getNumParticles() - system.getNumConstraints()) * GAS_CONSTANT
    result = {
        "atoms": system.getNumParticles(),
        "temperature_K": 2.0 * np.mean(kinetic) / capacity,
        "dipole_error_percent": {"mean": np.mean(errors), "largest": max(errors)},
    }
    if row.feedback_held or integrator._feedback() is None:
        result["work"] = heating(np.cumsum(works)[block - 1 :: block], block * step, capacity)
    if not row.friction_per_ps:
        result["total_energy"] = heating(energies, stride * step, capacity)
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--dhfr", type=Path, help="a PDB file of DHFR in water")
    parser.add_argument("--starts", type=Path, default=Path("sxlmd-defaults"), help="a folder")
    arguments = parser.parse_args()
    arguments.starts.mkdir(exist_ok=True)
    path = Path(__file__).with_name("summary.json")
    results = json.loads(path.read_text())["rows"] if path.exists() else []
    for row in ROWS:
        done = any(row._asdict().items() <= result.items() for result in results)
        if done or (row.system == "DHFR" and arguments.dhfr is None):
            continue
        system, start = equilibrated(row.system, arguments.dhfr, arguments.starts)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            result = row._asdict() | measure(row, system, start)
        results.append(result | {"warnings": [str(warning.message) for warning in caught]})
        write_json(path, {"version": 1, "rows": results})
        print(results[-1], flush=True)


if __name__ == "__main__":
    main()
