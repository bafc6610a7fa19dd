"""A first guess for the SCF, from the solutions at earlier positions."""

from typing import NamedTuple

import numpy as np

from .model import Array

_DEPTH = 8


class Solution(NamedTuple):
    positions: Array
    box: Array
    x: Array


class Predictor:
    """Combines earlier solutions as their positions would combine into the new ones.

    It assumes no even spacing in time, so reporters, barostats and minimizers do not mislead it.
    """

    def __init__(self) -> None:
        self.solutions: list[Solution] = []

    def remember(self, solution: Solution) -> None:
        self.solutions = [*self.solutions[1 - _DEPTH :], solution]

    def guess(self, positions: Array, otherwise: Array) -> Array:
        if len(self.solutions) < 2:
            return self.solutions[0].x if self.solutions else otherwise
        offsets = np.array([s.positions for s in self.solutions]).reshape(len(self.solutions), -1)
        offsets -= positions.ravel()
        # einsum keeps BLAS's threads off the cores.
        overlaps = np.einsum("ik,jk->ij", offsets, offsets)
        # The ridge keeps the weights, and with them the solver's own noise, from growing.
        ridge = 1e-9 * overlaps.diagonal() + 1e-30
        weights = np.linalg.solve(overlaps + np.diag(ridge), np.ones(len(ridge)))
        return np.einsum("i,i...->...", weights / weights.sum(), [s.x for s in self.solutions])
