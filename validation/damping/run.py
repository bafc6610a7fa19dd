"""On 512 waters: what each thermostat's damping costs the atoms, and what its noise costs.

Writes summary.json beside this file, in a few minutes.
"""

import copy
import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import openmm
from openmm import unit

from openmm_sxlmd import SXLMDIntegrator, convertSystem
from openmm_sxlmd.plugin.stepping.steppers import stepper_of
from openmm_sxlmd.studies.drift.fit import fit_trend
from openmm_sxlmd.studies.output import write_json
from openmm_sxlmd.studies.structures import bundled_water

STEP, COUPLING = 0.0005, 0.85  # ps, and one coupling that is stable for both thermostats
WATER = bundled_water()


def start(frozen: bool, **options: Any) -> tuple[Any, Any]:
    system = copy.deepcopy(WATER.system)
    for atom in range(system.getNumParticles() if frozen else 0):
        system.setParticleMass(atom, 0)
    system = convertSystem(system)
    integrator = SXLMDIntegrator(system, STEP, auxCoupling=COUPLING, **options)
    integrator.setRandomNumberSeed(1)
    context = openmm.Context(system, integrator, openmm.Platform.getPlatformByName("CPU"))
    context.setPositions(WATER.positions)
    context.setVelocitiesToTemperature(298, 1)
    integrator.step(20)
    return context, integrator


def decay_rate(**options: Any) -> float:
    """In 1/ps, of a random kick to the dipoles of fixed atoms, once only slow modes are left."""
    context, integrator = start(True, auxTemperature=0, **options)
    velocities = stepper_of(context).run.y
    velocities += np.random.default_rng(0).normal(0, 1e-5, velocities.shape)
    integrator.step(400)
    errors = [integrator.step(21) or integrator.getDipoleError() for _ in range(30)]
    return float(-np.polyfit(21 * STEP * np.arange(30), np.log(errors), 1)[0])


def drift(picoseconds: int, **options: Any) -> dict[str, float]:
    context, integrator = start(False, **options)
    energies = []
    for _ in range(20 * picoseconds):
        integrator.step(100)
        state = context.getState(energy=True)
        total = state.getPotentialEnergy() + state.getKineticEnergy()
        energies.append(total.value_in_unit(unit.kilocalorie_per_mole))
    trend = fit_trend(100 * STEP * np.arange(len(energies)), np.array(energies))
    return {"length_ps": picoseconds, "kcal_mol_ps": trend.slope, "uncertainty": trend.uncertainty}


def noise_error(kelvin: float) -> float:
    """The dipole error at equilibrium, which a strong friction reaches at once."""
    _context, integrator = start(True, auxTemperature=kelvin, auxFriction=0.3)
    return float(np.mean([integrator.step(20) or integrator.getDipoleError() for _ in range(5)]))


def main() -> None:
    niklasson_rate = decay_rate(auxThermostat="niklasson")
    friction = 2 * niklasson_rate * STEP / math.sqrt(2 * COUPLING)
    summary = {
        "format": 1,
        "niklasson": {
            "decay_per_ps": niklasson_rate,
            "drift": drift(10, auxThermostat="niklasson"),
        },
        "langevin": {
            "friction": friction,
            "decay_per_ps": decay_rate(auxFriction=friction),
            "drift": drift(3, auxFriction=friction),
        },
        "dipole_error_by_kelvin": {t: noise_error(t) for t in (1.2e-4, 1e-3, 1e-2, 0.2)},
    }
    write_json(Path(__file__).with_name("summary.json"), summary)
    print(json.dumps(summary, indent=2))


if __name__ == "__main__":
    main()
