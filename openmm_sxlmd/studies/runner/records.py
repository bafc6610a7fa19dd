"""What passes between a study and its workers, and what a checkpoint holds."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from ...latent.model import Array

RESUME = "The checkpoints are intact: run the same command again to resume"


class Job(Protocol):
    """One trajectory, which is complete once it has `size` samples."""

    @property
    def name(self) -> str: ...
    @property
    def size(self) -> int: ...
    def count(self, samples: Sequence[Any]) -> int:
        """How many of its `size` samples lie behind a job that holds these."""


class Segment(NamedTuple):
    """Consecutive samples, the OpenMM XML state at the last, and why the run broke down, if so."""

    samples: list[Any]
    state: str | None = None
    failure: str | None = None

    def followed_by(self, later: "Segment") -> "Segment":
        return Segment([*self.samples, *later.samples], later.state, later.failure)

    def completes(self, job: Job) -> bool:
        """Whether nothing is left to run, if this segment began at the job's start."""
        return self.failure is not None or job.count(self.samples) >= job.size


class Start(NamedTuple):
    """Where a job begins. `system` is a stock System as compressed XML."""

    system: bytes
    positions: Array
    velocities: Array
    box: Array | None = None  # None is the System's own


class Task(NamedTuple):
    """A request for the next segment of a job, which a worker answers with `advance(task)`."""

    advance: Callable[["Task"], Segment]
    job: Any
    start: Start
    threads: int | None = None
    samples_done: int = 0
    state: str | None = None


def derived_seed(*keys: int) -> int:
    """A seed that OpenMM accepts: it fits a C int, and is not 0, which would mean "any"."""
    return int(np.random.default_rng(keys).integers(1, 2**31))
