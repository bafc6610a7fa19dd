"""The constraints of a key file's `rattle` lines, which Tinker also spells `freeze`."""

import itertools
import math

import numpy as np
import openmm as mm

from ..text import printable
from .entries import AtomType
from .force_field import ForceField
from .lines import Line
from .valence import Valence
from .xyz import Atoms

Pair = tuple[int, int]


def read_constraints(
    atoms: Atoms, kinds: list[AtomType], field: ForceField, valence: Valence
) -> dict[Pair, float]:
    """Lengths and angles are the force field's ideal ones, and their energy terms stay."""
    lengths: dict[Pair, float] = {}
    for line in {"".join(line.words[:1]): line for line in field.lines("rattle")}.values():
        bonds, centres = _rigid_parts(line, atoms, kinds)
        lengths |= {bond: valence.length(*bond) for bond in bonds}
        for centre in centres:
            for one, other in itertools.combinations(sorted(atoms.partners[centre]), 2):
                a, b = valence.length(one, centre), valence.length(other, centre)
                cosine = math.cos(math.radians(valence.angle(one, centre, other).ideal))
                if cosine < -0.999:
                    raise line.error(
                        f"would hold a straight angle at atom {centre + 1}, which distances "
                        "cannot do. Constrain only the bonds"
                    )
                lengths[one, other] = math.sqrt(a * a + b * b - 2 * a * b * cosine)
    for line in field.lines("rattle-distance"):
        one, other = sorted(line.distinct_atoms(2, len(kinds)))
        length = 0.1 * sum(line.reals(0, after=2)[:1])
        if not length and other in atoms.partners[one]:
            length = valence.length(one, other)
        now = float(np.linalg.norm(atoms.positions[one] - atoms.positions[other]))
        start = (atoms.start or atoms).positions
        if length < 0 or (atoms.box is not None and now > atoms.box.diagonal().min() / 2):
            raise line.error(
                "needs a positive length, and atoms within half a box of each other, since "
                "OpenMM's constraints take no periodic images"
            )
        lengths[one, other] = length or float(np.linalg.norm(start[one] - start[other]))
    return lengths


def add_constraints(
    system: mm.System, lengths: dict[Pair, float], fixed: set[int], field: ForceField
) -> None:
    """Two fixed atoms need no constraint, and OpenMM allows none with just one."""
    for (one, other), length in lengths.items():
        if one not in fixed and other not in fixed:
            system.addConstraint(one, other, length)
        elif (one in fixed) != (other in fixed) and (line := field.line("active", "inactive")):
            raise line.error(
                f"fixes one of atoms {one + 1} and {other + 1}, whose distance is constrained, "
                "which OpenMM does not allow. Fix both or neither"
            )


def _rigid_parts(line: Line, atoms: Atoms, kinds: list[AtomType]) -> tuple[list[Pair], list[int]]:
    """The bonds to fix, and the atoms at which all angles are fixed too."""
    mode, partners = "".join(line.words[:1]), atoms.partners
    hydrogen = [kind.atomic_number == 1 for kind in kinds]
    if not mode:
        return [bond for bond in atoms.bonds if any(hydrogen[atom] for atom in bond)], []
    if mode == "bonds":
        return atoms.bonds, []
    if mode == "diatomic":
        return [bond for bond in atoms.bonds if all(len(partners[n]) == 1 for n in bond)], []
    if mode == "triatomic":
        ends = ([len(partners[end]) for end in others] for others in partners)
        centres = [atom for atom, bonds in enumerate(ends) if bonds == [1, 1]]
    elif mode == "water":
        oxygens = (atom for atom, kind in enumerate(kinds) if kind.atomic_number == 8)
        centres = [atom for atom in oxygens if sum(hydrogen[n] for n in partners[atom]) > 1]
    else:
        raise line.error(
            f"{printable(mode.upper())} is not supported. Use WATER, BONDS, DIATOMIC or "
            "TRIATOMIC, or the keyword alone for the bonds to hydrogen"
        )
    return [(min(atom, n), max(atom, n)) for atom in centres for n in partners[atom]], centres
