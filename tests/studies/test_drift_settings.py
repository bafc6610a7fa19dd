"""From flags to jobs, and the folder that holds a study to them."""

import argparse
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from openmm_sxlmd.cli import main
from openmm_sxlmd.plugin.units import masses_of
from openmm_sxlmd.studies.drift.command import add_arguments, settings_from
from openmm_sxlmd.studies.drift.methods import METHODS, Method
from openmm_sxlmd.studies.drift.plan import Settings
from openmm_sxlmd.studies.heavy_hydrogens import repartition
from openmm_sxlmd.studies.structures import bundled_water


def parsed(flags):
    parser = argparse.ArgumentParser()
    add_arguments(parser)
    return settings_from(parser.parse_args(flags.split()))


def test_the_default_is_the_papers_study_in_both_forms_and_two_more_rows():
    study = parsed("")
    options = {name: method.options for name, method in study.methods.items()}
    for name in ("xlmd", "sxlmd-1e-6", "sxlmd-1e-5", "nose-hoover"):
        assert options.pop(f"{name}-iel") == {**options[name], "energyForm": "iel"}
    assert options == {
        "scf": None,
        "xlmd": {"auxThermostat": "none", "auxCoupling": 0.9},
        "sxlmd-1e-6": {"auxFriction": 1e-6, "auxCoupling": 0.9},
        "sxlmd-1e-5": {"auxFriction": 1e-5, "auxCoupling": 0.9},
        "nose-hoover": {"auxThermostat": "nose-hoover", "auxTemperature": 0.2, "auxCoupling": 0.9},
        "niklasson": {"auxThermostat": "niklasson"},
        "sxlmd-2fs": {},
    }
    (plain,), (long,) = study.jobs_of("xlmd"), study.jobs_of("sxlmd-2fs")
    assert (plain.intervals, plain.steps_per_interval) == (1000, 200)
    assert (long.intervals, long.steps_per_interval) == (1000, 50)


def test_other_systems_and_steps_get_neither_the_papers_coupling_nor_its_figures():
    assert parsed("protein.pdb --methods xlmd").methods["xlmd"].options == {"auxThermostat": "none"}
    scf, sxlmd = parsed("--step 2 --friction 1e-4").methods.values()
    assert (scf.step_fs, scf.paper_drift) == (2.0, None)
    assert (sxlmd.step_fs, sxlmd.options) == (2.0, {"auxFriction": 1e-4})


def test_the_demo_runs_both_motions_and_a_label_names_the_one_that_runs():
    def chosen(flags):
        return {name: (m.label, m.options) for name, m in parsed(flags).methods.items()}

    papers = ("Stochastic XLMD", {"method": "stochastic"})
    assert chosen("--quick") == {
        "scf": ("SCF", None),
        "stochastic": papers,
        "sxlmd": ("Filtered XLMD", {}),
    }
    assert chosen("protein.pdb --methods stochastic") == {"stochastic": papers}
    assert chosen("--methods stochastic sxlmd --step 2 --friction 1e-3") == {
        "stochastic": ("Stochastic XLMD, 2 fs, gamma 0.001", {**papers[1], "auxFriction": 1e-3}),
        "sxlmd": ("Stochastic XLMD, 2 fs, gamma 0.001, plain", {"auxFriction": 1e-3}),
    }
    for method in METHODS.values():
        assert method.label.startswith("Filtered") == (method.options == {})


def test_methods_share_each_replicas_seed():
    study = parsed("--quick --replicas 3")
    seeds = [[job.seed for job in study.jobs_of(name)] for name in study.methods]
    assert seeds[0] == seeds[1] == seeds[2]
    assert len(set(seeds[0])) == 3


@settings(derandomize=True, deadline=None)
@given(st.floats(0.1, 1000), st.floats(0.1, 4))
def test_sampling_covers_the_length_at_least_every_tenth_of_a_picosecond(length, step):
    (job,) = Settings({"m": Method("m", step_fs=step)}, length).jobs_of("m")
    assert job.intervals >= 20
    assert job.interval_ps <= 0.1 + 1e-9
    assert -1e-9 <= job.intervals * job.interval_ps - length < job.interval_ps


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.floats(0.1, 300), min_size=2, max_size=4, unique=True), st.floats(0.1, 4))
def test_an_extension_samples_on_the_earlier_grid(lengths, step):
    *earlier, last = sorted(lengths)
    methods = {"m": Method("m", step_fs=step)}
    (before,) = Settings(methods, earlier[-1], earlier_lengths_ps=earlier[:-1]).jobs_of("m")
    (after,) = Settings(methods, last, earlier_lengths_ps=earlier).jobs_of("m")
    assert after.steps_per_interval % before.steps_per_interval == 0
    assert after.interval_ps <= 0.1 + 1e-9
    assert -1e-9 <= after.intervals * after.interval_ps - last < after.interval_ps


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--forcefield a.xml", "needs a STRUCTURE"),
        ("--methods xlmd --step 1", "--step applies only"),
        ("--methods scf --friction 1e-4", "--friction applies only"),
        ("--length 0.001", "at least 0.04 ps"),
        ("--minimize --equilibrate 100 --step 8", "sxlmd cannot run with these flags"),
        ("--hydrogen-mass 9", "lighter than a proton"),
        ("absent.pdb", "absent.pdb: No such file"),
    ],
)
def test_a_mistake_gets_one_line_and_no_folder(flags, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["drift", *flags.split()]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("flags", ["--length nan", "--step 0", "--jobs 1.5", "--friction -1"])
def test_a_bad_number_is_named(flags, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["drift", *flags.split()])
    assert f"{flags.split()[0]}: needs a" in capsys.readouterr().err


@pytest.mark.parametrize(
    "words", [["--help"], ["drift", "--help"], ["toy", "--help"], ["hydration", "--help"]]
)
def test_help_imports_neither_openmm_nor_numba(words):
    command = [sys.executable, "-X", "importtime", "-m", "openmm_sxlmd", *words]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "usage: sxlmd" in result.stdout
    assert "numpy" in imported
    assert not imported & {"openmm", "numba"}


def test_heavy_hydrogens_take_their_mass_from_their_partners():
    water = bundled_water()
    before = masses_of(water.system)
    repartition(water.system, 3.0)
    np.testing.assert_allclose(masses_of(water.system)[-3:], [before[:3].sum() - 6, 3, 3])
