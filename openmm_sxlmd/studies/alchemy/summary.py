"""The legs' estimates and further terms, added up to a free energy, with all that qualifies it.

Energies are in kcal/mol, and errors are one standard deviation. Each replica gives a result of its
own, and the study's is their mean.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import openmm
from scipy.interpolate import barycentric_interpolate

from ...plugin.units import GAS_CONSTANT
from . import estimate as mbar
from .correlation import mean_of_replicas
from .legs import COUPLED, VDW, Leg
from .plan import PRESSURE_BAR, Sample, Settings, settled
from .study import Runs

KCAL = 4.184  # kJ
POOR_OVERLAP = 0.03
FEW_SAMPLES = 10
LARGE_BIAS = 0.1  # kcal/mol
VALUE, ERROR = "free_energy_kcal_mol", "error_kcal_mol"
INTEGRATION = "thermodynamic_integration"
_BIAS, _BIAS_ERROR = "dipole_bias_kcal_mol", "dipole_bias_error_kcal_mol"
_DIRECTIONS = ("forward", "backward")

Figures = dict[str, Any]


class Term(NamedTuple):
    """A share of the result that is no leg, with a value for each replica."""

    title: str
    values: Sequence[float]
    errors: Sequence[float] | None = None  # None if it has no error to speak of


def coupled_samples(leg: Leg, runs: Runs, settings: Settings) -> list[Sequence[Sample]]:
    """Each replica's, in the leg's fully coupled window."""
    own = leg.states.index(COUPLED)
    return [settled(runs[leg.jobs(n + 1)[own]].samples) for n in range(settings.replicas)]


def mean_volume(leg: Leg, runs: Runs, settings: Settings) -> float | None:
    """In nm^3, with the solute fully coupled."""
    volumes = [s.volume_nm3 for each in coupled_samples(leg, runs, settings) for s in each]
    return None if leg.phase.box is None else float(np.array(volumes).mean())


def tail_term(legs: Sequence[Leg], runs: Runs, settings: Settings) -> Term:
    """Of the phases in which these legs end with the solute fully coupled."""
    volumes = ((leg, mean_volume(leg, runs, settings)) for leg in legs)
    tail = sum(leg.sign * leg.phase.tail() / (KCAL * volume) for leg, volume in volumes if volume)
    return Term("van der Waals, beyond the cutoff", [tail] * settings.replicas)


def summarize(
    legs: Sequence[Leg], terms: Mapping[str, Term], settings: Settings, runs: Runs
) -> Figures:
    """What the summaries of all commands hold."""
    kT, replicas = GAS_CONSTANT * settings.temperature_K, range(settings.replicas)
    by_leg = {
        leg.name: [_leg_figures(leg, [runs[job] for job in leg.jobs(n + 1)], kT) for n in replicas]
        for leg in legs
    }
    by_term = {
        name: [_figure(term.values[n], term.errors[n] if term.errors else 0.0) for n in replicas]
        for name, term in terms.items()
    }

    def totals(key: str | None = None) -> list[Figures]:
        """Each replica's sum of the terms and of the legs' figures under `key`."""
        shares = [[one[key] if key else one for one in each] for each in by_leg.values()]
        return [_sum([each[n] for each in (*shares, *by_term.values())]) for n in replicas]

    figures = {leg.name: _over_replicas(leg, by_leg[leg.name]) for leg in legs}
    integrated = all(leg[INTEGRATION] for leg in figures.values())
    return {
        **_mean(totals()),
        INTEGRATION: _mean(totals(INTEGRATION)) if integrated else None,
        "replicas": totals(),
        "temperature_K": settings.temperature_K,
        "pressure_bar": PRESSURE_BAR,
        "step_fs": settings.step_fs,
        _BIAS: sum(leg[_BIAS] for leg in figures.values()),
        _BIAS_ERROR: math.hypot(*(leg[_BIAS_ERROR] for leg in figures.values())),
        "warnings": [
            text for leg in legs for text in _warnings(leg, figures[leg.name], settings.length_ps)
        ],
        "convergence": {"fractions": mbar.FRACTIONS, **{d: _mean(totals(d)) for d in _DIRECTIONS}},
        "terms": {name: {"title": terms[name].title, **_mean(by_term[name])} for name in terms},
        "legs": figures,
    }


def series_of(leg: Leg, samples: Sequence[Sample], kT: float) -> mbar.Series:
    """The pV term and the other forces are alike in all states, so they are left out."""
    energies = np.array([s.vdw if leg.parameter == VDW else s.electrostatics for s in samples])
    energies -= energies[:, :1]
    if list(leg.probes) != leg.lambdas:
        energies = barycentric_interpolate(leg.probes, energies, leg.lambdas, axis=1)
    return mbar.Series(energies / kT, np.array([s.dipole_energy for s in samples]) / kT)


def _figure(value: Any, error: Any) -> Figures:
    return {VALUE: value, ERROR: error}


def _sum(shares: Sequence[Figures]) -> Figures:
    return _figure(sum(s[VALUE] for s in shares), np.sqrt(sum(s[ERROR] ** 2 for s in shares)))


def _mean(replicas: Sequence[Figures]) -> Figures:
    return _figure(*mean_of_replicas(*([one[key] for one in replicas] for key in (VALUE, ERROR))))


def _leg_figures(leg: Leg, runs: Sequence[Any], kT: float) -> Figures:
    """Of one replica. Free energies carry the leg's sign, so that the legs add up."""
    scale = leg.sign * kT / KCAL
    samples = [settled(run.samples, leg.settling_ps) for run in runs]
    windows = [series_of(leg, each, kT) for each in samples]
    whole = mbar.estimate(windows)

    def scaled(value: Any, error: Any) -> Figures:
        return _figure(scale * np.asarray(value), abs(scale) * np.asarray(error))

    def convergence(direction: str) -> Figures:
        parts = mbar.partial_estimates(windows, from_end=direction == "backward")
        return scaled([part.profile[-1] for part in parts], [part.error for part in parts])

    integral = _integral(leg, samples, kT)
    return {
        **scaled(whole.profile[-1], whole.error),
        **{direction: convergence(direction) for direction in _DIRECTIONS},
        INTEGRATION: integral and scaled(*integral),
        "bias": scaled(*mbar.dipole_bias(windows, whole.profile)),
        "profile_kcal_mol": scale * whole.profile,
        "samples": [len(each) for each in samples],
        "independent_samples": [mbar.independent_samples(s, own) for own, s in enumerate(windows)],
        "dipole_error": [np.mean([s.dipole_error for s in each]) for each in samples],
        "dipole_energy_kcal_mol": [np.mean([s.dipole_energy for s in e]) / KCAL for e in samples],
        "overlap": whole.overlap,
    }


def _integral(
    leg: Leg, samples: Sequence[Sequence[Sample]], kT: float
) -> tuple[float, float] | None:
    """None if a sample has no slope, as in a hydration folder of format 2."""
    slopes = [np.array([s.slopes[leg.parameter] for s in each if s.slopes]) for each in samples]
    if sum(map(len, slopes)) < sum(map(len, samples)):
        return None
    power = leg.phase.force(openmm.AmoebaVdwForce).getSoftcorePower() if leg.parameter == VDW else 1
    return mbar.integrate(np.array(leg.lambdas, float), [each / kT for each in slopes], power)


def _over_replicas(leg: Leg, replicas: Sequence[Figures]) -> Figures:
    def of(key: str) -> list[Any]:
        return [one[key] for one in replicas]

    bias, averaged = (
        _mean(of("bias")),
        ("profile_kcal_mol", "dipole_error", "dipole_energy_kcal_mol"),
    )
    return {
        "title": leg.title,
        **_mean(replicas),
        INTEGRATION: _mean(of(INTEGRATION)) if all(of(INTEGRATION)) else None,
        "replicas": [_figure(one[VALUE], one[ERROR]) for one in replicas],
        _BIAS: bias[VALUE],
        _BIAS_ERROR: bias[ERROR],
        "lambdas": leg.lambdas,
        **{key: np.sum(of(key), axis=0) for key in ("samples", "independent_samples")},
        **{key: np.mean(of(key), axis=0) for key in averaged},
        "overlap": np.mean(of("overlap"), axis=0).round(4),
    }


def _warnings(path: Leg, leg: Figures, length_ps: float) -> list[str]:
    name, flag, found = path.name, "--vdw" if path.parameter == VDW else "--electrostatics", []
    for index, (low, high) in enumerate(pairwise(leg["lambdas"])):
        if not (overlap := leg["overlap"][index, index + 1]) >= POOR_OVERLAP:
            found.append(
                f"the {name} windows at {low:g} and {high:g} overlap by only {overlap:.3f}, so the "
                f"result and its error are unreliable. Add a lambda between them with {flag}, in a "
                f"new --out"
            )
    fewest = int(np.argmin(leg["independent_samples"]))
    if (count := leg["independent_samples"][fewest]) < FEW_SAMPLES:
        found.append(
            f"the {name} window at {leg['lambdas'][fewest]:g} has only {count} independent "
            f"samples, so the error may be too small. Run again with a greater --length"
        )
    if abs(leg[_BIAS]) - 2 * leg[_BIAS_ERROR] > LARGE_BIAS:
        found.append(
            f"the moving dipoles bias the {name} leg by {leg[_BIAS]:+.2f} kcal/mol. Use a shorter "
            f"--step, in a new --out"
        )
    if (check := leg[INTEGRATION]) and (
        abs(gap := check[VALUE] - leg[VALUE]) > 3 * math.hypot(check[ERROR], leg[ERROR])
    ):
        found.append(
            f"integration and MBAR differ by {abs(gap):.2f} kcal/mol in the {name} leg. Add "
            f"lambdas with {flag}, in a new --out"
        )
    if length_ps < (needed := 2 * path.settling_ps):  # at most half of a window is dropped
        found.append(
            f"the {name} windows are too short to forget that they start from the coupled solute, "
            f"which biases that leg. Run again with a --length of {needed:g} or more"
        )
    return found
