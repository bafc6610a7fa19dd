"""How far the dipoles of the last step were from the converged ones."""

import math
from typing import NamedTuple

from ...latent.linear import square
from ...latent.model import Array
from ..forces.parts import Latent
from .run_state import RunState
from .watchdog import SMALLEST_SCALE


class Accuracy(NamedTuple):
    error: float
    potential: float  # kJ/mol that the dipoles hold above the SCF's
    kinetic: float

    @property
    def energy(self) -> float:
        return self.potential + self.kinetic


def _exact(run: RunState, part: Latent, meshes: tuple[int, ...] = ()) -> Array:
    part.surface.move(run.past_positions(1), run.box, meshes)
    return part.surface.solve(run.used)


def measure_accuracy(run: RunState, part: Latent) -> Accuracy:
    x, exact, surface = run.used, _exact(run, part), part.surface
    potential = 0.5 * float((surface.residual(x) * (exact - x)).sum()) if part.moving else 0.0
    present = surface.mobility != 0
    kinetic = 0.5 * float((run.y[present] ** 2 / surface.mobility[present]).sum())
    if part.molecular:
        x, exact = x.sum(axis=0), exact.sum(axis=0)
    scale = max(square(exact), len(x) * SMALLEST_SCALE**2) if part.molecular else square(exact)
    return Accuracy(math.sqrt(square(x - exact) / (scale or 1.0)), potential, kinetic)


def force_error(run: RunState, part: Latent) -> Array:
    exact = part.surface.evaluate(_exact(run, part, run.meshes)).forces
    return part.surface.evaluate(run.used).forces - exact
