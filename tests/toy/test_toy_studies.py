"""The quick studies, through the command line, and the validation of the full ones."""

import csv
import io
import json
import runpy
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread
from scipy import stats

from openmm_sxlmd import cli, toy
from openmm_sxlmd.studies.toy.command import STUDIES
from openmm_sxlmd.studies.toy.measure import chance_of_mean_below
from openmm_sxlmd.studies.toy.published import NOT_REPRODUCED, PAPER

VALIDATION = Path(__file__).parents[2] / "validation" / "toy"
VALIDATE = runpy.run_path(str(VALIDATION / "validate.py"))


def read(folder):
    return json.loads((folder / "summary.json").read_text())


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    folder = tmp_path_factory.mktemp("toy") / "with space"
    with redirect_stdout(io.StringIO()) as printed:
        assert cli.main(["toy", "all", "--quick", "--out", str(folder)]) == 0
    return folder, printed.getvalue()


@pytest.fixture(scope="module")
def figures(quick):
    return {name: entry["figures"] for name, entry in read(quick[0])["studies"].items()}


@pytest.mark.parametrize("study", STUDIES)
def test_a_study_writes_a_table_and_a_plot(quick, figures, study):
    with open(quick[0] / f"{study}.csv", newline="") as stream:
        header, *rows = csv.reader(stream)
    assert len(rows) > 20
    assert all(len(row) == len(header) and all(row) for row in rows)
    assert imread(quick[0] / f"{study}.png").std() > 0.05
    assert set(PAPER[study]) <= set(figures[study])


@pytest.mark.parametrize("study", ["initial", "friction", "averaging"])
def test_longer_steps_still_meet_the_published_figures(figures, study):
    assert [
        line for verdict, line in VALIDATE["judge"](study, figures[study]) if verdict != "ok"
    ] == []


def test_longer_steps_keep_the_orders_near_the_published_ones(figures):
    orders = {name: figures["convergence"][name] for name in PAPER["convergence"]}
    assert orders == pytest.approx(PAPER["convergence"], abs=0.05)


def test_xlmd_keeps_its_wrong_start_and_stochastic_xlmd_forgets_it(figures):
    initial = figures["initial"]
    # Half of an oscillator's energy is potential. Near |r| = 1 the trace of 1 / A is 1.
    excess = initial["perturbed_energy"] - initial["exact_energy"]
    assert initial["xlmd_late_error_energy"] == pytest.approx(excess / 2, rel=0.2)
    assert initial["sxlmd_late_error_x"] == pytest.approx(np.sqrt(np.pi / 4 * 1e-4), rel=0.2)


def test_the_summary_holds_the_orders_that_the_table_implies(quick):
    summary = read(quick[0])
    assert summary["format_version"] == 1
    assert list(summary["orders"]) == ["eps", "temperature", "joint"]
    table = np.genfromtxt(quick[0] / "convergence.csv", delimiter=",", names=True)
    rows = table[(table["temperature"] == 1e-5) & (table["eps"] <= 1e-4)]
    slopes = [np.polyfit(np.log(rows["eps"]), np.log(rows[f"error_{c}"]), 1)[0] for c in "rp"]
    assert summary["orders"]["eps"] == pytest.approx(slopes)
    assert f"order_eps_r {slopes[0]:.4g} 0.402" in " ".join(quick[1].split())


def test_the_noise_shifts_the_atoms_as_far_as_the_averaged_dynamics_says(figures):
    # The shift is proportional to T, so an amplitude that is 10% off moves this by 20%.
    averaging = figures["averaging"]
    assert averaging["least_eps_error_from_exact_r"] == pytest.approx(averaging["gap_r"], rel=0.1)


def test_the_energy_recovers_and_drifts_at_the_rates_that_friction_sets(figures):
    long = figures["long"]
    # The ringing decays at gamma / sqrt(eps), and only its potential part shows in the energy.
    decay_to_5_percent = np.log(20) * np.sqrt(5e-5) / 0.1
    assert 0.75 < long["recovery_time"] / decay_to_5_percent <= 1
    assert long["noiseless_change_at_double_dt"] < 1e-4
    for eps in ("eps_5e-05", "eps_1e-05"):
        assert long[f"drift_{eps}"] == pytest.approx(long[f"drift_by_friction_law_{eps}"], rel=0.3)


@pytest.mark.parametrize("study", ["efficiency", "nonlinear"])
def test_stochastic_xlmd_saves_most_evaluations(figures, study):
    ours = figures[study]
    assert 1251 < ours["sxlmd_dq_dx"] < 1251 + 30
    assert ours["atoms_first_dq_dx"] == ours["sxlmd_dq_dx"] + 1250
    assert ours["sxlmd_dq_dr"] == 3 * 1251
    assert ours["percent_fewer_dq_dx"] == pytest.approx(87.5, abs=1.5)
    assert 100 * ours["reference_uncertainty"] < ours["md_error_p"] < 1e-3
    assert ours["sxlmd_error_p"] < 5e-3


def test_the_seed_decides_the_result_and_other_studies_are_kept(figures, tmp_path):
    kept = read(VALIDATION / "results")
    (tmp_path / "summary.json").write_text(json.dumps(kept))
    for seed in (0, 1):
        cli.main(["toy", "efficiency", "--quick", "--seed", str(seed), "--out", str(tmp_path)])
        studies = read(tmp_path)["studies"]
        assert (studies["efficiency"]["figures"] == figures["efficiency"]) == (seed == 0)
        assert studies["long"] == kept["studies"]["long"]


@pytest.mark.parametrize("content", ['{"format_version": 1, "methods": {}}', "[1", "[]", ""])
def test_a_foreign_summary_is_left_alone(tmp_path, capsys, content):
    (tmp_path / "summary.json").write_text(content)
    assert cli.main(["toy", "initial", "--out", str(tmp_path)]) == 1
    assert "choose another folder with --out" in capsys.readouterr().err
    assert (tmp_path / "summary.json").read_text() == content


def test_bad_arguments_fail_before_any_work(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert cli.main(["toy", "all", "--out", str(tmp_path / "file")]) == 1
    assert cli.main(["toy", "all", "--seed", "-1", "--out", str(tmp_path)]) == 1
    printed = capsys.readouterr()
    assert not printed.out
    assert "--out must be a folder" in printed.err
    assert "--seed must be at least 0, not -1" in printed.err


def test_the_report_and_the_validation_tell_the_same_story():
    for study, targets in VALIDATE["PUBLISHED"].items():
        printed = {name: float(t["paper"]) for name, t in targets.items() if "paper" in t}
        assert printed.items() <= PAPER[study].items()
        assert any("not_reproduced" in t for t in targets.values()) == (study in NOT_REPRODUCED)


def test_md_of_the_efficiency_model_makes_as_many_products_as_in_the_paper():
    """The model is chaotic, so a slight change of it or of the solver changes this count."""
    model = toy.EfficiencyModel()
    md = toy.ExactDynamics(model, model.r0, model.p0, dt=1 / 2500, solver="cg", tolerance=1e-6)
    md.step(12500)
    assert md.counts.dq_dx == pytest.approx(100_392, abs=5)
    assert md.counts.dq_dr == 37_503


def test_a_bound_comes_from_the_digits_and_the_scatter():
    published, bounds = VALIDATE["PUBLISHED"], VALIDATE["bounds"]
    assert bounds(published["nonlinear"]["md_error_p"], {}) == pytest.approx((0.317, 0.319))
    width = 0.001 + 2 * np.hypot(0.02, 0.02)
    ours = bounds(published["convergence"]["order_eps_r"], {"standard_error_eps_r": 0.02})
    assert ours == pytest.approx((0.402 - width, 0.402 + width))


def test_the_probability_of_a_low_mean_is_that_of_the_gamma_distribution():
    """A sum of exponential errors is gamma distributed, and as skewed as the chaotic models'."""
    runs = stats.expon.ppf((np.arange(400) + 0.5) / 400)[:, None] * [1.0, 2.0]
    chance, error = chance_of_mean_below(runs, [0.4, 2.0], 10)
    assert chance == pytest.approx(stats.gamma.cdf([4.0, 10.0], 10), rel=0.06)
    # The mean of the 400 is uncertain by 1 / 20, which is 1 / 2 in a sum of ten.
    assert error[1] == pytest.approx(stats.gamma.pdf(10.0, 10) / 2, rel=0.3)


@pytest.mark.parametrize(
    ("study", "spoil"),
    [
        ("convergence", lambda entry: entry["figures"].update(order_joint_p=0.53)),
        ("convergence", lambda entry: entry["figures"].update(order_joint_p=None)),
        ("convergence", lambda entry: entry.update(quick=True)),
        ("convergence", None),
        ("initial", lambda entry: entry["figures"].update(xlmd_error_p=0.06)),
        ("averaging", lambda entry: entry["figures"].update(gap_r=0.23)),
        ("efficiency", lambda entry: entry["figures"].update(sxlmd_probability_r=0.02)),
        ("efficiency", lambda entry: entry["figures"].update(atoms_first_probability_r=0.98)),
    ],
)
def test_validation_fails_a_wrong_missing_or_quick_result(tmp_path, capsys, study, spoil):
    summary = read(VALIDATION / "results")
    if spoil:
        spoil(summary["studies"][study])
    else:
        del summary["studies"][study]
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    assert VALIDATE["main"](["--no-run", "--out", str(tmp_path)]) == 1
    printed = capsys.readouterr().out
    assert printed.count("FAIL") == printed.count(f"FAIL {study}") == 1
    assert "not reproduced nonlinear: sxlmd_error_r is 0.0540 or less" in printed
