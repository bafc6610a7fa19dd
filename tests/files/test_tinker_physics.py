"""What `loadTinker` builds, against OpenMM's XML force fields, closed forms and Tinker's output."""

import copy

import cases
import numpy as np
import openmm as mm
import pytest
import tinker_export
from hypothesis import given
from hypothesis import strategies as st
from openmm import app, unit
from scipy.interpolate import CubicSpline
from tinker_cases import (
    BOX,
    IONS,
    KCAL,
    PRM,
    energies,
    energy,
    force_of,
    load,
    refusal,
    terms,
    waters,
    xyz_of,
)

import openmm_sxlmd as sx

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
COULOMB = 332.063713  # kcal/mol angstrom / e^2


def peptide():
    return cases.villin(grid=None)


def rna():
    return cases.dinucleotide("RG5", "RC3")


def salt_water():
    return cases.solution("Na", "Cl", "Mg", "Zn")


@pytest.mark.parametrize(("make", "count"), [(peptide, 10), (rna, 11), (salt_water, 5)])
def test_every_term_equals_that_of_the_same_force_field_in_xml(tmp_path, make, count):
    case, periodic = make(), make is salt_water
    # A ForceField remembers the ideal angles of its earlier Systems, so this one is fresh.
    force_field = app.ForceField("amoeba2018.xml")
    method = app.PME if periodic else app.NoCutoff
    stock = force_field.createSystem(
        case.topology, method, 0.7, rigidWater=False, vdwCutoff=0.7, polarization="direct"
    )
    cases.Case(stock, None).multipoles.setPMEParameters(5.0, 18, 20, 24)
    key = (
        BOX + "ewald-alpha 0.5\npewald-alpha 0.5\npme-grid 18 20 24\nvdw-correction\n"
        if periodic
        else ""
    )
    xyz = tinker_export.xyz(case.topology, case.positions * unit.nanometer, force_field)
    loaded = load(tmp_path, key + "polarization direct", tinker_export.parameters(), xyz)

    ours, theirs = terms(loaded.system, case.positions), terms(stock, case.positions)
    assert ours.keys() == theirs.keys()
    assert len(ours) == count
    for name in theirs:
        errors = [cases.error(*pair) for pair in zip(ours[name], theirs[name], strict=True)]
        assert max(errors) < 1e-7, name
    np.testing.assert_allclose(cases.plain(loaded.positions), case.positions, atol=1e-9)
    elements = [[atom.element for atom in each.topology.atoms()] for each in (loaded, case)]
    assert elements[0] == elements[1]
    if make is peptide:
        names = [[r.name for r in each.topology.residues()] for each in (loaded, case)]
        assert names[0] == names[1]


CHAIN = """\
nonbondterm none
torsionunit 0.5
bond-cubic -2.55
angle-cubic -0.014
atom 1 1 A "a" 9 19.0 1
atom 2 2 B "b" 16 32.0 2
atom 3 3 C "c" 16 32.0 2
atom 4 4 D "d" 17 35.0 1
bond 1 2 300.0 1.3
bond 3 2 250.0 1.6
bond 3 4 200.0 1.4
angle 1 2 3 50.0 104.0
angle 4 3 2 60.0 112.0
strbnd 3 2 1 11.0 -7.0
torsion 4 3 2 1 0.5 25.0 1 2.0 170.0 2 -0.7 -40.0 3 0.2 0.0 5
strtors 4 3 2 1 1.0 -2.0 3.0 4.0 0.5 -6.0 0.7 8.0 -0.9
angtors 4 3 2 1 0.01 -0.02 0.03 0.04 -0.05 0.06
"""


@given(st.integers(0, 2**32))
def test_a_chain_has_the_energy_of_tinkers_formulas(tmp_path_factory, seed):
    """The lines run against the atoms' order, and the phases are neither 0 nor 180 degrees."""
    rng = np.random.default_rng(seed)
    r, theta, tau = rng.uniform(1.2, 1.7, 3), rng.uniform(95, 125, 2), rng.uniform(-180, 180)
    (a, b), t = np.radians(theta), np.radians(tau)
    spots = [
        (r[0] * np.sin(a), 0, r[0] * np.cos(a)),
        (0, 0, 0),
        (0, 0, r[1]),
        (r[2] * np.sin(b) * np.cos(t), r[2] * np.sin(b) * np.sin(t), r[1] - r[2] * np.cos(b)),
    ]
    atoms = list(zip((1, 2, 3, 4), spots, [(2,), (1, 3), (2, 4), (3,)], strict=True))
    loaded = load(tmp_path_factory.mktemp("chain"), "", CHAIN, xyz_of(atoms))

    stretch, bend = r - [1.3, 1.6, 1.4], theta - [104, 112]
    waves = 1 + np.cos(np.radians(np.array([1, 2, 3, 5]) * tau - [25, 170, -40, 0]))
    by_stretch = np.array([[0.7, 8.0, -0.9], [4.0, 0.5, -6.0], [1.0, -2.0, 3.0]])
    by_bend = np.array([[0.04, -0.05, 0.06], [0.01, -0.02, 0.03]])
    expected = {
        "AmoebaBondForce": [300, 250, 200] @ (stretch**2 * (1 - 2.55 * stretch)),
        "AmoebaAngleForce": [50, 60] @ (np.radians(bend) ** 2 * (1 - 0.014 * bend)),
        "AmoebaStretchBendForce": [-7, 11] @ stretch[:2] * np.radians(bend[0]),
        "PeriodicTorsionForce": 0.5 * waves @ [0.5, 2.0, -0.7, 0.2],
        "AmoebaStretchTorsionForce": stretch @ by_stretch @ waves[:3],
        "AmoebaAngleTorsionForce": np.radians(bend) @ by_bend @ waves[:3],
    }
    assert energies(loaded) == pytest.approx(expected, rel=1e-6, abs=1e-9)


def mapped_chain(folder, torsions, first, second, heights, classes="1 2 3 4 5"):
    """Five atoms whose two torsions, in degrees, are all that has an energy."""
    spots = [np.array(spot, float) for spot in ((0, 1, 0), (0, 0, 0), (1.5, 0, 0))]
    for angle in np.radians(torsions):
        along = (spots[-1] - spots[-2]) / np.linalg.norm(spots[-1] - spots[-2])
        back = spots[-3] - spots[-2]
        back -= along * (back @ along)
        back /= np.linalg.norm(back)
        turned = np.cos(angle) * back + np.sin(angle) * np.cross(along, back)
        spots.append(spots[-1] + 0.5 * along + 1.4 * turned)
    atoms = list(zip(range(1, 6), spots, [(2,), (1, 3), (2, 4), (3, 5), (4,)], strict=True))
    prm = "tortorterm only\n" + "".join(f'atom {n} {n} S "s" 16 32.0 2\n' for n in range(1, 6))
    rows = (f"{a} {b} {heights[i, k]}" for k, b in enumerate(second) for i, a in enumerate(first))
    key = "\n".join([f"tortors {classes} {len(first)} {len(second)}", *rows])
    return load(folder, key, prm, xyz_of(atoms))


@given(st.integers(0, 2**32))
def test_a_map_of_part_of_the_circle_is_its_natural_spline(tmp_path_factory, seed):
    """amoebabio09.prm has such maps for the sugar rings of nucleic acids."""
    rng = np.random.default_rng(seed)
    first, second = np.arange(-60, 61, 10), np.arange(-70, 41, 10)
    heights, (phi, psi) = rng.normal(size=(13, 12)), rng.uniform([-60, -70], [60, 40])
    loaded = mapped_chain(tmp_path_factory.mktemp("map"), (phi, psi), first, second, heights)
    along_psi = CubicSpline(first, heights, bc_type="natural")(phi)
    assert energy(loaded) == pytest.approx(CubicSpline(second, along_psi, bc_type="natural")(psi))


@pytest.mark.parametrize(
    "second", [np.arange(-180, 181, 60), np.arange(-170, 171, 30), np.array([-60, -30, 30, 60])]
)
def test_a_map_that_openmm_would_misread_is_refused_if_it_acts(tmp_path, second):
    grid = np.arange(-180, 181, 30), second, np.ones((13, len(second)))
    assert energy(mapped_chain(tmp_path, (10, 20), *grid, classes="1 1 1 1 1")) == 0
    with pytest.raises(ValueError, match=refusal("tortors", 1) + "needs one even spacing"):
        mapped_chain(tmp_path, (10, 20), *grid)


def halgren(distance, minimum, depth):
    rho = distance / minimum
    return depth * (1.07 / (rho + 0.07)) ** 7 * (1.12 / (rho**7 + 0.12) - 2)


def lennard_jones(distance, minimum, depth):
    return depth * ((minimum / distance) ** 12 - 2 * (minimum / distance) ** 6)


# Two chlorine molecules along one line, whose sites lie at 0.2, 1.8, 5.7 and 7.3 angstrom.
CHLORINE = 'vdwterm only\natom 1 1 Cl "chlorine" 17 35.45 1\nvdw 1 1.9 0.3 0.9\n'
PLACES = [(0, (2,)), (2, (1,)), (5.5, (4,)), (7.5, (3,))]


@pytest.mark.parametrize(
    ("key", "potential", "minimum", "depth"),
    [
        ("vdwtype buffered-14-7", halgren, 3.8, 0.3),
        ("vdwtype buffered-14-7\nradiussize diameter", halgren, 1.9, 0.3),
        ("vdwtype buffered-14-7\nradiustype sigma", halgren, 3.8 * 2 ** (1 / 6), 0.3),
        ("vdwtype buffered-14-7\nvdwpr 1 1 4.1 0.5", halgren, 4.1, 0.5),
        ("", lennard_jones, 3.8, 0.3),
        ("radiustype sigma\nradiussize diameter", lennard_jones, 1.9 * 2 ** (1 / 6), 0.3),
        ("vdwpair 1 1 4.1 0.5", lennard_jones, 4.1, 0.5),
    ],
)
def test_van_der_waals_sites_of_heavy_atoms_are_reduced(tmp_path, key, potential, minimum, depth):
    xyz = xyz_of([(1, (x, 0, 0), bonded) for x, bonded in PLACES])
    expected = potential(np.subtract.outer([5.7, 7.3], [0.2, 1.8]), minimum, depth).sum()
    assert energy(load(tmp_path, key, CHLORINE, xyz)) == pytest.approx(expected, rel=1e-9)


def test_a_molecule_in_one_plane_has_the_energy_of_a_tilted_copy(tmp_path):
    flat = np.array([[0, 0, 0], [0.96, 0, 0], [-0.3, 0.9, 0]])
    flat = np.vstack([flat, np.add(flat, [2.9, 0.2, 0])])
    tilt = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    found = []
    for spots in (flat, flat @ tilt):
        atoms = [(kind, spots[n], bonded) for n, (kind, _, bonded) in enumerate(waters(2))]
        found.append(energies(load(tmp_path, xyz=xyz_of(atoms))))
    assert found[0] == pytest.approx(found[1], rel=1e-8)
    assert found[0]["AmoebaMultipoleForce"] < -3


def ion_energy(kinds, spots, thole_of, mutual=True, weights=(), applied=(0, 0, 0)):
    """Charges and Thole-damped induced dipoles, by a direct solve in angstrom and kcal/mol.

    With `weights`, the dipoles are instead that mean of the successive Jacobi iterates.
    """
    charges = np.array([1.0 if kind == 7 else -1.0 for kind in kinds])
    volumes = np.array([0.12 if kind == 7 else 4.0 for kind in kinds])
    count = len(kinds)
    fields, matrix, coulomb = np.zeros((count, 3)), np.diag(np.repeat(1 / volumes, 3)), 0.0
    for i, k in np.argwhere(~np.eye(count, dtype=bool)):
        step = spots[i] - spots[k]
        r = np.linalg.norm(step)
        v = thole_of(kinds[i], kinds[k]) * r**3 / np.sqrt(volumes[i] * volumes[k])
        third, fifth = 1 - np.exp(-v), 1 - (1 + v) * np.exp(-v)
        coulomb += charges[i] * charges[k] / r / 2
        fields[i] += third * charges[k] * step / r**3
        tensor = third * np.eye(3) / r**3 - 3 * fifth * np.outer(step, step) / r**5
        matrix[3 * i : 3 * i + 3, 3 * k : 3 * k + 3] = mutual * tensor
    fields, coulomb = (fields + applied).ravel(), coulomb - charges @ spots[:count] @ applied
    iterates = [np.zeros(3 * count)]
    for _ in weights:
        iterates.append(iterates[-1] + (fields - matrix @ iterates[-1]) / matrix.diagonal())
    dipoles = np.dot(weights, iterates[1:]) if weights else np.linalg.solve(matrix, fields)
    return COULOMB * (coulomb - fields @ dipoles / 2)


SALT = np.array([[0, 0, 0], [2.4, 0.1, 0], [2.5, 2.3, 0.4], [0.1, 2.6, 0.2]])


def salt(folder, kinds, key):
    atoms = [(kind, spot, ()) for kind, spot in zip(kinds, SALT, strict=False)]
    return load(folder, "vdwterm none\n" + key, PRM + IONS, xyz_of(atoms))


@pytest.mark.parametrize(
    ("kinds", "pairs"),
    [
        ((7, 15, 7, 15), {}),
        ((7, 15, 7, 15), {(15, 7): 0.05}),
        ((7, 15, 7, 15), {(7, 7): 0.6}),
        ((7, 15, 7, 15), {(7, 15): 0.2, (15, 15): 0.3}),
        ((15, 7, 15), {(7, 15): 0.9}),
        ((15, 7, 15), {(15, 15): 0.1}),
        ((15, 7, 15), {(7, 7): 0.1, (1, 15): 0.1}),  # Neither pair occurs.
    ],
)
@pytest.mark.parametrize("method", ["mutual", "direct"])
def test_polpair_sets_the_damping_of_its_pair_alone(tmp_path, kinds, pairs, method):
    key = "".join(f"polpair {i} {k} {value}\n" for (i, k), value in pairs.items())
    loaded = salt(tmp_path, kinds, key + f"polarization {method}")
    expected = ion_energy(
        kinds, SALT, lambda i, k: pairs.get((i, k), pairs.get((k, i), 0.39)), method == "mutual"
    )
    assert energy(loaded) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("pairs", [{(7, 15): 0.9}, {(7, 15): 0.9, (15, 15): 0.02}])
def test_a_polpair_that_no_values_for_atoms_can_give_runs_on_the_kernels(tmp_path, pairs):
    kinds, key = (7, 15, 7, 15), "".join(f"polpair {i} {k} {a}\n" for (i, k), a in pairs.items())
    loaded = salt(tmp_path, kinds, key)
    expected = ion_energy(
        kinds, SALT, lambda i, k: pairs.get((i, k), pairs.get((k, i), 0.39)), True
    )
    context = cases.context_of(loaded.system, loaded.positions)
    assert cases.energy_and_forces(context)[0] / KCAL == pytest.approx(expected, rel=1e-5)
    assert energy(loaded) != pytest.approx(expected, rel=1e-4)  # of the stock force alone


def test_an_ion_may_be_damped_against_all_of_water(tmp_path):
    prm, xyz = PRM + IONS, xyz_of(waters(3, ions=[7]))
    expected = energy(load(tmp_path, "polarize 7 0.12 0.2", prm, xyz))
    assert expected != pytest.approx(energy(load(tmp_path, "", prm, xyz)), rel=1e-3)
    both = load(tmp_path, "polpair 7 1 0.2\npolpair 2 7 0.2", prm, xyz)
    assert energy(both) == pytest.approx(expected, rel=1e-7)


def test_pairs_on_the_kernels_equal_stock_where_stock_can_express_them(tmp_path, monkeypatch):
    """A weak damping reaches far, so this also checks the range of the damped pairs."""
    key = "a-axis 18\newald\npolar-eps 1e-8\npolpair 7 1 0.01\npolpair 2 7 0.01"
    files = key, PRM + IONS, xyz_of(waters(8, ions=[7]))
    stock = load(tmp_path, *files)
    monkeypatch.setattr("openmm_sxlmd.files.tinker.thole._best_solution", lambda *_: None)
    ours = load(tmp_path, *files)
    copied = copy.deepcopy(ours.system)
    sx.convertSystem(copied, precision="double", inPlace=True)
    expected = cases.energy_and_forces(cases.context_of(stock.system, stock.positions))
    for system, bound in ((ours.system, 1e-4), (copied, 1e-6)):
        found = cases.energy_and_forces(cases.context_of(system, ours.positions))
        assert max(map(cases.error, found, expected)) < bound


def test_a_key_files_polpair_replaces_the_parameter_files(tmp_path):
    xyz = xyz_of([(7, SALT[0], ()), (15, SALT[1], ())])
    loaded = load(tmp_path, "vdwterm none\npolpair 15 7 0.1", PRM + IONS + "polpair 7 15 0.2", xyz)
    assert energy(loaded) == pytest.approx(ion_energy((7, 15), SALT, lambda *_: 0.1), rel=1e-7)


def test_opt_takes_a_field_and_a_polpair_that_needs_our_kernels(tmp_path):
    kinds, key = (7, 15, 7, 15), "polpair 7 15 0.9\npolarization opt2\nexternal-field 15 -30 45"
    loaded = salt(tmp_path, kinds, key)
    sx.convertSystem(loaded.system, precision="double", inPlace=True)
    expected = ion_energy(
        kinds,
        SALT,
        lambda i, k: 0.39 if i == k else 0.9,
        weights=(0.042, 0.635, 0.414),
        applied=np.array([15, -30, 45]) / 1439.96455,
    )
    context = cases.context_of(loaded.system, loaded.positions)
    assert cases.energy_and_forces(context)[0] / KCAL == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("key", "expected", "force"),
    [
        ("", -130.7994, (18.2893, 36.5787, 27.4340)),
        ("a-axis 20.0\ncutoff 7.0\newald", -131.2801, (18.1463, 36.2484, 27.2392)),
    ],
)
def test_an_ion_pair_has_the_energy_that_tinker_prints(tmp_path, key, expected, force):
    """The figures are those of the polpair cases in the test suite of Ponder's Tinker.

    The second also rests on Tinker's default Ewald coefficient and grid.
    """
    xyz = xyz_of([(7, (0, 0, 0), ()), (15, (1, 2, 1.5), ())])
    loaded = load(tmp_path, "vdwterm none\npolpair 7 15 0.05\n" + key, PRM + IONS, xyz)
    ((found, forces),) = terms(loaded.system, cases.plain(loaded.positions)).values()
    assert found == pytest.approx(expected, abs=1e-4)
    np.testing.assert_allclose(forces[0] / KCAL / 10, force, atol=1e-4)


def test_without_polarization_the_ions_are_plain_charges(tmp_path):
    expected = -COULOMB / np.linalg.norm(SALT[1])
    assert energy(salt(tmp_path, (7, 15), "polarizeterm NONE")) == pytest.approx(expected, rel=1e-7)


def test_atoms_that_are_not_listed_as_polarizable_have_no_dipole(tmp_path):
    loaded = salt(tmp_path, (7, 15, 7, 15), "polarizable -2 3")
    context = cases.context_of(loaded.system, loaded.positions)
    dipoles = force_of(loaded, mm.AmoebaMultipoleForce).getInducedDipoles(context)
    assert np.any(dipoles, axis=1).tolist() == [False, True, True, False]


def test_extrapolated_polarization_takes_the_given_weights(tmp_path):
    """All the weight on the first iterate is direct polarization."""
    kinds = (7, 15, 7, 15)
    direct, mutual = (ion_energy(kinds, SALT, lambda *_: 0.39, flag) for flag in (False, True))
    first = salt(tmp_path, kinds, "polarization OPT\nopt-coeff 1.0 0.0")
    assert energy(first) == pytest.approx(direct, rel=1e-7)
    third = energy(salt(tmp_path, kinds, "polarization OPT3"))
    assert 0 < abs(third - mutual) < 0.2 * abs(direct - mutual)
