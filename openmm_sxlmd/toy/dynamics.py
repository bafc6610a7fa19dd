"""What every toy dynamics shares: velocity Verlet for a batch of atoms, sampling and checks."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..latent.cg import dot
from ..latent.model import Array, ConvergenceError
from . import inputs
from .model import Model
from .solver import Counts
from .stability import minimum_spectrum

STEPS_BETWEEN_CHECKS = 200
STEPS_BETWEEN_SNAPSHOTS = 5


class Trajectory(NamedTuple):
    """Samples of a run. The axes are time, then the batch, then the coordinates."""

    time: Array
    r: Array
    p: Array
    x: Array
    energy: Array


class Dynamics(ABC):
    """A batch of runs. `r`, `p` and `x` return copies of its present state."""

    def __init__(
        self, model: Model, r0: ArrayLike, p0: ArrayLike, dt: float, **batched: inputs.Shape
    ) -> None:
        r = inputs.coordinates(model, "r0", r0, "r_size")
        p = inputs.coordinates(model, "p0", p0, "r_size")
        self._model, self._dt = model, inputs.positive_number("dt", dt)
        self._batch = inputs.batch_shape(r0=r.shape[:-1], p0=p.shape[:-1], **batched)
        self._r = inputs.spread(r, self._batch, model.r_size)
        self._p = inputs.spread(p, self._batch, model.r_size)
        self._x = inputs.spread(np.zeros(1), self._batch, inputs.model_size(model, "x_size"))
        self.counts = Counts()
        self._steps = 0
        self._snapshots: list[tuple[float, Array, Array]] = []
        self._force = np.zeros_like(self._r)
        inputs.check_model_shapes(model, self._r, self._x)

    @property
    def time(self) -> float:
        return self._steps * self._dt

    @property
    def r(self) -> Array:
        return self._r.copy(order="K")

    @property
    def p(self) -> Array:
        return self._p.copy(order="K")

    @property
    def x(self) -> Array:
        return self._x.copy(order="K")

    @property
    def energy(self) -> Array:
        """|p|^2/2 + U + Q of each run."""
        potential = self._model.potential(self._r) + self._model.energy(self._r, self._x)
        return 0.5 * dot(self._p, self._p) + potential

    def step(self, steps: int = 1) -> None:
        """Advance every run, keeping nothing of the way."""
        steps = inputs.whole_number("steps", steps, 0)
        r, p, dt = self._r, self._p, self._dt
        with _quiet_overflow():
            for _ in range(steps):
                p += (0.5 * dt) * self._force
                r += dt * p
                self._move_latent()
                self._update_force()
                p += (0.5 * dt) * self._force
                self._steps += 1
                if self._steps % STEPS_BETWEEN_SNAPSHOTS == 0:
                    self._snapshots.append((self.time, self.r, self.x))
                if self._steps % STEPS_BETWEEN_CHECKS == 0:
                    self._check()
            if not self._is_finite():
                self._check()

    def run(self, steps: int, every: int = 1) -> Trajectory:
        """Advance, and return the present state and that after each `every` steps."""
        steps = inputs.whole_number("steps", steps, 0)
        every = inputs.whole_number("every", every, 1)
        if steps % every:
            raise ValueError(f"steps must be a multiple of every = {every}, not {steps}")
        count = steps // every + 1
        columns = [np.empty((count, *np.shape(getattr(self, name)))) for name in Trajectory._fields]
        with _quiet_overflow():
            for sample in range(count):
                self.step(every if sample else 0)
                for name, column in zip(Trajectory._fields, columns, strict=True):
                    column[sample] = getattr(self, name)
            self._check()
        return Trajectory(*columns)

    @abstractmethod
    def _move_latent(self) -> None:
        """Bring x to the end of the step, where the atoms already are."""

    def _update_force(self) -> None:
        self._force = self._model.potential_forces(self._r) + self._model.forces(self._r, self._x)
        self.counts.dq_dr += self._r.size

    def _check_curvature(self, time: float, r: Array, x: Array) -> None:
        minimum_spectrum(self._model.hessian(r, x))

    def _is_finite(self) -> bool:
        return bool(np.isfinite(self._p).all() and np.isfinite(self._x).all())

    def _check(self) -> None:
        snapshots, self._snapshots = self._snapshots, []
        try:
            if not self._is_finite():
                raise ValueError(
                    f"the run diverged by t = {self.time:g}: dt = {self._dt:g} is too long for the "
                    f"forces on the atoms, or the energy has no lower bound; try a smaller dt"
                )
            self._check_curvature(self.time, self._r, self._x)
            return
        except (ValueError, ConvergenceError) as error:
            failure = error
        # A runaway soon hides its cause, so the earliest state at fault is the one to report.
        for time, r, x in snapshots:
            if np.isfinite(r).all() and np.isfinite(x).all():
                self._check_curvature(time, r, x)
        raise failure


def _quiet_overflow() -> np.errstate:
    """A runaway is reported by the checks, with its remedy, in place of NumPy's warnings."""
    return np.errstate(over="ignore", invalid="ignore")
