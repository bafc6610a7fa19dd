"""Extended-Lagrangian MD, stochastic or filtered, for the AMOEBA force field in OpenMM."""

from importlib import import_module
from typing import Any

__version__ = "0.4.0"

# Loaded on first use, so that `toy` and `sxlmd --help` import neither OpenMM nor Numba.
_HOMES = {
    "ElectricFieldReporter": "plugin.fields",
    "SXLMDIntegrator": "plugin.integrators",
    "SXLMDLangevinIntegrator": "plugin.integrators",
    "SXLMDReporter": "plugin.reporters",
    "addLatentModel": "plugin.latent_models",
    "amoeba14WaterBox": "data",
    "convertSystem": "plugin.convert",
    "getBondField": "plugin.fields",
    "getElectricField": "plugin.fields",
    "getInducedDipoles": "plugin.dipoles",
    "getLabFramePermanentDipoles": "plugin.dipoles",
    "getTotalDipoles": "plugin.dipoles",
    "loadTinker": "plugin.tinker",
    "setAlchemicalAtoms": "plugin.alchemy",
    "setElectricField": "plugin.fields",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "toy":
        return import_module(f"{__name__}.toy")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "toy"]
