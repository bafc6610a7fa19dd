"""A System of some of another's molecules, which keep every parameter that they have there.

Reading the force field a second time would not do: the user's own System has none, and a Tinker
key file may name atoms by their numbers.
"""

import copy
import re
from collections import defaultdict
from collections.abc import Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
import openmm
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ...plugin.conversion.mark import Mark, mark_of, set_mark
from ..alchemy.legs import Atoms, only_force

# The forces whose XML names atoms only in the ways below.
_COPIED = (
    openmm.AmoebaMultipoleForce,
    openmm.AmoebaVdwForce,
    openmm.AmoebaTorsionTorsionForce,
    openmm.CustomBondForce,
    openmm.CustomAngleForce,
    openmm.CustomTorsionForce,
    openmm.CustomCompoundBondForce,
    openmm.HarmonicBondForce,
    openmm.HarmonicAngleForce,
    openmm.PeriodicTorsionForce,
)
_LISTS_OF_ATOMS = ("Particles", "MultipoleParticles", "VdwParticles")
_NAMES_AN_ATOM = re.compile(r"p\d+|multipoleAtom[XYZ]|v|ivIndex|index|chiralCheckAtomIndex")
_REPLACED = re.compile(r"MonteCarlo\w*Barostat|AndersenThermostat|CMMotionRemover")


def keep_force_field(system: openmm.System) -> None:
    """Remove what the study's own bath replaces, and refuse what would spoil its cycle."""
    for index in reversed(range(system.getNumForces())):
        force = system.getForce(index)
        if _REPLACED.fullmatch(type(force).__name__):
            system.removeForce(index)
        elif not isinstance(force, _COPIED):
            raise ValueError(
                f"the force {force.getName()} has no place in this binding free energy, which "
                f"takes AMOEBA in explicit water and adds its own restraint. Remove it"
            )
    mark = mark_of(system)
    # The study counts this term. Without it, a mark would name this process in the checksum.
    only_force(system, openmm.AmoebaVdwForce).setUseDispersionCorrection(True)
    if mark and mark.field is not None:
        raise ValueError("an applied field has no place in a binding free energy. Remove it")


def molecule_numbers(system: openmm.System) -> np.ndarray:
    """For each atom, the number of its molecule. A structure file may lack a ligand's bonds."""
    force, count = only_force(system, openmm.AmoebaMultipoleForce), system.getNumParticles()
    links = [
        (n, other) for n in range(count) for other in force.getCovalentMap(n, force.Covalent12)
    ]
    sites = filter(system.isVirtualSite, range(count))
    links += [(site, system.getVirtualSite(site).getParticle(0)) for site in sites]
    ends = np.array(links, dtype=np.int32).reshape(-1, 2).T
    graph = coo_array((np.ones(len(links)), tuple(ends)), shape=(count, count))
    return connected_components(graph, directed=False)[1]


def copy_molecules(system: openmm.System, molecules: Sequence[Atoms]) -> openmm.System:
    """The new System has these atoms in this order. A molecule may be named many times."""
    firsts = np.cumsum([0, *map(len, molecules)]).tolist()
    numberings = [
        {atom: first + n for n, atom in enumerate(atoms)}
        for atoms, first in zip(molecules, firsts, strict=False)
    ]
    root = ElementTree.fromstring(openmm.XmlSerializer.serialize(system))
    forces = next(root.iter("Forces"))
    forces[:] = [force for force in forces if force.get("type") != "PythonForce"]  # our mark
    for owner in (root, *forces):
        for rows in owner:
            if rows.tag in _LISTS_OF_ATOMS:
                rows[:] = [_renumbered(rows[atom], new) for new in numberings for atom in new]
            elif len(rows) and "p1" in rows[0].attrib:
                terms = _terms_of(set(molecules), rows, owner.get("name", "A constraint"))
                copies = zip(molecules, numberings, strict=True)
                rows[:] = [_renumbered(term, new) for atoms, new in copies for term in terms[atoms]]
                if not len(rows) and owner is not root:
                    forces.remove(owner)
    copied = openmm.XmlSerializer.deserialize(ElementTree.tostring(root, "unicode"))
    if (mark := mark_of(system)) and mark.thole_pairs:
        sources = [atom for atoms in molecules for atom in atoms]
        pairs = [
            (*(tuple(np.flatnonzero(np.isin(sources, side)).tolist()) for side in sides), value)
            for *sides, value in mark.thole_pairs
        ]
        set_mark(copied, Mark(thole_pairs=tuple(pair for pair in pairs if pair[0] and pair[1])))
    return copied


def _terms_of(molecules: set[Atoms], rows: Element, force: str) -> dict[Atoms, list[Element]]:
    molecule_of = {atom: atoms for atoms in molecules for atom in atoms}
    found = defaultdict(list)
    for term in rows:
        atoms = [int(value) for key, value in term.items() if re.fullmatch(r"p\d+", key)]
        owners = {molecule_of.get(atom) for atom in atoms}
        if len(owners) > 1:
            raise ValueError(
                f"{force} ties the ligand or a water to another molecule, at the atoms of index "
                f"{', '.join(map(str, atoms))}. Remove it: the study adds its own restraint"
            )
        if owner := owners.pop():
            found[owner].append(term)
    return found


def _renumbered(row: Element, numbering: dict[int, int]) -> Element:
    row = copy.deepcopy(row)
    for part in row.iter():
        for key, value in part.items():
            if _NAMES_AN_ATOM.fullmatch(key) and int(value) >= 0:
                if int(value) not in numbering:
                    raise ValueError(
                        f"the parameters of the ligand or of a water refer to the atom of index "
                        f"{value}, in another molecule. Correct them"
                    )
                part.set(key, str(numbering[int(value)]))
    return row
