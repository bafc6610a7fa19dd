"""The truncated octahedron and the rhombic dodecahedron, against cells of twice their volume."""

import warnings

import cases
import numpy as np
import openmm as mm
import pytest
from small_water import save
from tinker_cases import IONS, PRM, energies, force_of, load, load_quietly, refusal, waters, xyz_of

from openmm_sxlmd.studies.structures import load_structure

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
# Tinker's block holds the shape twice: at its corner and at its centre.
BLOCKS = {"octahedron": np.ones(3), "dodecahedron": np.array([1, 1, 2**0.5])}
# A wide Gaussian makes the error of the mesh small. Both cells cut off the same pairs.
EWALD = "ewald\newald-alpha 0.25\npewald-alpha 0.25\ncutoff 6\n"
EWALD += "polarization direct\nvalenceterm none\n"


def scattered(block):
    """Four waters, of which two are neighbors only across a face that the block lacks."""
    atoms = waters(4)
    shifts = np.repeat([[0, 0, 0], [0, 0, 0], 0.5 * block, [0.5, -0.5, 0.5] * block], 3, axis=0)
    return [(kind, spot + by, to) for (kind, spot, to), by in zip(atoms, shifts, strict=True)]


@pytest.mark.parametrize(
    ("shape", "edge", "rotated"),
    [
        ("octahedron", 27.0, False),
        ("octahedron", 18.0, True),
        ("dodecahedron", 19.0, False),
        ("dodecahedron", 15.0, True),
    ],
)
def test_a_shape_has_half_the_energy_of_its_block(tmp_path, shape, edge, rotated):
    block, key = edge * BLOCKS[shape], f"{EWALD}a-axis {edge}\n"
    atoms = scattered(block)
    copies = [(kind, spot + block / 2, [n + len(atoms) for n in to]) for kind, spot, to in atoms]
    whole = load(tmp_path, f"{key}b-axis {edge}\nc-axis {block[2]}", xyz=xyz_of(atoms + copies))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        loaded = load(tmp_path, key + shape, xyz=xyz_of(atoms))
    assert ["is rotated" in str(warning.message) for warning in caught] == [True] * rotated
    halves = {name: energy / 2 for name, energy in energies(whole).items()}
    assert energies(loaded) == pytest.approx(halves, abs=2e-3)
    assert abs(halves["AmoebaVdwForce"]) > 1

    spots, found = np.array([spot for _, spot, _ in atoms]), 10 * cases.plain(loaded.positions)
    turn = np.linalg.lstsq(spots, found)[0]
    np.testing.assert_allclose(turn @ turn.T, np.eye(3), atol=1e-9)
    assert np.linalg.det(turn) > 0
    assert np.allclose(turn, np.eye(3)) != rotated


@pytest.mark.parametrize("shape", BLOCKS)
def test_restraints_and_the_field_turn_with_the_structure(tmp_path, shape):
    key = f"{shape}\na-axis 18\newald\nvdwterm none\nexternal-field 10 -20 30\n"
    key += "restrain-position 1 0.5,,2.0 3.0\nrestrain-plane y 1 -1.0 2.0\n"
    loaded = load_quietly(tmp_path, key, PRM + IONS, xyz_of([(7, (1, 2, 3), ())]))
    assert not np.allclose(10 * cases.plain(loaded.positions), [1, 2, 3])
    found = energies(loaded)
    assert found["PositionRestraint"] == pytest.approx(3 * (0.5**2 + 1**2))
    assert found["PlaneRestraint"] == pytest.approx(2 * 3**2)
    parameters = cases.context_of(loaded.system, loaded.positions).getParameters()
    field = [parameters[f"electric_field_{axis}"] / 9.6485 for axis in "xyz"]
    assert 10 * cases.plain(loaded.positions)[0] @ field == pytest.approx(10 - 40 + 90, rel=1e-5)


def test_the_mesh_is_as_fine_as_that_of_the_block(tmp_path):
    loaded = load(tmp_path, f"{EWALD}dodecahedron\na-axis 24\npme-grid 32 32 48")
    assert force_of(loaded, mm.AmoebaMultipoleForce).getPMEParameters()[1:] == [36, 36, 36]


@pytest.mark.parametrize("edge", [27.0, 18.0])
def test_a_frame_may_hold_tinkers_block_or_our_cell(tmp_path, edge):
    key, atoms = f"{EWALD}octahedron\n", scattered(np.full(3, edge))
    first = load_quietly(tmp_path, f"{key}a-axis {edge}", xyz=xyz_of(atoms))
    box = 10 * cases.Case(first.system, None).box
    edges = np.linalg.norm(box, axis=1)
    cosines = [box[i] @ box[k] / edges[i] / edges[k] for i, k in ((1, 2), (0, 2), (0, 1))]
    ours = [
        (a[0], spot, a[2]) for a, spot in zip(atoms, 10 * cases.plain(first.positions), strict=True)
    ]
    for frame, cell in (
        (atoms, [edge] * 3 + [90] * 3),
        (ours, [*edges, *np.degrees(np.arccos(cosines))]),
    ):
        xyz = xyz_of(frame).replace("\n", "\n" + " ".join(f"{n:.6f}" for n in cell) + "\n", 1)
        found = energies(load_quietly(tmp_path, key + "a-axis 99", xyz=xyz))
        assert found == pytest.approx(energies(first), abs=2e-3)


def test_the_commands_read_the_shape_too(tmp_path):
    files = ("a.prm", PRM), ("a.key", "ewald\na-axis 40\noctahedron")
    names = [str(save(tmp_path, *pair)) for pair in files]
    structure = load_structure(save(tmp_path, "a.xyz", xyz_of(waters())), names)
    assert np.linalg.det(cases.Case(structure.system, None).box) == pytest.approx(4**3 / 2)


def test_a_shape_needs_a_box_with_right_angles(tmp_path):
    with pytest.raises(ValueError, match=refusal("octahedron", 1) + "needs a box with right"):
        load(tmp_path, "octahedron\na-axis 40\nbeta 100")
    with pytest.warns(UserWarning, match=refusal("dodecahedron", 1) + "has no effect"):
        load(tmp_path, "dodecahedron")
