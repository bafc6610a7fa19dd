"""Time a plain script at 2 fs with this checkout and with another, in turns on two cores.

    python validation/speed/against.py OTHER_CHECKOUT protein.pdb ... --out gain.json

Each runs in a process of its own. For eight lanes on a processor with AVX-512, set
NUMBA_CPU_NAME=haswell and NUMBA_CPU_FEATURES=+avx,+avx2,+fma,+bmi,+bmi2,+popcnt,+lzcnt,+sse4.2.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from openmm_sxlmd.studies.bench.comparison import ratio
from openmm_sxlmd.studies.bench.report import environment
from openmm_sxlmd.studies.output import write_json

THREADS, ROUNDS = 2, 12
# For each line that it reads, it runs a turn and prints the milliseconds a step.
SCRIPT = """
import sys, time, openmm, openmm_sxlmd
from openmm import app
pdb = app.PDBFile(sys.argv[1])
system = app.ForceField("amoeba2018.xml").createSystem(
    pdb.topology, nonbondedMethod=app.PME, nonbondedCutoff=0.7, vdwCutoff=0.9
)
integrator = openmm_sxlmd.SXLMDLangevinIntegrator(system, 298, 1, 0.002, method=sys.argv[2])
simulation = app.Simulation(pdb.topology, system, integrator, openmm.Platform.getPlatform("CPU"))
simulation.context.setPositions(pdb.positions)
simulation.minimizeEnergy(maxIterations=60)  # after only a few, a stiff bond can be far overshot
simulation.context.setVelocitiesToTemperature(298, 1)
simulation.step(60)
steps = max(25, 400_000 // system.getNumParticles())
print("ready", flush=True)
for _ in sys.stdin:
    started = time.perf_counter()
    simulation.step(steps)
    print(1e3 * (time.perf_counter() - started) / steps, flush=True)
"""


def start(checkout, pdb, method):
    variables = os.environ | {"PYTHONPATH": str(checkout), "OPENMM_CPU_THREADS": str(THREADS)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen(
        [sys.executable, "-c", SCRIPT, pdb, method], env=variables, cwd=checkout, **pipes
    )


def turn(process):
    print(file=process.stdin, flush=True)
    return float(process.stdout.readline())


def race(processes):
    return list(zip(*([turn(each) for each in processes] for _ in range(ROUNDS)), strict=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path, help="the folder that holds the other openmm_sxlmd")
    parser.add_argument("structures", nargs="+", type=Path, help="PDB files with a periodic box")
    parser.add_argument("--name", help="of the other checkout, such as its commit")
    parser.add_argument("--method", choices=["filtered", "stochastic"], default="filtered")
    parser.add_argument("--out", type=Path, required=True)
    args = parser.parse_args()
    checkouts = Path(__file__).resolve().parents[2], args.other.resolve()
    results = {"format": 1, "other": args.name, "method": args.method} | environment(THREADS)
    for pdb in args.structures:
        processes = [start(checkout, pdb.resolve(), args.method) for checkout in checkouts]
        if not all(each.stdout.readline() for each in processes):
            raise SystemExit(f"The script failed on {pdb}")
        ours, others = race(processes)
        for each in processes:
            each.communicate()
        results[pdb.stem] = {"gain": ratio(others, ours), "ours_ms": ours, "other_ms": others}
        print(pdb.stem, "{value:.3f} ± {error:.3f}".format(**results[pdb.stem]["gain"]))
        write_json(args.out, results)


if __name__ == "__main__":
    main()
