"""From the samples of each method to its figures and its verdict."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...latent.model import Array
from ..runner.records import Segment
from .fit import Trend, combine
from .methods import Method
from .series import column, energy_trend, evenly_spaced, has_feedback, work_series, work_trend

BOLTZMANN = 1.987204259e-3  # kcal/mol/K
DIPOLE_ERROR_LIMIT = 0.01
HEATING_LIMIT = 10.0  # K/ns
FEEDBACK_LIMIT = 0.99  # of its range: one that presses on its limit still jitters below it
# Standard deviations. A study makes several tests, and any one of them can condemn it.
MARGIN_TO_PASS, MARGIN_TO_FAIL = 2.0, 3.0
SOUND, UNDECIDED, UNSOUND = "sound", "undecided", "unsound"


def summarize(
    method: Method, runs: list[Segment], system: dict[str, Any], held: Sequence[Segment] = ()
) -> dict[str, Any]:
    """The figures of one method over its replicas. None marks what does not apply.

    `held` are the replicas' side runs with the feedback held.
    """
    # Every degree of freedom holds about kT, half of it kinetic.
    heat_capacity = BOLTZMANN * system["degrees_of_freedom"]
    trends = [energy_trend(run) for run in runs]
    drift, uncertainty = _combined(trends)
    power, power_uncertainty = _combined([work_trend(run, method.filtered) for run in runs])
    cancelled, cancelled_uncertainty = _combined(
        [work_trend(run, True) for run in held if has_feedback(run)]
    )
    feedback = np.abs(np.concatenate([column(run, "feedback") for run in runs]))

    def heating(kcal_mol_ps: float | None) -> float | None:
        return None if kcal_mol_ps is None else 1e3 * kcal_mol_ps / heat_capacity

    errors = _measured(runs, "dipole_error")
    worst = [np.nanmax(column(run, "dipole_error"), initial=0.0) for run in runs]
    aux_temperature = _mean(_measured(runs, "aux_temperature_K"))
    figures = {
        "label": method.label,
        "step_fs": method.step_fs,
        "converged": method.options is None,
        "drift_kcal_mol_ps": drift,
        "drift_uncertainty_kcal_mol_ps": uncertainty,
        "replica_drifts_kcal_mol_ps": [trend and trend.slope for trend in trends],
        "paper_drift_kcal_mol_ps": method.paper_drift,
        "friction_law_kcal_mol_ps": _friction_law(method, aux_temperature, system["atoms"]),
        "heating_K_ns": heating(drift),
        "heating_uncertainty_K_ns": heating(uncertainty),
        "work_kcal_mol_ps": power,
        "work_uncertainty_kcal_mol_ps": power_uncertainty,
        "work_length_ps": None if power is None else round(np.ptp(work_series(runs[0])[0]), 9),
        "work_heating_K_ns": heating(power),
        "work_heating_uncertainty_K_ns": heating(power_uncertainty),
        "cancelled_heating_K_ns": heating(cancelled),
        "cancelled_heating_uncertainty_K_ns": heating(cancelled_uncertainty),
        "feedback_max": None if np.isnan(feedback).all() else float(np.nanmax(feedback)),
        "temperature_K": float(2 * _measured(runs, "kinetic_kcal_mol").mean() / heat_capacity),
        "dipole_error_mean": _mean(errors),
        "dipole_error_max": float(max(worst)) if len(errors) else None,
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
    """A verdict and its reason. The total energy decides if it can, and else the work does.

    That work comes from converged forces. The gauge that the feedback reads has no say.
    """
    if figures["failures"]:
        return UNSOUND, figures["failures"][0]
    worst = figures["dipole_error_max"]
    remedy = "a shorter step" if worst is None else "the default options and a shorter step"
    remedy = f"Equilibrate first, or use {remedy}"
    if worst is not None and worst > DIPOLE_ERROR_LIMIT:
        return UNSOUND, (
            f"the dipoles were up to {worst:.2%} from SCF, over the limit of "
            f"{DIPOLE_ERROR_LIMIT:.0%}. {remedy}"
        )
    if (figures["feedback_max"] or 0.0) >= FEEDBACK_LIMIT:
        return UNSOUND, (
            f"the feedback reached its limit, and cannot cancel all the dipoles' heating. {remedy}"
        )
    verdict, amount = _against_limit(figures, "heating")
    measured, aside = f"the drift amounts to {amount}", ""
    if verdict == UNDECIDED and figures["work_heating_K_ns"] is not None:
        aside = f". The total energy, at {amount}, needs a longer run to judge the step itself"
        verdict, amount = _against_limit(figures, "work_heating")
        measured = f"the work of their force error amounts to {amount}"
    if worst is not None:
        measured = f"the dipoles stayed within {worst:.2%} of SCF, and {measured}"
    limit = f"the limit of {HEATING_LIMIT:g} K/ns"
    return verdict, {
        SOUND: f"{measured}, within {limit}{aside}",
        UNSOUND: f"{measured}, over {limit}. {remedy}",
        UNDECIDED: f"{measured}. Only a longer run can tell whether that is within {limit}",
    }[verdict]


def regulation(figures: dict[str, Any]) -> str | None:
    """What must be said beside a drift that a feedback has steered, and None for any other."""
    measured, share = figures["cancelled_heating_K_ns"] is not None, figures["feedback_max"]
    if figures["failures"] or (share is None and not measured):
        return None
    used = "" if share is None else f", which used up to {share:.0%} of its range"
    without = "the run broke down"
    if measured:
        without = f"the dipoles' heating is {_amount(figures, 'cancelled_heating')}"
    return (
        f"This drift is regulated: it is {_amount(figures, 'heating')} with the feedback{used}. "
        f"With the feedback held, {without}."
    )


def _amount(figures: dict[str, Any], name: str) -> str:
    return f"{figures[f'{name}_K_ns']:+.1f} +/- {figures[f'{name}_uncertainty_K_ns']:.1f} K/ns"


def _against_limit(figures: dict[str, Any], name: str) -> tuple[str, str]:
    heating, deviation = figures[f"{name}_K_ns"], figures[f"{name}_uncertainty_K_ns"]
    amount = _amount(figures, name)
    if abs(heating) + MARGIN_TO_PASS * deviation <= HEATING_LIMIT:
        return SOUND, amount
    if abs(heating) - MARGIN_TO_FAIL * deviation > HEATING_LIMIT:
        return UNSOUND, amount
    return UNDECIDED, amount


def overall_verdict(methods: dict[str, dict[str, Any]]) -> str:
    """The worst of the methods' verdicts. Beside others, SCF is a control: it can only fail."""
    verdicts = [
        figures["verdict"]
        for figures in methods.values()
        if not figures["converged"] or figures["verdict"] == UNSOUND
    ]
    everyone = [figures["verdict"] for figures in methods.values()]
    return max(verdicts or everyone, key=(SOUND, UNDECIDED, UNSOUND).index)


def _combined(trends: list[Trend | None]) -> tuple[float | None, float | None]:
    fitted = [trend for trend in trends if trend is not None]
    return combine(fitted) if fitted and len(fitted) == len(trends) else (None, None)


def _measured(runs: list[Segment], name: str, start: float = 0.0, stop: float = 1.0) -> Array:
    """The values that exist, pooled over the same fraction of each replica."""
    columns = (column(evenly_spaced(run), name) for run in runs)
    series = [values[~np.isnan(values)] for values in columns]
    return np.concatenate([x[int(start * len(x)) : math.ceil(stop * len(x))] for x in series])


def _mean(values: Array) -> float | None:
    return float(values.mean()) if len(values) else None


def _speed(runs: list[Segment]) -> float | None:
    """The median leaves out the intervals that paid for compiling or for a restart."""
    rates = np.concatenate(
        [np.diff(column(run, "time_ps")) / column(run, "step_seconds")[1:] for run in runs]
    )
    rates = rates[~np.isnan(rates)]
    return float(1e-3 * 86400 * np.median(rates)) if len(rates) else None


def _friction_law(method: Method, aux_temperature: float | None, atoms: int) -> float | None:
    """The plain forces' drain, -2 (gamma / sqrt(eps)) K_aux, with eps = dt^2 / (2 gamma_aux)."""
    options = method.options or {}
    if aux_temperature is None or options.keys() != {"auxFriction", "auxCoupling"}:
        return None
    rate = options["auxFriction"] * math.sqrt(2 * options["auxCoupling"]) / (1e-3 * method.step_fs)
    return -2 * rate * 1.5 * atoms * BOLTZMANN * aux_temperature
