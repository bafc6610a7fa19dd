"""What the stock forces' methods do with a Context that runs them on our kernels.

Each returns what stock OpenMM returns, in the same types.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import openmm as mm

from .contexts import Stock, as_openmm_errors, settle_kicks
from .conversion.reading import read_again, read_solvent_again
from .conversion.vibrations import vibrations_of
from .dipoles import solved
from .forces.electrostatics import Electrostatics
from .forces.engine import Entry, engine_of
from .forces.solvent import Kirkwood
from .openmm_internals import wraps
from .stepping.signals import signals_deferred
from .units import plain


def _entry(force: Any, context: Any) -> Entry | None:
    engine = engine_of(context)
    return None if engine is None else engine.entry_of(force)


@wraps("update")
def _update(stock: Stock, self: Any, context: Any, *arguments: Any, **keywords: Any) -> None:
    settle_kicks(context)
    engine, entry = engine_of(context), _entry(self, context)
    if engine is None or entry is None:
        stock(self, context, *arguments, **keywords)
        return
    with signals_deferred(), as_openmm_errors():
        if not isinstance(entry.part, Kirkwood):
            engine.replace(entry, read_again(self, entry.part, context.getSystem()))
            if isinstance(self, mm.CustomBondForce | mm.HarmonicBondForce):
                engine.vibrations = vibrations_of(context.getSystem())
            return
        for holder in engine.entries:
            if isinstance(holder.part, Electrostatics):
                engine.replace(holder, read_solvent_again(self, entry.part, holder.part))


def _getter(name: str, answer: Callable[[Any], Any]) -> None:
    @wraps(name)
    def get(stock: Stock, self: Any, context: Any) -> Any:
        return stock(self, context) if _entry(self, context) is None else answer(context)


def _vectors(rows: np.ndarray) -> list[Any]:
    return [mm.Vec3(*row) for row in rows.tolist()]


def _moments(context: Any) -> tuple[float, ...]:
    engine: Any = engine_of(context)
    return tuple(solved(context).moments(engine.masses))


def _mesh(context: Any) -> list[Any]:
    engine: Any = engine_of(context)
    parameters = engine.latent.parameters
    if parameters.cutoff is None:
        raise mm.OpenMMException("This Context is not using PME, so it has no PME parameters.")
    return [parameters.alpha, *parameters.grid]


_getter("induced dipoles", lambda context: _vectors(solved(context).induced))
_getter("permanent dipoles", lambda context: _vectors(solved(context).permanent))
_getter("total dipoles", lambda context: _vectors(solved(context).dipoles))
_getter("moments", _moments)
_getter("mesh", _mesh)


@wraps("potential")
def _potential(stock: Stock, self: Any, inputGrid: Any, context: Any) -> tuple[float, ...]:
    if _entry(self, context) is None:
        return stock(self, inputGrid, context)
    rows = [[plain(value) for value in plain(point)] for point in plain(inputGrid)]
    points = np.array(rows, float).reshape(len(rows), 3)
    return tuple(solved(context).potential(points).tolist())
