"""What a toy model defines: an energy U(r) + Q(r, x) and its derivatives."""

from abc import ABC, abstractmethod

from ..latent.cg import dot
from ..latent.model import Array, Evaluation
from .differences import central_difference


class Model(ABC):
    """Atoms r of unit mass with the energy U(r) + Q(r, x).

    A subclass sets `r_size` and `x_size` and defines the five abstract methods. The last axis of r
    and x holds the coordinates; any axes before it are a batch of independent runs.
    """

    r_size: int
    x_size: int

    @abstractmethod
    def potential(self, r: Array) -> Array:
        """U, shaped as the batch."""

    @abstractmethod
    def potential_forces(self, r: Array) -> Array:
        """-dU/dr, shaped as r."""

    @abstractmethod
    def energy(self, r: Array, x: Array) -> Array:
        """Q, shaped as the batch."""

    @abstractmethod
    def forces(self, r: Array, x: Array) -> Array:
        """-dQ/dr, shaped as r."""

    @abstractmethod
    def residual(self, r: Array, x: Array) -> Array:
        """-dQ/dx, shaped as x."""

    def hessian(self, r: Array, x: Array) -> Array:
        """d2Q/dx2, for the stability checks; by finite differences unless overridden."""
        return -central_difference(lambda x: self.residual(r, x), x)

    def evaluate(self, r: Array, x: Array) -> Evaluation:
        """Q and its two gradients, without U: the protocol that the OpenMM integrators use."""
        return Evaluation(self.energy(r, x), self.forces(r, x), self.residual(r, x))


class QuadraticModel(Model):
    """Q = x'A(r)x/2 - b(r)'x, with A symmetric and positive definite.

    A subclass defines U, A, b and their derivatives; Q and its gradients follow from them. What
    does not depend on r may leave out the batch axes.
    """

    @abstractmethod
    def matrix(self, r: Array) -> Array:
        """A, shaped (..., x_size, x_size)."""

    @abstractmethod
    def matrix_gradient(self, r: Array) -> Array:
        """dA/dr, shaped (..., r_size, x_size, x_size)."""

    @abstractmethod
    def vector(self, r: Array) -> Array:
        """b, shaped (..., x_size)."""

    @abstractmethod
    def vector_gradient(self, r: Array) -> Array:
        """db/dr, shaped (..., r_size, x_size)."""

    def energy(self, r: Array, x: Array) -> Array:
        return dot(x, 0.5 * _product(self.matrix(r), x) - self.vector(r))

    def forces(self, r: Array, x: Array) -> Array:
        stretched = _product(self.matrix_gradient(r), x[..., None, :])
        return _product(self.vector_gradient(r) - 0.5 * stretched, x)

    def residual(self, r: Array, x: Array) -> Array:
        return self.vector(r) - _product(self.matrix(r), x)

    def hessian(self, r: Array, x: Array) -> Array:
        return self.matrix(r)


def _product(matrix: Array, vector: Array) -> Array:
    return (matrix @ vector[..., None])[..., 0]
