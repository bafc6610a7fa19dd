"""Advance one job by a few seconds of work, in whichever process is free.

A segment takes all that it needs as arguments and touches no file. So workers need no shared
disk, and a segment that is lost with its worker can simply be run again.
"""

import hashlib
import re
import socket
import threading
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import openmm
from openmm import unit

from ...latent.model import Array
from ...plugin.units import GAS_CONSTANT
from .faults import FAILURES, is_breakdown, machine_fault_behind
from .records import RESUME, Segment, Task

SEGMENT_SECONDS = 3.0
WORK_PER_SAVE = 50  # A large System's segments are longer, so that saving them costs little.
FEWEST_SEGMENTS = 10
MINIMIZER_TOLERANCE = 50.0  # kJ/mol/nm
MINIMIZER_ITERATIONS = 500


class _Live(NamedTuple):
    """The Context of this process's last segment, which the next one usually continues."""

    identity: tuple[Any, ...]
    context: openmm.Context
    seconds_to_save: float


_live: list[_Live] = []
_one_at_a_time = threading.Lock()


def run_segment(
    task: Task,
    build: Callable[[Task, openmm.System], tuple[openmm.System, Any]],
    sample: Callable[[Task, openmm.Context, int], Any],
) -> Segment:
    """Take at least one more sample. Dynamics that break down are a result, not an exception.

    `build` turns the stock System into the one to run, with its integrator. `sample` takes the
    steps up to the sample of a given index, and returns that sample.
    """
    with _one_at_a_time, _naming_machine_faults(task):
        context, seconds_to_save = _resume(task) or (_new_context(task, build), 0.0)
        samples = []
        deadline = time.monotonic() + max(SEGMENT_SECONDS, WORK_PER_SAVE * seconds_to_save)
        remaining = range(task.samples_done, task.job.size)
        try:
            for index in remaining[: max(2, task.job.size // FEWEST_SEGMENTS)]:
                samples.append(sample(task, context, index))
                if time.monotonic() > deadline:
                    break
        except FAILURES as error:
            if not is_breakdown(error):
                raise
            return Segment(samples, task.state, str(error))
        started = time.thread_time()
        state = openmm.XmlSerializer.serialize(
            context.getState(
                positions=True, velocities=True, parameters=True, integratorParameters=True
            )
        )
        _live.append(_Live(_identity(task, state), context, time.thread_time() - started))
        return Segment(samples, state)


@contextmanager
def _naming_machine_faults(task: Task) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if (fault := machine_fault_behind(error)) is None:
            raise
        raise OSError(
            f"{task.job.name} was stopped by a fault of the machine {socket.gethostname()} "
            f"({fault}). Free some memory or disk space there. {RESUME}"
        ) from error


def _identity(task: Task, state: str | None) -> tuple[Any, ...]:
    return task.job, task.start.system, task.threads, state


def _resume(task: Task) -> tuple[openmm.Context, float] | None:
    live = _live.pop() if _live else None
    if live is None or live.identity != _identity(task, task.state):
        return None
    return live.context, live.seconds_to_save


def _new_context(task: Task, build: Callable[..., tuple[openmm.System, Any]]) -> openmm.Context:
    system, integrator = build(task, unpack(task.start.system))
    properties = {} if task.threads is None else {"Threads": str(task.threads)}
    platform = openmm.Platform.getPlatformByName("CPU")
    context = openmm.Context(system, integrator, platform, properties)
    if task.start.box is not None:
        context.setPeriodicBoxVectors(*task.start.box)
    context.setPositions(task.start.positions)
    if task.state is None:
        context.computeVirtualSites()
        context.setVelocities(task.start.velocities)
    else:
        context.setState(openmm.XmlSerializer.deserialize(task.state))
    return context


def minimize(context: openmm.Context, iterations: int = MINIMIZER_ITERATIONS) -> None:
    """Remove clashes. Dynamics does the rest."""
    openmm.LocalEnergyMinimizer.minimize(context, MINIMIZER_TOLERANCE, iterations)


def pack(system: openmm.System) -> bytes:
    """A stock System, as it travels to workers."""
    return zlib.compress(openmm.XmlSerializer.serialize(system).encode())


def unpack(packed: bytes) -> openmm.System:
    return openmm.XmlSerializer.deserialize(zlib.decompress(packed).decode())


def checksum(packed: bytes, positions: Array) -> str:
    """An upgrade of OpenMM, or a last digit of the arithmetic, does not make another system."""
    content = hashlib.sha256(re.sub(rb'openmmVersion="[^"]*"', b"", zlib.decompress(packed)))
    content.update(np.rint(1e7 * positions).astype("<i8").tobytes())
    return content.hexdigest()


def last_frame(segment: Segment) -> tuple[Array, Array]:
    """The positions and the box vectors at which a job stands, in nm."""
    state = openmm.XmlSerializer.deserialize(segment.state)
    positions, box = state.getPositions(asNumpy=True), state.getPeriodicBoxVectors(asNumpy=True)
    return positions.value_in_unit(unit.nanometer), box.value_in_unit(unit.nanometer)


def thermal_velocities(masses: Array, temperature: float, seed: int) -> Array:
    """Maxwell-Boltzmann velocities in nm/ps, with no total momentum. Massless atoms rest."""
    moving = masses > 0
    spread = np.sqrt(GAS_CONSTANT * temperature / masses[moving])
    drawn = spread[:, None] * np.random.default_rng(seed).standard_normal((len(spread), 3))
    velocities = np.zeros((len(masses), 3))
    velocities[moving] = drawn - np.average(drawn, axis=0, weights=masses[moving])
    return velocities
