"""The `CustomIntegrator` program, and the settings written into it.

The settings ride in the program's text and not in global variables, which a loaded state would
overwrite. So every copy of an integrator, a deserialized one included, is complete.

OpenMM's checkpoints hold an integrator's variables by position alone. So that released ones load,
no variable may be added, dropped or moved.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import openmm as mm

from ...latent.scheme import ENERGY_FORMS, METHODS, THERMOSTATS, Options

VERSION = 4

SETTINGS = "sxlmd_inner"  # a Context parameter, whose expression carries the settings
# The integrator's variables.
STAMP, SHIFT = "sxlmd_own_stamp", "sxlmd_shift_latent"
ECHOES = ("sxlmd_scratch", "sxlmd_shift_vdw")
BATH = ("sxlmd_kT", "sxlmd_friction")
_NAMES = {"thermostat": THERMOSTATS, "energy_form": ENERGY_FORMS, "method": METHODS}


class IntegratorSettings(NamedTuple):
    options: Options
    langevin: bool
    inner_steps: int | None
    longest_inner_step: float  # for the System as it was; a Context finds its own

    def text(self) -> str:
        """An expression for zero, with unused definitions. -1 stands for a default."""
        values = self.options._asdict() | self._asdict() | {"options": VERSION}
        values |= {k: known.index(values[k]) for k, known in _NAMES.items() if values[k]}
        return "0" + "".join(f"; {k}={-1 if v is None else v + 0!r}" for k, v in values.items())

    @classmethod
    def from_values(cls, values: dict[str, Any]) -> "IntegratorSettings":
        options = Options(*map(values.get, Options._fields))  # type: ignore[arg-type]
        return cls(options, *(values[name] for name in cls._fields[1:]))

    @classmethod
    def of(cls, integrator: Any) -> "IntegratorSettings | None":
        """The settings of one of our integrators or of a copy, and None for any other."""
        return cls.from_values(values) if (values := values_in(integrator)) else None


def values_in(integrator: Any) -> dict[str, Any]:
    """What the text of an integrator's settings holds, with its version under "options"."""
    if not isinstance(integrator, mm.CustomIntegrator) or not integrator.getNumComputations():
        return {}
    _, variable, text = integrator.getComputationStep(0)
    if variable != SETTINGS:
        return {}
    values: dict[str, Any] = {
        name: None if value == "-1" else int(value) if value.isdecimal() else float(value)
        for name, value in re.findall(r"(\w+)=([^;]+)", text)
    }
    if values["options"] > VERSION:
        raise ValueError("This integrator was saved by a later openmm_sxlmd. Upgrade it.")
    return values | {
        k: known[values[k]] for k, known in _NAMES.items() if values.get(k) is not None
    }


def current_integrator(integrator: Any) -> Any:
    while isinstance(integrator, mm.CompoundIntegrator):
        integrator = integrator.getIntegrator(integrator.getCurrentIntegrator())
    return integrator


def all_within(integrator: Any) -> Iterator[Any]:
    """An integrator, and then each one inside it."""
    yield integrator
    for n in (
        range(integrator.getNumIntegrators())
        if isinstance(integrator, mm.CompoundIntegrator)
        else ()
    ):
        yield from all_within(integrator.getIntegrator(n))


def write_program(integrator: Any, settings: IntegratorSettings) -> None:
    """It lets barostats and the like act. `step.py` moves the atoms."""
    for name in (ECHOES[0], SHIFT, ECHOES[1], *BATH):
        integrator.addPerDofVariable(name, 0.0)
    for name in (STAMP, "sxlmd_h"):
        integrator.addGlobalVariable(name, 0.0)
    integrator.setKineticEnergyExpression(f"0.5*m*(v + {SHIFT})^2")
    integrator.addComputeGlobal(SETTINGS, settings.text())
    integrator.addUpdateContextState()
