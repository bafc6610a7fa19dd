"""The callables that a System holds, and stores as pickles that name only `force.restore`.

The kind "mark" is what conversion leaves, and "model" a user's latent model. "multipoles" and "vdw"
are from format 1, where they took the place of the stock forces. A Context makes its own parts
from these, so they are called only if someone puts one inside another force.
"""

import pickle
import secrets
from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary
from xml.etree import ElementTree

import numpy as np
import openmm as mm

from ...amoeba.multipoles.surface import MultipoleParameters
from ...amoeba.vdw.force import VdwParameters
from ...latent.model import Array
from ..openmm_internals import address, box_of, vectors_of
from .dispersion import Dispersion
from .electrostatics import Electrostatics
from .evaluation import NO_BOX, Request
from .model import Model
from .parts import LATENT_MARK, Hardware, Part

VERSION = 2
MARK = "sxlmd_mark"  # the one global parameter of a mark
_IN_FORMAT_1 = "sxlmd_stamp"  # a global parameter of both forces of that format
# Python cannot get a PythonForce's callable back. The key is the force's address and its token.
_LIVE: "WeakValueDictionary[tuple[int, float], Stored]" = WeakValueDictionary()


class Stored:
    def __init__(self, version: int, kind: str, arguments: dict[str, Any]) -> None:
        self.version, self.kind, self.arguments = version, kind, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = self.arguments
        if self.version == VERSION and "model" in arguments:  # so that `restore` cannot fail
            arguments = dict(arguments)
            arguments["pickled_model"] = pickle.dumps(arguments.pop("model"))
        return restore, (self.version, self.kind, arguments)

    def readable(self) -> dict[str, Any]:
        if self.version > VERSION:
            raise ValueError("This System was saved by a later openmm_sxlmd. Upgrade the package.")
        return self.arguments

    def new_part(self, hardware: Hardware | None = None) -> Part:
        given = self.readable()
        if self.kind == "model":
            return Model(self._model(), given["x"], given["y"], given["coordinates"])
        hardware = hardware or Hardware(given["precision"], given["threads"])
        if self.kind == "vdw":
            return Dispersion(VdwParameters(**given["parameters"]), hardware)
        parameters = MultipoleParameters(**given["parameters"])
        return Electrostatics(parameters, given["tolerance"], given["iterations"], hardware)

    def _model(self) -> Any:
        if "model" in self.arguments:
            return self.arguments["model"]
        try:
            return pickle.loads(self.arguments["pickled_model"])
        except Exception as error:
            raise ValueError(
                f"The System's latent model could not be loaded ({error}). Define or import its "
                f"class first, under the name that it had when the System was saved."
            ) from error

    @cached_property
    def _part(self) -> Part:
        return self.new_part()

    def __call__(self, state: Any) -> tuple[float, Array]:
        positions = vectors_of(state, mm.State.Positions)
        if self.kind != "mark":
            box = box_of(state) if self._part.periodic else NO_BOX
            return self._part.start(Request(positions, box, {}))()
        # A Context that C++ made has the stock forces, which are right unless there is more.
        if any(map(self.readable().get, ("alchemical_atoms", "field", "thole_pairs"))):
            raise ValueError("Lambdas, fields and polpair need a Context made by openmm.Context.")
        return 0.0, np.zeros_like(positions)


def restore(version: int, kind: str, arguments: dict[str, Any]) -> Stored:
    """This must not raise: OpenMM crashes if a PythonForce's pickle does not load."""
    return Stored(version, kind, arguments)


restore.__module__ = "openmm_sxlmd.force"


def add_model(system: Any, arguments: dict[str, Any]) -> int:
    stored, token = Stored(VERSION, "model", arguments), float(secrets.randbits(48))
    force = mm.PythonForce(stored, {LATENT_MARK: token})
    _LIVE[address(force), token] = stored
    return system.addForce(force)


def _parameters_of(force: Any) -> Any:
    return force.getGlobalParameters() if isinstance(force, mm.PythonForce) else {}


def is_mark(force: Any) -> bool:
    return MARK in _parameters_of(force)


def is_latent(force: Any) -> bool:
    return LATENT_MARK in _parameters_of(force)


def stored_in(force: Any) -> Stored | None:
    """The callable of one of our PythonForces, or a copy of it."""
    parameters = _parameters_of(force)
    if not any(name in parameters for name in (MARK, LATENT_MARK, _IN_FORMAT_1)):
        return None
    if is_latent(force) and (live := _LIVE.get((address(force), parameters[LATENT_MARK]))):
        return live
    # Python cannot read what getPickledFunction returns, but the XML has it in hexadecimal.
    element = ElementTree.fromstring(mm.XmlSerializer.serialize(force))
    stored = pickle.loads(bytes.fromhex(element.attrib["function"]))
    return stored if isinstance(stored, Stored) else None
