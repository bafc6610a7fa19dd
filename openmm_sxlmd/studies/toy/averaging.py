"""At fixed T, Stochastic XLMD converges to the averaged dynamics, O(T) away from the exact one."""

import numpy as np
from matplotlib.figure import Figure

from ...latent.model import Array
from ...toy import AveragedDynamics
from . import accuracy, plots
from .measure import (
    COORDINATES,
    Clock,
    distance,
    figures_per_coordinate,
    mean_and_error,
    order,
    per_coordinate,
    phase,
    record,
    worst_errors,
)
from .study import REPLICAS, Request, Result

EPS = np.array([1e-3, 5e-4, 2e-4, *accuracy.EPS_LADDER])
TEMPERATURES = np.array(accuracy.TEMPERATURE_LADDER)
REFERENCES = ("averaged", "exact")


def run(request: Request) -> Result:
    clock, model = accuracy.short_clock(request), accuracy.MODEL
    exact = accuracy.exact_phases(clock)
    # The averaged dynamics has no fast motion, so one step for each sample is ample.
    slow = Clock(clock.dt * clock.every, clock.duration)
    limit = AveragedDynamics(model, model.r0, model.p0, dt=slow.dt, temperature=TEMPERATURES)
    averaged = phase(record(limit, slow, "averaged dynamics"))
    gaps = distance(averaged, exact[:, None]).max(axis=0)

    runs = accuracy.perturbed_runs(clock.dt, EPS, accuracy.GAMMA, TEMPERATURES[0], request.seeds())
    worst = worst_errors(runs, [averaged[:, 0], exact], clock, "Stochastic XLMD")
    mean, error = mean_and_error(np.array(worst), axis=-2)

    figures = figures_per_coordinate("gap_order_in_temperature", order(TEMPERATURES, gaps))
    figures |= figures_per_coordinate("gap", gaps[0])
    for name, errors in zip(REFERENCES, mean, strict=True):
        figures |= figures_per_coordinate(f"least_eps_error_from_{name}", errors[-1])
        figures |= figures_per_coordinate(f"order_in_eps_from_{name}", order(EPS, errors))
    settings = {"eps": EPS, "gamma": accuracy.GAMMA, "temperature": TEMPERATURES[0]}
    settings |= {"gap_temperatures": TEMPERATURES, "replicas": REPLICAS}
    plot = _plot(mean, error, gaps)
    return Result(clock._asdict() | settings, figures, _columns(mean, error, gaps), plot)


def _columns(mean: Array, error: Array, gaps: Array) -> dict[str, Array]:
    """The averaged dynamics is the limit eps = 0, and takes its rows as that."""
    counts = [len(EPS), len(EPS), len(TEMPERATURES)]
    return {
        "reference": np.repeat(np.array([*REFERENCES, "exact"]), counts),
        "eps": np.concatenate([EPS, EPS, 0.0 * TEMPERATURES]),
        "temperature": np.concatenate([np.full(2 * len(EPS), TEMPERATURES[0]), TEMPERATURES]),
        **per_coordinate("error", np.concatenate([*mean, gaps])),
        **per_coordinate("standard_error", np.concatenate([*error, 0.0 * gaps])),
    }


def _plot(mean: Array, error: Array, gaps: Array) -> Figure:
    figure, axes = plots.panels("Stochastic XLMD, the averaged dynamics and the exact one", 2, 2)
    axes[0, 0].set_title(f"Stochastic XLMD at T = {TEMPERATURES[0]}", fontsize="medium")
    axes[0, 1].set_title("averaged from exact", fontsize="medium")
    for i, (left, right) in enumerate(axes):
        for j, name in enumerate(REFERENCES):
            plots.error_curve(left, EPS, mean[j, :, i], error[j, :, i], f"from {name}")
        left.axhline(gaps[0, i], color="gray", linestyle=":", label="averaged from exact")
        plots.error_curve(right, TEMPERATURES, gaps[:, i], None, "averaged from exact")
        plots.fitted_line(right, TEMPERATURES, gaps[:, i], order(TEMPERATURES, gaps)[i])
        for panel, symbol in ((left, r"$\varepsilon$"), (right, "T")):
            panel.set(xlabel=symbol, ylabel=f"distance in {COORDINATES[i]}")
            panel.legend(fontsize="small")
    return figure
