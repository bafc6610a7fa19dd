"""Compare the liquid that each method gives at 2 fs with that of converged SCF.

Each method has four replicas at 298 K and 1 bar. The same command resumes after an interruption,
and a greater --length extends the runs. Several commands with other --methods may run side by side.
Whichever ends last analyzes every run in --work, and `--length 0` only analyzes.
"""

import argparse
import sys
from importlib.metadata import version
from pathlib import Path

import comparison
import openmm
import trajectories
from trajectories import METHODS, Run

from openmm_sxlmd import __version__
from openmm_sxlmd.latent.model import ConvergenceError
from openmm_sxlmd.studies.output import write_json, write_png
from openmm_sxlmd.studies.structures import Structure

REPLICAS = range(1, comparison.REPLICAS + 1)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("--methods", nargs="+", choices=METHODS, default=METHODS)
    add("--waters", type=int, default=128, metavar="N", help="default: 128")
    add("--length", type=int, default=55, metavar="PS", help="of each run (default: 55)")
    add("--threads", type=int, metavar="N", help="default: every core")
    add("--work", type=Path, default=Path("sxlmd-physics"), metavar="DIR", help="trajectories")
    add("--out", type=Path, default=Path(__file__).parent, metavar="DIR", help="summary and plot")
    return parser.parse_args()


def report(work: Path, out: Path, water: Structure) -> None:
    """Write summary.json and physics.png from every run that is long enough, and print them."""
    results: dict[str, dict] = {}
    curves = {}
    needed = comparison.DISCARDED_PS + 10
    for method in METHODS:
        runs = [trajectories.load_chunks(Run(method, n), work, water) for n in REPLICAS]
        if (length := min(map(len, runs))) < needed:
            print(f"{method} is left out: {length} ps of {needed}")
            continue
        results[method], curves[method] = comparison.analyze(runs, water)
    if not results:
        return
    comparison.add_shifts(results)
    print(" " * 38 + "".join(f"{name:>24}" for name in results))
    for key, label in comparison.LABELS.items():
        values = [result["properties"][key] for result in results.values()]
        cells = (f"{value['mean']:.5g} +/- {value['error']:.2g}".rjust(24) for value in values)
        print(f"{label:38}" + "".join(cells))
    summary = {
        "format": trajectories.FORMAT,
        "system": water.name,
        "temperature_K": trajectories.TEMPERATURE,
        "pressure_bar": trajectories.PRESSURE,
        "step_fs": trajectories.STEP_FS,
        "versions": {
            "openmm-sxlmd": __version__,
            "mdtraj": version("mdtraj"),
            "openmm": openmm.__version__,
        },
        "methods": results,
    }
    write_png(out / "physics.png", comparison.comparison_figure(results, curves))
    write_json(out / "summary.json", summary)


def main() -> None:
    args = parse_arguments()
    water = trajectories.water_box(args.waters)
    for method in args.methods if args.length > 0 else ():
        for replica in REPLICAS:
            trajectories.extend(Run(method, replica), args.work, water, args.length, args.threads)
    report(args.work, args.out, water)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Interrupted. The same command resumes.")
    except (ValueError, OSError, ConvergenceError, openmm.OpenMMException) as error:
        sys.exit(f"error: {error}")
