"""Methods take turns on the same cores, so that the machine's moods cancel in their ratios."""

import sys
from typing import Any

import numpy as np
from tqdm import tqdm

from ..output import progress_interval
from ..structures import Structure
from .phases import Stopwatch
from .runners import NoYardstick, Runner

RATIOS = (("sxlmd", "yardstick"), ("scf", "sxlmd"), ("stock", "sxlmd"))


def ratio(top: Any, bottom: Any) -> dict[str, float]:
    """Of the means of paired times, with its standard error."""
    value = np.mean(top) / np.mean(bottom)
    scatter = np.std(np.array(top) - value * np.array(bottom), ddof=1) / np.mean(bottom)
    return {"value": float(value), "error": float(scatter / np.sqrt(len(top)))}


def compare(
    structure: Structure, names: list[str], step_fs: float, threads: int, rounds: int
) -> dict[str, Any]:
    runners = {}
    for name in tqdm(names, "setting up", mininterval=progress_interval()):
        try:
            runners[name] = Runner(name, structure, step_fs, threads)
        except NoYardstick as reason:
            if len(names) == 1:
                raise
            print(f"The yardstick is left out: {reason}.", file=sys.stderr)
    watches = {name: Stopwatch() for name in runners}
    whole: dict[str, list[float]] = {name: [] for name in runners}
    nonbonded: dict[str, list[float]] = {name: [] for name in runners}
    for _ in tqdm(range(rounds), "timing", mininterval=progress_interval()):
        for name, runner in runners.items():
            before = watches[name].nonbonded
            with watches[name].running():
                whole[name].append(runner.turn())
            nonbonded[name].append((watches[name].nonbonded - before) / runner.steps)

    results: dict[str, Any] = {
        "system": {"name": structure.name, "atoms": len(structure.positions)}
    }
    results["methods"] = {
        name: {
            "step_fs": runner.step_fs,
            "ms_per_step": 1e3 * np.mean(whole[name]),
            "ns_per_day": 0.0864 * runner.step_fs / np.mean(whole[name]),
            "convert_seconds": runner.convert_seconds,
            "rounds_ms": 1e3 * np.array(whole[name]),
        }
        for name, runner in runners.items()
    }
    results["ratios"] = {
        f"{top}/{bottom}": ratio(whole[top], whole[bottom])
        for top, bottom in RATIOS
        if top in runners and bottom in runners
    }
    if "sxlmd" in runners:
        ours = runners["sxlmd"]
        if "one-thread" in runners:
            speedup = ratio(nonbonded["one-thread"], nonbonded["sxlmd"])
            results["ratios"]["one-thread/sxlmd, nonbonded"] = speedup
        results["methods"]["sxlmd"]["dipole_error"] = ours.integrator.getDipoleError()
        results["phases"] = watches["sxlmd"].shares(sum(whole["sxlmd"]) * ours.steps)
    return results
