"""What cannot work says why, and what to do."""

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, context_of, driver_of, positions_of, running
from openmm import app, unit

import openmm_sxlmd as sx


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        (mm.AmoebaGeneralizedKirkwoodForce, "has 0 particles and the System 24"),
        (mm.AmoebaWcaDispersionForce, "has 0 particles and the System 24"),
        (mm.HippoNonbondedForce, "HIPPO.*stock OpenMM"),
        (mm.DrudeForce, "Drude.*integrators"),
        (mm.AmoebaMultipoleForce, "has 2"),
    ],
)
def test_other_polarizable_models(kind, message):
    system = cases.droplet().system
    system.addForce(kind())
    with pytest.raises(ValueError, match=message):
        sx.convertSystem(system)


def test_multipoles_inside_another_force():
    case, outer = cases.droplet(), mm.CustomCVForce("e")
    outer.addCollectiveVariable("e", mm.XmlSerializer.clone(case.multipoles))
    case.system.addForce(outer)
    with pytest.raises(ValueError, match="inside a CustomCVForce"):
        sx.convertSystem(case.system)


@pytest.mark.parametrize("coefficients", [[], [0.5, np.nan]])
def test_extrapolation_without_coefficients(coefficients):
    case = cases.droplet(polarization="extrapolated")
    case.multipoles.setExtrapolationCoefficients(coefficients)
    with pytest.raises(ValueError, match="setExtrapolationCoefficients"):
        sx.convertSystem(case.system)


def test_a_system_of_the_wrong_kind():
    case = cases.droplet()
    fixed = app.ForceField("tip3p.xml").createSystem(case.topology)
    with pytest.raises(ValueError, match="AMOEBA force field"):
        sx.convertSystem(fixed)
    with pytest.raises(ValueError, match="no AMOEBA multipoles"):
        sx.SXLMDIntegrator(fixed, 0.5 * FS)
    with pytest.raises(ValueError, match="already converted"):
        sx.convertSystem(sx.convertSystem(case.system))
    with pytest.raises(TypeError, match="System as the first argument"):
        sx.SXLMDLangevinIntegrator(298, 1, 0.5 * FS, None)
    with pytest.raises(TypeError, match="System as the first argument"):
        sx.SXLMDLangevinIntegrator(298, 1, 0.5 * FS)
    with pytest.raises(ValueError, match="no converted AMOEBA force"):
        sx.getInducedDipoles(context_of(case.system, case.positions))


def test_a_step_without_positions():
    system = cases.droplet().system
    context = mm.Context(system, sx.SXLMDIntegrator(system, FS))
    with pytest.raises(mm.OpenMMException, match="positions have not been set"):
        context.getIntegrator().step(1)


@pytest.mark.parametrize("edge", [60, 180])
def test_a_torsion_torsion_map_that_openmm_misreads_gets_a_warning(edge, recwarn):
    system, force = cases.droplet().system, mm.AmoebaTorsionTorsionForce()
    angles = np.linspace(-edge, edge, 5).tolist()
    force.setTorsionTorsionGrid(0, [[[a, b, 0, 0, 0, 0] for b in angles] for a in angles])
    force.addTorsionTorsion(0, 3, 6, 9, 12, -1, 0)
    system.addForce(force)
    sx.SXLMDIntegrator(system, FS)
    assert any("atom 6 spans only 120" in str(w.message) for w in recwarn) == (edge == 60)


def test_a_cutoff_over_half_the_box():
    for options in ({"nonbondedCutoff": 0.8}, {"vdwCutoff": 0.8}):
        with pytest.raises(ValueError, match="half"):
            sx.convertSystem(cases.water(**options).system)
    context, integrator = running(cases.water())
    context.setPeriodicBoxVectors(*1.3 * np.eye(3))
    with pytest.raises(mm.OpenMMException, match="half"):
        integrator.step(1)


@pytest.mark.parametrize(
    ("step", "options", "message"),
    [
        (0.5 * unit.nanometer, {}, "stepSize must be in units of picosecond"),
        (0.5, {}, "500 fs .a plain number means picoseconds"),
        (-FS, {}, "stepSize must be finite and positive"),
        (3 * FS, {}, "up to 2 fs"),
        (FS, {"corrections": 0}, "resonates"),
        (FS, {"corrections": 1.5}, "whole number"),
        (FS, {"innerSteps": 0}, "innerSteps must be a whole number of at least 1"),
        (FS, {"auxFriction": 1 / unit.picosecond}, "auxFriction must be a plain number"),
        (FS, {"auxTemperature": -1}, "auxTemperature must be finite and zero or positive"),
        (FS, {"auxCoupling": np.nan}, "auxCoupling must be finite"),
        (FS, {"auxThermostat": "berendsen"}, "one of"),
        (FS, {"gamma": 1}, "Unknown option gamma"),
    ],
)
def test_bad_options(step, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        sx.SXLMDIntegrator(sx.convertSystem(cases.droplet().system), step, **options)


def test_bad_arguments_elsewhere():
    stock = cases.droplet().system
    with pytest.raises(ValueError, match="'mixed' or 'double'"):
        sx.convertSystem(stock, precision="single")
    with pytest.raises(ValueError, match="threads must be"):
        sx.convertSystem(stock, threads=0)
    system = sx.convertSystem(stock)
    with pytest.raises(TypeError, match="temperature must be in units of kelvin"):
        sx.SXLMDLangevinIntegrator(system, 1 / unit.picosecond, 298 * unit.kelvin, FS)
    with pytest.raises(ValueError, match="Take a step first"):
        sx.SXLMDIntegrator(system, FS).getInducedDipoles()


def test_a_step_made_too_long_in_mid_run():
    _, integrator = running(cases.droplet(), corrections=0)
    integrator.step(10)
    integrator.setStepSize(FS)
    with pytest.raises(mm.OpenMMException, match="too long for corrections=0"):
        integrator.step(1)


def test_an_unstable_coupling():
    _, integrator = running(cases.water(), auxCoupling=1.1)
    with pytest.raises(mm.OpenMMException, match=r"auxCoupling=1.1 is unstable.*limit is 0\.9"):
        integrator.step(1)


def test_an_scf_that_does_not_converge():
    case = cases.water()
    case.multipoles.setMutualInducedMaxIterations(2)
    with pytest.raises(mm.OpenMMException, match=r"did not converge.*mutualInducedMaxIterations"):
        cases.our_answers(case)


def test_a_polarization_catastrophe():
    case = cases.droplet()
    for atom in (0, 3):
        *others, _, _, _ = case.multipoles.getMultipoleParameters(atom)
        case.multipoles.setMultipoleParameters(atom, *others, 0.39, 0.0, 0.5)
    _context, integrator = running(case)
    with pytest.raises(mm.OpenMMException, match=r"catastrophe near atom \d"):
        integrator.step(1)


def test_a_resonance_warns_once():
    _, integrator = running(cases.water(), auxCoupling=0.22)
    with pytest.warns(RuntimeWarning, match=r"no longer accurate.*step \d+.*atom \d+") as caught:
        integrator.step(150)
    assert len(caught) == 1
    assert integrator.getDipoleError() > 0.01


def set_position(value):
    def spoil(context, _):
        positions = positions_of(context)
        positions[5] = value(positions)
        context.setPositions(positions)

    return spoil


def destabilize(_, integrator):
    """As if the spectrum had grown past the limit since it was measured."""
    motion = driver_of(integrator).mover.motion
    motion.k *= 1.2
    motion._numbers[0] = motion.k  # the kernel's copy


@pytest.mark.filterwarnings("ignore:The induced dipoles")
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (destabilize, r"ran away at step \d+, worst on atom \d+.*Shorten the step"),
        (set_position(lambda _: np.nan), "NaN"),
        (set_position(lambda _: 1e30), "atom 5"),
        (set_position(lambda positions: positions[20]), "Atoms 5 and 20"),
        (set_position(lambda positions: positions[3]), "frame of atom [345]"),
    ],
)
def test_after_an_error_the_last_checkpoint_continues(spoil, message):
    context, integrator = running(cases.water())
    integrator.step(20)
    checkpoint = context.createCheckpoint()
    integrator.step(10)
    expected = positions_of(context)
    spoil(context, integrator)
    with pytest.raises(mm.OpenMMException, match=message):
        integrator.step(200)
    context.loadCheckpoint(checkpoint)
    integrator.step(10)
    assert np.array_equal(positions_of(context), expected)
