"""Run the demo at ten seeds, which must all be sound, and with a friction that must be unsound.

The same command resumes after an interruption. The results are written after every run.
"""

import argparse
import json
import sys
from pathlib import Path

from openmm_sxlmd import cli
from openmm_sxlmd.studies.output import write_json

CASES = [
    *((f"--seed {seed}", "sound") for seed in (1, 8191)),
    ("--friction 1e-3", "unsound"),
    *((f"--seed {seed}", "sound") for seed in range(2, 10)),
]
KEPT = ("verdict", "work_heating_K_ns", "work_heating_uncertainty_K_ns", "dipole_error_max")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--work", type=Path, default=Path("sxlmd-seeds"), metavar="DIR", help="the studies")
    add("--out", type=Path, default=Path(__file__).with_name("demo_seeds.json"), metavar="FILE")
    add("--threads", metavar="N", help="default: every core")
    args = parser.parse_args()
    threads = ["--threads", args.threads] if args.threads else []
    runs = {}
    for flags, expected in CASES:
        folder = args.work / flags.removeprefix("--").replace(" ", "-")
        if status := cli.main(["drift", "--quick", *flags.split(), *threads, f"--out={folder}"]):
            return status
        summary = json.loads((folder / "summary.json").read_bytes())
        methods = {name: {key: m[key] for key in KEPT} for name, m in summary["methods"].items()}
        runs[flags] = {"expected": expected, "verdict": summary["verdict"], "methods": methods}
        results = {"format": 1, "environments": summary["environments"], "planned": len(CASES)}
        write_json(args.out, results | {"runs": runs})
    wrong = [flags for flags, run in runs.items() if run["verdict"] != run["expected"]]
    print(f"Wrong verdicts: {', '.join(wrong)}" if wrong else "Every verdict is as expected.")
    return int(bool(wrong))


if __name__ == "__main__":
    sys.exit(main())
