"""Every parameter of a stock AMOEBA System, in a form that two Systems can be compared in."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import openmm as mm

from ...plugin.units import plain

Atoms = tuple[int, ...]
Table = dict[Atoms, list[float]]
Terms = dict[str, Table]  # by Tinker's keyword where there is one
_TOLERANCE = 1e-10


def _either_way(atoms: Atoms) -> Atoms:
    return min(atoms, atoms[::-1])


def _ends_sorted(atoms: Atoms) -> Atoms:
    return (*_either_way(atoms[:3]), atoms[3])


# For each custom force of OpenMM's: its keyword, and the atoms that tell a term from the others.
_CUSTOM: dict[str, tuple[str, Callable[[Atoms], Atoms]]] = {
    "AmoebaBondForce": ("bond", _either_way),
    "AmoebaAngleForce": ("angle", _either_way),
    "AmoebaInPlaneAngleForce": ("anglep", lambda atoms: _either_way(atoms[:3])),
    "AmoebaOutOfPlaneBendForce": ("opbend", _ends_sorted),
    "AmoebaStretchBendForce": ("strbnd", tuple),
    "AmoebaPiTorsionForce": ("pitors", lambda atoms: _either_way(atoms[2:4])),
    "AmoebaStretchTorsionForce": ("strtors", tuple),
    "AmoebaAngleTorsionForce": ("angtors", tuple),
}


def read_terms(system: mm.System) -> Terms:
    """A force that is not one of AMOEBA's usual ones appears under its own name."""
    count = system.getNumParticles()
    terms: Terms = {"mass": {(n,): [plain(system.getParticleMass(n))] for n in range(count)}}
    rows = [row for force in system.getForces() for row in _rows(force)]
    for n in range(system.getNumConstraints()):
        rows.append(("constraint", tuple(system.getConstraintParameters(n)[:2]), []))
    for keyword, atoms, values in rows:
        terms.setdefault(keyword, {}).setdefault(atoms, []).extend(map(float, map(plain, values)))
    return terms


def first_difference(wanted: Terms, found: Terms) -> tuple[str, Atoms] | None:
    for keyword in wanted | found:
        ours, theirs = wanted.get(keyword, {}), found.get(keyword, {})
        for atoms in ours | theirs:
            one, other = ours.get(atoms), theirs.get(atoms)
            if (
                one is None
                or other is None
                or len(one) != len(other)
                or not np.allclose(one, other, rtol=_TOLERANCE, atol=1e-20)
            ):
                return keyword, atoms
    return None


_Row = tuple[str, Atoms, Any]


def _rows(force: Any) -> Iterator[_Row]:
    if force.getName() in _CUSTOM:
        yield from _custom_rows(force)
    elif isinstance(force, mm.HarmonicBondForce):
        for one, other, *values in map(force.getBondParameters, range(force.getNumBonds())):
            yield "ureybrad", _either_way((one, other)), values
    elif isinstance(force, mm.PeriodicTorsionForce):
        for row in map(force.getTorsionParameters, range(force.getNumTorsions())):
            yield "torsion", _either_way(tuple(row[:4])), row[4:]
    elif isinstance(force, mm.AmoebaTorsionTorsionForce):
        for row in map(force.getTorsionTorsionParameters, range(force.getNumTorsionTorsions())):
            yield "tortors", tuple(row[:5]), []
    elif isinstance(force, mm.AmoebaVdwForce):
        yield from _vdw_rows(force)
    elif isinstance(force, mm.AmoebaMultipoleForce):
        yield from _multipole_rows(force)
    else:
        yield force.getName(), (), []


def _custom_rows(force: Any) -> Iterator[_Row]:
    keyword, identity = _CUSTOM[force.getName()]
    if isinstance(force, mm.CustomAngleForce):
        rows = map(force.getAngleParameters, range(force.getNumAngles()))
    else:
        rows = map(force.getBondParameters, range(force.getNumBonds()))
    for *atoms, values in rows:
        if keyword in ("strtors", "angtors"):  # The phase of a fold with no amplitude is idle.
            amplitudes = np.reshape(values[: 9 if keyword == "strtors" else 6], (-1, 3))
            values = [*values[:-3], *(values[-3:] * amplitudes.any(axis=0))]
        yield keyword, identity(tuple(np.ravel(atoms).tolist())), values


def _vdw_rows(force: Any) -> Iterator[_Row]:
    members: dict[int, list[int]] = {}
    for atom in range(force.getNumParticles()):
        parent, _, _, reduction, _, kind = force.getParticleParameters(atom)[:6]
        members.setdefault(kind, []).append(atom)
        if parent == atom or reduction in (0, 1):
            parent, reduction = atom, 1.0
        yield "vdw", (atom,), force.getParticleTypeParameters(kind)
        yield "vdw reduction", (atom,), [reduction, parent]
        yield "vdw-13-scale", (atom,), sorted(force.getParticleExclusions(atom))
    pairs = {}
    for one, other, *values in map(force.getTypePairParameters, range(force.getNumTypePairs())):
        for atoms in itertools.product(members.get(one, ()), members.get(other, ())):
            pairs[_either_way(atoms)] = values
    yield from (("vdwpair", atoms, values) for atoms, values in pairs.items())


def _multipole_rows(force: Any) -> Iterator[_Row]:
    for atom in range(force.getNumMultipoles()):
        row = force.getMultipoleParameters(atom)
        charge, dipole, quadrupole, *frame, thole, damping, volume = row
        yield "multipole", (atom,), [charge, *plain(dipole), *plain(quadrupole)]
        yield "multipole frame", (atom,), frame
        yield "polarize", (atom,), [volume, thole, damping]
        maps = force.getCovalentMaps(atom)
        yield "polarization group", (atom,), sorted(maps[force.PolarizationCovalent11])
        yield "scaled neighbors", (atom,), [n for one in maps for n in (*sorted(one), -1)]
