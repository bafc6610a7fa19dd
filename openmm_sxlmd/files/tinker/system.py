"""From Tinker's atoms and force field to a stock OpenMM System."""

from typing import Any, NamedTuple

import openmm as mm
from openmm import app, unit

from ...latent.model import Array
from ..cell import whole_molecules
from ..text import InputError, printable
from .box import place_in_cell
from .constraints import add_constraints
from .entries import AtomType
from .force_field import ForceField
from .multipoles import add_multipoles, bonded_shells
from .restraints import Restraints
from .settings import Defaults, read_settings, tinker_defaults
from .thole import LeftPair
from .topology import build_topology
from .valence import Valence
from .vdw import add_vdw, widen_empty_sites
from .xyz import Atoms

_LAMBDAS = ("lambda", "tors-lambda", "chg-lambda", "dpl-lambda", "mpole-lambda", "polar-lambda")


class TinkerSystem(NamedTuple):
    """All that a `Simulation` needs. `positions` is a Quantity, with every molecule whole."""

    system: mm.System
    topology: app.Topology
    positions: Any


def build_system(
    atoms: Atoms, field: ForceField, defaults: Defaults = tinker_defaults
) -> tuple[TinkerSystem, list[LeftPair], Array]:
    """The atoms' own box wins over the key file's, and the key file's settings over `defaults`.

    A ligand, an applied field and the pairs left over are no part of a stock System:
    `plugin/tinker.py` adds them. The last result is the cell's `rotation`, which the field needs.
    """
    field.check_lines(set(atoms.types))
    kinds = _kinds(atoms, field)
    field.require(*_LAMBDAS, "exfld-freq")
    atoms, cell = place_in_cell(atoms, field)
    positions = whole_molecules(atoms.path, atoms.bonds, atoms.positions, atoms.box)
    atoms = atoms._replace(positions=positions)
    settings = read_settings(field, cell, defaults)

    topology, system = build_topology(atoms, kinds), mm.System()
    for kind in kinds:
        system.addParticle(kind.mass)
    if atoms.box is not None:
        vectors = [mm.Vec3(*row) for row in atoms.box.tolist()]
        topology.setPeriodicBoxVectors(vectors * unit.nanometer)
        system.setDefaultPeriodicBoxVectors(*vectors)
    valence = Valence(atoms, kinds, field)
    valence.add_forces(system)
    if defaults is not tinker_defaults and (line := field.line("rattle", "rattle-distance")):
        raise line.error(
            "has no place in the sxlmd commands, whose atoms are free. Remove the line"
        )
    add_constraints(system, atoms, kinds, field, valence)
    shells = bonded_shells(atoms)
    if "vdw" in field.terms:
        separations = {n for n, shell in enumerate(shells, start=2) if any(shell)}
        force = add_vdw(system, atoms, kinds, topology, field, settings, separations)
        if defaults is tinker_defaults:  # A study needs no radius, and its folder has a checksum.
            widen_empty_sites(force)
    left = []
    if field.terms & {"multipole", "polarize"}:
        left = add_multipoles(system, atoms, shells, field, settings)
    if "restrain" in field.terms:
        Restraints(atoms, cell, field, system).add_forces()
    if line := field.line("heavy-hydrogen"):
        line.warn("is passed over: the masses are those of the atom lines")
    points = [mm.Vec3(*row) for row in positions.tolist()]
    return (
        TinkerSystem(system, topology, unit.Quantity(points, unit.nanometer)),
        left,
        cell.rotation,
    )


def _kinds(atoms: Atoms, field: ForceField) -> list[AtomType]:
    files = printable(", ".join(field.paths))
    if field.types and not field.multipoles and "multipole" in field.terms:
        raise InputError(files, "there are no multipole lines, so this is not AMOEBA")
    for number, name in enumerate(atoms.types, 1):
        if name not in field.types:
            raise InputError(
                atoms.path,
                f"atom {number} has type {name}, which is not in {files}. Name every .prm and .key "
                "file that it uses (with --forcefield, on a command line)",
            )
    atoms.warn_of(
        short_of_bonds(atoms, field),
        "the valence of the type is not reached by the bonds of {}. As in Tinker, that changes no "
        "energy. Add any missing hydrogens, or correct the type",
    )
    return [field.types[name] for name in atoms.types]


def short_of_bonds(atoms: Atoms, field: ForceField) -> list[int]:
    """The atoms of carbon, nitrogen and oxygen that seem to lack a hydrogen."""
    kinds = map(field.types.get, atoms.types)
    return [
        atom
        for atom, (kind, partners) in enumerate(zip(kinds, atoms.partners, strict=True))
        if kind and kind.atomic_number in (6, 7, 8) and len(partners) < kind.valence <= 4
    ]
