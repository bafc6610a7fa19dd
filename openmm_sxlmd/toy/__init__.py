"""Small models of atoms r and a latent variable x, and their dynamics, in NumPy alone.

>>> from openmm_sxlmd import toy
>>> model = toy.TwoDimensionalModel()
>>> runs = toy.StochasticXLMD(
...     model, model.r0, model.p0, dt=1e-3, eps=1e-4, gamma=0.1, temperature=1e-4, seed=range(10)
... )
>>> runs.run(1000, every=100).r.shape
(11, 10, 2)
"""

from ..latent.model import ConvergenceError
from .derivatives import check_derivatives
from .dynamics import Trajectory
from .exact import AveragedDynamics, ExactDynamics
from .extended import XLMD, StochasticXLMD
from .model import Model, QuadraticModel
from .paper_models import EfficiencyModel, NonQuadraticModel, TwoDimensionalModel
from .solver import solve

__all__ = [
    "XLMD",
    "AveragedDynamics",
    "ConvergenceError",
    "EfficiencyModel",
    "ExactDynamics",
    "Model",
    "NonQuadraticModel",
    "QuadraticModel",
    "StochasticXLMD",
    "Trajectory",
    "TwoDimensionalModel",
    "check_derivatives",
    "solve",
]
