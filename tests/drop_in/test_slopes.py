"""dU/dlambda and dU/dE from `getState`, against differences of the energy."""

import cases
import numpy as np
import openmm as mm
import pytest
from cases import context_of, energy_and_forces

import openmm_sxlmd as sx

CHARGES, CORE = "lambda_electrostatics", "AmoebaVdwLambda"
SOLUTES = {
    "ion in a box": (lambda **options: cases.solution("Na", **options), [333]),
    "water in a box": (cases.water, [0, 1, 2]),
    "side chain": (lambda **options: cases.villin(grid=None, **options), list(range(6, 19))),
}


def alchemical(name="water in a box", precision="double", field=None, **options):
    build, atoms = SOLUTES[name]
    case = build(**options).nonbonded()
    sx.setAlchemicalAtoms(case.system, atoms)
    if field:
        sx.setElectricField(case.system, field)
    sx.convertSystem(case.system, precision=precision, inPlace=True)
    return case


def slopes_of(context, **more):
    return context.getState(getParameterDerivatives=True, **more).getEnergyParameterDerivatives()


def difference(context, name, h):
    """Of fourth order, and from one side, since a lambda cannot leave its range."""
    value, energies = context.getParameter(name), []
    h = -h if value > 0.5 else h
    for n in (1, 2, 3, 4, 0):
        context.setParameter(name, value + n * h)
        energies.append(energy_and_forces(context)[0])
    return np.dot([48, -36, 16, -3, -25], energies) / (12 * h)


@pytest.mark.parametrize("polarization", ["mutual", "direct"])
@pytest.mark.parametrize("name", SOLUTES)
def test_both_slopes_equal_finite_differences(name, polarization):
    case = alchemical(name, polarization=polarization)
    context = context_of(case.system, case.positions)
    for charges, core in ((1.0, 1.0), (0.4, 1.0), (0.0, 0.6), (0.0, 0.0)):
        context.setParameter(CHARGES, charges)
        context.setParameter(CORE, core)
        slopes = slopes_of(context)
        assert slopes[CHARGES] == pytest.approx(difference(context, CHARGES, 2e-3), rel=1e-5)
        assert slopes[CORE] == pytest.approx(difference(context, CORE, 5e-4), rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("name", ["ion in a box", "side chain"])
def test_in_an_applied_field_and_by_that_field(name):
    case = alchemical(name, field=[30, -50, 80])
    context = context_of(case.system, case.positions)
    for charges in (0.7, 0.0):
        context.setParameter(CHARGES, charges)
        slopes = slopes_of(context)
        for parameter, h in ((CHARGES, 2e-3), ("electric_field_x", 1), ("electric_field_z", 1)):
            assert slopes[parameter] == pytest.approx(difference(context, parameter, h), rel=1e-5)


def test_mixed_precision_is_close_and_reading_leaves_the_run_alone():
    double, ends = alchemical(), []
    expected = slopes_of(context_of(double.system, double.positions))
    for read in (True, False):
        case = alchemical(precision="mixed")
        context = context_of(case.system, case.positions, sx.SXLMDIntegrator(case.system, 1e-4))
        if read:
            for name in (CHARGES, CORE):
                assert slopes_of(context)[name] == pytest.approx(expected[name], abs=0.02)
        for _ in range(8):
            context.getIntegrator().step(1)
            context.getState(getParameterDerivatives=read)
        ends.append(cases.positions_of(context))
    assert np.array_equal(*ends)


def test_groups_count_and_a_force_of_the_scripts_own_adds_to_the_slope():
    case, own = alchemical(), mm.CustomBondForce(f"7*{CHARGES}")
    own.addGlobalParameter(CHARGES, 1.0)
    own.addEnergyParameterDerivative(CHARGES)
    own.addBond(0, 1)
    own.setForceGroup(3)
    case.system.addForce(own)
    context = context_of(case.system, case.positions)
    assert slopes_of(context, groups={3})[CHARGES] == 7
    assert slopes_of(context)[CHARGES] == pytest.approx(difference(context, CHARGES, 2e-3))


def test_extrapolated_polarization_is_refused_by_name():
    case = alchemical(polarization="extrapolated")
    with pytest.raises(mm.OpenMMException, match=f"dU/d{CHARGES}.*extrapolated"):
        slopes_of(context_of(case.system, case.positions))


@pytest.mark.filterwarnings("ignore:The kernels do not cover")
def test_a_van_der_waals_force_that_stays_with_openmm_is_refused_by_name():
    case = alchemical()
    case.system.addForce(mm.XmlSerializer.clone(case.vdw))
    with pytest.raises(mm.OpenMMException, match=f"dU/d{CORE}.*stock OpenMM"):
        slopes_of(context_of(case.system, case.positions))


@pytest.mark.parametrize("name", [CHARGES, CORE])
def test_a_derivative_inside_a_custom_integrator_is_refused_by_name(name):
    case, integrator = alchemical(), mm.CustomIntegrator(0.001)
    integrator.addGlobalVariable("slope", 0.0)
    integrator.addComputeGlobal("slope", f"deriv(energy, {name})")
    with pytest.raises(mm.OpenMMException, match=f"{name}.*getParameterDerivatives"):
        context_of(case.system, case.positions, integrator)


def test_it_is_also_refused_when_the_atoms_become_alchemical_later():
    case, integrator = cases.droplet(), mm.CustomIntegrator(0.001)
    integrator.addGlobalVariable("slope", 0.0)
    integrator.addComputeGlobal("slope", "deriv(energy, AmoebaVdwLambda)")
    context = context_of(sx.convertSystem(case.system, inPlace=True), case.positions, integrator)
    sx.setAlchemicalAtoms(case.system, [0, 1, 2])
    with pytest.raises(mm.OpenMMException, match=r"AmoebaVdwLambda.*getParameterDerivatives"):
        context.reinitialize(preserveState=True)
