"""The cost and the error of Stochastic XLMD beside those of MD with an iterative solver."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ...latent.model import Array
from ...toy import EfficiencyModel, ExactDynamics, NonQuadraticModel, StochasticXLMD
from ...toy.solver import Counts, Solver
from . import plots
from .measure import (
    COORDINATES,
    Clock,
    chance_of_mean_below,
    distance,
    exact_solution,
    figures_per_coordinate,
    phase,
    record,
    worst_errors,
)
from .published import PAPER
from .study import REPLICAS, Request, Result

TOLERANCE = 1e-6
SXLMD_DT = 1 / 2500
# Both steps divide this interval of the CSV and the plot. Errors are taken at every step.
INTERVAL = 1 / 500
# The error is an erratic function of the friction, which these multiples of the paper's show.
GAMMA_FACTORS = np.arange(5, 16) / 10
METHODS = {"md": "MD", "sxlmd": "Stochastic XLMD", "reference": "reference"}
# The prefix of each order's figures.
STEP_ORDERS = {"sxlmd": "together", "atoms_first": "atoms-first"}


class Comparison(NamedTuple):
    title: str
    model: EfficiencyModel | NonQuadraticModel
    solver: str
    md_dt: float
    thermostat: dict[str, Any]
    paper: dict[str, float]


EFFICIENCY = Comparison(
    "Efficiency model",
    EfficiencyModel(),
    solver="cg",
    md_dt=1 / 2500,
    thermostat={"eps": 5e-7, "gamma": 0.5, "temperature": 5e-7**0.5 / 1e3},
    paper=PAPER["efficiency"],
)
NONLINEAR = Comparison(
    "Non-quadratic model",
    NonQuadraticModel(),
    solver="anderson",
    md_dt=1 / 2000,
    thermostat={"eps": 2.5e-7, "gamma": 0.1, "temperature": 2.5e-7**0.5 / 1e4},
    paper=PAPER["nonlinear"],
)


def run(case: Comparison, request: Request) -> Result:
    # Both models are chaotic, so a mean of ten runs, as in the paper, is itself widely scattered.
    duration, ensemble = (0.5, 20) if request.quick else (5.0, 200)
    model, seeds = case.model, request.seeds(ensemble)
    start = (model, model.r0, model.p0)
    md_clock, clock = Clock(case.md_dt, duration), Clock(SXLMD_DT, duration)
    shown = Clock(SXLMD_DT, duration, round(INTERVAL / SXLMD_DT))
    reference = exact_solution(*start, duration)
    looser = exact_solution(*start, duration, tolerance=1e-10)

    md = ExactDynamics(*start, dt=case.md_dt, solver=case.solver, tolerance=TOLERANCE)
    md_path = phase(record(md, md_clock, "MD"))
    # x(0) comes from MD's solver, and is charged to Stochastic XLMD.
    x0, first_solve = np.zeros(model.x_size), Counts()
    Solver(model, first_solve, case.solver, TOLERANCE)(np.array(model.r0), x0)
    launch = partial(StochasticXLMD, *start, dt=SXLMD_DT, x0=x0, **case.thermostat)
    exact = [reference(clock.times)]
    batches = {name: launch(seed=seeds, step_order=order) for name, order in STEP_ORDERS.items()}
    worst = {
        name: worst_errors(batch, exact, clock, f"Stochastic XLMD, {STEP_ORDERS[name]}")[0]
        for name, batch in batches.items()
    }
    one = launch(seed=seeds[0])
    quiet = launch(gamma=case.thermostat["gamma"] * GAMMA_FACTORS, temperature=0.0)
    (noiseless,) = worst_errors(quiet, exact, clock, "other frictions")
    series = {
        "md": md_path[:: round(INTERVAL / case.md_dt)],
        "sxlmd": phase(record(one, shown, "one run for the plot")),
        "reference": reference(shown.times),
    }

    errors = {"md_error": distance(md_path, reference(md_clock.times)).max(axis=0)}
    for name, runs in worst.items():
        errors |= _ensemble(name, runs, None if request.quick else case.paper)
    errors |= {
        "noiseless_error": noiseless[GAMMA_FACTORS == 1][0],
        "noiseless_median_over_gamma": np.median(noiseless, axis=0),
        "noiseless_least_over_gamma": noiseless.min(axis=0),
    }
    figures: dict[str, float] = {}
    for name, values in errors.items():
        figures |= figures_per_coordinate(name, values)
    figures |= _costs(md.counts, Counts(first_solve.dq_dx + one.counts.dq_dx, one.counts.dq_dr))
    figures["atoms_first_dq_dx"] = (
        first_solve.dq_dx + batches["atoms_first"].counts.dq_dx // ensemble
    )
    figures["reference_uncertainty"] = distance(series["reference"], looser(shown.times)).max()
    columns = {"time": shown.times}
    for method, path in series.items():
        for i, k in np.ndindex(path.shape[1:]):
            columns[f"{method}_{COORDINATES[i]}{k + 1}"] = path[:, i, k]
    settings = {"solver": case.solver, "tolerance": TOLERANCE, "md_dt": case.md_dt}
    settings |= clock._asdict() | case.thermostat | {"replicas": REPLICAS, "ensemble": ensemble}
    settings["gamma_factors"] = GAMMA_FACTORS
    return Result(settings, figures, columns, _plot(case.title, columns))


def _ensemble(name: str, runs: Array, paper: dict[str, float] | None) -> dict[str, Array]:
    """The errors of one order, and the chance that a mean of ten is as low as the paper's."""
    figures = {
        f"{name}_error": runs[:REPLICAS].mean(axis=0),
        f"{name}_error_spread": runs.std(axis=0, ddof=1) / np.sqrt(REPLICAS),
        f"{name}_ensemble_error": runs.mean(axis=0),
    }
    if paper is not None:
        published = [paper[f"sxlmd_error_{label}"] for label in COORDINATES]
        chance, error = chance_of_mean_below(runs, published, REPLICAS)
        figures |= {f"{name}_probability": chance, f"{name}_probability_error": error}
    return figures


def _costs(md: Counts, sxlmd: Counts) -> dict[str, float]:
    in_all = (sxlmd.dq_dx + sxlmd.dq_dr) / (md.dq_dx + md.dq_dr)
    return {
        "md_dq_dx": md.dq_dx,
        "md_dq_dr": md.dq_dr,
        "sxlmd_dq_dx": sxlmd.dq_dx,
        "sxlmd_dq_dr": sxlmd.dq_dr,
        "percent_fewer_dq_dx": 100.0 * (1.0 - sxlmd.dq_dx / md.dq_dx),
        "percent_fewer_in_all": 100.0 * (1.0 - in_all),
    }


def _plot(title: str, columns: dict[str, Array]) -> Figure:
    figure, axes = plots.panels(title, 3, 2, sharex=True)
    for (k, i), panel in np.ndenumerate(axes):
        for method, label in METHODS.items():
            style = (
                plots.EXACT | {"linewidth": 0.6} if method == "reference" else {"linewidth": 1.0}
            )
            values = columns[f"{method}_{COORDINATES[i]}{k + 1}"]
            panel.plot(columns["time"], values, label=label, **style)
        panel.set_ylabel(f"${COORDINATES[i]}_{k + 1}$")
    for panel in axes[-1]:
        panel.set_xlabel("t")
    axes[0, 0].legend(fontsize="small")
    return figure
