"""The `sxlmd` command: pick a study, run it, and turn its failures into one message."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module

from . import __version__
from .latent.model import ConvergenceError

# Each has a module studies/<name>/command.py, with add_arguments(parser) and run(args) -> int.
COMMANDS = {
    "drift": "measure energy drift and dipole error, on 512 waters or on your own system",
    "hydration": "compute the free energy of moving an ion or a molecule from the gas into water",
    "binding": "compute the standard free energy of binding a ligand, by double decoupling",
    "ligand": "write a Poltype ligand as an OpenMM force field and a PDB file",
    "toy": "reproduce the paper's results on its analytic models",
    "bench": "time whole steps against stock AMOEBA and a fixed-charge force field",
}
FAILED = 1
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        args = _parser(chosen=words[0] if words else None).parse_args(words)
        return args.run(args)
    except KeyboardInterrupt as interrupt:
        print(f"\nsxlmd: interrupted. {interrupt}".rstrip(), file=sys.stderr)
        return INTERRUPTED
    except _expected_errors() as error:
        print(f"sxlmd: error: {_describe(error)}", file=sys.stderr)
        return FAILED


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    """Only the chosen study is imported, so `--help` and `toy` load neither OpenMM nor Numba."""
    parser = argparse.ArgumentParser(
        prog="sxlmd",
        description="Extended-Lagrangian MD, stochastic or filtered, for AMOEBA in OpenMM.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        # Abbreviated flags would become promises too, and block new flags.
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        if name == chosen:
            study = import_module(f"{__package__}.studies.{name}.command")
            study.add_arguments(command)
            command.set_defaults(run=study.run)
    return parser


def _expected_errors() -> tuple[type[Exception], ...]:
    errors = (ValueError, OSError, MemoryError, ConvergenceError)
    openmm = sys.modules.get("openmm")
    return errors if openmm is None else (*errors, openmm.OpenMMException)


def _describe(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory. Use a smaller system or fewer jobs at once"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)
