"""Gathers and scatters move what NumPy's indexing moves."""

import numpy as np
import pytest

from openmm_sxlmd.simd import memory
from openmm_sxlmd.simd.jit import WIDTH, kernel
from openmm_sxlmd.simd.memory import add_totals, rows_at, scatter_add, store


def copier(count):
    gather = getattr(memory, "gather" if count == 4 else f"gather{count}")

    def copy(table, rows, columns, sums):
        found = gather(table, rows_at(rows, 0), 2)
        for n in range(count):
            store(columns, (n, 0), found[n])
        scatter_add(sums, rows_at(rows, 0), 1, found)
        add_totals(sums, len(sums) - 1, 1, found)

    return kernel(copy)


@pytest.mark.parametrize("count", [4, 8, 16])
def test_rows_become_columns_and_back(count):
    rng = np.random.default_rng(count)
    table, rows = rng.random((20, 19), np.float32), rng.integers(0, 19, WIDTH, np.int32)
    columns, sums = np.zeros((count, WIDTH), np.float32), np.zeros_like(table)
    copier(count)(table, rows, columns, sums)
    wanted, chosen = np.zeros_like(table), table[rows, 2 : 2 + count]
    np.add.at(wanted[:, 1 : 1 + count], rows, chosen)
    wanted[-1, 1 : 1 + count] = chosen.sum(axis=0)
    assert np.array_equal(columns.T, chosen)
    assert sums == pytest.approx(wanted, rel=1e-6)


@kernel
def corners(table, row):
    table[row, -2] = table[-1, row]
    return table[row, -1], table[-1][0]


def test_a_negative_constant_still_counts_from_the_end():
    table = np.arange(12).reshape(3, 4)
    assert corners(table, 1) == (7, 8)
    assert table[1, 2] == 9
