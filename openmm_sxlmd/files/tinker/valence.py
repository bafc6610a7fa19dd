"""The valence terms: matched to the atoms by Tinker's rules, in OpenMM's own kinds of force."""

import functools
import itertools
import math
import re
import warnings
from typing import Any, NamedTuple

import openmm as mm
from openmm.app.internal import amoebaforces as stock

from ..text import InputError
from .entries import AtomType, Entry, Ids
from .force_field import ForceField
from .grids import full_circle, grid_of, idle
from .xyz import Atoms

KJ_PER_KCAL = 4.184
_DEGREE = math.pi / 180


class _Angle(NamedTuple):
    ideal: float  # degrees
    stiffness: float  # kcal/mol/radian^2
    in_plane: bool


class Valence:
    """The bonds, angles and torsions of a structure, and the forces that act on them.

    The order of the terms and of the arithmetic is that of OpenMM's own reader, because a study
    folder is bound to a checksum of its System.
    """

    def __init__(self, atoms: Atoms, kinds: list[AtomType], field: ForceField) -> None:
        self._atoms, self._kinds, self._field = atoms, kinds, field
        self._bonds = atoms.bonds
        self._bent_classes = {ids[1] for ids in field.tables["opbend"]}
        self._partners: list[list[int]] = [[] for _ in kinds]
        for one, other in self._bonds:
            self._partners[one].append(other)
            self._partners[other].append(one)
        self._angles = sorted(
            (one, centre, other)
            for centre, partners in enumerate(self._partners)
            for one, other in itertools.combinations(sorted(partners), 2)
        )
        chains = (
            (first, second, third, fourth)
            for second, third in self._bonds
            for first in self._partners[second]
            for fourth in self._partners[third]
        )
        self._torsions = sorted(min(four, four[::-1]) for four in chains if len(set(four)) == 4)

    def add_forces(self, system: mm.System) -> None:
        builders = (
            ("bond", self._add_bonds),
            ("opbend", self._add_out_of_plane_bends),
            ("angle", self._add_angles),
            ("strbnd", self._add_stretch_bends),
            ("urey", self._add_urey_bradleys),
            ("torsion", self._add_torsions),
            ("pitors", self._add_pi_torsions),
            ("strtor", self._add_stretch_torsions),
            ("angtor", self._add_angle_torsions),
            ("tortor", self._add_torsion_torsions),
        )
        for term, add in builders:
            if term in self._field.terms:
                add(system)

    def _add_bonds(self, system: mm.System) -> None:
        if not (self._bonds or self._field.tables["bond"]):
            return
        self._field.choice("bondtype")
        cubic, quartic = (self._field.number(f"bond-{n}", 0.0) for n in ("cubic", "quartic"))
        force = stock.AmoebaBondForceBuilder(cubic * 10, quartic * 100).getForce(system)
        unit = self._unit("bond")
        for bond in self._bonds:
            if stiffness := self._required("bond", bond).values[0]:
                force.addBond(*bond, (self.length(*bond), stiffness * 100.0 * KJ_PER_KCAL * unit))

    def _add_out_of_plane_bends(self, system: mm.System) -> None:
        unit, terms = self._unit("opbend", _DEGREE**2), []
        for centre in dict.fromkeys(centre for _, centre, _ in self._angles):
            if (
                len(self._partners[centre]) != 3
                or self._kinds[centre].atom_class not in self._bent_classes
            ):
                continue
            p, q, r = self._partners[centre]
            for one, other, bent in ((p, q, r), (r, p, q), (q, r, p)):
                d, b, a, c = self._classes((bent, centre, one, other))
                patterns = ((d, b, a, c), (d, b, 0, 0), (0, b, 0, 0))
                found = next(filter(None, (self._field.find("opbend", *n) for n in patterns)), None)
                if found is None:
                    raise self._missing("opbend", (bent, centre, one, other))
                if found.values[0]:
                    stiffness = found.values[0] * KJ_PER_KCAL * _DEGREE**2 * unit
                    terms.append(((one, centre, other, bent), (stiffness,)))
        if terms:
            self._check_out_of_plane_conventions()
            polynomial = map(float, self._polynomial("opbend"))
            _add_terms(system, stock.AmoebaOutOfPlaneBendForceBuilder(*polynomial), terms)

    def _check_out_of_plane_conventions(self) -> None:
        self._field.choice("opbendtype")
        self._field.choice("angle-trigonal")
        if self._field.line("opbendtype") is None:
            self._warn("there is no opbendtype, so AMOEBA's ALLINGER is used. Tinker takes W-D-C")
        if not self._field.tables["anglep"]:
            self._warn(
                "there are opbend lines but no anglep lines. As in current Tinker, no angle is "
                "projected into the plane. If the file is for an old Tinker, write anglep for the "
                "angles at trigonal atoms"
            )

    def _add_angles(self, system: mm.System) -> None:
        unit, ordinary, in_plane = self._unit("angle", _DEGREE**2), [], []
        for atoms in self._angles:
            angle = self.angle(*atoms)
            values = (angle.ideal, angle.stiffness * KJ_PER_KCAL * _DEGREE**2 * unit)
            if not angle.in_plane:
                ordinary.append((atoms, values))
            elif angle.stiffness:
                (fourth,) = set(self._partners[atoms[1]]) - set(atoms)
                in_plane.append(((*atoms, fourth), values))
        polynomial = self._polynomial("angle")
        if ordinary:
            force = stock.AmoebaAngleForceBuilder(*polynomial).getForce(system)
            for atoms, values in ordinary:
                if values[1]:
                    force.addAngle(*atoms, values)
        _add_terms(system, stock.AmoebaInPlaneAngleForceBuilder(*polynomial), in_plane)

    def _add_stretch_bends(self, system: mm.System) -> None:
        unit, terms = self._unit("strbnd", _DEGREE), []
        coupled = [atoms for atoms in self._angles if self._find("strbnd", atoms)]
        for atoms in sorted(coupled, key=lambda atoms: self.angle(*atoms).in_plane):
            entry = self._required("strbnd", atoms)
            pair = entry.values[:2][:: 1 if entry.ids == self._classes(atoms) else -1]
            if any(pair):
                lengths = self.length(*atoms[:2]), self.length(*atoms[1:])
                ideal = self.angle(*atoms).ideal * math.pi / 180
                scaled = (value * 41.84 * math.pi / 180 * unit for value in pair)
                terms.append((atoms, (*lengths, ideal, *scaled)))
        _add_terms(system, stock.AmoebaStretchBendForceBuilder(), terms)

    def _add_urey_bradleys(self, system: mm.System) -> None:
        if not self._field.tables["ureybrad"]:
            return
        force, unit = stock.AmoebaUreyBradleyForceBuilder().getForce(system), self._unit("urey")
        for atoms in self._angles:
            if (entry := self._find("ureybrad", atoms)) and entry.values[0]:
                stiffness = 2 * entry.values[0] * KJ_PER_KCAL * 100.0 * unit
                force.addBond(atoms[0], atoms[2], entry.values[1] * 0.1, stiffness)
        if force.getNumBonds():
            self._field.require("urey-cubic", "urey-quartic")

    def _add_torsions(self, system: mm.System) -> None:
        if not (self._torsions or self._field.tables["torsion"]):
            return
        force = stock.AmoebaTorsionForceBuilder().getForce(system)
        scale = self._unit("torsion") * KJ_PER_KCAL
        for atoms in self._torsions:
            for fold, (amplitude, phase) in self._folds(atoms).items():
                if amplitude:
                    force.addTorsion(*atoms, fold, phase * math.pi / 180, amplitude * scale)

    def _add_pi_torsions(self, system: mm.System) -> None:
        scale, terms = self._unit("pitors") * KJ_PER_KCAL, []
        for one, other in self._bonds:
            entry = self._find("pitors", (one, other))
            before = [atom for atom in self._partners[one] if atom != other]
            after = [atom for atom in self._partners[other] if atom != one]
            if entry and entry.values[0] and len(before) == len(after) == 2:
                terms.append(((*before, one, other, *after), (entry.values[0] * scale,)))
        _add_terms(system, stock.AmoebaPiTorsionForceBuilder(), terms)

    def _add_stretch_torsions(self, system: mm.System) -> None:
        scale, terms = self._unit("strtor") * 10 * KJ_PER_KCAL, []
        for atoms, values in self._coupled_torsions("strtors", 9, scale):
            lengths = (self.length(*bond) for bond in itertools.pairwise(atoms))
            terms.append((atoms, (*values, *lengths, *self._phases(atoms))))
        _add_terms(system, stock.AmoebaStretchTorsionForceBuilder(), terms)

    def _add_angle_torsions(self, system: mm.System) -> None:
        scale, terms = self._unit("angtor", _DEGREE) * KJ_PER_KCAL, []
        for atoms, values in self._coupled_torsions("angtors", 6, scale):
            ideals = (self.angle(*atoms[n : n + 3]).ideal * _DEGREE for n in (0, 1))
            terms.append((atoms, (*values, *ideals, *self._phases(atoms))))
        _add_terms(system, stock.AmoebaAngleTorsionForceBuilder(), terms)

    def _coupled_torsions(self, kind: str, count: int, scale: float) -> list[tuple[Ids, Any]]:
        """Each torsion that has such a line, in the line's direction, with its amplitudes."""
        found: list[tuple[Ids, Any]] = []
        for atoms in self._torsions:
            entry = self._find(kind, atoms)
            if entry is None and kind == "strtors":
                entry = self._field.find(kind, 0, *self._classes(atoms[1:3]), 0)
            if entry and any(values := entry.values[:count]):
                # Tinker reads a torsion, and a line, from the end with the lower classes. If
                # the torsion's are alike, its lower middle atom comes first.
                ways = sorted((atoms, atoms[::-1]), key=lambda w: (self._classes(w[1::-1]), w[1]))
                ordered = ways[entry.ids[1::-1] > entry.ids[2:]]
                if entry.ids == entry.ids[::-1] and values[:3] == values[-3:]:
                    ordered = atoms[::-1]  # Either way will do, and study folders have this one.
                found.append((ordered, [value * scale for value in values]))
        return found

    def _add_torsion_torsions(self, system: mm.System) -> None:
        entries = list(self._field.tables["tortors"].values())
        if not entries:
            return
        force = stock.AmoebaTorsionTorsionForceBuilder().getForce(system)
        added, used = set(), set()
        for b, c, d in {atoms[n : n + 3] for atoms in self._torsions for n in (0, 1)}:
            for a, e in itertools.product(self._partners[b], self._partners[d]):
                five = (a, b, c, d, e)
                found = self._find("tortors", five) if len(set(five)) == 5 else None
                if found and five[::-1] not in added:
                    added.add(five)
                    used.add(found.line)
                    # Where both directions fit, Tinker has the lower of b and d first.
                    ways = (five, five[::-1]) if b < d else (five[::-1], five)
                    ordered = next(way for way in ways if self._classes(way) == found.ids)
                    force.addTorsionTorsion(*ordered, self._handle(b, c, d), entries.index(found))
        for index, entry in enumerate(entries):
            grid = grid_of(entry, KJ_PER_KCAL * self._unit("tortor"))
            grid = full_circle(entry, grid) if entry.line in used else idle(grid)
            force.setTorsionTorsionGrid(index, grid)

    def _handle(self, before: int, centre: int, after: int) -> int:
        """The substituent that tells the hand of a chiral centre, whose map is then mirrored."""
        others = [atom for atom in self._partners[centre] if atom not in (before, after)]
        ranks = [(self._kinds[atom].atomic_number, self._atoms.types[atom]) for atom in others]
        return others[ranks[1] > ranks[0]] if len(others) == 2 and ranks[0] != ranks[1] else -1

    def length(self, *bond: int) -> float:
        return self._required("bond", bond).values[1] * 0.1

    def angle(self, *atoms: int) -> _Angle:
        """A line may give three ideal angles, for 0, 1 and 2 more hydrogens on the centre."""
        others = [atom for atom in self._partners[atoms[1]] if atom not in atoms]
        hydrogens = sum(self._kinds[atom].atomic_number == 1 for atom in others)
        for kind in ("angle", "anglep") if len(others) == 1 else ("angle",):
            if entry := self._find(kind, atoms):
                ideals = entry.values[1:4]
                ideal = (*ideals, 0, 0, 0)[min(hydrogens, 3)] if any(ideals[1:]) else ideals[0]
                if ideal:
                    return _Angle(ideal, entry.values[0], kind == "anglep" and self._flat(atoms[1]))
        raise self._missing("angle", atoms)

    def _flat(self, centre: int) -> bool:
        """Where there are opbend lines, Tinker projects angles only at the atoms that have one."""
        return not self._bent_classes or self._kinds[centre].atom_class in self._bent_classes

    def _folds(self, atoms: Ids) -> dict[int, tuple[float, float]]:
        """The amplitude and phase of each periodicity. Class 0 at an end stands for any."""
        a, b, c, d = self._classes(atoms)
        find = functools.partial(self._field.find, "torsion")
        entry = find(a, b, c, d)
        if entry is None:
            halves = [half for half in (find(a, b, c, 0), find(0, b, c, d)) if half]
            if b == c:  # Tinker then finds only the line that names the higher end.
                entry = find(0, b, c, max(a, d)) or find(0, b, c, 0) or next(iter(halves), None)
            else:
                table = self._field.tables["torsion"].values() if halves[1:] else halves
                entry = next((n for n in table if n in halves), None) or find(0, b, c, 0)
        if entry is None:
            raise self._missing("torsion", atoms)
        terms = {}
        for start in range(0, len(entry.values), 3):
            amplitude, phase, fold = (*entry.values[start : start + 3], -1, -1)[:3]
            if fold in range(1, 7):
                terms[int(fold)] = amplitude, phase
            elif fold and amplitude:
                raise entry.line.error(
                    "needs an amplitude, a phase and a periodicity up to 6 for each term. "
                    "Correct it"
                )
        return dict(sorted(terms.items()))

    def _phases(self, atoms: Ids) -> list[float]:
        """OpenMM's coupling terms add the phase to the torsion, where Tinker subtracts it."""
        folds = self._folds(atoms)
        phases = (folds.get(fold, (0.0, 0.0))[1] for fold in (1, 2, 3))
        return [(phase if phase % 180 == 0 else -phase) * math.pi / 180 for phase in phases]

    def _unit(self, term: str, default: float = 1.0) -> float:
        """The factor on a term's energy, relative to Tinker's usual one."""
        return self._field.number(f"{term}unit", default) / default

    def _polynomial(self, term: str) -> list[str]:
        """The coefficients as the file spells them, if OpenMM's expressions can read that."""
        numerals = []
        for power in ("cubic", "quartic", "pentic", "sextic"):
            line = self._field.line(f"{term}-{power}")
            value = str(line.reals()[0]) if line else "0.0"
            usable = line is not None and re.fullmatch(r"-?\d+\.\d+(e-\d+)?", line.numerals[0])
            numerals.append(usable[0] if usable else value)
        return numerals

    def _classes(self, atoms: Any) -> Ids:
        return tuple(self._kinds[atom].atom_class for atom in atoms)

    def _find(self, kind: str, atoms: Ids) -> Entry | None:
        return self._field.find(kind, *self._classes(atoms))

    def _required(self, kind: str, atoms: Ids) -> Entry:
        if entry := self._find(kind, atoms):
            return entry
        raise self._missing(kind, atoms)

    def _missing(self, kind: str, atoms: Ids) -> InputError:
        return InputError(
            self._atoms.path,
            f"atoms {' '.join(str(atom + 1) for atom in atoms)} have no parameters. Add a line "
            f"'{kind} {' '.join(map(str, self._classes(atoms)))} ...' to the key file",
        )

    def _warn(self, problem: str) -> None:
        warnings.warn(f"{self._field.paths[0]}: {problem}", stacklevel=2)


def _add_terms(system: mm.System, builder: Any, terms: list[Any]) -> None:
    """An empty compound force is left out, since every Context would still compile it."""
    if terms:
        force = builder.getForce(system)
        for atoms, values in terms:
            force.addBond(atoms, values)
