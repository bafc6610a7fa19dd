"""Measure every figure of docs/speed.md, in about twenty minutes on two idle cores.

    python validation/speed/run.py --dhfr 5dfr_solv-cube_equil.pdb

Each part is saved to results.json as it ends, and is not measured again while that file holds it.
So the same command resumes a run, and with every part done it only prints the tables. GROMACS
is timed too if `gmx` is on the path.
"""

import argparse
import functools
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import gromacs
import numpy as np
import openmm
from openmm import app, unit

import openmm_sxlmd
from openmm_sxlmd.studies.bench.comparison import Race, cost_ratio, profile, speed_ratio
from openmm_sxlmd.studies.bench.report import environment
from openmm_sxlmd.studies.bench.runners import TEMPERATURE, Runner, Setup, with_own_system
from openmm_sxlmd.studies.bench.scaling import measure_scaling
from openmm_sxlmd.studies.output import write_json
from openmm_sxlmd.studies.structures import bundled_water, load_structure

FORMAT, THREADS, LAMBDA = 3, 2, "lambda_electrostatics"
PLAIN, HEAVY = Setup(THREADS), Setup(THREADS, step_fs=3.0, hydrogen_mass=3.0)
LONGEST = HEAVY._replace(step_fs=4.0)
# A user's script, timed from a stock System on.
FIRST_STEPS = """
import sys, time, numpy, openmm
folder, steps = sys.argv[1:]
system = openmm.XmlSerializer.deserialize(open(folder + "/system.xml").read())
positions, started = numpy.load(folder + "/positions.npy"), time.perf_counter()
import openmm_sxlmd
integrator = openmm_sxlmd.SXLMDLangevinIntegrator(system, 298, 1, 0.002)
context = openmm.Context(system, integrator, openmm.Platform.getPlatformByName("CPU"))
context.setPositions(positions)
context.setVelocitiesToTemperature(298, 1)
integrator.step(int(steps))
print(time.perf_counter() - started)
"""


@functools.cache
def scripted(path, constraints=None):
    """The structure in a file, or else the bundled water, with `createSystem`'s defaults."""
    structure = scripted(path) if constraints else load_structure(path) if path else bundled_water()
    system = app.ForceField("amoeba2018.xml" if path else "amoeba14_water.xml").createSystem(
        structure.topology,
        nonbondedMethod=app.PME,
        nonbondedCutoff=0.7 * unit.nanometer,
        vdwCutoff=0.9 * unit.nanometer,
        constraints=constraints,
    )
    return structure._replace(system=system)


def add_barostat(structure):
    structure.system.addForce(openmm.MonteCarloBarostat(1.0, TEMPERATURE, 25))


def add_restraint(structure):
    """On every heavy atom outside the water."""
    force = openmm.CustomExternalForce("500*periodicdistance(x, y, z, x0, y0, z0)^2")
    for name in ("x0", "y0", "z0"):
        force.addPerParticleParameter(name)
    for atom in structure.topology.atoms():
        if atom.residue.name != "HOH" and atom.element.symbol != "H":
            force.addParticle(atom.index, structure.positions[atom.index])
    structure.system.addForce(force)


def half_charged(structure):
    openmm_sxlmd.setAlchemicalAtoms(structure.system, range(3), electrostatics=0.5)


def half_softened(structure):
    openmm_sxlmd.setAlchemicalAtoms(structure.system, range(3), electrostatics=0.0, vdw=0.5)


def race(path, rounds, others):
    """`others` gives each further run its method, its setup and any change to the System."""
    runs = {
        "production": ("production", PLAIN),
        "2 fs": ("langevin", PLAIN),
        "stochastic": ("stochastic", PLAIN),
        "scf": ("scf-mts", PLAIN),
        "3 fs": ("langevin", HEAVY),
        "barostat": ("langevin", PLAIN, add_barostat),
    }
    runners = {}
    for name, (method, setup, *changes) in (runs | others).items():
        own = with_own_system(scripted(path))
        for change in changes:
            change(own)
        runners[name] = Runner(method, own, setup)
    for name, setup in (("HBonds", PLAIN), ("4 fs", LONGEST)):
        runners[name] = Runner("langevin", with_own_system(scripted(path, app.HBonds)), setup)
    if gromacs.is_installed():
        runners["GROMACS"] = gromacs.Gromacs(scripted(path), THREADS)
    timed = Race(runners, rounds)
    results = {name: timed.figures(name) for name in runners}
    if "GROMACS" in runners:
        results["GROMACS"] |= runners["GROMACS"].build
    return results | {"profile": profile("langevin", scripted(path), PLAIN, 5 if path else 8)}


def measure_water(args):
    others = {
        "stock": ("stock-mts", PLAIN),
        "half charged": ("langevin", PLAIN, half_charged),
        "half softened": ("langevin", PLAIN, half_softened),
    }
    return race(None, 2 if args.quick else 8, others)


def measure_dhfr(args):
    others = {"restraint": ("langevin", PLAIN, add_restraint), "one thread": ("langevin", Setup(1))}
    return race(args.dhfr, 2 if args.quick else 6, others)


def measure_stock(args):
    """A race of its own, since stock's AMOEBA needs about a minute for one step of DHFR."""
    methods = {"2 fs": "langevin", "stochastic": "stochastic", "stock": "stock-mts"}
    runners = {
        name: Runner(method, with_own_system(scripted(args.dhfr)), PLAIN)
        for name, method in methods.items()
    }
    timed = Race(runners, 2)
    runs = {name: timed.figures(name) for name in runners}
    return {
        "ns_per_day": {name: run["ns_per_day"] for name, run in runs.items()},
        "over_stock": {name: speed_ratio(runs[name], runs["stock"]) for name in METHODS},
    }


class Ramp(Runner):
    """It lowers the lambda a little before each single step."""

    def turn(self):
        started = time.perf_counter()
        for _ in range(self.steps):
            self.context.setParameter(LAMBDA, self.context.getParameter(LAMBDA) - 5e-5)
            self.simulation.step(1)
        return (time.perf_counter() - started) / self.steps


def measure_ramp(args):
    """A sodium ion in 900 waters, which is 2,701 atoms."""
    force_field, ion = app.ForceField("amoeba2018.xml"), app.Topology()
    ion.addAtom("Na", app.element.sodium, ion.addResidue("NA", ion.addChain()))
    box = app.Modeller(ion, [openmm.Vec3(0, 0, 0)] * unit.nanometer)
    box.addSolvent(force_field, numAdded=900, neutralize=False)
    with tempfile.TemporaryDirectory() as folder:
        with open(path := Path(folder, "ion.pdb"), "w") as file:
            app.PDBFile.writeFile(box.topology, box.positions, file)
        structure = scripted(path)
    system, platform = (
        openmm_sxlmd.convertSystem(structure.system),
        openmm.Platform.getPlatform("CPU"),
    )
    context = openmm.Context(system, openmm.VerletIntegrator(1), platform)
    context.setPositions(structure.positions)
    openmm.LocalEnergyMinimizer.minimize(context, maxIterations=60)
    positions = context.getState(positions=True).getPositions(asNumpy=True)
    structure, runners = structure._replace(positions=positions / unit.nanometer), {}
    for step, setup in {"2 fs": PLAIN, "0.5 fs": PLAIN._replace(step_fs=0.5)}.items():
        for kind in (Runner, Ramp):
            own = with_own_system(structure)
            openmm_sxlmd.setAlchemicalAtoms(own.system, [0])
            runners[step, kind] = kind("langevin", own, setup)
    timed = Race(runners, 2 if args.quick else 12)
    return {
        step: cost_ratio(timed.figures((step, Ramp)), timed.figures((step, Runner)))
        for step in ("2 fs", "0.5 fs")
    }


def measure_size(args):
    """Seven boxes are nearest to a tenth of 72."""
    boxes, rounds = ([1, 2], 1) if args.quick else ([7, 72], 10)
    return measure_scaling("langevin", boxes, PLAIN, rounds)


def first_steps(structure, steps, cold=False):
    """The seconds that FIRST_STEPS takes in a new process, and its line on compiling, if any."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "system.xml").write_text(openmm.XmlSerializer.serialize(structure.system))
        np.save(Path(folder, "positions.npy"), structure.positions)
        variables = os.environ | {"OPENMM_CPU_THREADS": str(THREADS)}
        variables |= {"NUMBA_CACHE_DIR": folder} if cold else {}
        command = [sys.executable, "-c", FIRST_STEPS, folder, str(steps)]
        done = subprocess.run(command, env=variables, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"The first steps failed:\n{done.stderr}")
    notice = next((line for line in done.stderr.splitlines() if "compiling" in line), None)
    return float(done.stdout), notice


def measure_start(args):
    seconds, compiled = first_steps(scripted(args.dhfr), 1)
    return {"seconds": first_steps(scripted(args.dhfr), 1)[0] if compiled else seconds}


def measure_compiling(args):
    """Ten steps reach every kernel of a run."""
    seconds, notice = first_steps(scripted(args.dhfr), 10, cold=True)
    return {"seconds": seconds, "notice": notice}


PARTS = {
    "water": measure_water,
    "dhfr": measure_dhfr,
    "stock": measure_stock,
    "ramp": measure_ramp,
    "start": measure_start,
    "size": measure_size,
    "compiling": measure_compiling,
}


def shown(figure):
    return "{value:.3g} ± {error:.2g}".format(**figure)


METHODS = {"2 fs": "The default", "stochastic": "Stochastic XLMD"}
STEPS = {
    "2 fs": "2 fs",
    "stochastic": "2 fs, Stochastic XLMD",
    "3 fs": "3 fs, heavy hydrogens",
    "4 fs": "4 fs, heavy hydrogens and `HBonds`",
}
OTHERS = {
    "scf": "Our own SCF",
    "stock": "Stock OpenMM's AMOEBA",
    "production": "Fixed charges in OpenMM",
    "GROMACS": "Fixed charges in GROMACS",
}
COSTS = {
    "HBonds": "`constraints=HBonds`",
    "barostat": "A barostat every 25 steps",
    "restraint": "A position restraint",
    "half charged": "One molecule half charged",
    "half softened": "One molecule half softened",
    "one thread": "One thread in place of two",
}


def rows_of(labels, systems, cell):
    for name, label in labels.items():
        yield label, *(cell(runs, name) if name in runs else "" for runs in systems)


def print_table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(row), "|")
    print()


def print_tables(results):
    named = {"water": "512 waters", "dhfr": "DHFR"}
    systems = [results[part] for part in named if part in results]
    columns = [label for part, label in named.items() if part in results]
    tables = {
        "ns/day": (STEPS | OTHERS, lambda runs, name: f"{runs[name]['ns_per_day']:.3g}"),
        **{
            f"{label} at 2 fs, over": (
                OTHERS,
                lambda runs, name, ours=ours: shown(speed_ratio(runs[ours], runs[name])),
            )
            for ours, label in METHODS.items()
        },
        "Dipole error": (STEPS, lambda runs, name: f"{runs[name]['dipole_error']:.2%}"),
        "The time of a step with this, over one without": (
            COSTS,
            lambda runs, name: shown(cost_ratio(runs[name], runs["2 fs"])),
        ),
    }
    for title, (labels, cell) in tables.items():
        print_table([title, *columns], rows_of(labels, systems, cell))
    shares = [runs["profile"]["phases"] for runs in systems]
    labels = {name: name[0].upper() + name[1:] for each in shares for name in each}
    rows = rows_of(labels, shares, lambda each, name: f"{each[name]:.1%}")
    print_table(["Share of a step on one thread", *columns], rows)
    for column, runs in zip(columns, systems, strict=True):
        print(column, *runs["profile"]["many_cores"], sep="\n")
    for part in ("stock", "ramp", "size", "start", "compiling"):
        print(part, results.get(part))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--dhfr", type=Path, help="solvated DHFR, from OpenMM's benchmark suite")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--out", type=Path, default=Path(__file__).with_name("results.json"))
    parser.add_argument("--quick", action="store_true", help="check the script; needs an --out")
    args = parser.parse_args()
    results = {"format": FORMAT, "quick": args.quick, "seconds": {}} | environment(THREADS)
    if args.out.exists():
        results = json.loads(args.out.read_text())
        if (results["format"], results["quick"]) != (FORMAT, args.quick):
            parser.error(f"{args.out} is of another kind of run. Choose another --out")
    wanted = [part for part in args.parts if part not in results]
    if args.dhfr is None and {"dhfr", "stock", "start", "compiling"} & set(wanted):
        parser.error("give --dhfr, or choose --parts water ramp size")
    for part in wanted:
        print(f"Measuring: {part}", file=sys.stderr)
        started = time.perf_counter()
        results[part] = PARTS[part](args)
        results["seconds"][part] = time.perf_counter() - started
        write_json(args.out, results)
    print_tables(results)


if __name__ == "__main__":
    main()
