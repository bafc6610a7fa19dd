"""All that the motion of x needs to continue."""

from dataclasses import dataclass

import numpy as np

from .model import Array
from .thermostats import CHAIN_LENGTH, NIKLASSON

START_STEPS = 4  # after a jump of the atoms, these are solved exactly
HISTORY = len(NIKLASSON)


@dataclass
class LatentState:
    """The arrays are rings, in which step n writes the entry n modulo their length.

    A step overwrites nothing that it reads. So it works on a shallow copy of the state, and is
    undone by going back to the original.
    """

    history: Array  # x
    speeds: Array  # y, half a step after x
    dipoles: Array  # behind the forces: with corrections, the refined x
    echoes: Array  # the memory of `work.Gauge`
    seed: int = 0  # with `step`, it keys the noise
    chain: tuple[float, ...] = (0.0,) * CHAIN_LENGTH  # the Nose-Hoover friction rates
    step: int = 0
    age: int = 0  # steps since the last jump
    low: float = 0.0  # the spectrum of M A or of G A, whichever drives x
    high: float = 0.0
    natural_temperature: float = 0.0
    surplus: float = 0.0  # kJ/mol that the dipoles' error has given each coordinate of the atoms

    @classmethod
    def at_rest(cls, shape: tuple[int, ...]) -> "LatentState":
        history, speeds, dipoles = (np.zeros((length, *shape)) for length in (HISTORY, 2, 2))
        return cls(history, speeds, dipoles, np.zeros((2, 2, *shape)))

    def past(self, steps: int) -> Array:
        """x, that many steps before the one to come."""
        return self.history[(self.step - steps) % HISTORY]

    @property
    def y(self) -> Array:
        return self.speeds[(self.step - 1) % 2]

    @property
    def used(self) -> Array:
        return self.dipoles[(self.step - 1) % 2]

    @property
    def next_y(self) -> Array:
        return self.speeds[self.step % 2]


def temperature_of(y: Array, mobility: Array) -> float:
    """As an energy. Half way between steps, BAOAB gives y exactly the variance T M."""
    moving = mobility > 0
    return float(np.mean(y[moving] ** 2 / mobility[moving])) if moving.any() else 0.0
