"""The periodic box of a structure, and molecules that cross its faces."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from openmm import unit
from openmm.app.internal.unitcell import computePeriodicBoxVectors

from ..latent.model import Array
from .text import InputError


def box_vectors(path: str | Path, edges: Sequence[float], angles: Sequence[float]) -> Array:
    """OpenMM's reduced vectors as rows, in nm, from edges in nm and angles in degrees."""
    radians = np.radians(angles)
    volume = 1 - (np.cos(radians) ** 2).sum() + 2 * np.cos(radians).prod()
    sound = all(0 < edge < np.inf for edge in edges) and all(0 < angle < 180 for angle in angles)
    if not (sound and volume > 1e-9):
        raise InputError(
            path,
            f"no box has the edges {', '.join(f'{edge:g}' for edge in edges)} nm and the angles "
            f"{', '.join(f'{angle:g}' for angle in angles)}. Correct them",
        )
    return in_nm(computePeriodicBoxVectors(*edges, *radians.tolist()))


def written_vectors(edges: Sequence[float], angles: Sequence[float]) -> Array:
    """The vectors of a sound box as rows, with exactly these edges and angles."""
    cos_a, cos_b, cos_c = np.cos(np.radians(angles))
    cosines = [[1, cos_c, cos_b], [cos_c, 1, cos_a], [cos_b, cos_a, 1]]
    return np.linalg.cholesky(np.outer(edges, edges) * cosines).astype(float)


def in_nm(vectors: Any) -> Array:
    return np.array(vectors.value_in_unit(unit.nanometer))


def join_molecules(partners: Sequence[Sequence[int]], positions: Array, box: Array) -> Array:
    """Mend molecules split across the box, because OpenMM's valence terms are not periodic."""
    fractional = positions @ np.linalg.inv(box)
    images = np.zeros_like(positions)
    placed = np.zeros(len(positions), dtype=bool)
    for root in range(len(positions)):
        frontier = [] if placed[root] else [root]
        placed[root] = True
        while frontier:
            atom = frontier.pop()
            for partner in partners[atom]:
                if not placed[partner]:
                    images[partner] = images[atom] + np.rint(fractional[atom] - fractional[partner])
                    placed[partner] = True
                    frontier.append(partner)
    return positions + images @ box


def whole_molecules(
    path: str | Path, bonds: Sequence[tuple[int, int]], positions: Array, box: Array | None
) -> Array:
    """The positions, checked, and with every molecule in one piece."""
    if not np.isfinite(positions).all():
        atom = np.flatnonzero(~np.isfinite(positions).all(axis=1))[0] + 1
        raise InputError(path, f"the position of atom {atom} is not a number. Use an earlier frame")
    if box is None or not bonds:
        return positions
    partners: list[list[int]] = [[] for _ in positions]
    for one, other in bonds:
        partners[one].append(other)
        partners[other].append(one)
    whole = join_molecules(partners, positions, box)
    ends = np.array(bonds)
    spans = np.abs((whole[ends[:, 0]] - whole[ends[:, 1]]) @ np.linalg.inv(box)).max(axis=1)
    if spans.max() > 0.5 + 1e-9:
        one, other = ends[spans.argmax()] + 1
        raise InputError(
            path,
            f"the bond of atoms {one} and {other} joins a molecule to its own periodic image. "
            "Endless chains are not supported: cap the chain",
        )
    return whole
