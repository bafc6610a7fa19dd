"""Drifts, their error bars and the verdicts, on series whose truth is known."""

import runpy
from pathlib import Path

import cases
import numpy as np
import openmm
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.stats import linregress

from openmm_sxlmd.studies.drift.fit import Trend, combine, fit_trend
from openmm_sxlmd.studies.drift.methods import COLORS, METHODS, configure
from openmm_sxlmd.studies.drift.plan import Settings
from openmm_sxlmd.studies.drift.plot import drift_figure
from openmm_sxlmd.studies.drift.records import DRIFT, Sample
from openmm_sxlmd.studies.drift.report import format_summary, write_results
from openmm_sxlmd.studies.drift.summary import overall_verdict, summarize
from openmm_sxlmd.studies.runner.folder import StudyFolder
from openmm_sxlmd.studies.runner.records import Segment
from openmm_sxlmd.studies.runner.segments import thermal_velocities

TIMES = np.linspace(0, 100, 1001)
WATER = {"atoms": 1536, "degrees_of_freedom": 4605}
NOISES = {
    "white": lambda white: white[0],
    "correlated": lambda white: lfilter([1], [1, -0.9], white[0]),
    "random walk": lambda white: white[0].cumsum(),
    "jitter on a walk": lambda white: white[0] + 0.03 * white[1].cumsum(),
}


@pytest.mark.parametrize("noise", NOISES)
def test_the_error_bar_matches_the_scatter_of_many_fits(noise):
    rng = np.random.default_rng(5)
    series = (0.3 * TIMES + NOISES[noise](rng.standard_normal((2, 1001))) for _ in range(200))
    slopes, _, bars = np.array([fit_trend(TIMES, values) for values in series]).T
    assert np.mean(np.abs(slopes - 0.3) < 2 * bars) > 0.8
    assert 0.7 < np.median(bars) / slopes.std() < 2.0


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(8, 400), st.floats(1e-3, 1e3), st.floats(-1e4, 1e4), st.floats(-10, 10))
def test_a_line_shifts_the_slope_and_leaves_the_error_bar(count, scale, offset, slope):
    times, noise = TIMES[:count], np.random.default_rng(count).standard_normal(count)
    values = offset + slope * times + scale * noise
    trend = fit_trend(times, values)
    assert trend.slope == pytest.approx(linregress(times, values).slope, abs=1e-7)
    assert trend.uncertainty == pytest.approx(scale * fit_trend(times, noise).uncertainty, rel=1e-5)


def test_replicas_that_disagree_widen_the_error_bar():
    assert combine([Trend(1.0, 0, 3.0), Trend(1.0, 0, 4.0)]) == pytest.approx((1.0, 2.5))
    assert combine([Trend(1.0, 0, 0.1), Trend(5.0, 0, 0.1)]) == pytest.approx((3.0, 2.0))


def run_with(drift=0.0, jitter=0.1, error=0.005, failure=None, power=None, times=TIMES):
    energies = drift * times + jitter * np.random.default_rng(1).standard_normal(len(times))
    gaps = np.diff(times, prepend=np.nan)
    samples = [
        Sample(t, e, 1363.5, 0.1, error, 10 * gap, None if power is None or t < 95 else power * gap)
        for t, e, gap in zip(times, energies, gaps, strict=True)
    ]
    return Segment(samples, None, failure)


def test_figures_have_their_stated_units():
    method = configure("sxlmd-1e-5", 0.5, None, papers_system=True)
    figures = summarize(method, [run_with(drift=-0.025)], WATER)
    assert figures["drift_kcal_mol_ps"] == pytest.approx(-0.025, rel=0.02)
    assert figures["heating_K_ns"] == pytest.approx(-25 / 9.151, rel=0.02)
    assert figures["temperature_K"] == pytest.approx(298, abs=0.05)
    assert figures["ns_per_day"] == pytest.approx(8.64)
    # 0.1 K is 0.458 kcal/mol in these dipoles, and gamma / sqrt(eps) is 0.0268/ps.
    assert figures["friction_law_kcal_mol_ps"] == pytest.approx(-0.0246, rel=0.01)


@pytest.mark.parametrize(
    ("run", "verdict", "reason"),
    [
        (run_with(drift=-0.025), "sound", "within the limit"),
        (run_with(drift=-2.4), "unsound", "over the limit of 10 K/ns"),
        (run_with(error=0.19), "unsound", "19.00% from SCF"),
        (run_with(jitter=100.0), "undecided", "longer run"),
        (run_with(jitter=100.0, power=-0.025), "sound", "force error amounts to -2.7.*longer run"),
        (run_with(jitter=100.0, power=-0.2), "unsound", "force error amounts to -21.9"),
        (run_with(drift=-2.4, power=0.0), "unsound", "the drift amounts to"),
        (run_with(failure="atom 7 ran away"), "unsound", "replica 1 broke down.*atom 7"),
    ],
)
def test_verdicts(run, verdict, reason):
    figures = summarize(METHODS["sxlmd"], [run], WATER)
    assert (
        overall_verdict({"good": {"verdict": "sound", "converged": False}, "tested": figures})
        == verdict
    )
    assert all(part in figures["reason"] for part in reason.split(".*"))


def test_one_picosecond_clears_a_work_that_only_jitters_as_the_default_schemes_does():
    rng, times = np.random.default_rng(3), np.linspace(0, 1, 101)
    quiet = run_with(jitter=100.0, times=times).samples
    for _ in range(100):
        work = np.diff(lfilter([0.012], [1, -0.45], rng.standard_normal(101)))
        later = [s._replace(work_kcal_mol=w) for s, w in zip(quiet[1:], work, strict=True)]
        figures = summarize(METHODS["sxlmd"], [Segment([quiet[0], *later])], WATER)
        assert figures["verdict"] == "sound"


def lending(rng, power, warming=0.0):
    """One picosecond of 512 waters: the work holds the dipoles' kinetic energy, which swings."""
    times = np.linspace(0, 1, 101)
    swings = lfilter([0.001], [1, -1.85, 0.88], rng.standard_normal(301))[200:] / 1.6
    kelvin = 0.1 + swings + warming * times
    total = power * times - 3.9 * kelvin + lfilter([0.004], [1, -0.45], rng.standard_normal(101))
    first, *quiet = run_with(jitter=100.0, times=times).samples
    later = [
        sample._replace(work_kcal_mol=work, aux_temperature_K=aux)
        for sample, work, aux in zip(quiet, np.diff(total), kelvin[1:], strict=True)
    ]
    return Segment([first._replace(aux_temperature_K=None), *later])


def test_the_energy_that_filtered_dipoles_only_borrow_does_not_leave_a_run_undecided():
    rng = np.random.default_rng(4)
    runs = [lending(rng, power=-0.02) for _ in range(60)]
    filtered, other = ([summarize(METHODS[m], [r], WATER) for r in runs] for m in ("sxlmd", "xlmd"))
    assert sum(figures["verdict"] == "undecided" for figures in other) > 5
    assert {figures["verdict"] for figures in filtered} == {"sound"}
    errors = np.array([figures["work_kcal_mol_ps"] + 0.02 for figures in filtered])
    bars = np.array([figures["work_uncertainty_kcal_mol_ps"] for figures in filtered])
    assert abs(errors.mean()) < 0.002
    assert np.mean(np.abs(errors) < 2 * bars) > 0.85


@pytest.mark.parametrize("how", [{"power": -0.4}, {"power": 0.0, "warming": 0.2}])
def test_energy_that_filtered_dipoles_lose_or_keep_still_counts(how):
    figures = summarize(METHODS["sxlmd"], [lending(np.random.default_rng(4), **how)], WATER)
    expected = how["power"] - 3.9 * how.get("warming", 0.0)
    assert figures["work_kcal_mol_ps"] == pytest.approx(expected, rel=0.15)
    assert figures["verdict"] == "unsound"


def test_scf_beside_other_methods_can_fail_a_study_but_not_hold_it_up():
    good = summarize(METHODS["sxlmd"], [run_with()], WATER)
    noisy, hot = (
        summarize(METHODS["scf"], [run_with(error=None, **how)], WATER)
        for how in ({"jitter": 100.0}, {"drift": 2.0})
    )
    assert overall_verdict({"scf": noisy}) == "undecided"
    assert overall_verdict({"scf": noisy, "sxlmd": good}) == "sound"
    assert overall_verdict({"scf": hot, "sxlmd": good}) == "unsound"
    printed = format_summary({"methods": {"scf": noisy, "sxlmd": good}, "verdict": "sound"})
    assert "scf is the control: the drift amounts to" in printed
    assert "sxlmd (Filtered XLMD) is sound" in printed
    assert "undecided" not in printed


def test_the_close_samples_from_before_an_extension_get_no_extra_weight():
    run = run_with(drift=-0.025, jitter=0.0, times=np.union1d(TIMES, TIMES[:100] + 0.05))
    spoiled = [s._replace(potential_kcal_mol=9.0, aux_temperature_K=9.0) for s in run.samples]
    run.samples[1:200:2] = spoiled[1:200:2]
    figures = summarize(METHODS["sxlmd"], [run], WATER)
    assert figures["drift_kcal_mol_ps"] == pytest.approx(-0.025)
    assert figures["aux_temperature_K"] == pytest.approx(0.1)
    assert figures["ns_per_day"] == pytest.approx(8.64)


def test_a_method_has_one_color_in_every_plot_and_no_line_leaves_its_axes():
    assert len({COLORS[name] for name in METHODS}) == len(METHODS)
    runs = {"xlmd": [run_with(jitter=30.0, error=0.2)], "sxlmd": [run_with(drift=-1, power=-1)]}
    for names in (["sxlmd"], ["xlmd", "sxlmd"]):
        figure = drift_figure("water", {name: METHODS[name] for name in names}, runs)
        assert len(figure.axes) == 4
        for axes in figure.axes:
            assert axes.lines[-1].get_color() == COLORS["sxlmd"]
            heights = np.concatenate([line.get_ydata() for line in axes.lines])
            assert axes.get_ylim()[0] <= heights.min() <= heights.max() < axes.get_ylim()[1]


def test_starting_velocities_are_thermal_and_carry_no_momentum():
    masses = np.tile([16.0, 1.0, 0.0], 5000)
    velocities = thermal_velocities(masses, 298.0, seed=3)
    np.testing.assert_allclose(masses @ velocities, 0, atol=1e-9)
    assert not velocities[2::3].any()
    for kind in (0, 1):
        kelvin = masses[kind] * np.mean(velocities[kind::3] ** 2) / 0.008314463
        assert kelvin == pytest.approx(298, rel=0.03)


@pytest.mark.filterwarnings("ignore:The induced dipoles of this System")
@pytest.mark.parametrize(
    ("case", "label"),
    [
        (cases.droplet, "Filtered XLMD"),
        (cases.beyond_the_filter, "Stochastic XLMD, in place of Filtered XLMD"),
    ],
)
def test_the_summary_names_the_motion_that_ran(tmp_path, case, label):
    context, integrator = cases.running(case())
    integrator.step(1)
    state = openmm.XmlSerializer.serialize(context.getState(integratorParameters=True))
    folder = StudyFolder(tmp_path, DRIFT, {"system": WATER | {"name": "droplet"}})
    runs = {"sxlmd": [run_with()._replace(state=state)]}
    summary = write_results(folder, Settings({"sxlmd": METHODS["sxlmd"]}, 100.0), runs)
    assert summary["methods"]["sxlmd"]["label"] == label


def test_the_manual_gives_the_kept_rows_of_the_papers_table():
    root = Path(__file__).parents[2]
    script = runpy.run_path(str(root / "validation/drift/paper_table.py"))
    runs = script["load"]([root / "validation/drift/iel" / name for name in script["ROWS"]])
    manual = (root / "docs/accuracy.md").read_text(encoding="utf-8")
    for name, run in runs.items():
        assert run.times[-1] == 100.0
        replicas = run.figures["replica_drifts_kcal_mol_ps"]
        assert linregress(run.times, run.energy).slope == pytest.approx(replicas[0], abs=5e-5)
        assert f"`{name}` | {np.mean(replicas):+.4f} ±" in manual


def test_the_papers_table_judges_only_runs_of_the_papers_length(tmp_path, capsys):
    script = runpy.run_path(str(Path(__file__).parents[2] / "validation/drift/paper_table.py"))
    drifts = {"xlmd-iel": -0.0046, "sxlmd-1e-6-iel": -0.0073, "stochastic": -0.0084}
    lengths = dict(zip(drifts, (1001, 1001, 601), strict=True))
    runs = {name: [run_with(drifts[name], 0.0, times=TIMES[: lengths[name]])] for name in drifts}
    samples = runs["xlmd-iel"][0].samples
    samples[:300] = [sample._replace(aux_temperature_K=0.16) for sample in samples[:300]]
    folder = StudyFolder(tmp_path, DRIFT, {"system": WATER | {"name": "512 AMOEBA14 waters"}})
    write_results(folder, Settings({name: METHODS[name] for name in drifts}, 100.0), runs)
    script["main"]([str(tmp_path), "--figure", str(tmp_path / "paper.png")])
    printed = capsys.readouterr().out
    assert "xlmd-iel started afresh before 30 ps" in printed
    assert "stochastic started afresh" not in printed
    rows = [line.split(" | ") for line in printed.splitlines()[2:5]]
    assert [float(row[2].split()[0]) for row in rows] == list(drifts.values())
    assert [row[4] for row in rows] == ["yes", "no", "too short"]
