"""Stock OpenMM Systems at the settings of the drift study."""

import math
from pathlib import Path
from typing import Any

import openmm
from openmm import app, unit
from scipy.fft import next_fast_len

from ..data import directory

WATER_FORCE_FIELD = str(Path(directory(), "amoeba14_water.xml"))
MULTIPOLE_CUTOFF = 0.7  # nm
VDW_CUTOFF = 0.9  # nm
EWALD_ALPHA = 5.4459  # 1/nm
GRID_SPACING = 0.08  # nm at most, which gives 512 waters a 32^3 grid


def study_system(parameters: Any, topology: app.Topology) -> openmm.System:
    """Unconstrained atoms with PME, from a `ForceField` or from `TinkerFiles`.

    There is no `CMMotionRemover`: in an NVE run it would take energy out.
    """
    options = {
        "nonbondedMethod": app.PME,
        "nonbondedCutoff": MULTIPOLE_CUTOFF,
        "removeCMMotion": False,
    }
    if isinstance(parameters, app.ForceField):
        system = parameters.createSystem(topology, rigidWater=False, **options)
    else:
        system = parameters.createSystem(**options)
    box = [edge.value_in_unit(unit.nanometer) for edge in system.getDefaultPeriodicBoxVectors()]
    width = min(box[axis][axis] for axis in range(3))
    # A small box shortens the van der Waals cutoff, but never below the multipoles'.
    vdw_cutoff = max(MULTIPOLE_CUTOFF, min(VDW_CUTOFF, 0.49 * width))
    for force in system.getForces():
        if isinstance(force, openmm.AmoebaMultipoleForce):
            force.setPMEParameters(EWALD_ALPHA, *(_grid_points(unit.norm(edge)) for edge in box))
        elif isinstance(force, openmm.AmoebaVdwForce):
            force.setCutoffDistance(vdw_cutoff)
    _drop_empty_terms(system)
    return system


def water_system(topology: app.Topology) -> openmm.System:
    """Flexible AMOEBA14 water at the settings of the study."""
    return study_system(app.ForceField(WATER_FORCE_FIELD), topology)


def _drop_empty_terms(system: openmm.System) -> None:
    """Every Context spends seconds compiling AMOEBA's compound terms, even the unused ones."""
    for index in reversed(range(system.getNumForces())):
        force = system.getForce(index)
        if isinstance(force, openmm.CustomCompoundBondForce) and force.getNumBonds() == 0:
            system.removeForce(index)


def _grid_points(length: float) -> int:
    """The least even number of points that is fine enough and has only the factors 2, 3 and 5."""
    return 2 * next_fast_len(math.ceil(length / (2 * GRID_SPACING)), real=True)
