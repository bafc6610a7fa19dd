"""A path of alchemical states: its phases, its legs, and the windows that sample them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import openmm

from ...latent.model import Array
from ...plugin.conversion.vdw import NotCovered, read_vdw, tail_coefficient
from ...plugin.units import plain
from ..runner.records import derived_seed
from .plan import FILLING_PS, HYDROGEN_MASS, SETTLING_PS, Settings

VDW, ELECTROSTATICS = "AmoebaVdwLambda", "lambda_electrostatics"
COUPLED = {ELECTROSTATICS: 1.0, VDW: 1.0}
# The multipoles' energy is all but a cubic in lambda, so five solves give it at every lambda.
# These are Chebyshev's nodes.
NODES = tuple((0.5 - 0.5 * np.cos(np.pi * np.arange(5) / 4)).round(6).tolist())

State = Mapping[str, float]  # values of the Context's parameters
Atoms = tuple[int, ...]


class Phase(NamedTuple):
    """A stock System, and the solute in it that the lambdas switch off.

    Its windows start where the job named `preparation` ends. Phases may share that job, if the
    atoms of the later ones come first in the first.
    """

    name: str
    system: openmm.System
    positions: Array
    box: Array | None
    solute: Atoms
    preparation: str = "preparation"
    centers: tuple[Atoms, Atoms] | None = None  # two groups whose distance is recorded

    def force(self, kind: type) -> Any:
        return only_force(self.system, kind)

    def tail(self) -> float:
        """The tail correction between the solute and the rest, times the volume, in kJ/mol nm^3.

        OpenMM keeps that correction whole at every lambda, so no window sees it.
        """
        try:
            p = read_vdw(self.force(openmm.AmoebaVdwForce))
        except NotCovered as error:
            raise ValueError(
                f"the van der Waals force has {error}, which a free energy study cannot take. Use "
                f"AMOEBA's own rules"
            ) from error
        if (cutoff := p.cutoff) is None:
            return 0.0
        own = np.isin(np.arange(len(p.types)), self.solute)

        def among(atoms: Any) -> float:
            return tail_coefficient(p._replace(types=p.types[atoms]), p.epsilons, cutoff)

        return among(slice(None)) - among(own) - among(~own)


class Leg(NamedTuple):
    """States of one phase, which differ in `parameter`. `sign` is that of its share."""

    name: str
    title: str
    sign: int
    phase: Phase
    parameter: str
    states: Sequence[State]

    @property
    def lambdas(self) -> list[float]:
        return [state[self.parameter] for state in self.states]

    @property
    def probes(self) -> Sequence[float]:
        """The lambdas at which each sample's energy is taken."""
        return NODES if self.parameter == ELECTROSTATICS else self.lambdas

    @property
    def settling_ps(self) -> float:
        masses = (plain(self.phase.system.getParticleMass(atom)) for atom in self.phase.solute)
        molecule = sum(mass > HYDROGEN_MASS + 0.5 for mass in masses) > 1
        return FILLING_PS if molecule and self.parameter == VDW else SETTLING_PS

    def jobs(self, replica: int) -> list[str]:
        names = (f"{self.phase.name}-e{s[ELECTROSTATICS]:.4f}-v{s[VDW]:.4f}" for s in self.states)
        return [job_name(name, replica) for name in names]


@dataclass(frozen=True)
class Window:
    """One trajectory in one state. `probes` has the lambdas of each sample's energies."""

    name: str
    seed: int
    size: int
    temperature_K: float
    step_fs: float
    solute: Atoms
    centers: tuple[Atoms, Atoms] | None
    state: State
    probes: Mapping[str, Sequence[float]] = field(default_factory=dict)
    prepares: bool = False

    def count(self, samples: Sequence[Any]) -> int:
        return len(samples)


def only_force(system: openmm.System, kind: type) -> Any:
    found = [force for force in system.getForces() if isinstance(force, kind)]
    if len(found) != 1:
        raise ValueError(f"the parameters must give one {kind.__name__}. Use an AMOEBA force field")
    return found[0]


def charge_of(system: openmm.System, atoms: Iterable[int]) -> float:
    read = only_force(system, openmm.AmoebaMultipoleForce).getMultipoleParameters
    return round(sum(plain(read(atom)[0]) for atom in atoms), 4) + 0.0


def cavity_leg(name: str, where: str, sign: int, phase: Phase, settings: Settings) -> Leg:
    """The uncharged solute appears."""
    states = [{ELECTROSTATICS: 0.0, VDW: value} for value in settings.vdw]
    return Leg(name, f"van der Waals, {where}", sign, phase, VDW, states)


def charging_leg(name: str, where: str, sign: int, phase: Phase, settings: Settings) -> Leg:
    """The solute gets its multipoles and polarizabilities."""
    states = [{ELECTROSTATICS: value, VDW: 1.0} for value in settings.electrostatics]
    return Leg(name, f"electrostatics, {where}", sign, phase, ELECTROSTATICS, states)


def job_name(name: str, replica: int) -> str:
    """Replicas count from 1."""
    return name if replica == 1 else f"{name}.{replica}"


def window_of(phase: Phase, name: str, state: State, settings: Settings) -> Window:
    seed, size = (
        derived_seed(settings.seed, *name.encode()),
        settings.samples_in(settings.length_ps),
    )
    bath = settings.temperature_K, settings.step_fs
    return Window(name, seed, size, *bath, phase.solute, phase.centers, state)


def preparation_of(phase: Phase, replica: int, settings: Settings) -> Window:
    window = window_of(phase, job_name(phase.preparation, replica), COUPLED, settings)
    return replace(window, size=settings.samples_in(settings.equilibrate_ps), prepares=True)


def windows_of(legs: Sequence[Leg], replica: int, settings: Settings) -> list[tuple[Phase, Window]]:
    """Legs that meet in a state share its window, which then takes the probes of both."""
    found: dict[str, tuple[Phase, Window]] = {}
    for leg in legs:
        for name, state in zip(leg.jobs(replica), leg.states, strict=True):
            window = (
                found[name][1] if name in found else window_of(leg.phase, name, state, settings)
            )
            probes = {**window.probes, leg.parameter: leg.probes}
            found[name] = leg.phase, replace(window, probes=probes)
    return list(found.values())


def count_windows(legs: Sequence[Leg], settings: Settings) -> int:
    return settings.replicas * len(windows_of(legs, 1, settings))
