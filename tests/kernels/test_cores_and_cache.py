"""A container's quota, OpenMM's thread setting, and a cache that is shared, full or damaged."""

import errno
import math
import os
from pathlib import Path

import numpy as np
import pytest
from test_environments import run

from openmm_sxlmd.simd import cache, cores
from openmm_sxlmd.simd.jit import kernel
from openmm_sxlmd.simd.team import usable_threads

V1 = "33 32 0:30 {root} {top}/v\\0401 rw shared:1 - cgroup cgroup rw,cpu,cpuacct\n"
V2 = "42 32 0:39 {root} {top}/v2 rw - cgroup2 cgroup2 rw\n"
OTHERS = "1 0 8:1 / / rw - ext4 /dev/a rw\n35 32 0:32 / {top}/set rw - cgroup cgroup rw,cpuset\n"


def v1(folder, quota):
    return {f"v 1/{folder}/cpu.cfs_quota_us": quota, f"v 1/{folder}/cpu.cfs_period_us": "50000"}


@pytest.mark.parametrize(
    ("mounts", "root", "groups", "files", "expected"),
    [
        (V2, "/", "0::/", {"v2/cpu.max": "150000 100000\n"}, 1.5),
        (V2, "/", "0::/", {"v2/cpu.max": "max 100000\n"}, math.inf),
        (V2, "/", "0::/a/b", {"v2/a/cpu.max": "3 1", "v2/a/b/cpu.max": "max 1"}, 3),
        (V2, "/", "0::/a/b", {"v2/a/cpu.max": "3 1", "v2/a/b/cpu.max": "2 1"}, 2),
        (V2, "/", "0::/a", {"v2/other/cpu.max": "1 1", "v2/a/cpu.max": "nonsense"}, math.inf),
        (V1 + V2, "/", "2:cpuset:/b\n1:cpu,cpuacct:/a\n0::/", v1("a", "200000") | v1("b", "1"), 4),
        (V1, "/docker/id", "1:cpu,cpuacct:/docker/id/job", v1(".", "-1") | v1("job", "25000"), 0.5),
        (V1, "/docker/id", "1:cpu,cpuacct:/", v1(".", "100000"), 2),
        (V1, "/", "garbled", v1(".", "100000"), math.inf),
    ],
)
def test_the_tightest_quota_above_the_process(tmp_path, mounts, root, groups, files, expected):
    files = files | {"mountinfo": (OTHERS + mounts).format(root=root, top=tmp_path)}
    for name, text in (files | {"cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cores.cpu_quota(tmp_path) == expected
    assert cores.cpu_quota(tmp_path / "absent") == math.inf


@pytest.mark.parametrize(
    ("setting", "quota", "expected"),
    [
        *((unlimited, math.inf, 8) for unlimited in ("", "0", "-1", "many", "99")),
        *((three, math.inf, 3) for three in ("3", " +3", "03", "3.5", "3 cores")),
        *[("", 2.5, 2), ("6", 4.0, 4), ("2", 4.0, 2), ("0", 0.2, 1)],
    ],
)
def test_the_setting_is_read_as_openmm_reads_it(monkeypatch, setting, quota, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(cores, "cpu_quota", lambda: quota)
    monkeypatch.setenv("OPENMM_CPU_THREADS", setting)
    assert (usable_threads(None), usable_threads(5)) == (expected, 5)


RACE = """
import multiprocessing, os
import numpy as np
from openmm_sxlmd.simd import team
from openmm_sxlmd.simd.jit import kernel

@kernel
def double(part, values):
    values[part] *= 2

def work(dtype):
    values = np.ones(3, dtype)
    team.Program([team.Phase("all", 2, [(double, values)])], 2)()
    double(2, values.astype(np.int32 if dtype == np.float32 else np.int64))  # a plain call
    assert values.tolist() == [2, 2, 1], values

def replace_together(partial, path, replace=os.replace):
    if "double" in path.name:
        together.wait(600)  # Both have compiled, and neither has stored its code.
    replace(partial, path)

forking = multiprocessing.get_context("fork")
together, os.replace = forking.Barrier(2), replace_together
racers = [forking.Process(target=work, args=(dtype,)) for dtype in (np.float32, np.float64)]
[racer.start() for racer in racers], [racer.join() for racer in racers]
assert [racer.exitcode for racer in racers] == [0, 0]
work(np.float32), work(np.float64)
for function in (double, team._lead, team._serve):
    assert function.stats.cache_hits and not function.stats.cache_misses, function
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork on this system")
def test_two_processes_fill_a_cold_cache_with_different_signatures(tmp_path):
    (tmp_path / "race.py").write_text(RACE)
    package = os.path.dirname(os.path.dirname(os.path.dirname(cores.__file__)))
    run(["race.py"], tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache"), PYTHONPATH=package)


def halve(values):
    values[0] /= 2


def loaded_from_disk(function=halve, dtype=np.float64, expected=3):
    """Run the function as a new process would, and check its answer."""
    compiled, values = kernel(function), np.full(1, 6, dtype)
    compiled(values)
    assert values[0] == expected
    return bool(compiled.stats.cache_hits)


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "ROOTS", [tmp_path])
    monkeypatch.setattr(cache, "_said", set())
    return tmp_path


def test_a_full_disk_is_mentioned_once_and_stops_nothing(root, monkeypatch, capsys):
    def fill_up(path, _):
        path.touch()
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    with monkeypatch.context() as full:
        full.setattr(Path, "write_bytes", fill_up)
        assert not loaded_from_disk() and not loaded_from_disk(dtype=np.float32)
    said = capsys.readouterr().err
    assert said.count("quota exceeded") == said.count("compiling the kernels") == 1
    assert str(root) in said and not list(root.glob("*/*"))
    assert not loaded_from_disk() and loaded_from_disk()


def test_a_damaged_kernel_is_compiled_again(root):
    loaded_from_disk()
    (path,) = root.glob("*/*")
    whole = path.read_bytes()
    for damaged in (b"", whole[:-99], whole[:999] + bytes([whole[999] ^ 1]) + whole[1000:]):
        path.write_bytes(damaged)
        assert not loaded_from_disk() and loaded_from_disk()


def test_a_cache_that_cannot_be_written_is_still_read(root, monkeypatch):
    def refuse(**_):
        raise PermissionError(errno.EROFS, "Read-only file system")

    loaded_from_disk()
    monkeypatch.setattr(cache.config, "CACHE_DIR", str(root))
    assert cache._roots() == [root]
    monkeypatch.setattr(cache.tempfile, "TemporaryFile", refuse)
    monkeypatch.setattr(cache, "ROOTS", cache._roots())
    assert cache.ROOTS[-1] != root and loaded_from_disk()


def test_kernels_of_one_source_line_keep_their_own_constants(root):
    def divider(divisor):
        def divide(values):
            values[0] /= divisor

        return divide

    found = [loaded_from_disk(divider(divisor), expected=6 / divisor) for divisor in (2, 3, 2)]
    assert found == [False, False, True]
