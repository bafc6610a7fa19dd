"""Two lambdas, against stock OpenMM with its parameters scaled by hand."""

import copy

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, context_of, energy_and_forces, error, plain, positions_of
from hypothesis import given, settings
from hypothesis import strategies as st

import openmm_sxlmd as sx

CHARGES, CORE = "lambda_electrostatics", "AmoebaVdwLambda"
SOLUTES = {
    "ion": (lambda: cases.solution("Na"), [333]),
    "water": (cases.water, [0, 1, 2]),
    "side chain": (lambda: cases.villin(grid=None).nonbonded(), list(range(6, 19))),
}


def scaled_stock(case, atoms, charges, core, positions=None, method=mm.AmoebaVdwForce.Decouple):
    """A stock Context at these lambdas, and its case."""
    case = case._replace(system=copy.deepcopy(case.system))
    case.vdw.setAlchemicalMethod(method)
    for atom in atoms:
        q, dipole, quadrupole, *rest, alpha = case.multipoles.getMultipoleParameters(atom)
        strengths = (charges * plain(value) for value in (q, dipole, quadrupole))
        case.multipoles.setMultipoleParameters(atom, *strengths, *rest, charges * alpha)
        values = case.vdw.getParticleParameters(atom)
        case.vdw.setParticleParameters(atom, *values[:4], True, *values[5:])
    context = context_of(case.system, case.positions if positions is None else positions)
    context.setParameter(CORE, core)
    return context, case


def alchemical(case, atoms, step=0.5 * FS, **lambdas):
    system = copy.deepcopy(case.system)
    sx.setAlchemicalAtoms(system, atoms, **lambdas)
    integrator = sx.SXLMDIntegrator(system, step, precision="double")
    integrator.setRandomNumberSeed(1)
    context = context_of(system, case.positions, integrator)
    context.setVelocities(cases.thermal(case))
    return context, integrator


def set_lambdas(context, charges, core):
    context.setParameter(CHARGES, charges)
    context.setParameter(CORE, core)


@pytest.mark.parametrize("name", SOLUTES)
def test_energy_forces_and_dipoles_are_stocks_with_scaled_parameters(name):
    build, atoms = SOLUTES[name]
    case = build()
    context, _ = alchemical(case, atoms)
    assert (context.getParameter(CHARGES), context.getParameter(CORE)) == (1, 1)
    for lambdas in ((0.4, 1.0), (0.0, 0.6), (1.0, 1.0)):
        set_lambdas(context, *lambdas)
        stock, scaled = scaled_stock(case, atoms, *lambdas)
        assert max(map(error, energy_and_forces(context), energy_and_forces(stock))) < 1e-6
        dipoles = scaled.multipoles.getInducedDipoles(stock)
        assert error(plain(sx.getInducedDipoles(context)), dipoles) < 1e-6


@settings(max_examples=8)
@given(
    st.floats(0, 1),
    st.floats(0, 1),
    st.sets(st.integers(0, 23), min_size=1, max_size=24),
    st.sampled_from([mm.AmoebaVdwForce.Decouple, mm.AmoebaVdwForce.Annihilate]),
)
def test_any_lambdas_atoms_and_method(charges, core, atoms, method):
    case = cases.droplet()
    case.vdw.setAlchemicalMethod(method)
    context, _ = alchemical(case, atoms, electrostatics=charges, vdw=core)
    stock, _ = scaled_stock(case, atoms, charges, core, method=method)
    assert max(map(error, energy_and_forces(context), energy_and_forces(stock))) < 1e-6


@pytest.mark.parametrize("step", [0.5 * FS, 2 * FS])
def test_the_moving_dipoles_follow_a_change_of_lambda(step):
    build, atoms = SOLUTES["ion"]
    case = build()
    context, integrator = alchemical(case, atoms, step)
    for lambdas in ((0.5, 1.0), (0.0, 0.8)):
        integrator.step(10)
        set_lambdas(context, *lambdas)
        integrator.step(10)
        stock, scaled = scaled_stock(case, atoms, *lambdas, positions_of(context))
        integrator.step(1)
        dipoles = plain(integrator.getInducedDipoles())
        assert error(dipoles, scaled.multipoles.getInducedDipoles(stock)) < 0.01
    assert not dipoles[atoms].any()


def test_a_lambda_that_changes_at_every_step_gives_stocks_trajectory():
    case, atoms = cases.droplet(), [0, 1, 2]
    context, integrator = alchemical(case, atoms)
    positions, velocities = case.positions, cases.thermal(case)
    for value in np.linspace(1, 0, 25):
        context.setParameter(CHARGES, value)
        integrator.step(1)
        stock, _ = scaled_stock(case, atoms, value, 1.0, positions)
        stock.setVelocities(velocities)
        stock.getIntegrator().step(1)
        positions, velocities = positions_of(stock), cases.velocities_of(stock)
    assert np.abs(positions_of(context) - positions).max() < 1e-7


def test_energies_at_other_lambdas_leave_the_run_alone():
    ends = []
    for look in (False, True):
        context, integrator = alchemical(cases.water(), [0, 1, 2], electrostatics=0.5)
        for _ in range(3):
            integrator.step(8)
            for lambdas in ((0.0, 0.3), (1.0, 1.0)) if look else ():
                set_lambdas(context, *lambdas)
                energy_and_forces(context)
            set_lambdas(context, 0.5, 1.0)
        ends.append(positions_of(context))
    assert np.abs(ends[0] - ends[1]).max() < 1e-11


def test_a_checkpoint_and_the_xml_keep_the_lambdas():
    case = cases.droplet()
    context, integrator = alchemical(case, [0, 1, 2])
    set_lambdas(context, 0.0, 0.7)
    integrator.step(10)
    saved = context.createCheckpoint()
    integrator.step(10)
    system = mm.XmlSerializer.deserialize(mm.XmlSerializer.serialize(context.getSystem()))
    again = context_of(system, case.positions, sx.SXLMDIntegrator(system, 0.5 * FS))
    again.loadCheckpoint(saved)
    again.getIntegrator().step(10)
    assert (again.getParameter(CHARGES), again.getParameter(CORE)) == (0.0, 0.7)
    assert np.abs(positions_of(again) - positions_of(context)).max() < 1e-10


@pytest.mark.parametrize(
    ("atoms", "options", "message"),
    [
        ([], {}, "empty|no atom"),
        ([24], {}, "24"),
        ([-1], {}, "-1"),
        ([0], {"electrostatics": 1.5}, "between 0 and 1"),
        ([0], {"vdw": -0.5}, "vdw"),
    ],
)
def test_bad_arguments(atoms, options, message):
    with pytest.raises(ValueError, match=message):
        sx.setAlchemicalAtoms(cases.droplet().system, atoms, **options)


@pytest.mark.parametrize(
    ("lambdas", "message"),
    [
        ((1.2, 1.0), f"{CHARGES} is 1.2.*between 0 and 1"),
        ((0.0, -0.1), f"{CORE} is -0.1.*between 0 and 1"),
        ((np.nan, 1.0), "between 0 and 1"),
        ((0.3, 0.5), "Charges are left on a softened core"),
    ],
)
def test_bad_lambdas_stop_a_step_and_lose_nothing(lambdas, message):
    case = cases.droplet()
    context, integrator = alchemical(case, [0, 1, 2])
    set_lambdas(context, *lambdas)
    with pytest.raises(mm.OpenMMException, match=message):
        integrator.step(1)
    assert np.array_equal(positions_of(context), case.positions)
    assert context.getStepCount() == 0
    set_lambdas(context, 1.0, 1.0)
    assert cases.dipole_error_from_stock(case, context, integrator) < 1e-4


@pytest.mark.parametrize(("gap", "damped"), [(3e-4, True), (1e-5, True), (0, True), (3e-4, False)])
def test_water_may_pass_through_an_atom_without_electrostatics(gap, damped):
    """Single precision overflows at these distances, which a soft core lets a long run reach."""
    case = cases.solution("Na")
    *others, factor, alpha = case.multipoles.getMultipoleParameters(333)
    case.multipoles.setMultipoleParameters(333, *others, factor if damped else 0.0, alpha)
    positions = np.array(case.positions)
    positions[333] = positions[31] + [gap or 1e-6, 0, 0]  # stock gives NaN at no distance
    stock, _ = scaled_stock(case, [333], 0.0, 0.45, positions)
    positions[333] = positions[31] + [gap, 0, 0]
    system = copy.deepcopy(case.system)
    sx.setAlchemicalAtoms(system, [333], electrostatics=0.0, vdw=0.45)
    integrator = sx.SXLMDIntegrator(system, 2 * FS)
    context = context_of(system, positions, integrator)
    assert error(energy_and_forces(context)[1], energy_and_forces(stock)[1]) < 1e-4
    integrator.step(6)
    assert integrator.getDipoleError() < 0.01
