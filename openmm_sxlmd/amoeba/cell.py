"""The periodic box, in OpenMM's reduced form: a lower-triangular matrix with a vector a row."""

from typing import NamedTuple

import numpy as np

from ..simd.jit import inline
from ..simd.lanes import rint
from .vectors import Matrix, Table, Vector, matrix_of

Period = tuple[Matrix, Vector]


class Cell(NamedTuple):
    """Without periodicity both matrices are zero, and `origin` keeps the coordinates small."""

    vectors: Table
    inverse: Table
    origin: Table

    @classmethod
    def open(cls) -> "Cell":
        return cls(np.zeros((3, 3)), np.zeros((3, 3)), np.zeros((1, 3)))


def check_box(box: Table, cutoff: float) -> None:
    least = box.diagonal().min()
    if not (np.isfinite(box).all() and least >= 2.0 * cutoff * (1.0 - 1e-6)):
        raise ValueError(
            f"The cutoff, {cutoff:g} nm, is more than half the box, which is {least:g} nm across. "
            f"Use a box of at least {2 * cutoff:g} nm, or a shorter cutoff."
        )


@inline
def period_of(cell: Cell) -> Period:
    inverse = cell.inverse
    return matrix_of(cell.vectors), (inverse[0, 0], inverse[1, 1], inverse[2, 2])


@inline
def nearest_image(r: Vector, period: Period) -> Vector:
    """The shortest image of r, whenever one is shorter than half of every diagonal entry."""
    (a, b, c), per_length = period
    nc = rint(r[2] * per_length[2])
    y = r[1] - nc * c[1]
    nb = rint(y * per_length[1])
    x = r[0] - nc * c[0] - nb * b[0]
    return x - rint(x * per_length[0]) * a[0], y - nb * b[1], r[2] - nc * c[2]
