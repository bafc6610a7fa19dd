"""Drift studies that are resumed and extended, from this release's folders and earlier ones."""

import argparse
import json
import shutil
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

from openmm_sxlmd.cli import main
from openmm_sxlmd.studies.drift.command import add_arguments, settings_from
from openmm_sxlmd.studies.drift.methods import FIRST_FULL_STUDY
from openmm_sxlmd.studies.drift.records import DRIFT

DATA = Path(__file__).parents[1] / "data"
# The flags that made the samples in tests/data, with a --length of 0.04.
FLAGS = "--methods scf sxlmd scf-2fs sxlmd-2fs --equilibrate 0.01 --threads 1"
pytestmark = pytest.mark.usefixtures("workers_in_this_process")


def drift(out, length, flags=FLAGS):
    system = [str(DATA / "six_waters.pdb"), "--forcefield", "amoeba14_water.xml"]
    return main(["drift", *system, *flags.split(), "--length", str(length), "--out", str(out)])


def read(path):
    return json.loads(path.read_text())


def rows(out, name):
    """Time, both energies, the auxiliary temperature and the dipole error."""
    samples = read(out / "checkpoints" / f"{name}.1.json")["samples"]
    return np.array([row[:5] for row in samples], float)


def test_an_extended_study_is_the_study_that_was_never_stopped(tmp_path, capsys):
    extended, whole = tmp_path / "extended", tmp_path / "whole"
    flags = f"{FLAGS} --work 0.02"
    assert drift(extended, 0.041, flags) == drift(extended, 0.2, flags) == 0
    assert drift(whole, 0.2, flags) == 0
    for name, figures in read(extended / "summary.json")["methods"].items():
        ours, expected = rows(extended, name), rows(whole, name)
        np.testing.assert_allclose(ours[np.isin(ours[:, 0], expected[:, 0])], expected, atol=2e-3)
        drift_of_whole = read(whole / "summary.json")["methods"][name]["drift_kcal_mol_ps"]
        assert figures["drift_kcal_mol_ps"] == pytest.approx(drift_of_whole, abs=5e-3)
        assert figures["ns_per_day"] > 0
    assert len(rows(extended, "scf")) > len(rows(whole, "scf"))
    assert drift(extended, 0.1) == 1
    assert "length_ps 0.2, not 0.1" in capsys.readouterr().err


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_stored_folder_opens_and_goes_on_with_its_own_scheme(tmp_path, version):
    stored = DATA / f"format-{version}" / "drift"
    out = shutil.copytree(stored, tmp_path / "out")
    assert drift(out, 0.04) == 0
    for name, figures in read(stored / "summary.json")["methods"].items():
        again = read(out / "summary.json")["methods"][name]
        assert again["drift_kcal_mol_ps"] == pytest.approx(figures["drift_kcal_mol_ps"])
        assert (again["cancelled_heating_K_ns"] is None) == (version == 1 or name != "sxlmd-2fs")
    # As if the study had been killed with one job still to start.
    (out / "checkpoints" / "sxlmd-2fs.1.json").unlink()
    assert drift(out, 0.06) == 0
    for name, expected in read(stored.with_name("drift_to_60fs.json")).items():
        # The last two columns are the dipoles' own, and tell one scheme from another. They hold
        # only in the new job: in a run that an earlier release began, the dipoles set out afresh.
        columns = 5 if name == "sxlmd-2fs" else 3
        last = rows(out, name)[-1]
        np.testing.assert_allclose(last[:columns], np.array(expected[:columns], float), rtol=0.01)
        np.testing.assert_allclose(last[1:3], expected[1:3], atol=2e-3)
    assert read(out / "study.json")["settings"]["edition"] == min(version, 2)
    motion = "Stochastic XLMD" if version == 1 else "Filtered XLMD"
    assert read(out / "summary.json")["methods"]["sxlmd-2fs"]["label"] == f"{motion}, 2 fs"


@pytest.mark.parametrize(
    ("version", "flags", "names"), [(1, [], FIRST_FULL_STUDY), (2, ["--quick"], ["scf", "sxlmd"])]
)
def test_a_command_that_now_runs_more_methods_resumes_the_fewer(version, flags, names):
    add_arguments(parser := argparse.ArgumentParser())
    stored = read(DATA / f"format-{version}" / "drift" / "study.json")
    wanted = {"settings": asdict(settings_from(parser.parse_args(flags)))}
    methods = {name: wanted["settings"]["methods"][name] for name in names}
    stored["settings"]["methods"] = methods
    DRIFT.carry_over(stored, wanted)
    assert wanted["settings"]["methods"] == methods
