"""Adding up what the parts computed, without any two of them writing to one place."""

from typing import Any, NamedTuple

import numpy as np

from ..simd.jit import WIDTH, aligned_zeros, kernel
from ..simd.memory import flattened, load, store, zeros
from ..simd.team import Call, share
from .vectors import Table, add, put_vector, vector_at


class Shares(NamedTuple):
    """Forces that atoms hand to other atoms. An atom's are forces[rows[start:stop]]."""

    forces: Table
    starts: Table
    rows: Table

    @classmethod
    def to(cls, receivers: Table, dtype: Any) -> "Shares":
        """With `receivers` (atoms, n), atom a writes to row n a + j for receivers[a, j] >= 0."""
        flat = receivers.ravel()
        rows = np.argsort(flat, kind="stable")
        starts = np.searchsorted(flat[rows], np.arange(len(receivers) + 1))
        forces = aligned_zeros((len(flat), 3), dtype)
        return cls(forces, starts.astype(np.int32), rows.astype(np.int32))


@kernel
def clear_sums(part: int, sums: Table, touched: Table) -> None:
    """Zero the slots that a part's pairs touch, and the padding."""
    own, size = flattened(sums[part]), WIDTH * sums.shape[2]
    for tile in range(touched.shape[1]):
        if touched[part, tile]:
            for n in range(tile * size, (tile + 1) * size, WIDTH):
                store(own, n, zeros(own))
    for n in range(len(own) - size, len(own)):
        own[n] = 0.0


@kernel
def merge_sums(chunk: int, chunks: int, sums: Table, touched: Table, totals: Table) -> None:
    """totals[slot] = the sum of sums[:, slot] over the parts that touch the slot."""
    first, last = share(touched.shape[1], chunk, chunks)
    into, size = flattened(totals), WIDTH * sums.shape[2]
    for n in range(first * size, last * size, WIDTH):
        store(into, n, zeros(into))
    for part in range(len(sums)):
        terms = flattened(sums[part])
        for tile in range(first, last):
            if touched[part, tile]:
                for n in range(tile * size, (tile + 1) * size, WIDTH):
                    store(into, n, load(into, n) + load(terms, n))


class Sums:
    """A table by slot for each part of the pairs, and their `totals`.

    `touched[part, tile]` says whether the part's pairs reach any of the WIDTH slots of a tile. Call
    `clear` before a part's pairs. `merge` completes the slots that `share_vectors` gives a chunk.
    """

    def __init__(self, touched: Table, count: int, chunks: int, columns: int, dtype: Any) -> None:
        self.by_part = aligned_zeros((len(touched), count + WIDTH, columns), dtype)
        self.clear: Call = clear_sums, self.by_part, touched
        self.totals, self.merge = self.by_part[0], list[Call]()
        if len(touched) > 1:
            self.totals = aligned_zeros((count + WIDTH, columns), dtype)
            self.merge = [(merge_sums, chunks, self.by_part, touched, self.totals)]


@kernel
def collect_forces(part: int, parts: int, shares: Shares, forces: Table) -> None:
    first, last = share(len(forces), part, parts)
    for atom in range(first, last):
        force = 0.0, 0.0, 0.0
        for entry in range(shares.starts[atom], shares.starts[atom + 1]):
            force = add(force, vector_at(shares.forces, shares.rows[entry], 0))
        put_vector(forces, atom, 0, force)
