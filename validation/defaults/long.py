"""The total drift of 217 waters over a real length, in a plain script at 2 fs.

    python validation/defaults/long.py --length 500

It takes about ten minutes on one core, resumes if it is stopped, and writes long.json.
"""

import argparse
import pickle
from pathlib import Path

import numpy as np
import openmm
from openmm import app

from openmm_sxlmd import SXLMDIntegrator, SXLMDLangevinIntegrator
from openmm_sxlmd.plugin.units import GAS_CONSTANT, plain
from openmm_sxlmd.studies.drift.fit import fit_trend
from openmm_sxlmd.studies.output import write_json

STEP, SAMPLE_STEPS, SEED = 0.002, 100, 1


def simulation_under(make):
    box = app.Modeller(app.Topology(), [])
    box.addSolvent(app.ForceField("tip3p.xml"), boxSize=openmm.Vec3(1.9, 1.9, 1.9))
    system = app.ForceField("amoeba14_water.xml").createSystem(
        box.topology, nonbondedMethod=app.PME, nonbondedCutoff=0.7, vdwCutoff=0.9
    )
    integrator = make(system)
    integrator.setRandomNumberSeed(SEED)
    platform = openmm.Platform.getPlatformByName("CPU")
    simulation = app.Simulation(box.topology, system, integrator, platform)
    simulation.context.setPositions(box.positions)
    return simulation


def warm_state():
    warm = simulation_under(lambda system: SXLMDLangevinIntegrator(system, 298, 10, STEP))
    warm.minimizeEnergy(100, 20)
    warm.step(1500)
    return warm.context.getState(positions=True, velocities=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--length", type=float, default=500.0, help="in ps")
    parser.add_argument("--saved", type=Path, default=Path("sxlmd-defaults/long.pickle"))
    parser.add_argument("--out", type=Path, default=Path(__file__).with_name("long.json"))
    args = parser.parse_args()
    simulation, samples = simulation_under(lambda system: SXLMDIntegrator(system, STEP)), []
    if args.saved.exists():
        checkpoint, samples = pickle.loads(args.saved.read_bytes())
        simulation.context.loadCheckpoint(checkpoint)
    else:
        args.saved.parent.mkdir(exist_ok=True)
        simulation.context.setState(warm_state())
    while len(samples) < round(args.length / (STEP * SAMPLE_STEPS)):
        simulation.step(SAMPLE_STEPS)
        state = simulation.context.getState(energy=True)
        kinetic, error = plain(state.getKineticEnergy()), simulation.integrator.getDipoleError()
        samples.append((plain(state.getPotentialEnergy()) + kinetic, kinetic, error))
        if len(samples) % 25 == 0:
            fresh = args.saved.with_suffix(".new")
            fresh.write_bytes(pickle.dumps((simulation.context.createCheckpoint(), samples)))
            fresh.replace(args.saved)

    atoms, (total, kinetic, errors) = simulation.system.getNumParticles(), np.transpose(samples)
    times, capacity = STEP * SAMPLE_STEPS * np.arange(len(total)), 3 * atoms * GAS_CONSTANT
    kelvin = (total - total.mean()) / capacity
    trend = fit_trend(1e-3 * times, kelvin)
    summary = {
        "version": 1,
        "waters": atoms // 3,
        "length_ps": STEP * SAMPLE_STEPS * len(total),
        "temperature_K": 2.0 * kinetic.mean() / capacity,
        "total_energy": {"K_per_ns": trend.slope, "uncertainty": trend.uncertainty},
        "dipole_error_percent": {"mean": 100 * errors.mean(), "largest": 100 * errors.max()},
        "mean_energy_of_each_twentieth_K": [each.mean() for each in np.array_split(kelvin, 20)],
    }
    write_json(args.out, summary)
    print(summary)


if __name__ == "__main__":
    main()
