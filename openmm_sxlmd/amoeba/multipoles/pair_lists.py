"""The multipole pairs within the cutoff, sorted by what they need at each set of positions.

A *near* pair is Thole-damped or covalently scaled, and all others are *far*. The *close* pairs, of
either kind, are those of the preconditioner.
"""

from typing import NamedTuple

from ...simd.jit import WIDTH, inline, kernel
from ...simd.lanes import below
from ...simd.memory import load, prefetch, store, zeros
from ...simd.packing import append
from ...simd.team import share
from ..neighbors.cell import Cell, period_of
from ..neighbors.groups import (
    TAG,
    Groups,
    arms_from,
    excluded_at,
    first_mask,
    stage_group,
    view_from,
)
from ..neighbors.search import Lists, close_list
from ..vectors import Table, dot

OWNER, PARTNER, SCALING = range(3)
_AHEAD = 256  # entries by which fetching a list's memory leads its filling


class Space(NamedTuple):
    """Each number is an array of one entry."""

    cell: Cell
    alpha: Table  # Ewald's
    cutoff: Table
    least: Table  # closer pairs are left out, unless they are covalent
    reach: Table  # of the preconditioner
    thole_pairs: Table  # rows of two kinds of atom, and the Thole value between them


class FarPairs(NamedTuple):
    """As `Lists`. A part's lists follow each other without a gap."""

    partners: Table
    spans: Table
    owners: Table  # by part: the slot that each vector of partners belongs to
    counts: Table  # by part: where its last list ends


class NearPairs(NamedTuple):
    """pairs[part, :, :counts[part]] holds each pair's OWNER, PARTNER and row of `scales`."""

    pairs: Table
    counts: Table
    scales: Table  # of permanent with permanent, of s with permanent, of t with permanent


@inline
def _fill(values: Table, first: int, stop: int, value: int) -> None:
    """Up to a vector more is overwritten."""
    store(values, first, zeros(values) + value)
    for n in range(first + WIDTH, stop, WIDTH):
        store(values, n, zeros(values) + value)


@kernel
def split_pairs(
    part: int,
    points: Table,
    space: Space,
    groups: Groups,
    far: FarPairs,
    near: NearPairs,
    close: Lists,
) -> None:
    """Drop the listed pairs beyond the cutoff, and deal out the rest.

    A pair is damped if r^2 is below the product of its points' tags. Covalent pairs are always
    near and close.
    """
    count, period, cutoff = len(far.spans), period_of(space.cell), space.cutoff[0]
    stage, partners, pairs = groups.stages[part], far.partners[part], near.pairs[part]
    first, last = share(count, part, len(near.counts))
    neighbors, reach2, least2 = close.partners[part], space.reach[0] ** 2, space.least[0] ** 2
    stop = near_stop = close_stop = 0
    while first < last:
        group, cursor = stage_group(groups, part, first, points, period), 0
        for slot in range(first, group.end):
            view, mask = view_from(points, slot, group, cutoff, period), first_mask(group, slot)
            start, near_start, close_start, tag = stop, near_stop, close_stop, points[slot, 3]
            for vector in range(group.vectors):
                n = WIDTH * vector
                r, others = arms_from(view, stage, n, period), load(group.candidates, n)
                r2 = dot(r, r)
                outside = below(cutoff * cutoff, r2) | below(r2, least2)
                inside = group.masks[mask + vector] & ~outside
                damped = below(r2, tag * load(stage, (TAG, n)))
                prefetch(partners, stop + _AHEAD)
                stop += append(partners, stop, others, inside & ~damped)
                near_stop += append(pairs, (PARTNER, near_stop), others, inside & damped)
                close_stop += append(neighbors, close_stop, others, inside & below(r2, reach2))
            prefetch(neighbors, close_stop + _AHEAD)
            prefetch(neighbors, close_stop + _AHEAD + WIDTH)
            _fill(pairs[SCALING], near_start, near_stop, 0)
            covalent, others_at, labels_at, cursor = excluded_at(group, cursor)
            for n in range(0, max(covalent, 1), WIDTH):
                others = load(group.excluded, others_at + n)
                store(pairs, (PARTNER, near_stop + n), others)
                store(pairs, (SCALING, near_stop + n), load(group.excluded, labels_at + n))
                store(neighbors, close_stop + n, others)
            near_stop, close_stop = near_stop + covalent, close_stop + covalent
            _fill(pairs[OWNER], near_start, near_stop, slot)
            far.spans[slot, 0], far.spans[slot, 1] = start, stop
            close.spans[slot, 0], close.spans[slot, 1] = close_start, close_stop
            stop = close_list(partners, stop, count)
            close_stop = close_list(neighbors, close_stop, count)
            _fill(far.owners[part], start // WIDTH, stop // WIDTH, slot)
        first = group.end
    close_list(pairs[OWNER], near_stop, count)
    close_list(pairs[PARTNER], near_stop, count)
    store(pairs, (SCALING, near_stop), zeros(pairs))
    far.counts[part], near.counts[part] = stop, near_stop
