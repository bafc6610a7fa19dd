"""Between steps, the velocities mean what they mean under the stock integrator."""

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, error, plain, positions_of, running, velocities_of
from openmm import app, unit

import openmm_sxlmd as sx
from openmm_sxlmd.plugin.units import GAS_CONSTANT, masses_of

STEPS = {"0.5 fs": (0.5 * FS, {}), "2 fs": (2 * FS, {}), "3 fs": (3 * FS, {"hydrogenMass": 3})}


def kinetic_energy(context):
    return float(plain(context.getState(energy=True, groups={1}).getKineticEnergy()))


@pytest.mark.parametrize("constraints", [None, app.HBonds], ids=["free", "HBonds"])
@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("thermostat", ["Langevin", "Andersen"])
def test_each_thermostat_gives_its_temperature(thermostat, step, constraints):
    """The mean of 2.4 ps is known to about 0.35%."""
    (step, masses), rate = STEPS[step], 150
    case = cases.water(
        grid=(12, 12, 12), constraints=constraints, mutualInducedTargetEpsilon=1e-3, **masses
    )
    if step < FS:  # the dipoles have no part in this, and would cost most here
        case.multipoles.setPolarizationType(case.multipoles.Direct)
    case.multipoles.setPMEParameters(3.5, 12, 12, 12)
    if thermostat == "Andersen":
        case.system.addForce(collisions := mm.AndersenThermostat(300, rate))
        collisions.setRandomNumberSeed(1)
        context, integrator = running(case, step, precision="mixed")
    else:
        bath = lambda system, h: sx.SXLMDLangevinIntegrator(system, 300, rate, h)  # noqa: E731
        context, integrator = running(case, step, bath, "mixed")
    integrator.step(round(0.15 / step))
    kinetic = [integrator.step(round(0.006 / step)) or kinetic_energy(context) for _ in range(400)]
    freedoms = 3 * len(case.positions) - case.system.getNumConstraints()
    assert 2 * np.mean(kinetic) / (freedoms * GAS_CONSTANT) == pytest.approx(300, rel=0.01)


@pytest.mark.parametrize("constraints", [None, app.HBonds], ids=["free", "HBonds"])
@pytest.mark.parametrize("make", [sx.SXLMDIntegrator, cases.langevin])
def test_the_velocities_hold_the_reported_kinetic_energy(make, constraints):
    case = cases.droplet(constraints=constraints)
    context, integrator = running(case, 2 * FS, make, innerSteps=4)
    integrator.step(20)
    expected = 0.5 * masses_of(case.system) @ (velocities_of(context) ** 2).sum(axis=1)
    assert kinetic_energy(context) == pytest.approx(expected, rel=1e-9)


def in_two_groups(case):
    for force in case.system.getForces():
        force.setForceGroup(int(not isinstance(force, cases.NONBONDED)))
    return case


def cold(system, step, **options):
    return sx.SXLMDLangevinIntegrator(system, 0, 2, step, **options)


PAIRS = {
    "Verlet": (sx.SXLMDIntegrator, 1, lambda: mm.VerletIntegrator(0.5 * FS)),
    "LangevinMiddle": (cold, 1, lambda: mm.LangevinMiddleIntegrator(0, 2, 0.5 * FS)),
    "MTS": (sx.SXLMDIntegrator, 4, lambda: mm.MTSIntegrator(2 * FS, [(0, 1), (1, 4)])),
}
SYSTEMS = {
    "free": cases.droplet,
    "HBonds": lambda: cases.droplet(constraints=app.HBonds),
    "rigid": lambda: cases.droplet(rigidWater=True),
    "chained": cases.chained,
}


def side_by_side(pair, system):
    """With dipoles that are corrected until they are stock's."""
    (make, inner, theirs), case = PAIRS[pair], in_two_groups(SYSTEMS[system]())
    ours, _ = running(case, 0.5 * FS * inner, make, corrections=14, innerSteps=inner)
    stock = cases.context_of(case.system, case.positions, theirs())
    for context in (ours, stock):
        context.getIntegrator().setConstraintTolerance(1e-9)
    return ours, stock


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("pair", PAIRS)
def test_a_state_passes_to_stock_openmm_and_back_in_mid_run(pair, system):
    ours, stock = side_by_side(pair, system)
    for source, target in ((ours, stock), (stock, ours)):
        source.getIntegrator().step(5)
        target.setState(source.getState(positions=True, velocities=True))
        assert cases.total_energy(ours) == pytest.approx(cases.total_energy(stock), abs=5e-3)
        for context in (ours, stock):
            context.getIntegrator().step(5)
        assert np.abs(positions_of(ours) - positions_of(stock)).max() < 1e-6
        if pair == "LangevinMiddle":  # stock leaves this to its kinetic energy
            stock.applyVelocityConstraints(1e-9)
        assert error(velocities_of(ours), velocities_of(stock)) < 1e-4


@pytest.mark.parametrize("system", ["free", "rigid"])
@pytest.mark.parametrize("pair", PAIRS)
def test_velocities_are_drawn_as_stock_draws_them(pair, system):
    ours, stock = side_by_side(pair, system)
    stock.setPositions(positions_of(ours))
    for context in (ours, stock):
        context.setVelocitiesToTemperature(300, 7)
    assert error(velocities_of(ours), velocities_of(stock)) < 1e-5


CHANGES = {
    "positions": lambda context, _: context.setPositions(1.001 * positions_of(context)),
    "lambda": lambda context, _: context.setParameter("lambda_electrostatics", 0.2),
    "field": lambda context, _: context.setParameter("electric_field_x", 300.0),
    "parameters": lambda context, case: (
        case.vdw.setParticleTypeParameters(0, 0.19, 2.0),
        case.vdw.updateParametersInContext(context),
    ),
}


@pytest.mark.parametrize("name", CHANGES)
def test_the_forces_that_a_step_ends_with_are_dropped_after_a_change(name):
    """A new Context has kept none."""
    ends, state = [], None
    for fresh in (False, True):
        case = cases.droplet()
        sx.setAlchemicalAtoms(case.system, range(3))
        sx.setElectricField(case.system, (0, 0, 0))
        integrator = sx.SXLMDIntegrator(case.system, 2 * FS, precision="double", corrections=14)
        context = cases.context_of(case.system, case.positions, integrator)
        if fresh:
            CHANGES[name](context, case)
            context.setState(state)
        else:
            integrator.step(6)
            CHANGES[name](context, case)
            state = context.getState(positions=True, velocities=True)
        integrator.step(1)
        ends.append(velocities_of(context))
    assert error(*ends) < 1e-5


def test_the_bath_has_the_variables_of_the_mts_langevin_integrator():
    ours = sx.SXLMDLangevinIntegrator(cases.droplet().system, 300, 7, 2 * FS)
    theirs = mm.MTSLangevinIntegrator(300 * unit.kelvin, 7, 2 * FS, [(0, 1), (1, 4)])
    for n in range(theirs.getNumGlobalVariables()):
        assert ours.getGlobalVariableName(n) == theirs.getGlobalVariableName(n)
        assert ours.getGlobalVariable(n) == pytest.approx(theirs.getGlobalVariable(n), rel=1e-9)
    ours.setGlobalVariableByName("kT", unit.MOLAR_GAS_CONSTANT_R * 350 * unit.kelvin)
    assert plain(ours.getTemperature()) == pytest.approx(350)
    with pytest.raises(ValueError, match="between 0 and 1"):
        ours.setGlobalVariableByName("a", 1.5)


@pytest.mark.parametrize("make", [cases.droplet, cases.chained])
@pytest.mark.parametrize(("share", "expected"), [(1.0, 100), (0.5, 50)])
def test_those_variables_steer_the_temperature(make, share, expected):
    """Where b^2 is only a share of 1 - a^2, the bath is colder by as much."""
    case, a = make(), np.exp(-400 * 0.5 * FS)
    context, integrator = running(case, make=cases.langevin)
    variables = {"kT": 100 * GAS_CONSTANT, "a": a, "b": np.sqrt(share * (1 - a * a))}
    for name, value in variables.items():
        integrator.setGlobalVariableByName(name, value)
    assert plain(integrator.getFriction()) == pytest.approx(400)
    integrator.step(100)
    kinetic = [integrator.step(4) or kinetic_energy(context) for _ in range(100)]
    freedoms = 3 * len(case.positions) - case.system.getNumConstraints()
    assert 2 * np.mean(kinetic) / (freedoms * GAS_CONSTANT) == pytest.approx(expected, rel=0.1)
