"""The constants of the two motions with a preconditioner, from the System and the step.

The filtered motion is reversible but for its filter, so it exchanges energy with the atoms in
just two ways, and the constants are chosen to close both.

- x absorbs whatever the atoms do at its own frequency. G gathers its modes near one frequency, and
  k puts that in a gap between the overtones of the System's fastest bond.
- The filter damps x, and drags on the atoms as far as it damps at their frequencies. So it
  all but vanishes up to the frequency of the fastest bond.

Frequencies are given as angles: the phase, in radians, that a vibration gains in one step.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev

from .linear import Spectrum
from .model import Array
from .scheme import O_H_STRETCH, Conditions, needs_correction
from .thermostats import NIKLASSON

# The gap lies this far from one harmonic of a stretch to the next: past its sum with the bends,
# which have under half its frequency, and short of the next harmonic's broad foot. Tuned.
_GAP = 0.75
_SOFTENING = 0.94  # of a stretch, by anharmonicity and hydrogen bonds
_LOWEST_ANGLE, _HIGHEST_ANGLE = 1.5, 2.35  # toward pi, x absorbs ever more and turns unstable
_SOFTEST_ANGLE = 0.95  # no mode lies lower without corrections; within the filter it could grow
_SHARE_OF_MARGIN = 0.6  # of that to instability, which the filter may use up
_STABLE = 3.4  # k^2 times the largest eigenvalue, of the 4 at which x runs away undamped
_ORDINARY = Spectrum(0.6, 1.75)  # of the rough G times A; a protein in water has 0.72 to 1.66
_LIQUID = 1.5  # the largest eigenvalue that a gas must allow for, since it may condense
_KICKS_PER_CORRECTION = 0.02  # collisions in a step

# Decay of x in one step, all tuned. Where corrections are needed the overtones are near, and a
# broad resonance would reach them, so the firm decay is kept for a start and for an x that strays.
_LIGHT_DECAY, _FIRM_DECAY, _DECAY_PER_COLLISION = 0.008, 0.06, 10.0
# The same by friction, tuned at a stretch of 1.4 radians a step; at half that, a fifth serves. The
# drag comes mostly from the far field of a bulk liquid, which G lacks, so a solute affords more.
_DECAY_IN_A_BOX, _DECAY_WITHOUT_A_BOX, _TUNED_STRETCH, _DECAY_POWER = 5e-4, 1.5e-3, 1.4, 2.3
_FRICTION_PER_COLLISION = 0.75


class Damped(NamedTuple):
    k: float
    corrections: int
    weights: Array  # c, for the newest x first
    dissipation: float  # the decay of x in a step: for a start, and for an x that strays
    steady_dissipation: float


def quiet_filter(top: float, angle: float) -> Array:
    """Weights c under which a mode at `angle` decays by a in a step, and one below `top` least.

    The decay is a sum_j c_j sin(j angle) / (2 sin angle), a polynomial in cos(angle). Chebyshev's
    is the smallest on an interval. The weights add up to nothing, so a constant x feels no pull.
    """
    lags = np.arange(1, len(NIKLASSON))
    decay = Chebyshev.basis(len(lags) - 1, domain=[math.cos(top), 1.0])
    samples = lags * math.pi / len(NIKLASSON)
    wanted = 2.0 * np.sin(samples) * decay(np.cos(samples)) / decay(math.cos(angle))
    weights = np.linalg.solve(np.sin(np.outer(samples, lags)), wanted)
    return np.array([-weights.sum(), *weights])


def quiet_angle(stretch: float) -> float:
    """The highest gap between the harmonics of a stretch that x can reach."""
    gaps = (np.arange(1, 4) + _GAP) * _SOFTENING * stretch
    if gaps[-1] < _LOWEST_ANGLE:  # harmonics past the fourth carry nothing
        return _HIGHEST_ANGLE
    return float(max(gaps[gaps <= _HIGHEST_ANGLE], default=_HIGHEST_ANGLE))


def is_ordinary(spectrum: Spectrum) -> bool:
    """Whether a spectrum of G A shows a System of the kind that the preconditioner is made for."""
    return _ORDINARY.low < spectrum.low and spectrum.high < _ORDINARY.high


def _corrections(conditions: Conditions) -> int:
    kicks = conditions.collision_rate * conditions.step
    return 1 + (kicks > _KICKS_PER_CORRECTION) if needs_correction(conditions) else 0


def _stretch(conditions: Conditions) -> float:
    return conditions.step * max(conditions.stretches, default=O_H_STRETCH)


def default_scheme(conditions: Conditions, spectrum: Spectrum) -> Damped:
    """`spectrum` is that of G A, with the rough G."""
    corrections, stretch = _corrections(conditions), _stretch(conditions)
    # Without corrections the modes are spread, and go as high as the stiffest allows.
    angle = quiet_angle(stretch) if corrections else _HIGHEST_ANGLE
    top = min(max(1.05 * stretch, 0.2), _LOWEST_ANGLE if corrections else _SOFTEST_ANGLE)
    weights = quiet_filter(top, angle)
    if corrections:
        # The filter also pulls, and k makes up for that. A steep one pushes hard at an angle of
        # pi, where the two together must leave x stable.
        pull, at_pi = (float(weights @ np.cos(a * np.arange(len(weights)))) for a in (angle, np.pi))
        bare = 2.0 - 2.0 * math.cos(angle)
        firm = min(_FIRM_DECAY, _SHARE_OF_MARGIN * (4.0 - bare) / (pull - at_pi))
        decay = _LIGHT_DECAY + _DECAY_PER_COLLISION * conditions.collision_rate * conditions.step
        decay = min(decay, firm)
        k_squared = bare + decay * pull
    else:
        firm = decay = _FIRM_DECAY
        k_squared = _STABLE / max(spectrum.high, _LIQUID)
    return Damped(math.sqrt(k_squared), corrections, weights, firm, decay)


def langevin_scheme(conditions: Conditions) -> Damped:
    """Friction drags on the atoms at all frequencies, so it is the least that keeps x accurate."""
    stretch = _stretch(conditions)
    decay = _DECAY_IN_A_BOX if conditions.periodic else _DECAY_WITHOUT_A_BOX
    decay *= min(stretch / _TUNED_STRETCH, 1.0) ** _DECAY_POWER
    decay += _FRICTION_PER_COLLISION * conditions.collision_rate * conditions.step
    k, firm = 2.0 * math.sin(0.5 * quiet_angle(stretch)), 0.5 * _FIRM_DECAY
    return Damped(k, _corrections(conditions), np.zeros(0), firm, min(decay, firm))
