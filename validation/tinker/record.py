"""Record the energies that Tinker gives to the tests' random inputs.

    python validation/tinker/record.py PATH_OF_ANALYZE

`tests/files/test_tinker_energies.py` compares `loadTinker` with the record. It leaves out most of
the restraints that are slow to compile, unless the variable ALL_TINKER_INPUTS is set.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

TESTS = Path(__file__).parents[2] / "tests"
sys.path.insert(0, str(TESTS / "files"))

from random_inputs import FAMILIES, Project  # noqa: E402


def analyze(program: str, project: Project) -> str:
    with tempfile.TemporaryDirectory() as folder:
        command = [program, project.save(Path(folder)).name, "E"]
        return subprocess.run(
            command,
            cwd=folder,
            env=os.environ | {"OMP_NUM_THREADS": "1"},
            input="",
            capture_output=True,
            text=True,
            check=True,
        ).stdout


def energies(output: str) -> dict[str, float]:
    """The table of terms, in kcal/mol."""
    _, table = output.split("Energy Component Breakdown")
    return {name: float(e) for name, e in re.findall(r"^ (\S.*?) +(\S+) +\d+$", table, re.M)}


def main(program: str) -> None:
    rows = []
    for family, count in FAMILIES.items():
        for seed in range(count):
            output = analyze(program, project := Project(family, seed))
            rows.append(f'"{family} {seed}": {json.dumps([project.checksum, energies(output)])}')
    version = re.findall(r"Version (\S+)", output)[0]
    rows.insert(0, f'"about": "Input checksums, and kcal/mol from analyze of Tinker {version}"')
    (TESTS / "data" / "tinker_energies.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    main(str(Path(sys.argv[1]).resolve()))
