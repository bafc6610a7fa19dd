"""The filtered motion, which is the default: a filter damps x, and there is no noise.

`preconditioned.py` has the step, and `defaults.py` chooses k, a and the filter c. The atoms lose
energy where a correction falls short, and gain it where one overshoots. So at constant energy a
feedback sets the correction's length L against the energy that they have gained or lost that way.
"""

from .defaults import default_scheme
from .linear import Spectrum
from .model import Buffered
from .motion import Outcome
from .preconditioned import FIRM_DAMPING, LENGTH, STEADY_DAMPING, STRAYING, PreconditionedMotion
from .scheme import Conditions, Options
from .state import HISTORY, START_STEPS, LatentState

_STRAYING = 0.007  # the drive over the dipoles, in RMS, above which x is damped firmly
# In water at 2 fs, 1% of L is worth about 10 K/ns, so a surplus is paid back within some 5 ps.
_LEAN, _MOST_LEAN = 24.0, 0.03  # for each kJ/mol of surplus; in all


class FilteredMotion(PreconditionedMotion):
    def __init__(
        self, state: LatentState, surface: Buffered, options: Options, conditions: Conditions
    ) -> None:
        self.scheme = default_scheme(conditions, Spectrum(state.low, state.high))
        self._leaning = self.scheme.corrections == 1 and not conditions.collision_rate
        super().__init__(state, surface, options, conditions)
        self._numbers[STRAYING] = _STRAYING**2

    def _move(self, state: LatentState) -> Outcome:
        self._numbers[LENGTH] = 1.0 - _LEAN * state.surplus
        self._numbers[STEADY_DAMPING], self._numbers[FIRM_DAMPING] = self._dampings(state.age)
        outcome = self._run_rounds(state)
        if self._leaning and state.age >= self.settling_steps:
            surplus = state.surplus + outcome.sizes.first_work / outcome.forces.size
            state.surplus = max(-_MOST_LEAN / _LEAN, min(surplus, _MOST_LEAN / _LEAN))
        return outcome

    def _dampings(self, age: int) -> tuple[float, float]:
        if age < START_STEPS + HISTORY:  # the filter needs its history
            return 0.0, 0.0
        steady, firm = self.scheme.steady_dissipation / self.k, self.scheme.dissipation / self.k
        return firm if age < self.settling_steps else steady, firm

    def feedback(self, state: LatentState) -> float | None:
        return state.surplus * _LEAN / _MOST_LEAN if self._leaning else None
