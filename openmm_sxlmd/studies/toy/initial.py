"""From a wrong x(0), XLMD stays wrong and Stochastic XLMD recovers."""

import numpy as np
from matplotlib.figure import Figure

from ...latent.model import Array
from ...toy import solve
from . import accuracy, plots
from .measure import Clock, distance, figures_per_coordinate, phase, record
from .study import REPLICAS, Request, Result

EPS, TEMPERATURE = 1e-4, 1e-4
METHODS = {"xlmd": "XLMD", "sxlmd": "Stochastic XLMD"}
SERIES = {"r1": "$r_1$", "x1": "$x_1$", "energy": "energy"}


def run(request: Request) -> Result:
    dt, duration, _ = accuracy.short_clock(request)
    clock = Clock(dt, duration, every=round(1e-3 / dt))
    # XLMD is the member of the batch with neither friction nor noise.
    runs = accuracy.perturbed_runs(dt, EPS, [0, accuracy.GAMMA], [0, TEMPERATURE], request.seeds())
    path = record(runs, clock, "XLMD and Stochastic XLMD")
    exact, energy = accuracy.exact_phases(clock), accuracy.exact_energy()
    errors = distance(phase(path), exact[:, None, None]).max(axis=0).mean(axis=1)
    x_errors = distance(path.x, solve(accuracy.MODEL, path.r))
    late = clock.times >= duration - 1.0

    figures = {"exact_energy": energy, "perturbed_energy": float(path.energy[0, 0, 0])}
    columns = {"time": clock.times, "exact_r1": exact[:, 0, 0]}
    columns["exact_x1"] = solve(accuracy.MODEL, exact[:, 0])[:, 0]
    columns["exact_energy"] = np.full_like(clock.times, energy)
    for i, method in enumerate(METHODS):
        figures |= figures_per_coordinate(f"{method}_error", errors[i])
        figures[f"{method}_late_error_x"] = float(x_errors[late, i].mean())
        figures[f"{method}_late_error_energy"] = float(path.energy[late, i].mean() - energy)
        columns[f"{method}_r1"] = path.r[:, i, 0, 0]
        columns[f"{method}_x1"] = path.x[:, i, 0, 0]
        columns[f"{method}_energy"] = path.energy[:, i, 0]
    settings = {"eps": EPS, "gamma": accuracy.GAMMA, "temperature": TEMPERATURE}
    return Result(
        clock._asdict() | settings | {"replicas": REPLICAS}, figures, columns, _plot(columns)
    )


def _plot(columns: dict[str, Array]) -> Figure:
    title = rf"From a wrong $x(0)$, at $\varepsilon$ = {EPS:g}"
    figure, axes = plots.panels(title, 3, 2, sharex=True, sharey="row")
    for column, (method, name) in zip(axes.T, METHODS.items(), strict=True):
        for panel, (series, label) in zip(column, SERIES.items(), strict=True):
            panel.plot(columns["time"], columns[f"{method}_{series}"], linewidth=0.9, label=name)
            panel.plot(columns["time"], columns[f"exact_{series}"], label="exact", **plots.EXACT)
            panel.set(xlabel="t", ylabel=label)
            panel.label_outer()
        column[0].legend()
    return figure
