"""The tables that the multipole kernels share, and the kernels that fill and empty them.

AMOEBA's two sets of dipoles enter as s = (mu_d + mu_p) / 2 and t = (mu_d - mu_p) / 2. s rides on
the permanent dipole. The energy of t has the opposite sign, and where t is zero it is left out.
"""

from typing import NamedTuple

from ...simd.jit import WIDTH, inline, kernel
from ...simd.memory import (
    gather,
    gather12,
    gather16,
    rows_between,
    rows_in,
    scatter,
    with_columns,
    zeros,
)
from ...simd.team import share_vectors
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

# Columns of `Sites.whole`. The dipole includes s, and the quadrupole is xx, xy, xz, yy, yz.
POSITION, CHARGE, DIPOLE, QUADRUPOLE, MUTUAL_T, WHOLE_COLUMNS = 0, 3, 4, 7, 12, 16
# Columns of `Sites.induced`, after the position.
THOLE, S, DAMPING, T, KIND, INDUCED_COLUMNS = 3, 4, 7, 8, 11, 12
# Quads of the sums: dE/ds and -dE/dt, and for forces dE/dr and the turn. The turn is dE/d(rotation)
# of the permanent multipoles, less permanent dipole x dE/ds.
BY_S, BY_T, BY_POSITION, BY_TURN = 0, 4, 8, 12
FIELD_COLUMNS, FORCE_COLUMNS = 8, 16
IN_CACHE = 4000  # sites whose tables a core's own cache holds; for more, the pairs fetch ahead


class Atoms(NamedTuple):
    """Parameters, by atom."""

    frames: Table
    # In the kernels' precision: the charge, dipole and quadrupole in the local frame, Thole's a,
    # the damping factor, and the kind in `Space.thole_pairs` or INERT.
    local: Table
    stiffness: Table  # 1 / polarizability, or 0


class Sites(NamedTuple):
    """The multipoles in the lab frame, by slot."""

    whole: Table
    induced: Table
    permanent_dipoles: Table  # as quads


class Induced(NamedTuple):
    """Rows of `Sites.induced`."""

    position: Vector
    thole: Real
    s: Vector
    damping: Real
    t: Vector
    kind: Real


class Mode(NamedTuple):
    task: int
    sets: int  # 2 if the t columns are in use


@inline
def tables_of(sites: Sites) -> tuple[Table, Table]:
    return with_columns(sites.whole, WHOLE_COLUMNS), with_columns(sites.induced, INDUCED_COLUMNS)


@inline
def unpack_whole(columns: tuple) -> tuple[Vector, Multipole, Vector]:
    """The position, the multipoles and t."""
    x, y, z, charge, dx, dy, dz, xx, xy, xz, yy, yz, tx, ty, tz, _ = columns
    return (x, y, z), Multipole(charge, (dx, dy, dz), traceless(xx, xy, xz, yy, yz)), (tx, ty, tz)


@inline
def unpack_induced(columns: tuple) -> Induced:
    x, y, z, thole, sx, sy, sz, damping, tx, ty, tz, kind = columns
    return Induced((x, y, z), thole, (sx, sy, sz), damping, (tx, ty, tz), kind)


@inline
def gather_multipoles(whole: Table, rows: tuple) -> Multipole:
    return unpack_whole(gather16(with_columns(whole, WHOLE_COLUMNS), rows, 0))[1]


@inline
def gather_vectors(table: Table, rows: tuple, column: int) -> Vector:
    x, y, z, _ = gather(table, rows, column)
    return x, y, z


@kernel
def rotate_multipoles(
    part: int, parts: int, order: Table, positions: Table, points: Table, atoms: Atoms, sites: Sites
) -> None:
    """The dipoles' columns are left to `place_dipoles`."""
    (whole, induced), zero = tables_of(sites), zeros(points)
    first, last = share_vectors(len(order), part, parts)
    by_slot, none = order.reshape(-1, 1), (zero, zero, zero)
    for start in range(first, last, WIDTH):
        slots = rows_between(start, last, start)
        own = rows_in(by_slot, slots, 0)
        frame = frames_of(positions, atoms.frames, own, points)
        local = gather12(with_columns(atoms.local, 12), own, 0)
        charge, dx, dy, dz, xx, xy, xz, yy, yz, thole, damping, kind = local
        axes = frame.axes
        rotation = transpose((axes[0], scale(frame.handedness, axes[1]), axes[2]))
        q = sandwich(rotation, traceless(xx, xy, xz, yy, yz))
        dipole = times(rotation, (dx, dy, dz))
        scatter(with_columns(sites.permanent_dipoles, 4), slots, 0, quad(dipole))
        x, y, z, _ = gather(with_columns(points, 4), slots, 0)
        moments = (x, y, z, charge) + none + q[0] + q[1][1:]
        scatter(whole, slots, POSITION, moments + quad(none))
        scatter(induced, slots, POSITION, (x, y, z, thole, zero, zero, zero, damping))
        scatter(induced, slots, T, (zero, zero, zero, kind))


@kernel
def place_dipoles(part: int, parts: int, order: Table, x: Table, cancel: int, sites: Sites) -> None:
    """With `cancel`, s stands where t meets t: of opposite sign, that cancels s meeting s."""
    first, last = share_vectors(len(order), part, parts)
    (whole, induced), permanent = tables_of(sites), with_columns(sites.permanent_dipoles, 4)
    first_set, last_set = with_columns(x[0], 3), with_columns(x[-1], 3)
    for slot in range(first, last):
        s = vector_at(first_set, order[slot], 0)
        t = vector_at(last_set, order[slot], 0) if len(x) == 2 else (0.0, 0.0, 0.0)
        put_vector(whole, slot, DIPOLE, add(vector_at(permanent, slot, 0), s))
        put_vector(whole, slot, MUTUAL_T, s if cancel else t)
        put_vector(induced, slot, S, s)
        put_vector(induced, slot, T, t)


@kernel
def form_residual(
    part: int,
    slots: Table,
    totals: Table,
    stiffness: Table,
    applied: Table,
    x: Table,
    residual: Table,
    energies: Table,
) -> None:
    """-dQ/dx, and the energy x^2 / (2 polarizability) that it takes to polarize the atoms.

    `applied` is a uniform field for each set. It runs by atom, so that no two threads write to one
    cache line.
    """
    first, last = share_vectors(len(slots), part, len(energies))
    energy = 0.0
    for n in range(len(x)):
        sign, dipoles, out = 1.0 - 2.0 * n, with_columns(x[n], 3), with_columns(residual[n], 3)
        field = vector_at(applied, n, 0)
        for atom in range(first, last):
            dipole, spring = vector_at(dipoles, atom, 0), stiffness[atom]
            slope = axpy(spring, dipole, vector_at(totals, slots[atom], (BY_S, BY_T)[n]))
            put_vector(
                out, atom, 0, axpy(-sign * COULOMB, slope, field) if spring else (0.0, 0.0, 0.0)
            )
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
    first, last = share_vectors(len(order), part, parts)
    by_slot, shares = order.reshape(-1, 1), shares.reshape(-1, 12)
    totals, permanent = with_columns(totals, FORCE_COLUMNS), with_columns(permanent_dipoles, 4)
    for start in range(first, last, WIDTH):
        slots = rows_between(start, last, start)
        atoms = rows_in(by_slot, slots, 0)
        frame = frames_of(positions, frames, atoms, totals)
        turn = cross(gather_vectors(permanent, slots, 0), gather_vectors(totals, slots, BY_S))
        torque = scale(-COULOMB, add(turn, gather_vectors(totals, slots, BY_TURN)))
        force = scale(-COULOMB, gather_vectors(totals, slots, BY_POSITION))
        share_out(frame, atoms, force, torque, shares)
