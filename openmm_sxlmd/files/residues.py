"""The residues of a molecule, with the PDB's names, from its elements and bonds alone.

The molecule is cut at its backbone links, and each piece is matched to OpenMM's table of standard
residues. Atoms that the bonds cannot tell apart, such as HB2 and HB3, are named in their order.
"""

import functools
import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
from openmm import app
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

UNKNOWN = "UNK"
_CAPS = ("ACE", "FOR", "NME", "NH2")
# The atoms that a residue lacks, by its place in the chain.
_ABSENT = ((), ("OXT",), ("OP3",), ("OP3", "P", "OP1", "OP2"))
_LINKS = (("C", "N"), ("O3'", "P"))

Graph = Sequence[Sequence[int]]  # each atom's bonded atoms


class Residue(NamedTuple):
    name: str
    atom_names: list[str]
    starts_chain: bool = False


class _Template(NamedTuple):
    name: str
    partners: dict[str, set[str]]  # of the heavy atoms
    hydrogens: dict[str, list[str]]  # the most that each heavy atom may have


def components(count: int, bonds: Sequence[tuple[int, int]]) -> np.ndarray:
    """For each atom, the number of the set of atoms that these bonds join it to."""
    ends = np.array(bonds, dtype=np.int32).reshape(-1, 2).T
    graph = coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(count, count))
    return connected_components(graph, directed=False)[1]


def unique_names(symbols: Sequence[str]) -> list[str]:
    """C01, C02 and so on, within the PDB's four columns. Its readers would rename H1 and O1."""
    counts: Counter[str] = Counter()
    names = []
    for place, symbol in enumerate(symbols):
        counts[symbol] += 1
        name = f"{symbol}{counts[symbol]:02}"
        names.append(name if len(name) <= 4 else np.base_repr(place, 36).lower().zfill(4))
    return names


def is_standard(name: str) -> bool:
    """Whether a reader of PDB files would give a residue of this name bonds or other names."""
    nodes = _table("pdbNames.xml")
    return name in ("I", "DI") or any(name in node.attrib.values() for node in nodes)


def find_residues(symbols: Sequence[str], partners: Graph) -> list[Residue]:
    """The residues in the order of the atoms. A molecule with no standard one stays whole."""
    molecule = _Molecule(symbols, partners)
    pieces = [(atoms, *molecule.identify(atoms)) for atoms in molecule.pieces()]
    if all(name in (UNKNOWN, *_CAPS) for _, name, _ in pieces):
        return [Residue(UNKNOWN, unique_names(symbols))]
    residues: list[Residue] = []
    before: dict[str, int] = {}
    for atoms, name, known in pieces:
        spare = unique_names([symbols[atom] for atom in atoms])
        names = [known.get(atom, other) for atom, other in zip(atoms, spare, strict=True)]
        own = {label: atom for atom, label in known.items()}
        linked = any(a in before and own.get(b) in partners[before[a]] for a, b in _LINKS)
        # A reader bonds neighbours in a chain, so two that only a disulfide joins must be in two.
        residues.append(Residue(name, names, bool(before and own) and not linked))
        before = own
    return residues


class _Molecule:
    def __init__(self, symbols: Sequence[str], partners: Graph) -> None:
        self._symbols, self._partners = symbols, partners
        self._backbones = dict(self._find_backbones())

    def pieces(self) -> Iterator[range]:
        """Pieces whose atoms are mingled stay together, since a residue's atoms must be a run."""
        nitrogens, carbons = ({ends[n] for ends in self._backbones.values()} for n in (0, 1))

        def is_link(one: int, other: int) -> bool:
            if (self._symbols[one], self._symbols[other]) == ("C", "N"):
                return (one in carbons or other in nitrogens) and self._is_carbonyl(one)
            if (self._symbols[one], self._symbols[other]) == ("O", "P"):  # C3' has one hydrogen.
                return any(len(self._bonded(c, "H")) == 1 for c in self._bonded(one, "C"))
            return self._symbols[one] == self._symbols[other] == "S"

        bonds = [(i, k) for i, others in enumerate(self._partners) for k in others if i < k]
        kept = [(i, k) for i, k in bonds if not (is_link(i, k) or is_link(k, i))]
        labels = components(len(self._symbols), kept).tolist()
        last = {label: atom for atom, label in enumerate(labels)}
        start = end = 0
        for atom, label in enumerate(labels):
            end = max(end, last[label])
            if atom == end:
                yield range(start, end + 1)
                start = end + 1

    def identify(self, atoms: range) -> tuple[str, dict[int, str]]:
        """The name of a piece, and of those of its atoms that have a standard one."""
        heavy = [atom for atom in atoms if self._symbols[atom] != "H"]
        for template in _templates().get(_formula(self._symbols[atom] for atom in heavy), ()):
            if names := next(self._matches(template, heavy, {}), None):
                for atom in heavy:
                    hydrogens, labels = self._bonded(atom, "H"), template.hydrogens[names[atom]]
                    if template.name == "PRO" and names[atom] == "N" and len(hydrogens) == 2:
                        labels = labels[1:]
                    names |= zip(hydrogens, labels, strict=False)
                if names.keys() == set(atoms):
                    return template.name, names
        alphas = [atom for atom in heavy if atom in self._backbones]
        if len(alphas) != 1:
            return UNKNOWN, {}
        nitrogen, carbon = self._backbones[alphas[0]]
        oxygen = min(self._bonded(carbon, "O"), key=lambda atom: len(self._partners[atom]))
        backbone = {nitrogen: "N", alphas[0]: "CA", carbon: "C", oxygen: "O"}
        return UNKNOWN, {atom: name for atom, name in backbone.items() if atom in atoms}

    def _matches(
        self, template: _Template, heavy: list[int], names: dict[int, str]
    ) -> Iterator[dict[int, str]]:
        """Every way to extend `names` to all heavy atoms, so that the bonds are the template's."""
        left = [atom for atom in heavy if atom not in names]
        if not left:
            yield names
            return
        atom = next((n for n in left if any(k in names for k in self._partners[n])), left[0])
        bonded = [other for other in self._partners[atom] if other in heavy]
        named = {names[other] for other in bonded if other in names}
        taken = set(names.values())
        for name, partners in template.partners.items():
            if (
                name not in taken
                and name[0] == self._symbols[atom]
                and len(partners) == len(bonded)
                and partners & taken == named
                and self._has_room(atom, template, name, len(bonded))
            ):
                yield from self._matches(template, heavy, names | {atom: name})

    def _has_room(self, atom: int, template: _Template, name: str, inner_bonds: int) -> bool:
        """Whether the atom's hydrogens have names, and any bond out of the residue is a link."""
        hydrogens = len(self._bonded(atom, "H"))
        outward = len(self._partners[atom]) - hydrogens - inner_bonds
        return hydrogens <= len(template.hydrogens[name]) and (
            not outward or name in ("SG", *itertools.chain(*_LINKS))
        )

    def _find_backbones(self) -> Iterator[tuple[int, tuple[int, int]]]:
        """Each alpha carbon, with its nitrogen and its carbonyl carbon."""
        for atom, symbol in enumerate(self._symbols):
            if symbol == "C" and len(self._partners[atom]) == 4:
                carbonyls = filter(self._is_carbonyl, self._bonded(atom, "C"))
                if ends := next(itertools.product(self._bonded(atom, "N"), carbonyls), None):
                    yield atom, ends

    def _is_carbonyl(self, carbon: int) -> bool:
        return len(self._partners[carbon]) == 3 and any(
            len(self._partners[oxygen]) == 1 for oxygen in self._bonded(carbon, "O")
        )

    def _bonded(self, atom: int, symbol: str) -> list[int]:
        return sorted(other for other in self._partners[atom] if self._symbols[other] == symbol)


def _formula(symbols: Iterator[str]) -> str:
    return " ".join(sorted(symbols))


@functools.cache
def _table(name: str) -> list[ElementTree.Element]:
    return list(ElementTree.parse(Path(app.__file__).parent / "data" / name).getroot())


@functools.cache
def _templates() -> dict[str, list[_Template]]:
    """The standard residues in each place of a chain, by the formula of their heavy atoms."""
    table = {
        node.attrib["name"]: [(bond.attrib["from"], bond.attrib["to"]) for bond in node]
        for node in _table("residues.xml")
        if node.attrib["name"] not in (UNKNOWN, "HOH")
    }
    table["FOR"] = [("C", "O"), ("C", "H")]  # OpenMM's has a nitrogen as well.
    table["ORN"].append(("NE", "HE3"))  # OpenMM's is neutral.
    found: dict[str, list[_Template]] = {}
    for (name, bonds), absent in itertools.product(table.items(), _ABSENT):
        pairs = {pair[::way] for pair in bonds for way in (1, -1) if "-" not in "".join(pair)}
        heavy = sorted({one for one, _ in pairs if one[0] != "H"} - set(absent))
        around = {one: sorted(k for i, k in pairs if i == one) for one in heavy}
        template = _Template(
            name,
            {one: {k for k in others if k in heavy} for one, others in around.items()},
            {one: [k for k in others if k[0] == "H"] for one, others in around.items()},
        )
        alike = found.setdefault(_formula(one[0] for one in heavy), [])
        if template not in alike:
            alike.append(template)
    return found
