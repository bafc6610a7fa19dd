"""The van der Waals potential, and its sum over the listed pairs.

With p = r / sigma, the buffered 14-7 energy is eps (1.07 / (p + 0.07))^7 (1.12 / (p^7 + 0.12) - 2),
and the Lennard-Jones energy 4 eps (p^-12 - p^-6). A quintic tapers the last tenth of the cutoff.

A softened pair has eps times lambda^power. In the buffered energy it also has alpha (1 - lambda)^2
added to both (p + 0.07)^7 and p^7 + 0.12.

OpenMM's Reference platform tapers by the distance of the sites but cuts off by that of the atoms,
which leaves small steps in the energy. Double precision does the same, to equal it. Mixed precision
cuts off by the sites, as Tinker does: that is faster and smooth, and differs by parts in 1e6.
"""

from typing import NamedTuple

import numpy as np

from ...simd.jit import WIDTH, inline, kernel
from ...simd.lanes import below, inverse_sqrt, join, total, where
from ...simd.memory import (
    add_totals,
    gather,
    is_double,
    load,
    rows_at,
    scatter_add,
    store,
    with_columns,
    zeros,
)
from ...simd.packing import append, count_bits, pick, unpack
from ...simd.team import share
from ..neighbors.cell import Cell, Period, nearest_image, period_of
from ..neighbors.groups import (
    FREE,
    TAG,
    Group,
    Groups,
    View,
    arms_from,
    first_mask,
    stage_group,
    view_from,
)
from ..scratch import load_three, load_two, store_three
from ..vectors import Real, Table, Vector, add, axpy, dot, quad, sub, vector_at

NEGLIGIBLE = 200.0  # r / sigma; much further out, p^14 overflows float32
LEAST_SQUARE = 1e-30  # nm^2; softened sites may coincide
TAPER_START = 0.9
# Rows of the stage: two vectors by candidate, and then numbers by pair within the cutoff.
_GRADIENT, _OFFSET = FREE, FREE + 3
_SQUARE, _KIND, _PER_SIGMA, _DEPTH, _SOFTNESS, _SLOPE = range(FREE + 6, FREE + 12)


class Potential(NamedTuple):
    table: Table  # (type, 1 / sigma and eps, type)
    softness: Table  # by type: alpha (1 - lambda)^2 or 0, with a plain and an alchemical partner
    plain_types: int  # these come before the alchemical ones; type 0 is that of the padding
    cutoff: Table
    lennard_jones: int
    offsets: Table  # by slot, in double precision: from the listed atom to its site


@inline
def buffered(p: Real, softness: Real) -> tuple[Real, Real]:
    """E / eps and its derivative by p."""
    q = p + 0.07
    p3, q3 = p * p * p, q * q * q
    p6, q6 = p3 * p3, q3 * q3
    near, far = q6 * q + softness, p6 * p + (softness + 0.12)
    both = 1.0 / (near * far)
    over_near, over_far = both * far, both * near
    a, b = 1.07**7 * over_near, 1.12 * over_far
    return a * (b - 2.0), -7.0 * a * ((b - 2.0) * over_near * q6 + b * over_far * p6)


@inline
def lennard_jones(p: Real) -> tuple[Real, Real]:
    q = 1.0 / p
    q6 = (q * q) * (q * q) * (q * q)
    return 4.0 * q6 * (q6 - 1.0), q6 * q * (24.0 - 48.0 * q6)


@inline
def _look_up(table: Table, kind: Real) -> tuple[Real, Real]:
    """1 / sigma and eps. The common types come first, and often suffice."""
    per_sigma, eps = pick(load(table, (0, 0)), kind), pick(load(table, (1, 0)), kind)
    if table.shape[1] > WIDTH and below(WIDTH - 0.5, kind):
        for start in range(WIDTH, table.shape[1], WIDTH):
            earlier = below(kind, start)
            per_sigma = where(earlier, per_sigma, pick(load(table, (0, start)), kind))
            eps = where(earlier, eps, pick(load(table, (1, start)), kind))
    return per_sigma, eps


@inline
def _between_sites(
    r: Vector, offsets: Table, slot: int, stage: Table, n: int, period: Period
) -> Vector:
    """From the arms between listed points, which in mixed precision are the sites themselves."""
    if is_double(stage):
        shift = sub(load_three(stage, _OFFSET, n), vector_at(offsets, slot, 0))
        return nearest_image(add(r, shift), period)
    return r


@inline
def _pack_pairs(
    group: Group, slot: int, view: View, period: Period, potential: Potential, scratch: tuple
) -> int:
    """Stage r^2 and the partner's type for each pair within the cutoff, and count them."""
    (stage, chosen), mask, count = scratch, first_mask(group, slot), 0
    cutoff2 = potential.cutoff[0] ** 2
    for vector in range(group.vectors):
        n = WIDTH * vector
        r = arms_from(view, stage, n, period)
        chosen[vector] = inside = group.masks[mask + vector] & below(dot(r, r), cutoff2)
        r = _between_sites(r, potential.offsets, slot, stage, n, period)
        append(stage, (_SQUARE, count), dot(r, r), inside)
        count += append(stage, (_KIND, count), load(stage, (TAG, n)), inside)
    store(stage, (_KIND, count), join(zeros(stage), zeros(stage)))
    return count


@inline
def _stage_slopes(stage: Table, count: int, potential: Potential, own: int) -> float:
    """Leave (dE/dr) / r of each pair of a site of type `own`, and return their energy."""
    table, per_taper = potential.table[own], 1.0 / ((1.0 - TAPER_START) * potential.cutoff[0])
    with_plain, with_alchemical = potential.softness[own, 0], potential.softness[own, 1]
    softened = with_plain != 0.0 or with_alchemical != 0.0
    energy = zero = join(zeros(stage), zeros(stage))
    for n in range(0, count, 2 * WIDTH):
        low = _look_up(table, load(stage, (_KIND, n)))
        high = _look_up(table, load(stage, (_KIND, n + WIDTH)))
        r2, eps = load_two(stage, _SQUARE, n), join(low[1], high[1])
        r2 = where(below(0.0, eps * eps), r2 + LEAST_SQUARE, 1.0)
        inverse = inverse_sqrt(r2)
        store(stage, (_SLOPE, n), inverse)
        store(stage, (_SQUARE, n), r2 * inverse)
        store(stage, (_PER_SIGMA, n), join(low[0], high[0]))
        store(stage, (_DEPTH, n), eps)
        if softened:
            plain = below(load_two(stage, _KIND, n), potential.plain_types)
            store(stage, (_SOFTNESS, n), where(plain, with_plain, zero + with_alchemical))
    for n in range(0, count, 2 * WIDTH):
        distance, per_sigma = load_two(stage, _SQUARE, n), load_two(stage, _PER_SIGMA, n)
        p = distance * per_sigma
        p = where(below(p, NEGLIGIBLE), p, NEGLIGIBLE)
        if potential.lennard_jones:
            e, slope = lennard_jones(p)
        else:
            e, slope = buffered(p, load_two(stage, _SOFTNESS, n) if softened else zero)
        w = distance * per_taper - TAPER_START / (1.0 - TAPER_START)
        w, eps = where(below(0.0, w), w, 0.0), load_two(stage, _DEPTH, n)
        taper = eps * (1.0 + w * w * w * (w * (15.0 - 6.0 * w) - 10.0))
        bump = w - w * w
        slope = slope * per_sigma * taper - e * eps * bump * bump * (30.0 * per_taper)
        store(stage, (_SLOPE, n), slope * load_two(stage, _SLOPE, n))
        energy += e * taper
    return total(energy)


@inline
def _unpack_gradients(
    group: Group, slot: int, view: View, period: Period, potential: Potential, scratch: tuple
) -> Vector:
    """Add to the staged gradients of a site's partners, and return its own."""
    (stage, chosen), zero, count = scratch, zeros(scratch[0]), 0
    own = zero, zero, zero
    for vector in range(group.vectors):
        n, inside = WIDTH * vector, np.int64(chosen[vector])
        r = arms_from(view, stage, n, period)
        r = _between_sites(r, potential.offsets, slot, stage, n, period)
        slope = unpack(load(stage, (_SLOPE, count)), inside)
        store_three(stage, _GRADIENT, n, axpy(slope, r, load_three(stage, _GRADIENT, n)))
        own, count = axpy(-slope, r, own), count + count_bits(inside)
    return own


@kernel
def vdw_pairs(
    part: int,
    points: Table,
    cell: Cell,
    potential: Potential,
    groups: Groups,
    all_sums: Table,
    energies: Table,
) -> None:
    period, stage, sums = period_of(cell), groups.stages[part], with_columns(all_sums[part], 4)
    first, last = share(len(groups.spans), part, len(all_sums))
    energy, zero, scratch = 0.0, zeros(sums), (stage, groups.words[part, 0])
    while first < last:
        group = stage_group(groups, part, first, points, period)
        for n in range(0, len(group.candidates), WIDTH):
            store_three(stage, _GRADIENT, n, (zero, zero, zero))
            if is_double(stage):
                offsets = gather(potential.offsets, rows_at(group.candidates, n), 0)
                store_three(stage, _OFFSET, n, offsets[:3])
        for slot in range(first, group.end):
            view = view_from(points, slot, group, potential.cutoff[0], period)
            count = _pack_pairs(group, slot, view, period, potential, scratch)
            energy += _stage_slopes(stage, count, potential, int(points[slot, 3]))
            own = _unpack_gradients(group, slot, view, period, potential, scratch)
            add_totals(sums, slot, 0, quad(own))
        for n in range(0, len(group.candidates), WIDTH):
            gradient = load_three(stage, _GRADIENT, n)
            scatter_add(sums, rows_at(group.candidates, n), 0, quad(gradient))
        first = group.end
    energies[part] = energy
