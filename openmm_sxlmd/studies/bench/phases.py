"""Where the time of our step goes."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest.mock import patch

from ...plugin.stepping import handover
from ...plugin.stepping.step import Stepper
from ...plugin.stepping.storage import Storage
from ...simd import team
from ...simd.team import Program
from .runners import Runner

_REST = "frames and sums"
# By the kernel's name, or else its module or its package.
_PHASE_OF = {
    "far_pairs": "multipole pairs",
    "near_pairs": "damped and scaled pairs",
    "preconditioner": "preconditioner",
    "vdw": "van der Waals pairs",
    "convolution": "transforms",
    "mesh": "spreading and gathering",
    "neighbors": "neighbor lists",
    "pair_lists": "neighbor lists",
    "valence": "valence terms and inner steps",
    "latent": "motion of the dipoles",
    "solvent": "implicit solvent",
    "extrapolated": "extrapolation",
}
_OPENMM = ("_run_program", "get_state", "vectors_of", "_set_positions", "_set_velocities")
_DISSECTED_STEPS = 15  # which outlast a neighbor list


def _phase_of(kernel: Any) -> str:
    names = kernel.__name__, *reversed(kernel.__module__.split("."))
    return next((_PHASE_OF[name] for name in names if name in _PHASE_OF), _REST)


def _timed(owner: Any, name: str, seconds: Any, key: Callable[..., Any]) -> Any:
    """A patch that adds the time of each call to `seconds`, so that a real run has no timers."""
    function = getattr(owner, name)

    def timed(*arguments: Any) -> Any:
        started = time.perf_counter()
        result = function(*arguments)
        seconds[key(*arguments)] += time.perf_counter() - started
        return result

    return patch.object(owner, name, timed)


@contextmanager
def timing_nonbonded_forces() -> Iterator[dict[None, float]]:
    seconds: dict[None, float] = {None: 0.0}
    with _timed(Stepper, "_move_dipoles", seconds, lambda _: None):
        yield seconds


def _on_each_program(runner: Runner, act: Callable[[Program], Any]) -> None:
    with patch.object(Program, "__call__", act), patch.object(Program, "start", act):
        runner.simulation.step(_DISSECTED_STEPS)


def dissect(runner: Runner, turns: int) -> dict[str, float]:
    """The shares of a one-thread runner's step.

    A program's time is divided as in a few more steps, which run one kernel at a time. Python's
    share is what is left, and includes the timers.
    """
    seconds: defaultdict[Any, float] = defaultdict(float)
    with ExitStack() as stack:
        stack.enter_context(_timed(team, "_lead", seconds, lambda *words: words[1]))
        for owner, name in [(Storage, "write"), *((handover, name) for name in _OPENMM)]:
            stack.enter_context(_timed(owner, name, seconds, lambda *_: "OpenMM"))
        total = sum(runner.turn() for _ in range(turns)) * runner.steps
    alone: defaultdict[int, Counter[Any]] = defaultdict(Counter)
    _on_each_program(runner, lambda program: alone[program._address].update(program.run_in_turn()))

    shares = dict.fromkeys([*_PHASE_OF.values(), _REST, "Python"], 0.0)
    shares["OpenMM"] = seconds.pop("OpenMM") / total
    shares["Python"] = 1.0 - shares["OpenMM"] - sum(seconds.values()) / total
    for program, spent in seconds.items():
        if not alone[program]:  # it has been replaced, as when a list outgrows its room
            shares[_REST] += spent / total
        for kernel, weight in alone[program].items():
            shares[_phase_of(kernel)] += spent / total * weight / alone[program].total()
    return {name: share for name, share in shares.items() if share}
