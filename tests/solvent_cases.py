"""A small peptide in implicit solvent, and checks of forces against an energy."""

import functools
import io
from pathlib import Path

import cases
import numpy as np
import openmm as mm
from cases import Case, context_of, energy_and_forces, plain
from openmm import app

import openmm_sxlmd as sx

KIRKWOOD, WCA = mm.AmoebaGeneralizedKirkwoodForce, mm.AmoebaWcaDispersionForce
SLOW = (*cases.NONBONDED, KIRKWOOD, WCA)


@functools.cache
def tripeptide():
    """The first three residues of villin, with the fourth's nitrogen as the last oxygen."""
    pdb = app.PDBFile(str(Path(app.__file__).parent / "data" / "test.pdb"))
    residues = list(pdb.topology.residues())
    last = next(atom for atom in residues[3].atoms() if atom.name == "N")
    topology, copies = app.Topology(), {}
    chain = topology.addChain()
    for residue in residues[:3]:
        new = topology.addResidue(residue.name, chain)
        copies |= {atom: topology.addAtom(atom.name, atom.element, new) for atom in residue.atoms()}
    copies[last] = topology.addAtom("OXT", app.element.oxygen, new)
    for one, other in pdb.topology.bonds():
        if one in copies and other in copies:
            topology.addBond(copies[one], copies[other])
    return topology, plain(pdb.getPositions(asNumpy=True))[[atom.index for atom in copies]]


def pdb_text():
    topology, positions = tripeptide()
    app.PDBFile.writeFile(topology, 10 * positions, text := io.StringIO())
    return text.getvalue()


def peptide(year=2018, **options):
    topology, positions = tripeptide()
    field = cases.force_field(f"amoeba{year}.xml", f"amoeba{year}_gk.xml")
    defaults = {"removeCMMotion": False, "mutualInducedTargetEpsilon": 1e-8}
    case = Case(field.createSystem(topology, **defaults | options), positions.copy(), topology)
    case.multipoles.setMutualInducedMaxIterations(200)
    return case.keep(lambda f: not isinstance(f, mm.CustomCompoundBondForce) or f.getNumBonds())


def only(case, *kinds):
    return case.keep(lambda force: isinstance(force, kinds or SLOW))


def ours(case, precision="double", **options):
    system = sx.convertSystem(case.system, precision=precision, **options)
    return context_of(system, case.positions)


def gradient_error(context, positions, h=2e-6):
    """How far the forces miss central differences of the energy, along three random moves."""
    context.setPositions(positions)
    forces, misses = energy_and_forces(context)[1], []
    for move in np.random.default_rng(0).standard_normal((3, *positions.shape)):
        ends = []
        for sign in (1, -1):
            context.setPositions(positions + sign * h * move)
            ends.append(energy_and_forces(context)[0])
        misses.append((ends[0] - ends[1]) / (2 * h) + (forces * move).sum())
    context.setPositions(positions)
    return np.abs(misses).max() / np.linalg.norm(forces)
