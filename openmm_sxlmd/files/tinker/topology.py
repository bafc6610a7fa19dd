"""A Topology for Tinker's atoms, in their own order, with the names that other tools expect."""

import functools
import itertools

import numpy as np
from openmm import app

from ..residues import Residue, components, find_residues
from .entries import AtomType
from .xyz import Atoms

_LAST_ELEMENT = 116  # of those that OpenMM has
# A lone atom is named by its symbol, but most single letters mean something else in the PDB.
_IONS_OF_ONE_LETTER = {"K": "K", "F": "F", "I": "IOD"}


def molecule_numbers(atoms: Atoms) -> np.ndarray:
    """For each atom, the number of its molecule."""
    return components(len(atoms.types), atoms.bonds)


def build_topology(atoms: Atoms, kinds: list[AtomType]) -> app.Topology:
    """Each molecule starts a chain. One whose atoms are scattered in the file is several."""
    elements = [_element(kind) for kind in kinds]
    symbols = [element.symbol if element else "X" for element in elements]
    molecules = molecule_numbers(atoms).tolist()
    residues_of = functools.cache(_residues)
    topology = app.Topology()
    added: list[app.Atom] = []
    for _, run in itertools.groupby(range(len(kinds)), molecules.__getitem__):
        start = len(added)
        end = start + len(list(run))
        partners = tuple(
            tuple(other - start for other in others if start <= other < end)
            for others in atoms.partners[start:end]
        )
        whole = sum(map(len, partners)) == sum(map(len, atoms.partners[start:end]))
        for place, found in enumerate(residues_of(tuple(symbols[start:end]), partners, whole)):
            if place == 0 or found.starts_chain:
                chain = topology.addChain()
            residue = topology.addResidue(found.name, chain)
            for name in found.atom_names:
                added.append(topology.addAtom(name, elements[len(added)], residue))
    for one, other in atoms.bonds:
        topology.addBond(added[one], added[other])
    return topology


def _element(kind: AtomType) -> app.Element | None:
    known = 1 <= kind.atomic_number <= _LAST_ELEMENT
    return app.Element.getByAtomicNumber(kind.atomic_number) if known else None


def _residues(
    symbols: tuple[str, ...], partners: tuple[tuple[int, ...], ...], whole: bool
) -> list[Residue]:
    if whole and sorted(symbols) == ["H", "H", "O"] and len(partners[symbols.index("O")]) == 2:
        hydrogens = iter(("H1", "H2"))
        return [Residue("HOH", ["O" if symbol == "O" else next(hydrogens) for symbol in symbols])]
    if whole and len(symbols) == 1:
        symbol = symbols[0].upper()
        if name := symbol if len(symbol) == 2 else _IONS_OF_ONE_LETTER.get(symbol):
            return [Residue(name, [symbol])]
    return find_residues(symbols, partners)
