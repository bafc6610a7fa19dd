"""`sxlmd binding` from end to end: against an integral, and on a stored folder."""

import argparse
import json
import shutil
from pathlib import Path

import numpy as np
import openmm as mm
import pytest
import small_water
from test_hydration_runs import KT, atoms_on_springs

from openmm_sxlmd.cli import main
from openmm_sxlmd.plugin.units import plain
from openmm_sxlmd.studies.alchemy import plan, report, windows
from openmm_sxlmd.studies.alchemy.legs import Phase
from openmm_sxlmd.studies.binding.study import Study
from openmm_sxlmd.studies.runner.machines import occupy

pytestmark = pytest.mark.usefixtures("workers_in_this_process")

STORED = Path(__file__).parents[1] / "data" / "format-1" / "binding.tar.xz"
# The flags that made it, with two neighbouring waters as the ligand and the host.
FLAGS = "--waters 120 --equilibrate 0.3 --vdw 0 1 --electrostatics 0 1 --length 1 --threads 1"
# Each atom's charge, polarizability in nm^3 and depth of its van der Waals well in kJ/mol.
LIGAND, HOST, SOLVENT = (0.0, 1e-3, 4.0), (1.0, 1e-4, 4.0), (0.0, 1e-4, 1.0)
BOX = 2 * np.eye(3)


def boltzmann_factors(partner, distances):
    """From stock OpenMM's energy of the ligand beside its partner."""
    system, energies = atoms_on_springs([LIGAND, partner], []), []
    context = mm.Context(system, mm.VerletIntegrator(1), mm.Platform.getPlatformByName("Reference"))
    for distance in distances:
        context.setPositions([[0, 0, 0], [distance, 0, 0]])
        energies.append(plain(context.getState(energy=True).getPotentialEnergy()))
    return np.exp(-np.array(energies) / KT)


def test_two_atoms_give_the_integral_over_their_distance_within_the_radius(tmp_path, monkeypatch):
    """The wall cuts through the well. The "water" is one atom, which is tethered to the ligand."""
    monkeypatch.setattr(windows, "_BAROSTAT_STEPS", 0)
    monkeypatch.setattr(windows, "_PREPARING_BAROSTAT_STEPS", 0)
    monkeypatch.setattr(windows, "FRICTION", 10.0)
    monkeypatch.setattr(plan, "STEPS_PER_SAMPLE", 20)
    radius, length, stiffness = 0.31, 0.34, 8000.0
    positions = np.array([[0, 0, 0], [0.31, 0, 0]])
    systems = (
        atoms_on_springs([LIGAND, HOST], []),
        atoms_on_springs([LIGAND, SOLVENT], [(0, 1, length, stiffness)]),
    )
    for system in systems:  # The idle barostat wants a force that is periodic.
        system.getForce(0).setUsesPeriodicBoundaryConditions(True)
    bound = Phase("complex", systems[0], positions, BOX, (0,), "complex-preparation", ((0,), (1,)))
    free = Phase("water", systems[1], positions, BOX, (0,))
    settings = plan.Settings(6.0, 0.0, [0, 0.6, 0.8, 1], [0, 1], step_fs=2.0)
    study, machines = (
        Study("", bound, free, settings, radius),
        dict(jobs=1, threads=1, scheduler=None),
    )
    with occupy(
        argparse.Namespace(**machines), tmp_path, plan.BINDING, study.description()
    ) as site:
        summary = study.run(site)

    inside, around = np.linspace(0.18, radius, 100), np.linspace(0.25, 0.45, 100)
    volume = np.trapezoid(4 * np.pi * inside**2 * boltzmann_factors(HOST, inside), inside)
    tether = around**2 * np.exp(-0.5 * stiffness * (around - length) ** 2 / KT)
    solvation = np.average(boltzmann_factors(SOLVENT, around), weights=tether)
    expected = -KT * np.log(volume * 0.602214 / solvation) / 4.184
    assert summary["error_kcal_mol"] < 0.2
    assert summary["free_energy_kcal_mol"] == pytest.approx(expected, abs=0.35)
    assert "leans on the restraint's wall" in summary["warnings"][0]


def test_a_stored_folder_opens_and_takes_a_replica_at_the_radius_that_it_chose(
    tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr(report, "write_png", lambda *_: None)
    monkeypatch.setattr(windows, "_MINIMIZER_ITERATIONS", 5)
    shutil.unpack_archive(STORED, tmp_path, filter="data")
    out, pdb = tmp_path / "binding", small_water.save(tmp_path, "box.pdb", small_water.pdb_text())

    def read(name):
        return json.loads((out / f"{name}.json").read_text())

    def run(*flags):
        pair = "--ligand", "resid 0", "--host", "resid 30", "--forcefield", small_water.XML
        return main(["binding", str(pdb), *pair, *FLAGS.split(), *flags, "--out", str(out)])

    stored = read("summary")
    assert run("--replicas", "2") == 0
    printed, summary = capsys.readouterr().out, read("summary")
    assert "for 6 windows" in printed and "Integration" in printed
    first, second = (replica["free_energy_kcal_mol"] for replica in summary["replicas"])
    assert first == pytest.approx(stored["free_energy_kcal_mol"], abs=0.01) and first != second
    assert summary["free_energy_kcal_mol"] == pytest.approx((first + second) / 2)

    farthest = max(row[7] for row in read("checkpoints/complex-preparation")["samples"])
    assert summary["restraint"]["radius_nm"] == 0.42 == pytest.approx(farthest + 0.1, abs=0.01)
    # A window begins where its own replica's equilibration ended.
    starts = [
        read(f"checkpoints/complex-r0.420-{window}")["samples"][0][7]
        for window in ("e0.0000-v0.0000.2", "e1.0000-v1.0000.2", "e1.0000-v1.0000")
    ]
    assert starts[0] == starts[1] != starts[2]

    assert run("--replicas", "2", "--radius", "0.5") == 1
    assert "radius_nm None, not 0.5" in capsys.readouterr().err
