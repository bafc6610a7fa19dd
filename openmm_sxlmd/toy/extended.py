"""Dynamics that move x with the atoms, by the BAOAB step of `latent`."""

import numpy as np
from numpy.typing import ArrayLike

from ..latent import baoab
from ..latent.model import Array
from . import inputs
from .dynamics import Dynamics
from .model import Model
from .noise import Noise
from .solver import Solver
from .stability import check_step, highest_squared_frequency, minimum_spectrum

REMEDY = "use a smaller dt or a larger eps"
STEP_ORDERS = ("together", "atoms-first")


class StochasticXLMD(Dynamics):
    """Velocity Verlet for the atoms, and Langevin dynamics for x and y = sqrt(eps) dx/dt.

        r'' = -dU/dr - dQ/dr
        y'  = (-dQ/dx - gamma y) / sqrt(eps) + sqrt(2 gamma T) eps^(-1/4) W'

    x starts at `x0`, by default the minimum of Q, and y at `y0`, by default 0. Arrays for `eps`,
    `gamma`, `temperature`, `seed` or the starting point broadcast into one batch, in which runs
    with equal seeds feel the same noise.

    With `step_order="together"`, each half kick of y sees r and x at one time. With "atoms-first"
    the atoms drift, and x then takes its whole BAOAB step at the new r. That is only of first
    order in dt, and evaluates dQ/dx twice a step.
    """

    _atoms_first = False  # for a pickle that has no such attribute

    def __init__(
        self,
        model: Model,
        r0: ArrayLike,
        p0: ArrayLike,
        *,
        dt: float,
        eps: ArrayLike,
        gamma: ArrayLike,
        temperature: ArrayLike,
        seed: ArrayLike = 0,
        x0: ArrayLike | None = None,
        y0: ArrayLike | None = None,
        step_order: str = "together",
    ) -> None:
        if step_order not in STEP_ORDERS:
            raise ValueError(f"step_order must be one of {list(STEP_ORDERS)}, not {step_order!r}")
        self._atoms_first = step_order == "atoms-first"
        size = inputs.model_size(model, "x_size")
        eps = inputs.positive("eps", eps)
        gamma = inputs.non_negative("gamma", gamma)
        temperature = inputs.non_negative("temperature", temperature)
        x = np.zeros(size) if x0 is None else inputs.coordinates(model, "x0", x0, "x_size")
        y = np.zeros(size) if y0 is None else inputs.coordinates(model, "y0", y0, "x_size")
        noise = Noise(seed, size)
        shapes = {"eps": eps.shape, "gamma": gamma.shape, "temperature": temperature.shape}
        shapes |= {"seed": noise.shape, "x0": x.shape[:-1], "y0": y.shape[:-1]}
        super().__init__(model, r0, p0, dt, **shapes)

        self._x[...] = x
        if x0 is None:
            Solver(model, self.counts)(self._r, self._x)
        self._y = inputs.spread(y, self._batch, size)
        self._eps = eps
        self._k = inputs.spread(self._dt / np.sqrt(eps[..., None]), self._batch, size)
        self._thermostat = baoab.Langevin(self._k, gamma[..., None], temperature[..., None], noise)

        minimum_spectrum(model.hessian(self._r, self._x))
        check_step(self._dt, highest_squared_frequency(model, self._r, self._x, eps), 0.0, REMEDY)
        self._update_residual()
        self._update_force()

    @property
    def y(self) -> Array:
        return self._y.copy(order="K")

    def _move_latent(self) -> None:
        if self._atoms_first:
            self._update_residual()
        baoab.kick(self._y, self._residual, self._k)
        baoab.drift(self._x, self._y, self._k, self._thermostat)
        self._update_residual()
        baoab.kick(self._y, self._residual, self._k)

    def _update_residual(self) -> None:
        self._residual = self._model.residual(self._r, self._x)
        self.counts.dq_dx += self._x.size // self._x.shape[-1]

    def _check_curvature(self, time: float, r: Array, x: Array) -> None:
        stiffest = minimum_spectrum(self._model.hessian(r, x))[..., -1]
        check_step(self._dt, stiffest / self._eps, time, REMEDY)


class XLMD(StochasticXLMD):
    """Extended-Lagrangian dynamics without friction or noise: eps x'' = -dQ/dx."""

    def __init__(
        self,
        model: Model,
        r0: ArrayLike,
        p0: ArrayLike,
        *,
        dt: float,
        eps: ArrayLike,
        x0: ArrayLike | None = None,
        y0: ArrayLike | None = None,
        step_order: str = "together",
    ) -> None:
        super().__init__(
            model,
            r0,
            p0,
            dt=dt,
            eps=eps,
            gamma=0.0,
            temperature=0.0,
            x0=x0,
            y0=y0,
            step_order=step_order,
        )
