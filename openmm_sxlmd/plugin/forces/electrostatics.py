"""AMOEBA's multipoles and induced dipoles, as a part of one Context."""

import zlib
from functools import cached_property
from typing import Any

import numpy as np

from ...amoeba.multipoles.surface import MultipoleParameters
from ...amoeba.neighbors.neighbor_list import NeighborList
from ...latent.model import Array
from .parts import ContextParameters, Hardware, Latent, read_lambda
from .polarization import Polarization
from .variants import Variant

LAMBDA = "lambda_electrostatics"
_PLAIN = Variant()
FIELD = ("electric_field_x", "electric_field_y", "electric_field_z")


def checksum_of(*values: Any) -> int:
    checksum = 0
    for value in values:
        content = value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode()
        checksum = zlib.crc32(content, checksum)
    return checksum


class Electrostatics(Latent):
    """`parameters` are those at a lambda of 1, and `surface` has them as `tune` last left them."""

    molecular = True

    def __init__(
        self,
        parameters: MultipoleParameters,
        tolerance: float,
        iterations: int,
        hardware: Hardware,
        variant: Variant = _PLAIN,
    ) -> None:
        super().__init__(parameters.shape)
        self.parameters, self.tolerance, self.iterations = parameters, tolerance, iterations
        self.hardware, self.variant = hardware, variant
        self.periodic = parameters.cutoff is not None
        self.moving = not parameters.direct and bool(parameters.polarizabilities.any())
        self.alchemical_atoms: tuple[int, ...] = ()
        self._checksum = checksum_of(*parameters, *variant.values)
        self._lambda, self._field = 1.0, (0.0, 0.0, 0.0)

    def with_parameters(
        self, parameters: MultipoleParameters, variant: Variant | None = None
    ) -> "Electrostatics":
        scf = self.tolerance, self.iterations
        updated = Electrostatics(parameters, *scf, self.hardware, variant or self.variant)
        updated.defaults, updated.alchemical_atoms = self.defaults, self.alchemical_atoms
        return updated

    @cached_property
    def in_vacuum(self) -> "Electrostatics":
        """Stock OpenMM's getters report the dipoles that the solute would have without solvent."""
        return self.with_parameters(self.parameters, self.variant.in_vacuum())

    def _new_surface(self, parameters: MultipoleParameters, variant: Variant) -> Polarization:
        own = parameters._replace(
            multipoles=parameters.multipoles.copy(),
            polarizabilities=parameters.polarizabilities.copy(),
        )
        surface = variant.surface(own, *self.hardware.resolved())
        surface.tolerance, surface.iterations = self.tolerance, self.iterations
        return surface

    @cached_property
    def surface(self) -> Polarization:
        return self._new_surface(self.parameters, self.variant)

    def probe(self) -> Polarization:
        """The same multipoles, with every atom polarizable: the kernels give no field at others."""
        now = self.surface.parameters
        polarizabilities = np.where(now.polarizabilities > 0, now.polarizabilities, 1.0)
        self._probe.set_strengths(now.multipoles, polarizabilities)
        return self._probe

    @cached_property
    def _probe(self) -> Polarization:
        return self._new_surface(
            self.parameters._replace(direct=False), self.variant._replace(coefficients=())
        )

    @property
    def neighbors(self) -> NeighborList | None:
        return None if self.variant.solvent else self.surface.neighbors

    @property
    def identity(self) -> tuple[Any, ...]:
        return self._checksum, self.alchemical_atoms, self._lambda, self._field

    @property
    def operator(self) -> tuple[Any, ...]:
        """A field leaves A alone, and a tenth of a lambda barely moves its spectrum."""
        return self._checksum, self.alchemical_atoms, round(self._lambda, 1)

    def tune(self, parameters: ContextParameters) -> None:
        if self.alchemical_atoms and (value := read_lambda(parameters, LAMBDA)) != self._lambda:
            self._scale(value)
        if FIELD[0] in self.defaults:
            x, y, z = (parameters[name] for name in FIELD)
            if not np.isfinite([x, y, z]).all():
                raise ValueError(f"The applied field is {x, y, z}. Set it to finite numbers.")
            if (x, y, z) != self._field:
                self._field, self._last = (x, y, z), None
                self.surface.field = np.array(self._field) if any(self._field) else None

    def _scale(self, value: float) -> None:
        """As in Tinker, the polarizabilities are scaled too, and their Thole damping is not."""
        p, factors = self.parameters, np.ones(self.shape[1])
        factors[list(self.alchemical_atoms)] = value
        polarizabilities = p.polarizabilities * factors
        self.surface.set_strengths(p.multipoles * factors[:, None], polarizabilities)
        self.moving = not p.direct and bool(polarizabilities.any())
        # The solutions at the old lambda are still good guesses, but only the last as it stands.
        self.predictor.solutions = self.predictor.solutions[-1:]
        self._lambda, self._last = value, None

    def _solve(self, guess: Array) -> Array:
        return self.surface.solve(guess, self.tolerance)
