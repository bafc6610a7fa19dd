"""The periodic cell of a Tinker structure, with the shapes that are no parallelepipeds."""

import math
from typing import NamedTuple

import numpy as np

from ...latent.model import Array
from . import keywords
from .force_field import ForceField
from .xyz import Atoms, boxes_of

_DEFAULT_CUTOFFS = {"vdw-cutoff": 9.0, "ewald-cutoff": 7.0}  # angstrom
_ROOM_TO_SHRINK = 1.1  # under a barostat
_ROOT2, _ROOT3, _ROOT6 = math.sqrt(2), math.sqrt(3), math.sqrt(6)


class Cell(NamedTuple):
    """`vectors` are OpenMM's rows in nm. A row vector of the files is `@ rotation` in the System.

    `mesh_edges` are those of the block on which Tinker lays its mesh, if that is not the cell.
    """

    vectors: Array | None
    rotation: Array = np.eye(3)
    mesh_edges: Array | None = None


class _Shape(NamedTuple):
    """A lattice, in units of Tinker's first edge.

    OpenMM's cutoff may be at most half the least diagonal entry of the cell. `upright` is a cell
    along Tinker's axes. `shortest` is a roomier one, which OpenMM takes only when it is `turned`.
    """

    block: tuple[float, ...]
    upright: list[list[float]]
    shortest: list[list[float]]
    turned: list[list[float]]


_SHAPES = {
    "octahedron": _Shape(
        (1, 1, 1),
        [[1, 0, 0], [0, 1, 0], [0.5, 0.5, 0.5]],
        [[0.5, 0.5, 0.5], [0.5, 0.5, -0.5], [-0.5, 0.5, -0.5]],
        [[_ROOT3 / 2, 0, 0], [_ROOT3 / 6, _ROOT6 / 3, 0], [-_ROOT3 / 6, _ROOT6 / 6, _ROOT2 / 2]],
    ),
    "dodecahedron": _Shape(
        (1, 1, _ROOT2),
        [[1, 0, 0], [0, 1, 0], [0.5, 0.5, _ROOT2 / 2]],
        [[1, 0, 0], [0.5, 0.5, _ROOT2 / 2], [0.5, -0.5, _ROOT2 / 2]],
        [[1, 0, 0], [0.5, _ROOT3 / 2, 0], [0.5, _ROOT3 / 6, _ROOT6 / 3]],
    ),
}


def place_in_cell(atoms: Atoms, field: ForceField) -> tuple[Atoms, Cell]:
    """The atoms' own box wins over the key file's."""
    box, written = _key_box(field) if atoms.box is None else (atoms.box, atoms.written_box)
    line = field.line("octahedron") or field.line("dodecahedron")
    if line is None or box is None:
        if line:
            line.warn("has no effect, as in Tinker, because there is no box")
        return atoms._replace(box=box, written_box=written), Cell(box)
    atoms = atoms._replace(written_box=None)  # In these shapes Tinker takes the nearest image.
    shape = _SHAPES[line.keyword]
    rotation = np.linalg.solve(shape.shortest, shape.turned).astype(float)
    if np.abs(box - np.diag(box.diagonal())).max() > 1e-5:
        # A frame of a run that began with these files is in one of our two cells already.
        for vectors, turn in ((shape.upright, np.eye(3)), (shape.turned, rotation)):
            edge = box[0, 0] / vectors[0][0]
            steps = box @ np.linalg.inv(edge * np.array(vectors))
            if np.allclose(steps, steps.round(), atol=1e-3) and np.isclose(
                np.linalg.det(steps), 1, atol=1e-3
            ):
                return atoms._replace(box=box), Cell(box, turn, edge * np.array(shape.block))
        raise line.error("needs a box with right angles. Correct the box, or remove the line")
    edge = box[0, 0]
    cell = Cell(edge * np.array(shape.upright), mesh_edges=edge * np.array(shape.block))
    if 2 * _ROOM_TO_SHRINK * _longest_cutoff(field) > edge * shape.upright[2][2]:
        line.warn(
            "is too small for OpenMM's cutoffs along Tinker's axes, so the structure is rotated, "
            "with its restraints and field. The energy is the same"
        )
        cell = cell._replace(vectors=edge * np.array(shape.turned), rotation=rotation)
    return atoms._replace(box=cell.vectors, positions=atoms.positions @ cell.rotation), cell


def _longest_cutoff(field: ForceField) -> float:
    lines = {name: field.line("cutoff", name) for name in _DEFAULT_CUTOFFS}
    return 0.1 * max(line.reals()[0] if line else _DEFAULT_CUTOFFS[n] for n, line in lines.items())


def _key_box(field: ForceField) -> tuple[Array | None, Array | None]:
    axes, angles = keywords.CELL[:3], keywords.CELL[3:]
    cell = {}
    for name in keywords.CELL:
        if lines := field.lines(name):
            # Unlike any other keyword, one of these counts where it first stands in a file.
            first = next(line for line in lines if line.path == lines[-1].path)
            cell[name] = first.reals()[0]
            if lines[-1].reals()[0] != cell[name]:
                lines[-1].warn(f"has no effect: as in Tinker, line {first.number} counts")
    longest = max(cell.get(name, 0.0) for name in axes)
    last = field.line(*axes)
    if last is None or not any(cell.get(name) for name in axes):
        return None, None
    edges = [cell.get(name) or longest for name in axes]
    place = f"{last.path}: line {last.number}: {last.keyword}"
    return boxes_of(place, [*edges, *(cell.get(name, 0.0) for name in angles)])
