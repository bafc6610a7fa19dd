"""Integrators and states of earlier formats, translated once as they are loaded."""

from typing import Any
from xml.etree import ElementTree

import numpy as np
import openmm as mm

from ...amoeba.valence import Kick
from ...latent.scheme import Options
from ...latent.state import HISTORY
from ..openmm_internals import exchange_objects
from . import run_state
from .driver import checksum
from .program import VERSION, IntegratorSettings, all_within, values_in, write_program
from .step import Stepper, stepper_of, steppers_of

# Stored states name these Context parameters, so they must exist. A LOOP under 2 shows an earlier
# format, whose velocities lack LAG ps of the slow forces.
LOOP, _LAG, _TODAY = "sxlmd_delegated", "sxlmd_lag", 2.0
PARAMETERS = {LOOP: _TODAY, _LAG: 0.0, "sxlmd_inner_steps": 0.0, "sxlmd_previous_stamp": 0.0}
_SIGNATURE, _STEP, _USED_IS_X, _END = 2, 5, 23, 44  # places in a header of format 1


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
    exchange_objects(integrator, upgraded)
    if isinstance(integrator, mm.CompoundIntegrator):
        integrator._sxlmd_former = upgraded  # a script may hold a handle into it


def upgrade_state(context: Any) -> None:
    """After loading parameters into a Context whose LOOP was zero, which format 1 leaves so."""
    loop, lag = context.getParameter(LOOP), context.getParameter(_LAG)
    if loop == _TODAY:
        return
    for name, value in PARAMETERS.items():
        context.setParameter(name, value)
    for each in steppers_of(context).values():
        _upgrade_record(each)
    if lag and (stepper := stepper_of(context)) is not None:
        with stepper.in_charge():
            rest = stepper.splitting.closing.fast
            stepper.close(Kick(lag + rest, rest))


def _upgrade_record(stepper: Stepper) -> None:
    """The run keeps stock's mesh and the length of its correction, and so its course."""
    storage, part = stepper.driver.storage, stepper.engine.latent
    header = storage.read("header")
    if header[0] != 1 or part is None:
        return
    if header[_USED_IS_X]:
        storage.write("used", storage.read(f"x{(int(header[_STEP]) - 1) % HISTORY}"))
    for echo in ("echo0", "echo1"):
        storage.write(echo, np.zeros(1))

    stepper.read_settings()
    options, conditions = stepper.settings.options, stepper.conditions
    editions = (2,) if options.filtered else (1,) if options[:6] == Options()[:6] else (1, 2)
    same = [
        checksum(*options[:6], edition, *conditions[:4], *part.identity) for edition in editions
    ]
    if not options.filtered and options.energy_form is None:
        same.append(checksum(*options[:5], *conditions[:3]))
    if header[_SIGNATURE] in same and options.method != "stochastic":
        header[_SIGNATURE] = checksum(*options, *conditions, *part.identity)

    header[0] = run_state.VERSION
    rest = *[0] * 8, 0.0, 0.0, 0.0, 0.0, False
    storage.write("header", np.append(np.delete(header[:_END], _USED_IS_X), rest))
