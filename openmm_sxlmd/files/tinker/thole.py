"""Thole damping for pairs of types, in a force that has values for single atoms alone.

The damping of atoms i and k depends on c r^3. In Tinker c = A_ik / (D_i D_k)^3, where D is the
sixth root of the polarizability and `polpair` may set A_ik. In OpenMM c = min(a_i, a_k) /
(d_i d_k)^3, with any a and d. With x = log a and y = 3 log(D / d), the two agree if

    min(x_i, x_k) + y_i + y_k = log A_ik

for every pair in the structure. For a given order of the x, that is a linear problem. Where it has
no solution, the pairs are left to our kernels.
"""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from .force_field import ForceField
from .lines import Line

UNDAMPED = 1e4  # Tinker's Thole value of 0 yields to the partner's, and otherwise means no damping
_MOST_GROUPS_TO_PERMUTE = 6

Kind = tuple[int, float]  # a type and a Thole value, since single atoms may have their own


class LeftPair(NamedTuple):
    """A `polpair` line that no values for single atoms can express."""

    types: tuple[int, int]
    value: float
    line: Line


def fit_pairs(
    field: ForceField, counts: Counter[Kind]
) -> tuple[dict[Kind, tuple[float, float]], list[LeftPair]]:
    """The Thole value of each polarizable kind and the factor on its D, and the pairs left over."""
    special: dict[tuple[Kind, Kind], float] = {}
    pairs = []
    unchanged = {kind: (kind[1], 1.0) for kind in counts}
    by_type: dict[int, list[Kind]] = {}
    for kind in counts:
        by_type.setdefault(kind[0], []).append(kind)
    for (first, second), entry in field.tables["polpair"].items():
        value, before = entry.values[0] if entry.values[0] > 0 else UNDAMPED, len(special)
        for one, other in itertools.product(by_type.get(first, ()), by_type.get(second, ())):
            if one != other or counts[one] > 1:
                if any(entry.values[1:2]):
                    raise entry.line.error(
                        "has a direct damping, which belongs to AMOEBA+, not AMOEBA"
                    )
                if value != min(one[1], other[1]):
                    special[one, other] = special[other, one] = value
        if len(special) > before:
            pairs.append(LeftPair((first, second), value, entry.line))
    if not special:
        return unchanged, []

    # Types are solved for together if they are damped alike with every type of a special pair.
    named = sorted({one for one, _ in special})
    alike: dict[tuple[float, ...], list[Kind]] = {}
    for kind in counts:
        alike.setdefault((kind[1], *(special.get((kind, n), 0) for n in named)), []).append(kind)
    groups = list(alike.values())
    wanted = {}
    for (i, ones), (k, others) in itertools.combinations_with_replacement(enumerate(groups), 2):
        if i != k or sum(counts[kind] for kind in ones) > 1:
            default = min(ones[0][1], others[0][1])
            wanted[i, k] = math.log(special.get((ones[0], others[0]), default))

    solution = _best_solution(wanted, len(groups))
    if solution is None:
        return unchanged, pairs
    return {
        kind: (math.exp(x), math.exp(-y / 3))
        for group, (x, y) in zip(groups, solution, strict=True)
        for kind in group
    }, []


def _best_solution(
    wanted: dict[tuple[int, int], float], count: int
) -> list[tuple[float, float]] | None:
    """Where D can stay as it is, each x is the largest log A of its row. That order comes first."""
    tops = [max(value for pair, value in wanted.items() if n in pair) for n in range(count)]
    natural = sorted(range(count), key=tops.__getitem__)
    orders = itertools.permutations(natural) if count <= _MOST_GROUPS_TO_PERMUTE else [natural]
    return next(filter(None, (_solve(wanted, order) for order in orders)), None)


def _solve(
    wanted: dict[tuple[int, int], float], order: Sequence[int]
) -> list[tuple[float, float]] | None:
    """The (x, y) with the least sum of |y|, for x that rise in this order."""
    count = len(order)
    x = np.eye(3 * count)[:count]
    y = np.eye(3 * count)[count : 2 * count] - np.eye(3 * count)[2 * count :]
    equations = np.array([x[min(i, k, key=order.index)] + y[i] + y[k] for i, k in wanted])
    rising = [x[low] - x[high] for low, high in itertools.pairwise(order)] or [0 * x[0]]
    logs = list(wanted.values())
    result = linprog(
        np.abs(y).sum(axis=0),
        A_ub=rising,
        b_ub=np.zeros(len(rising)),
        A_eq=equations,
        b_eq=logs,
        bounds=[(min(logs) - 10, max(logs) + 10)] * count + [(0, 10)] * (2 * count),
    )
    if not result.success or np.abs(equations @ result.x - logs).max() > 1e-10:
        return None
    return list(zip(x @ result.x, y @ result.x, strict=True))
