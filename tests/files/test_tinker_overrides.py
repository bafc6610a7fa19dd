"""A key file's parameter line replaces the parameter file's, for every kind of term."""

import numpy as np
import pytest
from tinker_cases import energies, load, refusal, xyz_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

# Two trigonal atoms and a tail, with invented numbers.
TYPES = (1, 3, 4, 2, 3, 5, 6, 4)
BONDED = ((2, 3, 4), (1,), (1,), (1, 5, 6), (4,), (4, 7), (6, 8), (7,))
SPOTS = [
    (0.0, 0.0, 0.1), (-0.7, 1.0, 0.0), (-0.6, -1.1, -0.2), (1.4, 0.1, 0.0),
    (2.0, 1.1, 0.3), (2.2, -1.1, -0.1), (3.4, -1.0, 0.7), (4.2, -1.9, 0.4),
]  # fmt: skip
XYZ = xyz_of(list(zip(TYPES, SPOTS, BONDED, strict=True)))


def surface(seed, swapped=False):
    angles = np.linspace(-180, 180, 7)
    heights = np.pad(np.random.default_rng(seed).normal(size=(6, 6)), (0, 1), "wrap")
    rows = [(a, b, heights[i, k]) for i, a in enumerate(angles) for k, b in enumerate(angles)]
    return "".join(f"\n{b} {a} {e}" if swapped else f"\n{a} {b} {e}" for a, b, e in rows)


def multipole(head):
    return f"multipole {head}\n0.1 0.0 0.2\n0.3\n0.0 -0.1\n0.05 0.0 -0.2"


# For each kind: the parameter file's line, another, and that other in the opposite order.
LINES = {
    "atom": ('atom 3 3 H "h" 1 1.0 1', 'atom 3 4 H "h" 1 1.0 1', None),
    "vdw": ("vdw 3 2.9 0.02 0.9", "vdw 3 3.1 0.03", None),
    "vdwpair": ("vdwpair 3 4 3.0 0.1", "vdwpr 3 4 3.3 0.2", "vdwpair 4 3 3.3 0.2"),
    "bond": ("bond 1 2 400 1.35", "bond 1 2 300 1.3", "bond 2 1 300 1.3"),
    "angle": ("angle 2 5 6 50 110", "angle 2 5 6 70 105", "angle 6 5 2 70 105"),
    "anglep": ("anglep 1 2 5 40 118", "anglep 1 2 5 60 115", "anglep 5 2 1 60 115"),
    "strbnd": ("strbnd 2 5 6 11 -7", "strbnd 2 5 6 3 20", "strbnd 6 5 2 20 3"),
    "ureybrad": ("ureybrad 2 5 6 -8 2.1", "ureybrad 2 5 6 9 2", "ureybrad 6 5 2 9 2"),
    "opbend": ("opbend 5 2 1 3 20", "opbend 5 2 1 3 50", "opbend 5 2 3 1 50"),
    "torsion": (
        "torsion 1 2 5 6 0.5 0 1 2 180 2",
        "torsion 1 2 5 6 0.9 0 3",
        "torsion 6 5 2 1 0.9 0 3",
    ),
    "pitors": ("pitors 1 2 6.85", "pitors 1 2 3", "pitors 2 1 3"),
    "strtors": (
        "strtors 1 2 5 6 1 1 1 2 2 2 3 3 3",
        "strtors 1 2 5 6 1 2 3 4 5 6 7 8 9",
        "strtors 6 5 2 1 7 8 9 4 5 6 1 2 3",
    ),
    "angtors": (
        "angtors 1 2 5 6 1 1 1 2 2 2",
        "angtors 1 2 5 6 1 2 3 4 5 6",
        "angtors 6 5 2 1 4 5 6 1 2 3",
    ),
    "tortors": (
        "tortors 1 2 5 6 4 7 7" + surface(0),
        "tortors 1 2 5 6 4 7 7" + surface(1),
        None,
    ),
    "multipole": (multipole("5 2 6 -0.3"), multipole("5 2 6 0.4"), None),
    "multipole's frame": (multipole("6 5 4 0.1"), multipole("6 4 5 0.1"), None),
    "polarize": ("polarize 5 1.1 0.39 2 6", "polarize 5 0.8 0.39 2 6", None),
}
OTHERS = """\
vdwtype buffered-14-7
opbendtype allinger
mpole-14-scale 0.4
mpole-15-scale 0.8
atom 1 1 C "c" 6 12.0 3
atom 2 2 C "c" 6 12.0 3
atom 4 4 F "f" 9 19.0 1
atom 5 5 O "o" 8 16.0 2
atom 6 6 S "s" 16 32.0 2
vdw 1 1.9 0.1
vdw 2 1.9 0.1
vdw 4 1.6 0.06
vdw 5 1.7 0.1
vdw 6 2.0 0.3
opbend 0 1 0 0 15
opbend 0 2 0 0 10
torsion 0 1 2 0 1.5 180 2
torsion 0 2 5 0 0.3 0 3
torsion 0 5 6 0 0.2 0 1
polarize 1 1.3 0.39 2
polarize 2 1.3 0.39 1 5
polarize 3 0.5 0.39
polarize 4 0.5 0.39
polarize 6 2.8 0.39 5
"""
OTHERS += "".join(f"bond {i} {k} 350 1.3\n" for i, k in ("13", "14", "23", "24", "25", "56", "46"))
OTHERS += "".join(
    f"angle {' '.join(three)} 45 119\n"
    for three in ("314", "414", "213", "214", "123", "124", "325", "425", "564")
)
OTHERS += "".join(multipole(head) + "\n" for head in ("1 2 3 0.1", "2 1 3 0.1", "3 0.1", "4 -0.1"))


def parameters(**changed):
    return OTHERS + "\n".join(changed.get(kind, lines[0]) for kind, lines in LINES.items()) + "\n"


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return energies(load(tmp_path_factory.mktemp("clean"), "", parameters(), XYZ))


@pytest.mark.parametrize("kind", LINES)
def test_a_line_in_the_key_file_acts_as_if_the_parameter_file_had_it(tmp_path, clean, kind):
    first, other, reverse = LINES[kind]
    expected = energies(load(tmp_path, "", parameters(**{kind: other}), XYZ))
    assert expected != pytest.approx(clean, rel=1e-4)
    keys = [other, other.upper(), reverse or other]
    if not kind.startswith("multipole"):  # Of two multipole lines in one file, the first counts.
        keys.append(f"{first}\n{reverse or other}")
    for key in keys:
        assert energies(load(tmp_path, key, parameters(), XYZ)) == pytest.approx(expected, rel=1e-7)


def test_a_map_in_the_opposite_order_acts_alike_but_replaces_none(tmp_path, clean):
    reverse = "tortors 4 6 5 2 1 7 7" + surface(0, swapped=True)
    assert energies(load(tmp_path, "", parameters(tortors=reverse), XYZ)) == pytest.approx(clean)
    with pytest.warns(UserWarning, match=refusal("tortors", 1) + "has no effect"):
        loaded = load(tmp_path, "tortors 4 6 5 2 1 7 7" + surface(1), parameters(), XYZ)
    assert energies(loaded) == pytest.approx(clean)


def test_a_map_too_coarse_for_openmm_is_refined(tmp_path, clean):
    """OpenMM would crash on it, used or not. The energy is that of Tinker 26.2."""
    angles = range(-180, 181, 90)
    rows = "".join(f"\n{a} {b} {(a % 360 + 2 * (b % 360)) % 7}.0" for a in angles for b in angles)
    idle = load(tmp_path, "tortors 1 1 1 1 1 5 5" + rows, parameters(), XYZ)
    assert energies(idle) == pytest.approx(clean)
    used = load(tmp_path, "tortorterm only\ntortors 1 2 5 6 4 5 5" + rows, parameters(), XYZ)
    assert sum(energies(used).values()) == pytest.approx(0.86855309, abs=1e-6)


def test_a_torsions_term_is_checked_only_if_it_has_an_amplitude(tmp_path, clean):
    line = LINES["torsion"][0]
    assert energies(load(tmp_path, line + " 0 0 9 0.0", parameters(), XYZ)) == pytest.approx(clean)
    for rest in (" 0.1 0 9", " 0.1 0"):
        with pytest.raises(ValueError, match=refusal("torsion", 1) + "needs an amplitude"):
            load(tmp_path, line + rest, parameters(), XYZ)


FORCES = {
    "bond": "AmoebaBondForce",
    "strbnd": "AmoebaStretchBendForce",
    "urey": "HarmonicBondForce",
    "opbend": "AmoebaOutOfPlaneBendForce",
    "torsion": "PeriodicTorsionForce",
    "pitors": "AmoebaPiTorsionForce",
    "strtor": "AmoebaStretchTorsionForce",
    "angtor": "AmoebaAngleTorsionForce",
    "tortor": "AmoebaTorsionTorsionForce",
    "vdw": "AmoebaVdwForce",
}


@pytest.mark.parametrize(("term", "name"), FORCES.items())
def test_a_term_is_switched_off_or_kept_alone(tmp_path, clean, term, name):
    off, alone = (
        energies(load(tmp_path, f"{term}term {value}", parameters(), XYZ))
        for value in ("NONE", "only")
    )
    assert alone == pytest.approx({name: clean[name]})
    assert off == pytest.approx({other: clean[other] for other in clean.keys() - {name}})


@pytest.mark.parametrize(
    ("key", "names"),
    [
        ("angleterm only", {"AmoebaAngleForce", "AmoebaInPlaneAngleForce"}),
        ("valenceterm none", {"AmoebaVdwForce", "AmoebaMultipoleForce"}),
        ("bondterm only\nvdwterm", {"AmoebaBondForce", "AmoebaVdwForce"}),
        ("mpoleterm only\npolarizeterm", {"AmoebaMultipoleForce"}),
    ],
)
def test_switches_act_in_their_order(tmp_path, clean, key, names):
    found = energies(load(tmp_path, key, parameters(), XYZ))
    assert found == pytest.approx({name: clean[name] for name in names})


@pytest.mark.parametrize("term", sorted(FORCES.keys() - {"vdw"}))
def test_a_unit_scales_its_term(tmp_path, clean, term):
    degree = np.pi / 180
    usual = {"opbend": degree**2, "strbnd": degree, "angtor": degree}.get(term, 1.0)
    key = f"{term}term only\n{term}unit {3 * usual!r}"
    name = FORCES[term]
    assert energies(load(tmp_path, key, parameters(), XYZ)) == pytest.approx(
        {name: 3 * clean[name]}
    )


@pytest.mark.parametrize(
    "line",
    [
        "mpole-14-scale 1.0",
        "mpole-15-scale 1.0",
        "polar-14-intra 1.0",
        "polar-14-scale 0.5",
        "direct-12-scale 0.0",
        "mutual-12-scale 0.5",
        "vdw-14-scale 0.5",
        "vdw-15-scale 2.0",
        "opbendtype W-D-C",
        "imptors 3 4 1 2 1.0 180.0 2",
        "improper 1 2 3 4 10.0 0.0",
        "torsion5 1 2 5 6 1.0 0.0 3",
        "bond5 1 2 100.0 1.5",
        "anglef 2 5 6 10.0 90.0 2.0",
        "angang 2 0.2 0.3 0.0",
        "vdw14 1 1.9 0.01",
        "polarize -9 1.0 0.39",
        "vdw -3 1.9 0.1",
    ],
)
def test_what_openmm_cannot_do_for_a_larger_molecule_is_refused(tmp_path, line):
    with pytest.raises(ValueError, match=refusal(line.split()[0], 2)):
        load(tmp_path, f"verbose\n{line}", parameters(), XYZ)


@pytest.mark.parametrize("kind", ["bond", "angle"])
def test_a_missing_parameter_is_named(tmp_path, kind):
    with pytest.raises(ValueError, match=rf"a\.xyz: .*line '{kind} \d"):
        load(tmp_path, "", parameters(**{kind: ""}), XYZ)


@pytest.mark.parametrize(
    ("kind", "zeros", "atoms"),
    [
        ("vdw", "vdw 3 1.0 0.0", r"atom 2 \(type 3\) or 1 more"),
        ("multipole", "multipole 5 0.0\n0 0 0\n0\n0 0\n0 0 0", r"atom 6 \(type 5\)"),
    ],
)
def test_a_type_without_a_line_gets_zeros_and_a_warning(tmp_path, kind, zeros, atoms):
    prm = parameters(**{kind: ""})
    with pytest.warns(UserWarning, match=rf"a\.xyz: no {kind} line fits {atoms}"):
        found = energies(load(tmp_path, "valenceterm none", prm, XYZ))
    assert found == pytest.approx(energies(load(tmp_path, "valenceterm none\n" + zeros, prm, XYZ)))
