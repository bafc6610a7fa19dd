"""The dipoles' share of a step: the choice of the mesh and of the motion, and then their move."""

from typing import Any

from ...amoeba.multipoles.mesh_choice import choose_meshes
from ...latent.choice import measure_for, motion_of
from ...latent.continuity import Bend
from ...latent.linear import measure_spectrum
from ...latent.motion import Kind, Motion, Outcome
from ...latent.predictor import Solution
from ...latent.scheme import Options
from ...latent.state import START_STEPS
from ..forces.engine import Engine
from ..forces.evaluation import Request, Result, Share
from ..forces.parts import Latent
from .following import follow_atoms, follow_tuning
from .plan import Plan
from .run_state import RunState
from .watchdog import estimated_error

_MOST_STRAIN = 0.03  # of an edge of the box, before the meshes are chosen again
_MOST_FALLBACK_ERROR = 0.004  # by the estimate, which may be half of the truth
_CHECK_INTERVAL = 100  # steps between two looks at the structure


class Mover:
    """It is bound to the arrays of one run, which all of that run's branches share."""

    motion: Motion | None = None
    outcome: Outcome | None = None  # of the last move, unless the dipoles are explicit

    def __init__(self, run: RunState, options: Options, engine: Engine) -> None:
        self._options, self._engine = options, engine
        self._bend = Bend(run.positions, engine.masses, engine.hardware.resolved()[1])
        self._motion_made_for: tuple[Any, ...] = ()

    def move(
        self, run: RunState, plan: Plan, request: Request, count: int, trials: list[Solution]
    ) -> Result:
        """Take `run`, a branch, to the atoms of step number `count`, and give the slow forces."""
        engine, self.outcome = self._engine, None
        if (part := engine.latent_in(request.groups)) is not None:
            part.tune(request.parameters)
            run.age, run.count = run.age * (count == run.count + 1), count
            follow_tuning(run, part.tuning, plan.conditions.step)
            follow_atoms(run, self._bend, request, trials, plan.conditions.step)
            if engine.may_coarsen and _is_strained(run):
                _choose_meshes(run, part, request)
        result = engine.evaluate(
            request._replace(
                meshes=run.meshes,
                anchors=run.anchors,
                dipoles=lambda part: self._advance(run, part, plan),
                valence=False,
                checked=not (run.age and run.step % _CHECK_INTERVAL),
            )
        )
        run.anchors = run.anchors | engine.anchors(request.groups)
        return result

    def _advance(self, run: RunState, part: Latent, plan: Plan) -> Share:
        surface, given = part.surface, None if run.step else part.first_state
        if not part.moving:
            x = run.dipoles[run.step % 2] = surface.solve(run.used)
            (energy, forces, _), run.step = surface.evaluate(x), run.step + 1
        else:
            if run.kind == Kind.NONE:
                # The Hessian of a user's model may depend on x, and a solver can say what is amiss.
                surface.residual(given[0]) if given else surface.solve(run.used)
                run.kind, (run.low, run.high) = measure_for(surface, self._options, plan.conditions)
                run.measured_lambda = part.tuning[0]
            motion: Any = self._motion_for(run, part, plan)
            self.outcome = outcome = (
                motion.begin_from(run, *given) if given else motion.advance(run)
            )
            strays = run.kind == Kind.FALLBACK and run.age > START_STEPS
            if strays and not estimated_error(outcome) < _MOST_FALLBACK_ERROR:
                # Such a System's spectrum wanders: measure it again, and solve this step instead.
                (run.low, run.high), run.age, run.step = measure_spectrum(surface), 0, run.step - 1
                return self._advance(run, part, plan)
            energy, forces = float("nan"), outcome.forces  # no step needs the energy
        part.predictor.solutions = [Solution(run.past_positions(1), run.box, run.used)]
        return energy, forces

    def _motion_for(self, run: RunState, part: Latent, plan: Plan) -> Motion:
        made_for = part.surface, plan.conditions, run.kind, run.low, run.high
        if self.motion is None or made_for != self._motion_made_for:
            self.motion = motion_of(Kind(run.kind))(
                run, part.surface, self._options, plan.conditions
            )
            self._motion_made_for = made_for
        return self.motion


def _is_strained(run: RunState) -> bool:
    for axis, then in enumerate(run.mesh_edges):
        if abs(run.box.item(axis, axis) - then) > _MOST_STRAIN * then:
            return True
    return False


def _choose_meshes(run: RunState, part: Latent, request: Request) -> None:
    if part.neighbors is not None:
        part.neighbors.restore(run.anchors[part.role])
    part.surface.move(request.positions, request.box)
    run.mesh_sizes = choose_meshes(part.surface, part.surface.solve(run.used)) or (0,) * 6
    run.mesh_edges = tuple(request.box.diagonal().tolist())
