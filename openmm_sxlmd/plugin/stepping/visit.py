"""OpenMM's share of a run of steps, during which the inner loop holds the atoms."""

from ctypes import c_int32
from typing import Any

import numpy as np
import openmm as mm

from ...amoeba.valence import InnerLoop
from ...latent.model import Array
from ..forces.engine import Engine
from ..openmm_internals import box_of, get_state, unwrapped, vectors_of
from .program import OWN_STAMP, STAMP

_run_program = unwrapped(mm.CustomIntegrator, "step")
_set_positions, _set_velocities, _get_time, _set_time, _get_parameter = (
    unwrapped(mm.Context, name)
    for name in ("setPositions", "setVelocities", "getTime", "setTime", "getParameter")
)


class Visit:
    """The Context's own atoms and clock are out of date until `end`, unless OpenMM needs them."""

    def __init__(self, engine: Engine, integrator: Any, loop: InnerLoop, groups: int) -> None:
        self._engine, self._integrator, self._loop = engine, integrator, loop
        self._other_groups = c_int32(engine.other_groups & groups).value  # group 31 is the sign bit
        context = engine.context
        self.time, self.count = _get_time(context), context.getStepCount()
        self.beginning = False
        stamp = _get_parameter(context, STAMP)
        # Another integrator's checkpoint overwrites our variables, and leaves the parameters alone.
        self.stamp = stamp if stamp == integrator.getGlobalVariableByName(OWN_STAMP) else 0.0
        self._read()

    def begin_step(self) -> bool:
        """Let OpenMM's forces change the state, and tell whether they may have moved the atoms."""
        engine = self._engine
        if engine.acts_between_steps:
            self.end()
        self.beginning = True
        _run_program(self._integrator, 1)
        self.beginning, self.stamp = False, _get_parameter(engine.context, STAMP)
        if engine.acts_between_steps:
            self._read()
        else:
            for interval in engine.halting_intervals:
                if self.count % interval == 0:
                    self._loop.remove_momentum()
        return engine.acts_between_steps

    def fetch_other_forces(self) -> None:
        """Those that stay with OpenMM. In all inner steps they see the clock as the step began."""
        if self._other_groups:
            _set_positions(context := self._engine.context, self._loop.atoms.positions)
            self._set_clock()
            state = get_state(context, mm.State.Forces, False, self._other_groups)
            vectors_of(state, mm.State.Forces, self._loop.atoms.others)

    def advance_clock(self, step: float) -> None:
        self.time, self.count = self.time + step, self.count + 1

    def is_at(self, positions: Array, box: Array) -> bool:
        here = self._loop.atoms.positions
        # A GPU platform hands back what it was given only to its own precision.
        same = (
            np.allclose(here, positions, 3e-7, 1e-6)
            if self._engine.rounds
            else (here == positions).all()
        )
        return bool(same) and box.tobytes() == self.box.tobytes()

    def end(self) -> None:
        self._write()
        self._set_clock()

    def _read(self) -> None:
        state = get_state(self._engine.context, mm.State.Positions | mm.State.Velocities, False, -1)
        vectors_of(state, mm.State.Positions, self._loop.atoms.positions)
        vectors_of(state, mm.State.Velocities, self._loop.atoms.velocities)
        self.box = box_of(state)
        self._loop.place(self.box)

    def _write(self) -> None:
        _set_positions(self._engine.context, self._loop.atoms.positions)
        _set_velocities(self._engine.context, self._loop.atoms.velocities)

    def _set_clock(self) -> None:
        _set_time(context := self._engine.context, self.time)
        context.setStepCount(self.count)
