"""The temperature and friction of a Langevin integrator's atoms.

Copies read them from per-DOF variables, which a loaded state overwrites. As in stock OpenMM
they belong to the integrator and not to the state, so a `Bath` keeps them and writes them back.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...amoeba.valence import Collisions
from ..units import GAS_CONSTANT
from .program import BATH


@dataclass
class Bath:
    atoms: int
    temperature: float  # K
    friction: float  # 1/ps
    noise: float | None = None  # MTSLangevinIntegrator's b, if a script has parted it from a

    @property
    def kT(self) -> float:
        return GAS_CONSTANT * self.temperature

    def collisions(self, h: float) -> Collisions:
        balanced = Collisions.of(self.kT, self.friction, h)
        return (
            balanced
            if self.noise is None
            else balanced._replace(spread=self.noise * math.sqrt(self.kT))
        )

    def variables(self, h: float) -> dict[str, float]:
        """MTSLangevinIntegrator's: an inner step takes v to a v + b sqrt(kT / m) N(0, 1)."""
        a, b = Collisions.of(1.0, self.friction, h)
        return {"a": a, "b": b if self.noise is None else self.noise, "kT": self.kT}

    def steer(self, name: str, value: float, h: float) -> None:
        if name != "kT" and value > 1.0:
            raise ValueError(f"The variable {name} must be between 0 and 1, but it is {value}.")
        a, b, _ = (self.variables(h) | {name: value}).values()
        if name == "kT":
            self.temperature = value / GAS_CONSTANT
            return
        if name == "a":
            self.friction = 0.0 - math.log(max(a, 1e-300)) / h
        balanced = math.isclose(b * b, 1.0 - a * a, rel_tol=1e-6, abs_tol=1e-15)
        self.noise = None if balanced else b

    def write(self, integrator: Any) -> None:
        for name, value in zip(BATH, (self.kT, self.friction), strict=True):
            integrator.setPerDofVariableByName(name, np.full((self.atoms, 3), value))


def bath_of(integrator: Any) -> Bath:
    """It lives on the one Python object that stands for an integrator: see `integrators.py`."""
    if "_bath" not in vars(integrator):
        kT, friction = (integrator.getPerDofVariableByName(name) for name in BATH)
        integrator._bath = Bath(len(kT), kT[0][0] / GAS_CONSTANT, friction[0][0])
    return integrator._bath
