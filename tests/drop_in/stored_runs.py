"""Runs whose checkpoints are kept in tests/data, to be continued by a script that is run again.

    python tests/drop_in/stored_runs.py tests/data/format-4

writes the samples of whichever openmm_sxlmd it imports.
"""

import base64
import gzip
import json
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import cases
import openmm as mm
from openmm import app

import openmm_sxlmd as sx

BEFORE, AFTER = 70, 20
RUNS = {
    "2 fs": ({}, lambda s: sx.SXLMDIntegrator(s, 0.002)),
    "0.5 fs": ({}, lambda s: sx.SXLMDIntegrator(s, 0.0005)),
    "the paper's": ({}, lambda s: sx.SXLMDIntegrator(s, 0.001, auxFriction=1e-4)),
    "warm": ({}, lambda s: sx.SXLMDLangevinIntegrator(s, 300, 5, 0.002)),
    "rigid": ({"rigidWater": True}, lambda s: sx.SXLMDIntegrator(s, 0.002)),
    "HBonds": (
        {"constraints": app.HBonds},
        lambda s: sx.SXLMDLangevinIntegrator(s, 0, 5, 0.002),
    ),
}


def started(name, integrator=None):
    options, make = RUNS[name]
    case = cases.droplet(**options | {"removeCMMotion": True})
    system = sx.convertSystem(case.system, precision="double")
    integrator = integrator or make(system)
    integrator.setRandomNumberSeed(1)
    context = cases.context_of(system, case.positions, integrator)
    context.applyConstraints(1e-8)
    context.setVelocities(cases.thermal(case))
    return context, integrator


def sample(name):
    context, integrator = started(name)
    text = mm.XmlSerializer.serialize(integrator)
    integrator.step(BEFORE)
    state = context.getState(True, True, parameters=True, integratorParameters=True)
    stored = {
        "integrator": text,
        "state": mm.XmlSerializer.serialize(state),
        "checkpoint": base64.b64encode(context.createCheckpoint()).decode(),
        "energy": cases.total_energy(context),
        "dipoles": cases.plain(integrator.getInducedDipoles()).tolist(),
    }
    integrator.step(AFTER)
    return stored | {"later": cases.positions_of(context).tolist(), "openmm": mm.__version__}


if __name__ == "__main__":
    text = json.dumps({name: sample(name) for name in RUNS})
    Path(sys.argv[1], "runs.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
