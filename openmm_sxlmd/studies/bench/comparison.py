"""Methods take turns on the same cores, so that the machine's moods cancel in their ratios."""

import itertools
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from tqdm import tqdm

from ..output import progress_interval
from ..structures import Structure
from .many_cores import estimate
from .phases import dissect, timing_nonbonded_forces
from .runners import OURS, NoFixedCharges, Runner, Setup, with_own_system

_COSTS = (("sxlmd", "yardstick"), ("scf", "sxlmd"), ("stock", "sxlmd"), ("one-thread", "sxlmd"))
_SPEEDS = (
    *itertools.product(("langevin", "stochastic"), ("production", "scf-mts", "stock-mts")),
    ("sxlmd", "production"),
)


def ratio(top: Any, bottom: Any) -> dict[str, float]:
    """Of the means of paired times, with its standard error."""
    value = np.mean(top) / np.mean(bottom)
    scatter = np.std(np.array(top) - value * np.array(bottom), ddof=1) / np.mean(bottom)
    return {"value": float(value), "error": float(scatter / np.sqrt(len(top)))}


def cost_ratio(top: Mapping[str, Any], bottom: Mapping[str, Any]) -> dict[str, float]:
    """Of the time of a step, for two methods' figures from `Race.figures`."""
    return ratio(top["rounds_ms"], bottom["rounds_ms"])


def speed_ratio(top: Mapping[str, Any], bottom: Mapping[str, Any]) -> dict[str, float]:
    """Of ns/day, likewise."""
    return ratio(*(np.divide(each["rounds_ms"], each["step_fs"]) for each in (bottom, top)))


class Race:
    """The seconds a step of each runner in each round, in all and in AMOEBA's nonbonded forces."""

    def __init__(self, runners: Mapping[str, Runner], rounds: int) -> None:
        self._runners = runners
        self.whole: dict[str, list[float]] = {name: [] for name in runners}
        self.nonbonded: dict[str, list[float]] = {name: [] for name in runners}
        for _ in tqdm(range(rounds), "timing", mininterval=progress_interval()):
            for name, runner in runners.items():
                with timing_nonbonded_forces() as seconds:
                    self.whole[name].append(runner.turn())
                self.nonbonded[name].append(seconds[None] / runner.steps)

    def figures(self, name: str) -> dict[str, Any]:
        runner, seconds = self._runners[name], np.array(self.whole[name])
        figures = {
            "step_fs": runner.step_fs,
            "ms_per_step": 1e3 * seconds.mean(),
            "ns_per_day": 0.0864 * runner.step_fs / seconds.mean(),
            "convert_seconds": runner.convert_seconds,
            "rounds_ms": 1e3 * seconds,
        }
        if hasattr(runner.integrator, "getDipoleError"):
            figures["dipole_error"] = runner.integrator.getDipoleError()
        return figures


def profile(method: str, structure: Structure, setup: Setup, turns: int) -> dict[str, Any]:
    """Of a step on one thread, and as it would be divided for many."""
    phases = dissect(Runner(method, with_own_system(structure), setup._replace(threads=1)), turns)
    return {
        "phases": phases,
        "phases_of": method,
        "serial_share": phases["Python"] + phases["OpenMM"],
        "many_cores": estimate(method, structure, setup, turns),
    }


def compare(structure: Structure, names: list[str], setup: Setup, rounds: int) -> dict[str, Any]:
    runners = {}
    for name in tqdm(names, "setting up", mininterval=progress_interval()):
        try:
            runners[name] = Runner(name, with_own_system(structure), setup)
        except NoFixedCharges as reason:
            if set(names) <= {"yardstick", "production"}:
                raise
            print(f"The method {name} is left out: {reason}.", file=sys.stderr)
    race = Race(runners, rounds)
    methods = {name: race.figures(name) for name in runners}
    ratios = {
        f"{top}/{bottom}{suffix}": divide(methods[top], methods[bottom])
        for pairs, divide, suffix in ((_SPEEDS, speed_ratio, ", ns/day"), (_COSTS, cost_ratio, ""))
        for top, bottom in pairs
        if top in methods and bottom in methods
    }
    if "sxlmd" in methods and "one-thread" in methods:
        speedup = ratio(race.nonbonded["one-thread"], race.nonbonded["sxlmd"])
        ratios["one-thread/sxlmd, nonbonded"] = speedup
    system: dict[str, Any] = {"name": structure.name, "atoms": len(structure.positions)}
    system["file"] = structure.system_name
    results: dict[str, Any] = {"system": system, "methods": methods, "ratios": ratios}
    if dissected := next((name for name in OURS[:3] if name in methods), None):
        results |= profile(dissected, structure, setup, max(1, rounds // 3))
    return results
