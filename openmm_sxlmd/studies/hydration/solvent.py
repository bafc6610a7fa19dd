"""A box of liquid water around a solute, cut from copies of the bundled box."""

import functools
import itertools
import math

import numpy as np
from openmm import Vec3, app, unit
from scipy.spatial import cKDTree
from scipy.spatial.distance import pdist

from ...data import amoeba14WaterBox
from ...latent.model import Array
from ..systems import MULTIPOLE_CUTOFF, VDW_CUTOFF

CUTOFF_PER_EDGE = 0.46  # under a half, which leaves room for the barostat
WATER_VOLUME = 0.0300  # nm^3 a molecule, at 298 K
_HEAVY_ATOM_VOLUME = 0.018  # nm^3, with its hydrogens; the barostat corrects the guess
BETWEEN_IMAGES = 1.2  # nm of water, at least
_OUTERMOST = 2000  # atoms, among which a large solute's diameter is sought
_CLOSEST = 0.15  # nm between atoms of two waters: a short hydrogen bond
_CLOSEST_OXYGEN = 0.24  # nm from a water's oxygen to another's, or to the solute


def edge_for(waters: int, heavy_atoms: int) -> float:
    """Of the cube that holds them at the liquid's density, in nm."""
    return (waters * WATER_VOLUME + heavy_atoms * _HEAVY_ATOM_VOLUME) ** (1 / 3)


def waters_for(volume: float, heavy_atoms: int) -> int:
    """That fill the rest of this volume."""
    return math.ceil((volume - edge_for(0, heavy_atoms) ** 3) / WATER_VOLUME)


def fewest_waters(
    solute: Array, heavy_atoms: int, cutoff: float = MULTIPOLE_CUTOFF, gap: float = BETWEEN_IMAGES
) -> int:
    """Of a cube that fits the cutoff, and leaves `gap` between the images of the turning solute."""
    order = np.linalg.norm(solute - solute.mean(axis=0), axis=1).argsort()
    diameter = pdist(solute[order[-_OUTERMOST:]]).max(initial=0.0)
    return waters_for(max(cutoff / CUTOFF_PER_EDGE, diameter + gap) ** 3, heavy_atoms)


def vdw_cutoff_for(edge: float) -> float:
    """The studies' own, or less in a small box."""
    return min(VDW_CUTOFF, CUTOFF_PER_EDGE * edge)


def surround(solute: Array, waters: int, box: float | Array) -> Array:
    """The positions of that many waters, as O, H, H, about the origin.

    `box` is a cube's edge, or OpenMM's vectors, whose diagonal spans a block that tiles space too.
    Cutting the liquid leaves clashes where the faces meet. So a slightly larger block is cut and
    cleared of them, and its molecules are then drawn together.
    """
    vectors = box if isinstance(box, np.ndarray) else box * np.eye(3)
    for cut in (vectors * scale for scale in np.linspace(0.98, 1.3, 65)):
        molecules = _without_clashes(_cut(cut.diagonal()), cut)
        molecules += molecules[:, :1] * (vectors[0, 0] / cut[0, 0] - 1)
        if len(solute):
            distances = cKDTree(solute).query(molecules)[0]
            molecules = molecules[(distances > [_CLOSEST_OXYGEN, _CLOSEST, _CLOSEST]).all(axis=1)]
        if len(molecules) >= waters:
            kept = np.linspace(0, len(molecules) - 1, waters).round().astype(int)
            return molecules[kept].reshape(-1, 3)
    raise ValueError(f"{waters} waters do not fit around this solute. Give more --waters")


def add_waters(topology: app.Topology, waters: int, edge: float | None) -> None:
    """Append them to a Topology, and give it the box."""
    chain = topology.addChain()
    for _ in range(waters):
        residue = topology.addResidue("HOH", chain)
        oxygen = topology.addAtom("O", app.element.oxygen, residue)
        for name in ("H1", "H2"):
            topology.addBond(oxygen, topology.addAtom(name, app.element.hydrogen, residue))
    if edge is not None:
        topology.setUnitCellDimensions(Vec3(edge, edge, edge))


@functools.cache
def _bundled_liquid() -> tuple[Array, float]:
    """Its molecules, with their oxygens in the box, and the edge of that box."""
    box = amoeba14WaterBox()
    period = box.topology.getUnitCellDimensions()[0].value_in_unit(unit.nanometer)
    molecules = box.getPositions(asNumpy=True).value_in_unit(unit.nanometer).reshape(-1, 3, 3)
    return molecules - period * np.floor(molecules[:, :1] / period), period


def _cut(edges: Array) -> Array:
    molecules, period = _bundled_liquid()
    shifts = itertools.product(*(range(int(edge / period) + 1) for edge in edges))
    tiled = np.concatenate([molecules + period * np.array(shift) for shift in shifts])
    return tiled[(tiled[:, 0] < edges).all(axis=1)] - edges / 2


def _without_clashes(molecules: Array, box: Array) -> Array:
    shifts = np.array(list(itertools.product((0, -1, 1), repeat=3))) @ box

    def close(points: Array, limit: float) -> Array:
        images = points + shifts[:, None]
        near = (np.abs(images) <= np.abs(points).max(axis=0) + limit).all(axis=2)
        pairs = cKDTree(images[near]).query_pairs(limit, output_type="ndarray")
        return np.sort(near.nonzero()[1][pairs], axis=1)

    pairs = close(molecules.reshape(-1, 3), _CLOSEST) // 3, close(molecules[:, 0], _CLOSEST_OXYGEN)
    kept = np.ones(len(molecules), bool)
    for one, other in np.unique(np.concatenate(pairs), axis=0).astype(int):
        if one != other and kept[one]:
            kept[other] = False
    return molecules[kept]
