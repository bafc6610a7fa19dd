"""Stochastic XLMD at long steps: BAOAB in the kernels, with the preconditioner as inverse mass."""

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, dipole_error_from_stock, driver_of, plain, running
from openmm import unit

import openmm_sxlmd as sx
from openmm_sxlmd.latent import baoab
from openmm_sxlmd.latent.langevin import LangevinMotion
from openmm_sxlmd.plugin.units import GAS_CONSTANT

HEAVY = {"hydrogenMass": 3 * unit.dalton}
TEMPERATURE = 1e-6  # kJ/mol, the documented 1.2e-4 K


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("make", [cases.droplet, lambda: cases.villin(grid=None)])
def test_the_kernels_take_the_toy_backends_baoab_step(make, threads):
    case = make()
    _context, integrator = running(case, FS, cases.langevin, method="stochastic", threads=threads)
    integrator.step(55)
    driver, surface = driver_of(integrator), cases.surface_of(case)
    motion, atoms = driver.mover.motion, len(case.positions)
    assert type(motion) is LangevinMotion
    x, y, k = driver.run.past(1).copy(), driver.run.y.copy(), motion.k
    friction = 2 * motion.scheme.steady_dissipation / k
    for _ in range(5):
        noise = motion._noise[:, :atoms].reshape(atoms, 3).copy()  # of the move that is ahead
        variance = TEMPERATURE * np.maximum(surface.mobility, 0)
        baoab.drift(x, y, k, baoab.Langevin(k, friction, variance, lambda noise=noise: noise))
        integrator.step(1)
        surface.move(driver.run.past_positions(1), driver.run.box)
        used = x + surface.precondition(surface.residual(x), fine=True)
        baoab.kick(y, used - x + surface.precondition(surface.residual(used), fine=True), 2 * k)
        assert cases.error(driver.run.used, used) < 1e-10
        assert cases.error(driver.run.y, y) < 1e-8


def test_among_fixed_atoms_the_dipoles_reach_their_thermostats_temperature():
    case, found = cases.droplet(16), []
    for atom in range(48):
        case.system.setParticleMass(atom, 0)
    integrator = sx.SXLMDLangevinIntegrator(case.system, 0, 9, 2 * FS, method="stochastic")
    integrator.setRandomNumberSeed(1)
    _context = cases.context_of(case.system, case.positions, integrator)
    integrator.step(200)
    for _ in range(100):
        integrator.step(20)
        found.append(plain(integrator.getAuxTemperature()))
    assert np.mean(found) == pytest.approx(TEMPERATURE / GAS_CONSTANT, rel=0.1)


@pytest.mark.parametrize(
    ("step", "system", "error"),
    [
        (1 * FS, {}, 0.0015),
        (2 * FS, {}, 0.007),
        (3 * FS, HEAVY, 0.007),
        (4 * FS, HEAVY | {"constraints": mm.app.HBonds}, 0.007),
    ],
)
def test_it_takes_the_defaults_steps_in_two_passes_and_has_no_feedback(step, system, error):
    case = cases.water(**system)
    context, integrator = running(case, step, precision="mixed", method="stochastic")
    integrator.step(10)
    passes = driver_of(integrator).mover.motion.surface.passes
    passes.clear()
    integrator.step(500)
    assert passes.total() == 1000
    assert integrator._feedback() is None
    assert dipole_error_from_stock(case, context, integrator) < error


def test_a_checkpoint_repeats_its_noise():
    context, integrator = running(cases.droplet(), 2 * FS, method="stochastic")
    integrator.step(20)
    checkpoint = context.createCheckpoint()
    integrator.step(20)
    other, again = running(cases.droplet(), 2 * FS, method="stochastic")
    other.loadCheckpoint(checkpoint)
    again.step(20)
    assert np.array_equal(cases.positions_of(other), cases.positions_of(context))
