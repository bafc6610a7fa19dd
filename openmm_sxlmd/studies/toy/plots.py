"""The look shared by the toy plots."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ...latent.model import Array

EXACT: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1.0}


def panels(title: str, rows: int, columns: int, **sharing: Any) -> tuple[Figure, Any]:
    """A figure, and its axes as a two-dimensional array."""
    figure = Figure(figsize=(4.4 * columns, 2.7 * rows + 0.9), layout="constrained")
    figure.suptitle(title)
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def error_curve(
    axes: Axes, parameter: ArrayLike, mean: Array, error: Array | None, label: str
) -> None:
    """Errors on logarithmic axes, with bars of one standard error."""
    axes.errorbar(parameter, mean, error, marker="o", markersize=3.5, linewidth=1.2, label=label)
    axes.set(xscale="log", yscale="log")
    axes.grid(alpha=0.25)


def fitted_line(axes: Axes, parameter: ArrayLike, errors: Array, slope: float) -> None:
    """The fitted power law over the points that it was fitted to, lowered to clear them."""
    logarithm = np.log(parameter)
    fit = np.exp(np.log(errors).mean() + slope * (logarithm - logarithm.mean()))
    axes.plot(parameter, 0.7 * fit, "k--", linewidth=1.0, label=f"order {slope:.3f}")
