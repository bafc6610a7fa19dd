"""A Topology for Tinker's atoms, in their own order, with residues that OpenMM can name."""

import itertools
import tempfile
from pathlib import Path

import numpy as np
from openmm import app
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ..text import printable
from .entries import AtomType
from .xyz import Atoms

_FEWEST_POLYMER_ATOMS = 12
_LAST_ELEMENT = 116  # of those that OpenMM has
_ION_CHARGES = {
    **dict.fromkeys(("Li", "Na", "K", "Rb", "Cs"), "+"),
    **dict.fromkeys(("Be", "Mg", "Ca", "Sr", "Ba", "Zn"), "2+"),
    **dict.fromkeys(("F", "Cl", "Br", "I"), "-"),
}


def molecule_numbers(atoms: Atoms) -> np.ndarray:
    """For each atom, the number of its molecule."""
    ends = np.array(atoms.bonds, dtype=np.int32).reshape(-1, 2).T
    graph = coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(len(atoms.types),) * 2)
    return connected_components(graph, directed=False)[1]


def build_topology(atoms: Atoms, kinds: list[AtomType]) -> app.Topology:
    """Each molecule is a chain. One whose atoms are scattered in the file is several."""
    count, bonds, molecules = len(kinds), atoms.bonds, molecule_numbers(atoms)
    sizes = np.bincount(molecules)
    topology, added = app.Topology(), []
    known: dict[tuple[int, ...], list[tuple[str, int]]] = {}
    for molecule, run in itertools.groupby(range(count), molecules.__getitem__):
        members = list(run)
        residues = [("UNK", len(members))]
        if len(members) == sizes[molecule]:
            types = tuple(atoms.types[atom] for atom in members)
            residues = known[types] = known.get(types) or _residues(atoms, kinds, members)
        chain, remaining = topology.addChain(), iter(members)
        for name, size in residues:
            residue = topology.addResidue(name, chain)
            for kind in (kinds[atom] for atom in itertools.islice(remaining, size)):
                added.append(topology.addAtom(printable(kind.name), _element(kind), residue))
    for one, other in bonds:
        topology.addBond(added[one], added[other])
    return topology


def _element(kind: AtomType) -> app.Element | None:
    known = 1 <= kind.atomic_number <= _LAST_ELEMENT
    return app.Element.getByAtomicNumber(kind.atomic_number) if known else None


def _residues(atoms: Atoms, kinds: list[AtomType], members: list[int]) -> list[tuple[str, int]]:
    """The name and the size of each residue of a molecule."""
    numbers = sorted(kinds[atom].atomic_number for atom in members)
    if numbers == [1, 1, 8]:
        return [("HOH", 3)]
    element = _element(kinds[members[0]])
    if len(members) == 1 and element is not None and element.symbol in _ION_CHARGES:
        return [(element.symbol + _ION_CHARGES[element.symbol], 1)]
    polymer = len(members) >= _FEWEST_POLYMER_ATOMS and 7 in numbers
    return (polymer and _polymer_residues(atoms, kinds, members)) or [("UNK", len(members))]


def _polymer_residues(
    atoms: Atoms, kinds: list[AtomType], members: list[int]
) -> list[tuple[str, int]]:
    """The amino acids or nucleotides that OpenMM finds, if they keep all atoms in their order."""
    numbers = {kinds[atom].atomic_number for atom in members}
    rows = [str(len(members))]
    for label, atom in enumerate(members, start=1):
        bonded = " ".join(str(other - members[0] + 1) for other in atoms.partners[atom])
        rows.append(f"{label} X 0 0 0 {kinds[atom].atomic_number} {bonded}")
    with tempfile.TemporaryDirectory() as folder:
        xyz, prm = Path(folder, "xyz"), Path(folder, "prm")
        xyz.write_text("\n".join(rows) + "\n")
        prm.write_text("".join(f'atom {n} {n} X "X" {n} 1.0 1\n' for n in numbers))
        try:
            found = app.TinkerFiles(str(xyz), [str(prm)]).topology
        except (ValueError, LookupError):  # Its search is made for biopolymers alone.
            return []
    if [int(atom.id) for atom in found.atoms()][1:] != list(range(1, len(members))):
        return []
    return [(residue.name.strip() or "UNK", len(residue)) for residue in found.residues()]
