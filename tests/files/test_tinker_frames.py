"""Local frames, where Tinker's differ from OpenMM's."""

import pytest
from tinker_cases import energy, load, load_quietly, xyz_of

APEX = """\
multipoleterm only
atom 1 1 N "apex" 7 14.007 3
atom 2 2 H "foot" 1 1.008 1
atom 3 3 Na "ion" 11 22.99 0
multipole 1 -2 -2 -2 -0.6\n0.2 0.0 0.1\n0.3\n0.0 -0.1\n0.1 0.0 -0.2
multipole 2 0.2\n0 0 0\n0\n0 0\n0 0 0
multipole 3 1.0\n0 0 0\n0\n0 0\n0 0 0
"""
FEET = [(2, spot, (1,)) for spot in ((0.94, 0, 0.38), (-0.47, 0.81, 0.38), (-0.47, -0.81, 0.38))]
XYZ = xyz_of([(1, (0, 0, 0), (2, 3, 4)), *FEET, (3, (2.0, 0.5, -2.0), ())])


def test_a_three_fold_frame_points_x_at_its_first_atom(tmp_path):
    """The energy is that of Tinker 26.2."""
    assert energy(load_quietly(tmp_path, "", APEX, XYZ)) == pytest.approx(-5.6968, abs=1e-4)


def test_moments_off_a_lone_z_axis_get_a_warning(tmp_path):
    """Their energy depends on how the structure is turned, and in Tinker in another way."""
    with pytest.warns(UserWarning, match=r"atom 2 \(type 2\).* only a z axis"):
        load(tmp_path, "multipole 2 1 0.2\n0.1 0 0\n0\n0 0\n0 0 0", APEX, XYZ)


def test_a_bisector_of_one_atom_is_refused(tmp_path):
    with pytest.raises(ValueError, match="line 1: multipole asks for a bisector"):
        load(tmp_path, "multipole 2 -1 0.2\n0 0 0.1\n0\n0 0\n0 0 0", APEX, XYZ)
