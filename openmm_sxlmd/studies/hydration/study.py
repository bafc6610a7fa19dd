"""The path from the gas into water, and its summary."""

from dataclasses import asdict
from typing import Any

from ..alchemy.legs import cavity_leg, charging_leg
from ..alchemy.plan import Settings
from ..alchemy.study import sample
from ..alchemy.summary import mean_volume, summarize, tail_term
from ..alchemy.windows import check_runs
from ..runner.machines import Site
from ..runner.segments import checksum, pack
from .solutes import Solution

STANDARD_STATE = "the same concentration in the ideal gas and in water, such as 1 mol/L in both"


class Study:
    """The cavity opens first and is then charged. The gas leg takes out the solute's own share."""

    def __init__(self, solution: Solution, settings: Settings) -> None:
        self.solution, self.settings = solution, settings
        self.charging = charging_leg("electrostatics", "in water", 1, solution.water, settings)
        self.legs = [cavity_leg("vdw", "in water", 1, solution.water, settings), self.charging]
        if solution.gas is not None:
            self.legs.append(charging_leg("gas", "undone in the gas", -1, solution.gas, settings))
        check_runs(solution.water, settings)

    def description(self) -> dict[str, Any]:
        """What the folder records, and must match on resuming."""
        solution, water = self.solution, self.solution.water
        sha256 = checksum(pack(water.system), water.positions)
        return {
            "system": {"name": solution.name, "atoms": len(water.positions), "sha256": sha256},
            "settings": {"waters": solution.waters, **asdict(self.settings)},
        }

    def run(self, site: Site) -> dict[str, Any]:
        """Finish every window, and return the summary."""
        solution, settings = self.solution, self.settings
        runs = sample(self.legs, settings, site)
        tail = tail_term([self.charging], runs, settings)
        volume = mean_volume(self.charging, runs, settings)
        return {
            "solute": solution.name,
            "standard_state": STANDARD_STATE,
            "parameter_set": solution.parameter_set,
            "charge": solution.charge,
            "box": {
                "waters": solution.waters,
                "edge_nm": volume and volume ** (1 / 3),
                "vdw_cutoff_nm": solution.vdw_cutoff,
            },
            "tail_kcal_mol": tail.values[0],
            **summarize(self.legs, {"tail": tail}, settings, runs),
            **site.folder.manifest,
        }
