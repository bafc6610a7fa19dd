"""Loops that act at every step: water's infrared spectrum, and what such loops cost.

python validation/spectrum/run.py spectrum   # a minute or two; writes spectrum.png and .json
python validation/spectrum/run.py cost       # with nothing else running; writes cost.json
"""

import itertools
import sys
import time
from pathlib import Path

import numpy as np
import openmm
from matplotlib.figure import Figure
from openmm import app, unit
from scipy.signal import welch

import openmm_sxlmd as sx
from openmm_sxlmd.simd.cores import available_cores
from openmm_sxlmd.studies.output import write_json, write_png

HERE, STEP, LENGTH = Path(__file__).parent, 0.0005, 20.0
BANDS = {"libration": (200, 1200), "bend": (1400, 2000), "stretch": (3000, 4200)}


def running(box, step, alchemical=False):
    system = app.ForceField("amoeba14_water.xml").createSystem(
        box.topology, nonbondedMethod=app.PME, nonbondedCutoff=0.7, vdwCutoff=0.9, rigidWater=False
    )
    if alchemical:
        sx.setAlchemicalAtoms(system, [0, 1, 2])
        sx.setElectricField(system, [0, 0, 0])
    integrator = sx.SXLMDLangevinIntegrator(system, 298, 1, step)
    integrator.setRandomNumberSeed(1)
    context = openmm.Context(system, integrator, openmm.Platform.getPlatformByName("CPU"))
    context.setPositions(box.positions)
    context.setVelocitiesToTemperature(298, 1)
    integrator.step(100)
    return context, integrator


def spectrum():
    _context, integrator = running(sx.amoeba14WaterBox(), STEP)
    dipoles = []
    for _ in range(round(LENGTH / STEP)):
        integrator.step(1)
        dipoles.append(integrator.getBoxDipole().value_in_unit(unit.debye))
    terahertz, power = welch(np.diff(dipoles, axis=0), 1 / STEP, nperseg=2048, axis=0)
    waves, absorption = 33.356 * terahertz, power.sum(axis=1) / power.sum(axis=1).max()
    figure = Figure(figsize=(6, 2.8), layout="constrained")
    axes = figure.subplots()
    axes.plot(waves, absorption, linewidth=1)
    axes.set(xlim=(0, 4200), ylim=0, xlabel="Wavenumber (1/cm)", ylabel="Relative absorption")
    write_png(HERE / "spectrum.png", figure, dpi=100)
    inside = {name: (low < waves) & (waves < high) for name, (low, high) in BANDS.items()}
    centers = {name: np.average(waves[i], weights=absorption[i]) for name, i in inside.items()}
    write_json(HERE / "spectrum.json", {"version": 1, "length_ps": LENGTH, "per_cm": centers})


def slowdown(integrator, act, steps=20, turns=10):
    """The time of single steps with `act` between them, over that of one call for all."""
    ratios = []
    for _ in range(turns):
        began = time.perf_counter()
        integrator.step(steps)
        middle = time.perf_counter()
        for _ in range(steps):
            act()
            integrator.step(1)
        ratios.append((time.perf_counter() - middle) / (middle - began))
    return {"mean": np.mean(ratios), "error": np.std(ratios, ddof=1) / np.sqrt(turns)}


def cost():
    _context, integrator = running(sx.amoeba14WaterBox(), STEP)
    integrator.getBoxDipole()
    found = {
        "box dipole, 1536 atoms, 0.5 fs": slowdown(integrator, integrator.getBoxDipole, 50, 60)
    }
    box = app.Modeller(app.Topology(), [])
    box.addSolvent(app.ForceField("tip3p.xml"), boxSize=openmm.Vec3(3.02, 3.02, 3.02))
    for step in (0.002, STEP):
        context, integrator = running(box, step, alchemical=True)
        for name, start, change in (
            ("lambda_electrostatics", 1, -1e-3),
            ("electric_field_z", 0, 0.1),
        ):
            values = itertools.count(start + change, change)
            label = f"{name}, {len(box.positions)} atoms, {1e3 * step:g} fs"
            found[label] = slowdown(
                integrator, lambda c=context, n=name, v=values: c.setParameter(n, next(v))
            )
    write_json(HERE / "cost.json", {"version": 1, "threads": available_cores(), "slowdowns": found})
    print(found)


if __name__ == "__main__":
    {"spectrum": spectrum, "cost": cost}[sys.argv[1]]()
