"""The Systems on which the defaults are judged, at the settings of `sxlmd drift`."""

import gzip
from functools import partial
from pathlib import Path
from typing import Any

import openmm
from openmm import app

from openmm_sxlmd import amoeba14WaterBox
from openmm_sxlmd.studies.systems import study_system


def salt_water() -> app.Modeller:
    """Nine NaCl in 494 waters, which is 1 mol/l."""
    box = amoeba14WaterBox()
    model, ions = app.Modeller(box.topology, box.positions), app.Topology()
    model.delete(list(model.topology.residues())[:18])
    for symbol in ("Na", "Cl") * 9:
        residue = ions.addResidue(symbol.upper(), ions.addChain())
        ions.addAtom(symbol, app.Element.getBySymbol(symbol), residue)
    model.add(ions, box.positions[:54:3])
    return model


def solvated_villin() -> app.Modeller:
    pdb = app.PDBFile(str(Path(app.__file__).parent / "data" / "test.pdb"))
    return app.Modeller(pdb.topology, pdb.positions)


def bare_villin() -> app.Modeller:
    model = solvated_villin()
    model.delete([r for r in model.topology.residues() if len(list(r.atoms())) <= 3])
    model.topology.setPeriodicBoxVectors(None)
    return model


def peptide() -> app.Modeller:
    """Villin's first six residues, with charged ends. The seventh gives its N for the last O."""
    model = bare_villin()
    residues = list(model.topology.residues())
    nitrogen = next(atom for atom in residues[6].atoms() if atom.name == "N")
    place = model.positions[nitrogen.index]
    model.delete(residues[6:])
    last = list(model.topology.residues())[-1]
    carbon = next(atom for atom in last.atoms() if atom.name == "C")
    model.topology.addBond(carbon, model.topology.addAtom("OXT", app.element.oxygen, last))
    model.positions.append(place)
    return model


def from_file(path: Path) -> app.Modeller:
    with gzip.open(path, "rt") if path.suffix == ".gz" else path.open() as stream:
        pdb = app.PDBFile(stream)
    return app.Modeller(pdb.topology, pdb.positions)


MODELS = {
    "water": (amoeba14WaterBox, "amoeba14_water.xml"),
    "salt water": (salt_water, "amoeba2018.xml"),
    "solvated villin": (solvated_villin, "amoeba2018.xml"),
    "bare villin": (bare_villin, "amoeba2018.xml"),
    "implicit villin": (bare_villin, "amoeba2018.xml", "amoeba2018_gk.xml"),
    "peptide": (peptide, "amoeba2018.xml"),
}


def build(name: str, dhfr: Path | None = None) -> tuple[openmm.System, Any]:
    """A stock System and its positions."""
    make, *files = (partial(from_file, dhfr), "amoeba2018.xml") if name == "DHFR" else MODELS[name]
    model = make()
    return study_system(app.ForceField(*files), model.topology), model.positions


def constrain_hydrogens(system: openmm.System) -> None:
    """As `constraints=HBonds` would, for a System whose start is already equilibrated."""
    bonds = next(force for force in system.getForces() if force.getName() == "AmoebaBondForce")
    for n in range(bonds.getNumBonds()):
        *atoms, (length, _) = bonds.getBondParameters(n)
        if min(system.getParticleMass(atom) for atom in atoms) < 5 * openmm.unit.dalton:
            system.addConstraint(*atoms, length)
            bonds.setBondParameters(n, *atoms, (length, 0.0))
