"""`sxlmd bench` reports what it should. Its times are not judged here."""

import json

import numpy as np
import pytest
import small_water
from cases import Case, our_answers

from openmm_sxlmd.cli import main
from openmm_sxlmd.studies.bench.comparison import ratio
from openmm_sxlmd.studies.bench.scaling import tiled_water


def summary_of(out, *flags):
    assert main(["bench", *flags, "--rounds", "2", "--out", str(out)]) == 0
    return json.loads((out / "summary.json").read_text())


def test_every_method_on_a_users_structure(tmp_path):
    pdb = small_water.save(tmp_path, "$water$.pdb", small_water.pdb_text())
    flags = str(pdb), "--forcefield", small_water.XML, "--step", "2", "--threads", "2"
    summary = summary_of(tmp_path, *flags)
    methods = summary["methods"]
    steps = {name: figures["step_fs"] for name, figures in methods.items()}
    assert steps == {"sxlmd": 2, "one-thread": 2, "scf": 0.5, "stock": 0.5, "yardstick": 0.5}
    expected = methods["sxlmd"]["ms_per_step"] / methods["yardstick"]["ms_per_step"]
    assert summary["ratios"]["sxlmd/yardstick"]["value"] == pytest.approx(expected)
    assert methods["scf"]["ns_per_day"] == pytest.approx(43.2 / methods["scf"]["ms_per_step"])
    assert sum(summary["phases"].values()) == pytest.approx(1)
    assert min(summary["phases"].values()) > 0
    assert (tmp_path / "bench.png").read_bytes().startswith(b"\x89PNG")


def test_scaling(tmp_path):
    sizes = summary_of(tmp_path, "--scaling", "2", "1")["scaling"]
    assert [size["atoms"] for size in sizes] == [1536, 3072]
    assert (tmp_path / "scaling.png").read_bytes().startswith(b"\x89PNG")


def test_two_boxes_of_water_have_twice_the_energy():
    one, two = (tiled_water(n) for n in (1, 2))
    energies = [our_answers(Case(w.system, w.positions), "mixed")[0] for w in (one, two)]
    assert energies[1] == pytest.approx(2 * energies[0], rel=1e-5)


def test_a_ratios_error_ignores_noise_that_both_share():
    moods = np.array([1.0, 3.0, 2.0])
    assert ratio(2 * moods, moods) == pytest.approx({"value": 2, "error": 0})
    assert ratio([1, 3], [1, 1]) == pytest.approx({"value": 2, "error": 1})


def test_another_studys_summary_is_not_overwritten(tmp_path, capsys):
    (tmp_path / "summary.json").write_text('{"methods": {}}')
    assert main(["bench", "--out", str(tmp_path)]) == 1
    assert "another --out" in capsys.readouterr().err
    assert (tmp_path / "summary.json").read_text() == '{"methods": {}}'
