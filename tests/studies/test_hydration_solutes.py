"""Solutes, the water around them, and the energies that a window records."""

import numpy as np
import openmm as mm
import pytest
import small_water
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import cKDTree

from openmm_sxlmd.cli import main
from openmm_sxlmd.plugin.units import plain
from openmm_sxlmd.studies.alchemy import legs, plan, summary, windows
from openmm_sxlmd.studies.hydration.solutes import dissolve, find_solute
from openmm_sxlmd.studies.hydration.solvent import edge_for, surround
from openmm_sxlmd.studies.runner.records import Start, Task
from openmm_sxlmd.studies.runner.segments import pack, unpack

RULES = small_water.PRM[: small_water.PRM.index("atom 1")]
# The sodium of amoeba2018.xml, in Tinker's units.
SODIUM = """\
atom 7 7 Na+ "sodium" 11 22.990 0
vdw 7 2.955 0.28
multipole 7 0 0 1.0
    0 0 0
    0
    0 0
    0 0 0
polarize 7 0.12 0.39
"""
CHAIN = """\
mpole-14-scale 0.4
atom 8 9 C "end" 6 12.0 1
atom 9 9 C "middle" 6 12.0 2
vdw 9 3.8 0.1
bond 9 9 300 1.5
angle 9 9 9 50 110
torsion 9 9 9 9 0 0 1 0 180 2 0.1 0 3
""" + "".join(
    f"polarize {kind} 1.3 0.39\nmultipole {kind} 0 0 {charge}\n0 0 0\n0\n0 0\n0 0 0\n"
    for kind, charge in ((8, 0.2), (9, -0.2))
)


@pytest.fixture(scope="module")
def sodium():
    return dissolve(find_solute("Na+", []), 120, 0)


def stock_energy(phase, change=lambda force: None):
    system = mm.XmlSerializer.clone(phase.system)
    for force in system.getForces():
        change(force)
    context = mm.Context(system, mm.VerletIntegrator(1), mm.Platform.getPlatformByName("Reference"))
    context.setPositions(phase.positions)
    return plain(context.getState(energy=True).getPotentialEnergy())


def tinker_files(folder, key, xyz="1 sodium\n1 Na 0 0 0 7\n"):
    small_water.save(folder, "solute.key", key)
    return str(small_water.save(folder, "solute.xyz", xyz))


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(120, 1500), st.integers(0, 6))
def test_the_box_holds_the_waters_asked_for_and_no_clash(waters, atoms):
    solute, edge = np.outer(np.arange(atoms) - atoms / 2, [0.12, 0.05, 0]), edge_for(waters, atoms)
    molecules = surround(solute, waters, edge).reshape(waters, 3, 3)
    heavy = np.concatenate([solute, molecules[:, 0]]) % edge
    pairs = cKDTree(heavy, boxsize=edge).query_pairs(0.2, output_type="ndarray")
    assert (pairs < atoms).all()
    bonds = np.linalg.norm(molecules[:, 1:] - molecules[:, :1], axis=2)
    assert 0.085 < bonds.min() < bonds.max() < 0.11


@pytest.mark.parametrize(
    "box", [[[2, 0, 0], [0, 1.6, 0], [0, 0, 2.7]], [[2, 0, 0], [0, 2, 0], [1, -1, 1.5]]]
)
def test_a_box_of_any_shape_is_filled_with_no_clash_between_images(box):
    box = np.array(box, float)
    oxygens = surround(np.zeros((0, 3)), round(np.linalg.det(box) / 0.03), box)[::3]
    arms = np.concatenate([oxygens[n + 1 :] - oxygens[n] for n in range(len(oxygens))])
    assert np.linalg.norm(windows.nearest_images(arms, box), axis=1).min() > 0.21


def test_a_samples_energy_between_the_nodes_is_stock_openmms_with_scaled_parameters(sodium):
    scale = 0.3

    def scaled_by(factor):
        def change(force):
            if isinstance(force, mm.AmoebaMultipoleForce):
                charge, *rest, polarizability = force.getMultipoleParameters(0)
                force.setMultipoleParameters(0, factor * charge, *rest, factor * polarizability)

        return change

    water, chosen = sodium.water, plan.Settings(0.1, 0, [0, 1], [0, scale, 1])
    leg = legs.charging_leg("", "", 1, water, chosen)
    _, window = legs.windows_of([leg], 1, chosen)[1]
    start = Start(pack(water.system), water.positions, 0 * water.positions, water.box)
    samples = windows.advance(Task(windows.advance, window, start, threads=1)).samples
    expected = stock_energy(water, scaled_by(scale)) - stock_energy(water, scaled_by(0))
    assert summary.series_of(leg, samples, 1.0).energies[0, 1] == pytest.approx(expected, abs=0.02)
    curve = np.polynomial.Polynomial.fit(legs.NODES, samples[0].electrostatics, 4)
    assert samples[0].slopes == {legs.ELECTROSTATICS: pytest.approx(curve.deriv()(scale), abs=0.2)}


def test_the_tail_is_the_integral_of_the_solutes_dispersion_beyond_the_cutoff(sodium):
    total, distances = 0.0, np.geomspace(sodium.vdw_cutoff, 100, 4000)
    for count, width, depth in ((120, 0.3405, 0.11), (240, 0.2655, 0.0135)):
        rho = distances * (width**2 + 0.2955**2) / (width**3 + 0.2955**3)
        well = 4.184 * 4 * depth * 0.28 / (depth**0.5 + 0.28**0.5) ** 2
        energy = well * (1.07 / (rho + 0.07)) ** 7 * (1.12 / (rho**7 + 0.12) - 2)
        total += count * np.trapezoid(4 * np.pi * distances**2 * energy, distances)
    # The correction also restores what the taper takes from the last tenth of the cutoff.
    assert 1.1 < sodium.water.tail() / total < 1.35


@pytest.mark.parametrize(
    ("name", "charge", "atoms"), [("cl-", -1, 1), ("K+", 1, 1), ("Water", 0, 3)]
)
def test_a_solute_by_name_has_its_charge_and_no_gas_leg(name, charge, atoms):
    solution = dissolve(find_solute(name, []), 130, 0)
    assert (solution.charge, len(solution.water.solute), solution.gas) == (charge, atoms, None)


def test_tinkers_files_give_the_solution_that_the_name_gives(tmp_path, sodium):
    key = f"{RULES}{SODIUM}a-axis 40\nligand 1\nele-lambda 0.5\n"
    from_files = dissolve(find_solute(tinker_files(tmp_path, key), []), 120, 0)
    assert from_files.parameter_set == "solute.key (AMOEBA03 water)"
    assert stock_energy(from_files.water) == pytest.approx(stock_energy(sodium.water), abs=0.05)
    assert from_files.gas is sodium.gas is None


def test_a_key_files_thole_value_for_solute_and_water_reaches_the_workers(tmp_path):
    def energy(line):
        solute = find_solute(tinker_files(tmp_path, small_water.PRM + SODIUM + line), [])
        water = dissolve(solute, 120, 0).water
        return stock_energy(water._replace(system=unpack(pack(water.system))))

    assert abs(energy("polpair 7 1 0.01\n") - energy("")) > 5


def test_the_files_own_water_is_the_solvent_and_a_long_solute_gets_a_gas_leg(tmp_path):
    xyz = "4 chain\n1 C 0 0 0 8 2\n2 C 1.2 .9 0 9 1 3\n3 C 2.4 0 0 9 2 4\n4 C 3.6 .9 .3 8 3\n"
    solute = find_solute(tinker_files(tmp_path, small_water.PRM + CHAIN, xyz), [])
    solution = dissolve(solute, 140, 0)
    assert solution.parameter_set == "solute.key (their water, types 1 and 2)"
    assert [phase.system.getNumParticles() for phase in (solution.gas, solution.water)] == [4, 424]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("Li+", "neither a file nor a solute known by name"),
        ("water --waters 50", "Give at least 117"),
        ("water --vdw 0 0.5", "--vdw needs lambdas from 0 to 1"),
        ("water --electrostatics 0 1 2", "--electrostatics needs lambdas from 0 to 1"),
        ("Na+ --forcefield amoeba14_water.xml", "lacks parameters for Na+"),
        ("Na+ --forcefield amoeba09.prm", "takes OpenMM XML files"),
        ("water --quick --forcefield tip3p.xml", "Use an AMOEBA force field"),
        ("water --quick --forcefield amoeba14_water.xml --step 6", "step size is 6 fs"),
    ],
)
def test_a_mistake_gets_one_line_and_no_folder(flags, message, capsys, tmp_path):
    assert main(["hydration", *flags.split(), "--out", str(tmp_path / "out")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not list(tmp_path.iterdir())
