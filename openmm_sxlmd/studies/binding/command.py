"""The flags of `sxlmd binding`, and its course from them to the free energy."""

import argparse
import io
from contextlib import redirect_stdout
from typing import TYPE_CHECKING

from ..alchemy.flags import FULL, add_study, check_lambdas, settings_from, size_from
from ..alchemy.plan import BINDING
from ..flags import add_structure, number, structure_from
from ..runner.machines import occupy

if TYPE_CHECKING:
    from .study import Study

GAP = 2.0  # nm of water between the images of a complex that is solvated here, without --quick


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags. Neither OpenMM nor Numba is imported until `run`."""
    add_structure(parser)
    structure = next(action for action in parser._actions if action.dest == "structure")
    structure.nargs, structure.required, structure.metavar = None, True, "COMPLEX"
    structure.help = "the ligand in its host, in any file that sxlmd drift reads"
    add = parser.add_argument_group("the ligand and its host, in MDTraj's selections").add_argument
    add("--ligand", required=True, metavar="SELECTION", help="one molecule, as in 'resname LIG'")
    add(
        "--host",
        metavar="SELECTION",
        help="the atoms whose centre holds the ligand (default: the heavy atoms near it, without "
        "water and ions)",
    )
    add(
        "--radius",
        type=number(float, 0.01),
        metavar="NM",
        help="of the restraint's flat bottom (default: chosen from the equilibration)",
    )
    add_study(parser, waters="in each box that the command builds")


def run(args: argparse.Namespace) -> int:
    """Run, resume or extend the study."""
    study = study_from(args)

    from ..alchemy.legs import count_windows
    from ..alchemy.report import format_summary, write_results
    from .finite_size import describe

    windows = count_windows(study.legs(study.bound), study.settings)
    with occupy(args, args.out, BINDING, study.description(), most_jobs=windows) as site:
        print(
            f"{study.name}: {len(study.bound.positions):,} atoms, and "
            f"{len(study.free.positions):,} for the ligand alone. {windows} windows of "
            f"{study.settings.length_ps:g} ps",
            flush=True,
        )
        summary = study.run(site)
        write_results(args.out, summary, study.name)
    radius = summary["restraint"]["radius_nm"]
    notes = [f"The ligand counts as bound with its centre within {radius:g} nm of the host's."]
    if summary["finite_size"]:
        notes.append(describe(summary["finite_size"]))
    print(format_summary(summary, "Binding free energy", notes, args.out))
    return 0


def study_from(args: argparse.Namespace) -> "Study":
    """Read the complex and build both boxes. A mistake is refused here, before any work."""
    check_lambdas(args)
    with redirect_stdout(io.StringIO()):  # which says that a structure with no box gets none
        structure = structure_from(args)

    from ..alchemy.legs import charge_of
    from ..hydration.solvent import BETWEEN_IMAGES
    from .molecules import keep_force_field
    from .phases import complex_phase, ligand_phase, solvate
    from .selections import select_partners
    from .study import Study

    keep_force_field(structure.system)
    partners = select_partners(structure, args.ligand, args.host)
    usual = size_from(args).waters
    if structure.periodic:
        around_ligand = args.waters or usual
    else:
        around_ligand = min(args.waters or usual, FULL.waters)
        files = args.topology or args.structure, args.forcefield
        gap = BETWEEN_IMAGES if args.quick else GAP
        structure = solvate(structure, *files, args.waters, usual, gap)
    bound = complex_phase(structure, partners)
    free = ligand_phase(structure, bound, around_ligand)
    settings = settings_from(args, len(partners.core), charge_of(bound.system, bound.solute))
    return Study(structure.name, bound, free, settings, args.radius)
