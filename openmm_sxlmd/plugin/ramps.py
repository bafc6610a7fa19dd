"""Before a script sees or changes the atoms, they get the kick that a ramp has left owing."""

from typing import Any

from . import loading, states, velocities  # noqa: F401 (their wraps go inside ours)
from .contexts import Stock, settle_kicks
from .openmm_internals import wraps


@wraps("reach atoms")
def _reach_atoms(stock: Stock, self: Any, *arguments: Any, **keywords: Any) -> Any:
    settle_kicks(self)
    return stock(self, *arguments, **keywords)
