"""How long does a molecule's cavity remember that every window starts with it open?

The windows in which water enters the cavity are started many times, each time from a new
equilibration of the coupled solute. MBAR then gives the free energy across them from each stretch
of time after the start, with the replicas as its independent repeats.

    python validation/hydration/settling.py phenol.xyz amoeba09.prm --out DIR

The same command resumes. The result is DIR/summary.json, in kcal/mol.
"""

import argparse
from itertools import pairwise
from pathlib import Path

import numpy as np

from openmm_sxlmd.plugin.units import GAS_CONSTANT
from openmm_sxlmd.studies.alchemy.estimate import estimate
from openmm_sxlmd.studies.alchemy.plan import HYDRATION, Settings
from openmm_sxlmd.studies.alchemy.study import sample
from openmm_sxlmd.studies.alchemy.summary import KCAL, series_of
from openmm_sxlmd.studies.hydration.solutes import dissolve, find_solute
from openmm_sxlmd.studies.hydration.study import Study
from openmm_sxlmd.studies.output import write_json
from openmm_sxlmd.studies.runner.machines import add_machines, occupy

LAMBDAS, TEMPERATURE = [0.45, 0.52, 0.58, 0.62, 0.67], 300.0
EDGES_PS = (0, 0.75, 1.5, 3, 5, 10, 15, 20, 30, 50, 100)
KIND = HYDRATION._replace(command="settling.py")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("xyz")
    add("forcefield", nargs="*")
    add("--out", type=Path, required=True, metavar="DIR", help="results and checkpoints")
    add("--length", type=float, default=20.0, metavar="PS", help="of each window")
    add("--replicas", type=int, default=6)
    add_machines(parser, default_jobs="one a core")
    args = parser.parse_args()
    settings = Settings(args.length, 4.0, LAMBDAS, [0, 1], TEMPERATURE, replicas=args.replicas)
    study = Study(dissolve(find_solute(args.xyz, args.forcefield), None, 0), settings)
    cavity, kT = study.legs[0], GAS_CONSTANT * TEMPERATURE
    with occupy(args, args.out, KIND, study.description(), args.replicas * len(LAMBDAS)) as site:
        runs, stretches = sample([cavity], settings, site), []

        def free_energy(replica: int, start: float, end: float) -> float:
            every = (runs[job].samples for job in cavity.jobs(replica))
            kept = ([s for s in samples if start <= s.time_ps < end] for samples in every)
            return estimate([series_of(cavity, each, kT) for each in kept]).profile[-1] * kT / KCAL

        for start, end in pairwise(edge for edge in EDGES_PS if edge <= args.length):
            values = [free_energy(n + 1, start, end) for n in range(args.replicas)]
            mean, error = np.mean(values), np.std(values, ddof=1) / np.sqrt(len(values))
            stretches.append({"ps": [start, end], "mean": mean, "error": error, "values": values})
            print(f"{start:g} to {end:g} ps: {mean:.2f} +/- {error:.2f}")
        write_json(args.out / "summary.json", {"stretches": stretches, **site.folder.manifest})


if __name__ == "__main__":
    main()
