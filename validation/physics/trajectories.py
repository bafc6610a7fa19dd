"""Run a box of water at 298 K and 1 bar in chunks of 1 ps.

Each chunk is one file, and holds the state to go on from.
"""

import hashlib
import io
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import openmm
from filelock import FileLock, Timeout
from openmm import app, unit
from tqdm import tqdm

from openmm_sxlmd import SXLMDLangevinIntegrator, convertSystem, getTotalDipoles
from openmm_sxlmd.studies.hydration.solvent import add_waters, edge_for, surround, vdw_cutoff_for
from openmm_sxlmd.studies.output import write_bytes
from openmm_sxlmd.studies.runner.records import derived_seed
from openmm_sxlmd.studies.runner.segments import minimize, thermal_velocities
from openmm_sxlmd.studies.structures import Structure
from openmm_sxlmd.studies.systems import water_system

FORMAT = 3
STEP_FS, INNER_STEPS = 2.0, 4
METHODS = {"scf": "SCF", "filtered": "Filtered XLMD", "stochastic": "Stochastic XLMD"}
TEMPERATURE = 298.0  # K
PRESSURE = 1.0  # bar
FRICTION = 1.0  # 1/ps
BAROSTAT_FS = 50.0
SCF_TOLERANCE = 1e-5  # debye
FRAME_FS = 100.0
FRAMES_PER_CHUNK = 10
# The first frames of each chunk are filled in finely enough to see a bond ring.
FINE_FS = 2.0
FINE_FRAMES = 2
DEBYE_PER_E_NM = 48.03205
_NONBONDED = (openmm.AmoebaMultipoleForce, openmm.AmoebaVdwForce)

Chunk = dict[str, Any]


class Run(NamedTuple):
    method: str
    replica: int

    def steps(self, femtoseconds: float) -> int:
        return round(femtoseconds / STEP_FS)

    def folder(self, work: Path) -> Path:
        return work / f"{self.method}-{self.replica}"


def water_box(waters: int) -> Structure:
    """AMOEBA14 water at about its density, still to be equilibrated."""
    topology, edge = app.Topology(), edge_for(waters, 0)
    add_waters(topology, waters, edge)
    positions = surround(np.empty((0, 3)), waters, edge)
    system = water_system(topology)
    _force(system, openmm.AmoebaVdwForce).setCutoffDistance(vdw_cutoff_for(edge))
    return Structure(f"{waters} AMOEBA14 waters", topology, positions, system)


def load_chunks(run: Run, work: Path, water: Structure) -> list[Chunk]:
    """The chunks that the run has finished, in order."""
    chunks: list[Chunk] = []
    while (path := _chunk_path(run, work, len(chunks))).exists():
        with np.load(path) as archive:
            chunks.append(dict(archive))
        if (chunks[-1]["format"], chunks[-1]["origin"]) != (FORMAT, _origin(water)):
            raise ValueError(f"{path} comes from another water box or format. Use another --work")
    return chunks


def extend(run: Run, work: Path, water: Structure, length: int, threads: int | None) -> None:
    """Bring the run up to `length` chunks."""
    run.folder(work).mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(run.folder(work) / ".lock", timeout=0):
            _extend_locked(run, work, water, length, threads)
    except Timeout as error:
        raise ValueError(
            f"another process is running {run.folder(work)}. Choose other --methods, or delete "
            f"{error.lock_file} if that process is gone"
        ) from error


def _extend_locked(
    run: Run, work: Path, water: Structure, length: int, threads: int | None
) -> None:
    chunks = load_chunks(run, work, water)
    done = len(chunks)
    if done >= length:
        return
    context = _context(run, water, threads, derived_seed(run.replica, done))
    if chunks:
        context.setState(openmm.XmlSerializer.deserialize(chunks[-1]["state"].tobytes().decode()))
    else:
        minimize(context, iterations=10)
    charges = _charges(water.system)
    label = run.folder(work).name
    for index in tqdm(range(done, length), label, length, initial=done, unit=" ps"):
        chunk = _next_chunk(run, context, charges)
        stream = io.BytesIO()
        np.savez_compressed(stream, format=FORMAT, origin=_origin(water), **chunk)
        write_bytes(_chunk_path(run, work, index), stream.getvalue())


def _context(run: Run, water: Structure, threads: int | None, seed: int) -> openmm.Context:
    system = openmm.XmlSerializer.clone(water.system)
    _force(system, openmm.AmoebaMultipoleForce).setMutualInducedTargetEpsilon(SCF_TOLERANCE)
    barostat = openmm.MonteCarloBarostat(PRESSURE, TEMPERATURE, run.steps(BAROSTAT_FS))
    barostat.setRandomNumberSeed(seed)
    system.addForce(barostat)
    bath = TEMPERATURE * unit.kelvin, FRICTION / unit.picosecond, STEP_FS * unit.femtosecond
    convertSystem(system, threads=threads, inPlace=True)
    if run.method == "scf":  # the same time splitting as ours, in OpenMM's own integrator
        for force in system.getForces():
            force.setForceGroup(0 if isinstance(force, _NONBONDED) else 1)
        integrator = openmm.MTSLangevinIntegrator(*bath, [(0, 1), (1, INNER_STEPS)])
    else:
        integrator = SXLMDLangevinIntegrator(system, *bath, method=run.method)
    integrator.setRandomNumberSeed(seed)
    properties = {} if threads is None else {"Threads": str(threads)}
    context = openmm.Context(
        system, integrator, openmm.Platform.getPlatformByName("CPU"), properties
    )
    context.setPositions(water.positions)
    masses = [system.getParticleMass(i) / unit.dalton for i in range(len(water.positions))]
    context.setVelocities(thermal_velocities(np.array(masses), TEMPERATURE, run.replica))
    return context


def _next_chunk(run: Run, context: openmm.Context, charges: np.ndarray) -> Chunk:
    integrator = context.getIntegrator()
    frames, fine = [], []
    for index in range(FRAMES_PER_CHUNK):
        if index < FINE_FRAMES:
            for _ in range(round(FRAME_FS / FINE_FS)):
                integrator.step(run.steps(FINE_FS))
                fine.append(_nanometers(context.getState(positions=True).getPositions(True)))
        else:
            integrator.step(run.steps(FRAME_FS))
        frames.append(_frame(context, charges))
    state = context.getState(
        positions=True, velocities=True, parameters=True, integratorParameters=True
    )
    return {
        **{key: np.array([frame[key] for frame in frames]) for key in frames[0]},
        "fine_positions": np.array(fine, dtype=np.float32),
        "state": np.frombuffer(openmm.XmlSerializer.serialize(state).encode(), dtype=np.uint8),
    }


def _frame(context: openmm.Context, charges: np.ndarray) -> dict[str, Any]:
    """Positions are not wrapped, so molecules stay whole and their displacements true."""
    state = context.getState(positions=True, energy=True)
    positions = _nanometers(state.getPositions(asNumpy=True))
    atomic = np.asarray(getTotalDipoles(context) / (unit.elementary_charge * unit.nanometer))
    molecular = (atomic + charges[:, None] * positions).reshape(-1, 3, 3).sum(axis=1)
    return {
        "positions": positions.astype(np.float32),
        "box": _nanometers(state.getPeriodicBoxVectors(asNumpy=True)),
        "potential": state.getPotentialEnergy().value_in_unit(unit.kilocalorie_per_mole),
        "kinetic": state.getKineticEnergy().value_in_unit(unit.kilocalorie_per_mole),
        "dipole": DEBYE_PER_E_NM * np.linalg.norm(molecular, axis=1).mean(),
    }


def _nanometers(lengths: unit.Quantity) -> np.ndarray:
    return np.asarray(lengths.value_in_unit(unit.nanometer))


def _force(system: openmm.System, kind: type) -> Any:
    return next(force for force in system.getForces() if isinstance(force, kind))


def _charges(system: openmm.System) -> np.ndarray:
    force = _force(system, openmm.AmoebaMultipoleForce)
    atoms = range(force.getNumMultipoles())
    return np.array([force.getMultipoleParameters(i)[0] / unit.elementary_charge for i in atoms])


def _chunk_path(run: Run, work: Path, index: int) -> Path:
    return run.folder(work) / f"{index:04d}.npz"


def _origin(water: Structure) -> str:
    return hashlib.sha256(np.rint(1e4 * water.positions).astype("<i8").tobytes()).hexdigest()
