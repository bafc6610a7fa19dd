"""Saving and loading checkpoints and states."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple
from typing import Any
from xml.etree import ElementTree

import openmm as mm

from .contexts import PARAMETERS, Stock, as_openmm_errors, evaluating
from .forces.engine import engine_of
from .openmm_internals import (
    wraps,
)
from .stepping import released
from .stepping.steppers import save_runs, stepper_of, steppers_of
from .stepping.stream import CARRIERS


@contextmanager
def _loading(context: Any, with_parameters: bool) -> Iterator[None]:
    if (engine := engine_of(context)) is None:
        yield
        return
    save_runs(context)  # a state may leave the variables as they are
    if with_parameters:
        context.setParameter(released.LOOP, 0.0)
    try:
        yield
    finally:
        for stepper in steppers_of(context):
            stepper.forget()
        with evaluating(engine), as_openmm_errors():
            released.upgrade_state(context)


def _carry_stream(context: Any) -> bool:
    """Put our random stream where a checkpoint takes it, if the Context uses one."""
    if ours := bool(steppers_of(context)):
        for name, value in zip(CARRIERS, astuple(context._sxlmd_stream), strict=True):
            context.setParameter(name, value)
    return ours


@wraps("save checkpoint")
def _save_checkpoint(stock: Stock, self: Any) -> Any:
    _carry_stream(self)
    save_runs(self)
    return stock(self)


@wraps("load checkpoint")
def _load_checkpoint(stock: Stock, self: Any, checkpoint: Any) -> None:
    ours = _carry_stream(self)  # which then goes on, if the checkpoint has none
    with _loading(self, True):
        stock(self, checkpoint)
        if ours and self.getParameter(CARRIERS[0]):
            stream = self._sxlmd_stream
            stream.seed, stream.draws = (int(self.getParameter(name)) for name in CARRIERS)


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
            for name, default in PARAMETERS.items() if ours else ():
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
