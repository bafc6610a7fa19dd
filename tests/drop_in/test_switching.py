"""A lambda or a field that changes at every step."""

import itertools
from unittest import mock

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, driver_of, energy_and_forces
from scipy.special import logsumexp

import openmm_sxlmd as sx

CHARGES, FIELD, KT = "lambda_electrostatics", "electric_field_z", 2.494339
SOFT = "AmoebaVdwLambda"


def ion_in_water(step, method):
    case = cases.solution("Na")
    sx.setAlchemicalAtoms(case.system, [333])
    sx.setElectricField(case.system, [0, 0, 0])
    context, integrator = cases.running(case, step, cases.langevin, "mixed", method=method)
    integrator.step(60)
    return context, integrator


@pytest.mark.parametrize(
    ("step", "method"), [(2 * FS, "filtered"), (2 * FS, "stochastic"), (0.5 * FS, "filtered")]
)
@pytest.mark.parametrize(("name", "start", "end"), [(CHARGES, 1, 0.01), (FIELD, 0, 200)])
def test_the_dipoles_follow_a_switch_of_a_fifth_of_a_picosecond(step, method, name, start, end):
    context, integrator = ion_in_water(step, method)
    count, errors = round(0.2 / step), []
    for n, value in enumerate(np.linspace(start, end, count)):
        context.setParameter(name, value)
        integrator.step(1)
        errors += [] if n % (count // 10) else [integrator.getDipoleError()]
    assert driver_of(integrator).run.age == 60 + count
    assert max(errors) < 0.007


@pytest.mark.parametrize(("name", "value"), [(CHARGES, 0.9), (CHARGES, 0.0), (FIELD, 50)])
def test_after_a_jump_they_start_afresh(name, value):
    context, integrator = ion_in_water(2 * FS, "filtered")
    context.setParameter(name, value)
    integrator.step(1)
    assert driver_of(integrator).run.age == 1
    assert integrator.getDipoleError() < 1e-4


def bonded_ion():
    """It polarizes the atom that it is bonded to."""
    system, multipoles, bond = mm.System(), mm.AmoebaMultipoleForce(), mm.HarmonicBondForce()
    for charge, polarizability in ((1.0, 1e-4), (0.0, 2e-3)):
        system.addParticle(20.0)
        multipoles.addMultipole(charge, [0] * 3, [0] * 9, 5, -1, -1, -1, 0.39, 0.3, polarizability)
    bond.addBond(0, 1, 0.3, 2e4)
    for force in (multipoles, bond):
        system.addForce(force)
    sx.setAlchemicalAtoms(system, [0])
    return system


def ramp(context, name, values, watched=False):
    """A script that looks at the atoms after each step gets every kick at its own values."""
    for value in values:
        context.setParameter(name, value)
        context.getIntegrator().step(1)
        if watched:
            context.getState()


def ramp_case(kind):
    case = cases.solution("Na")
    sx.setAlchemicalAtoms(case.system, [333], electrostatics=0.0 if kind == "vdw" else 1.0)
    sx.setElectricField(case.system, [0, 0, 0])
    if kind == "barostat":
        case.system.addForce(mm.MonteCarloBarostat(1, 298, 3))
    if kind == "andersen":
        case.system.addForce(mm.AndersenThermostat(298, 5))
    make = sx.SXLMDIntegrator if kind in ("verlet", "andersen") else cases.langevin
    context, integrator = cases.running(case, 2 * FS, make)
    integrator.step(10)
    return context


@pytest.mark.parametrize(
    ("kind", "name", "values"),
    [(kind, CHARGES, np.linspace(0.99, 0.92, 8)) for kind in ("bath", "verlet", "andersen")]
    + [("barostat", FIELD, np.linspace(5, 40, 8)), ("vdw", SOFT, np.linspace(0.99, 0.92, 8))],
)
def test_in_a_ramp_one_evaluation_does_the_work_of_two(kind, name, values):
    unwatched, watched, early = (ramp_case(kind) for _ in range(3))
    mover = driver_of(unwatched.getIntegrator()).mover
    with mock.patch.object(mover, "move", wraps=mover.move) as moves:
        ramp(unwatched, name, values)
    ramp(watched, name, values, watched=True)
    ramp(early, name, values + 0.5 * (values[1] - values[0]), watched=True)
    if kind != "barostat":  # whose accepted moves need evaluations too
        assert moves.call_count == len(values)
    ours, right, wrong = map(cases.velocities_of, (unwatched, watched, early))
    assert cases.error(ours, right) < 0.1 * cases.error(wrong, right)


def weaken_multipoles(context):
    force = context.getSystem().getForce(0)
    *values, polarizability = force.getMultipoleParameters(1)
    force.setMultipoleParameters(1, *values, 0.5 * polarizability)
    force.updateParametersInContext(context)


def regroup(context):
    context.getSystem().getForce(0).setForceGroup(3)
    context.getIntegrator().setIntegrationForceGroups(1)


def step_stock(context):
    context.getIntegrator().setCurrentIntegrator(1)
    context.getIntegrator().step(1)
    context.getIntegrator().setCurrentIntegrator(0)


ACTIONS = {
    "nothing": lambda context: None,
    "jump": lambda context: context.setParameter(CHARGES, 0.2),
    "positions": lambda context: context.setPositions([[0, 0, 0], [0, 0.31, 0]]),
    "velocities": lambda context: context.setVelocities(np.ones((2, 3))),
    "draw": lambda context: context.setVelocitiesToTemperature(300, 1),
    "minimize": mm.LocalEnergyMinimizer.minimize,
    "reinitialize": lambda context: context.reinitialize(preserveState=True),
    "restart": lambda context: context.loadCheckpoint(context.createCheckpoint()),
    "step size": lambda context: context.getIntegrator().setStepSize(FS),
    "update": weaken_multipoles,
    "regroup": regroup,
    "stock step": step_stock,
}


def ion_in_a_ramp(values):
    system, compound = bonded_ion(), mm.CompoundIntegrator()
    compound.addIntegrator(sx.SXLMDIntegrator(system, 2 * FS, precision="double", innerSteps=2))
    compound.addIntegrator(mm.VerletIntegrator(FS))
    context = cases.context_of(system, [[0, 0, 0], [0.3, 0, 0]], compound)
    ramp(context, CHARGES, values)
    assert driver_of(compound).owes_kick
    return context


@pytest.mark.parametrize("action", ACTIONS)
def test_whatever_ends_a_ramp_finds_the_last_kick_given_at_its_own_lambda(action):
    unwatched, watched = (ion_in_a_ramp([1.0, 0.99, 0.98]) for _ in range(2))
    watched.getState()
    for context in (unwatched, watched):
        ACTIONS[action](context)
        context.getIntegrator().step(2)
    assert np.array_equal(cases.velocities_of(unwatched), cases.velocities_of(watched))


def test_a_restart_repeats_a_ramp_to_the_last_bit():
    values = np.linspace(1.0, 0.9, 11)
    first, second = ion_in_a_ramp(values[:4]), ion_in_a_ramp(values[5:])
    second.loadCheckpoint(first.createCheckpoint())
    for context in (first, second):
        ramp(context, CHARGES, values[4:])
    assert np.array_equal(cases.velocities_of(first), cases.velocities_of(second))


def test_the_work_of_switches_gives_the_free_energy_of_fixed_lambdas():
    """With one bond, the windows are exact integrals."""
    system = bonded_ion()
    integrator = sx.SXLMDLangevinIntegrator(system, 300, 9, 2 * FS)
    integrator.setRandomNumberSeed(1)
    context = cases.context_of(system, [[0, 0, 0], [0.3, 0, 0]], integrator)

    def energy(value):
        context.setParameter(CHARGES, value)
        return energy_and_forces(context)[0]

    def window(value):
        lengths = np.linspace(0.24, 0.36, 41)
        energies = [context.setPositions([[0, 0, 0], [r, 0, 0]]) or energy(value) for r in lengths]
        return -KT * logsumexp(-np.array(energies) / KT, b=lengths**2)

    def work_of(path):
        context.setParameter(CHARGES, path[0])
        integrator.step(200)
        pairs = itertools.pairwise(path)
        return sum((-energy(old) + energy(new), integrator.step(1))[0] for old, new in pairs)

    exact, path = window(1.0) - window(0.2), np.linspace(0.2, 1.0, 81)
    context.setPositions([[0, 0, 0], [0.3, 0, 0]])
    works = np.array([[work_of(path), work_of(path[::-1])] for _ in range(30)])
    forward, backward = -KT * logsumexp(-works / KT, axis=0, b=1 / len(works))
    assert driver_of(integrator).run.age > 4000
    assert exact < -10
    assert 0.5 * (forward - backward) == pytest.approx(exact, abs=0.5)
