"""One step of our integrators, from top to bottom in `Stepper._step`.

AMOEBA's nonbonded forces are *slow*: they kick the atoms before and after the inner steps, in which
all other forces act. Between steps the velocities are those of the stock integrator that ours
stands for, which `Splitting` spells out.
"""

import struct
from collections.abc import Iterator, Sized
from contextlib import contextmanager
from typing import Any, cast

import numpy as np
import openmm as mm

from ...amoeba.valence import Collisions, Kick
from ...latent.model import Array
from ...latent.scheme import Conditions
from ..forces.engine import Engine
from ..forces.parts import ContextParameters, Latent, Part
from ..openmm_internals import address, box_of, vectors_of
from .bath import bath_of
from .driver import Driver
from .program import IntegratorSettings, all_within, current_integrator
from .splitting import Splitting
from .visit import Visit


def attach_steppers(context: Any, engine: Engine) -> None:
    found = ((each, IntegratorSettings.of(each)) for each in all_within(context.getIntegrator()))
    context._sxlmd_steppers = {
        address(each): Stepper(each, settings, engine) for each, settings in found if settings
    }


def steppers_of(context: Any) -> "dict[int, Stepper]":
    return getattr(context, "_sxlmd_steppers", {})


def stepper_of(context: Any, integrator: Any = None) -> "Stepper | None":
    """That of the Context's integrator, or of one inside it, if it is ours."""
    if not (steppers := steppers_of(context)):
        return None
    return steppers.get(address(current_integrator(integrator or context.getIntegrator())))


class Stepper:
    """One of our integrators within one Context."""

    def __init__(self, integrator: Any, settings: IntegratorSettings, engine: Engine) -> None:
        if engine.latent is None:
            raise ValueError(
                "The System has lost its AmoebaMultipoleForce, so there are no dipoles to move. "
                "Use one of OpenMM's own integrators."
            )
        self.integrator, self.settings, self.engine = integrator, settings, engine
        self.driver = Driver(integrator, settings.options, engine, engine.latent)
        self.bath = bath_of(integrator) if settings.langevin else None
        self.parameters: ContextParameters | None = None  # as the last step had them
        self.shifted = True  # whether the kinetic energy's shift may be other than zero
        self._kept_for: tuple[Any, ...] = ()  # what the slow forces hold for, besides the atoms

    def run(self, steps: int, signals: Sized) -> int:
        """Take `steps` steps, or fewer if a signal arrives, and return how many."""
        taken = 0
        with self.in_charge():
            while taken < steps and not (taken and signals):
                self._step()
                taken += 1
        self.driver.save()
        return taken

    def _step(self) -> None:
        openmm, loop, split = self._openmm, self._loop, self.splitting

        # Barostats and other forces that change the state act, and the step gets its stamp.
        if any(split.aligning):
            self.close(split.aligning)
        if openmm.begin_step():
            self._drop_stale_forces()

        # The slow forces are those that the last step ended with, unless something has moved.
        self._move_dipoles()
        self.driver.commit(openmm.stamp)

        # The stamp's fraction is from OpenMM's random stream, which seeds and checkpoints govern.
        (key,) = struct.unpack("q", struct.pack("d", openmm.stamp))
        for inner in range(split.inner_steps):
            kick = Kick(0.0, split.h) if inner else split.opening
            openmm.fetch_other_forces()
            loop.step(kick, split.h, self._collisions, key, inner)
        openmm.advance_clock(split.dt)

        self.close(split.closing)

    def close(self, kick: Kick) -> None:
        """End on the velocities that a script is to see."""
        if kick.slow:
            self._move_dipoles()
        if kick.fast:
            self._openmm.fetch_other_forces()
        # A leapfrog's velocities point along the last drift, and stay unconstrained.
        if any(kick) or (self.engine.rigging.constrained and self.bath is not None):
            self._loop.kick(kick, constrain=True)

    def _move_dipoles(self) -> None:
        """Take the dipoles to the present positions, and leave the slow forces with the loop."""
        if self.driver.ahead is not None:
            return
        run, openmm, forces = self.driver.run.branch(), self._openmm, []
        positions, box = self._loop.atoms.positions, openmm.box
        latent, pairs = _start_pairs(self._parts, run, positions, box)
        try:  # other threads work on the pairs whenever the dipoles leave them idle
            if latent is not None:
                where = positions, latent.box(box), openmm.count
                forces = [self.driver.advance(run, latent, self.conditions, *where)]
        finally:
            forces += [part.finish()[1] for part in pairs]
        self._loop.set_slow_forces(forces)
        run.anchors |= {part.role: part.neighbors.anchor for part in self._parts if part.neighbors}
        self.driver.ahead, self._kept_box = run, box

    def _drop_stale_forces(self) -> None:
        if (ahead := self.driver.ahead) is not None and not (
            ahead.step > self.driver.run.step
            and self._openmm.is_at(ahead.past_positions(1), self._kept_box)
        ):
            self.driver.ahead = None

    def _answer(self, groups: int, state: Any) -> tuple[float, Array]:
        """What OpenMM gets of our forces during a step. A barostat needs only their energy."""
        positions, energy = vectors_of(state, mm.State.Positions), 0.0
        if self._openmm.beginning:
            self._move_dipoles()  # as at the end of a step, so that a restart repeats the run
            parts = self.engine.slow_parts(groups)
            box = box_of(state) if any(part.periodic for part in parts) else self._openmm.box
            latent, pairs = _start_pairs(parts, self.driver.ahead, positions, box)
            try:
                if latent is not None:
                    energy = self.driver.trial_energy(latent, positions, latent.box(box))
            finally:
                energy += sum(part.finish()[0] for part in pairs)
            energy += self.engine.valence(groups).evaluate(positions)[0]
        return energy, np.zeros_like(positions)

    def read_settings(self) -> None:
        """Take in what a script may change between two calls."""
        engine, bath, latent = self.engine, self.bath, cast(Latent, self.engine.latent)
        self._groups = self.integrator.getIntegrationForceGroups()
        self._loop, self._parts = engine.inner_loop(self._groups), engine.slow_parts(self._groups)
        self.splitting = split = Splitting.of(self.integrator, self.settings, engine.collides)
        self._loop.tolerance = self.integrator.getConstraintTolerance()
        self._collisions = Collisions() if bath is None else bath.collisions(split.h)
        rate = self.settings.andersen_rate + (0.0 if bath is None else bath.friction)
        self.conditions = Conditions(
            split.dt, rate, latent.molecular, engine.stretches, engine.heavy_stretch
        )
        self.parameters = engine.tune()
        tuning = [self.parameters[name] for part in self._parts for name in part.defaults]
        kept_for = self._loop, self._parts, self.conditions, tuning
        if kept_for != self._kept_for or not latent.molecular:  # a user's model may have changed
            self.driver.ahead, self._kept_for = None, kept_for

    @contextmanager
    def in_charge(self) -> Iterator[None]:
        """Take over the Context's atoms, and hand them back at the end."""
        self.read_settings()
        self._openmm = openmm = Visit(self.engine, self.integrator, self._loop, self._groups)
        self.engine.within_step = self._answer
        try:
            self.driver.resume(openmm.stamp)
            self._drop_stale_forces()
            yield
        except BaseException:
            self.driver.forget()
            raise
        finally:
            self.engine.within_step = None
            openmm.end()

    def state_was_loaded(self) -> None:
        self.driver.forget()
        self.parameters, self.shifted = None, True
        if self.bath is not None:
            self.bath.write(self.integrator)


def _start_pairs(
    parts: list[Part], run: Any, positions: Array, box: Array
) -> tuple[Latent | None, list[Part]]:
    """Start the parts without an x, and return the one with an x and those."""
    for part in parts:
        if part.neighbors is not None:
            # Reporters and barostats may have made other lists, which would sum in another order.
            part.neighbors.restore(run.anchors[part.role])
    pairs = [part for part in parts if not isinstance(part, Latent)]
    for part in pairs:
        part.start(positions, part.box(box))
    return next((part for part in parts if isinstance(part, Latent)), None), pairs
