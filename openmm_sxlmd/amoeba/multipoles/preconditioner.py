"""An approximate inverse of A, from the pairs that are close in space.

With M the mobility, M A = 1 + N, where N is the polarizability times the dipole field tensor. Its
share from the close pairs, tapered to nothing at `REACH`, stands in for all of N, and a polynomial
p(N) for 1 / (1 + N). The tensors are made once for each set of positions. So G = p(N) M is a smooth
function of the positions alone, and symmetric.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from ...latent.model import Array
from ...simd.jit import WIDTH, aligned_zeros, inline, kernel
from ...simd.lanes import below, inverse_sqrt, sqrt, where
from ...simd.memory import (
    add_totals,
    add_totals_twin,
    gather,
    gather8,
    gather_twin,
    load,
    load8,
    load_twin,
    prefetch,
    rows_at,
    scatter_add,
    scatter_add_twin,
    splat_twin,
    store,
    twin_rows_at,
    with_columns,
)
from ...simd.team import Call, Phase, Program, share, share_vectors
from ..neighbors.cell import Cell, nearest_image, period_of
from ..neighbors.neighbor_list import NeighborList
from ..neighbors.search import Lists, first_lanes
from ..sums import Sums
from ..vectors import Real, Table, Vector, axpy, dot, put_vector, quad, scale, sub, vector_at
from .near_pairs import TOUCHING
from .pair import blend, coulomb, thole_loss
from .sites import COULOMB, DAMPING, FIELD_COLUMNS, INDUCED_COLUMNS, POSITION, THOLE

REACH = 0.42  # nm: the first shell of neighbors, and three bonds along a chain
_TAPER = 0.85  # of the reach, where the taper begins
_HALF = WIDTH // 2
_AHEAD = 256  # pairs by which fetching leads


def _inverse_polynomial(*exact: float) -> tuple[float, ...]:
    """The rising coefficients of the p that equals 1 / (1 + N) where 1 + N is one of `exact`."""
    remainder = Polynomial.fromroots(np.array(exact) - 1.0)
    quotient = (1.0 - remainder / remainder(-1.0)) // Polynomial([1.0, 1.0])
    return tuple(map(float, quotient.coef))


# Thole damping keeps the eigenvalues of M A above about 0.5, and below 2.1 in water and 2.8 in
# proteins. ROUGH has Chebyshev's points for 0.45 to 2.9, and an even degree, so it is positive for
# every N. FINE is positive up to an eigenvalue of 3.2. Its points are tuned, on water, salt water
# and peptides, so that a correction overshoots about as much as it falls short.
ROUGH = _inverse_polynomial(0.614, 1.675, 2.736)
FINE = _inverse_polynomial(0.627, 1.237, 1.87, 2.73)


class Couplings(NamedTuple):
    """A pair's tensor takes a dipole d to b d - (u . d) u."""

    close: Lists
    tensors: Table  # by part: u and b as four vectors, for each vector of partners
    pieces: Table  # by part: for each piece of a slot's list, the slot and the place in the list
    counts: Table  # by part: how many there are
    sets: int  # of dipoles; a piece has WIDTH / sets partners
    taper: Table  # the r^2 at which it begins, and that at which nothing is left


class Series(NamedTuple):
    """The tables of Horner's rule, by slot."""

    drive: Table  # M times the residual
    value: Table
    fields: Table  # of `value`
    alphas: Table  # the polarizabilities


@kernel
def find_couplings(part: int, induced: Table, cell: Cell, couplings: Couplings) -> None:
    sites, period = with_columns(induced, INDUCED_COLUMNS), period_of(cell)
    partners, spans = couplings.close.partners[part], couplings.close.spans
    tensors, inner, outer = couplings.tensors[part], couplings.taper[0], couplings.taper[1]
    per_width, pieces, count = 1.0 / (outer - inner), couplings.pieces[part], 0
    first, last = share(len(spans), part, len(couplings.tensors))
    for slot in range(first, last):
        here, stop = (sites[slot, 0], sites[slot, 1], sites[slot, 2]), spans[slot, 1]
        own_thole, own_width = sites[slot, THOLE], sites[slot, DAMPING]
        for n in range(spans[slot, 0], stop, WIDTH):
            pieces[count, 0], pieces[count, 1] = slot, n
            pieces[count + 1, 0], pieces[count + 1, 1] = slot, n + _HALF
            rows = rows_at(partners, n)
            count += 1 + (couplings.sets == 2 and n + _HALF < stop)
            x, y, z, thole, _, _, _, damping = gather8(sites, rows, POSITION)
            r = nearest_image(sub((x, y, z), here), period)
            inside = first_lanes(stop - n) & below(dot(r, r), outer)
            inside = inside & below(TOUCHING**2, dot(r, r))  # an inert atom may lie on another
            r2 = where(inside, dot(r, r), outer)
            inverse_r = inverse_sqrt(r2)
            C, width = coulomb(inverse_r), own_width * damping
            thole = where(below(thole, own_thole), thole, own_thole)
            D = blend(-1.0, thole_loss(r2 * inverse_r, width, thole, C), C)
            left = where(below(r2, inner), 1.0, (outer - r2) * per_width)
            weight = where(inside, left * left * (3.0 - 2.0 * left), 0.0)
            square = weight * D[2]
            u = scale(
                where(below(0.0, square), sqrt(where(below(0.0, square), square, 1.0)), 0.0), r
            )
            for row in range(4):
                prefetch(tensors, 4 * (n + _AHEAD) + row * WIDTH)
            store(tensors, 4 * n, u[0])
            store(tensors, 4 * n + WIDTH, u[1])
            store(tensors, 4 * n + 2 * WIDTH, u[2])
            store(tensors, 4 * n + 3 * WIDTH, weight * D[1])
    couplings.counts[part] = count


@inline
def _through(u: Vector, b: Real, d: tuple) -> tuple:
    return quad(axpy(-dot(u, d[:3]), u, scale(b, d[:3])))


@inline
def _couple(
    tensors: Table, partners: Table, n: Any, dipoles: Table, slot: int, sums: Table
) -> None:
    rows, own = rows_at(partners, n), (dipoles[slot, 0], dipoles[slot, 1], dipoles[slot, 2])
    u = load(tensors, 4 * n), load(tensors, 4 * n + WIDTH), load(tensors, 4 * n + 2 * WIDTH)
    b, theirs = load(tensors, 4 * n + 3 * WIDTH), gather(dipoles, rows, 0)
    scatter_add(sums, rows, 0, _through(u, b, own))
    add_totals(sums, slot, 0, _through(u, b, theirs))


@inline
def _couple_both_sets(
    tensors: Table, partners: Table, n: Any, dipoles: Table, slot: int, sums: Table
) -> None:
    rows, at = twin_rows_at(partners, n), 4 * (n & -WIDTH) + (n & _HALF)
    x, y = load_twin(tensors, at), load_twin(tensors, at + WIDTH)
    u, b = (x, y, load_twin(tensors, at + 2 * WIDTH)), load_twin(tensors, at + 3 * WIDTH)
    own, theirs = splat_twin(dipoles, slot), gather_twin(dipoles, rows, 0)
    scatter_add_twin(sums, rows, 0, _through(u, b, own))
    add_totals_twin(sums, slot, 0, _through(u, b, theirs))


@kernel
def couple_dipoles(part: int, couplings: Couplings, dipoles: Table, all_sums: Table) -> None:
    dipoles = with_columns(dipoles, FIELD_COLUMNS)
    sums = with_columns(all_sums[part], FIELD_COLUMNS)
    partners, tensors = couplings.close.partners[part], couplings.tensors[part]
    pieces = with_columns(couplings.pieces[part], 2)
    # A slot has two or three pieces, so a loop over each slot's would often be mispredicted.
    for piece in range(couplings.counts[part]):
        slot, n = pieces[piece, 0], np.int64(pieces[piece, 1])
        for row in range(4):
            prefetch(tensors, 4 * ((n & -WIDTH) + _AHEAD) + row * WIDTH)
        prefetch(partners, n + _AHEAD)
        if couplings.sets == 2:
            _couple_both_sets(tensors, partners, n, dipoles, slot, sums)
        else:
            _couple(tensors, partners, n, dipoles, slot, sums)


@kernel
def begin_series(
    part: int, parts: int, order: Table, alphas: Table, x: Table, weight: Table, series: Series
) -> None:
    """Take in the residual x, and the polarizabilities `alphas`."""
    first, last = share_vectors(len(order), part, parts)
    drive, value = with_columns(series.drive, FIELD_COLUMNS), series.value
    for n in range(len(x)):
        residual, sign = with_columns(x[n], 3), (1.0 - 2.0 * n) / COULOMB
        for slot in range(first, last):
            series.alphas[slot] = alpha = alphas[order[slot]]
            put_vector(drive, slot, 4 * n, scale(sign * alpha, vector_at(residual, order[slot], 0)))
    for slot in range(first, last):
        store(value, (slot, 0), weight[0] * load8(drive, (slot, 0)))


@kernel
def extend_series(part: int, parts: int, weight: Table, series: Series) -> None:
    """value = weight drive + N value."""
    drive = with_columns(series.drive, FIELD_COLUMNS)
    value = with_columns(series.value, FIELD_COLUMNS)
    fields = with_columns(series.fields, FIELD_COLUMNS)
    first, last = share_vectors(len(drive), part, parts)
    for slot in range(first, last):
        response = series.alphas[slot] * load8(fields, (slot, 0))
        store(value, (slot, 0), weight[0] * load8(drive, (slot, 0)) + response)


@kernel
def end_series(part: int, parts: int, slots: Table, series: Series, x: Table) -> None:
    first, last = share(len(slots), part, parts)
    for n in range(len(x)):
        out = x[n]
        for atom in range(first, last):
            put_vector(out, atom, 0, vector_at(series.value, slots[atom], 4 * n))


class Preconditioner:
    """The multipole passes fill `close`; set `stale` when they have. `sums` is scratch."""

    def __init__(
        self,
        neighbors: NeighborList,
        induced: Table,
        polarizabilities: Array,
        reach: float,
        residual: Array,
        drive: Array,
        sums: Sums,
    ) -> None:
        self._neighbors, self._induced = neighbors, induced
        self._polarizabilities = polarizabilities
        self.taper = np.array([_TAPER * reach, reach]) ** 2
        count, dtype = neighbors.count, induced.dtype
        self._series = Series(
            aligned_zeros((count, FIELD_COLUMNS), dtype),
            aligned_zeros((count + WIDTH, FIELD_COLUMNS), dtype),
            sums.totals,
            np.zeros(count, dtype),
        )
        self._sums = sums
        self._residual, self._drive = residual, drive
        self.stale = True

    def make_room(self, capacity: int) -> None:
        parts, count = self._neighbors.parts, self._neighbors.count
        partners = aligned_zeros((parts, capacity), np.int32)
        self.close = Lists(partners, np.zeros((count, 2), np.int64))
        tensors = aligned_zeros((parts, 4 * capacity), self._induced.dtype)
        pieces = np.zeros((parts, capacity // _HALF, 2), np.uint32)
        counts, sets = np.zeros(parts, np.int64), len(self._drive)
        self._couplings = Couplings(self.close, tensors, pieces, counts, sets, self.taper)
        self._programs: dict[tuple[Any, ...], Program] = {}

    def __call__(self, polynomial: tuple[float, ...]) -> None:
        """drive = p(N) M residual, for the rising coefficients of p."""
        key = polynomial, self.stale
        if key not in self._programs:
            self._programs[key] = Program(self.phases(polynomial), self._neighbors.threads)
        self._programs[key]()
        self.stale = False

    def phases(self, polynomial: tuple[float, ...]) -> list[Phase]:
        neighbors, series, sums = self._neighbors, self._series, self._sums
        chunks, order = neighbors.chunks, neighbors.order.atoms
        highest, *rest = (np.array([weight]) for weight in reversed(polynomial))
        sites: list[Call] = [
            (begin_series, chunks, order, self._polarizabilities, self._residual, highest, series)
        ]
        find = (find_couplings, self._induced, neighbors.cell, self._couplings)
        phases = [Phase("sites 0", chunks, sites)]
        for n, weight in enumerate(rest, 1):
            pairs: list[Call] = [find] if self.stale and n == 1 else []
            pairs += [sums.clear, (couple_dipoles, self._couplings, series.value, sums.by_part)]
            phases.append(Phase(f"pairs {n}", neighbors.parts, pairs, [phases[-1].name]))
            sites = [*sums.merge, (extend_series, chunks, weight, series)]
            phases.append(Phase(f"sites {n}", chunks, sites, [phases[-1].name]))
        end = (end_series, chunks, neighbors.order.slots, series, self._drive)
        return [*phases, Phase("atoms", chunks, [end], [phases[-1].name])]
