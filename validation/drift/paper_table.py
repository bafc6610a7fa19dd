"""The paper's water table and its figure, from finished folders of `sxlmd drift`."""

import argparse
import csv
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from openmm_sxlmd.studies.output import write_png

HERE = Path(__file__).parent
PAPER_PS, AGREEMENT = 100.0, 0.004  # ps, kcal/mol/ps
RESTART = 0.75  # of the auxiliary temperature before, which otherwise moves by a tenth
SYSTEM = "512 AMOEBA14 waters"
# With the colours of the paper's figure.
ROWS = {
    "xlmd-iel": ("XLMD", "tab:red"),
    "sxlmd-1e-6-iel": ("Stochastic XLMD, gamma 1e-6", "tab:gray"),
    "stochastic": ("Stochastic XLMD, gamma 1e-5", "goldenrod"),
    "nose-hoover-iel": ("Nose-Hoover", "tab:blue"),
}


class Run(NamedTuple):
    """A method's figures, and the samples of its first replica."""

    figures: dict[str, Any]
    times: np.ndarray
    energy: np.ndarray
    kelvin: np.ndarray


def load(folders: Sequence[Path]) -> dict[str, Run]:
    """Each row, from the last folder that holds it."""
    runs = {}
    for folder in folders:
        if not (folder / "summary.json").exists():
            raise ValueError(f"{folder} holds no finished study. Run its `sxlmd drift` to the end")
        summary = json.loads((folder / "summary.json").read_bytes())
        if summary["system"]["name"] != SYSTEM:
            raise ValueError(f"{folder} is a study of {summary['system']['name']}, not of {SYSTEM}")
        with open(folder / "samples.csv", newline="") as stream:
            samples = [row for row in csv.DictReader(stream) if row["replica"] == "1"]
        for name in ROWS.keys() & summary["methods"].keys():
            if failures := summary["methods"][name]["failures"]:
                raise ValueError(f"{name} has no drift in {folder}: {failures[0]}")
            columns = ("time_ps", "total_kcal_mol", "aux_temperature_K")
            rows = [
                [float(s[key] or "nan") for key in columns] for s in samples if s["method"] == name
            ]
            runs[name] = Run(summary["methods"][name], *np.transpose(rows))
    if missing := [name for name in ROWS if name not in runs]:
        raise ValueError(f"no folder holds {', '.join(missing)}. Name one that does")
    return runs


def table(runs: dict[str, Run]) -> str:
    """In Markdown. A run that is shorter than the paper's is not judged."""
    lines = [
        f"| Method, `iel` form | ps | Drift | Paper | Within {AGREEMENT} "
        "| Auxiliary K: first and last tenth |",
        "|---|---|---|---|---|---|",
    ]
    for name, (label, _) in ROWS.items():
        figures, length = runs[name].figures, runs[name].times[-1]
        drift, paper = figures["drift_kcal_mol_ps"], figures["paper_drift_kcal_mol_ps"]
        error = figures["drift_uncertainty_kcal_mol_ps"]
        within = "yes" if abs(drift - paper) <= AGREEMENT else "no"
        first, last = (figures[f"aux_temperature_{end}_tenth_K"] for end in ("first", "last"))
        lines.append(
            f"| {label} | {length:g} | {drift:+.4f} ± {error:.4f} "
            f"| {paper:+.4f} | {within if length >= PAPER_PS else 'too short'} "
            f"| {first:.3f}, {last:.3f} |"
        )
    for name, run in runs.items():
        # Dipoles that start afresh shed at once the heat that they had gathered.
        for time in run.times[1:][run.kelvin[1:] < RESTART * run.kelvin[:-1]]:
            lines.append(
                f"\nThe dipoles of {name} started afresh before {time:g} ps. Run it again."
            )
    return "\n".join(lines)


def figure(runs: dict[str, Run]) -> Figure:
    """The paper's two panels. The energy is in means over blocks, from its fitted start."""
    result = Figure(figsize=(10, 4.4), layout="constrained")
    left, right = result.subplots(1, 2, sharex=True)
    for name, (label, color) in ROWS.items():
        figures, times, energy, kelvin = runs[name]
        drift, paper = figures["drift_kcal_mol_ps"], figures["paper_drift_kcal_mol_ps"]
        change = energy - np.mean(energy - drift * times)
        centers, means = ([part.mean() for part in np.array_split(x, 25)] for x in (times, change))
        left.plot(centers, means, color=color, label=f"{label}: {drift:+.4f} (paper {paper:+.4f})")
        left.plot(times[[0, -1]], paper * times[[0, -1]], color=color, linestyle="--", linewidth=1)
        right.plot(times, kelvin, color=color, linewidth=0.8)
    left.set(xlabel="Time (ps)", ylabel="Change in total energy (kcal/mol)")
    left.set_title("(a) Total energy; dashed: the paper's slopes", loc="left")
    right.set(xlabel="Time (ps)", ylabel="Auxiliary temperature (K)", ylim=(0, None))
    right.set_title("(b) Auxiliary temperature", loc="left")
    result.legend(loc="outside lower center", ncols=2, frameon=False, title="Drift, kcal/mol/ps")
    return result


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folders", nargs="*", type=Path, metavar="DIR", help="its rows replace the kept ones")
    add("--figure", type=Path, default=HERE / "paper.png", metavar="FILE")
    args = parser.parse_args(argv)
    try:
        runs = load([*(HERE / "iel" / name for name in ROWS), *args.folders])
    except (ValueError, OSError) as error:
        parser.error(str(error))
    write_png(args.figure, figure(runs), dpi=100)
    print(table(runs))


if __name__ == "__main__":
    main()
