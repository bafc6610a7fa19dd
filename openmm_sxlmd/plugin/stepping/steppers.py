"""The steppers of one Context, and the random stream that they share."""

from typing import Any

from ..forces.engine import Engine
from ..openmm_internals import address
from .program import IntegratorSettings, all_within, current_integrator
from .step import Stepper
from .stream import Stream


def attach_steppers(context: Any, engine: Engine, keep_stream: bool) -> None:
    everyone = all_within(context.getIntegrator())
    ours = [(each, settings) for each in everyone if (settings := IntegratorSettings.of(each))]
    if not keep_stream:
        baths, others = (
            [each.getRandomNumberSeed() for each, settings in ours if settings.langevin == wanted]
            for wanted in (True, False)
        )
        context._sxlmd_stream = Stream.of(baths, others, engine.seeds)
    context._sxlmd_steppers = {
        address(each): Stepper(each, settings, engine, context._sxlmd_stream)
        for each, settings in ours
    }


def steppers_of(context: Any) -> list[Stepper]:
    return list(getattr(context, "_sxlmd_steppers", {}).values())


def save_runs(context: Any) -> None:
    """Bring the integrators' variables up to date. Doing so at every step would slow short ones."""
    for stepper in steppers_of(context):
        stepper.save()


def stepper_of(context: Any, integrator: Any = None) -> Stepper | None:
    """That of the Context's integrator, or of one inside it, if it is ours."""
    if not (steppers := getattr(context, "_sxlmd_steppers", None)):
        return None
    return steppers.get(address(current_integrator(integrator or context.getIntegrator())))
