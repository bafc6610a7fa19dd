"""Reading an `AmoebaVdwForce` into the arrays that the kernels take."""

from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np
import openmm as mm

from ...amoeba.vdw.force import VdwParameters
from ...amoeba.vdw.pairs import TAPER_START
from ...latent.model import Array
from ..openmm_internals import NOT_ALCHEMICAL, unwrapped
from ..units import plain

_MOST_TYPES = 512
_Rule = Callable[[Array, Array], Array]


class NotCovered(Exception):
    """The force uses something that the kernels lack, which the message names."""


def _ratio(top: Array, bottom: Array) -> Array:
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom != 0)


# OpenMM's sigma is a radius, so each rule gives twice a mean.
_SIGMA_RULES: dict[str, _Rule] = {
    "ARITHMETIC": lambda a, b: a + b,
    "GEOMETRIC": lambda a, b: 2 * np.sqrt(a * b),
    "CUBIC-MEAN": lambda a, b: 2 * _ratio(a**3 + b**3, a**2 + b**2),
}
_EPSILON_RULES: dict[str, _Rule] = {
    "ARITHMETIC": lambda a, b: (a + b) / 2,
    "GEOMETRIC": lambda a, b: np.sqrt(a * b),
    "HARMONIC": lambda a, b: _ratio(2 * a * b, a + b),
    "W-H": lambda a, b: np.sqrt(a * b),
    "HHG": lambda a, b: _ratio(4 * a * b, (np.sqrt(a) + np.sqrt(b)) ** 2),
}


def _combine(force: Any, sigma: Array, epsilon: Array) -> tuple[Array, Array]:
    sigma_rule, epsilon_rule = force.getSigmaCombiningRule(), force.getEpsilonCombiningRule()
    if sigma_rule not in _SIGMA_RULES or epsilon_rule not in _EPSILON_RULES:
        raise NotCovered(f"the combining rules {sigma_rule} and {epsilon_rule}")
    epsilons = _EPSILON_RULES[epsilon_rule](epsilon[:, None], epsilon)
    if epsilon_rule == "W-H":
        cubes = sigma**3
        epsilons *= _ratio(2 * cubes[:, None] * cubes, cubes[:, None] ** 2 + cubes**2)
    sigmas = _SIGMA_RULES[sigma_rule](sigma[:, None], sigma)
    if sigma_rule == "CUBIC-MEAN" and force.getPotentialFunction() != force.LennardJones:
        sigmas *= sigma[:, None] * sigma != 0  # OpenMM refuses such a site; it has no core
    return sigmas, epsilons


def tail_coefficient(p: VdwParameters, epsilons: Array, cutoff: float) -> float:
    """2 pi sum N_i N_j int E (1 - taper) r^2 dr, by OpenMM's midpoint rule out to 20 nm."""
    points = int(200 * (20.0 - cutoff))
    if points < 1:
        return 0.0
    edges = np.linspace(TAPER_START * cutoff, 20.0, points + 1)
    r = 0.5 * (edges[1:] + edges[:-1])
    w = np.minimum((r / cutoff - TAPER_START) / (1.0 - TAPER_START), 1.0)
    measure = w**3 * (10 - 15 * w + 6 * w * w) * r * r * (edges[1] - edges[0])
    counts = np.bincount(p.types, minlength=len(p.sigmas)).astype(float)
    tail = 0.0
    for count, sigmas, depths in zip(counts, p.sigmas, epsilons, strict=True):
        x = r / sigmas[sigmas != 0, None]
        if p.lennard_jones:
            energy = 4 * (x**-12 - x**-6)
        else:
            energy = (1.07 / (x + 0.07)) ** 7 * (1.12 / (x**7 + 0.12) - 2)
        tail += count * ((counts * depths)[sigmas != 0] * (energy * measure).sum(axis=1)).sum()
    return float(2 * np.pi * tail)


def _distinct(rows: Array) -> tuple[Array, np.ndarray]:
    """As np.unique along the first axis with its inverse, which is many times slower."""
    order = np.lexsort(rows.T[::-1])
    new = np.concatenate([[True], (rows[order[1:]] != rows[order[:-1]]).any(axis=1)])[: len(rows)]
    inverse = np.empty(len(rows), np.int32)
    inverse[order] = new.cumsum() - 1
    return rows[order[new]], inverse


def _excluded_pairs(force: Any, count: int) -> np.ndarray:
    read = unwrapped(mm.AmoebaVdwForce, "getParticleExclusions")
    lists = [read(force, atom) for atom in range(count)]
    owners = np.repeat(np.arange(count, dtype=np.int32), [len(each) for each in lists])
    others = np.fromiter(chain.from_iterable(lists), np.int32)
    pairs = np.column_stack([np.minimum(owners, others), np.maximum(owners, others)])
    return _distinct(pairs[owners != others])[0]


def read_vdw(force: Any) -> VdwParameters:
    method = force.getAlchemicalMethod()
    if method != NOT_ALCHEMICAL and force.getSoftcorePower() < 0:
        raise NotCovered("a negative softcore power")
    count, by_type = force.getNumParticles(), force.getUseParticleTypes()
    read = unwrapped(mm.AmoebaVdwForce, "getParticleParameters")
    values = np.fromiter(chain.from_iterable(read(force, atom) for atom in range(count)), float)
    parents, sigma, epsilon, reduction, alchemical, kind, factor = values.reshape(count, 7).T
    overrides = [
        [plain(value) for value in force.getTypePairParameters(n)]
        for n in range(force.getNumTypePairs() if by_type else 0)
    ]
    if by_type:
        known = range(force.getNumParticleTypes())
        if not np.isin(kind, known).all():
            raise ValueError(f"Atom {np.argmin(np.isin(kind, known))} has no van der Waals type.")
        table = np.array([[plain(v) for v in force.getParticleTypeParameters(n)] for n in known])
        sigma, epsilon = table[kind.astype(int)].T
    # Types that differ only in name are merged: the kernel is fastest with few.
    name = np.where(np.isin(kind, [pair[n] for pair in overrides for n in (0, 1)]), kind, -1)
    rows = np.column_stack([sigma, epsilon, factor, name])
    kinds, types = _distinct(rows)
    if len(kinds) > _MOST_TYPES:
        raise NotCovered(f"{len(kinds)} distinct particle types, more than {_MOST_TYPES}")
    with np.errstate(invalid="ignore"):
        sigmas, epsilons = _combine(force, kinds[:, 0], kinds[:, 1])
    for first, second, pair_sigma, pair_epsilon in overrides:
        chosen = (kinds[:, 3, None] == first) & (kinds[:, 3] == second)
        sigmas[chosen | chosen.T], epsilons[chosen | chosen.T] = pair_sigma, pair_epsilon

    excluded = _excluded_pairs(force, count)
    parents = np.where(reduction != 0, parents, np.arange(count)).astype(np.int32)
    named = np.concatenate([parents, excluded.ravel()])
    if not ((named >= 0) & (named < count)).all() or not np.isfinite([*rows.T, reduction]).all():
        raise ValueError(
            "The AmoebaVdwForce has a parameter that is not finite, or a parent or an exclusion "
            "that is no atom of the System. Correct the force field."
        )
    if (sigma < 0).any() or (sigmas < 0).any() or not np.isfinite([sigmas, epsilons]).all():
        raise ValueError(
            "The AmoebaVdwForce has a negative sigma, or a negative epsilon under a combining rule "
            "that takes its root. Correct the force field."
        )
    periodic = force.getNonbondedMethod() == mm.AmoebaVdwForce.CutoffPeriodic
    cutoff = plain(force.getCutoffDistance())
    parameters = VdwParameters(
        parents,
        np.where(reduction != 0, reduction, 1.0),
        types,
        sigmas,
        epsilons * kinds[:, 2, None] * kinds[:, 2],
        excluded,
        force.getPotentialFunction() == mm.AmoebaVdwForce.LennardJones,
        cutoff if periodic else None,
        0.0,
        None if method == NOT_ALCHEMICAL else alchemical != 0,
        method == force.Annihilate,
        force.getSoftcorePower(),
        force.getSoftcoreAlpha(),
    )
    if periodic and force.getUseDispersionCorrection():
        return parameters._replace(tail=tail_coefficient(parameters, epsilons, cutoff))
    return parameters
