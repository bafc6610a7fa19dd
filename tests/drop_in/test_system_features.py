"""What a System may hold besides AMOEBA keeps its meaning."""

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, context_of, energy_and_forces, error, plain, positions_of, running
from openmm import app, unit

import openmm_sxlmd as sx


def massless():
    case = cases.droplet()
    for atom in range(3):
        case.system.setParticleMass(atom, 0)
    return case


def virtual_site():
    """A charged, polarizable site in the middle of the first water."""
    case = cases.droplet()
    site = case.system.addParticle(0)
    case.system.setVirtualSite(site, mm.ThreeParticleAverageSite(0, 1, 2, 0.6, 0.2, 0.2))
    multipoles = case.multipoles
    multipoles.addMultipole(
        -0.2, [0] * 3, [0] * 9, multipoles.NoAxisType, -1, -1, -1, 0.39, 0.25, 2e-4
    )
    multipoles.setCovalentMap(site, multipoles.Covalent12, [0, 1, 2])
    for atom in range(3):
        partners = multipoles.getCovalentMap(atom, multipoles.Covalent12)
        multipoles.setCovalentMap(atom, multipoles.Covalent12, [*partners, site])
    for atom in (0, 1, 2, site):
        multipoles.setCovalentMap(atom, multipoles.PolarizationCovalent11, [0, 1, 2, site])
    case.vdw.addParticle(site, case.vdw.addParticleType(0.1, 0.0), 0.0)
    for force in case.system.getForces():
        assert not isinstance(force, mm.NonbondedForce)
    return case._replace(
        positions=np.vstack([case.positions, [0.6, 0.2, 0.2] @ case.positions[:3]])
    )


def with_force(force):
    case = cases.droplet()
    case.system.addForce(force)
    return case


def restrained():
    spring = mm.CustomExternalForce("2000*(x - 0.5)^2")
    spring.addParticle(0)
    return with_force(spring)


def push(state):
    return 0.0, np.full((24, 3), 100.0)


FEATURES = {
    "rigid water": lambda: cases.droplet(rigidWater=True),
    "bond constraints": lambda: cases.droplet(constraints=app.HBonds),
    "heavy hydrogens": lambda: cases.droplet(hydrogenMass=3 * unit.dalton),
    "massless atoms": massless,
    "virtual site": virtual_site,
    "restraint": restrained,
    "python force": lambda: with_force(mm.PythonForce(push)),
    "motion remover": lambda: with_force(mm.CMMotionRemover()),
    "direct polarization": lambda: cases.droplet(file="iamoeba.xml", polarization="direct"),
}


@pytest.mark.parametrize("langevin", [False, True])
@pytest.mark.parametrize("name", FEATURES)
def test_the_trajectory_is_stocks(name, langevin):
    """A bath at 0 K makes the Langevin step deterministic."""
    case = FEATURES[name]()
    if langevin:
        context, integrator = running(
            case, make=lambda s, h: sx.SXLMDLangevinIntegrator(s, 0, 2, h)
        )
        theirs = mm.LangevinMiddleIntegrator(0, 2, 0.5 * FS)
    else:
        (context, integrator), theirs = running(case), mm.VerletIntegrator(0.5 * FS)
    start = positions_of(context)
    stock = context_of(case.system, start, theirs)
    stock.setVelocities(cases.velocities_of(context))
    for each in (integrator, theirs):
        each.step(40)
    assert error(positions_of(context) - start, positions_of(stock) - start) < 4e-3
    assert cases.dipole_error_from_stock(case, context, integrator) < 0.01


@pytest.mark.parametrize(
    "name", [n for n in FEATURES if n not in ("python force", "motion remover")]
)
def test_two_femtoseconds_conserve_the_energy(name):
    context, integrator = running(FEATURES[name](), 2 * FS)
    energies = [integrator.step(5) or cases.total_energy(context) for _ in range(40)]
    assert np.std(energies) < 0.02 * plain(context.getState(getEnergy=True).getKineticEnergy())
    assert integrator.getDipoleError() < 0.01


def test_direct_polarization_has_no_dipoles_to_move():
    case = cases.water("iamoeba.xml", polarization="direct")
    context, integrator = running(case)
    integrator.step(20)
    assert cases.dipole_error_from_stock(case, context, integrator) < 1e-6
    assert plain(integrator.getAuxTemperature()) == 0


def test_force_groups_names_and_order_are_kept():
    case = cases.water()
    for group, force in enumerate(case.system.getForces()):
        force.setForceGroup(group)
    before = mm.XmlSerializer.serialize(case.system)
    context, integrator = running(case)
    assert mm.XmlSerializer.serialize(case.system) == before
    integrator.step(10)
    stock = context_of(case.system, positions_of(context))
    for group, force in enumerate(case.system.getForces()):
        assert context.getSystem().getForce(group).getName() == force.getName()
        ours, theirs = (energy_and_forces(each, {group}) for each in (context, stock))
        assert max(map(error, ours, theirs)) < 1e-6


@pytest.mark.parametrize("left_out", cases.NONBONDED)
def test_integration_force_groups(left_out):
    case = cases.droplet()
    case.force(left_out).setForceGroup(1)
    context, integrator = running(case)
    stock = context_of(case.system, case.positions)
    stock.setVelocities(cases.thermal(case))
    for each in (integrator, stock.getIntegrator()):
        each.setIntegrationForceGroups({0})
    for each in (context, stock):
        each.reinitialize(preserveState=True)
        each.getIntegrator().step(20)
    assert (
        error(positions_of(context) - case.positions, positions_of(stock) - case.positions) < 3e-3
    )


def test_an_andersen_thermostat():
    case = cases.water()
    case.system.addForce(mm.AndersenThermostat(298, 5))
    context, integrator = running(case, precision="mixed")
    integrator.step(400)
    assert cases.dipole_error_from_stock(case, context, integrator) < 0.01


def test_metadynamics():
    case, biases = cases.droplet(), []
    for system in (sx.convertSystem(case.system), case.system):
        distance = mm.CustomBondForce("r")
        distance.addBond(0, 3)
        variable = app.BiasVariable(distance, 0.2, 0.9, 0.03)
        metadynamics = app.Metadynamics(system, [variable], 300, 5, 2.0, 5)
        make = cases.verlet if system is case.system else sx.SXLMDIntegrator
        simulation = app.Simulation(case.topology, system, make(system, 0.5 * FS))
        simulation.context.setPositions(case.positions)
        simulation.context.setVelocities(cases.thermal(case))
        metadynamics.step(simulation, 50)
        biases.append(plain(metadynamics.getFreeEnergy()))
    assert biases[1].min() < -5
    assert error(*biases) < 2e-3


def test_a_softcore_force_follows_its_lambda():
    case = cases.water()
    case.vdw.setAlchemicalMethod(case.vdw.Decouple)
    parameters = case.vdw.getParticleParameters(0)
    case.vdw.setParticleParameters(0, *parameters[:4], True, *parameters[5:])
    context, integrator = running(case)
    context.setParameter(case.vdw.Lambda(), 0.5)
    integrator.step(10)
    stock = context_of(case.system, positions_of(context))
    stock.setParameter(case.vdw.Lambda(), 0.5)
    assert max(map(error, energy_and_forces(context), energy_and_forces(stock))) < 1e-6
