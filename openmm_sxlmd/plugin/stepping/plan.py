"""All that the steps derive from the System and the integrator, built in one place.

Anything that is kept names what it depends on, and is dropped when that changes. A `Plan` depends
on its `Inputs`. What a run has measured depends on the checksums in `Plan.basis`, which are stored
with it. The lambdas and the field change continuously, like the positions: see `following.py`.
"""

from typing import Any, NamedTuple

from ...amoeba.valence import InnerLoop
from ...latent.scheme import Conditions, check_step
from ..forces.electrostatics import checksum_of
from ..forces.engine import Engine
from .program import IntegratorSettings
from .run_state import Basis
from .splitting import Splitting


class Inputs(NamedTuple):
    """What a script may change between two steps. `reinitialize` makes all anew."""

    edition: int  # of the engine's parameters
    groups: int
    step: float
    collision_rate: float


class Plan(NamedTuple):
    inputs: Inputs
    loop: InnerLoop
    splitting: Splitting
    conditions: Conditions
    basis: Basis


def make_plan(inputs: Inputs, engine: Engine, settings: IntegratorSettings) -> Plan:
    latent: Any = engine.latent
    options, vibrations = settings.options, engine.vibrations
    system = latent.molecular, *vibrations[:2], latent.periodic
    conditions = Conditions(inputs.step, inputs.collision_rate, *system)
    if latent.molecular:
        check_step(options, conditions, latent.can_move)
    cutoffs = {p.role: p.neighbors.cutoff for p in engine.slow_parts(-1) if p.neighbors}
    basis = Basis(
        meshes=checksum_of(engine.may_coarsen and latent.ewald),
        lists=checksum_of(sorted(cutoffs.items())),
        spectrum=checksum_of(*options, *conditions, *latent.identity),
    )
    splitting = Splitting.at(inputs.step, settings, vibrations.free_hydrogens, engine.collides)
    return Plan(inputs, engine.inner_loop(inputs.groups), splitting, conditions, basis)
