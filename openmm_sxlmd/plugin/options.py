"""From the keywords of our integrators to the options of the dipoles' motion."""

from typing import Any

from openmm import unit

from ..latent.scheme import ENERGY_FORMS, METHODS, THERMOSTATS, Options
from .units import GAS_CONSTANT, number, whole


def read_options(
    *,
    method: str | None = None,
    auxFriction: Any = None,
    auxCoupling: Any = None,
    auxTemperature: Any = None,
    auxThermostat: str | None = None,
    corrections: int | None = None,
    energyForm: str | None = None,
    **unknown: Any,
) -> Options:
    if unknown:
        raise TypeError(
            f"Unknown option {', '.join(unknown)}. The options are method, auxFriction, "
            f"auxCoupling, auxTemperature, auxThermostat, corrections, energyForm, innerSteps, "
            f"precision and threads."
        )
    if method not in (None, *METHODS):
        raise ValueError(f"method must be one of {METHODS}, but is {method!r}.")
    given = auxFriction, auxCoupling, auxTemperature, auxThermostat, corrections, energyForm
    if alone := all(value is None for value in given):
        method = method or "filtered"
    elif method == "filtered":
        raise ValueError(
            "method='filtered' has no options: corrections, energyForm and those that begin with "
            "'aux' belong to Stochastic XLMD. Remove them, or choose method='stochastic'."
        )
    if auxThermostat not in (None, *THERMOSTATS):
        raise ValueError(f"auxThermostat must be one of {THERMOSTATS}, but is {auxThermostat!r}.")
    if energyForm not in (None, *ENERGY_FORMS):
        raise ValueError(f"energyForm must be one of {ENERGY_FORMS}, but is {energyForm!r}.")
    if auxTemperature is not None:
        may_be_zero = auxThermostat != "nose-hoover"
        auxTemperature = GAS_CONSTANT * number(
            "auxTemperature", auxTemperature, unit.kelvin, may_be_zero
        )
    return Options(
        auxThermostat or "langevin",
        None if auxFriction is None else number("auxFriction", auxFriction),
        None if auxCoupling is None else number("auxCoupling", auxCoupling, zero=False),
        auxTemperature,
        None if corrections is None else whole("corrections", corrections, 0),
        energyForm or ("iel" if method == "stochastic" and not alone else None),
        method,
    )
