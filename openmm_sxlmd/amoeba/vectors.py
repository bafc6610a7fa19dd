"""Three-vectors and 3 x 3 matrices as tuples, whose entries are scalars or SIMD vectors."""

from typing import Any

import numpy as np

from ..simd.jit import inline
from ..simd.lanes import sqrt

Real = Any
Vector = tuple[Real, Real, Real]
Matrix = tuple[Vector, Vector, Vector]
Table = np.ndarray


@inline
def dot(a: Vector, b: Vector) -> Real:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inline
def sub(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inline
def scale(s: Real, a: Vector) -> Vector:
    return s * a[0], s * a[1], s * a[2]


@inline
def axpy(s: Real, a: Vector, b: Vector) -> Vector:
    """s a + b."""
    return s * a[0] + b[0], s * a[1] + b[1], s * a[2] + b[2]


@inline
def unit(a: Vector) -> tuple[Vector, Real]:
    """The direction of a, and the inverse of its length."""
    inverse = 1.0 / sqrt(dot(a, a))
    return scale(inverse, a), inverse


@inline
def times(m: Matrix, v: Vector) -> Vector:
    return dot(m[0], v), dot(m[1], v), dot(m[2], v)


@inline
def transpose(m: Matrix) -> Matrix:
    return (m[0][0], m[1][0], m[2][0]), (m[0][1], m[1][1], m[2][1]), (m[0][2], m[1][2], m[2][2])


@inline
def symmetric(xx: Real, xy: Real, xz: Real, yy: Real, yz: Real, zz: Real) -> Matrix:
    return (xx, xy, xz), (xy, yy, yz), (xz, yz, zz)


@inline
def traceless(xx: Real, xy: Real, xz: Real, yy: Real, yz: Real) -> Matrix:
    return (xx, xy, xz), (xy, yy, yz), (xz, yz, -(xx + yy))


@inline
def sandwich(m: Matrix, q: Matrix) -> Matrix:
    """m q m', for a symmetric q."""
    a, b, c = times(q, m[0]), times(q, m[1]), times(q, m[2])
    return symmetric(
        dot(m[0], a), dot(m[1], a), dot(m[2], a), dot(m[1], b), dot(m[2], b), dot(m[2], c)
    )


@inline
def contract(p: Matrix, q: Matrix) -> Real:
    """p : q, the sum of the products of all entries."""
    return dot(p[0], q[0]) + dot(p[1], q[1]) + dot(p[2], q[2])


@inline
def twist(p: Matrix, q: Matrix) -> Vector:
    """Half the derivative of p : q by a rotation of p, for symmetric p and q."""
    (a, ab, ac), (_, b, bc), (_, _, c) = p
    (x, xy, xz), (_, y, yz), (_, _, z) = q
    return (
        ab * xz - ac * xy + (b - c) * yz - bc * (y - z),
        bc * xy - ab * yz + (c - a) * xz - ac * (z - x),
        ac * yz - bc * xz + (a - b) * xy - ab * (x - y),
    )


@inline
def quad(v: Vector) -> tuple[Real, Real, Real, Real]:
    """v with a fourth entry that nobody reads. A zero there would cost more shuffles."""
    return v[0], v[1], v[2], v[2]


@inline
def vector_at(table: Table, row: int, column: int) -> Vector:
    x, y, z = table[row, column], table[row, column + 1], table[row, column + 2]
    return np.float64(x), np.float64(y), np.float64(z)


@inline
def matrix_of(table: Table) -> Matrix:
    return vector_at(table, 0, 0), vector_at(table, 1, 0), vector_at(table, 2, 0)


@inline
def put_vector(table: Table, row: int, column: int, v: Vector) -> None:
    table[row, column], table[row, column + 1], table[row, column + 2] = v
