"""A neighbor list with a skin, made again whenever it could miss a pair."""

import math
from typing import NamedTuple

import numpy as np

from ..simd.addressing import address_of
from ..simd.jit import WIDTH, aligned_zeros, padded
from ..simd.team import Phase, Program
from .cell import Cell, check_box
from .search import (
    Bins,
    Candidates,
    Exclusions,
    Lists,
    Order,
    Placement,
    bin_sites,
    list_pairs,
    locate_sites,
    sort_sites,
    take_positions,
)
from .vectors import Table

_FARTHEST = 1e7  # nm; float64 still resolves 1e-9 nm here
NO_CUTOFF = 1e9


class Anchor(NamedTuple):
    """Where the atoms were when a list was made. It fixes the order of every sum."""

    positions: Table
    box: Table


def exclusions_of(count: int, pairs: Table, labels: Table) -> Exclusions:
    """Index distinct pairs (i < k) under both their atoms."""
    owners, partners = np.concatenate([pairs, pairs[:, ::-1]]).T
    order = np.argsort(owners, kind="stable")
    starts = np.searchsorted(owners[order], np.arange(count + 1))
    return Exclusions(
        *(a.astype(np.int32) for a in (starts, partners[order], np.tile(labels, 2)[order]))
    )


def check_positions(positions: Table) -> None:
    if not (positions.max() < _FARTHEST and positions.min() > -_FARTHEST):
        atom = int(np.argmin((np.abs(positions) < _FARTHEST).all(axis=1)))
        raise ValueError(
            f"The position of atom {atom} is {positions[atom].tolist()} nm: NaN, infinite or "
            f"absurdly far. If the input is sound, the run has blown up: minimize the energy "
            f"first, or shorten the step."
        )


class NeighborList:
    """The sites of a force, sorted into slots, and their pairs cut into `parts`.

    `points` has a row a slot: the site, wrapped into the box, and the atom's entry of `tags`.
    """

    def __init__(
        self,
        placement: Placement,
        tags: Table,
        exclusions: Exclusions,
        cutoff: float | None,
        skin: float,
        threads: int,
    ) -> None:
        self.count = count = len(tags)
        self.threads = threads
        # More parts even out the threads' loads, but each has sums of its own to clear and merge.
        self.parts = 1 if threads == 1 else threads * (4 if count > 4000 * threads else 2)
        self.periodic = cutoff is not None
        self.cutoff = NO_CUTOFF if cutoff is None else cutoff
        self.placement, self.exclusions, self.cell = placement, exclusions, Cell.open()
        self.order = Order(np.arange(count, dtype=np.int32), np.arange(count, dtype=np.int32))
        self.points = aligned_zeros((count + WIDTH, 4), tags.dtype)
        self.windows = np.zeros((self.parts, 2), np.int64)
        self.anchor: Anchor | None = None
        self.builds = 0
        self._tags, self._skin = tags, skin
        self._reach, self._moves = np.zeros(1), np.zeros(threads)
        self._address, self._largest = np.zeros(1, np.int64), np.zeros(threads)
        self._slack, self._next_reach = 0.0, NO_CUTOFF
        self._last_slots = count * np.arange(1, self.parts + 1) // self.parts - 1
        room = padded(count) + WIDTH
        self._candidates = Candidates(
            aligned_zeros((self.parts, room), np.int32),
            aligned_zeros((self.parts, room), np.int32),
            aligned_zeros((self.parts, 4, room), tags.dtype),
        )
        self._bins = Bins(
            np.ones((2, 3), np.int64),
            np.zeros((count, 3)),
            np.zeros(count, np.int32),
            np.zeros(2 * count + 2, np.int32),
            aligned_zeros((3, room), tags.dtype),
        )
        call = (locate_sites, placement, self.order, self.cell, self._bins.fractions, self.points)
        take = (take_positions, self._address, placement.positions, self._largest.view(np.int64))
        phases = [
            Phase("take", threads, [take]),
            Phase("locate", threads, [(*call, self._moves)], ["take"]),
        ]
        self.locate = Program(phases, threads)
        self._make_room(WIDTH)

    @property
    def reach(self) -> float:
        """The list holds the pairs that were this close at the anchor."""
        return float(self._reach[0])

    def move(self, positions: Table, box: Table) -> None:
        """Put the sites at `positions`, with a list that holds every pair within the cutoff."""
        self._place(positions, box)
        if self.anchor is None or (
            self.periodic and not 2.0 * math.sqrt(max(self._moves.tolist())) <= self._slack
        ):
            self._build(box.copy())

    def restore(self, anchor: Anchor | None) -> None:
        """Go back to the list made at `anchor`, so that a run repeats to the last bit."""
        if anchor is not None and anchor is not self.anchor:
            self._place(*anchor)
            self._build(anchor.box)
        self.anchor = anchor

    def _place(self, positions: Table, box: Table) -> None:
        positions = np.ascontiguousarray(positions, np.float64)
        self._address[0] = address_of(positions, self.count)
        if not self.periodic:
            self.cell.origin[0] = positions[0]
        elif box.tobytes() != self.cell.vectors.tobytes() or not box[0, 0]:
            check_box(box, self.cutoff)
            self.cell.vectors[:], self.cell.inverse[:] = box, np.tril(np.linalg.inv(box))
            self._choose_bins()
            if self.anchor is not None:
                # No distance has shrunk by more than the least singular value of the strain.
                strain = np.linalg.solve(self.anchor.box, box)
                self._slack = self.reach * np.linalg.norm(strain, -2) - self.cutoff
        self.locate()
        if not all(largest < _FARTHEST for largest in self._largest.tolist()):
            check_positions(positions)

    def _build(self, box: Table) -> None:
        self.anchor, anchor = None, Anchor(np.empty((self.count, 3)), box)
        self._address[0], self._reach[0] = anchor.positions.ctypes.data, self._next_reach
        self.search()
        needed = padded(max(self.lists.spans[self._last_slots, 1].tolist())) + WIDTH
        if needed > self.lists.partners.shape[1]:
            self._make_room(padded(needed + needed // 4))
            self.search()
        self.anchor, self._slack = anchor, self.reach - self.cutoff
        self.builds += 1

    def _choose_bins(self) -> None:
        """For the next list in this box."""
        box, reach = self.cell.vectors, self.cutoff + self._skin
        if np.tril(box, -1).any():  # past half a skewed box, rounding may miss the nearest image
            reach = max(self.cutoff, min(reach, 0.5 * box.diagonal().min()))
        reach_in_fractions = reach * np.linalg.norm(self.cell.inverse, axis=0)
        counts = np.maximum(np.floor(np.array([2, 2, 8]) / reach_in_fractions), 1.0)
        while counts.prod() >= len(self._bins.starts):  # a near vacuum
            counts[counts.argmax()] = np.ceil(counts.max() / 2)
        self._next_reach = reach
        self._bins.shape[:] = counts, np.ceil(reach_in_fractions * counts)

    def _make_room(self, capacity: int) -> None:
        self.lists = Lists(
            aligned_zeros((self.parts, capacity), np.int32), np.zeros((self.count, 2), np.int64)
        )
        space = self.order, self.cell, self._bins
        output = self._candidates, self.lists, self.windows
        pairs = (list_pairs, *space, self._reach, self.exclusions, *output)
        threads, placement = self.threads, self.placement
        find_bins = (bin_sites, threads, placement, self.cell, self._bins, self._address)
        sort = (sort_sites, threads, placement, *space, self._tags, self.points)
        phases = [
            Phase("bin", threads, [find_bins]),
            Phase("sort", threads, [sort], ["bin"]),
            Phase("list", self.parts, [pairs], ["sort"]),
        ]
        self.search = Program(phases, self.threads)
