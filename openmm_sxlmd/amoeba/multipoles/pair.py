"""The interaction of two multipoles, for any radial function.

Radial factors are six numbers with B[n + 1] = -(dB[n]/dr) / r. The Coulomb, Ewald and Thole factors
all qualify, and so do their sums. Throughout, r = r_k - r_i, and Coulomb's constant is left out.
"""

import math
from typing import NamedTuple

from ...simd.jit import inline
from ...simd.lanes import below, where
from ...simd.special import exp, scaled_erfc
from ..vectors import (
    Matrix,
    Real,
    Vector,
    add,
    axpy,
    cross,
    dot,
    scale,
    sub,
    times,
    twist,
)

Radial = tuple[Real, Real, Real, Real, Real, Real]

_TWO_BY_ROOT_PI = 2.0 / math.sqrt(math.pi)


class Multipole(NamedTuple):
    """The quadrupole is traceless and as OpenMM stores it: its energy is Q : grad grad phi."""

    charge: Real
    dipole: Vector
    quadrupole: Matrix


class Pair(NamedTuple):
    """The energy E, and its derivatives."""

    energy: Real
    gradient: Vector  # by r_k
    by_dipole_i: Vector
    by_dipole_k: Vector
    by_turn_i: Vector  # by a rotation of the quadrupole alone
    by_turn_k: Vector


@inline
def coulomb(inverse_r: Real) -> Radial:
    """B[0] = 1 / r."""
    w = inverse_r * inverse_r
    c1 = inverse_r * w
    c2 = 3.0 * w * c1
    c3 = 5.0 * w * c2
    c4 = 7.0 * w * c3
    return inverse_r, c1, c2, c3, c4, 9.0 * w * c4


@inline
def ewald(r2: Real, inverse_r: Real, alpha: float) -> Radial:
    """B[0] = erfc(alpha r) / r."""
    w, growth = inverse_r * inverse_r, 2.0 * alpha * alpha
    gauss = exp(r2 * (-alpha * alpha))
    g1 = _TWO_BY_ROOT_PI * alpha
    b0 = gauss * scaled_erfc(r2 * inverse_r * alpha) * inverse_r
    b1 = (b0 + gauss * g1) * w
    b2 = (3.0 * b1 + gauss * (g1 * growth)) * w
    b3 = (5.0 * b2 + gauss * (g1 * growth**2)) * w
    b4 = (7.0 * b3 + gauss * (g1 * growth**3)) * w
    return b0, b1, b2, b3, b4, (9.0 * b4 + gauss * (g1 * growth**4)) * w


@inline
def thole_loss(r: Real, width: Real, a: Real, C: Radial) -> Radial:
    """What Thole damping takes from the Coulomb factors C, with v = a (r / width)^3.

    B[1] = exp(-v) C[1]. A dipole never meets B[0], and its energy never B[4], so B[0] and B[5] are
    free. A zero width means no damping.
    """
    damped = below(0.0, width)
    u = r / where(damped, width, 1.0)
    v = a * u * u * u
    damped &= below(v, 40.0)
    v = where(damped, v, 0.0)
    e = where(damped, exp(-v), 0.0)
    zero = 0.0 * e
    return (
        zero,
        e * C[1],
        e * C[2] * (1.0 + v),
        e * C[3] * (1.0 + v * (1.0 + 0.6 * v)),
        e * C[4] * (1.0 + v * (1.0 + v * (18.0 / 35.0 + 9.0 / 35.0 * v))),
        zero,
    )


@inline
def blend(s: Real, A: Radial, B: Radial) -> Radial:
    """s A + B."""
    return (
        s * A[0] + B[0],
        s * A[1] + B[1],
        s * A[2] + B[2],
        s * A[3] + B[3],
        s * A[4] + B[4],
        s * A[5] + B[5],
    )


@inline
def dipole_pair(r: Vector, di: Vector, dk: Vector, B: Radial) -> Pair:
    """`multipole_pair` for bare dipoles."""
    dir_, dkr, didk = dot(di, r), dot(dk, r), dot(di, dk)
    ai, ak = -(dkr * B[2]), -(dir_ * B[2])
    gradient = axpy(dir_ * dkr * B[3] - didk * B[2], r, axpy(ai, di, scale(ak, dk)))
    by_di, by_dk, none = axpy(ai, r, scale(B[1], dk)), axpy(ak, r, scale(B[1], di)), scale(0.0, r)
    return Pair(didk * B[1] + dir_ * ai, gradient, by_di, by_dk, none, none)


@inline
def _contract_traceless(p: Matrix, q: Matrix) -> Real:
    """p : q, in five products once the terms in p alone are out of the loop."""
    diagonal = (p[0][0] - p[2][2]) * q[0][0] + (p[1][1] - p[2][2]) * q[1][1]
    return diagonal + dot(scale(2.0, (p[0][1], p[0][2], p[1][2])), (q[0][1], q[0][2], q[1][2]))


@inline
def multipole_pair(r: Vector, i: Multipole, k: Multipole, B: Radial) -> Pair:
    """E = sum_n t_n B[n], where t_n gathers the terms with n derivatives of the radial function.

    The compiler drops whatever a caller leaves unused.
    """
    (ci, di, Qi), (ck, dk, Qk) = i, k
    qi, qk = times(Qi, r), times(Qk, r)
    dir_, dkr, qir, qkr = dot(di, r), dot(dk, r), dot(qi, r), dot(qk, r)
    t0 = ci * ck
    t1 = ck * dir_ - ci * dkr + dot(di, dk)
    doubled = dot(dk, qi) - dot(di, qk) + _contract_traceless(Qi, Qk)
    t2 = ci * qkr + ck * qir - dir_ * dkr + 2.0 * doubled
    t3 = dir_ * qkr - dkr * qir - 4.0 * dot(qi, qk)
    t4 = qir * qkr
    energy = t0 * B[0] + t1 * B[1] + t2 * B[2] + t3 * B[3] + t4 * B[4]
    radial = t0 * B[1] + t1 * B[2] + t2 * B[3] + t3 * B[4] + t4 * B[5]

    # ai = dE/d(di . r), si = 2 dE/d(qi . r), and wi is the rest of dE/dqi.
    ai = ck * B[1] - dkr * B[2] + qkr * B[3]
    ak = -(ci * B[1] + dir_ * B[2] + qir * B[3])
    wi = axpy(2.0 * B[2], dk, scale(-4.0 * B[3], qk))
    wk = axpy(-2.0 * B[2], di, scale(-4.0 * B[3], qi))
    si = 2.0 * (ck * B[2] - dkr * B[3] + qkr * B[4])
    sk = 2.0 * (ci * B[2] + dir_ * B[3] + qir * B[4])
    pull_i, pull_k = axpy(si, qi, times(Qi, wi)), axpy(sk, qk, times(Qk, wk))
    mutual = scale(4.0 * B[2], twist(Qi, Qk))
    return Pair(
        energy,
        axpy(-radial, r, axpy(ai, di, axpy(ak, dk, add(pull_i, pull_k)))),
        axpy(ai, r, axpy(B[1], dk, scale(-2.0 * B[2], qk))),
        axpy(ak, r, axpy(B[1], di, scale(2.0 * B[2], qi))),
        add(add(cross(qi, wi), cross(pull_i, r)), mutual),
        sub(add(cross(qk, wk), cross(pull_k, r)), mutual),
    )
