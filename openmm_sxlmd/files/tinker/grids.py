"""The maps of Tinker's torsion-torsions, in the form that OpenMM reads correctly."""

import numpy as np
from scipy.interpolate import CubicSpline

from ...latent.model import Array
from .entries import Entry

_FEWEST_ROWS = 7  # OpenMM's Reference platform crashes on a map with fewer, even an idle one.


def grid_of(entry: Entry, scale: float) -> Array:
    """The points (first angle, second angle, energy), in rising order of the angles."""
    points = np.reshape(entry.values[2:], (-1, 3)) * [1, 1, scale]
    grid = points[np.lexsort((points[:, 1], points[:, 0]))]
    return grid.reshape(int(entry.values[0]), int(entry.values[1]), 3)


def idle(grid: Array) -> Array:
    """What OpenMM gets for a map that no atoms use."""
    if len(grid) >= _FEWEST_ROWS and grid.shape[1] > 2:
        return grid
    circle = np.linspace(-180, 180, _FEWEST_ROWS)
    return np.dstack(np.meshgrid(circle, circle, [0.0], indexing="ij"))


def _refined(grid: Array) -> Array:
    """The same periodic spline, through three times as many points."""
    coarse, fine = (np.linspace(-180, 180, n * (len(grid) - 1) + 1) for n in (1, 3))
    energies = np.pad(grid[:-1, :-1, 2], (0, 1), "wrap")
    for axis in (0, 1):
        energies = CubicSpline(coarse, energies, axis, "periodic")(fine)
    return np.dstack([*np.meshgrid(fine, fine, indexing="ij"), energies])


def full_circle(entry: Entry, grid: Array) -> Array:
    """OpenMM finds a cell as if every map ran from -180 to 180, so a smaller one is padded.

    The maps of sugar rings span only the angles that a ring can reach. They keep the slopes of
    their natural splines, as in Tinker, and beyond their edge the energy is level.
    """
    first, second = grid[:, 0, 0], grid[0, :, 1]
    cells = round(360 / max(np.ptp(first) / max(len(first) - 1, 1), 1.0))
    circle = np.linspace(-180, 180, cells + 1)
    # For each angle of the circle, the nearest of the map.
    rows, columns = (np.abs(circle[:, None] - axis).argmin(axis=1) for axis in (first, second))
    mesh = np.stack(np.meshgrid(circle, circle, indexing="ij"), axis=-1)
    padded = grid[np.ix_(rows, columns)]
    inside = np.abs(padded[..., :2] - mesh) < 0.01
    known = inside.all(axis=-1)
    spans = (np.ptp(at) + 1 if len(at) else 0 for at in np.nonzero(known))
    if (
        min(grid.shape[:2]) < 3
        or known.sum() != grid[..., 0].size
        or tuple(spans) != grid.shape[:2]
    ):
        raise entry.line.error(
            "needs one even spacing for both angles, in steps from -180 that divide the circle. "
            "Correct the grid"
        )
    if len(circle) < _FEWEST_ROWS:
        if known.all():
            return _refined(grid)
        raise entry.line.error("needs steps of at most 60 degrees, or the whole circle")
    if known.all():
        return grid

    def slope(values: Array, axis: int) -> Array:
        angles = (first, second)[axis]
        return CubicSpline(angles, values, axis, "natural")(angles, 1)

    by_first = slope(grid[..., 2], 0)
    slopes = np.stack([by_first, slope(grid[..., 2], 1), slope(by_first, 1)], axis=-1)
    varying = np.dstack([inside, known])
    return np.dstack([mesh, padded[..., 2], slopes[np.ix_(rows, columns)] * varying])
