"""All that the dynamics knows of a model: Q(r, x) and its two gradients."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:  # the toy backend runs without Numba
    from ..simd.team import Phase

Array = NDArray[np.float64]


class Evaluation(NamedTuple):
    """The energy Q, the forces -dQ/dr (shaped as r) and the residual -dQ/dx (shaped as x)."""

    energy: Any
    forces: Array
    residual: Array


class LatentModel(Protocol):
    """An energy Q(r, x) whose latent variable x belongs at dQ/dx = 0."""

    def evaluate(self, r: Array, x: Array) -> Evaluation: ...


class ConvergenceError(RuntimeError):
    """A solver did not reach its tolerance."""


class NoMinimumError(ConvergenceError):
    """A solver met an energy without a minimum."""


class Surface(Protocol):
    """Q at fixed r, as an integrator inside OpenMM sees it.

    `mobility`, shaped as x, is the inverse of x's mass over eps. It is negative where Q has a
    maximum rather than a minimum, and zero where x is absent.
    """

    mobility: Array

    def evaluate(self, x: Array) -> Evaluation: ...

    def residual(self, x: Array) -> Array: ...

    def product(self, x: Array) -> Array:
        """The Hessian A of Q, times x."""

    def solve(self, guess: Array) -> Array: ...


@runtime_checkable
class Preconditioned(Protocol):
    """A `Surface` that has a cheap approximate inverse G of A."""

    def precondition(self, residual: Array, fine: bool = False) -> Array:
        """G residual. G is symmetric, and has the signs of the mobility."""


@dataclass(eq=False)
class Round:
    """One program: a pass from x to the residual, and drive = G residual, between other kernels."""

    before: Sequence["Phase"]
    forces: bool  # whether the pass gives those too
    fine: bool
    after: Sequence["Phase"]


class Buffered(Surface, Protocol):
    """A preconditioned `Surface` whose passes also work in place, on `threads` threads."""

    buffers: Any  # fixed arrays: x, residual, drive and forces

    @property
    def threads(self) -> int: ...

    def run_round(self, round_: Round) -> None: ...

    def precondition(self, residual: Array, fine: bool = False) -> Array: ...
