"""What a study will run: its settings, and the independent jobs that follow from them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..runner.records import derived_seed
from .methods import PLAIN_STEP_FS, Method

SCF_TOLERANCE = 1e-6  # debye
MEASURING_TOLERANCE = 1e-5  # debye, of the solves that moving dipoles are compared with
LONGEST_INTERVAL_PS = 0.1
WANTED_SAMPLES = 100
FEWEST_SAMPLES = 20
WORK_PS = 5.0
HELD_SHARE, LONGEST_HELD_PS = 0.5, 10.0  # of the side run with the feedback held
HELD_SETTLING = 0.2  # the share of that run in which the dipoles take up their motion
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
    work_ps: float = 0.0  # at its end, over which the work of the force error is measured
    inner_step_fs: float = PLAIN_STEP_FS  # the longest that SCF gives the valence terms
    held: bool = False  # whether the dipoles' feedback is held

    @property
    def interval_ps(self) -> float:
        return 1e-3 * self.method.step_fs * self.steps_per_interval

    @property
    def size(self) -> int:
        return self.intervals + 1

    def count(self, samples: Sequence[Any]) -> int:
        """By the time reached, since a study that was extended began with closer samples."""
        if self.held and len(samples) > 1 and samples[1].feedback is None:
            return self.size  # there is nothing to hold
        return math.floor(samples[-1].time_ps / self.interval_ps + 1e-6) + 1 if samples else 0

    def measures_work(self, index: int) -> bool:
        """Whether it is measured in the interval that ends with this sample."""
        before_end_ps = (self.intervals - index) * self.interval_ps
        return self.method.options is not None and before_end_ps < self.work_ps - 1e-9

    def with_feedback_held(self) -> "Job":
        """A shorter run from the same start, which shows what the feedback cancels."""
        intervals = math.ceil(min(HELD_SHARE * self.intervals, LONGEST_HELD_PS / self.interval_ps))
        work_ps = (1 - HELD_SETTLING) * intervals * self.interval_ps
        name = f"{self.name}.held"
        return replace(self, name=name, intervals=intervals, work_ps=work_ps, held=True)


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
    hydrogen_mass: float | None = None  # daltons
    work_ps: float = WORK_PS
    edition: int = 2  # of the integrator's defaults: 1 stood for Stochastic XLMD
    earlier_lengths_ps: Sequence[float] = ()  # from which the study was extended

    def __post_init__(self) -> None:
        longest = max(method.step_fs for method in self.methods.values())
        shortest_ps = 1e-3 * longest * FEWEST_SAMPLES
        if self.length_ps < shortest_ps * (1 - 1e-9):
            raise ValueError(
                f"--length {self.length_ps:g} is too short to fit a drift: "
                f"give at least {shortest_ps:g} ps, which is {FEWEST_SAMPLES} steps"
            )

    @classmethod
    def from_manifest(cls, stored: dict[str, Any]) -> "Settings":
        methods = {name: Method(**method) for name, method in stored["methods"].items()}
        return cls(**{**stored, "methods": methods})

    def replica_seed(self, replica: int) -> int:
        """Seeds the velocities and the dipoles' noise of a replica, counted from 1."""
        return derived_seed(self.seed, replica)

    def as_run(self, name: str) -> Method:
        """A method, with the options that give it the defaults of this study's edition."""
        method = self.methods[name]
        if method.options == {} and self.edition == 1:
            # Any option that is named selects the first edition's defaults for the others.
            return replace(method, options={"auxThermostat": "langevin"})
        return method

    def jobs_of(self, name: str) -> list[Job]:
        """The replicas of one method."""
        method = self.as_run(name)
        sampling = _sampling([*self.earlier_lengths_ps, self.length_ps], method.step_fs)
        return [
            Job(f"{name}.{n}", method, self.replica_seed(n), *sampling, work_ps=self.work_ps)
            for n in range(1, self.replicas + 1)
        ]

    def preparation(self) -> Job | None:
        """Minimization and equilibration use SCF, so the start owes nothing to a tested method."""
        if not self.minimize and not self.equilibrate_ps:
            return None
        method = Method("preparation", None, step_fs=1.0)
        sampling = _sampling([self.equilibrate_ps], method.step_fs)
        seed = derived_seed(self.seed, 0)
        return Job(PREPARATION, method, seed, *sampling, self.minimize, self.temperature_K)


def _sampling(lengths_ps: list[float], step_fs: float) -> tuple[int, int]:
    """The number of intervals between samples, and the steps in each.

    Each extension multiplies the interval by a whole number, so that the earlier samples include
    those of the new spacing.
    """
    step_ps, steps = 1e-3 * step_fs, 1
    for length_ps in lengths_ps:
        interval_ps = min(LONGEST_INTERVAL_PS, length_ps / WANTED_SAMPLES)
        steps *= max(1, math.floor(interval_ps / (steps * step_ps) + 1e-9))
    return math.ceil(lengths_ps[-1] / (steps * step_ps) - 1e-9), steps
