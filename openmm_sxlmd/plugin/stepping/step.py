"""One step of our integrators, from top to bottom in `Stepper._step`.

AMOEBA's nonbonded forces are *slow*: they kick the atoms before and after the inner steps, in which
all other forces act. Between steps the velocities are those of the stock integrator that ours
stands for, which `Splitting` spells out.
"""

import math
from collections.abc import Iterator, Sized
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import openmm as mm

from ...amoeba.valence import Collisions, Kick
from ...latent.motion import Outcome
from ...latent.predictor import Solution
from ...latent.state import HISTORY
from ..forces.engine import Engine
from ..forces.evaluation import ContextParameters, Request, Result, Share
from ..forces.parts import Latent
from .bath import bath_of
from .handover import Handover
from .mover import Mover
from .plan import Inputs, Plan, make_plan
from .program import IntegratorSettings
from .ramp import Call, mean_of
from .run_state import RunState
from .splitting import step_size
from .storage import Storage
from .stream import Stream
from .trials import least_energy
from .watchdog import Watchdog

_ANDERSEN_RATE = mm.AndersenThermostat.CollisionFrequency()


class Ahead(NamedTuple):
    """The run with its dipoles moved on to the present atoms, whose slow forces the loop holds."""

    run: RunState
    outcome: Outcome | None
    made_for: tuple[Any, ...]  # besides the positions and the box in `run`


class Stepper:
    """One of our integrators within one Context.

    The dipoles of `run` belong to the positions that the last step began at. The integrator's
    per-DOF variables get it before a checkpoint, a state or a copy takes them, and are read only
    after one of those was loaded.
    """

    plan: Plan = None  # type: ignore[assignment]
    mover: Mover
    feedback_held = False
    _last_call: Call | None

    def __init__(
        self, integrator: Any, settings: IntegratorSettings, engine: Engine, stream: Stream
    ) -> None:
        if engine.latent is None:
            raise ValueError(
                "The System has lost its AmoebaMultipoleForce, so there are no dipoles to move. "
                "Use one of OpenMM's own integrators."
            )
        self.integrator, self.settings, self.engine = integrator, settings, engine
        self.bath = bath_of(integrator) if settings.langevin else None
        self._storage = Storage(integrator, len(engine.masses), math.prod(engine.latent.shape))
        self._stream, self._watchdog = stream, Watchdog()
        self._asked: ContextParameters = {}
        self.forget()

    def forget(self) -> None:
        """A state was loaded, or a step broke off half way."""
        self._run: RunState | None = None
        self.ahead: Ahead | None = None
        self.outcome: Outcome | None = None  # of the last step
        self._trials: list[Solution] = []  # a barostat's, since then
        self.owes_kick = False  # the slow share of the last closing one, as in `ramp.py`
        self.end_ramp()
        self.shifted = True  # whether the kinetic energy's shift may be other than zero
        if self.bath is not None:
            self.bath.write(self.integrator)

    @property
    def run(self) -> RunState:
        if self._run is None:
            part: Any = self.engine.latent
            part.tune(self.engine.context.getParameters())
            run = RunState.blank(len(self.engine.masses), part.shape, part.tuning)
            run.load(self._storage)
            self._run = self._saved = run
            self.mover = Mover(run, self.settings.options, self.engine)
        return self._run

    def save(self) -> None:
        if (run := self._run) is not None and run is not (before := self._saved):
            shifted = run.box.tobytes() != before.box.tobytes()  # a barostat moves all of x
            run.save(self._storage, HISTORY if shifted else run.step - before.step, before.anchors)
            self._saved = run

    def start_afresh(self) -> None:
        if self.run.age:
            self._run, self.ahead = replace(self.run, age=0), None

    def take_steps(self, steps: int, parameters: ContextParameters, signals: Sized) -> int:
        """Take `steps` steps, or fewer if a signal arrives, and return how many."""
        inputs, taken = self._inputs(parameters), 0
        call = Call(inputs, self.engine.tunings(parameters, inputs.groups))
        if not (ramp := call.ramps_from(self._last_call) and self.plan.conditions.molecular):
            self.give_owed_kick()
        first = mean_of(self._asked, parameters, self.plan) if self.owes_kick else parameters
        with self.in_charge(first, inputs):
            self._give_kick()
            while taken < steps and not (taken and signals):
                taken += 1
                self._step()
                self._ask_for(parameters)
                closing = self.plan.splitting.closing
                self.owes_kick = ramp and taken == steps and closing.slow != 0.0
                self.close(Kick(0.0, closing.fast) if self.owes_kick else closing)
        self._last_call = call
        return taken

    def end_ramp(self) -> None:
        """A restart knows of no ramp, and so repeats a run that was saved after this call."""
        self._last_call = None

    def give_owed_kick(self) -> None:
        """At the lambdas and the field of its own step."""
        if self.owes_kick:
            with self._holding_atoms():
                self._give_kick()

    def _give_kick(self) -> None:
        if self.owes_kick:
            self.owes_kick = False
            self.close(Kick(self.plan.splitting.closing.slow, 0.0))

    def _step(self) -> None:
        """All but the closing kick."""
        openmm, loop, split = self._openmm, self.plan.loop, self.plan.splitting

        # Barostats and other forces that change the state act.
        if any(split.aligning):
            self.close(split.aligning)
        if openmm.begin_step(key := self._stream.next_key(), self._trial):
            self._drop_stale_forces()

        # The slow forces are those that the last step ended with, unless something has changed.
        self._run, self.outcome, _ = self._move_dipoles()
        self.ahead, self._trials = None, []
        self._watchdog.check_work(self.mover.motion, self._run, self.outcome)

        at_once = 1 if openmm.other_groups else loop.steps_at_once
        for inner in range(0, split.inner_steps, at_once):
            kick = Kick(0.0, split.h) if inner else split.opening
            count = min(at_once, split.inner_steps - inner)
            openmm.fetch_other_forces()
            loop.step(kick, split.h, self._collisions, key, inner, count)
        openmm.advance_clock(split.dt)

    def close(self, kick: Kick) -> None:
        """End on the velocities that a script is to see."""
        if kick.slow:
            self._move_dipoles()
        if kick.fast:
            self._openmm.fetch_other_forces()
        # A leapfrog's velocities point along the last drift, and stay unconstrained.
        if any(kick) or (self.engine.geometry.constrained and self.bath is not None):
            self.plan.loop.kick(kick, constrain=True)

    def _move_dipoles(self) -> Ahead:
        if self.ahead is None:
            run = self.run.branch((plan := self.plan).basis)
            openmm, mover = self._openmm, self.mover
            run.seed, run.surplus = self._stream.seed, 0.0 if self.feedback_held else run.surplus
            request = Request(
                plan.loop.atoms.positions, openmm.box, self._asked, plan.inputs.groups
            )
            result = mover.move(run, plan, request, openmm.count, self._trials)
            self._watchdog.check(mover.motion, run, mover.outcome, openmm.count)
            plan.loop.set_slow_forces(result.shares)
            self.ahead = Ahead(run, mover.outcome, self._circumstances())
        return self.ahead

    def _circumstances(self) -> tuple[Any, ...]:
        return self.plan.inputs, self._tunings, self._openmm.count

    def _drop_stale_forces(self) -> None:
        if self.ahead is not None:
            run, _, made_for = self.ahead
            if not (
                made_for == self._circumstances()
                and self.plan.conditions.molecular  # a user's model may have changed
                and run.step > self.run.step  # or else it has no record of the positions
                and self._openmm.is_at(run.past_positions(1), run.box)
            ):
                self.ahead = None

    def _trial(self, request: Request) -> Result:
        """A barostat asks for the energy before its move, and then after it."""
        run = self._move_dipoles().run  # as at the end of a step, so that a restart repeats the run

        def dipoles(part: Latent) -> Share:
            surface, guess = part.surface, self._trials[-1].x if self._trials else run.used
            found = least_energy(surface, guess) if part.molecular and part.moving else None
            energy, x = found or (surface.evaluate(x := surface.solve(guess)).energy, x)
            self._trials.append(Solution(request.positions, request.box, x))
            return energy, request.positions

        trial = request._replace(meshes=run.meshes, anchors=run.anchors, dipoles=dipoles)
        return Result(self.engine.evaluate(trial._replace(checked=False)).energy, [])

    def _inputs(self, parameters: ContextParameters) -> Inputs:
        bath, integrator = self.bath, self.integrator
        rate = parameters.get(_ANDERSEN_RATE, 0.0) + (0.0 if bath is None else bath.friction)
        groups = integrator.getIntegrationForceGroups()
        return Inputs(self.engine.edition, groups, step_size(integrator), rate)

    def _ask_for(self, parameters: ContextParameters) -> None:
        if parameters is not self._asked:
            self._tunings = self.engine.tunings(parameters, self.plan.inputs.groups)
            self._asked = parameters

    def in_charge(
        self, parameters: ContextParameters, inputs: Inputs | None = None
    ) -> AbstractContextManager[None]:
        """Take in what a script may have changed, and hold the Context's atoms until the end."""
        inputs, bath = inputs or self._inputs(parameters), self.bath
        if self.plan is None or inputs != self.plan.inputs:
            self.plan = make_plan(inputs, self.engine, self.settings)
        self.plan.loop.tolerance = self.integrator.getConstraintTolerance()
        self._collisions = Collisions() if bath is None else bath.collisions(self.plan.splitting.h)
        self._ask_for(parameters)
        return self._holding_atoms()

    @contextmanager
    def _holding_atoms(self) -> Iterator[None]:
        self._openmm = Handover(self.engine, self.integrator, self.plan)
        try:
            self._drop_stale_forces()
            yield
        except BaseException:
            self.forget()
            raise
        finally:
            self._openmm.end()
