"""The two motions of the dipoles, by name."""

import copy
import pickle

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, driver_of, positions_of, running

import openmm_sxlmd as sx
from openmm_sxlmd.latent.filtered import FilteredMotion
from openmm_sxlmd.latent.stochastic import StochasticMotion

PAPERS = {"auxFriction": 1e-5, "energyForm": "iel", "auxCoupling": 0.9}


def end_of(step, make=sx.SXLMDIntegrator, **options):
    context, integrator = running(cases.droplet(), step, make, **options)
    integrator.step(30)
    return positions_of(context)


@pytest.mark.parametrize("make", [sx.SXLMDIntegrator, cases.langevin])
@pytest.mark.parametrize(
    ("step", "named", "spelled_out"),
    [
        (0.5 * FS, {"method": "stochastic"}, PAPERS),
        (0.5 * FS, {"method": "stochastic", "auxFriction": 0.01}, PAPERS | {"auxFriction": 0.01}),
        (0.5 * FS, {"method": "stochastic", "energyForm": "plain"}, {"auxFriction": 1e-5}),
        (2 * FS, {"method": "stochastic", "auxThermostat": "langevin"}, {"energyForm": "iel"}),
        (2 * FS, {"method": "filtered"}, {}),
    ],
)
def test_a_name_stands_for_its_options(make, step, named, spelled_out):
    assert np.array_equal(end_of(step, make, **named), end_of(step, make, **spelled_out))


@pytest.mark.parametrize("step", [0.5 * FS, 2 * FS])
@pytest.mark.parametrize("make", [sx.SXLMDIntegrator, cases.langevin])
def test_the_papers_method_keeps_the_dipoles_of_water_accurate(make, step):
    case = cases.water()
    context, integrator = running(case, step, make, "mixed", method="stochastic")
    integrator.step(120)
    assert cases.dipole_error_from_stock(case, context, integrator) < 0.005


def test_a_system_beyond_the_filtered_motion_gets_the_papers_and_is_told_once():
    _context, integrator = running(cases.beyond_the_filter(), method="filtered")
    with pytest.warns(RuntimeWarning, match="Stochastic XLMD moves them") as caught:
        integrator.step(1)
        integrator.setStepSize(0.4 * FS)
        integrator.step(1)
    assert len(caught) == 1
    assert type(driver_of(integrator).mover.motion) is StochasticMotion


def test_a_protein_gets_a_coupling_within_its_limit():
    _context, integrator = running(cases.villin(grid=None).nonbonded(), method="stochastic")
    integrator.step(1)
    driver = driver_of(integrator)
    assert driver.mover.motion.k**2 / 2 == pytest.approx(0.95 * 2 / driver.run.high)
    assert driver.mover.motion.k**2 / 2 < 0.9


@pytest.mark.parametrize(
    "copier",
    [
        copy.deepcopy,
        lambda thing: pickle.loads(pickle.dumps(thing)),
        lambda thing: mm.XmlSerializer.deserialize(mm.XmlSerializer.serialize(thing)),
    ],
)
@pytest.mark.parametrize(
    ("method", "kind"), [("filtered", FilteredMotion), ("stochastic", StochasticMotion)]
)
def test_a_copy_keeps_its_method(copier, method, kind):
    _context, integrator = running(
        cases.droplet(), make=lambda s, h: copier(cases.langevin(s, h, method=method))
    )
    integrator.step(1)
    motion = driver_of(integrator).mover.motion
    assert type(motion) is kind and motion.options.method == method


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "langevin"}, "must be one of.*stochastic"),
        ({"method": "filtered", "auxFriction": 1e-5}, "has no options.*method='stochastic'"),
    ],
)
def test_a_wrong_method_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        sx.SXLMDIntegrator(cases.droplet().system, FS, **options)
