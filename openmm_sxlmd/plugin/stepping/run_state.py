"""What an integrator remembers between steps, and its stored form (format 2).

The header block is the version, and then the fields that `_HEADER` names, each flattened. The
anchor of a neighbor list stands there as a flag and its box.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...amoeba.neighbors.neighbor_list import Anchor
from ...latent.defaults import is_ordinary
from ...latent.linear import Spectrum
from ...latent.model import Array
from ...latent.state import HISTORY, LatentState
from .storage import ROLES, Storage, saved_header

VERSION = 2
_HEADER = (
    *("stamp", "signature", "envelope"),
    *("seed", "step", "age", "low", "high", "natural_temperature", "chain"),
    *("box", "_anchor_boxes", "economy", "economy_edges", "surplus", "refined"),
)


def fell_back(state: str) -> bool:
    """Whether a filtered integrator ran Stochastic XLMD instead, by the XML of its State."""
    fields = dict(zip(_HEADER, saved_header(state)[1:], strict=False))  # scalars up to "chain"
    return bool(fields.get("high")) and not is_ordinary(Spectrum(fields["low"], fields["high"]))


@dataclass
class RunState(LatentState):
    positions: Array = field(kw_only=True)  # a ring of three
    box: Array = field(default_factory=lambda: np.zeros((3, 3)))
    anchors: dict[str, Anchor | None] = field(default_factory=lambda: dict.fromkeys(ROLES))
    stamp: float = 0.0  # of the last step
    signature: float = 0.0  # of the settings that y belongs to
    envelope: float = 0.0  # see latent/continuity.py
    economy: tuple[int, ...] = (0,) * 8
    economy_edges: tuple[float, ...] = (0.0,) * 3  # of the box that the economy was chosen for

    @classmethod
    def blank(cls, atoms: int, shape: tuple[int, ...], seed: int) -> "RunState":
        return cls(**vars(LatentState.at_rest(shape, seed)), positions=np.zeros((3, atoms, 3)))

    @property
    def meshes(self) -> tuple[int, ...]:
        return self.economy[:6] if any(self.economy) else ()

    def branch(self) -> "RunState":
        """A state for the next step to work on."""
        branch = object.__new__(RunState)
        branch.__dict__ = self.__dict__ | {"anchors": dict(self.anchors)}
        return branch

    def past_positions(self, steps: int) -> Array:
        return self.positions[(self.step - steps) % 3]

    def _blocks(self, steps: int) -> dict[str, Array]:
        """The arrays that have changed in the last `steps` steps."""
        residuals, changes = self.echoes[(self.step - 1) % 2].reshape(2, -1)
        blocks = {"y": self.y, "used": self.used, "echo0": residuals, "echo1": changes}
        blocks |= {f"x{(self.step - n) % HISTORY}": self.past(n) for n in range(1, steps + 1)}
        return blocks | {f"r{(self.step - n) % 2}": self.past_positions(n) for n in (1, 2)}

    def save(self, storage: Storage, steps: int) -> None:
        """Store what changed in the last `steps` steps, apart from the anchors' positions."""
        for name, values in self._blocks(min(steps, HISTORY)).items():
            storage.write(name, values)
        self._anchor_boxes = np.zeros((len(ROLES), 10))
        for row, anchor in zip(self._anchor_boxes, self.anchors.values(), strict=True):
            row[:] = 0.0 if anchor is None else [1.0, *anchor.box.flat]
        fields: Any = [[VERSION], *(getattr(self, name) for name in _HEADER)]
        storage.write("header", np.concatenate(fields, axis=None, dtype=float))

    def load(self, storage: Storage) -> bool:
        """Read the stored state, if there is one."""
        header = iter(storage.read("header").tolist())
        if (version := next(header)) > VERSION:
            raise ValueError("This state was saved by a later openmm_sxlmd. Upgrade the package.")
        if version < VERSION:
            return False
        self._anchor_boxes = np.zeros((len(ROLES), 10))
        for name in _HEADER:
            like = np.asarray(getattr(self, name))
            value = np.fromiter(header, float, like.size).astype(like.dtype).reshape(like.shape)
            plain = tuple(value.tolist()) if like.ndim else value.item()
            setattr(self, name, value if like.ndim == 2 else plain)
        for name, values in self._blocks(HISTORY).items():
            stored = storage.read(name)[: values.size]
            values.reshape(-1)[: len(stored)] = stored
        for role, (present, *box) in zip(ROLES, self._anchor_boxes, strict=True):
            if present:
                positions = storage.read(f"anchor_{role}").reshape(-1, 3)
                self.anchors[role] = Anchor(positions, np.reshape(box, (3, 3)))
        return True
