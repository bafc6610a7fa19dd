"""The approximate inverse of A, and the SCF that it shortens."""

import cases
import numpy as np
import pytest
from bare_kernels import kernels_of
from hypothesis import given
from hypothesis import strategies as st

from openmm_sxlmd.amoeba.multipoles.preconditioner import FINE, ROUGH
from openmm_sxlmd.amoeba.multipoles.sites import PRODUCT
from openmm_sxlmd.latent import linear


def matrix_of(apply, shape):
    units = np.eye(np.prod(shape)).reshape(-1, *shape)
    return np.array([apply(unit).ravel() for unit in units]).T


@pytest.mark.parametrize(("fine", "polynomial"), [(False, ROUGH), (True, FINE)])
def test_within_its_reach_it_is_a_polynomial_in_the_whole_matrix(fine, polynomial):
    case = cases.droplet(2)
    case.positions[:] = 0.7 * (case.positions - case.positions.mean(axis=0))
    kernels = kernels_of(case)
    shape, M = kernels.mobility.shape, np.diag(kernels.mobility.ravel())
    N = M @ matrix_of(kernels.product, shape) - np.eye(len(M))
    wanted = sum(c * np.linalg.matrix_power(N, n) for n, c in enumerate(polynomial)) @ M
    assert cases.error(matrix_of(lambda r: kernels.precondition(r, fine), shape), wanted) < 1e-9


def test_the_spectrum_is_that_of_the_dense_matrix():
    kernels = kernels_of(cases.droplet())
    both = matrix_of(lambda x: kernels.precondition(kernels.product(x)), kernels.mobility.shape)
    values = np.linalg.eigvals(both).real
    assert linear.measure_preconditioned(kernels) == pytest.approx(
        (values.min(), values.max()), rel=0.02
    )


@pytest.fixture(scope="module")
def protein():
    return cases.villin(grid=(32, 32, 24)).nonbonded()


@pytest.fixture(scope="module")
def on_one_and_three_threads(protein):
    return kernels_of(protein), kernels_of(protein, threads=3)


@given(seed=st.integers(0, 2**32), strength=st.floats(0.1, 5.0))
def test_it_is_symmetric_and_definite_at_any_polarizability_and_place(
    protein, on_one_and_three_threads, seed, strength
):
    random, (one, three) = np.random.default_rng(seed), on_one_and_three_threads
    multipoles, count = one.parameters.multipoles.copy(), len(protein.positions)
    polarizabilities = strength * 1e-3 * random.integers(0, 3, count)
    a, b = random.standard_normal((2, *one.mobility.shape))
    for kernels, shift in ((one, 0.0), (three, random.uniform(-5, 5, 3))):
        kernels.set_strengths(multipoles, polarizabilities)
        kernels.move(protein.positions + shift, protein.box)
    of_a = one.precondition(a)
    assert cases.error(three.precondition(a), of_a) < 1e-9
    assert np.vdot(b, of_a) == pytest.approx(np.vdot(a, one.precondition(b)), rel=1e-8)
    assert np.vdot(a[0], of_a[0]) > 0 > np.vdot(a[1], of_a[1])
    assert not of_a[:, polarizabilities == 0].any()


def test_it_saves_two_fifths_of_a_proteins_scf(protein):
    kernels, solutions, products = kernels_of(protein), [], []
    start = np.zeros(kernels.mobility.shape)
    for precondition in (False, True):
        kernels.passes.clear()
        solutions.append(
            linear.solve(kernels, start, kernels.residual(start), 1e-8, 100, precondition)
        )
        products.append(kernels.passes[PRODUCT])
    assert cases.error(*solutions) < 1e-6
    assert products[1] <= 0.6 * products[0]
