"""The van der Waals kernels by themselves: softcore, vanishing sizes, and where stock errs."""

import itertools

import cases
import numpy as np
import openmm as mm
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from synthetic import LENGTH, chains
from test_against_stock import EPSILON_RULES, SIGMA_RULES

from openmm_sxlmd.amoeba.vdw.force import VanDerWaals
from openmm_sxlmd.plugin.conversion.vdw import read_vdw

V = mm.AmoebaVdwForce


def vdw_chains(**options):
    """In a rectangular box, as stock misses pairs in a small skewed one."""
    return chains(box=np.diag([1.7, 1.6, 1.8]), **options).keep(lambda force: isinstance(force, V))


def change(force, atom, **changes):
    names = ["parent", "sigma", "epsilon", "reduction", "alchemical", "kind", "factor"]
    values = dict(zip(names, force.getParticleParameters(atom), strict=True))
    force.setParticleParameters(atom, *(values | changes).values())


def assert_equals_stock(case, lambdas=(1.0,)):
    context = cases.context_of(case.system, case.positions)
    for dtype, bound in ((np.float64, 1e-6), (np.float32, 1e-4)):
        kernels = VanDerWaals(read_vdw(case.vdw), dtype, 2)
        for value in lambdas:
            context.setParameter(V.Lambda(), value)
            kernels.set_lambda(value)
            energy, forces = kernels.evaluate(case.positions, case.box)
            stock = cases.energy_and_forces(context)
            assert energy == pytest.approx(stock[0], rel=bound, abs=10 * bound)
            assert cases.error(forces, stock[1]) < bound


@settings(max_examples=25)
@given(
    method=st.sampled_from([V.Decouple, V.Annihilate, V._None]),
    potential=st.sampled_from([V.Buffered147, V.Buffered147, V.LennardJones]),
    power=st.integers(0, 6),
    alpha=st.floats(0, 2),
    value=st.floats(0, 1),
    grid=st.sampled_from([None, (8, 8, 8)]),
    types=st.sampled_from([1, 5, 14]),
)
def test_softcore_equals_stock(method, potential, power, alpha, value, grid, types):
    case = vdw_chains(grid=grid, types=types)
    case.vdw.setAlchemicalMethod(method)
    case.vdw.setPotentialFunction(potential)
    case.vdw.setSoftcorePower(power)
    case.vdw.setSoftcoreAlpha(alpha)
    for atom in range(3, 4 * LENGTH):
        change(case.vdw, atom, alchemical=True)
    assert_equals_stock(case, (value, 0.0, 0.6, 1.0))


def test_softened_sites_may_overlap():
    case = vdw_chains()
    case.vdw.setAlchemicalMethod(V.Decouple)
    for atom in range(LENGTH):
        change(case.vdw, atom, alchemical=True)
    case.positions[:LENGTH] += case.positions[LENGTH + 2] - case.positions[2] + 1e-3
    assert_equals_stock(case, (0.0, 0.3, 0.7))
    case.positions[2] = case.positions[LENGTH + 2]
    for dtype in (np.float32, np.float64):
        kernels = VanDerWaals(read_vdw(case.vdw), dtype, 1)
        kernels.set_lambda(0.5)
        assert np.abs(kernels.evaluate(case.positions, case.box)[1]).max() < 1e5


@pytest.mark.parametrize(("sigma", "epsilon"), [*itertools.product(SIGMA_RULES, EPSILON_RULES)])
def test_lennard_jones_with_a_sigma_of_zero_equals_stock(sigma, epsilon):
    case = vdw_chains()
    case.vdw.setPotentialFunction(V.LennardJones)
    case.vdw.setSigmaCombiningRule(sigma)
    case.vdw.setEpsilonCombiningRule(epsilon)
    change(case.vdw, 8, epsilon=0.0)
    change(case.vdw, 15, sigma=0.0, epsilon=0.0)
    if epsilon != "W-H":  # there stock divides zero by zero
        change(case.vdw, 1, sigma=0.0)
        change(case.vdw, 20, sigma=0.0)
    assert_equals_stock(case)


@pytest.mark.parametrize("changes", [{"sigma": -0.1}, {"epsilon": -0.1}])
def test_what_stock_refuses_or_turns_into_nan_is_refused(changes):
    case = vdw_chains()
    change(case.vdw, 1, **changes)
    with pytest.raises(ValueError, match="negative"):
        read_vdw(case.vdw)


def atoms_of_one_type(count, cutoff):
    force = V()
    force.setNonbondedMethod(V.CutoffPeriodic)
    force.setCutoffDistance(cutoff)
    for atom in range(count):
        force.addParticle(atom, 0.15, 0.5, 0.0)
    return VanDerWaals(read_vdw(force), np.float64, 1)


def assert_equals_sum_over_images(kernels, positions, box):
    shifts = (np.indices((3, 3, 3)).reshape(3, -1).T - 1) @ box
    r = np.linalg.norm(positions[:, None, None] - positions[:, None] + shifts, axis=-1)
    r = r[(r > 0) & (r < 0.7)]
    p, w = r / 0.3, np.maximum(r / 0.07 - 9, 0)
    energies = 0.5 * (1.07 / (p + 0.07)) ** 7 * (1.12 / (p**7 + 0.12) - 2)
    expected = 0.5 * energies @ (1 - 10 * w**3 + 15 * w**4 - 6 * w**5)
    energy = kernels.evaluate(positions, box)[0] - kernels.parameters.tail / np.linalg.det(box)
    assert energy == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("edge", [2.1, 2.9])
def test_a_dodecahedron_under_three_cutoffs_high_gives_the_sum_over_images(edge):
    """Stock's neighbor list on the Reference and CPU platforms misses pairs there."""
    shape = [[1, 0, 0], [0, 1, 0], [0.5, 0.5, 0.5**0.5]]
    kernels, box = atoms_of_one_type(216, 0.7), edge * np.array(shape)
    sites = np.indices((6, 6, 6)).reshape(3, -1).T + np.random.default_rng(0).random((216, 3)) / 5
    positions = sites / 6 @ box
    assert_equals_sum_over_images(kernels, positions, box)


@settings(max_examples=15)
@given(seed=st.integers(0, 2**32), edge=st.floats(1.7, 2.6), skew=st.sampled_from([0.0, 0.45]))
def test_an_old_list_gives_the_sum_over_images(seed, edge, skew):
    """In boxes of this size, one image of a partner serves some members of a group and not all."""
    rng, kernels = np.random.default_rng(seed), atoms_of_one_type(343, 0.7)
    box = edge * (np.eye(3) + np.tril(rng.uniform(-skew, skew, (3, 3)), -1))
    positions = (np.indices((7, 7, 7)).reshape(3, -1).T + rng.random((343, 3)) / 4) / 7 @ box
    kernels.evaluate(positions, box)
    positions = 0.99 * (positions + rng.uniform(-0.02, 0.02, (343, 3)))
    assert_equals_sum_over_images(kernels, positions, 0.99 * box)
    assert kernels.neighbors.builds == 1


def test_the_tail_grows_as_the_square_of_the_count_where_stocks_overflows():
    few, many = (atoms_of_one_type(n, 0.9).parameters.tail for n in (70, 70000))
    assert few < 0 and many == pytest.approx(1e6 * few, rel=1e-12)
