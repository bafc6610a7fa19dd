"""Does the printed error match the scatter? Run `sxlmd hydration` on Na+ with 16 seeds.

    python validation/hydration/repeats.py --out DIR

The same command resumes. The result is DIR/summary.json, with every repeat's figures in kcal/mol.
"""

import argparse
import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from openmm_sxlmd import cli
from openmm_sxlmd.studies.output import write_json

COMMAND = "hydration Na+ --waters 120 --equilibrate 5 --length 10"
REPEATS = 16


def compare(repeats: list[dict[str, Any]]) -> dict[str, Any]:
    values, errors = (
        [one[f"{key}_kcal_mol"] for one in repeats] for key in ("free_energy", "error")
    )
    scatter = np.std(values, ddof=1)
    ratio = scatter / math.sqrt(np.mean(np.square(errors)))
    return {
        "mean": np.mean(values),
        "error_of_mean": scatter / math.sqrt(len(values)),
        "scatter": scatter,
        "scatter_in_errors": ratio,
        "error_of_that_ratio": ratio / math.sqrt(2 * (len(values) - 1)),
        "values": values,
        "errors": errors,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    args, machines = parser.parse_known_args()
    repeats = []
    for seed in range(1, REPEATS + 1):
        out = args.out / f"seed-{seed}"
        if status := cli.main(
            [*COMMAND.split(), "--seed", str(seed), "--out", str(out), *machines]
        ):
            raise SystemExit(status)
        repeats.append(json.loads((out / "summary.json").read_text()))
    whole = compare(repeats)
    legs = {leg: compare([one["legs"][leg] for one in repeats]) for leg in repeats[0]["legs"]}
    write_json(args.out / "summary.json", {"command": f"sxlmd {COMMAND}", **whole, "legs": legs})
    print(f"The scatter is {whole['scatter_in_errors']:.2f} errors")


if __name__ == "__main__":
    main()
