"""`sxlmd bench` reports what it should. Its times are not judged here."""

import json
from pathlib import Path

import numpy as np
import openmm as mm
import pytest
import small_water
from cases import Case, error, our_answers, plain

from openmm_sxlmd.cli import main
from openmm_sxlmd.plugin.units import masses_of
from openmm_sxlmd.simd.team import Phase
from openmm_sxlmd.studies.bench.comparison import ratio
from openmm_sxlmd.studies.bench.many_cores import duration
from openmm_sxlmd.studies.bench.runners import Runner, Setup
from openmm_sxlmd.studies.bench.tiling import tiled_water
from openmm_sxlmd.studies.structures import bundled_water, load_system
from openmm_sxlmd.studies.systems import water_system


@pytest.fixture(autouse=True)
def short_turns(monkeypatch):
    monkeypatch.setattr("openmm_sxlmd.studies.bench.runners._TURN_SECONDS", 1e-6)


def keys_of(tree, path=()):
    branches = tree.items() if isinstance(tree, dict) else ()
    return {path}.union(*(keys_of(branch, (*path, key)) for key, branch in branches))


def summary_of(out, *flags):
    assert main(["bench", *flags, "--rounds", "2", "--out", str(out)]) == 0
    return json.loads((out / "summary.json").read_text())


def test_every_method_on_a_users_structure(tmp_path):
    pdb = small_water.save(tmp_path, "$water$.pdb", small_water.pdb_text())
    flags = str(pdb), "--forcefield", small_water.XML, "--step", "1", "--threads", "2"
    released = json.loads((Path(__file__).parents[1] / "data/format-1/bench.json").read_text())
    (tmp_path / "summary.json").write_text(json.dumps(released))
    summary = summary_of(tmp_path, *flags)
    methods = summary["methods"]
    steps = {name: figures["step_fs"] for name, figures in methods.items()}
    fixed = {"production": 2, "scf": 0.5, "stock": 0.5, "stock-mts": 2, "yardstick": 0.5}
    fixed["scf-mts"] = 2
    assert steps == {"langevin": 1, "stochastic": 1, "sxlmd": 1, "one-thread": 1} | fixed
    assert keys_of(released) <= keys_of(summary) and summary["format"] == released["format"]
    expected = methods["langevin"]["ns_per_day"] / methods["production"]["ns_per_day"]
    assert summary["ratios"]["langevin/production, ns/day"]["value"] == pytest.approx(expected)
    expected = methods["sxlmd"]["ms_per_step"] / methods["yardstick"]["ms_per_step"]
    assert summary["ratios"]["sxlmd/yardstick"]["value"] == pytest.approx(expected)
    assert methods["scf"]["ns_per_day"] == pytest.approx(43.2 / methods["scf"]["ms_per_step"])
    assert sum(summary["phases"].values()) == pytest.approx(1)
    assert min(summary["phases"].values()) > 0
    expected = methods["stochastic"]["ns_per_day"] / methods["scf-mts"]["ns_per_day"]
    assert summary["ratios"]["stochastic/scf-mts, ns/day"]["value"] == pytest.approx(expected)
    assert [row["cores"] for row in summary["many_cores"]] == [16, 64]
    assert all(0 < row["estimate"] <= row["bound"] for row in summary["many_cores"])
    assert (tmp_path / "bench.png").read_bytes().startswith(b"\x89PNG")


def test_a_users_own_system_is_timed_as_it_is(tmp_path):
    pdb = small_water.save(tmp_path, "water.pdb", small_water.pdb_text())
    system = mm.app.ForceField(small_water.XML).createSystem(
        mm.app.PDBFile(str(pdb)).topology,
        nonbondedMethod=mm.app.PME,
        nonbondedCutoff=0.6,
        vdwCutoff=0.7,
        rigidWater=True,
        removeCMMotion=False,
        mutualInducedTargetEpsilon=1e-3,
    )
    system.addForce(mm.MonteCarloBarostat(1, 298))
    path = tmp_path / "own.xml"
    path.write_text(mm.XmlSerializer.serialize(system))
    timed = Runner("langevin", load_system(pdb, path), Setup(1)).context.getSystem()
    assert timed.getNumConstraints() == system.getNumConstraints() > 0
    assert list(map(type, timed.getForces())) == list(map(type, system.getForces()))
    forces = (Case(each, None).multipoles for each in (system, timed))
    assert len(set(map(mm.XmlSerializer.serialize, forces))) == 1
    summary = summary_of(tmp_path / "out", str(pdb), "--system", str(path), "--methods", "scf")
    assert summary["system"]["file"] == "own.xml"


def test_the_estimate_waits_for_the_fullest_part_and_fills_the_waits():
    first, second = Phase("first", 3, []), Phase("second", 2, [], ["first"])
    assert duration([first, second], [[1, 1, 4], [2, 2]], threads=4) == 6
    assert duration([first, second], [[1, 1, 4], [2, 2]], threads=1) == 10
    filler = Phase("filler", 2, [])
    assert duration([first, second, filler], [[1, 1, 4], [2, 2], [3, 3]], threads=4) == 6


def test_production_is_a_constrained_run_at_2_fs_whatever_our_step_and_masses():
    setup = Setup(threads=1, step_fs=3.0, hydrogen_mass=3.0)
    theirs, ours = (Runner(name, bundled_water(), setup) for name in ("production", "langevin"))
    assert type(theirs.integrator) is mm.LangevinMiddleIntegrator
    for runner, step, hydrogen, constraints in ((theirs, 2, 1.008, 1536), (ours, 3, 3, 0)):
        system = runner.context.getSystem()
        masses = [plain(system.getParticleMass(n)) for n in range(3)]
        assert plain(runner.integrator.getStepSize()) == pytest.approx(step / 1000)
        assert masses[1:] == pytest.approx([hydrogen] * 2, abs=0.001)
        assert sum(masses) == pytest.approx(18.0, abs=0.05)
        assert system.getNumConstraints() == constraints
    (pairs,) = (f for f in theirs.context.getSystem().getForces() if type(f) is mm.NonbondedForce)
    assert pairs.getNonbondedMethod() == pairs.PME and plain(pairs.getCutoffDistance()) == 0.9


def test_our_run_is_that_of_a_plain_script():
    water = bundled_water()
    scripted = mm.app.ForceField(small_water.XML).createSystem(
        water.topology, nonbondedMethod=mm.app.PME, nonbondedCutoff=0.7, vdwCutoff=0.9
    )
    timed = Runner("langevin", water, Setup(1)).context.getSystem()
    for kind in (mm.AmoebaMultipoleForce, mm.AmoebaVdwForce, mm.CMMotionRemover):
        forces = (Case(system, None).force(kind) for system in (scripted, timed))
        assert len(set(map(mm.XmlSerializer.serialize, forces))) == 1, kind


def test_each_method_has_its_own_default_step():
    assert [Setup(1).step_of(name) for name in ("langevin", "sxlmd", "one-thread")] == [2, 0.5, 0.5]


def test_scaling(tmp_path):
    sizes = summary_of(tmp_path, "--scaling", "2", "1")["scaling"]
    assert [size["atoms"] for size in sizes] == [1536, 3072]
    assert (tmp_path / "scaling.png").read_bytes().startswith(b"\x89PNG")


def test_two_boxes_of_water_have_twice_the_energy():
    one, two = (tiled_water(n) for n in (1, 2))
    energies = [our_answers(Case(w.system, w.positions), "mixed")[0] for w in (one, two)]
    assert energies[1] == pytest.approx(2 * energies[0], rel=1e-5)


def test_the_copied_system_is_the_one_that_the_force_field_gives():
    tiled = tiled_water(3)
    positions = tiled.positions + np.random.default_rng(0).normal(0, 0.002, tiled.positions.shape)
    systems = tiled.system, water_system(tiled.topology)
    answers = [our_answers(Case(system, positions), "double") for system in systems]
    assert max(map(error, *answers)) < 1e-9
    assert np.array_equal(*map(masses_of, systems))


def test_a_ratios_error_ignores_noise_that_both_share():
    moods = np.array([1.0, 3.0, 2.0])
    assert ratio(2 * moods, moods) == pytest.approx({"value": 2, "error": 0})
    assert ratio([1, 3], [1, 1]) == pytest.approx({"value": 2, "error": 1})


def test_another_studys_summary_is_not_overwritten(tmp_path, capsys):
    (tmp_path / "summary.json").write_text('{"methods": {}}')
    assert main(["bench", "--out", str(tmp_path)]) == 1
    assert "another --out" in capsys.readouterr().err
    assert (tmp_path / "summary.json").read_text() == '{"methods": {}}'
