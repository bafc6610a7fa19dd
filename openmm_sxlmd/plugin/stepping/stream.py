"""The random numbers of one Context. A checkpoint carries them on, and a State does not."""

import hashlib
import secrets
from collections.abc import Sequence
from dataclasses import dataclass

CARRIERS = ("sxlmd_seed", "sxlmd_draws")  # the Context parameters that hold them in a checkpoint
_GOLDEN = 0x9E3779B97F4A7C15


@dataclass
class Stream:
    seed: int
    draws: int = 0

    @classmethod
    def of(cls, baths: Sequence[int], others: Sequence[int], forces: Sequence[int]) -> "Stream":
        """From the seeds of our integrators with a bath and without, and of OpenMM's forces.

        As in stock OpenMM, a seed of 0 asks for a new run each time. But a seeded integrator
        settles that for the forces, and seeded forces for an integrator without a bath.
        """
        seeds = [*baths, *others, *forces]
        if not (all(baths) and (any(baths) or any(others) or (forces and all(forces)))):
            seeds.append(secrets.randbits(64))
        return cls(1 + int.from_bytes(hashlib.sha256(repr(seeds).encode()).digest()[:6]))

    def next_key(self) -> int:
        """64 bits for one step. They are far from those of any other step or seed."""
        self.draws += 1
        return (self.seed * _GOLDEN + self.draws) * _GOLDEN % 2**64
