"""The scripts in systems/ run, and so do the manual's examples, links and commands."""

import re
import shlex
import subprocess
import sys
import time
from pathlib import Path

import ligand_cases
import mdtraj
import numpy as np
import pytest
import small_water
import solvent_cases

from openmm_sxlmd import cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STEPS = {
    "water": 100,
    "ion_in_water": 25,
    "villin": 6,
    "fields": 25,
    "free_energy": 1,
    "implicit_solvent": 6,
}
# A later flag overrides an earlier one.
SHORT_FORMS = {
    "drift": "--length 0.04 --equilibrate 0.02",
    "hydration": "--waters 120 --equilibrate 0.1 --vdw 0 1 --electrostatics 0 1 --length 1",
    "bench": "--rounds 2",
}
SHORT_FORMS["binding"] = SHORT_FORMS["hydration"]


@pytest.fixture
def folder(tmp_path):
    """With small stand-ins for the files that the manual names."""
    lone_water = ["3 water", *small_water.xyz_text(with_box=False).splitlines()[1:4]]
    files = {
        "protein.pdb": small_water.pdb_text(),
        "solute.pdb": solvent_cases.pdb_text(),
        "box.xyz": small_water.xyz_text(),
        "box.key": "parameters water\newald\ncutoff 7\n",
        "water.prm": small_water.PRM,
        "phenol.xyz": "\n".join(lone_water) + "\n",
        "phenol.key": small_water.PRM,
    }
    ligand = ligand_cases.methanol()
    peptide = 10 * solvent_cases.tripeptide()[1]
    across = np.linalg.svd(peptide - peptide.mean(axis=0))[2][-1]  # where the peptide is thinnest
    shift = peptide.mean(axis=0) + 7 * across - ligand.positions.mean(axis=0)
    files |= {"final.xyz": ligand.xyz(shift), "final.key": ligand.key(couplings=False)}
    for name, text in files.items():
        small_water.save(tmp_path, name, text)
    return tmp_path


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def output_of(folder, *arguments):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def dipole_error_in(output):
    return float(re.search(r"Dipole error: ([\d.]+)%", output)[1])


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.stem)
def test_the_python_of_a_page(folder, page):
    output = output_of(folder, "-W", "error::RuntimeWarning", "-c", "".join(blocks(page, "python")))
    assert "nan" not in output.split()
    if page.stem == "README":
        assert 0 < dipole_error_in(output) < 1


@pytest.mark.parametrize("name", STEPS)
def test_the_systems(tmp_path, name):
    output = output_of(tmp_path, ROOT / "systems" / f"{name}.py", str(STEPS[name]))
    assert dipole_error_in(output) < 1


def test_the_protein_and_ligand_run_reports_each_step_once_after_a_kill(folder):
    inputs = ["solute.pdb", "final.xyz", "run", "--padding", "0.6", "--interval", "2"]
    script = [ROOT / "systems" / "protein_and_ligand.py", *inputs]
    log, checkpoint, trajectory = (folder / "run" / n for n in ("log.csv", "run.chk", "run.dcd"))

    def wait_for_rows(count):
        while not log.exists() or log.read_text().count("\n") <= count:
            assert process.poll() is None
            time.sleep(0.01)

    with subprocess.Popen([sys.executable, *script], cwd=folder) as process:
        try:
            wait_for_rows(2)
            earlier = checkpoint.read_bytes()
            wait_for_rows(log.read_text().count("\n") + 1)
        finally:
            process.kill()
    # The worst moment for a kill: past the checkpoint, and within a report.
    checkpoint.write_bytes(earlier)
    before = log.read_text().splitlines()
    for path in (log, trajectory):
        path.write_bytes(path.read_bytes() + b"123")

    steps = 2 * len(before) + 2
    output = output_of(folder, *script, "--steps", str(steps))
    assert "Going on from step" in output and dipole_error_in(output) < 1
    rows = np.loadtxt(log, delimiter=",")
    assert rows[:, 0].tolist() == list(range(2, steps + 1, 2))
    assert log.read_text().splitlines()[:2] == before[:2]
    frames = mdtraj.load(trajectory, top=folder / "run" / "solvated.pdb")
    assert len(frames) == len(rows) == len(np.unique(frames.xyz, axis=0))

    other = [sys.executable, script[0], "protein.pdb", *inputs[1:]]
    assert b"other files" in subprocess.run(other, cwd=folder, capture_output=True).stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def commands():
    """All but a synopsis, and the one for a cluster, which test_drift_runs.py runs."""
    lines = [line for page in PAGES for text in blocks(page, "sh") for line in text.splitlines()]
    found = [shlex.split(line, comments=True) for line in lines if line.startswith("sxlmd ")]
    return [w[1:] for w in found if "--scheduler" not in w and not any("[" in word for word in w)]


@pytest.mark.parametrize("words", commands(), ids=" ".join)
def test_a_command_in_its_short_form(folder, monkeypatch, words):
    monkeypatch.chdir(folder)
    study, *rest = words
    if study == "ligand":
        assert cli.main(words) == 0
        assert (folder / f"{rest[-1]}.xml").exists()
        return
    if "--scaling" in rest:
        rest += ["1"]
    elif study in ("drift", "bench") and (not rest or rest[0].startswith("--")):
        rest = ["protein.pdb", *rest]  # 112 waters in place of 512
    jobs = [] if study == "bench" else ["--jobs", "1"]
    assert cli.main([study, *rest, *SHORT_FORMS[study].split(), *jobs]) == 0
    assert list(folder.glob("*/summary.json"))
