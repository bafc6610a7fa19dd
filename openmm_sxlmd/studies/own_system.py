"""The user's own System, from the XML that `XmlSerializer` wrote, and the positions for it."""

import pickle
from pathlib import Path
from xml.parsers import expat

import numpy as np
import openmm
from openmm import app

from ..files.cell import in_nm, whole_molecules
from ..files.structure import frame_in, geometry_of, parse_structure
from ..files.text import InputError, decode, printable, read_text
from ..files.tinker.xyz import Atoms
from ..latent.model import Array
from ..plugin.conversion.mark import Mark, mark_of, set_mark
from ..plugin.conversion.refusals import check_supported, multipole_force_of
from ..plugin.forces.stored import is_latent

LONGEST_BOND = 0.4  # nm, which no bond reaches even in a poor structure
_DEEPEST = 64  # OpenMM's parser recurses, and its own files nest under ten deep
_SAVE_IT = "Save the System with XmlSerializer.serialize(system)"


def read_system(path: str | Path) -> tuple[openmm.System, str]:
    """The System as it was before any conversion, and the precision that it was converted to."""
    text = decode(read_text(path)).strip()
    _check_xml(path, text)
    try:
        system = openmm.XmlSerializer.deserialize(text)
    except (ValueError, openmm.OpenMMException) as error:
        raise InputError(
            path, f"OpenMM cannot load this System ({printable(str(error))[:200]}). {_SAVE_IT}"
        ) from error
    forces = system.getForces()
    if any(map(is_latent, forces)):
        raise InputError(
            path,
            "the System has a latent model, or a conversion of format 1, in place of AMOEBA's "
            "multipoles. Save it as createSystem returns it",
        )
    try:
        check_supported(system)
        if not any(isinstance(force, openmm.AmoebaMultipoleForce) for force in forces):
            raise ValueError(
                "the System has no AMOEBA multipoles. Create it from a force field such as "
                "amoeba2018.xml"
            )
        multipole_force_of(system)
        return system, _undo_conversion(system)
    except ValueError as error:
        raise InputError(path, str(error)) from error


def _check_xml(path: str | Path, text: str) -> None:
    """OpenMM reads a truncated file as far as it goes, and crashes on a pickle that fails."""
    open_tags: list[str] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        if not open_tags and attributes.get("type", tag) != "System":
            kind = printable(attributes.get("type", tag))[:40]
            remedy = "Give it with --forcefield" if kind == "ForceField" else _SAVE_IT
            raise InputError(path, f"this XML holds a {kind}, not a System. {remedy}")
        if len(open_tags) > _DEEPEST:
            raise InputError(path, f"this XML is nested too deeply for a System. {_SAVE_IT}")
        if attributes.get("type") == "PythonForce":
            _check_pickle(path, attributes.get("function", ""))
        open_tags.append(tag)

    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: open_tags.pop()
    try:
        parser.Parse(text.encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise InputError(path, f"this is truncated or not XML ({error}). {_SAVE_IT}") from error


def _check_pickle(path: str | Path, digits: str) -> None:
    try:
        pickle.loads(bytes.fromhex(digits))
    except MemoryError:
        raise
    except Exception as error:  # A pickle fails with whatever its imports raise.
        raise InputError(
            path,
            f"the function of a PythonForce cannot be loaded ({printable(str(error))[:200]}). "
            "Define it in a module on the PYTHONPATH, and save the System again",
        ) from error


def _undo_conversion(system: openmm.System) -> str:
    """A study converts the System itself. Lambdas, a field and pair damping stay in the mark."""
    if (mark := mark_of(system)) is None:
        return Mark().precision
    kept = Mark(
        alchemical_atoms=mark.alchemical_atoms,
        lambdas=mark.lambdas,
        field=mark.field,
        thole_pairs=mark.thole_pairs,
    )
    if kept == Mark():
        system.removeForce(system.getNumForces())  # the mark, which the count leaves out
    else:
        set_mark(system, kept)
    return mark.precision


def place_atoms(
    system: openmm.System,
    system_path: str | Path,
    path: str | Path,
    topology_file: str | Path | None,
    frame: int,
) -> tuple[app.Topology, Array]:
    """The topology, and whole molecules' positions in nm, of one frame of a structure.

    The System says whether there is a box. The frame's own box, if it has one, belongs to its
    positions, so it becomes the System's default.
    """
    parsed = parse_structure(topology_file or path, 0 if topology_file else frame)
    positions, box = geometry_of(parsed)
    if len(positions) != system.getNumParticles():
        raise InputError(
            topology_file or path,
            f"the structure has {len(positions):,} atoms, but the System in "
            f"{printable(str(system_path))} has {system.getNumParticles():,}. "
            "Give the structure that the System was made from",
        )
    if topology_file:
        positions, own_box = frame_in(path, frame, len(positions))
        box = box if own_box is None else own_box
    topology = _nameless(len(positions)) if isinstance(parsed, Atoms) else parsed[0]
    multipoles = multipole_force_of(system)
    if not multipoles.usesPeriodicBoundaryConditions():
        box = None
    elif box is None:
        box = np.array([in_nm(edge) for edge in system.getDefaultPeriodicBoxVectors()])
    else:
        system.setDefaultPeriodicBoxVectors(*box)
    topology.setPeriodicBoxVectors(None if box is None else box)
    # A structure file may lack a ligand's bonds, which the System knows.
    bonds = [
        (atom, other)
        for atom in range(min(len(positions), multipoles.getNumMultipoles()))
        for other in multipoles.getCovalentMap(atom, multipoles.Covalent12)
        if atom < other < len(positions)
    ]
    positions = whole_molecules(path, bonds, positions, box)
    _check_order(path, bonds, positions)
    return topology, positions


def _nameless(atoms: int) -> app.Topology:
    """Only a force field can name the atoms of a Tinker xyz file."""
    topology = app.Topology()
    residue = topology.addResidue("UNK", topology.addChain())
    for _ in range(atoms):
        topology.addAtom("X", None, residue)
    return topology


def _check_order(path: str | Path, bonds: list[tuple[int, int]], positions: Array) -> None:
    ends = np.array(bonds, dtype=int).reshape(-1, 2)
    lengths = np.linalg.norm(positions[ends[:, 0]] - positions[ends[:, 1]], axis=1)
    if lengths.max(initial=0.0) > LONGEST_BOND:
        one, other = ends[lengths.argmax()] + 1
        raise InputError(
            path,
            f"atoms {one} and {other} are {lengths.max():.2f} nm apart, but the System bonds them. "
            "Give the atoms in the order of the System",
        )
