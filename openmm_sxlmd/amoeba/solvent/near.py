"""The short lists of an open System: its near pairs, and the preconditioner's close ones.

Of two atoms, the first owns the pair. The kernels of `near_pairs.py` take the near pairs' vacuum
energy, and the sums over all pairs leave exactly those out.
"""

from typing import NamedTuple

from ...simd.jit import WIDTH, inline, kernel
from ...simd.lanes import below
from ...simd.memory import count_from, load, store, zeros
from ...simd.packing import append
from ...simd.team import share
from ..multipoles.pair_lists import OWNER, PARTNER, SCALING, NearPairs
from ..neighbors.search import Exclusions, Lists, close_list
from ..vectors import Table, dot, sub
from .tiles import POSITION, later_than, own_vector, vectors_of


class Omitted(NamedTuple):
    """An atom's near partners are partners[start:stop], with (start, stop) = spans[atom]."""

    partners: Table
    spans: Table


@inline
def mark(marks: Table, covalent: Exclusions, atom: int, value: float) -> None:
    for n in range(covalent.starts[atom], covalent.starts[atom + 1]):
        marks[covalent.partners[n]] = value


@inline
def unmarked(marks: Table, tile: int) -> int:
    return below(load(marks, tile * WIDTH), 0.5)


@kernel
def list_near(
    part: int,
    sites: Table,
    tags: Table,
    reach: Table,
    covalent: Exclusions,
    near: NearPairs,
    omitted: Omitted,
    close: Lists,
    all_marks: Table,
    needed: Table,
) -> None:
    """The pairs are as `split_pairs` defines them. Lists that need more room are counted only."""
    count, pairs, neighbors = len(close.spans), near.pairs[part], close.partners[part]
    marks = all_marks[part]
    room, none = min(pairs.shape[1], len(neighbors)) - WIDTH, zeros(pairs)
    offset = (3 * part + PARTNER) * pairs.shape[1]
    first, last = share(count, part, len(needed))
    stop = close_stop = 0
    for atom in range(first, last):
        here, start, close.spans[atom, 0] = own_vector(sites, atom, POSITION), stop, close_stop
        tag, reach2 = tags[atom], reach[0] ** 2
        mark(marks, covalent, atom, 1.0)
        for tile in range(atom // WIDTH, len(sites)):
            r = sub(vectors_of(sites, tile, POSITION), here)
            free = later_than(atom, sites, tile) & unmarked(marks, tile)
            damped = free & below(dot(r, r), tag * load(tags, tile * WIDTH))
            within = free & below(dot(r, r), reach2)
            if damped | within:
                others, at = count_from(tile * WIDTH), min(stop, room)
                store(pairs, (OWNER, at), none + atom)
                store(pairs, (SCALING, at), none)
                stop += append(pairs, (PARTNER, at), others, damped)
                close_stop += append(neighbors, min(close_stop, room), others, within)
        mark(marks, covalent, atom, 0.0)
        for n in range(covalent.starts[atom], covalent.starts[atom + 1]):
            other = covalent.partners[n]
            if other > atom:
                at, neighbors[min(close_stop, room)] = min(stop, room), other
                pairs[OWNER, at], pairs[PARTNER, at] = atom, other
                pairs[SCALING, at] = covalent.labels[n]
                stop, close_stop = stop + 1, close_stop + 1
        omitted.spans[atom, 0], omitted.spans[atom, 1] = offset + start, offset + stop
        close.spans[atom, 1] = close_stop
        close_stop = close_list(neighbors, close_stop, count)
    close_list(pairs[OWNER], stop, count)
    close_list(pairs[PARTNER], stop, count)
    store(pairs, (SCALING, min(stop, room)), none)
    near.counts[part], needed[part] = stop, max(stop, close_stop) + WIDTH
