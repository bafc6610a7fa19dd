"""Small Tinker projects, and the energies of their Systems."""

import warnings

import cases
import numpy as np
import openmm as mm
import small_water
from small_water import PRM, save

from openmm_sxlmd import loadTinker
from openmm_sxlmd.amoeba.valence import Valence
from openmm_sxlmd.plugin.conversion.valence import read_valence

KCAL = 4.184
BOX = "a-axis 15\newald\nvdw-cutoff 7\n"

# The ions of amoeba09.prm.
IONS = """\
atom 7 7 Na+ "sodium ion" 11 22.990 0
atom 15 15 Cl- "chloride ion" 17 35.453 0
vdw 7 3.02 0.26
vdw 15 4.13 0.34
multipole 7 0 0 1.0
    0.0 0.0 0.0
    0.0
    0.0 0.0
    0.0 0.0 0.0
multipole 15 -1.0
    0.0 0.0 0.0
    0.0
    0.0 0.0
    0.0 0.0 0.0
polarize 7 0.12 0.39
polarize 15 4.00 0.39
"""


def xyz_of(atoms):
    """From (type, position in angstrom, bonded atoms) for each atom."""
    rows = (
        " ".join(map(str, (number, "X", *position, kind, *bonded)))
        for number, (kind, position, bonded) in enumerate(atoms, start=1)
    )
    return "\n".join([f"{len(atoms)} made", *rows, ""])


def waters(count=6, ions=()):
    """The atoms of a droplet from the small box, with ions of these types in its first places."""
    spots = 10 * cases.plain(small_water.box().positions).reshape(-1, 3, 3)
    spots = spots[np.linalg.norm(spots[:, 0] - 7.5, axis=1).argsort()].round(3).tolist()
    atoms = [(kind, spot[0], ()) for kind, spot in zip(ions, spots, strict=False)]
    for oxygen, one, other in spots[len(ions) : len(ions) + count]:
        n = len(atoms) + 1
        atoms += [(1, oxygen, (n + 1, n + 2)), (2, one, (n,)), (2, other, (n,))]
    return atoms


DROPLET = xyz_of(waters())


def load(folder, key="", prm=PRM, xyz=DROPLET):
    files = [save(folder, *pair) for pair in (("a.xyz", xyz), ("a.prm", prm), ("a.key", key))]
    return loadTinker(*files)


def load_quietly(*arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return load(*arguments, **options)


def force_of(loaded, kind):
    return cases.Case(loaded.system, None).force(kind)


def text_of(loaded):
    return mm.XmlSerializer.serialize(loaded.system), cases.plain(loaded.positions).tolist()


def terms(system, positions):
    """The energy in kcal/mol and the forces in kJ/mol/nm of each force that acts, by its name.

    OpenMM takes seconds to compile a compound term, so the valence kernels stand in for it there.
    """
    found, rest = {}, mm.System()
    rest.setDefaultPeriodicBoxVectors(*system.getDefaultPeriodicBoxVectors())
    for atom in range(len(positions)):
        rest.addParticle(system.getParticleMass(atom))
    for force in system.getForces():
        if isinstance(force, mm.CustomCompoundBondForce) and "Restraint" not in force.getName():
            kernel = Valence([read_valence(force)], len(positions), np.float64, 1)
            found[force.getName()] = kernel.evaluate(positions)
            continue
        twin = mm.XmlSerializer.clone(force)
        twin.setName(force.getName())
        twin.setForceGroup(rest.getNumForces())
        if isinstance(force, mm.AmoebaVdwForce):  # A clone forgets this.
            twin.setUseDispersionCorrection(force.getUseDispersionCorrection())
        if isinstance(force, mm.AmoebaMultipoleForce):
            twin.setMutualInducedTargetEpsilon(1e-8)
        rest.addForce(twin)
    context = cases.context_of(rest, positions)
    for group, force in enumerate(rest.getForces()):
        name, (energy, forces) = force.getName(), cases.energy_and_forces(context, {group})
        before = found.get(name, (0.0, 0.0))
        found[name] = before[0] + energy, before[1] + forces
    return {name: (e / KCAL, forces) for name, (e, forces) in found.items() if e}


def energies(loaded):
    found = terms(loaded.system, cases.plain(loaded.positions))
    return {name: energy for name, (energy, _) in found.items()}


def energy(loaded):
    return sum(energies(loaded).values())


def refusal(keyword, line, file="a.key"):
    return rf"{file}: line {line}: {keyword} "
