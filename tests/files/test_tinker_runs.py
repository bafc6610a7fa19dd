"""What a Tinker run needs: heavy hydrogens, a .dyn file, fixed atoms, and single atoms' lines."""

import contextlib

import cases
import numpy as np
import pytest
import small_water
from openmm import app, unit
from small_water import save
from tinker_cases import (
    BOX,
    DROPLET,
    IONS,
    PRM,
    energies,
    energy,
    load,
    refusal,
    text_of,
    waters,
    xyz_of,
)

import openmm_sxlmd as sx
from openmm_sxlmd.plugin.units import masses_of
from openmm_sxlmd.studies.structures import load_structure

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def project(folder, key="", xyz=DROPLET):
    save(folder, "a.prm", PRM)
    save(folder, "a.key", key)
    return save(folder, "a.xyz", xyz)


@pytest.mark.parametrize("rigid", [False, True])
@pytest.mark.parametrize("mass", [3, 2.5 * unit.dalton])
def test_hydrogen_mass_acts_as_in_create_system(tmp_path, mass, rigid):
    xyz = project(tmp_path, "rattle water" * rigid)
    before, after = (masses_of(sx.loadTinker(xyz, hydrogenMass=m).system) for m in (None, mass))
    field, topology = app.ForceField("tip3p.xml"), small_water.box().topology
    stock = [field.createSystem(topology, rigidWater=rigid, hydrogenMass=m) for m in (None, mass)]
    gains = masses_of(stock[1]) - masses_of(stock[0])
    np.testing.assert_allclose(after - before, gains[:18], atol=2e-4)
    assert after.sum() == pytest.approx(before.sum(), rel=1e-12)


@pytest.mark.parametrize("mass", [0, -1, 10, "3", 3 * unit.nanometer])
def test_a_wrong_hydrogen_mass_is_refused(tmp_path, mass):
    with pytest.raises((ValueError, TypeError), match="hydrogenMass"):
        sx.loadTinker(project(tmp_path), hydrogenMass=mass)


def test_no_change_of_mass_moves_the_centre_of_a_group(tmp_path):
    key = "group 1 -1 3\ngroup 2 -4 6\nrestrain-groups 1 2 5.0 9.0\n"
    expected = energies(sx.loadTinker(project(tmp_path, key)))
    changed = sx.loadTinker(project(tmp_path, key + "inactive -1 3"), hydrogenMass=4)
    assert energies(changed) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("key", "fixed"),
    [
        ("inactive -1 3 7\nINACTIVE 18", [0, 1, 2, 6, 17]),
        ("active -4 12\nactive -13 17", [0, 1, 2, 17]),
        ("inactive -1 3\nrattle water", [0, 1, 2]),
    ],
)
def test_inactive_atoms_stay_where_they_are(tmp_path, key, fixed):
    loaded = load(tmp_path, key)
    assert energy(loaded) == pytest.approx(energy(load(tmp_path)))
    context = cases.context_of(loaded.system, loaded.positions)
    context.setVelocitiesToTemperature(300, 1)
    context.getIntegrator().step(3)
    moved = (cases.positions_of(context) != cases.plain(loaded.positions)).any(axis=1)
    assert np.flatnonzero(~moved).tolist() == fixed


def test_our_integrator_keeps_inactive_atoms_fixed(tmp_path):
    system, _, positions = load(tmp_path, "inactive -1 4")
    integrator = sx.SXLMDLangevinIntegrator(system, 300, 1, 0.001)
    context = cases.context_of(system, positions, integrator)
    integrator.step(5)
    moved = (cases.positions_of(context) != cases.plain(positions)).any(axis=1)
    assert np.flatnonzero(~moved).tolist() == [0, 1, 2, 3]


def test_active_overrides_inactive(tmp_path):
    with pytest.warns(UserWarning, match=refusal("inactive", 2) + "has no effect"):
        loaded = load(tmp_path, "active -1 17\ninactive 1")
    assert np.flatnonzero(masses_of(loaded.system) == 0).tolist() == [17]


def test_a_fixed_atom_is_refused_in_a_constraint_and_in_a_study(tmp_path):
    with pytest.raises(ValueError, match=refusal("inactive", 2) + "fixes one of atoms 1 and 2"):
        load(tmp_path, "rattle\ninactive 1")
    with pytest.raises(ValueError, match=refusal("inactive", 1) + "has no place"):
        load_structure(project(tmp_path, "inactive 1"))


@pytest.mark.parametrize("pair", ["", "polpair 7 1 0.2\npolpair 7 2 0.2\n"])
def test_a_polarize_line_for_one_atom_acts_as_a_type_of_its_own(tmp_path, pair):
    twin = IONS[: IONS.index("atom 15")].replace("atom 7", "atom 8")
    twin += "multipole 8 1.0\n0 0 0\n0\n0 0\n0 0 0\npolarize 8 0.9 0.3\n" + pair.replace("7", "8")
    expected = energy(load(tmp_path, pair + twin, PRM + IONS, xyz_of(waters(4, (7, 8)))))
    both = xyz_of(waters(4, (7, 7)))
    with pytest.warns(UserWarning, match=refusal("polarize", 1) + "for a single atom"):
        loaded = load(tmp_path, "polarize -2 0.9 0.3 1\n" + pair, PRM + IONS, both)
    assert energy(loaded) == pytest.approx(expected, abs=1e-6)
    assert abs(energy(load(tmp_path, pair, PRM + IONS, both)) - expected) > 0.1


def test_lambda_gets_advice(tmp_path):
    with pytest.raises(ValueError, match=refusal("lambda", 2) + ".*ele-lambda and vdw-lambda"):
        load(tmp_path, "ligand -1 3\nlambda 0.5")


@pytest.mark.parametrize("line", ["vdw-cutoff 5.0", "ewald", "restrain-position 1", "inactive 1"])
def test_a_key_files_keyword_does_nothing_in_a_parameter_file(tmp_path, line):
    with pytest.warns(UserWarning, match=refusal(line.split()[0], 1, "a.prm") + "has no effect"):
        loaded = load(tmp_path, "", f"{line}\n{PRM}")
    assert text_of(loaded) == text_of(load(tmp_path))


@pytest.mark.parametrize(
    ("key", "message"),
    [
        (BOX + "ewald-alpha 0.3", "line 4: ewald-alpha acts on the polarization too"),
        ("vdw-lambda 0.5\nligand 1\nvdwtype lennard-jones", "line 1: vdw-lambda softens"),
    ],
)
def test_what_openmm_does_otherwise_gets_a_warning(tmp_path, key, message):
    with pytest.warns(UserWarning, match=message):
        load(tmp_path, key)


RNG = np.random.default_rng(0)
POSITIONS = np.array([spot for _, spot, _ in waters()]) + RNG.normal(0, 0.05, (18, 3))
VELOCITIES = RNG.normal(0, 5, (18, 3))


def dyn_text(edges=(0, 0, 0), angles=(0, 0, 0)):
    def rows(values):
        return ["".join(f"{value:26.16E}".replace("E", "D") for value in row) for row in values]

    lines = [" Number of Atoms and Title :", "    18  water", " Periodic Box Dimensions :"]
    lines += [*rows([edges, angles]), " Current Atomic Positions :", *rows(POSITIONS)]
    lines += [" Current Atomic Velocities :", *rows(VELOCITIES)]
    for title in ("Current", "Alternate"):
        lines += [f" {title} Atomic Accelerations :", *rows(100 * VELOCITIES)]
    return "\n".join([*lines, ""])


def test_a_dyn_file_gives_the_positions_the_velocities_and_the_box(tmp_path):
    xyz = project(tmp_path, BOX + "inactive 2")
    dyn = save(tmp_path, "a.dyn", dyn_text((16, 17, 18), (90, 90, 90)))
    system, topology, positions = loaded = sx.loadTinker(xyz, dyn)
    np.testing.assert_allclose(cases.plain(positions), 0.1 * POSITIONS)
    moving = np.arange(18)[:, None] != 1
    np.testing.assert_allclose(cases.plain(loaded.velocities), 0.1 * VELOCITIES * moving)
    for box in (cases.Case(system, None).box, cases.plain(topology.getPeriodicBoxVectors())):
        np.testing.assert_allclose(box, np.diag([1.6, 1.7, 1.8]))


def test_a_dyn_file_beside_the_xyz_file_is_read_only_if_named(tmp_path):
    xyz = project(tmp_path)
    alone, dyn = sx.loadTinker(xyz), save(tmp_path, "a.dyn", dyn_text())
    with pytest.warns(UserWarning, match=r"a\.dyn is not read"):
        loaded = sx.loadTinker(xyz)
    assert loaded.velocities is None
    assert text_of(loaded) == text_of(alone)
    structure = load_structure(xyz, [str(dyn), str(tmp_path / "a.key")])
    np.testing.assert_allclose(structure.positions, 0.1 * POSITIONS)


@pytest.mark.parametrize("cell", ["", "a-axis 40\noctahedron\n"])
def test_restraints_keep_to_the_xyz_file_when_a_run_continues(tmp_path, cell):
    """As in Tinker. The smaller octahedron of the .dyn file is rotated, and the first is not."""
    key = f"{cell}restrainterm only\nrestrain-position -1 18 2.0\n"
    edges = (30, 30, 30) if cell else (0, 0, 0)
    with pytest.warns(UserWarning, match="rotated") if cell else contextlib.nullcontext():
        loaded = sx.loadTinker(project(tmp_path, key), save(tmp_path, "run.dyn", dyn_text(edges)))
    start = np.array([spot for _, spot, _ in waters()])
    assert energy(loaded) == pytest.approx(2 * np.square(POSITIONS - start).sum())
    products = cases.plain(loaded.positions) @ cases.plain(loaded.velocities).T
    np.testing.assert_allclose(products, 0.01 * POSITIONS @ VELOCITIES.T, atol=1e-9)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text.replace("    18", "    21"), "for 21 atoms, but .* has 18"),
        (lambda text: text[:900], "line 15 needs three numbers"),
        (lambda text: text[: text.index(" Current Atomic Acc") - 6], "truncated"),
        (lambda text: text.replace("Atomic Vel", "Translational Vel"), "rigid bodies"),
        (lambda text: text.replace("0.0000000000000000D+00", "NaN", 1), "line 4 needs three"),
        (lambda text: DROPLET, "line 1 should be the title"),
    ],
)
def test_a_faulty_dyn_file_is_refused(tmp_path, spoil, message):
    with pytest.raises(ValueError, match=rf"a\.dyn: .*{message}"):
        sx.loadTinker(project(tmp_path), save(tmp_path, "a.dyn", spoil(dyn_text())))
