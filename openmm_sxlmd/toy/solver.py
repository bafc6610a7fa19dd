"""The solution of dQ/dx = 0, with a count of the work."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..latent.anderson import anderson
from ..latent.cg import first_within, iterates
from ..latent.model import Array
from . import inputs
from .model import Model, QuadraticModel
from .stability import minimum_spectrum

TOLERANCE = 1e-10
MAX_ITERATIONS = 1000


@dataclass
class Counts:
    """Operator evaluations made to move a batch, summed over its runs.

    `dq_dx` counts evaluations of dQ/dx and CG's products, each one product Ax for a quadratic Q.
    `dq_dr` counts components dQ/dr_k, each one product (dA/dr_k)x. Reported energies and the
    stability checks are no part of a method, and are left out.
    """

    dq_dx: int = 0
    dq_dr: int = 0
    direct_solves: int = 0


class Solver:
    """Finds x by the named method; by default directly if Q is quadratic, else by Anderson."""

    def __init__(
        self,
        model: Model,
        counts: Counts,
        method: str | None = None,
        tolerance: float = TOLERANCE,
        max_iterations: int = MAX_ITERATIONS,
    ) -> None:
        methods = (
            ["direct", "cg", "anderson"] if isinstance(model, QuadraticModel) else ["anderson"]
        )
        if method is not None and method not in methods:
            raise ValueError(
                f"the solver for {type(model).__name__} must be one of {methods}, not {method!r} "
                f"('direct' and 'cg' need a QuadraticModel)"
            )
        self._model, self._counts, self._method = model, counts, method or methods[0]
        self._tolerance = inputs.positive_number("tolerance", tolerance)
        self._max_iterations = inputs.whole_number("max_iterations", max_iterations, 1)

    def __call__(self, r: Array, x: Array) -> None:
        """Replace the guess `x` by the solution."""
        model = self._model
        if self._method == "direct" and isinstance(model, QuadraticModel):
            matrix = model.matrix(r)
            try:
                np.linalg.cholesky(matrix)
            except np.linalg.LinAlgError:
                minimum_spectrum(matrix)  # Raises, naming the eigenvalue.
            x[...] = np.linalg.solve(matrix, model.vector(r)[..., None])[..., 0]
            self._counts.direct_solves += x[..., 0].size
            return
        # Each run takes its own number of iterations, so they are solved one by one.
        for run in np.ndindex(r.shape[:-1]):
            if self._method == "cg" and isinstance(model, QuadraticModel):
                x[run] = self._cg(model.matrix(r[run]), model.vector(r[run]), x[run])
            else:
                x[run] = self._anderson(r[run], x[run])

    def _cg(self, matrix: Array, vector: Array, guess: Array) -> Array:
        def apply(x: Array) -> Array:
            self._counts.dq_dx += 1
            return matrix @ x

        residual = vector - apply(guess)
        found = iterates(apply, guess, residual, lambda vector: vector)
        return first_within(found, 1.0, self._tolerance, self._max_iterations)

    def _anderson(self, r: Array, guess: Array) -> Array:
        def residual(x: Array) -> Array:
            self._counts.dq_dx += 1
            return self._model.residual(r, x)

        return anderson(residual, guess, self._tolerance, self._max_iterations)


def solve(model: Model, r: ArrayLike) -> Array:
    """The x that minimizes Q at the positions `r`, to a residual of 1e-10."""
    positions = inputs.coordinates(model, "r", r, "r_size")
    x = np.zeros((*positions.shape[:-1], inputs.model_size(model, "x_size")))
    inputs.check_model_shapes(model, positions, x)
    Solver(model, Counts())(positions, x)
    minimum_spectrum(model.hessian(positions, x))
    return x
