"""A user's own latent model, as a part of one Context."""

from typing import Any

import numpy as np

from ...latent.anderson import anderson
from ...latent.linear import square
from ...latent.model import Array, Evaluation, LatentModel
from .parts import Latent

_TOLERANCE, _ITERATIONS = 1e-10, 2000


class _ModelSurface:
    """A `LatentModel` at fixed positions, with unit mobility."""

    def __init__(self, model: LatentModel, x: Array, coordinates: Any) -> None:
        self._model, self._coordinates, self._first_guess = model, coordinates, x
        self.mobility = np.ones_like(x)

    def move(self, positions: Array, *_: Any) -> None:
        self._positions = positions
        self._r = positions if self._coordinates is None else positions.ravel()[self._coordinates]

    def evaluate(self, x: Array) -> Evaluation:
        energy, forces, residual = self._model.evaluate(self._r, x)
        if np.shape(forces) != self._r.shape or np.shape(residual) != x.shape:
            raise ValueError(
                f"The latent model returned forces of shape {np.shape(forces)} and a residual of "
                f"shape {np.shape(residual)}; they must be {self._r.shape} and {x.shape}."
            )
        self._centre = x.copy(), np.array(residual, float)
        on_atoms = np.zeros_like(self._positions)
        chosen = slice(None) if self._coordinates is None else self._coordinates
        on_atoms.ravel()[chosen] = np.ravel(forces)
        return Evaluation(float(energy), on_atoms, self._centre[1].copy())

    def residual(self, x: Array) -> Array:
        return self.evaluate(x).residual

    def product(self, x: Array) -> Array:
        """By a finite difference about the x last evaluated, which is exact for a quadratic Q."""
        centre, residual = self._centre
        step = 1e-6 * (1.0 + np.sqrt(square(centre))) / (np.sqrt(square(x)) or 1.0)
        return (residual - self._model.evaluate(self._r, centre + step * x)[2]) / step

    def solve(self, guess: Array) -> Array:
        def residual(flat: Array) -> Array:
            return self.residual(flat.reshape(guess.shape)).ravel()

        start = guess if guess.any() else self._first_guess
        return anderson(residual, start.ravel(), _TOLERANCE, _ITERATIONS).reshape(guess.shape)


class Model(Latent):
    """Nothing is cached: the model is the user's object, and may change between two calls."""

    molecular = periodic = repeats = False

    def __init__(self, model: LatentModel, x: Array, y: Array | None, coordinates: Any) -> None:
        super().__init__(x.shape)
        self.surface = _ModelSurface(model, x, coordinates)
        self.first_state = None if y is None else (x, y)
