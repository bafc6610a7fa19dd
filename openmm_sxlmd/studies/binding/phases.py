"""The two boxes of a binding free energy: the complex in water, and the ligand alone in water."""

import warnings
from collections.abc import Sequence

import numpy as np
import openmm
from openmm import app, unit

from ...files.pdb import is_mmcif, is_pdb
from ...files.structure import DEFAULT_FORCE_FIELD
from ...files.text import read_text
from ...files.tinker.discovery import read_force_field
from ...files.tinker.xyz import read_xyz
from ...files.trajectories import is_gro
from ...latent.model import Array
from ...plugin.units import masses_of, plain
from ..alchemy.legs import Phase, charge_of, only_force
from ..alchemy.plan import HYDROGEN_MASS
from ..heavy_hydrogens import repartition
from ..hydration.solvent import (
    CUTOFF_PER_EDGE,
    add_waters,
    edge_for,
    fewest_waters,
    surround,
    vdw_cutoff_for,
    waters_for,
)
from ..hydration.tinker_solute import with_water
from ..structures import Structure
from ..systems import MULTIPOLE_CUTOFF, study_settings, study_system
from .molecules import copy_molecules
from .selections import Composition, Partners, box_of, gathered

_LEAST_DENSITY = 0.75  # g/mL; a crystal's cell without its solvent has less
_GRAMS_PER_ML = (unit.dalton / unit.AVOGADRO_CONSTANT_NA / unit.nanometer**3).value_in_unit(
    unit.gram / unit.milliliter
)


def solvate(
    structure: Structure,
    source: str,
    force_fields: Sequence[str],
    waters: int | None,
    usual_waters: int,
    gap: float,
) -> Structure:
    """In a cube of `waters` waters, or else of enough to leave `gap` between its images."""
    if structure.system_name is not None:
        raise ValueError(
            f"{structure.system_name} has no periodic box, and no water can be added to a finished "
            f"System. Solvate it in your script, or give its force field with --forcefield"
        )
    solute, heavy_atoms = _centered(structure.positions), int(Composition.of(structure).heavy.sum())
    if waters is not None and waters < (fewest := fewest_waters(solute, heavy_atoms)):
        raise ValueError(
            f"--waters {waters} gives too small a box for the cutoffs, or to keep {structure.name} "
            f"from its periodic images. Give at least {fewest}"
        )
    waters = waters or max(usual_waters, fewest_waters(solute, heavy_atoms, gap=gap))
    edge = edge_for(waters, heavy_atoms)
    around = surround(solute, waters, edge)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # The first reading gave them.
        if _is_tinker(source):
            atoms = read_xyz(source)._replace(positions=solute)
            built = with_water(atoms, read_force_field(source, force_fields))[0](around, edge)
            topology, system = built.topology, built.system
        else:
            topology = structure.topology
            add_waters(topology, waters, edge)
            system = _system_with_water(force_fields or [DEFAULT_FORCE_FIELD], topology)
    polarization = only_force(structure.system, openmm.AmoebaMultipoleForce).getPolarizationType()
    only_force(system, openmm.AmoebaMultipoleForce).setPolarizationType(polarization)
    only_force(system, openmm.AmoebaVdwForce).setCutoffDistance(vdw_cutoff_for(edge))
    positions = np.concatenate([solute, around])
    return structure._replace(topology=topology, positions=positions, system=system)


def complex_phase(structure: Structure, partners: Partners) -> Phase:
    """Of a structure that has its box and its water. The restraint is still to come."""
    system, box = structure.system, box_of(structure)
    assert box is not None
    density = _GRAMS_PER_ML * masses_of(system).sum() / np.linalg.det(box)
    if density < _LEAST_DENSITY or not Composition.of(structure).water.any():
        raise ValueError(
            f"the box of {structure.name} is not full of water: it holds {density:.2f} g/mL. Fill "
            f"it, or remove the box, such as a PDB file's CRYST1 line, to have one built"
        )
    repartition(system, HYDROGEN_MASS)
    vdw = only_force(system, openmm.AmoebaVdwForce)
    longest = max(MULTIPOLE_CUTOFF, CUTOFF_PER_EDGE * box.diagonal().min())
    vdw.setCutoffDistance(min(plain(vdw.getCutoffDistance()), longest))
    positions, centers = gathered(structure, partners), (partners.core, partners.host)
    return Phase("complex", system, positions, box, partners.ligand, "complex-preparation", centers)


def ligand_phase(structure: Structure, bound: Phase, waters: int) -> Phase:
    """The ligand among at least `waters` copies of the complex's water, with the same cutoffs.

    A charged ligand gets the complex's box, so that its energy with its own images cancels.
    """
    assert bound.box is not None
    parts, ligand = Composition.of(structure), list(bound.solute)
    solute, heavy_atoms = _centered(bound.positions[ligand]), int(parts.heavy[ligand].sum())
    if same_box := is_charged(bound):
        box, waters = bound.box, waters_for(np.linalg.det(bound.box), heavy_atoms)
    else:
        kinds = openmm.AmoebaVdwForce, openmm.AmoebaMultipoleForce
        cutoff = max(plain(bound.force(kind).getCutoffDistance()) for kind in kinds)
        waters = max(waters, fewest_waters(solute, heavy_atoms, cutoff))
        box = edge_for(waters, heavy_atoms) * np.eye(3)
    solvent = np.setdiff1d(parts.molecules[parts.water], parts.molecules[ligand])
    last = np.flatnonzero(parts.molecules == solvent[-1])
    water = tuple(sorted(last.tolist(), key=lambda atom: not parts.heavy[atom]))  # O, H, H
    system = copy_molecules(bound.system, [bound.solute, *[water] * waters])
    system.setDefaultPeriodicBoxVectors(*box)
    multipoles = only_force(system, openmm.AmoebaMultipoleForce)
    if (alpha := plain(multipoles.getPMEParameters()[0])) and not same_box:
        multipoles.setPMEParameters(alpha, *study_settings(box).grid)
    positions = np.concatenate([solute, surround(solute, waters, box)])
    return Phase("water", system, positions, box, tuple(range(len(ligand))))


def is_charged(phase: Phase) -> bool:
    """Published charges may add up to a little more or less than a whole number."""
    return abs(charge_of(phase.system, phase.solute)) > 0.05


def _centered(positions: Array) -> Array:
    return positions - (positions.min(axis=0) + positions.max(axis=0)) / 2


def _is_tinker(path: str) -> bool:
    text = read_text(path)
    return not (is_mmcif(text) or is_gro(text) or is_pdb(text))


def _system_with_water(files: Sequence[str], topology: app.Topology) -> openmm.System:
    try:
        return study_system(app.ForceField(*files), topology)
    except ValueError as error:
        raise ValueError(
            f"the force field has no water to solvate the complex with. Add a file that has one to "
            f"--forcefield, such as {DEFAULT_FORCE_FIELD}"
        ) from error
