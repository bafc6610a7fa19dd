"""Each keyword is honoured, refused by name, or passed over because it only steers a run."""

import math

import cases
import numpy as np
import openmm as mm
import pytest
from tinker_cases import BOX, DROPLET, PRM, force_of, load, refusal, text_of

from openmm_sxlmd.files.tinker import keywords

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def with_box_line(line):
    return DROPLET.replace("\n", f"\n{line}\n", 1)


def cell_of(loaded):
    """The edges in angstrom, and the angles in degrees."""
    box = cases.Case(loaded.system, None).box
    np.testing.assert_array_equal(box, cases.plain(loaded.topology.getPeriodicBoxVectors()))
    edges = np.linalg.norm(box, axis=1)
    cosines = [box[i] @ box[k] / edges[i] / edges[k] for i, k in ((1, 2), (0, 2), (0, 1))]
    return [*(10 * edges), *np.degrees(np.arccos(cosines))]


@pytest.mark.parametrize(
    ("key", "line", "cell"),
    [
        ("a-axis 25", "", [25, 25, 25, 90, 90, 90]),
        ("X-AXIS 25.0\ny-axis 26\nZ-Axis 2.7D1", "", [25, 26, 27, 90, 90, 90]),
        ("a-axis 25\nc-axis 30", "", [25, 30, 30, 90, 90, 90]),
        ("a-axis 25\nalpha 80\nbeta 95\ngamma 100", "", [25, 25, 25, 80, 95, 100]),
        ("", "25 25 25 90 90 90", [25, 25, 25, 90, 90, 90]),
        ("", "25.0 26 27.0 80 95 100.0", [25, 26, 27, 80, 95, 100]),
        ("a-axis 40", "25 26 27 90 90 90", [25, 26, 27, 90, 90, 90]),
    ],
)
def test_the_box_comes_from_the_xyz_file_or_else_the_key_file(tmp_path, key, line, cell):
    loaded = load(tmp_path, f"ewald\n{key}", xyz=with_box_line(line))
    assert cell_of(loaded) == pytest.approx(cell)
    assert loaded.system.usesPeriodicBoundaryConditions()


def test_without_a_box_there_is_no_cutoff(tmp_path):
    loaded = load(tmp_path, "cutoff 1.0e6")
    assert loaded.topology.getPeriodicBoxVectors() is None
    for kind in cases.NONBONDED:
        assert force_of(loaded, kind).getNonbondedMethod() == kind.NoCutoff


def settings_of(loaded):
    multipoles, vdw = (force_of(loaded, kind) for kind in cases.NONBONDED)
    alpha, *grid = multipoles.getPMEParameters()
    return {
        "cutoff": float(cases.plain(multipoles.getCutoffDistance())),
        "vdw": float(cases.plain(vdw.getCutoffDistance())),
        "alpha": alpha,
        **dict(zip("xyz", grid, strict=True)),
        "tail": vdw.getUseDispersionCorrection(),
        "epsilon": multipoles.getMutualInducedTargetEpsilon(),
        "iterations": multipoles.getMutualInducedMaxIterations(),
        "method": multipoles.getPolarizationType(),
    }


# Tinker makes erfc(alpha r) / r 1e-8 per angstrom at the cutoff: 5.446 / nm at 0.7, and 4.2 at 0.9.
TINKERS = {"cutoff": 0.7, "vdw": 0.9, "alpha": 5.446, "x": 30, "y": 30, "z": 36, "tail": False}
TINKERS |= {"epsilon": 1e-6, "iterations": 100, "method": mm.AmoebaMultipoleForce.Mutual}


@pytest.mark.parametrize(
    ("key", "changes"),
    [
        ("", {}),
        ("vdw-cutoff 12", {"vdw": 1.2}),
        ("ewald-cutoff 9", {"cutoff": 0.9, "alpha": 4.2}),
        ("vdw-cutoff 12\ncutoff 9", {"cutoff": 0.9, "alpha": 4.2}),
        ("cutoff 9\nvdw-cutoff 12", {"cutoff": 0.9, "alpha": 4.2, "vdw": 1.2}),
        ("mpole-cutoff 9\nvdw-taper 0.9\npme-order 5", {}),
        ("ewald-alpha 0.4\npewald-alpha 0.4", {"alpha": 4.0}),
        ("pme-grid 48", {"x": 48, "y": 48, "z": 48}),
        ("pme-grid 32 40 62", {"x": 32, "y": 40, "z": 64}),
        ("VDW-CORRECTION", {"tail": True}),
        ("polar-eps 1e-7\npolar-iter 7", {"epsilon": 1e-7, "iterations": 7}),
        ("polar-eps 0.01\npolar-iter 7", {}),
        ("VDW_CUTOFF 12", {"vdw": 1.2}),
        ("polarization DIRECT", {"method": mm.AmoebaMultipoleForce.Direct}),
        ("polarization direct\nPolarization Mutual", {}),
    ],
)
def test_cutoffs_ewald_and_the_solver_follow_the_key_file(tmp_path, key, changes):
    loaded = load(tmp_path, f"a-axis 25\nb-axis 25\nc-axis 30\newald\n{key}")
    assert settings_of(loaded) == pytest.approx(TINKERS | changes, rel=2e-4)


STEERING = """\
verbose
archive
digits 8
randomseed 123
openmp-threads 8
neighbor-list
list-buffer 1.0
integrator respa
thermostat bussi
barostat montecarlo
tau-temperature 0.1
polar-predict ASPC
usolve-cutoff 4.5
fft-package FFTW
maxiter 500
printout 10
save-induced
group 1 -1 3
fix-monopole
resp-weight 1.0
potential-offset 1.0
biotype 1 O "Water" 1
solute 1 2.8 3.1 2.9 0.1
"""
# These differ from AMOEBA's values, but water has no such pair or term.
IDLE = "mpole-14-scale 1.0\nvdw-14-scale 0.5\nopbendtype W-D-C\nimptors 7 7 7 7 1.0 180.0 2\n"
USUAL = "".join(f"{name} {value}\n" for name, value in keywords.FIXED.items())


@pytest.mark.parametrize("key", [STEERING, IDLE, USUAL, "solvate GK\nsolvateterm none"])
def test_lines_that_leave_the_energy_alone_are_passed_over(tmp_path, key):
    assert text_of(load(tmp_path, BOX + key)) == text_of(load(tmp_path, BOX))


@pytest.mark.parametrize(
    "line",
    [
        "mpole-13-scale 0.5",
        "mpole-12-scale 1.0",
        "polar-12-intra 0.5",
        "direct-11-scale 1.0",
        "mutual-11-scale 0.0",
        "vdw-13-scale 0.5",
        "vdw-12-scale 1.0",
        "dielectric 2.0",
        "electric 332.0",
        "delta-halgren 0.1",
        "gamma-halgren 0.1",
        "urey-cubic 1.0",
        "bondtype MORSE",
        "vdwtype BUCKINGHAM",
        "epsilonrule MMFF94",
        "polarization TCG",
        "mpoleterm none",
        "pme-order 6",
        "pme-grid 0",
        "pewald-alpha 0.3",
        "ewald-boundary vacuum",
        "ewald-cutoff 8",
        "vdw-cutoff -1",
        "vdw-taper 0.65",
        "truncate",
        "solvate GK",
        "enforce-chirality",
        "group-molecule",
        "mpole-lambda 0.5",
        "wall 12.0",
        "rattle angles",
        "freeze-distance 1 1",
        "rattle-distance 1 4 -2.0",
        "inactive 1 2 99",
        "group-inter",
        "lambda 0.5",
        "mutate 1 1 2",
        "ele-lmda-map exp",
        "pol-lmda-map qnt",
        "vdw-lmda-map inv",
        "metalterm",
        "rxnfieldterm",
        "rxnfieldterm only",
        "bond 1 2 556,82 0,9565",
        "bond 1 2 556.82",
        "bond 1 2 5x56.82 0.9565",
        "a-axis 2.5.0",
        "multipole 1 -2 -2 -0.4",
    ],
)
def test_a_line_that_cannot_be_honoured_is_refused_with_its_place(tmp_path, line):
    key = "b-axis 15\newald\n# remark\n" + line.upper() + "\n"
    key += "" if line.startswith("vdw-cutoff") else "vdw-cutoff 7"
    with pytest.raises(ValueError, match=refusal(line.split()[0], 4)) as caught:
        load(tmp_path, key)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize("keyword", sorted(keywords.REFUSED))
def test_every_refused_keyword_is_refused(tmp_path, keyword):
    with pytest.raises(ValueError, match=refusal(keyword, 1)):
        load(tmp_path, f"{keyword} 1 2 1 2 1.0 1.0")


@pytest.mark.parametrize("term", keywords.DORMANT_TERMS)
@pytest.mark.parametrize("last", ["{}term none", "valenceterm only", "vdwterm only"])
def test_a_term_that_is_switched_off_again_refuses_nothing(tmp_path, term, last):
    last = last.format(term)
    assert text_of(load(tmp_path, f"{term}term\n{last}")) == text_of(load(tmp_path, last))


@pytest.mark.parametrize("line", ["ewald", "cutoff 9", "vdw-cutoff 9", "mpole-cutoff 9"])
def test_what_needs_a_box_is_refused_without_one(tmp_path, line):
    with pytest.raises(ValueError, match=refusal(line.split()[0], 1) + "needs a periodic box"):
        load(tmp_path, line)


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("repulsion 1 2.7 4.5 3.5", "HIPPO"),
        ("chgpen 1 6.0 4.4", "HIPPO"),
        ("chgtrn 1 3.5 3.6", r"AMOEBA\+"),
        ("polarize 1 0.948 0.39 0.7 2", r"AMOEBA\+"),
        ("forcefield HIPPO-WATER-2021", "HIPPO-WATER-2021 is not AMOEBA"),
        ("forcefield AMBER-FF99SB", "AMBER-FF99SB is not AMOEBA"),
        ("charge 1 -0.834", "not AMOEBA"),
        ("mmfftorsion 2 1 1 2 0.0 0.0 1 0.0 180.0 2 0.3 0.0 3 0", "not AMOEBA"),
        ("mmffopbend 2 1 0 0 0.02", "not AMOEBA"),
    ],
)
def test_another_force_field_is_refused_by_name(tmp_path, line, name):
    place = refusal(line.split()[0], PRM.count("\n") + 1, "a.prm")
    with pytest.raises(ValueError, match=f"{place}.*{name}"):
        load(tmp_path, prm=PRM + line)


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("a-axis 25", "no ewald keyword"),
        ("a-axis 15\newald", "default vdw-cutoff of 9 angstrom is over half"),
        (BOX + "a-axis 30", "line 4: a-axis has no effect"),
        ("heavy-hydrogen", "line 1: heavy-hydrogen is passed over"),
    ],
)
def test_a_departure_from_tinker_gets_a_warning(tmp_path, key, message):
    with pytest.warns(UserWarning, match=message):
        loaded = load(tmp_path, key)
    assert math.isclose(cases.plain(loaded.system.getParticleMass(1)), 1.008)
