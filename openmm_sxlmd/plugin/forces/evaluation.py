"""What goes into `Engine.evaluate`, and what comes out. Nothing else decides its answer."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...amoeba.mesh.pme import SYSTEMS_MESH, Meshes
from ...amoeba.neighbors.neighbor_list import Anchor
from ...latent.model import Array

ContextParameters = Mapping[str, float]
Tuning = tuple[float, ...]  # of one force: its lambda, and then any applied field
Share = tuple[float, Array]  # one force's energy, and its forces on the atoms
NO_BOX = np.zeros((3, 3))


class Request(NamedTuple):
    """The defaults ask for stock OpenMM's answer."""

    positions: Array
    box: Array
    parameters: ContextParameters  # the lambdas and the field
    groups: int = -1  # a bit mask
    meshes: Meshes = SYSTEMS_MESH
    anchors: Mapping[str, Anchor | None] | None = None  # of the lists, which fix the order of sums
    # In place of the SCF, this finds the dipoles of a part whose surface is at the positions.
    dipoles: Callable[[Any], Share] | None = None
    valence: bool = True  # a step leaves those terms to its inner loop
    checked: bool = True  # whether to warn of a structure that is misleading
    slopes: bool = False  # of the converged energy


class Result(NamedTuple):
    """If the request had `dipoles`, the arrays last only until the next evaluation."""

    energy: float
    shares: list[Array]  # of the forces
    slopes: Mapping[str, float] | None = None  # dU by each Context parameter, if asked for
