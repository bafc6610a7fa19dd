"""Checkpoints, states, and copies of the System and the integrator."""

import copy
import pickle
import subprocess
import sys

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, dipole_error_from_stock, plain, positions_of, running, simulation_of

import openmm_sxlmd as sx
from openmm_sxlmd.latent.scheme import THERMOSTATS

RUNS = [(0.5 * FS, thermostat) for thermostat in THERMOSTATS] + [(2 * FS, "langevin")]
CONTINUE = """
import sys, numpy as np, openmm as mm, openmm_sxlmd as sx
system = mm.XmlSerializer.deserialize(open("system.xml").read())
for n, (step, thermostat) in enumerate({runs}):
    integrator = sx.SXLMDIntegrator(system, step, auxThermostat=thermostat)
    context = mm.Context(system, integrator, mm.Platform.getPlatformByName("CPU"))
    context.loadCheckpoint(open(f"{{n}}.chk", "rb").read())
    integrator.step(40)
    np.save(f"{{n}}.npy", context.getState(getPositions=True).getPositions(True)._value)
"""


def through_xml(thing):
    return mm.XmlSerializer.deserialize(mm.XmlSerializer.serialize(thing))


COPIERS = [through_xml, copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))]


def test_a_new_process_continues_a_checkpoint_to_the_last_bit(tmp_path):
    expected = []
    for n, (step, thermostat) in enumerate(RUNS):
        context, integrator = running(
            cases.water(), step, precision="mixed", auxThermostat=thermostat
        )
        integrator.step(43)
        (tmp_path / f"{n}.chk").write_bytes(context.createCheckpoint())
        integrator.step(40)
        expected.append(positions_of(context))
    (tmp_path / "system.xml").write_text(mm.XmlSerializer.serialize(context.getSystem()))
    subprocess.run([sys.executable, "-c", CONTINUE.format(runs=RUNS)], cwd=tmp_path, check=True)
    for n, positions in enumerate(expected):
        assert np.array_equal(np.load(tmp_path / f"{n}.npy"), positions), RUNS[n]


@pytest.mark.parametrize("kind", ["State", "Checkpoint"])
@pytest.mark.parametrize("taken", [0, 2, 25])
def test_a_saved_run_carries_its_dipoles(tmp_path, kind, taken):
    first, second, path = *(simulation_of(cases.water()) for _ in range(2)), str(tmp_path / "saved")
    first.step(taken)
    getattr(first, f"save{kind}")(path)
    first.step(20)
    expected = positions_of(first.context), plain(first.integrator.getInducedDipoles())
    for simulation in (second, first):
        getattr(simulation, f"load{kind}")(path)
        simulation.step(20)
        assert np.abs(positions_of(simulation.context) - expected[0]).max() < 1e-9
        assert np.abs(plain(simulation.integrator.getInducedDipoles()) - expected[1]).max() < 1e-9


@pytest.mark.parametrize("stock_integrator", ["verlet", "mts"])
def test_a_state_from_stock_openmm_loads(tmp_path, stock_integrator):
    case, path = cases.droplet(), str(tmp_path / "stock.xml")
    integrator = {
        "verlet": mm.VerletIntegrator(0.5 * FS),
        "mts": mm.MTSIntegrator(0.5 * FS, [(0, 1)]),
    }
    stock = mm.app.Simulation(case.topology, case.system, integrator[stock_integrator])
    stock.context.setPositions(case.positions)
    stock.step(30)
    stock.saveState(path)
    ours = simulation_of(case)
    ours.step(10)
    ours.loadState(path)
    assert ours.currentStep == 30
    assert dipole_error_from_stock(case, ours.context, ours.integrator) < 1e-4


@pytest.mark.parametrize("make", [mm.VerletIntegrator, lambda h: mm.MTSIntegrator(h, [(0, 1)])])
@pytest.mark.parametrize("converted", [False, True])
def test_a_state_of_ours_loads_under_a_stock_integrator(tmp_path, make, converted):
    case, path = cases.droplet(), str(tmp_path / "ours.xml")
    ours = simulation_of(case, cases.langevin)
    ours.step(10)
    ours.saveState(path)
    system = ours.system if converted else case.system
    stock = mm.app.Simulation(case.topology, system, make(0.5 * FS))
    stock.loadState(path)
    assert stock.currentStep == 10
    assert np.abs(positions_of(stock.context) - positions_of(ours.context)).max() < 1e-12


@pytest.mark.parametrize("copier", COPIERS)
@pytest.mark.parametrize("at_conversion", [False, True])
@pytest.mark.parametrize("at_copying", [False, True])
def test_a_copy_has_the_tail_correction_of_its_original(copier, at_conversion, at_copying):
    case = cases.water(useDispersionCorrection=at_conversion)
    sx.convertSystem(case.system, inPlace=True)
    case.vdw.setUseDispersionCorrection(at_copying)
    copied = case._replace(system=copier(case.system))
    assert copied.vdw.getUseDispersionCorrection() == at_copying
    copied.vdw.setUseDispersionCorrection(not at_copying)
    assert (
        case._replace(system=copier(copied.system)).vdw.getUseDispersionCorrection() != at_copying
    )


def test_a_state_loads_under_other_settings_and_does_not_bring_its_own(tmp_path):
    case, path = cases.water(), str(tmp_path / "state.xml")
    warm = simulation_of(case, cases.langevin, 2 * FS)
    warm.step(20)
    warm.saveState(path)
    cold = simulation_of(case, lambda s, step: sx.SXLMDLangevinIntegrator(s, 0, 500, step))
    others = [simulation_of(case, auxThermostat="nose-hoover"), simulation_of(case, cases.verlet)]
    for simulation in (cold, *others):
        simulation.loadState(path)
        simulation.step(60)
    assert others[0].integrator.getDipoleError() < 0.01
    kinetic = [s.context.getState(getEnergy=True).getKineticEnergy() for s in (cold, *others)]
    assert kinetic[0] / kinetic[1] < 0.05
    assert kinetic[1] / kinetic[2] == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize("copier", COPIERS)
@pytest.mark.parametrize("make", [sx.SXLMDIntegrator, cases.langevin])
def test_copies_of_the_system_and_the_integrator_run_the_same(make, copier):
    case, ends = cases.water(), []
    system = sx.convertSystem(case.system)
    integrator = make(system, 0.5 * FS, auxFriction=0.01)
    integrator.setRandomNumberSeed(1)
    for pair in ((copier(system), copier(integrator)), (system, integrator)):
        context = cases.context_of(pair[0], case.positions, pair[1], "CPU")
        pair[1].step(30)
        ends.append(positions_of(context))
    assert np.array_equal(*ends)


def test_an_integrator_fails_loudly_on_a_system_that_is_not_its_own():
    case = cases.water()
    system = sx.convertSystem(case.system)
    for integrator in (
        sx.SXLMDIntegrator(system, 0.5 * FS),
        through_xml(cases.langevin(system, FS)),
    ):
        with pytest.raises(mm.OpenMMException, match="System that the integrator was given"):
            cases.context_of(case.system, case.positions, integrator).getIntegrator().step(1)


@pytest.mark.parametrize("other", [cases.droplet, lambda: cases.water("amoeba2018.xml")])
def test_an_integrator_made_for_another_converted_system_says_so(other):
    case, integrator = other(), sx.SXLMDIntegrator(sx.convertSystem(cases.water().system), FS)
    context = cases.context_of(sx.convertSystem(case.system), case.positions, integrator)
    with pytest.raises(mm.OpenMMException, match="made for another System"):
        context.getIntegrator().step(1)


@pytest.mark.parametrize("taken", [0, 20])
def test_a_stock_checkpoint_loads_and_leaves_the_thermostat_on(taken):
    case = cases.droplet()
    stock = cases.context_of(case.system, case.positions, platform="CPU")
    stock.setVelocities(cases.thermal(case))
    stock.getIntegrator().step(10)
    context, integrator = running(case, make=lambda s, h: sx.SXLMDLangevinIntegrator(s, 0, 500, h))
    integrator.step(taken)
    context.loadCheckpoint(stock.createCheckpoint())
    assert dipole_error_from_stock(case, context, integrator) < 1e-4
    integrator.step(50)
    kinetic = [each.getState(getEnergy=True).getKineticEnergy() for each in (context, stock)]
    assert kinetic[0] / kinetic[1] < 0.02


@pytest.mark.parametrize("copier", COPIERS)
@pytest.mark.parametrize("kind", ["state", "checkpoint"])
@pytest.mark.parametrize("rigid", [False, True], ids=["kernels' loop", "OpenMM's loop"])
def test_a_copied_thermostat_keeps_its_temperature_when_another_state_is_loaded(
    copier, kind, rigid
):
    """Replica exchange does this at every swap."""
    case = cases.chained() if rigid else cases.droplet()
    warm, _ = running(case, make=lambda s, h: sx.SXLMDLangevinIntegrator(s, 600, 1, h))
    warm.getIntegrator().step(5)
    integrator = copier(sx.SXLMDLangevinIntegrator(case.system, 0, 500, 0.5 * FS))
    context = cases.context_of(case.system, case.positions, integrator, "CPU")
    if kind == "state":
        context.setState(warm.getState(positions=True, velocities=True, integratorParameters=True))
    else:
        context.loadCheckpoint(warm.createCheckpoint())
    integrator.step(100)
    assert (plain(integrator.getTemperature()), plain(integrator.getFriction())) == (0, 500)
    kinetic = [each.getState(energy=True).getKineticEnergy() for each in (context, warm)]
    assert kinetic[0] / kinetic[1] < 0.02


@pytest.mark.parametrize("make", [sx.SXLMDIntegrator, cases.langevin])
def test_one_checkpoint_gives_one_trajectory_however_often_it_is_loaded(make):
    case = cases.droplet()
    integrator = make(case.system, 0.5 * FS)
    integrator.setRandomNumberSeed(1)
    context = cases.context_of(case.system, case.positions, integrator)
    integrator.step(20)
    saved, ends = context.createCheckpoint(), []
    for steps in (1, 1, 7):
        integrator.step(steps)
        context.loadCheckpoint(saved)
        integrator.step(3)
        ends.append([positions_of(context), plain(integrator.getInducedDipoles())])
    assert np.array_equal(ends[0], ends[1]) and np.array_equal(ends[0], ends[2])


@pytest.mark.parametrize("barostat", [False, True])
def test_a_restart_keeps_the_mesh_of_the_steps_and_repeats_the_run(barostat):
    """Between the steps, energies are asked for on stock's mesh."""
    case, ends, saved = cases.water(), [], None
    case.multipoles.setPMEParameters(0, 0, 0, 0)
    if barostat:
        case.system.addForce(mm.MonteCarloBarostat(1, 298, 13))  # its own count is not saved
    for restart in (False, True):
        integrator = sx.SXLMDIntegrator(case.system, 2 * FS)
        context = cases.context_of(case.system, case.positions, integrator)
        if restart:
            context.loadCheckpoint(saved)
        else:
            context.setVelocities(cases.thermal(case))
            integrator.step(65)
            saved = context.createCheckpoint()
        for steps in [1] * 30 if restart else [30]:
            integrator.step(steps)
            forces = context.getState(forces=True).getForces(asNumpy=True)
        ends.append(positions_of(context))
        mesh = case.multipoles.getPMEParametersInContext(context)[1]
        assert 0 < cases.driver_of(integrator).run.mesh_sizes[0] < mesh
    assert np.array_equal(*ends)
    again = cases.context_of(case.system, ends[1])
    again.setPeriodicBoxVectors(*context.getState().getPeriodicBoxVectors())
    assert cases.error(plain(forces), cases.energy_and_forces(again)[1]) < 1e-5


def test_the_steps_keep_a_mesh_that_the_script_has_set():
    _context, integrator = running(cases.water(grid=(36, 36, 36)), precision="mixed")
    integrator.step(1)
    assert not any(cases.driver_of(integrator).run.mesh_sizes)


@pytest.mark.parametrize("copier", [*COPIERS, mm.XmlSerializer.clone])
def test_a_copy_of_an_integrator_in_mid_run_has_its_dipoles(copier):
    case = cases.droplet()
    context, integrator = running(case)
    integrator.step(9)
    copied = copier(integrator)
    _other = cases.context_of(context.getSystem(), case.positions, copied)
    assert np.array_equal(plain(copied.getInducedDipoles()), plain(integrator.getInducedDipoles()))
