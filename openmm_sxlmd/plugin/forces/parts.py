"""What is common to the slow forces of one Context."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...amoeba.neighbors.neighbor_list import NeighborList
from ...latent.model import Array
from ...latent.predictor import Predictor, Solution
from ...simd.team import usable_threads
from ..openmm_internals import box_of

ContextParameters = Mapping[str, float]
PRECISIONS = {"mixed": np.float32, "double": np.float64}
_NO_BOX = np.zeros((3, 3))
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
    """Subclasses give `_evaluate`, and build their kernels on first use."""

    role: str  # under which a run keeps its neighbor list, if it has one
    periodic: bool
    defaults: dict[str, float]  # of the Context parameters that it adds
    _last: tuple[bytes, tuple[float, Array]] | None = None

    @property
    def neighbors(self) -> NeighborList | None:
        return None

    def box(self, box: Array) -> Array:
        """The Context's box as this part sees it."""
        return box if self.periodic else _NO_BOX

    def tune(self, parameters: ContextParameters) -> None:
        """A subclass that changes with the parameters must clear `_last`."""

    def converged(self, positions: Array, box: Array) -> tuple[float, Array]:
        key = positions.tobytes() + box.tobytes()
        if self._last is None or self._last[0] != key:
            self._last = None
            self._last = key, self._evaluate(positions, box)
        return self._last[1]

    def start(self, positions: Array, box: Array) -> None:
        """For a step, past any cache. A subclass may leave the work to idle threads."""
        self._started = self._evaluate(positions, box)

    def finish(self) -> tuple[float, Array]:
        """The energy and forces at the positions of `start`."""
        return self._started

    def _evaluate(self, positions: Array, box: Array) -> tuple[float, Array]:
        raise NotImplementedError


def box_for(part: Part, state: Any) -> Array:
    """The State that a force without periodicity is called with has no box."""
    return box_of(state) if part.periodic else _NO_BOX


class Latent(Part):
    """The slow force with an x. `surface` is a `latent.model.Surface` that also has `move`."""

    role = "latent"
    surface: Any
    molecular: bool
    moving = True  # `moving` is false if x is explicit
    first_state: tuple[Array, Array] | None = None  # x and y of the first step, if they are given

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.shape, self.predictor, self.defaults = shape, Predictor(), {LATENT_MARK: 0.0}

    @property
    def identity(self) -> tuple[Any, ...]:
        """Equal for equal Q."""
        return self.shape

    @property
    def operator(self) -> tuple[Any, ...]:
        """Equal where one measurement of the spectrum of A serves."""
        return self.identity

    def solution(self, positions: Array, box: Array) -> Array:
        """The converged x, with the surface left at `positions`."""
        self.surface.move(positions, box)
        x = self._solve(self.predictor.guess(positions, np.zeros(self.shape)))
        self.predictor.remember(Solution(positions, box, x))
        return x

    def _solve(self, guess: Array) -> Array:
        """To the System's own tolerance."""
        return self.surface.solve(guess)

    def _evaluate(self, positions: Array, box: Array) -> tuple[float, Array]:
        energy, forces, _ = self.surface.evaluate(self.solution(positions, box))
        return energy, forces
