"""From the samples of each method to its figures and its verdict."""

import math
from typing import Any

import numpy as np

from ...latent.model import Array
from .fit import FEWEST_POINTS, Trend, combine, fit_trend
from .methods import Method
from .records import Segment

BOLTZMANN = 1.987204259e-3  # kcal/mol/K
DIPOLE_ERROR_LIMIT = 0.01
HEATING_LIMIT = 10.0  # K/ns
SOUND, UNDECIDED, UNSOUND = "sound", "undecided", "unsound"


def column(run: Segment, name: str) -> Array:
    """One quantity of every sample, with NaN where it was not measured."""
    return np.array([getattr(sample, name) for sample in run.samples], dtype=float)


def energy_trend(run: Segment) -> Trend | None:
    """None for a run that broke down."""
    if run.failure is not None or len(run.samples) < FEWEST_POINTS:
        return None
    return fit_trend(column(run, "time_ps"), column(run, "total_kcal_mol"))


def summarize(method: Method, runs: list[Segment], system: dict[str, Any]) -> dict[str, Any]:
    """The figures of one method over its replicas. None marks what does not apply."""
    # Every degree of freedom holds about kT, half of it kinetic.
    heat_capacity = BOLTZMANN * system["degrees_of_freedom"]
    trends = [energy_trend(run) for run in runs]
    fitted = [trend for trend in trends if trend is not None]
    drift, uncertainty = combine(fitted) if len(fitted) == len(runs) else (None, None)
    errors = _measured(runs, "dipole_error")
    aux_temperature = _mean(_measured(runs, "aux_temperature_K"))
    figures = {
        "label": method.label,
        "step_fs": method.step_fs,
        "drift_kcal_mol_ps": drift,
        "drift_uncertainty_kcal_mol_ps": uncertainty,
        "replica_drifts_kcal_mol_ps": [trend and trend.slope for trend in trends],
        "paper_drift_kcal_mol_ps": method.paper_drift,
        "friction_law_kcal_mol_ps": _friction_law(method, aux_temperature, system["atoms"]),
        "heating_K_ns": None if drift is None else 1e3 * drift / heat_capacity,
        "heating_uncertainty_K_ns": uncertainty and 1e3 * uncertainty / heat_capacity,
        "temperature_K": float(2 * _measured(runs, "kinetic_kcal_mol").mean() / heat_capacity),
        "dipole_error_mean": _mean(errors),
        "dipole_error_max": float(errors.max()) if len(errors) else None,
        "aux_temperature_K": aux_temperature,
        "aux_temperature_first_tenth_K": _mean(_measured(runs, "aux_temperature_K", 0.0, 0.1)),
        "aux_temperature_last_tenth_K": _mean(_measured(runs, "aux_temperature_K", 0.9, 1.0)),
        "ns_per_day": _speed(runs),
        "failures": [
            f"replica {replica} broke down after {run.samples[-1].time_ps:g} ps: {run.failure}"
            for replica, run in enumerate(runs, start=1)
            if run.failure is not None
        ],
    }
    figures["verdict"], figures["reason"] = judge(figures)
    return figures


def judge(figures: dict[str, Any]) -> tuple[str, str]:
    """A verdict and its reason. The drift must clear its limit by two standard deviations."""
    if figures["failures"]:
        return UNSOUND, figures["failures"][0]
    worst = figures["dipole_error_max"]
    if worst is not None and worst > DIPOLE_ERROR_LIMIT:
        return UNSOUND, (
            f"the dipoles were up to {worst:.2%} from SCF, over the limit of "
            f"{DIPOLE_ERROR_LIMIT:.0%}. Equilibrate first, or use {_remedy(figures['step_fs'])}"
        )
    heating, deviation = figures["heating_K_ns"], figures["heating_uncertainty_K_ns"]
    dipoles = "" if worst is None else f"the dipoles stayed within {worst:.2%} of SCF, and "
    measured = f"{dipoles}the drift amounts to {heating:+.1f} +/- {deviation:.1f} K/ns"
    limit = f"the limit of {HEATING_LIMIT:g} K/ns"
    if abs(heating) + 2 * deviation <= HEATING_LIMIT:
        return SOUND, f"{measured}, within {limit}"
    if abs(heating) - 2 * deviation > HEATING_LIMIT:
        remedy = "a shorter step" if worst is None else _remedy(figures["step_fs"])
        return UNSOUND, f"{measured}, over {limit}. Equilibrate first, or use {remedy}"
    return UNDECIDED, f"{measured}. Only a longer run can tell whether that is within {limit}"


def _remedy(step_fs: float) -> str:
    """At 1 fs the corrections make the dipoles more accurate than at 0.5 fs without them."""
    return "the default friction" + ("" if step_fs == 1.0 else " and --step 1")


def overall_verdict(methods: dict[str, dict[str, Any]]) -> str:
    """The worst of the methods' verdicts."""
    verdicts = [figures["verdict"] for figures in methods.values()]
    return max(verdicts, key=(SOUND, UNDECIDED, UNSOUND).index)


def _measured(runs: list[Segment], name: str, start: float = 0.0, stop: float = 1.0) -> Array:
    """The values that exist, pooled over the same fraction of each replica."""
    series = [values[~np.isnan(values)] for values in (column(run, name) for run in runs)]
    return np.concatenate([x[int(start * len(x)) : math.ceil(stop * len(x))] for x in series])


def _mean(values: Array) -> float | None:
    return float(values.mean()) if len(values) else None


def _speed(runs: list[Segment]) -> float | None:
    """The median leaves out the intervals that paid for compiling or for a restart."""
    seconds = _measured(runs, "step_seconds")
    if not len(seconds):
        return None
    interval_ps = next(run.samples[1].time_ps for run in runs if len(run.samples) > 1)
    return float(1e-3 * interval_ps * 86400 / np.median(seconds))


def _friction_law(method: Method, aux_temperature: float | None, atoms: int) -> float | None:
    """The drain -2 (gamma / sqrt(eps)) K_aux, with eps = dt^2 / (2 gamma_aux)."""
    options = method.options or {}
    if aux_temperature is None or not {"auxFriction", "auxCoupling"} <= options.keys():
        return None
    rate = options["auxFriction"] * math.sqrt(2 * options["auxCoupling"]) / (1e-3 * method.step_fs)
    return -2 * rate * 1.5 * atoms * BOLTZMANN * aux_temperature
