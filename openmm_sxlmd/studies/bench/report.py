"""A benchmark's table, files and plots."""

import platform
import re
from importlib.metadata import version
from pathlib import Path
from typing import Any

import openmm
from matplotlib.figure import Figure

from ... import __version__
from ...simd.jit import WIDTH
from ..output import plain_label, read_json, write_csv, write_json, write_png
from .runners import Setup
from .scaling import peak_memory_mb

FORMAT = 1


def check_folder(out: Path) -> None:
    """An earlier benchmark may be replaced, but not another study's summary."""
    summary = out / "summary.json"
    try:
        if not summary.exists() or read_json(summary)["study"] == "bench":
            return
    except (ValueError, KeyError, TypeError):
        pass
    raise ValueError(f"{summary} is not a benchmark's, and would be lost. Choose another --out")


def report_comparison(out: Path, results: dict[str, Any], setup: Setup) -> None:
    methods, system, phases = results["methods"], results["system"], results.get("phases", {})
    title = f"{system['name']}: {system['atoms']:,} atoms, threads: {setup.threads}"
    print(f"\n{title}\n\n{'method':12}{'fs':>5}{'ms/step':>10}{'ns/day':>9}")
    columns = ("step_fs", "ms_per_step", "ns_per_day")
    rows = [(name, *(figures[key] for key in columns)) for name, figures in methods.items()]
    for row in rows:
        print("{:12}{:5g}{:10.2f}{:9.2f}".format(*row))
    print()
    for name, ratio in results["ratios"].items():
        print(f"{name:34}{ratio['value']:7.2f} +/- {ratio['error']:.2f}")
    if phases:
        print(f"\nA step of {results['phases_of']} on one thread:")
    for name, share in phases.items():
        print(f"{name:34}{share:7.1%}")
    if phases:
        print(f"\nEstimated for more cores, over one:\n{'cores':>7}{'work':>7}{'gain':>7}  at most")
    for row in results.get("many_cores", ()):
        print("{cores:7}{work:7.2f}{estimate:7.1f}{bound:9.1f}".format(**row))
    memory = peak_memory_mb()
    if memory is not None:
        print(f"\nPeak memory of all these Contexts together: {memory:.0f} MB")

    figure = Figure(figsize=(10, 3.6), layout="constrained")
    figure.suptitle(plain_label(title))
    times, shares = figure.subplots(1, 2)
    times.bar_label(times.barh(list(methods), [row[2] for row in rows]), fmt=" %.3g")
    times.set(xscale="log", xlabel="ms a step")
    times.margins(x=0.15)
    shares.barh(list(phases), [100 * share for share in phases.values()])
    shares.set(xlabel=f"% of a step of {results.get('phases_of', 'sxlmd')}")
    for axes in (times, shares):
        axes.invert_yaxis()
    write_png(out / "bench.png", figure)
    write_csv(out / "bench.csv", ("method", *columns), rows)
    _write_summary(out, results | {"peak_memory_mb": memory}, setup)


def report_scaling(out: Path, sizes: list[dict[str, Any]], setup: Setup) -> None:
    print(f"\n{'atoms':>9}{'ms/step':>10}{'us/atom':>9}{'peak MB':>9}")
    rows = [[value or float("nan") for value in size.values()] for size in sizes]
    for row in rows:
        print("{:9,}{:10.2f}{:9.2f}{:9.0f}".format(*row))
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    figure.suptitle(f"AMOEBA14 water at {setup.step_of('sxlmd'):g} fs, threads: {setup.threads}")
    atoms, _, per_atom, memory = zip(*rows, strict=True)
    panels = ((per_atom, "Microseconds an atom and step", "log"), (memory, "Peak MB", "linear"))
    for axes, (values, label, scale) in zip(figure.subplots(1, 2), panels, strict=True):
        axes.plot(atoms, values, "o-")
        axes.set(xlabel="Atoms", ylabel=label, xscale=scale)
        axes.set_ylim(0, 1.15 * axes.get_ylim()[1])
    write_png(out / "scaling.png", figure)
    write_csv(out / "scaling.csv", list(sizes[0]), rows)
    _write_summary(out, {"scaling": sizes}, setup)


def _write_summary(out: Path, results: dict[str, Any], setup: Setup) -> None:
    header = {"study": "bench", "format": FORMAT, "step_fs": setup.step_of("sxlmd")}
    header["hydrogen_mass"] = setup.hydrogen_mass
    write_json(out / "summary.json", header | environment(setup.threads) | results)
    print(f"summary.json, a CSV and a plot are in {out}")


def environment(threads: int) -> dict[str, Any]:
    versions = {"openmm-sxlmd": __version__, "openmm": openmm.__version__}
    return {
        "machine": {"processor": _processor(), "simd_lanes": WIDTH, "threads": threads},
        "versions": versions | {"numba": version("numba")},
    }


def _processor() -> str:
    details = Path("/proc/cpuinfo")
    found = details.exists() and re.search(r"model name\s*: (.*)", details.read_text())
    return found[1] if found else platform.processor()
