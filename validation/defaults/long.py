"""The total drift of 217 waters over a real length, in a plain script.

    python validation/defaults/long.py --method stochastic --step 2 --length 500

It takes about ten minutes on one core, resumes if it is stopped, and adds a row to long.json.
Steps over 2 fs get hydrogens of 3 amu.
"""

import argparse
import json
import pickle
from pathlib import Path

import numpy as np
import openmm
from openmm import app, unit

from openmm_sxlmd import SXLMDIntegrator, SXLMDLangevinIntegrator
from openmm_sxlmd.plugin.units import GAS_CONSTANT, plain
from openmm_sxlmd.studies.drift.fit import fit_trend
from openmm_sxlmd.studies.output import write_json

SAMPLE_STEPS, SEED = 100, 1


def simulation_under(make, step):
    box = app.Modeller(app.Topology(), [])
    box.addSolvent(app.ForceField("tip3p.xml"), boxSize=openmm.Vec3(1.9, 1.9, 1.9))
    heavy = {"hydrogenMass": 3 * unit.amu, "rigidWater": False} if step > 0.002 else {}
    system = app.ForceField("amoeba14_water.xml").createSystem(
        box.topology, nonbondedMethod=app.PME, nonbondedCutoff=0.7, vdwCutoff=0.9, **heavy
    )
    integrator = make(system)
    integrator.setRandomNumberSeed(SEED)
    platform = openmm.Platform.getPlatformByName("CPU")
    simulation = app.Simulation(box.topology, system, integrator, platform)
    simulation.context.setPositions(box.positions)
    return simulation


def warm_state(step):
    warm = simulation_under(lambda system: SXLMDLangevinIntegrator(system, 298, 10, 0.002), step)
    warm.minimizeEnergy(100, 20)
    warm.step(1500)
    return warm.context.getState(positions=True, velocities=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--length", type=float, default=500.0, help="in ps")
    parser.add_argument("--step", type=float, default=2.0, help="in fs")
    parser.add_argument("--method", default="filtered")
    parser.add_argument("--hold-feedback", action="store_true")
    parser.add_argument("--work", type=Path, default=Path("sxlmd-defaults"), help="a folder")
    parser.add_argument("--out", type=Path, default=Path(__file__).with_name("long.json"))
    args = parser.parse_args()
    row = {"method": args.method, "step_fs": args.step, "feedback_held": args.hold_feedback}
    saved = args.work / f"long-{'-'.join(map(str, row.values()))}.pickle"
    step, samples = 1e-3 * args.step, []
    simulation = simulation_under(lambda s: SXLMDIntegrator(s, step, method=args.method), step)
    if args.hold_feedback:
        simulation.integrator._hold_feedback()
    if saved.exists():
        checkpoint, samples = pickle.loads(saved.read_bytes())
        simulation.context.loadCheckpoint(checkpoint)
    else:
        saved.parent.mkdir(exist_ok=True)
        simulation.context.setState(warm_state(step))
    while len(samples) < round(args.length / (step * SAMPLE_STEPS)):
        simulation.step(SAMPLE_STEPS)
        state = simulation.context.getState(energy=True)
        kinetic, error = plain(state.getKineticEnergy()), simulation.integrator.getDipoleError()
        samples.append((plain(state.getPotentialEnergy()) + kinetic, kinetic, error))
        if len(samples) % 25 == 0:
            fresh = saved.with_suffix(".new")
            fresh.write_bytes(pickle.dumps((simulation.context.createCheckpoint(), samples)))
            fresh.replace(saved)

    atoms, (total, kinetic, errors) = simulation.system.getNumParticles(), np.transpose(samples)
    times, capacity = step * SAMPLE_STEPS * np.arange(len(total)), 3 * atoms * GAS_CONSTANT
    kelvin = (total - total.mean()) / capacity
    trend = fit_trend(1e-3 * times, kelvin)
    summary = row | {
        "waters": atoms // 3,
        "length_ps": step * SAMPLE_STEPS * len(total),
        "temperature_K": 2.0 * kinetic.mean() / capacity,
        "total_energy": {"K_per_ns": trend.slope, "uncertainty": trend.uncertainty},
        "dipole_error_percent": {"mean": 100 * errors.mean(), "largest": 100 * errors.max()},
        "mean_energy_of_each_twentieth_K": [each.mean() for each in np.array_split(kelvin, 20)],
    }
    others = [r for r in json.loads(args.out.read_text())["rows"] if not row.items() <= r.items()]
    write_json(args.out, {"version": 2, "rows": [*others, summary]})
    print(summary)


if __name__ == "__main__":
    main()
