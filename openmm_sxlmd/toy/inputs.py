"""Checks of what a user passes in, and the broadcasting of it into one batch."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from ..latent.model import Array
from .model import Model, QuadraticModel

Shape = tuple[int, ...]


def finite(name: str, value: ArrayLike) -> Array:
    try:
        array = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number or an array of numbers, not {value!r}") from None
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but holds {array[~np.isfinite(array)][0]}")
    return array


def positive(name: str, value: ArrayLike) -> Array:
    array = finite(name, value)
    if (array <= 0.0).any():
        raise ValueError(f"{name} must be above 0, not {array.min():g}")
    return array


def non_negative(name: str, value: ArrayLike) -> Array:
    array = finite(name, value)
    if (array < 0.0).any():
        raise ValueError(f"{name} must be at least 0, not {array.min():g}")
    return array


def positive_number(name: str, value: float) -> float:
    array = positive(name, value)
    if array.ndim:
        raise ValueError(
            f"{name} must be one number for the whole batch, not {array.shape} of them"
        )
    return float(array)


def whole_number(name: str, value: int, least: int) -> int:
    if not isinstance(value, Integral) or value < least:
        raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")
    return int(value)


def coordinates(model: Model, name: str, value: ArrayLike, size_name: str) -> Array:
    """`value` as an array whose last axis has the model's `r_size` or `x_size`."""
    array, size = finite(name, value), model_size(model, size_name)
    if array.shape[-1:] != (size,):
        raise ValueError(
            f"{name} has the shape {array.shape}, but its last axis must be the model's "
            f"{size_name}, {size}"
        )
    return array


def model_size(model: Model, size_name: str) -> int:
    if not isinstance(model, Model):
        raise ValueError(f"the model must be an instance of a toy.Model subclass, not {model!r}")
    return whole_number(f"{type(model).__name__}.{size_name}", getattr(model, size_name, 0), 1)


def batch_shape(**shapes: Shape) -> Shape:
    """The shape that the named batch shapes broadcast to."""
    listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
    try:
        batch = np.broadcast_shapes(*shapes.values())
    except ValueError:
        raise ValueError(
            f"the batch shapes {listed} do not broadcast; give them equal lengths, or an axis each"
        ) from None
    if 0 in batch:
        raise ValueError(f"a batch needs at least 1 run, but its shapes are {listed}")
    return batch


def spread(value: Array, batch: Shape, size: int) -> Array:
    """A copy for every run. Column order keeps NumPy's inner loops long when `size` is small."""
    return np.array(np.broadcast_to(value, (*batch, size)), order="F")


def check_model_shapes(model: Model, r: Array, x: Array) -> None:
    """Refuse results that broadcasting would otherwise turn into wrong dynamics."""
    batch, d, n = r.shape[:-1], model.r_size, model.x_size

    def expect(method: str, arguments: tuple[Array, ...], *shapes: Shape) -> None:
        shape = np.shape(getattr(model, method)(*arguments))
        if shape not in shapes:
            raise ValueError(
                f"{type(model).__name__}.{method} returned the shape {shape} for r of shape "
                f"{r.shape}, but must return {shapes[0]}; index coordinates as r[..., i] and sum "
                f"with axis=-1"
            )

    expect("potential", (r,), batch)
    expect("potential_forces", (r,), r.shape)
    if isinstance(model, QuadraticModel):
        expect("matrix", (r,), (*batch, n, n), (n, n))
        expect("matrix_gradient", (r,), (*batch, d, n, n), (d, n, n))
        expect("vector", (r,), x.shape, (n,))
        expect("vector_gradient", (r,), (*batch, d, n), (d, n))
    expect("energy", (r, x), batch)
    expect("forces", (r, x), r.shape)
    expect("residual", (r, x), x.shape)
    expect("hessian", (r, x), (*batch, n, n), (n, n))
