"""The periodic box, in OpenMM's reduced form: a lower-triangular matrix with a vector a row."""

from typing import NamedTuple

import numpy as np

from ...simd.jit import inline
from ...simd.lanes import rint
from ..vectors import Matrix, Table, Vector, matrix_of

Period = tuple[Matrix, Vector, bool]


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
    box, inverse = matrix_of(cell.vectors), cell.inverse
    skewed = abs(box[1][0]) + abs(box[2][0]) + abs(box[2][1]) > 0.0
    return box, (inverse[0, 0], inverse[1, 1], inverse[2, 2]), skewed


@inline
def nearest_image(r: Vector, period: Period) -> Vector:
    """The shortest image of r, whenever one is shorter than half of every diagonal entry."""
    (a, b, c), per_length, skewed = period
    nc = rint(r[2] * per_length[2])
    if not skewed:
        na, nb = rint(r[0] * per_length[0]), rint(r[1] * per_length[1])
        return r[0] - na * a[0], r[1] - nb * b[1], r[2] - nc * c[2]
    y = r[1] - nc * c[1]
    nb = rint(y * per_length[1])
    x = r[0] - nc * c[0] - nb * b[0]
    return x - rint(x * per_length[0]) * a[0], y - nb * b[1], r[2] - nc * c[2]
