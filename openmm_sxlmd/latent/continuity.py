"""Telling the steps of a trajectory from jumps, such as a minimizer's or `setPositions`."""

import numpy as np

from .model import Array

_STRONG_FORCE = 5000.0  # kJ/mol/nm on a hydrogen


def bend(positions: Array, before: Array, earlier: Array, weights: Array) -> float:
    """The largest weighted second difference: F dt^2 / sqrt(m) on a trajectory, and steady."""
    change = positions - before
    change -= before
    change += earlier
    change *= weights
    return float(np.abs(change, out=change).max())


def is_jump(size: float, envelope: float, step: float) -> bool:
    return not size <= 3.0 * (envelope or _STRONG_FORCE * step * step) + 1e-10


def next_envelope(size: float, envelope: float, step: float) -> float:
    """The recent largest bend. Jumps that keep coming raise it a little, in case they are real."""
    usual = _STRONG_FORCE * step * step
    if is_jump(size, envelope, step):
        return min(max(1.25 * envelope, usual), 10.0 * usual)
    return max(size, 0.98 * (envelope or usual))
