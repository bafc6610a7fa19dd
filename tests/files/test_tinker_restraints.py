"""A key file's restraints, against Tinker's printed energies and closed forms."""

import cases
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tinker_cases import KCAL, load, refusal, terms, text_of, waters, xyz_of

from openmm_sxlmd.studies.hydration.solutes import find_solute
from openmm_sxlmd.studies.runner.segments import pack, unpack
from openmm_sxlmd.studies.structures import load_structure

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ELEMENTS = "restrainterm only\n" + "".join(
    f'atom {number} {number} X "x" {number} {mass} 0\n'
    for number, mass in ((1, 1.008), (6, 12.011), (7, 14.007), (8, 15.999))
)


def restraint(loaded, positions=None):
    """The energy in kcal/mol, and the gradient in kcal/mol/angstrom."""
    positions = cases.plain(loaded.positions) if positions is None else 0.1 * np.array(positions)
    energy, forces = cases.energy_and_forces(cases.context_of(loaded.system, positions))
    return energy / KCAL, -forces / KCAL / 10


def loose(folder, key, spots, bonds=()):
    partners = [[k for pair in bonds if n in pair for k in pair if k != n] for n in range(99)]
    atoms = [(6, spot, partners[n]) for n, spot in enumerate(spots, start=1)]
    return load(folder, key, ELEMENTS, xyz_of(atoms))


# A water, two hydrogens of another, and acetonitrile.
SAMPLE = [
    (8, (-0.773598, -1.719672, 2.296790)), (1, (-0.961092, -2.484670, 2.812445)),
    (1, (-1.595039, -1.273391, 2.032285)), (1, (0.242960, 1.131161, 3.447706)),
    (1, (0.785166, 0.324880, 2.282715)), (7, (0.553460, -1.039514, -0.686337)),
    (6, (-0.264498, -0.644361, -1.449363)), (6, (-1.334720, -0.155590, -2.273335)),
    (1, (-1.301899, -0.264946, -3.338952)), (1, (-2.200645, -0.712655, -1.964470)),
    (1, (-1.502998, 0.896777, -2.105510)),
]  # fmt: skip
GROUPS = "group 1 3\ngroup 2 4,5\ngroup 3 -6,11\nrestrain-groups 1 2 2.1 1.3\nrestrain-groups 2 3 "


@pytest.mark.parametrize(
    ("key", "expected", "atom", "gradient"),
    [
        ("restrain-position 1 0.0 0.0 0.0 5.0 0.0", 44.1548, 1, (-7.7360, -17.1967, 22.9679)),
        ("restrain-distance 1 2 10.0 0.1 0.5", 1.9485, 1, (1.7583, 7.1740, -4.8357)),
        ("restrain-angle 2 1 3 16414.0317501 115.0", 91.0649, 1, (3885.3296, 1272.3456, -997.0557)),
        ("restrain-torsion 6 7 8 9 3282.80635001 -160", 15.6391, 9, (227.7023, 435.1268, -37.6405)),
        (GROUPS + "5.3 2.9 3.7", 11.0900, 6, (-0.6803, -0.9793, -3.2457)),
    ],
)
@pytest.mark.parametrize("box", ["", "a-axis 30.0\n"])
def test_each_kind_has_the_energy_that_tinker_prints(tmp_path, box, key, expected, atom, gradient):
    """The positions and figures are from the test suite of Ponder's Tinker."""
    found = restraint(load(tmp_path, box + key, ELEMENTS, xyz_of([(*a, ()) for a in SAMPLE])))
    assert found[0] == pytest.approx(expected, abs=1e-4)
    np.testing.assert_allclose(found[1][atom - 1], gradient, atol=1e-4)


START = [(1.0, 2.0, 3.0), (1.0, 2.0, 5.0), (3.0, 2.0, 5.0), (3.0, 4.0, 5.0)]
MOVED = [(1.0, 2.0, 2.0), (1.0, 2.0, 5.0), (3.0, 2.0, 7.0), (3.0, 4.0, 7.0)]
EIGHTH = np.pi / 4


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("restrain-position 1", 100),
        ("restrain-position 3 ,,, 5.0 0.5", 5 * 1.5**2),
        ("restrain-position 3,,,5.0", 5 * 2**2),
        ("restrain-position 3 3.0,,5.0 7.0", 7 * 2**2),
        ("restrain-position -1 3", 100 * (1 + 4)),
        ("RESTRAIN_POSITION -2 9999 3.0 1.5", 3 * 2 * 0.5**2),
        ("restrain-plane Z 3 5.0", 100 * 2**2),
        ("restrain-plane z 1 3.5 4.0 0.5\nrestrain-plane x 1 1.0", 4 * 1**2),
        ("restrain-distance 1,2", 100),
        ("restrain-distance 1 2 7.0", 7),
        ("restrain-distance 1 2,,1.5 2.5", 100 * 0.5**2),
        ("restrain-distance 2 3 7.0 0 3.0", 0),
        ("restrain-angle 1 2 3", 10 * EIGHTH**2),
        ("restrain-angle 1 2 3 20.0 60.0 120.0", 20 * np.radians(15) ** 2),
        (
            "group 1 1\ngroup 2 -1 4\ngroup 1 1 2\nrestrain-groups 1 2",
            100 * (17.25**0.5 - 6**0.5) ** 2,
        ),
        ("restrain-distance 1 2\nrestrainterm none", 0),
    ],
)
@pytest.mark.parametrize("box", ["", "a-axis 30.0\n"])
def test_what_a_line_leaves_out_is_tinkers_default(tmp_path, box, key, expected):
    """Every restraint here starts at the bottom of its well, where its force must be zero."""
    loaded = loose(tmp_path, box + key, START)
    for part in restraint(loaded):
        np.testing.assert_allclose(part, 0, atol=1e-6)
    assert restraint(loaded, MOVED)[0] == pytest.approx(expected, abs=1e-7)


def twisted(degrees):
    turn = np.radians(degrees)
    return [(1, 0, -0.3), (0, 0, 0), (0, 0, 1.5), (np.cos(turn), np.sin(turn), 1.9)]


@given(st.integers(0, 2**32))
def test_a_torsions_well_wraps_round_the_circle(tmp_path_factory, seed):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("torsion")
    start, lower, upper = rng.uniform(-360, 360, 3)
    held = loose(folder, "restrain-torsion 1 2 3 4", twisted(start))
    bounded = loose(folder, f"restrain-torsion 4 3 2 1 7.0 {lower} {upper}", twisted(start))
    for angle in rng.uniform(-180, 180, 4):
        gaps = np.abs(np.angle(np.exp(1j * np.radians(angle - np.array([start, lower, upper])))))
        inside = (angle - lower) % 360 < (upper - lower) % 360
        assert restraint(held, twisted(angle))[0] == pytest.approx(gaps[0] ** 2)
        assert restraint(bounded, twisted(angle))[0] == pytest.approx(
            0 if inside else 7 * gaps[1:].min() ** 2
        )


@pytest.mark.parametrize(
    "key", ["restrain-distance 1 3", "group 4 1\ngroup 7 3\nrestrain-groups 4 7"]
)
def test_the_nearest_image_counts_only_between_molecules(tmp_path, key):
    spots, box = [(0, 0, 0), (7, 0, 0), (14, 0, 0)], "a-axis 20.0\n"
    for bonds, distance in (([(1, 2)], 6), ([(1, 2), (2, 3)], 14)):
        assert restraint(loose(tmp_path, f"{box}{key} 2.0 5.0", spots, bonds))[0] == pytest.approx(
            2 * (distance - 5) ** 2
        )
        assert restraint(loose(tmp_path, box + key, spots, bonds))[0] == pytest.approx(0, abs=1e-9)


def test_a_point_and_a_plane_hold_the_nearest_image(tmp_path):
    key = "a-axis 20.0\nrestrain-position 1 19.0 2.0 3.0 1.0\nrestrain-plane y 1 -21.0 10.0"
    assert restraint(loose(tmp_path, key, START))[0] == pytest.approx(2**2 + 10 * 3**2)


def test_groups_whose_centres_meet_have_a_finite_force(tmp_path):
    key = "group 1 1 3\ngroup 2 2\nrestrain-groups 1 2 5.0 0.0 2.0"
    assert not restraint(loose(tmp_path, key, [(-1, 0, 0), (0, 0, 0), (1, 0, 0)]))[1].any()


@pytest.mark.parametrize(
    "line",
    [
        "restrain-position 1,3 5.0 2",
        "restrain-position all",
        "restrain-plane 1 2.0",
        "restrain-distance 1 5",
        "restrain-distance 2 2",
        "restrain-distance 1 2 10.0 3.0 2.0",
        "restrain-distance 1 2 10 2,5",
        "restrain-angle 1 2 10.0 90.0",
        "restrain-groups 1 3",
        "restrain-groups 1 1",
        "group 2 3-4",
        "group 2 3 9",
    ],
)
def test_a_faulty_restraint_is_refused(tmp_path, line):
    with pytest.raises(ValueError, match=refusal(line.split()[0], 4)):
        loose(tmp_path, f"group 1 1\ngroup 2 2\nrestrain-groups 1 2\n{line}", START)


@pytest.mark.parametrize(
    ("line", "same", "message"),
    [
        ("restrain-position 1 0 0 0 0.0", "restrain-position 1 0 0 0 100.0", "means 100"),
        ("restrain-torsion 1 2 3 4 5.0 -30 0", "restrain-torsion 1 2 3 4 5.0 -30", "means -30"),
        ("restrain-position 5", "", "no effect"),
        ("restrain-angle 1 2 3 0.01", None, "square degree"),
    ],
)
def test_a_surprise_in_tinkers_reading_gets_a_warning(tmp_path, line, same, message):
    with pytest.warns(UserWarning, match=refusal(line.split()[0], 1) + ".*" + message):
        loaded = loose(tmp_path, line, START)
    assert same is None or text_of(loaded) == text_of(loose(tmp_path, same, START))


def test_a_hydration_study_refuses_a_restraint(tmp_path):
    """This range would hold the study's own waters."""
    load(tmp_path, "restrain-position -1 9999", xyz=xyz_of(waters(1)))
    with pytest.raises(ValueError, match=refusal("restrain-position", 1) + ".*hydration"):
        find_solute(str(tmp_path / "a.xyz"), [str(tmp_path / n) for n in ("a.prm", "a.key")])


def test_restraints_reach_the_workers_of_a_study(tmp_path):
    key = "restrain-position 1 0 0 0 2.0\nrestrain-plane x 4 0.0\nrestrain-distance 1 4 3.0 9.0\n"
    key += "restrain-angle 1 4 7 5.0 10.0\nrestrain-torsion 1 4 7 10 5.0 10.0\n"
    key += "group 1 -1 3\ngroup 2 -4 9\nrestrain-groups 1 2 4.0 8.0"
    loaded = load(tmp_path, key)
    structure = load_structure(tmp_path / "a.xyz", [str(tmp_path / n) for n in ("a.prm", "a.key")])
    found, expected = (
        {name: part[0] for name, part in terms(system, structure.positions).items()}
        for system in (unpack(pack(structure.system)), loaded.system)
    )
    assert sum(name.endswith("Restraint") for name in found) == 6
    assert found == pytest.approx(expected)
