"""A line that changes no energy refuses nothing, and no line of a key file is lost in silence."""

import warnings

import cases
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tinker_cases import KCAL, PRM, energy, load, refusal, text_of, waters, xyz_of

from openmm_sxlmd.files.tinker import keywords, unread

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return text_of(load(tmp_path_factory.mktemp("clean")))


def said(*arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        loaded = load(*arguments, **options)
    return loaded, [str(warning.message) for warning in caught]


@pytest.mark.parametrize(
    "line",
    [
        "chgpen 1 0.0000 0.00000",
        "chgpen 1 6.0 0.0",
        "chgtrn 2 0.0 0.0",
        "repulsion 1 0.0 4.5 3.5",
        "dispersion 1 0.0 4.0",
        "bndcflux 1 2 0.0",
        "angcflux 2 1 2 0.0 0.0 0.0 0.0",
        "charge 1 0.0",
        "imptors 2 2 1 2 0.0 180.0 2",
        "improper 1 2 2 2 0.0 35.0",
        "wall 0.0",
        "strbnd 2 1 2 0.0",
        "chgpen 9 6.0 4.4",
        "bndcflux 1 9 0.1",
        "charge 9 -0.8",
        "mmffopbend 2 9 0 0 0.02",
        "dipole 2 9 1.1 0.5",
        "repulsion 1 2.7 4.5 3.5\nrepulsionterm none",
    ],
)
def test_a_foreign_line_of_zeros_or_of_other_types_refuses_nothing(tmp_path, clean, line):
    assert text_of(load(tmp_path, line)) == clean
    assert text_of(load(tmp_path, "", PRM + line)) == clean


def test_a_key_files_zeros_replace_a_foreign_line(tmp_path, clean):
    assert text_of(load(tmp_path, "chgpen 1 0.0 0.0", PRM + "chgpen 1 6.0 4.4")) == clean


@pytest.mark.parametrize(
    "key",
    [
        "bond5 1 2 0.0 0.0",
        "imptors 2 2 1 2 0.0 0.0 1 2.0 180.0 2",
        "chgpen -1 6.0 4.4",
        "chgpen 1 6.0",
        "bndcflux 1 2 0.1\nmultipoleterm only",
    ],
)
def test_a_line_that_only_seems_idle_is_refused(tmp_path, key):
    with pytest.raises(ValueError, match=refusal(key.split()[0], 1)):
        load(tmp_path, key)


def test_types_are_not_taken_for_classes(tmp_path):
    prm, xyz = (
        'vdwterm only\natom 5 8 Ar "a" 18 40.0 0\nvdw 8 1.9 0.2\n',
        xyz_of([(5, (0,) * 3, ())]),
    )
    load(tmp_path, "chargeterm\nrepulsionterm\ncharge 8 1.0\nrepulsion 5 1.0 1.0 1.0", prm, xyz)
    for line in ("charge 5 1.0", "repulsion 8 1.0 1.0 1.0"):
        with pytest.raises(ValueError, match=refusal(line.split()[0], 3)):
            load(tmp_path, f"chargeterm\nrepulsionterm\n{line}", prm, xyz)


BROKEN = [
    'atom {} 9 C "no closing quote 6 12.011 3',
    "bond {} 2 556,82 0,9565",
    "angle 2 {} 2 48.9",
    "vdw {} 3.5.1 0.1",
    "polarize {}",
    "multipole {} 2 2 -0.4\n0.0 0.0 0.1",
    "multipole {} 2 2 -0.4\n0.0 0.0.1\n0.1\n0.0 0.1\n0.0 0.0 -0.2",
    "tortors {} 2 2 2 2 2 2\n0.0 0.0 1.0",
    "tortors {} 2 2 2 2 0 0",
]


@pytest.mark.parametrize("line", BROKEN)
def test_a_broken_line_is_refused_only_for_its_own_types(tmp_path, line):
    """Nor does it swallow the line after it."""
    after, place = "\nbond 1 2 300.0 0.95", rf"a\.key: line \d: {line.split()[0]} "
    expected = text_of(load(tmp_path, after))
    assert text_of(load(tmp_path, "", line.format(9) + after + "\n" + PRM)) == expected
    with pytest.warns(UserWarning, match=place + ".*no atom has its types"):
        assert text_of(load(tmp_path, line.format(9) + after)) == expected
    with pytest.raises(ValueError, match=place):
        load(tmp_path, line.format(1))


def test_a_key_file_may_mend_a_broken_line(tmp_path, clean):
    prm = PRM.replace("556.82 0.9565", "556.82")
    assert text_of(load(tmp_path, "bond 2 1 556.82 0.9565", prm)) == clean


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("15.995 2", "15.995 77"),
        ("15.995 2", "15.995"),
        ("8 15.995", "999 15.995"),
        ("0.1512", "0.1512 1.5"),  # The reduction of an atom with two bonds
        ("bond 1", "vdw 9 -1.0 0.1 7.0\nvdw 8 0.0 0.0\npolarize 9 1.0 0.39 0.7\nbond 1"),
    ],
)
def test_a_column_that_changes_no_energy_refuses_nothing(tmp_path, old, new):
    assert old in PRM
    expected = energy(load(tmp_path))
    assert energy(load(tmp_path, "", PRM.replace(old, new))) == pytest.approx(expected, rel=1e-9)


def test_an_atom_short_of_its_valence_gets_a_warning(tmp_path, clean):
    with pytest.warns(UserWarning, match=r"atom 1 \(type 1\) or 5 more.*missing hydrogens"):
        assert text_of(load(tmp_path, "", PRM.replace("15.995 2", "15.995 3"))) == clean


@pytest.mark.parametrize(
    "key",
    ["vdw 2 0.0 0.0", "vdw 2 0 0.3", "vdw 2 0 0\nepsilonrule arithmetic"],
)
def test_an_atom_of_no_size_has_no_van_der_waals_energy(tmp_path, key):
    oxygens = xyz_of([(1, spot, ()) for kind, spot, _ in waters() if kind == 1])
    alone = load(tmp_path, "vdwterm only", PRM.replace("15.995 2", "15.995 0"), oxygens)
    assert energy(load(tmp_path, "vdwterm only\n" + key)) == pytest.approx(energy(alone), rel=1e-9)


def test_a_loose_tolerance_still_gives_the_converged_energy(tmp_path):
    def stock(key):
        loaded = load(tmp_path, "valenceterm none\n" + key)
        return cases.energy_and_forces(cases.context_of(loaded.system, loaded.positions))[0] / KCAL

    assert stock("polar-eps 0.01\npolar-iter 3") == pytest.approx(stock("polar-eps 1e-9"), abs=1e-4)


POLTYPE = """\
OPENMP-THREADS 4
digits 8
RESP-WEIGHT 1
#############################
Wu, J.C.; Chattree, G.; Ren, P.Y.; and the title of their paper
parameterization for small molecules. Theor Chem Acc.
------------
SOLUTE 1 3.1 3.3 4.1
spacegroup P1
polar-alg 5
"""


def test_the_lines_that_are_known_to_be_idle_get_no_warning(tmp_path, clean):
    idle = unread.STEERING | unread.IDLE
    assert not idle & keywords.READ
    assert text_of(load(tmp_path, POLTYPE + "".join(f"{name} 1\n" for name in idle))) == clean


def test_all_other_lines_are_named_in_one_warning(tmp_path, clean):
    lines = [
        "Parameters were fitted in May",
        "vdw-cutof 12",
        "gkterm true",
        "spacegroup P212121",
        "polar-alg 3",
        "cutoff nine",
        "polarization is mutual here",
        "0.1 0.2 0.3",
        ",ewald",
        "polar-predict IEL0",
    ]
    loaded, (message,) = said(tmp_path, "\n".join([*lines, "gkterm false"]))
    assert text_of(loaded) == clean
    assert (
        "a.key: 11 lines are passed over: vdw-cutof (line 2; did you mean vdw-cutoff?)" in message
    )
    for number, line in enumerate(lines, start=1):
        assert f"{line.split()[0].lower()} (line {number}" in message


@pytest.mark.parametrize("line", ["polarizeterm false", "vdwterm off", "vdw-correction false"])
def test_another_programs_way_to_switch_off_gets_a_warning(tmp_path, clean, line):
    with pytest.warns(UserWarning, match=refusal(line.split()[0], 1)):
        assert text_of(load(tmp_path, line)) == clean


@given(st.sampled_from(sorted(keywords.READ)), st.integers(0, 30), st.sampled_from("qxz-"))
def test_a_misspelt_keyword_is_named(tmp_path_factory, keyword, place, letter):
    misspelt = keyword[: place % len(keyword)] + letter + keyword[place % len(keyword) :]
    _, (message,) = said(tmp_path_factory.mktemp("typo"), f"{misspelt} 1 2 3.0")
    assert f"{misspelt} (line 1" in message
