"""AMOEBA's valence terms, and the inner loop of a step that moves the atoms under them."""

from .force import Valence
from .inner_loop import Collisions, InnerLoop, Kick
from .terms import Terms

__all__ = ["Collisions", "InnerLoop", "Kick", "Terms", "Valence"]
