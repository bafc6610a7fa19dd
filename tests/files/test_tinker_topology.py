"""The names in `loadTinker`'s Topology, against PDB files, OpenMM's templates and MDTraj."""

import io
from pathlib import Path
from xml.etree import ElementTree

import cases
import mdtraj
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openmm import app
from tinker_cases import load, xyz_of

from openmm_sxlmd.files.residues import unique_names

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
DATA = Path(app.__file__).parent / "data"
TEMPLATES = {
    node.get("name"): node for node in ElementTree.parse(DATA / "amoeba2018.xml").iter("Residue")
}
ELEMENTS = "restrainterm only\n" + "".join(f'atom {n} X "x" {n} 1.0 0\n' for n in range(1, 57))


class Graph:
    """Atoms by element, and bonds, from which Tinker's files are written."""

    def __init__(self):
        self.symbols, self.bonds = [], []

    def add(self, symbols, bonds=()):
        first = len(self.symbols)
        self.symbols += symbols
        self.bonds += [(first + one, first + other) for one, other in bonds]
        return first

    def chain(self, *names):
        """Joins templates of amoeba2018.xml, and returns each one's atoms by name."""
        residues = []
        for name in names:
            labels = [atom.get("name") for atom in TEMPLATES[name].iter("Atom")]
            bonds = [(int(b.get("from")), int(b.get("to"))) for b in TEMPLATES[name].iter("Bond")]
            first = self.add([label[0] for label in labels], bonds)
            own = {label: first + n for n, label in enumerate(labels)}
            if residues:
                tail, head = ("O3'", "P") if "P" in own else ("C", "N")
                self.bonds.append((residues[-1][tail], own[head]))
            residues.append(own)
        return residues

    def load(self, folder, positions=None, order=None):
        order = list(range(len(self.symbols)) if order is None else order)
        if positions is None:
            positions = 4.0 * np.indices((15, 15, 15)).reshape(3, -1).T
        partners = [[] for _ in order]
        place = np.argsort(order)
        for one, other in self.bonds:
            partners[one].append(place[other] + 1)
            partners[other].append(place[one] + 1)
        numbers = [app.Element.getBySymbol(symbol).atomic_number for symbol in self.symbols]
        rows = [(numbers[atom], positions[atom], partners[atom]) for atom in order]
        return load(folder, prm=ELEMENTS, xyz=xyz_of(rows))


def names(topology):
    return [(atom.residue.name, atom.name, atom.element) for atom in topology.atoms()]


def bonds(topology):
    return sorted(sorted((one.index, other.index)) for one, other in topology.bonds())


def residue_names(topology):
    return " | ".join(" ".join(r.name for r in chain.residues()) for chain in topology.chains())


def check_round_trip(loaded):
    app.PDBFile.writeFile(loaded.topology, loaded.positions, text := io.StringIO())
    again = app.PDBFile(io.StringIO(text.getvalue())).topology
    assert names(again) == names(loaded.topology)
    assert bonds(again) == bonds(loaded.topology)


def test_a_protein_gets_the_names_and_the_angles_of_its_pdb_file(tmp_path):
    pdb = app.PDBFile(str(DATA / "test.pdb"))
    model = app.Modeller(pdb.topology, pdb.positions)
    model.delete([r for r in model.topology.residues() if len(r) <= 3])
    graph, positions = Graph(), cases.plain(model.positions)
    graph.add([atom.element.symbol for atom in model.topology.atoms()], bonds(model.topology))
    loaded = graph.load(tmp_path, 10 * positions)
    for ours, theirs in zip(loaded.topology.residues(), model.topology.residues(), strict=True):
        assert ours.name == theirs.name
        assert sorted(a.name for a in ours.atoms()) == sorted(a.name for a in theirs.atoms())
        for one, other in zip(ours.atoms(), theirs.atoms(), strict=True):
            twins = one.name[0] == "H" and one.name[:-1] == other.name[:-1]  # such as HB2 and HB3
            assert twins or one.name == other.name
    check_round_trip(loaded)

    ours, theirs = (
        mdtraj.Trajectory(positions, mdtraj.Topology.from_openmm(each.topology))
        for each in (loaded, model)
    )
    assert mdtraj.compute_phi(ours)[1].shape == (1, 34)
    for angles in (mdtraj.compute_phi, mdtraj.compute_psi, mdtraj.compute_chi1):
        np.testing.assert_array_equal(angles(ours)[1], angles(theirs)[1])


@pytest.mark.parametrize(
    ("templates", "expected"),
    [
        (
            "ACE ALA ARG ASN ASP CYS GLN GLU GLY HIS ILE LEU LYS MET PHE PRO SER THR TRP TYR NME",
            None,
        ),
        ("NPRO ASH CYD GLH HID HIE LYD TYD CVAL", "PRO ASP CYS GLU HIS HIS LYS TYR VAL"),
        ("NGLY CASH", "GLY ASP"),
        ("DA5 DC DG DT DA DT3", "DA DC DG DT DA DT"),
        ("RG5 RA RC RG RU RU3", "G A C G U U"),
    ],
)
def test_every_standard_residue_is_named_in_any_order_of_its_atoms(tmp_path, templates, expected):
    graph, random = Graph(), np.random.default_rng(0)
    residues = graph.chain(*templates.split())
    order = np.concatenate([random.permutation(list(own.values())) for own in residues])
    loaded = graph.load(tmp_path, order=order)
    assert residue_names(loaded.topology) == (expected or templates)
    check_round_trip(loaded)
    found = dict(zip(order, loaded.topology.atoms(), strict=True))
    for own in residues:
        for name in own.keys() & {"N", "CA", "CB", "CG", "HA", "P", "C1'", "N1", "N3", "O3'"}:
            assert found[own[name]].name == name


def test_chains_that_a_disulfide_joins_stay_apart(tmp_path):
    graph = Graph()
    one, other = graph.chain("NALA", "CYX", "CGLY"), graph.chain("NCYX", "CSER")
    graph.bonds.append((one[1]["SG"], other[0]["SG"]))
    loaded = graph.load(tmp_path)
    assert residue_names(loaded.topology) == "ALA CYS GLY | CYS SER"
    check_round_trip(loaded)


def test_an_unusual_amino_acid_keeps_its_backbone_and_the_caps_their_names(tmp_path):
    graph = Graph()
    graph.add(["C", "O", "H"], [(0, 1), (0, 2)])
    first, odd, last = graph.chain("ALA", "PHE", "ASN")
    graph.symbols[odd["HZ"]] = "Cl"
    amide = graph.add(["N", "H", "H"], [(0, 1), (0, 2)])
    graph.bonds += [(0, first["N"]), (last["C"], amide)]
    loaded = graph.load(tmp_path)
    assert residue_names(loaded.topology) == "FOR ALA UNK ASN NH2"
    atoms = list(loaded.topology.atoms())
    assert [atoms[odd[name]].name for name in ("N", "CA", "C", "HZ")] == ["N", "CA", "C", "Cl01"]
    check_round_trip(loaded)


def test_water_ions_and_other_molecules(tmp_path):
    graph = Graph()
    graph.add(["H", "O", "H"], [(0, 1), (1, 2)])
    graph.add(["Na", "Cl", "K", "Ca", "I"])
    methyls = [(0, 4), (0, 5), (0, 6), (3, 7), (3, 8), (3, 9)]
    graph.add([*"CCNCHHHHHHOH"], [(0, 1), (1, 2), (2, 3), (1, 10), (2, 11), *methyls])
    loaded = graph.load(tmp_path)
    assert residue_names(loaded.topology) == "HOH | NA | CL | K | CA | IOD | UNK"
    found = " ".join(atom.name for atom in loaded.topology.atoms())
    assert found.startswith("H1 O H2 NA CL K CA I C01 C02 N01 C03 H01 H02")
    check_round_trip(loaded)


def test_mingled_atoms_keep_their_order_and_survive_a_pdb(tmp_path):
    graph = Graph()
    graph.chain("NALA", "TRP", "CGLY")
    graph.add(["O", "H", "H"], [(0, 1), (0, 2)])
    order = np.random.default_rng(1).permutation(len(graph.symbols))
    loaded = graph.load(tmp_path, order=order)
    assert [a.element.symbol for a in loaded.topology.atoms()] == [graph.symbols[n] for n in order]
    check_round_trip(loaded)


@given(st.dictionaries(st.sampled_from(["C", "H", "Cl", "Ca"]), st.integers(0, 1500)))
def test_names_are_unique_within_four_columns(counts):
    found = unique_names([symbol for symbol, count in counts.items() for _ in range(count)])
    assert len(set(found)) == len(found)
    assert all(len(name) <= 4 for name in found)
