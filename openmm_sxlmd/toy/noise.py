"""Normal random numbers for a batch, from one stream for each seed."""

import numpy as np
from numpy.typing import ArrayLike

from ..latent.model import Array

BLOCK_STEPS = 256


class Noise:
    """Each call returns the next `size` numbers of every seed's stream.

    So a run's noise depends on its seed alone, and not on the rest of its batch.
    """

    def __init__(self, seed: ArrayLike, size: int) -> None:
        seeds = np.asarray(seed)
        if seeds.size and (seeds.dtype.kind not in "iu" or (seeds < 0).any()):
            raise ValueError(f"seed must hold integers from 0 to 2**63 - 1, not {seed!r}")
        self.shape = seeds.shape
        self._streams = [np.random.default_rng(value) for value in seeds.flat]
        self._size = size
        self._block = np.empty(0)
        self._used = BLOCK_STEPS

    def __call__(self) -> Array:
        if self._used == BLOCK_STEPS:
            draws = [stream.standard_normal((BLOCK_STEPS, self._size)) for stream in self._streams]
            self._block = np.stack(draws, axis=1).reshape(BLOCK_STEPS, *self.shape, self._size)
            self._used = 0
        self._used += 1
        return self._block[self._used - 1]
