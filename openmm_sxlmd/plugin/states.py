"""What `getState` adds to OpenMM's answer."""

from collections.abc import Set
from typing import Any

import openmm as mm

from .contexts import Stock, as_openmm_errors, evaluating
from .forces.engine import engine_of
from .openmm_internals import wraps
from .velocities import shift_kinetic_energy

_ENERGY = ("energy", "getEnergy")  # the fourth and the thirteenth argument; the ninth is `groups`


@wraps("get state")
def _get_state(stock: Stock, self: Any, *arguments: Any, **keywords: Any) -> Any:
    if (engine := engine_of(self)) is None:
        return stock(self, *arguments, **keywords)
    with evaluating(engine):
        energy = any(arguments[3:4] + arguments[12:13]) or any(map(keywords.get, _ENERGY))
        if energy and engine.caller.answer is None:  # not within a step or a minimization
            shift_kinetic_energy(self, engine)
        state = stock(self, *arguments, **keywords)
        if state.getDataTypes() & mm.State.ParameterDerivatives:
            groups = arguments[8] if arguments[8:] else keywords.get("groups", -1)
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
