"""Watching the residual, which every step yields for free, for dipoles that have gone wrong."""

import math
import warnings

import numpy as np

from ...latent.motion import Kind, Motion, Outcome
from ...latent.state import START_STEPS
from ...latent.stochastic import StochasticMotion
from ...latent.work import WorkMeter
from ..units import DEBYE, GAS_CONSTANT
from .run_state import RunState

# Polarizability times the residual field is about the error of a dipole.
_INACCURATE, _RUNAWAY = 0.01, 0.5  # RMS, relative to the RMS dipole
SMALLEST_SCALE = 0.02 * DEBYE  # so that nearly unpolarized systems raise no alarm
_WORST_ERROR, _LARGEST_DIPOLE = 1.0 * DEBYE, 50.0 * DEBYE  # on one atom
_DRAIN = 0.01  # K/ps
# A thermostat's kicks also stir the dipoles, which must shed that heat. It comes from the bath, and
# does no harm while it shifts the temperature of the atoms by less than this.
_TEMPERATURE_SHIFT = 0.1  # K
_FALLBACK = (
    "The induced dipoles of this System are coupled too strongly for the preconditioner, so "
    "Stochastic XLMD moves them without it, in more passes. If a close contact is the cause, "
    "minimize the energy first."
)


def estimated_error(outcome: Outcome) -> float:
    """Of the dipoles behind a step's forces, over their size."""
    errors, size, *_ = outcome.sizes
    scale = max(size, outcome.drive.shape[1] * SMALLEST_SCALE**2)
    return math.sqrt(errors / scale) / outcome.stiffness


class Watchdog:
    def __init__(self) -> None:
        self._warned = self._noted_fallback = False
        self._meter: WorkMeter | None = WorkMeter()  # None once it has warned
        self._metered: Motion | None = None

    def check(
        self, motion: Motion | None, state: RunState, outcome: Outcome | None, step: int
    ) -> None:
        if motion is None or outcome is None:
            return
        if state.kind == Kind.FALLBACK and not self._noted_fallback:
            self._noted_fallback = True
            warnings.warn(_FALLBACK, RuntimeWarning, stacklevel=2)
        drive, sizes = outcome.drive, outcome.sizes
        if not motion.conditions.molecular:
            if not math.isfinite(sizes.drive_squared):
                raise RuntimeError(
                    f"The latent variable ran away at step {step}. Lower auxCoupling."
                )
            return
        relative = estimated_error(outcome)
        too_wrong, too_large = sizes.drive_peak > _WORST_ERROR, sizes.used_peak > _LARGEST_DIPOLE
        if relative < _RUNAWAY and not (too_wrong or too_large):
            if relative > _INACCURATE and not self._warned:
                self._warned = True
                warnings.warn(
                    f"The induced dipoles are no longer accurate: about {relative:.1%} off at step "
                    f"{step}, worst on atom {_largest(drive)}. {motion.remedy()}",
                    RuntimeWarning,
                    stacklevel=2,
                )
            return
        if too_large and not too_wrong:
            raise RuntimeError(
                f"Polarization catastrophe at step {step}: the dipole of atom "
                f"{_largest(state.used)} has passed 50 D. No auxCoupling cures that; remove the "
                f"close contact, or check the polarizability and the Thole parameter of that atom."
            )
        raise RuntimeError(
            f"The induced dipoles ran away at step {step}, worst on atom {_largest(drive)}. "
            f"{motion.remedy()} If that atom is in a close contact, minimize the energy first."
        )

    def check_work(self, motion: Motion | None, state: RunState, outcome: Outcome | None) -> None:
        """Warn of dipoles that steadily take energy from the atoms, or give it."""
        if (meter := self._meter) is None or motion is None or outcome is None:
            return
        if not (conditions := motion.conditions).molecular:
            return
        if motion is not self._metered:
            self._metered = motion
            meter.powers.clear()
        settled = state.age > 3 * START_STEPS + motion.settling_steps
        if settled and meter.add(outcome.sizes.work, conditions.step):
            capacity = state.used[0].size * GAS_CONSTANT  # k_B for each coordinate
            limit = _DRAIN
            if motion.options.friction is None:
                limit += _TEMPERATURE_SHIFT * conditions.collision_rate
            if power := meter.power_beyond(limit * capacity):
                self._meter = None
                warnings.warn(
                    _work_warning(motion, 1e3 * power / capacity), RuntimeWarning, stacklevel=3
                )


def _work_warning(motion: Motion, rate: float) -> str:
    """`rate` is in K/ns, and positive for heating."""
    if motion.options.automatic and not isinstance(motion, StochasticMotion):
        remedy = "Shorten the step, or lower the System's ewaldErrorTolerance if it is coarse."
    else:
        remedy = (
            "Set no method and no option of the dipoles, since the defaults conserve energy better"
        )
        draining = rate < 0.0 and motion.options.friction
        remedy += ", or lower auxFriction." if draining else ", or shorten the step."
    if rate < 0.0:
        return f"The dipoles' thermostat drains about {-rate:.0f} K/ns from the atoms. {remedy}"
    return f"The error of the induced dipoles heats the atoms by about {rate:.0f} K/ns. {remedy}"


def _largest(vectors: np.ndarray) -> int:
    return int(np.nan_to_num(np.abs(vectors), nan=np.inf).max(axis=(0, 2)).argmax())
