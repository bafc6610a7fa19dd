"""`--system` takes the user's own System as it is, and the structure gives its positions."""

import argparse
import gzip
from pathlib import Path

import numpy as np
import openmm as mm
import pytest
from openmm import app, unit

import openmm_sxlmd as sx
from openmm_sxlmd.plugin.conversion.mark import mark_of
from openmm_sxlmd.studies import flags
from openmm_sxlmd.studies.systems import WATER_FORCE_FIELD

DATA = Path(__file__).parents[1] / "data"
PDB = DATA / "six_waters.pdb"
xml_of = mm.XmlSerializer.serialize


def scripted(method=app.PME):
    return app.ForceField(WATER_FORCE_FIELD).createSystem(
        app.PDBFile(str(PDB)).topology,
        nonbondedMethod=method,
        nonbondedCutoff=0.65,
        vdwCutoff=0.72,
        constraints=app.HBonds,
    )


def loaded(folder, content, structure=PDB, *words):
    path = folder / "system.xml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    parser = argparse.ArgumentParser()
    flags.add_structure(parser)
    return flags.structure_from(parser.parse_args([str(structure), "--system", str(path), *words]))


def with_box(system, edge):
    system.setDefaultPeriodicBoxVectors(*(edge * np.eye(3)))
    return system


def test_nothing_of_the_system_changes_however_it_was_saved(tmp_path):
    xml = xml_of(with_box(scripted(), 1.5))
    converted = xml_of(sx.convertSystem(scripted(), precision="double", threads=7))
    windows = xml.replace("\n", "\r\n").replace('"1.0" ?', '"1.0" encoding="utf-16"?')
    for content in (xml, converted, gzip.compress(xml.encode()), windows.encode("utf-16")):
        structure = loaded(tmp_path, content)
        assert xml_of(with_box(structure.system, 1.5)) == xml
        assert structure.precision == ("double" if content is converted else "mixed")
    assert structure.system_name == "system.xml"


def test_a_converted_system_keeps_its_field_and_lambdas(tmp_path):
    system = scripted()
    sx.setElectricField(system, mm.Vec3(0, 0, 0.1) * unit.volt / unit.nanometer)
    sx.setAlchemicalAtoms(system, [0, 1, 2], electrostatics=0.5)
    before = mark_of(system)
    sx.SXLMDIntegrator(system, 0.001)
    assert mark_of(loaded(tmp_path, xml_of(system)).system) == before


def test_the_box_is_the_structures_if_it_has_one_and_the_system_is_periodic(tmp_path):
    boxless = tmp_path / "boxless.pdb"
    boxless.write_text(PDB.read_text().partition("\n")[2])
    xml = xml_of(with_box(scripted(), 1.7))
    for path, edge in ((PDB, 1.5), (boxless, 1.7)):
        structure = loaded(tmp_path, xml, path)
        assert structure.system.getDefaultPeriodicBoxVectors()[0][0]._value == pytest.approx(edge)
        assert structure.topology.getUnitCellDimensions()[0]._value == pytest.approx(edge)
    assert not loaded(tmp_path, xml_of(scripted(method=app.NoCutoff))).periodic


def as_xyz(folder, positions):
    """A Tinker file with no bonds and no key file."""
    rows = (f"{n} X {x} {y} {z} 1" for n, (x, y, z) in enumerate(10 * positions, start=1))
    (path := folder / "box.xyz").write_text("18\n15 15 15 90 90 90\n" + "\n".join(rows) + "\n")
    return path


def test_the_systems_bonds_mend_split_molecules_and_expose_another_order(tmp_path):
    xml = xml_of(scripted())
    whole = loaded(tmp_path, xml).positions
    split = whole.copy()
    split[1, 0] += 1.5
    assert loaded(tmp_path, xml, as_xyz(tmp_path, split)).positions == pytest.approx(whole)
    by_element = whole.reshape(6, 3, 3).swapaxes(0, 1).reshape(18, 3)
    with pytest.raises(ValueError, match=r"box\.xyz: atoms .* the order of the System"):
        loaded(tmp_path, xml, as_xyz(tmp_path, by_element))


def test_what_is_refused_by_name(tmp_path):
    xml = xml_of(scripted())
    fixed_charges = app.ForceField("tip3p.xml").createSystem(app.PDBFile(str(PDB)).topology)
    lost_function = b"cno_such_module\nforce\n.".hex()
    python_force = f'<Force type="PythonForce" function="{lost_function}"/></Forces>'
    for content, message in (
        (xml_of(fixed_charges), "has no AMOEBA multipoles"),
        (xml[: xml.rindex("<Force ")], "truncated or not XML"),
        (PDB.read_text(), "truncated or not XML"),
        (Path(WATER_FORCE_FIELD).read_text(), "a ForceField, not a System.*--forcefield"),
        ((DATA / "format-2/state.xml").read_text(), "a State, not a System"),
        ((DATA / "format-1/system.xml").read_text(), "format 1"),
        ("<System>" * 200_000, "nested too deeply"),
        ('<System type="System"/>', "OpenMM cannot load"),
        (xml.replace("</Forces>", python_force), "PythonForce.*no_such_module"),
    ):
        with pytest.raises(ValueError, match=rf"system\.xml: .*{message}"):
            loaded(tmp_path, content)
    with pytest.raises(ValueError, match=r"has 336 atoms, but the System in .*system\.xml has 18"):
        loaded(tmp_path, xml, DATA / "water112.pdb.gz")
    with pytest.raises(SystemExit):
        loaded(tmp_path, xml, PDB, "--forcefield", "amoeba2018.xml")
