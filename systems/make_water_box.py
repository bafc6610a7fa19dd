"""The recipe of the bundled box: 512 AMOEBA14 waters at 298 K and the experimental density.

python systems/make_water_box.py water512.pdb
"""

import sys

import numpy as np
from openmm import Vec3, app, unit
from scipy.spatial.transform import Rotation

from openmm_sxlmd import SXLMDLangevinIntegrator, convertSystem
from openmm_sxlmd.studies.systems import water_system

SIDE, TEMPERATURE, SEED = 8, 298.0, 1
EDGE = (SIDE**3 * 18.015 / (0.997 * 602.214)) ** (1 / 3)  # nm, at 0.997 g/cm^3
MOLECULE = np.array([[0.0, 0.0, 0.0], [0.0773, 0.0563, 0.0], [-0.0773, 0.0563, 0.0]])

topology = app.Topology()
topology.setUnitCellDimensions(Vec3(EDGE, EDGE, EDGE))
chain = topology.addChain()
for _ in range(SIDE**3):
    residue = topology.addResidue("HOH", chain)
    oxygen = topology.addAtom("O", app.element.oxygen, residue)
    for name in ("H1", "H2"):
        topology.addBond(oxygen, topology.addAtom(name, app.element.hydrogen, residue))
lattice = (np.indices((SIDE,) * 3).reshape(3, -1).T + 0.5) * EDGE / SIDE
turns = Rotation.random(SIDE**3, np.random.default_rng(SEED)).as_matrix()
positions = lattice[:, None] + MOLECULE @ turns

system = convertSystem(water_system(topology))
integrator = SXLMDLangevinIntegrator(system, TEMPERATURE, 2.0, 2 * unit.femtoseconds)
integrator.setRandomNumberSeed(SEED)
simulation = app.Simulation(topology, system, integrator)
simulation.context.setPositions(positions.reshape(-1, 3))
simulation.minimizeEnergy(maxIterations=100)
simulation.context.setVelocitiesToTemperature(TEMPERATURE, SEED)
simulation.step(10_000)  # 20 ps melt the lattice

# Of the next 2 ps, keep the frame of most typical energy, so that NVE runs stay near 298 K.
integrator.setStepSize(0.5 * unit.femtoseconds)
frames = []
for _ in range(40):
    simulation.step(100)
    frames.append(simulation.context.getState(energy=True, positions=True, enforcePeriodicBox=True))
energies = np.array([frame.getPotentialEnergy() / unit.kilojoule_per_mole for frame in frames])
typical = frames[np.abs(energies - energies.mean()).argmin()]
print(f"Potential energy: {energies.mean() / SIDE**3:.2f} kJ/mol a molecule")
with open(sys.argv[1], "w") as file:
    app.PDBFile.writeFile(topology, typical.getPositions(), file)
