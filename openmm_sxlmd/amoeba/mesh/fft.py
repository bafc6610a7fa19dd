"""Stockham's fast Fourier transform, on WIDTH sequences at once.

It is ours because scipy.fft cannot be called from the kernels' threads. A scratch array has the
shape (2, 2 WIDTH points): two buffers of complex vectors, which the stages alternate between.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...simd.jit import WIDTH, inline, subroutine
from ...simd.memory import load, store
from ..vectors import Real, Table

Complex = tuple[Real, Real]

_SIN_120 = math.sin(2 * math.pi / 3)
_COS_72, _SIN_72 = math.cos(2 * math.pi / 5), math.sin(2 * math.pi / 5)
_COS_144, _SIN_144 = math.cos(4 * math.pi / 5), math.sin(4 * math.pi / 5)


class Plan(NamedTuple):
    radices: Table
    roots: Table  # exp(-2 pi i n / points), as two columns

    @classmethod
    def of(cls, points: int, dtype: Any) -> "Plan":
        radices, rest = [], points
        for radix in (4, 2, *range(3, points + 1, 2)):
            while rest % radix == 0:
                radices.append(radix)
                rest //= radix
        roots = np.exp(-2j * np.pi * np.arange(points) / points)
        return cls(np.array(radices, np.int64), np.stack([roots.real, roots.imag], 1).astype(dtype))


def fast_size(least: int) -> int:
    """The first size from `least` up with no prime factor above 5."""
    while max(Plan.of(least, np.float64).radices) > 5:
        least += 1
    return least


@inline
def get(buffer: Table, n: int) -> Complex:
    return load(buffer, 2 * WIDTH * n), load(buffer, 2 * WIDTH * n + WIDTH)


@inline
def put(buffer: Table, n: int, z: Complex) -> None:
    store(buffer, 2 * WIDTH * n, z[0])
    store(buffer, 2 * WIDTH * n + WIDTH, z[1])


@inline
def _sum_and_difference(a: Complex, b: Complex) -> tuple[Complex, Complex]:
    return (a[0] + b[0], a[1] + b[1]), (a[0] - b[0], a[1] - b[1])


@inline
def _minus_and_plus_i(a: Complex, b: Complex) -> tuple[Complex, Complex]:
    """a - i b and a + i b."""
    return (a[0] + b[1], a[1] - b[0]), (a[0] - b[1], a[1] + b[0])


@inline
def _mix(s: float, a: Complex, t: float, b: Complex) -> Complex:
    return s * a[0] + t * b[0], s * a[1] + t * b[1]


@inline
def _turned(z: Complex, roots: Table, n: int) -> Complex:
    c, s = roots[n, 0], roots[n, 1]
    return z[0] * c - z[1] * s, z[0] * s + z[1] * c


@subroutine
def transform(scratch: Table, source: int, plan: Plan) -> int:
    """Transform the buffer scratch[source], and return which buffer holds the result.

    For the inverse, unnormalized, swap the real and imaginary parts before and after.
    """
    roots, points, s = plan.roots, len(plan.roots), 1
    for stage in range(len(plan.radices)):
        radix, x, y = plan.radices[stage], scratch[source], scratch[1 - source]
        m = points // radix
        for w in range(0, m, s):
            for t in range(s):
                n, out = w + t, radix * w + t
                a = get(x, n)
                if radix == 4:
                    even, odd = _sum_and_difference(a, get(x, n + 2 * m))
                    plus, minus = _sum_and_difference(get(x, n + m), get(x, n + 3 * m))
                    y0, y2 = _sum_and_difference(even, plus)
                    y1, y3 = _minus_and_plus_i(odd, minus)
                    put(y, out + 2 * s, _turned(y2, roots, 2 * w))
                    put(y, out + 3 * s, _turned(y3, roots, 3 * w))
                elif radix == 2:
                    y0, y1 = _sum_and_difference(a, get(x, n + m))
                elif radix == 3:
                    plus, minus = _sum_and_difference(get(x, n + m), get(x, n + 2 * m))
                    y0, sine = _mix(1.0, a, 1.0, plus), (_SIN_120 * minus[0], _SIN_120 * minus[1])
                    y1, y2 = _minus_and_plus_i(_mix(1.0, a, -0.5, plus), sine)
                    put(y, out + 2 * s, _turned(y2, roots, 2 * w))
                elif radix == 5:
                    plus1, minus1 = _sum_and_difference(get(x, n + m), get(x, n + 4 * m))
                    plus2, minus2 = _sum_and_difference(get(x, n + 2 * m), get(x, n + 3 * m))
                    y0 = _mix(1.0, a, 1.0, _mix(1.0, plus1, 1.0, plus2))
                    cosine = _mix(1.0, a, 1.0, _mix(_COS_72, plus1, _COS_144, plus2))
                    y1, y4 = _minus_and_plus_i(cosine, _mix(_SIN_72, minus1, _SIN_144, minus2))
                    cosine = _mix(1.0, a, 1.0, _mix(_COS_144, plus1, _COS_72, plus2))
                    y2, y3 = _minus_and_plus_i(cosine, _mix(_SIN_144, minus1, -_SIN_72, minus2))
                    put(y, out + 2 * s, _turned(y2, roots, 2 * w))
                    put(y, out + 3 * s, _turned(y3, roots, 3 * w))
                    put(y, out + 4 * s, _turned(y4, roots, 4 * w))
                else:
                    for k in range(radix):
                        y0, angle = a, 0
                        for j in range(1, radix):
                            angle += k * m - (points if angle + k * m >= points else 0)
                            y0 = _mix(1.0, y0, 1.0, _turned(get(x, n + j * m), roots, angle))
                        put(y, out + k * s, _turned(y0, roots, k * w))
                    continue
                put(y, out, y0)
                put(y, out + s, _turned(y1, roots, w))
        source, s = 1 - source, s * radix
    return source
