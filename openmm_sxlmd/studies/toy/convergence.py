"""The orders of convergence in eps, in T, and along T = sqrt(eps)."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ...latent.model import Array
from . import accuracy, plots
from .measure import (
    COORDINATES,
    figures_per_coordinate,
    mean_and_error,
    order,
    per_coordinate,
    worst_errors,
)
from .study import REPLICAS, Request, Result

Point = tuple[float, float]  # eps and T
Errors = dict[Point, Array]


class Sweep(NamedTuple):
    """Labelled curves over one axis of the points, and the points that the order is fitted to."""

    title: str
    axis: int
    curves: dict[str, list[Point]]
    fitted: list[Point]


_EPS = (1e-3, 5e-4, 2e-4, *accuracy.EPS_LADDER)
_TEMPERATURES = (*accuracy.TEMPERATURE_LADDER, 2e-3, 1e-3, 1e-4, 1e-5)
SWEEPS = {
    "eps": Sweep(
        "fixed T, fitted at T = 1e-05",
        0,
        {f"T = {t:.0e}": [(eps, t) for eps in _EPS] for t in (1e-4, 1e-5, 1e-6)},
        [(eps, 1e-5) for eps in accuracy.EPS_LADDER],
    ),
    "temperature": Sweep(
        r"fixed $\varepsilon$, fitted at $\varepsilon$ = 1e-06",
        1,
        {rf"$\varepsilon$ = {e:.0e}": [(e, t) for t in _TEMPERATURES] for e in (1e-4, 1e-5, 1e-6)},
        [(1e-6, t) for t in accuracy.TEMPERATURE_LADDER],
    ),
    "joint": Sweep(
        r"T = $\sqrt{\varepsilon}$",
        0,
        {r"T = $\sqrt{\varepsilon}$": [(eps, eps**0.5) for eps in _EPS]},
        [(eps, eps**0.5) for eps in (2e-4, *accuracy.EPS_LADDER)],
    ),
}


def run(request: Request) -> Result:
    clock = accuracy.short_clock(request)
    curves = [curve for sweep in SWEEPS.values() for curve in sweep.curves.values()]
    points = sorted({point for curve in curves for point in curve})
    eps, temperature = np.transpose(points)
    runs = accuracy.perturbed_runs(clock.dt, eps, accuracy.GAMMA, temperature, request.seeds())
    (worst,) = worst_errors(runs, [accuracy.exact_phases(clock)], clock, "Stochastic XLMD")
    mean, error = mean_and_error(worst, axis=-2)
    means, errors = (dict(zip(points, values, strict=True)) for values in (mean, error))

    figures = _fitted_orders(dict(zip(points, worst, strict=True)))
    columns = {"eps": eps, "temperature": temperature}
    columns |= per_coordinate("error", mean) | per_coordinate("standard_error", error)
    fitted = {name: sweep.fitted for name, sweep in SWEEPS.items()}
    settings = {"gamma": accuracy.GAMMA, "replicas": REPLICAS, "fitted_eps_and_temperature": fitted}
    return Result(clock._asdict() | settings, figures, columns, _plot(means, errors, figures))


def orders(figures: dict[str, float]) -> dict[str, list[float]]:
    """The study's figures as [r, p] for each sweep."""
    return {name: [figures[f"order_{name}_{label}"] for label in COORDINATES] for name in SWEEPS}


def _fitted_orders(replicas: Errors) -> dict[str, float]:
    """With jackknife errors over the seeds, as the points of a sweep share their noise."""
    slopes: dict[str, float] = {}
    errors: dict[str, float] = {}
    for name, sweep in SWEEPS.items():
        parameter, runs = _along(sweep.fitted, sweep.axis, replicas)
        slopes |= figures_per_coordinate(f"order_{name}", order(parameter, runs.mean(axis=1)))
        partial = [order(parameter, np.delete(runs, i, 1).mean(axis=1)) for i in range(REPLICAS)]
        spread = np.sqrt(REPLICAS - 1) * np.std(partial, axis=0)
        errors |= figures_per_coordinate(f"standard_error_{name}", spread)
    return slopes | errors


def _along(points: list[Point], axis: int, values: Errors) -> tuple[Array, Array]:
    return np.array(points)[:, axis], np.array([values[point] for point in points])


def _plot(means: Errors, errors: Errors, figures: dict[str, float]) -> Figure:
    title = rf"Convergence of Stochastic XLMD, at $\gamma$ = {accuracy.GAMMA}"
    figure, axes = plots.panels(title, 2, 3)
    for column, (name, sweep) in zip(axes.T, SWEEPS.items(), strict=True):
        column[0].set_title(sweep.title, fontsize="medium")
        for i, panel in enumerate(column):
            for label, points in sweep.curves.items():
                parameter, mean = _along(points, sweep.axis, means)
                error = _along(points, sweep.axis, errors)[1]
                plots.error_curve(panel, parameter, mean[:, i], error[:, i], label)
            parameter, mean = _along(sweep.fitted, sweep.axis, means)
            plots.fitted_line(panel, parameter, mean[:, i], orders(figures)[name][i])
            symbol = (r"$\varepsilon$", "T")[sweep.axis]
            panel.set(xlabel=symbol, ylabel=f"error in {COORDINATES[i]}")
            panel.legend(fontsize="small")
    return figure
