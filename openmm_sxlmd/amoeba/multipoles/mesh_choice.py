"""Choosing the coarsest meshes that the steps of a run can afford.

At OpenMM's settings nearly all of the Ewald sum's error comes from the pairs beyond the cutoff, and
the mesh is far finer than that error warrants. So we measure both, as forces: the pairs in a shell
beyond the cutoff, and the difference between a coarser mesh and the System's own.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ...latent.model import Array, Evaluation
from ..mesh.convolution import SPLINE_ORDER
from ..mesh.fft import fast_size
from ..mesh.pme import SYSTEMS_MESH, Meshes, Shape
from .surface import Multipoles

# The coarser meshes' error over the cutoff's. The two are independent, so the whole error grows by
# a factor of 1.31. That leaves room below 1.5 for the atoms to move, and for the box to grow.
_BUDGET = 0.85
_FIRST_SHARE = 0.98  # of the budget, that the first set's mesh may spend
_DIPOLE_SHIFT = 2e-4  # the most by which the dipoles may move, relative to their size
_WAVE = 0.03  # nm; enough to put a lattice out of step with the mesh
_JITTER = 0.04  # nm; enough to melt a lattice
_DISORDER = 1.25  # the most by which jitter changes the cutoff's error in a liquid
_COARSEST = 0.15  # of the System's points along a vector
_LARGEST_DIPOLE = 0.03  # e nm; a larger one comes from a clash, which will not last
_FEWEST_ATOMS = 30  # an error that rests on fewer says little about the rest of the run


def _stirred(multipoles: Multipoles) -> tuple[Array, Array]:
    """The positions, with the molecules shifted by a wave as long as the box, and at random."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    p, positions = multipoles.parameters, multipoles.neighbors.placement.positions
    atoms, arms = np.nonzero(p.frames[:, 1:] >= 0)
    links = np.vstack([p.covalent_pairs, np.column_stack([atoms, p.frames[atoms, arms + 1]])])
    graph = coo_array((np.ones(len(links)), tuple(links.T)), (len(positions),) * 2)
    count, molecules = connected_components(graph, directed=False)
    leaders = positions[np.unique(molecules, return_index=True)[1]]
    fractions = np.roll(leaders @ multipoles.neighbors.cell.inverse, 1, axis=1)
    wave = _WAVE * np.sin(2.0 * np.pi * fractions)
    jitter = np.random.default_rng(0).normal(0.0, _JITTER, (count, 3))
    return positions + wave[molecules], positions + jitter[molecules]


def _cutoff_error(probe: Multipoles, positions: Array, box: Array, x: Array) -> float:
    """The norm of the forces that the cutoff leaves out, or 0 if it cannot be trusted."""
    probe.neighbors.restore(None)
    probe.move(positions, box, (SPLINE_ORDER,) * 6)  # the mesh drops out of the difference
    cutoff, forces = probe.neighbors.cutoff, []
    for outer in (probe.neighbors.reach, cutoff):
        probe.keep_pairs_between(cutoff, outer)
        forces.append(probe.evaluate(x).forces)
    squares = ((forces[0] - forces[1]) ** 2).sum(axis=1)
    shared = squares.sum() ** 2 > _FEWEST_ATOMS * (squares**2).sum()
    return float(np.sqrt(squares.sum())) if shared else 0.0


def _ladder(box: Array, finest: Shape) -> list[Shape]:
    """Meshes of about equal spacing along each vector, from the coarsest to `finest`."""
    lengths = np.linalg.norm(box, axis=1)
    sizes = [
        n
        for n in range(max(SPLINE_ORDER, int(_COARSEST * min(finest))), max(finest) + 1)
        if fast_size(n) == n
    ]
    shapes = {finest}
    for density in {size / length for size in sizes for length in lengths}:
        wanted = zip(density * lengths - 1e-6, finest, strict=True)
        shapes.add(tuple(min([n for n in sizes if n >= least] + [top]) for least, top in wanted))
    return sorted(shapes)


def _first_that(passes: Callable[[Shape], bool], ladder: Sequence[Shape]) -> int:
    """By bisection. The last is taken to pass, and any other that is returned has been tried."""
    low, high = 0, len(ladder) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if passes(ladder[middle]) else (middle + 1, high)
    return high


def choose_meshes(multipoles: Multipoles, x: Array) -> Meshes:
    """For `Multipoles` that have been moved to the start of a run, and their converged dipoles.

    The measurements leave out all pairs within the cutoff, so clashes do not disturb them. They are
    made on a copy, and depend on nothing but the parameters, the positions, the box and x.
    """
    p, near = multipoles.parameters, multipoles.neighbors
    if p.cutoff is None:
        return SYSTEMS_MESH
    multipoles.free_pairs()  # beside the copy's, these would set the run's peak memory
    multipoles.free_meshes()
    probe, box = Multipoles(p, near.points.dtype, near.threads), near.cell.vectors
    x = x * (_LARGEST_DIPOLE / np.maximum(np.linalg.norm(x, axis=2), _LARGEST_DIPOLE))[..., None]
    waved, jittered = _stirred(multipoles)
    molten, present = (_cutoff_error(probe, start, box, x) for start in (jittered, waved))
    # Symmetry may hide the mesh's error, and jitter overstates it.
    positions = waved if molten / _DISORDER < present < molten * _DISORDER else jittered
    allowed = _BUDGET * min(molten, present)
    if not allowed > 0.0:
        return SYSTEMS_MESH

    def on_meshes(meshes: Meshes) -> Evaluation:
        probe.move(positions, box, meshes)
        evaluation = probe.evaluate(x)
        probe.free_meshes()
        return evaluation

    exact, shift = on_meshes(SYSTEMS_MESH), _DIPOLE_SHIFT * np.linalg.norm(x)

    def affordable(meshes: Meshes, share: float) -> bool:
        _, forces, residual = on_meshes(meshes)
        return bool(
            np.linalg.norm(forces - exact.forces) <= share * allowed
            and np.linalg.norm(probe.mobility * (residual - exact.residual)) <= share * shift
        )

    ladder = _ladder(box, p.grid)
    first = second = _first_that(lambda shape: affordable(2 * shape, _FIRST_SHARE), ladder)
    if len(x) == 2 and not p.direct:
        coarser = ladder[: first + 1]
        second = _first_that(lambda shape: affordable(ladder[first] + shape, 1.0), coarser)
    return SYSTEMS_MESH if ladder[second] == p.grid else (*ladder[first], *ladder[second])
