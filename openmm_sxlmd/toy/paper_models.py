"""The three models of the paper. Each carries the paper's starting point as `r0` and `p0`."""

from typing import final

import numpy as np

from ..latent.cg import dot
from ..latent.model import Array
from .model import Model, QuadraticModel


@final
class TwoDimensionalModel(QuadraticModel):
    """U = s, A = [[2+s, s], [s, 1+s]] and b = (sin(r1 + r2), cos(r1 - 2 r2)), with s = |r|^2."""

    r_size, x_size = 2, 2
    r0, p0 = (0.587, -0.810), (-1.0, 0.5)

    def potential(self, r: Array) -> Array:
        return dot(r, r)

    def potential_forces(self, r: Array) -> Array:
        return -2.0 * r

    def matrix(self, r: Array) -> Array:
        return np.diag([2.0, 1.0]) + dot(r, r)[..., None, None]

    def matrix_gradient(self, r: Array) -> Array:
        return r[..., None, None] * np.full((2, 2), 2.0)

    def vector(self, r: Array) -> Array:
        r1, r2 = r[..., 0], r[..., 1]
        return np.stack([np.sin(r1 + r2), np.cos(r1 - 2.0 * r2)], axis=-1)

    def vector_gradient(self, r: Array) -> Array:
        r1, r2 = r[..., 0], r[..., 1]
        slopes = np.stack([np.cos(r1 + r2), -np.sin(r1 - 2.0 * r2)], axis=-1)
        return slopes[..., None, :] * np.array([[1.0, 1.0], [1.0, -2.0]])

    # The studies call the next two a million times, and NumPy is slow on stacks of 2 x 2 matrices.

    def forces(self, r: Array, x: Array) -> Array:
        r1, r2, x1, x2 = r[..., 0], r[..., 1], x[..., 0], x[..., 1]
        first, second = x1 * np.cos(r1 + r2), x2 * np.sin(r1 - r2 - r2)
        spring = np.square(x1 + x2)
        forces = np.empty_like(r, dtype=np.float64)
        forces[..., 0] = first - second - spring * r1
        forces[..., 1] = first + second + second - spring * r2
        return forces

    def residual(self, r: Array, x: Array) -> Array:
        r1, r2, x1, x2 = r[..., 0], r[..., 1], x[..., 0], x[..., 1]
        shared = (r1 * r1 + r2 * r2) * (x1 + x2)
        residual = np.empty_like(x, dtype=np.float64)
        residual[..., 0] = np.sin(r1 + r2) - shared - x1 - x1
        residual[..., 1] = np.cos(r1 - r2 - r2) - shared - x2
        return residual


def _band(offset: int) -> Array:
    return np.eye(20, k=offset) + np.eye(20, k=-offset)


class EfficiencyModel(QuadraticModel):
    """Three atomic and twenty latent coordinates, in a well with a fast ripple.

    With s = |r|^2, U = s^2/4 + cos(400 (r1 + r2 + r3))/100. A has 2 + s on its diagonal, -1 beside
    it and (1 - s)/2 beyond. b_k = sin(k r1/10 + (1 - k/20) r2 + r3), where the paper misprints r1
    as r2.
    """

    r_size, x_size = 3, 20
    r0, p0 = (0.0, 0.5, 1.0), (1.0, 0.5, -1.0)

    _CONSTANT = 2.0 * np.eye(20) - _band(1) + 0.5 * _band(2)
    _PER_S = np.eye(20) - 0.5 * _band(2)
    _WAVES = np.array([[k / 10, 1 - k / 20, 1.0] for k in range(1, 21)]).T

    def potential(self, r: Array) -> Array:
        return dot(r, r) ** 2 / 4 + np.cos(400.0 * r.sum(axis=-1)) / 100

    def potential_forces(self, r: Array) -> Array:
        return 4.0 * np.sin(400.0 * r.sum(axis=-1, keepdims=True)) - dot(r, r)[..., None] * r

    def matrix(self, r: Array) -> Array:
        return self._CONSTANT + dot(r, r)[..., None, None] * self._PER_S

    def matrix_gradient(self, r: Array) -> Array:
        return 2.0 * r[..., None, None] * self._PER_S

    def vector(self, r: Array) -> Array:
        return np.sin(r @ self._WAVES)

    def vector_gradient(self, r: Array) -> Array:
        return np.cos(r @ self._WAVES)[..., None, :] * self._WAVES


class NonQuadraticModel(Model):
    """The efficiency model with 0.15 (|x|^2 + sum_k sin(2 x_k)/2) added to Q."""

    r_size, x_size = EfficiencyModel.r_size, EfficiencyModel.x_size
    r0, p0 = EfficiencyModel.r0, EfficiencyModel.p0

    _QUADRATIC = EfficiencyModel()
    _STRENGTH = 0.15

    def potential(self, r: Array) -> Array:
        return self._QUADRATIC.potential(r)

    def potential_forces(self, r: Array) -> Array:
        return self._QUADRATIC.potential_forces(r)

    def energy(self, r: Array, x: Array) -> Array:
        extra = np.sum(x * x + 0.5 * np.sin(2.0 * x), axis=-1)
        return self._QUADRATIC.energy(r, x) + self._STRENGTH * extra

    def forces(self, r: Array, x: Array) -> Array:
        return self._QUADRATIC.forces(r, x)

    def residual(self, r: Array, x: Array) -> Array:
        return self._QUADRATIC.residual(r, x) - self._STRENGTH * (2.0 * x + np.cos(2.0 * x))

    def hessian(self, r: Array, x: Array) -> Array:
        extra = 2.0 * self._STRENGTH * (1.0 - np.sin(2.0 * x))
        return self._QUADRATIC.matrix(r) + extra[..., None] * np.eye(self.x_size)
