"""Which atoms of a complex are the ligand, the host and the water."""

from typing import NamedTuple

import mdtraj
import numpy as np
from scipy.spatial import cKDTree

from ...files.cell import in_nm
from ...files.text import printable
from ...latent.model import Array
from ...plugin.units import masses_of
from ..alchemy.legs import Atoms
from ..alchemy.windows import nearest_images
from ..structures import Structure
from .molecules import molecule_numbers

HOST_REACH = 0.6  # nm from the ligand's heavy atoms
_HEAVIEST_HYDROGEN, _WATER_MASS = 4.5, 18.015  # daltons


class Partners(NamedTuple):
    """The restraint joins the centres of `core`, the ligand's heavy atoms, and of `host`."""

    ligand: Atoms
    core: Atoms
    host: Atoms


class Composition(NamedTuple):
    """Each array has an entry for every atom. They come from the System, whatever the names."""

    molecules: np.ndarray
    heavy: np.ndarray
    water: np.ndarray

    @classmethod
    def of(cls, structure: Structure) -> "Composition":
        molecules, masses = molecule_numbers(structure.system), masses_of(structure.system)
        return cls(molecules, masses > _HEAVIEST_HYDROGEN, is_water(molecules, masses))


def is_water(molecules: np.ndarray, masses: Array) -> np.ndarray:
    """For each atom, whether its molecule has three atoms and the mass of water."""
    weights, sizes = np.bincount(molecules, masses), np.bincount(molecules)
    return ((np.abs(weights - _WATER_MASS) < 0.1) & (sizes == 3))[molecules]


def box_of(structure: Structure) -> Array | None:
    return in_nm(structure.topology.getPeriodicBoxVectors()) if structure.periodic else None


def select_partners(structure: Structure, ligand_text: str, host_text: str | None) -> Partners:
    """From MDTraj's selections. Without one, the host is the heavy atoms near the ligand."""
    topology, parts = mdtraj.Topology.from_openmm(structure.topology), Composition.of(structure)
    ligand = _select(topology, "--ligand", ligand_text)
    named = f"--ligand {printable(ligand_text)!r}"
    touched = np.unique(parts.molecules[ligand])
    if len(missing := np.setdiff1d(np.flatnonzero(np.isin(parts.molecules, touched)), ligand)):
        raise ValueError(
            f"{named} cuts a molecule: it leaves out {len(missing)} of its atoms, such as "
            f"{printable(str(topology.atom(missing[0])))}. Select the whole ligand, which must "
            f"have no bond to the host"
        )
    if len(touched) > 1:
        raise ValueError(f"{named} selects {len(touched)} molecules. Select one, as by its resid")
    core = ligand[parts.heavy[ligand]] if parts.heavy[ligand].any() else ligand
    if host_text is None:
        host = _near(core, structure, parts)
    else:
        host = _select(topology, "--host", host_text)
        if len(shared := np.intersect1d(host, ligand)):
            raise ValueError(
                f"{named} overlaps --host {printable(host_text)!r} in {len(shared)} atoms, such as "
                f"{printable(str(topology.atom(shared[0])))}. Leave the ligand out of the host"
            )
    return Partners(*(tuple(atoms.tolist()) for atoms in (ligand, core, host)))


def gathered(structure: Structure, partners: Partners) -> Array:
    """The positions, with each of the host's molecules in its image nearest to the ligand."""
    positions, host = structure.positions.copy(), np.array(partners.host)
    if (box := box_of(structure)) is not None:
        molecules = molecule_numbers(structure.system)
        center = positions[list(partners.core)].mean(axis=0)
        for molecule in np.unique(molecules[host]):
            arm = positions[host[molecules[host] == molecule]].mean(axis=0) - center
            positions[molecules == molecule] += nearest_images(arm[None], box)[0] - arm
    return positions


def _select(topology: mdtraj.Topology, flag: str, text: str) -> np.ndarray:
    named = f"{flag} {printable(text)!r}"
    try:
        atoms = topology.select(text)
    except Exception as error:  # MDTraj turns the text into Python, which fails in any way.
        raise ValueError(
            f"{named} is not a selection of MDTraj's. Write one such as 'resname LIG' or "
            f"'index 0 to 11'"
        ) from error
    if not len(atoms):
        names = sorted({printable(residue.name) for residue in topology.residues})
        raise ValueError(f"{named} selects no atom. The residues are named {' '.join(names[:40])}")
    return atoms


def _near(core: np.ndarray, structure: Structure, parts: Composition) -> np.ndarray:
    """Ions are molecules of one atom."""
    several = np.bincount(parts.molecules)[parts.molecules] > 1
    others = parts.molecules != parts.molecules[core[0]]
    candidates = np.flatnonzero(parts.heavy & ~parts.water & several & others)
    center = structure.positions[core].mean(axis=0)
    arms = structure.positions[candidates] - center
    if (box := box_of(structure)) is not None:
        arms = nearest_images(arms, box)
    near = candidates[cKDTree(structure.positions[core] - center).query(arms)[0] < HOST_REACH]
    if not len(near):
        raise ValueError(
            f"only water and ions lie within {HOST_REACH:g} nm of the ligand. Give a structure in "
            f"which it is bound, or name the host with --host"
        )
    return near
