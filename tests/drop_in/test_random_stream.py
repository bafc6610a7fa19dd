"""A run depends on its own seeds alone."""

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, context_of, positions_of
from script_machine import whole_state

import openmm_sxlmd as sx


def langevin(seed):
    case = cases.droplet()
    integrator = sx.SXLMDLangevinIntegrator(case.system, 300, 10, 0.5 * FS)
    integrator.setRandomNumberSeed(seed)
    return context_of(case.system, case.positions, integrator, "CPU")


def with_force(case, force, seed):
    force.setRandomNumberSeed(seed)
    case.system.addForce(force)
    integrator = sx.SXLMDIntegrator(case.system, 0.5 * FS, method="stochastic")
    return context_of(case.system, case.positions, integrator, "CPU")


def andersen(seed):
    return with_force(cases.droplet(), mm.AndersenThermostat(300, 200), seed)


def barostat(seed):
    return with_force(cases.water(), mm.MonteCarloBarostat(1, 300, 2), seed)


def after(context, steps=10):
    context.getIntegrator().step(steps)
    return positions_of(context)


def differ(first, second):
    return np.abs(first - second).max() > 1e-5


@pytest.mark.parametrize("make", [langevin, andersen, barostat])
def test_other_contexts_and_reporters_change_nothing(make):
    alone = after(make(1))
    context, others = make(1), [make(2), andersen(3)]
    for _ in range(10):
        for each in (*others, context):
            each.getIntegrator().step(1)
            cases.total_energy(each)
    assert np.array_equal(positions_of(context), alone)
    assert differ(positions_of(others[0]), alone)


@pytest.mark.parametrize("make", [langevin, andersen])
def test_without_a_seed_each_run_is_new(make):
    assert differ(after(make(0)), after(make(0)))


def test_replicas_differ_though_their_barostat_has_a_seed():
    case, force = cases.water(), mm.MonteCarloBarostat(1, 300, 0)
    force.setRandomNumberSeed(5)
    case.system.addForce(force)
    made = [cases.langevin(case.system, 0.5 * FS) for _ in range(2)]
    assert differ(*(after(context_of(case.system, case.positions, each)) for each in made))


@pytest.mark.parametrize("make", [langevin, andersen])
@pytest.mark.parametrize("taken", [0, 6])
def test_a_checkpoint_continues_the_stream_and_a_state_does_not_rewind_it(make, taken):
    context, other = make(1), make(2)
    after(context, taken)
    checkpoint, state = context.createCheckpoint(), whole_state(context)
    expected = after(context)
    context.setState(state)
    assert differ(after(context), expected)
    other.setState(state)
    assert differ(after(other), expected)
    for each in (context, other):
        each.loadCheckpoint(checkpoint)
        assert np.array_equal(after(each), expected)


def test_copying_every_parameter_copies_no_stream():
    first, second = langevin(1), langevin(2)
    first.createCheckpoint()
    for name, value in first.getParameters().items():
        second.setParameter(name, value)
    assert differ(after(first), after(second))


def test_reinitializing_continues_the_stream_only_with_the_state():
    expected, context = after(langevin(1)), langevin(1)
    start = positions_of(context)
    after(context, 4)
    context.reinitialize(preserveState=True)
    assert np.array_equal(after(context, 6), expected)
    context.reinitialize()
    context.setPositions(start)
    assert np.array_equal(after(context), expected)
