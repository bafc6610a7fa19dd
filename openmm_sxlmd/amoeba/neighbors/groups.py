"""The neighbor list: a few adjacent slots form a *group*, and share one list of *candidates*.

To fetch a partner, and to add to its force, costs more than a van der Waals pair's arithmetic. So
a kernel stages a group's candidates once, and each member then reads them as whole vectors. A mask
of bits for each member and vector tells which pairs it owns and does not exclude. The excluded
pairs that it owns are listed apart.
"""

import math
from typing import NamedTuple

from ...simd.jit import WIDTH, inline, kernel
from ...simd.lanes import below, where
from ...simd.memory import count_from, gather, load, prefetch, rows_at, store, with_columns, zeros
from ...simd.packing import append, count_bits
from ...simd.team import share
from ..scratch import load_three, store_three
from ..vectors import Table, Vector, add, axpy, dot, put_vector, sub, vector_at
from .cell import Cell, Period, nearest_image, period_of
from .search import Bins, Exclusions, Order, bin_along, first_lanes, half_way, owns, tile_of

Range = tuple[int, int]
_GROUP = 8
_MARGIN = 1.001  # on a group's radius, for rounding
_EVERYWHERE = 1e30
ARM, TAG, FREE = 0, 3, 4  # rows of a stage: from the group's center, the tag, and a kernel's own
STAGE_ROWS = 16
_FOUND, _PLACES, _WANTED = range(3)


class Groups(NamedTuple):
    entries: Table  # by part: each group's candidates, in whole vectors, masks and exclusions
    spans: Table  # at a group's first slot: its end, its first entry and its number of vectors
    centers: Table  # at a group's first slot
    needs: Table  # by part: the entries, and enough room for a `Lists` of the pairs within reach
    stages: Table  # by part: scratch in the kernels' precision
    words: Table  # by part: three rows of whole numbers, as scratch


class Group(NamedTuple):
    first: int
    end: int
    vectors: int  # of candidates
    candidates: Table
    masks: Table
    excluded: Table  # for `excluded_at`
    center: Vector


class View(NamedTuple):
    """From one member. If `direct`, the staged images of its partners are the nearest to it."""

    here: Vector
    direct: bool


@inline
def _view(point: Vector, center: Vector, reach: float, period: Period) -> View:
    (a, b, c), _, skewed = period
    here = nearest_image(sub(point, center), period)
    if skewed:
        return View(here, math.sqrt(dot(here, here)) + reach < 0.5 * min(a[0], b[1], c[2]))
    room = min(0.5 * a[0] - abs(here[0]), 0.5 * b[1] - abs(here[1]), 0.5 * c[2] - abs(here[2]))
    return View(here, reach < room)


@inline
def view_from(points: Table, slot: int, group: Group, reach: float, period: Period) -> View:
    return _view(vector_at(points, slot, 0), group.center, reach, period)


@inline
def arms_from(view: View, stage: Table, n: int, period: Period) -> Vector:
    """To the nearest images of a vector of candidates."""
    r = sub(load_three(stage, ARM, n), view.here)
    return r if view.direct else nearest_image(r, period)


@inline
def first_mask(group: Group, slot: int) -> int:
    """A member has one mask for each of the group's vectors."""
    return (slot - group.first) * group.vectors


@inline
def excluded_at(group: Group, cursor: int) -> tuple[int, int, int, int]:
    """One member's excluded pairs: their number, and where their slots and their labels begin.

    The first member's cursor is 0, and the last value is the next one's.
    """
    count, room = group.excluded[cursor], group.excluded[cursor + 1]
    return count, cursor + 2, cursor + 2 + room, cursor + 2 + 2 * room


@inline
def _group_at(entries: Table, members: Range, vectors: int, center: Vector) -> Group:
    masks, rest = WIDTH * vectors, (WIDTH + members[1] - members[0]) * vectors
    first, end = members
    return Group(first, end, vectors, entries[:masks], entries[masks:], entries[rest:], center)


@inline
def stage_group(groups: Groups, part: int, first: int, points: Table, period: Period) -> Group:
    """The group that begins at a slot, with its candidates in the part's stage."""
    end, start, vectors = groups.spans[first, 0], groups.spans[first, 1], groups.spans[first, 2]
    entries, stage = groups.entries[part][start:], groups.stages[part]
    center = vector_at(groups.centers, first, 0)
    for n in range(0, WIDTH * vectors, WIDTH):
        prefetch(entries, 2 * (WIDTH * vectors + n))  # about the next group's
        prefetch(entries, 2 * (WIDTH * vectors + n) + WIDTH)
        x, y, z, tags = gather(with_columns(points, 4), rows_at(entries, n), 0)
        store_three(stage, ARM, n, nearest_image(sub((x, y, z), center), period))
        store(stage, (TAG, n), tags)
    return _group_at(entries, (first, end), vectors, center)


@inline
def _bins_in_reach(bins: Bins, low_atom: int, high_atom: int, axis: int) -> tuple[int, int]:
    """The first bin within reach along an axis and the number of them, none counted twice."""
    count, span = bins.shape[0, axis], bins.shape[1, axis]
    first = bin_along(bins, low_atom, axis) - span
    length = bin_along(bins, high_atom, axis) + span + 1 - first
    if length >= count:
        return 0, count
    return (first if first >= 0 else first + count), length


@inline
def _point(xyz: Table, slot: int) -> Vector:
    return xyz[0, slot], xyz[1, slot], xyz[2, slot]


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
    order: Order, bins: Bins, group: Range, ball: tuple, period: Period, found: Table, stage: Table
) -> int:
    """Fill `found` with the slots in `ball` that a group may own, stage them, and count them.

    Those that come round the end of the cycle are numbered on from there.
    """
    count, xyz, total, (center, r2) = len(order.atoms), bins.coordinates, 0, ball
    na, nb, nc = bins.shape[0, 0], bins.shape[0, 1], bins.shape[0, 2]
    own_end = group[1] + half_way(group[1] - 1, count)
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
                    r = nearest_image(sub(load_three(xyz, 0, k), center), period)
                    near = below(dot(r, r), r2) & first_lanes(end - k)
                    append(stage, (ARM, total), r[0], near)
                    append(stage, (ARM + 1, total), r[1], near)
                    append(stage, (ARM + 2, total), r[2], near)
                    total += append(found, total, count_from(k + lap), near)
    return total


@inline
def _prune(
    xyz: Table, group: Range, around: tuple, total: int, period: Period, words: Table, stage: Table
) -> tuple[int, int]:
    """Keep the candidates within reach of some member. Count them, and those pairs with padding."""
    (center, reach), found, wanted = around, words[_FOUND], words[_WANTED]
    vectors, kept, pairs = (total + WIDTH - 1) // WIDTH, 0, 0
    store_three(stage, ARM, total, (zeros(stage), zeros(stage), zeros(stage)))
    for vector in range(vectors):
        wanted[vector] = 0
    for slot in range(*group):
        view, pairs = _view(_point(xyz, slot), center, reach, period), pairs + WIDTH
        for vector in range(vectors):
            r = arms_from(view, stage, WIDTH * vector, period)
            near = below(dot(r, r), reach * reach)
            wanted[vector], pairs = wanted[vector] | near, pairs + count_bits(near)
    for n in range(0, total, WIDTH):
        kept += append(found, kept, load(found, n), wanted[n // WIDTH] & first_lanes(total - n))
    return kept, pairs


@inline
def _exclusions_room(order: Order, exclusions: Exclusions, group: Range) -> int:
    room = 0
    for atom in order.atoms[group[0] : group[1]]:
        room += 2 + 2 * (exclusions.starts[atom + 1] - exclusions.starts[atom])
    return room


@inline
def _enter(
    order: Order, exclusions: Exclusions, group: Group, total: int, words: Table, touched: Table
) -> None:
    """Write a group's entries, from the `total` slots that were found, and mark their tiles."""
    count, found, places = len(order.atoms), words[_FOUND], words[_PLACES]
    candidates, cursor = group.candidates, 0
    store(found, total, zeros(found))
    for n in range(0, total, WIDTH):
        onward = load(found, n)
        slots = where(below(onward, count), onward, onward - count)
        store(candidates, n, where(first_lanes(total - n), slots, count_from(count)))
    for n in range(total):
        other = candidates[n]
        places[other], touched[tile_of(other)] = n, 1
    for slot in range(group.first, group.end):
        atom, masks = order.atoms[slot], group.masks[first_mask(group, slot) :]
        own_end, touched[tile_of(slot)] = slot + 1 + half_way(slot, count), 1
        for vector in range(group.vectors):
            onward = load(found, WIDTH * vector)
            masks[vector] = below(slot, onward) & below(onward, own_end)
        first, last, owned = exclusions.starts[atom], exclusions.starts[atom + 1], 0
        group.excluded[cursor + 1] = last - first
        _, slots_at, labels_at, following = excluded_at(group, cursor)
        for entry in range(first, last):
            other = order.slots[exclusions.partners[entry]]
            if owns(slot, other, count):
                group.excluded[slots_at + owned] = other
                group.excluded[labels_at + owned] = exclusions.labels[entry]
                owned, place, touched[tile_of(other)] = owned + 1, places[other], 1
                if place < total and candidates[place] == other:
                    masks[tile_of(place)] &= ~(1 << (place & WIDTH - 1))
        group.excluded[cursor], cursor = owned, following


@kernel
def list_groups(
    part: int,
    order: Order,
    cell: Cell,
    bins: Bins,
    reach: Table,
    exclusions: Exclusions,
    groups: Groups,
    touched: Table,
) -> None:
    """Make a part's groups, each within one column, and mark the tiles that they touch.

    Past the capacity of the entries they are only counted, so that the caller can make room.
    """
    count, period, xyz = len(order.atoms), period_of(cell), bins.coordinates
    half_box = 0.5 * min(period[0][0][0], period[0][1][1], period[0][2][2])
    entries, words, stage = groups.entries[part], groups.words[part], groups.stages[part]
    first, last = share(count, part, len(touched))
    for tile in range(touched.shape[1]):
        touched[part, tile] = 0
    stop, all_pairs, group, nc = 0, 0, (first, first), bins.shape[0, 2]
    while group[1] < last:
        left = min(bins.starts[(bins.homes[order.atoms[group[1]]] // nc + 1) * nc], last) - group[1]
        size = min(left // ((left + _GROUP - 1) // _GROUP), max(1, count // 2))
        group = group[1], group[1] + size
        center, radius = _ball_around(xyz, group, period)
        put_vector(groups.centers, group[0], 0, center)
        center, radius = vector_at(groups.centers, group[0], 0), (radius + reach[0]) * _MARGIN
        # Past half a skewed box, the image that is found may not be the nearest.
        ball = center, radius * radius if radius < half_box or not period[2] else _EVERYWHERE
        total = _find_candidates(order, bins, group, ball, period, words[_FOUND], stage)
        total, pairs = _prune(xyz, group, (center, reach[0]), total, period, words, stage)
        vectors, all_pairs = (total + WIDTH - 1) // WIDTH, all_pairs + pairs
        start = stop
        stop += (WIDTH + size) * vectors + _exclusions_room(order, exclusions, group)
        spans = groups.spans[group[0]]
        spans[0], spans[1], spans[2] = group[1], start, vectors
        if stop + WIDTH <= len(entries):  # the exclusions are read as whole vectors
            listed = _group_at(entries[start:], group, vectors, center)
            _enter(order, exclusions, listed, total, words, touched[part])
    groups.needs[part, 0], groups.needs[part, 1] = stop + WIDTH, all_pairs
