"""Local frames: the axes that an atom's neighbors define, and the forces that turn them.

An atom's row of `frames` is (axis type, z atom, x atom, y atom). With uz, ux and uy the unit
vectors to those atoms, the z axis lies along a sum of them, and the x axis is the part of another
sum that is perpendicular to z:

    type        z               x
    Z_THEN_X    uz              ux
    BISECTOR    uz + ux         ux
    Z_BISECT    uz              ux + uy
    THREE_FOLD  uz + ux + uy    ux
    Z_ONLY      uz              a lab axis
"""

from typing import NamedTuple

from ...simd.jit import inline
from ...simd.lanes import below, convert, inverse_sqrt, where
from ...simd.memory import gather, gather3, rows_in, scatter, with_columns, zeros
from ..vectors import Matrix, Real, Table, Vector, add, axpy, cross, dot, scale, sub

Z_THEN_X, BISECTOR, Z_BISECT, THREE_FOLD, Z_ONLY, NO_AXES = range(6)

Arm = tuple[Vector, Real]


class Frames(NamedTuple):
    """Those of WIDTH atoms, with one in each lane."""

    axes: Matrix  # a row an axis
    handedness: Real  # -1 at a mirrored chiral center
    arms: tuple[Arm, Arm, Arm]  # to the z, x and y atoms: direction and inverse length
    z_inverse_length: Real
    x_sum: Vector
    kinds: Real


@inline
def _among(kinds: Real, first: int, last: int) -> int:
    return below(first - 1, kinds) & below(kinds, last + 1)


@inline
def _chosen(bits: int, v: Vector, otherwise: Vector) -> Vector:
    x, y, z = otherwise
    return where(bits, v[0], x), where(bits, v[1], y), where(bits, v[2], z)


@inline
def _unit(v: Vector) -> Arm:
    inverse = inverse_sqrt(dot(v, v))
    return scale(inverse, v), inverse


@inline
def _arm(there: Vector, here: Vector, others: Real, like: Table) -> Arm:
    """Zero where there is no such atom."""
    x, y, z = sub(there, here)
    v = convert(x, like), convert(y, like), convert(z, like)
    inverse = where(below(others, 0), 0.0, inverse_sqrt(where(below(others, 0), 1.0, dot(v, v))))
    return scale(inverse, v), inverse


@inline
def _along_z(kinds: Real) -> int:
    """Where ux is part of the z axis."""
    return _among(kinds, BISECTOR, BISECTOR) | _among(kinds, THREE_FOLD, THREE_FOLD)


@inline
def frames_of(positions: Table, frames: Table, atoms: tuple, like: Table) -> Frames:
    """In the precision of `like`. The positions are subtracted before they are rounded."""
    positions, frames, zero = with_columns(positions, 3), with_columns(frames, 4), zeros(like)
    here, (kinds, z_atoms, x_atoms, y_atoms) = (
        gather3(positions, atoms, 0),
        gather(frames, atoms, 0),
    )
    to_z = _arm(gather3(positions, rows_in(frames, atoms, 1), 0), here, z_atoms, like)
    to_x = _arm(gather3(positions, rows_in(frames, atoms, 2), 0), here, x_atoms, like)
    to_y = _arm(gather3(positions, rows_in(frames, atoms, 3), 0), here, y_atoms, like)
    z_sum = _chosen(_along_z(kinds), add(to_z[0], to_x[0]), to_z[0])
    z_sum = _chosen(_among(kinds, THREE_FOLD, THREE_FOLD), add(z_sum, to_y[0]), z_sum)
    z_sum = _chosen(_among(kinds, NO_AXES, NO_AXES), (0.0, 0.0, 1.0), z_sum)
    x_sum = _chosen(_among(kinds, Z_BISECT, Z_BISECT), add(to_x[0], to_y[0]), to_x[0])
    lab_x = where(below(z_sum[0] * z_sum[0], 0.866**2), 1.0, zero)
    x_sum = _chosen(_among(kinds, Z_ONLY, NO_AXES), (lab_x, 1.0 - lab_x, zero), x_sum)
    z, z_inverse_length = _unit(z_sum)
    x, _ = _unit(axpy(-dot(x_sum, z), z, x_sum))
    y = cross(z, x)
    mirrored = _among(kinds, Z_THEN_X, Z_THEN_X) & below(0.0, dot(y, to_y[0]))
    handedness = where(mirrored, -1.0, zero + 1.0)
    return Frames((x, y, z), handedness, (to_z, to_x, to_y), z_inverse_length, x_sum, kinds)


@inline
def _through_arm(pull: Vector, arm: Arm) -> Vector:
    """The force at the end of an arm, given the pull on its direction."""
    direction, inverse_length = arm
    return scale(inverse_length, axpy(-dot(pull, direction), direction, pull))


@inline
def share_out(frames: Frames, atoms: tuple, force: Vector, torque: Vector, shares: Table) -> None:
    """Write each atom's force, and those on its z, x and y atoms, to its row of `shares`.

    The last three do the work of `torque`: the frame turns by z x dz about the transverse axes,
    and by y . dx about z.
    """
    (x, y, z), kinds, none = frames.axes, frames.kinds, (0.0, 0.0, 0.0)
    torque = _chosen(_among(kinds, NO_AXES, NO_AXES), none, torque)
    spin = where(_among(kinds, Z_ONLY, Z_ONLY), 0.0, dot(torque, z) / dot(frames.x_sum, x))
    on_x_sum = scale(spin, y)
    on_z_sum = axpy(-dot(frames.x_sum, z), on_x_sum, cross(torque, z))
    on_z_sum = scale(frames.z_inverse_length, on_z_sum)
    on_x = _chosen(_along_z(kinds), add(on_x_sum, on_z_sum), on_x_sum)
    on_y = _chosen(_among(kinds, Z_BISECT, Z_BISECT), on_x_sum, none)
    on_y = _chosen(_among(kinds, THREE_FOLD, THREE_FOLD), on_z_sum, on_y)
    to_z, to_x, to_y = frames.arms
    on_z = _through_arm(on_z_sum, to_z)
    on_x, on_y = _through_arm(on_x, to_x), _through_arm(on_y, to_y)
    values = sub(force, add(on_z, add(on_x, on_y))) + on_z + on_x + on_y
    rows = with_columns(shares, 12)
    scatter(rows, atoms, 0, values[:8])
    scatter(rows, atoms, 8, values[8:])
