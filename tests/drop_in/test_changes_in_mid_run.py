"""Whatever a script does between steps, the dipoles stay right."""

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, dipole_error_from_stock, plain, positions_of, running
from openmm import unit

import openmm_sxlmd as sx


def shift_one_atom(context, _):
    positions = positions_of(context)
    positions[7] += 0.005
    context.setPositions(positions)


def swap_molecules(context, _):
    context.setPositions(np.roll(positions_of(context), 3, axis=0))


def wrap(context, _):
    state = context.getState(getPositions=True, enforcePeriodicBox=True)
    context.setPositions(state.getPositions())


def reinitialize_and_forget(context, _):
    positions = positions_of(context)
    context.reinitialize()
    context.setPositions(positions)


CHANGES = {
    "one atom": shift_one_atom,
    "all atoms": swap_molecules,
    "wrapping": wrap,
    "box": lambda context, _: context.setPeriodicBoxVectors(*1.53 * np.eye(3)),
    "velocities": lambda context, _: context.setVelocitiesToTemperature(298, 5),
    "reversal": lambda context, _: context.setVelocities(-cases.velocities_of(context)),
    "shorter step": lambda _, integrator: integrator.setStepSize(0.25 * FS),
    "longer step": lambda _, integrator: integrator.setStepSize(2 * unit.femtoseconds),
    "minimizer": lambda context, _: mm.LocalEnergyMinimizer.minimize(context, 10, 5),
    "reinitialize": lambda context, _: context.reinitialize(preserveState=True),
    "reinitialize and forget": reinitialize_and_forget,
    "clock": lambda context, _: (context.setTime(0), context.setStepCount(0)),
}


@pytest.mark.parametrize("step", [0.5 * FS, 1 * FS])
@pytest.mark.parametrize("name", CHANGES)
def test_the_dipoles_stay_within_a_percent(name, step):
    case = cases.water()
    context, integrator = running(case, step, precision="mixed")
    integrator.step(30)
    CHANGES[name](context, integrator)
    assert dipole_error_from_stock(case, context, integrator) < 0.01
    assert max(integrator.step(2) or integrator.getDipoleError() for _ in range(15)) < 0.01


def test_reinitializing_with_the_state_keeps_the_trajectory():
    ends = []
    for interrupted in (False, True):
        context, integrator = running(cases.water())
        integrator.step(20)
        if interrupted:
            context.reinitialize(preserveState=True)
        integrator.step(20)
        ends.append(positions_of(context))
    assert np.abs(ends[0] - ends[1]).max() < 1e-11


def test_minimize_clashes_and_then_run():
    case = cases.water()
    case.positions[3:6] += case.positions[0] - case.positions[3] + [0.06, 0.06, 0.06]
    simulation = cases.simulation_of(case, cases.langevin)
    before = cases.energy_and_forces(simulation.context)[0]
    simulation.minimizeEnergy(maxIterations=60)
    relaxed = case._replace(positions=positions_of(simulation.context))
    assert before > 0 > -4000 > (after := cases.energy_and_forces(simulation.context)[0])
    assert after == pytest.approx(cases.stock_answers(relaxed)[0], rel=1e-6)
    simulation.step(100)
    assert dipole_error_from_stock(case, simulation.context, simulation.integrator) < 0.01


def test_setters_take_quantities_and_act_at_once():
    context, integrator = running(cases.water(), make=cases.langevin)
    integrator.step(10)
    integrator.setTemperature(0 * unit.kelvin)
    integrator.setFriction(0.5 / unit.femtosecond)
    assert (plain(integrator.getTemperature()), plain(integrator.getFriction())) == (0, 500)
    before = plain(context.getState(getEnergy=True).getKineticEnergy())
    integrator.step(60)
    assert plain(context.getState(getEnergy=True).getKineticEnergy()) < 0.05 * before


@pytest.mark.parametrize("rigid", [False, True], ids=["kernels' loop", "OpenMM's loop"])
def test_the_clock_follows_a_new_step_and_a_whole_float_counts_steps(rigid):
    context, integrator = running(cases.chained() if rigid else cases.droplet(), FS)
    integrator.step(3)
    integrator.setStepSize(2 * FS)
    integrator.step(2.0)
    assert (context.getStepCount(), plain(context.getTime())) == (5, pytest.approx(7 * FS))


def test_a_compound_integrator_switches_between_ours_and_stock():
    case = cases.water()
    system = sx.convertSystem(case.system)
    compound, ours = mm.CompoundIntegrator(), sx.SXLMDIntegrator(system, 0.5 * FS)
    compound.addIntegrator(ours)
    compound.addIntegrator(mm.VerletIntegrator(0.5 * FS))
    context = cases.context_of(system, case.positions, compound, "CPU")
    context.setVelocities(cases.thermal(case))
    start = cases.total_energy(context)
    for index in (0, 1, 0):
        compound.setCurrentIntegrator(index)
        compound.step(30)
    assert 1e-4 < ours.getDipoleError() < 0.01
    assert cases.total_energy(context) == pytest.approx(start, abs=6)


@pytest.mark.parametrize("step", [0.5 * FS, 2 * FS])
def test_two_contexts_on_one_system_do_not_meet(step):
    case = cases.water()
    alone, integrator = running(case, step)
    integrator.step(30)
    system, contexts = sx.convertSystem(case.system, precision="double"), []
    for sign in (1, -1):
        integrator = sx.SXLMDIntegrator(system, step)
        integrator.setRandomNumberSeed(1)
        contexts.append(cases.context_of(system, case.positions, integrator, "CPU"))
        contexts[-1].setVelocities(sign * cases.thermal(case))
    for _ in range(10):
        for context in contexts:
            context.getIntegrator().step(3)
            context.getState(getEnergy=True)
    assert np.abs(positions_of(contexts[0]) - positions_of(alone)).max() < 1e-10
