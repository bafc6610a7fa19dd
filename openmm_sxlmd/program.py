"""The name under which pickles of format 1 find an integrator's settings."""

from .plugin.stepping.released import Settings

__all__ = ["Settings"]
