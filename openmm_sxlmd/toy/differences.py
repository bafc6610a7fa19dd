"""Central differences of a batched function."""

from collections.abc import Callable

import numpy as np

from ..latent.model import Array

# Near the cube root of the machine precision, and short enough for the ripple cos(400 r).
STEP = 1e-6


def central_difference(function: Callable[[Array], Array], point: Array) -> Array:
    """The derivatives of `function` by each entry of the last axis of `point`, as a last axis."""
    shifts = STEP * np.eye(point.shape[-1])
    slopes = [(function(point + shift) - function(point - shift)) / (2 * STEP) for shift in shifts]
    return np.stack(slopes, axis=-1)
