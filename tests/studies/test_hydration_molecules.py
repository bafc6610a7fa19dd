"""`sxlmd hydration` on made-up molecules: a flat ring, a flexible chain and a molecular ion."""

import json

import numpy as np
import openmm as mm
import pytest
import small_water

from openmm_sxlmd.cli import main
from openmm_sxlmd.plugin.units import plain
from openmm_sxlmd.studies.alchemy import plan, report, windows
from openmm_sxlmd.studies.hydration.solutes import dissolve, find_solute

RULES = small_water.PRM[: small_water.PRM.index("atom 1")] + "mpole-14-scale 0.4\n"
RULES += "mpole-15-scale 0.8\nopbendtype allinger\n"
for power, value in (("cubic", -0.014), ("quartic", 5.6e-5), ("pentic", -7e-7), ("sextic", 2.2e-8)):
    RULES += f"opbend-{power} {value:.9f}\n"


def multipole(frame, charge, dipole=0.0, quadrupole=0.0):
    return f"multipole {frame} {charge}\n0 0 {dipole}\n{quadrupole}\n0 {-quadrupole}\n0 0 0\n"


def around(radius, count):
    angles = 2 * np.pi * np.arange(count) / count
    return radius * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])


# Each has its key file, its types, its positions in angstrom and its bonds.
RING = (
    'atom 1 1 C "ring" 6 12.0 3\natom 2 2 H "rim" 1 1.008 1\nvdw 1 3.8 0.09\nvdw 2 3 0.03 0.92\n'
    "bond 1 1 470 1.39\nbond 1 2 370 1.08\nanglep 1 1 1 60 120\nanglep 1 1 2 35 120\n"
    "opbend 0 1 0 0 15\npolarize 1 1.7 0.39 1 2\npolarize 2 0.7 0.39 1\n"
    + "".join(f"torsion {a} 1 1 {b} 0 0 1 5 180 2\n" for a, b in ((1, 1), (1, 2), (2, 2)))
    + multipole("1 2 1", -0.12, 0.1, 0.4)
    + multipole("2 1 1", 0.12, -0.1),
    [1] * 6 + [2] * 6,
    np.concatenate([around(1.39, 6), around(2.47, 6)]),
    [(n, (n + 1) % 6) for n in range(6)] + [(n, n + 6) for n in range(6)],
)
CHAIN = (
    'atom 1 1 C "end" 6 15.0 1\natom 2 1 O "link" 8 16.0 2\natom 3 1 C "middle" 6 14.0 2\n'
    "vdw 1 3.7 0.11\nbond 1 1 350 1.48\nangle 1 1 1 60 110\ntorsion 1 1 1 1 0 0 1 0 180 2 0.6 0 3\n"
    + "".join(f"polarize {kind} 1.2 0.39\n" for kind in (1, 2, 3))
    + multipole("1 2 3", 0.2, 0.1)
    + multipole("2 1 3", -0.4, 0.2, 0.3)
    + multipole("3 2 3", 0.2, 0.1),
    [1, 2, 3, 3, 2, 1],
    np.array([[1.21 * n, 0.85 * (n % 2), 0] for n in range(6)]),
    [(n, n + 1) for n in range(5)],
)
ION = (
    'atom 1 1 C "head" 6 12.0 3\natom 2 2 O "tip" 8 16.0 1\natom 3 3 O "link" 8 16.0 2\n'
    'atom 4 4 H "tail" 1 1.008 1\nvdw 1 3.8 0.1\nvdw 2 3.6 0.12\nvdw 3 3.4 0.11\nvdw 4 2.7 0.015\n'
    "bond 1 2 700 1.27\nbond 1 3 450 1.35\nbond 3 4 550 0.96\nanglep 2 1 2 70 124\n"
    "anglep 2 1 3 70 118\nangle 1 3 4 55 106\nopbend 0 1 0 0 60\ntorsion 2 1 3 4 0 0 1 4 180 2\n"
    + "".join(f"polarize {n} {a} 0.39\n" for n, a in enumerate((1.3, 1.0, 0.8, 0.5), start=1))
    + multipole("1 -2 -2", 1.0)
    + multipole("2 1 2", -0.85, -0.1)
    + multipole("3 4 1", -0.5, 0.1)
    + multipole("4 3 1", 0.2),
    [1, 3, 2, 2, 4],
    np.array([[0, 0, 0], *around(1.3, 3), [1.57, 0.92, 0]]),
    [(0, 1), (0, 2), (0, 3), (1, 4)],
)


def files_of(molecule, folder, more=""):
    key, types, positions, bonds = molecule
    lines = [f"{len(types)} made up"]
    for atom, (kind, position) in enumerate(zip(types, positions, strict=True)):
        partners = [sum(bond) - atom + 1 for bond in bonds if atom in bond]
        lines.append(" ".join(map(str, [atom + 1, "X", *position.round(6), kind, *partners])))
    small_water.save(folder, "solute.key", RULES + key + more)
    return str(small_water.save(folder, "solute.xyz", "\n".join(lines) + "\n"))


def stock_electrostatics(system, state, switched_off=0):
    """In kJ/mol, without the first atoms' share. On a ring, stock's solver stalls near 1e-5 D."""
    system = mm.XmlSerializer.clone(system)
    for index in reversed(range(system.getNumForces())):
        if not isinstance(system.getForce(index), mm.AmoebaMultipoleForce):
            system.removeForce(index)
    force = system.getForce(0)
    force.setMutualInducedTargetEpsilon(5e-5)
    for atom in range(switched_off):
        frame = force.getMultipoleParameters(atom)[3:-1]
        force.setMultipoleParameters(atom, 0, [0] * 3, [0] * 9, *frame, 0)
    context = mm.Context(system, mm.VerletIntegrator(1), mm.Platform.getPlatformByName("Reference"))
    context.setPeriodicBoxVectors(*state.getPeriodicBoxVectors())
    context.setPositions(state.getPositions()[: system.getNumParticles()])
    return plain(context.getState(energy=True).getPotentialEnergy())


@pytest.mark.parametrize(
    ("molecule", "charge"), [(RING, 0), (CHAIN, 0), (ION, -1)], ids=["ring", "chain", "ion"]
)
def test_a_molecule_runs_in_water_and_in_the_gas_with_stock_openmms_energies(
    molecule, charge, tmp_path, monkeypatch, workers_in_this_process
):
    monkeypatch.setattr(plan, "SHORTEST_PS", 0)
    monkeypatch.setattr(windows, "_MINIMIZER_ITERATIONS", 15)
    monkeypatch.setattr(report, "write_png", lambda *_: None)
    monkeypatch.setattr(plan, "STEPS_PER_SAMPLE", 20)
    xyz, out = files_of(molecule, tmp_path), tmp_path / "out"
    with monkeypatch.context() as patch:
        patch.delattr(mm, "Context")  # so nothing rests on stock's solver, which flat rings defeat
        solution = dissolve(find_solute(xyz, []), None, 0)
    flags = f"--waters {solution.waters} --equilibrate 0.3 --length 0.18 --vdw 0 1"
    flags += " --electrostatics 0 1 --threads 1"
    assert main(["hydration", xyz, *flags.split(), "--out", str(out)]) == 0

    def read(name):
        return json.loads((out / f"{name}.json").read_text())

    def charging_energies(phase):
        rows = read(f"checkpoints/{phase}-e1.0000-v1.0000")["samples"]
        return np.array([row[3][-1] - row[3][0] for row in rows])

    state = mm.XmlSerializer.deserialize(read("checkpoints/preparation")["state"])
    water, own = solution.water, stock_electrostatics(solution.gas.system, state)
    assert abs(own) > 4 and charging_energies("gas")[0] == pytest.approx(own, abs=0.02)
    on, off = (stock_electrostatics(water.system, state, n) for n in (0, len(water.solute)))
    assert charging_energies("water")[0] == pytest.approx(on - off, abs=0.1)
    summary = read("summary")
    assert (summary["charge"], list(summary["legs"])) == (charge, ["vdw", "electrostatics", "gas"])
    assert 0.6 < -4.184 * summary["legs"]["gas"]["free_energy_kcal_mol"] / own < 1.6
    assert max(max(leg["dipole_error"]) for leg in summary["legs"].values()) < 0.02


def test_atoms_without_moments_need_no_gas_leg(tmp_path):
    bare = CHAIN[0][: CHAIN[0].index("multipole")]
    bare += "".join(multipole(f"{kind} 0 0", 0.0) for kind in (1, 2, 3))
    assert dissolve(find_solute(files_of((bare, *CHAIN[1:]), tmp_path), []), None, 0).gas is None


@pytest.mark.parametrize(
    "line", ["external-field 1 0 0", "restrain-position 1", "restrain-plane z 1 0"]
)
def test_a_line_that_ties_the_solute_to_space_is_refused(line, tmp_path):
    with pytest.raises(ValueError, match=f"{line.split()[0]} has no place in a hydration"):
        find_solute(files_of(CHAIN, tmp_path, line), [])
