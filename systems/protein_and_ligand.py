"""A protein and a Poltype ligand in salt water, at 298 K and 1 atm.

python systems/protein_and_ligand.py protein.pdb final.xyz FOLDER [--steps N]

The ligand's coordinates must be those of its pose in the protein. After a kill, or with more steps,
the same command goes on from the last checkpoint, and log.csv and run.dcd hold each step once.
"""

import argparse
import hashlib
import io
import os
import subprocess
import sys
from pathlib import Path

from filelock import FileLock
from openmm import MonteCarloBarostat, app, unit
from scipy.spatial.distance import cdist

from openmm_sxlmd import SXLMDLangevinIntegrator

TEMPERATURE = 298 * unit.kelvin

parser = argparse.ArgumentParser(usage=__doc__)
for name in ("protein", "ligand", "folder"):
    parser.add_argument(name, type=Path)
parser.add_argument("--steps", type=int, default=50_000, help="in all, of 2 fs each")
parser.add_argument("--interval", type=int, default=500, help="steps between reports")
parser.add_argument("--padding", type=float, default=2.0, help="nm between periodic images")
args = parser.parse_args()
stamp, solvated, checkpoint, log, trajectory = (
    args.folder / name for name in ("inputs.txt", "solvated.pdb", "run.chk", "log.csv", "run.dcd")
)


def save(path, content):
    """A kill leaves the whole old file or the whole new one."""
    with open(f"{path}.partial", "wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    os.replace(f"{path}.partial", path)


def claim_folder():
    """A folder belongs to one protein, ligand and interval."""
    files = [args.protein, args.ligand, *filter(Path.exists, [args.ligand.with_suffix(".key")])]
    digests = [hashlib.sha256(path.read_bytes()).hexdigest() for path in files]
    inputs = f"{digests} {args.interval} {args.padding}\n".encode()
    if not any(path.exists() for path in (solvated, checkpoint, log, trajectory)):
        save(stamp, inputs)
    elif not stamp.exists() or stamp.read_bytes() != inputs:
        sys.exit(f"{args.folder} holds a run of other files or settings. Name another folder")


def force_field():
    return app.ForceField("amoeba2018.xml", str(args.folder / "ligand.xml"))


def solvate():
    command = ["ligand", args.ligand, "--out", args.folder / "ligand"]
    if subprocess.run([sys.executable, "-m", "openmm_sxlmd", *command]).returncode:
        sys.exit(1)
    protein, ligand = (app.PDBFile(str(p)) for p in (args.protein, args.folder / "ligand.pdb"))
    model = app.Modeller(protein.topology, protein.positions)
    if not any(atom.element is app.element.hydrogen for atom in model.topology.atoms()):
        model.addHydrogens()
    gap = cdist(*(m.positions.value_in_unit(unit.nanometer) for m in (model, ligand))).min()
    if gap < 0.05:
        sys.exit("The ligand overlaps the protein. Give its xyz file the coordinates of its pose")
    if gap > 0.5:
        print(
            f"warning: the ligand is {gap:.1f} nm from the protein, and not bound", file=sys.stderr
        )
    model.add(ligand.topology, ligand.positions)
    model.addSolvent(force_field(), padding=args.padding, ionicStrength=0.15 * unit.molar)
    app.PDBFile.writeFile(model.topology, model.positions, text := io.StringIO())
    save(solvated, text.getvalue().encode())


def keep_reports(count, atoms):
    """Cut off whatever was reported after the checkpoint, since those steps are taken again."""
    lines = log.read_bytes().splitlines(keepends=True)[: 1 + count]
    size = 276 + count * (56 + 3 * (8 + 4 * atoms))  # The header, and each frame's box, x, y and z.
    if len(lines) <= count or trajectory.stat().st_size < size:
        sys.exit(f"{log} or {trajectory} ends before the checkpoint. Restore it")
    save(log, b"".join(lines))
    with open(trajectory, "r+b") as stream:
        stream.truncate(size)
        for offset, value in ((8, count), (20, count * args.interval)):  # frames, and last step
            stream.seek(offset)
            stream.write(value.to_bytes(4, "little"))


args.folder.mkdir(parents=True, exist_ok=True)
lock = FileLock(args.folder / "lock")
lock.acquire(timeout=0)  # Two runs must not share the folder.
claim_folder()
if not solvated.exists():
    solvate()
pdb = app.PDBFile(str(solvated))
system = force_field().createSystem(
    pdb.topology,
    nonbondedMethod=app.PME,
    nonbondedCutoff=0.7 * unit.nanometer,
    vdwCutoff=0.9 * unit.nanometer,
    rigidWater=False,
)
system.addForce(MonteCarloBarostat(1 * unit.atmosphere, TEMPERATURE))
integrator = SXLMDLangevinIntegrator(
    system, TEMPERATURE, 1 / unit.picosecond, 2 * unit.femtoseconds
)
simulation = app.Simulation(pdb.topology, system, integrator)
if checkpoint.exists():
    simulation.loadCheckpoint(str(checkpoint))
    print(f"Going on from step {simulation.currentStep}", flush=True)
else:
    simulation.context.setPositions(pdb.positions)
    simulation.minimizeEnergy(maxIterations=100)
    simulation.context.setVelocitiesToTemperature(TEMPERATURE)
    save(checkpoint, simulation.context.createCheckpoint())

reports = simulation.currentStep // args.interval
if reports:
    keep_reports(reports, system.getNumParticles())
columns = dict.fromkeys(("step", "time", "potentialEnergy", "temperature", "density"), True)
simulation.reporters += [
    app.StateDataReporter(str(log), args.interval, append=reports > 0, **columns),
    app.DCDReporter(str(trajectory), args.interval, append=reports > 0),
]
while (step := simulation.currentStep) < args.steps:
    simulation.step(min(args.interval - step % args.interval, args.steps - step))
    for path in (log, trajectory):  # The reports must be on disk before the checkpoint is.
        with open(path, "ab") as stream:
            os.fsync(stream.fileno())
    save(checkpoint, simulation.context.createCheckpoint())
print(f"Dipole error: {integrator.getDipoleError():.2%}")
