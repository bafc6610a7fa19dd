"""The scratch table through which a site's pairs pass from one short loop to the next.

The distance, the radial functions and the forces of a pair form one long chain, and a processor
cannot look far enough ahead to start on the next vector meanwhile. So each link has its own loop
over a *batch* of pairs, and the longest takes two vectors at once. A row holds one quantity.
"""

from typing import Any

from ...simd.jit import WIDTH, aligned_zeros, inline
from ...simd.lanes import join
from ...simd.memory import load, store
from ..vectors import Real, Table, Vector

BATCH = 256
_ROWS, STAGE_COLUMNS = 12, BATCH + 2 * WIDTH
ARM, SQUARE, FREE = 0, 3, 4  # rows: r in three, r^2, and the first of a kernel's own


def new_stages(parts: int, dtype: Any) -> Table:
    return aligned_zeros((parts, _ROWS, STAGE_COLUMNS), dtype)


@inline
def load_two(stage: Table, row: int, n: int) -> Real:
    return join(load(stage, (row, n)), load(stage, (row, n + WIDTH)))


@inline
def load_three(stage: Table, row: int, n: int) -> Vector:
    return load(stage, (row, n)), load(stage, (row + 1, n)), load(stage, (row + 2, n))


@inline
def store_three(stage: Table, row: int, n: int, v: Vector) -> None:
    store(stage, (row, n), v[0])
    store(stage, (row + 1, n), v[1])
    store(stage, (row + 2, n), v[2])
