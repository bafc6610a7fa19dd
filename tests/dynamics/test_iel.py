"""The energy form of iEL/0-SCF: Q at mu = x + alpha rho(x), differentiated through mu."""

import cases
import numpy as np
import pytest
from cases import dipole_error_from_stock, driver_of, running

from openmm_sxlmd.amoeba.multipoles.sites import FIELD, FORCES, PRODUCT
from openmm_sxlmd.latent.iel import evaluate_iel


@pytest.mark.parametrize("make", [cases.water, lambda: cases.villin(grid=None).nonbonded()])
def test_the_forces_are_the_gradient_of_the_energy_at_mu(make):
    case, random = make(), np.random.default_rng(0)
    surface = cases.surface_of(case)
    exact = surface.solve(np.zeros(surface.mobility.shape))
    x = exact + 0.5 * exact.std() * random.standard_normal(exact.shape)
    found = evaluate_iel(surface, x, exact=True)
    two_jacobi_steps = surface.evaluate(found.dipoles)
    assert cases.error(found.residual, two_jacobi_steps.residual) < 1e-9

    def energy(positions):
        surface.move(positions, case.box)
        return surface.evaluate(x + surface.mobility * surface.residual(x)).energy

    direction, h = random.standard_normal(case.positions.shape), 1e-8
    slope = (
        (energy(case.positions + h * direction) - energy(case.positions - h * direction)) / 2 / h
    )
    assert -np.vdot(found.evaluation.forces, direction) == pytest.approx(slope, rel=1e-5)
    assert -np.vdot(two_jacobi_steps.forces, direction) != pytest.approx(slope, rel=1e-3)


def test_a_step_takes_three_passes_and_gives_the_exact_forms_forces():
    _context, integrator = running(cases.water(), method="stochastic")
    integrator.step(200)
    driver = driver_of(integrator)
    surface, x = driver.mover.motion.surface, driver.run.past(1)
    short, exact = (evaluate_iel(surface, x, exact) for exact in (False, True))
    assert cases.error(short.dipoles, exact.dipoles) < 1e-12
    assert cases.error(short.dipoles, driver.run.used) < 1e-12
    assert cases.error(short.evaluation.forces, exact.evaluation.forces) < 2e-6
    surface.passes.clear()
    integrator.step(10)
    assert surface.passes == {FIELD: 10, PRODUCT: 10, FORCES: 10}


def test_the_reported_dipoles_and_the_watchdog_follow_the_forces():
    case = cases.water()
    options = {"energyForm": "iel", "auxFriction": 1e-5, "auxCoupling": 0.9}
    context, integrator = running(case, precision="mixed", **options)
    integrator.step(300)
    measured, driver = dipole_error_from_stock(case, context, integrator), driver_of(integrator)
    assert integrator.getDipoleError() == pytest.approx(measured, rel=0.02)
    sizes = driver.outcome.sizes
    judged = np.sqrt(sizes.drive_squared / sizes.used_squared) / driver.outcome.stiffness
    assert judged == pytest.approx(measured, rel=0.35)
    exact = driver.mover.motion.surface.solve(driver.run.used)
    assert measured < 0.7 * cases.error(driver.run.past(1), exact)
