"""Scripts whose steps could use something that was kept from before a change."""

import copy

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, context_of, driver_of, plain, running, velocities_of
from script_machine import rms, whole_state

import openmm_sxlmd as sx
from openmm_sxlmd.plugin.units import GAS_CONSTANT, masses_of


def error_of_next_step(context, wanted=None):
    """With one inner step, m dv / dt is the force that a step has used."""
    wanted = cases.energy_and_forces(context)[1] if wanted is None else wanted
    before = velocities_of(context)
    context.getIntegrator().step(1)
    impulse = masses_of(context.getSystem())[:, None] * (velocities_of(context) - before)
    return rms(impulse / (0.5 * FS) - wanted)


def started(case, step=0.5 * FS):
    return context_of(case.system, case.positions, sx.SXLMDIntegrator(case.system, step), "CPU")


def derived_mesh():
    case = cases.water()
    case.multipoles.setPMEParameters(0, 0, 0, 0)
    return case


def test_a_restraint_that_is_left_out_stops_pulling():
    case, spring = cases.droplet(), mm.CustomExternalForce("500*(x-5)^2")
    spring.addParticle(0, [])
    spring.setForceGroup(1)
    case.system.addForce(spring)
    context, masses = started(case), masses_of(case.system)
    context.getIntegrator().step(5)
    context.getIntegrator().setIntegrationForceGroups({0})
    before = masses @ velocities_of(context)
    context.getIntegrator().step(50)
    assert before[0] > 5
    assert masses @ velocities_of(context) == pytest.approx(before, abs=0.01)


def test_reciprocal_space_in_a_group_of_its_own_acts():
    case, extra = cases.water(), mm.NonbondedForce()
    extra.setNonbondedMethod(extra.PME)
    extra.setCutoffDistance(0.7)
    for n in range(len(case.positions)):
        extra.addParticle([0.5, 0, 0, -0.5, 0, 0][n % 6], 0.1, 0.0)
    extra.setReciprocalSpaceForceGroup(1)
    case.system.addForce(extra)
    stock = cases.energy_and_forces(context_of(copy.deepcopy(case.system), case.positions))[1]
    assert error_of_next_step(started(case), stock) < 0.5


@pytest.mark.parametrize("way", ["state", "checkpoint", "reinitialize"])
def test_a_coarse_mesh_does_not_pass_to_a_finer_ewald_sum(way):
    case = derived_mesh()
    context = started(case)
    coarse = error_of_next_step(context)
    state, checkpoint = whole_state(context), context.createCheckpoint()
    case.multipoles.setPMEParameters(5.4459, 40, 40, 40)
    if way == "reinitialize":
        context.reinitialize(preserveState=True)
    else:
        context = started(case)
        context.setState(state) if way == "state" else context.loadCheckpoint(checkpoint)
    assert error_of_next_step(context) < 0.1 * coarse


def test_a_tighter_ewald_tolerance_makes_the_steps_forces_better():
    case = derived_mesh()
    context = started(case)
    before = error_of_next_step(context)
    case.multipoles.setEwaldErrorTolerance(1e-6)
    context.reinitialize(preserveState=True)
    assert error_of_next_step(context) < 0.1 * before


def test_a_stored_compound_keeps_its_temperature_at_the_address_of_a_freed_one():
    case, handles = cases.droplet(), []

    def stored(kelvin):
        handles.append(sx.SXLMDLangevinIntegrator(case.system, kelvin, 100, FS))
        (compound := mm.CompoundIntegrator()).addIntegrator(handles[-1])
        return mm.XmlSerializer.serialize(compound)

    cold, alive = stored(50), []
    for _ in range(12):
        stored(1000)
        alive.append(compound := mm.XmlSerializer.deserialize(cold))
        context = context_of(case.system, case.positions, compound)
        compound.step(60)
        kinetic = plain(context.getState(energy=True).getKineticEnergy())
        assert 2 * kinetic / (72 * GAS_CONSTANT) < 150
        assert plain(compound.getIntegrator(0).getTemperature()) == pytest.approx(50)


def test_a_state_from_the_gas_runs_in_a_box():
    gas, periodic = cases.water(grid=None), cases.water()
    first, second = started(gas), started(periodic)
    first.getIntegrator().step(1)
    second.setState(whole_state(first))
    second.setPeriodicBoxVectors(*periodic.box)
    assert error_of_next_step(second) < 0.05


def test_the_inner_steps_follow_constraints_that_are_removed_after_the_integrator_is_made():
    case = cases.droplet(constraints=mm.app.HBonds, flexibleConstraints=True)
    integrator = sx.SXLMDIntegrator(case.system, 2 * FS)
    while case.system.getNumConstraints():
        case.system.removeConstraint(0)
    context = context_of(case.system, case.positions, integrator)
    start = cases.total_energy(context)
    integrator.step(500)
    assert driver_of(integrator).plan.splitting.inner_steps == 4
    assert cases.total_energy(context) == pytest.approx(start, abs=1.5)


def test_an_andersen_thermostat_that_is_added_late_counts():
    case = cases.droplet()
    integrator = sx.SXLMDIntegrator(case.system, 2 * FS)
    case.system.addForce(mm.AndersenThermostat(300, 7))
    context = context_of(case.system, case.positions, integrator)
    for rate in (7, 3):
        context.setParameter(mm.AndersenThermostat.CollisionFrequency(), rate)
        integrator.step(1)
        assert driver_of(integrator).plan.conditions.collision_rate == rate


def test_the_feedback_of_constant_energy_does_not_pass_to_a_thermostat():
    context, integrator = running(cases.water(), 2 * FS, precision="mixed")
    integrator.step(150)
    assert abs(integrator._feedback()) > 0
    warm, thermostat = running(cases.water(), 2 * FS, cases.langevin, "mixed")
    warm.setState(whole_state(context))
    thermostat.step(1)
    assert thermostat._feedback() is None
    assert driver_of(thermostat).run.surplus == 0


def test_a_state_that_fits_brings_all_that_was_kept():
    case = derived_mesh()
    first, second = started(case, 2 * FS), started(case, 2 * FS)
    first.getIntegrator().step(70)
    second.setState(whole_state(first))
    for context in (first, second):
        context.getIntegrator().step(10)
    assert driver_of(second.getIntegrator()).run.age == 80
    assert np.array_equal(velocities_of(first), velocities_of(second))
