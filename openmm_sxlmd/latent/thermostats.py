"""The thermostats of the latent variable other than Langevin's."""

import math

import numpy as np

from .model import Array

# Niklasson et al., J. Chem. Phys. 130, 214109 (2009), for K = 5; the newest x comes first.
NIKLASSON = np.array([-6.0, 14.0, -8.0, -3.0, 4.0, -1.0])
CHAIN_LENGTH = 4


def niklasson_decay(stiffness: float) -> float:
    """The decay of a mode's amplitude in one step, per unit of dissipation a, to first order.

    The mode obeys x(n+1) - 2 x(n) + x(n-1) = -stiffness x(n) + a sum_k c_k x(n-k).
    """
    angle = math.acos(1.0 - stiffness / 2.0)
    lags = np.arange(len(NIKLASSON))
    return abs(float(NIKLASSON @ np.sin(lags * angle))) / (2.0 * math.sin(angle))


def nose_hoover(chain: Array, heat: float, freedoms: int, step: float) -> float:
    """Advance a Nose-Hoover chain in place, and return the factor for the velocities.

    `heat` is the temperature over its target. `step` and the chain's friction rates are in units
    of the thermostat's time, and the first link has `freedoms` times the mass of the others.
    """
    rates = [*chain.tolist(), 0.0]

    def half_step(link: int) -> None:
        weight = freedoms if link == 1 else 1
        pull = heat - 1.0 if link == 0 else weight * rates[link - 1] ** 2 - 1.0
        drag = math.exp(-0.25 * step * rates[link + 1])
        rates[link] = (rates[link] * drag + 0.5 * step * pull) * drag

    for link in reversed(range(len(chain))):
        half_step(link)
    factor = math.exp(-step * rates[0])
    heat *= factor * factor
    for link in range(len(chain)):
        half_step(link)
    chain[:] = rates[:-1]
    return factor
