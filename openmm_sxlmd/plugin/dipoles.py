"""Converged dipoles at a Context's positions, as `AmoebaMultipoleForce` defines them."""

from typing import Any

import openmm as mm
from openmm import unit

from .contexts import as_openmm_errors, evaluating
from .forces.electrostatics import Electrostatics
from .forces.engine import engine_of
from .forces.observables import Solved
from .units import DIPOLE_UNIT


def solved(context: Any, in_solvent: bool = False) -> Solved:
    """By default the dipoles ignore implicit solvent, as those of stock's getters do."""
    if not isinstance(context, mm.Context):
        raise TypeError(f"Expected a Context, such as simulation.context, but got {context!r}.")
    engine = engine_of(context)
    if engine is None or not isinstance(part := engine.latent, Electrostatics):
        raise ValueError(
            "The Context's System has no converted AMOEBA force. Make our integrator, or call "
            "convertSystem, before you make the Context."
        )
    with evaluating(engine), as_openmm_errors():
        part = part if in_solvent or not part.variant.solvent else part.in_vacuum
        return Solved(part, engine.here())


def getInducedDipoles(context: Any) -> unit.Quantity:
    """The self-consistent induced dipoles, as an (N, 3) Quantity.

    As in stock OpenMM, they are those of the solute in vacuum if the solvent is implicit.
    """
    return unit.Quantity(solved(context).induced, DIPOLE_UNIT)


def getLabFramePermanentDipoles(context: Any) -> unit.Quantity:
    """The permanent dipoles turned into the lab frame, as an (N, 3) Quantity."""
    return unit.Quantity(solved(context).permanent, DIPOLE_UNIT)


def getTotalDipoles(context: Any) -> unit.Quantity:
    """The permanent plus the induced dipoles, as an (N, 3) Quantity."""
    return unit.Quantity(solved(context).dipoles, DIPOLE_UNIT)
