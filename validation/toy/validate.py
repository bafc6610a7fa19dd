"""Rerun the toy studies at the paper's settings, and judge each published figure."""

import argparse
import json
import math
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from openmm_sxlmd import cli

# Decimal keeps the digits that the paper prints.
_TEXT = Path(__file__).with_name("published.json").read_text()
PUBLISHED = json.loads(_TEXT, parse_float=Decimal)["studies"]
RAREST = 0.025  # the probability, on either side, below which a figure is ruled out
OK, POSSIBLE, FAIL, NOT_REPRODUCED = "ok", "not ruled out", "FAIL", "not reproduced"


def bounds(target: dict[str, Any], figures: dict[str, float]) -> tuple[float, float]:
    if "probability" in target:
        return RAREST, 1 - RAREST
    if "paper" not in target:
        return float(target.get("min", -math.inf)), float(target.get("max", math.inf))
    paper = Decimal(target["paper"])
    tolerance = 10.0 ** int(paper.as_tuple().exponent)
    if "standard_error" in target:
        # The paper's mean scatters as much as ours.
        tolerance += 2 * math.sqrt(2) * _figure(figures, target["standard_error"])
    return float(paper) - tolerance, float(paper) + tolerance


def _figure(figures: dict[str, float], name: str) -> float:
    return math.nan if figures.get(name) is None else figures[name]


def judge(study: str, figures: dict[str, float]) -> Iterator[tuple[str, str]]:
    """A verdict and a line of the report, for each of the paper's figures."""
    for name, target in PUBLISHED[study].items():
        value, (low, high) = (
            _figure(figures, target.get("probability", name)),
            bounds(target, figures),
        )
        if "over" in target:
            name, value = f"{name} / {target['over']}", value / _figure(figures, target["over"])
        passed, line = OK, f"{name} = {value:.6g}, allowed {low:g} to {high:g}"
        if "probability" in target:
            passed = POSSIBLE
            line = f"{name} is {target['paper']} or less with a probability of {value:.2%}"
        known = target.get("not_reproduced") and math.isfinite(value)
        verdict = passed if low <= value <= high else NOT_REPRODUCED if known else FAIL
        yield verdict, f"{study}: {line}"


def verdicts(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for study in PUBLISHED:
        entry = summary.get("studies", {}).get(study)
        if entry is None or entry["quick"]:
            yield FAIL, f"{study}: no run at the paper's settings; run `sxlmd toy {study}`"
        else:
            yield from judge(study, entry["figures"])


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
    for verdict, line in results:
        print(verdict, line)
    counts = Counter(verdict for verdict, _ in results)
    print(
        f"Of {len(results)} figures, {counts[OK]} are reproduced, {counts[POSSIBLE]} are not ruled "
        f"out, {counts[NOT_REPRODUCED]} are known to differ (docs/toy.md), "
        f"and {counts[FAIL]} failed"
    )
    return 1 if counts[FAIL] else 0


if __name__ == "__main__":
    sys.exit(main())
