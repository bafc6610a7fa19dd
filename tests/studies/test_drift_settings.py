"""From flags to jobs, and the folder that holds a study to them."""

import argparse
import json
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from openmm_sxlmd.cli import main
from openmm_sxlmd.studies.drift.command import add_arguments, settings_from
from openmm_sxlmd.studies.drift.folder import claim
from openmm_sxlmd.studies.drift.methods import Method
from openmm_sxlmd.studies.drift.plan import Settings
from openmm_sxlmd.studies.drift.records import Sample, Segment

STUDY = {"system": {"sha256": "abc"}, "settings": {"length_ps": 10.0}, "seeds": [7]}
PROGRESS = Segment([Sample(0.0, -1 / 3, 2.0, None, None, None)], "<State/>")


def parsed(flags):
    parser = argparse.ArgumentParser()
    add_arguments(parser)
    return settings_from(parser.parse_args(flags.split()))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_default_is_the_papers_study_and_two_more_rows():
    study = parsed("")
    assert {name: method.options for name, method in study.methods.items()} == {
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


def test_methods_share_each_replicas_seed():
    study = parsed("--quick --replicas 3")
    seeds = [[job.seed for job in study.jobs_of(name)] for name in study.methods]
    assert seeds[0] == seeds[1]
    assert len(set(seeds[0])) == 3


@settings(derandomize=True, deadline=None)
@given(st.floats(0.1, 1000), st.floats(0.1, 4))
def test_sampling_covers_the_length_at_least_every_tenth_of_a_picosecond(length, step):
    (job,) = Settings({"m": Method("m", step_fs=step)}, length).jobs_of("m")
    assert job.intervals >= 20
    assert job.interval_ps <= 0.1 + 1e-9
    assert -1e-9 <= job.intervals * job.interval_ps - length < job.interval_ps


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--forcefield a.xml", "needs a STRUCTURE"),
        ("--methods xlmd --step 1", "--step applies only"),
        ("--methods scf --friction 1e-4", "--friction applies only"),
        ("--length 0.001", "at least 0.04 ps"),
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


@pytest.mark.parametrize("words", [["--help"], ["drift", "--help"], ["toy", "--help"]])
def test_help_imports_neither_openmm_nor_numba(words):
    command = [sys.executable, "-X", "importtime", "-m", "openmm_sxlmd", *words]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "usage: sxlmd" in result.stdout
    assert "numpy" in imported
    assert not imported & {"openmm", "numba"}


def test_a_checkpoint_comes_back_exactly_and_leftovers_go(tmp_path):
    with claim(tmp_path, STUDY) as folder:
        folder.save("scf.1", PROGRESS)
    leftover = tmp_path / "checkpoints" / ".scf.1.json.0000.partial"
    leftover.write_text("{")
    with claim(tmp_path, STUDY) as folder:
        assert folder.load("scf.1") == PROGRESS
    assert not leftover.exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"settings": {"length_ps": 20.0}}, "length_ps 20.0, not 10.0"),
        ({"system": {"sha256": "def"}}, "another structure or force field"),
        ({"format": 2}, "format 2"),
        ({"settings": None}, "damaged"),
    ],
)
def test_a_folder_of_another_study_is_refused_untouched(tmp_path, change, message):
    (tmp_path / "study.json").write_text(json.dumps({"format": 1, **STUDY, **change}))
    before = contents(tmp_path)
    with pytest.raises(ValueError, match=message), claim(tmp_path, STUDY):
        pass
    assert contents(tmp_path) == before


def test_a_folder_of_other_files_is_refused(tmp_path):
    (tmp_path / "summary.json").write_text("mine")
    with pytest.raises(ValueError, match="not a drift study's"), claim(tmp_path, STUDY):
        pass


def test_a_folder_has_one_owner_and_is_free_until_it_holds_work(tmp_path):
    with claim(tmp_path, STUDY), pytest.raises(ValueError, match="is running"):  # noqa: SIM117
        with claim(tmp_path, STUDY):
            pass
    with claim(tmp_path, {**STUDY, "settings": {"length_ps": 1.0}}) as folder:
        assert folder.load("scf.1").samples == []


def test_a_damaged_checkpoint_is_named(tmp_path):
    with claim(tmp_path, STUDY) as folder:
        folder.save("scf.1", PROGRESS)
        (tmp_path / "checkpoints" / "scf.1.json").write_text('{"samples": [')
        with pytest.raises(ValueError, match=r"scf\.1\.json is damaged"):
            folder.load("scf.1")
