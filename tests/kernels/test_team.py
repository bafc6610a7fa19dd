"""Programs in the background of other work."""

import threading
import time

import numpy as np
import pytest
from numba.core.caching import NullCache

from openmm_sxlmd.simd.jit import kernel
from openmm_sxlmd.simd.team import Phase, Program


@kernel
def count_up(part, counts):
    counts[part] += 1


def counter(threads):
    counts = np.zeros(7, np.int64)
    call = [(count_up, counts)]
    return Program([Phase("one", 7, call), Phase("two", 7, call, ["one"])], threads), counts


def test_a_worker_finishes_the_background_while_the_leader_is_in_python():
    program, counts = counter(2)

    program.start()
    deadline = time.monotonic() + 60
    while counts.min() < 2 and time.monotonic() < deadline:
        time.sleep(0.001)
    assert counts.tolist() == [2] * 7
    program.finish()


@pytest.mark.parametrize("threads", [1, 2, 4])
def test_every_part_runs_once_however_programs_nest_and_python_threads_compete(threads):
    groups = [[counter(threads) for _ in range(3)] for _ in range(2)]

    def work(group):
        outer, middle, inner = (program for program, _ in group)
        for _ in range(100):
            outer.start()
            middle.start()
            inner()
            middle.finish()
            outer.finish()

    runners = [threading.Thread(target=work, args=(group,)) for group in groups]
    for runner in runners:
        runner.start()
    for runner in runners:
        runner.join()
    assert np.all(np.array([counts for group in groups for _, counts in group]) == 200)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_program_that_was_left_running_ends_before_it_starts_again_or_is_freed(threads):
    program, counts = counter(threads)
    program.start()
    program()
    assert counts.tolist() == [4] * 7
    program.start()
    del program
    assert counts.tolist() == [6] * 7


def test_a_kernel_aligns_its_stack():
    """Another Numba could drop this silently, and only the speed would show it."""
    fresh = kernel(count_up.py_func)
    fresh._cache = NullCache()
    fresh(0, np.zeros(1, np.int64))
    assert "alignstack(64)" in fresh.inspect_llvm(fresh.signatures[0])
