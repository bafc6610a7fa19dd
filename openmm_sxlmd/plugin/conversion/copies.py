"""The copy that `convertSystem` returns, and what becomes of handles to the original."""

import warnings
import zlib
from typing import Any, NamedTuple

import numpy as np
import openmm as mm

from ...latent.model import Array
from ..forces.engine import Engine
from ..openmm_internals import address, vectors_of
from ..private_system import PrivateSystem, mirror
from .mark import mark_of, set_mark

_IN_PLACE = "Pass the System itself to the integrator, or call convertSystem(system, inPlace=True)."


class _Origin(NamedTuple):
    system: Any  # kept alive, since a script's handles point into it
    checksums: list[int]
    aliases: dict[int, int]  # from the address of each force of the copy to that of its original


def _xml_of(force: Any) -> str | None:
    try:
        return mm.XmlSerializer.serialize(force)
    except mm.OpenMMException:
        if isinstance(force, mm.PythonForce):  # its function cannot be pickled
            return None
        raise


def _checksum(xml: str | None) -> int:
    return zlib.crc32((xml or "").encode())


def _is_steered(force: Any) -> bool:
    """Whether it is one that a script adds, and may well change in mid-run."""
    made_by_force_field = (
        mm.CMMotionRemover,
        mm.HarmonicBondForce,
        mm.HarmonicAngleForce,
        mm.PeriodicTorsionForce,
    )
    return not (force.getName().startswith("Amoeba") or isinstance(force, made_by_force_field))


def copy_of(system: Any) -> Any:
    mark, forces = mark_of(system), system.getForces()
    mirror(system, duplicate := mm.System())
    origin = _Origin(system, [], {})
    for original in forces:
        xml = _xml_of(original)
        if xml is None:
            force = _Relay(system, original).as_force()
        else:
            force = mm.XmlSerializer.deserialize(xml)
        if isinstance(force, mm.AmoebaVdwForce):  # the XML omits this
            force.setUseDispersionCorrection(original.getUseDispersionCorrection())
        force.setName(original.getName())
        force.setForceGroup(original.getForceGroup())
        origin.checksums.append(_checksum(xml))
        origin.aliases[address(force)] = address(original)
        duplicate.addForce(force)
    if mark is not None:
        set_mark(duplicate, mark)
    duplicate._sxlmd_origin = origin
    if steered := sorted({type(force).__name__ for force in forces if _is_steered(force)}):
        warnings.warn(
            f"convertSystem returns a copy, so a handle to the original System's "
            f"{', '.join(steered)} has no effect on the converted one. {_IN_PLACE}",
            stacklevel=3,
        )
    return duplicate


def link_to_origin(engine: Engine, system: Any) -> None:
    """Let the original's handles reach a Context of the copy, and say if one was used in vain."""
    origin = getattr(system, "_sxlmd_origin", None)
    if origin is None:
        return
    for entry in engine.entries:
        entry.alias = origin.aliases.get(address(entry.force))
    now = [_checksum(_xml_of(force)) for force in origin.system.getForces()]
    if now != origin.checksums:
        origin.checksums[:] = now
        warnings.warn(
            f"The original System's forces were changed after convertSystem copied it, and that "
            f"has no effect on the converted one. {_IN_PLACE}",
            stacklevel=5,
        )


class _Relay:
    """Stands for a PythonForce that cannot be copied, by evaluating it in a Context of its own."""

    def __init__(self, system: Any, force: Any) -> None:
        self._force = force
        platform = mm.Platform.getPlatformByName("Reference")
        self._private = PrivateSystem(system, [force])
        self._context = mm.Context(self._private.system, mm.VerletIntegrator(1.0), platform)

    def as_force(self) -> Any:
        force = mm.PythonForce(self, dict(self._force.getGlobalParameters()))
        force.setUsesPeriodicBoundaryConditions(self._force.usesPeriodicBoundaryConditions())
        return force

    def __call__(self, state: Any) -> tuple[Any, Array]:
        context, parameters = self._context, state.getParameters()
        context.setPositions(vectors_of(state, mm.State.Positions))
        context.setTime(state.getTime())
        context.setStepCount(state.getStepCount())
        if self._force.usesPeriodicBoundaryConditions():
            context.setPeriodicBoxVectors(*state.getPeriodicBoxVectors())
        for name in self._force.getGlobalParameters():
            context.setParameter(name, parameters[name])
        result = context.getState(energy=True, forces=True)
        return result.getPotentialEnergy(), np.array(vectors_of(result, mm.State.Forces))

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("the original PythonForce cannot be pickled")
