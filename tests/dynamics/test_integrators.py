"""The integrators follow stock OpenMM's trajectory at a fixed cost a step."""

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, dipole_error_from_stock, driver_of, error, plain, positions_of, running

from openmm_sxlmd.amoeba.multipoles.sites import FORCES, PRODUCT
from openmm_sxlmd.latent.scheme import THERMOSTATS


def passes_in(integrator, steps):
    passes = driver_of(integrator).mover.motion.surface.passes
    passes.clear()
    integrator.step(steps)
    return passes


@pytest.mark.parametrize("thermostat", THERMOSTATS)
@pytest.mark.parametrize("make", [cases.sx.SXLMDIntegrator, cases.langevin])
def test_one_pass_a_step_keeps_the_dipoles_within_a_percent(make, thermostat):
    case = cases.water()
    context, integrator = running(case, make=make, precision="mixed", auxThermostat=thermostat)
    integrator.step(10)
    assert passes_in(integrator, 300) == {FORCES: 300}
    measured = dipole_error_from_stock(case, context, integrator)
    assert 1e-4 < measured < 0.01
    assert integrator.getDipoleError() == pytest.approx(measured, rel=0.02)


@pytest.mark.parametrize("step", [1 * FS, 2 * FS])
@pytest.mark.parametrize("make", [cases.sx.SXLMDIntegrator, cases.langevin])
def test_long_steps_do_fixed_work_and_stay_within_a_percent(make, step):
    case = cases.water()
    context, integrator = running(case, step, make, "mixed")
    integrator.step(10)
    passes = passes_in(integrator, 200)
    assert passes[FORCES] == 200
    assert passes.total() == 200 * (1 + driver_of(integrator).mover.motion.scheme.corrections)
    assert dipole_error_from_stock(case, context, integrator) < 0.01


def test_a_coarse_ewald_sum_does_not_heat_the_dipoles_past_a_percent():
    """At OpenMM's default tolerance, every pair that crosses the cutoff gives them a kick."""
    case = cases.water()
    case.multipoles.setPMEParameters(0, 0, 0, 0)
    context, integrator = running(case, precision="mixed")
    integrator.step(5000)
    assert dipole_error_from_stock(case, context, integrator) < 0.007


@pytest.mark.parametrize("options", [{}, {"auxThermostat": "langevin"}])
def test_a_protein_is_stable_by_default(options):
    """The paper's coupling of 0.9 would explode."""
    case = cases.villin(grid=(32, 32, 24))
    context, integrator = running(case, precision="mixed", **options)
    mm.LocalEnergyMinimizer.minimize(context, 10, 20)
    integrator.step(100)
    assert dipole_error_from_stock(case, context, integrator) < 0.01
    integrator.setStepSize(2 * FS)
    integrator.step(100)
    assert dipole_error_from_stock(case, context, integrator) < 0.01


def test_the_trajectory_is_stock_verlets():
    case = cases.droplet()
    stock = cases.context_of(case.system, case.positions)
    stock.setVelocities(cases.thermal(case))
    stock.getIntegrator().step(40)
    moved = positions_of(stock) - case.positions
    for make, bound in ((cases.verlet, 1e-5), (cases.sx.SXLMDIntegrator, 3e-3)):
        context, integrator = running(case, make=make)
        integrator.step(40)
        assert error(positions_of(context) - case.positions, moved) < bound
        assert plain(context.getState().getTime()) == pytest.approx(0.02)


def test_inner_steps_split_the_forces_as_the_mts_integrator_does():
    case = cases.droplet()
    for force in case.system.getForces():
        force.setForceGroup(int(not isinstance(force, cases.NONBONDED)))
    stock = cases.context_of(
        case.system, case.positions, mm.MTSIntegrator(2 * FS, [(0, 1), (1, 4)])
    )
    context, integrator = running(case, 2 * FS, corrections=12)
    stock.setVelocities(cases.thermal(case))
    assert cases.total_energy(context) == pytest.approx(cases.total_energy(stock), abs=1e-4)
    for each in (integrator, stock.getIntegrator()):
        each.step(15)
    assert np.abs(positions_of(context) - positions_of(stock)).max() < 1e-6
    assert error(cases.velocities_of(context), cases.velocities_of(stock)) < 1e-4
    assert cases.total_energy(context) == pytest.approx(cases.total_energy(stock), abs=1e-3)


@pytest.mark.parametrize(
    ("step", "options", "conserved"),
    [
        (0.5 * FS, {}, True),
        (2 * FS, {}, True),
        (2 * FS, {"method": "stochastic"}, True),
        (0.5 * FS, {"auxFriction": 4e-4}, False),
    ],
)
@pytest.mark.filterwarnings("ignore:The dipoles' thermostat drains")
def test_energy_is_conserved(step, options, conserved):
    """By the slope of the total energy, in K/ns. The friction that fails drains about 140."""
    context, integrator = running(cases.water(), step, precision="mixed", **options)
    integrator.step(200)
    energies = [integrator.step(37) or cases.total_energy(context) for _ in range(100)]
    slope = np.polyfit(37e-3 * step * np.arange(100), energies, 1)[0] / (3 * 336 * 0.0083145)
    assert (abs(slope) < 60) == conserved, slope


@pytest.mark.parametrize("step", [0.5 * FS, 2 * FS])
def test_the_atoms_thermostat_reaches_its_temperature(step):
    context, integrator = running(cases.water(), step, cases.langevin, "mixed")
    integrator.setTemperature(400)
    integrator.setFriction(20)
    integrator.step(round(0.3 / step))
    kinetic = []
    for _ in range(30):
        integrator.step(round(0.02 / step))
        kinetic.append(plain(context.getState(getEnergy=True).getKineticEnergy()))
    assert np.mean(kinetic) / (1.5 * 336 * 0.0083145) == pytest.approx(400, rel=0.04)
    assert integrator.getDipoleError() < 0.01


def test_the_predictor_shortens_the_scf():
    context, integrator = running(cases.water(mutualInducedTargetEpsilon=1e-5), make=cases.verlet)
    context.getState(getForces=True)
    passes = cases.engine_stepped_by(integrator).latent.surface.passes
    from_nothing = passes[PRODUCT]
    integrator.step(20)
    passes.clear()
    integrator.step(20)
    assert 0 < passes[PRODUCT] / 20 < 0.6 * from_nothing
