"""Run jobs to their end from wherever their checkpoints left them."""

import platform
import sys
from collections import deque
from importlib.metadata import version
from typing import Any

import openmm
from tqdm import tqdm

from ... import __version__
from ..output import progress_interval
from .machines import Site
from .records import Segment, Task


def finish(tasks: list[Task], site: Site, stage: str) -> dict[str, Segment]:
    """Only this process writes, and it saves each segment before it asks for the next."""
    folder, workers = site.folder, site.workers
    progress = {task.job.name: folder.load(task.job.name) for task in tasks}

    def done(task: Task) -> int:
        return task.job.count(progress[task.job.name].samples)

    waiting = deque(task for task in tasks if not progress[task.job.name].completes(task.job))
    if not waiting:
        return progress
    folder.note_environment(_environment(site.threads))
    running: dict[Any, Task] = {}
    with tqdm(
        desc=stage,
        total=sum(task.job.size for task in tasks),
        initial=sum(map(done, tasks)),
        unit=" samples",
        miniters=1,
        mininterval=progress_interval(),
    ) as bar:
        while waiting or running:
            for _ in range(min(len(waiting), workers.slots() - len(running))):
                task = waiting.popleft()
                state = progress[task.job.name].state
                request = task._replace(threads=site.threads, samples_done=done(task), state=state)
                running[workers.submit(request)] = task
            bar.set_postfix_str(" ".join(task.job.name for task in running.values()), refresh=False)
            for future, segment in workers.wait(running).items():
                task = running.pop(future)
                name = task.job.name
                progress[name] = progress[name].followed_by(segment)
                folder.save(name, progress[name])
                bar.update(len(segment.samples))
                if segment.failure is not None:
                    bar.write(f"{name} broke down: {segment.failure}", file=sys.stderr)
                if not progress[name].completes(task.job):
                    waiting.appendleft(task)
    return progress


def _environment(threads: int | None) -> dict[str, Any]:
    versions = {name: version(name) for name in ("numpy", "numba", "scipy")}
    return {
        "versions": {
            "openmm-sxlmd": __version__,
            "openmm": openmm.__version__,
            "python": platform.python_version(),
            **versions,
        },
        "threads_per_job": threads,
    }
