"""Random chain molecules that use every feature of AMOEBA's nonbonded forces."""

import numpy as np
import openmm as mm
from cases import Case

M = mm.AmoebaMultipoleForce
LENGTH = 6
AXES = (M.ZThenX, M.Bisector, M.ZBisect, M.ThreeFold, M.ZOnly, M.NoAxisType)
SKEWED = ((1.7, 0, 0), (0.5, 1.6, 0), (-0.6, 0.7, 1.8))


def _positions(rng, molecules, box):
    """Random walks that keep their atoms 0.14 nm apart, and 0.24 nm from other molecules'."""
    inverse, placed = np.linalg.inv(box), np.empty((0, 3))
    while len(placed) < molecules * LENGTH:
        steps = rng.standard_normal((LENGTH, 3))
        steps *= 0.15 / np.linalg.norm(steps, axis=1)[:, None]
        chain = rng.random(3) @ box + steps.cumsum(axis=0)
        within = np.linalg.norm(chain[:, None] - chain, axis=2) + np.eye(LENGTH)
        fractions = (chain[:, None] - placed) @ inverse
        between = np.linalg.norm((fractions - np.rint(fractions)) @ box, axis=2)
        if within.min() > 0.14 and between.min(initial=1.0) > 0.24:
            placed = np.vstack([placed, chain])
    return placed


def chains(seed=0, molecules=12, box=SKEWED, grid=(18, 16, 20), types=5, kinds=AXES):
    """Charged, with two polarization groups a molecule. `grid=None` means no cutoff."""
    rng, box = np.random.default_rng(seed), np.array(box, float)
    system, multipoles, vdw = mm.System(), M(), mm.AmoebaVdwForce()
    system.setDefaultPeriodicBoxVectors(*box)
    sizes, depths = rng.uniform(0.1, 0.16, types), rng.uniform(0.05, 0.6, types)
    for atom in range(molecules * LENGTH):
        system.addParticle(12.0)
        first, place = atom - atom % LENGTH, atom % LENGTH
        others = sorted(set(range(first, first + LENGTH)) - {atom}, key=lambda k: abs(k - atom))
        kind = kinds[(atom + atom // LENGTH) % len(kinds)]
        chiral = kind == M.ZThenX and atom // LENGTH % 2
        needed = {M.ZOnly: 1, M.NoAxisType: 0, M.ZBisect: 3, M.ThreeFold: 3}.get(kind, 2 + chiral)
        dipole, quadrupole = rng.normal(0, 0.005, 3), rng.normal(0, 1e-4, (3, 3))
        quadrupole += quadrupole.T
        if kind in (M.ZOnly, M.ThreeFold):  # such atoms are symmetric about z
            dipole[:2], quadrupole = 0.0, np.diag([0.0, 0.0, quadrupole[2, 2]])
        if kind == M.NoAxisType:
            dipole, quadrupole = 0 * dipole, 0 * quadrupole
        quadrupole -= np.eye(3) * np.trace(quadrupole) / 3
        alpha = rng.uniform(0.0004, 0.0015)
        moments = rng.normal(0.02, 0.3), dipole.tolist(), quadrupole.ravel().tolist()
        axes = [*others[:needed], -1, -1, -1][:3]
        thole = float(rng.choice([0.39, 0.2]))
        multipoles.addMultipole(*moments, kind, *axes, thole, alpha ** (1 / 6), alpha)
        for bonds, name in enumerate((M.Covalent12, M.Covalent13, M.Covalent14, M.Covalent15), 1):
            multipoles.setCovalentMap(atom, name, [k for k in others if abs(k - atom) == bonds])
        group = range(first, first + 4) if place < 4 else range(first + 4, first + LENGTH)
        multipoles.setCovalentMap(atom, M.PolarizationCovalent11, list(group))
        parent, reduction = (others[0], 0.9) if place in (0, LENGTH - 1) else (atom, 0.0)
        vdw.addParticle(parent, sizes[atom % types], depths[atom % types], reduction)
        vdw.setParticleExclusions(atom, [atom, *(k for k in others if abs(k - atom) <= 2)])
    multipoles.setMutualInducedTargetEpsilon(1e-8)
    multipoles.setMutualInducedMaxIterations(200)
    if grid:
        multipoles.setNonbondedMethod(M.PME)
        multipoles.setCutoffDistance(0.7)
        multipoles.setPMEParameters(4.5, *grid)
        vdw.setNonbondedMethod(vdw.CutoffPeriodic)
        vdw.setCutoffDistance(0.75)
    system.addForce(multipoles)
    system.addForce(vdw)
    return Case(system, _positions(rng, molecules, box))


def change_multipole(case, atom, **changes):
    names = "charge dipole quadrupole kind z x y thole damping polarizability".split()  # noqa: SIM905
    values = dict(zip(names, case.multipoles.getMultipoleParameters(atom), strict=True))
    case.multipoles.setMultipoleParameters(atom, *(values | changes).values())
