"""OpenMM's share of a run of steps, during which the inner loop holds the atoms."""

from ctypes import c_int32
from typing import Any

import numpy as np
import openmm as mm

from ...latent.model import Array
from ..forces.callback import Answer
from ..forces.engine import Engine
from ..forces.evaluation import Result
from ..openmm_internals import box_of, get_state, seed_shared_stream, unwrapped, vectors_of
from .plan import Plan

_run_program = unwrapped(mm.CustomIntegrator, "step")
_set_positions, _set_velocities, _get_time, _set_time, _set_count = (
    unwrapped(mm.Context, name)
    for name in ("setPositions", "setVelocities", "getTime", "setTime", "setStepCount")
)


class Handover:
    """The Context's own atoms and clock are out of date until `end`, unless OpenMM needs them."""

    def __init__(self, engine: Engine, integrator: Any, plan: Plan) -> None:
        self._engine, self._integrator, self._loop = engine, integrator, plan.loop
        # Group 31 is the sign bit.
        self.other_groups = c_int32(engine.other_groups & plan.inputs.groups).value
        self._loop.atoms.others.fill(0.0)
        self.time, self.count = _get_time(engine.context), engine.context.getStepCount()
        self._read()

    def begin_step(self, key: int, trial: Answer) -> bool:
        """Let OpenMM's forces change the state, and tell whether they may have moved the atoms."""
        engine = self._engine
        if not engine.acts_between_steps:
            for interval in engine.halting_intervals:
                if self.count % interval == 0:
                    self._loop.remove_momentum()
            return False
        self.end()
        if engine.seeds:
            seed_shared_stream(key >> 32 or 1)
        with engine.caller.answered_by(trial):
            _run_program(self._integrator, 1)
        self._read()
        return True

    def fetch_other_forces(self) -> None:
        """Those that stay with OpenMM. In all inner steps they see the clock as the step began."""
        if self.other_groups:
            _set_positions(context := self._engine.context, self._loop.atoms.positions)
            self._set_clock()
            with self._engine.caller.answered_by(lambda _: Result(0.0, [])):
                state = get_state(context, mm.State.Forces, False, self.other_groups)
            vectors_of(state, mm.State.Forces, self._loop.atoms.others)

    def advance_clock(self, step: float) -> None:
        self.time, self.count = self.time + step, self.count + 1

    def is_at(self, positions: Array, box: Array) -> bool:
        here = self._loop.atoms.positions
        # A GPU platform hands back what it was given only to its own precision.
        rounds = self._engine.rounds
        same = np.allclose(here, positions, 3e-7, 1e-6) if rounds else (here == positions).all()
        return bool(same) and box.tobytes() == self.box.tobytes()

    def end(self) -> None:
        _set_positions(self._engine.context, self._loop.atoms.positions)
        _set_velocities(self._engine.context, self._loop.atoms.velocities)
        self._set_clock()

    def _read(self) -> None:
        state = get_state(self._engine.context, mm.State.Positions | mm.State.Velocities, False, -1)
        vectors_of(state, mm.State.Positions, self._loop.atoms.positions)
        vectors_of(state, mm.State.Velocities, self._loop.atoms.velocities)
        self.box = box_of(state)
        self._loop.place(self.box)

    def _set_clock(self) -> None:
        _set_time(context := self._engine.context, self.time)
        _set_count(context, self.count)
