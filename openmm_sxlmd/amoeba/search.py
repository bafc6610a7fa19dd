"""Kernels that sort sites in space and list the pairs within reach of each other.

Sites are sorted into columns along the box's third vector, and a site's place in that order is its
*slot*. Of two sites, the pair belongs to the one from which the other lies less than half way
round the cycle of slots. So every site has about as many partners, and the sites of one part touch
only a window of slots that starts at their own.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..simd.addressing import vectors_at
from ..simd.jit import WIDTH, inline, kernel
from ..simd.lanes import below, floor
from ..simd.memory import append, count_from, load, store, zeros
from ..simd.team import share
from .cell import Cell, Period, nearest_image, period_of
from .vectors import (
    Table,
    Vector,
    add,
    axpy,
    dot,
    matrix_of,
    put_vector,
    sub,
    times,
    transpose,
    vector_at,
)

Range = tuple[int, int]
_GROUP = 12
_MARGIN = 1.001  # on a group's radius, for rounding
_EVERYWHERE = 1e30
_TURN = 3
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


class Candidates(NamedTuple):
    """By part: the sites that may pair with one group of slots, packed together."""

    slots: Table
    places: Table  # by slot: its place among the candidates, if it is one
    rows: Table  # (4, place): x, y, z and the turn, which is the slot counted on round the cycle


@inline
def owns(slot: int, other: int, count: int) -> bool:
    ahead = other - slot if other > slot else other - slot + count
    return ahead <= _half_way(slot, count)


@inline
def _half_way(slot: int, count: int) -> int:
    return count // 2 if 2 * slot < count else (count - 1) // 2


@inline
def first_lanes(count: int) -> int:
    """The bits of the first `count` lanes."""
    return (1 << min(count, WIDTH)) - 1


@inline
def close_list(partners: Table, stop: int, count: int) -> int:
    """Pad a list that ends at `stop`, and return where the next begins."""
    store(partners, min(stop, len(partners) - WIDTH), count_from(count))
    return (stop + WIDTH - 1) // WIDTH * WIDTH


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
    fractions: Table,
    points: Table,
    moves: Table,
) -> None:
    """Fill points[slot, :3], and note the largest squared move since the lists were made."""
    period = period_of(cell)
    to_space = transpose(period[0])
    first, last = share(len(order.atoms), part, len(moves))
    largest = 0.0
    for slot in range(first, last):
        atom = order.atoms[slot]
        site = _site(placement, atom, cell)
        put_vector(points, slot, 0, site)
        move = nearest_image(sub(site, times(to_space, vector_at(fractions, atom, 0))), period)
        largest = max(largest, dot(move, move))
    moves[part] = largest


@inline
def _bin_along(bins: Bins, atom: int, axis: int) -> int:
    return max(
        0, min(int(bins.fractions[atom, axis] * bins.shape[0, axis]), bins.shape[0, axis] - 1)
    )


@inline
def _bin(bins: Bins, atom: int) -> int:
    column = _bin_along(bins, atom, 0) * bins.shape[0, 1] + _bin_along(bins, atom, 1)
    return column * bins.shape[0, 2] + _bin_along(bins, atom, 2)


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
def sort_sites(
    part: int,
    parts: int,
    placement: Placement,
    order: Order,
    cell: Cell,
    bins: Bins,
    tags: Table,
    points: Table,
) -> None:
    """A counting sort, in which each part fills a range of the bins."""
    starts, homes = bins.starts, bins.homes
    first, last = share(bins.shape[0, 0] * bins.shape[0, 1] * bins.shape[0, 2] + 1, part, parts)
    for n in range(first, last):
        starts[n] = 0
    filled = 0
    for home in homes:
        filled += home < first
        if first <= home < last:
            starts[home] += 1
    for n in range(first, last):
        filled += starts[n]
        starts[n] = filled
    for atom in range(len(homes) - 1, -1, -1):
        if first <= homes[atom] < last:
            starts[homes[atom]] -= 1
            slot, site = starts[homes[atom]], _site(placement, atom, cell)
            order.atoms[slot], order.slots[atom], points[slot, 3] = atom, slot, tags[atom]
            put_vector(points, slot, 0, site)
            bins.coordinates[0, slot], bins.coordinates[1, slot], bins.coordinates[2, slot] = site


@inline
def _bins_in_reach(bins: Bins, low_atom: int, high_atom: int, axis: int) -> tuple[int, int]:
    """The first bin within reach along an axis and the number of them, none counted twice."""
    count, span = bins.shape[0, axis], bins.shape[1, axis]
    first = _bin_along(bins, low_atom, axis) - span
    length = _bin_along(bins, high_atom, axis) + span + 1 - first
    if length >= count:
        return 0, count
    return (first if first >= 0 else first + count), length


@inline
def _point(xyz: Table, slot: int) -> Vector:
    return xyz[0, slot], xyz[1, slot], xyz[2, slot]


@inline
def _points(xyz: Table, first: int) -> Vector:
    return load(xyz, (0, first)), load(xyz, (1, first)), load(xyz, (2, first))


@inline
def _ball_around(xyz: Table, group: Range, period: Period) -> tuple[Vector, float]:
    """A center and a radius that hold the sites of these slots."""
    origin, middle, square = _point(xyz, group[0]), (0.0, 0.0, 0.0), 0.0
    for slot in range(*group):
        arm = nearest_image(sub(_point(xyz, slot), origin), period)
        middle = axpy(1.0 / (group[1] - group[0]), arm, middle)
    for slot in range(*group):
        arm = sub(nearest_image(sub(_point(xyz, slot), origin), period), middle)
        square = max(square, dot(arm, arm))
    return add(origin, middle), math.sqrt(square)


@inline
def _find_candidates(
    order: Order, bins: Bins, group: Range, center: Vector, r2: float, period: Period, found: Table
) -> int:
    """Fill `found` with the slots near `center` that a group may own, and count them.

    Those that come round the end of the cycle are numbered on from there.
    """
    count, xyz, total = len(order.atoms), bins.coordinates, 0
    na, nb, nc = bins.shape[0, 0], bins.shape[0, 1], bins.shape[0, 2]
    own_end = group[1] + _half_way(group[1] - 1, count)
    low_atom, high_atom = order.atoms[group[0]], order.atoms[group[1] - 1]
    a0, a_count = _bins_in_reach(bins, low_atom, high_atom, 0)
    b0, b_count = _bins_in_reach(bins, low_atom, high_atom, 1)
    c0, c_count = _bins_in_reach(bins, low_atom, high_atom, 2)
    for a in range(a0, a0 + a_count):
        for b in range(b0, b0 + b_count):
            column = ((a if a < na else a - na) * nb + (b if b < nb else b - nb)) * nc
            if bins.starts[column] >= own_end - count and bins.starts[column + nc] <= group[0]:
                continue
            # The run of bins may wrap round the box, and the owned slots round the cycle.
            for piece in range(4):
                low, high = (c0, min(c0 + c_count, nc)) if piece < 2 else (0, c0 + c_count - nc)
                if high <= low:
                    break
                lap = count * (piece & 1)
                begin = max(bins.starts[column + low], group[0] + 1 - lap)
                end = min(bins.starts[column + high], own_end - lap)
                for k in range(begin, end, WIDTH):
                    r = nearest_image(sub(_points(xyz, k), center), period)
                    near = below(dot(r, r), r2) & first_lanes(end - k)
                    total += append(found, total, count_from(k + lap), near)
    return total


@inline
def _copy_candidates(
    xyz: Table, count: int, total: int, found: Table, places: Table, rows: Table
) -> int:
    """Fill the part's `Candidates`, and return the end of the window that they lie in."""
    window_end = 0
    for n in range(np.uint64(total)):
        onward = found[n]
        slot = np.uint64(onward if onward < count else onward - count)
        rows[0, n], rows[1, n], rows[2, n] = _point(xyz, slot)
        rows[_TURN, n], found[n], places[slot] = onward, slot, n
        window_end = max(window_end, onward + 1)
    store(rows, (_TURN, total), zeros(rows))
    return window_end


@inline
def _toggle(order: Order, exclusions: Exclusions, atom: int, total: int, near: Candidates) -> None:
    """Flip the sign of each excluded candidate's turn, so that nobody owns it, or back again."""
    for entry in range(exclusions.starts[atom], exclusions.starts[atom + 1]):
        slot = order.slots[exclusions.partners[entry]]
        n = near.places[slot]
        if n < total and near.slots[n] == slot:
            near.rows[_TURN, n] *= -1.0


@kernel
def list_pairs(
    part: int,
    order: Order,
    cell: Cell,
    bins: Bins,
    reach: Table,
    exclusions: Exclusions,
    scratch: Candidates,
    lists: Lists,
    windows: Table,
) -> None:
    """List the pairs within reach that are not excluded, and measure the part's window.

    A group of slots in one column shares the walk through the bins, which yields its candidates.
    Past the capacity of the list, pairs are only counted, so that the caller can make room.
    """
    count, period, reach2 = len(order.atoms), period_of(cell), reach[0] * reach[0]
    half_box = 0.5 * min(period[0][0][0], period[0][1][1], period[0][2][2])
    near = Candidates(scratch.slots[part], scratch.places[part], scratch.rows[part])
    partners, xyz, rows = lists.partners[part], bins.coordinates, near.rows
    first, last = share(count, part, len(windows))
    stop, window_end, group, nc = 0, last, (first, first), bins.shape[0, 2]
    while group[1] < last:
        column_end = bins.starts[(bins.homes[order.atoms[group[1]]] // nc + 1) * nc]
        group = group[1], min(group[1] + max(1, min(_GROUP, count // 2)), column_end, last)
        center, radius = _ball_around(xyz, group, period)
        radius = (radius + reach[0]) * _MARGIN
        # Within half the box, the image nearest to the center serves the whole group.
        one_image = radius < half_box
        bound = radius * radius if one_image or not period[2] else _EVERYWHERE
        total = _find_candidates(order, bins, group, center, bound, period, near.slots)
        end = _copy_candidates(xyz, count, total, near.slots, near.places, rows)
        window_end = max(window_end, end)
        for n in range(0, total if one_image else 0, WIDTH):
            x, y, z = nearest_image(sub(_points(rows, n), center), period)
            store(rows, (0, n), x)
            store(rows, (1, n), y)
            store(rows, (2, n), z)
        for slot in range(*group):
            atom, start, here = order.atoms[slot], stop, _point(xyz, slot)
            if one_image:
                here = nearest_image(sub(here, center), period)
            own_end = slot + 1 + _half_way(slot, count)
            _toggle(order, exclusions, atom, total, near)
            for n in range(0, total, WIDTH):
                r, turn = sub(_points(rows, n), here), load(rows, (_TURN, n))
                if not one_image:
                    r = nearest_image(r, period)
                found = below(dot(r, r), reach2) & below(slot, turn) & below(turn, own_end)
                stop += append(
                    partners, min(stop, len(partners) - WIDTH), load(near.slots, n), found
                )
            _toggle(order, exclusions, atom, total, near)
            for entry in range(exclusions.starts[atom], exclusions.starts[atom + 1]):
                other = order.slots[exclusions.partners[entry]]
                if owns(slot, other, count):
                    window_end = max(window_end, other + 1 + (count if other < slot else 0))
            lists.spans[slot, 0], lists.spans[slot, 1] = start, stop
            stop = close_list(partners, stop, count)
    windows[part, 0], windows[part, 1] = first, min(window_end, first + count)
