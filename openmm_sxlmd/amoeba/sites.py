"""The tables that the multipole kernels share, and the kernels that fill and empty them.

AMOEBA's two sets of dipoles enter as s = (mu_d + mu_p) / 2 and t = (mu_d - mu_p) / 2. s rides on
the permanent dipole. The energy of t has the opposite sign, and where t is zero it is left out.
"""

from typing import NamedTuple

from ..simd.jit import inline, kernel
from ..simd.memory import gather, with_columns
from ..simd.team import share
from .frames import NO_AXES, frame_forces, frame_of
from .pair import Multipole
from .vectors import (
    Real,
    Table,
    Vector,
    add,
    axpy,
    cross,
    dot,
    put_vector,
    sandwich,
    scale,
    sub,
    times,
    traceless,
    transpose,
    vector_at,
)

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
    tholes: Table  # Thole's a, the damping factor, the kind in `Space.thole_pairs`
    stiffness: Table  # 1 / polarizability, or 0


class Sites(NamedTuple):
    """The multipoles in the lab frame, by slot."""

    whole: Table
    induced: Table
    permanent_dipoles: Table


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


@kernel
def rotate_multipoles(
    part: int, parts: int, order: Table, positions: Table, points: Table, atoms: Atoms, sites: Sites
) -> None:
    first, last = share(len(order), part, parts)
    for slot in range(first, last):
        atom = order[slot]
        frame, local = frame_of(positions, atoms.frames, atom), atoms.multipoles[atom]
        x, y, z = frame.axes
        rotation = transpose((x, scale(frame.handedness, y), z))
        q = sandwich(rotation, traceless(local[4], local[5], local[6], local[7], local[8]))
        dipole = times(rotation, vector_at(atoms.multipoles, atom, 1))
        put_vector(sites.permanent_dipoles, slot, 0, dipole)
        put_vector(sites.whole, slot, POSITION, vector_at(points, slot, 0))
        put_vector(sites.induced, slot, POSITION, vector_at(points, slot, 0))
        row = sites.whole[slot]
        row[3], row[7], row[8], row[9] = local[0], q[0][0], q[0][1], q[0][2]
        row[10], row[11] = q[1][1], q[1][2]
        for n in range(3):
            sites.induced[slot, 4 * n + 3] = atoms.tholes[atom, n]


@kernel
def place_dipoles(part: int, parts: int, order: Table, x: Table, direct: int, sites: Sites) -> None:
    """Direct polarization puts s where t meets t: of opposite sign, that cancels s meeting s."""
    first, last = share(len(order), part, parts)
    for slot in range(first, last):
        s = vector_at(x[0], order[slot], 0)
        t = vector_at(x[1], order[slot], 0) if len(x) == 2 else (0.0, 0.0, 0.0)
        put_vector(sites.whole, slot, DIPOLE, add(vector_at(sites.permanent_dipoles, slot, 0), s))
        put_vector(sites.whole, slot, MUTUAL_T, s if direct else t)
        put_vector(sites.induced, slot, S, s)
        put_vector(sites.induced, slot, T, t)


@kernel
def form_residual(
    part: int,
    order: Table,
    totals: Table,
    stiffness: Table,
    x: Table,
    residual: Table,
    energies: Table,
) -> None:
    """-dQ/dx, and the energy x^2 / (2 polarizability) that it takes to polarize the atoms."""
    first, last = share(len(order), part, len(energies))
    energy = 0.0
    for n in range(len(x)):
        sign, dipoles, out = 1.0 - 2.0 * n, x[n], residual[n]
        for slot in range(first, last):
            atom = order[slot]
            dipole, spring = vector_at(dipoles, atom, 0), stiffness[atom]
            slope = axpy(spring, dipole, vector_at(totals, slot, S + 4 * n))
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
    """Write each atom's force and those on its z, x and y atoms to its four rows of `shares`."""
    first, last = share(len(order), part, parts)
    for slot in range(first, last):
        atom = order[slot]
        force = scale(-COULOMB, vector_at(totals, slot, GRADIENT))
        if frames[atom, 0] != NO_AXES:
            turn = cross(vector_at(permanent_dipoles, slot, 0), vector_at(totals, slot, S))
            turn = add(turn, (totals[slot, 3], totals[slot, 7], totals[slot, 11]))
            frame = frame_of(positions, frames, atom)
            on_z, on_x, on_y = frame_forces(frame, frames[atom, 0], scale(-COULOMB, turn))
            force = sub(force, add(on_z, add(on_x, on_y)))
            put_vector(shares, 4 * atom + 1, 0, on_z)
            put_vector(shares, 4 * atom + 2, 0, on_x)
            put_vector(shares, 4 * atom + 3, 0, on_y)
        put_vector(shares, 4 * atom, 0, force)
