"""The inner loop against OpenMM's integrators and the Maxwell distribution."""

import cases
import numpy as np
import openmm as mm
import pytest
from scipy import stats
from valence_cases import biomolecules, oracle_of

from openmm_sxlmd import SXLMDLangevinIntegrator
from openmm_sxlmd.amoeba.valence import Collisions, InnerLoop, Kick, Valence

H, KT = 0.5 * cases.FS, 2.5


def free_atoms(masses, threads=1):
    return InnerLoop(Valence([], len(masses), np.float64, threads), masses, threads)


def run(loop, x, v, first, h, steps, kT, friction, key):
    """In place. `first` are forces that act in the first step alone."""
    loop.atoms.positions[:], loop.atoms.velocities[:] = x, v
    loop.place(np.eye(3))
    loop.set_slow_forces([first])
    collisions = Collisions() if kT is None else Collisions.of(kT, friction, h)
    for step in range(steps):
        loop.step(Kick(0.0 if step else h, h), h, collisions, key, step)
    x[:], v[:] = loop.atoms.positions, loop.atoms.velocities


def noise(key, count=20000, steps=1, threads=1):
    """With endless friction, the velocities of unit masses are the last step's random numbers."""
    x, v = np.zeros((2, count, 3))
    run(free_atoms(np.ones(count), threads), x, v, 0 * x, H, steps, 1.0, np.inf, key)
    return v


@pytest.mark.parametrize("count", [2, 3])
def test_steps_at_once_equal_those_taken_singly(count):
    oracle = oracle_of(biomolecules)
    x, v, h = oracle.case.positions, cases.thermal(oracle.case), 0.01 * H
    slow, masses = np.random.default_rng(0).normal(0, 1e5, x.shape), np.full(len(x), 12.0)
    loop, ends = InnerLoop(Valence(oracle.terms, len(x), np.float64, 2), masses, 2), []
    for at_once in (1, count):
        loop.atoms.positions[:], loop.atoms.velocities[:] = x, v
        loop.place()
        loop.set_slow_forces([slow])
        for n in range(0, 2 * count, at_once):
            kick = Kick(0.0, h) if n else Kick(3 * h, 0.5 * h)
            loop.step(kick, h, Collisions.of(KT, 1e4, h), 7, n, at_once)
        ends.append(np.array([loop.atoms.positions, loop.atoms.velocities]))
    assert np.array_equal(*ends)


@pytest.mark.parametrize("steps", [1, 4, 5])
def test_leapfrog_equals_stocks_with_the_first_forces_as_a_kick(steps):
    oracle = oracle_of(biomolecules)
    system, h = oracle.case.system, 0.01 * H  # the nucleotides are far from relaxed
    x, v = oracle.case.positions.copy(), cases.thermal(oracle.case)
    masses = np.array([cases.plain(system.getParticleMass(n)) for n in range(len(x))])
    first = np.random.default_rng(0).normal(0, 1e5, x.shape)
    oracle.context.setPositions(x)
    oracle.context.setVelocities(v + h * first / masses[:, None])
    oracle.context.getIntegrator().setStepSize(h)
    oracle.context.getIntegrator().step(steps)
    loop = InnerLoop(Valence(oracle.terms, len(x), np.float64, 2), masses, 2)
    run(loop, x, v, first, h, steps, None, 1.0, 0)
    start = oracle.case.positions
    assert cases.error(x - start, cases.positions_of(oracle.context) - start) < 1e-8
    assert cases.error(v, cases.velocities_of(oracle.context)) < 1e-8


def test_a_langevin_step_follows_its_equations_and_leaves_massless_atoms():
    masses, friction = np.array([1.0, 0.0, 16.0, 4.0, 0.0]), 300.0
    x0, v0, f = np.random.default_rng(0).normal(size=(3, 5, 3))
    x, v = x0.copy(), v0.copy()
    run(free_atoms(masses), x, v, f, H, 1, KT, friction, 7)
    heavy, m, c = masses > 0, masses[masses > 0, None], np.exp(-friction * H)
    w = v0[heavy] + H * f[heavy] / m
    expected = c * w + np.sqrt((1 - c * c) * KT / m) * noise(7, 5)[heavy]
    np.testing.assert_allclose(v[heavy], expected, rtol=1e-12)
    np.testing.assert_allclose(x[heavy], x0[heavy] + H * (w + expected) / 2, rtol=1e-12)
    assert np.array_equal(x[~heavy], x0[~heavy]) and np.array_equal(v[~heavy], v0[~heavy])


def test_the_kinetic_energy_of_water_has_the_canonical_mean_and_variance():
    oracle = oracle_of(cases.water)
    x, masses = oracle.case.positions.copy(), np.tile([16.0, 1.0, 1.0], 112)
    loop, v, none = InnerLoop(Valence(oracle.terms, len(x), np.float64, 1), masses, 1), 0 * x, 0 * x
    kinetic = []
    for key in range(10100):
        run(loop, x, v, none, H, 8, KT, 300.0, key)
        kinetic.append(0.5 * masses @ (v * v).sum(axis=1))
    assert np.mean(kinetic[100:]) == pytest.approx(0.5 * x.size * KT, rel=0.003)
    assert np.var(kinetic[100:]) == pytest.approx(0.5 * x.size * KT**2, rel=0.06)


def thermostatted(seed, restrained):
    """A force that stays with OpenMM makes the integrator call the loop once an inner step."""
    case = cases.droplet(12, polarization="direct")
    if restrained:
        case.system.addForce(tether := mm.CustomExternalForce("x^2"))
        tether.addParticle(0, [])
    integrator = SXLMDLangevinIntegrator(case.system, 300, 50, 2 * cases.FS)
    integrator.setRandomNumberSeed(seed)
    return cases.context_of(case.system, case.positions, integrator), integrator


@pytest.mark.parametrize("restrained", [False, True])
def test_the_integrator_gives_the_canonical_mean_and_variance_at_2_fs(restrained):
    """500 nearly independent samples know the mean to 0.7%, and the variance to 7%."""
    context, integrator = thermostatted(1, restrained)
    integrator.step(200)
    kinetic, kT, freedoms = [], 300 * 0.0083144626, 108
    for _ in range(500):
        integrator.step(8)
        kinetic.append(cases.plain(context.getState(getEnergy=True).getKineticEnergy()))
    assert np.mean(kinetic) == pytest.approx(0.5 * freedoms * kT, rel=0.025)
    assert np.var(kinetic) == pytest.approx(0.5 * freedoms * kT**2, rel=0.25)


@pytest.mark.parametrize("restrained", [False, True])
def test_the_integrators_seed_decides_the_noise(restrained):
    def velocities(seed):
        context, integrator = thermostatted(seed, restrained)
        integrator.step(5)
        return cases.velocities_of(context)

    first, again, other = map(velocities, (1, 1, 2))
    assert np.array_equal(first, again) and cases.error(first, other) > 0.5


def test_the_noise_is_philox_through_box_muller():
    """The published words for a key and a counter of zeros."""
    u = (np.array([0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]) + 0.5) / 2**32
    radii, turns = np.sqrt(-2 * np.log(u[::2])), np.exp(2j * np.pi * u[1::2])
    np.testing.assert_allclose(noise(0, 1)[0], (radii * turns).view(float)[:3], atol=2e-6)


def test_the_noise_is_normal_and_independent_across_keys_steps_axes_and_atoms():
    draws = [noise(key) for key in (0, 1, 2, 2**32, 2**63, 2**64 - 1)] + [noise(0, steps=2)]
    columns = np.hstack([*draws, np.roll(draws[0], 1, axis=0), np.roll(draws[0], 16, axis=0)]).T
    for values in (columns, columns**2):
        assert np.abs(np.corrcoef(values) - np.eye(len(values))).max() < 4.5 / np.sqrt(20000)
    assert stats.kstest(np.ravel(draws), "norm").pvalue > 0.01
    assert stats.kurtosis(np.ravel(draws)) == pytest.approx(0, abs=0.03)


def test_the_noise_depends_on_neither_threads_nor_the_number_of_atoms():
    assert np.array_equal(noise(5, threads=3)[:7001], noise(5, 7001))
    assert np.array_equal(noise(-1, 5), noise(2**64 - 1, 5))


def test_forces_that_the_kernels_cannot_read_are_refused():
    loop, good = free_atoms(np.ones(4)), np.zeros((4, 3))
    for bad in (np.zeros((3, 3)), np.zeros((4, 3), np.float32), np.zeros((3, 4)).T):
        with pytest.raises(ValueError, match="C-contiguous float64"):
            loop.set_slow_forces([good, bad])
