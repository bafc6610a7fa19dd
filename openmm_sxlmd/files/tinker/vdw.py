"""The van der Waals force of a Tinker force field."""

import itertools
from typing import Any

import openmm as mm
from openmm import app, unit
from openmm.app.internal import amoebaforces as stock

from .entries import AtomType, Entry
from .force_field import ForceField
from .settings import Settings
from .valence import KJ_PER_KCAL
from .xyz import Atoms

_MINIMUM_PER_SIGMA = 2 ** (1 / 6)
_ANY_RADIUS = 0.1  # nm
_NEXT_TO_NO_SIZE = 1e-10  # angstrom


def add_vdw(
    system: mm.System,
    atoms: Atoms,
    kinds: list[AtomType],
    topology: app.Topology,
    field: ForceField,
    settings: Settings,
    separations: set[int],
) -> Any:
    """`separations` has n if some pair of atoms is 1-n, that is, n - 1 bonds apart."""
    by_type = field.choice("vdwindex") == "type"
    owners = atoms.types if by_type else [kind.atom_class for kind in kinds]
    table = {ids[0]: entry for ids, entry in field.tables["vdw"].items()}
    atoms.warn_of(
        [atom for atom, owner in enumerate(owners) if owner not in table],
        "no vdw line fits {}. As in Tinker, the size and depth are zero. "
        "Correct the types, or add the line to the key file",
    )
    builder = _builder(field, separations)
    # OpenMM measures a Lennard-Jones pair by the zero of its energy, and any other by the minimum.
    size = _MINIMUM_PER_SIGMA ** (
        (field.choice("radiustype") == "sigma") - (field.choice("vdwtype") == "lennard-jones")
    )
    radius = size * (0.5 if field.choice("radiussize") == "diameter" else 1.0)
    paired = {owner for ids in field.tables["vdwpair"] for owner in ids}
    sites = _sites(table, owners, paired, atoms)
    for owner, (written, depth, reduction) in sites.items():
        builder.registerClassParams(owner, written * 0.1 * radius, depth * KJ_PER_KCAL, reduction)
    # In Tinker an atom of no size feels nothing, whatever the rule may give.
    empty = {owner for owner, site in sites.items() if not site[0]}
    for entry in field.tables["vdwpair"].values():
        if set(entry.ids) <= sites.keys() - empty:
            distance, depth = entry.values[0] * 0.1 * size, abs(entry.values[1]) * KJ_PER_KCAL
            pair = (distance, depth) if distance > 0 else (_ANY_RADIUS, 0.0)
            builder.registerPairParams(*entry.ids, *pair)
    if field.choice("epsilonrule") == "arithmetic":
        for ids in itertools.combinations(sorted(set(owners)), 2):
            if empty & set(ids):
                builder.registerPairParams(*ids, _ANY_RADIUS, 0.0)

    method = app.NoCutoff if atoms.box is None else app.PME
    force = builder.getForce(system, method, settings.vdw_cutoff, settings.tail_correction)
    builder.addParticles(force, owners, list(topology.atoms()), atoms.bonds)
    # OpenMM moves only hydrogens' sites towards their partner. Tinker moves any terminal atom's.
    for atom, partners in enumerate(atoms.partners):
        if len(partners) == 1 and sites[owners[atom]][2] and kinds[atom].atomic_number != 1:
            force.setParticleParameters(atom, partners[0], *force.getParticleParameters(atom)[1:])
    return force


def widen_empty_sites(force: mm.AmoebaVdwForce) -> None:
    """Stock OpenMM refuses a radius of zero. Such a site has no depth, so any radius will do."""
    for kind in range(force.getNumParticleTypes()):
        if force.getParticleTypeParameters(kind)[0] == 0 * unit.nanometer:
            force.setParticleTypeParameters(kind, _ANY_RADIUS, 0.0)


def _sites(
    table: dict[int, Entry], owners: list[int], paired: set[int], atoms: Atoms
) -> dict[int, tuple[float, float, float]]:
    """The size, depth and reduction of each class. A value is checked only where it acts.

    A class of no size acts after all if it is `paired` in any `vdwpair` line, as in Tinker.
    """
    used = set(owners)
    terminal = {n for n, partners in zip(owners, atoms.partners, strict=True) if len(partners) == 1}
    sites = {}
    for owner, entry in table.items():
        size, depth, reduction = (*entry.values, 0.0)[:3]
        if (size < 0 and owner in used) or (not 0 <= reduction <= 1 and size and owner in terminal):
            raise entry.line.error("needs a size of 0 or more, and a reduction from 0 to 1")
        reduction = reduction if 0 <= reduction <= 1 else 0.0
        if owner in paired & used:
            size = size or _NEXT_TO_NO_SIZE
        sites[owner] = (size, abs(depth), reduction) if size > 0 else (0.0, 0.0, reduction)
    for owner in sorted(used - table.keys()):
        sites[owner] = (_NEXT_TO_NO_SIZE if owner in paired else 0.0, 0.0, 0.0)
    return sites


def _builder(field: ForceField, separations: set[int]) -> Any:
    form = field.choice("vdwtype")
    if form == "buffered-14-7":
        field.require("delta-halgren", "gamma-halgren")
    field.require(*(f"vdw-1{n}-scale" for n in separations - {3}))
    scale = field.number("vdw-13-scale", 0.0) if 3 in separations else 0.0
    if scale not in (0, 1) and (line := field.line("vdw-13-scale")):
        raise line.error("must be 0 or 1 in OpenMM. Use one of those, or run this in Tinker")
    rules = field.choice("radiusrule"), "R-MIN", "RADIUS", field.choice("epsilonrule")
    return stock.AmoebaVdwForceBuilder(form, *rules, scale, 1.0, 1.0)
