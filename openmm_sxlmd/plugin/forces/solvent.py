"""The parts of one Context that implicit solvent adds to its electrostatics."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...amoeba.solvent.vdw import OpenVanDerWaals
from ...amoeba.solvent.wca import WcaDispersion, WcaParameters
from ...amoeba.vdw.force import VdwParameters
from .dispersion import Dispersion
from .evaluation import Request, Share
from .parts import Hardware, Part


class KirkwoodSettings(NamedTuple):
    """What `updateParametersInContext` leaves as it is, in kJ/mol and nm."""

    dielectric: float
    descreen_offset: float
    tanh: tuple[float, ...]
    tension: float  # zero without the cavity term
    dielectric_offset: float
    probe_radius: float


class Kirkwood(Part):
    """It only holds the settings. As in stock OpenMM, its energy is the multipole force's."""

    role, periodic = "kirkwood", False

    def __init__(self, settings: KirkwoodSettings) -> None:
        self.settings, self.defaults = settings, {}

    def _evaluate(self, request: Request) -> Share:
        return 0.0, np.zeros_like(request.positions)


class Wca(Part):
    role, periodic = "wca", False

    def __init__(self, parameters: WcaParameters, hardware: Hardware) -> None:
        self.parameters, self.hardware, self.defaults = parameters, hardware, {}

    @cached_property
    def _kernels(self) -> WcaDispersion:
        return WcaDispersion(self.parameters, *self.hardware.resolved())

    def _evaluate(self, request: Request) -> Share:
        return self._kernels.evaluate(request.positions)


class OpenDispersion(Dispersion):
    """The van der Waals force of a solute, whose list would hold all pairs."""

    def with_parameters(self, parameters: VdwParameters) -> Dispersion:
        updated = dispersion_in_solvent(parameters, self.hardware)
        updated.defaults = self.defaults
        return updated

    @cached_property
    def _kernels(self) -> OpenVanDerWaals:
        return OpenVanDerWaals(self.parameters, *self.hardware.resolved())

    @property
    def neighbors(self) -> None:  # type: ignore[override]
        return None

    _start = Part._start

    def _evaluate(self, request: Request) -> Share:
        return self._kernels.evaluate(request.positions)


def dispersion_in_solvent(parameters: VdwParameters, hardware: Hardware) -> Dispersion:
    listed = parameters.cutoff is not None or parameters.alchemical is not None
    return (Dispersion if listed else OpenDispersion)(parameters, hardware)
