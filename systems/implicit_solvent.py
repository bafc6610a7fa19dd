"""The villin headpiece in implicit solvent, 582 atoms: its solvation energy, then 10 ps at 298 K.

python systems/implicit_solvent.py [STEPS]
"""

import sys
from pathlib import Path

import openmm
from openmm import app, unit

from openmm_sxlmd import SXLMDLangevinIntegrator, convertSystem

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 5000
pdb = app.PDBFile(str(Path(app.__file__).parent / "data" / "test.pdb"))
villin = app.Modeller(pdb.topology, pdb.positions)
villin.delete([residue for residue in pdb.topology.residues() if len(residue) <= 3])  # water, ions
villin.topology.setPeriodicBoxVectors(None)

system = app.ForceField("amoeba2018.xml", "amoeba2018_gk.xml").createSystem(villin.topology)
integrator = SXLMDLangevinIntegrator(
    system, 298 * unit.kelvin, 1 / unit.picosecond, 2 * unit.femtoseconds
)
simulation = app.Simulation(villin.topology, system, integrator)
simulation.context.setPositions(villin.positions)
simulation.minimizeEnergy(maxIterations=20)

solvated = simulation.context.getState(energy=True, positions=True)
in_vacuum = convertSystem(app.ForceField("amoeba2018.xml").createSystem(villin.topology))
context = openmm.Context(in_vacuum, openmm.VerletIntegrator(0.001))
context.setPositions(solvated.getPositions())
solvation = solvated.getPotentialEnergy() - context.getState(energy=True).getPotentialEnergy()
print(f"Solvation energy: {solvation.value_in_unit(unit.kilocalorie_per_mole):.1f} kcal/mol")

simulation.context.setVelocitiesToTemperature(298 * unit.kelvin)
simulation.reporters += [
    app.StateDataReporter(sys.stdout, 500, step=True, potentialEnergy=True, temperature=True),
    app.DCDReporter("villin-implicit.dcd", 500),
]
simulation.step(steps)
print(f"Dipole error: {integrator.getDipoleError():.2%}")
