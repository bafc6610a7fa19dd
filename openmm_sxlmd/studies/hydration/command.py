"""The flags of `sxlmd hydration`, and its course from them to the free energy."""

import argparse

from ..alchemy.flags import add_study, check_lambdas, settings_from, size_from
from ..alchemy.plan import HYDRATION
from ..flags import check_sizes
from ..runner.machines import occupy


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags. Neither OpenMM nor Numba is imported until `run`."""
    parser.add_argument(
        "solute", metavar="SOLUTE", help="Na+, K+, Cl-, water, or a Tinker xyz file"
    )
    parser.add_argument(
        "--forcefield",
        nargs="+",
        default=[],
        metavar="FILE",
        help="OpenMM XML files for a solute by name (default: amoeba2018.xml), or the key and "
        "parameter files of an xyz file (default: found as Tinker finds them)",
    )
    add_study(parser, waters="in the box")


def run(args: argparse.Namespace) -> int:
    """Run, resume or extend the study."""
    check_lambdas(args)
    check_sizes(args.solute, args.forcefield)

    from ..alchemy.legs import count_windows
    from ..alchemy.report import format_summary, write_results
    from .solutes import dissolve, find_solute
    from .study import Study

    solute = find_solute(args.solute, args.forcefield)
    solution = dissolve(solute, args.waters, size_from(args).waters)
    study = Study(solution, settings_from(args, solute.heavy_atoms, solution.charge))
    windows = count_windows(study.legs, study.settings)
    with occupy(args, args.out, HYDRATION, study.description(), most_jobs=windows) as site:
        print(
            f"{solution.name} in {solution.waters} waters: {windows} windows of "
            f"{study.settings.length_ps:g} ps",
            flush=True,
        )
        summary = study.run(site)
        write_results(args.out, summary, solution.name)
    notes = [f"Parameters: {solution.parameter_set}. Box: {solution.waters} waters."]
    if solution.charge:
        notes.append("An ion's value leaves out the potential across the water's surface.")
    print(format_summary(summary, "Hydration free energy", notes, args.out))
    return 0
