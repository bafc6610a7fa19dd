"""The energy of iEL/0-SCF: Q at mu = x + M rho(r, x), differentiated through mu.

With F = -dQ/dr and d = M rho(r, mu), the chain rule gives the forces F(mu) + d . dF/dx (x). F is
quadratic in x wherever Q is, so a central difference over x +/- d yields that term exactly. To
first order in the error of x, these are the forces at mu + d: after two Jacobi steps.
For dipoles, the term of second order is under 1e-6 of the forces, and dropping it saves two passes
of the dearest kind.
"""

from typing import NamedTuple

from .model import Array, Evaluation, Surface


class Corrected(NamedTuple):
    evaluation: Evaluation  # its residual is that at x, which drives x
    dipoles: Array  # mu + d
    move: Array  # d
    residual: Array  # at `dipoles`


def evaluate_iel(surface: Surface, x: Array, exact: bool) -> Corrected:
    mobility, residual = surface.mobility, surface.residual(x)
    mu = x + mobility * residual
    if not exact:
        move = mobility * (residual - surface.product(mobility * residual))
        energy, forces, left = surface.evaluate(mu + move)
        return Corrected(Evaluation(energy, forces, residual), mu + move, move, left)
    at_mu = surface.evaluate(mu)
    move = mobility * at_mu.residual
    ahead, behind = surface.evaluate(x + move), surface.evaluate(x - move)
    forces = at_mu.forces + 0.5 * (ahead.forces - behind.forces)
    left = at_mu.residual + 0.5 * (ahead.residual - behind.residual)
    return Corrected(Evaluation(at_mu.energy, forces, residual), mu + move, move, left)
