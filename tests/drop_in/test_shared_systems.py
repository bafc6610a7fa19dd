"""A Context never changes the System that it is made from, so Contexts and threads may share it."""

import gc
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, context_of, energy_and_forces, error, positions_of

import openmm_sxlmd as sx


@pytest.fixture
def hasty_threads():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)


@pytest.mark.usefixtures("hasty_threads")
def test_threads_make_step_and_reinitialize_contexts_of_one_system():
    case = cases.droplet()
    sx.convertSystem(case.system, inPlace=True)
    listed = [int(force.this) for force in case.system.getForces()]

    def use(_):
        integrator = sx.SXLMDIntegrator(case.system, 2 * FS)
        context = context_of(case.system, case.positions, integrator)
        integrator.step(3)
        context.reinitialize(preserveState=True)
        integrator.step(3)
        assert [int(force.this) for force in case.system.getForces()] == listed
        return cases.total_energy(context)

    alone = use(0)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(use, range(24))) == pytest.approx([alone] * 24, abs=1e-6)


def test_the_system_is_the_users_own_even_while_its_context_is_made():
    case, seen = cases.droplet(), []

    class Witness:
        def __reduce__(self):
            return Witness, ()

        def __call__(self, _):
            seen.append([type(force) for force in case.system.getForces()])
            return 0.0, np.zeros((24, 3))

    case.system.addForce(mm.PythonForce(Witness()))
    before = [type(force) for force in case.system.getForces()]
    context = context_of(case.system, case.positions, sx.SXLMDIntegrator(case.system, FS))
    context.getIntegrator().step(1)
    assert context.getSystem() is case.system
    assert seen and all(each == before for each in seen)


@pytest.mark.parametrize("kind", [mm.HarmonicBondForce, mm.CustomBondForce])
def test_a_removed_force_acts_until_the_context_is_reinitialized(kind):
    """The kernels take the first kind, and the second stays with OpenMM."""
    case = cases.droplet()
    without = cases.stock_answers(case)[0]
    spring = kind() if kind is mm.HarmonicBondForce else kind("50*(r - 0.5)^2")
    spring.addBond(0, 3, *([0.5, 100.0] if kind is mm.HarmonicBondForce else []))
    index, count = case.system.addForce(spring), case.system.getNumForces()
    context = context_of(case.system, case.positions, sx.SXLMDIntegrator(case.system, FS))
    with_spring = energy_and_forces(context)[0]
    case.system.removeForce(index)
    assert case.system.getNumForces() == count - 1
    litter = [kind(*["0"][: kind is mm.CustomBondForce]) for _ in range(50)]  # in the freed place
    for force in litter:
        force.setForceGroup(7)
    assert energy_and_forces(context, {0})[0] == with_spring != pytest.approx(without, abs=0.1)
    context.getIntegrator().step(2)
    context.reinitialize()
    context.setPositions(case.positions)
    assert energy_and_forces(context)[0] == pytest.approx(without, abs=1e-3)


def test_a_force_that_a_copy_relays_outlives_its_removal_from_the_original():
    case = cases.droplet()
    index = case.system.addForce(mm.PythonForce(lambda _: (7.0, np.zeros((24, 3)))))
    expected = cases.stock_answers(case)[0]
    context = context_of(sx.convertSystem(case.system), case.positions)
    case.system.removeForce(index)
    gc.collect()
    assert energy_and_forces(context)[0] == pytest.approx(expected, abs=1e-3)


def bytes_in_arrays():
    traces = tracemalloc.take_snapshot().traces
    return sum(trace.size for trace in traces if trace.domain == np.lib.tracemalloc_domain)


@pytest.mark.parametrize(
    "options", [{}, {"method": "stochastic"}, {"auxThermostat": "nose-hoover"}]
)
def test_a_dropped_context_frees_its_buffers_at_once(options):
    case = cases.water()
    case.system.addForce(mm.MonteCarloBarostat(1, 300, 2))

    def use_one(measure):
        integrator = cases.langevin(case.system, 2 * FS, **options)
        context = context_of(case.system, case.positions, integrator)
        integrator.step(6)
        energy_and_forces(context)
        return measure()

    use_one(int)
    gc.collect()
    gc.disable()
    tracemalloc.start()
    try:
        in_use, held = use_one(bytes_in_arrays), bytes_in_arrays()
    finally:
        tracemalloc.stop()
        gc.enable()
    assert held < 0.003 * in_use


def test_reinitializing_takes_up_new_masses_and_constraints():
    ends = []
    for make in (cases.verlet, lambda s, h: sx.SXLMDIntegrator(s, h, precision="double")):
        case = cases.droplet()
        context = context_of(case.system, case.positions, make(case.system, 0.5 * FS))
        case.system.setParticleMass(1, 3.0)
        case.system.addConstraint(3, 4, np.linalg.norm(case.positions[3] - case.positions[4]))
        context.reinitialize(preserveState=True)
        context.getIntegrator().step(4)
        ends.append(positions_of(context) - case.positions)
    assert error(*ends) < 1e-4


def test_a_stock_context_takes_up_the_conversion_when_it_is_reinitialized():
    case = cases.droplet()
    context = context_of(case.system, case.positions)
    expected = energy_and_forces(context)
    sx.convertSystem(case.system, precision="double", inPlace=True)
    context.reinitialize(preserveState=True)
    assert max(map(error, energy_and_forces(context), expected)) < 1e-6
    assert len(sx.getInducedDipoles(context)) == 24
    context.getIntegrator().step(2)
