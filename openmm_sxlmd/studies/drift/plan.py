"""What a study will run: its settings, and the independent jobs that follow from them."""

import math
from dataclasses import dataclass

import numpy as np

from .methods import Method

SCF_TOLERANCE = 1e-6  # debye
LONGEST_INTERVAL_PS = 0.1
WANTED_SAMPLES = 100
FEWEST_SAMPLES = 20
PREPARATION = "preparation"


@dataclass(frozen=True)
class Job:
    """One trajectory: a sample at its start, and one after each of `intervals` runs of steps."""

    name: str
    method: Method
    seed: int
    intervals: int
    steps_per_interval: int
    minimize: bool = False
    bath_temperature: float | None = None  # K; None is constant energy

    @property
    def interval_ps(self) -> float:
        return 1e-3 * self.method.step_fs * self.steps_per_interval


@dataclass(frozen=True)
class Settings:
    """All that decides a study's results, apart from the system itself."""

    methods: dict[str, Method]
    length_ps: float
    replicas: int = 1
    minimize: bool = False
    equilibrate_ps: float = 0.0
    temperature_K: float = 298.0
    seed: int = 1

    def __post_init__(self) -> None:
        longest = max(method.step_fs for method in self.methods.values())
        shortest_ps = 1e-3 * longest * FEWEST_SAMPLES
        if self.length_ps < shortest_ps * (1 - 1e-9):
            raise ValueError(
                f"--length {self.length_ps:g} is too short to fit a drift: "
                f"give at least {shortest_ps:g} ps, which is {FEWEST_SAMPLES} steps"
            )

    def replica_seed(self, replica: int) -> int:
        """Seeds the velocities and the dipoles' noise of a replica, counted from 1."""
        return derived_seed(self.seed, replica)

    def jobs_of(self, name: str) -> list[Job]:
        """The replicas of one method."""
        method = self.methods[name]
        sampling = _sampling(self.length_ps, method.step_fs)
        return [
            Job(f"{name}.{replica}", method, self.replica_seed(replica), *sampling)
            for replica in range(1, self.replicas + 1)
        ]

    def preparation(self) -> Job | None:
        """Minimization and equilibration use SCF, so the start owes nothing to a tested method."""
        if not self.minimize and not self.equilibrate_ps:
            return None
        method = Method("preparation", None, step_fs=1.0)
        sampling = _sampling(self.equilibrate_ps, method.step_fs)
        seed = derived_seed(self.seed, 0)
        return Job(PREPARATION, method, seed, *sampling, self.minimize, self.temperature_K)


def derived_seed(*keys: int) -> int:
    """A seed that OpenMM accepts: it fits a C int, and is not 0, which would mean "any"."""
    return int(np.random.default_rng(keys).integers(1, 2**31))


def _sampling(length_ps: float, step_fs: float) -> tuple[int, int]:
    """The number of intervals between samples, and the steps in each."""
    step_ps = 1e-3 * step_fs
    interval_ps = min(LONGEST_INTERVAL_PS, length_ps / WANTED_SAMPLES)
    steps = max(1, math.floor(interval_ps / step_ps + 1e-9))
    return math.ceil(length_ps / (steps * step_ps) - 1e-9), steps
