"""The BAOAB step of the latent variable x and its scaled velocity y = sqrt(eps) dx/dt.

With k = dt / sqrt(eps), one step is

    kick(y, drive, k); drift(x, y, k, thermostat); drive = ...(new r, new x); kick(y, drive, k)

where the drive is the residual -dQ/dx times the mobility (the inverse mass) of x. Arrays change in
place, and every parameter broadcasts against them, so a batch of runs advances as one.
"""

from collections.abc import Callable

import numpy as np

from .model import Array

Thermostat = Callable[[Array], None]


def kick(y: Array, drive: Array, k: float | Array) -> None:
    """B: half a step of acceleration."""
    y += (0.5 * k) * drive


def drift(x: Array, y: Array, k: float | Array, thermostat: Thermostat | None) -> None:
    """AOA: a whole step of motion, with the thermostat acting at its middle."""
    half = 0.5 * k
    x += half * y
    if thermostat is not None:
        thermostat(y)
    x += half * y


class Langevin:
    """O: y = c y + sqrt((1 - c^2) variance) N(0, 1), with c = exp(-friction k).

    `variance` is that of y in equilibrium: the temperature times the mobility. `noise` returns
    fresh standard normal numbers that broadcast against y.
    """

    def __init__(
        self,
        k: float | Array,
        friction: float | Array,
        variance: float | Array,
        noise: Callable[[], Array],
    ) -> None:
        self._memory = np.exp(-friction * k)
        self._amplitude = np.sqrt(-np.expm1(-2.0 * friction * k) * variance)
        self._noise = noise if np.any(self._amplitude) else None

    def __call__(self, y: Array) -> None:
        y *= self._memory
        if self._noise is not None:
            y += self._amplitude * self._noise()
