"""What the wrapped methods of Contexts and integrators do. `openmm_internals.py` lists them."""

import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

import numpy as np
import openmm as mm

from .conversion.copies import link_to_origin
from .conversion.reading import engine_for, is_ours
from .forces.engine import Engine, engine_of, engine_stepped_by
from .openmm_internals import (
    exchange_objects,
    load_numpy_interface,
    set_system_of,
    system_of,
    unwrapped,
    wraps,
)
from .private_system import PrivateSystem
from .stepping import released
from .stepping.program import SETTINGS, SHIFT, STAMP, all_within, current_integrator, values_in
from .stepping.signals import signals_deferred
from .stepping.splitting import Splitting, velocities_after
from .stepping.step import Stepper, attach_steppers, stepper_of, steppers_of

Stock = Callable[..., Any]
_reinitialize = unwrapped(mm.Context, "reinitialize")
_PARAMETERS = {SETTINGS: 0.0, STAMP: 0.0, **released.PARAMETERS}
_ENERGY = ("energy", "getEnergy")  # the fourth and the thirteenth argument of getState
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
        yield signals


def _new_engine(system: Any) -> Engine:
    with as_openmm_errors():
        engine = engine_for(system)
    link_to_origin(engine, system)
    return engine


def _attach(context: Any, engine: Engine) -> None:
    engine.attach(context, all_within(context.getIntegrator()))
    attach_steppers(context, engine)


@wraps("make context")
def _make_context(stock: Stock, self: Any, *arguments: Any) -> None:
    if len(arguments) < 2 or not is_ours(arguments[0]):
        if arguments[1:] and values_in(current_integrator(arguments[1])):
            raise mm.OpenMMException(_NOT_ITS_SYSTEM)
        stock(self, *arguments)
        return
    system, integrator, *rest = arguments
    released.upgrade_integrator(integrator)  # in case it was loaded before this package was
    engine = _new_engine(system)
    private = PrivateSystem(system, engine.forces_for_context(_PARAMETERS))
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
    forces = engine.forces_for_context(_PARAMETERS)
    former = context._sxlmd_private.follow(system_of(context), forces), engine_of(context)
    context._sxlmd_engine = engine  # from here on OpenMM may refer to its forces
    _reinitialize(context, preserve)
    del former  # kept until now, since OpenMM still referred to those forces
    _attach(context, engine)
    for stepper in steppers_of(context).values():
        stepper.state_was_loaded()


@wraps("reinitialize")
def _read_system_again(stock: Stock, self: Any, preserveState: bool = False) -> None:
    if engine_of(self) is not None:
        engine = _new_engine(system_of(self))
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
    exchange_objects(integrator, twin)
    context._sxlmd_private, integrator._sxlmd_former = fresh._sxlmd_private, twin
    _attach(context, fresh._sxlmd_engine)


def _leapfrog_of(context: Any) -> tuple[Stepper | None, float]:
    """Our current integrator's stepper, and the ps that a single inner step keeps it behind by."""
    if (stepper := stepper_of(context)) is None:
        return None, 0.0
    splitting = Splitting.of(stepper.integrator, stepper.settings)
    return stepper, 0.5 * splitting.dt if splitting.inner_steps == 1 else 0.0


@wraps("get state")
def _get_state(stock: Stock, self: Any, *arguments: Any, **keywords: Any) -> Any:
    engine = engine_of(self)
    if engine is None or engine.within_step is not None:
        return stock(self, *arguments, **keywords)
    with evaluating(engine):
        if any(arguments[3:4] + arguments[12:13]) or any(map(keywords.get, _ENERGY)):
            _shift_kinetic_energy(self, engine)
        return stock(self, *arguments, **keywords)


def _shift_kinetic_energy(context: Any, engine: Engine) -> None:
    """As `VerletIntegrator` does, report it at the time of the positions."""
    stepper, behind = _leapfrog_of(context)
    if stepper is None:
        return
    integrator, shifting = stepper.integrator, bool(behind) and stepper.bath is None
    if shifting:
        groups = integrator.getIntegrationForceGroups()
        now, later = velocities_after(context, behind, engine.masses, groups)
        integrator.setPerDofVariableByName(SHIFT, later - now)
    elif stepper.shifted:
        integrator.setPerDofVariableByName(SHIFT, np.zeros((len(engine.masses), 3)))
    stepper.shifted = shifting


@wraps("draw velocities")
def _draw_velocities(stock: Stock, self: Any, *arguments: Any) -> None:
    engine, behind = engine_of(self), _leapfrog_of(self)[1]
    _guarded(engine, stock, self, *arguments)
    if engine is not None and behind:
        with evaluating(engine):
            self.setVelocities(velocities_after(self, -behind, engine.masses, -1)[1])


@contextmanager
def _loading(context: Any, with_parameters: bool) -> Iterator[None]:
    if (engine := engine_of(context)) is None:
        yield
        return
    if with_parameters:
        context.setParameter(released.LOOP, 0.0)
    try:
        yield
    finally:
        for stepper in steppers_of(context).values():
            stepper.state_was_loaded()
        with evaluating(engine), as_openmm_errors():
            released.upgrade_state(context)


@wraps("load checkpoint")
def _load_checkpoint(stock: Stock, self: Any, checkpoint: Any) -> None:
    with _loading(self, True):
        stock(self, checkpoint)


@wraps("set state")
def _set_state(stock: Stock, self: Any, state: Any) -> None:
    types = state.getDataTypes() if isinstance(state, mm.State) else 0
    with _loading(self, bool(types & mm.State.Parameters)):
        try:
            stock(self, state)
        except mm.OpenMMException:
            ours = stepper_of(self) is not None
            if (fitting := _fitted(state, engine_of(self) is not None, ours)) is None:
                raise
            stock(self, fitting)
            for name, default in _PARAMETERS.items() if ours else ():
                self.setParameter(name, default)


def _fitted(state: Any, our_system: bool, our_integrator: bool) -> Any:
    """A state that passes between us and stock OpenMM, less what the other side would refuse.

    That is our bookkeeping parameters, and the variables of another kind of integrator: a
    CustomIntegrator refuses even Verlet's empty set. None if there is nothing to drop.
    """
    if not isinstance(state, mm.State):
        return None
    root = ElementTree.fromstring(mm.XmlSerializer.serialize(state))
    before = len(ElementTree.tostring(root))
    for saved in root.findall("IntegratorParameters"):
        if our_integrator != any(node.tag.startswith("sxlmd_") for node in saved.iter()):
            root.remove(saved)
    for saved in () if our_system else root.findall("Parameters"):
        saved.attrib = {k: v for k, v in saved.attrib.items() if not k.startswith("sxlmd_")}
    text = ElementTree.tostring(root)
    return None if len(text) == before else mm.XmlSerializer.deserialize(text.decode())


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
            engine.check_before_dynamics()
            if (stepper := stepper_of(engine.context, self)) is not None:
                steps -= stepper.run(steps, signals)
            else:
                while steps > 0 and not signals:
                    stock(self, 1)
                    steps -= 1
        engine = engine_stepped_by(self) or engine  # a handler may have reinitialized


def _guarded(engine: Engine | None, stock: Stock, *arguments: Any, **keywords: Any) -> Any:
    if engine is None:
        return stock(*arguments, **keywords)
    with evaluating(engine):
        return stock(*arguments, **keywords)


@wraps("step to")
def _step_to(stock: Stock, self: Any, time: Any) -> None:
    if (engine := engine_stepped_by(self)) is not None:
        with as_openmm_errors():
            engine.check_before_dynamics()
    _guarded(engine, stock, self, time)


@wraps("evaluate in context")
def _evaluate_in_context(stock: Stock, context: Any, *arguments: Any, **keywords: Any) -> Any:
    return _guarded(engine_of(context), stock, context, *arguments, **keywords)


@wraps("evaluate for force")
def _evaluate_for_force(stock: Stock, self: Any, context: Any, *arguments: Any, **more: Any) -> Any:
    return _guarded(engine_of(context), stock, self, context, *arguments, **more)
