"""The tables that the multipole kernels share, and the kernels that fill and empty them.

AMOEBA's two sets of dipoles enter as s = (mu_d + mu_p) / 2 and t = (mu_d - mu_p) / 2. s rides on
the permanent dipole. The energy of t has the opposite sign, and where t is zero it is left out.
"""

from typing import NamedTuple

import numpy as np

from ...simd.jit import WIDTH, inline, kernel
from ...simd.lanes import convert
from ...simd.memory import gather, gather3, rows_between, rows_in, scatter, with_columns
from ...simd.team import share
from ..vectors import (
    Real,
    Table,
    Vector,
    add,
    axpy,
    cross,
    dot,
    put_vector,
    quad,
    sandwich,
    scale,
    times,
    traceless,
    transpose,
    vector_at,
)
from .frames import frames_of, share_out
from .pair import Multipole

COULOMB = 138.93545764438198  # kJ nm / (mol e^2)

# What a pass computes.
PRODUCT, FIELD, FORCES = range(3)  # A x alone; the residual; the residual, energy and forces

# Quads of `Sites.whole`: (position, charge), (dipole + s, Qxx), (Qxy, Qxz, Qyy, Qyz), (t, 0).
# Quads of `Sites.induced`: (position, Thole's a), (s, damping factor), (t, kind for Thole's a).
# Quads of the sums: (dE/dr, turn x), (dE/ds, turn y), (-dE/dt, turn z). The turn is dE/d(rotation)
# of the permanent multipoles, less permanent dipole x dE/ds.
POSITION, DIPOLE, QUADRUPOLE, MUTUAL_T = 0, 4, 8, 12
S, T = 4, 8
GRADIENT, SUM_COLUMNS = 0, 12


class Atoms(NamedTuple):
    """Parameters, by atom."""

    frames: Table
    multipoles: Table  # charge, dipole, Qxx, Qxy, Qxz, Qyy, Qyz in the local frame
    tholes: Table  # Thole's a, the damping factor, the kind in `Space.thole_pairs` or INERT
    stiffness: Table  # 1 / polarizability, or 0


class Sites(NamedTuple):
    """The multipoles in the lab frame, by slot."""

    whole: Table
    induced: Table
    permanent_dipoles: Table  # in double precision, as quads


@inline
def tables_of(sites: Sites, sums: Table) -> tuple[Table, Table, Table]:
    whole, induced = with_columns(sites.whole, 16), with_columns(sites.induced, 12)
    return whole, induced, with_columns(sums, SUM_COLUMNS)


class Mode(NamedTuple):
    task: int
    sets: int  # 2 if the t columns are in use


@inline
def multipole_at(whole: Table, slot: int) -> Multipole:
    row = whole[slot]
    quadrupole = traceless(row[7], row[8], row[9], row[10], row[11])
    return Multipole(row[3], (row[4], row[5], row[6]), quadrupole)


@inline
def gather_multipoles(whole: Table, rows: tuple) -> tuple[Vector, Multipole]:
    x, y, z, charge = gather(whole, rows, POSITION)
    dx, dy, dz, xx = gather(whole, rows, DIPOLE)
    xy, xz, yy, yz = gather(whole, rows, QUADRUPOLE)
    return (x, y, z), Multipole(charge, (dx, dy, dz), traceless(xx, xy, xz, yy, yz))


@inline
def gather_vectors(table: Table, rows: tuple, column: int) -> Vector:
    x, y, z, _ = gather(table, rows, column)
    return x, y, z


@inline
def joined(v: Vector, last: Real) -> tuple:
    return v[0], v[1], v[2], last


@inline
def _like(table: Table, values: tuple) -> tuple:
    """A quad in the precision of a table."""
    a, b, c, d = values
    return convert(a, table), convert(b, table), convert(c, table), convert(d, table)


@kernel
def rotate_multipoles(
    part: int, parts: int, order: Table, positions: Table, points: Table, atoms: Atoms, sites: Sites
) -> None:
    """The dipoles' columns are left to `place_dipoles`."""
    whole, induced = with_columns(sites.whole, 16), with_columns(sites.induced, 12)
    first, last = share(len(order), part, parts)
    by_slot, local = order.reshape(-1, 1), with_columns(atoms.multipoles, 9)
    for start in range(first, last, WIDTH):
        slots = rows_between(start, last, start)
        own = rows_in(by_slot, slots, 0)
        frame = frames_of(positions, atoms.frames, own)
        (x, y, z), (charge, dx, dy, dz) = frame.axes, gather(local, own, 0)
        rotation = transpose((x, scale(frame.handedness, y), z))
        xx, xy, xz, yy = gather(local, own, 4)
        q = sandwich(rotation, traceless(xx, xy, xz, yy, gather(local, own, 5)[3]))
        scatter(sites.permanent_dipoles, slots, 0, quad(times(rotation, (dx, dy, dz))))
        site = gather_vectors(with_columns(points, 4), slots, 0)
        a, factor, kind, xx = _like(whole, joined(gather3(atoms.tholes, own, 0), q[0][0]))
        scatter(whole, slots, POSITION, joined(site, convert(charge, whole)))
        scatter(whole, slots, DIPOLE, (xx, xx, xx, xx))
        scatter(whole, slots, QUADRUPOLE, _like(whole, (q[0][1], q[0][2], q[1][1], q[1][2])))
        scatter(induced, slots, POSITION, joined(site, a))
        scatter(induced, slots, S, (factor, factor, factor, factor))
        scatter(induced, slots, T, (kind, kind, kind, kind))


@kernel
def place_dipoles(part: int, parts: int, order: Table, x: Table, direct: int, sites: Sites) -> None:
    """Direct polarization puts s where t meets t: of opposite sign, that cancels s meeting s."""
    first, last = share(len(order), part, parts)
    whole, induced = with_columns(sites.whole, 16), with_columns(sites.induced, 12)
    first_set, last_set = with_columns(x[0], 3), with_columns(x[len(x) - 1], 3)
    for slot in range(np.uint64(first), np.uint64(last)):
        s = vector_at(first_set, np.uint32(order[slot]), 0)
        t = vector_at(last_set, np.uint32(order[slot]), 0) if len(x) == 2 else (0.0, 0.0, 0.0)
        put_vector(whole, slot, DIPOLE, add(vector_at(sites.permanent_dipoles, slot, 0), s))
        put_vector(whole, slot, MUTUAL_T, s if direct else t)
        put_vector(induced, slot, S, s)
        put_vector(induced, slot, T, t)


@kernel
def form_residual(
    part: int,
    slots: Table,
    totals: Table,
    stiffness: Table,
    x: Table,
    residual: Table,
    energies: Table,
) -> None:
    """-dQ/dx, and the energy x^2 / (2 polarizability) that it takes to polarize the atoms.

    It runs by atom, so that no two threads write to one cache line.
    """
    first, last = share(len(slots), part, len(energies))
    energy = 0.0
    for n in range(len(x)):
        sign, dipoles, out = 1.0 - 2.0 * n, x[n], residual[n]
        for atom in range(np.uint64(first), np.uint64(last)):
            dipole, spring = vector_at(dipoles, atom, 0), stiffness[atom]
            slope = axpy(spring, dipole, vector_at(totals, np.uint32(slots[atom]), S + 4 * n))
            put_vector(out, atom, 0, scale(-sign * COULOMB if spring else 0.0, slope))
            energy += 0.5 * sign * spring * dot(dipole, dipole)
    energies[part] += energy


@kernel
def torques_to_forces(
    part: int,
    parts: int,
    order: Table,
    positions: Table,
    frames: Table,
    permanent_dipoles: Table,
    totals: Table,
    shares: Table,
) -> None:
    first, last = share(len(order), part, parts)
    by_slot, shares = order.reshape(-1, 1), shares.reshape(-1, 12)
    for start in range(first, last, WIDTH):
        slots = rows_between(start, last, start)
        atoms = rows_in(by_slot, slots, 0)
        by_r = _like(shares, gather(totals, slots, GRADIENT))
        by_s, by_t = _like(shares, gather(totals, slots, S)), gather(totals, slots, T)
        turn = cross(gather_vectors(permanent_dipoles, slots, 0), by_s[:3])
        torque = scale(-COULOMB, add(turn, (by_r[3], by_s[3], convert(by_t[3], shares))))
        frame = frames_of(positions, frames, atoms)
        share_out(frame, atoms, scale(-COULOMB, by_r[:3]), torque, shares)
