"""Systems that the kernels cannot run, or that no OpenMM runs rightly, and why."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import openmm as mm

from ..openmm_internals import unwrapped

SOLVENT = mm.AmoebaGeneralizedKirkwoodForce, mm.AmoebaWcaDispersionForce
_ONLY_ON_TOP = "AmoebaMultipoleForce", "AmoebaGeneralizedKirkwoodForce"
_REFUSED = {
    "HippoNonbondedForce": "HIPPO is not supported. Use an AMOEBA force field, or stock OpenMM.",
    "DrudeForce": "Drude oscillators are not supported. Use OpenMM's Drude integrators.",
}


def _inner_forces(force: Any) -> Iterator[Any]:
    inner = []
    if isinstance(force, mm.CustomCVForce):
        inner = [force.getCollectiveVariable(n) for n in range(force.getNumCollectiveVariables())]
    elif isinstance(force, mm.ATMForce):
        inner = [force.getForce(n) for n in range(force.getNumForces())]
    for child in inner:
        yield child
        yield from _inner_forces(child)


def _class_name(force: Any) -> str:
    """Forces that come out of another force, and plugins' forces, arrive as plain `Force`."""
    if type(force) is not mm.Force:
        return type(force).__name__
    plugins = (*_REFUSED, *_ONLY_ON_TOP)
    return next((name for name in plugins if force.getName() == name), "Force")


def check_supported(system: Any) -> None:
    if not isinstance(system, mm.System):
        raise TypeError(f"Expected an OpenMM System as the first argument, but got {system!r}.")
    for force in system.getForces():
        if (name := _class_name(force)) in _REFUSED:
            raise ValueError(f"The System has a {name}. {_REFUSED[name]}")
        for inner in map(_class_name, _inner_forces(force)):
            if inner in _ONLY_ON_TOP:
                raise ValueError(
                    f"An {inner} inside a {name} is not supported. Add it to the System itself, "
                    f"or use stock OpenMM."
                )


def solvent_forces(system: Any) -> list[Any]:
    return [force for force in system.getForces() if isinstance(force, SOLVENT)]


def kirkwood_force_of(system: Any) -> Any:
    """None if there is none. Both forces of implicit solvent are checked against the System."""
    multipoles = [f for f in system.getForces() if isinstance(f, mm.AmoebaMultipoleForce)]
    for force in solvent_forces(system):
        check_count(force, force.getNumParticles(), system)
        if any(each.getNonbondedMethod() == each.PME for each in multipoles):
            raise ValueError(
                f"The System has both an {type(force).__name__} and PME, but implicit solvent "
                f"cannot fill a periodic box. Create it with nonbondedMethod=NoCutoff, or without "
                f"the force field's _gk.xml file."
            )
    found = [force for force in system.getForces() if isinstance(force, SOLVENT[0])]
    if len(found) > 1:
        raise ValueError(
            f"The System has {len(found)} AmoebaGeneralizedKirkwoodForces, and stock OpenMM would "
            f"ignore all but the first. Keep one of them."
        )
    if found and not multipoles:
        raise ValueError(
            "An AmoebaGeneralizedKirkwoodForce needs the System's AmoebaMultipoleForce, which is "
            "missing. Keep both, or remove both."
        )
    return found[0] if found else None


def check_lambdas_apply(system: Any) -> None:
    if forces := solvent_forces(system):
        raise ValueError(
            f"Alchemical atoms are not supported with an {type(forces[0]).__name__}: whatever the "
            f"lambdas, they would still displace the implicit solvent. Use explicit solvent."
        )


def check_field_applies(system: Any) -> None:
    if any(isinstance(force, SOLVENT[0]) for force in system.getForces()):
        raise ValueError(
            "An applied electric field is not supported with an AmoebaGeneralizedKirkwoodForce: "
            "that model cannot say how the solvent screens it. Use explicit solvent."
        )


def check_count(force: Any, count: int, system: Any) -> None:
    if count != system.getNumParticles() or not count:
        raise ValueError(
            f"The {type(force).__name__} has {count} particles and the System "
            f"{system.getNumParticles()}. Give the force an entry for every particle."
        )


def multipole_force_of(system: Any) -> Any:
    found = [force for force in system.getForces() if isinstance(force, mm.AmoebaMultipoleForce)]
    if len(found) != 1:
        raise ValueError(
            f"The System must have one AmoebaMultipoleForce, but has {len(found)}. Create it from "
            f"an AMOEBA force field, such as amoeba2018.xml."
        )
    return found[0]


def warn_of_partial_maps(system: Any) -> None:
    """OpenMM finds the cell of a torsion-torsion as if its map spanned the circle, and so do we."""
    kind = mm.AmoebaTorsionTorsionForce
    term, grid = (unwrapped(kind, f"getTorsionTorsion{name}") for name in ("Parameters", "Grid"))
    for force in (force for force in system.getForces() if isinstance(force, kind)):
        terms = (term(force, n) for n in range(force.getNumTorsionTorsions()))
        for number, atom in {values[6]: values[2] for values in terms}.items():
            if 0 <= number < force.getNumTorsionTorsionGrids():
                span = np.ptp([point[0] for row in grid(force, number) for point in row])
                if span < 359.0:
                    warnings.warn(
                        f"The torsion-torsion map at atom {atom} spans only {span:.0f} degrees. "
                        f"OpenMM misreads such a map, so this energy is wrong, here as in stock "
                        f"OpenMM. Use amoeba2018.xml, or Tinker's files through loadTinker.",
                        stacklevel=5,
                    )
                    return
