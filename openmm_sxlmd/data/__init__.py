"""The AMOEBA14 water force field and an equilibrated box of it."""

from pathlib import Path
from typing import Any


def directory() -> str:
    """Where OpenMM's `ForceField` finds amoeba14_water.xml."""
    return str(Path(__file__).parent)


def amoeba14WaterBox() -> Any:
    """512 AMOEBA14 waters equilibrated at 298 K, as a `PDBFile` (`.topology`, `.positions`)."""
    from openmm.app import PDBFile

    return PDBFile(str(Path(directory(), "water512.pdb")))
