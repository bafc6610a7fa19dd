"""What must hold for any input: derivatives, symmetries and complete neighbor lists."""

import itertools

import numpy as np
import openmm as mm
import pytest
from cases import error, our_answers, surface_of
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation
from synthetic import LENGTH, M, chains

from openmm_sxlmd.amoeba.neighbors.neighbor_list import NeighborList, exclusions_of
from openmm_sxlmd.amoeba.neighbors.search import Placement
from openmm_sxlmd.simd.jit import WIDTH

seeds = st.integers(0, 10**6)
grids = st.sampled_from([None, (18, 16, 20)])


def assert_same(first, second, bound=1e-7):
    for one, other in zip(first, second, strict=True):
        assert error(one, other) < bound


@given(seeds, grids, st.sampled_from([(), (12, 15, 10, 8, 6, 9)]))
def test_forces_and_residual_are_derivatives_of_q_at_any_dipoles(seed, grid, meshes):
    case, rng, h = chains(seed, 4, grid=grid), np.random.default_rng(seed), 1e-6
    surface = surface_of(case)
    surface.move(case.positions, case.box, meshes)
    x, dx = rng.normal(0, 0.005, (2, *surface.mobility.shape))
    dr = rng.standard_normal(case.positions.shape)
    assert len(x) == 2
    _, forces, residual = surface.evaluate(x)
    by_x = (surface.evaluate(x + dx).energy - surface.evaluate(x - dx).energy) / 2
    assert by_x == pytest.approx(-(residual * dx).sum(), rel=1e-8)
    assert error(surface.residual(x), residual) < 1e-12
    assert error(surface.product(dx), residual - surface.residual(x + dx)) < 1e-10

    def energy(shift):
        surface.move(case.positions + shift * dr, case.box, meshes)
        return surface.evaluate(x).energy

    by_r = (energy(h) - energy(-h)) / (2 * h)
    assert by_r == pytest.approx(-(forces * dr).sum(), abs=1e-6 * np.linalg.norm(forces))


@given(seeds)
def test_without_a_mesh_there_is_no_preferred_place_or_direction(seed):
    case, rng = chains(seed, 4, grid=None), np.random.default_rng(seed)
    turn = Rotation.random(None, rng).as_matrix()
    energy, forces, dipoles = our_answers(case)
    moved = case._replace(positions=case.positions @ turn + rng.normal(0, 100, 3))
    assert_same(our_answers(moved), (energy, forces @ turn, dipoles @ turn))
    assert np.abs(forces.sum(axis=0)).max() < 1e-10 * np.abs(forces).max()
    assert np.abs(np.cross(case.positions, forces).sum(axis=0)).max() < 1e-7 * np.abs(forces).max()


@given(seeds)
def test_a_shift_by_whole_mesh_steps_changes_nothing(seed):
    case = chains(seed, 4)
    steps = np.random.default_rng(seed).integers(-99, 99, 3) / (18, 16, 20)
    moved = case._replace(positions=case.positions + steps @ case.box)
    assert_same(our_answers(moved), our_answers(case))


def renumbered(case, other, new):
    """Fill `other`, a case of the same size, with atom n of `case` as its atom new[n]."""
    named = [*new, -1]
    other.keep(lambda force: isinstance(force, M)).system.addForce(mm.AmoebaVdwForce())
    other.vdw.setNonbondedMethod(case.vdw.getNonbondedMethod())
    other.vdw.setCutoffDistance(case.vdw.getCutoffDistance())
    for atom in np.argsort(new).tolist():
        parent, *rest = case.vdw.getParticleParameters(atom)
        other.vdw.addParticle(new[parent], *rest[:3])
    for atom, to in enumerate(new):
        values = case.multipoles.getMultipoleParameters(atom)
        values[4:7] = [named[k] for k in values[4:7]]
        other.multipoles.setMultipoleParameters(to, *values)
        for kind in range(M.PolarizationCovalent11 + 1):
            partners = case.multipoles.getCovalentMap(atom, kind)
            other.multipoles.setCovalentMap(to, kind, [new[k] for k in partners])
        other.vdw.setParticleExclusions(to, [new[k] for k in case.vdw.getParticleExclusions(atom)])
    other.positions[new] = case.positions
    return other


@given(seeds, grids, st.permutations(range(4 * LENGTH)))
def test_the_order_of_the_atoms_changes_nothing(seed, grid, new):
    case, other = (chains(seed, 4, grid=grid) for _ in range(2))
    energy, forces, dipoles = our_answers(renumbered(case, other, new))
    assert_same((energy, forces[new], dipoles[new]), our_answers(case))


@given(seeds, grids, st.sampled_from([2, 3, 7, 40]), st.sampled_from([1, 10]))
def test_the_number_of_threads_changes_nothing(seed, grid, threads, molecules):
    case = chains(seed, molecules, grid=grid)
    assert_same(our_answers(case, threads=threads), our_answers(case, threads=1), 1e-9)


def pairs_within(positions, box, cutoff):
    """By brute force, over every nearby image."""
    fractions = (positions[:, None] - positions) @ np.linalg.inv(box)
    fractions -= np.rint(fractions)
    least = np.full(fractions.shape[:2], np.inf)
    for image in itertools.product((-1, 0, 1), repeat=3):
        least = np.minimum(least, np.linalg.norm((fractions + image) @ box, axis=2))
    return {(i, k) for i, k in np.argwhere(least < cutoff).tolist() if i < k}


def groups_of(near):
    """Each group's members and candidates as atoms, and which of their pairs it lists."""
    atoms = np.append(near.order.atoms, np.full(WIDTH, -1))
    for part, entries in enumerate(near.groups.entries):
        first = near.count * part // near.parts
        while first < near.count * (part + 1) // near.parts:
            end, start, vectors = near.groups.spans[first]
            ends = np.cumsum([WIDTH, end - first]) * vectors
            candidates, masks, _ = np.split(entries[start:], ends)
            bits = masks[:, None] >> np.arange(WIDTH) & 1
            yield atoms[first:end], atoms[candidates], bits.reshape(end - first, WIDTH * vectors)
            first = end


def listed_pairs(near):
    return [
        tuple(sorted((int(members[i]), int(candidates[k]))))
        for members, candidates, bits in groups_of(near)
        for i, k in np.argwhere(bits)
    ]


def assert_no_idle_candidates(near, close):
    """Each is in one of the `close` pairs with a member of its group, or is itself a member."""
    for members, candidates, _ in groups_of(near):
        for k in set(candidates) - {-1, *members}:
            assert any((min(i, k), max(i, k)) in close for i in members)


@pytest.mark.parametrize(
    ("edges", "spread"), [((1.0, 4.0), 3.0), ((1.0, 4.0), 0.02), ((50.0, 900.0), 0.002)], ids=str
)
@given(seed=seeds, count=st.sampled_from([1, 2, 3, 17, 150]), threads=st.sampled_from([1, 3]))
def test_neighbor_lists_equal_brute_force(edges, spread, seed, count, threads):
    """In a liquid, a dense clump and a near vacuum, while the atoms and the box move."""
    rng, cutoff = np.random.default_rng(seed), 0.45
    widths = rng.uniform(*edges, 3)
    box = np.diag(widths) + np.tril(rng.uniform(-0.5, 0.5, (3, 3)) * widths, -1) * (seed % 3 > 0)
    positions = rng.normal(0, spread, (count, 3)) @ box
    excluded = np.array([(n, n + 1) for n in range(0, count - 1, 3)], int).reshape(-1, 2)
    placement = Placement(np.zeros((count, 3)), np.arange(count, dtype=np.int32), np.ones(count))
    exclusions = exclusions_of(count, excluded, np.zeros(len(excluded)))
    near = NeighborList(placement, np.zeros(count), exclusions, cutoff, 0.1, threads)
    banned = set(map(tuple, excluded.tolist()))
    for _ in range(5):
        near.move(positions, box)
        found = listed_pairs(near)
        assert len(found) == len(set(found))
        assert pairs_within(positions, box, cutoff) - banned <= set(found)
        assert not banned & set(found)
        assert_no_idle_candidates(near, pairs_within(*near.anchor, cutoff + 0.1 + 1e-9))
        strain = rng.uniform(0.98, 1.02, 3)
        positions, box = (positions + rng.normal(0, 0.007, (count, 3))) * strain, box * strain


@pytest.mark.parametrize("skew", [0.0, 0.5])
@pytest.mark.parametrize("edge", [1.15, 1.5, 2.0])
def test_dense_single_precision_lists_equal_brute_force(edge, skew):
    """Groups of slots are full here, and their surroundings span more or less than half the box."""
    rng, count = np.random.default_rng(0), int(200 * edge**3)
    box = edge * (np.eye(3) + skew * np.tri(3, k=-1))
    positions, excluded = rng.random((count, 3)) @ box, np.argwhere(np.eye(count, k=1))
    placement = Placement(np.zeros((count, 3)), np.arange(count, dtype=np.int32), np.ones(count))
    exclusions = exclusions_of(count, excluded, np.zeros(len(excluded)))
    near = NeighborList(placement, np.zeros(count, np.float32), exclusions, 0.45, 0.1, 2)
    near.move(positions, box)
    found, banned = listed_pairs(near), set(map(tuple, excluded.tolist()))
    assert len(found) == len(set(found))
    shifts = np.array([*itertools.product((-1, 0, 1), repeat=3)]) @ box
    images = KDTree((shifts[:, None] + positions).reshape(-1, 3))
    least, most = (
        {(i, k % count) for i, ks in enumerate(balls) for k in ks if i < k % count}
        for balls in (images.query_ball_point(positions, 0.55 + e) for e in (-1e-5, 1e-5))
    )
    assert least - banned <= set(found)
    assert not banned & set(found)
    assert_no_idle_candidates(near, most)
