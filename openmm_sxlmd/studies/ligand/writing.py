"""A ligand's XML and PDB files.

Every atom has a type and a class of its own, so each tag stands for exactly one term of the System.
"""

import hashlib
import inspect
import io
import itertools
import math
import pprint
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import numpy as np
import openmm as mm
from openmm import app

from ...files.residues import unique_names
from ...files.tinker import header
from . import joining
from .reading import Ligand
from .terms import Atoms

SIGNATURE = "sxlmd ligand, format 1"
_Force = mm.AmoebaMultipoleForce
# A type's sign tells the kind of frame, for the z, x and y atoms.
_SIGNS = {_Force.Bisector: (-1, -1, 1), _Force.ZBisect: (1, -1, -1), _Force.ThreeFold: (-1, -1, -1)}
_MOMENTS = ("c0", "d1", "d2", "d3", "q11", "", "", "q21", "q22", "", "q31", "q32", "q33")
_AMPLITUDES = [f"v{row}{fold}" for row in "123" for fold in "123"]
_NEEDED = (
    "AmoebaBondForce",
    "AmoebaAngleForce",
    "AmoebaOutOfPlaneBendForce",
    "PeriodicTorsionForce",
)
_VDW_RULES = {
    "type": "BUFFERED-14-7",
    "radiusrule": "CUBIC-MEAN",
    "radiustype": "R-MIN",
    "radiussize": "DIAMETER",
    "epsilonrule": "HHG",
    "vdw-13-scale": 0.0,
    "vdw-14-scale": 1.0,
    "vdw-15-scale": 1.0,
}


class Writer:
    def __init__(self, ligand: Ligand, name: str, residue: str) -> None:
        self._ligand, self._residue = ligand, residue
        self._partners, self._bonds = ligand.atoms.partners, ligand.atoms.bonds
        self._names = unique_names([element.symbol for element in ligand.elements])
        # Types must be whole numbers. Twelve digits of a hash keep them from any other file's.
        digest = hashlib.sha256(repr((name, self._names, ligand.terms)).encode()).digest()
        prefix = 10**11 + int.from_bytes(digest) % (9 * 10**11)
        width = len(str(len(self._names)))
        self._types = [f"{prefix}{atom + 1:0{width}}" for atom in range(len(self._names))]
        self.template = f"{name}-{prefix % 10**6:06}"

    def pdb(self) -> str:
        topology = app.Topology()
        residue = topology.addResidue(self._residue, topology.addChain())
        atoms = [
            topology.addAtom(name, element, residue)
            for name, element in zip(self._names, self._ligand.elements, strict=True)
        ]
        for one, other in self._bonds:
            topology.addBond(atoms[one], atoms[other])
        text = io.StringIO()
        print(f"REMARK   1 {SIGNATURE}", file=text)
        app.PDBFile.writeModel(topology, 10 * self._ligand.atoms.positions, text)
        app.PDBFile.writeFooter(topology, text)
        return text.getvalue()

    def xml(self) -> str:
        """The tags in `late` are loaded by the script, after those of every other file."""
        root, late = ElementTree.Element("ForceField"), ElementTree.Element("ForceField")
        _add(_add(root, "Info"), "Source").text = SIGNATURE
        self._add_template(root)
        self._add_bonds(late)
        self._add_angles(late)
        self._add_couplings(root)
        self._add_torsions(root, late)
        self._add_vdw(late)
        self._add_multipoles(root)
        for parent in (root, late):  # A Context takes seconds to compile even an empty force.
            parent[:] = [tag for tag in parent if len(tag) or tag.tag in _NEEDED]
        types = pprint.pformat(dict(zip(self._names, self._types, strict=True)), sort_dicts=False)
        script = (
            f"{inspect.getsource(joining)}\n\nTYPES = {types}\n"
            f"TERMS = '''\n{_text(late)}\n'''\njoin(self, TYPES, {self._needs_names()}, TERMS)\n"
        )
        _add(root, "InitializationScript").text = "SCRIPT"
        return _text(root).replace(">SCRIPT<", f"><![CDATA[\n{script}]]><") + "\n"

    def _add_template(self, root: ElementTree.Element) -> None:
        types = _add(root, "AtomTypes")
        residue = _add(_add(root, "Residues"), "Residue", name=self.template)
        for (atom,), (mass,) in self._table("mass"):
            kind, symbol = self._types[atom], self._ligand.elements[atom].symbol
            _add(types, "Type", {"name": kind, "class": kind}, element=symbol, mass=mass)
            _add(residue, "Atom", name=self._names[atom], type=kind)
        for one, other in self._bonds:
            _add(residue, "Bond", atomName1=self._names[one], atomName2=self._names[other])

    def _add_bonds(self, root: ElementTree.Element) -> None:
        """The System lacks a bond of no stiffness, but OpenMM needs a tag with its length."""
        cubic, quartic = header.BOND_CONSTANTS.values()
        constants = {"bond-cubic": 10 * cubic, "bond-quartic": 100 * quartic}
        force = _add(root, "AmoebaBondForce", {k: round(v, 9) for k, v in constants.items()})
        positions = self._ligand.atoms.positions
        known = {bond: [math.dist(*positions[list(bond)]), 0.0] for bond in self._bonds}
        for (a, b, c), values in self._table("strbnd"):
            known[min(a, b), max(a, b)][0], known[min(b, c), max(b, c)][0] = values[:2]
        for bond, (length, k) in (known | dict(self._table("bond"))).items():
            _add(force, "Bond", self._classes(bond), length=length, k=k)

    def _add_angles(self, root: ElementTree.Element) -> None:
        force = _add(root, "AmoebaAngleForce", header.ANGLE_CONSTANTS)
        in_plane, bends = dict(self._table("anglep")), dict(self._table("opbend"))
        known = {atoms: [math.degrees(values[2]), 0.0] for atoms, values in self._table("strbnd")}
        known |= dict(self._table("angle")) | in_plane
        for atoms in self._angles():
            ideal, k = known.get(atoms) or (self._present_angle(atoms), 0.0)
            _add(force, "Angle", self._classes(atoms), k=k, angle1=ideal, inPlane=atoms in in_plane)

        # OpenMM takes an atom as trigonal only if all three of its partners have such a tag.
        force = _add(root, "AmoebaOutOfPlaneBendForce", header.OPBEND_CONSTANTS, type="ALLINGER")
        for centre in sorted({atoms[1] for atoms in in_plane | bends}):
            for bent in self._partners[centre]:
                one, other = sorted(set(self._partners[centre]) - {bent})
                (k,) = bends.get((one, centre, other, bent), [0.0])
                _add(force, "Angle", self._classes((bent, centre, one, other)), k=k)

    def _add_couplings(self, root: ElementTree.Element) -> None:
        force = _add(root, "AmoebaStretchBendForce", stretchBendUnit=1.0)
        for atoms, values in self._table("strbnd"):
            _add(force, "StretchBend", self._classes(atoms), k1=values[3], k2=values[4])
        force = _add(root, "AmoebaUreyBradleyForce", cubic=0.0, quartic=0.0)
        for (one, other), values in self._table("ureybrad"):
            # The ends of two angles are the same atoms in a ring of four.
            centres = sorted(set(self._partners[one]) & set(self._partners[other]))
            for centre, length, k in zip(centres, values[::2], values[1::2], strict=False):
                _add(force, "UreyBradley", self._classes((one, centre, other)), k=k / 2, d=length)

    def _add_torsions(self, root: ElementTree.Element, late: ElementTree.Element) -> None:
        force = _add(root, "PeriodicTorsionForce")
        for atoms, values in self._table("torsion"):
            folds: dict[str, float] = {}
            for n, (fold, phase, k) in enumerate(np.reshape(values, (-1, 3)).tolist(), start=1):
                folds |= {f"periodicity{n}": int(fold), f"phase{n}": phase, f"k{n}": k}
            _add(force, "Proper", self._classes(atoms) | folds)
        force = _add(root, "AmoebaPiTorsionForce", piTorsionUnit=1.0)
        for atoms, (k,) in self._table("pitors"):
            _add(force, "PiTorsion", self._classes(atoms), k=k)
        for parent, tag, keyword, count in (
            (root, "AmoebaStretchTorsionForce", "strtors", 9),
            (late, "AmoebaAngleTorsionForce", "angtors", 6),  # It must follow the angles.
        ):
            force = _add(parent, tag)
            for atoms, values in self._table(keyword):
                amplitudes = dict(zip(_AMPLITUDES, values[:count], strict=False))
                _add(force, "Torsion", self._classes(atoms) | amplitudes)

    def _add_vdw(self, root: ElementTree.Element) -> None:
        force = _add(root, "AmoebaVdwForce", _VDW_RULES)
        for (atom,), (radius, depth) in self._table("vdw"):
            site = {"class": self._types[atom], "sigma": 2 * radius, "epsilon": depth}
            _add(force, "Vdw", site, reduction=self._ligand.terms["vdw reduction"][atom,][0])
        for atoms, (distance, depth) in self._table("vdwpair"):
            _add(force, "Pair", self._classes(atoms), sigma=distance, epsilon=depth)

    def _add_multipoles(self, root: ElementTree.Element) -> None:
        force, terms = _add(root, "AmoebaMultipoleForce"), self._ligand.terms
        for (atom,), values in self._table("multipole"):
            kind, *axes = map(int, terms["multipole frame"][atom,])
            signed = zip(("kz", "kx", "ky"), _SIGNS.get(kind, (1, 1, 1)), axes, strict=True)
            frame = {key: sign * int(self._types[n]) for key, sign, n in signed if n >= 0}
            moments = {key: value for key, value in zip(_MOMENTS, values, strict=True) if key}
            _add(force, "Multipole", {"type": self._types[atom], **frame, **moments})
        for (atom,), (volume, thole, _) in self._table("polarize"):
            group = [n for n in self._partners[atom] if n in terms["polarization group"][atom,]]
            links = {f"pgrp{n}": self._types[other] for n, other in enumerate(group, start=1)}
            own = {"type": self._types[atom], "polarizability": volume, "thole": thole}
            _add(force, "Polarize", own | links)

    def _needs_names(self) -> bool:
        """Whether some atoms that elements and bonds do not tell apart differ in parameters."""
        colours = [element.atomic_number for element in self._ligand.elements]
        while True:
            seen = [
                (colour, *sorted(colours[n] for n in others))
                for colour, others in zip(colours, self._partners, strict=True)
            ]
            numbers = {key: number for number, key in enumerate(set(seen))}
            if len(numbers) == len(set(colours)):
                break
            colours = [numbers[key] for key in seen]
        terms = self._ligand.terms
        kinds = {
            (colour, kind, *terms["multipole"][atom,], *terms["polarize"][atom,])
            for atom, (colour, kind) in enumerate(
                zip(colours, self._ligand.atoms.types, strict=True)
            )
        }
        return len(kinds) > len(numbers)

    def _angles(self) -> Iterator[Atoms]:
        for centre, partners in enumerate(self._partners):
            for one, other in itertools.combinations(sorted(partners), 2):
                yield one, centre, other

    def _present_angle(self, atoms: Atoms) -> float:
        one, centre, other = self._ligand.atoms.positions[list(atoms)]
        u, v = one - centre, other - centre
        return math.degrees(math.atan2(np.linalg.norm(np.cross(u, v)), u @ v))

    def _table(self, keyword: str) -> list[tuple[Atoms, list[float]]]:
        return list(self._ligand.terms.get(keyword, {}).items())

    def _classes(self, atoms: Atoms) -> dict[str, Any]:
        return {f"class{n}": self._types[atom] for n, atom in enumerate(atoms, start=1)}


def _add(
    parent: ElementTree.Element, tag: str, first: dict[str, Any] | None = None, /, **later: Any
) -> ElementTree.Element:
    attributes = (first or {}) | later
    return ElementTree.SubElement(parent, tag, {key: str(v) for key, v in attributes.items()})


def _text(root: ElementTree.Element) -> str:
    ElementTree.indent(root, " ")
    return ElementTree.tostring(root, "unicode")
