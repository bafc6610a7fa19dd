"""A finished study's files, and the lines that it prints."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..output import plain_label, write_json, write_png
from .summary import ERROR, INTEGRATION, POOR_OVERLAP, VALUE, Figures


def write_results(out: Path, summary: Figures, subject: str) -> None:
    """Write overlap.png, convergence.png and, last, summary.json."""
    write_png(out / "overlap.png", _overlap_figure(summary, subject))
    write_png(out / "convergence.png", _convergence_figure(summary, subject))
    write_json(out / "summary.json", summary)


def format_summary(summary: Figures, quantity: str, notes: Sequence[str], out: Path) -> str:
    """The legs and the terms, their sum, and the `notes` on what it refers to."""

    def cell(figure: Figures | None) -> str:
        if figure is None:
            return ""
        return f"{figure[VALUE]:z9.2f}" + (f" +/- {figure[ERROR]:.2f}" if figure[ERROR] else "")

    def row(label: str, figure: Figures) -> str:
        return f"{label:40}{cell(figure):20}{cell(figure.get(INTEGRATION))}".rstrip()

    lines = [""]
    if summary[INTEGRATION]:
        lines.append(f"{'':45}{'MBAR':20}Integration")
    lines += [
        row(part["title"], part) for key in ("legs", "terms") for part in summary[key].values()
    ]
    lines += [row(f"{quantity}, kcal/mol", summary), ""]
    if len(replicas := summary["replicas"]) > 1:
        values = ", ".join(f"{replica[VALUE]:.2f}" for replica in replicas)
        notes = [f"That is the mean of {len(replicas)} replicas: {values}.", *notes]
    notes = [
        *notes,
        f"Standard state: {summary['standard_state']}. Reweighting to converged dipoles would "
        f"change the result by {-summary['dipole_bias_kcal_mol']:+.3f} +/- "
        f"{summary['dipole_bias_error_kcal_mol']:.3f} kcal/mol.",
        *(f"Warning: {warning}." for warning in summary["warnings"]),
    ]
    lines += [textwrap.fill(note, 96) for note in notes]
    return "\n".join([*lines, f"summary.json, overlap.png and convergence.png are in {out}"])


def _overlap_figure(summary: Figures, subject: str) -> Figure:
    legs = summary["legs"]
    side = max(4.6, 0.42 * max(len(leg["lambdas"]) for leg in legs.values()))
    rows, columns = (1, len(legs)) if len(legs) % 2 else (len(legs) // 2, 2)
    figure = Figure(figsize=(side * columns, side * rows + 0.5), layout="constrained")
    for axes, leg in zip(figure.subplots(rows, columns).flat, legs.values(), strict=True):
        overlap = np.asarray(leg["overlap"])
        axes.imshow(overlap, cmap="Blues", vmin=0, vmax=1)
        for (row, column), value in np.ndenumerate(overlap):
            if value >= 0.005 or abs(row - column) == 1:
                poor = abs(row - column) == 1 and value < POOR_OVERLAP
                color = "red" if poor else "white" if value > 0.55 else "black"
                axes.text(column, row, f"{value:.2f}", ha="center", va="center", size=7, c=color)
        labels = [f"{value:.3g}" for value in leg["lambdas"]]
        axes.set_xticks(range(len(labels)), labels, size=8)
        axes.set_yticks(range(len(labels)), labels, size=8)
        axes.set(title=leg["title"], xlabel="lambda", ylabel="lambda")
    figure.suptitle(f"{plain_label(subject)}: overlap of the windows")
    return figure


def _convergence_figure(summary: Figures, subject: str) -> Figure:
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    value, error = summary[VALUE], summary[ERROR]
    if np.isfinite(error):
        axes.axhspan(value - error, value + error, color="0.9", label="The result")
    percent = 100 * np.array(summary["convergence"]["fractions"])
    for direction, label, offset in (("forward", "start", -0.6), ("backward", "end", 0.6)):
        curve = summary["convergence"][direction]
        values, errors = curve[VALUE], curve[ERROR]
        errors = np.nan_to_num(errors, posinf=0.0)
        axes.errorbar(percent + offset, values, errors, fmt="o-", label=f"From the {label}")
    axes.set(xlabel="Share of each window's samples (%)", ylabel="Free energy (kcal/mol)")
    axes.set_title(f"{plain_label(subject)}: convergence")
    axes.ticklabel_format(useOffset=False)
    axes.legend(frameon=False)
    return figure
