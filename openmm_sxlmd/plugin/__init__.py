"""What OpenMM sees. Imports point down: these modules, `conversion`, `stepping`, `forces`.

Importing any part of it installs all the wraps that `openmm_internals.py` lists.
"""

from . import contexts, integrators, loading, ramps, states, stock_calls, velocities

__all__ = ["contexts", "integrators", "loading", "ramps", "states", "stock_calls", "velocities"]
