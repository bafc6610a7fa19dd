"""The preconditioner of `preconditioner.py`, with the reaction field of the dipoles.

An atom's own reaction field raises its polarizability, and that of a close pair joins the pair's
tensor. Further out the solvent all but cancels the field of a dipole.
"""

import numpy as np

from ...latent.model import Array
from ...simd.jit import WIDTH, kernel
from ...simd.lanes import below, sqrt, where
from ...simd.memory import gather, load, rows_at, store, with_columns
from ...simd.team import Phase, share
from ..multipoles.preconditioner import REACH, Couplings, Preconditioner, find_couplings
from ..neighbors.neighbor_list import NeighborList
from ..neighbors.search import first_lanes
from ..sums import Sums
from ..vectors import Table, dot, scale, sub
from .kirkwood import factors_of, medium_of, smoothed
from .tiles import larger, smaller

_MOST_GAIN = 20.0  # of a polarizability; at infinity Q has no minimum


@kernel
def add_reactions(part: int, points: Table, strengths: Table, couplings: Couplings) -> None:
    """The fourth column of `points` is the Born radius."""
    points, partners = with_columns(points, 4), couplings.close.partners[part]
    spans, tensors = couplings.close.spans, couplings.tensors[part]
    inner, outer = couplings.taper[0], couplings.taper[1]
    first, last = share(len(spans), part, len(couplings.tensors))
    for atom in range(first, last):
        here, stop = (points[atom, 0], points[atom, 1], points[atom, 2]), spans[atom, 1]
        for n in range(spans[atom, 0], stop, WIDTH):
            x, y, z, radius = gather(points, rows_at(partners, n), 0)
            r, listed = sub((x, y, z), here), first_lanes(stop - n)
            r2, product = where(listed, dot(r, r), outer), where(listed, radius, 1.0)
            product *= points[atom, 3]
            left = larger(smaller((outer - r2) * (1.0 / (outer - inner)), 1.0), 0.0)
            weight = strengths[1] * left * left * (3.0 - 2.0 * left)
            inverse_f, decay = smoothed(r2, product, 1.0 / product)
            slow = 0.0 * r2, inverse_f, decay
            factors = factors_of(medium_of(r2, 1.0 / product, slow, (weight, weight, weight)))
            at = 4 * n
            u = load(tensors, at), load(tensors, at + WIDTH), load(tensors, at + 2 * WIDTH)
            square = dot(u, u) / r2 + factors[1][1]
            u = scale(where(below(1e-9, square), sqrt(larger(square, 1e-9)), 0.0), r)
            store(tensors, at, u[0])
            store(tensors, at + WIDTH, u[1])
            store(tensors, at + 2 * WIDTH, u[2])
            store(tensors, at + 3 * WIDTH, load(tensors, at + 3 * WIDTH) + factors[0][1])


class SolvatedPreconditioner(Preconditioner):
    def __init__(
        self,
        neighbors: NeighborList,
        induced: Table,
        strengths: Table,
        residual: Array,
        drive: Array,
        sums: Sums,
    ) -> None:
        alphas = np.zeros(neighbors.count)
        super().__init__(neighbors, induced, alphas, REACH, residual, drive, sums)
        self._strengths = strengths

    def follow(self, radii: Array, polarizabilities: Array) -> None:
        """Take up new Born radii or polarizabilities."""
        loss = 1.0 + polarizabilities * self._strengths[1] / (radii * radii * radii)
        gain = 1.0 / np.maximum(loss, 1.0 / _MOST_GAIN)
        self._polarizabilities[:] = gain * polarizabilities
        self._neighbors.points[: len(radii), 3] = radii

    def phases(self, polynomial: tuple[float, ...]) -> list[Phase]:
        phases = super().phases(polynomial)
        for n, phase in enumerate(phases):
            if phase.calls[0][0] is find_couplings:
                react = (add_reactions, self._neighbors.points, self._strengths, self._couplings)
                phases[n] = phase._replace(calls=[phase.calls[0], react, *phase.calls[1:]])
        return phases
