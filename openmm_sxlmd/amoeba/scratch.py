"""Scratch tables, in which a row holds one quantity and a column one site or pair.

The distance, the radial functions and the forces of a pair form one long chain, and a processor
cannot look far enough ahead to start on the next vector meanwhile. So each link has a short loop of
its own, and hands its results on through such a table. The longest links take two vectors at once.
"""

from ..simd.jit import WIDTH, inline
from ..simd.lanes import join
from ..simd.memory import load, store
from .vectors import Real, Table, Vector


@inline
def load_two(table: Table, row: int, n: int) -> Real:
    return join(load(table, (row, n)), load(table, (row, n + WIDTH)))


@inline
def load_three(table: Table, row: int, n: int) -> Vector:
    return load(table, (row, n)), load(table, (row + 1, n)), load(table, (row + 2, n))


@inline
def store_three(table: Table, row: int, n: int, v: Vector) -> None:
    store(table, (row, n), v[0])
    store(table, (row + 1, n), v[1])
    store(table, (row + 2, n), v[2])
