"""What a study is given, and what it hands back."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

REPLICAS = 10


class Request(NamedTuple):
    quick: bool
    seed: int

    def seeds(self, count: int = REPLICAS) -> NDArray[np.uint32]:
        """The replicas' seeds. Neighbouring values of `seed` have none in common."""
        return np.random.SeedSequence(self.seed).generate_state(count).astype(np.uint32)


class Result(NamedTuple):
    """`figures` are the numbers to report, and `columns` broadcast into the rows of the CSV."""

    settings: dict[str, Any]
    figures: dict[str, float]
    columns: Mapping[str, ArrayLike]
    plot: Figure


Study = Callable[[Request], Result]
