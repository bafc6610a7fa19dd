"""`sxlmd drift --system` runs the user's own System, less its barostat and its thermostat."""

import json

import numpy as np
import openmm as mm
import pytest
import small_water
from openmm import app, unit

import openmm_sxlmd as sx
from openmm_sxlmd.cli import main
from openmm_sxlmd.studies.runner import segments
from openmm_sxlmd.studies.systems import WATER_FORCE_FIELD

pytestmark = pytest.mark.usefixtures("workers_in_this_process")


def scripted(**options):
    """Its cutoffs and its mesh are far from those that a study would choose."""
    return app.ForceField(WATER_FORCE_FIELD).createSystem(
        small_water.box().topology,
        nonbondedMethod=app.PME,
        nonbondedCutoff=0.6,
        vdwCutoff=0.65,
        hydrogenMass=3 * unit.amu,
        rigidWater=False,
        **options,
    )


def drift(folder, system, flags):
    path = small_water.save(folder, "system.xml", mm.XmlSerializer.serialize(system))
    words = [str(small_water.PDB), "--system", str(path), "--out", str(folder / "out")]
    return main(["drift", *words, "--threads", "1", *flags.split()])


def read(folder, name):
    return json.loads((folder / "out" / name).read_text())


@pytest.mark.parametrize(("step", "constraints"), [(3, None), (4, app.HBonds)])
def test_long_steps_run_at_constant_energy(tmp_path, capsys, step, constraints):
    system = scripted(constraints=constraints)
    system.addForce(mm.MonteCarloBarostat(5000, 900, 1))
    system.addForce(mm.AndersenThermostat(900, 50))
    methods = "scf", "stochastic", "sxlmd"
    flags = f"--step {step} --length {0.03 * step} --work 0 --methods {' '.join(methods)}"
    assert drift(tmp_path, system, flags) == 0
    assert "leaves out the System's MonteCarloBarostat and Andersen" in capsys.readouterr().out
    summary = read(tmp_path, "summary.json")
    assert summary["system"]["left_out"] == ["MonteCarloBarostat", "AndersenThermostat"]
    freedom = 112 * (7 if constraints else 9) - 3
    assert summary["system"]["degrees_of_freedom"] == freedom
    for name in methods:
        checkpoint = read(tmp_path, f"checkpoints/{name}.1.json")
        potential, kinetic = np.array([row[1:3] for row in checkpoint["samples"]]).T
        assert 2 * kinetic[0] / (freedom * 1.9872e-3) == pytest.approx(298, rel=0.12)
        assert (potential + kinetic).std() < 0.15 * potential.std(), name
        positions, box = segments.last_frame(segments.Segment([], checkpoint["state"]))
        assert box.diagonal() == pytest.approx(1.5)
        bonds = np.linalg.norm(positions[1::3] - positions[::3], axis=1)
        assert (np.ptp(bonds) < 1e-5) == bool(constraints)


def test_the_energy_is_stock_openmms_for_that_system_and_its_mesh(tmp_path):
    system = scripted(ewaldErrorTolerance=0.015)  # 8 points an edge, on every platform
    assert drift(tmp_path, system, "--methods scf --length 0.01") == 0
    context = mm.Context(system, mm.VerletIntegrator(1), mm.Platform.getPlatformByName("Reference"))
    context.setPositions(small_water.box().positions)
    stock = context.getState(energy=True).getPotentialEnergy() / unit.kilocalorie_per_mole
    ours = read(tmp_path, "checkpoints/scf.1.json")["samples"][0][1]
    assert ours == pytest.approx(stock, abs=0.02)


def test_a_converted_system_resumes_in_its_own_precision_alone(tmp_path, capsys):
    def converted(precision):
        system = scripted()
        vdw = next(f for f in system.getForces() if isinstance(f, mm.AmoebaVdwForce))
        vdw.setUseDispersionCorrection(False)  # which the mark notes by the force's address
        sx.setElectricField(system, mm.Vec3(0, 0, 0.01) * unit.volt / unit.nanometer)
        return sx.convertSystem(system, precision=precision, inPlace=True)

    for length in (0.01, 0.011):
        assert drift(tmp_path, converted("mixed"), f"--methods scf --length {length}") == 0
    assert drift(tmp_path, converted("double"), "--methods scf --length 0.011") == 1
    assert "another structure or force field" in capsys.readouterr().err
