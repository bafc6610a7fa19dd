"""Equilibrate each replica of the phases, and then sample every window."""

import math
from collections.abc import Iterable, Sequence
from statistics import median

from ...latent.model import Array
from ...plugin.units import masses_of
from ..runner.machines import Site
from ..runner.records import Segment, Start, Task
from ..runner.schedule import finish
from ..runner.segments import last_frame, pack, thermal_velocities
from .legs import Leg, Phase, Window, job_name, preparation_of, windows_of
from .plan import Settings
from .windows import advance

Runs = dict[str, Segment]  # by the job's name


def equilibrate(phases: Iterable[Phase], settings: Settings, site: Site) -> Runs:
    first: dict[str, Phase] = {}
    for phase in phases:
        first.setdefault(phase.preparation, phase)
    tasks = []
    for phase in first.values():
        windows = [preparation_of(phase, n + 1, settings) for n in range(settings.replicas)]
        tasks += tasks_of(phase, windows, phase.positions, phase.box)
    return finished(tasks, site, "preparation")


def sample(legs: Sequence[Leg], settings: Settings, site: Site) -> Runs:
    """Finish every window of every replica. Before they begin, say how long they will take."""
    phases = {leg.phase.name: leg.phase for leg in legs}
    prepared = equilibrate(phases.values(), settings, site)
    tasks, seconds = [], []
    for replica in range(1, settings.replicas + 1):
        every = windows_of(legs, replica, settings)
        for phase in phases.values():
            start = prepared[job_name(phase.preparation, replica)]
            positions, box = last_frame(start)
            windows = [window for its, window in every if its.name == phase.name]
            positions = positions[: len(phase.positions)]
            tasks += tasks_of(phase, windows, positions, None if phase.box is None else box)
            if phase.box is not None:  # The gas costs next to nothing.
                seconds += [_seconds_left(window, start, site) for window in windows]
    if left := [each for each in seconds if each]:
        at_once = min(site.workers.slots(), len(left))
        print(
            f"Expected time: about {_duration(max(sum(left) / at_once, *left))} for {len(left)} "
            f"windows, {at_once} at a time",
            flush=True,
        )
    return finished(tasks, site, "windows")


def tasks_of(
    phase: Phase, windows: Sequence[Window], positions: Array, box: Array | None
) -> list[Task]:
    packed, masses = pack(phase.system), masses_of(phase.system)
    velocities = (thermal_velocities(masses, w.temperature_K, w.seed) for w in windows)
    return [
        Task(advance, window, Start(packed, positions, drawn, box))
        for window, drawn in zip(windows, velocities, strict=True)
    ]


def finished(tasks: list[Task], site: Site, stage: str) -> Runs:
    runs = finish(tasks, site, stage)
    for name, run in runs.items():
        if run.failure is not None:
            raise ValueError(
                f"{name} broke down after {len(run.samples)} samples ({run.failure}). Check the "
                f"solute's geometry and parameters. To run that job afresh, delete "
                f"{site.folder.path / 'checkpoints' / name}.json"
            )
    return runs


def _seconds_left(window: Window, preparation: Segment, site: Site) -> float:
    """At the pace of its preparation, whose busier barostat stands in for the measurements."""
    paces = [sample.seconds for sample in preparation.samples if sample.seconds is not None]
    left = window.size - len(site.folder.load(window.name).samples)
    return max(0, left) * median(paces or [0.0])


def _duration(seconds: float) -> str:
    for name, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.{int(seconds < 10 * size)}f} {name}"
    return f"{math.ceil(seconds)} s"
