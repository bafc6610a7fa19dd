"""The cutoffs, the Ewald sum and the dipoles' solver, as a key file sets them."""

import math
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len
from scipy.optimize import brentq

from ...latent.model import Array
from .box import Cell
from .force_field import ForceField
from .lines import Line

_TAPER_START = 0.9  # of the cutoff, in OpenMM and by default in Tinker
_TOLERANCE, _ITERATIONS = 1e-6, 100  # Tinker's defaults
_NO_CUTOFF = 100.0  # nm: people write such a cutoff to mean none


class Settings(NamedTuple):
    """Lengths are in nm. Without a box, only the last two fields matter."""

    multipole_cutoff: float
    vdw_cutoff: float
    ewald_alpha: float
    grid: tuple[int, ...]
    tail_correction: bool
    tolerance: float  # debye
    iterations: int


# What applies to a box (or to none) wherever the key file is silent.
Defaults = Callable[[Array | None], Settings]


def tinker_defaults(box: Array | None) -> Settings:
    edges = [] if box is None else np.linalg.norm(box, axis=1)
    grid = tuple(_grid_points(12 * edge - 1e-8) for edge in edges)
    return Settings(0.7, 0.9, _ewald_alpha(0.7), grid, False, _TOLERANCE, _ITERATIONS)


def read_settings(field: ForceField, cell: Cell, defaults: Defaults) -> Settings:
    box = cell.vectors
    settings = defaults(box)
    if line := field.line("polar-eps"):
        settings = settings._replace(tolerance=_positive(line))
    if line := field.line("polar-iter"):
        settings = settings._replace(iterations=math.ceil(_positive(line)))
    if defaults is tinker_defaults and settings.tolerance > _TOLERANCE:
        # Tinker iterates on past its tolerance, and OpenMM stops at it. The studies set their own.
        iterations = max(settings.iterations, _ITERATIONS)
        settings = settings._replace(tolerance=_TOLERANCE, iterations=iterations)
    if box is None:
        _check_open_space(field)
        return settings
    if "vdw" in field.terms:
        settings = _with_vdw(field, box, settings)
    if field.terms & {"multipole", "polarize"}:
        _check_ewald(field, warn=defaults is tinker_defaults)
        settings = _with_ewald(field, box, cell.mesh_edges, settings)
        if defaults is tinker_defaults and "polarize" in field.terms:
            _warn_of_two_alphas(field, settings)
    return settings


def _check_open_space(field: ForceField) -> None:
    electrostatic = bool(field.terms & {"multipole", "polarize"})
    if electrostatic and (line := field.line("ewald")):
        raise line.error("needs a periodic box. Add one with a-axis, or remove the line")
    for name, acts in (("vdw-cutoff", "vdw" in field.terms), ("mpole-cutoff", electrostatic)):
        line = field.line("cutoff", name)
        if acts and line and _positive(line) / 10 < _NO_CUTOFF:
            raise line.error(
                "needs a periodic box, since OpenMM's AMOEBA has no cutoff without one. "
                "Add a box with a-axis, or remove the line"
            )


def _with_vdw(field: ForceField, box: Array, settings: Settings) -> Settings:
    cutoff = _cutoff(field, "vdw-cutoff", box, settings.vdw_cutoff)
    if line := field.line("truncate"):
        raise line.error("is not supported: OpenMM always tapers van der Waals. Remove the line")
    if line := field.line("taper", "vdw-taper"):
        start = _positive(line)
        if not math.isclose(start if start < 1 else start / 10 / cutoff, _TAPER_START):
            raise line.error(f"must be {_TAPER_START}, which OpenMM has built in. Remove the line")
    corrected = settings.tail_correction or field.line("vdw-correction") is not None
    return settings._replace(vdw_cutoff=cutoff, tail_correction=corrected)


def _check_ewald(field: ForceField, warn: bool) -> None:
    if field.line("ewald"):
        return
    if line := field.line("mpole-cutoff", "mpole-taper"):
        raise line.error(
            "asks for multipoles with a plain cutoff, which OpenMM lacks. Add the keyword ewald"
        )
    if warn or field.line("cutoff"):
        warnings.warn(
            f"{field.paths[-1]}: there is a box but no ewald keyword. Tinker would cut the "
            "multipoles off, while OpenMM can only use the Ewald sum. Add ewald to compare the two",
            stacklevel=2,
        )


def _with_ewald(
    field: ForceField, box: Array, mesh_edges: Array | None, settings: Settings
) -> Settings:
    field.require("pme-order", "ppme-order")
    cutoff = _cutoff(field, "ewald-cutoff", box, settings.multipole_cutoff)
    alpha, grid = settings.ewald_alpha, settings.grid
    if line := field.line("ewald-alpha"):
        alpha = 10 * _positive(line)
    elif cutoff != settings.multipole_cutoff:
        alpha = _ewald_alpha(cutoff)
    line = field.line("pewald-alpha")
    if line and not math.isclose(10 * _positive(line), alpha, rel_tol=1e-4):
        raise line.error("differs from ewald-alpha, and OpenMM has one for both. Remove the line")
    if line := field.line("pme-grid"):
        first = _positive(line)
        sizes = [round(size or first) for size in (*line.reals(), 0.0, 0.0)[:3]]
        if not 0 < min(sizes) <= max(sizes) <= 1024:
            raise line.error("needs sizes from 1 to 1024. Correct the line")
        grid = tuple(map(_grid_points, sizes))
        if mesh_edges is not None:  # The cell gets a mesh as fine as that of Tinker's block.
            points = (grid / mesh_edges).max() * np.linalg.norm(box, axis=1)
            grid = tuple(map(_grid_points, points - 1e-8))
    return settings._replace(multipole_cutoff=cutoff, ewald_alpha=alpha, grid=grid)


def _warn_of_two_alphas(field: ForceField, settings: Settings) -> None:
    line, own = field.line("ewald-alpha"), _ewald_alpha(settings.multipole_cutoff)
    if line and not (
        field.line("pewald-alpha") or math.isclose(settings.ewald_alpha, own, rel_tol=1e-3)
    ):
        line.warn(
            f"acts on the polarization too, since OpenMM has one coefficient, while Tinker keeps "
            f"{own / 10:.4f} there. Remove the line, or add pewald-alpha with the same value"
        )


def _cutoff(field: ForceField, name: str, box: Array, default: float) -> float:
    """Tinker reaches past half the box by copying it, which OpenMM cannot."""
    width = float(box.diagonal().min())
    if line := field.line("cutoff", name):
        if _positive(line) / 10 > width / 2:
            raise line.error(
                f"is over half the width of the box, {5 * width:g} angstrom, which OpenMM does "
                "not allow. Use a shorter cutoff or a larger box"
            )
        return _positive(line) / 10
    if default <= width / 2:
        return default
    warnings.warn(
        f"{field.paths[-1]}: the default {name} of {10 * default:g} angstrom is over half the "
        f"width of the box, so {4.9 * width:.3g} angstrom is used. Set {name} to choose another",
        stacklevel=2,
    )
    return 0.49 * width


def _positive(line: Line) -> float:
    if line.reals()[0] <= 0:
        raise line.error("must be positive. Correct the line")
    return line.reals()[0]


def _ewald_alpha(cutoff: float) -> float:
    """Tinker's rule: erfc(alpha r) / r is 1e-8 per angstrom at the cutoff."""
    return float(brentq(lambda x: math.erfc(x) / (10 * cutoff) - 1e-8, 0, 30, xtol=1e-14)) / cutoff


def _grid_points(least: float) -> int:
    """Tinker's grids are even, have only the factors 2, 3 and 5, and have 16 points or more."""
    return max(16, 2 * next_fast_len(math.ceil(least / 2), real=True))
