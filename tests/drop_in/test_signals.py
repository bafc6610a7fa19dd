"""A signal that arrives inside one of our callbacks is handled between steps."""

import signal
import sys

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, context_of, positions_of

import openmm_sxlmd as sx
from openmm_sxlmd.amoeba.vdw.force import VanDerWaals

MAKERS = {
    "kernels' loop": (False, sx.SXLMDIntegrator),
    "OpenMM's loop": (True, sx.SXLMDIntegrator),
    "stock integrator": (False, cases.verlet),
}


@pytest.fixture
def interrupt(monkeypatch):
    """`interrupt(n, handler)` raises a signal within the nth van der Waals evaluation from now."""
    stock, left = VanDerWaals.start, [0]

    def start(*arguments):
        left[0] -= 1
        if left[0] == 0:
            signal.raise_signal(signal.SIGTERM)
        return stock(*arguments)

    def arm(count, handler):
        left[0] = count
        signal.signal(signal.SIGTERM, handler)

    monkeypatch.setattr(VanDerWaals, "start", start)
    before = signal.getsignal(signal.SIGTERM)
    yield arm
    signal.signal(signal.SIGTERM, before)


def start(name):
    chained, make = MAKERS[name]
    return cases.running(cases.chained() if chained else cases.droplet(), 0.5 * FS, make)


@pytest.mark.parametrize("name", MAKERS)
def test_a_handlers_exit_is_an_exit_and_the_run_can_go_on(interrupt, name):
    expected, undisturbed = start(name)
    undisturbed.step(20)
    context, integrator = start(name)
    interrupt(7, lambda *_: sys.exit(3))
    with pytest.raises(SystemExit, match="3"):
        integrator.step(20)
    assert context.getStepCount() == 7
    integrator.step(13)
    assert np.abs(positions_of(context) - positions_of(expected)).max() < 1e-10


@pytest.mark.parametrize("name", MAKERS)
def test_a_checkpoint_written_by_a_handler_continues_the_run(interrupt, name):
    (context, integrator), saved = start(name), []
    interrupt(7, lambda *_: saved.append(context.createCheckpoint()))
    integrator.step(20)
    assert context.getStepCount() == 20
    again, integrator = start(name)
    again.loadCheckpoint(saved[0])
    integrator.step(13)
    assert np.abs(positions_of(again) - positions_of(context)).max() < 1e-8


@pytest.mark.parametrize(
    "call",
    [
        lambda context: mm.LocalEnergyMinimizer.minimize(context, 1e-6, 10),
        lambda context: context.getState(energy=True),
    ],
    ids=["minimize", "getState"],
)
def test_ctrl_c_is_a_keyboard_interrupt(interrupt, call):
    case = cases.droplet()
    context = context_of(sx.convertSystem(case.system), case.positions)
    interrupt(1, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        call(context)
    assert signal.getsignal(signal.SIGTERM) is signal.default_int_handler


@pytest.mark.parametrize("name", MAKERS)
def test_a_state_of_half_a_step_does_not_switch_amoeba_off(name):
    """A handler could write one under the first release."""
    ends = []
    for inner in (0, 2):
        context, integrator = start(name)
        context.setParameter("sxlmd_inner", inner)
        integrator.step(10)
        ends.append(positions_of(context))
    assert np.array_equal(*ends)
