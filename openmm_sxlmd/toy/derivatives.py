"""The check of a model's derivatives against finite differences."""

import numpy as np
from numpy.typing import ArrayLike

from ..latent.model import Array
from . import inputs
from .differences import central_difference
from .model import Model, QuadraticModel

RANDOM_POINTS = 7


def check_derivatives(
    model: Model, r: ArrayLike | None = None, x: ArrayLike | None = None, *, tolerance: float = 1e-6
) -> float:
    """Compare every derivative of `model` with central differences, and return the worst error.

    An error is relative to the derivative's largest entry, or absolute if that is below 1. One
    above `tolerance` raises a ValueError that names the method. `r` and `x` default to a fixed
    batch of random points in [-1, 1].
    """
    tolerance = inputs.positive_number("tolerance", tolerance)
    r, x = _points(model, r, x)
    inputs.check_model_shapes(model, r, x)
    worst = 0.0
    for method, (given, expected) in _derivatives(model, r, x).items():
        error = float(np.abs(given - expected).max() / max(1.0, np.abs(expected).max()))
        if not error <= tolerance:
            raise ValueError(
                f"{type(model).__name__}.{method} differs from finite differences by {error:.3g}, "
                f"above the tolerance {tolerance:g}; check its formula and its sign"
            )
        worst = max(worst, error)
    return worst


def _points(model: Model, r: ArrayLike | None, x: ArrayLike | None) -> tuple[Array, Array]:
    d, n = inputs.model_size(model, "r_size"), inputs.model_size(model, "x_size")
    r = None if r is None else inputs.coordinates(model, "r", r, "r_size")
    x = None if x is None else inputs.coordinates(model, "x", x, "x_size")
    given = {name: value.shape[:-1] for name, value in (("r", r), ("x", x)) if value is not None}
    batch = inputs.batch_shape(**given) if given else (RANDOM_POINTS,)
    rng = np.random.default_rng(0)
    return (
        rng.uniform(-1.0, 1.0, (*batch, d)) if r is None else inputs.spread(r, batch, d),
        rng.uniform(-1.0, 1.0, (*batch, n)) if x is None else inputs.spread(x, batch, n),
    )


def _derivatives(model: Model, r: Array, x: Array) -> dict[str, tuple[Array, Array]]:
    """Each method's result and its finite difference, causes before their consequences."""
    pairs = {
        "potential_forces": (model.potential_forces(r), -central_difference(model.potential, r))
    }
    if isinstance(model, QuadraticModel):
        matrix = np.moveaxis(central_difference(model.matrix, r), -1, -3)
        pairs["matrix_gradient"] = (model.matrix_gradient(r), matrix)
        pairs["vector_gradient"] = (
            model.vector_gradient(r),
            central_difference(model.vector, r).mT,
        )
    pairs["forces"] = (model.forces(r, x), -central_difference(lambda r: model.energy(r, x), r))
    pairs["residual"] = (model.residual(r, x), -central_difference(lambda x: model.energy(r, x), x))
    pairs["hessian"] = (model.hessian(r, x), Model.hessian(model, r, x))
    return pairs
