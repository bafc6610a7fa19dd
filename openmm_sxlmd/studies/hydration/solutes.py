"""A solute and its parameters, and the Systems that hold it in water and in the gas."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import openmm
from openmm import app

from ...files.structure import DEFAULT_FORCE_FIELD
from ...files.text import printable
from ...latent.model import Array
from ...plugin.units import plain
from ..alchemy.legs import Phase, charge_of, only_force
from ..alchemy.plan import HYDROGEN_MASS
from ..heavy_hydrogens import repartition
from ..systems import study_system
from .recipe import Solute
from .solvent import add_waters, edge_for, fewest_waters, surround, vdw_cutoff_for
from .tinker_solute import tinker_solute

IONS = {"na+": "Na", "k+": "K", "cl-": "Cl"}
_WATER = np.array([[0.0, 0.0, 0.0], [0.0777, 0.0559, 0.0], [-0.0777, 0.0559, 0.0]])  # nm


class Solution(NamedTuple):
    """The solute's atoms come first. `gas` is None if they have no electrostatics of their own."""

    name: str
    parameter_set: str
    water: Phase
    waters: int
    charge: float
    gas: Phase | None = None
    vdw_cutoff: float | None = None


def find_solute(name: str, force_fields: Sequence[str]) -> Solute:
    """An ion or water by name, or else a Tinker xyz file."""
    if name.lower() in (*IONS, "water"):
        return _named_solute(name.lower(), force_fields or [DEFAULT_FORCE_FIELD])
    if not Path(name).exists():
        raise ValueError(
            f"{printable(name)} is neither a file nor a solute known by name. "
            f"Give Na+, K+, Cl-, water or a Tinker xyz file"
        )
    return tinker_solute(name, force_fields)


def dissolve(solute: Solute, waters: int | None, usual_waters: int) -> Solution:
    """Put the solute in the middle of `waters` waters, or of at least `usual_waters`."""
    fewest = fewest_waters(solute.positions, solute.heavy_atoms)
    if waters is not None and waters < fewest:
        raise ValueError(
            f"--waters {waters} gives too small a box for the cutoffs, or to keep {solute.name} "
            f"from its periodic images. Give at least {fewest}"
        )
    waters = waters or max(usual_waters, fewest)
    edge = edge_for(waters, solute.heavy_atoms)
    centered = solute.positions - solute.positions.mean(axis=0)
    around = surround(centered, waters, edge)
    system, gas = solute.build(around, edge), solute.build(around[:0], None)
    cutoff, atoms = vdw_cutoff_for(edge), tuple(range(len(centered)))
    only_force(system, openmm.AmoebaVdwForce).setCutoffDistance(cutoff)
    multipoles = only_force(gas, openmm.AmoebaMultipoleForce)
    for each in (system, gas):
        repartition(each, HYDROGEN_MASS)
    return Solution(
        solute.name,
        solute.parameter_set,
        Phase("water", system, np.concatenate([centered, around]), edge * np.eye(3), atoms),
        waters,
        charge_of(gas, atoms),
        Phase("gas", gas, centered, None, atoms) if _has_own_electrostatics(multipoles) else None,
        cutoff,
    )


def _named_solute(name: str, force_fields: Sequence[str]) -> Solute:
    if not all(file.lower().endswith(".xml") for file in force_fields):
        raise ValueError("a solute by name takes OpenMM XML files. Tinker's go with an xyz file")
    force_field = app.ForceField(*force_fields)

    def build(waters: Array, edge: float | None) -> openmm.System:
        topology = app.Topology()
        if name in IONS:
            residue = topology.addResidue(IONS[name].upper(), topology.addChain())
            topology.addAtom(IONS[name], app.Element.getBySymbol(IONS[name]), residue)
        add_waters(topology, len(waters) // 3 + (name == "water"), edge)
        try:
            return study_system(force_field, topology)
        except ValueError as error:
            raise ValueError(f"{files} lacks parameters for {label} or for water") from error

    files = ", ".join(printable(Path(file).name) for file in force_fields)
    label, positions = (name.capitalize(), _WATER[:1]) if name in IONS else (name, _WATER)
    note = " (AMOEBA03 water)" if files == DEFAULT_FORCE_FIELD else ""
    return Solute(label, files + note, positions, 1, build)


def _has_own_electrostatics(force: Any) -> bool:
    """Lambda switches those off too. AMOEBA gives none to atoms within two bonds of each other."""
    atoms = range(force.getNumMultipoles())

    def has_moments(atom: int) -> bool:
        return any(np.any(plain(moment)) for moment in force.getMultipoleParameters(atom)[:3])

    def has_far_partner(atom: int) -> bool:
        near = (force.getCovalentMap(atom, kind) for kind in (force.Covalent12, force.Covalent13))
        return len({atom}.union(*near)) < len(atoms)

    return any(has_moments(atom) and has_far_partner(atom) for atom in atoms)
