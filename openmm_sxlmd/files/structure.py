"""Read any structure file with its force field. The content tells the format."""

from collections.abc import Callable, Sequence
from pathlib import Path

import openmm as mm
from openmm import app, unit

from ..latent.model import Array
from .cell import in_nm, whole_molecules
from .pdb import is_mmcif, is_pdb, read_mmcif, read_pdb
from .text import InputError, numbered_lines, printable, read_text, with_plain_spaces
from .tinker.discovery import read_force_field
from .tinker.dyn import continue_run, is_dyn
from .tinker.force_field import ForceField
from .tinker.settings import Defaults
from .tinker.system import TinkerSystem, short_of_bonds
from .tinker.xyz import Atoms, read_xyz
from .trajectories import is_gro, is_trajectory, read_frame, read_gro

DEFAULT_FORCE_FIELD = "amoeba2018.xml"

Named = tuple[app.Topology, Array]  # atoms that an XML force field finds by residue


def read_structure(
    path: str | Path,
    force_fields: Sequence[str],
    create_system: Callable[[app.ForceField, app.Topology], mm.System],
    create_tinker_system: Callable[[Atoms, ForceField, Defaults], TinkerSystem],
    defaults: Defaults,
    topology_file: str | Path | None = None,
    frame: int = 0,
) -> tuple[app.Topology, Array, mm.System]:
    """The topology, whole molecules' positions in nm, and the stock System of one frame.

    With a `topology_file`, `path` is a trajectory of its atoms. `create_system` applies an XML
    force field and `create_tinker_system` one of Tinker's, with `defaults` wherever that is silent.
    """
    source = topology_file or path
    parsed = parse_structure(source, 0 if topology_file else frame)
    positions, box = geometry_of(parsed)
    if topology_file:
        positions, own_box = frame_in(path, frame, len(positions))
        box = box if own_box is None else own_box
    if isinstance(parsed, Atoms):
        files: Sequence[str | Path] = force_fields
        if not (topology_file or frame):
            atoms, files = continue_run(parsed, files)
        elif dyn := next(filter(is_dyn, files), None):
            raise InputError(dyn, "it would replace the frame that you chose. Leave one out")
        elif topology_file:
            atoms = parsed._replace(positions=positions, box=box, written_box=None)
        else:
            atoms = parsed
        field = read_force_field(source, files)
        _check_hydrogens(atoms, field)
        tinker = create_tinker_system(atoms, field, defaults)
        return tinker.topology, in_nm(tinker.positions), tinker.system
    topology = parsed[0]
    vectors = None if box is None else [mm.Vec3(*row) for row in box.tolist()] * unit.nanometer
    topology.setPeriodicBoxVectors(vectors)
    defaults(box)  # It refuses an unsuitable box before the slow part.
    bonds = [(one.index, other.index) for one, other in topology.bonds()]
    positions = whole_molecules(path, bonds, positions, box)
    return topology, positions, _build(source, force_fields, topology, create_system)


def _check_hydrogens(atoms: Atoms, field: ForceField) -> None:
    """One odd valence gets a warning, but a structure of heavy atoms alone is not worth a study."""
    kinds = [field.types[name] for name in set(atoms.types) & field.types.keys()]
    if all(kind.atomic_number != 1 for kind in kinds) and (short := short_of_bonds(atoms, field)):
        atom = short[0]
        raise InputError(
            atoms.path,
            f"atom {atom + 1} has {len(atoms.partners[atom])} of the "
            f"{field.types[atoms.types[atom]].valence} bonds of its type. "
            "Add the missing hydrogens, or correct the type",
        )


def parse_structure(path: str | Path, frame: int) -> Named | Atoms:
    text = with_plain_spaces(read_text(path))
    if is_mmcif(text):
        return read_mmcif(path, text, frame)
    if is_gro(text):
        return read_gro(path, text, frame)
    if is_pdb(text):
        return read_pdb(path, text, frame)
    _, title = next(numbered_lines(text[: 2**20]), (0, "?"))
    if title.split()[0].isdecimal():
        return read_xyz(path, frame, text)
    raise InputError(
        path,
        "no atoms were found. Give a complete PDB, mmCIF, gro or Tinker xyz file, gzipped or not, "
        "or a trajectory with --topology",
    )


def geometry_of(parsed: Named | Atoms) -> tuple[Array, Array | None]:
    if isinstance(parsed, Atoms):
        return parsed.positions, parsed.box
    vectors = parsed[0].getPeriodicBoxVectors()
    # A cell of one angstrom is how the PDB marks a structure that has none.
    boxed = vectors is not None and in_nm(vectors).diagonal().max() > 0.11
    return parsed[1], in_nm(vectors) if boxed else None


def frame_in(path: str | Path, frame: int, atoms: int) -> tuple[Array, Array | None]:
    if is_trajectory(path):
        return read_frame(path, frame, atoms)
    positions, box = geometry_of(parse_structure(path, frame))
    if len(positions) != atoms:
        raise InputError(path, f"frame {frame} does not have the {atoms} atoms of --topology")
    return positions, box


def _build(
    path: str | Path,
    names: Sequence[str],
    topology: app.Topology,
    create_system: Callable[[app.ForceField, app.Topology], mm.System],
) -> mm.System:
    try:
        force_field = app.ForceField(*(names or [DEFAULT_FORCE_FIELD]))
    except Exception as error:  # OpenMM raises a bare Exception for a malformed file.
        raise ValueError(
            f"the force field could not be loaded ({printable(str(error))}). A PDB, mmCIF or gro "
            f"file needs OpenMM XML files, such as {DEFAULT_FORCE_FIELD} or amoeba14_water.xml"
        ) from error
    try:
        return create_system(force_field, topology)
    except Exception as error:  # Missing parameters surface as any type of exception.
        if not any(atom.element is app.element.hydrogen for atom in topology.atoms()):
            raise InputError(
                path,
                "the hydrogens are missing, and AMOEBA needs every atom. "
                "Add them, for instance with PDBFixer or OpenMM's Modeller.addHydrogens",
            ) from error
        reason = " ".join(str(error).split("For more information")[0].split()).rstrip(".")
        raise InputError(
            path,
            f"the force field does not cover this structure ({printable(reason)}). Add any missing "
            "hydrogens or other atoms, or give the missing parameters with --forcefield",
        ) from error
