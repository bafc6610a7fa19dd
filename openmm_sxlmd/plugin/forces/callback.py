"""OpenMM's call for our forces. It cannot say who is asking, so that is remembered here alone."""

import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import openmm as mm

from ..openmm_internals import box_of, vectors_of
from .evaluation import NO_BOX, Request, Result, Share

Answer = Callable[[Request], Result]


class Caller:
    answer: Answer | None = None  # in place of `Engine.evaluate`
    out_of_memory = False  # OpenMM passes on only the text of an exception

    @contextmanager
    def answered_by(self, answer: Answer) -> Iterator[None]:
        former, self.answer = self.answer, answer
        try:
            yield
        finally:
            self.answer = former


class StandIn:
    """The callable of a PythonForce. OpenMM may never release it, so it keeps nothing alive."""

    def __init__(self, engine: Any, groups: int, periodic: bool) -> None:
        self._engine, self._groups, self._periodic = weakref.proxy(engine), groups, periodic

    def __call__(self, state: Any) -> Share:
        positions, caller = vectors_of(state, mm.State.Positions), self._engine.caller
        box = box_of(state) if self._periodic else NO_BOX  # or else the State has none
        try:
            request = Request(positions, box, state.getParameters(), self._groups)
            result = (caller.answer or self._engine.evaluate)(request)
            return result.energy, sum(result.shares, np.zeros_like(positions))
        except MemoryError:
            caller.out_of_memory = True
            raise

    def __reduce__(self) -> tuple[Any, ...]:
        """A PythonForce pickles its callable at once, though this one is never stored."""
        return object, ()
