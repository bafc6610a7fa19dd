"""Check `sxlmd binding` against counting how often a pair is bound in plain dynamics.

The pair is the made-up one of pair.key, in 120 AMOEBA03 waters at 340 K, where it meets and parts
often. Counting uses no lambda and no restraint. The binding constant is the share of time within
the radius, over the ligand's density far from the host.

    python validation/binding/counting.py --out DIR

The same command resumes or extends both routes. The result is DIR/summary.json. Energies are in
kcal/mol, and errors are one standard deviation.
"""

import argparse
import json
import math
import shutil
from pathlib import Path
from typing import Any

import numpy as np
import openmm

from openmm_sxlmd import SXLMDLangevinIntegrator
from openmm_sxlmd.plugin.units import plain
from openmm_sxlmd.studies.alchemy.correlation import error_of_sum
from openmm_sxlmd.studies.binding import command
from openmm_sxlmd.studies.output import write_json

TEMPERATURE = 340.0  # K
KT = 0.0019872043 * TEMPERATURE
RADII, FAR = (0.32, 0.5), 0.7  # nm
HOST, LIGAND = 0, 2  # the heavy atoms
STEP_PS, STEPS_PER_COUNT, COUNTS_PER_SAVE = 0.003, 50, 200
SETTLING_COUNTS, BLOCKS = 50, 10


def flags(radius: float, length_ps: float, out: Path) -> argparse.Namespace:
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    words = (
        f"--waters 120 --temperature {TEMPERATURE} --equilibrate 5 --electrostatics 0 1 --jobs 1"
    )
    words += f" --radius {radius} --length {length_ps}"
    files = [str(Path(__file__).with_name("pair.xyz")), "--out", str(out / f"radius-{radius}")]
    return parser.parse_args([*files, "--ligand", "index 2 3", *words.split()])


def plain_dynamics(out: Path, length_ps: float) -> np.ndarray:
    """A row for each count: the distance, and the volume of the box."""
    path = out / "plain.json"
    kept = json.loads(path.read_text()) if path.exists() else {"rows": [], "state": None}
    rows, start = kept["rows"], command.study_from(flags(RADII[0], 1, out)).bound
    barostat = openmm.MonteCarloBarostat(1.0, TEMPERATURE, 25)
    start.system.addForce(barostat)
    integrator = SXLMDLangevinIntegrator(start.system, TEMPERATURE, 1.0, STEP_PS, threads=1)
    for seeded in (barostat, integrator):
        seeded.setRandomNumberSeed(1 + len(rows))
    context = openmm.Context(start.system, integrator, openmm.Platform.getPlatformByName("CPU"))
    context.setPositions(start.positions)
    if kept["state"]:
        context.setState(openmm.XmlSerializer.deserialize(kept["state"]))
    else:
        openmm.LocalEnergyMinimizer.minimize(context, 50, 60)
        context.setVelocitiesToTemperature(TEMPERATURE, 1)
    while (len(rows) - SETTLING_COUNTS) * STEPS_PER_COUNT * STEP_PS < length_ps:
        for _ in range(COUNTS_PER_SAVE):
            integrator.step(STEPS_PER_COUNT)
            state = context.getState(positions=True)
            positions = plain(state.getPositions(asNumpy=True))
            edge = plain(state.getPeriodicBoxVolume()) ** (1 / 3)
            arm = positions[LIGAND] - positions[HOST]
            rows.append([float(np.linalg.norm(arm - edge * np.rint(arm / edge))), edge**3])
        state = context.getState(positions=True, velocities=True, integratorParameters=True)
        write_json(path, {"rows": rows, "state": openmm.XmlSerializer.serialize(state)})
    return np.array(rows[SETTLING_COUNTS:])


def counted(rows: np.ndarray, radius: float) -> dict[str, Any]:
    """The error is the larger of those from the autocorrelation and from blocks."""
    distances, volumes = rows.T
    bound, density = distances <= radius, (distances > FAR) / (volumes - 4 / 3 * math.pi * FAR**3)
    influences = bound / bound.sum() - density / density.sum()
    blocks = [block.sum() for block in np.array_split(influences, BLOCKS)]
    error = max(error_of_sum([influences]), math.sqrt(BLOCKS) * np.std(blocks, ddof=1))
    visits = bound[bound | (distances > FAR)]
    return {
        "free_energy_kcal_mol": -KT * math.log(bound.mean() / density.mean() / 1.66054),
        "error_kcal_mol": KT * error,
        "share_bound": bound.mean(),
        "arrivals": np.count_nonzero(visits[1:] & ~visits[:-1]),
    }


def lend_water_legs(source: Path, target: Path, radius: float) -> None:
    """The ligand alone knows no radius, so both studies would run the very same windows."""
    manifest = json.loads((source / "study.json").read_text())
    manifest["settings"]["radius_nm"] = radius
    write_json(target / "study.json", manifest)
    others = shutil.ignore_patterns("complex-*")
    shutil.copytree(
        source / "checkpoints", target / "checkpoints", ignore=others, dirs_exist_ok=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="results and checkpoints")
    add("--plain", type=float, default=4500, metavar="PS", help="of plain dynamics")
    add("--length", type=float, default=100, metavar="PS", help="of each window")
    args = parser.parse_args()
    rows, radii = plain_dynamics(args.out, args.plain), []
    for radius in RADII:
        study = flags(radius, args.length, args.out)
        if radius != RADII[0]:
            lend_water_legs(flags(RADII[0], args.length, args.out).out, study.out, radius)
        command.run(study)
        summary = json.loads((study.out / "summary.json").read_text())
        keys = "free_energy_kcal_mol", "error_kcal_mol", "thermodynamic_integration"
        radii.append(
            {
                "radius_nm": radius,
                "binding": {key: summary[key] for key in keys},
                "counting": counted(rows, radius),
                "without_interaction_kcal_mol": -KT
                * math.log(4 / 3 * math.pi * radius**3 / 1.66054),
            }
        )
    plain_ps = len(rows) * STEPS_PER_COUNT * STEP_PS
    summary = {"plain_ps": plain_ps, "window_ps": args.length, "radii": radii}
    write_json(args.out / "summary.json", summary)
    print((args.out / "summary.json").read_text())


if __name__ == "__main__":
    main()
