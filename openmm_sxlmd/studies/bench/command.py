"""The flags of `sxlmd bench`, and its course from them to the report."""

import argparse
from pathlib import Path

from ..flags import add_structure, check_structure, number

METHODS = ("sxlmd", "scf", "stock", "yardstick", "one-thread")
MOST_STOCK_ATOMS = 3000  # beyond, a single stock step takes seconds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_structure(parser)
    add, count = parser.add_argument, number(int, 1)
    add(
        "--methods",
        nargs="+",
        choices=METHODS,
        metavar="NAME",
        help=f"{' '.join(METHODS)} (default: all, but stock only up to {MOST_STOCK_ATOMS} atoms)",
    )
    add(
        "--step",
        type=number(float, 1e-6),
        default=0.5,
        metavar="FS",
        help="of sxlmd; scf, stock and the yardstick always take 0.5 (default: 0.5)",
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
    from ..structures import bundled_water, load_structure
    from . import report
    from .comparison import compare
    from .scaling import measure_scaling

    threads = usable_threads(args.threads)
    report.check_folder(args.out)
    if args.scaling is not None:
        sizes = measure_scaling(args.scaling or [1, 8, 27, 72], args.step, threads, args.rounds)
        report.report_scaling(args.out, sizes, args.step, threads)
        return 0
    own = args.structure is not None
    structure = load_structure(args.structure, args.forcefield) if own else bundled_water()
    skipped = {"stock": len(structure.positions) > MOST_STOCK_ATOMS, "one-thread": threads == 1}
    names = args.methods or [name for name in METHODS if not skipped.get(name)]
    results = compare(structure, list(dict.fromkeys(names)), args.step, threads, args.rounds)
    report.report_comparison(args.out, results, args.step, threads)
    return 0
