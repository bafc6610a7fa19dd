"""The custom forces that hold restraints, with the nearest image, in OpenMM's units."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import openmm as mm
from openmm import unit

from ...latent.model import Array
from . import images

_WELL = "k * (max(0, {0} - upper) + max(0, lower - {0}))^2"
# The same, with one d. OpenMM copies a definition into each use, and takes seconds over a long one.
_SHORT_WELL = "k * max(0, abs(d - (upper + lower) / 2) - (upper - lower) / 2)^2"
_BALL = "k * max(0, d - radius)^2; d = {}"
_TURN = (
    "k * max(0, abs(offset - tau * floor(offset / tau + 0.5)) - reach)^2;"
    f"offset = theta - middle; tau = {math.tau!r}"
)
# A length has no derivative at zero, where a restraint often starts. Hence the small number.
_LENGTH = "sqrt(({})^2 + ({})^2 + ({})^2 + 1e-20)"
_HEIGHT = "; h = nx * x + ny * y + nz * z - level"
_BETWEEN = "x1 - x2", "y1 - y2", "z1 - z2"
_BOUNDS = "k lower upper"


class RestraintForces:
    """Restraints of one kind share a force, which joins the System when it is first needed.

    Where `search` is true, the expression looks for the nearest image, in place of OpenMM's.
    """

    def __init__(self, system: mm.System, box: Array | None) -> None:
        self._system, self._periodic = system, box is not None
        self._box = np.eye(3) if box is None else box
        self._forces: dict[tuple[str, bool, bool], Any] = {}

    def add_position(self, atom: int, ball: list[float], point: Array, search: bool) -> None:
        if (key := ("Position", False, search)) not in self._forces:
            steps = "x - x0", "y - y0", "z - z0"
            own = "periodicdistance(x, y, z, x0, y0, z0)"
            own = own if self._periodic else _LENGTH.format(*steps)
            distance = self._searched(steps, "periodicdistance") if search else own
            self._enter(key, mm.CustomExternalForce(_BALL.format(distance)), "k radius x0 y0 z0")
        self._forces[key].addParticle(atom, [*ball, *point.tolist()])

    def add_plane(self, atom: int, ball: list[float], plane: list[float], search: bool) -> None:
        """`plane` is the normal, and the height along it."""
        if (key := ("Plane", False, search)) not in self._forces:
            steps = "h * nx", "h * ny", "h * nz"
            own = f"periodicdistance({', '.join(steps)}, 0, 0, 0)" if self._periodic else "abs(h)"
            energy = _BALL.format(self._searched(steps, "periodicdistance") if search else own)
            self._enter(key, mm.CustomExternalForce(energy + _HEIGHT), "k radius nx ny nz level")
        self._forces[key].addParticle(atom, [*ball, *plane])

    def add_distance(
        self, atoms: list[int], well: list[float], periodic: bool, search: bool
    ) -> None:
        if (key := ("Distance", periodic, search)) not in self._forces:
            if search:
                self._enter(key, mm.CustomCompoundBondForce(2, self._searched_well()), _BOUNDS)
            else:
                self._enter(key, mm.CustomBondForce(_WELL.format("r")), _BOUNDS)
        self._forces[key].addBond(*([atoms] if search else atoms), well)

    def add_angle(self, atoms: list[int], well: list[float]) -> None:
        if (key := ("Angle", False, False)) not in self._forces:
            self._enter(key, mm.CustomAngleForce(_WELL.format("theta")), _BOUNDS)
        self._forces[key].addAngle(*atoms, well)

    def add_torsion(self, atoms: list[int], arc: list[float]) -> None:
        if (key := ("Torsion", False, False)) not in self._forces:
            self._enter(key, mm.CustomTorsionForce(_TURN), "k middle reach")
        self._forces[key].addTorsion(*atoms, arc)

    def add_groups(
        self,
        groups: Sequence[tuple[list[int], list[float]]],
        well: list[float],
        periodic: bool,
        search: bool,
    ) -> None:
        """Each group is its atoms and their masses."""
        if (key := ("Group", periodic, search)) not in self._forces:
            own = _WELL.format("d") + "; d = pointdistance(x1, y1, z1, x2, y2, z2)"
            energy = self._searched_well() if search else own
            self._enter(key, mm.CustomCentroidBondForce(2, energy), _BOUNDS)
        force, numbers = self._forces[key], []
        for atoms, masses in groups:
            # The System's masses differ where atoms are fixed, or hydrogens heavy.
            same = masses == [self._masses[atom] for atom in atoms]
            numbers.append(force.addGroup(atoms, [] if same else masses))
        force.addBond(numbers, well)

    def add_scattered_groups(
        self,
        plain: list[tuple[int, int, float]],
        imaged: list[tuple[int, int, float]],
        well: list[float],
        periodic: bool,
    ) -> None:
        """The vector between the centres is a sum of terms (atom, other atom, weight).

        Each is the weight times the vector between its atoms, or if `imaged`, its nearest image.
        """
        box = self._box
        square = images.square_of_nearest(box) if periodic else "dx^2 + dy^2 + dz^2"
        bounds = (f"{name} = {value!r}" for name, value in zip(_BOUNDS.split(), well, strict=True))
        force = mm.CustomCVForce(
            f"{_SHORT_WELL}; {'; '.join(bounds)}; d = sqrt(square + 1e-20); square = {square}"
        )
        for axis in "xyz":
            part = mm.CustomCompoundBondForce(
                2,
                f"weight * select(imaged, image, d{axis}); "
                f"image = {images.component_of_nearest(axis, box)}; "
                f"{_steps(_BETWEEN)}; {images.measured_box(box, 'pointdistance')}",
            )
            part.addPerBondParameter("weight")
            part.addPerBondParameter("imaged")
            for flag, terms in enumerate((plain, imaged)):
                for *atoms, weight in terms:
                    part.addBond(atoms, [weight, flag])
            part.setUsesPeriodicBoundaryConditions(True)
            force.addCollectiveVariable(f"d{axis}", part)
        for name in images.BOX_ENTRIES if periodic else ():
            entry = mm.CustomExternalForce(images.measured_entry(name, box, "periodicdistance"))
            entry.addParticle(0, [])
            force.addCollectiveVariable(name, entry)
        force.setName("GroupRestraint")
        self._system.addForce(force)

    @functools.cached_property
    def _masses(self) -> list[float]:
        atoms = range(self._system.getNumParticles())
        return [self._system.getParticleMass(atom).value_in_unit(unit.dalton) for atom in atoms]

    def _searched(self, steps: Sequence[str], distance: str) -> str:
        return (
            f"sqrt(square + 1e-20); square = {images.square_of_nearest(self._box)}; "
            f"{_steps(steps)}; {images.measured_box(self._box, distance)}"
        )

    def _searched_well(self) -> str:
        return f"{_SHORT_WELL}; d = {self._searched(_BETWEEN, 'pointdistance')}"

    def _enter(self, key: tuple[str, bool, bool], force: Any, parameters: str) -> None:
        name, periodic, _ = key
        owners = {"Position": "Particle", "Plane": "Particle", "Distance": "Bond", "Group": "Bond"}
        for parameter in parameters.split():
            getattr(force, f"addPer{owners.get(name, name)}Parameter")(parameter)
        if periodic:
            force.setUsesPeriodicBoundaryConditions(True)
        force.setName(f"{name}Restraint")
        self._system.addForce(force)
        self._forces[key] = force


def _steps(steps: Sequence[str]) -> str:
    return "; ".join(f"d{axis} = {step}" for axis, step in zip("xyz", steps, strict=True))
