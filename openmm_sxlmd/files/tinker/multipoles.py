"""The multipoles and polarizabilities of a Tinker force field, with each atom's local frame."""

import itertools
import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any

import openmm as mm
from openmm import app
from openmm.app.internal import amoebaforces as stock

from ..text import printable
from . import keywords
from .entries import Entry, Ids
from .force_field import ForceField
from .lines import is_integer
from .settings import Settings
from .thole import UNDAMPED, LeftPair, fit_pairs
from .xyz import Atoms

_Force = mm.AmoebaMultipoleForce
_BOHR = 0.52917720859  # angstrom
_DIPOLE_UNIT = 0.1 * _BOHR
_QUADRUPOLE_UNIT = 0.01 * _BOHR * _BOHR / 3.0
_SHELLS = (_Force.Covalent12, _Force.Covalent13, _Force.Covalent14, _Force.Covalent15)
# Tinker's weights of the successive iterates in its OPT methods.
_EXTRAPOLATIONS = {
    "opt1": (0.530, 0.604),
    "opt2": (0.042, 0.635, 0.414),
    "opt3": (-0.132, 0.218, 0.637, 0.293),
    "opt4": (-0.071, -0.096, 0.358, 0.587, 0.216),
    "opt5": (-0.005, -0.129, -0.026, 0.465, 0.528, 0.161),
    "opt6": (0.014, -0.041, -0.172, 0.073, 0.535, 0.467, 0.122),
}

Shells = list[list[set[int]]]


def bonded_shells(atoms: Atoms) -> Shells:
    """For 1 to 4 bonds, and for each atom, the atoms whose shortest path to it is that long."""
    builder = stock.AmoebaMultipoleForceBuilder()
    builder.buildBondedParticleSets(len(atoms.types), atoms.bonds)
    return [getattr(builder, f"bonded1{n}ParticleSets") for n in (2, 3, 4, 5)]


def add_multipoles(
    system: mm.System, atoms: Atoms, shells: Shells, field: ForceField, settings: Settings
) -> list[LeftPair]:
    """Returns the `polpair` lines that the force cannot hold."""
    if "multipole" not in field.terms:
        raise field.switched_off_by["multipole"].error(
            "leaves polarization without the permanent multipoles' energy, which OpenMM cannot "
            "separate. Switch both on or both off"
        )
    builder = stock.AmoebaMultipoleForceBuilder()
    method = app.NoCutoff if atoms.box is None else app.PME
    solver = "mutual", settings.tolerance, settings.iterations
    force = builder.getForce(system, method, settings.multipole_cutoff, 0.0005, *solver)
    if atoms.box is not None:
        force.setPMEParameters(settings.ewald_alpha, *settings.grid)

    counts = Counter(atoms.types)
    polarization = {kind: _polarization(field, kind) for kind in counts}
    polarizable = _polarizable_atoms(field, len(atoms.types))
    tholes = {kind: p.thole for kind, p in polarization.items() if p.polarizability}
    damping, left = fit_pairs(field, tholes if polarizable else {}, counts)
    frames = [_frame(atom, atoms, shells, field) for atom in range(len(atoms.types))]
    atoms.warn_of(
        [atom for atom, (entry, _) in enumerate(frames) if entry is None],
        "no multipole line fits {} and the types around. As in Tinker, the charge and moments are "
        "zero. Correct the types, or add the line to the key file",
    )
    for atom, (kind, (entry, axes)) in enumerate(zip(atoms.types, frames, strict=True)):
        charge, *dipole, xx, yx, yy, zx, zy, zz = entry.values if entry else (0.0,) * 10
        volume = polarization[kind].polarizability
        thole, widening = damping.get(kind, (polarization[kind].thole, 1.0))
        axis_type = stock.MultipoleParams(list(entry.ids if entry else [kind]), 0, (), ()).axisType
        if axis_type == _Force.ThreeFold and entry and _is_off_axis(entry):
            # Tinker points the x axis at the first of the three atoms, and OpenMM at the second.
            axes = (axes[1], axes[0], axes[2])
        force.addMultipole(
            charge,
            [value * _DIPOLE_UNIT for value in dipole],
            [value * _QUADRUPOLE_UNIT for value in (xx, yx, zx, yx, yy, zy, zx, zy, zz)],
            axis_type,
            *(*axes, -1, -1, -1)[:3],
            thole,
            volume ** (1 / 6) * widening,
            volume if atom in polarizable else 0.0,
        )
        for name, shell in zip(_SHELLS, shells, strict=True):
            force.setCovalentMap(atom, name, tuple(shell[atom]))
    for kind, parameters in polarization.items():
        builder.registerPolarizationParams(kind, parameters)
    builder.bonded12ParticleSets = shells[0]
    builder.setPolarGroups(force, atoms.types)

    _check_permanent_scales(field, shells)
    if polarizable and tholes:
        _set_method(force, field)
        _check_polarization_scales(force, field, shells)
    else:
        force.setPolarizationType(_Force.Direct)
    return left


def _is_off_axis(entry: Entry) -> bool:
    """Whether a turn about the z axis would change the moments."""
    _, x, y, _, xx, yx, yy, zx, zy, _ = entry.values
    return any((x, y, xx - yy, yx, zx, zy))


def _polarizable_atoms(field: ForceField, count: int) -> set[int]:
    if "polarize" not in field.terms:
        return set()
    return field.atoms("polarizable", count) or set(range(count))


def _polarization(field: ForceField, kind: int) -> Any:
    """A `polarize` line has up to three reals, and then the types that share the atom's group."""
    entry = field.find("polarize", kind)
    if entry is None:
        if "polarize" in field.terms and field.tables["polarize"]:
            warnings.warn(
                f"{printable(field.paths[-1])}: type {kind} has no polarize line, so it is not "
                "polarizable",
                stacklevel=2,
            )
        return stock.PolarizationParams(0.0, UNDAMPED, [])
    numerals = entry.line.numerals[2:]
    reals = list(map(float, itertools.takewhile(lambda n: not is_integer(n), numerals)))
    if any(reals[1:]) and "polarize" in field.terms:
        raise entry.line.error("has a direct damping, which belongs to AMOEBA+, not to AMOEBA")
    group = numerals[len(reals) :]
    if min([entry.values[0], *reals]) < 0 or not all(map(is_integer, group)):
        raise entry.line.error("needs a polarizability, a Thole value and types. Correct the line")
    thole = sum(reals[:1]) or UNDAMPED
    return stock.PolarizationParams(entry.values[0] * 0.001, thole, list(map(int, group)))


def _frame(atom: int, atoms: Atoms, shells: Shells, field: ForceField) -> tuple[Entry | None, Ids]:
    """The multipole line of an atom, and the atoms that define its axes."""
    if own := field.multipoles.get(-atom - 1):
        axes = tuple(abs(number) - 1 for number in own[0].ids[1:] if number)
        if not all(axis < len(atoms.types) and axis != atom for axis in axes):
            raise own[0].line.error("needs other atoms of the structure as its axes. Correct it")
        return own[0], axes
    entries = field.multipoles.get(atoms.types[atom], [])
    for frames in _candidate_frames(atom, shells):
        for entry in entries:
            wanted = tuple(abs(kind) for kind in entry.ids[1:] if kind)
            for axes in frames:
                if wanted == tuple(atoms.types[axis] for axis in axes):
                    return entry, axes
    return None, ()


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


def _set_method(force: Any, field: ForceField) -> None:
    method = field.choice("polarization")
    if method == "direct":
        force.setPolarizationType(_Force.Direct)
    elif method.startswith("opt"):
        line = field.line("opt-coeff")
        weights = line.reals() if line else _EXTRAPOLATIONS.get(method, _EXTRAPOLATIONS["opt4"])
        force.setPolarizationType(_Force.Extrapolated)
        force.setExtrapolationCoefficients(weights)


def _check_permanent_scales(field: ForceField, shells: Shells) -> None:
    names = [f"mpole-1{n}-scale" for n, shell in enumerate(shells, start=2) if any(shell)]
    field.require("electric", "dielectric", *names)
    if silent := [name for name in names[2:] if field.line(name) is None]:
        values = " and ".join(f"{name} {keywords.FIXED[name]}" for name in silent)
        warnings.warn(
            f"{field.paths[0]}: the files lack AMOEBA's {values}, which OpenMM has built in. "
            "Tinker would take 1 instead: add the lines to compare the two",
            stacklevel=2,
        )


def _check_polarization_scales(force: Any, field: ForceField, shells: Shells) -> None:
    """Only the factors of those kinds of pair that the structure has must be OpenMM's."""
    acting = set()
    for atom in range(force.getNumMultipoles()):
        groups = force.getCovalentMaps(atom)[_Force.PolarizationCovalent11 :]
        for n, shell in enumerate(shells, start=2):
            acting |= {f"polar-1{n}-{'intra' if k in groups[0] else 'scale'}" for k in shell[atom]}
        for n, group in enumerate(groups, start=1):
            if set(group) - {atom}:
                acting |= {f"direct-1{n}-scale", f"mutual-1{n}-scale"}
    if field.choice("polarization") == "direct":
        acting = {name for name in acting if not name.startswith("mutual")}
    field.require(*sorted(acting))
