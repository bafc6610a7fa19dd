"""The atoms' own motion: kicks, and short steps under the valence forces."""

import math
import struct
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...simd.addressing import address_of, vectors_at
from ...simd.jit import WIDTH, aligned_zeros, kernel, padded
from ...simd.memory import store
from ...simd.random import gaussians
from ...simd.team import Phase, Program, in_sequence
from ..vectors import Table, add, axpy, put_vector, scale, sub, vector_at
from .constraints import Constraints, clusters_of, constrain_positions, constrain_velocities
from .force import Valence, take_force
from .virtual_sites import VirtualSite, VirtualSites, hand_on_forces, place_virtual_sites

# What changes between calls: counters and numbers.
_KEY, _STREAM = range(2)
_SLOW, _FAST, _H, _DECAY, _SPREAD = range(5)
# The numbers of a first step and of later ones, the constraints' limits, and the counters. Packing
# bytes is several times faster than NumPy's assignment from a tuple.
_PACKING = struct.Struct("5d 5d 2d 2Q")

Calls = list[tuple[Any, ...]]


class Kick(NamedTuple):
    """For how long, in ps, the slow forces act, and for how long all others."""

    slow: float
    fast: float


class Collisions(NamedTuple):
    """A thermostat's share of an inner step: v = decay v + spread N(0, 1) / sqrt(m)."""

    decay: float = 1.0
    spread: float = 0.0

    @classmethod
    def of(cls, kT: float, friction: float, h: float) -> "Collisions":
        return cls(math.exp(-friction * h), math.sqrt(-math.expm1(-2.0 * friction * h) * kT))


class Atoms(NamedTuple):
    bounds: Table
    masses: Table
    lightness: Table  # 1 / sqrt(m), or 0 without a mass
    positions: Table
    velocities: Table
    slow: Table  # forces
    others: Table  # the fast forces that the kernels do not compute


@kernel
def copy_positions(part: int, atoms: Atoms, points: Table) -> None:
    for atom in range(np.uint64(atoms.bounds[part]), np.uint64(atoms.bounds[part + 1])):
        put_vector(points, atom, 0, vector_at(atoms.positions, atom, 0))


@kernel
def sum_slow_forces(part: int, atoms: Atoms, addresses: Table) -> None:
    """addresses[0] counts the arrays, and their addresses follow."""
    first, last = 3 * atoms.bounds[part], 3 * atoms.bounds[part + 1]
    total = atoms.slow.reshape(-1)[first:last]
    for n in range(len(total)):
        total[n] = 0.0
    for source in range(1, addresses[0] + 1):
        forces = vectors_at(addresses[source], len(atoms.slow)).reshape(-1)[first:last]
        for n in range(len(total)):
            total[n] += forces[n]


@kernel
def sum_momenta(part: int, atoms: Atoms, momenta: Table) -> None:
    momentum = 0.0, 0.0, 0.0
    for atom in range(np.uint64(atoms.bounds[part]), np.uint64(atoms.bounds[part + 1])):
        momentum = axpy(atoms.masses[atom], vector_at(atoms.velocities, atom, 0), momentum)
    put_vector(momenta, part, 0, momentum)


@kernel
def remove_momenta(part: int, atoms: Atoms, momenta: Table, per_mass: Table) -> None:
    common = 0.0, 0.0, 0.0
    for source in range(len(momenta)):
        common = axpy(per_mass[0], vector_at(momenta, source, 0), common)
    for atom in range(np.uint64(atoms.bounds[part]), np.uint64(atoms.bounds[part + 1])):
        if atoms.masses[atom] != 0.0:
            put_vector(atoms.velocities, atom, 0, sub(vector_at(atoms.velocities, atom, 0), common))


@kernel
def kick_atoms(part: int, atoms: Atoms, numbers: Table, sums: Table) -> None:
    slow, fast = numbers[_SLOW], numbers[_FAST]
    for atom in range(np.uint64(atoms.bounds[part]), np.uint64(atoms.bounds[part + 1])):
        impulse = scale(fast, add(take_force(sums, atom), vector_at(atoms.others, atom, 0)))
        impulse = axpy(slow, vector_at(atoms.slow, atom, 0), impulse)
        light = atoms.lightness[atom]
        if light != 0.0:
            v = axpy(light * light, impulse, vector_at(atoms.velocities, atom, 0))
            put_vector(atoms.velocities, atom, 0, v)


@kernel
def draw_noise(
    part: int, bounds: Table, words: Table, n: int, numbers: Table, noise: Table
) -> None:
    if numbers[_SPREAD] != 0.0:
        for first in range(bounds[part], bounds[part + 1], WIDTH):
            x, y, z = gaussians(words[_KEY], words[_STREAM] + n, first)
            store(noise, (0, first), x)
            store(noise, (1, first), y)
            store(noise, (2, first), z)


@kernel
def drift_atoms(part: int, atoms: Atoms, numbers: Table, noise: Table) -> None:
    h, decay, spread = numbers[_H], numbers[_DECAY], numbers[_SPREAD]
    for atom in range(np.uint64(atoms.bounds[part]), np.uint64(atoms.bounds[part + 1])):
        light = atoms.lightness[atom]
        if light != 0.0:
            w, x = vector_at(atoms.velocities, atom, 0), vector_at(atoms.positions, atom, 0)
            gaussian = noise[0, atom], noise[1, atom], noise[2, atom]
            v = axpy(decay, w, scale(spread * light, gaussian))
            put_vector(atoms.velocities, atom, 0, v)
            put_vector(atoms.positions, atom, 0, axpy(0.5 * h, add(w, v), x))


class InnerLoop:
    """The positions and velocities in `atoms`, and what moves them. Massless atoms stay put.

    Call `place` whenever the positions have been changed from outside. `valence` must keep the
    atoms of each constraint and each virtual site in one part.
    """

    tolerance = 1e-5  # of the constraints, relative to their lengths
    steps_at_once = 8  # at most

    def __init__(
        self,
        valence: Valence,
        masses: Table,
        threads: int,
        constraints: Constraints | None = None,
        sites: Sequence[VirtualSite] = (),
    ) -> None:
        count, bounds = valence.count, valence.bounds
        masses = np.array(masses, np.float64).reshape(count)
        per_mass = np.divide(1.0, masses, out=np.zeros(count), where=masses != 0)
        self.atoms = Atoms(bounds, masses, np.sqrt(per_mass), *np.zeros((4, count, 3)))
        self._valence, self._threads = valence, min(threads, valence.parts)
        self._clusters = None if constraints is None else clusters_of(constraints, per_mass, bounds)
        self._sites = VirtualSites(sites, bounds) if sites else None
        self._packed = bytearray(_PACKING.size)
        table = np.frombuffer(self._packed)
        self._numbers, self._later_numbers, self._limits, words = np.split(table, [5, 10, 12])
        self._words = words.view(np.int64)
        self._addresses = np.zeros(32, np.int64)
        self._noise = aligned_zeros((3, padded(count)), np.float32)
        # Steps read one table and write the other, so a part moves while others still read.
        self._points, self._turn = aligned_zeros((2, count, 4), np.float64), 0
        self._programs: dict[tuple[Any, ...], Program] = {}

    def place(self, box: Table | None = None) -> None:
        """Take note of the positions, and put the virtual sites where they belong."""
        if self._sites is not None and box is not None:
            self._sites.set_box(box)
        self._run(self._placing)

    def set_slow_forces(self, forces: Sequence[Table]) -> None:
        self._addresses[0] = len(forces)
        for n, source in enumerate(forces, 1):
            self._addresses[n] = address_of(source, self._valence.count)
        self._run(self._summing)

    def kick(self, kick: Kick, constrain: bool) -> None:
        self._numbers[_SLOW], self._numbers[_FAST] = kick
        self._run(self._kicking, kick.fast != 0.0, constrain)

    def step(
        self, kick: Kick, h: float, collisions: Collisions, key: int, stream: int, count: int = 1
    ) -> None:
        """A leapfrog or Langevin-middle step of length h:

        w = v + impulse / m;  v = decay w + spread N(0, 1) / sqrt(m);  x += h (w + v) / 2

        The noise depends only on the 64 bits of `key`, on `stream`, the atom and the axis. With a
        `count`, more steps follow, on the next streams and without the slow forces.
        """
        numbers = *kick, h, *collisions, 0.0, h, h, *collisions, self.tolerance, 1.0 / h
        _PACKING.pack_into(self._packed, 0, *numbers, key % 2**64, stream)
        self._run(self._stepping, kick.fast != 0.0, collisions.decay != 1.0, count)
        self._turn ^= count & 1
        if self._clusters is not None and (atom := self._clusters.failed.max()) >= 0:
            self._clusters.failed[:] = -1
            raise RuntimeError(
                f"The constraints of atom {atom} cannot be met, because its atoms moved too far in "
                f"one step. Minimize the energy first, or shorten the step."
            )

    def _run(self, recipe: Callable[..., list[Calls]], *choices: int) -> None:
        if (key := (recipe.__name__, self._turn, *choices)) not in self._programs:
            stages = ([Phase("inner loop", self._valence.parts, c)] for c in recipe(*choices))
            self._programs[key] = Program(in_sequence(*stages), self._threads)
        self._programs[key]()

    def _on_sites(self, function: Any, *more: Table) -> Calls:
        return [(function, self._sites.tables, self.atoms.positions, *more)] if self._sites else []

    def _place_calls(self, points: Table) -> Calls:
        return [*self._on_sites(place_virtual_sites), (copy_positions, self.atoms, points)]

    def _kick_calls(self, points: Table, numbers: Table, fast: bool, constrain: bool) -> Calls:
        atoms, sums, calls = self.atoms, self._valence.sums, []
        if fast:
            calls = self._valence.calls(points) + self._on_sites(hand_on_forces, sums)
        calls.append((kick_atoms, atoms, numbers, sums))
        if constrain and self._clusters is not None:
            calls.append((constrain_velocities, self._clusters, atoms.positions, atoms.velocities))
        return calls

    def _placing(self) -> list[Calls]:
        return [self._place_calls(self._points[self._turn])]

    def _summing(self) -> list[Calls]:
        total = (sum_slow_forces, self.atoms, self._addresses)
        return [[total, *self._on_sites(hand_on_forces, self.atoms.slow)]]

    def _kicking(self, fast: bool, constrain: bool) -> list[Calls]:
        return [self._kick_calls(self._points[self._turn], self._numbers, fast, constrain)]

    def _stepping(self, fast: bool, thermostat: bool, count: int) -> list[Calls]:
        """Without a thermostat, constraining the positions takes care of the velocities too."""
        atoms, steps = self.atoms, []
        for n in range(count):
            before, after = (self._points[(self._turn + turn) % 2] for turn in (n, n + 1))
            numbers = self._later_numbers if n else self._numbers
            calls = self._kick_calls(before, numbers, fast or n > 0, thermostat)
            calls.append((draw_noise, atoms.bounds, self._words, n, numbers, self._noise))
            calls.append((drift_atoms, atoms, numbers, self._noise))
            if self._clusters is not None:
                motion = before, atoms.positions, atoms.velocities
                calls.append((constrain_positions, self._clusters, motion, self._limits))
            steps.append(calls + self._place_calls(after))
        return steps

    @cached_property
    def remove_momentum(self) -> Program:
        parts, per_mass = self._valence.parts, np.array([1.0 / (self.atoms.masses.sum() or 1.0)])
        momenta = np.zeros((parts, 8))  # a cache line each
        phases = [
            Phase("sum", parts, [(sum_momenta, self.atoms, momenta)]),
            Phase("remove", parts, [(remove_momenta, self.atoms, momenta, per_mass)], ["sum"]),
        ]
        return Program(phases, self._threads)
