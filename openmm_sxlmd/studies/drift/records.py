"""What passes between a study and its workers, and what a checkpoint holds."""

from typing import NamedTuple

from ...latent.model import Array
from .plan import Job


class Sample(NamedTuple):
    """`step_seconds` is the wall time of the steps since the last sample, without the sampling."""

    time_ps: float
    potential_kcal_mol: float
    kinetic_kcal_mol: float
    aux_temperature_K: float | None
    dipole_error: float | None
    step_seconds: float | None

    @property
    def total_kcal_mol(self) -> float:
        return self.potential_kcal_mol + self.kinetic_kcal_mol


class Segment(NamedTuple):
    """Consecutive samples, the OpenMM XML state at the last, and why the run broke down, if so."""

    samples: list[Sample]
    state: str | None = None
    failure: str | None = None

    def followed_by(self, later: "Segment") -> "Segment":
        return Segment([*self.samples, *later.samples], later.state, later.failure)

    def completes(self, job: Job) -> bool:
        """Whether nothing is left to run, if this segment began at the job's start."""
        return self.failure is not None or len(self.samples) > job.intervals


class Task(NamedTuple):
    """A request for the next segment of a job. `system` is a stock System as compressed XML."""

    job: Job
    system: bytes
    positions: Array
    velocities: Array
    threads: int | None
    samples_done: int = 0
    state: str | None = None
