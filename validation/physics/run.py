"""Compare the liquid that Stochastic XLMD gives at 0.5 and 2 fs with that of converged SCF.

The same command resumes after an interruption, and a greater --length extends the runs. On two
cores, run `--ensembles nve --threads 1` beside `--ensembles npt --threads 1`. Whichever ends last
analyzes every run in --work, and `--length 0` only analyzes.
"""

import argparse
import sys
from importlib.metadata import version
from pathlib import Path

import comparison
import openmm
import trajectories
from trajectories import Run

from openmm_sxlmd.latent.model import ConvergenceError
from openmm_sxlmd.studies.output import write_json, write_png
from openmm_sxlmd.studies.structures import Structure, bundled_water

METHODS = ("scf", "sxlmd", "sxlmd-2fs")
ENSEMBLES = ("nve", "npt")
# Five blocks of 3 ps, after the start is discarded.
DEFAULT_PS = {"nve": 16, "npt": 17}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("--methods", nargs="+", choices=METHODS, default=METHODS)
    add("--ensembles", nargs="+", choices=ENSEMBLES, default=ENSEMBLES)
    add("--length", type=int, metavar="PS", help="of each run (default: 16 nve, 17 npt)")
    add("--threads", type=int, metavar="N", help="default: every core")
    add("--work", type=Path, default=Path("sxlmd-physics"), metavar="DIR", help="trajectories")
    add("--out", type=Path, default=Path(__file__).parent, metavar="DIR", help="summary and plot")
    return parser.parse_args()


def report(work: Path, out: Path, water: Structure) -> None:
    """Write summary.json and physics.png from every run that is long enough, and print them."""
    results: dict[str, dict] = {}
    curves = {}
    for run in (Run(method, ensemble) for ensemble in ENSEMBLES for method in METHODS):
        chunks = trajectories.load_chunks(run, work, water)
        needed = comparison.shortest_ps(run.ensemble)
        if len(chunks) < needed:
            print(f"{run.method} in {run.ensemble} is left out: {len(chunks)} ps of {needed}")
            continue
        result, curves[run] = comparison.analyze(run, chunks, water)
        results.setdefault(run.ensemble, {})[run.method] = result
    if not results:
        return
    for ensemble, methods in results.items():
        comparison.add_shifts(methods)
        print(f"\n{ensemble:38}" + "".join(f"{name:>26}" for name in methods))
        for key in next(iter(methods.values()))["properties"]:
            values = [result["properties"][key] for result in methods.values()]
            cells = (f"{value['mean']:.5g} +/- {value['error']:.2g}".rjust(26) for value in values)
            print(f"{comparison.LABELS[key]:38}" + "".join(cells))
    summary = {
        "format": trajectories.FORMAT,
        "system": water.name,
        "temperature_K": trajectories.TEMPERATURE,
        "seed": trajectories.SEED,
        "blocks": comparison.BLOCKS,
        "versions": {name: version(name) for name in ("openmm-sxlmd", "mdtraj")}
        | {"openmm": openmm.__version__},
        "ensembles": results,
    }
    write_png(out / "physics.png", comparison.comparison_figure(results, curves))
    write_json(out / "summary.json", summary)


def main() -> None:
    args = parse_arguments()
    water = bundled_water()
    for ensemble in args.ensembles:
        length = DEFAULT_PS[ensemble] if args.length is None else args.length
        for method in args.methods if length > 0 else ():
            trajectories.extend(Run(method, ensemble), args.work, water, length, args.threads)
    report(args.work, args.out, water)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Interrupted. The same command resumes.")
    except (ValueError, OSError, ConvergenceError, openmm.OpenMMException) as error:
        sys.exit(f"error: {error}")
