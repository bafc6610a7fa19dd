"""Stock OpenMM Systems at the settings of the studies."""

import math
from pathlib import Path

import openmm
from openmm import app
from scipy.fft import next_fast_len

from ..data import directory
from ..files.cell import in_nm
from ..files.tinker.settings import Settings
from ..latent.model import Array

WATER_FORCE_FIELD = str(Path(directory(), "amoeba14_water.xml"))
MULTIPOLE_CUTOFF = 0.7  # nm
VDW_CUTOFF = 0.9  # nm
EWALD_ALPHA = 5.4459  # 1/nm
GRID_SPACING = 0.08  # nm at most, which gives 512 waters a 32^3 grid


def study_settings(box: Array | None) -> Settings:
    """The settings of a study in this box. A Tinker key file overrides any that it states."""
    vdw_cutoff, edges = VDW_CUTOFF, []
    if box is not None:
        # A small box shortens the van der Waals cutoff, but never below the multipoles'.
        vdw_cutoff = max(MULTIPOLE_CUTOFF, min(VDW_CUTOFF, 0.49 * float(box.diagonal().min())))
        edges = [math.hypot(*edge) for edge in box]
    grid = tuple(map(_grid_points, edges))
    return Settings(
        MULTIPOLE_CUTOFF, vdw_cutoff, EWALD_ALPHA, grid, True, tolerance=1e-5, iterations=60
    )


def study_system(force_field: app.ForceField, topology: app.Topology) -> openmm.System:
    """Unconstrained atoms with PME, or with no cutoff if the topology has no box.

    There is no `CMMotionRemover`: in an NVE run it would take energy out. Implicit solvent has no
    cutoff whatever the topology says.
    """
    solvent = app.forcefield.AmoebaGeneralizedKirkwoodGenerator
    implicit = any(isinstance(generator, solvent) for generator in force_field.getGenerators())
    vectors = None if implicit else topology.getPeriodicBoxVectors()
    system = force_field.createSystem(
        topology,
        nonbondedMethod=app.NoCutoff if vectors is None else app.PME,
        nonbondedCutoff=MULTIPOLE_CUTOFF,
        rigidWater=False,
        removeCMMotion=False,
    )
    if vectors is not None:
        settings = study_settings(in_nm(vectors))
        for force in system.getForces():
            if isinstance(force, openmm.AmoebaMultipoleForce):
                force.setPMEParameters(settings.ewald_alpha, *settings.grid)
            elif isinstance(force, openmm.AmoebaVdwForce):
                force.setCutoffDistance(settings.vdw_cutoff)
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
