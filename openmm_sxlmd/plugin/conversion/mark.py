"""What conversion leaves in a System: one PythonForce of no effect, kept last and out of sight.

The stock forces stay, so every handle, index and copy means what it meant. The mark tells each new
Context to run them on the kernels, and travels with the System into copies and XML.
"""

import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import openmm as mm

from ..forces.parts import Hardware
from ..forces.stored import MARK, VERSION, Stored, is_mark, stored_in
from ..openmm_internals import address, unwrapped, wraps
from ..private_system import CHANGING

_count_all = unwrapped(mm.System, "getNumForces")
_PROCESS = secrets.token_hex(8)


@contextmanager
def _in_turn() -> Iterator[None]:
    """A mark is replaced in two moves, between which no other thread may look."""
    with CHANGING:
        yield


class Mark(NamedTuple):
    """Stored as a dict, so fields may be added with defaults but never renamed."""

    converted: bool = False  # false while only what stock OpenMM lacks has been set
    precision: str = "mixed"
    threads: int | None = None
    latent_shape: tuple[int, ...] = ()
    fingerprint: int | None = None  # of the multipoles at conversion, to pair off an integrator
    moving: bool = True  # false if the dipoles are explicit
    alchemical_atoms: tuple[int, ...] = ()
    lambdas: tuple[float, float] = (1.0, 1.0)  # the defaults: electrostatics, van der Waals
    field: tuple[float, ...] | None = None
    thole_pairs: tuple[tuple[Any, ...], ...] = ()  # the fields of each `TholePair`
    # OpenMM's XML, and so every copy, loses setUseDispersionCorrection(False). This names the
    # force that had it, so that any other can be recognised as a copy and mended.
    tailless_force: tuple[str, int] | None = None

    @property
    def hardware(self) -> Hardware:
        return Hardware(self.precision, self.threads)


def _force_of_mark(system: Any) -> Any:
    count = _count_all(system)
    return force if count and is_mark(force := system.getForce(count - 1)) else None


@_in_turn()
def mark_of(system: Any) -> Mark | None:
    """Reading a copy's mark also mends its tail correction."""
    stored = stored_in(_force_of_mark(system))
    if stored is None:
        return None
    mark = Mark(**stored.readable())
    vdw = _vdw_of(system)
    if mark.tailless_force is None or vdw is None or mark.tailless_force == _name_of(vdw):
        return mark
    vdw.setUseDispersionCorrection(False)
    return set_mark(system, mark)


def refresh_mark(thing: Any) -> None:
    """Mend a System that is a new copy, and note the tail setting of one that is to be copied."""
    if isinstance(thing, mm.System) and (mark := mark_of(thing)) is not None:
        vdw = _vdw_of(thing)
        if vdw is not None and vdw.getUseDispersionCorrection() == bool(mark.tailless_force):
            set_mark(thing, mark)


@_in_turn()
def set_mark(system: Any, mark: Mark) -> Mark:
    vdw = _vdw_of(system)
    tailless = vdw is not None and not vdw.getUseDispersionCorrection()
    mark = mark._replace(tailless_force=_name_of(vdw) if tailless else None)
    if _force_of_mark(system) is not None:
        system.removeForce(_count_all(system) - 1)
    system.addForce(mm.PythonForce(Stored(VERSION, "mark", mark._asdict()), {MARK: 0.0}))
    return mark


def _vdw_of(system: Any) -> Any:
    return next((f for f in system.getForces() if isinstance(f, mm.AmoebaVdwForce)), None)


def _name_of(force: Any) -> tuple[str, int]:
    return _PROCESS, address(force)


@wraps("count forces")
@_in_turn()
def _count_forces(stock: Callable[..., int], self: Any) -> int:
    return stock(self) - (_force_of_mark(self) is not None)


@wraps("add force")
@_in_turn()
def _add_force(stock: Callable[..., int], self: Any, force: Any) -> int:
    last = _force_of_mark(self)
    if last is None:
        return stock(self, force)
    again, index = mm.XmlSerializer.clone(last), stock(self, force) - 1
    self.removeForce(index)
    stock(self, again)
    return index
