"""A key file's constraints, against the force field's ideal geometry and OpenMM's rigid water."""

import cases
import pytest
import small_water
from openmm import app
from tinker_cases import PRM, load, refusal, waters, xyz_of

from openmm_sxlmd.studies.structures import load_structure

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

# A water (1 to 3), chlorine (4 and 5) and sulfur dichloride (6 to 8).
MORE = """\
nonbondterm none
atom 3 3 Cl "chlorine" 17 35.45 1
atom 4 4 S "sulfur" 16 32.06 2
bond 3 3 200.0 2.0
bond 3 4 200.0 2.1
angle 3 4 3 50.0 60.0
"""
OTHERS = [(3, (0, 0, 0), [5]), (3, (1.9, 0, 0), [4])]
OTHERS += [(3, (0, 4, 0), [7]), (4, (2, 4, 0), [6, 8]), (3, (1, 6, 0), [7])]
XYZ = xyz_of(waters(1) + OTHERS)
HYDROGENS, CHLORINE = {(1, 2): 0.9565, (1, 3): 0.9565}, {(4, 5): 2.0}
WATER, SULFUR = HYDROGENS | {(2, 3): 1.5468}, {(6, 7): 2.1, (7, 8): 2.1}


def lengths(system):
    rows = [system.getConstraintParameters(n) for n in range(system.getNumConstraints())]
    found = {(min(i, k) + 1, max(i, k) + 1): 10 * float(cases.plain(r)) for i, k, r in rows}
    assert len(found) == len(rows)
    return found


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("", {}),
        ("rattle", HYDROGENS),
        ("FREEZE WATER\nfreeze", WATER),
        ("rattle bonds", HYDROGENS | CHLORINE | SULFUR),
        ("rattle diatomic", CHLORINE),
        ("rattle triatomic", WATER | SULFUR | {(6, 8): 2.1}),
        ("rattle-distance 5 4\nfreeze-distance 4 6", CHLORINE | {(4, 6): 4.0}),
        ("rattle-distance 2 1 1.1\nrattle", HYDROGENS | {(1, 2): 1.1}),
    ],
)
def test_each_kind_fixes_its_own_distances(tmp_path, key, expected):
    found = lengths(load(tmp_path, key, PRM + MORE, XYZ).system)
    assert found == pytest.approx(expected, abs=1e-4)


def test_rigid_water_is_that_of_openmm(tmp_path):
    stock = app.ForceField(small_water.XML).createSystem(
        small_water.box().topology, rigidWater=True
    )
    ours = load(tmp_path, "nonbondterm none\nrattle water", xyz=small_water.xyz_text())
    assert lengths(ours.system) == pytest.approx(lengths(stock))


@pytest.mark.parametrize(
    "key", ["rattle triatomic\nangle 3 4 3 50.0 180.0", "rattle-distance 4 8\na-axis 10"]
)
def test_what_distances_cannot_hold_is_refused(tmp_path, key):
    with pytest.raises(ValueError, match=refusal(key.split()[0], 1)):
        load(tmp_path, key, PRM + MORE, XYZ)


def test_the_commands_refuse_constraints(tmp_path):
    load(tmp_path, "freeze water")
    with pytest.raises(ValueError, match=refusal("freeze", 1) + ".*commands"):
        load_structure(tmp_path / "a.xyz", [str(tmp_path / n) for n in ("a.prm", "a.key")])
