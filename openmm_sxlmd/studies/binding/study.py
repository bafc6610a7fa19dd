"""Double decoupling: the ligand leaves the water, enters the restraint, and appears in the host."""

import math
import sys
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import openmm

from ...latent.model import Array
from ...plugin.units import GAS_CONSTANT, plain
from ..alchemy.legs import Leg, Phase, cavity_leg, charge_of, charging_leg
from ..alchemy.plan import Settings
from ..alchemy.study import Runs, equilibrate, sample
from ..alchemy.summary import KCAL, Term, coupled_samples, mean_volume, summarize, tail_term
from ..alchemy.windows import center_distance, check_runs
from ..runner.machines import Site
from ..runner.segments import checksum, pack
from . import restraint
from .finite_size import finite_size
from .phases import is_charged

LEANING = 0.02  # the share of the coupled ligand's samples beyond the wall that gets a warning
STRAYING = 0.3  # nm by which the distance may grow in the equilibration without a warning


class Study:
    """`bound` is the complex, and `free` the ligand alone. Without a `radius`, one is chosen."""

    def __init__(
        self, name: str, bound: Phase, free: Phase, settings: Settings, radius: float | None
    ) -> None:
        assert bound.centers is not None and bound.box is not None
        self.name, self.bound, self.free, self.settings = name, bound, free, settings
        self.radius = radius and round(radius, 3)
        self._start = center_distance(bound.positions, bound.box, bound.centers)
        self._largest = restraint.largest_radius(bound.box)
        self._check_fits(self.radius or self._start + restraint.MARGIN)
        if self.radius and self._start > self.radius + restraint.WALL_DEPTH:
            raise ValueError(
                f"the ligand's centre is {self._start:.2f} nm from the host's, well outside "
                f"--radius {self.radius:g}. Give a greater radius, or a --host around the ligand"
            )
        check_runs(free, settings)
        check_runs(bound, settings)

    def description(self) -> dict[str, Any]:
        """What the folder records, and must match on resuming."""
        bound = self.bound
        sha256 = checksum(pack(bound.system), bound.positions)
        return {
            "system": {"name": self.name, "atoms": len(bound.positions), "sha256": sha256},
            "settings": {
                "ligand": _ranges(bound.solute),
                "host": _ranges(bound.centers[1] if bound.centers else ()),
                "radius_nm": self.radius,
                "ligand_waters": (len(self.free.positions) - len(self.free.solute)) // 3,
                **asdict(self.settings),
            },
        }

    def legs(self, bound: Phase) -> list[Leg]:
        """The ligand's own electrostatics are switched in both phases, so they need no gas leg."""
        places = (
            ("complex", "in the complex", 1, bound),
            ("water", "undone in water", -1, self.free),
        )
        return [
            leg(f"{name}_{kind}", where, sign, phase, self.settings)
            for name, where, sign, phase in places
            for kind, leg in (("vdw", cavity_leg), ("electrostatics", charging_leg))
        ]

    def run(self, site: Site) -> dict[str, Any]:
        """Finish every window, and return the summary."""
        settings, kT = self.settings, GAS_CONSTANT * self.settings.temperature_K
        radius, warnings = (self.radius, []) if self.radius else self._choose_radius(site)
        legs = self.legs(restraint.restrained(self.bound, radius))
        charging, runs = legs[1::2], sample(legs, settings, site)
        distances = [
            np.array([sample.distance_nm for sample in samples])
            for samples in coupled_samples(charging[0], runs, settings)
        ]
        summary = summarize(
            legs, self._terms(charging, runs, distances, radius, kT), settings, runs
        )
        every = np.concatenate(distances)
        if (outside := float(np.mean(every > radius))) > LEANING:
            warnings.append(
                f"the coupled ligand leans on the restraint's wall, beyond which it spends "
                f"{outside:.0%} of its time. So the result depends on the radius of {radius:g} nm, "
                f"within which it counts as bound. Try a greater --radius, in a new --out"
            )
        volumes = [mean_volume(leg, runs, settings) or math.nan for leg in charging]
        return {
            "complex": self.name,
            "standard_state": "1 mol/L",
            "charge": charge_of(self.free.system, self.free.solute),
            "restraint": {
                "radius_nm": radius,
                "stiffness_kj_mol_nm2": restraint.STIFFNESS,
                "mean_distance_nm": every.mean(),
                "share_beyond_radius": outside,
            },
            "box": {
                "complex_volume_nm3": volumes[0],
                "water_volume_nm3": volumes[1],
                "vdw_cutoff_nm": plain(self.free.force(openmm.AmoebaVdwForce).getCutoffDistance()),
            },
            "finite_size": finite_size(self.bound, volumes[0]) if is_charged(self.bound) else None,
            **summary,
            "warnings": warnings + summary["warnings"],
            **site.folder.manifest,
        }

    def _terms(
        self, charging: list[Leg], runs: Runs, distances: list[Array], radius: float, kT: float
    ) -> dict[str, Term]:
        off = np.array([restraint.switching_off(each, radius, kT) for each in distances]) / KCAL
        released = [restraint.release(radius, kT) / KCAL] * len(distances)
        return {
            "tail": tail_term(charging, runs, self.settings),
            "restraint": Term("restraint, on the coupled ligand", *off.T.tolist()),
            "release": Term("restraint, from 1 mol/L", released),
        }

    def _choose_radius(self, site: Site) -> tuple[float, list[str]]:
        """From the first replica, which equilibrates with no wall. So all share one radius."""
        phases = restraint.restrained(self.bound, None), self.free
        runs = equilibrate(phases, replace(self.settings, replicas=1), site)
        farthest = max(sample.distance_nm for sample in runs[self.bound.preparation].samples)
        radius = math.ceil(100 * (max(farthest, self._start) + restraint.MARGIN)) / 100
        self._check_fits(radius)
        print(f"The restraint's radius is {radius:g} nm", flush=True)
        if farthest < self._start + STRAYING:
            return radius, []
        warning = (
            f"the ligand strayed from {self._start:.2f} to {farthest:.2f} nm from the host's "
            f"centre in the equilibration, so it may have left its site. Give a --radius, in a new "
            f"--out"
        )
        print(f"warning: {warning}", file=sys.stderr)
        return radius, [warning]

    def _check_fits(self, radius: float) -> None:
        if radius > self._largest:
            raise ValueError(
                f"a restraint of radius {radius:.2f} nm does not fit this box. Give a --radius of "
                f"at most {self._largest - 0.005:.2f}, a --host around the ligand, or a larger box"
            )


def _ranges(atoms: tuple[int, ...]) -> str:
    """Ascending indices, as in "0-11 14"."""
    runs = np.split(np.array(atoms), np.flatnonzero(np.diff(atoms) != 1) + 1)
    return " ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
