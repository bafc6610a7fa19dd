"""The constants of the neck correction, as the installed OpenMM has them.

The neck between two atoms adds a (r - b)^4 (c - r)^4 to the descreening integral of the first. c is
where a water molecule just fits between them. a and b depend on their radii through a fitted table
inside OpenMM, which has no getter. So each pair of radii is measured on two uncharged atoms, whose
cavity term is the square of 1 / B^3: its energy gives the neck, and its force the neck's slope.
"""

import functools
import threading
from typing import Any

import numpy as np
import openmm as mm

from ...latent.model import Array
from ..openmm_internals import unwrapped, vectors_of

_WATER_DIAMETER = 0.28  # nm
_TINY = 1e-9  # the second atom's scale factor, so that nothing but the neck descreens
_Kirkwood = mm.AmoebaGeneralizedKirkwoodForce
_energy_of = unwrapped(mm.State, "getPotentialEnergy")
_measuring = threading.Lock()


@functools.cache
def _two_atoms() -> tuple[Any, Any]:
    system, multipoles, solvent = mm.System(), mm.AmoebaMultipoleForce(), _Kirkwood()
    for _ in range(2):
        system.addParticle(1.0)
        multipoles.addMultipole(0, [0] * 3, [0] * 9, multipoles.NoAxisType, -1, -1, -1, 0, 0, 0)
        solvent.addParticle(0.0, 1.0, 0.0)
    multipoles.setPolarizationType(multipoles.Direct)
    solvent.setDielectricOffset(0.0)
    solvent.setProbeRadius(0.0)
    solvent.setSurfaceAreaFactor(-6.0)
    system.addForce(multipoles)
    system.addForce(solvent)
    platform = mm.Platform.getPlatformByName("Reference")
    return mm.Context(system, mm.VerletIntegrator(1.0), platform), solvent


def _measure(start: float, radius: float, factor: float, r: float) -> tuple[float, float]:
    """The neck and its slope, in units of 1 / start^3."""
    context, solvent = _two_atoms()
    solvent.setParticleParameters(0, 0.0, start, 0.0, start, factor)
    solvent.setParticleParameters(1, 0.0, start, _TINY, radius, factor)
    solvent.updateParametersInContext(context)
    context.setPositions(np.array([[0.0, 0.0, 0.0], [r, 0.0, 0.0]]))
    state = context.getState(energy=True, forces=True)
    # The energy is start^2 ((1 - neck)^2 + 1).
    left = np.sqrt(max(_energy_of(state) / start**2 - 1.0, 1e-30))
    return 1.0 - left, vectors_of(state, mm.State.Forces)[1, 0] / (2.0 * start**2 * left)


@functools.lru_cache(maxsize=2**16)
def _constants(start: float, radius: float) -> tuple[float, float, float]:
    c, factor = start + radius + _WATER_DIAMETER, 1e-6
    r = c - 0.123 * _WATER_DIAMETER
    with _measuring:
        # A neck of about a tenth is far from rounding, and from the largest Born radius.
        for _ in range(8):
            neck, slope = _measure(start, radius, factor, r)
            if 0.01 < neck < 0.5:
                b = r - 4.0 / (slope / neck + 4.0 / (c - r))
                return neck / (factor * start**3 * ((r - b) * (c - r)) ** 4), b, c
            factor *= 0.1 / max(neck, 1e-6)
    return 0.0, 0.0, c


def neck_tables(starts: Array, radii: Array, factors: Array) -> tuple[np.ndarray, Array]:
    """The last two fields of `KirkwoodParameters`. An atom of no radius descreens nothing."""
    if not (factors > 0.0).any():
        return np.zeros(len(starts), np.int64), np.zeros((0, 3, len(starts)))
    kinds, kind_of = np.unique(np.column_stack([starts, factors]), axis=0, return_inverse=True)
    sizes, size_of = np.unique(radii, return_inverse=True)
    tables = np.empty((len(kinds), 3, len(starts)))
    for table, (start, factor) in zip(tables, kinds.tolist(), strict=True):
        rows = [_constants(start, size) if size else (0.0, 0.0, 0.0) for size in sizes.tolist()]
        table[:] = np.array(rows)[size_of].T
        table[0] *= np.maximum(0.5 * (factor + factors), 0.0)
    return kind_of.ravel().astype(np.int64), tables
