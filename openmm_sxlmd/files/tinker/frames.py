"""Each atom's multipole line and local frame, by Tinker's rules and in OpenMM's terms."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import openmm as mm

from ...latent.model import Array
from .entries import Entry, Ids
from .force_field import ForceField
from .xyz import Atoms

_Force = mm.AmoebaMultipoleForce
_ROUNDING = 2e-5  # Files give moments to five decimals.

Shells = list[list[set[int]]]


class Multipole(NamedTuple):
    """The moments are in Tinker's units, and the quadrupole is a matrix, row after row."""

    charge: float = 0.0
    dipole: tuple[float, ...] = (0.0,) * 3
    quadrupole: tuple[float, ...] = (0.0,) * 9
    axis_type: int = _Force.NoAxisType
    axes: Ids = ()

    @property
    def off_axis(self) -> float:
        """The size of the moments that a turn about the z axis would change."""
        xx, yx, zx, _, yy, zy = self.quadrupole[:6]
        return max(map(abs, (*self.dipole[:2], xx - yy, yx, zx, zy)))


def assign_multipoles(
    atoms: Atoms, shells: Shells, field: ForceField, rotation: Array
) -> list[Multipole]:
    """`rotation` is that of the structure in its cell."""
    for owner, entries in field.multipoles.items():
        if owner < -len(atoms.types):
            entries[0].line.warn(f"has no effect: there are only {len(atoms.types)} atoms")
    found = [_match(atom, atoms, shells, field) for atom in range(len(atoms.types))]
    atoms.warn_of(
        [atom for atom, match in enumerate(found) if match is None],
        "no multipole line fits {} and the types around. As in Tinker, the charge and moments are "
        "zero. Correct the types, or add the line to the key file",
    )
    turn = None if np.array_equal(rotation, np.eye(3)) else rotation
    multipoles = [_multipole(*match, turn) if match else Multipole() for match in found]
    atoms.warn_of(
        [
            atom
            for atom, multipole in enumerate(multipoles)
            if multipole.axis_type == _Force.ZOnly and multipole.off_axis > _ROUNDING
        ],
        "the frame of {} has only a z axis, but there are moments off it. Tinker and OpenMM turn "
        "those differently, so their energies may differ. Give the frame an x atom, or make the "
        "moments symmetric about z",
    )
    return multipoles


def _multipole(entry: Entry, axes: Ids, turn: Array | None) -> Multipole:
    charge, *dipole, xx, yx, yy, zx, zy, zz = entry.values
    quadrupole = xx, yx, zx, yx, yy, zy, zx, zy, zz
    multipole = Multipole(charge, tuple(dipole), quadrupole, _axis_type(entry), axes)
    if multipole.axis_type == _Force.ThreeFold and multipole.off_axis:
        # Tinker points the x axis at the first of the three atoms, and OpenMM at the second.
        return multipole._replace(axes=(axes[1], axes[0], axes[2]))
    if not axes and turn is not None:  # These moments lie along the axes of the files.
        turned = turn.T @ np.reshape(quadrupole, (3, 3)) @ turn
        return multipole._replace(
            dipole=tuple((dipole @ turn).tolist()), quadrupole=tuple(turned.ravel().tolist())
        )
    return multipole


def _axis_type(entry: Entry) -> int:
    """The signs of a line's z, x and y tell the kind of its frame."""
    _, z, x, y = entry.ids
    if (not z and x < 0) or (z < 0 and not x):
        raise entry.line.error("asks for a bisector, which needs a z and an x atom. Correct it")
    if not (z and x):
        return _Force.ZOnly if z else _Force.NoAxisType
    if x < 0 and y < 0:
        return _Force.ThreeFold if z < 0 else _Force.ZBisect
    return _Force.Bisector if min(z, x) < 0 else _Force.ZThenX


def _named(entry: Entry) -> Ids:
    """The types or atoms of the axes. Those after a zero do not count."""
    return tuple(map(abs, itertools.takewhile(bool, entry.ids[1:])))


def _match(atom: int, atoms: Atoms, shells: Shells, field: ForceField) -> tuple[Entry, Ids] | None:
    """The multipole line of an atom, and the atoms that define its axes."""
    if own := field.multipoles.get(-atom - 1):
        # Of the lines for one atom the last counts, and of those for a type the first.
        entry = [entry for entry in own if entry.line.path == own[0].line.path][-1]
        axes = tuple(number - 1 for number in _named(entry))
        if max(axes, default=0) >= len(atoms.types) or len({atom, *axes}) <= len(axes):
            raise entry.line.error("needs other atoms of the structure as its axes. Correct it")
        return entry, axes
    entries = field.multipoles.get(atoms.types[atom], [])
    for frames in _candidate_frames(atom, shells):
        by_types = {tuple(atoms.types[axis] for axis in axes): axes for axes in reversed(frames)}
        for entry in entries:
            if (wanted := _named(entry)) in by_types:
                return entry, by_types[wanted]
    return None


def _candidate_frames(atom: int, shells: Shells) -> Iterator[list[Ids]]:
    """Tinker tries bonded atoms, then x and y beyond the z atom, then z alone, then no axes."""
    bonded = sorted(shells[0][atom])
    yield [axes for n in (2, 3) for axes in itertools.permutations(bonded, n)]
    yield [
        (z, *axes)
        for z in bonded
        for n in (1, 2)
        for axes in itertools.permutations(sorted(shells[1][atom] & shells[0][z]), n)
    ]
    yield [(z,) for z in bonded]
    yield [()]
