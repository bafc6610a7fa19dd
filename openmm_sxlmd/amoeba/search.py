"""Kernels that sort sites in space and list the pairs within reach of each other.

Sites are sorted into columns along the box's third vector, and a site's place in that order is its
*slot*. Of two sites, the pair belongs to the one from which the other lies less than half way
round the cycle of slots. So every site has about as many partners, and the sites of one part touch
only a window of slots that starts at their own.
"""

from typing import NamedTuple

from ..simd.jit import WIDTH, inline, kernel
from ..simd.lanes import below, floor
from ..simd.memory import append, count_from, load, store
from ..simd.team import share
from .cell import Cell, nearest_image, period_of
from .vectors import Table, axpy, dot, matrix_of, put_vector, sub, times, transpose, vector_at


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
def sort_sites(_: int, placement: Placement, order: Order, cell: Cell, bins: Bins) -> None:
    """A counting sort by bin."""
    starts, count = bins.starts, len(order.atoms)
    to_fractions = transpose(matrix_of(cell.inverse))
    for n in range(len(starts)):
        starts[n] = 0
    for atom in range(count):
        a, b, c = times(to_fractions, _site(placement, atom, cell))
        put_vector(bins.fractions, atom, 0, (a - floor(a), b - floor(b), c - floor(c)))
        starts[_bin(bins, atom)] += 1
    for n in range(1, len(starts)):
        starts[n] += starts[n - 1]
    for atom in range(count - 1, -1, -1):
        own = _bin(bins, atom)
        starts[own] -= 1
        slot = starts[own]
        order.atoms[slot], order.slots[atom] = atom, slot
        x, y, z = _site(placement, atom, cell)
        bins.coordinates[0, slot], bins.coordinates[1, slot], bins.coordinates[2, slot] = x, y, z


@inline
def _bins_in_reach(bins: Bins, atom: int, axis: int) -> tuple[int, int]:
    """The first bin within reach along an axis and the number of them, none counted twice."""
    count, span = bins.shape[0, axis], bins.shape[1, axis]
    if 2 * span + 1 >= count:
        return 0, count
    first = _bin_along(bins, atom, axis) - span
    return (first if first >= 0 else first + count), 2 * span + 1


@inline
def _toggle(marks: Table, order: Order, exclusions: Exclusions, atom: int) -> None:
    """Flip the bit of each excluded slot. Word n holds slots 32 n to 32 n + 63."""
    for entry in range(exclusions.starts[atom], exclusions.starts[atom + 1]):
        slot = order.slots[exclusions.partners[entry]]
        marks[slot >> 5] ^= 1 << (slot & 31)
        if slot >= 32:
            marks[(slot >> 5) - 1] ^= 1 << ((slot & 31) + 32)


@kernel
def list_pairs(
    part: int,
    order: Order,
    cell: Cell,
    bins: Bins,
    reach: Table,
    exclusions: Exclusions,
    all_marks: Table,
    lists: Lists,
    windows: Table,
) -> None:
    """List the pairs within reach that are not excluded, and measure the part's window.

    Past the capacity of the list, pairs are only counted, so that the caller can make room.
    """
    count, period, reach2 = len(order.atoms), period_of(cell), reach[0] * reach[0]
    na, nb, nc = bins.shape[0, 0], bins.shape[0, 1], bins.shape[0, 2]
    partners, marks, xyz = lists.partners[part], all_marks[part], bins.coordinates
    first, last = share(count, part, len(windows))
    stop, window_end = 0, last
    for slot in range(first, last):
        atom, start = order.atoms[slot], stop
        here = xyz[0, slot], xyz[1, slot], xyz[2, slot]
        own_end = slot + 1 + _half_way(slot, count)
        a0, a_count = _bins_in_reach(bins, atom, 0)
        b0, b_count = _bins_in_reach(bins, atom, 1)
        c0, c_count = _bins_in_reach(bins, atom, 2)
        _toggle(marks, order, exclusions, atom)
        for a in range(a0, a0 + a_count):
            for b in range(b0, b0 + b_count):
                column = ((a if a < na else a - na) * nb + (b if b < nb else b - nb)) * nc
                if bins.starts[column] >= own_end - count and bins.starts[column + nc] <= slot:
                    continue
                # The run of bins may wrap round the box, and the owned slots round the cycle.
                for piece in range(4):
                    low, high = (c0, min(c0 + c_count, nc)) if piece < 2 else (0, c0 + c_count - nc)
                    if high <= low:
                        break
                    lap = count * (piece & 1)
                    begin = max(bins.starts[column + low], slot + 1 - lap)
                    end = min(bins.starts[column + high], own_end - lap)
                    if begin < end:
                        window_end = max(window_end, end + lap)
                    for k in range(begin, end, WIDTH):
                        there = load(xyz, (0, k)), load(xyz, (1, k)), load(xyz, (2, k))
                        r = nearest_image(sub(there, here), period)
                        found = below(dot(r, r), reach2) & first_lanes(end - k)
                        found &= ~(marks[k >> 5] >> (k & 31))
                        room = min(stop, len(partners) - WIDTH)
                        stop += append(partners, room, count_from(k), found)
        _toggle(marks, order, exclusions, atom)
        for entry in range(exclusions.starts[atom], exclusions.starts[atom + 1]):
            other = order.slots[exclusions.partners[entry]]
            if owns(slot, other, count):
                window_end = max(window_end, other + 1 + (count if other < slot else 0))
        lists.spans[slot, 0], lists.spans[slot, 1] = start, stop
        stop = close_list(partners, stop, count)
    windows[part, 0], windows[part, 1] = first, min(window_end, first + count)
