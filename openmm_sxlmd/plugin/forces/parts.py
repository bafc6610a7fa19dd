"""What is common to the slow forces of one Context."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...amoeba.neighbors.neighbor_list import NeighborList
from ...latent.model import Array
from ...latent.predictor import Predictor, Solution
from ...simd.team import usable_threads
from .evaluation import NO_BOX, ContextParameters, Request, Share, Tuning

PRECISIONS = {"mixed": np.float32, "double": np.float64}
LATENT_MARK = "sxlmd_latent"  # a global parameter of every force with an x


class Hardware(NamedTuple):
    precision: str = "mixed"
    threads: int | None = None

    def resolved(self) -> tuple[Any, int]:
        """The kernels' type of number, and their threads."""
        return PRECISIONS[self.precision], usable_threads(self.threads)


def read_lambda(parameters: ContextParameters, name: str) -> float:
    value = parameters[name]
    if not 0.0 <= value <= 1.0:
        raise ValueError(
            f"{name} is {value:g}, but a lambda must be between 0 and 1. Correct it with "
            f"context.setParameter."
        )
    return value


class Part:
    """Subclasses give `_evaluate` or `_start`, and build their kernels on first use."""

    role: str  # under which a run keeps its neighbor list, if it has one
    periodic: bool
    defaults: dict[str, float]  # of the Context parameters that it adds
    tuning: Tuning = (1.0,)  # the values that `tune` last gave them
    repeats = True  # whether the same request always has the same answer
    _last: tuple[tuple[Any, ...], Share] | None = None

    @property
    def neighbors(self) -> NeighborList | None:
        return None

    def tuning_in(self, parameters: ContextParameters) -> Tuning:
        """Bad values are refused."""
        return self.tuning

    def tune(self, parameters: ContextParameters) -> None:
        pass

    def slopes(self, request: Request) -> dict[str, float]:
        """dU by each of the parameters that it follows."""
        return {}

    def start(self, request: Request) -> Callable[[], Share]:
        """Return what finishes the work, of which idle threads may do some meanwhile."""
        self.tune(request.parameters)
        if request.anchors is not None and self.neighbors is not None:
            self.neighbors.restore(request.anchors[self.role])
        if not self.periodic:
            request = request._replace(box=NO_BOX)
        if request.dipoles is not None or not self.repeats:
            return self._start(request)
        key = request.positions.tobytes(), request.box.tobytes(), request.meshes, self.tuning
        if self._last is None or self._last[0] != key:
            energy, forces = self._start(request)()
            self._last = key, (energy, forces.copy())
        share = self._last[1]
        return lambda: share

    def _start(self, request: Request) -> Callable[[], Share]:
        return partial(self._evaluate, request)

    def _evaluate(self, request: Request) -> Share:
        raise NotImplementedError


class Latent(Part):
    """The slow force with an x. `surface` is a `latent.model.Surface` that also has `move`."""

    role = "latent"
    tuning: Tuning = (1.0, 0.0, 0.0, 0.0)
    surface: Any
    molecular: bool
    can_move = moving = True  # at any lambda, and at the present one; false if x is explicit
    first_state: tuple[Array, Array] | None = None  # x and y of the first step, if they are given

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.shape, self.predictor, self.defaults = shape, Predictor(), {LATENT_MARK: 0.0}

    @property
    def identity(self) -> tuple[Any, ...]:
        """Equal for equal Q, at equal `tuning`."""
        return self.shape

    def solution(self, request: Request) -> Array:
        """The converged x, with the surface left at the request."""
        self._place(request)
        x = self._solve(self.predictor.guess(request.positions, np.zeros(self.shape)))
        self.predictor.remember(Solution(request.positions, request.box, x))
        return x

    def _place(self, request: Request) -> None:
        self.tune(request.parameters)
        self.surface.move(request.positions, request.box, request.meshes)

    def _solve(self, guess: Array) -> Array:
        """To the System's own tolerance."""
        return self.surface.solve(guess)

    def _evaluate(self, request: Request) -> Share:
        if request.dipoles is None:
            return self.surface.evaluate(self.solution(request))[:2]
        self._place(request)
        return request.dipoles(self)
