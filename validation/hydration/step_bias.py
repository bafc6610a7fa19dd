"""Does the 3 fs step bias the charging of Na+? Compare <dU/dlambda> at 3 fs and at 1 fs.

The slope is averaged over lambda by Gauss's rule with three points, which makes it the charging
free energy. The runs are the windows of `sxlmd hydration`, in 120 waters. They grow in rounds until
the difference has the error asked for, and the same command resumes or extends them.

    python validation/hydration/step_bias.py --out DIR

The result is DIR/summary.json. Energies are in kcal/mol, and errors are one standard deviation.
"""

import argparse
import itertools
import math
from pathlib import Path
from typing import Any

import numpy as np
from pymbar.timeseries import statistical_inefficiency

from openmm_sxlmd.studies.alchemy.legs import ELECTROSTATICS, VDW, Window
from openmm_sxlmd.studies.alchemy.plan import HYDRATION, STEPS_PER_SAMPLE, Settings
from openmm_sxlmd.studies.alchemy.study import equilibrate, finished, tasks_of
from openmm_sxlmd.studies.alchemy.summary import KCAL
from openmm_sxlmd.studies.flags import number
from openmm_sxlmd.studies.hydration.solutes import dissolve, find_solute
from openmm_sxlmd.studies.hydration.study import Study
from openmm_sxlmd.studies.output import write_json
from openmm_sxlmd.studies.runner.machines import add_machines, occupy
from openmm_sxlmd.studies.runner.records import Segment, derived_seed
from openmm_sxlmd.studies.runner.segments import last_frame

WATERS = 120
SETTINGS = Settings(length_ps=0.0, equilibrate_ps=5.0, vdw=[0, 1], electrostatics=[0, 1])
LAMBDAS, WEIGHTS = 0.5 + math.sqrt(0.15) * np.array([-1, 0, 1]), np.array([5, 8, 5]) / 18
HALF_WIDTH = 0.05  # of the central difference in lambda, which takes two solves
# For the least cost at a given error, each run's length goes as its weight and as the square root
# of its step.
ROUND_PS = {3.0: 35.0, 1.0: 20.0}
SETTLING_PS = 3.0
BLOCKS = 10
KIND = HYDRATION._replace(command="step_bias.py")


def windows(step_fs: float, rounds: int) -> list[Window]:
    def window(coupling: float, weight: float) -> Window:
        name = f"{step_fs:g}fs-e{coupling:.4f}"
        length_ps = SETTLING_PS + rounds * weight * ROUND_PS[step_fs]
        size = math.ceil(length_ps / (1e-3 * step_fs * STEPS_PER_SAMPLE))
        seed = derived_seed(SETTINGS.seed, *name.encode())
        state = {ELECTROSTATICS: coupling, VDW: 1.0}
        probes = {ELECTROSTATICS: (coupling - HALF_WIDTH, coupling + HALF_WIDTH)}
        return Window(name, seed, size, SETTINGS.temperature_K, step_fs, (0,), None, state, probes)

    return list(map(window, LAMBDAS.tolist(), WEIGHTS))


def mean_slope(run: Segment) -> dict[str, float]:
    """Its error is the larger of those from the autocorrelation and from blocks."""
    kept = [sample for sample in run.samples if sample.time_ps >= SETTLING_PS]
    slopes = np.diff([sample.electrostatics for sample in kept])[:, 0] / (2 * HALF_WIDTH * KCAL)
    blocks = [block.mean() for block in np.array_split(slopes, BLOCKS)]
    variance = max(
        slopes.var(ddof=1) * statistical_inefficiency(slopes) / len(slopes),
        np.var(blocks, ddof=1) / BLOCKS,
    )
    return {
        "slope": slopes.mean(),
        "error": math.sqrt(variance),
        "length_ps": kept[-1].time_ps - kept[0].time_ps,
        "volume_nm3": np.mean([sample.volume_nm3 for sample in kept]),
    }


def summarize(runs: dict[str, Segment]) -> dict[str, Any]:
    steps = {}
    for step_fs in ROUND_PS:
        each = [mean_slope(runs[window.name]) for window in windows(step_fs, 0)]
        slopes, errors = (WEIGHTS * [one[key] for one in each] for key in ("slope", "error"))
        steps[f"{step_fs:g} fs"] = {
            "mean_slope": slopes.sum(),
            "error": math.hypot(*errors),
            "windows": each,
        }
    long, short = steps.values()
    return {
        "difference": long["mean_slope"] - short["mean_slope"],
        "error": math.hypot(long["error"], short["error"]),
        "lambdas": LAMBDAS,
        "steps": steps,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="results and checkpoints")
    add("--error", type=number(float, 0.01), default=0.3, help="to reach (default: 0.3 kcal/mol)")
    add_machines(parser, default_jobs="one a core")
    args = parser.parse_args()
    study = Study(dissolve(find_solute("Na+", []), WATERS, 0), SETTINGS)
    most_jobs = len(ROUND_PS) * len(LAMBDAS)
    with occupy(args, args.out, KIND, study.description(), most_jobs) as site:
        water = study.solution.water
        start = last_frame(equilibrate([water], SETTINGS, site)[water.preparation])
        for rounds in itertools.count(1):
            every = [window for step_fs in ROUND_PS for window in windows(step_fs, rounds)]
            tasks = tasks_of(water, every, *start)
            summary = summarize(finished(tasks, site, f"round {rounds}"))
            write_json(args.out / "summary.json", {**summary, **site.folder.manifest})
            difference, error = summary["difference"], summary["error"]
            print(f"3 fs less 1 fs: {difference:+.2f} +/- {error:.2f} kcal/mol", flush=True)
            if error <= args.error:
                return


if __name__ == "__main__":
    main()
