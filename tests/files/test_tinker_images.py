"""Restraints in a box, against a direct search over the images."""

import itertools

import cases
import numpy as np
import openmm as mm
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from test_tinker_restraints import ELEMENTS
from tinker_cases import KCAL, PRM, load, load_quietly, refusal, waters, xyz_of

from openmm_sxlmd.files.cell import box_vectors
from openmm_sxlmd.files.tinker import images
from openmm_sxlmd.studies.structures import load_structure

SHIFTS = np.array(list(itertools.product(range(-7, 8), repeat=3)))


def searched(step, box):
    trials = step - (np.rint(step @ np.linalg.inv(box)) + SHIFTS) @ box
    return trials[np.linalg.norm(trials, axis=1).argmin()]


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_the_nearest_image_is_found_in_any_cell(seed):
    rng = np.random.default_rng(seed)
    angles = np.where(rng.random(3) < 0.7, rng.uniform(62, 118, 3), 90)
    box, steps = box_vectors("", rng.uniform(1, 4, 3), angles), rng.normal(0, 9, (20, 3))
    expected = [searched(step, box) for step in steps]
    np.testing.assert_allclose(images.nearest(steps, box), expected, atol=1e-9)


# Atoms 1 and 2 are a molecule, and so are 4 and 5.
MASSES = np.array([15.999, 1.008, 14.007, 12.011, 1.008])
ATOMS = [(8, (0, 0, 0), [2]), (1, (1, 0, 0), [1]), (7, (3, 1, 0), []), (6, (0, 4, 1), [5])]
ATOMS += [(1, (0, 5, 1), [4])]


def centres_apart(at, box, first_group):
    members = at[first_group]
    for spot in members[2:]:
        spot[:] = at[0] + searched(spot - at[0], box)
    one = np.average(members, axis=0, weights=MASSES[first_group])
    return one - np.average(at[3:], axis=0, weights=MASSES[3:])


GROUPS = "group 2 4 5\nrestrain-groups 1 2 3.0 2.0 4.0\ngroup 1 "
# Each line, and the vector whose nearest image it holds to lengths of at most 4 angstrom.
LINES = {
    "position": ("restrain-position 3 1 2 3 3.0 4.0", lambda at, box: at[2] - (1, 2, 3)),
    "plane": ("restrain-plane z 3 2.0 3.0 4.0", lambda at, box: (at[2] - 2) * (0, 0, 1)),
    "distance": ("restrain-distance 1 3 3.0 2.0 4.0", lambda at, box: at[0] - at[2]),
    "groups": (GROUPS + "1 2", lambda at, box: centres_apart(at, box, [0, 1])),
    "scattered": (GROUPS + "-1 3", lambda at, box: centres_apart(at, box, [0, 1, 2])),
}
CELLS = {
    "block": "a-axis 20\nb-axis 25\nc-axis 30",
    "octahedron": "a-axis 48\noctahedron",
    "dodecahedron": "a-axis 40\ndodecahedron",
    "triclinic": "a-axis 24\nb-axis 27\nc-axis 30\nalpha 70\nbeta 105\ngamma 65",
}


@pytest.mark.parametrize(
    ("kind", "cell"),
    [
        ("position", "triclinic"),
        ("plane", "octahedron"),
        ("distance", "octahedron"),
        ("groups", "dodecahedron"),
        ("scattered", "block"),
        ("scattered", "triclinic"),
    ],
)
def test_a_restraint_follows_the_nearest_image_as_atoms_and_box_move(tmp_path, kind, cell):
    line, vector = LINES[kind]
    loaded = load_quietly(tmp_path, f"{CELLS[cell]}\n{line}", ELEMENTS, xyz_of(ATOMS))
    context, rng = cases.context_of(loaded.system, loaded.positions), np.random.default_rng(1)

    def expected(at, box):
        length = np.linalg.norm(searched(vector(at, box), box))
        return (
            3 * (max(0, length - 4) + max(0, 2 - length) * (kind not in ("position", "plane"))) ** 2
        )

    for _ in range(25):
        box = 10 * cases.Case(loaded.system, None).box * rng.uniform(0.85, 1.15, 3)
        at, way = rng.uniform(-50, 50, (5, 3)), rng.normal(0, 1e-5, (5, 3))
        context.setPeriodicBoxVectors(*0.1 * box)
        context.setPositions(0.1 * at)
        energy, forces = cases.energy_and_forces(context)
        assert energy / KCAL == pytest.approx(expected(at, box), abs=1e-8)
        rise = (expected(at + way, box) - expected(at - way, box)) / 2
        assert -0.1 * (forces * way).sum() / KCAL == pytest.approx(rise, rel=1e-5, abs=1e-10)


def test_a_farther_image_in_tinker_gets_a_warning(tmp_path):
    xyz = xyz_of([(6, (0, 0, 0), ()), (6, (13, 8, 0), ())])
    with pytest.warns(UserWarning, match=refusal("restrain-distance", 3) + "takes the nearest"):
        load(tmp_path, "a-axis 20\ngamma 60\nrestrain-distance 1 2", ELEMENTS, xyz)


@pytest.mark.parametrize(("well", "kind"), [("5.0 3.0", "Bond"), ("0.1 3.0", "CompoundBond")])
def test_a_study_searches_only_for_a_restraint_that_can_get_long(tmp_path, well, kind):
    """The others keep the System to which older folders are bound."""
    key = f"a-axis 48\noctahedron\newald\nrestrain-distance 1 4 {well}"
    load(tmp_path, key, PRM, xyz_of(waters(2)))
    system = load_structure(tmp_path / "a.xyz").system
    (force,) = (force for force in system.getForces() if force.getName() == "DistanceRestraint")
    assert type(force) is getattr(mm, f"Custom{kind}Force")
