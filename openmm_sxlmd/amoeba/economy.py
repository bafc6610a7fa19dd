"""The cheaper Ewald sum that the steps of a run may use."""

from typing import Any

from ..latent.model import Array

Economy = tuple[int, ...]
FULL: Economy = (0,) * 8


def choose_economy(multipoles: Any, x: Array) -> Economy:
    """For `Multipoles` that have been moved to the start of a run, and their converged dipoles."""
    return FULL
