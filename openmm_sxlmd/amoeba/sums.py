"""Adding up what the parts computed, without any two of them writing to one place."""

from typing import NamedTuple

import numpy as np

from ..simd.jit import inline, kernel
from ..simd.team import share
from .vectors import Table, add, put_vector, vector_at


class Shares(NamedTuple):
    """Forces that atoms hand to other atoms. An atom's are forces[rows[start:stop]]."""

    forces: Table
    starts: Table
    rows: Table

    @classmethod
    def to(cls, receivers: Table) -> "Shares":
        """With `receivers` (atoms, n), atom a writes to row n a + j for receivers[a, j] >= 0."""
        flat = receivers.ravel()
        rows = np.argsort(flat, kind="stable")
        starts = np.searchsorted(flat[rows], np.arange(len(receivers) + 1))
        return cls(np.zeros((len(flat), 3)), starts.astype(np.int32), rows.astype(np.int32))


@inline
def _clear_rows(table: Table, first: int, last: int) -> None:
    flat = table.reshape(-1)[first * table.shape[1] : max(first, last) * table.shape[1]]
    for n in range(len(flat)):
        flat[n] = 0.0


@kernel
def clear_sums(part: int, sums: Table, windows: Table, count: int) -> None:
    """Zero the slots that a part's pairs touch, and the padding slots."""
    first, last = windows[part, 0], windows[part, 1]
    _clear_rows(sums[part], first, min(last, count))
    _clear_rows(sums[part], 0, last - count)
    _clear_rows(sums[part], count, sums.shape[1])


@kernel
def merge_sums(part: int, parts: int, sums: Table, windows: Table, totals: Table) -> None:
    """totals[slot] = the sum of sums[:, slot] over the windows that hold the slot."""
    count, columns = totals.shape
    first, last = share(count, part, parts)
    _clear_rows(totals, first, last)
    for source in range(len(sums)):
        for lap in (0, count):
            begin = max(first, windows[source, 0] - lap) * columns
            end = max(begin, min(last, windows[source, 1] - lap) * columns)
            into, terms = totals.reshape(-1)[begin:end], sums[source].reshape(-1)[begin:end]
            for n in range(len(into)):
                into[n] += terms[n]


@kernel
def collect_forces(part: int, parts: int, shares: Shares, forces: Table) -> None:
    first, last = share(len(forces), part, parts)
    for atom in range(first, last):
        force = 0.0, 0.0, 0.0
        for entry in range(shares.starts[atom], shares.starts[atom + 1]):
            force = add(force, vector_at(shares.forces, shares.rows[entry], 0))
        put_vector(forces, atom, 0, force)
