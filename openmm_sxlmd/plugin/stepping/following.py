"""Whether the dipoles can follow what has happened since the last step, or must start afresh."""

import math

import numpy as np

from ...latent import continuity
from ...latent.model import Array
from ...latent.motion import Kind
from ...latent.predictor import Solution
from ...latent.state import START_STEPS
from ..forces.evaluation import Request, Tuning
from .run_state import RunState

_NEW_STRUCTURE = 0.05  # nm; after a longer jump the spectrum is measured again
# The fastest changes that they follow. The second moves those of water by 0.5% in 2 fs.
_LAMBDA_RATE, _FIELD_RATE = 1.0 / 0.15, 3500.0  # 1/ps, and kJ/mol/nm/e/ps
_LAMBDA_RANGE = 0.05  # over which one measurement of the spectrum serves


def is_gradual(before: Tuning, now: Tuning, step: float) -> bool:
    return (
        abs(now[0] - before[0]) <= _LAMBDA_RATE * step
        and (now[0] > 0.0) == (before[0] > 0.0)  # at a lambda of 0 some dipoles cease to exist
        and math.dist(now[1:], before[1:]) <= _FIELD_RATE * step
    )


def follow_tuning(run: RunState, tuning: Tuning, step: float) -> None:
    if not is_gradual(run.tuning, tuning, step):
        run.age = 0
    # With a preconditioner, the constants of a motion hold for the whole range of a lambda.
    if abs(tuning[0] - run.measured_lambda) > _LAMBDA_RANGE and not (
        run.age and Kind(run.kind).preconditioned
    ):
        run.kind = Kind.NONE
    run.tuning = tuning


def follow_atoms(
    run: RunState, bend: continuity.Bend, now: Request, trials: list[Solution], step: float
) -> None:
    """Record the positions and the box of `now`. `trials` are a barostat's, since the last step."""
    if run.age and now.box.tobytes() != run.box.tobytes():
        _follow_barostat(run, bend, now.positions, trials, step)
    size, run.box = bend(now.positions, run.step), now.box
    if min(run.age, run.step) >= 2:
        run.age *= not continuity.is_jump(size, run.envelope, step)
        run.envelope = continuity.next_envelope(size, run.envelope, step)
    if (
        run.age < START_STEPS
        and np.abs(now.positions - run.past_positions(1)).max() > _NEW_STRUCTURE
    ):
        run.age, run.kind = 0, Kind.NONE


def _follow_barostat(
    run: RunState, bend: continuity.Bend, positions: Array, trials: list[Solution], step: float
) -> None:
    """A barostat has just solved the dipoles before and after its move: shift x likewise."""
    if len(trials) >= 2 and run.age >= 2:
        before, after = trials[-2:]
        if (
            np.allclose(after.positions, positions, rtol=0.0, atol=1e-6)
            and np.array_equal(before.box, run.box)
            and not continuity.is_jump(bend(before.positions, run.step), run.envelope, step)
        ):
            run.history += after.x - before.x
            run.positions += after.positions - before.positions
            return
    run.age = 0
