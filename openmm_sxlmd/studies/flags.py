"""Flags that several commands share."""

import argparse
import math
import os
import sys
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING

from ..files.text import MAX_PARAMETER_LINES, check_limits

if TYPE_CHECKING:
    from .structures import Structure


def number(kind: type, least: float) -> Callable[[str], float]:
    """An argparse type for finite numbers of at least `least`."""

    def parse(text: str) -> float:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not least <= value < math.inf:
            noun = "a whole number" if kind is int else "a number"
            raise argparse.ArgumentTypeError(f"needs {noun} of at least {least:g}, not {text!r}")
        return value

    return parse


def add_structure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "structure",
        nargs="?",
        metavar="STRUCTURE",
        help="a PDB, mmCIF, gro or Tinker xyz file, or a trajectory with --topology "
        "(default: the paper's 512 waters)",
    )
    parameters = parser.add_mutually_exclusive_group()
    parameters.add_argument(
        "--forcefield",
        nargs="+",
        default=[],
        metavar="FILE",
        help="OpenMM XML files (default: amoeba2018.xml), or Tinker's .prm and .key files "
        "(default: the key file beside the xyz file)",
    )
    parameters.add_argument(
        "--system",
        metavar="FILE",
        help="the XML of your own OpenMM System, with its cutoffs, mesh, masses and constraints. "
        "STRUCTURE gives its positions",
    )
    parser.add_argument(
        "--topology", metavar="FILE", help="the structure file that names a trajectory's atoms"
    )
    parser.add_argument(
        "--frame",
        type=int,
        metavar="N",
        help="the frame or model to start from: 0 is the first (default), and -1 the last",
    )
    parser.add_argument(
        "--polarization",
        choices=("mutual", "direct", "extrapolated"),
        help="default: mutual, or what Tinker's key file or the System says",
    )


def check_structure(args: argparse.Namespace) -> None:
    for flag in ("forcefield", "system", "topology", "frame", "polarization"):
        if getattr(args, flag) not in (None, []) and args.structure is None:
            raise ValueError(f"--{flag} needs a STRUCTURE. Put the structure file before the flag")
    check_sizes(args.topology or args.structure, args.forcefield)


def check_sizes(structure: str | None, force_fields: list[str]) -> None:
    """The libraries take seconds to load, and an oversized file should not wait for them."""
    if structure and os.path.isfile(structure):
        check_limits(structure)
    for name in filter(os.path.isfile, force_fields):
        if not name.lower().endswith(".xml"):
            check_limits(name, MAX_PARAMETER_LINES)


def structure_from(args: argparse.Namespace) -> "Structure":
    """Load what the flags of `add_structure` name, and tell the user what was assumed."""
    from .structures import bundled_water, load_structure, load_system

    check_structure(args)
    if args.structure is None:
        return bundled_water()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        choices = args.topology, args.frame or 0, args.polarization
        if args.system is None:
            structure = load_structure(args.structure, args.forcefield, *choices)
        else:
            structure = load_system(args.structure, args.system, *choices)
    for warning in caught:
        print(f"warning: {warning.message}", file=sys.stderr)
    if not structure.periodic and args.system is None:
        print(f"{structure.name} has no periodic box, so it runs with no cutoff", flush=True)
    return structure
