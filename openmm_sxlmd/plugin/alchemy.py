"""Choosing the atoms that two lambdas switch off."""

from typing import Any

import openmm as mm

from .conversion.mark import Mark, mark_of, set_mark
from .conversion.refusals import (
    check_count,
    check_lambdas_apply,
    check_supported,
    multipole_force_of,
)
from .openmm_internals import NOT_ALCHEMICAL, unwrapped
from .units import atoms_among, number


def _checked_lambda(name: str, value: Any) -> float:
    if (checked := number(name, value)) > 1.0:
        raise ValueError(f"{name} is {checked:g}, but a lambda must be between 0 and 1.")
    return checked


def setAlchemicalAtoms(
    system: Any, atoms: Any, *, electrostatics: float = 1.0, vdw: float = 1.0
) -> None:
    """Give every new Context of `system` two parameters that switch these atoms off.

    `lambda_electrostatics` scales their charges, dipoles, quadrupoles and polarizabilities, also
    within the molecule. `AmoebaVdwLambda` is the softcore lambda of the `AmoebaVdwForce`, which
    decouples the atoms from the rest unless you have chosen to annihilate them. Bring the first to
    0 before you lower the second. A second call replaces the atoms of the first.

    Parameters
    ----------
    atoms
        Indices, or atoms of the Topology.
    electrostatics, vdw
        The two lambdas in a new Context.
    """
    check_supported(system)
    multipole_force_of(system)
    check_lambdas_apply(system)
    chosen = set(atoms_among("atoms", atoms, system.getNumParticles()))
    lambdas = _checked_lambda("electrostatics", electrostatics), _checked_lambda("vdw", vdw)
    mark = mark_of(system) or Mark()
    forces = [force for force in system.getForces() if isinstance(force, mm.AmoebaVdwForce)]
    for force in forces:
        check_count(force, force.getNumParticles(), system)
    read, write = (
        unwrapped(mm.AmoebaVdwForce, f"{verb}ParticleParameters") for verb in ("get", "set")
    )
    for force in forces:
        if force.getAlchemicalMethod() == NOT_ALCHEMICAL:
            force.setAlchemicalMethod(force.Decouple)
        for atom in range(force.getNumParticles()):
            parent, sigma, epsilon, reduction, flagged, *rest = read(force, atom)
            if flagged != (atom in chosen):
                write(force, atom, parent, sigma, epsilon, reduction, not flagged, *rest)
    set_mark(system, mark._replace(alchemical_atoms=tuple(sorted(chosen)), lambdas=lambdas))
