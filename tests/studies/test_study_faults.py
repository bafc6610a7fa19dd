"""A fault of the machine stops a study and is forgotten. Only a breakdown is stored."""

import errno
from typing import NamedTuple

import numpy as np
import openmm as mm
import pytest

from openmm_sxlmd.latent.model import ConvergenceError
from openmm_sxlmd.plugin.contexts import as_openmm_errors
from openmm_sxlmd.studies.runner.records import Start, Task
from openmm_sxlmd.studies.runner.segments import pack, run_segment


class Job(NamedTuple):
    name: str = "job"
    size: int = 2


def throw(error):
    raise error() if callable(error) else error


def raise_within_a_step(error):
    with as_openmm_errors():
        throw(error)


def raise_within_openmm(error):
    """The error comes back from C++ as its text alone."""

    raised.append(error)
    system = atom()
    system.addForce(mm.PythonForce(call_raised))
    context = mm.Context(system, mm.VerletIntegrator(1), mm.Platform.getPlatformByName("Reference"))
    context.setPositions([[0, 0, 0]])
    context.getState(energy=True)


raised = []


def call_raised(_):
    throw(raised.pop())


def raise_with_other_advice(error):
    try:
        raise_within_a_step(error)
    except Exception as wrapped:
        raise ValueError("Try --minimize") from wrapped


def atom():
    system = mm.System()
    system.addParticle(1)
    return system


def segment_that_meets(error, route):
    task = Task(None, Job(), Start(pack(atom()), np.zeros((1, 3)), np.zeros((1, 3))), threads=1)
    return run_segment(
        task,
        lambda _, system: (system, mm.VerletIntegrator(1)),
        lambda _, context, index: route(error) if index else "first",
    )


@pytest.mark.parametrize(
    "route", [raise_within_a_step, raise_within_openmm, raise_with_other_advice]
)
@pytest.mark.parametrize(
    "error",
    [
        OSError(errno.EDQUOT, "Disk quota exceeded"),
        MemoryError(),
        MemoryError("Unable to allocate 8.00 GiB for an array"),
        RuntimeError("can't start new thread"),
        mm.OpenMMException("std::bad_alloc"),
    ],
    ids=repr,
)
def test_a_fault_of_the_machine_is_raised_with_its_remedy(error, route):
    with pytest.raises(OSError, match=r"job was stopped by a fault of the machine.*same command"):
        segment_that_meets(error, route)


@pytest.mark.parametrize("route", [raise_within_a_step, raise_within_openmm])
@pytest.mark.parametrize(
    "error",
    [
        ConvergenceError("Polarization catastrophe near atom 3"),
        RuntimeError("The induced dipoles ran away at step 9"),
        ValueError("The electrostatic energy is not finite"),
        mm.OpenMMException("Particle coordinate is NaN"),
    ],
    ids=repr,
)
def test_a_breakdown_is_a_result(error, route):
    segment = segment_that_meets(error, route)
    assert segment.samples == ["first"] and str(error) in segment.failure


@pytest.mark.parametrize("route", [raise_within_a_step, raise_within_openmm])
def test_an_array_that_does_not_fit_is_out_of_memory(route):
    """NumPy raises it from C, and OpenMM then passes on its arguments in place of its message."""
    with pytest.raises(OSError, match=r"fault of the machine .* \(out of memory\)"):
        segment_that_meets(lambda: np.empty(2**60, np.uint8), route)


def test_a_text_that_does_not_name_the_dynamics_is_no_breakdown():
    with pytest.raises(mm.OpenMMException, match="default_append"):
        segment_that_meets(RuntimeError("vector::_M_default_append"), raise_within_openmm)


def test_a_broken_install_is_no_breakdown():
    with pytest.raises(mm.OpenMMException, match="No module named"):
        segment_that_meets(ImportError("No module named 'scipy'"), raise_within_a_step)
