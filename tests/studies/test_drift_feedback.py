"""The study shows what the default's feedback cancels, and a motion that drifts is unsound."""

import json

import numpy as np
import pytest
import small_water
from test_drift_analysis import WATER, run_with

from openmm_sxlmd.cli import main
from openmm_sxlmd.latent import defaults, filtered
from openmm_sxlmd.studies.drift.methods import METHODS
from openmm_sxlmd.studies.drift.report import format_summary
from openmm_sxlmd.studies.drift.summary import summarize

pytestmark = pytest.mark.usefixtures("workers_in_this_process")


def regulated(share, **how):
    run = run_with(**how)
    shares = share * np.sin(np.linspace(0, 2, len(run.samples)))
    samples = [s._replace(feedback=used) for s, used in zip(run.samples, shares, strict=True)]
    return run._replace(samples=samples)


def printed(figures):
    return " ".join(format_summary({"methods": {"sxlmd": figures}, "verdict": ""}).split())


def test_a_regulated_drift_comes_with_both_figures():
    held = regulated(0.0, power=-0.1373)
    figures = summarize(METHODS["sxlmd-2fs"], [regulated(-0.4, drift=-0.0119)], WATER, [held])
    assert figures["cancelled_heating_K_ns"] == pytest.approx(-137.3 / 9.151, rel=1e-3)
    assert figures["verdict"] == "sound"
    for words in ("regulated: it is -1.3 +/-", "up to 40% of its range", "heating is -15.0 +/-"):
        assert words in printed(figures)


def test_without_a_feedback_nothing_is_cancelled():
    run = run_with(power=-0.1)
    run = run._replace(samples=[sample._replace(feedback=None) for sample in run.samples])
    for held in ([], [run]):
        figures = summarize(METHODS["sxlmd"], [run], WATER, held)
        assert figures["cancelled_heating_K_ns"] is figures["feedback_max"] is None
        assert "regulated" not in printed(figures)


@pytest.mark.parametrize("share", [1.0, -1.0])
def test_a_feedback_at_its_limit_in_any_replica_is_unsound(share):
    figures = summarize(METHODS["sxlmd-2fs"], [regulated(0.1), regulated(share)], WATER)
    assert figures["verdict"] == "unsound" and "feedback reached its limit" in figures["reason"]


@pytest.fixture
def dragging(tmp_path, monkeypatch):
    """Studies of a filter that is a plain friction, which drains about 1,000 K/ns."""
    weights = np.zeros_like(defaults.quiet_filter(1.0, 2.0))
    weights[:2] = -2.0, 2.0
    monkeypatch.setattr(defaults, "quiet_filter", lambda *_: weights)
    monkeypatch.setattr(defaults, "_LIGHT_DECAY", 0.06)
    words = ["drift", str(small_water.PDB), "--forcefield", small_water.XML, "--out", str(tmp_path)]

    def study(flags):
        assert main([*words, *f"--methods sxlmd --step 2 --threads 1 {flags}".split()]) == 0
        return json.loads((tmp_path / "summary.json").read_text())["methods"]["sxlmd"]

    return study


def test_a_drain_that_the_feedback_hides_is_shown(dragging, capsys):
    dragging("--length 0.2")  # The extension makes a new Context, which must be held again.
    figures = dragging("--length 0.8 --work 0.5")
    assert figures["cancelled_heating_K_ns"] < -500
    assert abs(figures["work_heating_K_ns"]) < 250
    assert 0.2 < figures["feedback_max"] < 0.9
    assert "This drift is regulated" in capsys.readouterr().out


@pytest.mark.filterwarnings("ignore:.*drains about")
def test_a_filtered_motion_that_really_drifts_is_unsound(dragging, monkeypatch):
    monkeypatch.setattr(filtered, "_MOST_LEAN", 3e-4)  # which can cancel next to nothing
    figures = dragging("--length 1.6 --work 0")
    assert figures["verdict"] == "unsound" and "feedback reached its limit" in figures["reason"]
    assert figures["heating_K_ns"] < -4 * figures["heating_uncertainty_K_ns"]
    assert figures["cancelled_heating_K_ns"] == pytest.approx(figures["heating_K_ns"], rel=0.3)
