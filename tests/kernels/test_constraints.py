"""Constraints and virtual sites in the inner loop, against stock OpenMM."""

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, error, positions_of, velocities_of
from hypothesis import given
from hypothesis import strategies as st
from openmm import Vec3, app

import openmm_sxlmd as sx
from openmm_sxlmd.amoeba.valence import Collisions, InnerLoop, Kick, Valence
from openmm_sxlmd.amoeba.valence.constraints import Constraints
from openmm_sxlmd.plugin.forces.engine import engine_of
from openmm_sxlmd.plugin.forces.fixed_geometry import fixed_geometry_of
from openmm_sxlmd.plugin.units import masses_of

SHAPES = {
    "pair": [(0, 1)],
    "two arms": [(0, 1), (2, 0)],
    "triangle": [(0, 1), (0, 2), (1, 2)],
    "methyl": [(1, 0), (1, 2), (3, 1)],
    "ammonium": [(0, 1), (0, 2), (0, 3), (0, 4)],
    "chain": [(0, 1), (1, 2), (2, 3)],
}
CORNERS = 0.06 * np.array([(0, 0, 0), (1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)])


def loop_of(system, positions, velocities, threads=1):
    geometry, masses = fixed_geometry_of(system), masses_of(system)
    assert geometry.solver is None
    valence = Valence([], len(masses), np.float64, threads, geometry.tied)
    loop = InnerLoop(valence, masses, threads, geometry.constraints, geometry.sites)
    loop.atoms.positions[:], loop.atoms.velocities[:] = positions, velocities
    loop.place(np.array([cases.plain(edge) for edge in system.getDefaultPeriodicBoxVectors()]))
    return loop


def clusters(rng, count):
    """Of every shape and of many masses, with their atoms shuffled among their neighbors'."""
    system, places = mm.System(), rng.permuted(np.arange(5 * count).reshape(-1, 15), axis=1)
    positions = np.zeros((5 * count, 3))
    for mass in rng.uniform(1, 3, 5 * count):
        system.addParticle(mass)
    for n, atoms in enumerate(places.reshape(-1, 5).tolist()):
        positions[atoms] = CORNERS + rng.normal(0, 0.005, (5, 3)) + n
        for first, second in list(SHAPES.values())[n % len(SHAPES)]:
            length = np.linalg.norm(positions[atoms[first]] - positions[atoms[second]])
            system.addConstraint(atoms[first], atoms[second], length)
        links = np.bincount(np.ravel(list(SHAPES.values())[n % len(SHAPES)]))
        for hub in np.flatnonzero(links > 1):  # stock's solver needs these to be heavy
            system.setParticleMass(atoms[hub], rng.uniform(12, 16))
    return system, positions, rng.normal(0, 1.5, positions.shape)


@given(seed=st.integers(0, 2**32), langevin=st.booleans())
def test_free_clusters_move_as_under_stock_openmm(seed, langevin):
    system, positions, velocities = clusters(np.random.default_rng(seed), 12)
    h, friction = 2 * FS, 30.0 * langevin
    theirs = mm.LangevinMiddleIntegrator(0, friction, h) if langevin else mm.VerletIntegrator(h)
    theirs.setConstraintTolerance(1e-11)
    stock = cases.context_of(system, positions, theirs)
    stock.setVelocities(velocities)
    theirs.step(20)
    loop = loop_of(system, positions, velocities)
    loop.tolerance = 1e-11
    for _ in range(20):
        loop.step(Kick(0.0, h), h, Collisions.of(0.0, friction, h), 0, 0)
    assert np.abs(loop.atoms.positions - positions_of(stock)).max() < 1e-8
    assert error(loop.atoms.velocities, velocities_of(stock)) < 1e-7


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5, 1e-10])
def test_the_tolerance_is_met_in_every_part(tolerance):
    system, positions, velocities = clusters(np.random.default_rng(0), 1500)
    loop, (pairs, lengths) = loop_of(system, positions, velocities, 3), fixed_geometry_of(system)[0]
    assert len(loop.atoms.bounds) > 4
    loop.tolerance = tolerance
    for key in range(3):
        loop.step(Kick(0.0, 4 * FS), 4 * FS, Collisions.of(2.5, 5.0, 4 * FS), key, 0)
    loop.kick(Kick(0.0, 0.0), constrain=True)
    arms, rates = (np.diff(each[pairs], axis=1)[:, 0] for each in loop.atoms[3:5])
    assert np.abs(np.linalg.norm(arms, axis=1) / lengths - 1).max() < tolerance
    assert np.abs((arms * rates).sum(axis=1)).max() < 1e-12


def test_constraints_that_cannot_be_met_name_an_atom():
    system, positions, velocities = clusters(np.random.default_rng(0), 3)
    with pytest.raises(RuntimeError, match=r"constraints of atom \d+ cannot be met.*Minimize"):
        loop_of(system, positions, 1e3 * velocities).step(Kick(0, 0), FS, Collisions(), 0, 0)


@pytest.mark.parametrize(
    ("pairs", "lengths"),
    [
        ([(0, n) for n in range(1, 6)], [1] * 5),
        ([(0, 1), (1, 2), (2, 3), (3, 0)], [1] * 4),
        ([(0, 1), (1, 2), (0, 2)], [1, 1, 2]),
        ([(0, 1), (1, 0)], [1, 1]),
    ],
    ids=["five arms", "ring", "straight", "twice"],
)
def test_other_clusters_are_left_to_openmm(pairs, lengths):
    assert not Constraints(np.array(pairs), np.array(lengths, float)).are_simple()


@pytest.mark.parametrize(("constraints", "ours"), [(app.HBonds, True), (app.AllBonds, False)])
def test_a_protein_keeps_its_constraints(constraints, ours):
    case = cases.villin(grid=None, constraints=constraints, polarization="direct")
    case.keep(lambda force: not isinstance(force, mm.CustomCompoundBondForce))
    context, integrator = cases.running(case, FS, cases.langevin, "mixed")
    integrator.step(5)
    assert (engine_of(context).geometry.solver is None) == ours
    positions, system = positions_of(context), case.system
    for first, second, length in map(
        system.getConstraintParameters, range(system.getNumConstraints())
    ):
        distance = np.linalg.norm(positions[first] - positions[second])
        assert distance == pytest.approx(cases.plain(length), rel=1e-5)


QUARTER_TURN = Vec3(0, 1, 0), Vec3(-1, 0, 0), Vec3(0, 0, 1)
SITES = {
    "two": lambda: mm.TwoParticleAverageSite(0, 3, 0.3, 0.7),
    "three": lambda: mm.ThreeParticleAverageSite(0, 1, 2, 0.5, 0.2, 0.3),
    "out of plane": lambda: mm.OutOfPlaneSite(0, 1, 2, 0.3, -0.2, 6.0),
    "local": lambda: mm.LocalCoordinatesSite(
        [0, 1, 2, 3],
        [0.4, 0.3, 0.2, 0.1],
        [-1, 0.6, 0.4, 0],
        [0, -1, 0.2, 0.8],
        Vec3(0.02, -0.03, 0.04),
    ),
    "symmetry": lambda: mm.SymmetrySite(1, *QUARTER_TURN, Vec3(0.1, 0.2, 0.3), False),
    "fractional": lambda: mm.SymmetrySite(1, *QUARTER_TURN, Vec3(0.1, 0.2, 0.3), True),
}


def with_sites(site):
    """A second site follows it. A spring of the kernels pulls on one, and OpenMM's on both."""
    case = cases.droplet(4)
    system, multipoles = case.system, case.multipoles
    for each in (site, mm.TwoParticleAverageSite(12, 6, 0.6, 0.4)):
        system.setVirtualSite(index := system.addParticle(0), each)
        multipoles.addMultipole(0, [0] * 3, [0] * 9, multipoles.NoAxisType, -1, -1, -1, 0.39, 0, 0)
        case.vdw.addParticle(index, case.vdw.addParticleType(0.01, 0.0), 0.0)
    spring, wall = mm.HarmonicBondForce(), mm.CustomExternalForce("300*x^2 + 100*y*z")
    spring.addBond(13, 9, 0.1, 2000.0)
    for index in (12, 13):
        wall.addParticle(index)
    for force in (spring, wall):
        system.addForce(force)
    return case._replace(positions=np.vstack([case.positions, np.zeros((2, 3))]))


@pytest.mark.parametrize("name", SITES)
def test_virtual_sites_move_in_every_inner_step(name):
    """The slow forces are left out, so that four inner steps are four of stock's."""
    case = with_sites(SITES[name]())
    for force in case.system.getForces():
        force.setForceGroup(int(isinstance(force, cases.NONBONDED)))
    theirs = mm.VerletIntegrator(0.5 * FS)
    stock = cases.context_of(case.system, case.positions, theirs)
    stock.computeVirtualSites()
    start, forces = positions_of(stock), cases.energy_and_forces(stock, {0})[1]
    velocities = cases.thermal(case)
    velocities[:12] -= 0.25 * FS * forces[:12] / masses_of(case.system)[:12, None]  # a leapfrog's
    stock.setVelocities(velocities)
    ours = cases.context_of(case.system, start, sx.SXLMDIntegrator(case.system, 2 * FS))
    ours.setVelocities(cases.thermal(case))
    for context, steps in ((stock, 20), (ours, 5)):
        context.getIntegrator().setIntegrationForceGroups({0})
        context.getIntegrator().step(steps)
    assert np.abs(positions_of(ours) - positions_of(stock)).max() < 1e-9


def test_a_fractional_site_in_a_skewed_box_hands_on_the_gradient():
    system, rng = with_sites(SITES["fractional"]()).system, np.random.default_rng(0)
    system.setDefaultPeriodicBoxVectors(Vec3(2, 0, 0), Vec3(0.5, 3, 0), Vec3(-0.4, 0.3, 2.5))
    positions, forces, move = rng.normal(size=(3, 14, 3))
    stock, places = cases.context_of(system, positions), []
    for start in (positions, positions + move):
        stock.setPositions(start)
        stock.computeVirtualSites()
        places.append(positions_of(stock))
    loop = loop_of(system, positions, 0.0)
    loop.set_slow_forces([forces])
    assert np.abs(loop.atoms.positions - places[0]).max() < 1e-12
    work = np.vdot(forces, places[1] - places[0])
    assert np.vdot(loop.atoms.slow[:12], move[:12]) == pytest.approx(work, rel=1e-9)
