"""Keeping arrays in an integrator's per-DOF variables, so that checkpoints and states hold them.

A block is a flat array of float64, cut into variables of 3 N numbers named sxlmd_<block>_<n>. The
blocks depend on the System alone, so a state loads whatever the integrator's options are.
"""

import math
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ...latent.model import Array
from ...latent.state import HISTORY
from .program import ECHOES, STAMP

HEADER_SIZE = 64
ROLES = ("latent", "vdw")
OTHER_SYSTEM = (
    "The integrator was made for another System than its Context's. Pass the same System to both."
)


def _block_sizes(atoms: int, latent_size: int) -> dict[str, int]:
    latent = ["y", "used", *(f"x{n}" for n in range(HISTORY))]
    atomic = ["r0", "r1", *(f"anchor_{role}" for role in ROLES)]
    return (
        {"header": HEADER_SIZE}
        | dict.fromkeys(latent, latent_size)
        | dict.fromkeys(atomic, 3 * atoms)
    )


def _variables(block: str, size: int, atoms: int) -> list[str]:
    return [f"sxlmd_{block}_{n}" for n in range(math.ceil(size / (3 * atoms)))]


def add_storage(integrator: Any, atoms: int, latent_size: int) -> None:
    for block, size in _block_sizes(atoms, latent_size).items():
        for name in _variables(block, size, atoms):
            integrator.addPerDofVariable(name, 0.0)


def saved_header(state: str) -> list[float]:
    """The header block in the XML of a State, which is empty if another integrator made it."""
    variables = ElementTree.fromstring(state).iterfind(".//PerDofVariables/*")
    pieces = (piece for piece in variables if piece.tag.startswith("sxlmd_header_"))
    return [float(value.attrib[axis]) for piece in pieces for value in piece for axis in "xyz"]


class Storage:
    """Writing takes microseconds and reading a millisecond a thousand atoms."""

    def __init__(self, integrator: Any, atoms: int, latent_size: int) -> None:
        count = integrator.getNumPerDofVariables()
        index = {integrator.getPerDofVariableName(n): n for n in range(count)}
        self._integrator, self._sizes = integrator, _block_sizes(atoms, latent_size)
        names = {block: _variables(block, size, atoms) for block, size in self._sizes.items()}
        # No variable can be added, so these two borrow one each, and keep the first set alone.
        names |= {f"echo{n}": [name] for n, name in enumerate(ECHOES)}
        if any(name not in index for block in names.values() for name in block):
            raise ValueError(OTHER_SYSTEM)
        self._indices = {block: [index[name] for name in names[block]] for block in names}
        self._piece = np.zeros((atoms, 3))

    @property
    def stamp(self) -> float:
        return self._integrator.getGlobalVariableByName(STAMP)

    @stamp.setter
    def stamp(self, value: float) -> None:
        self._integrator.setGlobalVariableByName(STAMP, value)

    def write(self, block: str, values: Array) -> None:
        flat, size = values.reshape(-1), self._piece.size
        for n, index in enumerate(self._indices[block]):
            piece = flat[n * size : (n + 1) * size]
            if len(piece) < size:
                self._piece.fill(0.0)
                self._piece.flat[: len(piece)], piece = piece, self._piece
            self._integrator.setPerDofVariable(index, piece.reshape(-1, 3))

    def read(self, block: str) -> Array:
        pieces = [self._integrator.getPerDofVariable(index) for index in self._indices[block]]
        return np.array(pieces, float).ravel()[: self._sizes.get(block)].copy()
