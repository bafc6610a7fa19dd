"""A ligand from Tinker's files, as `loadTinker` reads it, apart from any surroundings."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from openmm import app

from ...files.cell import whole_molecules
from ...files.text import InputError
from ...files.tinker import header, keywords
from ...files.tinker.discovery import is_key_file, read_force_field
from ...files.tinker.force_field import ForceField
from ...files.tinker.topology import molecule_numbers
from ...files.tinker.xyz import Atoms, read_xyz
from ...plugin.tinker import perturbed_system
from .terms import Terms, read_terms

# The arguments of `createSystem` take their place.
_SURROUNDINGS = (
    *keywords.BOX, "ewald", "ewald-alpha", "pewald-alpha", "pme-grid", "cutoff", "ewald-cutoff",
    "mpole-cutoff", "vdw-cutoff", "ligand",
)  # fmt: skip
_OF_A_RUN = (
    *keywords.RESTRAINTS, "rattle", "rattle-distance", "external-field", "inactive", "active",
    "ele-lambda", "vdw-lambda",
)  # fmt: skip


class Ligand(NamedTuple):
    atoms: Atoms
    elements: list[app.Element]
    terms: Terms


def read_ligand(xyz: str, files: Sequence[str]) -> Ligand:
    atoms, field = read_xyz(xyz), read_force_field(xyz, files)
    if molecule_numbers(atoms).any():
        raise InputError(xyz, "there is more than one molecule. Give the ligand alone")
    positions = whole_molecules(atoms.path, atoms.bonds, atoms.positions, atoms.box)
    atoms = atoms._replace(positions=positions, box=None)
    if line := field.line(*_OF_A_RUN):
        raise line.error(
            "belongs to a run, and a force field cannot hold it. Remove the line, and set that up "
            "in your script"
        )
    field.drop(*_SURROUNDINGS)
    for term in ("vdw", "multipole", "polarize"):
        if term not in field.terms:
            raise field.switched_off_by[term].error(
                f"switches off the {term} term, which OpenMM's XML cannot do. Remove the line"
            )
    loaded = perturbed_system(atoms, field)
    terms = read_terms(loaded.system)
    _check_rules(field, terms)
    _check_pairs(atoms, field)
    elements = [atom.element for atom in loaded.topology.atoms()]
    if None in elements:
        raise InputError(
            xyz,
            f"atom {elements.index(None) + 1} is of no element, and OpenMM finds a ligand by its "
            "elements. Correct the atomic number in its atom line",
        )
    return Ligand(atoms, elements, terms)


def _check_rules(field: ForceField, terms: Terms) -> None:
    """A force has one set of constants, so the ligand's must be those of the protein and water."""
    rules: dict[str, float | str] = {**header.VDW_RULES, "polarization": "mutual"}
    for constants, users in (
        (header.BOND_CONSTANTS, {"bond"}),
        (header.ANGLE_CONSTANTS, {"angle", "anglep"}),
        (header.OPBEND_CONSTANTS, {"opbend"}),
    ):
        rules |= constants if users & terms.keys() else {}
    for keyword, wanted in rules.items():
        if isinstance(wanted, str):
            agrees = field.choice(keyword) == wanted
        else:
            agrees = math.isclose(field.number(keyword, 0.0), wanted, rel_tol=1e-10)
        if agrees:
            continue
        if line := field.line(keyword):
            raise line.error(
                f"differs from AMOEBA's {wanted}, and OpenMM's XML cannot give a ligand its own. "
                "Use that value, or use loadTinker"
            )
        raise InputError(
            field.paths[-1],
            f"there is no {keyword} line, so Tinker would not take AMOEBA's {wanted}. For AMOEBA's "
            "standard rules, add the line 'parameters amoebabio18_header.prm' to the key file",
        )


def _check_pairs(atoms: Atoms, field: ForceField) -> None:
    """Lines for pairs may act between the ligand and other molecules, which its System lacks."""
    types = set(atoms.types)
    classes = {field.types[kind].atom_class for kind in types}
    sites = types if field.choice("vdwindex") == "type" else classes
    for keyword, own in (("vdwpair", sites), ("polpair", types)):
        for ids, entry in field.tables[keyword].items():
            if own.issuperset(ids):
                if keyword == "polpair":
                    raise entry.line.error(
                        "has no place in OpenMM's XML. Remove the line, or use loadTinker"
                    )
            elif not own.isdisjoint(ids):
                problem = (
                    "pairs the ligand with an atom of another molecule, whose type in OpenMM's "
                    "XML is not known"
                )
                if is_key_file(entry.line.path):
                    raise entry.line.error(f"{problem}. Remove the line, or use loadTinker")
                entry.line.warn(f"{problem}. It is left out")
