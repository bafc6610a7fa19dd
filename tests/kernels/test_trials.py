"""A barostat's trial energies, which stop short of the SCF, against fully converged ones."""

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, positions_of, running

from openmm_sxlmd.plugin.stepping.step import Stepper
from openmm_sxlmd.plugin.stepping.trials import least_energy


@pytest.mark.parametrize("make", [cases.water, cases.villin], ids=["one set", "two sets"])
@pytest.mark.parametrize("noise", [0.0, 0.03, 1.0])
def test_the_least_energy_from_any_guess(make, noise):
    surface = cases.surface_of(make().nonbonded())
    x = surface.solve(np.zeros_like(surface.mobility))
    guess = x * (1 + noise * np.random.default_rng(0).normal(size=x.shape))
    energy, found = least_energy(surface, guess)
    assert energy == pytest.approx(surface.evaluate(x).energy, abs=0.01)
    assert cases.error(found, x) < 1e-3


def under_pressure():
    case, barostat = cases.water(), mm.MonteCarloBarostat(1, 298, 4)
    barostat.setRandomNumberSeed(3)
    case.system.addForce(barostat)
    return running(case, 2 * FS, cases.langevin)


def test_a_barostat_is_told_stocks_energies(monkeypatch):
    told, trial_energy = [], Stepper._trial

    def noted(self, request):
        result = trial_energy(self, request)
        told.append((request.positions, request.box, result.energy))
        return result

    monkeypatch.setattr(Stepper, "_trial", noted)
    context, integrator = under_pressure()
    integrator.step(12)
    assert len(told) == 6
    stock = cases.context_of(cases.water().system, positions_of(context))
    for positions, box, energy in told:
        stock.setPeriodicBoxVectors(*box)
        stock.setPositions(positions)
        assert energy == pytest.approx(cases.energy_and_forces(stock)[0], abs=0.01)


def test_asking_for_the_forces_leaves_a_run_at_constant_pressure_as_it_was():
    ends = []
    for ask in (False, True):
        context, integrator = under_pressure()
        integrator.step(7)
        for _ in range(25):
            context.getState(getForces=ask)
            integrator.step(1)
        ends.append(positions_of(context))
    assert context.getState().getPeriodicBoxVectors()[0].x != 1.5
    assert np.array_equal(*ends)
