"""All that this package uses of OpenMM beyond its public interface, each with its reason.

That is a few private names, the list of forces inside a C++ System, and the methods in `WRAPS`.
Importing this module checks that the installed OpenMM has them all.
"""

import ctypes
import functools
import gc
import inspect
import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import openmm as mm

from ..latent.model import Array

OLDEST_TESTED, NEWEST_TESTED = "8.5.0", "8.6.1"

# Paths from the `openmm` module.
PRIVATE_NAMES = {
    "PythonForce": "the kernels enter a Context through it",
    "_openmm.Context_getState": "methods without the wrappers' Quantities are ten times faster",
    "State._getNumParticles": "it sizes the array for the next",
    "State._getVectorAsNumpy": "it copies positions without a Quantity round them",
    "AmoebaVdwForce._None": "SWIG's name for the alchemical method None",
}


def _lacking(what: str) -> ImportError:
    return ImportError(
        f"openmm_sxlmd needs {what}, which OpenMM {mm.__version__} lacks. Install a version from "
        f"{OLDEST_TESTED} to {NEWEST_TESTED}, as with: pip install openmm=={NEWEST_TESTED}"
    )


def check_openmm() -> None:
    for path, reason in PRIVATE_NAMES.items():
        try:
            functools.reduce(getattr, path.split("."), mm)
        except AttributeError:
            raise _lacking(f"openmm.{path} ({reason})") from None

    def numbers(version: str) -> list[int]:
        return [int(part) for part in re.findall(r"\d+", version)[:3]]

    if numbers(mm.__version__) > numbers(NEWEST_TESTED):
        warnings.warn(
            f"openmm_sxlmd was tested with OpenMM up to {NEWEST_TESTED}, and this is "
            f"{mm.__version__}. Compare an energy with stock OpenMM's before you trust a run, or "
            f"pip install openmm=={NEWEST_TESTED}",
            stacklevel=2,
        )


check_openmm()
NOT_ALCHEMICAL = mm.AmoebaVdwForce._None


def unwrapped(owner: type, method: str) -> Any:
    """The C-level method, which takes and returns plain numbers, and passes by our wraps."""
    try:
        return getattr(mm._openmm, f"{owner.__name__}_{method}")
    except AttributeError:
        raise _lacking(f"openmm._openmm.{owner.__name__}_{method}") from None


def address(thing: Any) -> int:
    """Of the C++ object. OpenMM hands out a new Python object for it at every call."""
    return int(thing.this)


def system_of(context: Any) -> Any:
    """The Python object that the Context keeps alive as its System."""
    return context._system


def set_system_of(context: Any, system: Any) -> None:
    context._system = system


def exchange_objects(first: Any, second: Any) -> None:
    """Let each of two Python objects stand for the other's C++ object."""
    first.this, second.this = second.this, first.this


def replace_integrator(old: Sequence[Any], new: Sequence[Any]) -> None:
    """Let an integrator, and every handle to one inside it, stand for those of a copy.

    Each list has the outer integrator first. OpenMM cannot unbind one, or replace a member.
    """
    members = {address(one): other.this for one, other in zip(old[1:], new[1:], strict=True)}
    for thing in gc.get_objects() if members else ():
        if issubclass(type(thing), mm.Integrator) and "this" in vars(thing):
            vars(thing)["this"] = members.get(address(thing), thing.this)
    exchange_objects(old[0], new[0])
    old[0]._sxlmd_former = new[0]


# On the CPU and Reference platforms, the barostats and thermostats of all Contexts draw from one
# stream. Only its C++ class can seed it at will. Where that is out of reach, they share it.
try:
    seed_shared_stream = ctypes.PYFUNCTYPE(None, ctypes.c_uint32)(
        (
            "_ZN6OpenMM20SimTKOpenMMUtilities19setRandomNumberSeedEj",
            ctypes.CDLL(mm._openmm.__file__),
        )
    )
except (AttributeError, OSError):
    seed_shared_stream = ctypes.PYFUNCTYPE(None, ctypes.c_uint32)(lambda _: None)

get_state = unwrapped(mm.Context, "getState")
_state_box = unwrapped(mm.State, "getPeriodicBoxVectors")


def vectors_of(state: Any, kind: int, out: Array | None = None) -> Array:
    """The positions, velocities or forces of a State, in `out` or else in a new array."""
    vectors = np.empty((state._getNumParticles(), 3)) if out is None else out
    state._getVectorAsNumpy(kind, vectors)
    return vectors


def box_of(state: Any) -> Array:
    return np.array(_state_box(state), float)


def load_numpy_interface() -> None:
    """OpenMM loads NumPy's C interface on the first array it is given, and crashes if that is the
    one that a PythonForce returns, as after `loadCheckpoint` in a new process."""
    integrator = mm.CustomIntegrator(1.0)
    integrator.setPerDofVariable(integrator.addPerDofVariable("unused", 0.0), np.zeros((1, 3)))


_WORD = ctypes.sizeof(ctypes.c_void_p)
_SYSTEM_WORDS = 22  # a table of methods, a box and four vectors


def _find_force_list() -> int:
    """Where a C++ System keeps its std::vector of forces: pointers to its start, end and limit."""
    system = mm.System()
    forces = [mm.CMMotionRemover() for _ in range(3)]
    for force in forces:
        system.addForce(force)
    for offset in range(0, (_SYSTEM_WORDS - 2) * _WORD, _WORD):
        start, end = (ctypes.c_size_t * 2).from_address(address(system) + offset)
        if end - start == 3 * _WORD:
            held = list((ctypes.c_size_t * 3).from_address(start))
            if held == [address(force) for force in forces]:
                return offset
    raise _lacking("a System that keeps its forces in a vector of pointers")


_FORCE_LIST = _find_force_list()


def _force_list(system: Any) -> Any:
    return (ctypes.c_size_t * 3).from_address(address(system) + _FORCE_LIST)


def lend_forces(system: Any, forces: Sequence[Any]) -> Any:
    """Let a System that owns no forces list these, for as long as the result is kept.

    The public interface cannot do this, because a System frees its forces. So lend it none before
    it is itself freed.
    """
    pointers = (ctypes.c_size_t * len(forces))(*map(address, forces))
    start = ctypes.addressof(pointers) if forces else 0
    _force_list(system)[:] = [start, *[start + ctypes.sizeof(pointers)] * 2]
    return pointers, list(forces)


def take_force(system: Any, index: int) -> Any:
    """Take a force from a System into Python's care, and leave one of no effect in its place."""
    force, substitute = system.getForce(index), mm.CustomExternalForce("0")
    ctypes.c_size_t.from_address(_force_list(system)[0] + index * _WORD).value = address(substitute)
    force.thisown, substitute.thisown = True, False
    return force


class Wrap(NamedTuple):
    methods: tuple[str, ...]  # "Class.method"
    reason: str


def _all_with(method: str, base: type) -> tuple[str, ...]:
    """The method in each of OpenMM's subclasses of `base` that defines it."""
    kinds = (kind for kind in vars(mm.openmm).values() if isinstance(kind, type))
    own = (kind for kind in kinds if issubclass(kind, base) and method in vars(kind))
    return tuple(f"{kind.__name__}.{method}" for kind in own)


def _multipole(method: str) -> Wrap:
    return Wrap((f"AmoebaMultipoleForce.{method}",), "the kernels hold what it asks for")


# All of a Context's other methods, and any that OpenMM adds, are taken to see or change the atoms.
_APART_FROM_ATOMS = (
    *("getParameter", "getParameters", "setParameter", "getTime", "setTime", "getStepCount"),
    *("getSystem", "getIntegrator", "getPlatform", "getMolecules"),
)
_ON_ATOMS = tuple(
    f"Context.{name}"
    for name, _ in inspect.getmembers(mm.Context, inspect.isfunction)
    if not (name.startswith("_") or name in (*_APART_FROM_ATOMS, "reinitialize"))  # wrapped apart
)

# Each wrap passes straight through for a System, Context or integrator that is not ours.
WRAPS = {
    "count forces": Wrap(("System.getNumForces",), "our mark is no force of the script's"),
    "add force": Wrap(("System.addForce",), "our mark stays last, so that indices are stock's"),
    "remove force": Wrap(("System.removeForce",), "a Context of ours may still use the force"),
    "get system": Wrap(("Context.getSystem",), "the Context itself has a private System"),
    "make context": Wrap(("Context.__init__",), "the kernels stand in for the stock forces"),
    "reinitialize": Wrap(("Context.reinitialize",), "it reads the System anew"),
    "get state": Wrap(("Context.getState",), "a leapfrog's kinetic energy needs half a kick"),
    "slopes": Wrap(("State.getEnergyParameterDerivatives",), "a PythonForce cannot give any"),
    "draw velocities": Wrap(
        ("Context.setVelocitiesToTemperature",), "a leapfrog's velocities lack half a kick"
    ),
    "set velocities": Wrap(("Context.setVelocities",), "the dipoles cannot follow a sharp turn"),
    "set state": Wrap(
        ("Context.setState",),
        "states must pass between us and stock OpenMM, and must not bring a bath with them",
    ),
    "save checkpoint": Wrap(("Context.createCheckpoint",), "it carries our random stream"),
    "load checkpoint": Wrap(("Context.loadCheckpoint",), "it replaces the dipoles and the bath"),
    "add member": Wrap(("CompoundIntegrator.addIntegrator",), "our handle holds the bath"),
    "get member": Wrap(("CompoundIntegrator.getIntegrator",), "a new handle would lack our class"),
    "step": Wrap(
        _all_with("step", mm.Integrator),
        "only a step moves the dipoles, and signal handlers must run between steps",
    ),
    "step to": Wrap(_all_with("stepTo", mm.Integrator), "signal handlers must wait for it"),
    "minimize": Wrap(
        ("LocalEnergyMinimizer.minimize",),
        "signal handlers must wait for it, and its wilder trials deserve no warning",
    ),
    "evaluate for force": Wrap(
        _all_with("computeCurrentPressure", mm.Force) + _all_with("computeStressTensor", mm.Force),
        "a signal handler must not run inside one of our callbacks",
    ),
    "reach atoms": Wrap(_ON_ATOMS, "while a lambda moves, a step leaves its last kick owing"),
    "copy": Wrap(
        (
            "System.__copy__",
            "XmlSerializer.clone",
            "XmlSerializer.deserialize",
            "XmlSerializer.deserializeSystem",
            "XmlSerializer.serialize",
            "XmlSerializer.serializeSystem",
        ),
        "a copy of our integrator would lack setTemperature, and one of a System its tail setting",
    ),
    "update": Wrap(
        _all_with("updateParametersInContext", mm.Force), "the kernels hold the Context's copy"
    ),
    "induced dipoles": _multipole("getInducedDipoles"),
    "permanent dipoles": _multipole("getLabFramePermanentDipoles"),
    "total dipoles": _multipole("getTotalDipoles"),
    "moments": _multipole("getSystemMultipoleMoments"),
    "potential": _multipole("getElectrostaticPotential"),
    "mesh": _multipole("getPMEParametersInContext"),
}


def wraps(name: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Put `handler(stock, *arguments)` in the place of the methods of one of `WRAPS`."""

    def install(handler: Callable[..., Any]) -> Callable[..., Any]:
        for path in WRAPS[name].methods:
            owner, method = path.split(".")
            if not hasattr(getattr(mm, owner, None), method):
                raise _lacking(f"openmm.{path}")
            _wrap(getattr(mm, owner), method, handler)
        return handler

    return install


def _wrap(owner: type, method: str, handler: Callable[..., Any]) -> None:
    stock = getattr(owner, method)

    @functools.wraps(stock)
    def wrapper(*arguments: Any, **keywords: Any) -> Any:
        return handler(stock, *arguments, **keywords)

    static = isinstance(inspect.getattr_static(owner, method), staticmethod)
    setattr(owner, method, staticmethod(wrapper) if static else wrapper)
