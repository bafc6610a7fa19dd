"""With no option set, the dipoles stay accurate and leave the energy of the atoms alone."""

import warnings

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, dipole_error_from_stock, driver_of, running
from hypothesis import example, given
from hypothesis import strategies as st
from openmm import unit

from openmm_sxlmd.latent.defaults import default_scheme
from openmm_sxlmd.latent.linear import Spectrum
from openmm_sxlmd.latent.preconditioned import LENGTH
from openmm_sxlmd.latent.scheme import Conditions
from openmm_sxlmd.plugin.conversion.vibrations import vibrations_of
from openmm_sxlmd.plugin.units import GAS_CONSTANT
from openmm_sxlmd.studies.drift.work import step_with_work

HEAVY = {"hydrogenMass": 3 * unit.dalton}
HELD = {"constraints": mm.app.HBonds}


def in_kelvin_per_ns(work, context, steps):
    capacity = 3 * context.getSystem().getNumParticles() * GAS_CONSTANT
    return 1e3 * work / (steps * cases.plain(context.getIntegrator().getStepSize()) * capacity)


@given(
    step=st.floats(0.1 * FS, 3 * FS),
    phase=st.floats(0.05, 1.42),
    rate=st.sampled_from([0.0, 1.0, 50.0]),
    high=st.floats(1.0, 1.75),
)
@example(step=1.8318 * FS, phase=0.925, rate=0.0, high=1.62086)
@example(step=2 * FS, phase=0.9143, rate=50.0, high=1.5)
@example(step=0.5 * FS, phase=1.42, rate=0.0, high=1.75)
def test_no_mode_of_the_dipoles_grows(step, phase, rate, high):
    """Even if the spectrum widens by a tenth, or a correction leaves 60% of an error."""
    scheme = default_scheme(Conditions(step, rate, True, (phase / step,)), Spectrum(0.6, high))
    modes = np.linspace(0.64, 1.0) if scheme.corrections else np.linspace(0.5, 1.1 * high)
    for dissipation in (scheme.dissipation, scheme.steady_dissipation):
        for mode in modes:
            recurrence = np.array([1.0, scheme.k**2 * mode - 2.0, 1.0, 0.0, 0.0, 0.0, 0.0])
            recurrence[1:] -= dissipation * scheme.weights
            assert np.abs(np.roots(recurrence)).max() < 1.0


@pytest.mark.parametrize(
    ("step", "masses", "corrections", "replicas", "steps", "heating", "error"),
    [
        (0.5 * FS, {}, 0, 1, 1000, 10, 0.003),
        (2 * FS, {}, 1, 6, 2000, 16, 0.005),
        (3 * FS, HEAVY, 1, 1, 1000, 20, 0.005),
        (4 * FS, HEAVY | HELD, 1, 1, 1000, 20, 0.005),
    ],
)
def test_water_neither_heats_nor_cools(step, masses, corrections, replicas, steps, heating, error):
    """With the feedback held, since it steers the gauge that this reads.

    At 2 fs this small, hot box cools by 11 K/ns, and single runs scatter by 4.
    validation/defaults has the long runs.
    """
    case, rates = cases.water(**masses), []
    for replica in range(replicas):
        context, integrator = running(case, step, precision="mixed")
        if replica:
            context.setVelocities(cases.thermal(case, seed=1 + replica))
        integrator._hold_feedback()
        integrator.step(100)
        work = sum(integrator.step(1) or integrator._last_work() for _ in range(steps))
        rates.append(in_kelvin_per_ns(work, context, steps))
    assert driver_of(integrator).mover.motion.scheme.corrections == corrections
    assert driver_of(integrator).mover.motion._numbers[LENGTH] == 1
    assert abs(np.mean(rates)) < heating
    assert dipole_error_from_stock(case, context, integrator) < error


def test_the_correction_pays_back_what_the_dipoles_have_taken():
    """A debt of 0.1 K lengthens it by 2%, which heats water by about 20 K/ns.

    The work is that of the true error of the forces, which the feedback does not see.
    """
    rates = []
    for surplus in (-0.1 * GAS_CONSTANT, 0.1 * GAS_CONSTANT):
        context, integrator = running(cases.water(), 2 * FS, precision="mixed")
        integrator.step(100)
        driver_of(integrator).run.surplus = driver_of(integrator).ahead.run.surplus = surplus
        rates.append(in_kelvin_per_ns(step_with_work(context, 500)[0], context, 500))
    assert 25 < rates[0] - rates[1] < 75


def test_the_meter_reads_the_work_of_the_force_error():
    context, integrator = running(cases.water(), precision="mixed", auxFriction=1e-2)
    integrator.step(20)
    driver, powers, works = driver_of(integrator), [], []
    for _ in range(100):
        before = cases.velocities_of(context)
        integrator.step(1)
        powers.append(driver.outcome.sizes.work / (0.5 * FS))
        velocities = 0.5 * (before + cases.velocities_of(context))
        works.append(np.vdot(integrator._force_error(), velocities))
    assert np.mean(powers) == pytest.approx(np.mean(works), rel=0.1)


def warnings_of(steps, step, make=cases.sx.SXLMDIntegrator, **options):
    _context, integrator = running(cases.water(), step, make, "mixed", **options)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        integrator.step(steps)
    return [str(warning.message) for warning in caught]


def test_a_drain_gets_one_warning_with_the_remedy():
    (message,) = warnings_of(2000, 0.5 * FS, auxFriction=1e-3)
    assert "drains about" in message
    assert "lower auxFriction" in message


def test_the_heat_of_a_thermostats_kicks_gets_none():
    def strongly_coupled(system, step):
        return cases.sx.SXLMDLangevinIntegrator(system, 298, 5, step)

    assert not warnings_of(600, 2 * FS, strongly_coupled)


@pytest.mark.parametrize(
    ("step", "method"), [(0.5 * FS, "filtered"), (2 * FS, "filtered"), (FS, "stochastic")]
)
def test_dipoles_too_stiff_for_the_preconditioner_stay_within_a_percent(step, method):
    case = cases.beyond_the_filter()
    context, integrator = running(case, step, method=method)
    other, restarted = running(case, step, method=method)
    with pytest.warns(RuntimeWarning, match="Stochastic XLMD moves them") as caught:
        integrator.step(8)
        other.loadCheckpoint(context.createCheckpoint())
        errors = [integrator.step(25) or integrator.getDipoleError() for _ in range(16)]
        restarted.step(400)
    assert len(caught) == 2
    assert max(errors) < 0.01
    assert np.array_equal(cases.positions_of(other), cases.positions_of(context))


def test_the_stretch_is_that_of_the_systems_own_bond():
    """AMOEBA14 water has k = 556.85 kcal/mol/A^2 in k d^2."""
    for options, (hydrogen, oxygen) in (({}, (1.008, 15.999)), (HEAVY, (3.0, 12.015))):
        expected = np.sqrt(2 * 556.85 * 418.4 * (1 / hydrogen + 1 / oxygen))
        found = vibrations_of(cases.droplet(**options).system).stretches
        assert found == pytest.approx((expected,), abs=1.0)


@pytest.mark.parametrize(
    ("step", "system", "options", "remedy"),
    [
        (2.02 * FS, {}, {}, "hydrogenMass"),
        (3 * FS, HEAVY | {"rigidWater": True}, {}, "rigidWater=False"),  # which has the true masses
        (3 * FS, {"hydrogenMass": 2 * unit.dalton}, {}, "hydrogenMass"),
        (4 * FS, {"hydrogenMass": 4 * unit.dalton}, {}, "constraints=HBonds"),
        (4 * FS, HELD, {}, "hydrogenMass"),
        (4.1 * FS, HEAVY | HELD, {}, "hold up to 4 fs"),
        (3 * FS, HEAVY, {"auxFriction": 1e-4}, "set no option"),
    ],
)
def test_a_step_too_long_for_the_hydrogens_is_refused(step, system, options, remedy):
    case = cases.droplet(**system)
    with pytest.raises(ValueError, match=remedy):
        running(case, step, **options)
    _context, integrator = running(case, **options)
    integrator.setStepSize(step)
    with pytest.raises(mm.OpenMMException, match=remedy):
        integrator.step(1)


@pytest.mark.parametrize(
    "option",
    [
        {"auxThermostat": "langevin"},
        {"auxFriction": 1e-5},
        {"auxCoupling": 0.9},
        {"auxTemperature": 1e-4},
        {"corrections": 0},
        {"energyForm": "plain"},
    ],
    ids=str,
)
def test_any_option_of_the_dipoles_selects_the_papers_motion(option):
    _context, integrator = running(cases.droplet(), **option)
    integrator.step(1)
    scheme = driver_of(integrator).mover.motion.scheme
    assert (scheme.k**2 / 2, scheme.friction) == pytest.approx((0.9, 1e-5))
