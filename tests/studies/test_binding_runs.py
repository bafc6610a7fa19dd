"""`sxlmd binding` from end to end: against an integral, and on a stored folder."""

import argparse

import numpy as np
import openmm as mm
import pytest
from test_hydration_runs import KT, atoms_on_springs

from openmm_sxlmd.plugin.units import plain
from openmm_sxlmd.studies.alchemy import plan, windows
from openmm_sxlmd.studies.alchemy.legs import Phase
from openmm_sxlmd.studies.binding.study import Study
from openmm_sxlmd.studies.runner.machines import occupy

pytestmark = pytest.mark.usefixtures("workers_in_this_process")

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
