"""The multipole kernels with their SCF, an applied field, and errors that name an atom."""

import math
from functools import cached_property

import numpy as np

from ...amoeba.multipoles.applied_field import AppliedField
from ...amoeba.multipoles.sites import FORCES
from ...amoeba.multipoles.surface import Multipoles
from ...latent import linear
from ...latent.model import Array, ConvergenceError, NoMinimumError, Round
from ..units import DEBYE

TIGHT = 1e-5  # debye: dipoles that start a motion are solved at least this well


class Polarization(Multipoles):
    """`field` is a uniform applied field in kJ/mol/nm/e, or None."""

    field: Array | None = None
    tolerance: float
    iterations: int
    _energy_in_field = 0.0

    @property
    def threads(self) -> int:
        return self.neighbors.threads

    def set_field(self, field: Array | None) -> None:
        """Both of AMOEBA's sets of dipoles feel it, so s does and t does not."""
        self.field, self.applied[0] = field, 0.0 if field is None else field

    def run(self, task: int, round_: Round | None = None) -> None:
        super().run(task, round_)
        if task != FORCES:
            return
        x, _, _, forces = self.buffers
        self._energy_in_field = 0.0
        if not math.isfinite(super().energy()) and np.isfinite(x).all():
            raise self._undefined()
        if (field := self.field) is not None:
            positions = self.neighbors.placement.positions
            energy, pulls = self._applied.evaluate(positions, self.parameters.multipoles, field)
            self._energy_in_field = energy - float(x[0].sum(axis=0) @ field)
            forces += pulls

    def energy(self) -> float:
        return super().energy() + self._energy_in_field

    @cached_property
    def _applied(self) -> AppliedField:
        return AppliedField(self.parameters.frames)

    def solve(self, guess: Array, tolerance: float | None = None) -> Array:
        """Stop as OpenMM does, at an RMS of polarizability times residual field, in debye."""
        # An atom whose polarizability has been turned off keeps no dipole from an earlier solution.
        x = np.zeros_like(guess) if self.parameters.direct else guess * (self.mobility != 0)
        residual = self.residual(x)
        if not math.isfinite(linear.square(residual)):
            raise self._undefined()
        if self.parameters.direct:
            return self.mobility * residual
        iterations = self.iterations
        if tolerance is None:
            tolerance = min(self.tolerance, TIGHT)
            iterations += 0 if tolerance == self.tolerance else 60
        sets, count, _ = x.shape
        try:
            return linear.solve(
                self, x, residual, tolerance * DEBYE * math.sqrt(count / sets), iterations
            )
        except ConvergenceError as error:
            atom = int(np.abs(self.mobility * residual).max(axis=(0, 2)).argmax())
            if isinstance(error, NoMinimumError):
                raise ConvergenceError(
                    f"Polarization catastrophe near atom {atom}: the induced dipoles did not "
                    f"converge, as their energy has no minimum. Remove the close contact, or check "
                    f"that atom's polarizability and Thole parameter."
                ) from None
            raise ConvergenceError(
                f"The induced dipoles did not converge to {tolerance:g} D in {iterations} "
                f"iterations; the field is strongest at atom {atom}. Raise "
                f"mutualInducedMaxIterations or mutualInducedTargetEpsilon, or remove clashes."
            ) from None

    def _undefined(self) -> ValueError:
        if not self.neighbors.placement.positions.any():
            return ValueError("Particle positions have not been set. Call context.setPositions.")
        frameless = ~np.isfinite(self.permanent_dipoles()).all(axis=1)
        if frameless.any():
            return ValueError(
                f"The local frame of atom {frameless.argmax()} is undefined: its axis atoms "
                f"coincide with it or lie on one line. Move one of them a little."
            )
        from scipy.spatial import KDTree

        points = self.neighbors.points[: self.neighbors.count, :3]
        distances, others = KDTree(points).query(points, k=[1, 2])
        first, second = sorted(self.neighbors.order.atoms[others[distances[:, 1].argmin()]])
        return ValueError(
            f"The electrostatic energy is not finite. Atoms {first} and {second} are "
            f"{distances[:, 1].min():.2g} nm apart: move them apart."
        )
