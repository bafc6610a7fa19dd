"""From Tinker's atoms and force field to a stock OpenMM System."""

import warnings
from typing import Any, NamedTuple

import openmm as mm
from openmm import app, unit

from ...latent.model import Array
from ..cell import whole_molecules
from ..text import InputError, printable
from .box import Cell, place_in_cell
from .constraints import add_constraints, read_constraints
from .entries import AtomType
from .force_field import ForceField
from .masses import fixed_atoms, repartitioned
from .multipoles import add_multipoles, bonded_shells
from .restraints import Restraints
from .settings import Defaults, read_settings, tinker_defaults
from .thole import LeftPair
from .topology import build_topology
from .valence import Valence
from .vdw import add_vdw, widen_empty_sites
from .xyz import Atoms

_LAMBDAS = ("lambda", "tors-lambda", "chg-lambda", "dpl-lambda", "mpole-lambda", "polar-lambda")
_HOLDING = ("rattle", "rattle-distance", "active", "inactive")


class _Parts(NamedTuple):
    system: mm.System
    topology: app.Topology
    positions: Any


class TinkerSystem(_Parts):
    """All that a `Simulation` needs. `positions` is a Quantity, with every molecule whole.

    It unpacks as system, topology and positions. `velocities` are those of a .dyn file, or None.
    """

    velocities: Any = None


def build_system(
    atoms: Atoms,
    field: ForceField,
    defaults: Defaults = tinker_defaults,
    hydrogen_mass: float | None = None,
) -> tuple[TinkerSystem, list[LeftPair], Array]:
    """The atoms' own box wins over the key file's, and the key file's settings over `defaults`.

    A ligand, an applied field and the pairs left over are no part of a stock System:
    `plugin/tinker.py` adds them. The last result is the cell's `rotation`, which the field needs.
    """
    field.check_lines(set(atoms.types))
    kinds = _kinds(atoms, field)
    field.require(*_LAMBDAS, "exfld-freq")
    if defaults is not tinker_defaults and (line := field.line(*_HOLDING)):
        raise line.error(
            "has no place in the sxlmd commands, whose atoms are free. Remove the line"
        )
    atoms, cell = _placed(atoms, field)
    settings = read_settings(field, cell, defaults)

    topology, system = build_topology(atoms, kinds), mm.System()
    if atoms.box is not None:
        vectors = [mm.Vec3(*row) for row in atoms.box.tolist()]
        topology.setPeriodicBoxVectors(vectors * unit.nanometer)
        system.setDefaultPeriodicBoxVectors(*vectors)
    valence = Valence(atoms, kinds, field)
    _add_particles(system, atoms, kinds, field, valence, hydrogen_mass)
    valence.add_forces(system)
    shells = bonded_shells(atoms)
    if "vdw" in field.terms:
        separations = {n for n, shell in enumerate(shells, start=2) if any(shell)}
        force = add_vdw(system, atoms, kinds, topology, field, settings, separations)
        if defaults is tinker_defaults:  # A study needs no radius, and its folder has a checksum.
            widen_empty_sites(force)
    left = []
    if field.terms & {"multipole", "polarize"}:
        left = add_multipoles(system, atoms, shells, field, settings, cell.rotation)
    if "restrain" in field.terms:
        Restraints(atoms, cell, field, system, defaults is not tinker_defaults).add_forces()
    if hydrogen_mass is None and (line := field.line("heavy-hydrogen")):
        line.warn("is passed over: the masses are those of the atom lines. Set a hydrogen mass")
    built = TinkerSystem(system, topology, _vectors(atoms.positions, unit.nanometer))
    if atoms.velocities is not None:
        moving = [[system.getParticleMass(n) > 0 * unit.dalton] for n in range(len(kinds))]
        velocities = atoms.velocities @ cell.rotation * moving
        built.velocities = _vectors(velocities, unit.nanometer / unit.picosecond)
    return built, left, cell.rotation


def _vectors(rows: Array, units: Any) -> Any:
    return unit.Quantity([mm.Vec3(*row) for row in rows.tolist()], units)


def _placed(atoms: Atoms, field: ForceField) -> tuple[Atoms, Cell]:
    """In their cell, with whole molecules. Their `start` is turned as they are."""
    atoms, cell = place_in_cell(atoms, field)
    positions = whole_molecules(atoms.path, atoms.bonds, atoms.positions, atoms.box)
    atoms = atoms._replace(positions=positions)
    if atoms.start is not None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # All that is true of the run has been said.
            start, own = _placed(atoms.start, field)
        turn = own.rotation.T @ cell.rotation
        # A shape's cell depends on how it is turned, but its first edge gives its size.
        box = atoms.box if start.box is None else start.box
        if box is not None and cell.mesh_edges is not None and own.mesh_edges is not None:
            box = cell.vectors * own.mesh_edges[0] / cell.mesh_edges[0]
        atoms = atoms._replace(start=start._replace(positions=start.positions @ turn, box=box))
    return atoms, cell


def _add_particles(
    system: mm.System,
    atoms: Atoms,
    kinds: list[AtomType],
    field: ForceField,
    valence: Valence,
    hydrogen_mass: float | None,
) -> None:
    """With their constraints. OpenMM keeps a particle without mass where it is."""
    lengths, fixed = read_constraints(atoms, kinds, field, valence), fixed_atoms(field, len(kinds))
    masses = [kind.mass for kind in kinds]
    if hydrogen_mass is not None:
        masses = repartitioned(atoms, kinds, hydrogen_mass, set(lengths))
    for atom, mass in enumerate(masses):
        system.addParticle(0.0 if atom in fixed else mass)
    add_constraints(system, lengths, fixed, field)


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
