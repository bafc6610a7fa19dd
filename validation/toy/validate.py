"""Rerun the toy studies at the paper's settings, and fail if a figure is outside its tolerance."""

import argparse
import json
import math
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from openmm_sxlmd import cli

PUBLISHED = json.loads(Path(__file__).with_name("published.json").read_text())["studies"]


def bounds(target: dict[str, float]) -> tuple[float, float]:
    if "tolerance" in target:
        return target["paper"] - target["tolerance"], target["paper"] + target["tolerance"]
    return target.get("min", -math.inf), target.get("max", math.inf)


def verdicts(summary: dict[str, Any]) -> Iterator[tuple[bool, str]]:
    for study, targets in PUBLISHED.items():
        entry = summary.get("studies", {}).get(study)
        if entry is None or entry["quick"]:
            yield False, f"{study}: no run at the paper's settings; run `sxlmd toy {study}`"
            continue
        for name, target in targets.items():
            value, (low, high) = entry["figures"].get(name), bounds(target)
            value = math.nan if value is None else value
            yield (
                low <= value <= high,
                f"{study}: {name} = {value:.6g}, allowed {low:g} to {high:g}",
            )


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("sxlmd-toy"), help="folder of the results")
    parser.add_argument("--no-run", action="store_true", help="judge the results already there")
    args = parser.parse_args(argv)
    if not args.no_run and (status := cli.main(["toy", "all", f"--out={args.out}"])):
        return status
    try:
        summary = json.loads((args.out / "summary.json").read_bytes())
    except (OSError, ValueError) as error:
        parser.error(f"no results to judge in {args.out} ({error}); leave out --no-run")
    results = list(verdicts(summary))
    for passed, line in results:
        print("ok  " if passed else "FAIL", line)
    failures = sum(not passed for passed, _ in results)
    print(f"{failures} of {len(results)} checks failed")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
