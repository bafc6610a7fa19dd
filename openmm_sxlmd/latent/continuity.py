"""Telling the steps of a trajectory from jumps, such as a minimizer's or `setPositions`."""

import numpy as np

from ..simd.addressing import address_of, vectors_at
from ..simd.jit import kernel
from ..simd.team import Phase, Program, share
from .model import Array

_STRONG_FORCE = 5000.0  # kJ/mol/nm on a hydrogen


@kernel
def record_positions(part: int, words: Array, weights: Array, ring: Array, bends: Array) -> None:
    """`words` holds the step, and the address of its positions."""
    first, last = share(len(weights), part, len(bends))
    now, weight = (
        vectors_at(words[1], len(weights) // 3).reshape(-1)[first:last],
        weights[first:last],
    )
    kept, earlier = ring[words[0] % 3, first:last], ring[(words[0] + 1) % 3, first:last]
    before, largest = ring[(words[0] + 2) % 3, first:last], 0.0
    for n in range(len(now)):
        kept[n] = now[n]
        largest = max(largest, abs(weight[n] * (now[n] - 2.0 * before[n] + earlier[n])))
    bends[part] = largest


class Bend:
    """Keeps a step's positions in a ring of three, and returns their largest second difference.

    That is weighted, to be F dt^2 / sqrt(m) on a trajectory, and so about the same in every step.
    """

    def __init__(self, ring: Array, masses: Array, threads: int) -> None:
        self._words, self._bends, self._atoms = (
            np.zeros(2, np.int64),
            np.zeros(threads),
            len(masses),
        )
        weights = np.repeat(np.sqrt(np.maximum(masses, 1.0)), 3)
        call = (record_positions, self._words, weights, ring.reshape(3, -1), self._bends)
        self._program = Program([Phase("record", threads, [call])], threads)

    def __call__(self, positions: Array, step: int) -> float:
        self._words[0], self._words[1] = step, address_of(positions, self._atoms)
        self._program()
        return max(self._bends.tolist())


def is_jump(size: float, envelope: float, step: float) -> bool:
    return not size <= 3.0 * (envelope or _STRONG_FORCE * step * step) + 1e-10


def next_envelope(size: float, envelope: float, step: float) -> float:
    """The recent largest bend. Jumps that keep coming raise it a little, in case they are real."""
    usual = _STRONG_FORCE * step * step
    if is_jump(size, envelope, step):
        return min(max(1.25 * envelope, usual), 10.0 * usual)
    return max(size, 0.98 * (envelope or usual))
