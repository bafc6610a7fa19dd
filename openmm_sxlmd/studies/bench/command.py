"""The flags of `sxlmd bench`, and its course from them to the report."""

import argparse
from pathlib import Path

from ..flags import add_structure, check_structure, number, structure_from

METHODS = (
    "langevin",
    "stochastic",
    "production",
    "sxlmd",
    "scf",
    "scf-mts",
    "stock",
    "stock-mts",
    "yardstick",
    "one-thread",
)
MOST_STOCK_ATOMS = 3000  # beyond, a single stock step takes seconds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_structure(parser)
    add, count = parser.add_argument, number(int, 1)
    add(
        "--methods",
        nargs="+",
        choices=METHODS,
        metavar="NAME",
        help=f"{' '.join(METHODS)} (default: all, but stock's only up to {MOST_STOCK_ATOMS} atoms)",
    )
    add(
        "--step",
        type=number(float, 1e-6),
        metavar="FS",
        help="of langevin and stochastic (default: 2), and of sxlmd and one-thread (default: 0.5)",
    )
    add(
        "--hydrogen-mass",
        type=number(float, 1),
        metavar="DA",
        help="for the same methods, taken from the bonded atom; 3 allows --step 3",
    )
    add("--threads", type=count, metavar="N", help="default: every core")
    add("--rounds", type=number(int, 2), default=12, metavar="N", help="default: 12")
    add(
        "--scaling",
        nargs="*",
        type=count,
        metavar="BOXES",
        help="instead, time these multiples of the 512 waters (default: 1 8 27 72)",
    )
    add("--out", type=Path, default=Path("sxlmd-bench"), metavar="DIR", help="default: sxlmd-bench")


def run(args: argparse.Namespace) -> int:
    check_structure(args)
    if args.scaling is not None and (args.structure or args.methods):
        raise ValueError("--scaling times sxlmd on water alone. Leave out STRUCTURE and --methods")

    from ...simd.team import usable_threads
    from . import report
    from .comparison import compare
    from .runners import Setup
    from .scaling import measure_scaling

    setup = Setup(usable_threads(args.threads), args.step, args.hydrogen_mass)
    report.check_folder(args.out)
    if args.scaling is not None:
        sizes = measure_scaling("sxlmd", args.scaling or [1, 8, 27, 72], setup, args.rounds)
        report.report_scaling(args.out, sizes, setup)
        return 0
    structure = structure_from(args)
    skipped = {
        **dict.fromkeys(("stock", "stock-mts"), len(structure.positions) > MOST_STOCK_ATOMS),
        "one-thread": setup.threads == 1,
    }
    names = args.methods or [name for name in METHODS if not skipped.get(name)]
    results = compare(structure, list(dict.fromkeys(names)), setup, args.rounds)
    report.report_comparison(args.out, results, setup)
    return 0
