"""AMOEBA's electrostatic parameters, and the tables of Thole's damping that follow from them."""

from typing import Any, NamedTuple

import numpy as np

from ...latent.model import Array
from .near_pairs import TOUCHING

# Damping falls as exp(-v), and is dropped past these v, far inside each precision's error bound.
_THOLE_RANGE = {4: 15.0, 8: 30.0}


class TholePair(NamedTuple):
    """Thole's a between two kinds of atom, in place of the smaller of their own values.

    The atoms of any two such kinds are either the same or have none in common.
    """

    first: tuple[int, ...]
    second: tuple[int, ...]
    value: float


class MultipoleParameters(NamedTuple):
    """In e and nm. `cutoff` is None without periodicity, and then there is no mesh."""

    frames: np.ndarray
    multipoles: Array
    tholes: Array
    polarizabilities: Array
    covalent_pairs: np.ndarray
    covalent_scales: Array  # of each pair: the multipole, direct and polarization factors
    direct: bool
    cutoff: float | None
    alpha: float
    grid: tuple[int, ...]
    thole_pairs: tuple[TholePair, ...] = ()

    @property
    def shape(self) -> tuple[int, int, int]:
        two_sets = (self.covalent_scales[:, 1] != self.covalent_scales[:, 2]).any()
        return 2 if two_sets else 1, len(self.frames), 3


def thole_tables(p: MultipoleParameters) -> tuple[Array, Array]:
    """For the last columns of `Atoms.local`, and `Space.thole_pairs`. A kind is its first atom."""
    kinds, rows = np.full(len(p.tholes), -1.0), []
    for first, second, value in p.thole_pairs:
        kinds[list(first)], kinds[list(second)] = first[0], second[0]
        rows += [(first[0], second[0], value), (second[0], first[0], value)]
    return np.column_stack([p.tholes, kinds]), np.array(rows, float).reshape(-1, 3)


def thole_tags(p: MultipoleParameters, dtype: Any) -> Array:
    """Numbers whose product bounds the r^2 of a near pair: one that is damped, or touches."""
    (a, factor), damping_range = p.tholes.T.copy(), _THOLE_RANGE[np.dtype(dtype).itemsize]
    strongest = a[factor > 0].max(initial=1e-9)
    for first, second, value in p.thole_pairs:
        rarer = list(first if len(first) < len(second) else second)
        a[rarer] = np.minimum(a[rarer], value)
    tags = factor**2 * np.cbrt(damping_range * strongest / np.maximum(a, 1e-18) ** 2)
    return np.maximum(tags, TOUCHING).astype(dtype)  # undamped atoms that touch are near as well
