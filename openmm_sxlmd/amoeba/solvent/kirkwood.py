"""The interaction of two multipoles in Generalized Kirkwood solvent.

With P the product of their Born radii, the pair has f^2 = r^2 + P exp(-r^2 / (2.455 P)). The
reaction potential of a multipole of order n is that of Coulomb's law with f for r in the radial
factor, times (n + 1)(1 - eps) / (n + (n + 1) eps). The other multipole, of order m, takes m
derivatives of it, and the energy is the mean of the two ways to assign these roles. So

    E = sum over n and m of terms[m][n] factors[m][n]

where the terms hold the multipoles, and factors[m][n] is (-1/r d/dr)^m of the radial factor of
order n. Coulomb's law itself has the same form, with the factors C[n + m] of `pair.py`.
"""

from typing import NamedTuple

import numpy as np

from ...simd.jit import inline
from ...simd.lanes import below, inverse_sqrt, where
from ...simd.special import exp
from ..multipoles.pair import Multipole, Pair, Radial, coulomb
from ..vectors import (
    Matrix,
    Real,
    Table,
    Vector,
    add,
    axpy,
    contract,
    cross,
    dot,
    scale,
    sub,
    times,
    twist,
)

_SMOOTHING = 2.455
_NEGLIGIBLE = 30.0  # an exponent, beyond which products would turn into slow subnormal numbers


def dielectric_factors(dielectric: float) -> Table:
    orders = np.arange(3.0)
    return (orders + 1.0) * (1.0 - dielectric) / (orders + (orders + 1.0) * dielectric)


class Medium(NamedTuple):
    """All that a pair's energy knows of its distance and its Born radii."""

    vacuum: Radial
    reaction: Radial  # Coulomb's factors at f
    strengths: Vector  # by order
    w: Real  # 1/r d/dr of f^2 / 2
    v: Real  # 1/r d/dr of w
    u: Real  # r^2 / (2.455 P)
    decay: Real  # exp(-u)
    per_product: Real  # 1 / P


@inline
def smoothed(r2: Real, product: Real, per_product: Real) -> tuple[Real, Real]:
    """1 / f, and the exponential in it."""
    u = r2 * per_product * (1.0 / _SMOOTHING)
    decay = where(below(u, _NEGLIGIBLE), exp(-u), 0.0)
    return inverse_sqrt(r2 + product * decay), decay


@inline
def medium_of(r2: Real, per_product: Real, slow: Vector, strengths: Vector) -> Medium:
    """`slow` is 1 / r, and then what `smoothed` returns. An inverse of zero leaves its law out."""
    inverse_r, inverse_f, decay = slow
    w, v = 1.0 - decay * (1.0 / _SMOOTHING), decay * per_product * (2.0 / _SMOOTHING**2)
    u = r2 * per_product * (1.0 / _SMOOTHING)
    return Medium(coulomb(inverse_r), coulomb(inverse_f), strengths, w, v, u, decay, per_product)


@inline
def _each(a: Vector, b: Vector) -> Vector:
    return a[0] * b[0], a[1] * b[1], a[2] * b[2]


@inline
def factors_of(medium: Medium) -> Matrix:
    C, h, strengths, w, v = medium[:5]
    return (
        add(C[0:3], _each(strengths, h[0:3])),
        add(C[1:4], _each(strengths, scale(w, h[1:4]))),
        add(C[2:5], _each(strengths, axpy(w * w, h[2:5], scale(-v, h[1:4])))),
    )


@inline
def slopes_of(terms: Matrix, medium: Medium) -> tuple[Real, Real]:
    """The derivatives of the energy through its factors: 1/r d/dr, and d/dP."""
    C, h, strengths, w, v, u, decay, per_product = medium
    t0, t1, t2 = _each(strengths, terms[0]), _each(strengths, terms[1]), _each(strengths, terms[2])
    by_v, second = -dot(t2, h[1:4]), dot(t2, h[2:5])
    by_w = dot(t1, h[1:4]) + 2.0 * w * second
    by_f2 = -0.5 * (dot(t0, h[1:4]) + w * (dot(t1, h[2:5]) + w * dot(t2, h[3:6])) - v * second)
    vacuum = contract(terms, (C[1:4], C[2:5], C[3:6]))
    by_r = 2.0 * w * by_f2 + v * (by_w - by_v * per_product * (2.0 / _SMOOTHING)) - vacuum
    rest = by_v * v * (u - 1.0) - by_w * decay * u * (1.0 / _SMOOTHING)
    return by_r, by_f2 * decay * (1.0 + u) + rest * per_product


@inline
def with_dipoles(terms: Matrix, plain: Real, along: Real) -> Matrix:
    """Add the two terms that `dipoles_in_solvent` returns."""
    (a, b, c), (d, e, f), last = terms
    return (a, b + plain, c), (d, e + along, f), last


@inline
def dipoles_in_solvent(r: Vector, di: Vector, dk: Vector, factors: Matrix) -> tuple:
    """`multipoles_in_solvent` for bare dipoles, whose only terms are [0][1] and [1][1]."""
    plain, along = factors[0][1], factors[1][1]
    dir_, dkr, didk = dot(di, r), dot(dk, r), dot(di, dk)
    ai, ak, none = -(dkr * along), -(dir_ * along), scale(0.0, r)
    by_di, by_dk = axpy(ai, r, scale(plain, dk)), axpy(ak, r, scale(plain, di))
    gradient = axpy(ai, di, scale(ak, dk))
    return Pair(didk * plain + dir_ * ai, gradient, by_di, by_dk, none, none), didk, -(dir_ * dkr)


@inline
def multipoles_in_solvent(
    r: Vector, i: Multipole, k: Multipole, factors: Matrix
) -> tuple[Pair, Matrix]:
    """The pair and its terms. Its gradient is at fixed factors: `slopes_of` gives the rest."""
    (ci, di, Qi), (ck, dk, Qk) = i, k
    qi, qk = times(Qi, r), times(Qk, r)
    dir_, dkr, qir, qkr = dot(di, r), dot(dk, r), dot(qi, r), dot(qk, r)
    # Half of each term between unlike orders, since each order is the source once.
    cd, cq = 0.5 * (ck * dir_ - ci * dkr), 0.5 * (ci * qkr + ck * qir)
    dq, dq_along = dot(dk, qi) - dot(di, qk), 0.5 * (dir_ * qkr - dkr * qir)
    terms = (
        (ci * ck, cd + dot(di, dk), cq + dq + 2.0 * contract(Qi, Qk)),
        (cd, dq - dir_ * dkr, dq_along - 4.0 * dot(qi, qk)),
        (cq, dq_along, qir * qkr),
    )

    (_, dd, qq), (dc, dd_along, qq_across), (qc, qd, qq_along) = factors
    cd, cq, dq, dq_along = 0.5 * (dd + dc), 0.5 * (qq + qc), qq + dd_along, 0.5 * (qq_across + qd)
    # ai = dE/d(di . r), si = 2 dE/d(qi . r), and wi is the rest of dE/dqi.
    ai, ak = (
        ck * cd - dkr * dd_along + qkr * dq_along,
        -(ci * cd + dir_ * dd_along + qir * dq_along),
    )
    si = 2.0 * (ck * cq - dkr * dq_along + qkr * qq_along)
    sk = 2.0 * (ci * cq + dir_ * dq_along + qir * qq_along)
    wi, wk = axpy(dq, dk, scale(-4.0 * qq_across, qk)), axpy(-dq, di, scale(-4.0 * qq_across, qi))
    on_i, on_k = axpy(si, qi, times(Qi, wi)), axpy(sk, qk, times(Qk, wk))
    twisting = scale(4.0 * qq, twist(Qi, Qk))
    pair = Pair(
        contract(terms, factors),
        axpy(ai, di, axpy(ak, dk, add(on_i, on_k))),
        axpy(ai, r, axpy(dd, dk, scale(-dq, qk))),
        axpy(ak, r, axpy(dd, di, scale(dq, qi))),
        add(add(cross(qi, wi), cross(on_i, r)), twisting),
        sub(add(cross(qk, wk), cross(on_k, r)), twisting),
    )
    return pair, terms


@inline
def in_own_field(m: Multipole, t: Vector, per_radius: Real, strengths: Vector) -> tuple[Real, Real]:
    """Half the energy of a multipole with itself, less that of a dipole t, and its d/dB."""
    h, squared = coulomb(per_radius), dot(m.dipole, m.dipole) - dot(t, t)
    terms = m.charge * m.charge, squared, 2.0 * contract(m.quadrupole, m.quadrupole)
    halves = scale(0.5, _each(strengths, _each(terms, h[0:3])))
    energy = halves[0] + halves[1] + halves[2]
    return energy, -per_radius * (halves[0] + 3.0 * halves[1] + 5.0 * halves[2])
