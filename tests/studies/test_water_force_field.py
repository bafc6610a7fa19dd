"""amoeba14_water.xml under stock OpenMM, against energies from Tinker 26.2."""

import gzip
from pathlib import Path

import openmm
import pytest
from openmm import app, unit

from openmm_sxlmd.studies.systems import water_system

# kcal/mol, without the tail correction
TINKER = {
    "bonds": 603.509170,
    "angles": 254.655045,
    "urey_bradley": -16.392321,
    "vdw": 2483.072562,
    "permanent": -5278.922989,
    "polarization": -2691.641418,
}


@pytest.fixture(scope="module")
def box():
    with gzip.open(Path(__file__).parents[1] / "data" / "water512_tinker.pdb.gz", "rt") as stream:
        return app.PDBFile(stream)


def only(system, kind):
    (force,) = (force for force in system.getForces() if isinstance(force, kind))
    return force


def energy(system, force, positions):
    force.setForceGroup(1)
    platform = openmm.Platform.getPlatformByName("Reference")
    context = openmm.Context(system, openmm.VerletIntegrator(0.001), platform)
    context.setPositions(positions)
    state = context.getState(energy=True, groups={1})
    return state.getPotentialEnergy().value_in_unit(unit.kilocalorie_per_mole)


@pytest.mark.parametrize(
    ("term", "kind"),
    [
        ("bonds", openmm.CustomBondForce),
        ("angles", openmm.CustomAngleForce),
        ("urey_bradley", openmm.HarmonicBondForce),
    ],
)
def test_valence_energies_equal_tinkers(box, term, kind):
    system = water_system(box.topology)
    assert energy(system, only(system, kind), box.positions) == pytest.approx(
        TINKER[term], abs=1e-4
    )


def test_van_der_waals_energy_equals_tinkers(box):
    system = water_system(box.topology)
    force = only(system, openmm.AmoebaVdwForce)
    force.setUseDispersionCorrection(False)
    assert energy(system, force, box.positions) == pytest.approx(TINKER["vdw"], abs=5e-3)


def test_permanent_and_polarization_energies_equal_tinkers(box):
    system = water_system(box.topology)
    force = only(system, openmm.AmoebaMultipoleForce)
    force.setMutualInducedTargetEpsilon(1e-8)
    total = energy(system, force, box.positions)
    for atom in range(force.getNumMultipoles()):
        force.setMultipoleParameters(atom, *force.getMultipoleParameters(atom)[:-1], 0.0)
    permanent = energy(system, force, box.positions)
    assert permanent == pytest.approx(TINKER["permanent"], abs=2e-4)
    assert total - permanent == pytest.approx(TINKER["polarization"], abs=2e-4)


def test_study_system_is_flexible_and_isolated(box):
    system = water_system(box.topology)
    assert system.getNumConstraints() == 0
    assert not any(isinstance(force, openmm.CMMotionRemover) for force in system.getForces())
    assert only(system, openmm.AmoebaMultipoleForce).getPMEParameters()[1:] == [32, 32, 32]


def test_force_field_is_found_by_name(box):
    system = app.ForceField("amoeba14_water.xml").createSystem(box.topology)
    assert system.getNumConstraints() == 0
    assert system.getParticleMass(0) == 15.995 * unit.dalton
    assert not any(isinstance(f, openmm.CustomCompoundBondForce) for f in system.getForces())
