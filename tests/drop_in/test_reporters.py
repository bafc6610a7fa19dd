"""Reporters see stock OpenMM's values, and change nothing."""

import csv
import io

import cases
import mdtraj
import numpy as np
import openmm as mm
import pytest
from cases import FS, plain, positions_of, simulation_of
from openmm import app

import openmm_sxlmd as sx


def rows_of(text):
    return np.array(list(csv.reader(io.StringIO(text)))[1:], float)


@pytest.mark.parametrize("step", [0.5 * FS, 2 * FS])
def test_reporters_leave_the_trajectory_alone_and_mdtraj_reads_them(tmp_path, step):
    case = cases.water()
    quiet, watched = (simulation_of(case, step=step) for _ in range(2))
    watched.reporters += [
        app.StateDataReporter(io.StringIO(), 1, totalEnergy=True, temperature=True),
        app.CheckpointReporter(str(tmp_path / "run.chk"), 7),
        app.DCDReporter(str(tmp_path / "run.dcd"), 10, enforcePeriodicBox=False),
        app.XTCReporter(str(tmp_path / "run.xtc"), 10, enforcePeriodicBox=False),
        sx.SXLMDReporter(io.StringIO(), 3),
    ]
    quiet.step(30)
    watched.step(30)
    assert np.array_equal(positions_of(watched.context), positions_of(quiet.context))
    for name in ("run.dcd", "run.xtc"):
        frames = mdtraj.load(tmp_path / name, top=mdtraj.Topology.from_openmm(case.topology))
        assert frames.n_frames == 3
        assert np.abs(frames.xyz[-1] - positions_of(quiet.context)).max() < 1e-3


@pytest.mark.parametrize("rigid", [False, True])
@pytest.mark.parametrize("langevin", [False, True])
def test_energy_and_temperature_are_stocks_for_the_same_state(langevin, rigid):
    case = cases.droplet(rigidWater=rigid)
    ours = simulation_of(case, cases.langevin if langevin else sx.SXLMDIntegrator)
    ours.context.applyConstraints(1e-8)
    ours.step(30)
    bath = mm.LangevinMiddleIntegrator(298, 1, 0.5 * FS)
    stock = app.Simulation(
        case.topology, case.system, bath if langevin else cases.verlet(0, 0.5 * FS)
    )
    stock.context.setState(ours.context.getState(getPositions=True, getVelocities=True))
    reports = []
    for simulation in (ours, stock):
        stream = io.StringIO()
        columns = dict.fromkeys(("potentialEnergy", "kineticEnergy", "temperature"), True)
        reporter = app.StateDataReporter(stream, 1, **columns)
        reporter.report(simulation, simulation.context.getState(getEnergy=True))
        reports.append(rows_of(stream.getvalue()))
    assert reports[0] == pytest.approx(reports[1], rel=1e-3 if rigid else 1e-6)


def test_our_reporter_appends_and_agrees_with_stock(tmp_path):
    case, path = cases.droplet(), tmp_path / "dipoles.csv"
    simulation = simulation_of(case)
    for append in (False, True):
        simulation.reporters = [sx.SXLMDReporter(path, 10, append=append)]
        simulation.step(20)
    rows = rows_of(path.read_text())
    assert rows[:, 0].tolist() == [10, 20, 30, 40]
    _, time, temperature, dipole_error, *dipole, energy = rows[-1]
    assert time == pytest.approx(0.02)
    assert temperature == pytest.approx(plain(simulation.integrator.getAuxTemperature()))
    assert dipole_error == pytest.approx(simulation.integrator.getDipoleError(), rel=1e-3)
    stock = cases.context_of(case.system, positions_of(simulation.context))
    assert dipole == pytest.approx(case.multipoles.getSystemMultipoleMoments(stock)[1:4], abs=1e-3)
    assert 0 < energy - cases.total_energy(simulation.context) < 0.1


def test_our_reporter_needs_our_integrator():
    simulation = simulation_of(cases.droplet(), cases.verlet)
    simulation.reporters.append(sx.SXLMDReporter(io.StringIO(), 1))
    with pytest.raises(TypeError, match="needs an SXLMDIntegrator"):
        simulation.step(1)
