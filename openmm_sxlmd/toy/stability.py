"""The curvature of a model: whether Q has a minimum in x, and how long a step it allows."""

import numpy as np

from ..latent.model import Array, ConvergenceError
from .differences import central_difference
from .model import Model


def minimum_spectrum(hessian: Array) -> Array:
    """The rising eigenvalues of d2Q/dx2, which must be symmetric and positive definite."""
    if not np.isfinite(hessian).all():
        raise ConvergenceError("A (d2Q/dx2) must be finite, but the model returned NaN or infinity")
    # The allowance is for a Hessian that comes from finite differences.
    skew, allowed = np.abs(hessian - hessian.mT).max(), 1e-5 * max(1.0, np.abs(hessian).max())
    if skew > allowed:
        raise ValueError(
            f"A (d2Q/dx2) must be symmetric, but differs from its transpose by {skew:.3g}, "
            f"above {allowed:.3g}"
        )
    spectrum = np.asarray(np.linalg.eigvalsh(hessian), dtype=np.float64)
    if spectrum.min() <= 0.0:
        raise ConvergenceError(
            f"A (d2Q/dx2) is not positive definite: its least eigenvalue is {spectrum.min():.3g}, "
            f"and must be above 0 for Q to have a minimum in x"
        )
    return spectrum


def highest_squared_frequency(model: Model, r: Array, x: Array, eps: Array | None) -> Array:
    """That of atoms and x together, where x has the mass `eps` or, for None, follows at once."""
    atoms = -central_difference(lambda r: model.potential_forces(r) + model.forces(r, x), r)
    mixed = -central_difference(lambda r: model.residual(r, x), r)
    latent = np.broadcast_to(model.hessian(r, x), (*x.shape, x.shape[-1]))
    if eps is None:
        stiffness = atoms - mixed.mT @ np.linalg.solve(latent, mixed)
    else:
        mass = eps[..., None, None]
        mixed = mixed / np.sqrt(mass)
        stiffness = np.block([[atoms, mixed.mT], [mixed, latent / mass]])
    if not np.isfinite(stiffness).all():
        raise ValueError("the model's forces must be finite at the start, but hold NaN or infinity")
    return np.asarray(np.linalg.eigvalsh(stiffness)[..., -1], dtype=np.float64)


def check_step(dt: float, squared_frequency: Array, time: float, remedy: str) -> None:
    """Verlet and BAOAB are stable for dt < 2 / frequency, whatever the friction."""
    highest = float(np.max(squared_frequency))
    if dt * dt * highest >= 4.0:
        raise ValueError(
            f"dt = {dt:g} is past the stability limit {2.0 / np.sqrt(highest):.4g} at "
            f"t = {time:g}; {remedy}"
        )
