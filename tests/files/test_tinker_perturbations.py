"""A key file's ligand and applied field, against scaled parameters and closed forms."""

import cases
import numpy as np
import openmm as mm
import pytest
from small_water import save
from tinker_cases import BOX, DROPLET, IONS, KCAL, PRM, load, refusal, text_of, xyz_of

from openmm_sxlmd import convertSystem
from openmm_sxlmd.studies.structures import load_structure

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TIGHT = "polar-eps 1e-8\n"


def answers(loaded):
    convertSystem(loaded.system, precision="double", inPlace=True)
    return cases.energy_and_forces(cases.context_of(loaded.system, loaded.positions))


def scaled_stock(loaded, atoms, electrostatics, vdw, method, alpha=0.7, power=5):
    case = cases.Case(loaded.system, loaded.positions)
    for atom in atoms:
        charge, dipole, quadrupole, *rest, volume = case.multipoles.getMultipoleParameters(atom)
        scaled = [electrostatics * cases.plain(value) for value in (charge, dipole, quadrupole)]
        case.multipoles.setMultipoleParameters(
            atom, *(value.tolist() for value in scaled), *rest, electrostatics * volume
        )
        values = case.vdw.getParticleParameters(atom)
        case.vdw.setParticleParameters(atom, *values[:4], True, *values[5:])
    case.vdw.setAlchemicalMethod(getattr(case.vdw, method))
    case.vdw.setSoftcoreAlpha(alpha)
    case.vdw.setSoftcorePower(power)
    context = cases.context_of(case.system, case.positions)
    context.setParameter("AmoebaVdwLambda", vdw)
    return cases.energy_and_forces(context)


@pytest.mark.parametrize(
    ("key", "state"),
    [
        ("ligand 4 5 6\nele-lambda 0.5", ((3, 4, 5), 0.5, 1, "Decouple")),
        ("LIGAND -1 3\nligand -7 9\nele-lambda 0.3", ((0, 1, 2, 6, 7, 8), 0.3, 1, "Decouple")),
        ("ligand -1 6\nele-lambda 0\nvdw-lambda 0.6", (range(6), 0, 0.6, "Decouple")),
        (
            "ligand -1 6\nele-lambda 0.0\nvdw-lambda 0.6\nvdw-annihilate",
            (range(6), 0, 0.6, "Annihilate"),
        ),
        (
            "ligand -1 3\nele-lambda 0\nvdw-lambda 0.6\nvdw-sc-exp 3\nvdw-sc-alpha 0.4",
            (range(3), 0, 0.6, "Decouple", 0.4, 3),
        ),
        (
            "ligand -1 3\nele-lambda 0\nvdw-lambda 0.6\nvdw-softcore 0.4 3",
            (range(3), 0, 0.6, "Decouple", 0.4, 3),
        ),
    ],
)
@pytest.mark.parametrize("box", ["", BOX])
def test_a_ligand_equals_stock_openmm_with_scaled_parameters(tmp_path, box, key, state):
    key, plain = box + TIGHT + "valenceterm none\n" + key, box + TIGHT + "valenceterm none\n"
    ours, theirs = answers(load(tmp_path, key)), scaled_stock(load(tmp_path, plain), *state)
    assert max(cases.error(*pair) for pair in zip(ours, theirs, strict=True)) < 1e-6


@pytest.mark.parametrize(("key", "scale"), [("", 1.0), ("ligand -1 3\nele-lambda 0.4", 0.4)])
@pytest.mark.parametrize("box", ["", BOX])
def test_opt_on_the_kernels_equals_stock_openmm(tmp_path, box, key, scale):
    plain = box + "valenceterm none\npolarization OPT3\n"
    theirs = scaled_stock(load(tmp_path, plain), range(3), scale, 1, "Decouple")
    assert max(map(cases.error, answers(load(tmp_path, plain + key)), theirs)) < 1e-6


def test_an_ion_in_a_field_of_megavolts_a_centimetre(tmp_path):
    """Tinker's unit of field, an electron's at 1 angstrom, is 1439.96455 MV/cm."""
    spot, field = np.array([1.0, -2.0, 0.5]), np.array([15, -30, 45]) / 1439.96455
    xyz = xyz_of([(15, spot, ())])
    energy, forces = answers(load(tmp_path, "EXTERNAL-FIELD 15 -30 45.0", PRM + IONS, xyz))
    assert energy / KCAL == pytest.approx(332.0637 * (spot @ field - 4.0 * field @ field / 2), 1e-5)
    np.testing.assert_allclose(forces[0] / KCAL / 10, -332.0637 * field, rtol=1e-5)


def test_the_commands_honour_them_too(tmp_path):
    key = "ligand -1 3\nele-lambda 0.25\nexternal-field 0 0 10"
    files = [str(save(tmp_path, *pair)) for pair in (("a.prm", PRM), ("a.key", key))]
    structure = load_structure(save(tmp_path, "a.xyz", DROPLET), files)
    parameters = cases.context_of(structure.system, structure.positions).getParameters()
    assert parameters["lambda_electrostatics"] == 0.25
    assert parameters["electric_field_z"] == pytest.approx(96.485, rel=1e-5)


def test_a_lambda_without_a_ligand_has_no_effect(tmp_path):
    with pytest.warns(UserWarning, match=refusal("ele-lambda", 1) + "has no effect"):
        loaded = load(tmp_path, "ele-lambda 0.5\nexternal-field 0 0 0")
    assert text_of(loaded) == text_of(load(tmp_path))


def test_a_tail_that_tinker_would_scale_gets_a_warning(tmp_path):
    with pytest.warns(UserWarning, match=refusal("vdw-correction", 1) + "stays"):
        loaded = load(tmp_path, "vdw-correction\nligand -1 3\nele-lambda 0\nvdw-lambda 0.5\n" + BOX)
    assert cases.Case(loaded.system, None).force(mm.AmoebaVdwForce).getUseDispersionCorrection()


@pytest.mark.parametrize(
    "key",
    [
        "ligand 1\nele-lambda 1.5",
        "ligand 1\nvdw-lambda -0.1",
        "ligand 1\npol-lambda 0.5",
        "ligand 1\nvdw-sc-exp 2.5",
        "ligand 1\nvdw-softcore 0.7 5 1.5 3",
        "ele-lambda 0.5\nligand 19",
        "ele-lambda 0.5\nligand -5 2",
        "vdwterm only\nligand 1",
        "verbose\nexternal-field 1 2",
        "external-field 1 2 3\nexfld-freq 2.0",
    ],
)
def test_the_second_line_is_refused(tmp_path, key):
    with pytest.raises(ValueError, match=refusal(key.splitlines()[1].split()[0], 2)):
        load(tmp_path, key)
