"""GROMACS .gro files and single frames of trajectories, through MDTraj."""

import itertools
import re
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import openmm as mm
from openmm import app, unit

from ..latent.model import Array
from .cell import box_vectors
from .text import InputError, check_size, numbered_lines, pick_frame, printable

_GRO_START = re.compile(rb"\s*?(?:[^\n]*\n)?\s*\d+[ \t]*\n\s*?[ \d]{4}\d[^\n]{15} *-?\d+\.\d")
_GRO_ATOM = re.compile(r"[ \d]{4}\d *[^\s.]{1,5} *[^\s.]{1,5} *\d{1,5}( *-?\d+\.\d+){3}")
_LONGEST_LINK = 0.25  # nm: a longer peptide or phosphodiester bond is a gap between two chains
_ION_NAMES = {"SOD": "Na", "POT": "K", "CLA": "Cl", "CAL": "Ca", "LIT": "Li", "CES": "Cs"}
_RESTARTS = (".rst7", ".inpcrd", ".restrt", ".ncrst", ".xml")
_UNCOUNTED = (".mdcrd", ".crd", ".lammpstrj")  # MDTraj cannot tell how many frames these have
_PLAIN_XYZ = re.compile(rb"\s*\d+[ \t\r]*\n[^\n]*\n\s*\S+(\s+\S*\d\S*){3}[ \t\r]*\n")


def is_trajectory(path: str | Path) -> bool:
    """Whether it holds positions alone, or else is a structure file with atoms of its own."""
    name = Path(path).name.lower()
    with open(path, "rb") as stream:
        head = stream.read(4096)
    if name.endswith(".xyz"):
        return _PLAIN_XYZ.match(head) is not None
    binary = (".dcd", ".xtc", ".trr", ".nc", ".ncdf", ".netcdf", ".h5", ".gsd")
    return name.endswith(binary + _RESTARTS + _UNCOUNTED)


def is_gro(text: bytes) -> bool:
    return _GRO_START.match(text[:4096]) is not None


def read_gro(path: str | Path, text: bytes, frame: int) -> tuple[app.Topology, Array]:
    import mdtraj

    lines = (line for _, line in numbered_lines(text))
    rows = pick_frame(path, _gro_frames(path, lines), frame)
    if any(map(_GRO_ATOM.match, [rows[-1], *itertools.islice(lines, 1)])):
        raise InputError(
            path,
            f"there are more atoms than the {int(rows[0])} that the frame counts. Correct the "
            "count, and put the box line last",
        )
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        copy = Path(folder, "frame.gro")
        copy.write_text("\n".join(["frame", *rows, ""]), encoding="ascii", errors="replace")
        try:
            trajectory = mdtraj.load(str(copy))
        except Exception as error:  # MDTraj fails with whatever it trips over.
            reason = printable(str(error).replace(str(copy), "it"))[:200]
            raise InputError(
                path, f"this is truncated or not a valid gro file ({reason}). Export it again"
            ) from error
    positions, box = _positions_and_box(path, trajectory)
    return _gro_topology(trajectory.topology, positions, box), positions


def _gro_frames(path: str | Path, lines: Iterator[str]) -> Iterator[list[str]]:
    """Each frame's count, atoms and box. Its title may be blank, or a number."""
    while head := list(itertools.islice(lines, 2)):
        counted = head[1:] if head[-1].strip().isdecimal() else head
        if not re.fullmatch(r"\s*[0-9]{1,12}\s*", counted[0]):
            raise InputError(path, "a frame does not start with its number of atoms. Copy it again")
        count = int(counted[0])
        check_size(path, count)
        rows = counted + list(itertools.islice(lines, max(0, count + 2 - len(counted))))
        if len(rows) < count + 2 or len(rows[-1].split()) not in (3, 9):
            raise InputError(
                path, f"the file is truncated: it needs {count} atoms and a box line. Copy it again"
            )
        yield rows


def _gro_topology(found: Any, positions: Array, box: Array | None) -> app.Topology:
    """A gro file names no elements, bonds or chains, so MDTraj's guesses need three repairs."""
    topology = found.to_openmm()
    for residue in topology.residues():
        if len(residue) == 1:  # NA is sodium here, not a nitrogen.
            atom = next(residue.atoms())
            symbol = re.sub("[^A-Z]", "", atom.name.upper())
            with_symbol = (e for e in _elements() if e.symbol.upper() == symbol)
            named = app.Element.getBySymbol(_ION_NAMES[symbol]) if symbol in _ION_NAMES else None
            atom.element = named or next(with_symbol, atom.element)
        else:
            for atom in residue.atoms():
                if re.match(r"\dH", atom.name):
                    atom.element = app.element.hydrogen
    modeller = app.Modeller(topology, positions * unit.nanometer)
    gaps = [bond for bond in topology.bonds() if _length(bond, positions, box) > _LONGEST_LINK]
    if gaps := [bond for bond in gaps if bond[0].residue is not bond[1].residue]:
        modeller.delete(gaps)
    topology = modeller.topology
    topology.createDisulfideBonds([mm.Vec3(*row) for row in positions] * unit.nanometer)
    topology.setPeriodicBoxVectors(None if box is None else box * unit.nanometer)
    return topology


def _elements() -> list[app.Element]:
    return [value for value in vars(app.element).values() if isinstance(value, app.Element)]


def _length(bond: Any, positions: Array, box: Array | None) -> float:
    step = positions[bond[0].index] - positions[bond[1].index]
    if box is not None and bond[0].residue is not bond[1].residue:
        step -= np.rint(step @ np.linalg.inv(box)) @ box
    return float(np.linalg.norm(step))


def read_frame(path: str | Path, frame: int, atoms: int) -> tuple[Array, Array | None]:
    """The positions and the box of one frame of a trajectory, in any format that MDTraj knows."""
    import mdtraj

    placeholder = mdtraj.Topology()
    residue = placeholder.add_residue("UNK", placeholder.add_chain())
    for _ in range(atoms):
        placeholder.add_atom("X", mdtraj.element.virtual, residue)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            trajectory = _load_frame(path, frame, placeholder)
    except InputError:
        raise
    except Exception as error:  # MDTraj fails with whatever it trips over.
        raise InputError(
            path,
            f"MDTraj could not read frame {frame} of {atoms} atoms "
            f"({printable(' '.join(str(error).split()))[:200]}). Check that the file is whole, "
            "that its name has the format's extension, and that --topology has the same atoms",
        ) from error
    if trajectory.xyz.shape[:2] != (1, atoms):
        raise InputError(path, f"frame {frame} does not have the {atoms} atoms of --topology")
    return _positions_and_box(path, trajectory)


def _load_frame(path: str | Path, frame: int, topology: Any) -> Any:
    import mdtraj

    name = str(path)
    if name.endswith(_RESTARTS):
        return pick_frame(path, iter(mdtraj.load(name, top=topology)), frame)
    if name.endswith(_UNCOUNTED):
        chunks = mdtraj.iterload(name, top=topology, chunk=1)
        return pick_frame(path, chunks, frame)
    with mdtraj.open(name) as stream:
        index = pick_frame(path, iter(range(len(stream))), frame)
    return mdtraj.load_frame(name, index, top=topology)


def _positions_and_box(path: str | Path, trajectory: Any) -> tuple[Array, Array | None]:
    positions = np.asarray(trajectory.xyz[0], dtype=np.float64)
    edges, angles = trajectory.unitcell_lengths, trajectory.unitcell_angles
    if edges is None or not edges[0].any():
        return positions, None
    # MDTraj keeps single precision, which would tilt a right angle and blur a typed edge.
    edges, angles = (np.round(row[0].astype(float), n) for row, n in ((edges, 6), (angles, 4)))
    return positions, box_vectors(path, edges.tolist(), angles.tolist())
