"""A lambda or a field that changes at every step."""

import itertools

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, driver_of, energy_and_forces
from scipy.special import logsumexp

import openmm_sxlmd as sx

CHARGES, FIELD, KT = "lambda_electrostatics", "electric_field_z", 2.494339


def ion_in_water(step, method):
    case = cases.solution("Na")
    sx.setAlchemicalAtoms(case.system, [333])
    sx.setElectricField(case.system, [0, 0, 0])
    context, integrator = cases.running(case, step, cases.langevin, "mixed", method=method)
    integrator.step(60)
    return context, integrator


@pytest.mark.parametrize(
    ("step", "method"), [(2 * FS, "filtered"), (2 * FS, "stochastic"), (0.5 * FS, "filtered")]
)
@pytest.mark.parametrize(("name", "start", "end"), [(CHARGES, 1, 0.01), (FIELD, 0, 200)])
def test_the_dipoles_follow_a_switch_of_a_fifth_of_a_picosecond(step, method, name, start, end):
    context, integrator = ion_in_water(step, method)
    count, errors = round(0.2 / step), []
    for n, value in enumerate(np.linspace(start, end, count)):
        context.setParameter(name, value)
        integrator.step(1)
        errors += [] if n % (count // 10) else [integrator.getDipoleError()]
    assert driver_of(integrator).run.age == 60 + count
    assert max(errors) < 0.007


@pytest.mark.parametrize(("name", "value"), [(CHARGES, 0.9), (CHARGES, 0.0), (FIELD, 50)])
def test_after_a_jump_they_start_afresh(name, value):
    context, integrator = ion_in_water(2 * FS, "filtered")
    context.setParameter(name, value)
    integrator.step(1)
    assert driver_of(integrator).run.age == 1
    assert integrator.getDipoleError() < 1e-4


def test_the_work_of_switches_gives_the_free_energy_of_fixed_lambdas():
    """An ion polarizes the atom that it is bonded to, and its windows are exact integrals."""
    system, multipoles, bond = mm.System(), mm.AmoebaMultipoleForce(), mm.HarmonicBondForce()
    for charge, polarizability in ((1.0, 1e-4), (0.0, 2e-3)):
        system.addParticle(20.0)
        multipoles.addMultipole(charge, [0] * 3, [0] * 9, 5, -1, -1, -1, 0.39, 0.3, polarizability)
    bond.addBond(0, 1, 0.3, 2e4)
    for force in (multipoles, bond):
        system.addForce(force)
    sx.setAlchemicalAtoms(system, [0])
    integrator = sx.SXLMDLangevinIntegrator(system, 300, 9, 2 * FS)
    integrator.setRandomNumberSeed(1)
    context = cases.context_of(system, [[0, 0, 0], [0.3, 0, 0]], integrator)

    def energy(value):
        context.setParameter(CHARGES, value)
        return energy_and_forces(context)[0]

    def window(value):
        lengths = np.linspace(0.24, 0.36, 41)
        energies = [context.setPositions([[0, 0, 0], [r, 0, 0]]) or energy(value) for r in lengths]
        return -KT * logsumexp(-np.array(energies) / KT, b=lengths**2)

    def work_of(path):
        context.setParameter(CHARGES, path[0])
        integrator.step(200)
        pairs = itertools.pairwise(path)
        return sum((-energy(old) + energy(new), integrator.step(1))[0] for old, new in pairs)

    exact, path = window(1.0) - window(0.2), np.linspace(0.2, 1.0, 81)
    context.setPositions([[0, 0, 0], [0.3, 0, 0]])
    works = np.array([[work_of(path), work_of(path[::-1])] for _ in range(30)])
    forward, backward = -KT * logsumexp(-works / KT, axis=0, b=1 / len(works))
    assert driver_of(integrator).run.age > 4000
    assert exact < -10
    assert 0.5 * (forward - backward) == pytest.approx(exact, abs=0.5)
