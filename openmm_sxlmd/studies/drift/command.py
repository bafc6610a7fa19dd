"""The flags of `sxlmd drift`, and its course from them to the verdict."""

import argparse
from pathlib import Path

from ..flags import add_structure, check_structure, number, structure_from
from ..runner.machines import add_machines, occupy
from .methods import ADJUSTABLE, CHECK, DEMO, FULL_STUDY, METHODS, PLAIN_STEP_FS, configure
from .plan import WORK_PS, Settings
from .records import DRIFT

QUICK_PS, OWN_SYSTEM_PS, FULL_PS = 1.0, 10.0, 100.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags. Neither OpenMM nor Numba is imported until `run`."""
    positive, not_negative, count = number(float, 1e-6), number(float, 0), number(int, 1)
    add_structure(parser)
    add = parser.add_argument_group("the preparation").add_argument
    add("--minimize", action="store_true", help="minimize the energy first")
    add("--equilibrate", type=not_negative, default=0.0, metavar="PS", help="then equilibrate")
    add("--temperature", type=positive, default=298.0, metavar="K", help="default: 298")

    add = parser.add_argument_group("the study").add_argument
    add("--quick", action="store_true", help=f"a short study, of {QUICK_PS:g} ps")
    add(
        "--methods",
        nargs="+",
        choices=METHODS,
        metavar="NAME",
        help=f"{' '.join(METHODS)}. stochastic is the paper's Stochastic XLMD, and sxlmd the "
        "integrator's default, filtered XLMD",
    )
    add(
        "--length",
        type=positive,
        metavar="PS",
        help=f"of each run; a greater one extends a study (default: {FULL_PS:g}, "
        f"or {OWN_SYSTEM_PS:g} with a STRUCTURE)",
    )
    add("--step", type=positive, metavar="FS", help="of scf, stochastic and sxlmd (default: 0.5)")
    add(
        "--friction",
        type=not_negative,
        metavar="GAMMA",
        help="the auxFriction of stochastic and sxlmd, which it makes stochastic too",
    )
    add("--hydrogen-mass", type=number(float, 1), metavar="DA", help="taken from the bonded atom")
    add(
        "--work",
        type=not_negative,
        default=WORK_PS,
        metavar="PS",
        help=f"of measuring the force error's work, at the end (default: {WORK_PS:g})",
    )
    add("--replicas", type=count, default=1, metavar="N", help="runs of each method (default: 1)")
    add("--seed", type=number(int, 0), default=1, metavar="N", help="default: 1")
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="results and checkpoints (default: sxlmd-drift, or sxlmd-drift-quick)",
    )
    add_machines(parser, default_jobs="1")


def run(args: argparse.Namespace) -> int:
    """Run or resume the study. The status is 1 if a trajectory broke down."""
    settings = settings_from(args)
    out = args.out or Path("sxlmd-drift-quick" if args.quick else "sxlmd-drift")

    from .report import format_summary, write_results
    from .study import Study

    study = Study(structure_from(args), settings)
    with occupy(args, out, DRIFT, study.description()) as site:
        wanted = settings.methods
        study.settings = settings = Settings.from_manifest(site.folder.manifest["settings"])
        print(
            f"{study.structure.name}: {len(study.structure.positions):,} atoms, "
            f"{settings.length_ps:g} ps of {', '.join(settings.methods)}",
            flush=True,
        )
        if study.left_out:
            baths = " and ".join(study.left_out)
            print(f"The study runs at constant energy, so it leaves out the System's {baths}.")
        if left_out := [name for name in wanted if name not in settings.methods]:
            print(f"This study began without {', '.join(left_out)}. To add more, use a new --out.")
        if settings.edition == 1 and any(m.options == {} for m in settings.methods.values()):
            print("This study keeps the default that it began with, which is Stochastic XLMD.")
        summary = write_results(site.folder, settings, *study.run(site))
    print(f"\n{format_summary(summary)}\nsummary.json, samples.csv and drift.png are in {out}")
    return int(any(figures["failures"] for figures in summary["methods"].values()))


def settings_from(args: argparse.Namespace) -> Settings:
    """Fill in the defaults, and refuse a flag that would have no effect."""
    own = args.structure is not None
    adjusted = args.step is not None or args.friction is not None
    names = args.methods or (CHECK if own or adjusted else DEMO if args.quick else FULL_STUDY)
    check_structure(args)
    if args.step is not None and not set(names) & set(ADJUSTABLE):
        raise ValueError("--step applies only to scf, stochastic and sxlmd. Add one to --methods")
    if args.friction is not None and not {"stochastic", "sxlmd"} & set(names):
        raise ValueError("--friction applies only to stochastic and sxlmd. Add one to --methods")
    step_fs = args.step or PLAIN_STEP_FS
    return Settings(
        methods={name: configure(name, step_fs, args.friction, not own) for name in names},
        length_ps=args.length or (QUICK_PS if args.quick else OWN_SYSTEM_PS if own else FULL_PS),
        replicas=args.replicas,
        minimize=args.minimize,
        equilibrate_ps=args.equilibrate,
        temperature_K=args.temperature,
        seed=args.seed,
        hydrogen_mass=args.hydrogen_mass,
        work_ps=args.work,
    )
