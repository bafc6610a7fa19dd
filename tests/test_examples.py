"""The README's example and the scripts in systems/ run as they stand."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def dipole_error_printed_by(folder, *arguments):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return float(re.search(r"Dipole error: ([\d.]+)%", done.stdout)[1])


def test_the_readme(tmp_path):
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    assert 0 < dipole_error_printed_by(tmp_path, "-c", example) < 1


@pytest.mark.parametrize(("name", "steps"), [("water", 200), ("ion_in_water", 50), ("villin", 20)])
def test_the_systems(tmp_path, name, steps):
    assert 0 < dipole_error_printed_by(tmp_path, ROOT / "systems" / f"{name}.py", str(steps)) < 1
