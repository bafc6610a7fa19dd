"""Stock AMOEBA Systems for the tests, and stock OpenMM's answers for them."""

import copy
import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openmm as mm
import small_water
from openmm import app, unit

import openmm_sxlmd as sx
from openmm_sxlmd.plugin.conversion.reading import electrostatics_of
from openmm_sxlmd.plugin.forces.engine import engine_stepped_by
from openmm_sxlmd.plugin.forces.parts import Hardware
from openmm_sxlmd.plugin.stepping.steppers import stepper_of

NONBONDED = (mm.AmoebaMultipoleForce, mm.AmoebaVdwForce)
FS = 0.001


def plain(quantity):
    return np.array(quantity.value_in_unit_system(unit.md_unit_system))


def error(ours, theirs):
    return np.linalg.norm(np.subtract(ours, theirs)) / (np.linalg.norm(theirs) or 1.0)


class Case(NamedTuple):
    system: mm.System
    positions: np.ndarray
    topology: app.Topology = None

    def force(self, kind):
        return next(force for force in self.system.getForces() if isinstance(force, kind))

    @property
    def multipoles(self):
        return self.force(mm.AmoebaMultipoleForce)

    @property
    def vdw(self):
        return self.force(mm.AmoebaVdwForce)

    @property
    def box(self):
        return np.array([plain(edge) for edge in self.system.getDefaultPeriodicBoxVectors()])

    def keep(self, wanted):
        for index in reversed(range(self.system.getNumForces())):
            if not wanted(self.system.getForce(index)):
                self.system.removeForce(index)
        return self

    def nonbonded(self):
        return self.keep(lambda force: isinstance(force, NONBONDED))


@functools.cache
def force_field(*files):
    return app.ForceField(*files)


def build(model, file, grid=(18, 18, 18), **options):
    """With `grid=None`, there is no cutoff."""
    defaults = {"rigidWater": False, "removeCMMotion": False, "mutualInducedTargetEpsilon": 1e-8}
    if grid:
        defaults |= {"nonbondedMethod": app.PME, "nonbondedCutoff": 0.7, "vdwCutoff": 0.7}
    system = force_field(file).createSystem(model.topology, **defaults | options)
    case = Case(system, plain(model.positions), model.topology)
    case.multipoles.setMutualInducedMaxIterations(200)
    if grid:
        case.multipoles.setPMEParameters(5.4459, *grid)
    # Unused compound terms still take seconds to compile.
    return case.keep(lambda f: not isinstance(f, mm.CustomCompoundBondForce) or f.getNumBonds())


def water(file=small_water.XML, **options):
    return build(small_water.box(), file, **options)


def droplet(molecules=8, file=small_water.XML, **options):
    """The waters nearest the first, without periodicity."""
    box = small_water.box()
    model, oxygens = app.Modeller(box.topology, box.positions), plain(box.positions)[::3]
    far = np.linalg.norm(oxygens - oxygens.mean(axis=0), axis=1).argsort()[molecules:]
    model.delete([residue for residue in model.topology.residues() if residue.index in far])
    return build(model, file, grid=None, **options)


def beyond_the_filter():
    """A droplet whose dipoles lie outside the range of the filtered motion."""
    case = droplet()
    for atom in range(case.system.getNumParticles()):
        *values, _, width, polarizability = case.multipoles.getMultipoleParameters(atom)
        case.multipoles.setMultipoleParameters(atom, *values, 0.1, width, 5.0 * polarizability)
    return case


def chained(case=None):
    """Rigid water, with two molecules tied into a cluster that only OpenMM can constrain."""
    case = case or droplet(rigidWater=True)
    distances = np.linalg.norm(case.positions[3::3] - case.positions[0], axis=1)
    case.system.addConstraint(0, 3 + 3 * int(distances.argmin()), distances.min())
    return case


def solution(*ions, file="amoeba2018.xml", **options):
    """Water with some molecules replaced by ions, named by their elements."""
    box = small_water.box()
    model = app.Modeller(box.topology, box.positions)
    model.delete(list(model.topology.residues())[: len(ions)])
    for n, symbol in enumerate(ions):
        ion = app.Topology()
        residue = ion.addResidue(symbol.upper(), ion.addChain())
        ion.addAtom(symbol, app.Element.getBySymbol(symbol), residue)
        model.add(ion, box.positions[3 * n : 3 * n + 1])
    return build(model, file, **options)


def villin(file="amoeba2018.xml", **options):
    """The protein of OpenMM's test.pdb without its water."""
    pdb = app.PDBFile(str(Path(app.__file__).parent / "data" / "test.pdb"))
    model = app.Modeller(pdb.topology, pdb.positions)
    model.delete([r for r in model.topology.residues() if len(list(r.atoms())) <= 3])
    return build(model, file, **{"grid": (40, 36, 32)} | options)


def dinucleotide(first, second):
    """Two templates of amoeba2018.xml, given a shape by their valence and van der Waals terms."""
    topology, ends = app.Topology(), []
    chain = topology.addChain()
    for name in (first, second):
        template = force_field("amoeba2018.xml")._templates[name]
        residue = topology.addResidue(name, chain)
        atoms = [topology.addAtom(atom.name, atom.element, residue) for atom in template.atoms]
        for one, other in template.bonds:
            topology.addBond(atoms[one], atoms[other])
        ends += [atoms[index] for index in template.externalBonds]
    topology.addBond(*ends)
    start = np.random.default_rng(0).uniform(0, 1.5, (topology.getNumAtoms(), 3))
    case = build(app.Modeller(topology, start * unit.nanometer), "amoeba2018.xml", grid=None)
    shaping = Case(copy.deepcopy(case.system), start)
    shaping.keep(lambda f: isinstance(f, mm.CustomBondForce | mm.CustomAngleForce | NONBONDED[1]))
    context = context_of(shaping.system, start)
    mm.LocalEnergyMinimizer.minimize(context, 10, 500)
    return case._replace(positions=positions_of(context)).nonbonded()


def context_of(system, positions, integrator=None, platform="Reference"):
    integrator = integrator or mm.VerletIntegrator(0.5 * FS)
    context = mm.Context(system, integrator, mm.Platform.getPlatformByName(platform))
    context.setPositions(positions)
    return context


def positions_of(context):
    return plain(context.getState(getPositions=True).getPositions(asNumpy=True))


def velocities_of(context):
    return plain(context.getState(getVelocities=True).getVelocities(asNumpy=True))


def energy_and_forces(context, groups=-1):
    state = context.getState(getEnergy=True, getForces=True, groups=groups)
    return float(plain(state.getPotentialEnergy())), plain(state.getForces(asNumpy=True))


def total_energy(context):
    state = context.getState(getEnergy=True)
    return float(plain(state.getPotentialEnergy() + state.getKineticEnergy()))


def stock_answers(case):
    context = context_of(case.system, case.positions)
    return *energy_and_forces(context), np.array(case.multipoles.getInducedDipoles(context))


def our_answers(case, precision="double", **options):
    system = sx.convertSystem(case.system, precision=precision, **options)
    context = context_of(system, case.positions)
    return *energy_and_forces(context), plain(sx.getInducedDipoles(context))


def assert_equals_stock(case, **options):
    """Energy, forces and induced dipoles, in both precisions."""
    stock = stock_answers(case)
    for precision, bound in (("double", 1e-6), ("mixed", 1e-4)):
        ours = our_answers(case, precision, **options)
        errors = [error(*pair) for pair in zip(ours, stock, strict=True)]
        assert np.all(np.less(errors, bound)), (precision, errors)


def surface_of(case, precision="double", **options):
    """Q(r, x) at the case's positions."""
    surface = electrostatics_of(case.system, Hardware(precision, **options)).surface
    surface.move(case.positions, case.box)
    return surface


def running(case, step=0.5 * FS, make=sx.SXLMDIntegrator, precision="double", **options):
    """A Context at 298 K under `make(system, step, **options)`, and that integrator."""
    system = sx.convertSystem(case.system, precision=precision)
    integrator = make(system, step, **options)
    if hasattr(integrator, "setRandomNumberSeed"):
        integrator.setRandomNumberSeed(1)
    context = context_of(system, case.positions, integrator, "CPU")
    context.setVelocities(thermal(case))
    context.computeVirtualSites()
    context.applyConstraints(1e-8)
    context.applyVelocityConstraints(1e-8)
    return context, integrator


def thermal(case, seed=1):
    atoms = range(case.system.getNumParticles())
    masses = np.array([plain(case.system.getParticleMass(n)) for n in atoms])[:, None]
    spread = np.sqrt(np.divide(2.478, masses, out=np.zeros_like(masses), where=masses > 0))
    return spread * np.random.default_rng(seed).standard_normal(case.positions.shape)


def verlet(_, step):
    return mm.VerletIntegrator(step)


def langevin(system, step, **options):
    return sx.SXLMDLangevinIntegrator(system, 298, 1, step, **options)


def simulation_of(case, make=sx.SXLMDIntegrator, step=0.5 * FS, **options):
    system = sx.convertSystem(case.system, precision="double")
    integrator = make(system, step, **options)
    if hasattr(integrator, "setRandomNumberSeed"):
        integrator.setRandomNumberSeed(1)
    simulation = app.Simulation(case.topology, system, integrator)
    simulation.context.setPositions(case.positions)
    simulation.context.setVelocities(thermal(case))
    return simulation


def dipole_error_from_stock(case, context, integrator):
    """Take one step, and compare its dipoles with stock OpenMM's at the positions it began at."""
    box = context.getState().getPeriodicBoxVectors()
    case = Case(copy.deepcopy(case.system), positions_of(context)).nonbonded()
    stock = context_of(case.system, case.positions)
    stock.setPeriodicBoxVectors(*box)
    integrator.step(1)
    return error(plain(integrator.getInducedDipoles()), case.multipoles.getInducedDipoles(stock))


def driver_of(integrator):
    return stepper_of(engine_stepped_by(integrator).context, integrator)
