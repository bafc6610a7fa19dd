"""AMOEBA's van der Waals force, as a part of one Context."""

from collections.abc import Callable
from functools import cached_property

import openmm as mm

from ...amoeba.neighbors.neighbor_list import NeighborList
from ...amoeba.vdw.force import VanDerWaals, VdwParameters
from .evaluation import ContextParameters, Request, Share
from .parts import Hardware, Part, read_lambda

LAMBDA = mm.AmoebaVdwForce.Lambda()


class Dispersion(Part):
    role, tuning = "vdw", (1.0,)

    def __init__(self, parameters: VdwParameters, hardware: Hardware) -> None:
        self.parameters, self.hardware = parameters, hardware
        self.periodic = parameters.cutoff is not None
        # It has no effect without softcore, but every state that stock OpenMM saves names it.
        self.defaults = {LAMBDA: 1.0}

    def with_parameters(self, parameters: VdwParameters) -> "Dispersion":
        updated = Dispersion(parameters, self.hardware)
        updated.defaults = self.defaults
        return updated

    @cached_property
    def kernels(self) -> VanDerWaals:
        return VanDerWaals(self.parameters, *self.hardware.resolved())

    @property
    def neighbors(self) -> NeighborList:
        return self.kernels.neighbors

    def tune(self, parameters: ContextParameters) -> None:
        if self.parameters.alchemical is None:
            return
        if (value := read_lambda(parameters, LAMBDA)) != self.tuning[0]:
            self.kernels.set_lambda(value)
            self.tuning = (value,)

    def _start(self, request: Request) -> Callable[[], Share]:
        self.kernels.start(request.positions, request.box)
        return lambda: (self.kernels.finish(), self.kernels.forces)
