"""`sxlmd hydration` when it is killed, and on a Dask cluster whose workers come and go."""

import json
import subprocess
import sys
import threading
from concurrent.futures import Future
from contextlib import closing
from typing import NamedTuple

import numpy as np
import pytest
from waiting import PATIENCE, saved, wait_until

from openmm_sxlmd.cli import main
from openmm_sxlmd.studies.runner import workers
from openmm_sxlmd.studies.runner.records import Segment, Task

FLAGS = "Na+ --waters 120 --equilibrate 0.6 --vdw 0 1 --electrostatics 0 1 --length 1 --threads 1"
WINDOWS = ("water-e0.0000-v0.0000", "water-e0.0000-v1.0000", "water-e1.0000-v1.0000")


def words(out):
    return ["hydration", *FLAGS.split(), "--out", str(out)]


def assert_whole(out):
    """Each sample is there once, and linear response gives the ion's -91 kcal/mol."""
    for window in WINDOWS:
        np.testing.assert_allclose([row[0] for row in saved(out, window)], 0.15 * np.arange(7))
    # The mean energies of charging at both ends add up to twice the free energy. That at the
    # uncharged end is not zero, since the water's dipoles respond at once. The first sample of
    # each window is the charged start.
    ends = [np.array([row[3] for row in saved(out, window)[1:]]) for window in WINDOWS[1:]]
    charging = sum(np.mean(at_nodes[:, -1] - at_nodes[:, 0]) for at_nodes in ends)
    assert charging / 4.184 == pytest.approx(-180, abs=30)
    assert json.loads((out / "summary.json").read_text())["solute"] == "Na+"


def test_a_killed_study_goes_on_from_its_checkpoints(tmp_path, workers_in_this_process):
    command = [sys.executable, "-m", "openmm_sxlmd", *words(tmp_path), "--jobs", "1"]
    with subprocess.Popen(command) as study:
        try:
            wait_until(lambda: saved(tmp_path, WINDOWS[0]) or study.poll() is not None)
        finally:
            study.kill()
    kept = {job: saved(tmp_path, job) for job in ("preparation", WINDOWS[0])}
    assert all(kept.values()) and not saved(tmp_path, WINDOWS[-1])
    assert main(words(tmp_path)) == 0
    assert all(saved(tmp_path, job)[: len(rows)] == rows for job, rows in kept.items())
    assert_whole(tmp_path)


@pytest.fixture
def cluster(monkeypatch):
    """Its workers are threads of this process, and talk over the loopback interface."""
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "POLL_SECONDS", 0.1)
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        memory_limit=0,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as started:
        yield started


def test_a_study_outlasts_its_last_worker_and_says_that_it_waits(tmp_path, cluster, capsys):
    status, said = [], []
    command = [*words(tmp_path), "--scheduler", cluster.scheduler_address]
    study = threading.Thread(target=lambda: status.append(main(command)), daemon=True)
    study.start()
    wait_until(lambda: saved(tmp_path, WINDOWS[0]) or not study.is_alive())
    cluster.scale(0)
    wait_until(lambda: not cluster.scheduler.workers)

    def says_so():
        said.append(capsys.readouterr().err)
        return f"waiting for a worker at {cluster.scheduler_address}" in "".join(said)

    wait_until(lambda: says_so() or not study.is_alive())
    assert not status, said
    cluster.scale(1)
    study.join(PATIENCE)
    assert status == [0]
    assert_whole(tmp_path)


class Job(NamedTuple):
    name: str = "job"


def answer(_):
    return Segment(["done"])


def finished(team, name):
    segments = {}
    wait_until(lambda: segments.update(team.wait([name])) or segments)
    return segments[name]


def test_a_segment_whose_worker_has_left_goes_to_the_next_one(cluster):
    with closing(workers.DaskWorkers(cluster.scheduler_address)) as team:
        finished(team, team.submit(Task(answer, Job(), None)))
        cluster.scale(0)
        wait_until(lambda: not cluster.scheduler.workers and not cluster.workers)
        name = team.submit(Task(answer, Job(), None))
        wait_until(lambda: cluster.scheduler.unrunnable)
        cluster.scale(1)
        assert finished(team, name).samples == ["done"]


@pytest.mark.parametrize("killings", [workers.MOST_KILLINGS - 1, workers.MOST_KILLINGS])
def test_a_segment_that_dask_gives_up_is_tried_again_a_few_times(cluster, monkeypatch, killings):
    from distributed import KilledWorker

    left, fetch = [killings], workers._fetch

    def given_up(remote, outcome: Future):
        left[0] -= 1
        if left[0] < 0:
            return fetch(remote, outcome)
        outcome.set_exception(KilledWorker(remote.key, None, 3))

    monkeypatch.setattr(workers, "_fetch", given_up)
    with closing(workers.DaskWorkers(cluster.scheduler_address)) as team:
        name = team.submit(Task(answer, Job(), None))
        if killings < workers.MOST_KILLINGS:
            assert finished(team, name).samples == ["done"]
        else:
            with pytest.raises(ChildProcessError, match="worker process died"):
                finished(team, name)


def test_a_scheduler_that_ends_is_named(cluster, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 1)
    cluster.scale(0)
    wait_until(lambda: not cluster.scheduler.workers)
    with closing(workers.DaskWorkers(cluster.scheduler_address)) as team:
        name = team.submit(Task(answer, Job(), None))
        cluster.close()
        with pytest.raises(ConnectionError, match="is gone"):
            finished(team, name)
