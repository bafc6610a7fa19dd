"""Finding Tinker's files, and reading them as people write them."""

import gzip
import re

import cases
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_water import save
from tinker_cases import BOX, DROPLET, PRM, energy, load, refusal, text_of, waters, xyz_of

from openmm_sxlmd import loadTinker
from openmm_sxlmd.files.tinker import keywords

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
KEY = BOX + "bond 2 1 300.0 0.95\n"


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return text_of(load(tmp_path_factory.mktemp("clean"), KEY))


def project(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        save(folder, name, content)
    return save(folder, "box.xyz", DROPLET)


@pytest.mark.parametrize(
    ("key_name", "line", "prm_name"),
    [
        ("box.key", "parameters water", "water.prm"),
        ("box.key", "PARAMETERS water.prm  as of Monday", "water.prm"),
        ("tinker.key", "parameters params/water # local", "params/water.prm"),
        ("box.key", r"parameters params\water", "params/water.prm"),
        ("box.key", 'parameters "my params/Water"', "my params/Water.prm"),
        ("BOX.KEY", "parameters water", "Water.PRM"),
        ("box.key", "parameters {folder}/water", "water.prm"),
        ("box.key", "parameter water", "water.prm"),
        ("box.key", "verbose", "box.prm"),
    ],
)
def test_the_key_file_and_its_parameters_are_found(tmp_path, clean, key_name, line, prm_name):
    files = {"tinker.key": "solvate GK", prm_name: PRM}
    files[key_name] = f"{line.format(folder=tmp_path)}\n{KEY}"
    assert text_of(loadTinker(project(tmp_path, files))) == clean


def test_a_parameter_file_of_the_same_name_needs_no_key_file(tmp_path):
    xyz = project(tmp_path, {"box.prm": PRM})
    assert text_of(loadTinker(xyz)) == text_of(load(tmp_path))


def test_the_files_of_two_parameters_lines_are_read_as_one(tmp_path):
    """So the first has the bond and the multipole, and the second the van der Waals site."""
    more = "bond 2 1 300.0 0.95\nvdw 2 2.5 0.02\nmultipole 2 1 2 0.5\n0 0 0\n0\n0 0\n0 0 0\n"
    files = {"one.prm": PRM, "two.prm": more, "box.key": "parameters one\nparameters two"}
    assert text_of(loadTinker(project(tmp_path, files))) == text_of(
        load(tmp_path, "vdw 2 2.5 0.02")
    )


def test_named_files_may_come_in_any_order_and_a_key_file_may_hold_everything(tmp_path, clean):
    xyz = project(
        tmp_path, {"a.prm": PRM, "b.key": KEY, "all.key": "parameters none\n" + PRM + KEY}
    )
    for names in (["a.prm", "b.key"], ["b.key", "a.prm"], ["all.key"]):
        assert text_of(loadTinker(str(xyz), *(str(tmp_path / name) for name in names))) == clean


@pytest.mark.parametrize("name", ["box.xyz_2", "box.arc", "box.001", "box.xyz.gz"])
def test_later_versions_and_archives_share_the_key_file(tmp_path, clean, name):
    project(tmp_path, {"water.prm": PRM, "box.key": "parameters water\n" + KEY})
    text = DROPLET + xyz_of(waters(2))
    content = gzip.compress(text.encode()) if name.endswith("gz") else text
    assert text_of(loadTinker(save(tmp_path, name, content))) == clean


def test_missing_and_unread_files_are_named(tmp_path):
    xyz = project(tmp_path, {"water.prm": PRM})
    with pytest.raises(ValueError, match=r"neither box\.key nor tinker\.key"):
        loadTinker(xyz)
    save(tmp_path, "box.key", "verbose\nparameters absent\n")
    with pytest.raises(ValueError, match=refusal("parameters", 2, "box.key") + "names absent"):
        loadTinker(xyz)
    with pytest.warns(UserWarning, match=r"box\.key is not read"):
        loadTinker(xyz, tmp_path / "water.prm")
    with pytest.raises(FileNotFoundError):
        loadTinker(xyz, tmp_path / "absent.key")


def each_line(text, suffix):
    return text.replace("\n", suffix + "\n")


RETYPED = {
    "upper case": str.upper,
    "lower case": str.lower,
    "tabs": lambda text: text.replace(" ", "\t"),
    "indented": lambda text: "   " + text.replace("\n", "\n   "),
    "comments": lambda text: "# it's Monday's box\n" + each_line(text, " ! isn't \"needed"),
    "glued comments": lambda text: each_line(text, "#3 4"),
    "prose after the values": lambda text: each_line(text, "  from O'Neil's table 2"),
    "dashes": lambda text: re.sub(r" -(?=\d)", " \N{MINUS SIGN}", text),
    "no-break spaces": lambda text: text.replace(" ", "\N{NO-BREAK SPACE}"),
    "Fortran's exponents": lambda text: text.replace("300.0", "3.0D2").replace("48.98", "4898d-2"),
}


@pytest.mark.parametrize("change", RETYPED)
def test_the_way_that_a_file_was_typed_does_not_matter(tmp_path, clean, change):
    retype = RETYPED[change]
    xyz = DROPLET if change == "comments" else retype(DROPLET)
    assert text_of(load(tmp_path, retype(KEY), retype(PRM), xyz)) == clean


# Some of these characters end in the byte of a backslash, a no-break space or a line break.
REMARKS = {"gbk": "水分子 參數 爲 厾 癨", "cp932": "水の表 ソ能 あ", "cp949": "물 분자 똠 갂"}


@pytest.mark.parametrize(("code_page", "remark"), REMARKS.items())
def test_comments_in_east_asian_code_pages_change_nothing(tmp_path, clean, code_page, remark):
    key, prm = (f"{remark}\n" + each_line(text, f" # {remark}") for text in (KEY, PRM))
    key, prm = "#" + key, prm.replace("water O", remark)
    files = (text.encode(code_page) for text in (key, prm, DROPLET.replace("made", remark)))
    assert text_of(load(tmp_path, *files)) == clean


ALL = {*keywords.PARAMETERS, *keywords.NUMBERS, *keywords.REFUSED, *keywords.FLAGS}
WORDS = sorted(word for word in {*ALL, "atom", "multipole", "polarization"} if word.isalpha())


def test_prose_in_a_parameter_file_may_start_with_a_keyword(tmp_path, clean):
    prose = "".join(f"{word.title()} values, as in Ren's paper of 2003\n" for word in WORDS)
    prose += "beta 2 of this file\nLambda 0.5 was used in the fit\n"
    assert text_of(load(tmp_path, KEY, prose + PRM + prose)) == clean


@given(st.randoms(use_true_random=True))
def test_the_order_and_the_numbers_of_the_atoms_do_not_matter(tmp_path_factory, random):
    folder, atoms = tmp_path_factory.mktemp("order"), waters(3)
    labels = random.sample(range(1, 100), len(atoms))
    rows = [
        " ".join(map(str, (label, "X", *spot, kind, *(labels[n - 1] for n in bonded))))
        for label, (kind, spot, bonded) in zip(labels, atoms, strict=True)
    ]
    order = random.sample(range(len(atoms)), len(atoms))
    shuffled = load(folder, xyz="\n".join(["9", *(rows[n] for n in order)]))
    assert energy(shuffled) == pytest.approx(energy(load(folder, xyz=xyz_of(atoms))), rel=1e-7)
    np.testing.assert_allclose(10 * cases.plain(shuffled.positions), [atoms[n][1] for n in order])
    hydrogens = [atom.element.symbol == "H" for atom in shuffled.topology.atoms()]
    assert hydrogens == [atoms[n][0] == 2 for n in order]
