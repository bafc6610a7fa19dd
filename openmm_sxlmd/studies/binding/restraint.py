"""A well with a flat bottom, which keeps the ligand's centre near the host's.

The ligand counts as bound while it is within the flat bottom. There the restraint changes nothing,
so switching it on only admits the tail beyond the wall. The coupled window measures that share.
"""

import math

import numpy as np
import openmm

from ...latent.model import Array
from ..alchemy.correlation import error_of_sum
from ..alchemy.legs import Phase

STIFFNESS = 4184.0  # kJ/mol/nm^2, in k (r - radius)^2 / 2
STANDARD_VOLUME = 1.66054  # nm^3 a molecule, at 1 mol/L
WALL_DEPTH = 0.1  # nm, which costs 8 kT at 300 K
MARGIN = 0.1  # nm between the farthest distance of the equilibration and the wall
_NO_WALL = 1e3  # nm


def restrained(phase: Phase, radius: float | None) -> Phase:
    """Without a radius the force is idle, but still makes the barostat move both groups as one.

    The radius names the phase, so windows of two radii can never be taken for each other.
    """
    assert phase.centers is not None
    force = openmm.CustomCentroidBondForce(
        2, f"{STIFFNESS / 2} * max(0, distance(g1, g2) - {radius or _NO_WALL})^2"
    )
    force.addBond([force.addGroup(atoms, [1.0] * len(atoms)) for atoms in phase.centers])
    force.setUsesPeriodicBoundaryConditions(True)
    system = openmm.XmlSerializer.clone(phase.system)
    system.addForce(force)
    return phase._replace(name=f"{phase.name}-r{radius or _NO_WALL:.3f}", system=system)


def largest_radius(box: Array) -> float:
    """The well must not meet its own images, or its volume would not be that of `release`."""
    return float(box.diagonal().min()) / 2 - WALL_DEPTH


def release(radius: float, kT: float) -> float:
    """The free energy of taking the decoupled ligand from 1 mol/L into the well, in kJ/mol."""
    width, half = math.sqrt(kT / STIFFNESS), math.sqrt(math.pi / 2)
    wall = half * width * radius**2 + 2 * width**2 * radius + half * width**3
    return -kT * math.log(4 * math.pi * (radius**3 / 3 + wall) / STANDARD_VOLUME)


def switching_off(distances: Array, radius: float, kT: float) -> tuple[float, float]:
    """From the coupled ligand in the well to the bound one, in kJ/mol, and the error of that."""
    inside = (distances <= radius).astype(float)
    if not inside.any():
        return kT * math.log(2 * len(inside)), math.inf
    return -kT * math.log(inside.mean()) + 0.0, kT * error_of_sum([inside / np.sum(inside)])
