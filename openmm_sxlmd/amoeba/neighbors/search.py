"""Kernels that sort sites in space, and follow them as they move.

Sites are sorted into columns along the box's third vector, and a site's place in that order is its
*slot*. Of two sites, the pair belongs to the one from which the other lies less than half way
round the cycle of slots. So every site has about as many partners, and the sites of one part touch
only slots that follow their own closely. A *tile* is WIDTH adjacent slots.
"""

from typing import Any, NamedTuple

import numpy as np

from ...simd.addressing import vectors_at
from ...simd.jit import WIDTH, inline, kernel
from ...simd.lanes import below, convert, floor, lane, where
from ...simd.memory import (
    count_from,
    gather,
    gather1,
    gather3,
    rows_between,
    rows_in,
    scatter,
    store,
    with_columns,
    zeros,
)
from ...simd.team import share, share_vectors
from ..vectors import (
    Table,
    axpy,
    dot,
    matrix_of,
    put_vector,
    sub,
    times,
    transpose,
    vector_at,
)
from .cell import Cell, nearest_image, period_of

_MAGNITUDE = 2**63 - 1


class Order(NamedTuple):
    atoms: Table  # by slot
    slots: Table  # by atom


class Placement(NamedTuple):
    """An atom's site lies at parent + weight (atom - parent)."""

    positions: Table
    parents: Table
    weights: Table


class Bins(NamedTuple):
    shape: Table  # (2, 3): the number of bins along each box vector, and how many the reach spans
    fractions: Table  # by atom: the site's coordinates in the box's vectors, in [0, 1]
    homes: Table  # by atom: its bin
    starts: Table  # the first slot of each bin
    coordinates: Table  # (3, slots): the sorted sites
    anchored: Table  # by slot: the sites when the lists were made, as fractions


class Exclusions(NamedTuple):
    """For each atom, partners[starts[atom]:starts[atom + 1]], each with a label."""

    starts: Table
    partners: Table
    labels: Table


class Lists(NamedTuple):
    """A slot's partners are partners[its part, start:stop], with (start, stop) = spans[slot].

    Each list is padded to whole vectors with the WIDTH empty slots that follow the real ones.
    """

    partners: Table
    spans: Table


@inline
def owns(slot: int, other: int, count: int) -> bool:
    ahead = other - slot if other > slot else other - slot + count
    return ahead <= half_way(slot, count)


@inline
def half_way(slot: int, count: int) -> int:
    return count // 2 if 2 * slot < count else (count - 1) // 2


@inline
def tile_of(slot: int) -> int:
    return int(np.uint32(slot)) // WIDTH  # a mere shift, since it has no sign


@inline
def first_lanes(count: int) -> int:
    """The bits of the first `count` lanes."""
    return (1 << min(count, WIDTH)) - 1


@inline
def close_list(partners: Table, stop: int, count: int) -> int:
    """Pad a list that ends at `stop`, and return where the next begins."""
    store(partners, min(stop, len(partners) - WIDTH), count_from(count))
    return (stop + WIDTH - 1) & -WIDTH


@inline
def _site(placement: Placement, atom: int, cell: Cell) -> tuple:
    parent = vector_at(placement.positions, placement.parents[atom], 0)
    arm = sub(vector_at(placement.positions, atom, 0), parent)
    site = axpy(placement.weights[atom], arm, sub(parent, vector_at(cell.origin, 0, 0)))
    return nearest_image(site, period_of(cell))


@kernel
def take_positions(part: int, address: Table, positions: Table, largest: Table) -> None:
    """Copy the array at address[0], and note the bits of its largest magnitude.

    As whole numbers, the bits rank NaN above infinity.
    """
    first, last = share(len(positions), part, len(largest))
    given = vectors_at(address[0], len(positions))[first:last].reshape(-1)
    own, most = positions[first:last].reshape(-1), 0
    for n in range(len(own)):
        own[n] = given[n]
        bits: Any = np.float64(given[n]).view(np.int64) & _MAGNITUDE
        most = max(most, bits)
    largest[part] = most


@kernel
def locate_sites(
    part: int,
    placement: Placement,
    order: Order,
    cell: Cell,
    anchored: Table,
    points: Table,
    moves: Table,
) -> None:
    """Fill points[slot, :3], and note the largest squared move since the lists were made."""
    period, origin = period_of(cell), vector_at(cell.origin, 0, 0)
    to_space, points = transpose(period[0]), with_columns(points, 4)
    by_slot, parents = order.atoms.reshape(-1, 1), placement.parents.reshape(-1, 1)
    positions, weights = with_columns(placement.positions, 3), placement.weights.reshape(-1, 1)
    first, last = share_vectors(len(by_slot), part, len(moves))
    largest = zeros(points)
    for start in range(first, last, WIDTH):
        slots = rows_between(start, last, start)
        atoms = rows_in(by_slot, slots, 0)
        site, (weight,) = gather3(positions, atoms, 0), gather1(weights, atoms, 0)
        if below(weight, 1.0) | below(1.0, weight):
            parent = gather3(positions, rows_in(parents, atoms, 0), 0)
            site = axpy(weight, sub(site, parent), parent)
        x, y, z = nearest_image(sub(site, origin), period)
        site_now = convert(x, points), convert(y, points), convert(z, points)
        scatter(points, slots, 0, site_now + gather(points, slots, 0)[3:])
        then = times(to_space, gather(with_columns(anchored, 4), slots, 0)[:3])
        move = nearest_image(sub(site_now, then), period)
        largest = where(below(largest, dot(move, move)), dot(move, move), largest)
    most = 0.0
    for n in range(WIDTH):
        most = max(most, lane(largest, n))
    moves[part] = most


@inline
def bin_along(bins: Bins, atom: int, axis: int) -> int:
    return max(
        0, min(int(bins.fractions[atom, axis] * bins.shape[0, axis]), bins.shape[0, axis] - 1)
    )


@inline
def _bin(bins: Bins, atom: int) -> int:
    column = bin_along(bins, atom, 0) * bins.shape[0, 1] + bin_along(bins, atom, 1)
    return column * bins.shape[0, 2] + bin_along(bins, atom, 2)


@kernel
def bin_sites(
    part: int, parts: int, placement: Placement, cell: Cell, bins: Bins, address: Table
) -> None:
    """Find each site's bin, and copy the positions to the array at address[0]."""
    count, to_fractions = len(bins.homes), transpose(matrix_of(cell.inverse))
    anchor = vectors_at(address[0], count)
    for atom in range(*share(count, part, parts)):
        a, b, c = times(to_fractions, _site(placement, atom, cell))
        put_vector(bins.fractions, atom, 0, (a - floor(a), b - floor(b), c - floor(c)))
        put_vector(anchor, atom, 0, vector_at(placement.positions, atom, 0))
        bins.homes[atom] = _bin(bins, atom)


@kernel
def sort_sites(_: int, order: Order, bins: Bins) -> None:
    """A counting sort. It is too quick to be worth dividing."""
    homes = bins.homes
    starts = bins.starts[: bins.shape[0, 0] * bins.shape[0, 1] * bins.shape[0, 2] + 1]
    for n in range(len(starts)):
        starts[n] = 0
    for home in homes:
        starts[home] += 1
    for n in range(1, len(starts)):
        starts[n] += starts[n - 1]
    for atom in range(len(homes) - 1, -1, -1):
        slot = starts[homes[atom]] - 1
        starts[homes[atom]], order.atoms[slot], order.slots[atom] = slot, atom, slot


@kernel
def anchor_sites(
    part: int, parts: int, order: Order, bins: Bins, tags: Table, points: Table
) -> None:
    """Fill the tables by slot, once `locate_sites` has followed the sort."""
    for slot in range(*share_vectors(len(tags), part, parts)):
        atom = order.atoms[slot]
        points[slot, 3] = tags[atom]
        put_vector(bins.anchored, slot, 0, vector_at(bins.fractions, atom, 0))
        for axis in range(3):
            bins.coordinates[axis, slot] = points[slot, axis]
