"""Scripts with implicit solvent: their handles, their dynamics and their mistakes."""

import copy

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, context_of, energy_and_forces, error, plain, positions_of, running
from openmm import app
from solvent_cases import KIRKWOOD, WCA, only, ours, peptide

import openmm_sxlmd as sx
from openmm_sxlmd.latent.filtered import FilteredMotion
from openmm_sxlmd.latent.stochastic import StochasticMotion


def side_by_side(case):
    """A stock Context and ours, of one System."""
    stock = context_of(case.system, case.positions)
    return stock, ours(case, inPlace=True)


def assert_same(contexts, groups=-1):
    assert max(map(error, *(energy_and_forces(context, groups) for context in contexts))) < 1e-6


def test_the_getters_equal_stocks():
    case = only(peptide())
    stock, force = context_of(copy.deepcopy(case.system), case.positions), case.multipoles
    twin = cases.Case(stock.getSystem(), case.positions).multipoles
    context, point = ours(case, inPlace=True), [mm.Vec3(0, 0, 0)]
    for name in ("InducedDipoles", "TotalDipoles", "LabFramePermanentDipoles"):
        expected = getattr(twin, f"get{name}")(stock)
        assert error(getattr(force, f"get{name}")(context), expected) < 1e-6
        assert error(plain(getattr(sx, f"get{name}")(context)), expected) < 1e-6
    moments = force.getSystemMultipoleMoments(context)
    assert error(moments, twin.getSystemMultipoleMoments(stock)) < 1e-6
    potential = force.getElectrostaticPotential(point, context)
    assert error(potential, twin.getElectrostaticPotential(point, stock)) < 1e-6


def test_the_field_at_an_atom_has_the_reaction_field():
    case = peptide()
    context, integrator = running(case)
    atoms = range(len(case.positions))
    field = plain(sx.getElectricField(context, atoms).total)
    alphas = np.array([plain(case.multipoles.getMultipoleParameters(n)[-1]) for n in atoms])
    integrator.setStepSize(1e-9)
    integrator.step(1)
    moving = plain(integrator.getInducedDipoles())
    assert error(alphas[:, None] * field / 138.935458, moving) < 1e-4
    assert error(plain(sx.getInducedDipoles(context)), moving) > 0.1


def test_force_groups():
    case = only(peptide())
    for group, force in enumerate(case.system.getForces()):
        force.setForceGroup(group)
    contexts = side_by_side(case)
    for group in range(4):
        assert_same(contexts, {group})
    case.force(WCA).setForceGroup(7)
    assert energy_and_forces(contexts[1], {7})[0] < 0
    assert_same(contexts, {7})


def test_updating_parameters():
    case = only(peptide())
    contexts, solvent, water = side_by_side(case), case.force(KIRKWOOD), case.force(WCA)
    solvent.setParticleParameters(4, solvent.getParticleParameters(4)[0], 0.2, 0.6, 0.17, 0.3)
    solvent.setSolventDielectric(4.0)  # not until the Context is reinitialized
    water.setParticleParameters(5, 0.22, 0.9)
    *rest, alpha = case.multipoles.getMultipoleParameters(6)
    case.multipoles.setMultipoleParameters(6, *rest, 0.5 * alpha)
    kind = case.vdw.getParticleParameters(7)[5]
    sigma, epsilon = case.vdw.getParticleTypeParameters(kind)
    case.vdw.setParticleTypeParameters(kind, 1.1 * sigma, epsilon)
    for force in (solvent, water, case.multipoles, case.vdw):
        before = energy_and_forces(contexts[1])[0]
        for context in contexts:
            force.updateParametersInContext(context)
        assert abs(energy_and_forces(contexts[1])[0] - before) > 0.01
        assert_same(contexts)
    induced = [case.multipoles.getInducedDipoles(context) for context in contexts]
    assert error(*induced) < 1e-6
    before = energy_and_forces(contexts[1])[0]
    contexts[1].reinitialize(preserveState=True)
    assert energy_and_forces(contexts[1])[0] > before + 100


def test_a_copy_and_its_originals_handles():
    case = only(peptide())
    system = sx.convertSystem(case.system, precision="double")
    contexts = [context_of(each, case.positions) for each in (case.system, system)]
    loaded = mm.XmlSerializer.deserialize(mm.XmlSerializer.serialize(system))
    assert_same([contexts[0], context_of(loaded, case.positions)])
    force = case.force(KIRKWOOD)
    force.setParticleParameters(0, force.getParticleParameters(0)[0], 0.25, 0.6, 0.17, 0.0)
    for context in contexts:
        force.updateParametersInContext(context)
    assert_same(contexts)


def test_minimizing():
    case = peptide()
    context = ours(case, "mixed")
    before = energy_and_forces(context)[0]
    mm.LocalEnergyMinimizer.minimize(context, 5.0)
    energy, forces = energy_and_forces(context_of(case.system, positions_of(context)))
    assert energy < before - 50 and np.sqrt(np.mean(forces**2)) < 6.0


@pytest.mark.parametrize(
    ("step", "polarization", "options"),
    [
        (2.0, "mutual", {}),
        (0.5, "mutual", {"method": "stochastic"}),
        (0.5, "extrapolated", {}),
    ],
)
def test_dynamics_follow_converged_dipoles(step, polarization, options):
    case = peptide(polarization=polarization)
    context, integrator = running(case, step * FS, precision="mixed", **options)
    exact, verlet = running(case, 0.5 * FS, cases.verlet)
    start = cases.total_energy(context)
    integrator.step(round(20 / step))
    verlet.step(40)
    moved = positions_of(context) - case.positions
    assert error(moved, positions_of(exact) - case.positions) < 0.1
    integrator.step(300)
    assert integrator.getDipoleError() < 0.01
    assert abs(cases.total_energy(context) - start) < 5.0  # of a kinetic energy of 160
    if polarization == "mutual":
        motion = cases.driver_of(integrator).mover.motion
        assert isinstance(motion, StochasticMotion if options else FilteredMotion)


def test_a_checkpoint_repeats_a_run():
    context, integrator = running(peptide(constraints=app.HBonds), 2 * FS, cases.langevin, "mixed")
    integrator.step(12)
    checkpoint, ends = context.createCheckpoint(), []
    for _ in range(2):
        integrator.step(5)
        ends.append(positions_of(context))
        context.loadCheckpoint(checkpoint)
    assert np.array_equal(*ends)


def set_radius(force, radius):
    values = force.getParticleParameters(3)
    values[isinstance(force, KIRKWOOD)] = radius
    force.setParticleParameters(3, *values)


def periodic(case):
    case.multipoles.setNonbondedMethod(case.multipoles.PME)
    case.multipoles.setCutoffDistance(0.7)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (periodic, "cannot fill a periodic box.*NoCutoff"),
        (lambda c: set_radius(c.force(KIRKWOOD), 0.0), "Atom 3 has a radius of zero.*Kirkwood"),
        (lambda c: set_radius(c.force(KIRKWOOD), np.nan), "Atom 3 .* not finite"),
        (lambda c: set_radius(c.force(WCA), 0.0), "Atom 3 has a radius of zero.*Wca"),
        (lambda c: set_radius(c.force(WCA), -0.1), "Atom 3 has a negative radius"),
        (lambda c: c.force(KIRKWOOD).addParticle(0, 0.1, 0.7), "46 particles and the System 45"),
        (lambda c: c.force(WCA).addParticle(0.1, 0.7), "46 particles and the System 45"),
        (lambda c: c.force(KIRKWOOD).setSolventDielectric(0), "SolventDielectric of 0"),
        (lambda c: c.force(KIRKWOOD).setDescreenOffset(-0.2), "DescreenOffset"),
        (lambda c: c.force(WCA).setRmino(0), "Rmino of 0"),
        (lambda c: c.force(WCA).setDispoff(-0.2), "Dispoff"),
        (lambda c: c.force(KIRKWOOD).setParticleParameters(2, 1, 0.1, 1, 0.1, 0), "another charge"),
        (lambda c: c.system.addForce(copy.deepcopy(c.force(KIRKWOOD))), "has 2 Amoeba"),
        (lambda c: sx.setAlchemicalAtoms(c.system, [0]), "Alchemical atoms.*explicit solvent"),
        (lambda c: sx.setElectricField(c.system, [0, 0, 1]), "electric field.*explicit solvent"),
    ],
)
def test_bad_input(spoil, message):
    case = peptide()
    with pytest.raises(ValueError, match=message):
        spoil(case)
        sx.SXLMDIntegrator(case.system, FS)


@pytest.mark.parametrize("perturb", [sx.setAlchemicalAtoms, sx.setElectricField])
def test_solvent_that_is_added_later_is_checked_too(perturb):
    case = only(peptide())
    solvent = copy.deepcopy(case.force(KIRKWOOD))
    perturb(only(case, mm.AmoebaMultipoleForce).system, [0, 1, 2])
    sx.convertSystem(case.system, inPlace=True).addForce(solvent)
    with pytest.raises(mm.OpenMMException, match="not supported with an AmoebaGeneralizedKirkwood"):
        context_of(case.system, case.positions)


def test_removing_the_multipoles_of_a_converted_system():
    case = only(peptide())
    sx.convertSystem(case.system, precision="double", inPlace=True)
    with pytest.raises(mm.OpenMMException, match="Keep both, or remove both"):
        context_of(only(case, KIRKWOOD, WCA).system, case.positions)
    assert_same([context_of(only(each, WCA).system, case.positions) for each in (case, peptide())])


def test_a_bad_update_leaves_the_context_as_it_was():
    case = only(peptide())
    context = ours(case, inPlace=True)
    before = energy_and_forces(context)[0]
    set_radius(case.force(KIRKWOOD), 0.0)
    with pytest.raises(mm.OpenMMException, match="radius of zero"):
        case.force(KIRKWOOD).updateParametersInContext(context)
    assert energy_and_forces(context)[0] == before


def test_the_solutes_dielectric_is_named_as_having_no_effect():
    case = only(peptide())
    case.force(KIRKWOOD).setSoluteDielectric(2.0)
    with pytest.warns(UserWarning, match="soluteDielectric is 2, but has no effect"):
        contexts = side_by_side(case)
    assert_same(contexts)


def test_coincident_atoms_are_named():
    case = only(peptide())
    case.positions[40] = case.positions[2]
    with pytest.raises(mm.OpenMMException, match="Atoms 2 and 40"):
        energy_and_forces(ours(case))
