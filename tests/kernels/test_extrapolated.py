"""Extrapolated polarization against stock OpenMM, and against its own energy."""

import cases
import numpy as np
import openmm as mm
import pytest
from cases import assert_equals_stock, energy_and_forces, error, stock_answers
from hypothesis import given
from hypothesis import strategies as st
from solvent_cases import KIRKWOOD, gradient_error, only, ours, peptide

import openmm_sxlmd as sx


def bare_peptide(periodic=False):
    case = only(peptide(polarization="extrapolated"), mm.AmoebaMultipoleForce)
    if periodic:
        case.system.setDefaultPeriodicBoxVectors([1.9, 0, 0], [0.3, 1.8, 0], [-0.2, 0.4, 2.0])
        case.multipoles.setNonbondedMethod(case.multipoles.PME)
        case.multipoles.setCutoffDistance(0.7)
        case.multipoles.setPMEParameters(4.5, 24, 20, 25)
    return case


@pytest.mark.parametrize("make", [cases.water, cases.droplet])
def test_water(make):
    assert_equals_stock(only(make(polarization="extrapolated"), mm.AmoebaMultipoleForce))


@given(st.lists(st.integers(-10, 10), min_size=2, max_size=6), st.booleans(), st.booleans())
def test_any_coefficients(tenths, periodic, threaded):
    case = bare_peptide(periodic)
    case.multipoles.setExtrapolationCoefficients([0.1 * n + 0.013 for n in tenths])
    assert_equals_stock(case, threads=3 if threaded else 1)


def test_one_coefficient_is_direct_polarization():
    """Stock OpenMM crashes on it."""
    case = bare_peptide(periodic=True)
    case.multipoles.setExtrapolationCoefficients([1.0])
    found = energy_and_forces(ours(case))
    case.multipoles.setPolarizationType(case.multipoles.Direct)
    assert max(map(error, found, stock_answers(case))) < 1e-6


def test_a_long_series_is_mutual_polarization():
    """The coefficients of a Jacobi iteration that takes half of each step."""
    from scipy.stats import binom

    case = bare_peptide()
    case.multipoles.setExtrapolationCoefficients(binom.pmf(range(41), 40, 0.5).tolist())
    found = energy_and_forces(ours(case))
    case.multipoles.setPolarizationType(case.multipoles.Mutual)
    assert max(map(error, found, stock_answers(case))) < 1e-5


def test_in_implicit_solvent_the_forces_are_the_gradient():
    """Stock's are not: they leave out how the reaction field couples the orders."""
    case = only(peptide(polarization="extrapolated"), mm.AmoebaMultipoleForce, KIRKWOOD)
    energy, _, dipoles = stock_answers(case)
    exact = cases.our_answers(case, threads=3)
    assert error(exact[0], energy) < 1e-6 and error(exact[2], dipoles) < 1e-6
    assert gradient_error(ours(case, threads=3), case.positions) < 1e-6
    assert max(map(error, cases.our_answers(case, "mixed"), exact)) < 1e-4


def test_a_lambda_and_a_field():
    case = bare_peptide()
    sx.setElectricField(case.system, [30.0, -80.0, 50.0])
    sx.setAlchemicalAtoms(case.system, range(10), electrostatics=0.6)
    context = ours(case)
    assert gradient_error(context, case.positions) < 1e-6
    context.setParameter("electric_field_x", 0.0)
    context.setParameter("electric_field_y", 0.0)
    context.setParameter("electric_field_z", 0.0)
    scaled = bare_peptide()
    for atom in range(10):
        charge, dipole, quadrupole, *rest, alpha = scaled.multipoles.getMultipoleParameters(atom)
        moments = (0.6 * cases.plain(moment) for moment in (charge, dipole, quadrupole))
        scaled.multipoles.setMultipoleParameters(
            atom, *map(np.float64, moments), *rest, 0.6 * alpha
        )
    assert max(map(error, energy_and_forces(context), stock_answers(scaled))) < 1e-6


def test_the_steps_are_those_of_stock():
    case = cases.water(polarization="extrapolated")
    context, integrator = cases.running(case)
    stock = cases.context_of(case.system, case.positions)
    stock.setVelocities(cases.velocities_of(context))
    integrator.step(4)
    stock.getIntegrator().step(4)
    assert error(cases.velocities_of(context), cases.velocities_of(stock)) < 1e-6


def test_the_forces_are_the_gradient_on_a_coarser_mesh_too():
    case = bare_peptide(periodic=True)
    surface, h = cases.surface_of(case), 2e-6
    move = np.random.default_rng(0).standard_normal(case.positions.shape)

    def evaluate(distance, meshes=(12, 12, 15, 12, 12, 15)):
        surface.move(case.positions + distance * move, case.box, meshes)
        return surface.evaluate(surface.solve(np.zeros_like(surface.mobility)))

    fine = evaluate(0.0, ())
    coarse, slope = evaluate(0.0), (evaluate(h).energy - evaluate(-h).energy) / (2 * h)
    assert error(coarse.forces, fine.forces) > 1e-4
    assert abs(slope + (coarse.forces * move).sum()) < 1e-6 * np.linalg.norm(coarse.forces)
