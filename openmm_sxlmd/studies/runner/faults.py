"""Telling a trajectory that broke down, which is a result, from a machine that failed."""

import re
from collections.abc import Iterator

import openmm

from ...latent.model import ConvergenceError

FAILURES = (openmm.OpenMMException, ConvergenceError)
# What the dipoles' solver, their watchdog and the checks of positions and box raise.
_OF_DYNAMICS = (*FAILURES, ArithmeticError, RuntimeError, ValueError)
# An error that has passed through OpenMM's C++, or through a checkpoint, is only its text.
_OF_THE_MACHINE = re.compile(
    r"\[(Errno|WinError) \d+\]|bad.alloc|allocat(e|ion)|out of memory|MemoryError"
    r"|can't start new thread|Resource temporarily unavailable|failed to map segment",
    re.IGNORECASE,
)


def names_machine_fault(text: str) -> bool:
    return _OF_THE_MACHINE.search(text) is not None


def machine_fault_behind(error: BaseException) -> str | None:
    """What the machine lacked, however often the error has been wrapped since."""
    for link in reversed(list(_causes(error))):
        if isinstance(link, MemoryError) or (type(link) in FAILURES and not str(link)):
            return "out of memory"  # Python's own MemoryError has no text to pass on
        if isinstance(link, OSError) or names_machine_fault(str(link)):
            return str(link)
    return None


def is_breakdown(error: BaseException) -> bool:
    """Whether the dynamics alone are to blame, so that running them again would not help."""
    return (
        isinstance(error, FAILURES)
        and all(isinstance(link, _OF_DYNAMICS) for link in _causes(error))
        and machine_fault_behind(error) is None
    )


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__
