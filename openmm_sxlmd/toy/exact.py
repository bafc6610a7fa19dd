"""Dynamics that solve for x at every step."""

import numpy as np
from numpy.typing import ArrayLike

from ..latent.model import Array
from . import inputs
from .dynamics import Dynamics
from .model import Model, QuadraticModel
from .solver import MAX_ITERATIONS, TOLERANCE, Solver
from .stability import check_step, highest_squared_frequency


class SolvedDynamics(Dynamics):
    """Velocity Verlet with dQ/dx = 0, each solution starting from the last."""

    def _start(self, solver: Solver) -> None:
        self._solver = solver
        self._move_latent()
        self._check_curvature(0.0, self._r, self._x)
        frequency = highest_squared_frequency(self._model, self._r, self._x, eps=None)
        check_step(self._dt, frequency, self.time, "use a smaller dt")
        self._update_force()

    def _move_latent(self) -> None:
        self._solver(self._r, self._x)


class ExactDynamics(SolvedDynamics):
    """r'' = -dU/dr - dQ/dr, at the x where dQ/dx = 0.

    `solver` is "direct" (the default for a `QuadraticModel`), "cg", or "anderson" (mixing 0.1,
    depth 5; the only one for other models). Iterations stop at |dQ/dx| <= `tolerance`.
    """

    def __init__(
        self,
        model: Model,
        r0: ArrayLike,
        p0: ArrayLike,
        *,
        dt: float,
        solver: str | None = None,
        tolerance: float = TOLERANCE,
        max_iterations: int = MAX_ITERATIONS,
    ) -> None:
        super().__init__(model, r0, p0, dt)
        self._start(Solver(model, self.counts, solver, tolerance, max_iterations))


class AveragedDynamics(SolvedDynamics):
    """The limit of Stochastic XLMD as eps goes to 0: the exact force minus T g(r).

    g_i = Tr(dA/dr_i A^-1) / 2 is the gradient of ln(det A) / 2, so what this dynamics conserves is
    `energy` + T ln(det A) / 2. An array for `temperature` makes a batch.
    """

    _model: QuadraticModel

    def __init__(
        self,
        model: QuadraticModel,
        r0: ArrayLike,
        p0: ArrayLike,
        *,
        dt: float,
        temperature: ArrayLike,
    ) -> None:
        temperatures = inputs.non_negative("temperature", temperature)
        super().__init__(model, r0, p0, dt, temperature=temperatures.shape)
        if not isinstance(model, QuadraticModel):
            raise ValueError(
                f"the averaged dynamics needs a QuadraticModel, and {type(model).__name__} is not "
                f"one; StochasticXLMD with a small eps approaches it for any model"
            )
        self._temperature: Array = temperatures[..., None]
        self._start(Solver(model, self.counts))

    def _update_force(self) -> None:
        super()._update_force()
        inverse = np.linalg.inv(self._model.matrix(self._r))
        self.counts.direct_solves += self._r[..., 0].size
        traces = np.einsum("...ikl,...lk->...i", self._model.matrix_gradient(self._r), inverse)
        self._force -= 0.5 * self._temperature * traces
