"""Telling a trajectory that broke down, which is a result, from a machine that failed."""

import re
from collections.abc import Iterator

import openmm

from ...latent.model import ConvergenceError

FAILURES = (openmm.OpenMMException, ConvergenceError)
# What the dipoles' solver, their watchdog and the checks of positions and box raise.
_OF_DYNAMICS = (*FAILURES, ArithmeticError, RuntimeError, ValueError)
# An error that has passed through OpenMM's C++, or through a checkpoint, is only its text. Python's
# own MemoryError has none, and NumPy's arrives as its arguments: a shape and a dtype.
_OF_MEMORY = re.compile(r"\A\Z|\A\(\([\d, ]*\), dtype\(|bad.alloc|out of memory|MemoryError", re.I)
_OF_THE_MACHINE = re.compile(
    r"\[(Errno|WinError) \d+\]|allocat(e|ion)|can't start new thread"
    r"|Resource temporarily unavailable|failed to map segment",
    re.I,
)
# No list of a machine's texts is complete, so a bare text must show that the dynamics are to blame.
_OF_A_BREAKDOWN = re.compile(
    r"\bNaN\b|finite|ran away|catastrophe|converge|constraints? of|local frame|division by zero"
    r"|half the box|box size has decreased",
    re.I,
)


def names_machine_fault(text: str) -> bool:
    return bool(_OF_MEMORY.search(text) or _OF_THE_MACHINE.search(text))


def machine_fault_behind(error: BaseException) -> str | None:
    """What the machine lacked, however often the error has been wrapped since."""
    for link in reversed(list(_causes(error))):
        if isinstance(link, MemoryError) or (
            type(link) in FAILURES and _OF_MEMORY.search(str(link))
        ):
            return "out of memory"
        if isinstance(link, OSError) or (str(link) and names_machine_fault(str(link))):
            return str(link)
    return None


def is_breakdown(error: BaseException) -> bool:
    """Whether the dynamics alone are to blame, so that running them again would not help."""
    links = list(_causes(error))
    bare_text = isinstance(links[-1], openmm.OpenMMException)
    return (
        isinstance(error, FAILURES)
        and all(isinstance(link, _OF_DYNAMICS) for link in links)
        and (not bare_text or _OF_A_BREAKDOWN.search(str(error)) is not None)
        and machine_fault_behind(error) is None
    )


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__
