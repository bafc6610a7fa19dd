"""Sorting a System's forces into those that the kernels take over, and the rest."""

import warnings
from typing import Any

import numpy as np
import openmm as mm

from ...amoeba.multipoles.surface import TholePair
from ...amoeba.neighbors.cell import check_box
from ...amoeba.valence import Terms
from ..forces import dispersion, electrostatics
from ..forces.dispersion import Dispersion
from ..forces.electrostatics import Electrostatics, checksum_of
from ..forces.engine import Engine, Entry
from ..forces.parts import Hardware, Part
from ..forces.solvent import Kirkwood, Wca, dispersion_in_solvent
from ..forces.stored import is_latent, stored_in
from ..forces.variants import Variant
from ..units import plain
from .mark import Mark, mark_of
from .multipoles import read_atoms, read_coefficients, read_multipoles
from .refusals import (
    check_count,
    check_field_applies,
    check_lambdas_apply,
    check_supported,
    kirkwood_force_of,
    multipole_force_of,
    solvent_forces,
)
from .solvent import (
    check_charges,
    read_kirkwood,
    read_settings,
    read_wca,
    warn_of_solute_dielectric,
)
from .valence import read_valence
from .vdw import NotCovered, read_vdw
from .vibrations import vibrations_of


def is_ours(system: Any) -> bool:
    if not isinstance(system, mm.System):
        return False
    return mark_of(system) is not None or any(map(stored_in, system.getForces()))


def _default_box(system: Any) -> np.ndarray:
    return np.array([plain(vector) for vector in system.getDefaultPeriodicBoxVectors()])


def electrostatics_of(system: Any, hardware: Hardware) -> Electrostatics:
    force, box = multipole_force_of(system), _default_box(system)
    check_count(force, force.getNumMultipoles(), system)
    kirkwood = kirkwood_force_of(system)
    if force.getNonbondedMethod() == force.PME:
        check_box(box, plain(force.getCutoffDistance()))
    scf = force.getMutualInducedTargetEpsilon(), force.getMutualInducedMaxIterations()
    pairs = tuple(TholePair(*pair) for pair in (mark_of(system) or Mark()).thole_pairs)
    parameters, solvent = read_multipoles(force, box)._replace(thole_pairs=pairs), None
    if kirkwood is not None:
        solvent = read_kirkwood(kirkwood, read_settings(kirkwood))
        check_charges(kirkwood, parameters.multipoles[:, 0])
    return Electrostatics(parameters, *scf, hardware, Variant(read_coefficients(force), solvent))


def solvent_of(system: Any, hardware: Hardware, warn: bool) -> dict[int, Part]:
    """The forces of implicit solvent, by their indices."""
    mark, found = mark_of(system) or Mark(), dict[int, Part]()
    if mark.alchemical_atoms:
        check_lambdas_apply(system)
    if mark.field is not None:
        check_field_applies(system)
    for index, force in enumerate(system.getForces()):
        if isinstance(force, mm.AmoebaWcaDispersionForce):
            found[index] = Wca(read_wca(force), hardware)
        elif isinstance(force, mm.AmoebaGeneralizedKirkwoodForce):
            found[index] = Kirkwood(read_settings(force))
            if warn:
                warn_of_solute_dielectric(force)
    return found


def fingerprint_of(part: Any) -> int | None:
    if not isinstance(part, Electrostatics):
        return None
    return checksum_of(part.parameters.multipoles, part.parameters.polarizabilities)


def dispersion_of(system: Any, hardware: Hardware, warn: bool) -> dict[int, Dispersion]:
    """The first AmoebaVdwForce that the kernels cover, by its index."""
    found: dict[int, Dispersion] = {}
    new_part = dispersion_in_solvent if solvent_forces(system) else Dispersion
    for index, force in enumerate(system.getForces()):
        if not isinstance(force, mm.AmoebaVdwForce):
            continue
        check_count(force, force.getNumParticles(), system)
        if force.getNonbondedMethod() == force.CutoffPeriodic:
            check_box(_default_box(system), plain(force.getCutoffDistance()))
        try:
            if found:
                raise NotCovered("a second AmoebaVdwForce")
            found[index] = new_part(read_vdw(force), hardware)
        except NotCovered as reason:
            if warn:
                warnings.warn(
                    f"The kernels do not cover {reason}, so that van der Waals force stays with "
                    f"stock OpenMM. The answers are the same, but the speed is much lower.",
                    stacklevel=4,
                )
    return found


def engine_for(system: Any) -> Engine:
    """Read the System as it is now, as a new stock Context would."""
    check_supported(system)
    mark, forces = mark_of(system), system.getForces()
    parts: dict[int, Part | Terms] = {}
    for index, force in enumerate(forces):
        if (stored := stored_in(force)) is not None:
            _check_particles(stored.readable(), system)
            parts[index] = stored.new_part(None if mark is None else mark.hardware)
    amoeba = [part for part in parts.values() if isinstance(part, Electrostatics)]
    hardware = mark.hardware if mark else amoeba[0].hardware if amoeba else Hardware()
    for index, force in enumerate(forces):
        if mark is not None and isinstance(force, mm.AmoebaMultipoleForce):
            if any(map(is_latent, forces)):
                raise ValueError("The System has both AMOEBA and a latent model. Keep one of them.")
            parts[index] = electrostatics_of(system, hardware)
        elif (mark or amoeba) and (terms := read_valence(force, system.getNumParticles())):
            parts[index] = terms
    if solvent_forces(system):
        kirkwood_force_of(system)
        parts |= solvent_of(system, hardware, warn=False)
    if mark is not None:
        if not any(isinstance(part, Dispersion) for part in parts.values()):
            parts |= dispersion_of(system, hardware, warn=False)
        for part in parts.values():
            _add_parameters(part, mark)
    entries = [Entry(forces[index], parts[index]) for index in sorted(parts)]
    others = [force for index, force in enumerate(forces) if index not in parts]
    engine = Engine(system, entries, others, hardware, vibrations_of(system))
    engine.fingerprint = mark.fingerprint if mark else fingerprint_of(engine.latent)
    return engine


def _check_particles(arguments: dict[str, Any], system: Any) -> None:
    if "parameters" in arguments and len(arguments["masses"]) != system.getNumParticles():
        raise ValueError(
            f"The System has {system.getNumParticles()} particles, but had "
            f"{len(arguments['masses'])} when it was converted. Convert the original again."
        )


def _add_parameters(part: Part | Terms, mark: Mark) -> None:
    if isinstance(part, Electrostatics):
        if mark.alchemical_atoms:
            part.alchemical_atoms = mark.alchemical_atoms
            part.defaults[electrostatics.LAMBDA] = mark.lambdas[0]
        if mark.field is not None:
            part.defaults |= zip(electrostatics.FIELD, mark.field, strict=True)
    elif isinstance(part, Dispersion):
        part.defaults[dispersion.LAMBDA] = mark.lambdas[1]


_REMEDY = "Call context.reinitialize(preserveState=True) instead."


def read_solvent_again(force: Any, kirkwood: Kirkwood, old: Electrostatics) -> Electrostatics:
    """The multipoles hold the radii of an `AmoebaGeneralizedKirkwoodForce`."""
    if force.getNumParticles() != old.shape[1]:
        raise ValueError(f"The number of particles has changed. {_REMEDY}")
    solvent = read_kirkwood(force, kirkwood.settings)
    return old.with_parameters(old.parameters, old.variant._replace(solvent=solvent))


def read_again(force: Any, old: Part | Terms, system: Any) -> Part | Terms:
    """For `updateParametersInContext`, which changes what it changes in stock OpenMM."""
    if isinstance(old, Wca):
        if force.getNumParticles() != len(old.parameters.radii):
            raise ValueError(f"The number of particles has changed. {_REMEDY}")
        radii, depths, *_ = read_wca(force)
        return Wca(old.parameters._replace(radii=radii, depths=depths), old.hardware)
    if isinstance(old, Electrostatics):
        check_count(force, force.getNumMultipoles(), system)
        if force.getNumMultipoles() != old.shape[1]:
            raise ValueError(f"The number of multipoles has changed. {_REMEDY}")
        return old.with_parameters(old.parameters._replace(**read_atoms(force)))
    if isinstance(old, Dispersion):
        try:
            parameters = read_vdw(force)
        except NotCovered as reason:
            raise ValueError(f"The kernels do not cover {reason}. {_REMEDY}") from None
        before = old.parameters
        if len(parameters.types) != len(before.types):
            raise ValueError(f"The number of particles has changed. {_REMEDY}")
        if (parameters.cutoff is None) != (before.cutoff is None):
            raise ValueError(f"The nonbonded method has changed. {_REMEDY}")
        return old.with_parameters(parameters)
    terms = read_valence(force, system.getNumParticles())
    if terms is None or isinstance(old, Part) or not np.array_equal(terms.atoms, old.atoms):
        raise ValueError(f"The terms of the {force.getName()} have other atoms or form. {_REMEDY}")
    return terms
