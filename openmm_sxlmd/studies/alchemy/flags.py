"""The flags of both commands. Neither OpenMM nor Numba is imported here."""

import argparse
from pathlib import Path
from typing import NamedTuple

from ..flags import number
from ..runner.machines import add_machines
from . import plan


class Size(NamedTuple):
    waters: int
    length_ps: float
    equilibrate_ps: float


FULL, QUICK = Size(900, 100.0, 20.0), Size(216, 10.0, 5.0)


def add_study(parser: argparse.ArgumentParser, waters: str) -> None:
    """`waters` says where the waters of `--waters` go."""
    add = parser.add_argument_group("the study").add_argument

    def defaults(field: str) -> str:
        return f"(default: {getattr(FULL, field):g}, or {getattr(QUICK, field):g} with --quick)"

    add("--out", type=Path, required=True, metavar="DIR", help="results and checkpoints")
    add("--quick", action="store_true", help="a small box and short windows")
    add(
        "--waters",
        type=number(int, 1),
        metavar="N",
        help=f"{waters} {defaults('waters')}; a large solute gets more",
    )
    add(
        "--length",
        type=number(float, plan.SHORTEST_PS),
        metavar="PS",
        help=f"of each window; a greater one extends a study {defaults('length_ps')}",
    )
    add(
        "--equilibrate",
        type=number(float, 0),
        metavar="PS",
        help=f"before the windows {defaults('equilibrate_ps')}",
    )
    for flag in ("--vdw", "--electrostatics"):
        add(
            flag, nargs="+", type=number(float, 0), metavar="LAMBDA", help="the windows of that leg"
        )
    add("--temperature", type=number(float, 1), default=298.0, metavar="K", help="default: 298")
    add(
        "--step",
        type=number(float, 0.1),
        default=plan.STEP_FS,
        metavar="FS",
        help=f"with hydrogens of {plan.HYDROGEN_MASS:g} daltons (default: {plan.STEP_FS:g})",
    )
    add(
        "--replicas",
        type=number(int, 1),
        default=1,
        metavar="N",
        help="independent repeats; a greater number extends a study (default: 1)",
    )
    add("--seed", type=number(int, 0), default=1, metavar="N", help="default: 1")
    add_machines(parser, default_jobs="one a core")


def size_from(args: argparse.Namespace) -> Size:
    return QUICK if args.quick else FULL


def check_lambdas(args: argparse.Namespace) -> None:
    """Put them in order, or refuse them."""
    for name in ("vdw", "electrostatics"):
        if values := getattr(args, name):
            setattr(args, name, plan.checked_lambdas(f"--{name}", values))


def settings_from(args: argparse.Namespace, heavy_atoms: int, charge: float) -> plan.Settings:
    """The solute's size and charge decide the default lambdas."""
    size = size_from(args)
    return plan.Settings(
        length_ps=args.length or size.length_ps,
        equilibrate_ps=size.equilibrate_ps if args.equilibrate is None else args.equilibrate,
        vdw=args.vdw or plan.default_vdw(heavy_atoms),
        electrostatics=args.electrostatics or plan.default_electrostatics(heavy_atoms, charge),
        temperature_K=args.temperature,
        seed=args.seed,
        step_fs=args.step,
        replicas=args.replicas,
    )
