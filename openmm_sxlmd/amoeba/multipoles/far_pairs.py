"""The pairs within the cutoff that feel neither Thole damping nor a covalent scale factor.

A part takes its pairs in *batches*, which run on from one slot's list into the next. A first loop
fetches the partners into a scratch table, a second adds the Ewald factors, and a third sums. Each
then has a short chain of dependent operations.
"""

from typing import Any

from ...simd.jit import WIDTH, aligned_zeros, inline, kernel
from ...simd.lanes import below, inverse_sqrt, join, splat, total, where
from ...simd.memory import (
    add_totals,
    gather12,
    gather16,
    load,
    prefetch,
    prefetch_rows,
    rows_at,
    scatter_add,
    store,
    with_columns,
    zeros,
)
from ..neighbors.cell import nearest_image, period_of
from ..scratch import load_three, load_two, store_three
from ..vectors import Table, Vector, add, dot, quad, sub, traceless
from .pair import Multipole, Radial, dipole_pair, ewald, multipole_pair
from .pair_lists import FarPairs, Space
from .sites import (
    BY_S,
    CHARGE,
    DIPOLE,
    FIELD_COLUMNS,
    FORCE_COLUMNS,
    FORCES,
    IN_CACHE,
    MUTUAL_T,
    POSITION,
    PRODUCT,
    QUADRUPOLE,
    Mode,
    S,
    Sites,
    T,
    tables_of,
    unpack_induced,
    unpack_whole,
)

_BATCH = 192
# Rows of a batch: r, r^2, six Ewald factors, and the partner's moments.
_ARM, _SQUARE, _RADIAL, _CHARGE, _DIPOLE, _QUADRUPOLE, _T, _ROWS = 0, 3, 4, 10, 11, 14, 19, 22
_COLUMNS = _BATCH + WIDTH  # so that the rows fall into different sets of the cache


def new_batches(parts: int, dtype: Any) -> Table:
    batches = aligned_zeros((parts, _ROWS, _COLUMNS), dtype)
    batches[:, _SQUARE] = 1.0
    return batches


@inline
def splat_vector(table: Table, slot: int, column: int) -> Vector:
    like, row = zeros(table), table[slot]
    return splat(row[column], like), splat(row[column + 1], like), splat(row[column + 2], like)


@inline
def _splat_multipole(whole: Table, slot: int) -> Multipole:
    xx, xy, xz = splat_vector(whole, slot, QUADRUPOLE)
    _, yy, yz = splat_vector(whole, slot, QUADRUPOLE + 2)
    charge, dipole = splat(whole[slot, CHARGE], xx), splat_vector(whole, slot, DIPOLE)
    return Multipole(charge, dipole, traceless(xx, xy, xz, yy, yz))


@inline
def _fetch_batch(
    part: int, first: int, mode: Mode, sites: Sites, space: Space, far: FarPairs, batches: Table
) -> int:
    """Fill the part's batch with the pairs from the `first` on, and count them."""
    (whole, induced), batch = tables_of(sites), with_columns(batches[part], _COLUMNS)
    count, period = min(_BATCH, far.counts[part] - first), period_of(space.cell)
    partners, owners = far.partners[part][first:], far.owners[part][first // WIDTH :]
    for vector in range(count // WIDTH):
        n = WIDTH * vector
        prefetch(partners, n + 3 * _BATCH)
        if mode.task == PRODUCT:
            site = unpack_induced(gather12(induced, rows_at(partners, n), 0))
            there, dipole, t = site.position, site.s, site.t
            here = splat_vector(induced, owners[vector], POSITION)
        else:
            there, (charge, dipole, Q), t = unpack_whole(gather16(whole, rows_at(partners, n), 0))
            here = splat_vector(whole, owners[vector], POSITION)
            store(batch, (_CHARGE, n), charge)
            store_three(batch, _QUADRUPOLE, n, Q[0])
            store(batch, (_QUADRUPOLE + 3, n), Q[1][1])
            store(batch, (_QUADRUPOLE + 4, n), Q[1][2])
        r = nearest_image(sub(there, here), period)
        store_three(batch, _ARM, n, r)
        # Padding has no moments, and needs only be finite.
        store(batch, (_SQUARE, n), where(below(load(partners, n), len(far.spans)), dot(r, r), 1.0))
        store_three(batch, _DIPOLE, n, dipole)
        if mode.sets == 2:
            store_three(batch, _T, n, t)
    alpha = space.alpha[0]
    for n in range(0, count, 4 * WIDTH):
        r2 = join(load_two(batch, _SQUARE, n), load_two(batch, _SQUARE, n + 2 * WIDTH))
        B = ewald(r2, inverse_sqrt(r2), alpha)
        store_three(batch, _RADIAL + 1, n, B[1:4])
        if mode.task == FORCES:
            store(batch, (_RADIAL, n), B[0])
            store(batch, (_RADIAL + 4, n), B[4])
            store(batch, (_RADIAL + 5, n), B[5])
    return count


@inline
def _next_list(far: FarPairs, part: int, first: int, n: int, count: int) -> tuple[int, int]:
    """The slot that owns the n-th pair of a batch, and where in the batch its pairs end."""
    slot = far.owners[part, (first + n) // WIDTH]
    return slot, min(count, (far.spans[slot, 1] - first + WIDTH - 1) & -WIDTH)


@inline
def _look_ahead(table: Table, sums: Table, partners: Table, n: int) -> None:
    """Fetch the next batch's rows while the arithmetic of this one runs."""
    if len(table) > IN_CACHE:
        rows = rows_at(partners, min(n + _BATCH, len(partners) - WIDTH))
        prefetch_rows(table, rows)
        prefetch_rows(sums, rows)


@inline
def _geometry(batch: Table, n: int) -> tuple[Vector, Radial]:
    B: Any = load_three(batch, _RADIAL, n) + load_three(batch, _RADIAL + 3, n)
    return load_three(batch, _ARM, n), B


@inline
def _partners(batch: Table, n: int) -> Multipole:
    xx, xy, xz = load_three(batch, _QUADRUPOLE, n)
    _, yy, yz = load_three(batch, _QUADRUPOLE + 2, n)
    charge, dipole = load(batch, (_CHARGE, n)), load_three(batch, _DIPOLE, n)
    return Multipole(charge, dipole, traceless(xx, xy, xz, yy, yz))


@kernel
def far_forces(
    part: int,
    mode: Mode,
    sites: Sites,
    space: Space,
    far: FarPairs,
    batches: Table,
    all_sums: Table,
    energies: Table,
) -> None:
    whole, sums = tables_of(sites)[0], with_columns(all_sums[part], FORCE_COLUMNS)
    batch, zero, energy = with_columns(batches[part], _COLUMNS), zeros(sums), 0.0
    for first in range(0, far.counts[part], _BATCH):
        count = _fetch_batch(part, first, mode, sites, space, far, batches)
        partners, stop, batch_energy = far.partners[part][first:], 0, zero
        while stop < count:
            start, (slot, stop) = stop, _next_list(far, part, first, stop, count)
            own, own_t = _splat_multipole(whole, slot), splat_vector(whole, slot, MUTUAL_T)
            by_s = by_t = by_r = by_turn = (zero, zero, zero)
            for n in range(start, stop, WIDTH):
                _look_ahead(whole, sums, partners, n)
                r, B = _geometry(batch, n)
                pair = multipole_pair(r, own, _partners(batch, n), B)
                batch_energy += pair.energy
                by_s, by_turn = add(by_s, pair.by_dipole_i), add(by_turn, pair.by_turn_i)
                gradient, others_by_t = pair.gradient, (zero, zero, zero)
                if mode.sets == 2:
                    t_pair = dipole_pair(r, own_t, load_three(batch, _T, n), B)
                    batch_energy -= t_pair.energy
                    gradient = sub(gradient, t_pair.gradient)
                    by_t, others_by_t = add(by_t, t_pair.by_dipole_i), t_pair.by_dipole_k
                by_r = sub(by_r, gradient)
                fields = quad(pair.by_dipole_k) + quad(others_by_t)
                forces = quad(gradient) + quad(pair.by_turn_k)
                scatter_add(sums, rows_at(partners, n), BY_S, fields + forces)
            add_totals(sums, slot, BY_S, quad(by_s) + quad(by_t) + quad(by_r) + quad(by_turn))
        energy += total(batch_energy)
    energies[part] += energy


@kernel
def far_fields(
    part: int,
    mode: Mode,
    sites: Sites,
    space: Space,
    far: FarPairs,
    batches: Table,
    all_sums: Table,
) -> None:
    """The derivatives by s and t alone. For a product, the permanent multipoles are left out."""
    (whole, induced), sums = tables_of(sites), with_columns(all_sums[part], FIELD_COLUMNS)
    batch, zero, product = with_columns(batches[part], _COLUMNS), zeros(sums), mode.task == PRODUCT
    for first in range(0, far.counts[part], _BATCH):
        count = _fetch_batch(part, first, mode, sites, space, far, batches)
        partners, stop = far.partners[part][first:], 0
        while stop < count:
            start, (slot, stop) = stop, _next_list(far, part, first, stop, count)
            own, own_s = _splat_multipole(whole, slot), splat_vector(induced, slot, S)
            own_t = splat_vector(induced, slot, T)
            by_s = by_t = (zero, zero, zero)
            for n in range(start, stop, WIDTH):
                _look_ahead(induced if product else whole, sums, partners, n)
                r, B = _geometry(batch, n)
                if product:
                    pair = dipole_pair(r, own_s, load_three(batch, _DIPOLE, n), B)
                else:
                    pair = multipole_pair(r, own, _partners(batch, n), B)
                by_s, others = add(by_s, pair.by_dipole_i), quad(pair.by_dipole_k)
                if mode.sets == 2:
                    pair = dipole_pair(r, own_t, load_three(batch, _T, n), B)
                    by_t = add(by_t, pair.by_dipole_i)
                    scatter_add(sums, rows_at(partners, n), BY_S, others + quad(pair.by_dipole_k))
                else:
                    scatter_add(sums, rows_at(partners, n), BY_S, others)
            add_totals(sums, slot, BY_S, quad(by_s) + quad(by_t))
