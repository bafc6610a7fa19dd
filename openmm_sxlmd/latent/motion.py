"""What the two motions of x share: how they start after a jump of the atoms.

The first START_STEPS steps are solved exactly, and x and y then set out on the slow motion that
follows those solutions. Every later step has a fixed cost.
"""

from enum import IntEnum
from typing import NamedTuple

from .model import Array, Surface
from .scheme import Conditions, Options
from .state import START_STEPS, LatentState, temperature_of
from .thermostats import CHAIN_LENGTH
from .work import Sizes


class Kind(IntEnum):
    """Which motion runs. States store the numbers."""

    NONE = 0  # until the spectrum has been measured
    FILTERED = 1
    PAPERS = 2
    FALLBACK = 3  # the paper's, because the System is beyond the preconditioner
    LANGEVIN = 4  # Stochastic XLMD with the preconditioner

    @property
    def preconditioned(self) -> bool:
        return self in (Kind.FILTERED, Kind.LANGEVIN)


class Outcome(NamedTuple):
    """Of one step. Its arrays may be the surface's own, and then last until the next pass."""

    forces: Array
    drive: Array  # M or G times the residual of the dipoles behind the forces
    sizes: Sizes
    stiffness: float = 1.0  # the error of those dipoles is about the drive over this


class Motion:
    """The motion of x along a trajectory that someone else integrates.

    It is bound to a state's arrays, and `advance` takes that state or a shallow copy of it.
    """

    surface: Surface
    options: Options
    conditions: Conditions
    k: float  # dt / sqrt(eps)
    settling_steps = 0  # after these, the work of the dipoles' error is steady

    def advance(self, state: LatentState) -> Outcome:
        """One step, to the positions that the surface has been moved to."""
        outcome = self._solve(state) if state.age < START_STEPS else self._move(state)
        state.step += 1
        state.age += 1
        return outcome

    def feedback(self, state: LatentState) -> float | None:
        """The signed share of its limit that the feedback uses, if there is one."""
        return None

    def remedy(self) -> str:
        """For dipoles that have gone wrong."""
        raise NotImplementedError

    def _move(self, state: LatentState) -> Outcome:
        raise NotImplementedError

    def _forces_at(self, state: LatentState, used: Array) -> Outcome:
        raise NotImplementedError

    def _lag(self, drive: Array) -> Array:
        """The displacement from the solution that yields `drive`."""
        return -drive

    def _solve(self, state: LatentState) -> Outcome:
        guess = 2.0 * state.past(1) - state.past(2) if state.age >= 2 else state.used
        solution = state.past(0)
        solution[:] = self.surface.solve(guess)
        outcome = self._forces_at(state, solution)
        state.next_y[:] = (solution - state.past(1)) / self.k if state.age else 0.0
        state.echoes[state.step % 2] = 0.0
        if state.age == START_STEPS - 1:
            self._set_out(state)
        return outcome

    def _set_out(self, state: LatentState) -> None:
        """Start x where it lags the solutions just enough to be pulled along with them."""
        k, solutions = self.k, [state.past(steps) for steps in range(START_STEPS)]
        newer, older = (a - 2.0 * b + c for a, b, c in (solutions[:3], solutions[1:]))
        pull = (2.0 * newer - older) / k**2
        state.past(0)[:] += self._lag(pull)
        state.next_y[:] += self._lag((newer - older) / k**2) / k + k * pull
        state.chain = (0.0,) * CHAIN_LENGTH
        state.natural_temperature = temperature_of(state.next_y, self.surface.mobility)
