"""A System's constraints and virtual sites, as plain data for the inner loop."""

from typing import Any, NamedTuple

import numpy as np
import openmm as mm

from ...amoeba.valence import InnerLoop, Valence
from ...amoeba.valence.constraints import Constraints
from ...amoeba.valence.virtual_sites import AFFINE, LOCAL, OUT_OF_PLANE, VirtualSite
from ...latent.model import Array
from ..private_system import constraints_in, sites_in
from ..units import plain
from .constrained_loop import ConstrainedLoop, solver_for


class FixedGeometry(NamedTuple):
    constraints: Constraints | None  # if there are any, and the kernels cover them all
    sites: list[VirtualSite]
    solver: Any = None  # a Context that meets the constraints, if the kernels cannot

    @property
    def constrained(self) -> bool:
        return self.solver is not None or self.constraints is not None

    @property
    def tied(self) -> np.ndarray:
        """The pairs of atoms that must move together."""
        pairs = np.array([(site.index, atom) for site in self.sites for atom in site.atoms], int)
        held = () if self.constraints is None else (self.constraints.pairs,)
        return np.concatenate([pairs.reshape(-1, 2), *held])

    def loop(self, valence: Valence, masses: Array, threads: int) -> InnerLoop:
        if self.solver is None:
            return InnerLoop(valence, masses, threads, self.constraints, self.sites)
        loop = ConstrainedLoop(valence, masses, threads, None, self.sites)
        loop.solver = self.solver
        return loop


def fixed_geometry_of(system: Any) -> FixedGeometry:
    sites = [_read(*site) for site in sites_in(system).items()]
    if not system.getNumConstraints():
        return FixedGeometry(None, sites)
    rows = np.array(constraints_in(system))
    constraints = Constraints(rows[:, :2].astype(np.int32), rows[:, 2])
    sound = (constraints.pairs >= 0) & (constraints.pairs < system.getNumParticles())
    simple = bool(sound.all()) and constraints.are_simple()
    return (
        FixedGeometry(constraints.rounded(), sites)
        if simple
        else FixedGeometry(None, sites, solver_for(system))
    )


def _read(index: int, site: Any) -> VirtualSite:
    atoms = tuple(map(site.getParticle, range(site.getNumParticles())))
    weights, numbers, matrix = np.zeros((len(atoms), 3)), np.zeros(3), np.eye(3)
    kind, fractional = AFFINE, False
    if isinstance(site, mm.TwoParticleAverageSite | mm.ThreeParticleAverageSite):
        weights[:, 0] = [site.getWeight(n) for n in range(len(atoms))]
    elif isinstance(site, mm.OutOfPlaneSite):
        kind, first, second = OUT_OF_PLANE, site.getWeight12(), site.getWeight13()
        weights[:] = [(1.0 - first - second, -1.0, -1.0), (first, 1.0, 0.0), (second, 0.0, 1.0)]
        numbers[0] = plain(site.getWeightCross())
    elif isinstance(site, mm.LocalCoordinatesSite):
        kind, numbers[:] = LOCAL, plain(site.getLocalPosition())
        weights.T[:] = site.getOriginWeights(), site.getXWeights(), site.getYWeights()
    else:
        weights[0, 0], numbers[:] = 1.0, plain(site.getOffsetVector())
        matrix[:], fractional = site.getRotationMatrix(), site.getUseBoxVectors()
    return VirtualSite(index, kind, atoms, weights, numbers, matrix, fractional)
