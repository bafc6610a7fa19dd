import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from openmm_sxlmd.latent.anderson import anderson
from openmm_sxlmd.latent.model import ConvergenceError


@settings(derandomize=True, deadline=None, max_examples=40)
@given(size=st.integers(1, 30), seed=st.integers(0, 2**32))
def test_solves_positive_definite_systems(size, seed):
    rng = np.random.default_rng(seed)
    basis = np.linalg.qr(rng.normal(size=(size, size)))[0]
    matrix = basis * rng.uniform(0.5, 6.0, size) @ basis.T
    vector = rng.normal(size=size)
    x = anderson(lambda x: vector - matrix @ x, np.zeros(size), 1e-10, 500)
    assert x == pytest.approx(np.linalg.solve(matrix, vector), abs=1e-9)


def test_full_history_ends_a_linear_problem_in_as_many_moves_as_unknowns():
    # Plain mixing would need over 200 iterations here.
    diagonal = np.array([1.0, 2.0, 3.5, 5.0])
    x = anderson(lambda x: 1.0 - diagonal * x, np.zeros(4), 1e-10, max_iterations=5)
    assert x == pytest.approx(1.0 / diagonal)


def test_solves_a_nonlinear_equation_and_leaves_the_guess_alone():
    load, guess = np.array([0.3, -2.0, 5.0]), np.zeros(3)
    x = anderson(lambda x: load - x - np.sinh(x), guess, 1e-12, 200)
    roots = [brentq(lambda x, b=b: b - x - np.sinh(x), -9, 9) for b in load]
    assert x == pytest.approx(roots, abs=1e-10)
    assert not guess.any()


def test_a_residual_may_reuse_its_array():
    out = np.empty(2)
    x = anderson(lambda x: np.subtract([1.0, 4.0], [1.0, 2.0] * x, out=out), np.zeros(2), 1e-10, 5)
    assert x == pytest.approx([1.0, 2.0])


@pytest.mark.parametrize("value, stop", [(2.0, "2 after 7"), (np.nan, "nan after 0")])
def test_failure_names_the_residual_and_the_tolerance(value, stop):
    with pytest.raises(ConvergenceError, match=f"residual of {stop} iterations.*tolerance 1e-06"):
        anderson(lambda x: np.array([value]), np.zeros(1), 1e-6, 7)
