"""Absurd input ends in finite numbers or in our own error. These also run with bounds checks."""

import numpy as np
import pytest
from cases import surface_of
from hypothesis import given, settings
from hypothesis import strategies as st
from synthetic import SKEWED, chains

from openmm_sxlmd.amoeba.vdw.force import VanDerWaals
from openmm_sxlmd.plugin.conversion.vdw import read_vdw
from openmm_sxlmd.simd import jit, memory

COORDINATES = [0.0, -0.0, 1e-300, 0.8, 0.85, -0.85, 1.7, 1.8, 9e6, -1e30, np.inf, np.nan]


@pytest.mark.filterwarnings("ignore:The molecule of atom")
@settings(max_examples=40)
@given(
    seed=st.integers(0, 1000),
    molecules=st.sampled_from([1, 3, 11]),
    grid=st.sampled_from([None, (5, 5, 5), (6, 7, 33), (17, 16, 9)]),
    threads=st.sampled_from([1, 2, 50]),
    spread=st.sampled_from([1e-3, 1.0, 1e5]),
    box=st.sampled_from([1.0, 1e4]),
    odd=st.lists(st.sampled_from(COORDINATES), max_size=3),
)
def test_any_positions(seed, molecules, grid, threads, spread, box, odd):
    case, rng = chains(seed, molecules, grid=grid, types=20), np.random.default_rng(seed)
    surface = surface_of(case, threads=threads)
    vdw = VanDerWaals(read_vdw(case.vdw), np.float64, threads)
    vdw.evaluate(case.positions, case.box)
    positions, x = spread * case.positions, rng.normal(0, 0.005, surface.mobility.shape)
    positions.flat[rng.integers(0, positions.size, len(odd))] = odd
    if not (np.abs(positions) < 1e7).all():
        for move in (surface.move, vdw.evaluate):
            with pytest.raises(ValueError, match="position of atom"):
                move(positions, box * np.array(SKEWED))
        return
    assert np.isfinite(vdw.evaluate(positions, box * np.array(SKEWED))[1]).all()
    surface.move(positions, box * np.array(SKEWED))
    for result in (surface.evaluate(x).forces, surface.residual(x), surface.product(x)):
        assert np.isfinite(result).all()


@pytest.mark.skipif(not jit.BOUNDS_CHECKS, reason="needs NUMBA_BOUNDSCHECK=1")
def test_raw_vector_loads_assert_their_indices():
    @jit.kernel
    def copy(table, row, column):
        memory.store(table, (0, 0), memory.load(table, (row, column)))

    table = np.zeros((2, jit.WIDTH + 1))
    copy(table, 1, 1)
    for index in ((2, 0), (1, 2), (-1, 0)):
        with pytest.raises(IndexError, match="vector out of bounds"):
            copy(table, *index)
