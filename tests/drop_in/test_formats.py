"""What each released format stored still opens, and a later format is refused.

Every sample holds 8 waters after 20 steps, and the positions after 20 more. The pickled System of
format 2 also has alchemical atoms and an applied field.
"""

import base64
import gzip
import json
import pickle
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import cases
import numpy as np
import openmm as mm
import pytest
import stored_runs
from cases import FS, context_of, plain, positions_of

import openmm_sxlmd as sx

DATA = Path(__file__).parents[1] / "data"
VERSIONS = ["format-1", "format-2"]
SAME_PHYSICS = 3e-5  # nm in 20 steps, in which the dipoles set out afresh
REFERENCE = mm.Platform.getPlatformByName("Reference")


def content(version, name):
    path = DATA / version / name
    return gzip.decompress(path.read_bytes()) if name.endswith(".gz") else path.read_bytes()


def distance_from(context, version, name):
    return np.abs(positions_of(context) - np.loadtxt(DATA / version / name)).max()


@pytest.mark.parametrize("version", VERSIONS)
def test_the_xml_of_a_system_an_integrator_and_a_state(version):
    system, integrator, state = (
        mm.XmlSerializer.deserialize(content(version, f"{name}.xml").decode())
        for name in ("system", "integrator", "state")
    )
    context = mm.Context(system, integrator, REFERENCE)
    context.setState(state)
    integrator.step(20)
    assert distance_from(context, version, "later.txt") < SAME_PHYSICS


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("kind", ["state", "checkpoint"])
def test_the_pickles_of_a_system_and_a_thermostat(version, kind):
    system, integrator = pickle.loads(content(version, "pickles.gz"))
    assert isinstance(integrator, sx.SXLMDLangevinIntegrator)
    assert (plain(integrator.getTemperature()), plain(integrator.getFriction())) == (0, 3)
    context = mm.Context(system, integrator, REFERENCE)
    if kind == "state":
        text = content(version, "langevin-state.xml.gz").decode()
        context.setState(mm.XmlSerializer.deserialize(text))
    elif mm.__version__ == "8.6.1":
        context.loadCheckpoint(content(version, "checkpoint-8.6.1.gz"))
    else:
        pytest.skip("a checkpoint belongs to one version of OpenMM")
    integrator.step(20)
    assert distance_from(context, version, "langevin-later.txt") < SAME_PHYSICS


@pytest.mark.parametrize("in_place", [False, True])
@pytest.mark.parametrize("kind", ["state", "checkpoint"])
def test_a_script_run_again_continues_from_what_format_1_saved(in_place, kind):
    """Its integrator is a new one, with today's defaults, so the dipoles set out afresh."""
    case = cases.droplet()
    system = sx.convertSystem(case.system, precision="double", inPlace=in_place)
    integrator = sx.SXLMDLangevinIntegrator(system, 0, 3, 2 * FS)
    context = mm.Context(system, integrator, REFERENCE)
    if kind == "state":
        text = content("format-1", "langevin-state.xml.gz").decode()
        context.setState(mm.XmlSerializer.deserialize(text))
    elif mm.__version__ == "8.6.1":
        context.loadCheckpoint(content("format-1", "checkpoint-8.6.1.gz"))
    else:
        pytest.skip("a checkpoint belongs to one version of OpenMM")
    integrator.step(20)
    assert context.getStepCount() == 40
    assert distance_from(context, "format-1", "langevin-later.txt") < 2e-4


@pytest.mark.parametrize("version", ["format-2", "format-3", "format-4"])
@pytest.mark.parametrize("name", stored_runs.RUNS)
def test_a_stored_run_opens_whole_and_goes_on_with_the_same_physics(version, name):
    stored = json.loads(content(version, "runs.json.gz"))[name]
    state = mm.XmlSerializer.deserialize(stored["state"])
    for kind in ["state", "checkpoint"][: 1 + (mm.__version__ == stored["openmm"])]:
        # The state goes to the integrator that was stored with it, and the checkpoint to a new one.
        copy = mm.XmlSerializer.deserialize(stored["integrator"]) if kind == "state" else None
        context, integrator = stored_runs.started(name, copy)
        if kind == "checkpoint":
            context.loadCheckpoint(base64.b64decode(stored["checkpoint"]))
        else:
            context.setState(state)
        assert np.array_equal(positions_of(context), plain(state.getPositions(asNumpy=True)))
        assert (context.getStepCount(), context.getTime()) == (stored_runs.BEFORE, state.getTime())
        assert np.array_equal(plain(integrator.getInducedDipoles()), stored["dipoles"])
        assert cases.total_energy(context) == pytest.approx(stored["energy"], abs=0.1)
        integrator.step(stored_runs.AFTER)
        assert integrator.getDipoleError() < 0.01
        if name == "warm":  # whose random kicks are others
            assert plain(integrator.getTemperature()) == pytest.approx(300)
            assert plain(integrator.getFriction()) == 5
        else:
            assert np.abs(positions_of(context) - stored["later"]).max() < SAME_PHYSICS


def test_a_state_from_a_later_release_is_refused():
    context, integrator = stored_runs.started("2 fs")
    integrator.step(1)
    state = context.getState(positions=True, integratorParameters=True)
    root = ElementTree.fromstring(mm.XmlSerializer.serialize(state))
    root.find(".//sxlmd_header_0")[0].set("x", "99")
    context.setState(mm.XmlSerializer.deserialize(ElementTree.tostring(root, "unicode")))
    with pytest.raises(mm.OpenMMException, match="saved by a later openmm_sxlmd"):
        integrator.step(1)


def test_a_released_integrator_runs_inside_another_and_if_loaded_before_this_package():
    text = content("format-1", "integrator.xml").decode()
    system, state = (
        mm.XmlSerializer.deserialize(content("format-1", f"{name}.xml").decode())
        for name in ("system", "state")
    )
    compound = mm.CompoundIntegrator()
    root = ElementTree.fromstring(mm.XmlSerializer.serialize(state))
    inner = root.find("IntegratorParameters")
    root.remove(inner)
    ElementTree.SubElement(root, "IntegratorParameters", currentIntegrator="0", version="1").append(
        inner
    )
    state = mm.XmlSerializer.deserialize(ElementTree.tostring(root, "unicode"))
    compound.addIntegrator(mm.XmlSerializer.deserialize.__wrapped__(text))
    context = mm.Context(system, compound, REFERENCE)
    context.setState(state)
    compound.step(20)
    assert distance_from(context, "format-1", "later.txt") < SAME_PHYSICS


def test_a_system_from_a_later_release_is_refused_without_a_crash(tmp_path):
    root = ElementTree.fromstring(
        mm.XmlSerializer.serialize(sx.convertSystem(cases.droplet().system))
    )
    for element in root.iterfind(".//Force[@type='PythonForce']"):
        restore, (_, *rest) = pickle.loads(bytes.fromhex(element.get("function"))).__reduce__()
        later = type("Later", (), {"__reduce__": lambda _, r=restore, rest=rest: (r, (99, *rest))})
        element.set("function", pickle.dumps(later()).hex())
    script = (
        "import sys, openmm as mm\n"
        "mm.Context(mm.XmlSerializer.deserialize(sys.stdin.read()), mm.VerletIntegrator(1))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        input=ElementTree.tostring(root, "unicode"),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert "saved by a later openmm_sxlmd" in done.stderr


def test_an_integrator_from_a_later_release_is_refused():
    case = cases.droplet()
    text = mm.XmlSerializer.serialize(sx.SXLMDIntegrator(case.system, FS))
    assert "options=4" in text
    with pytest.raises(ValueError, match="saved by a later openmm_sxlmd"):
        later = mm.XmlSerializer.deserialize(text.replace("options=4", "options=99"))
        context_of(case.system, case.positions, later)
