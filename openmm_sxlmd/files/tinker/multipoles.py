"""The multipoles and polarizabilities of a Tinker force field."""

import itertools
import warnings
from collections import Counter
from typing import Any

import openmm as mm
from openmm import app
from openmm.app.internal import amoebaforces as stock

from ...latent.model import Array
from ..text import printable
from . import keywords
from .force_field import ForceField
from .frames import Shells, assign_multipoles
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


def bonded_shells(atoms: Atoms) -> Shells:
    """For 1 to 4 bonds, and for each atom, the atoms whose shortest path to it is that long."""
    builder = stock.AmoebaMultipoleForceBuilder()
    builder.buildBondedParticleSets(len(atoms.types), atoms.bonds)
    return [getattr(builder, f"bonded1{n}ParticleSets") for n in (2, 3, 4, 5)]


def add_multipoles(
    system: mm.System,
    atoms: Atoms,
    shells: Shells,
    field: ForceField,
    settings: Settings,
    rotation: Array,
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

    by_type = {kind: _polarization(field, kind) for kind in dict.fromkeys(atoms.types)}
    polarization = [by_type[kind] for kind in atoms.types]
    for atom in _with_own_polarize_line(field, len(atoms.types)):
        polarization[atom] = _polarization(field, -atom - 1)
    polarizable = _polarizable_atoms(field, len(atoms.types))
    kinds = [(kind, own.thole) for kind, own in zip(atoms.types, polarization, strict=True)]
    counts = Counter(itertools.compress(kinds, (own.polarizability for own in polarization)))
    damping, left = fit_pairs(field, counts if polarizable else Counter())
    for atom, multipole in enumerate(assign_multipoles(atoms, shells, field, rotation)):
        volume = polarization[atom].polarizability
        thole, widening = damping.get(kinds[atom], (polarization[atom].thole, 1.0))
        force.addMultipole(
            multipole.charge,
            [value * _DIPOLE_UNIT for value in multipole.dipole],
            [value * _QUADRUPOLE_UNIT for value in multipole.quadrupole],
            multipole.axis_type,
            *(*multipole.axes, -1, -1, -1)[:3],
            thole,
            volume ** (1 / 6) * widening,
            volume if atom in polarizable else 0.0,
        )
        for name, shell in zip(_SHELLS, shells, strict=True):
            force.setCovalentMap(atom, name, tuple(shell[atom]))
    for kind, parameters in by_type.items():
        builder.registerPolarizationParams(kind, parameters)
    builder.bonded12ParticleSets = shells[0]
    builder.setPolarGroups(force, atoms.types)

    _check_permanent_scales(field, shells)
    if polarizable and counts:
        _set_method(force, field)
        _check_polarization_scales(force, field, shells)
    else:
        force.setPolarizationType(_Force.Direct)
    return left


def _with_own_polarize_line(field: ForceField, count: int) -> list[int]:
    """Such a line sets an atom's polarizability and damping. Its group stays that of its type."""
    lines = {-n - 1: entry.line for (n,), entry in field.tables["polarize"].items() if n < 0}
    if lines and max(lines) >= count:
        raise lines[max(lines)].error(f"needs an atom from 1 to {count}. Correct the line")
    if lines and "polarize" in field.terms:
        lines[min(lines)].warn(
            "for a single atom is honoured, as Tinker's manual has it. Tinker itself has passed "
            "over such lines since August 2022: to compare the two, give the atom its own type"
        )
    return list(lines)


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
