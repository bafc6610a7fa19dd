"""No atom's line is lost in silence, and no small file asks for much memory."""

import numpy as np
import pytest
import small_water as water
from small_water import XML, save
from tinker_cases import DROPLET, load, refusal, text_of, xyz_of

from openmm_sxlmd.files.tinker.xyz import read_xyz
from openmm_sxlmd.studies.structures import load_structure

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WATER = """\
ATOM      1  O   HOH A   1       0.000   0.000   0.000  1.00  0.00           O
ATOM      2  H1  HOH A   1       0.760   0.000   0.590  1.00  0.00           H
ATOM      3  H2  HOH A   1      -0.760   0.000   0.590  1.00  0.00           H
"""
ION = "ATOM      4 NA    NA B   2       0.000   0.000  -2.300  1.00  0.00          Na\n"


def positions(folder, content):
    return load_structure(save(folder, "a.pdb", content)).positions


@pytest.mark.parametrize(
    "ion",
    [
        ION.replace(" ", "\N{NO-BREAK SPACE}").encode(),
        ION.replace(" ", "\N{NO-BREAK SPACE}").encode("latin-1"),
        ("\N{ZERO WIDTH SPACE}" + ION.replace(" ", "\N{EN SPACE}")).encode(),
        ION.encode("utf-8-sig"),
    ],
)
def test_special_spaces_in_a_pdb_line_are_spaces(tmp_path, ion):
    found = positions(tmp_path, WATER.encode() + ion + b"END\n")
    np.testing.assert_allclose(found[3], [0, 0, -0.23])


@pytest.mark.parametrize(
    ("text", "number"),
    [
        (WATER + " " + ION, 4),
        (ION.lower() + WATER, 1),
        (WATER + "\t".join(ION.split()) + "\n", 4),
        (WATER + ION.replace("ATOM      4", "ATOM 100000"), 4),
        (WATER + ION.replace("ATOM  ", "HETAM "), 4),
        (WATER + "TER" + ION, 4),
        (WATER.rstrip() + ION, 3),
    ],
)
def test_a_pdb_line_that_would_be_lost_is_refused(tmp_path, text, number):
    with pytest.raises(ValueError, match=f"line {number} seems to hold an atom"):
        positions(tmp_path, text + "END\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WATER + "END\n" + ION, "3 atoms are read, but not the 1"),
        (WATER.replace("H2  HOH", "H2 AHOH") + WATER[158:].replace("H2  HOH", "H2 BHOH"), "1 of"),
    ],
)
def test_pdb_lines_that_are_left_out_get_a_warning(tmp_path, text, message):
    with pytest.warns(UserWarning, match=message):
        assert len(positions(tmp_path, f"REMARK {ION}{text}END\n")) == 3


def test_an_alternate_location_in_mmcif_gets_a_warning(tmp_path):
    text = water.cif_text()
    row = next(line for line in text.splitlines(True) if line.startswith("HETATM"))
    both = row.replace(" . ", " A ", 1) + row.replace(" . ", " B ", 1)
    with pytest.warns(UserWarning, match="1 of the atoms' lines"):
        load_structure(save(tmp_path, "a.cif", text.replace(row, both)), [XML])


@pytest.mark.parametrize("frame", [0, -1])
def test_an_xyz_file_with_more_atoms_than_it_counts_is_refused(tmp_path, frame):
    with pytest.raises(ValueError, match="line 17 holds an atom"):
        read_xyz(save(tmp_path, "a.xyz", DROPLET.replace("18 made", "15 made")), frame)


def test_a_gro_file_with_more_atoms_than_it_counts_is_refused(tmp_path):
    row, box = "    1NA      NA    1   1.000   1.000   1.000\n", "   3.0   3.0   3.0\n"
    for rest in (box + row, row.rstrip() + "  0.1000" * 3 + "\n" + box):
        with pytest.raises(ValueError, match="more atoms than the 1"):
            load_structure(save(tmp_path, "a.gro", f"ions\n1\n{row}{rest}"))


def test_too_many_bonds_are_refused_before_any_term_is_listed(tmp_path):
    star = [(1, (0, 0, 0), range(2, 502)), *((2, (n, 1, 0), [1]) for n in range(500))]
    with pytest.raises(ValueError, match="line 2 gives atom 1 500 bonds"):
        load(tmp_path, xyz=xyz_of(star))
    reach = [step for step in range(-8, 9) if step]
    web = [(1, (n, 0, 0), [(n + step) % 200 + 1 for step in reach]) for n in range(200)]
    with pytest.raises(ValueError, match="the bonds make 360,000 torsions"):
        load(tmp_path, xyz=xyz_of(web))


@pytest.mark.parametrize("keyword", ["inactive", "polarizable", "group 1"])
def test_repeated_ranges_count_once(tmp_path, keyword):
    rest = "group 2 18\nrestrain-groups 1 2\n" * (keyword == "group 1")
    many = f"{keyword}{' -1 9 -4 12' * 500}\n" + f"{keyword} -2 11\n" * 1000
    assert text_of(load(tmp_path, many + rest)) == text_of(
        load(tmp_path, f"{keyword} -1 12\n{rest}")
    )


def test_ranges_cannot_multiply_the_restraints_without_end(tmp_path, monkeypatch):
    monkeypatch.setattr("openmm_sxlmd.files.tinker.restraints._MOST_HELD", 0)
    with pytest.raises(ValueError, match=refusal("restrain-position", 11) + "brings the atoms"):
        load(tmp_path, "restrain-position -1 18\n" * 1000)
