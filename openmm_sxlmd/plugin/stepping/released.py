"""Integrators and states of earlier formats, translated once as they are loaded."""

from typing import Any
from xml.etree import ElementTree

import openmm as mm

from ...amoeba.valence import Kick
from ...latent.scheme import Options
from ..openmm_internals import replace_integrator
from .program import VERSION, IntegratorSettings, all_within, values_in, write_program
from .steppers import stepper_of

# Stored states name these Context parameters, so they must exist. A LOOP under 2 shows an earlier
# format, whose velocities lack LAG ps of the slow forces.
LOOP, _LAG, _TODAY = "sxlmd_delegated", "sxlmd_lag", 2.0
_UNUSED = ("sxlmd_inner_steps", "sxlmd_stamp", "sxlmd_previous_stamp")
PARAMETERS = {LOOP: _TODAY, _LAG: 0.0} | dict.fromkeys(_UNUSED, 0.0)


class Settings(tuple):
    """Pickles of format 1 hold one, which their XML makes redundant."""

    def __new__(cls, *_: Any) -> "Settings":
        return super().__new__(cls)


def upgrade_integrator(integrator: Any) -> None:
    """Give today's program to an integrator, or to those inside it, if theirs is older."""
    found = [values_in(each) for each in all_within(integrator)]
    if all(values.get("options", VERSION) == VERSION for values in found):
        return
    root = ElementTree.fromstring(mm.XmlSerializer.serialize(integrator))
    for element, values in zip(root.iter("Integrator"), found, strict=True):
        if values.get("options", VERSION) == VERSION:
            continue
        settings = IntegratorSettings.from_values(values)
        if values.get("edition") == 2 and settings.options == Options():
            settings = settings._replace(options=Options(method="filtered"))
        write_program(model := mm.CustomIntegrator(1.0), settings)
        today: Any = ElementTree.fromstring(mm.XmlSerializer.serialize(model))
        element.set("kineticEnergyExpression", today.get("kineticEnergyExpression"))
        next(element.iter("Computations"))[:] = today.find("Computations")
    upgraded = mm.XmlSerializer.deserialize(ElementTree.tostring(root, "unicode"))
    replace_integrator(list(all_within(integrator)), list(all_within(upgraded)))


def upgrade_state(context: Any) -> None:
    """After loading parameters into a Context whose LOOP was zero, which format 1 leaves so."""
    loop, lag = context.getParameter(LOOP), context.getParameter(_LAG)
    if loop == _TODAY:
        return
    for name, value in PARAMETERS.items():
        context.setParameter(name, value)
    if lag and (stepper := stepper_of(context)) is not None:
        with stepper.in_charge(stepper.engine.parameters_for_dynamics()):
            rest = stepper.plan.splitting.closing.fast
            stepper.close(Kick(lag + rest, rest))
