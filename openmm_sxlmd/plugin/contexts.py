"""Making, stepping and minimizing a Context. `openmm_internals.py` lists the wrapped methods."""

import operator
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain, repeat
from typing import Any

import openmm as mm

from .conversion.copies import link_to_origin
from .conversion.reading import engine_for, is_ours
from .forces.engine import Engine, engine_of, engine_stepped_by
from .forces.evaluation import Request, Result
from .openmm_internals import (
    exchange_objects,
    load_numpy_interface,
    replace_integrator,
    set_system_of,
    system_of,
    unwrapped,
    wraps,
)
from .private_system import PrivateSystem
from .stepping import released
from .stepping.program import SETTINGS, all_within, current_integrator, values_in
from .stepping.signals import signals_deferred
from .stepping.steppers import attach_steppers, save_runs, stepper_of, steppers_of
from .stepping.stream import CARRIERS

Stock = Callable[..., Any]
_reinitialize = unwrapped(mm.Context, "reinitialize")
PARAMETERS = dict.fromkeys((SETTINGS, *CARRIERS), 0.0) | released.PARAMETERS
_DERIVATIVE = re.compile(r"deriv\s*\(\s*energy\d*\s*,\s*(\w+)")
_NOT_ITS_SYSTEM = (
    "This openmm_sxlmd integrator belongs to no Context of a converted System. Make the Context or "
    "Simulation from the System that the integrator was given, or make a new integrator."
)
load_numpy_interface()


@contextmanager
def as_openmm_errors() -> Iterator[None]:
    """Scripts expect an OpenMMException of whatever goes wrong within OpenMM's calls."""
    try:
        yield
    except (mm.OpenMMException, MemoryError):
        raise
    except Exception as error:
        raise mm.OpenMMException(str(error)) from error


@contextmanager
def evaluating(engine: Engine) -> Iterator[dict[int, Any]]:
    """Round every call that may evaluate our forces. Yields the signals that have arrived."""
    with signals_deferred() as signals:
        if engine.regrouped():
            _rebuild(engine.context, engine, True)
        try:
            yield signals
        except mm.OpenMMException as error:
            lacking, engine.caller.out_of_memory = engine.caller.out_of_memory, False
            if lacking:
                raise MemoryError(str(error)) from None
            raise


def settle_kicks(context: Any) -> None:
    for stepper in steppers_of(context):
        if stepper.owes_kick:
            with signals_deferred(), as_openmm_errors():
                stepper.give_owed_kick()
        stepper.end_ramp()


def _new_engine(system: Any, integrator: Any) -> Engine:
    with as_openmm_errors():
        engine = engine_for(system)
    _refuse_derivatives(integrator, engine.tuned_parameters())
    link_to_origin(engine, system)
    return engine


def _attach(context: Any, engine: Engine, keep_stream: bool = False) -> None:
    engine.attach(context, all_within(context.getIntegrator()))
    attach_steppers(context, engine, keep_stream)


def _refuse_derivatives(integrator: Any, names: set[str]) -> None:
    """Inside a CustomIntegrator's program, ours would be zero."""
    for each in all_within(integrator):
        for n in range(each.getNumComputations() if isinstance(each, mm.CustomIntegrator) else 0):
            for name in names & set(_DERIVATIVE.findall(each.getComputationStep(n)[2])):
                raise mm.OpenMMException(
                    f"A CustomIntegrator cannot take deriv(energy, {name}) of AMOEBA. Read it "
                    f"between steps, from getState(getParameterDerivatives=True)."
                )


@wraps("make context")
def _make_context(stock: Stock, self: Any, *arguments: Any) -> None:
    if len(arguments) < 2 or not is_ours(arguments[0]):
        if arguments[1:] and values_in(current_integrator(arguments[1])):
            raise mm.OpenMMException(_NOT_ITS_SYSTEM)
        stock(self, *arguments)
        return
    system, integrator, *rest = arguments
    released.upgrade_integrator(integrator)  # in case it was loaded before this package was
    engine = _new_engine(system, integrator)
    private = PrivateSystem(system, engine.forces_for_context(PARAMETERS))
    with signals_deferred():
        stock(self, private.system, integrator, *rest)
    self._sxlmd_private = private
    set_system_of(self, system)
    with as_openmm_errors():
        _attach(self, engine)


@wraps("get system")
def _get_system(stock: Stock, self: Any) -> Any:
    return stock(self) if engine_of(self) is None else system_of(self)


def _rebuild(context: Any, engine: Engine, preserve: bool) -> None:
    settle_kicks(context)
    save_runs(context)
    forces = engine.forces_for_context(PARAMETERS)
    former = context._sxlmd_private.follow(system_of(context), forces), engine_of(context)
    context._sxlmd_engine = engine  # from here on OpenMM may refer to its forces
    _reinitialize(context, preserve)
    del former  # kept until now, since OpenMM still referred to those forces
    _attach(context, engine, keep_stream=preserve)


@wraps("reinitialize")
def _read_system_again(stock: Stock, self: Any, preserveState: bool = False) -> None:
    if engine_of(self) is not None:
        engine = _new_engine(system_of(self), self.getIntegrator())
        with signals_deferred(), as_openmm_errors():
            _rebuild(self, engine, preserveState)
    elif is_ours(self.getSystem()):
        _convert(self, preserveState)
    else:
        stock(self, preserveState)


def _convert(context: Any, preserve: bool) -> None:
    """Remake a stock Context whose System has been converted since. It lacks a private System."""
    integrator, platform = context.getIntegrator(), context.getPlatform()
    names = platform.getPropertyNames()
    properties = {name: platform.getPropertyValue(context, name) for name in names}
    twin = mm.XmlSerializer.clone(integrator)  # which is free of the old Context
    fresh = mm.Context(system_of(context), twin, platform, properties)
    if preserve:
        fresh.loadCheckpoint(context.createCheckpoint())
    exchange_objects(context, fresh)
    replace_integrator(list(all_within(integrator)), list(all_within(twin)))
    context._sxlmd_private = fresh._sxlmd_private
    _attach(context, fresh._sxlmd_engine)


@wraps("step")
def _step(stock: Stock, self: Any, steps: Any) -> None:
    engine = engine_stepped_by(self)
    if engine is None:
        if values_in(current_integrator(self)):
            raise mm.OpenMMException(_NOT_ITS_SYSTEM)
        stock(self, steps)
        return
    steps = operator.index(int(steps) if steps == int(steps) else steps)  # stock takes 4.0
    while steps > 0:
        with evaluating(engine) as signals, as_openmm_errors():
            parameters = engine.parameters_for_dynamics()
            stepper = stepper_of(engine.context, self)
            for other in steppers_of(engine.context):
                if other is not stepper:
                    other.give_owed_kick()
                    other.end_ramp()
                    other.ahead = None  # they share the loop that holds the kept forces
            if stepper is not None:
                steps -= stepper.take_steps(steps, parameters, signals)
            else:
                while steps > 0 and not signals:
                    stock(self, 1)
                    steps -= 1
        engine = engine_stepped_by(self) or engine  # a handler may have reinitialized


def guarded(engine: Engine | None, stock: Stock, *arguments: Any, **keywords: Any) -> Any:
    if engine is None:
        return stock(*arguments, **keywords)
    with evaluating(engine):
        return stock(*arguments, **keywords)


@wraps("step to")
def _step_to(stock: Stock, self: Any, time: Any) -> None:
    if (engine := engine_stepped_by(self)) is not None:
        settle_kicks(engine.context)
        with as_openmm_errors():
            engine.parameters_for_dynamics()
    guarded(engine, stock, self, time)


@wraps("minimize")
def _minimize(stock: Stock, context: Any, *arguments: Any, **keywords: Any) -> Any:
    if (engine := engine_of(context)) is None:
        return stock(context, *arguments, **keywords)
    settle_kicks(context)
    checks = chain([True], repeat(False))  # only the first positions are the script's own

    def answer(request: Request) -> Result:
        return engine.evaluate(request._replace(checked=next(checks)))

    with evaluating(engine), engine.caller.answered_by(answer):
        return stock(context, *arguments, **keywords)


@wraps("evaluate for force")
def _evaluate_for_force(stock: Stock, self: Any, context: Any, *arguments: Any, **more: Any) -> Any:
    settle_kicks(context)
    return guarded(engine_of(context), stock, self, context, *arguments, **more)
