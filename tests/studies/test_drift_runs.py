"""`sxlmd drift` from end to end, in real processes that get interrupted and killed."""

import csv
import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import numpy as np
import openmm
import psutil
import pytest
import small_water
from matplotlib.image import imread
from openmm import unit
from scipy.stats import linregress
from waiting import PATIENCE, saved, wait_until

from openmm_sxlmd.cli import main
from openmm_sxlmd.studies.drift.methods import METHODS, Method
from openmm_sxlmd.studies.runner import workers
from openmm_sxlmd.studies.structures import load_structure

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux signals and limits")

ONE_RUN = "--methods sxlmd --length 0.4 --work 0.04"


def words(out, flags, structure=small_water.PDB):
    system = [str(structure), "--forcefield", small_water.XML]
    return ["drift", *system, "--threads", "1", "--out", str(out), *flags.split()]


def samples(out, method="sxlmd", replica=1):
    with open(out / "samples.csv", newline="") as stream:
        rows = list(csv.DictReader(stream))
    rows = [row for row in rows if (row["method"], row["replica"]) == (method, str(replica))]
    return {key: np.array([float(row[key] or "nan") for row in rows]) for key in list(rows[0])[2:]}


def summary(out):
    return json.loads((out / "summary.json").read_text())


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.fixture
def launch(tmp_path):
    """Starts `python -m ...` in a process group of its own, and ends it after the test."""
    started = []

    def start(*command, output=subprocess.PIPE):
        options = {"stdout": output, "stderr": output, "text": True, "cwd": tmp_path}
        started.append(psutil.Popen([sys.executable, "-m", *command], process_group=0, **options))
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    out = tmp_path_factory.mktemp("undisturbed")
    assert main(words(out, ONE_RUN)) == 0
    return out


def assert_same_run(out, undisturbed):
    ours, expected = samples(out), samples(undisturbed)
    np.testing.assert_allclose(ours["time_ps"], np.linspace(0, 0.4, 101))
    # The potential energy swings by tens of kcal/mol, so this tells one trajectory from another.
    np.testing.assert_allclose(ours["potential_kcal_mol"], expected["potential_kcal_mol"], atol=0.5)
    np.testing.assert_allclose(ours["aux_temperature_K"], expected["aux_temperature_K"], rtol=0.02)


def test_the_summary_follows_from_the_samples_and_those_from_stock_openmm(undisturbed):
    series, figures = samples(undisturbed), summary(undisturbed)["methods"]["sxlmd"]
    line = linregress(series["time_ps"], series["total_kcal_mol"])
    assert figures["drift_kcal_mol_ps"] == pytest.approx(line.slope, abs=1e-5)
    assert figures["dipole_error_max"] == pytest.approx(np.nanmax(series["dipole_error"]), abs=1e-6)
    assert imread(undisturbed / "drift.png").std() > 0.05
    assert str(undisturbed) not in (undisturbed / "summary.json").read_text()

    water = load_structure(small_water.PDB, [small_water.XML])
    platform = openmm.Platform.getPlatformByName("Reference")
    context = openmm.Context(water.system, openmm.VerletIntegrator(0.001), platform)
    context.setPositions(water.positions)
    stock = context.getState(energy=True).getPotentialEnergy() / unit.kilocalorie_per_mole
    assert series["potential_kcal_mol"][0] == pytest.approx(stock, rel=1e-4)


def test_a_finished_study_is_reprinted_and_other_settings_are_refused(undisturbed, capsys):
    before = (undisturbed / "summary.json").read_bytes()
    assert main(words(undisturbed, f"{ONE_RUN} --jobs 2")) == 0
    assert "Verdict: " in capsys.readouterr().out
    assert main(words(undisturbed, f"{ONE_RUN} --seed 2")) == 1
    assert "seed 1, not 2" in capsys.readouterr().err
    assert (undisturbed / "summary.json").read_bytes() == before


def test_every_method_conserves_energy_from_one_prepared_state(tmp_path):
    flags = "--length 0.06 --work 0 --minimize --equilibrate 0.05 --jobs 2 --methods"
    assert main([*words(tmp_path, flags), *METHODS]) == 0
    start = saved(tmp_path, "preparation")[-1][1]
    for name, figures in summary(tmp_path)["methods"].items():
        series = samples(tmp_path, name)
        assert series["time_ps"][-1] == pytest.approx(0.06)
        assert series["potential_kcal_mol"][0] == pytest.approx(start, abs=0.01)
        assert series["total_kcal_mol"].std() < 0.15 * series["potential_kcal_mol"].std(), name
        if name.startswith("scf"):
            assert figures["dipole_error_mean"] is None
        else:
            assert 0 < figures["dipole_error_mean"] < 0.01, name


def test_kill_ctrl_c_and_a_full_disk_lose_nothing(tmp_path, launch, undisturbed):
    out = tmp_path / "out"

    def resumed_until_a_new_checkpoint():
        kept = saved(out)
        process = launch("openmm_sxlmd", *words(out, ONE_RUN))
        wait_until(lambda: len(saved(out)) > len(kept), process)
        assert saved(out)[: len(kept)] == kept
        return process

    def last_words(process):
        errors = process.communicate(timeout=PATIENCE)[1]
        assert "Traceback" not in errors
        return process.returncode, errors.splitlines()[-1]

    process = resumed_until_a_new_checkpoint()
    children = process.children()
    process.kill()
    assert children
    wait_until(lambda: all(map(has_ended, children)))

    process = resumed_until_a_new_checkpoint()
    os.killpg(process.pid, signal.SIGINT)
    assert last_words(process) == (130, f"sxlmd: interrupted. The same command resumes from {out}")

    # A cap on the size of files makes the next write fail part of the way, as a full disk does.
    process = resumed_until_a_new_checkpoint()
    process.rlimit(psutil.RLIMIT_FSIZE, (4096, 4096))
    status, message = last_words(process)
    assert (status, "could not write" in message) == (1, True)

    kept = saved(out)
    assert len(kept) < 101
    assert main(words(out, ONE_RUN)) == 0
    assert saved(out)[: len(kept)] == kept
    assert_same_run(out, undisturbed)


def test_a_dask_cluster_finishes_after_losing_a_worker(tmp_path, launch, undisturbed):
    distributed = pytest.importorskip("distributed")
    contact, out = tmp_path / "scheduler.json", tmp_path / "out"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    def dask(*command):
        return launch("dask", *command, *loopback, output=subprocess.DEVNULL)

    scheduler = dask("scheduler", "--port", "0", "--scheduler-file", str(contact))
    wait_until(lambda: contact.exists() and contact.read_text().endswith("}"), scheduler)
    address = json.loads(contact.read_text())["address"]
    for _ in range(2):
        victim = dask("worker", address, "--nthreads", "1", "--no-nanny")
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=PATIENCE)
        study = launch("openmm_sxlmd", *words(out, f"{ONE_RUN} --replicas 2 --scheduler {address}"))
        wait_until(lambda: saved(out) and saved(out, "sxlmd.2"), study)
        wait_until(lambda: all(client.processing().values()), study)
        victim.kill()
    errors = study.communicate(timeout=PATIENCE)[1]
    assert study.returncode == 0, errors
    assert_same_run(out, undisturbed)
    first, second = samples(out), samples(out, replica=2)
    np.testing.assert_array_equal(first["time_ps"], second["time_ps"])
    assert np.abs(first["kinetic_kcal_mol"] - second["kinetic_kcal_mol"]).max() > 5


def test_a_scheduler_that_does_not_answer_is_named(tmp_path, capsys, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert main(words(tmp_path, f"--scheduler {address}")) == 1
    assert f"no Dask scheduler answers at {address}" in capsys.readouterr().err


def test_a_method_that_breaks_down_is_unsound_and_the_others_go_on(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(METHODS, "xlmd", Method("unstable", {"auxCoupling": 1.5}))
    assert main(words(tmp_path, "--methods xlmd sxlmd --length 0.05")) == 1
    broken, healthy = summary(tmp_path)["methods"].values()
    assert (broken["verdict"], broken["drift_kcal_mol_ps"]) == ("unsound", None)
    assert "broke down" in broken["reason"]
    assert healthy["failures"] == []
    assert capsys.readouterr().err.count("xlmd.1 broke down: ") == 1


def test_overlapping_atoms_get_one_message_and_leave_the_folder_free(tmp_path, capsys):
    lines = small_water.pdb_text().splitlines(keepends=True)
    lines[4] = lines[4][:30] + lines[1][30:54] + lines[4][54:]
    structure = small_water.save(tmp_path, "clash.pdb", "".join(lines))
    assert main(words(tmp_path / "out", ONE_RUN, structure)) == 1
    assert "Try --minimize" in capsys.readouterr().err.splitlines()[-1]
    assert not (tmp_path / "out" / "study.json").exists()
