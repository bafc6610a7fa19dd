"""The multipoles of all pairs: their reaction field, and Coulomb's law unless the pair is near.

The parts take the atoms in turns, which evens out the triangle of pairs. An atom's energy in its
own reaction field is spread over the lanes. The sums mean what those of `sites.py` do.
"""

from typing import NamedTuple

from ...simd.jit import WIDTH, inline, kernel
from ...simd.lanes import inverse_sqrt, splat, total, where
from ...simd.memory import store, with_columns, zeros
from ...simd.team import share_vectors
from ..multipoles.pair import Multipole
from ..multipoles.sites import (
    BY_POSITION,
    BY_S,
    BY_T,
    BY_TURN,
    CHARGE,
    FORCE_COLUMNS,
    FORCES,
    MUTUAL_T,
    PRODUCT,
    Mode,
    S,
    Sites,
    T,
)
from ..vectors import Real, Table, Vector, add, axpy, dot, scale, sub, traceless
from .born import FIELDS, PER_RADIUS, RADIUS
from .kirkwood import (
    Medium,
    dipoles_in_solvent,
    factors_of,
    in_own_field,
    medium_of,
    multipoles_in_solvent,
    slopes_of,
    smoothed,
    with_dipoles,
)
from .near import Omitted
from .tiles import (
    POSITION,
    add_lanes,
    add_own,
    add_own_vector,
    add_vectors,
    lanes_of,
    later_than,
    own,
    own_vector,
    put,
    summed,
    vectors_of,
)

_CHARGE, _DIPOLE, _QUADRUPOLE, _SECOND, MOMENTS = 0, 1, 4, 9, 12  # `_SECOND` is t
_GRADIENT, _BY_S, _BY_T, _TURN, SUMS = 0, 3, 6, 9, 12  # `born_forces` adds to the first


class Solvent(NamedTuple):
    sites: Table  # those of `Born`
    strengths: Table  # the dielectric factors
    omitted: Omitted
    rows: Table  # by part, tiles of three fields: the `slow` of `medium_of`


class Row(NamedTuple):
    """One atom, and its pairs with the later ones."""

    sites: Table
    slow: Table
    here: Vector
    radius: Real
    per_radius: Real
    strengths: Vector


@inline
def row_of(solvent: Solvent, part: int, atom: int) -> Row:
    """Roots and exponentials get a short loop of their own, in which their latencies overlap."""
    sites = with_columns(solvent.sites, FIELDS * WIDTH)
    slow, here = with_columns(solvent.rows[part], 3 * WIDTH), own_vector(sites, atom, POSITION)
    radius, per_radius = own(sites, atom, RADIUS), own(sites, atom, PER_RADIUS)
    for tile in range(atom // WIDTH, len(sites)):
        r, later = sub(vectors_of(sites, tile, POSITION), here), later_than(atom, sites, tile)
        r2, product = where(later, dot(r, r), 1.0), radius * lanes_of(sites, tile, RADIUS)
        inverse_f, decay = smoothed(r2, product, per_radius * lanes_of(sites, tile, PER_RADIUS))
        store(slow, (tile, 0), where(later, inverse_sqrt(r2), 0.0))
        store(slow, (tile, WIDTH), where(later, inverse_f, 0.0))
        store(slow, (tile, 2 * WIDTH), decay)
    for n in range(solvent.omitted.spans[atom, 0], solvent.omitted.spans[atom, 1]):
        put(slow, solvent.omitted.partners[n], 0, 0.0)
    fc, fd, fq = solvent.strengths[0], solvent.strengths[1], solvent.strengths[2]
    strengths = splat(fc, radius), splat(fd, radius), splat(fq, radius)
    return Row(sites, slow, here, radius, per_radius, strengths)


@inline
def meet(row: Row, tile: int) -> tuple[Vector, Medium]:
    """The vectors from the row's atom to those of a tile, and the medium between them."""
    r = sub(vectors_of(row.sites, tile, POSITION), row.here)
    per_product = row.per_radius * lanes_of(row.sites, tile, PER_RADIUS)
    return r, medium_of(dot(r, r), per_product, vectors_of(row.slow, tile, 0), row.strengths)


@inline
def _multipoles(moments: Table, tile: int) -> Multipole:
    xx, xy, xz = vectors_of(moments, tile, _QUADRUPOLE)
    yy, yz = lanes_of(moments, tile, _QUADRUPOLE + 3), lanes_of(moments, tile, _QUADRUPOLE + 4)
    dipoles = vectors_of(moments, tile, _DIPOLE)
    return Multipole(lanes_of(moments, tile, _CHARGE), dipoles, traceless(xx, xy, xz, yy, yz))


@inline
def _own_multipole(moments: Table, atom: int) -> Multipole:
    xx, xy, xz = own_vector(moments, atom, _QUADRUPOLE)
    yy, yz = own(moments, atom, _QUADRUPOLE + 3), own(moments, atom, _QUADRUPOLE + 4)
    dipole = own_vector(moments, atom, _DIPOLE)
    return Multipole(own(moments, atom, _CHARGE), dipole, traceless(xx, xy, xz, yy, yz))


@inline
def _add_fields(sums: Table, atom: int, row: Row, dipoles: tuple, slopes: tuple) -> None:
    """An atom's derivatives by s and t: those from its pairs, and from its own reaction field."""
    stiffness = row.strengths[1] * row.per_radius * row.per_radius * row.per_radius * (1.0 / WIDTH)
    add_own_vector(sums, atom, _BY_S, axpy(stiffness, dipoles[0], slopes[0]))
    add_own_vector(sums, atom, _BY_T, axpy(stiffness, dipoles[1], slopes[1]))


@kernel
def tile_moments(
    part: int, parts: int, task: int, count: int, sites: Sites, moments: Table
) -> None:
    first, last = share_vectors(count, part, parts)
    for atom in range(first, last):
        whole, induced = sites.whole[atom], sites.induced[atom]
        for field in range(_SECOND):
            put(moments, atom, field, whole[CHARGE + field])
        for axis in range(3):
            if task == PRODUCT:
                put(moments, atom, _DIPOLE + axis, induced[S + axis])
            second = whole[MUTUAL_T + axis] if task == FORCES else induced[T + axis]
            put(moments, atom, _SECOND + axis, second)


@kernel
def solvent_forces(
    part: int,
    mode: Mode,
    solvent: Solvent,
    moments: Table,
    all_sums: Table,
    all_by_radius: Table,
    energies: Table,
) -> None:
    moments = with_columns(moments, MOMENTS * WIDTH)
    sums, zero, energy = with_columns(all_sums[part], SUMS * WIDTH), zeros(moments), 0.0
    by_radius = with_columns(all_by_radius[part], WIDTH)
    for atom in range(part, len(solvent.omitted.spans), len(all_sums)):
        ours, own_t = _own_multipole(moments, atom), own_vector(moments, atom, _SECOND)
        own_energy = own_by_radius = zero
        gathered = by_s = by_t = turn = (zero, zero, zero)
        row = row_of(solvent, part, atom)
        for tile in range(atom // WIDTH, len(moments)):
            r, medium = meet(row, tile)
            factors = factors_of(medium)
            pair, terms = multipoles_in_solvent(r, ours, _multipoles(moments, tile), factors)
            own_energy, gradient = own_energy + pair.energy, pair.gradient
            by_s, turn = add(by_s, pair.by_dipole_i), add(turn, pair.by_turn_i)
            add_vectors(sums, tile, _BY_S, pair.by_dipole_k)
            add_vectors(sums, tile, _TURN, pair.by_turn_k)
            if mode.sets == 2:
                t = vectors_of(moments, tile, _SECOND)
                pair, plain, along = dipoles_in_solvent(r, own_t, t, factors)
                own_energy, gradient = own_energy - pair.energy, sub(gradient, pair.gradient)
                terms, by_t = with_dipoles(terms, -plain, -along), add(by_t, pair.by_dipole_i)
                add_vectors(sums, tile, _BY_T, pair.by_dipole_k)
            by_r, by_product = slopes_of(terms, medium)
            gradient = axpy(by_r, r, gradient)
            gathered = add(gathered, gradient)
            add_vectors(sums, tile, _GRADIENT, gradient)
            own_by_radius += by_product * lanes_of(row.sites, tile, RADIUS)
            add_lanes(by_radius, tile, 0, by_product * row.radius)
        t = own_t if mode.sets == 2 else (zero, zero, zero)
        self_energy, by_own_radius = in_own_field(ours, t, row.per_radius, row.strengths)
        energy += total(own_energy + self_energy * (1.0 / WIDTH))
        add_own(by_radius, atom, 0, own_by_radius + by_own_radius * (1.0 / WIDTH))
        add_own_vector(sums, atom, _GRADIENT, scale(-1.0, gathered))
        _add_fields(sums, atom, row, (ours.dipole, own_t), (by_s, by_t))
        add_own_vector(sums, atom, _TURN, turn)
    energies[part] += energy


@kernel
def solvent_fields(
    part: int, mode: Mode, solvent: Solvent, moments: Table, all_sums: Table
) -> None:
    """The derivatives by s and t alone. For a product, the permanent multipoles are left out."""
    moments = with_columns(moments, MOMENTS * WIDTH)
    sums, zero = with_columns(all_sums[part], SUMS * WIDTH), zeros(moments)
    for atom in range(part, len(solvent.omitted.spans), len(all_sums)):
        ours, own_t = _own_multipole(moments, atom), own_vector(moments, atom, _SECOND)
        by_s = by_t = (zero, zero, zero)
        row = row_of(solvent, part, atom)
        for tile in range(atom // WIDTH, len(moments)):
            r, medium = meet(row, tile)
            factors, theirs = factors_of(medium), _multipoles(moments, tile)
            if mode.task == PRODUCT:
                pair = dipoles_in_solvent(r, ours.dipole, theirs.dipole, factors)[0]
            else:
                pair = multipoles_in_solvent(r, ours, theirs, factors)[0]
            by_s = add(by_s, pair.by_dipole_i)
            add_vectors(sums, tile, _BY_S, pair.by_dipole_k)
            if mode.sets == 2:
                pair = dipoles_in_solvent(r, own_t, vectors_of(moments, tile, _SECOND), factors)[0]
                by_t = add(by_t, pair.by_dipole_i)
                add_vectors(sums, tile, _BY_T, pair.by_dipole_k)
        _add_fields(sums, atom, row, (ours.dipole, own_t), (by_s, by_t))


@kernel
def merge_tiles(part: int, parts: int, all_sums: Table, totals: Table) -> None:
    first, last = share_vectors(len(totals) - WIDTH, part, parts)
    for atom in range(first, last):
        for axis in range(3):
            totals[atom, BY_S + axis] += summed(all_sums, atom, _BY_S + axis)
            totals[atom, BY_T + axis] += summed(all_sums, atom, _BY_T + axis)
            if totals.shape[1] == FORCE_COLUMNS:
                totals[atom, BY_POSITION + axis] += summed(all_sums, atom, _GRADIENT + axis)
                totals[atom, BY_TURN + axis] += summed(all_sums, atom, _TURN + axis)
