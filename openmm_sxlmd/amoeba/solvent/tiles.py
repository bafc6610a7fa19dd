"""Tables for sums over all pairs.

A *tile* is one row of a table, and holds WIDTH consecutive atoms: a vector for each *field*. One
atom meets a whole tile at a time, with plain loads and stores. Every table of sites begins with the
position and the atom's number, which is -1 in the lanes past the last atom.
"""

from typing import Any

import numpy as np

from ...simd.jit import WIDTH, aligned_zeros, inline, kernel, padded
from ...simd.lanes import below, splat, total, where
from ...simd.memory import load, store, zeros
from ...simd.team import Phase, Program, share
from ..neighbors.neighbor_list import check_positions
from ..vectors import Real, Table, Vector, put_vector, scale

POSITION, NUMBER = 0, 3


def tiled(fields: Table, dtype: Any) -> Table:
    """From (..., fields, atoms) to (..., tiles, fields times WIDTH), padded with zeros."""
    *outer, kinds, count = fields.shape
    whole = np.zeros((*outer, kinds, padded(count)))
    whole[..., :count] = fields
    tiles = aligned_zeros((*outer, padded(count) // WIDTH, kinds * WIDTH), dtype)
    tiles[:] = whole.reshape(*outer, kinds, -1, WIDTH).swapaxes(-2, -3).reshape(tiles.shape)
    return tiles


def site_tiles(fields: Table, dtype: Any) -> Table:
    """A table of sites, whose `fields` follow the position and the number."""
    count = fields.shape[1]
    tiles = tiled(np.vstack([np.zeros((3, count)), np.arange(1, count + 1), fields]), dtype)
    tiles[:, NUMBER * WIDTH : (NUMBER + 1) * WIDTH] -= 1
    return tiles


def sum_tiles(parts: int, fields: int, count: int, dtype: Any) -> Table:
    return aligned_zeros((parts, padded(count) // WIDTH, fields * WIDTH), dtype)


def centered(positions: Table) -> Table:
    """Single precision resolves small coordinates best."""
    check_positions(positions)
    return positions - positions.mean(axis=0)


@inline
def lanes_of(tiles: Table, tile: int, field: int) -> Real:
    return load(tiles, (tile, field * WIDTH))


@inline
def vectors_of(tiles: Table, tile: int, field: int) -> Vector:
    x, y = lanes_of(tiles, tile, field), lanes_of(tiles, tile, field + 1)
    return x, y, lanes_of(tiles, tile, field + 2)


@inline
def entry(tiles: Table, atom: int, field: int) -> float:
    return tiles[atom // WIDTH, field * WIDTH + atom % WIDTH]


@inline
def own(tiles: Table, atom: int, field: int) -> Real:
    """One atom's entry in every lane."""
    return splat(entry(tiles, atom, field), zeros(tiles))


@inline
def own_vector(tiles: Table, atom: int, field: int) -> Vector:
    return own(tiles, atom, field), own(tiles, atom, field + 1), own(tiles, atom, field + 2)


@inline
def put(tiles: Table, atom: int, field: int, value: float) -> None:
    tiles[atom // WIDTH, field * WIDTH + atom % WIDTH] = value


@inline
def add_lanes(sums: Table, tile: int, field: int, value: Real) -> None:
    store(sums, (tile, field * WIDTH), lanes_of(sums, tile, field) + value)


@inline
def add_vectors(sums: Table, tile: int, field: int, v: Vector) -> None:
    add_lanes(sums, tile, field, v[0])
    add_lanes(sums, tile, field + 1, v[1])
    add_lanes(sums, tile, field + 2, v[2])


@inline
def add_own(sums: Table, atom: int, field: int, value: Real) -> None:
    """Add the sum over the lanes to one atom's entry."""
    put(sums, atom, field, entry(sums, atom, field) + total(value))


@inline
def add_own_vector(sums: Table, atom: int, field: int, v: Vector) -> None:
    add_own(sums, atom, field, v[0])
    add_own(sums, atom, field + 1, v[1])
    add_own(sums, atom, field + 2, v[2])


@inline
def summed(all_sums: Table, atom: int, field: int) -> float:
    """Over the parts."""
    value = 0.0
    for part in range(len(all_sums)):
        value += all_sums[part, atom // WIDTH, field * WIDTH + atom % WIDTH]
    return value


@inline
def summed_vector(all_sums: Table, atom: int, field: int) -> Vector:
    x, y = summed(all_sums, atom, field), summed(all_sums, atom, field + 1)
    return x, y, summed(all_sums, atom, field + 2)


@inline
def later_than(atom: int, tiles: Table, tile: int) -> int:
    """The bits of the lanes whose atoms come after `atom`."""
    return below(atom, lanes_of(tiles, tile, NUMBER))


@inline
def other_than(atom: int, tiles: Table, tile: int) -> int:
    """The bits of the lanes that hold another atom."""
    numbers = lanes_of(tiles, tile, NUMBER)
    return below(0.0, (numbers - atom) * (numbers - atom) * (numbers + 1.0))


@inline
def larger(a: Real, b: Real) -> Real:
    return where(below(a, b), b, a)


@inline
def smaller(a: Real, b: Real) -> Real:
    return where(below(a, b), a, b)


@kernel
def place_sites(part: int, parts: int, points: Table, count: int, tiles: Table) -> None:
    first, last = share(count, part, parts)
    for atom in range(first, last):
        for axis in range(3):
            put(tiles, atom, POSITION + axis, points[atom, axis])


@kernel
def clear_tiles(part: int, all_sums: Table) -> None:
    flat = all_sums[part].reshape(-1)
    for start in range(0, len(flat), WIDTH):
        store(flat, start, zeros(flat))


@kernel
def gradients_to_forces(part: int, parts: int, all_sums: Table, forces: Table) -> None:
    """From the first three fields of the sums."""
    first, last = share(len(forces), part, parts)
    for atom in range(first, last):
        put_vector(forces, atom, 0, scale(-1.0, summed_vector(all_sums, atom, 0)))


class PairSum:
    """An energy of the positions alone, from `pairs(part, sites, all_sums, energies, *arguments)`.

    That kernel adds the gradient to its part's sums, and writes its part's energy.
    """

    def __init__(self, sites: Table, count: int, threads: int, pairs: Any, *arguments: Any) -> None:
        self._points, self._forces = np.zeros((count, 4), sites.dtype), np.zeros((count, 3))
        self._energies, sums = np.zeros(threads), sum_tiles(threads, 3, count, sites.dtype)
        calls = [(clear_tiles, sums), (pairs, sites, sums, self._energies, *arguments)]
        phases = [
            Phase("place", 1, [(place_sites, 1, self._points, count, sites)]),
            Phase("pairs", threads, calls, ["place"]),
            Phase("finish", 1, [(gradients_to_forces, 1, sums, self._forces)], ["pairs"]),
        ]
        self._program = Program(phases, threads)

    def __call__(self, positions: Table) -> tuple[float, Table]:
        self._points[:, :3] = centered(positions)
        self._program()
        return float(self._energies.sum()), self._forces.copy()
