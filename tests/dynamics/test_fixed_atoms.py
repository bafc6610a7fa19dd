"""With the atoms held still, the dipoles' motion has closed forms."""

import cases
import numpy as np
import pytest
from cases import driver_of, plain, running

from openmm_sxlmd.latent.thermostats import NIKLASSON
from openmm_sxlmd.plugin.units import GAS_CONSTANT

pytestmark = pytest.mark.filterwarnings("ignore:The induced dipoles")  # they are made wrong here
COULOMB = 138.935458


def frozen():
    case = cases.droplet(4).nonbonded()
    for atom in range(12):
        case.system.setParticleMass(atom, 0)
    return case


def hessian(case):
    surface = cases.surface_of(case)
    return np.array([surface.product(row.reshape(1, 12, 3)).ravel() for row in np.eye(36)])


def offsets(case, integrator, samples, interval=1):
    """From stock OpenMM's dipoles."""
    exact, found = cases.stock_answers(case)[2], []
    for _ in range(samples):
        integrator.step(interval)
        found.append((driver_of(integrator).run.used[0] - exact).ravel())
    return np.array(found)


def test_the_dipoles_sample_the_invariant_distribution():
    """exp(-(Q + y^2 / 2) / T): x is normal about the solution, with covariance T / A."""
    case, temperature = frozen(), 0.01
    _, integrator = running(case, auxFriction=0.5, auxTemperature=temperature)
    integrator.step(50)
    root = np.linalg.cholesky(hessian(case) / (GAS_CONSTANT * temperature))
    whitened = offsets(case, integrator, 2500, 2) @ root
    assert np.abs(whitened.mean(axis=0)).max() < 0.1
    assert whitened.var() == pytest.approx(1, rel=0.02)
    assert np.abs(np.cov(whitened.T) - np.eye(36)).max() < 0.16
    assert np.mean(whitened**4) == pytest.approx(3, rel=0.05)
    readings = [integrator.step(3) or plain(integrator.getAuxTemperature()) for _ in range(400)]
    assert np.mean(readings) == pytest.approx(temperature, rel=0.05)


def decay_of_the_slowest_mode(**options):
    """Of its amplitude in one step, and the mode's eigenvalue."""
    case = frozen()
    root = np.sqrt(np.repeat([0.920e-3, 0.539e-3, 0.539e-3] * 4, 3) / COULOMB)
    values, modes = np.linalg.eigh(root[:, None] * hessian(case) * root)
    _, integrator = running(case, auxCoupling=0.8, **options)
    integrator.step(20)
    driver_of(integrator).run.y[:] += 0.01 * (root * modes[:, 0]).reshape(12, 3)
    amplitude = offsets(case, integrator, 420)[20:] @ (modes[:, 0] / root)
    # A damped oscillation obeys a(n+1) = p a(n) - exp(-2 rate) a(n-1).
    earlier = np.column_stack([amplitude[1:-1], -amplitude[:-2]])
    return -0.5 * np.log(np.linalg.lstsq(earlier, amplitude[2:])[0][1]), values[0]


def test_langevin_friction_damps_a_perturbation_at_gamma_over_twice_root_eps():
    rate, _ = decay_of_the_slowest_mode(auxFriction=0.004, auxTemperature=0)
    assert rate == pytest.approx(0.004 * np.sqrt(1.6) / 2, rel=1e-3)


def test_without_a_thermostat_it_rings_for_ever():
    assert abs(decay_of_the_slowest_mode(auxThermostat="none")[0]) < 1e-6


def test_niklassons_dissipation_damps_as_its_characteristic_roots_say():
    rate, eigenvalue = decay_of_the_slowest_mode(auxThermostat="niklasson")
    recurrence = 0.0018 * NIKLASSON + [2 - 1.6 * eigenvalue, -1, 0, 0, 0, 0]
    assert rate == pytest.approx(-np.log(np.abs(np.roots([1, *-recurrence])).max()), rel=1e-2)


def test_with_a_friction_niklassons_dissipation_matches_langevins_rate():
    rate, _ = decay_of_the_slowest_mode(auxThermostat="niklasson", auxFriction=0.004)
    assert rate == pytest.approx(0.004 * np.sqrt(1.6) / 2, rel=0.05)


def test_the_nose_hoover_chain_holds_its_temperature():
    _, integrator = running(frozen(), auxThermostat="nose-hoover", auxTemperature=0.01)
    integrator.step(10)
    assert plain(integrator.getAuxTemperature()) < 1e-6
    y = driver_of(integrator).run.y
    y += np.random.default_rng(0).normal(0, 6e-5, y.shape)
    integrator.step(1)
    assert plain(integrator.getAuxTemperature()) > 0.02
    integrator.step(2000)
    readings = [integrator.step(7) or plain(integrator.getAuxTemperature()) for _ in range(600)]
    assert np.mean(readings) == pytest.approx(0.01, rel=0.15)
