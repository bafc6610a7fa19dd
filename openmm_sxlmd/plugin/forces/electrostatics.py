"""AMOEBA's multipoles and induced dipoles, as a part of one Context."""

import math
import zlib
from functools import cached_property
from typing import Any

import numpy as np

from ...amoeba.multipoles.box_dipole import BoxDipole
from ...amoeba.multipoles.sites import COULOMB
from ...amoeba.multipoles.surface import MultipoleParameters
from ...amoeba.neighbors.neighbor_list import NeighborList
from ...latent.model import Array
from .evaluation import ContextParameters, Request, Tuning
from .misleading import Warnings
from .parts import Hardware, Latent, read_lambda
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
        self.can_move = not parameters.direct and bool(parameters.polarizabilities.any())
        self.moving = self.can_move
        self.alchemical_atoms: tuple[int, ...] = ()
        self._checksum = checksum_of(*parameters, *variant.values)
        self._warnings = Warnings(parameters, hardware.precision == "mixed")

    def with_parameters(
        self, parameters: MultipoleParameters, variant: Variant | None = None
    ) -> "Electrostatics":
        scf = self.tolerance, self.iterations
        updated = Electrostatics(parameters, *scf, self.hardware, variant or self.variant)
        updated.defaults, updated.alchemical_atoms = self.defaults, self.alchemical_atoms
        updated._warnings = self._warnings
        return updated

    @cached_property
    def in_vacuum(self) -> "Electrostatics":
        """Stock OpenMM's getters report the dipoles that the solute would have without solvent."""
        return self.with_parameters(self.parameters, self.variant.in_vacuum())

    def _new_surface(self, parameters: MultipoleParameters, variant: Variant) -> Polarization:
        surface = variant.surface(parameters, *self.hardware.resolved())
        surface.tolerance, surface.iterations = self.tolerance, self.iterations
        return surface

    @cached_property
    def surface(self) -> Polarization:
        return self._new_surface(self.parameters, self.variant)

    @cached_property
    def box_dipole(self) -> BoxDipole:
        now = self.surface.parameters  # whose multipoles a lambda scales in place
        return BoxDipole(now.frames, now.multipoles, self.surface.threads)

    def probe(self, request: Request, more: Array | float = 0.0, applied: bool = False) -> Any:
        """With `more` multipoles, and all atoms polarizable: only those are given a field."""
        now = self.surface.parameters
        polarizabilities = np.where(now.polarizabilities > 0, now.polarizabilities, 1.0)
        self._probe.set_strengths(now.multipoles + more, polarizabilities)
        self._probe.set_field(self.surface.field if applied else None)
        self._probe.move(request.positions, request.box)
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
        return self._checksum, self.alchemical_atoms

    @property
    def ewald(self) -> tuple[Any, ...]:
        """All that a choice of coarser meshes rests on, but for the box."""
        p = self.parameters
        return p.cutoff, p.alpha, p.grid, p.direct, self.shape

    def tuning_in(self, parameters: ContextParameters) -> Tuning:
        value = read_lambda(parameters, LAMBDA) if self.alchemical_atoms else 1.0
        if FIELD[0] not in self.defaults:
            return value, 0.0, 0.0, 0.0
        field = tuple(parameters[name] for name in FIELD)
        if not all(map(math.isfinite, field)):
            raise ValueError(f"The applied field is {field}. Set it to finite numbers.")
        return value, *field

    def tune(self, parameters: ContextParameters) -> None:
        if (tuning := self.tuning_in(parameters)) == self.tuning:
            return
        value, *field = tuning
        if value != self.tuning[0]:
            self._scale(value)
        self.tuning = tuning
        self.surface.set_field(np.array(field) if any(field) else None)

    def _scale(self, value: float) -> None:
        """As in Tinker, the polarizabilities are scaled too, and their Thole damping is not."""
        p, atoms = self.parameters, np.array(self.alchemical_atoms)
        strengths = value * p.multipoles[atoms], value * p.polarizabilities[atoms]
        self.surface.set_strengths(*strengths, atoms)
        self.moving = self.can_move and (value > 0.0 or bool(self.surface.mobility.any()))
        # The solutions at the old lambda are still good guesses, but only the last as it stands.
        self.predictor.solutions = self.predictor.solutions[-1:]

    def _place(self, request: Request) -> None:
        super()._place(request)
        if request.checked:
            self._warnings.check(request.positions, request.box, self.surface.neighbors.builds)

    def slopes(self, request: Request) -> dict[str, float]:
        """The energy is stationary in the converged dipoles x, so they may be held fixed."""
        names = [name for name in (LAMBDA, *FIELD) if name in self.defaults]
        if names and self.variant.coefficients:
            raise ValueError(
                f"dU/d{names[0]} is not available with extrapolated polarization. Use mutual or "
                f"direct polarization, or take differences of the energy."
            )
        found, x = dict[str, float](), self.solution(request) if names else np.zeros(0)
        if FIELD[0] in names:
            dipole = self.box_dipole(request.positions, x[:1])
            found |= zip(FIELD, (-dipole).tolist(), strict=True)
        return found | ({LAMBDA: self._lambda_slope(request, x)} if LAMBDA in names else {})

    def _lambda_slope(self, request: Request, x: Array) -> float:
        chosen = np.isin(np.arange(self.shape[1]), self.alchemical_atoms)[:, None]
        # The energy is quadratic in the multipoles, so this difference is exact.
        whole = chosen * self.parameters.multipoles
        above, below = (self.probe(request, s * whole, True).evaluate(x).energy for s in (1, -1))
        # A polarizability gains E_d . E_p / 2, which is (E_s^2 - E_t^2) / 2 even where x is zero.
        probe, own = self.probe(request, applied=True), 0.0 * x if self.parameters.direct else x
        squares = ((probe.residual(own) + own / probe.mobility) ** 2).sum(axis=2)
        alpha = chosen[:, 0] * self.parameters.polarizabilities / COULOMB
        return 0.5 * float(above - below - alpha @ (squares[0] - squares[1:].sum(axis=0)))

    def _solve(self, guess: Array) -> Array:
        return self.surface.solve(guess, self.tolerance)
