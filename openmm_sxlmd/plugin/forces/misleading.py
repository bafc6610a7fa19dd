"""Warnings of structures whose energy is not what a script would expect."""

import warnings

import numpy as np

from ...amoeba.multipoles.surface import MultipoleParameters
from ...latent.model import Array

_WIDEST = 50.0  # nm; without a box, single precision must span all the atoms


class Warnings:
    def __init__(self, parameters: MultipoleParameters, single: bool) -> None:
        axis_atoms = parameters.frames[:, 1:]
        self._arms = np.nonzero(axis_atoms >= 0)[0], axis_atoms[axis_atoms >= 0]
        self._periodic = parameters.cutoff is not None
        self._watching, self._checked_list = self._periodic or single, 0

    def check(self, positions: Array, box: Array, lists_built: int) -> None:
        """Warn once at most. Only a jump can split a molecule, and a jump makes a new list."""
        if not self._watching or (self._periodic and lists_built == self._checked_list):
            return
        self._checked_list = lists_built
        if text := self._split(positions, box) if self._periodic else _too_wide(positions):
            self._watching = False
            warnings.warn(text, RuntimeWarning, stacklevel=2)

    def _split(self, positions: Array, box: Array) -> str | None:
        atoms, partners = self._arms
        lengths = np.abs(positions.take(atoms, axis=0) - positions.take(partners, axis=0))
        if not lengths.max(initial=0.0) > 0.5 * box.diagonal().min():
            return None
        return (
            f"The molecule of atom {atoms[lengths.max(axis=1).argmax()]} is split across the "
            f"box. As in stock OpenMM, local frames and reduced sites ignore periodicity, so "
            f"its energy is not that of the whole molecule. Make the molecules whole first."
        )


def _too_wide(positions: Array) -> str | None:
    if not (span := np.ptp(positions, axis=0).max()) > _WIDEST:
        return None
    return (
        f"The atoms span {span:.0f} nm. Without a cutoff, mixed precision keeps its accuracy only "
        f'within {_WIDEST:g} nm. Pass precision="double", or bring the molecules closer.'
    )
