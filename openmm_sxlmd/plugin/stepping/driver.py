"""The motion of the dipoles under one integrator, and its record.

The integrator's per-DOF variables are the record, so that checkpoints and states hold it. A driver
writes them after a run of steps, and reads them only when the run has been elsewhere.
"""

import math
import secrets
import zlib
from typing import Any

import numpy as np

from ...amoeba.multipoles.mesh_choice import choose_meshes
from ...latent import continuity
from ...latent.defaults import is_ordinary, measure_for_defaults
from ...latent.filtered import FilteredMotion
from ...latent.linear import Spectrum, measure_spectrum
from ...latent.model import Array
from ...latent.motion import Motion, Outcome
from ...latent.predictor import Solution
from ...latent.scheme import Conditions, Options, check_step
from ...latent.state import HISTORY, START_STEPS
from ...latent.stochastic import StochasticMotion
from ..forces.engine import Engine
from ..forces.parts import Latent
from .run_state import RunState
from .storage import Storage
from .trials import least_energy
from .watchdog import Watchdog

_NEW_STRUCTURE = 0.05  # nm; after a longer jump the spectrum is measured again
_MOST_STRAIN = 0.03  # of an edge of the box, before the economy is chosen again


def checksum(*values: Any) -> float:
    return float(zlib.crc32(repr(values).encode()))


class Driver:
    """`run` is the state as of the last step, whose dipoles belong to the positions that it began
    at. `ahead` has them moved on to the present positions, and becomes `run` with the next step.
    """

    run: RunState
    motion: Motion | None = None

    def __init__(self, integrator: Any, options: Options, engine: Engine, part: Latent) -> None:
        self._integrator, self._options, self._engine = integrator, options, engine
        self._sizes = len(engine.masses), part.shape
        self.storage = Storage(integrator, len(engine.masses), math.prod(part.shape))
        self._watchdog, self._threads = Watchdog(), engine.hardware.resolved()[1]
        self._identity: tuple[Any, ...] = ()  # what `_signature` is the checksum of
        self._measured: tuple[Any, ...] = ()  # what the run's spectrum belongs to
        self._moving: tuple[Any, ...] = ()  # what `motion` was made for
        self.forget()

    def forget(self) -> None:
        """A state was loaded, or a step broke off half way."""
        self._current, self._unsaved = False, 0
        self._trials: list[Solution] = []  # a barostat's, since the last step
        self.ahead: RunState | None = None
        self.outcome: Outcome | None = None  # of `run`
        self._next_outcome: Outcome | None = None

    def resume(self, stamp: float) -> None:
        """Take up the run whose last step has this stamp, or else start a new one."""
        if self._current and self.run.stamp == stamp:
            return
        self.forget()
        chosen = self._integrator.getRandomNumberSeed() % 2**32
        run = RunState.blank(*self._sizes, 0)
        if not (stamp and run.load(self.storage) and run.stamp == stamp):
            run = RunState.blank(*self._sizes, secrets.randbits(48))
        run.seed, run.stamp = chosen or run.seed, stamp
        self.run, self.motion, self._current, self._saved_anchors = run, None, True, run.anchors
        self._bend = continuity.Bend(run.positions, self._engine.masses, self._threads)

    def save(self) -> None:
        for role, anchor in self.run.anchors.items():
            if anchor is not None and anchor is not self._saved_anchors[role]:
                self.storage.write(f"anchor_{role}", anchor.positions)
        self.run.save(self.storage, self._unsaved)
        self._unsaved, self._saved_anchors = 0, self.run.anchors

    def last_step(self) -> RunState | None:
        run = self.run if self._current else RunState.blank(*self._sizes, 0)
        return run if (self._current or run.load(self.storage)) and run.step else None

    def commit(self, stamp: float) -> None:
        """The atoms are about to take the forces of `ahead`."""
        assert self.ahead is not None
        self.run, self.ahead, self.outcome = self.ahead, None, self._next_outcome
        self.run.stamp, self._unsaved, self._trials = stamp, self._unsaved + 1, []
        if self.motion is not None and self.outcome is not None:
            self._watchdog.check_work(self.motion, self.run, self.outcome)

    def advance(
        self,
        run: RunState,
        part: Latent,
        conditions: Conditions,
        positions: Array,
        box: Array,
        step: int,
    ) -> Array:
        """Move x one step in `run`, a branch, to the atoms at `positions`. Return its forces."""
        self._follow_settings(run, part, conditions)
        self._follow_atoms(run, positions, box, conditions.step)
        surface, self._next_outcome = part.surface, None
        surface.move(positions, box, run.meshes)
        if self._engine.may_economize and run.refined and _is_strained(run):
            run.economy_edges = tuple(box.diagonal().tolist())
            run.economy = (*choose_meshes(surface, surface.solve(run.used)), *[0] * 8)[:8]
            surface.move(positions, box, run.meshes)
        if not part.moving:
            x = run.dipoles[run.step % 2] = surface.solve(run.used)
            forces, run.step = surface.evaluate(x).forces, run.step + 1
        else:
            motion = self._motion_for(run, part, conditions)
            if part.first_state and not run.step and isinstance(motion, StochasticMotion):
                outcome, self._unsaved = motion.begin_from(run, *part.first_state), HISTORY
            else:
                outcome = motion.advance(run)
                self._watchdog.check(motion, run, outcome, step)
            forces, self._next_outcome = outcome.forces, outcome
        part.predictor.solutions = [Solution(run.past_positions(1), box, run.used)]
        return forces

    def trial_energy(self, part: Latent, positions: Array, box: Array) -> float:
        """Converged, for a barostat that asks before its move and then after it."""
        assert self.ahead is not None
        surface, guess = part.surface, self._trials[-1].x if self._trials else self.ahead.used
        surface.move(positions, box, self.ahead.meshes)
        found = least_energy(surface, guess) if part.molecular and part.moving else None
        if found is None:
            x = surface.solve(guess)
            found = surface.evaluate(x).energy, x
        self._trials.append(Solution(positions, box, found[1]))
        return found[0]

    def _follow_settings(self, run: RunState, part: Latent, conditions: Conditions) -> None:
        """A motion that belongs to other settings or to another Q starts afresh."""
        options = self._options
        if (identity := (*options, *conditions, *part.identity)) != self._identity:
            if part.molecular:
                check_step(options, conditions, part.moving)
            self._identity, self._signature = identity, checksum(*identity)
        if run.signature != self._signature:
            run.signature, run.age, run.envelope = self._signature, 0, 0.0
            if self.motion is None or self._measured != (conditions, part.operator):
                run.low = run.high = 0.0

    def _follow_atoms(self, run: RunState, positions: Array, box: Array, step: float) -> None:
        """Record the positions, and start afresh if they have jumped."""
        if run.age and box.tobytes() != run.box.tobytes():
            self._follow_barostat(run, positions, step)
        size, run.box = self._bend(positions, run.step), box
        if min(run.age, run.step) >= 2:
            run.age *= not continuity.is_jump(size, run.envelope, step)
            run.envelope = continuity.next_envelope(size, run.envelope, step)
        if (
            run.age < START_STEPS
            and np.abs(positions - run.past_positions(1)).max() > _NEW_STRUCTURE
        ):
            run.age, run.low, run.high = 0, 0.0, 0.0
            run.refined = True  # there is no stored trajectory to keep to

    def _follow_barostat(self, run: RunState, positions: Array, step: float) -> None:
        """A barostat has just solved the dipoles before and after its move: shift x likewise."""
        if len(self._trials) >= 2 and run.age >= 2:
            before, after = self._trials[-2:]
            if (
                np.allclose(after.positions, positions, rtol=0.0, atol=1e-6)
                and np.array_equal(before.box, run.box)
                and not continuity.is_jump(
                    self._bend(before.positions, run.step), run.envelope, step
                )
            ):
                run.history += after.x - before.x
                run.positions += after.positions - before.positions
                self._unsaved = HISTORY
                return
        run.age = 0

    def _motion_for(self, run: RunState, part: Latent, conditions: Conditions) -> Motion:
        surface, filtered = part.surface, self._options.filtered and part.molecular
        if not run.high:
            # The Hessian of a user's model may depend on x, and a solver can say what is amiss.
            if part.first_state and not run.step:
                surface.residual(part.first_state[0])
            else:
                surface.solve(run.used)
            run.low, run.high = (measure_for_defaults if filtered else measure_spectrum)(surface)
        spectrum = Spectrum(run.low, run.high)
        if self.motion is None or self._moving != (surface, self._identity, spectrum):
            kind: Any = FilteredMotion if filtered and is_ordinary(spectrum) else StochasticMotion
            self.motion = kind(run, surface, self._options, conditions)
            self._moving = surface, self._identity, spectrum
            self._measured = conditions, part.operator
            if filtered and kind is StochasticMotion:
                self._watchdog.note_fallback()
        return self.motion


def _is_strained(run: RunState) -> bool:
    for axis, then in enumerate(run.economy_edges):
        if abs(run.box.item(axis, axis) - then) > _MOST_STRAIN * then:
            return True
    return False
