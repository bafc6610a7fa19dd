"""A neighbor list with a skin, made again whenever it could miss a pair."""

import math
from typing import NamedTuple

import numpy as np

from ...simd.addressing import address_of
from ...simd.jit import WIDTH, aligned_zeros, padded
from ...simd.team import Phase, Program
from ..vectors import Table
from .cell import Cell, check_box
from .groups import STAGE_ROWS, Groups, list_groups
from .search import (
    Bins,
    Exclusions,
    Order,
    Placement,
    anchor_sites,
    bin_sites,
    locate_sites,
    sort_sites,
    take_positions,
)

_FARTHEST = 1e7  # nm; float64 still resolves 1e-9 nm here
NO_CUTOFF = 1e9
_CHUNK = 2048  # sites whose tables stay in a core's own cache from one kernel to the next
_BINS_IN_REACH = 2.4, 2.4, 8.0  # so that a group in a liquid is about as tall as it is wide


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


def _parts_for(count: int, threads: int) -> int:
    """More parts even out the threads' loads, but each has sums of its own to clear and merge."""
    if threads == 1:
        return 1
    if count > 4000 * threads:
        return 4 * threads
    return 2 * threads if count > 2000 * threads or threads <= 4 else threads


class NeighborList:
    """The sites of a force, sorted into slots, and their pairs cut into `parts`.

    Work by site is cut into `chunks`. `touched` is for `Sums`.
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
        self.parts = _parts_for(count, threads)
        self.chunks = threads * -(-count // (_CHUNK * threads))
        self.periodic = cutoff is not None
        self.cutoff = NO_CUTOFF if cutoff is None else cutoff
        self.placement, self.exclusions, self.cell = placement, exclusions, Cell.open()
        self.order = Order(np.arange(count, dtype=np.int32), np.arange(count, dtype=np.int32))
        self.points = aligned_zeros((count + WIDTH, 4), tags.dtype)
        self.touched = np.zeros((self.parts, padded(count) // WIDTH), np.uint8)
        self.anchor: Anchor | None = None
        self.builds, self.box_bytes, self.volume = 0, b"", math.inf
        self._tags, self._skin = tags, skin
        self._reach, self._moves = np.zeros(1), np.zeros(threads)
        self._address, self._largest = np.zeros(1, np.int64), np.zeros(threads)
        self._slack, self._next_reach = 0.0, NO_CUTOFF
        room = padded(count) + 3 * WIDTH
        self.groups = Groups(
            np.zeros((self.parts, 0), np.int32),
            np.zeros((count, 3), np.int64),
            np.zeros((count, 3), tags.dtype),
            np.zeros((self.parts, 2), np.int64),
            aligned_zeros((self.parts, STAGE_ROWS, room), tags.dtype),
            aligned_zeros((self.parts, 3, room), np.int32),
        )
        self._bins = Bins(
            np.ones((2, 3), np.int64),
            np.zeros((count, 3)),
            np.zeros(count, np.int32),
            np.zeros(2 * count + 2, np.int32),
            aligned_zeros((3, room), tags.dtype),
            aligned_zeros((count, 4), tags.dtype),
        )
        sites = placement, self.order, self.cell, self._bins.anchored
        self._locating = (locate_sites, *sites, self.points, self._moves)
        take = (take_positions, self._address, placement.positions, self._largest.view(np.int64))
        phases = [
            Phase("take", threads, [take]),
            Phase("locate", threads, [self._locating], ["take"]),
        ]
        self.locate = Program(phases, threads)
        self._make_room(0, WIDTH)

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
        elif box.tobytes() != self.box_bytes:
            check_box(box, self.cutoff)
            self.box_bytes, self.volume = box.tobytes(), float(box.diagonal().prod())
            self.cell.vectors[:], self.cell.inverse[:] = box, np.tril(np.linalg.inv(box))
            self._choose_bins()
            if self.anchor is not None:
                # No distance has shrunk by more than the least singular value of the strain.
                strain = np.linalg.solve(self.anchor.box, box)
                self._slack = self.reach * np.linalg.norm(strain, -2) - self.cutoff
        self.locate()
        if not sum(self._largest.tolist()) < _FARTHEST:
            check_positions(positions)

    def _build(self, box: Table) -> None:
        self.anchor, anchor = None, Anchor(np.empty((self.count, 3)), box)
        self._address[0] = address_of(anchor.positions, self.count)
        self._reach[0] = self._next_reach
        self.search()
        entries, pairs = map(max, self.groups.needs.T.tolist())
        if entries > self.groups.entries.shape[1] or pairs + WIDTH > self.pair_room:
            self._make_room(entries + entries // 4, pairs + pairs // 4 + WIDTH)
            self.search()
        self.anchor, self._slack = anchor, self.reach - self.cutoff
        self.builds += 1

    def _choose_bins(self) -> None:
        """For the next list in this box."""
        box, reach = self.cell.vectors, self.cutoff + self._skin
        if np.tril(box, -1).any():  # past half a skewed box, rounding may miss the nearest image
            reach = max(self.cutoff, min(reach, 0.5 * box.diagonal().min()))
        reach_in_fractions = reach * np.linalg.norm(self.cell.inverse, axis=0)
        counts = np.maximum(np.floor(_BINS_IN_REACH / reach_in_fractions), 1.0)
        while counts.prod() >= len(self._bins.starts):  # a near vacuum
            counts[counts.argmax()] = np.ceil(counts.max() / 2)
        self._next_reach = reach
        self._bins.shape[:] = counts, np.ceil(reach_in_fractions * counts)

    def _make_room(self, entries: int, pairs: int) -> None:
        """`pair_room` is enough for a `Lists` of any one part's pairs within reach."""
        self.groups = self.groups._replace(entries=np.zeros((self.parts, entries), np.int32))
        self.pair_room, space = padded(pairs), (self.order, self.cell, self._bins)
        search = (list_groups, *space, self._reach, self.exclusions, self.groups, self.touched)
        threads, placement = self.threads, self.placement
        find_bins = (bin_sites, threads, placement, self.cell, self._bins, self._address)
        anchor = (anchor_sites, threads, self.order, self._bins, self._tags, self.points)
        phases = [
            Phase("bin", threads, [find_bins]),
            Phase("sort", 1, [(sort_sites, self.order, self._bins)], ["bin"]),
            Phase("anchor", threads, [self._locating, anchor], ["sort"]),
            Phase("list", self.parts, [search], ["anchor"]),
        ]
        self.search = Program(phases, self.threads)
