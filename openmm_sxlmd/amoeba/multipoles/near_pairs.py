"""The pairs that are Thole-damped or covalently scaled.

With M the permanent multipoles, C the Coulomb factors, D the damped ones, L the Ewald factors less
C, and m, ws and wt the pair's scale factors, the energy of a pair is

    (M + s, M + s; L + ws D) + (M, M; m C - ws D) + (s, s; (1 - ws) D)
        - (t, t; L + D) - (t, M; wt D) - (M, t; wt D)
"""

from typing import NamedTuple

from ...simd.jit import WIDTH, inline, kernel
from ...simd.lanes import below, inverse_sqrt, total, where
from ...simd.memory import gather, rows_at, scatter_add, zeros
from ..neighbors.cell import nearest_image, period_of
from ..neighbors.search import first_lanes
from ..vectors import Real, Table, Vector, add, axpy, cross, dot, quad, scale, sub
from .far_pairs import NearPairs, Space
from .pair import Multipole, Radial, blend, coulomb, dipole_pair, ewald, multipole_pair, thole_loss
from .sites import (
    FORCES,
    GRADIENT,
    MUTUAL_T,
    POSITION,
    Mode,
    S,
    Sites,
    T,
    gather_multipoles,
    gather_vectors,
    joined,
    tables_of,
)

INERT = -2.0  # the kind of an atom with no multipole and no polarizability, as at a lambda of zero
TOUCHING = 0.01  # nm; 1 / r^11 overflows float32 at a twentieth of this


class _Geometry(NamedTuple):
    r: Vector
    s_i: Vector
    s_k: Vector
    C: Radial
    D: Radial
    L: Radial


@inline
def _geometry(induced: Table, i: tuple, k: tuple, space: Space, left: int) -> _Geometry:
    xi, yi, zi, thole_i = gather(induced, i, POSITION)
    xk, yk, zk, thole_k = gather(induced, k, POSITION)
    s_i, s_k = gather(induced, i, S), gather(induced, k, S)
    r = nearest_image((xk - xi, yk - yi, zk - zi), period_of(space.cell))
    inside = first_lanes(left) & ~below(space.ewald[0] ** 2, dot(r, r))
    touching = below(dot(r, r), TOUCHING**2)
    if touching:  # an inert atom may pass through another, and 0 times an overflow is NaN
        kind_i, kind_k = gather(induced, i, T)[3], gather(induced, k, T)[3]
        inert = below(kind_i, INERT + 0.5) | below(kind_k, INERT + 0.5)
        inside = inside & ~(touching & inert)
    r2 = where(inside, dot(r, r), 1.0)
    inverse_r = inverse_sqrt(r2)
    zero = 0.0 * r2
    none, weight = (zero, zero, zero, zero, zero, zero), where(inside, zero + 1.0, 0.0)
    C = blend(weight, coulomb(inverse_r), none)
    L = blend(-1.0, C, blend(weight, ewald(r2, inverse_r, space.ewald[1]), none))
    thole = where(below(thole_i, thole_k), thole_i, thole_k)
    if len(space.thole_pairs):
        kind_i, kind_k = gather(induced, i, T)[3], gather(induced, k, T)[3]
        for n in range(len(space.thole_pairs)):
            off_i, off_k = kind_i - space.thole_pairs[n, 0], kind_k - space.thole_pairs[n, 1]
            named = below(off_i * off_i + off_k * off_k, 0.5)
            thole = where(named, zero + space.thole_pairs[n, 2], thole)
    D = blend(-1.0, thole_loss(r2 * inverse_r, s_i[3] * s_k[3], thole, C), C)
    return _Geometry(r, s_i[:3], s_k[:3], C, D, L)


@inline
def _permanent(whole: Multipole, s: Vector) -> Multipole:
    return Multipole(whole.charge, sub(whole.dipole, s), whole.quadrupole)


@inline
def _bare(dipole: Vector, weight: Real) -> Multipole:
    none = scale(0.0, dipole)
    return Multipole(none[0], scale(weight, dipole), (none, none, none))


@inline
def _add_site(
    sums: Table, rows: tuple, gradient: Vector, by_s: Vector, by_t: Vector, turn: Vector
) -> None:
    scatter_add(sums, rows, GRADIENT, joined(gradient, turn[0]))
    scatter_add(sums, rows, S, joined(by_s, turn[1]))
    scatter_add(sums, rows, T, joined(by_t, turn[2]))


@inline
def _near_multipoles(
    part: int,
    mode: Mode,
    sites: Sites,
    space: Space,
    near: NearPairs,
    all_sums: Table,
    forces: bool,
) -> float:
    """Without `forces`, the compiler drops all but the derivatives by s and t."""
    pairs, count = near.pairs[part], near.counts[part]
    whole, induced, sums = tables_of(sites, all_sums[part])
    zero = zeros(sums)
    none, energy = (zero, zero, zero), 0.0
    for n in range(0, count, WIDTH):
        i, k = rows_at(pairs, (0, n)), rows_at(pairs, (1, n))
        m, ws, wt, _ = gather(near.scales, rows_at(pairs, (2, n)), 0)
        r, s_i, s_k, C, D, L = _geometry(induced, i, k, space, count - n)
        whole_i, whole_k = gather_multipoles(whole, i)[1], gather_multipoles(whole, k)[1]
        M_i, M_k = _permanent(whole_i, s_i), _permanent(whole_k, s_k)

        both = multipole_pair(r, whole_i, whole_k, blend(ws, D, L))
        mutual = dipole_pair(r, scale(1.0 - ws, s_i), s_k, D)
        extra_i = scale(1.0 - ws, mutual.by_dipole_i)
        by_s_i, by_s_k = add(both.by_dipole_i, extra_i), add(both.by_dipole_k, mutual.by_dipole_k)
        e, gradient = both.energy + mutual.energy, add(both.gradient, mutual.gradient)
        turn_i, turn_k, by_t_i, by_t_k = both.by_turn_i, both.by_turn_k, none, none
        # dE/d(permanent dipole) less dE/ds, which the turn must make up for.
        excess_i, excess_k = scale(-1.0, extra_i), scale(-1.0, mutual.by_dipole_k)

        if mode.sets == 2:
            t_i, t_k = gather_vectors(whole, i, MUTUAL_T), gather_vectors(whole, k, MUTUAL_T)
            tt = dipole_pair(r, t_i, t_k, blend(1.0, D, L))
            e, gradient = e - tt.energy, sub(gradient, tt.gradient)
            by_t_i, by_t_k = tt.by_dipole_i, tt.by_dipole_k

        if mode.sets == 2 and below(0.0, wt * wt):  # never among waters and ions
            tM = multipole_pair(r, _bare(gather_vectors(induced, i, T), wt), M_k, D)
            Mt = multipole_pair(r, M_i, _bare(gather_vectors(induced, k, T), wt), D)
            e -= tM.energy + Mt.energy
            gradient = sub(gradient, add(tM.gradient, Mt.gradient))
            by_t_i, by_t_k = axpy(wt, tM.by_dipole_i, by_t_i), axpy(wt, Mt.by_dipole_k, by_t_k)
            turn_i, turn_k = sub(turn_i, Mt.by_turn_i), sub(turn_k, tM.by_turn_k)
            excess_i, excess_k = sub(excess_i, Mt.by_dipole_i), sub(excess_k, tM.by_dipole_k)

        if forces:
            nothing = (zero, zero, zero, zero, zero, zero)
            MM = multipole_pair(r, M_i, M_k, blend(m, C, blend(-ws, D, nothing)))
            energy += total(e + MM.energy)
            gradient = add(gradient, MM.gradient)
            turn_i = add(
                add(turn_i, MM.by_turn_i), cross(M_i.dipole, add(excess_i, MM.by_dipole_i))
            )
            turn_k = add(
                add(turn_k, MM.by_turn_k), cross(M_k.dipole, add(excess_k, MM.by_dipole_k))
            )
            _add_site(sums, i, scale(-1.0, gradient), by_s_i, by_t_i, turn_i)
            _add_site(sums, k, gradient, by_s_k, by_t_k, turn_k)
        else:
            scatter_add(sums, i, S, quad(by_s_i))
            scatter_add(sums, k, S, quad(by_s_k))
            if mode.sets == 2:
                scatter_add(sums, i, T, quad(by_t_i))
                scatter_add(sums, k, T, quad(by_t_k))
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
        energies[part] += _near_multipoles(part, mode, sites, space, near, all_sums, forces)
    else:
        _near_multipoles(part, mode, sites, space, near, all_sums, forces)


@kernel
def near_dipoles(
    part: int, mode: Mode, sites: Sites, space: Space, near: NearPairs, all_sums: Table
) -> None:
    """The derivatives of (s, s; L + D) and (t, t; L + D) alone."""
    pairs, count = near.pairs[part], near.counts[part]
    _, induced, sums = tables_of(sites, all_sums[part])
    for n in range(0, count, WIDTH):
        i, k = rows_at(pairs, (0, n)), rows_at(pairs, (1, n))
        r, own, other, _, D, L = _geometry(induced, i, k, space, count - n)
        for column in range(S, S + 4 * mode.sets, 4):
            if column == T:
                own, other = gather_vectors(induced, i, T), gather_vectors(induced, k, T)
            pair = dipole_pair(r, own, other, blend(1.0, D, L))
            scatter_add(sums, i, column, quad(pair.by_dipole_i))
            scatter_add(sums, k, column, quad(pair.by_dipole_k))
