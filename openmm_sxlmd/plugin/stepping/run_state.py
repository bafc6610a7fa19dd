"""What an integrator remembers between steps, and its stored form (format 3).

The header block is the version, and then the fields that `_HEADER` names, each flattened. The
anchor of a neighbor list stands there as a flag and its box. Formats 1 and 2 begin alike, and of
theirs only the dipoles are taken, from which the motion sets out afresh.
"""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...amoeba.mesh.pme import Meshes
from ...amoeba.neighbors.neighbor_list import Anchor
from ...latent.defaults import is_ordinary
from ...latent.linear import Spectrum
from ...latent.model import Array
from ...latent.motion import Kind
from ...latent.state import HISTORY, LatentState
from .storage import ROLES, Storage, saved_header

VERSION = 3
_HEADER = (
    *("stamp", "kind", "envelope", "count", "step", "age", "low", "high", "natural_temperature"),
    *("chain", "box", "_anchor_boxes", "mesh_sizes", "mesh_edges", "surplus"),
    *("basis", "tuning", "measured_lambda"),
)
_USED_IS_X = 23  # a flag in the header of format 1


class Basis(NamedTuple):
    """For each thing that a run keeps, a checksum of all that it was made from."""

    meshes: int = -1
    lists: int = -1
    spectrum: int = -1  # and so the kind of motion, its velocities and its feedback


def fell_back(state: str) -> bool:
    """Whether an integrator with a preconditioner ran without it, by the XML of its State."""
    version, *values = saved_header(state) or [0]
    fields = dict(zip(_HEADER, values, strict=False))  # scalars up to "chain"
    if version == VERSION:
        return fields["kind"] == Kind.FALLBACK
    return bool(fields.get("high")) and not is_ordinary(Spectrum(fields["low"], fields["high"]))


@dataclass
class RunState(LatentState):
    positions: Array = field(kw_only=True)  # a ring of three
    tuning: tuple[float, ...] = field(kw_only=True)  # the last step's lambda and field
    box: Array = field(default_factory=lambda: np.zeros((3, 3)))
    count: int = 0  # the Context's, as the last step began
    stamp: float = 1 / 3  # with its copy in a global variable, it tells our record from any other
    envelope: float = 0.0  # see latent/continuity.py
    basis: tuple[int, ...] = Basis()
    anchors: dict[str, Anchor | None] = field(default_factory=lambda: dict.fromkeys(ROLES))
    mesh_sizes: tuple[int, ...] = (0,) * 6  # zeros for the System's own
    mesh_edges: tuple[float, ...] = (0.0,) * 3  # of the box that they were chosen in
    kind: int = Kind.NONE
    measured_lambda: float = 0.0  # at which the spectrum was measured

    @classmethod
    def blank(cls, atoms: int, shape: tuple[int, ...], tuning: tuple[float, ...]) -> "RunState":
        rest = vars(LatentState.at_rest(shape))
        return cls(**rest, positions=np.zeros((3, atoms, 3)), tuning=tuning)

    @property
    def meshes(self) -> Meshes:
        return self.mesh_sizes if self.mesh_sizes[0] else ()

    def branch(self, basis: Basis) -> "RunState":
        """A state for the next step to work on, without what was made from another basis."""
        branch = object.__new__(RunState)
        branch.__dict__ = self.__dict__ | {"basis": basis}
        former = Basis(*self.basis)
        if former.meshes != basis.meshes:
            branch.mesh_sizes, branch.mesh_edges = RunState.mesh_sizes, RunState.mesh_edges
        if former.lists != basis.lists:
            branch.anchors = dict.fromkeys(ROLES)
        if former.spectrum != basis.spectrum:
            branch.kind, branch.age, branch.envelope, branch.surplus = Kind.NONE, 0, 0.0, 0.0
        return branch

    def past_positions(self, steps: int) -> Array:
        return self.positions[(self.step - steps) % 3]

    def _blocks(self, steps: int) -> dict[str, Array]:
        """The arrays that have changed in the last `steps` steps."""
        residuals, changes = self.echoes[(self.step - 1) % 2].reshape(2, -1)
        blocks = {"y": self.y, "used": self.used, "echo0": residuals, "echo1": changes}
        blocks |= {f"x{(self.step - n) % HISTORY}": self.past(n) for n in range(1, steps + 1)}
        return blocks | {f"r{(self.step - n) % 2}": self.past_positions(n) for n in (1, 2)}

    def save(self, storage: Storage, steps: int, anchors: dict[str, Anchor | None]) -> None:
        """Store what changed in the last `steps` steps, before which the run had `anchors`."""
        for name, values in self._blocks(min(steps, HISTORY)).items():
            storage.write(name, values)
        self._anchor_boxes = np.zeros((len(ROLES), 10))
        for row, role in zip(self._anchor_boxes, ROLES, strict=True):
            if (anchor := self.anchors[role]) is not None:
                row[:] = 1.0, *anchor.box.flat
                if anchor is not anchors[role]:
                    storage.write(f"anchor_{role}", anchor.positions)
        fields: Any = [[VERSION], *(getattr(self, name) for name in _HEADER)]
        storage.write("header", np.concatenate(fields, axis=None, dtype=float))
        storage.stamp = self.stamp

    def load(self, storage: Storage) -> None:
        """Read the stored state. Another integrator's checkpoint leaves none."""
        version, *header = storage.read("header").tolist()
        if not (header[0] and math.isclose(header[0], storage.stamp, rel_tol=1e-6)):
            return
        if version > VERSION:
            raise ValueError("This state was saved by a later openmm_sxlmd. Upgrade the package.")
        self._anchor_boxes, numbers = np.zeros((len(ROLES), 10)), iter(header)
        for name in _HEADER[: _HEADER.index("box") + 1] if version < VERSION else _HEADER:
            like = np.asarray(getattr(self, name))
            value = np.fromiter(numbers, float, like.size).astype(like.dtype).reshape(like.shape)
            plain = tuple(value.tolist()) if like.ndim else value.item()
            setattr(self, name, value if like.ndim == 2 else plain)
        for name, values in self._blocks(HISTORY).items():
            stored = storage.read(name)[: values.size]
            values.reshape(-1)[: len(stored)] = stored
        if version == 1 and header[_USED_IS_X - 1]:
            self.used[:] = self.past(1)
        for role, (present, *box) in zip(ROLES, self._anchor_boxes, strict=True):
            if present:
                positions = storage.read(f"anchor_{role}").reshape(-1, 3)
                self.anchors[role] = Anchor(positions, np.reshape(box, (3, 3)))
