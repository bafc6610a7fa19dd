"""What follows from the converged multipoles: moments, potentials and fields."""

import numpy as np

from ...amoeba.multipoles.sites import COULOMB
from ...latent.model import Array
from .electrostatics import Electrostatics
from .evaluation import Request

_DEBYE_PER_E_NM = 48.0321  # as stock's moments have it, which is not quite as its SCF does
_PAIRS_AT_ONCE = 2**18


class Solved:
    """The multipoles in the lab frame at some positions, with converged induced dipoles."""

    def __init__(self, part: Electrostatics, request: Request) -> None:
        self._part, self._request = part, request
        self.positions, self._box = request.positions, request.box
        self._x = part.solution(request)
        self.charges = part.surface.parameters.multipoles[:, 0].copy()
        self.permanent, self.induced = part.surface.permanent_dipoles(), self._x.sum(axis=0)
        self.dipoles = self.permanent + self.induced
        self.quadrupoles = part.surface.permanent_quadrupoles()
        self.applied_field = np.zeros(3) if part.surface.field is None else part.surface.field

    def moments(self, masses: Array) -> list[float]:
        """About the center of mass: the charge, the dipole in D, and the quadrupole in D A."""
        r = self.positions - (masses @ self.positions / masses.sum() if masses.any() else 0.0)
        dipole = self.charges @ r + self.dipoles.sum(axis=0)
        mixed = r.T @ self.dipoles
        second = (r.T * self.charges) @ r + mixed + mixed.T
        traceless = 0.5 * (second - np.trace(second) * np.eye(3) / 3) + self.quadrupoles.sum(axis=0)
        scaled = _DEBYE_PER_E_NM * np.concatenate([dipole, 30.0 * traceless.ravel()])
        return [float(self.charges.sum()), *scaled.tolist()]

    def nearest_images(self, r: Array) -> Array:
        if self._part.periodic:
            for axis in (2, 1, 0):
                r = r - np.floor(r[..., axis, None] / self._box[axis, axis] + 0.5) * self._box[axis]
        return r

    def potential(self, points: Array) -> Array:
        """As in stock OpenMM, of each atom's nearest image alone, and without damping."""
        found, size = np.empty(len(points)), max(1, _PAIRS_AT_ONCE // len(self.positions))
        for start in range(0, len(points), size):
            r = self.nearest_images(self.positions - points[start : start + size, None])
            w = 1.0 / np.einsum("pai,pai->pa", r, r)
            along = np.einsum("pai,ai->pa", r, self.dipoles)
            square = np.einsum("pai,aij,paj->pa", r, self.quadrupoles, r)
            terms = np.sqrt(w) * (self.charges + w * (3.0 * w * square - along))
            found[start : start + size] = COULOMB * terms.sum(axis=1)
        return found

    def fields(self) -> tuple[Array, Array]:
        """At every atom, of the permanent multipoles and of the induced dipoles.

        These are the fields that polarize the atom. With the residual rho = E - x / alpha, they
        are rho at x = 0, and the rest of rho at the solution.
        """
        probe = self._part.probe(self._request)
        # The field that gives s + t. The residual of t has the opposite sign.
        signs = np.array([1.0, -1.0])[: len(self._x), None, None]
        permanent = (signs * probe.residual(np.zeros_like(self._x))).sum(axis=0)
        own = self.induced / probe.mobility[0]
        return permanent, own - (signs * probe.product(self._x)).sum(axis=0)
