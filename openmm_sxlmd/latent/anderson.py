"""Anderson mixing for dQ/dx = 0, where Q need not be quadratic."""

from collections import deque
from collections.abc import Callable

import numpy as np

from .cg import dot
from .model import Array, ConvergenceError


def anderson(
    residual: Callable[[Array], Array],
    x: Array,
    tolerance: float,
    max_iterations: int,
    mixing: float = 0.1,
    depth: int = 5,
) -> Array:
    """Improve the vector `x` until the 2-norm of `residual(x)` = -dQ/dx is within `tolerance`.

    An iteration combines the last `depth` moves so as to leave the least residual, then goes
    `mixing` times that residual further. `residual` is called once, plus once an iteration.
    """
    x = np.array(x, dtype=np.float64)
    moves: deque[Array] = deque(maxlen=depth)
    changes: deque[Array] = deque(maxlen=depth)
    current = np.array(residual(x))  # Copied, as a model may reuse its output array.
    for iteration in range(max_iterations + 1):
        error = float(np.sqrt(dot(current, current)))
        if error <= tolerance:
            return x
        if iteration == max_iterations or not np.isfinite(error):
            break
        move = mixing * current
        if moves:
            history = np.array(changes)
            weights = np.linalg.lstsq(history.T, current)[0]
            move -= weights @ (np.array(moves) + mixing * history)
        x = x + move
        previous, current = current, np.array(residual(x))
        moves.append(move)
        changes.append(current - previous)
    raise ConvergenceError(
        f"Anderson mixing stopped at a residual of {error:.3g} after {iteration} iterations, "
        f"above the tolerance {tolerance:.3g}; check that Q has a minimum in x, or allow a larger "
        f"tolerance or more iterations"
    )
