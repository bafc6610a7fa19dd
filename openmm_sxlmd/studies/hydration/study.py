"""A solution, equilibrated once and then sampled in every window."""

from dataclasses import asdict
from typing import Any

import openmm

from ...latent.model import Array
from ...plugin.units import masses_of
from ..runner.machines import Site
from ..runner.records import Segment, Start, Task
from ..runner.schedule import finish
from ..runner.segments import checksum, last_frame, pack, thermal_velocities
from .plan import GAS, Settings, Window
from .solutes import Solution
from .summary import summarize
from .windows import advance, check_step


class Study:
    """A solution and the settings to run it with."""

    def __init__(self, solution: Solution, settings: Settings) -> None:
        self.solution, self.settings = solution, settings
        self.legs = settings.legs(solution.solute_atoms, gas=solution.gas is not None)
        check_step(solution.system, self.legs[0].windows[0])

    def description(self) -> dict[str, Any]:
        """What the folder records, and must match on resuming."""
        solution = self.solution
        sha256 = checksum(pack(solution.system), solution.positions)
        return {
            "system": {"name": solution.name, "atoms": len(solution.positions), "sha256": sha256},
            "settings": {"waters": solution.waters, **asdict(self.settings)},
        }

    def prepared(self, site: Site) -> tuple[Array, Array | None]:
        """The equilibrated positions and box, from which every window starts."""
        solution = self.solution
        first = self.settings.preparation(solution.solute_atoms)
        preparing = tasks_of([first], solution.system, solution.positions, solution.box)
        positions, box = last_frame(finished(preparing, site, first.name)[first.name])
        return positions, None if solution.box is None else box

    def run(self, site: Site) -> dict[str, Any]:
        """Finish every window, and return the summary."""
        solution = self.solution
        positions, box = self.prepared(site)
        in_water = {w.name: w for leg in self.legs if leg.name != GAS for w in leg.windows}
        tasks = tasks_of(list(in_water.values()), solution.system, positions, box)
        if solution.gas is not None:
            alone = positions[: solution.solute_atoms]
            tasks += tasks_of(self.legs[-1].windows, solution.gas, alone, None)
        runs = finished(tasks, site, "windows")
        return {**summarize(solution, self.settings, self.legs, runs), **site.folder.manifest}


def tasks_of(
    windows: list[Window], system: openmm.System, positions: Array, box: Array | None
) -> list[Task]:
    packed, masses = pack(system), masses_of(system)
    velocities = (thermal_velocities(masses, w.temperature_K, w.seed) for w in windows)
    return [
        Task(advance, window, Start(packed, positions, drawn, box))
        for window, drawn in zip(windows, velocities, strict=True)
    ]


def finished(tasks: list[Task], site: Site, stage: str) -> dict[str, Segment]:
    runs = finish(tasks, site, stage)
    for name, run in runs.items():
        if run.failure is not None:
            raise ValueError(
                f"{name} broke down after {len(run.samples)} samples ({run.failure}). Check the "
                f"solute's geometry and parameters. To run that job afresh, delete "
                f"{site.folder.path / 'checkpoints' / name}.json"
            )
    return runs
