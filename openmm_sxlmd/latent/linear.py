"""Linear algebra with M A, the mobility times the Hessian of Q, whose eigenvalues are positive."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .cg import dot, first_within, iterates
from .model import Array, Preconditioned, Surface

_LANCZOS_STEPS, _PRECONDITIONED_STEPS = 30, 12


class Spectrum(NamedTuple):
    low: float
    high: float


def overlap(a: Array, b: Array) -> float:
    return float(dot(a.reshape(-1), b.reshape(-1)))


def square(x: Array) -> float:
    return overlap(x, x)


def improvements(
    surface: Surface, x: Array, residual: Array, fine: bool | None = False
) -> Iterator[tuple[Array, Array]]:
    """x and its residual along conjugate gradients. With `fine=None`, M stands in for G."""
    sign = np.sign(surface.mobility)  # which turns a maximum of Q into a minimum

    def apply(direction: Array) -> Array:
        return (sign * surface.product(direction.reshape(x.shape))).ravel()

    def inverse(vector: Array) -> Array:
        signed = sign * vector.reshape(x.shape)
        if fine is None or not hasattr(surface, "precondition"):
            return (surface.mobility * signed).ravel()
        return surface.precondition(signed, fine).ravel()

    for better, left in iterates(apply, x.ravel(), (sign * residual).ravel(), inverse):
        yield better.reshape(x.shape), sign * left.reshape(x.shape)


def solve(
    surface: Surface,
    x: Array,
    residual: Array,
    tolerance: float,
    iterations: int,
    precondition: bool = True,
) -> Array:
    """Improve x, whose residual is given, until the 2-norm of M residual is within `tolerance`."""
    found = improvements(surface, x, residual, False if precondition else None)
    return first_within(found, surface.mobility, tolerance, iterations)


def measure_spectrum(surface: Surface) -> Spectrum:
    """The extreme eigenvalues of M A by Lanczos's method, which finds those first."""
    root = np.sqrt(np.abs(surface.mobility))
    signed_root = np.sign(surface.mobility) * root
    vector = np.random.default_rng(0).standard_normal(root.shape) * (root > 0)
    previous, norms = np.zeros_like(vector), []
    diagonal: list[float] = []
    for _ in range(min(_LANCZOS_STEPS, int(np.count_nonzero(root)))):
        norm = np.sqrt(square(vector))
        if norm < 1e-5 * max(diagonal, default=0.0):  # the Krylov space is exhausted
            break
        vector /= norm
        image = signed_root * surface.product(root * vector)
        diagonal.append(overlap(vector, image))
        norms.append(norm)
        previous, vector = vector, image - diagonal[-1] * vector - norm * previous
    return _extremes(diagonal, norms)


def measure_preconditioned(surface: Surface) -> Spectrum:
    """The same for G A, which is symmetric in the scalar product that G gives to residuals."""
    assert isinstance(surface, Preconditioned)
    sign, root = np.sign(surface.mobility), np.sqrt(np.abs(surface.mobility))
    noise = np.random.default_rng(0).standard_normal(root.shape)
    residual = np.divide(noise, root, out=np.zeros_like(root), where=root > 0)
    previous, norms = np.zeros_like(residual), []
    diagonal: list[float] = []
    for _ in range(min(_PRECONDITIONED_STEPS, int(np.count_nonzero(root)))):
        vector = surface.precondition(sign * residual)
        norm = np.sqrt(max(overlap(vector, residual), 0.0))
        if norm < 1e-3 * max(diagonal, default=0.0):  # the Krylov space is exhausted
            break
        vector, residual = vector / norm, residual / norm
        image = sign * surface.product(vector)
        diagonal.append(overlap(vector, image))
        norms.append(norm)
        previous, residual = residual, image - diagonal[-1] * residual - norm * previous
    return _extremes(diagonal, norms)


def _extremes(diagonal: list[float], norms: list[float]) -> Spectrum:
    values = np.linalg.eigvalsh(np.diag(diagonal) + np.diag(norms[1:], -1))
    return Spectrum(float(values[0]), float(values[-1]))


def chebyshev_gain(spectrum: Spectrum, steps: int) -> float:
    """The least factor by which `refine` shrinks an error: T_steps((high + low) / (high - low))."""
    low, high = spectrum
    return float(np.cosh(steps * np.arccosh((high + low) / (high - low))))


def refine(surface: Surface, x: Array, spectrum: Spectrum, steps: int) -> Array:
    """Take Chebyshev steps toward the solution. Unlike CG's, they are linear in the error."""
    middle, half_width = (spectrum.high + spectrum.low) / 2, (spectrum.high - spectrum.low) / 2
    drive = surface.mobility * surface.residual(x)
    move, ratio = drive / middle, half_width / middle
    x = x + move
    for _ in range(steps - 1):
        drive -= surface.mobility * surface.product(move)
        previous, ratio = ratio, 1.0 / (2.0 * middle / half_width - ratio)
        move = (ratio * previous) * move + (2.0 * ratio / half_width) * drive
        x += move
    return x
