"""Constant pressure: trial energies are converged ones, and a rejected move leaves no trace."""

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, dipole_error_from_stock, driver_of, plain, positions_of, running

BAROSTATS = {
    "isotropic": lambda: mm.MonteCarloBarostat(1, 298, 5),
    "anisotropic": lambda: mm.MonteCarloAnisotropicBarostat((1, 1, 1), 298, True, True, True, 5),
    "membrane": lambda: mm.MonteCarloMembraneBarostat(1, 0, 298, 0, 0, 5),
    "flexible": lambda: mm.MonteCarloFlexibleBarostat(1, 298, 5),
}


def with_barostat(case, barostat):
    barostat.setRandomNumberSeed(3)
    case.system.addForce(barostat)
    return case


def volume_of(context):
    return float(plain(context.getState().getPeriodicBoxVolume()))


@pytest.mark.parametrize("step", [0.5 * FS, 2 * FS])
@pytest.mark.parametrize("name", BAROSTATS)
def test_the_box_moves_and_the_dipoles_follow(name, step):
    case = with_barostat(cases.water(), BAROSTATS[name]())
    context, integrator = running(case, step, cases.langevin, "mixed")
    integrator.step(151)
    assert 1e-5 < abs(volume_of(context) / 1.5**3 - 1) < 0.1
    assert driver_of(integrator).run.age == 151  # never started afresh
    assert dipole_error_from_stock(case, context, integrator) < 0.01


def test_the_same_moves_are_accepted_as_under_stock_openmm():
    case = with_barostat(cases.water(), mm.MonteCarloBarostat(1, 30, 2))
    volumes = []  # both under Verlet: a CustomIntegrator would take the barostat's random numbers
    for system in (case.system, cases.sx.convertSystem(case.system, precision="double")):
        integrator = mm.VerletIntegrator(0.5 * FS)
        context = cases.context_of(system, case.positions, integrator, "CPU")
        context.setVelocities(cases.thermal(case))
        volumes.append([integrator.step(2) or volume_of(context) for _ in range(8)])
    assert 1 < len(set(volumes[0])) < 8
    assert volumes[1] == pytest.approx(volumes[0], rel=1e-9)


@pytest.mark.parametrize("step", [0.5 * FS, 2 * FS])
def test_rejected_moves_leave_no_trace(step):
    """A wall in the volume rejects every move."""
    ends = []
    for frequency in (0, 3):
        case = with_barostat(cases.water(), mm.MonteCarloBarostat(1, 298, frequency))
        case.system.addForce(mm.CustomVolumeForce("1e20*(v - 3.375)^2"))
        context, integrator = running(case, step)
        integrator.step(40)
        assert volume_of(context) == pytest.approx(3.375, rel=1e-12)
        ends.append((positions_of(context), plain(integrator.getInducedDipoles())))
    for without, with_trials in zip(*ends, strict=True):
        assert np.abs(without - with_trials).max() < 1e-11


def test_molecules_are_scaled_whole():
    case = cases.water()
    found = [
        cases.context_of(system, case.positions).getMolecules()
        for system in (case.system, cases.sx.convertSystem(case.system))
    ]
    assert found[0] == found[1]
