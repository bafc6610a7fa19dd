"""Generalized Kirkwood, its cavity term and the dispersion of water, against stock OpenMM."""

import math
import tracemalloc

import cases
import numpy as np
import openmm as mm
import pytest
from cases import Case, assert_equals_stock, context_of, energy_and_forces, error, surface_of
from hypothesis import given
from hypothesis import strategies as st
from solvent_cases import KIRKWOOD, WCA, gradient_error, only, ours, peptide

from openmm_sxlmd.amoeba.multipoles.sites import COULOMB
from openmm_sxlmd.latent.linear import measure_preconditioned


def ions(positions, charge=0.0, radius=0.15, polarizability=0.0):
    """With all three forces, and a dielectric of 10."""
    system, multipoles, solvent, water = mm.System(), mm.AmoebaMultipoleForce(), KIRKWOOD(), WCA()
    vdw = mm.AmoebaVdwForce()
    for atom in range(len(positions)):
        system.addParticle(20.0)
        frame = multipoles.NoAxisType, -1, -1, -1
        damping = 0.39, polarizability ** (1 / 6), polarizability
        multipoles.addMultipole(charge, [0] * 3, [0] * 9, *frame, *damping)
        solvent.addParticle(charge, radius, 0.7)
        water.addParticle(radius, 0.4)
        vdw.addParticle(atom, radius, 0.4, 0.0)
    solvent.setSolventDielectric(10.0)
    multipoles.setMutualInducedTargetEpsilon(1e-9)
    for force in (multipoles, solvent, water, vdw):
        system.addForce(force)
    return Case(system, np.array(positions, float))


@pytest.mark.parametrize("year", [2009, 2013, 2018])
@pytest.mark.parametrize("kinds", [(mm.AmoebaMultipoleForce, KIRKWOOD), ()])
def test_each_force_field_equals_stock(year, kinds):
    assert_equals_stock(only(peptide(year), *kinds))


def test_direct_polarization_and_three_threads():
    assert_equals_stock(only(peptide(polarization="direct")))
    assert_equals_stock(only(peptide()), threads=3)


def test_water_has_one_set_of_dipoles():
    droplet = cases.droplet()
    case, force = only(droplet), KIRKWOOD()
    for atom in range(len(case.positions)):
        force.addParticle(case.multipoles.getMultipoleParameters(atom)[0], 0.15, 0.69)
    case.system.addForce(force)
    assert surface_of(case).mobility.shape[0] == 1
    assert_equals_stock(case)


def test_an_ion_has_borns_energy():
    case = only(ions([[1, 2, 3]], charge=2.0), mm.AmoebaMultipoleForce, KIRKWOOD)
    case.force(KIRKWOOD).setIncludeCavityTerm(0)
    born = -0.5 * COULOMB * (1 - 1 / 10) * 2.0**2 / 0.15
    assert energy_and_forces(ours(case))[0] == pytest.approx(born, rel=1e-12)


@given(st.integers(0, 2**31), st.booleans(), st.booleans(), st.floats(1.5, 200))
def test_any_setting_of_generalized_kirkwood(seed, tanh, neck, dielectric):
    case, random = only(peptide(), mm.AmoebaMultipoleForce, KIRKWOOD), np.random.default_rng(seed)
    force = case.force(KIRKWOOD)
    force.setSolventDielectric(dielectric)
    force.setTanhRescaling(tanh)
    force.setTanhParameters(*random.uniform(0.8, 1.2, 3) * [0.9563, 0.2578, 0.081])
    force.setDescreenOffset(random.uniform(0, 0.03))
    force.setDielectricOffset(random.uniform(0, 0.02))
    force.setProbeRadius(random.uniform(0.1, 0.2))
    force.setSurfaceAreaFactor(random.uniform(-400, 400))
    force.setIncludeCavityTerm(int(random.random() < 0.8))
    # Some balls engulf their neighbors, some are engulfed, and some are absent.
    kinds = random.uniform([0.15, 0.4, 0.1, 0.0], [0.2, 0.9, 0.2, neck], (6, 4))
    kinds[0, 1], kinds[1, 1], kinds[2, 1:3] = 0.0, 0.1, (2.0, 0.16)
    for atom, kind in enumerate(random.choice(6, 45, p=[0.1, 0.1, 0.02, 0.26, 0.26, 0.26])):
        force.setParticleParameters(atom, force.getParticleParameters(atom)[0], *kinds[kind])
    assert_equals_stock(case)
    # A Born radius near its limit bends the energy sharply, and needs a short difference.
    assert gradient_error(ours(case), case.positions, h=1e-7) < 1e-6


@pytest.mark.parametrize("distance", [0.05, 0.13, 0.2, 0.45, 0.7])
def test_a_large_ball_round_a_small_atom(distance):
    case = only(ions([[0, 0, 0], [distance, 0, 0]]), mm.AmoebaMultipoleForce, KIRKWOOD)
    case.force(KIRKWOOD).setParticleParameters(0, 0.0, 0.1, 0.7, 0.1, 0.3)
    case.force(KIRKWOOD).setParticleParameters(1, 0.0, 0.25, 1.0, 0.25, 0.3)
    assert_equals_stock(case)
    assert gradient_error(ours(case), case.positions) < 1e-6


def test_a_buried_atom_has_the_largest_born_radius():
    case = only(peptide(), mm.AmoebaMultipoleForce, KIRKWOOD)
    force = case.force(KIRKWOOD)
    for atom in range(force.getNumParticles()):
        charge, radius, _, descreening, neck = force.getParticleParameters(atom)
        force.setParticleParameters(atom, charge, radius, 1.15, descreening, neck)
    assert 0 < (surface_of(case).born_radii == 3.0).sum() < force.getNumParticles()
    assert_equals_stock(case)


@given(st.integers(0, 2**31))
def test_any_setting_of_the_dispersion(seed):
    case, random = only(peptide(), mm.AmoebaMultipoleForce, WCA), np.random.default_rng(seed)
    force = case.force(WCA)
    for name in ("Epso", "Epsh", "Rmino", "Rminh", "Awater", "Slevy", "Shctd"):
        getattr(force, f"set{name}")(getattr(force, f"get{name}")() * random.uniform(0.6, 1.4))
    force.setDispoff(random.uniform(0, 0.25))
    force.setParticleParameters(3, 0.0, 0.0)
    force.setForceGroup(1)
    stock = energy_and_forces(context_of(case.system, case.positions), {1})
    for precision, bound in (("double", 1e-6), ("mixed", 1e-4)):
        found = energy_and_forces(ours(case, precision), {1})
        assert max(map(error, found, stock)) < bound


def test_the_forces_are_the_gradient_of_the_energy():
    for polarization in ("mutual", "direct"):
        case = only(peptide(polarization=polarization))
        assert gradient_error(ours(case), case.positions) < 1e-6


def test_lennard_jones_and_softened_atoms_in_solvent():
    case = only(peptide())
    case.vdw.setPotentialFunction(case.vdw.LennardJones)
    assert_equals_stock(case)
    case = only(peptide())
    case.vdw.setAlchemicalMethod(case.vdw.Decouple)
    parent, sigma, epsilon, reduction, _, *rest = case.vdw.getParticleParameters(0)
    case.vdw.setParticleParameters(0, parent, sigma, epsilon, reduction, True, *rest)
    contexts = context_of(case.system, case.positions), ours(case)
    for context in contexts:
        context.setParameter(case.vdw.Lambda(), 0.5)
    assert max(map(error, *map(energy_and_forces, contexts))) < 1e-6


def test_the_lists_grow_when_the_atoms_crowd():
    lattice = np.mgrid[:5, :5, :5].reshape(3, -1).T
    case = only(ions(lattice * 1.0, 0.1, polarizability=1e-4), mm.AmoebaMultipoleForce, KIRKWOOD)
    contexts = context_of(case.system, case.positions), ours(case)
    for spacing in (1.0, 0.11):
        for context in contexts:
            context.setPositions(spacing * lattice)
        assert max(map(error, *map(energy_and_forces, contexts))) < 1e-6


def test_the_preconditioner_knows_the_reaction_field():
    low, high = measure_preconditioned(surface_of(only(peptide())))
    assert low > 0.85 and high < 1.25
    # An anion that its own reaction field makes three times as polarizable.
    anion = surface_of(ions([[0, 0, 0]], -1.0, 0.17, 3.8e-3))
    assert measure_preconditioned(anion) == pytest.approx((1.0, 1.0), abs=0.2)


def test_memory_grows_with_the_atoms():
    def peak(side):
        lattice = 0.4 * np.mgrid[:side, :side, :side].reshape(3, -1).T
        case = ions(lattice, 0.01, polarizability=1e-3)
        tracemalloc.start()
        try:
            assert math.isfinite(energy_and_forces(ours(case, "mixed"))[0])
            return tracemalloc.get_traced_memory()[1] / len(lattice)
        finally:
            tracemalloc.stop()

    peak(2)  # loads the kernels
    assert peak(14) < 1.1 * peak(7)
