"""A study's settings and default lambdas, and what its folder holds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..runner.folder import Kind, Manifest

STEP_FS = 3.0
HYDROGEN_MASS = 3.0  # daltons, which that step needs
STEPS_PER_SAMPLE = 50
PRESSURE_BAR = 1.0
SHORTEST_PS = 1.0
SETTLING_PS = 1.5
FILLING_PS = 10.0  # for water to enter the softened core of a molecule; measured on phenol
# The softcore repulsion passes kT between 0.5 and 0.75, which is where the cavity opens.
_SMALL_CAVITY = (0.0, 0.52, 0.6, 0.66, 0.73, 0.84, 1.0)
_LARGE_CAVITY = (0.0, 0.45, 0.52, 0.56, 0.58, 0.6, 0.62, 0.64, 0.67, 0.7, 0.75, 0.8, 0.9, 1.0)


class Sample(NamedTuple):
    """A row of a checkpoint. Energies are in kJ/mol. Format 2 ends with `dipole_error`."""

    time_ps: float
    volume_nm3: float | None
    vdw: Sequence[float]  # that force's energy at each of the window's probes
    electrostatics: Sequence[float]  # the same for the multipoles, with converged dipoles
    dipole_energy: float  # what the moving dipoles hold above the converged ones
    dipole_error: float
    slopes: Mapping[str, float] | None = None  # dU/dlambda, by the name of the parameter
    distance_nm: float | None = None  # between the centres of a ligand and its host
    seconds: float | None = None  # that the steps to the next sample took


@dataclass(frozen=True)
class Settings:
    """All that decides the result, apart from the system itself."""

    length_ps: float
    equilibrate_ps: float
    vdw: Sequence[float]
    electrostatics: Sequence[float]
    temperature_K: float = 298.0
    seed: int = 1
    step_fs: float = STEP_FS
    replicas: int = 1

    def samples_in(self, length_ps: float) -> int:
        return max(1, math.ceil(length_ps / (1e-3 * self.step_fs * STEPS_PER_SAMPLE) - 1e-9))


def settled(samples: Sequence[Sample], settling_ps: float = SETTLING_PS) -> Sequence[Sample]:
    """Every window starts from the fully coupled solute, and must first forget that."""
    dropped = max(sum(sample.time_ps < settling_ps for sample in samples), len(samples) // 10)
    return samples[min(dropped, len(samples) // 2) :]


def default_vdw(heavy_atoms: int) -> list[float]:
    return list(_SMALL_CAVITY if heavy_atoms <= 1 else _LARGE_CAVITY)


def default_electrostatics(heavy_atoms: int, charge: float) -> list[float]:
    """Water responds to an ion almost linearly, so it gets even steps, and more for more charge.

    A neutral solute's hydrogen bonds form only near the end, so its steps shorten towards there.
    """
    steps = max(round(8 * abs(charge)), 4 + math.ceil(2 * math.sqrt(heavy_atoms)))
    return (np.linspace(0, 1, steps + 1) ** (1.0 if round(charge) else 0.5)).round(4).tolist()


def checked_lambdas(flag: str, values: Sequence[float]) -> list[float]:
    """In order, to the four decimals that name a window."""
    lambdas = sorted({round(value, 4) for value in values})
    if (lambdas[0], lambdas[-1]) != (0, 1):
        raise ValueError(f"{flag} needs lambdas from 0 to 1, with both of these among them")
    return lambdas


def _carry_over(stored: Manifest, wanted: Manifest) -> None:
    """A study may grow in length and in replicas. One of format 2 has a single replica."""
    before = stored["settings"]
    before.setdefault("replicas", 1)
    for key in ("length_ps", "replicas"):
        before[key] = max(before[key], wanted["settings"][key])


HYDRATION = Kind("hydration", 3, Sample, _carry_over)
BINDING = Kind("binding", 1, Sample, _carry_over)
