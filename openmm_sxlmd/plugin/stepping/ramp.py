"""A *ramp*: a script changes a lambda or the field a little before each call of `step`.

The closing kick at the old values and the opening kick at the new ones would need an evaluation
each. So the first is left owing, and both take the forces at a mean of the values, which is right
to second order in their change. A script that turns to the atoms meanwhile ends the ramp.
"""

from typing import NamedTuple

from ..forces.evaluation import ContextParameters, Tuning
from .following import is_gradual
from .plan import Inputs, Plan


class Call(NamedTuple):
    inputs: Inputs
    tunings: list[Tuning]

    def ramps_from(self, last: "Call | None") -> bool:
        if last is None or last.inputs != self.inputs or last.tunings == self.tunings:
            return False
        pairs = zip(last.tunings, self.tunings, strict=True)
        return all(is_gradual(before, now, self.inputs.step) for before, now in pairs)


def mean_of(old: ContextParameters, new: ContextParameters, plan: Plan) -> ContextParameters:
    """Weighted by the lengths of the two kicks."""
    share = plan.splitting.closing.slow / plan.splitting.dt
    return {name: value + share * (old[name] - value) for name, value in new.items()}
