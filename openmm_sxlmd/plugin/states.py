"""What `getState` adds to OpenMM's answer."""

import inspect
from collections.abc import Set
from typing import Any

import openmm as mm

from .contexts import Stock, as_openmm_errors, evaluating
from .forces.engine import engine_of
from .openmm_internals import wraps
from .stepping.steppers import save_runs
from .velocities import shift_kinetic_energy

_NAMES = list(inspect.signature(mm.Context.getState).parameters)[1:]


@wraps("get state")
def _get_state(stock: Stock, self: Any, *arguments: Any, **keywords: Any) -> Any:
    if (engine := engine_of(self)) is None:
        return stock(self, *arguments, **keywords)
    with evaluating(engine):
        asked = dict(zip(_NAMES, arguments, strict=False)) | keywords
        if asked.get("integratorParameters") or asked.get("getIntegratorParameters"):
            save_runs(self)
        energy = asked.get("energy") or asked.get("getEnergy")
        if energy and engine.caller.answer is None:  # not within a step or a minimization
            shift_kinetic_energy(self, engine)
        state = stock(self, *arguments, **keywords)
        if state.getDataTypes() & mm.State.ParameterDerivatives:
            groups = asked.get("groups", -1)
            mask = sum(1 << group for group in groups) if isinstance(groups, Set) else int(groups)
            with as_openmm_errors():
                request = engine.here()._replace(groups=mask, valence=False, slopes=True)
                state._sxlmd_slopes = engine.evaluate(request).slopes
    return state


@wraps("slopes")
def _with_our_slopes(stock: Stock, self: Any) -> Any:
    """A force of the script's own may depend on the same parameter."""
    slopes = stock(self)
    if not (ours := getattr(self, "_sxlmd_slopes", None)):
        return slopes
    theirs = dict(slopes)
    return type(slopes)(theirs | {name: theirs.get(name, 0.0) + ours[name] for name in ours})
