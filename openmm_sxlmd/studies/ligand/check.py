"""Read the new files as a user's script would, and compare the System with `loadTinker`'s."""

import io
import re
import warnings

from openmm import app

from ...files.structure import DEFAULT_FORCE_FIELD
from ...files.text import InputError, printable
from .reading import Ligand
from .terms import first_difference, read_terms

_COUPLED = "OpenMM takes its phases, lengths and angles from the other terms that act there"
_REASONS = {
    "tortors": "OpenMM would put a ligand's maps in place of the protein's",
    "strtors": _COUPLED,
    "angtors": _COUPLED,
    "vdw reduction": "OpenMM moves only the site of a hydrogen",
    "vdw-13-scale": "It must be AMOEBA's 0",
    "multipole frame": "The z atom must be bonded to it, and the others all to it or all to z",
    "polarize": "OpenMM finds an atom's damping from its polarizability",
}


def check(ligand: Ligand, xml: str, pdb: str, template: str) -> None:
    """Equal atoms and parameters in every term give equal energies at any positions."""
    topology = app.PDBFile(io.StringIO(pdb)).topology
    force_field = app.ForceField(DEFAULT_FORCE_FIELD, io.StringIO(xml))
    try:
        system = force_field.createSystem(
            topology,
            removeCMMotion=False,
            residueTemplates=dict.fromkeys(topology.residues(), template),
        )
    except Exception as error:  # OpenMM's generators fail with any type of exception.
        raise _refusal(ligand, *_likely_cause(ligand, error)) from error
    if difference := first_difference(ligand.terms, read_terms(system)):
        keyword, atoms = difference
        numbers = " ".join(str(atom + 1) for atom in atoms)
        where = f" of atom{'s' * (len(atoms) > 1)} {numbers}" if atoms else ""
        raise _refusal(ligand, f"the {keyword}{where}", _REASONS.get(keyword))
    try:
        force_field.getMatchingTemplates(topology)
    except Exception:  # a bare one
        warnings.warn(
            f"{DEFAULT_FORCE_FIELD} has this molecule too. With both files, addSolvent and "
            f"createSystem need residueTemplates={{residue: {template!r}}}",
            stacklevel=2,
        )


def _likely_cause(ligand: Ligand, error: Exception) -> tuple[str, str]:
    if found := re.match(r"Atom (\d+) .* not assigned multipole", str(error)):
        return f"the multipole frame of atom {int(found[1]) + 1}", _REASONS["multipole frame"]
    if isinstance(error, KeyError) and (coupled := {"strtors", "angtors"} & ligand.terms.keys()):
        return f"the {' or '.join(sorted(coupled))} beside a term of no stiffness", _COUPLED
    return "this molecule", f"OpenMM says: {printable(str(error))[:200]}"


def _refusal(ligand: Ligand, what: str, reason: str | None) -> InputError:
    sentences = (
        f"OpenMM's XML cannot hold {what}",
        reason,
        "Change the key file, or use loadTinker",
    )
    return InputError(ligand.atoms.path, ". ".join(filter(None, sentences)))
