"""Flags that several commands share."""

import argparse
import math
from collections.abc import Callable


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
        help="a PDB, mmCIF or Tinker xyz file with a box (default: the paper's 512 waters)",
    )
    parser.add_argument(
        "--forcefield",
        nargs="+",
        default=[],
        metavar="FILE",
        help="OpenMM XML files (default: amoeba2018.xml), or Tinker's .prm and .key files",
    )


def check_structure(args: argparse.Namespace) -> None:
    if args.forcefield and args.structure is None:
        raise ValueError("--forcefield needs a STRUCTURE. Put the structure file before the flag")
