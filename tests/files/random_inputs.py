"""Seeded random Tinker projects: made-up molecules, with a made-up force field.

`validation/tinker/record.py` runs Tinker on them. Any change here needs a new record.
"""

import itertools
import math
import random
import zlib

import numpy as np

FAMILIES = {"frames": 80, "valence": 60, "overrides": 100, "cells": 36, "restraints": 90}
ELEMENTS = {1: 1.008, 6: 12.011, 7: 14.007, 8: 15.999, 16: 32.06}
HEADER = """\
opbendtype allinger
mpole-14-scale 0.4
mpole-15-scale 0.8
polar-14-intra 0.5
polar-eps 1e-9
"""
FORMS = {
    "vdwtype": ("buffered-14-7", "buffered-14-7", "lennard-jones"),
    "vdwindex": ("class", "type"),
    "radiusrule": ("arithmetic", "geometric", "cubic-mean"),
    "radiustype": ("r-min", "sigma"),
    "radiussize": ("diameter",),
    "epsilonrule": ("geometric", "arithmetic", "harmonic", "hhg", "w-h"),
}
# The signs of z, x and y: none, z only, z then x, chiral, bisectors, z-bisector and three-fold.
FRAMES = [(), (1,), (1, 1), (1, 1, 1), (-1, -1), (-1, 1), (1, -1), (-1, -1, 1), (1, -1, -1)]
FRAMES += [(-1, -1, -1), (1, 1, -1)]


class Project:
    """`files` has the text of a.xyz, a.key and p.prm."""

    def __init__(self, family, seed):
        self._rng = random.Random(f"{family} {seed}")
        self.prm, self.key, self.box_line = HEADER.splitlines(), ["parameters p", "digits 8"], []
        self.types, self.spots, self.partners = [], [], []
        self.classes = {}
        # A soft core and the w-h rule make Tinker divide by zero at an atom of no size.
        self._delicate = self._chance(0.5)
        getattr(self, f"_make_{family}")(seed)
        order = self._shuffled(range(len(self.types)))
        rows = [f"{len(self.types)} {family}", *self.box_line]
        for atom, (kind, spot) in enumerate(zip(self.types, self.spots, strict=True)):
            bonded = [n + 1 for n in order if n in self.partners[atom]]
            rows.append(line(atom + 1, "X", *spot, kind, *bonded))
        texts = {"a.xyz": rows, "a.key": self.key, "p.prm": self.prm}
        self.files = {name: "\n".join([*lines, ""]) for name, lines in texts.items()}
        self.checksum = zlib.crc32("".join(self.files.values()).encode())

    def save(self, folder):
        for name, text in self.files.items():
            (folder / name).write_text(text)
        return folder / "a.xyz"

    # Python promises the same sequence in all its versions only for random().
    def _real(self, low, high):
        return round(low + (high - low) * self._rng.random(), 4)

    def _chance(self, share):
        return self._rng.random() < share

    def _pick(self, options):
        options = list(options)
        return options[int(self._rng.random() * len(options))]

    def _shuffled(self, items):
        return sorted(items, key=lambda _: self._rng.random())

    def _reals(self, count, size):
        return [self._real(-size, size) for _ in range(count)]

    def _make_frames(self, seed):
        """Each seed has a twin, which is its mirror image."""
        self._rng.seed(f"twins {seed // 2}")
        self._add_molecules([self._pick(range(4, 10)), self._pick(range(1, 5))])
        self._add_electrostatics()
        self.key += ["valenceterm none", "vdwterm none"]
        self.key.append("polarization " + self._pick(["mutual", "mutual", "direct", "opt", "opt2"]))
        self.spots = [(x * (-1) ** seed, y, z) for x, y, z in self.spots]

    def _make_valence(self, seed):
        self._add_molecules([self._pick(range(5, 13))])
        self._add_valence(self.prm)
        self.key.append("nonbondterm none")

    def _make_overrides(self, seed):
        self._add_molecules([self._pick(range(3, 8)), self._pick(range(1, 5))])
        for lines in (self.prm, self.prm, self.key, self.key):
            share = 0.3 if len(self.prm) > 30 else 1.0
            self._add_valence(lines, share)
            self._add_vdw(lines, share)
            self._add_electrostatics(lines, share)
        count = len(self.types)
        for atom in [self._pick(range(count))] * self._pick(range(3)):
            signs = self._pick(signs for signs in FRAMES if len(signs) != 1)
            others = self._shuffled(n + 1 for n in range(count) if n != atom)
            self._add_multipole(
                self.key, -atom - 1, [s * n for s, n in zip(signs, others, strict=False)]
            )
        for _ in range(self._pick(range(3))):
            pair = self._pick(self.types), self._pick(self.types)
            self._pick([self.prm, self.key]).append(line("polpair", *pair, self._real(0.1, 0.6)))
        if self._delicate and self._chance(0.6):
            self.key.append(line("ligand", -1, self._pick(range(1, count))))
            self.key += [line(name, self._real(0, 1)) for name in ("ele-lambda", "vdw-lambda")]
            self.key += ["vdwtype buffered-14-7", *["vdw-annihilate"] * self._chance(0.5)]
        if self._chance(0.3):
            self._pick([self.prm, self.key]).append(line("external-field", *self._reals(3, 30)))
        if self._chance(0.3):
            term = self._pick(["bond", "angle", "opbend", "torsion", "ureybrad", "vdw", "polarize"])
            self._pick([self.prm, self.key]).append(f"{term}term none")
        if self._chance(0.3):
            self.prm.append(
                self._pick(["a-axis 20", "cutoff 4.0", "restrain-distance 1 2 5.0 9.0"])
            )

    def _make_cells(self, seed):
        """The mesh is so fine that it does not matter on which cell it lies."""
        vectors = self._add_cell(seed, *((22.0, 24.0) if seed % 6 == 5 else (15.0, 19.0)))
        self._add_molecules([self._pick(range(1, 5)) for _ in range(4)])
        self._scatter(vectors, 1)
        self._add_vdw(self.prm, reduced=0)  # Stock OpenMM cuts off atoms, and Tinker their sites.
        self._add_electrostatics()
        self.key += ["valenceterm none", "ewald", line("cutoff", self._real(4.0, 5.0))]
        grid = "48 48 64" if "dodecahedron" in self.key else "30 30 36"
        self.key += ["ewald-alpha 0.3", "pewald-alpha 0.3", f"pme-grid {grid}"]
        self.prm += [self._pick(["vdw-cutoff 3.0", "ewald-alpha 0.5", "gamma 70"])] * (
            seed % 3 == 0
        )

    def _make_restraints(self, seed):
        vectors = (
            self._add_cell(seed, 18.0 + 30 * (seed % 6 == 5), 50.0) if seed % 7 else 20 * np.eye(3)
        )
        self._add_molecules([self._pick(range(1, 5)) for _ in range(4)] + [4])
        self._scatter(vectors, 0)
        self.key += ["restrainterm only", line("cutoff", self._pick([3.0, 9.0]))]
        count = len(self.types)
        atoms = self._shuffled(range(1, count + 1))

        def bounds(low, high):
            values = [self._real(0.5, 5), *sorted(self._real(low, high) for _ in range(2))]
            return values[: self._pick([0, 1, 2, 2, 3, 3])]

        point = [*self._reals(3, 5 if "dodecahedron" in self.key else 25), *bounds(0, 6)[:2]]
        kind = ("position", "plane", "distance", "groups", "groups")[seed // 6 % 5]
        if kind == "groups":
            for number in (1, 2):
                first = self._pick(range(1, count))
                self.key.append(
                    line("group", number, -first, min(count, first + self._pick(range(5))))
                )
            self.key += [line("group", n, atoms[n]) for n in (1, 2)]
            self.key.append(line("restrain-groups", 1, 2, *bounds(1, 12)))
        for _ in range(3 * (kind != "groups")):
            atoms = self._shuffled(atoms)
            values = {
                "position": [atoms[0], *point],
                "plane": [self._pick("XYZ"), atoms[0], *point[2:]],
                "distance": [*atoms[:2], *bounds(1, 12)],
            }
            self.key.append(line(f"restrain-{kind}", *values[kind]))
        self.key.append(line("restrain-angle", *atoms[:3], *bounds(10, 170)))
        self.key.append(line("restrain-torsion", *atoms[:4], 2.0, *self._reals(2, 300)))

    def _add_cell(self, seed, least, most):
        """Returns the vectors of the lattice, in angstrom."""
        edges, angles = [self._real(least, most) for _ in range(3)], [90.0] * 3
        if seed % 6 > 3:
            shape, height = (("octahedron", 0.5), ("dodecahedron", 0.5**0.5))[seed % 6 - 4]
            self.key += [line("a-axis", edge := round(1.2 * edges[0], 3)), shape]
            return edge * np.array([[1, 0, 0], [0, 1, 0], [0.5, 0.5, height]])
        for axis in ((), (), (1,), (0, 1, 2))[seed % 6]:
            angles[axis] = self._real(68, 112)
        if self._chance(0.4):
            self.box_line = [line(*edges, *angles)]
            self.key += ["a-axis 50"] * self._chance(0.5)
        else:
            given = self._shuffled(range(3))[: self._pick([1, 2, 3, 3])]
            self.key += [line(f"{self._pick(['abc', 'xyz'])[n]}-axis", edges[n]) for n in given]
            self.key += map(line, ("alpha", "beta", "gamma"), angles)
            edges = [edges[n] if n in given else max(edges[k] for k in given) for n in range(3)]
        a, b, c = np.cos(np.radians(angles))
        return np.linalg.cholesky(np.outer(edges, edges) * [[1, c, b], [c, 1, a], [b, a, 1]])

    def _scatter(self, vectors, whole):
        """Move each molecule by `whole` steps of the lattice, or else by any."""
        for molecule in self.molecules:
            steps = [round(step, 0 if whole else 4) for step in self._reals(3, 1.4)]
            shift = steps @ vectors
            if "dodecahedron" in self.key:  # Tinker's images are wrong far along z.
                shift = np.round([*steps[:2], whole * (steps[2] > 0)]) @ vectors
                shift[2] += 0 if whole else self._pick([-0.21, 0.21]) * vectors[0, 0]
            for atom in molecule:
                self.spots[atom] = (self.spots[atom] + shift).round(4).tolist()

    def _add_molecules(self, sizes):
        """Branched molecules with rings, whose atoms share few types and are numbered at random."""
        numbers = self._shuffled(range(sum(sizes)))
        self.spots, self.partners = [None] * len(numbers), [set() for _ in numbers]
        self.molecules = [[numbers.pop() for _ in range(size)] for size in sizes]
        for molecule in self.molecules:
            for index, atom in enumerate(molecule):
                self._place(atom, molecule[:index])
        for partners in self.partners:
            kind = 10 * len(partners) + self._pick([1, 1, 2, 3])
            if kind not in self.classes:
                self.classes[kind] = 10 * len(partners) + self._pick([4, 5])
                element = self._pick([1, 1, 8] if len(partners) == 1 else [6, 7, 8, 16])
                facts = element, ELEMENTS[element], len(partners)
                self.prm.append(line("atom", kind, self.classes[kind], 'X "x"', *facts))
            self.types.append(kind)

    def _place(self, atom, earlier):
        placed = [n for n, spot in enumerate(self.spots) if spot]
        while self.spots[atom] is None:
            free = [n for n in earlier if len(self.partners[n]) < 4]
            parent = self._pick(free[: self._pick([1, 2, 9])] or placed or [None])
            origin, step = self.spots[parent] if placed else (0, 0, 0), self._reals(3, 1)
            scale = (self._real(1.2, 1.6) if earlier else 3.5) / math.hypot(*step)
            spot = [round(at + scale * by, 4) for at, by in zip(origin, step, strict=True)]
            gaps = {n: math.dist(spot, self.spots[n]) for n in placed}
            bonded = [parent] if earlier else []
            if self._chance(0.3):
                bonded += [n for n in free if n != parent and 1.2 < gaps[n] < 1.8][:1]
            if all(n in bonded or gap > (2.0 if n in earlier else 2.9) for n, gap in gaps.items()):
                self.spots[atom] = spot
                for other in bonded:
                    self.partners[atom].add(other)
                    self.partners[other].add(atom)

    def _chains(self, length):
        chains = [(atom,) for atom in range(len(self.types))]
        for _ in range(length - 1):
            chains = [(*c, n) for c in chains for n in sorted(self.partners[c[-1]]) if n not in c]
        return chains

    def _class_chains(self, length, share):
        found = {tuple(self.classes[self.types[n]] for n in c) for c in self._chains(length)}
        chosen = [ids for ids in sorted(found) if ids <= ids[::-1] and self._chance(share)]
        return [ids[:: self._pick([1, -1])] for ids in chosen]

    def _add_valence(self, lines, share=1.0):
        for term, count in (("bond", 2), ("angle", 4), ("opbend", 4)):
            for n, power in enumerate(("cubic", "quartic", "pentic", "sextic")[:count], start=1):
                scale = 1.0 if term == "bond" else 0.01**n
                lines += [f"{term}-{power} {scale * self._real(-1, 1):.3e}"] * self._chance(share)
        for term in ("bond", "urey", "torsion", "pitors", "strtor", "tortor"):
            lines += [line(f"{term}unit", self._real(0.3, 2))] * self._chance(0.2)
        for term, usual in (("angle", 3e-4), ("opbend", 3e-4), ("strbnd", 0.02), ("angtor", 0.02)):
            lines += [f"{term}unit {usual * self._real(0.5, 2):.3e}"] * self._chance(0.2)
        for ids in self._class_chains(2, share):
            lines.append(line("bond", *ids, self._real(20, 60), self._real(1.2, 1.6)))
            lines += [line("pitors", *ids, self._real(1, 7))] * self._chance(0.7)
            lines += [line("strtors", 0, *ids, 0, *self._reals(9, 3))] * self._chance(0.2)
            lines += [line("torsion", 0, *ids, 0, *self._folds())] * (share == 1)
        for ids in self._class_chains(3, share):
            in_plane = ids[1] == 34 or (ids[1] == 35 and self._chance(0.5))
            ideals = [self._real(95, 125) for _ in range(self._pick([1, 3 - in_plane]))]
            lines.append(line("anglep" if in_plane else "angle", *ids, self._real(5, 30), *ideals))
            lines += [line("strbnd", *ids, *self._reals(2, 12))] * self._chance(0.5)
            lines += [line("ureybrad", *ids, self._real(-8, 8), 2.2)] * self._chance(0.3)
        for centre, partners in enumerate(self.partners):
            b, *around = (
                self.classes[self.types[n]] for n in (centre, *self._shuffled(sorted(partners)))
            )
            if len(around) == 3 and b == 34:
                patterns = [
                    (0, b, 0, 0),
                    (around[0], b, 0, 0),
                    (around[1], b, around[0], around[2]),
                ]
                for ids, chance in zip(patterns, (share, 0.5, 0.5), strict=True):
                    lines += [line("opbend", *ids, self._real(1, 20))] * self._chance(chance)
        for ids in self._class_chains(4, share):
            for pattern in (ids, (0, *ids[1:]), (*ids[:3], 0)):
                lines += [line("torsion", *pattern, *self._folds())] * self._chance(0.4)
            lines += [line("strtors", *ids, *self._reals(9, 3))] * self._chance(0.3)
            lines += [line("angtors", *ids, *self._reals(6, 3))] * self._chance(0.3)
        for ids in self._class_chains(5, 0.3 * share):
            heights = {pair: self._real(-2, 2) for pair in itertools.product(range(6), repeat=2)}
            lines.append(line("tortors", *ids, 7, 7))
            for k, i in itertools.product(range(7), repeat=2):
                lines.append(line(60.0 * i - 180, 60.0 * k - 180, heights[i % 6, k % 6]))

    def _folds(self):
        folds = self._shuffled(range(1, 7))[: self._pick(range(1, 5))]
        phases = (0.0, 180.0, self._real(-180, 180))
        return [value for n in folds for value in (self._real(-2, 2), self._pick(phases), n)]

    def _add_vdw(self, lines, share=1.0, reduced=0.6):
        forms = FORMS | ({} if self._delicate else {"epsilonrule": FORMS["epsilonrule"][:-1]})
        lines += [line(name, self._pick(forms[name])) for name in forms if self._chance(share)]
        owners = sorted({*self.classes, *self.classes.values()})
        for owner in (owner for owner in owners if self._chance(share)):
            size = self._pick([self._real(2.0, 3.2)] * 6 + [0.0] * (not self._delicate))
            reduction = [self._real(0.8, 1)] * (owner // 10 == 1 and self._chance(reduced))
            lines.append(line("vdw", owner, size, self._real(0.01, 0.2), *reduction))
        for _ in range(self._pick(range(4))):
            pair = self._pick(owners), self._pick(owners)
            lines.append(line("vdwpair", *pair, self._real(2.0, 3.2), self._real(0.01, 0.2)))

    def _add_electrostatics(self, lines=None, share=1.0):
        lines = self.prm if lines is None else lines
        if share == 1:
            bonded = {tuple(sorted(self.types[n] for n in bond)) for bond in self._chains(2)}
            self._grouped = [pair for pair in sorted(bonded) if self._chance(0.6)]
        for kind in (kind for kind in self.classes if self._chance(share)):
            group = sorted({sum(pair) - kind for pair in self._grouped if kind in pair})
            volume, thole = self._pick([self._real(0.2, 0.9)] * 9 + [0.0]), self._real(0.2, 0.5)
            lines.append(line("polarize", kind, volume, thole, *group))
            lines += [line("multipole", kind, 0.1), "0 0 0", "0", "0 0", "0 0 0"] * self._chance(
                0.2
            )
        for atom in (atom for atom in range(len(self.types)) if self._chance(share)):
            near = self._shuffled(sorted(self.partners[atom]))
            beyond = [
                n for z in near[:1] for n in self._shuffled(sorted(self.partners[z])) if n != atom
            ]
            axes = near if len(near) > 1 and self._chance(0.8) else near[:1] + beyond
            fitting = [signs for signs in FRAMES if len(signs) <= len(axes)]
            signs = max(self._pick(fitting), self._pick(fitting), key=len)
            ids = [sign * self.types[n] for sign, n in zip(signs, axes, strict=False)]
            self._add_multipole(lines, self.types[atom], ids)

    def _add_multipole(self, lines, owner, ids):
        """No component is zero, except off the axis of a frame that has no other."""
        charge, x, y, z, xx, yx, yy, zx, zy = self._reals(9, 0.4)
        if len(ids) == 1:
            x, y, yx, zx, zy, yy = 0.0, 0.0, 0.0, 0.0, 0.0, xx
        padding = [0] * self._pick(range(4 - len(ids)))
        lines.append(line("multipole", owner, *ids, *padding, charge))
        lines += [line(x, y, z), line(xx), line(yx, yy), line(zx, zy, round(-xx - yy, 4))]


def line(*values):
    return " ".join(f"{value:.4f}" if isinstance(value, float) else str(value) for value in values)
