"""The energy up to t = 100, with T = sqrt(eps): a fast recovery, then a mild drift."""

import numpy as np
from matplotlib.figure import Figure

from ...latent.model import Array
from ...toy import solve
from . import accuracy, plots
from .measure import Clock, mean_and_error, samples
from .study import Request, Result

EPS = np.array([5e-5, 1e-5])
LABELS = [f"eps_{eps:.0e}" for eps in EPS]
# Noise makes one run's drift uncertain by about as much as the drift itself.
REPLICAS = 64
INTERVAL, OPENING_INTERVAL = 0.01, 5e-4
SETTLED = 1.0
RECOVERED_SHARE = 0.05


def run(request: Request) -> Result:
    dt, duration = (5e-4, 10.0) if request.quick else (1e-4, 100.0)
    clock = Clock(dt, duration, round(INTERVAL / dt))
    settled, exact = clock.times >= SETTLED, accuracy.exact_energy()
    noisy, quiet = _energies(clock, request)
    noisy_coarse, quiet_coarse = _energies(Clock(2 * dt, duration, clock.every // 2), request)
    drift, drift_error = _drift(clock.times[settled], noisy[settled])
    coarse_drift, _ = _drift(clock.times[settled], noisy_coarse[settled])
    expected = -accuracy.GAMMA * np.sqrt(EPS) * _mean_squared_speed(clock)
    # The same runs again, sampled closely enough to follow x as it rings down.
    opening = Clock(dt, SETTLED, round(OPENING_INTERVAL / dt))
    early, _ = _energies(opening, request)

    figures = {
        "recovery_time": _recovery_time(opening.times, early.mean(axis=-1) - exact),
        "noiseless_change_at_double_dt": float(np.abs(quiet - quiet_coarse)[settled].max()),
        "drift_ratio": drift[1] / drift[0],
    }
    columns = {"time": np.concatenate([opening.times[:-1], clock.times[settled]])}
    energy = np.concatenate([early[:-1], noisy[settled]])
    for i, label in enumerate(LABELS):
        figures[f"drift_{label}"] = drift[i]
        figures[f"drift_standard_error_{label}"] = drift_error[i]
        figures[f"drift_at_double_dt_{label}"] = coarse_drift[i]
        figures[f"drift_by_friction_law_{label}"] = expected[i]
        columns[f"energy_{label}"] = energy[:, i, 0]
        columns[f"mean_energy_{label}"] = energy[:, i].mean(axis=-1)
    settings = {"eps": EPS, "gamma": accuracy.GAMMA, "temperature": np.sqrt(EPS)}
    settings["replicas"] = REPLICAS
    return Result(clock._asdict() | settings, figures, columns, _plot(columns, exact))


def _energies(clock: Clock, request: Request) -> tuple[Array, Array]:
    """Those of the replicas, and of a run at T = 0, which can be compared between step sizes."""
    temperature = np.sqrt(EPS)[:, None] * [1.0, 0.0]
    seeds = request.seeds(REPLICAS)
    runs = accuracy.perturbed_runs(clock.dt, EPS[:, None], accuracy.GAMMA, temperature, seeds)
    energy = np.array([runs.energy for _ in samples(runs, clock, f"dt = {clock.dt:g}")])
    return energy[:, :, 0], energy[:, :, 1, 0]


def _drift(times: Array, energy: Array) -> tuple[Array, Array]:
    slopes = np.polyfit(times, energy.reshape(len(times), -1), 1)[0]
    return mean_and_error(slopes.reshape(energy.shape[1:]), axis=-1)


def _recovery_time(times: Array, excess: Array) -> float:
    """The last time that either eps holds more than a small share of the wrong start's energy.

    The thermostat itself keeps T in each latent coordinate, which is no part of that energy.
    """
    left = (excess - accuracy.MODEL.x_size * np.sqrt(EPS)) / excess[0]
    return float(times[(np.abs(left) > RECOVERED_SHARE).any(axis=1)][-1])


def _mean_squared_speed(clock: Clock) -> float:
    """Of the exact x. Friction takes gamma sqrt(eps) times this from the atoms in unit time."""
    x = solve(accuracy.MODEL, accuracy.exact_phases(clock)[:, 0])
    return float(np.square(np.diff(x, axis=0) / INTERVAL).sum(axis=-1).mean())


def _plot(columns: dict[str, Array], exact: float) -> Figure:
    title = (
        rf"Energy of Stochastic XLMD, at T = $\sqrt{{\varepsilon}}$, $\gamma$ = {accuracy.GAMMA}"
    )
    figure, ((whole, start),) = plots.panels(title, 1, 2)
    times = columns["time"]
    for panel, shown in ((whole, times >= SETTLED), (start, times <= SETTLED)):
        for i, (eps, label) in enumerate(zip(EPS, LABELS, strict=True)):
            one, mean = columns[f"energy_{label}"][shown], columns[f"mean_energy_{label}"][shown]
            name = rf"$\varepsilon$ = {eps:.0e}"
            panel.plot(
                times[shown], one, f"C{i}", linewidth=0.6, alpha=0.35, label=f"{name}, one run"
            )
            panel.plot(times[shown], mean, f"C{i}", zorder=3, label=f"{name}, mean of {REPLICAS}")
        panel.axhline(exact, label="exact", zorder=4, **plots.EXACT)
        panel.set(xlabel="t", ylabel="energy")
    start.legend(fontsize="small")
    return figure
