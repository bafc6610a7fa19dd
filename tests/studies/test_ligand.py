"""`sxlmd ligand`: OpenMM's System from its files, against `loadTinker`'s from Tinker's."""

import functools
import subprocess
import sys
import warnings

import cases
import numpy as np
import openmm as mm
import pytest
import solvent_cases
from ligand_cases import HEADER, Molecule, anion, cation, methanol
from openmm import app
from small_water import save

import openmm_sxlmd as sx
from openmm_sxlmd import cli
from openmm_sxlmd.amoeba.valence import Valence
from openmm_sxlmd.plugin.conversion.valence import read_valence
from openmm_sxlmd.studies.ligand import writing
from openmm_sxlmd.studies.structures import load_structure

pytestmark = pytest.mark.filterwarnings("ignore:.*(Poltype's header|no anglep):UserWarning")
MOLECULES = {"methanol": methanol, "cation": cation, "anion": anion}


def convert(folder, name, xyz, key):
    save(folder, f"{name}.key", key)
    return cli.main(["ligand", str(save(folder, f"{name}.xyz", xyz)), "--out", str(folder / name)])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """With the three molecules, whose Tinker types all start at 401."""
    folder = tmp_path_factory.mktemp("ligands")
    for name, make in MOLECULES.items():
        molecule = make()
        assert convert(folder, name, molecule.xyz(), molecule.key()) == 0
    return folder


@functools.cache
def force_field(folder):
    """One object for all Topologies, and with the standard file between the ligands'."""
    first, *others = (str(folder / f"{name}.xml") for name in MOLECULES)
    return app.ForceField(first, "amoeba2018.xml", *others)


def energies(system, positions):
    """By the name of the force. OpenMM is slow to compile compound terms, so ours stand in."""
    found, rest = {}, mm.System()
    for _ in positions:
        rest.addParticle(1.0)
    for force in system.getForces():
        if isinstance(force, mm.CustomCompoundBondForce):
            if force.getNumBonds():
                kernel = Valence([read_valence(force)], len(positions), np.float64, 1)
                found[force.getName()] = kernel.evaluate(positions)[0]
        elif not isinstance(force, mm.CMMotionRemover):
            twin = mm.XmlSerializer.clone(force)
            twin.setName(force.getName())
            twin.setForceGroup(rest.addForce(twin))
            if isinstance(twin, mm.AmoebaMultipoleForce):
                twin.setPolarizationType(twin.Extrapolated)  # It has no tolerance.
    context = cases.context_of(rest, positions)
    for group, force in enumerate(rest.getForces()):
        found[force.getName()] = cases.energy_and_forces(context, {group})[0]
    return {name: energy for name, energy in found.items() if energy}


def reordered(topology, order, names=None):
    atoms, new = list(topology.atoms()), app.Topology()
    residue = new.addResidue("LIG", new.addChain())
    copies = {
        n: new.addAtom(names[n] if names else atoms[n].name, atoms[n].element, residue)
        for n in order
    }
    for one, other in topology.bonds():
        new.addBond(copies[one.index], copies[other.index])
    return new


@pytest.mark.parametrize(("name", "count"), [("methanol", 9), ("cation", 12), ("anion", 11)])
def test_every_term_equals_tinkers_in_any_order_of_the_atoms(folder, name, count):
    tinker, pdb = sx.loadTinker(folder / f"{name}.xyz"), app.PDBFile(str(folder / f"{name}.pdb"))
    positions = np.array(cases.plain(tinker.positions))
    np.testing.assert_allclose(cases.plain(pdb.getPositions(asNumpy=True)), positions, atol=1e-9)
    expected, random = energies(tinker.system, positions), np.random.default_rng(0)
    assert len(expected) == count
    for order in [np.arange(len(positions)), *(random.permutation(len(positions)) for _ in "abc")]:
        system = force_field(folder).createSystem(reordered(pdb.topology, order))
        assert energies(system, positions[order]) == pytest.approx(expected, abs=1e-6)


def test_lost_names_get_a_warning_only_where_like_atoms_differ(folder):
    for name, expected in (("cation", 0), ("anion", 1)):
        topology = app.PDBFile(str(folder / f"{name}.pdb")).topology
        count = topology.getNumAtoms()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            force_field(folder).createSystem(reordered(topology, range(count), ["X"] * count))
        assert sum("may now be swapped" in str(w.message) for w in caught) == expected


def test_a_protein_and_two_ligands_keep_their_own_terms(folder):
    """Far apart, the energy of each term is the sum of the parts'."""
    topology, positions = solvent_cases.tripeptide()
    model = app.Modeller(topology, positions * mm.unit.nanometer)
    parts = [energies(app.ForceField("amoeba2018.xml").createSystem(topology), positions)]
    for name, place in (("cation", (1e5, 0, 0)), ("methanol", (0, 1e5, 0))):
        tinker = sx.loadTinker(folder / f"{name}.xyz")
        own = np.array(cases.plain(tinker.positions))
        parts.append(energies(tinker.system, own))
        model.add(app.PDBFile(str(folder / f"{name}.pdb")).topology, own * mm.unit.nanometer)
        positions = np.vstack([positions, own + place])
    found = energies(force_field(folder).createSystem(model.topology), positions)
    expected = {name: sum(part.get(name, 0) for part in parts) for each in parts for name in each}
    assert found == pytest.approx(expected, abs=5e-3)  # The charges still feel each other.


def test_stock_openmm_solvates_and_neutralizes_it(folder):
    script = """if True:
        import sys
        from openmm import app
        force_field, pdb = app.ForceField("amoeba2018.xml", "cation.xml"), app.PDBFile("cation.pdb")
        model = app.Modeller(pdb.topology, pdb.positions)
        model.addSolvent(force_field, boxSize=(1.9, 1.9, 1.9))
        app.PDBFile.writeFile(model.topology, model.positions, "box.pdb")
        assert "openmm_sxlmd.plugin" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", script], cwd=folder, check=True)
    box = load_structure(folder / "box.pdb", ["amoeba2018.xml", str(folder / "cation.xml")])
    assert [r.name for r in box.topology.residues() if r.name != "HOH"] == ["LIG", "CL"]
    force = cases.Case(box.system, None).multipoles
    charges = [force.getMultipoleParameters(n)[0] for n in range(force.getNumMultipoles())]
    assert sum(map(cases.plain, charges)) == pytest.approx(0, abs=1e-6)


def test_implicit_solvent_takes_the_ligands_van_der_waals_sites(folder):
    files = "amoeba2018.xml", "amoeba2018_gk.xml", str(folder / "methanol.xml")
    system = app.ForceField(*files).createSystem(app.PDBFile(str(folder / "methanol.pdb")).topology)
    size = next(row for row in methanol().key().splitlines() if row.startswith("vdw 401")).split()
    site = cases.Case(system, None).force(mm.AmoebaWcaDispersionForce).getParticleParameters(0)
    assert list(map(cases.plain, site)) == pytest.approx([float(size[2]) / 20, 0.4184])


MOMENTS = "\n0 0 0.1\n0\n0 0\n0 0 0"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("restrain-torsion 3 1 2 6 1 0 0", "restrain-torsion belongs to a run"),
        ("rattle", "rattle belongs to a run"),
        ("external-field 0 0 1", "external-field belongs to a run"),
        ("ligand -1 6\nele-lambda 0.5", "ele-lambda belongs to a run"),
        ("vdwterm none", "switches off the vdw term"),
        ("bond-cubic -2.0", "bond-cubic differs from AMOEBA's -2.55"),
        ("epsilonrule geometric", "epsilonrule differs from AMOEBA's hhg"),
        ("polarization direct", "polarization differs from AMOEBA's mutual"),
        ("polpair 402 403 0.2", "polpair has no place"),
        ("vdwpair 402 90 3.2 0.1", "vdwpair pairs the ligand with an atom of another molecule"),
        ("vdw-13-scale 1.0", "cannot hold the vdw-13-scale of atom 1"),
        ("polarizable -1 5", "cannot hold the polarize of atom 6"),
        ("multipole -6 3 4 0.1" + MOMENTS, "cannot hold the multipole frame of atom 6"),
        ("torsion 403 401 402 404 1.0 30.0 1", "cannot hold the strtors of atoms"),
    ],
)
def test_what_xml_cannot_hold_is_refused_by_name(tmp_path, capsys, line, message):
    molecule = methanol()
    assert convert(tmp_path, "m", molecule.xyz(), molecule.key() + line + "\n") == 1
    assert message in capsys.readouterr().err
    assert not [*tmp_path.glob("*.xml"), *tmp_path.glob("*.pdb")]


def test_maps_and_a_moved_heavy_site_are_refused(tmp_path, capsys):
    molecule = anion()
    grid = "".join(f"{a} {b} 1.0\n" for a in (-180, 0, 180) for b in (-180, 0, 180))
    for line, message in (
        ("tortors 406 405 401 402 404 3 3\n" + grid, "cannot hold the tortors of atoms 8 7 1"),
        ("vdw 410 3.9 0.3 0.9\n", "cannot hold the vdw reduction of atom 12"),
    ):
        assert convert(tmp_path, "m", molecule.xyz(), molecule.key() + line) == 1
        assert message in capsys.readouterr().err


def test_pairs_within_the_ligand_and_terms_of_no_stiffness_are_held(tmp_path):
    molecule = methanol()
    lines = "vdwpair 403 404 2.2 0.3\nangle 403 401 402 0.0 100.0\nbond 402 404 0.0 1.1\n"
    key = molecule.key(couplings=False) + lines
    assert convert(tmp_path, "moh", molecule.xyz(), key + "a-axis 30\newald\n") == 0
    tinker = sx.loadTinker(tmp_path / "moh.xyz", save(tmp_path, "gas.key", key))
    topology = app.PDBFile(str(tmp_path / "moh.pdb")).topology
    assert next(topology.residues()).name == "MOH"
    system = app.ForceField("amoeba14_water.xml", str(tmp_path / "moh.xml")).createSystem(topology)
    positions = molecule.positions / 10
    assert energies(system, positions) == pytest.approx(
        energies(tinker.system, positions), abs=1e-6
    )


def test_the_check_catches_a_wrong_number(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(
        writing, "_AMPLITUDES", writing._AMPLITUDES[1::-1] + writing._AMPLITUDES[2:]
    )
    assert convert(tmp_path, "m", methanol().xyz(), methanol().key()) == 1
    assert "strtors of atoms" in capsys.readouterr().err


def test_a_molecule_that_amoeba_has_already_gets_advice(tmp_path, capsys):
    water = Molecule("O1 H1 H1", "1-2 1-3", {"O1": "-H1 -H1", "H1": "O1 H1"})
    assert convert(tmp_path, "hoh", water.xyz(), water.key()) == 0
    said = capsys.readouterr()
    assert "residueTemplates" in said.err and "residue LIG" in said.out


def test_other_files_are_never_overwritten_and_two_molecules_are_refused(tmp_path, capsys):
    save(tmp_path, "m.pdb", "my structure")
    assert convert(tmp_path, "m", methanol().xyz(), methanol().key()) == 1
    assert (tmp_path / "m.pdb").read_text() == "my structure"
    assert convert(tmp_path, "two", "2\n1 O 0 0 0 402\n2 O 4 0 0 402\n", methanol().key()) == 1
    assert "more than one molecule" in capsys.readouterr().err


def test_a_missing_header_gives_amoebas_rules(tmp_path):
    molecule = cation()
    xyz, key = save(tmp_path, "a.xyz", molecule.xyz()), molecule.key(couplings=False)
    save(tmp_path, "a.key", key)
    with pytest.warns(UserWarning, match="line 1: .* AMOEBA's standard rules are taken"):
        assumed = sx.loadTinker(xyz)
    rules = """
        bond-cubic -2.55\nbond-quartic 3.793125\nangle-cubic -0.014\nangle-quartic 0.000056
        angle-pentic -0.0000007\nangle-sextic 0.000000022\nopbendtype allinger\nopbend-cubic -0.014
        opbend-quartic 0.000056\nopbend-pentic -0.0000007\nopbend-sextic 0.000000022
        torsionunit 0.5\nvdwtype buffered-14-7\nradiusrule cubic-mean\nradiussize diameter
        epsilonrule hhg\nmpole-14-scale 0.4\nmpole-15-scale 0.8
    """
    positions = molecule.positions / 10
    expected = energies(assumed.system, positions)
    for unit, factor in (("0.5", 1), ("1.5", 3)):
        save(tmp_path, "amoebabio18_header.prm", rules.replace("unit 0.5", f"unit {unit}"))
        with pytest.warns(UserWarning, match="The copy beside the key file is read"):
            found = energies(sx.loadTinker(xyz).system, positions)
        found["PeriodicTorsionForce"] /= factor
        assert found == pytest.approx(expected, abs=1e-9)
    for other in ("amoebaplus21_header.prm", "amoebabio18.prm"):
        save(tmp_path, "a.key", key.replace("amoebabio18_header.prm", other))
        with pytest.raises(ValueError, match=f"{other}, which was not found"):
            sx.loadTinker(xyz)


def test_a_key_with_no_rules_is_told_how_to_get_them(tmp_path, capsys):
    assert convert(tmp_path, "m", methanol().xyz(), methanol().key().replace(HEADER, "")) == 1
    assert "add the line 'parameters amoebabio18_header.prm'" in capsys.readouterr().err
