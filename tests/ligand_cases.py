"""Made-up molecules with random parameters, as the xyz and key files that Poltype would write."""

import itertools

import numpy as np
from openmm import app
from scipy.optimize import minimize
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import pdist, squareform

HEADER = "parameters /home/maker/poltype/ParameterFiles/amoebabio18_header.prm\n"


class Molecule:
    """`atoms` has a label for each atom: its element, and a number that tells its type.

    `frames` gives the axes' labels by label, with Tinker's signs. The atoms in `trigonal` have
    out-of-plane bends, and those in `planar` have in-plane angles.
    """

    def __init__(self, atoms, bonds, frames, trigonal="", planar="", charge=0, seed=0):
        self.labels, self.frames, self.charge, self.seed = atoms.split(), frames, charge, seed
        self.trigonal, self.planar = trigonal.split(), planar.split()
        self.types = {label: 401 + n for n, label in enumerate(dict.fromkeys(self.labels))}
        self.bonded = np.zeros((len(self.labels),) * 2, bool)
        for bond in bonds.split():
            one, other = (int(n) - 1 for n in bond.split("-"))
            self.bonded[one, other] = self.bonded[other, one] = True
        self.positions = self._shape()

    def _shape(self):
        """In angstrom, from springs between atoms one and two bonds apart."""
        apart = squareform(shortest_path(self.bonded, unweighted=True))
        wanted = np.select([apart == 1, apart == 2], [1.3, 2.15], 3.0)

        def strain(x):
            excess = pdist(x.reshape(-1, 3)) - wanted
            return (np.where(apart > 2, np.minimum(excess, 0) / 2, excess) ** 2).sum()

        start = np.random.default_rng(self.seed).normal(0, 2, 3 * len(self.labels))
        return minimize(strain, start, method="L-BFGS-B", tol=1e-4).x.reshape(-1, 3).round(3)

    def xyz(self, shift=0.0):
        rows = [str(len(self.labels))]
        for atom, label in enumerate(self.labels):
            place, partners = self.positions[atom] + shift, np.flatnonzero(self.bonded[atom]) + 1
            words = atom + 1, _element(label).symbol, *place, self.types[label], *partners
            rows.append(" ".join(map(str, words)))
        return "\n".join(rows) + "\n"

    def key(self, couplings=True):
        random, lines = np.random.default_rng(self.seed), [HEADER]

        def line(keyword, labels, *values):
            """A pair among the values is a range to draw from."""
            drawn = (f"{random.uniform(*v):.5f}" if isinstance(v, tuple) else v for v in values)
            kinds = (self.types[label] for label in labels)
            lines.append(" ".join(map(str, (keyword, *kinds, *drawn))))

        charges = random.uniform(-0.15, 0.15, len(self.types))
        total = sum(charges[self.types[label] - 401] for label in self.labels)
        charges += (self.charge - total) / len(self.labels)
        for label, charge in zip(self.types, charges, strict=True):
            element, small = _element(label), (-0.1, 0.1)
            hydrogen = element is app.element.hydrogen
            facts = element.symbol, '"made up"', element.atomic_number, element.mass._value, 0
            line("atom", [label, label], *facts)
            line("vdw", [label], *([(2.5, 3), 0.02, 0.91] if hydrogen else [(3.3, 3.8), 0.1]))
            axes = [
                (-1 if axis[0] == "-" else 1) * self.types[axis.lstrip("-")]
                for axis in self.frames[label].split()
            ]
            xx, yy = random.uniform(-0.2, 0.2, 2)
            if len(axes) > 1:
                rows = [small] * 3, [xx], [small, yy], [small, small, -xx - yy]
            else:  # Nothing may point where no axis is defined.
                rows = [0, 0, 0.1 * len(axes)], [0], [0, 0], [0, 0, 0]
            moments = (value for row in rows for value in ("\n", *row))
            line("multipole", [label], *axes, f"{charge:.10f}", *moments)
            group = {b for a, b in self._paths(2, both_ways=True) if a == label and b[0] in "HO"}
            line("polarize", [label], (0.3, 0.9), 0.39, *sorted(self.types[b] for b in group))
            if label in self.trigonal:
                for other in sorted({b for a, b in self._paths(2, both_ways=True) if a == label}):
                    line("opbend", [other, label], 0, 0, (10, 50))
        for bond in self._paths(2):
            line("bond", bond, (300, 400), (1.25, 1.35))
            if couplings and set(bond) <= set(self.trigonal):
                line("pitors", bond, (3, 7))
        for angle in self._paths(3):
            line("anglep" if angle[1] in self.planar else "angle", angle, (40, 60), (105, 120))
            line("strbnd", angle, (5, 15), (5, 15))
            if couplings:
                line("ureybrad", angle, (1, 5), (2.0, 2.3))
        for torsion in self._paths(4):
            line("torsion", torsion, (-1, 1), 0, 1, (-1, 1), 180, 2, (-1, 1), 0, 3, (0, 1), 35, 4)
            if couplings:
                line("strtors", torsion, *[(-3, 3)] * 9)
                line("angtors", torsion, *[(-0.02, 0.02)] * 6)
        return "\n".join(lines) + "\n"

    def _paths(self, length, both_ways=False):
        paths = [(atom,) for atom in range(len(self.labels))]
        for _ in range(length - 1):
            steps = ((path, np.flatnonzero(self.bonded[path[-1]])) for path in paths)
            paths = [(*path, n) for path, ends in steps for n in ends if n not in path]
        found = {tuple(self.labels[atom] for atom in path) for path in paths}
        return sorted(labels for labels in found if both_ways or labels <= labels[::-1])


def _element(label):
    return app.Element.getBySymbol("".join(itertools.takewhile(str.isalpha, label)))


def methanol(seed=0):
    frames = {"C1": "O1 H1", "O1": "C1 H2", "H1": "C1 O1", "H2": "O1 C1"}
    return Molecule("C1 O1 H1 H1 H1 H2", "1-2 1-3 1-4 1-5 2-6", frames, seed=seed)


def cation():
    """A symmetric ring with an amine, a chiral carbon and an ammonium: every kind of frame."""
    return Molecule(
        "C1 C2 C3 C4 C3 C2 H1 H2 H2 H1 N1 H3 H3 C5 F1 H4 N2 H5 H5 H5",
        "1-2 2-3 3-4 4-5 5-6 6-1 2-7 3-8 5-9 6-10 1-11 11-12 11-13 4-14 14-15 14-16 14-17 "
        "17-18 17-19 17-20",
        {
            **{"C1": "-C2 -C2", "C2": "C1 C3", "C3": "C4 H2", "C4": "C5 C3", "C5": "C4 N2 F1"},
            **{"H1": "C2 C1", "H2": "C3", "H3": "N1 H3", "H4": "", "H5": "N2 -H5 -H5"},
            **{"N1": "C1 -H3 -H3", "N2": "-H5 -H5 -H5", "F1": "C5 C4 N2"},
        },
        trigonal="C1 C2 C3 N1",
        planar="C1 C2 C4",
        charge=1,
    )


def anion():
    """Rings of three and four, and two oxygens that only their types tell apart."""
    return Molecule(
        "C1 C2 C3 C2 O1 O1 C4 O2 O3 N1 N2 Cl1",
        "1-2 2-3 3-4 4-1 2-5 4-6 1-7 7-8 7-9 3-10 3-11 10-11 1-12",
        {
            **{"C1": "C4 Cl1", "C2": "O1 C1", "C3": "-N1 -N2", "C4": "O2 O3", "Cl1": "C1"},
            **{"O1": "C2 C3", "O2": "C4 O3", "O3": "C4 C1", "N1": "N2 C3", "N2": "C3 N1"},
        },
        trigonal="C2 C4",
        planar="C4",
        charge=-1,
    )
