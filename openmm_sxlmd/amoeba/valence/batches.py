"""Terms dealt out to parts, and packed into batches of one vector each.

A part owns a range of atoms, and computes every term that touches one of them. So a term on a
border is computed twice, but no part waits for another's forces and nothing is merged. The ranges
follow from the terms alone, so any number of threads gives the same bits.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...simd.jit import WIDTH, aligned_zeros, inline, padded
from ...simd.lanes import total, where
from ...simd.memory import gather, load, rows_at, scatter_add, with_columns
from ..vectors import Real, Table, Vector, quad
from .terms import Terms

_WORK_OF_A_PART = 6000  # atoms named by its terms: some 15 microseconds, and within the cache
_SPARE_ROWS = 4  # of the sums, for each part; two cache lines


class Batches(NamedTuple):
    """A part's batches are starts[part] to starts[part + 1]. The last axis is the lane."""

    starts: Table
    atoms: Table  # (batch, place in the term, lane)
    targets: Table  # the row of the sums for each of `atoms`: a spare one for another part's atom
    values: Table  # (batch, parameter, lane)
    counted: Table  # by batch: a bit for each lane whose energy this part reports
    constants: Table
    energies: Table  # by part


def bounds_of(terms: Sequence[Terms], count: int, tied: Table) -> Table:
    """Ranges of about equal work. Part n owns the atoms bounds[n] to bounds[n + 1].

    No bound comes between the two atoms of a pair in `tied`.
    """
    work = np.ones(count) + 2.0 * np.bincount(tied.ravel(), minlength=count)
    for each in terms:
        work += np.bincount(each.atoms.ravel(), minlength=count)
    levels = np.linspace(0.0, work.sum(), int(work.sum() / _WORK_OF_A_PART) + 2)[1:-1]
    lows, highs = (np.bincount(ends + 1, minlength=count + 1) for ends in np.sort(tied).T)
    free = WIDTH * np.flatnonzero((lows - highs).cumsum()[:count:WIDTH] == 0)
    cuts = free[np.searchsorted(free, np.searchsorted(work.cumsum(), levels), side="right") - 1]
    return np.array([0, *np.unique(cuts[cuts > 0]), count], np.int64)


def sums_for(bounds: Table) -> Table:
    return aligned_zeros((padded(int(bounds[-1])) + _SPARE_ROWS * len(bounds), 4), np.float64)


def _by_lane(rows: Table, dtype: type) -> Table:
    batches = aligned_zeros((len(rows) // WIDTH, rows.shape[1], WIDTH), dtype)
    batches[:] = rows.reshape(len(batches), WIDTH, rows.shape[1]).transpose(0, 2, 1)
    return batches


def batches_of(terms: Terms, bounds: Table) -> Batches:
    parts, size = len(bounds) - 1, len(terms.atoms)
    owners = np.repeat(np.arange(parts), np.diff(bounds))[terms.atoms]
    jobs = np.sort((owners * size + np.arange(size)[:, None]).ravel())
    jobs = jobs[np.diff(jobs, prepend=-1) > 0]  # each (part, term) once
    firsts = np.searchsorted(jobs, np.arange(parts + 1) * size)
    lengths = -(-np.diff(firsts) // WIDTH)
    starts = np.concatenate([[0], lengths.cumsum()])
    # Idle lanes repeat the part's last term, to no effect.
    part = np.repeat(np.arange(parts), lengths * WIDTH)
    job = firsts[part] + np.arange(len(part)) - starts[part] * WIDTH
    term = jobs[np.minimum(job, firsts[part + 1] - 1)] % size
    owned = (owners[term] == part[:, None]) & (job < firsts[part + 1])[:, None]
    spare = padded(int(bounds[-1])) + _SPARE_ROWS * part[:, None]
    return Batches(
        starts.astype(np.int64),
        _by_lane(terms.atoms[term], np.int32),
        _by_lane(np.where(owned, terms.atoms[term], spare), np.int32),
        _by_lane(terms.values[term], np.float64),
        (owned[:, 0].reshape(-1, WIDTH) << np.arange(WIDTH)).sum(axis=1, dtype=np.int64),
        np.array(terms.constants, np.float64, order="C", ndmin=2),
        np.zeros(parts),
    )


@inline
def position(terms: Batches, batch: int, place: int, points: Table) -> Vector:
    x, y, z, _ = gather(with_columns(points, 4), rows_at(terms.atoms, (batch, place, 0)), 0)
    return x, y, z


@inline
def parameter(terms: Batches, batch: int, column: int) -> Real:
    return load(terms.values, (batch, column, 0))


@inline
def add_gradient(terms: Batches, batch: int, place: int, sums: Table, gradient: Vector) -> None:
    rows = rows_at(terms.targets, (batch, place, 0))
    scatter_add(with_columns(sums, 4), rows, 0, quad(gradient))


@inline
def counted(terms: Batches, batch: int, energy: Real) -> float:
    return total(where(terms.counted[batch], energy, 0.0))
