"""A key file's restraints, as ordinary custom forces.

Each is a well with a flat bottom: its constant times the square of the excess over its bounds.
The lines give kcal/mol, angstrom and degrees, but an angle's constant is for the square radian.
"""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import openmm as mm

from ...latent.model import Array
from .box import Cell
from .force_field import ForceField
from .lines import Line
from .topology import molecule_numbers
from .valence import KJ_PER_KCAL
from .xyz import Atoms

_PER_SQUARE_ANGSTROM = 100 * KJ_PER_KCAL
_WELL = "k * (max(0, {0} - upper) + max(0, lower - {0}))^2"
_BALL = "k * max(0, d - radius)^2; d = {}"
_TURN = (
    "k * max(0, abs(offset - tau * floor(offset / tau + 0.5)) - reach)^2;"
    f"offset = theta - middle; tau = {math.tau!r}"
)
# A length has no derivative at zero, where a restraint often starts. Hence the small number.
_LENGTH = "sqrt(({})^2 + ({})^2 + ({})^2 + 1e-20)"
_HEIGHT = "; h = nx * x + ny * y + nz * z - level"


class Restraints:
    """A bound that a line leaves out is the value in the structure, as in Tinker."""

    def __init__(self, atoms: Atoms, cell: Cell, field: ForceField, system: mm.System) -> None:
        self._atoms, self._cell, self._field, self._system = atoms, cell, field, system
        self._positions, self._count = atoms.positions, len(atoms.types)
        self._forces: dict[tuple[str, bool], Any] = {}

    def add_forces(self) -> None:
        readers = {
            "position": self._add_position,
            "plane": self._add_plane,
            "distance": self._add_distance,
            "angle": self._add_angle,
            "torsion": self._add_torsion,
            "groups": self._add_groups,
        }
        lines = [(add, n) for name, add in readers.items() for n in self._lines(name)]
        if lines:
            self._molecules = molecule_numbers(self._atoms)
            self._groups = self._read_groups() if self._lines("groups") else {}
        for add, line in lines:
            add(line)
        self._warn_of_degrees()

    def _lines(self, name: str) -> list[Line]:
        return self._field.lines(f"restrain-{name}")

    def _add_position(self, line: Line) -> None:
        """One atom and its point, or a range of atoms that are held where they are."""
        (first,) = line.integers(1)
        if re.match(r"(-\d+\s+)?[-+]?\d+\s*,\s*[-+.\d]", line.rest):
            raise line.error(
                "has a comma after its atom, from which Tinker would take each value for the next. "
                "Write spaces, and a range of atoms as -3 9"
            )
        values = line.fields(2 if first < 0 else 1, anew=True)
        last = min(abs(line.integers(2)[1]), self._count) if first < 0 else first
        if not 1 <= abs(first) <= last <= self._count:
            line.warn(f"has no effect, as in Tinker: it names none of the {self._count} atoms")
            return
        point, rest = ([], values) if first < 0 else (values[:3], values[3:])
        periodic = self._atoms.box is not None
        distance = "periodicdistance(x, y, z, x0, y0, z0)"
        distance = distance if periodic else _LENGTH.format("x - x0", "y - y0", "z - z0")
        force = self._force("Position", mm.CustomExternalForce, _BALL.format(distance), "x0 y0 z0")
        ball = _ball(line, rest)
        for atom in range(abs(first) - 1, last):
            centre = self._cell.rotation @ self._positions[atom]
            for axis, value in enumerate(point):
                centre[axis] = centre[axis] if value is None else 0.1 * value
            force.addParticle(atom, [*ball, *(centre @ self._cell.rotation).tolist()])

    def _add_plane(self, line: Line) -> None:
        if line.words[:1] not in (["x"], ["y"], ["z"]):
            raise line.error("needs X, Y or Z, then an atom and its coordinate. Correct the line")
        numbers = line._replace(rest=line.rest[1:].lstrip(", \t"))
        (atom,) = numbers.distinct_atoms(1, self._count)
        level, *rest = numbers.fields(1) or [None]
        periodic = self._atoms.box is not None
        distance = "periodicdistance(h * nx, h * ny, h * nz, 0, 0, 0)" if periodic else "abs(h)"
        energy = _BALL.format(distance) + _HEIGHT
        force = self._force("Plane", mm.CustomExternalForce, energy, "nx ny nz level")
        normal = self._cell.rotation["xyz".index(line.words[0])].tolist()
        force.addParticle(atom, [*_ball(line, rest), *normal, 0.1 * (level or 0.0)])

    def _add_distance(self, line: Line) -> None:
        one, other = line.distinct_atoms(2, self._count)
        periodic = self._across_molecules(one, other)
        now = self._length(self._positions[one] - self._positions[other], periodic)
        force = self._force("Distance", mm.CustomBondForce, _WELL.format("r"), periodic=periodic)
        force.addBond(one, other, _distance_well(line, now))

    def _add_groups(self, line: Line) -> None:
        """The distance between two centres of mass."""
        groups = [self._groups.get(number) for number in line.integers(2)]
        if not (groups[0] and groups[1]) or groups[0] is groups[1]:
            raise line.error("needs two groups that have atoms. Define each on a group line")
        pair, centres = (groups[0], groups[1]), []
        for group in pair:
            masses = [self._field.types[self._atoms.types[atom]].mass for atom in group]
            if not any(masses):
                raise line.error("needs groups that have a mass. Correct the group lines")
            centres.append(np.average(self._positions[group], axis=0, weights=masses))
        periodic = self._across_molecules(pair[0][0], pair[1][0])
        now = self._length(centres[0] - centres[1], periodic)
        energy = _WELL.format("d") + "; d = pointdistance(x1, y1, z1, x2, y2, z2)"
        force = self._force("Group", _centroid_force, energy, periodic=periodic)
        force.addBond([force.addGroup(group) for group in pair], _distance_well(line, now))

    def _add_angle(self, line: Line) -> None:
        atoms = line.distinct_atoms(3, self._count)
        one, centre, other = self._positions[atoms]
        now = _angle_between(one - centre, other - centre)
        constant, lower, upper = _well(line, 3, 10.0, now)
        _check_order(line, lower, upper)
        force = self._force("Angle", mm.CustomAngleForce, _WELL.format("theta"))
        force.addAngle(*atoms, [constant * KJ_PER_KCAL, math.radians(lower), math.radians(upper)])

    def _add_torsion(self, line: Line) -> None:
        """The bottom runs upwards from the first bound to the second, past 180 degrees or not."""
        atoms = line.distinct_atoms(4, self._count)
        first, axis, last = np.diff(self._positions[atoms], axis=0)
        before, after = np.cross(first, axis), np.cross(axis, last)
        now = math.copysign(_angle_between(before, after), first @ after)
        constant, *bounds = _well(line, 4, 1.0, now)
        lower, upper = (math.radians(math.remainder(b, 360) if abs(b) > 180 else b) for b in bounds)
        reach = (upper - lower + math.tau * (upper < lower)) / 2
        force = self._force("Torsion", mm.CustomTorsionForce, _TURN)
        force.addTorsion(*atoms, [constant * KJ_PER_KCAL, lower + reach, reach])

    def _warn_of_degrees(self) -> None:
        """A constant of under 1 kcal/mol for the square radian holds nothing against the heat."""
        for name, count in (("angle", 3), ("torsion", 4)):
            for line in self._lines(name):
                if 0 < (constant := [*line.fields(count), None][0] or 0) < 1:
                    line.warn(
                        f"has a constant of only {constant:g} kcal/mol/rad^2. Before June 2021, "
                        "Tinker took it for the square degree: if that is meant, multiply each "
                        "such constant by 3282.8"
                    )
                    return

    def _read_groups(self) -> dict[int, list[int]]:
        """An atom is in one group only: that of the last line to name it."""
        group_of: dict[int, int] = {}
        for line in self._field.lines("group"):
            group_of |= dict.fromkeys(line.atoms(self._count, after=1), line.integers(1)[0])
        groups: dict[int, list[int]] = {}
        for atom, number in sorted(group_of.items()):
            groups.setdefault(number, []).append(atom)
        return groups

    def _across_molecules(self, one: int, other: int) -> bool:
        """Only then does Tinker take the nearest image."""
        return self._atoms.box is not None and bool(self._molecules[one] != self._molecules[other])

    def _length(self, step: Array, periodic: bool) -> float:
        """In angstrom, and to the image that OpenMM takes."""
        if periodic and (box := self._atoms.box) is not None:
            for axis in (2, 1, 0):
                step = step - box[axis] * math.floor(step[axis] / box[axis, axis] + 0.5)
        return 10 * float(np.linalg.norm(step))

    def _force(
        self, name: str, make: Any, energy: str, place: str = "", periodic: bool = False
    ) -> Any:
        """The one force of this kind, which joins the System when it is first needed."""
        if (name, periodic) not in self._forces:
            force = self._forces[name, periodic] = make(energy)
            force.setName(f"{name}Restraint")
            if place:
                declare, names = force.addPerParticleParameter, f"k radius {place}"
            elif name == "Torsion":
                declare, names = force.addPerTorsionParameter, "k middle reach"
            elif name == "Angle":
                declare, names = force.addPerAngleParameter, "k lower upper"
            else:
                declare, names = force.addPerBondParameter, "k lower upper"
                force.setUsesPeriodicBoundaryConditions(periodic)
            for parameter in names.split():
                declare(parameter)
            self._system.addForce(force)
        return self._forces[name, periodic]


def _centroid_force(energy: str) -> mm.CustomCentroidBondForce:
    return mm.CustomCentroidBondForce(2, energy)


def _angle_between(one: Array, other: Array) -> float:
    return math.degrees(math.atan2(np.linalg.norm(np.cross(one, other)), one @ other))


def _ball(line: Line, values: Sequence[float | None]) -> list[float]:
    """The constant and the radius, in OpenMM's units."""
    constant, radius = [*values, None, None][:2]
    if constant == 0:
        line.warn("has a constant of 0, which means 100 in Tinker, and so here")
    return [(constant or 100.0) * _PER_SQUARE_ANGSTROM, 0.1 * (radius or 0.0)]


def _well(line: Line, atoms: int, default: float, now: float) -> tuple[float, float, float]:
    """The constant and the two bounds, in the line's units."""
    values = line.fields(atoms)
    constant, lower, upper = [*values, None, None, None][:3]
    lower = now if len(values) < 2 else lower or 0.0
    if upper == 0 and lower != 0:
        line.warn(f"has a second bound of 0, which means {lower:g} in Tinker, and so here")
    return default if constant is None else constant, lower, upper or lower


def _distance_well(line: Line, now: float) -> list[float]:
    constant, lower, upper = _well(line, 2, 100.0, now)
    _check_order(line, lower, upper)
    return [constant * _PER_SQUARE_ANGSTROM, 0.1 * lower, 0.1 * upper]


def _check_order(line: Line, lower: float, upper: float) -> None:
    if lower > upper:
        raise line.error("needs a constant, the lower bound and then the upper. Correct the line")
