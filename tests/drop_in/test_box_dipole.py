"""The total dipole from the moving dipoles."""

import cases
import numpy as np
import pytest
from cases import FS, plain, running

import openmm_sxlmd as sx


def stocks(case, positions):
    context = cases.context_of(case.system, positions)
    force, atoms = case.multipoles, range(len(positions))
    charges = np.array([plain(force.getMultipoleParameters(atom)[0]) for atom in atoms])
    return charges @ positions + np.sum(force.getTotalDipoles(context), axis=0)


@pytest.mark.parametrize(("step", "threads"), [(0.5 * FS, 1), (2 * FS, 3)])
@pytest.mark.parametrize("make", [cases.water, lambda: cases.villin(grid=None)])
def test_it_is_stocks_at_the_positions_that_the_last_step_began_at(make, step, threads):
    case = make()
    context, integrator = running(case, step, threads=threads)
    integrator.step(1)  # which solves the dipoles
    assert cases.error(plain(integrator.getBoxDipole()), stocks(case, case.positions)) < 1e-6
    integrator.step(20)
    before, converged = cases.positions_of(context), plain(sx.getInducedDipoles(context))
    integrator.step(1)
    lag = (plain(integrator.getInducedDipoles()) - converged).sum(axis=0)
    expected = stocks(case.nonbonded(), before)
    assert cases.error(plain(integrator.getBoxDipole()), expected + lag) < 1e-6
    assert cases.error(expected + lag, expected) < 0.01


def test_it_has_the_last_steps_lambda():
    case = cases.solution("Na")
    sx.setAlchemicalAtoms(case.system, [333], electrostatics=0.5)
    context, integrator = running(case)
    with pytest.raises(ValueError, match="Take a step first"):
        integrator.getBoxDipole()
    total = plain(sx.getTotalDipoles(context)).sum(axis=0)
    charges = np.array([plain(case.multipoles.getMultipoleParameters(n)[0]) for n in range(334)])
    charges[333] *= 0.5
    integrator.step(1)
    context.setParameter("lambda_electrostatics", 1.0)
    cases.total_energy(context)
    assert plain(integrator.getBoxDipole()) == pytest.approx(total + charges @ case.positions)
