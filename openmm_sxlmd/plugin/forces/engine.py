"""The one object that owns all that belongs to one Context."""

import weakref
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import openmm as mm

from ...amoeba.valence import InnerLoop, Terms, Valence
from ...latent.scheme import Vibrations
from ..openmm_internals import address, box_of, get_state, vectors_of
from ..units import masses_of, plain
from . import dispersion, electrostatics
from .callback import Caller, StandIn
from .dispersion import is_alchemical
from .evaluation import ContextParameters, Request, Result, Tuning
from .fixed_geometry import fixed_geometry_of
from .molecules import molecule_keeper
from .parts import LATENT_MARK, Hardware, Latent, Part

# These change the state between steps, and exert no force.
_FORCELESS = (
    mm.AndersenThermostat,
    mm.CMMotionRemover,
    mm.MonteCarloAnisotropicBarostat,
    mm.MonteCarloBarostat,
    mm.MonteCarloFlexibleBarostat,
    mm.MonteCarloMembraneBarostat,
)
# By the address of the C++ integrator, and of each one inside a CompoundIntegrator.
_ENGINES: "weakref.WeakValueDictionary[int, Engine]" = weakref.WeakValueDictionary()


@dataclass
class Entry:
    """A force of the System that runs on the kernels in this Context."""

    force: Any
    part: Part | Terms
    group: int = 0
    alias: int | None = None  # the address of the force that it was copied from


def _derives_mesh(entry: Entry) -> bool:
    """Whether the script has left the PME grid to OpenMM."""
    force = entry.force
    if not isinstance(force, mm.AmoebaMultipoleForce) or force.getNonbondedMethod() != force.PME:
        return False
    return not all(map(plain, force.getPMEParameters()[:2]))


def _groups_of(forces: list[Any]) -> int:
    groups = {force.getForceGroup() for force in forces}
    groups |= {f.getReciprocalSpaceForceGroup() for f in forces if isinstance(f, mm.NonbondedForce)}
    return sum(1 << group for group in groups if group >= 0)


def engine_of(context: Any) -> "Engine | None":
    """None for a Context whose System is not converted, and for anything else."""
    return getattr(context, "_sxlmd_engine", None)


def engine_stepped_by(integrator: Any) -> "Engine | None":
    engine = _ENGINES.get(address(integrator))
    return engine if engine is not None and engine.context is not None else None


class Engine:
    """The kernels' copy of a System's parameters, and their buffers.

    `others` are the forces that stay with OpenMM. `groups` is always a bit mask of force groups.
    """

    def __init__(
        self,
        system: Any,
        entries: list[Entry],
        others: Sequence[Any],
        hardware: Hardware,
        vibrations: Vibrations,
    ) -> None:
        self.entries, self.hardware, self.vibrations = entries, hardware, vibrations
        self.masses = masses_of(system)
        self.fingerprint: int | None = None  # see conversion/mark.py
        self.edition, self.caller = 0, Caller()  # the first counts the changes of `entries`
        self._others = list(others)
        self._exerting = [force for force in others if not isinstance(force, _FORCELESS)]
        self._slow: dict[int, list[Any]] = {}  # by the groups, until an entry changes
        self._valences: dict[tuple[int, ...], Valence] = {}
        self._loops: dict[Valence, InnerLoop] = {}
        self.geometry = fixed_geometry_of(system)
        # The inner loop does the work of a CMMotionRemover, unless another force needs the atoms.
        removers = [force for force in others if isinstance(force, mm.CMMotionRemover)]
        self.halting_intervals = [force.getFrequency() for force in removers]
        self.acts_between_steps = len(removers) < len(others)
        self.collides = any(isinstance(force, mm.AndersenThermostat) for force in others)
        self.may_coarsen = hardware.precision == "mixed" and any(map(_derives_mesh, entries))
        self.seeds = [f.getRandomNumberSeed() for f in others if hasattr(f, "getRandomNumberSeed")]

    @property
    def context(self) -> Any:
        return self._context()

    @property
    def latent(self) -> Latent | None:
        return self.latent_in(-1)

    def latent_in(self, groups: int) -> Latent | None:
        parts = self.slow_parts(groups)
        return parts[-1] if parts and isinstance(parts[-1], Latent) else None

    @property
    def other_groups(self) -> int:
        """Some of OpenMM's forces keep the group that they had when the Context was made."""
        return self._first_groups | _groups_of(self._exerting)

    def forces_for_context(self, parameters: ContextParameters) -> list[Any]:
        """What OpenMM gets in place of the System's forces: one PythonForce for each group."""
        self._first_groups = _groups_of(self._exerting)
        defaults, stand_ins = dict(parameters), []
        for entry in self.entries:
            entry.group = entry.force.getForceGroup()
            defaults |= entry.part.defaults if isinstance(entry.part, Part) else {}
        self._slow = {}
        for group in sorted({entry.group for entry in self.entries}):
            periodic = any(part.periodic for part in self.slow_parts(1 << group))
            force = mm.PythonForce(StandIn(self, 1 << group, periodic), defaults)
            force.setForceGroup(group)
            force.setUsesPeriodicBoundaryConditions(periodic)
            stand_ins.append(force)
        if bonds := [terms.bonds for terms in self._terms(-1).values() if len(terms.bonds)]:
            stand_ins.append(molecule_keeper(len(self.masses), np.concatenate(bonds)))
        return [*self._others, *stand_ins]

    def regrouped(self) -> bool:
        """Stock's AMOEBA forces follow a new force group at once, without `reinitialize`."""
        return any(entry.force.getForceGroup() != entry.group for entry in self.entries)

    def attach(self, context: Any, integrators: Iterable[Any]) -> None:
        """Become the engine of a Context that was made from `forces_for_context`."""
        self._context, context._sxlmd_engine = weakref.ref(context), self
        self.rounds = context.getPlatform().getName() not in ("CPU", "Reference")
        _ENGINES.update({address(integrator): self for integrator in integrators})

    def entry_of(self, force: Any) -> Entry | None:
        wanted = address(force)
        return next((e for e in self.entries if wanted in (address(e.force), e.alias)), None)

    def replace(self, entry: Entry, part: Part | Terms) -> None:
        entry.part, self.edition, self._slow = part, self.edition + 1, {}
        if not isinstance(part, Part):
            self._valences, self._loops = {}, {}
        # Any change of a parameter makes an integrator drop the forces that it has kept.
        name = next(iter(self.context.getParameters()))
        self.context.setParameter(name, self.context.getParameter(name))

    def slow_parts(self, groups: int) -> list[Any]:
        """That with the dipoles comes last."""
        if groups not in self._slow:
            parts = [e.part for e in self.entries if groups >> e.group & 1]
            slow = (part for part in parts if isinstance(part, Part))
            self._slow[groups] = sorted(slow, key=lambda part: isinstance(part, Latent))
        return self._slow[groups]

    def _terms(self, groups: int) -> dict[int, Terms]:
        return {
            index: entry.part
            for index, entry in enumerate(self.entries)
            if groups >> entry.group & 1 and not isinstance(entry.part, Part)
        }

    def valence(self, groups: int) -> Valence:
        terms = self._terms(groups)
        if (key := tuple(terms)) not in self._valences:
            count, hardware = len(self.masses), self.hardware.resolved()
            self._valences[key] = Valence(
                list(terms.values()), count, *hardware, self.geometry.tied
            )
        return self._valences[key]

    def inner_loop(self, groups: int) -> InnerLoop:
        if (valence := self.valence(groups)) not in self._loops:
            threads = self.hardware.resolved()[1]
            self._loops[valence] = self.geometry.loop(valence, self.masses, threads)
        return self._loops[valence]

    def anchors(self, groups: int) -> dict[str, Any]:
        return {p.role: p.neighbors.anchor for p in self.slow_parts(groups) if p.neighbors}

    def here(self) -> Request:
        """For stock's answer in the Context as it is."""
        state = get_state(self.context, mm.State.Positions | mm.State.Parameters, False, -1)
        positions = vectors_of(state, mm.State.Positions)
        return Request(positions, box_of(state), dict(state.getParameters()))

    def evaluate(self, request: Request) -> Result:
        """The one way to our energies and forces: for a step, `getState` and a barostat alike."""
        energy, shares, pending = 0.0, [], []
        if request.valence and self._terms(request.groups):
            energy, forces = self.valence(request.groups).evaluate(request.positions)
            shares.append(forces)
        try:  # the dipoles finish first, and whenever they leave a thread idle it does the pairs
            for part in self.slow_parts(request.groups):
                pending.append(part.start(request))
            while pending:
                more, forces = pending.pop()()
                energy, shares = energy + more, [*shares, forces]
        finally:
            for finish in pending:
                finish()
        return Result(energy, shares, self._slopes(request) if request.slopes else None)

    def _slopes(self, request: Request) -> dict[str, float]:
        for force in self._exerting:
            if is_alchemical(force) and request.groups >> force.getForceGroup() & 1:
                raise ValueError(
                    f"dU/d{dispersion.LAMBDA} is not available: an alchemical AmoebaVdwForce has "
                    f"stayed with stock OpenMM. Take differences of the energy instead."
                )
        parts = self.slow_parts(request.groups)
        return {name: slope for part in parts for name, slope in part.slopes(request).items()}

    def tuned_parameters(self) -> set[str]:
        """Those that the energy depends on."""
        names = set(getattr(self.latent, "defaults", ())) - {LATENT_MARK}
        softened = any(map(is_alchemical, [*self._exerting, *(e.force for e in self.entries)]))
        return names | {dispersion.LAMBDA} if softened else names

    def tunings(self, parameters: ContextParameters, groups: int) -> list[Tuning]:
        return [part.tuning_in(parameters) for part in self.slow_parts(groups)]

    def parameters_for_dynamics(self) -> ContextParameters:
        """The Context's, or else a refusal of bad lambdas or a bad field before the clock moves."""
        parameters = dict(self.context.getParameters())
        self.tunings(parameters, -1)
        if getattr(self.latent, "alchemical_atoms", ()):
            _check_core(parameters)
        return parameters


def _check_core(parameters: ContextParameters) -> None:
    """Any pair of lambdas has an energy, but not every pair can be run."""
    charged, core = parameters[electrostatics.LAMBDA], parameters.get(dispersion.LAMBDA, 1.0)
    if charged > 0.0 and 0.0 <= core < 1.0:
        raise ValueError(
            f"Charges are left on a softened core: {electrostatics.LAMBDA} is {charged:g} while "
            f"{dispersion.LAMBDA} is {core:g}, so other atoms would collapse onto the alchemical "
            f"ones. Bring {electrostatics.LAMBDA} to 0 before you lower {dispersion.LAMBDA}."
        )
