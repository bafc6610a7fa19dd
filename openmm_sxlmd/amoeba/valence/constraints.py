"""SHAKE and RATTLE for small clusters of constraints, such as rigid water or a methyl group.

Constraint b pushes its two atoms along its arm r_b, by a multiplier over each one's mass. That
changes arm a by c_ab r_b times the multiplier. A cluster's multipliers are solved together: exactly
for the velocities, and by Newton's method for the positions.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csgraph

from ...simd.jit import inline, kernel
from ..vectors import Table, Vector, axpy, dot, put_vector, sub, vector_at

MOST = 4  # constraints in a cluster, as in ammonium
_MOST_ITERATIONS = 50
_LEAST_AREA = 0.05  # of a triangle, over its longest side squared


class Constraints(NamedTuple):
    pairs: Table
    lengths: Table

    def clusters(self) -> Table:
        """A label for each constraint, which those that share an atom have in common."""
        size = int(self.pairs.max(initial=0)) + 1
        graph = coo_array((np.ones(len(self.pairs)), self.pairs.T), shape=(size, size))
        return csgraph.connected_components(graph, directed=False)[1][self.pairs[:, 0]]

    def _shapes(self) -> tuple[Table, Table]:
        """The three constraints of each triangle, and whether each other cluster is a tree."""
        labels = self.clusters()
        sizes, members = np.bincount(labels), np.unique(self.pairs, return_index=True)[1]
        atoms = np.bincount(labels[members // 2], minlength=len(sizes))
        triangles, order = (sizes == 3) & (atoms == 3), np.argsort(labels, kind="stable")
        trees = (sizes <= MOST) & (atoms == sizes + 1)
        return order[triangles[labels[order]]].reshape(-1, 3), trees[~triangles & (sizes > 0)]

    def are_simple(self) -> bool:
        """Whether each cluster is a small tree or a proper triangle, as the kernels need."""
        triangles, trees = self._shapes()
        a, b, c = np.sort(self.lengths[triangles]).T
        areas = (a + b + c) * (b + c - a) * (a + c - b) * (a + b - c) / 16.0
        proper = (areas > (_LEAST_AREA * c * c) ** 2).all() and (self.lengths > 0.0).all()
        return bool(proper and trees.all())

    def rounded(self) -> "Constraints":
        """As OpenMM holds them: the sides of rigid water and its like are in single precision."""
        triangles, lengths = self._shapes()[0], self.lengths.copy()
        sides = lengths[triangles].astype(np.float32)
        isosceles = (sides == np.roll(sides, 1, axis=1)).any(axis=1)
        lengths[triangles[isosceles]] = sides[isosceles]
        return self._replace(lengths=lengths)


class Clusters(NamedTuple):
    """A part's clusters are starts[part] onward, and a cluster's constraints firsts[n] onward."""

    starts: Table
    firsts: Table
    pairs: Table
    squares: Table  # of the lengths
    couplings: Table  # c_ab, for each b of a's cluster
    per_mass: Table  # by atom
    equations: Table  # by part: a matrix with the right-hand side as its last column
    arms: Table  # by part: those along which the constraints push
    failed: Table  # by part: an atom whose constraints could not be met, or -1


def clusters_of(constraints: Constraints, per_mass: Table, bounds: Table) -> Clusters:
    """No cluster may reach across one of the `bounds`. Massless atoms are not constrained."""
    moving = per_mass[constraints.pairs].any(axis=1)
    constraints = Constraints(constraints.pairs[moving], constraints.lengths[moving])
    labels, parts = constraints.clusters(), len(bounds) - 1
    owners = np.searchsorted(bounds, constraints.pairs[:, 0], side="right") - 1
    order = np.lexsort((labels, owners))
    pairs, labels = constraints.pairs[order].astype(np.int64), labels[order]
    begins = np.diff(labels, prepend=-1) != 0
    firsts = np.flatnonzero(begins)
    mates = np.minimum(firsts[begins.cumsum() - 1, None] + np.arange(MOST), len(pairs) - 1)
    signs = np.array([1.0, -1.0])
    shared = pairs[:, None, :, None] == pairs[mates][:, :, None, :]
    return Clusters(
        np.searchsorted(owners[order][firsts], np.arange(parts + 1)),
        np.append(firsts, len(pairs)),
        pairs,
        constraints.lengths[order] ** 2,
        np.ascontiguousarray(np.einsum("abij,ai,i,j->ab", shared, per_mass[pairs], signs, signs)),
        per_mass,
        np.zeros((parts, 2 * MOST, MOST + 1)),  # with room, so that parts share no cache line
        np.zeros((parts, 2 * MOST, 3)),
        np.full(parts, -1, np.int64),
    )


@inline
def _arm(vectors: Table, clusters: Clusters, n: int) -> Vector:
    first, second = np.uint64(clusters.pairs[n, 0]), np.uint64(clusters.pairs[n, 1])
    return sub(vector_at(vectors, first, 0), vector_at(vectors, second, 0))


@inline
def _push(vectors: Table, clusters: Clusters, n: int, size: float, arm: Vector) -> None:
    for end in range(2):
        atom = np.uint64(clusters.pairs[n, end])
        share = (1.0 - 2.0 * end) * size * clusters.per_mass[atom]
        put_vector(vectors, atom, 0, axpy(share, arm, vector_at(vectors, atom, 0)))


@inline
def _solve(equations: Table, size: int) -> None:
    """Gauss-Jordan. The matrix is nearly positive definite, so it needs no pivoting."""
    for a in range(size):
        inverse = 1.0 / equations[a, a]
        for b in range(size):
            if b != a:
                factor = equations[b, a] * inverse
                for c in range(a + 1, size):
                    equations[b, c] -= factor * equations[a, c]
                equations[b, MOST] -= factor * equations[a, MOST]
    for a in range(size):
        equations[a, MOST] /= equations[a, a]


@inline
def _project(
    part: int, clusters: Clusters, first: int, size: int, positions: Table, velocities: Table
) -> None:
    equations, arms = clusters.equations[part], clusters.arms[part]
    for a in range(size):
        put_vector(arms, a, 0, _arm(positions, clusters, first + a))
    for a in range(size):
        arm = vector_at(arms, a, 0)
        for b in range(size):
            equations[a, b] = clusters.couplings[first + a, b] * dot(arm, vector_at(arms, b, 0))
        equations[a, MOST] = -dot(arm, _arm(velocities, clusters, first + a))
    _solve(equations, size)
    for a in range(size):
        _push(velocities, clusters, first + a, equations[a, MOST], vector_at(arms, a, 0))


@kernel
def constrain_velocities(
    part: int, clusters: Clusters, positions: Table, velocities: Table
) -> None:
    for n in range(clusters.starts[part], clusters.starts[part + 1]):
        first, size = clusters.firsts[n], clusters.firsts[n + 1] - clusters.firsts[n]
        # A constant size lets the compiler unroll the solution, for the common clusters.
        if size == 2:
            _project(part, clusters, first, 2, positions, velocities)
        else:
            _project(part, clusters, first, size, positions, velocities)


@inline
def _restore(
    part: int, clusters: Clusters, first: int, size: int, motion: tuple, limits: Table
) -> None:
    (before, positions, velocities), tolerance, per_step = motion, limits[0], limits[1]
    equations, arms = clusters.equations[part], clusters.arms[part]
    for a in range(size):
        put_vector(arms, a, 0, _arm(before, clusters, first + a))
    for _ in range(_MOST_ITERATIONS):
        misses = 0.0
        for a in range(size):
            arm, square = _arm(positions, clusters, first + a), clusters.squares[first + a]
            for b in range(size):
                equations[a, b] = clusters.couplings[first + a, b] * dot(arm, vector_at(arms, b, 0))
            equations[a, MOST] = 0.5 * (square - dot(arm, arm))
            misses += (equations[a, MOST] / square) ** 2
        _solve(equations, size)
        for a in range(size):
            multiplier, arm = equations[a, MOST], vector_at(arms, a, 0)
            _push(positions, clusters, first + a, multiplier, arm)
            _push(velocities, clusters, first + a, multiplier * per_step, arm)
        # Newton's step squares the relative miss, so far less than the tolerance is left.
        if misses < 1e-4 * tolerance + 1e-20:
            return
    clusters.failed[part] = clusters.pairs[first, 0]


@kernel
def constrain_positions(part: int, clusters: Clusters, motion: tuple, limits: Table) -> None:
    """`motion` is the positions before the step, those after it, and the velocities.

    `limits` holds the relative tolerance, and one over the length of the step.
    """
    for n in range(clusters.starts[part], clusters.starts[part + 1]):
        first, size = clusters.firsts[n], clusters.firsts[n + 1] - clusters.firsts[n]
        if size == 2:
            _restore(part, clusters, first, 2, motion, limits)
        else:
            _restore(part, clusters, first, size, motion, limits)
