"""A drift study's samples, and how its folder carries on from an earlier command's."""

import math
from typing import Any, NamedTuple

from ..runner.folder import Kind, Manifest
from ..runner.records import Segment
from .methods import CHECK, DEMO, FIRST_FULL_STUDY, FULL_STUDY

Runs = dict[str, list[Segment]]  # the replicas of each method


class Sample(NamedTuple):
    """Two fields cover the steps since the sample before: `step_seconds` is their wall time,
    without the measurements, and `work_kcal_mol` the work of the force error, where measured.

    `feedback` is the signed share of its limit that the dipoles' feedback uses. It is None if they
    have no feedback, and NaN from a checkpoint before format 3, which does not say.
    """

    time_ps: float
    potential_kcal_mol: float
    kinetic_kcal_mol: float
    aux_temperature_K: float | None
    dipole_error: float | None
    step_seconds: float | None
    work_kcal_mol: float | None = None
    feedback: float | None = math.nan

    @property
    def total_kcal_mol(self) -> float:
        return self.potential_kcal_mol + self.kinetic_kcal_mol


# The methods that a command once ran by default, and those that it runs now.
_GROWN = ((FIRST_FULL_STUDY, FULL_STUDY), (CHECK, DEMO))


def _agree_on_label(before: dict[str, Any], now: dict[str, Any], edition: int) -> None:
    """Folders may call the default Stochastic XLMD, which it is only in the first edition."""
    if {**before, "label": now["label"]} == now:
        before["label"] = now["label"] = before["label"] if edition == 1 else now["label"]


def _carry_over(stored: Manifest, wanted: Manifest) -> None:
    before, now = stored["settings"], wanted["settings"]
    if stored["format"] == 1:
        before |= {"edition": 1, "hydrogen_mass": None, "earlier_lengths_ps": []}
    if before["edition"] == 1:
        now["edition"] = 1
    if (tuple(before["methods"]), tuple(now["methods"])) in _GROWN:
        now["methods"] = {name: now["methods"][name] for name in before["methods"]}
    for name in before["methods"].keys() & now["methods"].keys():
        _agree_on_label(before["methods"][name], now["methods"][name], before["edition"])
    if now["length_ps"] > before["length_ps"]:
        before["earlier_lengths_ps"].append(before["length_ps"])
        before["length_ps"] = now["length_ps"]
    now["earlier_lengths_ps"] = before["earlier_lengths_ps"]
    before["work_ps"] = now["work_ps"]  # a measurement, which leaves the trajectory alone


DRIFT = Kind("drift", 3, Sample, _carry_over)
