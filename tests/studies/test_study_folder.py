"""The folder that holds a study to its settings."""

import errno
import json
import subprocess
import sys
from pathlib import Path

import pytest

from openmm_sxlmd.studies.drift.records import Sample
from openmm_sxlmd.studies.runner.folder import Kind, claim
from openmm_sxlmd.studies.runner.records import Segment
from openmm_sxlmd.studies.toy import summary as toy_summary

KIND = Kind("drift", 1, Sample, carry_over=lambda stored, wanted: None)
STUDY = {"system": {"sha256": "abc"}, "settings": {"length_ps": 10.0}, "seeds": [7]}
PROGRESS = Segment([Sample(0.0, -1 / 3, 2.0, None, None, None, feedback=None)], "<State/>")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_checkpoint_comes_back_exactly_and_leftovers_go(tmp_path):
    with claim(tmp_path, KIND, STUDY) as folder:
        folder.save("scf.1", PROGRESS)
    leftover = tmp_path / "checkpoints" / ".scf.1.json.0000.partial"
    leftover.write_text("{")
    with claim(tmp_path, KIND, STUDY) as folder:
        assert folder.load("scf.1") == PROGRESS
    assert not leftover.exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"settings": {"length_ps": 20.0}}, "length_ps 20.0, not 10.0"),
        ({"system": {"sha256": "def"}}, "another structure or force field"),
        ({"format": 2}, "format 2"),
        ({"study": "hydration"}, "made by sxlmd hydration"),
        ({"settings": None}, "damaged"),
    ],
)
def test_a_folder_of_another_study_is_refused_untouched(tmp_path, change, message):
    (tmp_path / "study.json").write_text(json.dumps({"format": 1, **STUDY, **change}))
    before = contents(tmp_path)
    with pytest.raises(ValueError, match=message), claim(tmp_path, KIND, STUDY):
        pass
    assert contents(tmp_path) == before


def test_a_folder_of_other_files_is_refused(tmp_path):
    (tmp_path / "summary.json").write_text("mine")
    with pytest.raises(ValueError, match="not a drift study's"), claim(tmp_path, KIND, STUDY):
        pass


def test_a_folder_has_one_owner_and_is_free_until_it_holds_work(tmp_path):
    with claim(tmp_path, KIND, STUDY), pytest.raises(ValueError, match="is running"):  # noqa: SIM117
        with claim(tmp_path, KIND, STUDY):
            pass
    with claim(tmp_path, KIND, {**STUDY, "settings": {"length_ps": 1.0}}) as folder:
        assert folder.load("scf.1").samples == []


@pytest.mark.parametrize("depth", [600, 200_000])
def test_deep_nesting_is_damage_in_every_file(tmp_path, depth):
    """Python reads the lesser depth, but would fail to write it again."""

    def nest(path, text):
        path.write_text(text.rstrip()[:-1] + ', "more": ' + "[" * depth + "]" * depth + "}")
        return path

    with claim(tmp_path, KIND, STUDY) as folder:
        folder.save("scf.1", PROGRESS)
        for path in tmp_path.rglob("*.json"):
            nest(path, path.read_text())
        with pytest.raises(ValueError, match=r"scf\.1\.json is damaged"):
            folder.load("scf.1")
    with pytest.raises(ValueError, match=r"study\.json is damaged"), claim(tmp_path, KIND, STUDY):
        pass
    path = tmp_path / "summary.json"
    with pytest.raises(ValueError, match="not a summary"):
        toy_summary.load(nest(path, json.dumps(toy_summary.load(path))))


def test_a_damaged_checkpoint_is_named(tmp_path):
    with claim(tmp_path, KIND, STUDY) as folder:
        folder.save("scf.1", PROGRESS)
        (tmp_path / "checkpoints" / "scf.1.json").write_text('{"samples": [')
        with pytest.raises(ValueError, match=r"scf\.1\.json is damaged"):
            folder.load("scf.1")


@pytest.mark.parametrize(
    ("stored", "loaded"),
    [
        (PROGRESS._replace(failure="[Errno 122] Disk quota exceeded"), PROGRESS),
        (PROGRESS._replace(failure="((67633216,), dtype('uint8'))"), PROGRESS),
        (PROGRESS._replace(failure=""), PROGRESS),
        (Segment(PROGRESS.samples, None, "std::bad_alloc"), Segment([])),
        (PROGRESS._replace(failure="the energy is not finite"),) * 2,
    ],
)
def test_a_job_with_a_machines_fault_in_its_checkpoint_goes_on(tmp_path, stored, loaded):
    with claim(tmp_path, KIND, STUDY) as folder:
        folder.save("scf.1", stored)
        assert folder.load("scf.1") == loaded


KILLED_ON_ANOTHER_NODE = """
import fcntl, os, pathlib, socket, sys
def flock(*_): raise OSError(int(sys.argv[2]), "no locks")
fcntl.flock, socket.gethostname = flock, lambda: "another-node"
from openmm_sxlmd.studies.runner import folder
held = folder._lock(pathlib.Path(sys.argv[1]))
os._exit(0)
"""


@pytest.mark.filterwarnings("ignore:flock not supported")
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_without_locks_the_marker_of_a_killed_job_is_named(tmp_path, monkeypatch, code):
    def flock(*_):
        raise OSError(code, "no locks")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    subprocess.run([sys.executable, "-c", KILLED_ON_ANOTHER_NODE, tmp_path, str(code)], check=True)
    with pytest.raises(ValueError, match="left its lock") as refusal, claim(tmp_path, KIND, STUDY):
        pass
    Path(str(refusal.value).partition("delete ")[2]).unlink()
    for _ in range(2):
        with claim(tmp_path, KIND, STUDY) as folder:
            folder.save("scf.1", PROGRESS)
