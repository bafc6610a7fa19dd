"""`sxlmd hydration` from end to end: against an integral, and on a stored folder."""

import argparse
import json
import shutil
from pathlib import Path

import numpy as np
import openmm as mm
import pytest
from matplotlib.image import imread

from openmm_sxlmd.cli import main
from openmm_sxlmd.plugin.units import plain
from openmm_sxlmd.studies.alchemy.legs import Phase
from openmm_sxlmd.studies.alchemy.plan import HYDRATION, Settings
from openmm_sxlmd.studies.hydration.solutes import Solution
from openmm_sxlmd.studies.hydration.study import Study
from openmm_sxlmd.studies.runner.machines import occupy

pytestmark = pytest.mark.usefixtures("workers_in_this_process")

STORED = {
    n: Path(__file__).parents[1] / "data" / f"format-{n}" / "hydration.tar.xz" for n in (2, 3)
}
# The flags that made them, with a --length of 1.
FLAGS = "Na+ --waters 120 --equilibrate 0.3 --vdw 0 1 --electrostatics 0 1 --threads 1"
KT = 0.008314463 * 298

# Each atom's charge, polarizability in nm^3 and depth of its van der Waals well in kJ/mol.
ION, PARTNER = (1.0, 1e-4, 6.0), (-0.03, 2e-3, 6.0)
FAR_PAIR = [(0.3, 0.0, 0.0), (-0.3, 0.0, 0.0)]


def atoms_on_springs(atoms, springs):
    system, bonds = mm.System(), mm.HarmonicBondForce()
    multipoles, vdw = mm.AmoebaMultipoleForce(), mm.AmoebaVdwForce()
    for index, (charge, alpha, depth) in enumerate(atoms):
        system.addParticle(12.0)
        frame = multipoles.NoAxisType, -1, -1, -1
        multipoles.addMultipole(charge, [0] * 3, [0] * 9, *frame, 0.39, alpha ** (1 / 6), alpha)
        multipoles.setCovalentMap(index, multipoles.PolarizationCovalent11, [index])
        vdw.addParticle(index, 0.16, depth, 0.0)
    for spring in springs:
        bonds.addBond(*spring)
    for force in (bonds, multipoles, vdw):
        system.addForce(force)
    return system


def coupling_by_quadrature(length, stiffness):
    """Of the ion to its partner in kcal/mol, from stock OpenMM's energy at each distance."""
    system = atoms_on_springs([ION, PARTNER], [])
    context = mm.Context(system, mm.VerletIntegrator(1), mm.Platform.getPlatformByName("Reference"))
    distances, energies = np.linspace(0.15, 0.7, 300), []
    for distance in distances:
        context.setPositions([[0, 0, 0], [distance, 0, 0]])
        energies.append(plain(context.getState(energy=True).getPotentialEnergy()))
    uncoupled = distances**2 * np.exp(-0.5 * stiffness * (distances - length) ** 2 / KT)
    return -KT * np.log(np.average(np.exp(-np.array(energies) / KT), weights=uncoupled)) / 4.184


def test_an_ion_with_one_partner_gives_the_integral_over_their_distance(tmp_path):
    """Far away, the solute also has a pair of charges, which the gas leg must cancel."""
    tether, bond = (0.35, 4000.0), (1, 2, 0.3, 40000.0)
    positions = np.array([[0, 0, 0], [45, 0, 0], [45.3, 0, 0], [0, 0.35, 0]])
    system = atoms_on_springs([ION, *FAR_PAIR, PARTNER], [bond, (0, 3, *tether)])
    gas = atoms_on_springs([ION, *FAR_PAIR], [bond])
    water = Phase("water", system, positions, None, (0, 1, 2))
    alone = Phase("gas", gas, positions[:3], None, (0, 1, 2))
    solution = Solution("ion", "made up", water, 0, 1.0, alone)
    study = Study(solution, Settings(12.0, 0.0, [0, 1], [0, 0.6, 1], step_fs=2.0))
    machines = argparse.Namespace(jobs=1, threads=1, scheduler=None)
    with occupy(machines, tmp_path, HYDRATION, study.description()) as site:
        summary = study.run(site)
    assert summary["error_kcal_mol"] < 0.15
    assert summary["legs"]["gas"]["free_energy_kcal_mol"] == pytest.approx(10, abs=0.3)
    expected = coupling_by_quadrature(*tether)
    assert summary["free_energy_kcal_mol"] == pytest.approx(expected, abs=0.35)
    for leg in summary["legs"].values():
        check = leg["thermodynamic_integration"]
        gap = abs(check["free_energy_kcal_mol"] - leg["free_energy_kcal_mol"])
        assert gap < 0.1 + 2 * check["error_kcal_mol"]
        assert gap < 0.25 * abs(leg["free_energy_kcal_mol"])
    assert abs(summary["dipole_bias_kcal_mol"]) < 0.01
    # Of 12 ps, a molecule's cavity loses half and gets a warning, and the other legs lose 1.5 ps.
    assert [leg["samples"][0] for leg in summary["legs"].values()] == [60, 105, 105]
    (short,) = (text for text in summary["warnings"] if "too short" in text)
    assert "vdw windows" in short and "--length of 20" in short


def test_a_stored_folder_opens_and_extends_and_poor_overlap_is_named(tmp_path, capsys):
    shutil.unpack_archive(STORED[2], tmp_path, filter="data")
    out = tmp_path / "hydration"

    def read(name):
        return json.loads((out / name).read_text())

    def run(flags):
        return main(["hydration", *FLAGS.split(), *flags.split(), "--out", str(out)])

    stored, kept = read("summary.json"), read("checkpoints/water-e1.0000-v1.0000.json")["samples"]
    assert run("--length 1") == 0
    again = read("summary.json")["free_energy_kcal_mol"]
    assert again == pytest.approx(stored["free_energy_kcal_mol"], abs=0.01)
    assert "Warning: the electrostatics windows at 0 and 1 overlap by" in capsys.readouterr().out

    assert run("--length 1.3") == 0
    samples = read("checkpoints/water-e1.0000-v1.0000.json")["samples"]
    assert ([row[:6] for row in samples[:7]], len(samples)) == (kept, 9)
    # Measuring at other lambdas must not restart the dipoles, which would hide their error.
    assert 1e-4 < samples[-1][5] < 0.01
    summary = read("summary.json")
    assert (summary["box"]["waters"], summary["charge"]) == (120, 1)
    assert summary["box"]["edge_nm"] == pytest.approx(1.53, abs=0.04)
    assert summary["thermodynamic_integration"] is None  # The stored samples have no slopes.
    assert "amoeba2018.xml" in summary["parameter_set"]
    assert "1 mol/L" in summary["standard_state"]
    for plot in ("overlap.png", "convergence.png"):
        assert imread(out / plot).std() > 0.05

    assert run("--length 1.3 --temperature 310") == 1
    assert "temperature_K 298.0, not 310.0" in capsys.readouterr().err
    assert main(["drift", "--quick", "--out", str(out)]) == 1
    assert "made by sxlmd hydration" in capsys.readouterr().err


def test_a_stored_folder_with_slopes_gives_its_integral_again(tmp_path, capsys):
    shutil.unpack_archive(STORED[3], tmp_path, filter="data")
    path = tmp_path / "hydration" / "summary.json"
    stored = json.loads(path.read_text())["thermodynamic_integration"]
    assert main(["hydration", *FLAGS.split(), "--length", "1", "--out", str(path.parent)]) == 0
    assert json.loads(path.read_text())["thermodynamic_integration"] == pytest.approx(stored)
    assert f"{stored['free_energy_kcal_mol']:.2f}" in capsys.readouterr().out
