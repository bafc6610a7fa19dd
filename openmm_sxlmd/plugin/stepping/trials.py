"""The converged energy alone, which is all that a barostat asks of a trial box.

Q is quadratic in the dipoles. So one pass at a good guess gives Q and its residual, and the
residuals of conjugate gradients then give Q along their way at no further cost. What is left of
Q's error is of second order in that of the dipoles, so a few moves are enough.
"""

import math
from contextlib import suppress
from itertools import islice
from typing import Any

from ...latent.linear import improvements, overlap, square
from ...latent.model import Array, ConvergenceError
from ..units import DEBYE

# The last move is taken on trust once it is this small, and then leaves a fraction of each.
_ENERGY_LEFT = 0.02  # kJ/mol
_DIPOLE_LEFT = 5e-4 * DEBYE  # RMS
_MOST_MOVES = 15


def least_energy(surface: Any, guess: Array) -> tuple[float, Array] | None:
    """Q at the self-consistent dipoles, and those; None if they do not come readily."""
    start = guess * (surface.mobility != 0)
    energy, _, first = surface.evaluate(start)
    with suppress(ConvergenceError):
        for x, residual in islice(improvements(surface, start, first, fine=True), _MOST_MOVES):
            # Judged as the SCF is, so that a preconditioner that is blind to a mode cannot hide it.
            if math.sqrt(square(surface.mobility * residual) / x.shape[1]) < _DIPOLE_LEFT:
                move = surface.precondition(residual, fine=True)
                gains = [0.5 * overlap(*of_set) for of_set in zip(move, residual, strict=True)]
                if sum(map(abs, gains)) < _ENERGY_LEFT:
                    gained = 0.5 * overlap(first + residual, x - start)
                    return energy - gained - sum(gains), x + move
    return None
