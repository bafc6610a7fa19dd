"""AMOEBA's van der Waals force, as a part of one Context."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import openmm as mm

from ...amoeba.neighbors.neighbor_list import NeighborList
from ...amoeba.vdw.force import VanDerWaals, VdwParameters
from ..openmm_internals import NOT_ALCHEMICAL
from .evaluation import ContextParameters, Request, Share, Tuning
from .parts import Hardware, Part, read_lambda

LAMBDA = mm.AmoebaVdwForce.Lambda()
_SHIFT = 1e-5  # of the lambda; in double precision, the slope is then right to about 1e-8


def is_alchemical(force: Any) -> bool:
    return isinstance(force, mm.AmoebaVdwForce) and force.getAlchemicalMethod() != NOT_ALCHEMICAL


class Dispersion(Part):
    role = "vdw"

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

    def tuning_in(self, parameters: ContextParameters) -> Tuning:
        return (1.0 if self.parameters.alchemical is None else read_lambda(parameters, LAMBDA),)

    def tune(self, parameters: ContextParameters) -> None:
        if (tuning := self.tuning_in(parameters)) != self.tuning:
            self.kernels.set_lambda(*tuning)
            self.tuning = tuning

    @cached_property
    def _precise(self) -> VanDerWaals:
        return VanDerWaals(self.parameters, np.float64, self.hardware.resolved()[1])

    def slopes(self, request: Request) -> dict[str, float]:
        """By a central difference, for which the softened energy goes on smoothly past 0 and 1."""
        if self.parameters.alchemical is None:
            return {LAMBDA: 0.0}
        energies = []
        for shift in (_SHIFT, -_SHIFT):
            self._precise.set_lambda(request.parameters[LAMBDA] + shift)
            energies.append(self._precise.evaluate(request.positions, request.box)[0])
        return {LAMBDA: (energies[0] - energies[1]) / (2.0 * _SHIFT)}

    def _start(self, request: Request) -> Callable[[], Share]:
        self.kernels.start(request.positions, request.box)
        return lambda: (self.kernels.finish(), self.kernels.forces)
