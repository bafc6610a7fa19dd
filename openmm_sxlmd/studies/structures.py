"""The structure that a study runs: the bundled water, or a user's files."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import openmm
from openmm import app

from ..data import amoeba14WaterBox
from ..files.cell import in_nm
from ..files.structure import DEFAULT_FORCE_FIELD, read_structure
from ..files.text import MAX_ATOMS, InputError, printable
from ..files.tinker.settings import Settings
from ..latent.model import Array
from ..plugin.conversion.refusals import solvent_forces
from ..plugin.tinker import perturbed_system
from .own_system import place_atoms, read_system
from .systems import MULTIPOLE_CUTOFF, study_settings, study_system, water_system

__all__ = ["MAX_ATOMS", "Structure", "bundled_water", "load_structure", "load_system"]

MAX_BOX_WIDTH = 50.0  # nm


class Structure(NamedTuple):
    """An unconverted System, and whole molecules' `positions` in nm.

    It has the study's settings, unless it is the user's own: then `system_name` names its file, and
    `precision` is the one that the user had converted it to.
    """

    name: str
    topology: app.Topology
    positions: Array
    system: openmm.System
    system_name: str | None = None
    precision: str = "mixed"

    @property
    def periodic(self) -> bool:
        return self.topology.getPeriodicBoxVectors() is not None


def bundled_water() -> Structure:
    """The 512 AMOEBA14 waters that ship with the package."""
    box = amoeba14WaterBox()
    system = water_system(box.topology)
    return Structure("512 AMOEBA14 waters", box.topology, in_nm(box.positions), system)


def load_structure(
    path: str | Path,
    force_fields: Sequence[str] = (),
    topology: str | Path | None = None,
    frame: int = 0,
    polarization: str | None = None,
) -> Structure:
    """Read one frame of a structure file, or of a trajectory of the atoms in `topology`.

    `force_fields` are OpenMM XML files (`DEFAULT_FORCE_FIELD` if there are none), or the files of
    a Tinker xyz as `loadTinker` takes them. Every fault in a file is a ValueError or an OSError.
    `polarization` is "mutual", "direct" or "extrapolated", in place of what the files say.
    """
    defaults = functools.partial(_settings_for_box, path)
    atoms, positions, system = read_structure(
        path, force_fields, study_system, perturbed_system, defaults, topology, frame
    )
    if not any(isinstance(force, openmm.AmoebaMultipoleForce) for force in system.getForces()):
        raise ValueError(
            f"the force field has no AMOEBA multipoles. Choose one such as {DEFAULT_FORCE_FIELD}"
        )
    if solvent_forces(system) and atoms.getPeriodicBoxVectors() is not None:
        raise InputError(
            path,
            "the structure has a periodic box, which implicit solvent cannot fill. Remove the box, "
            "such as a PDB file's CRYST1 line, or leave out the force field's _gk.xml file",
        )
    _set_polarization(system, polarization)
    return Structure(printable(Path(path).name), atoms, positions, system)


def load_system(
    path: str | Path,
    system_path: str | Path,
    topology: str | Path | None = None,
    frame: int = 0,
    polarization: str | None = None,
) -> Structure:
    """As `load_structure`, but with the System in an XML file, whose settings are all kept."""
    system, precision = read_system(system_path)
    atoms, positions = place_atoms(system, system_path, path, topology, frame)
    _set_polarization(system, polarization)
    name, system_name = (printable(Path(each).name) for each in (path, system_path))
    return Structure(name, atoms, positions, system, system_name, precision)


def _set_polarization(system: openmm.System, polarization: str | None) -> None:
    for force in system.getForces():
        if polarization and isinstance(force, openmm.AmoebaMultipoleForce):
            force.setPolarizationType(getattr(force, polarization.capitalize()))


def _settings_for_box(path: str | Path, box: Array | None) -> Settings:
    if box is not None:
        widths = box.diagonal()
        if not 2 * MULTIPOLE_CUTOFF < widths.min() <= widths.max() <= MAX_BOX_WIDTH:
            raise InputError(
                path,
                f"the box is {' x '.join(f'{width:.3g}' for width in widths)} nm. Make each width "
                f"over {2 * MULTIPOLE_CUTOFF} nm (twice the cutoff) and at most "
                f"{MAX_BOX_WIDTH:g} nm",
            )
    return study_settings(box)
