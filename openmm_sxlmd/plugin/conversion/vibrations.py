"""How fast a System's bonds vibrate, which bounds the step and guides the motion of the dipoles."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import openmm as mm

from ...latent.model import Array
from ...latent.scheme import Vibrations
from ..openmm_internals import unwrapped
from ..private_system import constraints_in
from ..units import masses_of

_AMOEBA_BOND = re.compile(r"k\*\(d\^2[^;]*;d=r-r0;?")
_LIGHT = 5.0  # daltons: hydrogen, even when repartitioned
_STIFFEST_HYDROGEN = 4.7e5  # kJ/mol/nm^2, the curvature of an O-H bond


def _springs(force: Any) -> Iterator[tuple[int, int, float]]:
    """Two atoms and the curvature of their bond, for each bond whose form is known."""
    if isinstance(force, mm.HarmonicBondForce):
        read = unwrapped(mm.HarmonicBondForce, "getBondParameters")
        for n in range(force.getNumBonds()):
            first, second, _, k = read(force, n)
            yield first, second, k
    elif isinstance(force, mm.CustomBondForce):
        names = [force.getPerBondParameterName(n) for n in range(force.getNumPerBondParameters())]
        if "k" in names and _AMOEBA_BOND.fullmatch(force.getEnergyFunction().replace(" ", "")):
            for n in range(force.getNumBonds()):
                first, second, values = force.getBondParameters(n)
                yield first, second, 2.0 * values[names.index("k")]


def _bonds(system: Any, inverse: Array) -> tuple[np.ndarray, Array]:
    """The pairs of atoms, and each one's curvature over its reduced mass."""
    springs = np.array([s for force in system.getForces() for s in _springs(force)]).reshape(-1, 3)
    springs = springs[springs[:, 2] > 0]
    pairs = springs[:, :2].astype(int)
    return pairs, springs[:, 2] * inverse[pairs].sum(axis=1)


def _inverse(masses: Array) -> Array:
    return np.divide(1.0, masses, out=np.zeros_like(masses), where=masses > 0)


def vibrations_of(system: Any) -> Vibrations:
    """A hydrogen that is constrained, or held by a force of unknown form, counts as if it were on
    an O-H bond: its mass still sets the pace of its bends and librations."""
    inverse = _inverse(masses_of(system))
    pairs, squares = _bonds(system, inverse)
    unknown, free = inverse > 1.0 / _LIGHT, has_free_hydrogens(system)
    unknown[pairs[squares > 0.1 * _STIFFEST_HYDROGEN * inverse[pairs].max(axis=1)]] = False
    held = system.getNumConstraints() and not free
    heavy = float(np.sqrt(squares.max(initial=1.0))) if held else None
    squares = np.concatenate([squares, _STIFFEST_HYDROGEN * (inverse[unknown] + 1.0 / 12.0)])
    stretches = tuple(np.unique(np.rint(np.sqrt(squares[squares > 0])))[::-1].tolist())
    return Vibrations(stretches, heavy, free)


def has_free_hydrogens(system: Any) -> bool:
    free = _inverse(masses_of(system)) > 1.0 / _LIGHT
    free[[atom for constraint in constraints_in(system) for atom in constraint[:2]]] = False
    return bool(free.any())
