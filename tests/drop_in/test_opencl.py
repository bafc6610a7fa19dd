"""OpenMM's GPU code path. Without a GPU, the package pocl-opencl-icd provides a device."""

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, energy_and_forces, error, plain, positions_of

import openmm_sxlmd as sx


def opencl_context(system, integrator, precision):
    platform = mm.Platform.getPlatformByName("OpenCL")
    return mm.Context(system, integrator, platform, {"Precision": precision})


def rigid_water(chained):
    case = cases.water(rigidWater=True)
    return cases.chained(case) if chained else case


@pytest.fixture(scope="module", autouse=True)
def _device():
    system = mm.System()
    system.addParticle(1.0)
    try:
        opencl_context(system, mm.VerletIntegrator(FS), "mixed")
    except mm.OpenMMException:
        pytest.skip("there is no OpenCL device")


@pytest.mark.parametrize("precision", ["single", "mixed", "double"])
@pytest.mark.parametrize("chained", [False, True], ids=["kernels' loop", "OpenMM's loop"])
def test_a_run_equals_the_cpus(precision, chained):
    case = rigid_water(chained)
    cpu, _ = cases.running(case, FS)
    start = cpu.getState(positions=True, velocities=True)
    integrator = sx.SXLMDIntegrator(case.system, FS, precision="double")
    integrator.setRandomNumberSeed(1)
    context = opencl_context(case.system, integrator, precision)
    context.setState(start)
    assert max(map(error, energy_and_forces(context), energy_and_forces(cpu))) < 1e-4
    for each in (cpu, context):
        each.getIntegrator().step(30)
    assert np.abs(positions_of(context) - positions_of(cpu)).max() < 1e-4
    assert integrator.getDipoleError() < 0.01
    kinetic = [plain(each.getState(energy=True).getKineticEnergy()) for each in (context, cpu)]
    assert error(*kinetic) < 1e-3

    saved = context.createCheckpoint()
    integrator.step(10)
    end = positions_of(context)
    context.loadCheckpoint(saved)
    integrator.step(10)
    assert np.abs(positions_of(context) - end).max() < 1e-5


@pytest.mark.parametrize("chained", [False, True], ids=["kernels' loop", "OpenMM's loop"])
def test_a_thermostat_a_barostat_and_a_restraint_in_single_precision(chained):
    case, wall = rigid_water(chained), mm.CustomExternalForce("1e4*(x - 0.4)^2")
    wall.addParticle(0)
    for force in (wall, mm.MonteCarloBarostat(1.0, 350.0, 10)):
        case.system.addForce(force)
    integrator = sx.SXLMDLangevinIntegrator(case.system, 350, 100, FS)
    integrator.setRandomNumberSeed(1)
    context = opencl_context(case.system, integrator, "single")
    context.setPositions(case.positions + np.array([0.45 - case.positions[0, 0], 0, 0]))
    kinetic = []
    for _ in range(30):
        integrator.step(10)
        kinetic.append(plain(context.getState(energy=True).getKineticEnergy()))
    freedoms = 3 * len(case.positions) - case.system.getNumConstraints()
    assert 2 * np.mean(kinetic[10:]) / (freedoms * 0.0083145) == pytest.approx(350, rel=0.06)
    assert plain(context.getState().getPeriodicBoxVolume()) != pytest.approx(1.5**3, rel=1e-5)
    assert abs(positions_of(context)[0, 0] - 0.4) < 0.045
    assert integrator.getDipoleError() < 0.01


def test_the_minimizer_may_make_a_second_context():
    """It turns to the CPU when a force is too large for the GPU's fixed-point sums.

    One iteration is enough, and further ones crash OpenMM on PoCL 3.1 for any System.
    """
    case, wall = cases.droplet(2, polarization="direct"), mm.CustomBondForce("(0.2/r)^12")
    case.positions[3:6] += case.positions[0] - case.positions[3] + 0.002
    wall.addBond(0, 3)
    case.system.addForce(wall)
    context = opencl_context(case.system, sx.SXLMDIntegrator(case.system, FS), "single")
    context.setPositions(case.positions)
    mm.LocalEnergyMinimizer.minimize(context, 10, 1)
    assert np.linalg.norm(np.subtract(*positions_of(context)[[0, 3]])) > 0.2
