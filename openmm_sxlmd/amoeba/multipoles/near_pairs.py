"""The pairs that are Thole-damped or covalently scaled.

With M the permanent multipoles, C the Coulomb factors, D the damped ones, L the Ewald factors less
C, and m, ws and wt the pair's scale factors, the energy of a pair is

    (M, M; L + m C) + (s, M; L + ws D) + (M, s; L + ws D) + (s, s; L + D)
                    - (t, M; wt D) - (M, t; wt D) - (t, t; L + D)
"""

from typing import NamedTuple

from ...simd.jit import WIDTH, inline, kernel
from ...simd.lanes import below, inverse_sqrt, total, where
from ...simd.memory import (
    gather,
    gather12,
    gather16,
    prefetch_rows,
    rows_at,
    scatter_add,
    with_columns,
    zeros,
)
from ..neighbors.cell import Period, nearest_image, period_of
from ..neighbors.search import first_lanes
from ..vectors import Real, Table, Vector, add, axpy, cross, dot, quad, scale, sub
from .pair import Multipole, Radial, blend, coulomb, dipole_pair, ewald, multipole_pair, thole_loss
from .pair_lists import OWNER, PARTNER, SCALING, NearPairs, Space
from .sites import (
    BY_S,
    FIELD_COLUMNS,
    FORCE_COLUMNS,
    FORCES,
    IN_CACHE,
    Induced,
    Mode,
    Sites,
    tables_of,
    unpack_induced,
    unpack_whole,
)

INERT = -2.0  # the kind of an atom with no multipole and no polarizability, as at a lambda of zero
TOUCHING = 0.01  # nm; 1 / r^11 overflows float32 at a twentieth of this


class Geometry(NamedTuple):
    r: Vector
    i: Induced
    k: Induced
    C: Radial
    D: Radial
    L: Radial


@inline
def near_geometry(
    induced: Table, pairs: Table, n: int, count: int, space: Space, period: Period
) -> Geometry:
    """Of the vector of pairs from the n-th on. Those past `count` or the cutoff get no factors."""
    i = unpack_induced(gather12(induced, rows_at(pairs, (OWNER, n)), 0))
    k = unpack_induced(gather12(induced, rows_at(pairs, (PARTNER, n)), 0))
    r = nearest_image(sub(k.position, i.position), period)
    # An inert atom may pass through another, and 0 times an overflow is NaN.
    inert = below(i.kind, INERT + 0.5) | below(k.kind, INERT + 0.5)
    outside = below(space.cutoff[0] ** 2, dot(r, r)) | (inert & below(dot(r, r), TOUCHING**2))
    inside = first_lanes(count - n) & ~outside
    r2 = where(inside, dot(r, r), 1.0)
    inverse_r = inverse_sqrt(r2)
    zero = 0.0 * r2
    none, weight = (zero, zero, zero, zero, zero, zero), where(inside, zero + 1.0, 0.0)
    C = coulomb(weight * inverse_r)
    L = blend(-1.0, C, blend(weight, ewald(r2, inverse_r, space.alpha[0]), none))
    thole = where(below(i.thole, k.thole), i.thole, k.thole)
    for row in range(len(space.thole_pairs)):
        off_i, off_k = i.kind - space.thole_pairs[row, 0], k.kind - space.thole_pairs[row, 1]
        named = below(off_i * off_i + off_k * off_k, 0.5)
        thole = where(named, zero + space.thole_pairs[row, 2], thole)
    D = blend(-1.0, thole_loss(r2 * inverse_r, i.damping * k.damping, thole, C), C)
    return Geometry(r, i, k, C, D, L)


@inline
def _permanent(whole: Table, rows: tuple, s: Vector) -> tuple[Multipole, Vector]:
    """The permanent multipoles, and the t that meets other t."""
    _, (charge, dipole, quadrupole), t = unpack_whole(gather16(whole, rows, 0))
    return Multipole(charge, sub(dipole, s), quadrupole), t


@inline
def _bare(dipole: Vector, weight: Real) -> Multipole:
    none = scale(0.0, dipole)
    return Multipole(none[0], scale(weight, dipole), (none, none, none))


@inline
def _near_multipoles(
    part: int, mode: Mode, sites: Sites, space: Space, near: NearPairs, sums: Table, forces: bool
) -> float:
    """Without `forces`, the compiler drops all but the derivatives by s and t."""
    pairs, count, period = near.pairs[part], near.counts[part], period_of(space.cell)
    (whole, induced), scales, zero = tables_of(sites), with_columns(near.scales, 4), zeros(sums)
    none, energy = (zero, zero, zero), 0.0
    for n in range(0, count, WIDTH):
        if len(whole) > IN_CACHE and n + 2 * WIDTH < count:
            ahead = rows_at(pairs, (PARTNER, n + 2 * WIDTH))
            prefetch_rows(whole, ahead)
            prefetch_rows(induced, ahead)
            prefetch_rows(sums, ahead)
        rows_i, rows_k = rows_at(pairs, (OWNER, n)), rows_at(pairs, (PARTNER, n))
        r, i, k, C, D, L = near_geometry(induced, pairs, n, count, space, period)
        m, ws, wt, _ = gather(scales, rows_at(pairs, (SCALING, n)), 0)
        (M_i, t_i), (M_k, t_k) = _permanent(whole, rows_i, i.s), _permanent(whole, rows_k, k.s)

        MM = multipole_pair(r, M_i, M_k, blend(m, C, L))
        sM = multipole_pair(r, _bare(i.s, 1.0), M_k, blend(ws, D, L))
        Ms = multipole_pair(r, M_i, _bare(k.s, 1.0), blend(ws, D, L))
        ss = dipole_pair(r, i.s, k.s, blend(1.0, D, L))
        e = MM.energy + sM.energy + Ms.energy + ss.energy
        gradient = add(add(MM.gradient, ss.gradient), add(sM.gradient, Ms.gradient))
        by_s_i, by_s_k = add(sM.by_dipole_i, ss.by_dipole_i), add(Ms.by_dipole_k, ss.by_dipole_k)
        by_d_i, by_d_k = add(MM.by_dipole_i, Ms.by_dipole_i), add(MM.by_dipole_k, sM.by_dipole_k)
        turn_i, turn_k = add(MM.by_turn_i, Ms.by_turn_i), add(MM.by_turn_k, sM.by_turn_k)
        by_t_i = by_t_k = none

        if mode.sets == 2:
            tt = dipole_pair(r, t_i, t_k, blend(1.0, D, L))
            e, gradient = e - tt.energy, sub(gradient, tt.gradient)
            by_t_i, by_t_k = tt.by_dipole_i, tt.by_dipole_k

        if mode.sets == 2 and below(0.0, wt * wt):  # never among waters and ions
            tM = multipole_pair(r, _bare(i.t, wt), M_k, D)
            Mt = multipole_pair(r, M_i, _bare(k.t, wt), D)
            e -= tM.energy + Mt.energy
            gradient = sub(gradient, add(tM.gradient, Mt.gradient))
            by_t_i, by_t_k = axpy(wt, tM.by_dipole_i, by_t_i), axpy(wt, Mt.by_dipole_k, by_t_k)
            by_d_i, by_d_k = sub(by_d_i, Mt.by_dipole_i), sub(by_d_k, tM.by_dipole_k)
            turn_i, turn_k = sub(turn_i, Mt.by_turn_i), sub(turn_k, tM.by_turn_k)

        fields_i, fields_k = quad(by_s_i) + quad(by_t_i), quad(by_s_k) + quad(by_t_k)
        if forces:
            energy += total(e)
            turn_i = add(turn_i, cross(M_i.dipole, sub(by_d_i, by_s_i)))
            turn_k = add(turn_k, cross(M_k.dipole, sub(by_d_k, by_s_k)))
            scatter_add(sums, rows_i, BY_S, fields_i + quad(scale(-1.0, gradient)) + quad(turn_i))
            scatter_add(sums, rows_k, BY_S, fields_k + quad(gradient) + quad(turn_k))
        else:
            scatter_add(sums, rows_i, BY_S, fields_i)
            scatter_add(sums, rows_k, BY_S, fields_k)
    return energy


@kernel
def near_multipoles(
    part: int,
    mode: Mode,
    sites: Sites,
    space: Space,
    near: NearPairs,
    all_sums: Table,
    energies: Table,
) -> None:
    forces = mode.task == FORCES
    if forces:  # each branch gets its own copy, in which `forces` is a constant
        sums = with_columns(all_sums[part], FORCE_COLUMNS)
        energies[part] += _near_multipoles(part, mode, sites, space, near, sums, forces)
    else:
        sums = with_columns(all_sums[part], FIELD_COLUMNS)
        _near_multipoles(part, mode, sites, space, near, sums, forces)


@kernel
def near_dipoles(part: int, sites: Sites, space: Space, near: NearPairs, all_sums: Table) -> None:
    """The derivatives of (s, s; L + D) and (t, t; L + D) alone."""
    pairs, count, period = near.pairs[part], near.counts[part], period_of(space.cell)
    induced, sums = tables_of(sites)[1], with_columns(all_sums[part], FIELD_COLUMNS)
    for n in range(0, count, WIDTH):
        r, i, k, _, D, L = near_geometry(induced, pairs, n, count, space, period)
        ss = dipole_pair(r, i.s, k.s, blend(1.0, D, L))
        tt = dipole_pair(r, i.t, k.t, blend(1.0, D, L))
        owners, partners = rows_at(pairs, (OWNER, n)), rows_at(pairs, (PARTNER, n))
        scatter_add(sums, owners, BY_S, quad(ss.by_dipole_i) + quad(tt.by_dipole_i))
        scatter_add(sums, partners, BY_S, quad(ss.by_dipole_k) + quad(tt.by_dipole_k))
