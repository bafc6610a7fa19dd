"""The error is least near gamma = 0.1, for several eps and T."""

from itertools import product

import numpy as np
from matplotlib.figure import Figure

from ...latent.model import Array
from . import accuracy, plots
from .measure import (
    COORDINATES,
    figures_per_coordinate,
    mean_and_error,
    per_coordinate,
    worst_errors,
)
from .study import REPLICAS, Request, Result

GAMMAS = np.array([0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0])
CASES = np.array(list(product((1e-4, 1e-5), (1e-3, 1e-4, 1e-5))))


def run(request: Request) -> Result:
    clock = accuracy.short_clock(request)
    eps, temperature = CASES[:, :1], CASES[:, 1:]
    runs = accuracy.perturbed_runs(clock.dt, eps, GAMMAS, temperature, request.seeds())
    (worst,) = worst_errors(runs, [accuracy.exact_phases(clock)], clock, "Stochastic XLMD")
    mean, error = mean_and_error(worst, axis=-2)

    best = GAMMAS[mean.argmin(axis=1)]
    excess = mean[:, list(GAMMAS).index(accuracy.GAMMA)] / mean.min(axis=1)
    figures = figures_per_coordinate("best_gamma", np.median(best, axis=0))
    figures["lowest_best_gamma"] = float(best.min())
    figures["highest_best_gamma"] = float(best.max())
    figures["worst_error_at_0.1_over_least"] = float(excess.max())
    columns = {"eps": eps, "temperature": temperature, "gamma": GAMMAS}
    columns |= per_coordinate("error", mean) | per_coordinate("standard_error", error)
    settings = {"eps_and_temperature": CASES, "gamma": GAMMAS, "replicas": REPLICAS}
    return Result(clock._asdict() | settings, figures, columns, _plot(mean, error))


def _plot(mean: Array, error: Array) -> Figure:
    figure, axes = plots.panels("The error of Stochastic XLMD against friction", 1, 2)
    for i, (panel, name) in enumerate(zip(axes[0], COORDINATES, strict=True)):
        for case, (eps, temperature) in enumerate(CASES):
            label = rf"$\varepsilon$ = {eps:.0e}, T = {temperature:.0e}"
            plots.error_curve(panel, GAMMAS, mean[case, :, i], error[case, :, i], label)
        panel.axvline(accuracy.GAMMA, color="gray", linestyle=":")
        panel.set(xlabel=r"$\gamma$", ylabel=f"error in {name}")
    handles, labels = axes[0, 0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=3, fontsize="small")
    return figure
