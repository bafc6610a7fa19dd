"""A key file's restraints, as ordinary custom forces.

Each is a well with a flat bottom: its constant times the square of the excess over its bounds.
The lines give kcal/mol, angstrom and degrees, but an angle's constant is for the square radian.
"""

import math
import re
from collections.abc import Sequence

import numpy as np
import openmm as mm

from ...latent.model import Array
from . import images
from .box import Cell
from .force_field import ForceField
from .lines import Line
from .restraint_forces import RestraintForces
from .topology import molecule_numbers
from .valence import KJ_PER_KCAL
from .xyz import Atoms

_PER_SQUARE_ANGSTROM = 100 * KJ_PER_KCAL
_OUT_OF_REACH = 20 * KJ_PER_KCAL  # an energy that no restraint gets from the heat
_MOST_TRIALS = 32  # images, in one expression
_MOST_SCATTERED = 100  # Each has a force of its own.
_MOST_HELD, _MOST_HELD_PER_ATOM = 100_000, 10  # atoms, over all ranges and groups

Group = tuple[list[int], list[float]]  # atoms, and their masses


class Restraints:
    """A bound that a line leaves out is the value in the xyz file, as in Tinker.

    A study, `from_here`, runs from these very positions. Its restraints that cannot get long keep
    OpenMM's own image, which is right for them, because its folder has a checksum of the System.
    """

    def __init__(
        self, atoms: Atoms, cell: Cell, field: ForceField, system: mm.System, from_here: bool
    ) -> None:
        self._atoms, self._cell, self._field, self._from_here = atoms, cell, field, from_here
        self._start, self._count = atoms.start or atoms, len(atoms.types)
        self._forces = RestraintForces(system, atoms.box)
        self._held = self._scattered = 0
        self._imaged: list[tuple[Line, Array]] = []  # the vectors whose images count

    def add_forces(self) -> None:
        readers = {
            "position": self._add_position,
            "plane": self._add_plane,
            "distance": self._add_distance,
            "angle": self._add_angle,
            "torsion": self._add_torsion,
            "groups": self._add_groups,
        }
        bent = self._add_angle, self._add_torsion
        lines = [(add, n) for name, add in readers.items() for n in self._lines(name)]
        if lines:
            self._check_box([line for add, line in lines if add not in bent])
            self._molecules = molecule_numbers(self._atoms)
            self._groups = self._read_groups() if self._lines("groups") else {}
        for add, line in lines:
            add(line)
        self._warn_of_degrees()
        self._warn_of_images()

    def _check_box(self, lines: list[Line]) -> None:
        box = self._atoms.box
        if lines and box is not None and math.prod(images.trials(box)) > _MOST_TRIALS:
            raise lines[0].error(
                "needs the nearest image, and this slanted cell is too thin for that search. "
                "Use a thicker cell, or one with right angles"
            )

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
        ball, held = _ball(line, rest), slice(abs(first) - 1, last)
        self._count_held(line, last + 1 - abs(first))
        centres = np.array([self._cell.rotation @ row for row in self._start.positions[held]])
        for axis, value in enumerate(point):
            if value is not None:
                centres[:, axis] = 0.1 * value
        centres = np.array([centre @ self._cell.rotation for centre in centres])
        search = self._needs_search(line, self._atoms.positions[held] - centres, ball)
        for atom, centre in enumerate(centres, start=held.start):
            self._forces.add_position(atom, ball, centre, search)

    def _add_plane(self, line: Line) -> None:
        if line.words[:1] not in (["x"], ["y"], ["z"]):
            raise line.error("needs X, Y or Z, then an atom and its coordinate. Correct the line")
        numbers = line._replace(rest=line.rest[1:].lstrip(", \t"))
        (atom,) = numbers.distinct_atoms(1, self._count)
        level, *rest = numbers.fields(1) or [None]
        normal, ball = self._cell.rotation["xyz".index(line.words[0])], _ball(line, rest)
        level = 0.1 * (level or 0.0)
        step = (self._atoms.positions[atom] @ normal - level) * normal
        search = self._needs_search(line, step, ball)
        self._forces.add_plane(atom, ball, [*normal.tolist(), level], search)

    def _add_distance(self, line: Line) -> None:
        one, other = line.distinct_atoms(2, self._count)
        periodic = self._across_molecules(one, other)
        first, now = (at.positions[one] - at.positions[other] for at in (self._start, self._atoms))
        well = _distance_well(line, self._first_length(first, periodic))
        search = periodic and self._needs_search(line, now, well)
        self._forces.add_distance([one, other], well, periodic, search)

    def _add_groups(self, line: Line) -> None:
        """The distance between two centres of mass."""
        numbers = line.integers(2)
        if not set(numbers) <= self._groups.keys() or numbers[0] == numbers[1]:
            raise line.error("needs two groups that have atoms. Define each on a group line")
        pair = [self._groups[number] for number in numbers]
        if not all(any(masses) for _, masses in pair):
            raise line.error("needs groups that have a mass. Correct the group lines")
        self._count_held(line, sum(len(atoms) for atoms, _ in pair))
        periodic = self._across_molecules(pair[0][0][0], pair[1][0][0])
        first, now = (
            np.subtract(*(np.average(at.positions[n], axis=0, weights=w) for n, w in pair))
            for at in (self._start, self._atoms)
        )
        well = _distance_well(line, self._first_length(first, periodic))
        box = self._atoms.box
        if box is not None and any(np.ptp(self._molecules[n]) for n, _ in pair):
            self._add_scattered_groups(line, pair, well, periodic, box)
        else:
            search = periodic and self._needs_search(line, now, well)
            self._forces.add_groups(pair, well, periodic, search)

    def _add_scattered_groups(
        self, line: Line, pair: list[Group], well: list[float], periodic: bool, box: Array
    ) -> None:
        """An atom outside the molecule of its group's first atom is imaged to that atom."""
        self._scattered += 1
        if self._scattered > _MOST_SCATTERED:
            raise line.error(
                f"is past the limit of {_MOST_SCATTERED} restraints on groups of several "
                "molecules. Use fewer"
            )
        plain = [(pair[0][0][0], pair[1][0][0], 1.0)]
        imaged: list[tuple[int, int, float]] = []
        for sign, (atoms, masses) in zip((1, -1), pair, strict=True):
            first, total = atoms[0], sum(masses)
            for atom, mass in zip(atoms[1:], masses[1:], strict=True):
                terms = imaged if self._across_molecules(atom, first) else plain
                terms.append((atom, first, sign * mass / total))
        at = self._atoms.positions
        steps = np.array([at[atom] - at[first] for atom, first, _ in imaged])
        weights = np.array([weight for *_, weight in imaged])
        inner = sum(weight * (at[atom] - at[first]) for atom, first, weight in plain)
        nearest = images.nearest(steps, box)
        self._imaged += [(line, steps), *[(line, inner + weights @ nearest)] * periodic]
        if len(line.fields(2)) < 2 and not np.allclose(weights @ nearest, weights @ steps):
            line.warn(
                "starts outside its well, as in Tinker, which takes a distance that is left out "
                "before it gathers each group's molecules. Give the distance"
            )
        self._forces.add_scattered_groups(plain, imaged, well, periodic)

    def _add_angle(self, line: Line) -> None:
        atoms = line.distinct_atoms(3, self._count)
        one, centre, other = self._start.positions[atoms]
        now = _angle_between(one - centre, other - centre)
        constant, lower, upper = _well(line, 3, 10.0, now)
        _check_order(line, lower, upper)
        well = [constant * KJ_PER_KCAL, math.radians(lower), math.radians(upper)]
        self._forces.add_angle(atoms, well)

    def _add_torsion(self, line: Line) -> None:
        """The bottom runs upwards from the first bound to the second, past 180 degrees or not."""
        atoms = line.distinct_atoms(4, self._count)
        first, axis, last = np.diff(self._start.positions[atoms], axis=0)
        before, after = np.cross(first, axis), np.cross(axis, last)
        now = math.copysign(_angle_between(before, after), first @ after)
        constant, *bounds = _well(line, 4, 1.0, now)
        lower, upper = (math.radians(math.remainder(b, 360) if abs(b) > 180 else b) for b in bounds)
        reach = (upper - lower + math.tau * (upper < lower)) / 2
        self._forces.add_torsion(atoms, [constant * KJ_PER_KCAL, lower + reach, reach])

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

    def _read_groups(self) -> dict[int, Group]:
        """An atom is in one group only: that of the last line to name it."""
        lines, last = self._field.lines("group"), np.full(self._count, -1, dtype=np.int32)
        for index, line in enumerate(lines):
            for atoms in line.ranges(self._count, after=1):
                last[atoms] = index
        numbers = {index: lines[index].integers(1)[0] for index in set(last.tolist()) - {-1}}
        groups: dict[int, Group] = {}
        for atom in np.flatnonzero(last >= 0).tolist():
            members, masses = groups.setdefault(numbers[last[atom]], ([], []))
            members.append(atom)
            masses.append(self._field.types[self._atoms.types[atom]].mass)
        return groups

    def _count_held(self, line: Line, count: int) -> None:
        self._held += count
        if self._held > (most := _MOST_HELD + _MOST_HELD_PER_ATOM * self._count):
            raise line.error(
                f"brings the atoms in restraints to over {most:,}, though the structure has only "
                f"{self._count:,}. Remove the lines that repeat others"
            )

    def _across_molecules(self, one: int, other: int) -> bool:
        """Only then does Tinker take the nearest image."""
        return self._atoms.box is not None and bool(self._molecules[one] != self._molecules[other])

    def _first_length(self, step: Array, periodic: bool) -> float:
        """In angstrom, of a vector in the xyz file."""
        box = self._start.box
        if periodic and box is not None and step @ step > box.diagonal().min() ** 2 / 4:
            step = images.nearest(step, box)
        return 10 * float(np.linalg.norm(step))

    def _needs_search(self, line: Line, steps: Array, well: list[float]) -> bool:
        """Whether OpenMM's own image may be wrong. `well` runs from the constant to the top."""
        if (box := self._atoms.box) is None or not images.is_slanted(box):
            return False
        self._imaged.append((line, steps))
        if not (self._from_here and well[0] > 0):
            return True
        longest = np.linalg.norm(images.nearest(steps, box), axis=-1).max()
        reach = max(longest, well[-1]) + math.sqrt(_OUT_OF_REACH / well[0])
        return bool(reach > box.diagonal().min() / 2)

    def _warn_of_images(self) -> None:
        box, written = self._atoms.box, self._atoms.written_box
        if box is None or written is None or not self._imaged:
            return
        steps = np.vstack([steps for _, steps in self._imaged])
        lines = [line for line, own in self._imaged for _ in range(own.size // 3)]
        wrapped = steps - np.rint(steps @ np.linalg.inv(written)) @ written
        lengths = np.linalg.norm([wrapped, images.nearest(steps, box)], axis=-1)
        for index in np.flatnonzero(lengths[0] > lengths[1] + 1e-6)[:1]:
            lines[index].warn(
                "takes the nearest image. Tinker takes a farther one here, since it wraps each "
                "edge of a slanted cell on its own, so the energies differ"
            )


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
