"""A finished study's files, and the table and verdict that it prints."""

import textwrap
from dataclasses import replace
from typing import Any

from ...plugin.stepping.run_state import fell_back
from ..output import write_csv, write_json, write_png
from ..runner.folder import StudyFolder
from ..runner.records import Segment
from .methods import STOCHASTIC, Method
from .plan import Settings
from .plot import drift_figure
from .records import Runs
from .summary import UNDECIDED, overall_verdict, regulation, summarize

_HEADINGS = ("method", "fs", "drift", "work", "paper", "dipole error", "aux. K", "ns/day")
_COLUMNS = (
    "time_ps",
    "total_kcal_mol",
    "potential_kcal_mol",
    "kinetic_kcal_mol",
    "aux_temperature_K",
    "dipole_error",
    "work_kcal_mol",
    "feedback",
)


def write_results(
    folder: StudyFolder, settings: Settings, runs: Runs, held: Runs | None = None
) -> dict[str, Any]:
    """Write samples.csv, drift.png and, last, summary.json, which is also returned."""
    system = folder.manifest["system"]
    ran = {name: _as_it_ran(settings.as_run(name), runs[name]) for name in runs}
    methods = {
        name: summarize(ran[name], runs[name], system, (held or {}).get(name, [])) for name in runs
    }
    summary = {**folder.manifest, "methods": methods, "verdict": overall_verdict(methods)}
    rows = (
        (name, replica, *(_rounded(getattr(sample, key)) for key in _COLUMNS))
        for name, replicas in runs.items()
        for replica, run in enumerate(replicas, start=1)
        for sample in run.samples
    )
    write_csv(folder.path / "samples.csv", ("method", "replica", *_COLUMNS), rows)
    title = f"{system['name']} at constant energy"
    write_png(folder.path / "drift.png", drift_figure(title, ran, runs))
    write_json(folder.path / "summary.json", summary)
    return summary


def _as_it_ran(method: Method, runs: list[Segment]) -> Method:
    if method.filtered and any(run.state and fell_back(run.state) for run in runs):
        return replace(method, label=f"{STOCHASTIC}, in place of {method.label}")
    return method


def format_summary(summary: dict[str, Any]) -> str:
    """The table of figures, each method's verdict with its reason, and the study's."""
    methods = summary["methods"]
    rows: list[tuple[str, ...]] = [_HEADINGS]
    rows += [_row(name, figures) for name, figures in methods.items()]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    lines += [
        "Drift is the slope of the total energy in kcal/mol/ps, and work the dipoles' share.",
        "",
    ]
    compared = not all(figures["converged"] for figures in methods.values())
    for name, figures in methods.items():
        subject = name if figures["converged"] else f"{name} ({figures['label']})"
        verdict = f"{subject} is {figures['verdict']}: {figures['reason'].rstrip('.')}."
        if compared and figures["converged"] and figures["verdict"] == UNDECIDED:
            verdict = f"{name} is the control: {figures['reason'].partition('. ')[0]}."
        lines += textwrap.wrap(verdict, 96, subsequent_indent="    ")
        lines += textwrap.wrap(
            regulation(figures) or "", 96, initial_indent="    ", subsequent_indent="    "
        )
    return "\n".join([*lines, "", f"Verdict: {summary['verdict']}."])


def _row(name: str, figures: dict[str, Any]) -> tuple[str, ...]:
    def cell(key: str, style: str) -> str:
        return "-" if figures[key] is None else format(figures[key], style)

    def measured(key: str) -> str:
        value, deviation = figures[f"{key}_kcal_mol_ps"], figures[f"{key}_uncertainty_kcal_mol_ps"]
        return "-" if value is None else f"{value:+.4f} +/- {deviation:.4f}"

    return (
        name,
        cell("step_fs", "g"),
        "broke down" if figures["failures"] else measured("drift"),
        measured("work"),
        cell("paper_drift_kcal_mol_ps", "+.4f"),
        cell("dipole_error_mean", ".2%"),
        cell("aux_temperature_K", ".3f"),
        cell("ns_per_day", ".2f"),
    )


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 7)
