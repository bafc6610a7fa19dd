"""The estimators of the free energy studies, on made-up legs whose answers have a closed form."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from openmm_sxlmd.studies.alchemy import estimate as mbar
from openmm_sxlmd.studies.alchemy.correlation import error_of_sum, mean_of_replicas
from openmm_sxlmd.studies.alchemy.summary import ERROR, INTEGRATION, VALUE, _warnings

STIFFNESS = np.array([1.0, 2.0, 4.0, 8.0])
EXACT = 0.5 * np.log(STIFFNESS / STIFFNESS[0])


def noise(rng, shape, lifetime, share=1.0):
    """Of unit variance along the last axis, with the autocorrelation share exp(-lag / lifetime)."""
    fast, kicks = rng.standard_normal((2, *shape))
    decay = np.exp(-1 / lifetime)
    kicks[..., 1:] *= np.sqrt(1 - decay**2)
    return np.sqrt(1 - share) * fast + np.sqrt(share) * lfilter([1], [1, -decay], kicks)


def wells(rng, size, lifetime=0.1, extra=0.0):
    """Each window samples its own well, made stiffer by `extra` as inexact dipoles would."""
    squares = noise(rng, (len(STIFFNESS), size), lifetime) ** 2 / (STIFFNESS + extra)[:, None]
    return [mbar.Series(0.5 * np.outer(each, STIFFNESS), 0.5 * extra * each) for each in squares]


def scatter_in_errors(misses, errors):
    return np.sqrt(np.mean(np.square(misses))) / np.mean(errors)


# The first tail is fitted to Na+ in 120 waters, and 57 samples are those of --quick.
@pytest.mark.parametrize(
    ("share", "lifetime", "count"), [(0.26, 5, 180), (0.26, 5, 57), (0.1, 20, 300)]
)
def test_the_scatter_of_a_leg_with_a_slow_tail_is_its_error(share, lifetime, count):
    """An ion's charging leg with linear response, whose free energy is -variance / 2."""
    rng, lambdas, variance = np.random.default_rng(1), np.linspace(0, 1, 9), 316.0
    by_mbar, by_integration = [], []
    for _ in range(200):
        slopes = np.sqrt(variance) * noise(rng, (len(lambdas), count), lifetime, share)
        slopes -= variance * lambdas[:, None]
        found = mbar.estimate([mbar.Series(np.outer(each, lambdas), 0 * each) for each in slopes])
        by_mbar.append((found.profile[-1], found.error))
        by_integration.append(mbar.integrate(lambdas, slopes))
    for values, errors in (np.transpose(by_mbar), np.transpose(by_integration)):
        assert 0.9 < scatter_in_errors(values + variance / 2, errors) < 1.15


def test_wells_of_other_widths_give_the_closed_form_and_their_scatter():
    rng = np.random.default_rng(1)
    estimates = [mbar.estimate(wells(rng, 600, lifetime=10)) for _ in range(200)]
    values, errors = np.array([(found.profile[-1], found.error) for found in estimates]).T
    assert 0.9 < scatter_in_errors(values - EXACT[-1], errors) < 1.15


def test_independent_samples_have_pymbars_own_error_and_overlap():
    windows = wells(np.random.default_rng(3), 3000)
    own = mbar._pymbar().MBAR(np.concatenate([w.energies for w in windows]).T, [3000] * 4)
    found, error = mbar.estimate(windows), own.compute_free_energy_differences()["dDelta_f"][0, -1]
    assert found.error == pytest.approx(error, rel=0.06)
    np.testing.assert_allclose(found.overlap, own.compute_overlap()["matrix"], atol=1e-6)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.integers(2, 60), min_size=1, max_size=4), st.floats(0.1, 9), st.floats(-9, 9))
def test_an_error_scales_with_the_samples_and_is_at_least_that_of_independent_ones(sizes, a, b):
    runs = [np.random.default_rng(sizes).standard_normal(size) for size in sizes]
    assert error_of_sum([a * run + b for run in runs]) == pytest.approx(a * error_of_sum(runs))
    assert error_of_sum(runs) ** 2 > 0.999 * sum(len(run) * run.var(ddof=1) for run in runs)


def test_the_error_of_replicas_is_at_least_that_of_their_mean():
    assert mean_of_replicas([1, 2, 3, 4], [0.1] * 4) == pytest.approx((2.5, np.sqrt(5 / 12)))
    assert mean_of_replicas([1, 2, 3, 4], [3.0] * 4) == pytest.approx((2.5, 1.5))
    assert mean_of_replicas([1], [3.0]) == (1, 3)


def test_integration_follows_a_steep_softcore_slope_and_owns_up_to_its_coarse_grid():
    lambdas = np.array([0, 0.52, 0.6, 0.66, 0.73, 0.84, 1])
    slopes = [np.full(9, 7 * value**6) for value in lambdas]
    (value, error), (plain, plain_error) = (mbar.integrate(lambdas, slopes, n) for n in (5, 1))
    assert abs(value - 1) < 0.002 < error < 0.01 < abs(plain - 1) < plain_error


def test_reweighting_finds_the_bias_of_a_perturbed_ensemble_with_its_error():
    rng, found = np.random.default_rng(2), []
    for _ in range(40):
        perturbed = wells(rng, 1000, lifetime=3, extra=0.1)
        found.append(mbar.dipole_bias(perturbed, mbar.estimate(perturbed).profile))
    biases, errors = np.transpose(found)
    assert biases.mean() == pytest.approx(0.5 * np.log(8.1 / 1.1) - EXACT[-1], rel=0.15)
    assert 0.7 < biases.std() / errors.mean() < 1.4


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 9), min_size=3, max_size=3), st.floats(20, 300))
def test_a_gap_in_the_path_is_found_and_gives_an_infinite_error(sizes, gap):
    centers, rng = np.array([0.0, 0.1, gap]), np.random.default_rng(sizes)
    drawn = (rng.normal(center, 1, (size, 1)) for center, size in zip(centers, sizes, strict=True))
    found = mbar.estimate([mbar.Series(0.5 * (x - centers) ** 2, 0 * x[:, 0]) for x in drawn])
    assert found.error == np.inf
    assert found.overlap[1, 2] < 1e-6 < 0.03 < found.overlap[0, 1]


@pytest.mark.parametrize(
    ("bias", "error", "integral", "count"),
    [(-0.3, 0.05, 1.0, 1), (0.3, 0.2, 1.0, 0), (0.05, 0, 1.4, 0), (0.05, 0, 1.5, 1)],
)
def test_a_clear_bias_or_disagreement_gets_a_warning(bias, error, integral, count):
    leg = {"lambdas": [0, 1], "overlap": np.full((2, 2), 0.5), "independent_samples": [50, 50]}
    leg |= {"dipole_bias_kcal_mol": bias, "dipole_bias_error_kcal_mol": error}
    leg |= {VALUE: 1.0, ERROR: 0.1, INTEGRATION: {VALUE: integral, ERROR: 0.1}}
    path = SimpleNamespace(name="vdw", parameter="AmoebaVdwLambda", settling_ps=10)
    assert len(_warnings(path, leg, length_ps=20)) == count
    assert len(_warnings(path, leg, length_ps=19)) == count + 1
