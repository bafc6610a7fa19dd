"""A structure, prepared once and then run with each method."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
import openmm

from ...latent.model import Array
from ...latent.scheme import LONGEST_STEP
from ...plugin.conversion.mark import Mark, mark_of, set_mark
from ...plugin.conversion.vibrations import has_free_hydrogens
from ...plugin.units import masses_of
from ..heavy_hydrogens import repartition
from ..runner.machines import Site
from ..runner.records import Start, Task
from ..runner.schedule import finish
from ..runner.segments import checksum, last_frame, pack, thermal_velocities
from ..structures import Structure
from .plan import Job, Settings
from .records import Runs
from .series import has_feedback
from .trajectory import advance, check_methods


class Study:
    """A structure and the settings to run it with."""

    def __init__(self, structure: Structure, settings: Settings) -> None:
        self.structure = structure
        self.settings = settings
        if settings.hydrogen_mass is not None:
            repartition(structure.system, settings.hydrogen_mass)
        self.left_out = _remove_baths(structure.system)
        _settle_mark(structure.system, structure.precision)
        self._system = pack(structure.system)
        self._masses = masses_of(structure.system)
        check_methods(self._system, settings.methods)

    def description(self) -> dict[str, Any]:
        """What the folder records, and must match on resuming."""
        replicas = range(1, self.settings.replicas + 1)
        moving, constraints = (
            np.count_nonzero(self._masses),
            self.structure.system.getNumConstraints(),
        )
        return {
            "system": {
                "name": self.structure.name,
                "file": self.structure.system_name,
                "left_out": self.left_out,
                "atoms": len(self._masses),
                "degrees_of_freedom": max(1, 3 * int(moving) - constraints - 3),
                "sha256": checksum(self._system, self.structure.positions),
            },
            "settings": asdict(self.settings),
            "seeds": [self.settings.replica_seed(replica) for replica in replicas],
        }

    def run(self, site: Site) -> tuple[Runs, Runs]:
        """Finish every job. Return each method's replicas, and theirs with the feedback held."""
        jobs = {name: self.settings.jobs_of(name) for name in self.settings.methods}
        positions = self._prepared_positions(site)
        runs = self._finish(jobs, positions, site, "dynamics")
        held = {
            name: [job.with_feedback_held() for job in replicas]
            for name, replicas in jobs.items()
            if replicas[0].method.filtered
            and all(run.failure is None and has_feedback(run) for run in runs[name])
        }
        return runs, self._finish(held, positions, site, "feedback held")

    def _finish(self, jobs: dict[str, list[Job]], positions: Array, site: Site, stage: str) -> Runs:
        tasks = [self._task(job, positions) for replicas in jobs.values() for job in replicas]
        progress = finish(tasks, site, stage)
        return {name: [progress[job.name] for job in replicas] for name, replicas in jobs.items()}

    def _prepared_positions(self, site: Site) -> Array:
        job = self.settings.preparation()
        if job is None:
            return self.structure.positions
        prepared = finish([self._task(job, self.structure.positions)], site, job.name)[job.name]
        if prepared.failure is not None:
            remedy = "Check the structure for overlaps" if job.minimize else "Add --minimize"
            raise ValueError(
                f"the equilibration broke down ({prepared.failure}). {remedy}, and use a new --out"
            )
        return last_frame(prepared)[0]

    def _task(self, job: Job, positions: Array) -> Task:
        velocities = thermal_velocities(self._masses, self.settings.temperature_K, job.seed)
        if self.structure.system_name and not has_free_hydrogens(self.structure.system):
            job = replace(job, inner_step_fs=1e3 * LONGEST_STEP)  # as in our integrators
        return Task(advance, job, Start(self._system, positions, velocities))


def _remove_baths(system: openmm.System) -> list[str]:
    """Remove the barostats and thermostats, which exchange energy, and return their names."""
    kinds = [type(force).__name__ for force in system.getForces()]
    baths = [n for n, kind in enumerate(kinds) if kind.endswith(("Barostat", "Thermostat"))]
    for index in reversed(baths):
        system.removeForce(index)
    return [kinds[index] for index in baths]


def _settle_mark(system: openmm.System, precision: str) -> None:
    """The mark takes the precision to the workers, and into the folder's checksum.

    Without a tail correction it would also name this process, and no later one could resume. At
    constant volume that correction is only a constant.
    """
    if (mark := mark_of(system)) is not None or precision != Mark().precision:
        for force in system.getForces():
            if isinstance(force, openmm.AmoebaVdwForce):
                force.setUseDispersionCorrection(True)
        set_mark(system, (mark or Mark())._replace(precision=precision))
