"""Preconditioned conjugate gradients for A x = b."""

from collections.abc import Callable, Iterator

import numpy as np

from .model import Array, ConvergenceError, NoMinimumError


def dot(a: Array, b: Array) -> Array:
    """The scalar product over the last axis. BLAS is avoided: its threads would fight ours."""
    return np.einsum("...i,...i->...", a, b)


def iterates(
    apply: Callable[[Array], Array], x: Array, residual: Array, inverse: Callable[[Array], Array]
) -> Iterator[tuple[Array, Array]]:
    """The vector x and its residual b - A x, first as given and then after each iteration.

    `apply` multiplies by A, and `inverse` by an approximate inverse. Both results change in place.
    """
    x, residual = x.copy(), residual.copy()
    direction, previous = np.zeros_like(x), 1.0
    while True:
        yield x, residual
        step = inverse(residual)
        overlap = float(dot(step, residual))
        direction *= overlap / previous
        direction += step
        image = apply(direction)
        curvature = float(dot(direction, image))
        if curvature <= 0.0:
            raise NoMinimumError(
                f"A is not positive definite: conjugate gradients met the curvature "
                f"{curvature / float(dot(direction, direction)):.3g}, which must be above 0. "
                f"Check the model's A, and the positions that it is evaluated at."
            )
        x += (overlap / curvature) * direction
        residual -= (overlap / curvature) * image
        previous = overlap


def first_within(
    found: Iterator[tuple[Array, Array]], weights: float | Array, tolerance: float, most: int
) -> Array:
    """The first x whose weighted residual has a 2-norm within `tolerance`."""
    for iteration, (x, residual) in enumerate(found):
        step = (weights * residual).reshape(-1)
        if (error := float(np.sqrt(dot(step, step)))) <= tolerance:
            return x
        if iteration == most or not np.isfinite(error):
            break
    raise ConvergenceError(
        f"conjugate gradients stopped at a residual of {error:.3g} after {iteration} iterations, "
        f"above the tolerance {tolerance:.3g}. Loosen the tolerance, or allow more iterations."
    )
