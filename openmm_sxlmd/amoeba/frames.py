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

from ..simd.jit import inline
from .vectors import Matrix, Real, Table, Vector, add, axpy, cross, dot, scale, sub, unit, vector_at

Z_THEN_X, BISECTOR, Z_BISECT, THREE_FOLD, Z_ONLY, NO_AXES = range(6)

Arm = tuple[Vector, Real]


class Frame(NamedTuple):
    axes: Matrix  # a row an axis
    handedness: Real  # -1 at a mirrored chiral center
    arms: tuple[Arm, Arm, Arm]  # to the z, x and y atoms: direction and inverse length
    z_inverse_length: Real
    x_sum: Vector


@inline
def _arm(positions: Table, atom: int, other: int) -> Arm:
    if other < 0:
        return (0.0, 0.0, 0.0), 0.0
    return unit(sub(vector_at(positions, other, 0), vector_at(positions, atom, 0)))


@inline
def frame_of(positions: Table, frames: Table, atom: int) -> Frame:
    kind = frames[atom, 0]
    to_z = _arm(positions, atom, frames[atom, 1])
    to_x = _arm(positions, atom, frames[atom, 2])
    to_y = _arm(positions, atom, frames[atom, 3])
    z_sum, x_sum = to_z[0], to_x[0]
    if kind == BISECTOR:
        z_sum = add(z_sum, to_x[0])
    elif kind == THREE_FOLD:
        z_sum = add(z_sum, add(to_x[0], to_y[0]))
    elif kind == Z_BISECT:
        x_sum = add(x_sum, to_y[0])
    elif kind == Z_ONLY:
        x_sum = (1.0, 0.0, 0.0) if abs(z_sum[0]) < 0.866 else (0.0, 1.0, 0.0)
    elif kind == NO_AXES:
        z_sum, x_sum = (0.0, 0.0, 1.0), (1.0, 0.0, 0.0)
    z, z_inverse_length = unit(z_sum)
    x, _ = unit(axpy(-dot(x_sum, z), z, x_sum))
    y = cross(z, x)
    mirrored = kind == Z_THEN_X and dot(y, to_y[0]) > 0.0
    return Frame((x, y, z), -1.0 if mirrored else 1.0, (to_z, to_x, to_y), z_inverse_length, x_sum)


@inline
def _through_arm(pull: Vector, arm: Arm) -> Vector:
    """The force at the end of an arm, given the pull on its direction."""
    direction, inverse_length = arm
    return scale(inverse_length, axpy(-dot(pull, direction), direction, pull))


@inline
def frame_forces(frame: Frame, kind: int, torque: Vector) -> tuple[Vector, Vector, Vector]:
    """The forces on the z, x and y atoms that do the work of `torque`, by the chain rule.

    The frame turns by z x dz about the transverse axes and by y . dx about z.
    """
    x, y, z = frame.axes
    spin = 0.0 if kind == Z_ONLY else dot(torque, z) / dot(frame.x_sum, x)
    on_x_sum = scale(spin, y)
    on_z_sum = axpy(-dot(frame.x_sum, z), on_x_sum, cross(torque, z))
    on_z_sum = scale(frame.z_inverse_length, on_z_sum)
    on_x, on_y = on_x_sum, (0.0, 0.0, 0.0)
    if kind == BISECTOR:
        on_x = add(on_x, on_z_sum)
    elif kind == THREE_FOLD:
        on_x, on_y = add(on_x, on_z_sum), on_z_sum
    elif kind == Z_BISECT:
        on_y = on_x_sum
    to_z, to_x, to_y = frame.arms
    return _through_arm(on_z_sum, to_z), _through_arm(on_x, to_x), _through_arm(on_y, to_y)
