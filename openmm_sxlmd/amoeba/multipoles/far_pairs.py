"""The pairs within the cutoff that feel neither Thole damping nor a covalent scale factor."""

from typing import NamedTuple

import numpy as np

from ...simd.jit import WIDTH, inline, kernel
from ...simd.lanes import below, inverse_sqrt, join, splat, total, where
from ...simd.memory import (
    add_totals,
    gather,
    load,
    rows_at,
    scatter_add,
    store,
    with_columns,
    zeros,
)
from ...simd.packing import append
from ...simd.team import share
from ..neighbors.cell import Cell, Period, nearest_image, period_of
from ..neighbors.groups import TAG, Groups, arms_from, first_mask, stage_group, view_from
from ..neighbors.search import Exclusions, Lists, Order, close_list, first_lanes, owns
from ..vectors import Table, Vector, add, dot, quad, sub, traceless
from .pair import Multipole, Radial, dipole_pair, ewald, multipole_pair
from .sites import (
    DIPOLE,
    GRADIENT,
    MUTUAL_T,
    POSITION,
    PRODUCT,
    QUADRUPOLE,
    Mode,
    S,
    Sites,
    T,
    gather_vectors,
    joined,
    tables_of,
)
from .stages import ARM, BATCH, FREE, SQUARE, STAGE_COLUMNS, load_three, load_two, store_three

_CHARGE, _RADIAL = FREE, FREE + 1


class Space(NamedTuple):
    cell: Cell
    ewald: Table  # the cutoff, alpha, the reach of the preconditioner, and the least distance
    thole_pairs: Table  # rows of two kinds of atom, and the Thole value between them


class NearPairs(NamedTuple):
    """pairs[part, :, :counts[part]] holds two slots and a row of `scales` for each pair."""

    pairs: Table
    counts: Table
    scales: Table  # of permanent with permanent, of s with permanent, of t with permanent


@kernel
def split_pairs(
    part: int,
    order: Order,
    points: Table,
    space: Space,
    groups: Groups,
    covalent: Exclusions,
    far: Lists,
    near: NearPairs,
    close: Lists,
) -> None:
    """Drop the listed pairs beyond the cutoff, and deal the rest into far and near.

    A pair is near if it is covalent, or if r^2 is below the product of its points' tags. Covalent
    pairs, and those within the preconditioner's reach, are also listed in `close`.
    """
    count, period, cutoff = len(order.atoms), period_of(space.cell), space.ewald[0]
    stage, partners, pairs = groups.stages[part], far.partners[part], near.pairs[part]
    first, last = share(count, part, len(near.counts))
    neighbors, reach2, least2 = close.partners[part], space.ewald[2] ** 2, space.ewald[3] ** 2
    stop, near_stop, close_stop, none = 0, 0, 0, zeros(pairs)
    while first < last:
        group = stage_group(groups, part, first, points, period)
        for slot in range(first, group.end):
            view, mask = view_from(points, slot, group, cutoff, period), first_mask(group, slot)
            far.spans[slot, 0], close.spans[slot, 0], near_start = stop, close_stop, near_stop
            tag = points[slot, 3]
            for vector in range(np.uint64(len(group.candidates) // WIDTH)):
                n = WIDTH * np.int64(vector)
                r, others = arms_from(view, stage, n, period), load(group.candidates, n)
                r2 = dot(r, r)
                outside = below(cutoff * cutoff, r2) | below(r2, least2)
                inside = group.masks[mask + vector] & ~outside
                damped = below(r2, tag * load(stage, (TAG, n)))
                stop += append(partners, stop, others, inside & ~damped)
                near_stop += append(pairs, (1, near_stop), others, inside & damped)
                close_stop += append(neighbors, close_stop, others, inside & below(r2, reach2))
            for place in range(near_start, near_stop + 1, WIDTH):
                store(pairs, (0, place), none + slot)
                store(pairs, (2, place), none)
            atom = order.atoms[slot]
            for entry in range(covalent.starts[atom], covalent.starts[atom + 1]):
                other = order.slots[covalent.partners[entry]]
                pairs[0, near_stop], pairs[1, near_stop] = slot, other
                pairs[2, near_stop] = covalent.labels[entry]
                neighbors[close_stop], owned = other, owns(slot, other, count)
                near_stop, close_stop = near_stop + owned, close_stop + owned
            far.spans[slot, 1], close.spans[slot, 1] = stop, close_stop
            stop = close_list(partners, stop, count)
            close_stop = close_list(neighbors, close_stop, count)
        first = group.end
    close_list(pairs[0], near_stop, count)
    close_list(pairs[1], near_stop, count)
    store(pairs, (2, near_stop), zeros(pairs))
    near.counts[part] = near_stop


@inline
def _splat_vector(table: Table, slot: int, column: int) -> Vector:
    like, row = zeros(table), table[slot]
    return splat(row[column], like), splat(row[column + 1], like), splat(row[column + 2], like)


@inline
def _splat_multipole(whole: Table, slot: int) -> Multipole:
    like, (xx, xy, xz) = zeros(whole), _splat_vector(whole, slot, 7)
    quadrupole = traceless(xx, xy, xz, splat(whole[slot, 10], like), splat(whole[slot, 11], like))
    return Multipole(splat(whole[slot, 3], like), _splat_vector(whole, slot, DIPOLE), quadrupole)


@inline
def _screened(r: Vector, period: Period, alpha: float, left: int) -> tuple[Vector, Radial]:
    """The nearest image and its Ewald factors. Padding has no moments, and needs only be finite."""
    r = nearest_image(r, period)
    r2 = where(first_lanes(left), dot(r, r), 1.0)
    return r, ewald(r2, inverse_sqrt(r2), alpha)


@inline
def _stage_pairs(
    whole: Table, slot: int, partners: Table, start: int, count: int, period: Period, stage: Table
) -> None:
    """The nearest images and the charges. Padding has no moments, and needs only be finite."""
    here = _splat_vector(whole, slot, POSITION)
    for n in range(0, count, WIDTH):
        x, y, z, charge = gather(whole, rows_at(partners, start + n), POSITION)
        r = nearest_image(sub((x, y, z), here), period)
        store_three(stage, ARM, n, r)
        store(stage, (SQUARE, n), dot(r, r))
        store(stage, (_CHARGE, n), charge)
    store(stage, (SQUARE, count), join(zeros(stage), zeros(stage)) + 1.0)


@inline
def _stage_radial(stage: Table, count: int, alpha: float, forces: bool) -> None:
    for n in range(0, count, 2 * WIDTH):
        r2 = load_two(stage, SQUARE, n)
        B = ewald(r2, inverse_sqrt(r2), alpha)
        store_three(stage, _RADIAL + 1, n, B[1:4])
        if forces:
            store(stage, (_RADIAL, n), B[0])
            store(stage, (_RADIAL + 4, n), B[4])
            store(stage, (_RADIAL + 5, n), B[5])


@inline
def _staged(stage: Table, n: int) -> tuple:
    """r and the Ewald factors."""
    B = load_three(stage, _RADIAL, n) + load_three(stage, _RADIAL + 3, n)
    return load_three(stage, ARM, n), B


@inline
def _partners(whole: Table, rows: tuple, stage: Table, n: int) -> Multipole:
    dx, dy, dz, xx = gather(whole, rows, DIPOLE)
    xy, xz, yy, yz = gather(whole, rows, QUADRUPOLE)
    return Multipole(load(stage, (_CHARGE, n)), (dx, dy, dz), traceless(xx, xy, xz, yy, yz))


@kernel
def far_forces(
    part: int,
    mode: Mode,
    sites: Sites,
    space: Space,
    far: Lists,
    stages: Table,
    all_sums: Table,
    energies: Table,
) -> None:
    (whole, _, sums), partners = tables_of(sites, all_sums[part]), far.partners[part]
    period, alpha, zero = period_of(space.cell), space.ewald[1], zeros(sums)
    first, last = share(len(far.spans), part, len(all_sums))
    stage, energy = with_columns(stages[part], STAGE_COLUMNS), 0.0
    for slot in range(first, last):
        own, own_t = _splat_multipole(whole, slot), _splat_vector(whole, slot, MUTUAL_T)
        for start in range(far.spans[slot, 0], far.spans[slot, 1], BATCH):
            count = min(BATCH, far.spans[slot, 1] - start)
            _stage_pairs(whole, slot, partners, start, count, period, stage)
            _stage_radial(stage, count, alpha, True)
            own_energy = zero
            own_gradient = by_s = by_t = turn = (zero, zero, zero)
            for n in range(0, count, WIDTH):
                rows, (r, B) = rows_at(partners, start + n), _staged(stage, n)
                pair = multipole_pair(r, own, _partners(whole, rows, stage, n), B)
                own_energy += pair.energy
                by_s, turn = add(by_s, pair.by_dipole_i), add(turn, pair.by_turn_i)
                rows = rows_at(partners, start + n)  # again, since registers could not hold them
                scatter_add(sums, rows, S, joined(pair.by_dipole_k, pair.by_turn_k[1]))
                gradient, others_by_t = pair.gradient, (zero, zero, zero)
                if mode.sets == 2:
                    r, B = _staged(stage, n)
                    t_pair = dipole_pair(r, own_t, gather_vectors(whole, rows, MUTUAL_T), B)
                    own_energy -= t_pair.energy
                    gradient = sub(gradient, t_pair.gradient)
                    by_t, others_by_t = add(by_t, t_pair.by_dipole_i), t_pair.by_dipole_k
                own_gradient = sub(own_gradient, gradient)
                scatter_add(sums, rows, GRADIENT, joined(gradient, pair.by_turn_k[0]))
                scatter_add(sums, rows, T, joined(others_by_t, pair.by_turn_k[2]))
            energy += total(own_energy)
            add_totals(sums, slot, GRADIENT, joined(own_gradient, turn[0]))
            add_totals(sums, slot, S, joined(by_s, turn[1]))
            add_totals(sums, slot, T, joined(by_t, turn[2]))
    energies[part] += energy


@kernel
def far_fields(
    part: int, mode: Mode, sites: Sites, space: Space, far: Lists, stages: Table, all_sums: Table
) -> None:
    """The derivatives by s and t alone. For a product, the permanent multipoles are left out."""
    (whole, induced, sums), partners = tables_of(sites, all_sums[part]), far.partners[part]
    period, alpha, zero = period_of(space.cell), space.ewald[1], zeros(sums)
    first, last = share(len(far.spans), part, len(all_sums))
    stage, product = with_columns(stages[part], STAGE_COLUMNS), mode.task == PRODUCT
    for slot in range(first, last):
        for start in range(far.spans[slot, 0], far.spans[slot, 1], BATCH):
            count = min(BATCH, far.spans[slot, 1] - start)
            _stage_pairs(whole, slot, partners, start, count, period, stage)
            _stage_radial(stage, count, alpha, False)
            if not product:
                own, field = _splat_multipole(whole, slot), (zero, zero, zero)
                for n in range(0, count, WIDTH):
                    rows, (r, B) = rows_at(partners, start + n), _staged(stage, n)
                    pair = multipole_pair(r, own, _partners(whole, rows, stage, n), B)
                    field = add(field, pair.by_dipole_i)
                    scatter_add(sums, rows, S, quad(pair.by_dipole_k))
                add_totals(sums, slot, S, quad(field))
            for column in range(S if product else T, S + 4 * mode.sets, 4):
                dipole, field = _splat_vector(induced, slot, column), (zero, zero, zero)
                for n in range(0, count, WIDTH):
                    rows, (r, B) = rows_at(partners, start + n), _staged(stage, n)
                    pair = dipole_pair(r, dipole, gather_vectors(induced, rows, column), B)
                    field = add(field, pair.by_dipole_i)
                    scatter_add(sums, rows, column, quad(pair.by_dipole_k))
                add_totals(sums, slot, column, quad(field))
