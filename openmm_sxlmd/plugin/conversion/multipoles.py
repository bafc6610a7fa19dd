"""Reading an `AmoebaMultipoleForce` into the arrays that the kernels take."""

import math
from typing import Any

import numpy as np
import openmm as mm

from ...amoeba.mesh.convolution import SPLINE_ORDER
from ...amoeba.mesh.fft import fast_size
from ...amoeba.multipoles.frames import NO_AXES, THREE_FOLD, Z_BISECT, Z_ONLY, Z_THEN_X
from ...amoeba.multipoles.surface import MultipoleParameters
from ..openmm_internals import unwrapped
from ..units import plain

_Force = mm.AmoebaMultipoleForce
_TOLERANCE = 1e-5  # e nm and e nm^2: what OpenMM allows a quadrupole's trace and asymmetry
# OpenMM fixes the scale factors of permanent multipoles and of the polarization field.
_BY_BONDS = {
    _Force.Covalent12: (0.0, 0.0),
    _Force.Covalent13: (0.0, 0.0),
    _Force.Covalent14: (0.4, 1.0),
    _Force.Covalent15: (0.8, 1.0),
}


def _covalent_scales(force: Any) -> dict[tuple[int, int], tuple[float, float, float]]:
    """The multipole, direct and polarization factors of each pair for which one is not 1."""
    count, scales = force.getNumMultipoles(), {}
    for atom in range(count):
        maps = force.getCovalentMaps(atom)
        group = set(maps[_Force.PolarizationCovalent11])
        kinds = {other: kind for kind in _BY_BONDS for other in maps[kind]}
        for other in sorted(group | kinds.keys()):
            if not 0 <= other < count:
                raise ValueError(f"A covalent map of atom {atom} names atom {other}, of {count}.")
            if other > atom:
                multipole, polar = _BY_BONDS.get(kinds.get(other), (1.0, 1.0))
                if other in group and kinds.get(other) == _Force.Covalent14:
                    polar *= 0.5
                scales[atom, other] = multipole, float(other not in group), polar
    return scales


def _frame(atom: int, count: int, kind: int, z: int, x: int, y: int) -> tuple[int, ...]:
    """The axis type and its atoms, with -1 for those that it does not use."""
    if not 0 <= kind <= NO_AXES:
        raise ValueError(f"Atom {atom} has the axis type {kind}, which OpenMM does not know.")
    if z < 0 and kind == NO_AXES:
        return NO_AXES, -1, -1, -1
    if kind == NO_AXES:  # OpenMM turns such a multipole with its frame, but drops the torque
        raise ValueError(
            f"Atom {atom} has the axis type NoAxisType and yet a z atom, so its forces would not "
            f"follow from its energy. Give it an axis type, or no axis atoms."
        )
    needed = 1 if kind == Z_ONLY else 3 if kind in (Z_BISECT, THREE_FOLD) else 2
    used = [z, x, y][: 3 if kind == Z_THEN_X and y >= 0 else needed]
    if not all(0 <= other < count and other != atom for other in used):
        raise ValueError(
            f"The frame of atom {atom} needs {len(used)} other atoms of the System, and has "
            f"{used}. Correct its axis type or its axis atoms."
        )
    return kind, *used, *[-1] * (3 - len(used))


def _mesh(force: Any, box: np.ndarray) -> tuple[float, tuple[int, ...]]:
    """Explicit PME parameters as they are; else OpenMM's rule, with the grid rounded up."""
    alpha, *grid = force.getPMEParameters()
    alpha = plain(alpha)
    if alpha == 0.0 or grid[0] == 0:
        tolerance = force.getEwaldErrorTolerance()
        if not 0.0 < tolerance < 0.5:
            raise ValueError(f"ewaldErrorTolerance is {tolerance}; it must be between 0 and 0.5.")
        alpha = math.sqrt(-math.log(2.0 * tolerance)) / plain(force.getCutoffDistance())
        least = np.ceil(2.0 * alpha * box.diagonal() / (3.0 * tolerance**0.2))
        grid = [fast_size(max(int(size), 6)) for size in least]
    if min(grid) < SPLINE_ORDER:
        raise ValueError(f"The PME grid is {grid}; use at least {SPLINE_ORDER} points a side.")
    return alpha, tuple(grid)


def _check_moments(kinds: np.ndarray, dipoles: np.ndarray, quadrupoles: np.ndarray) -> None:
    (xx, xy, xz), (_, yy, yz), _ = quadrupoles.transpose(1, 2, 0)
    off_axis = np.abs([*dipoles.T[:2], xx - yy, xy, xz, yz]).max(axis=0) * (kinds == Z_ONLY)
    faults = {
        "a quadrupole with a trace. Subtract a third of the trace from each diagonal entry": np.abs(
            np.trace(quadrupoles, axis1=1, axis2=2)
        ),
        "a quadrupole that is not symmetric. Correct its entries": np.abs(
            quadrupoles - quadrupoles.transpose(0, 2, 1)
        ).max(axis=(1, 2)),
        "a ZOnly frame, but a dipole or quadrupole that is not symmetric about z, so that its "
        "energy would depend on the axes of the box. Give it an x atom": off_axis,
    }
    for fault, sizes in faults.items():
        if sizes.max() > _TOLERANCE:
            raise ValueError(f"Atom {np.argmax(sizes > _TOLERANCE)} has {fault}.")


def read_atoms(force: Any) -> dict[str, Any]:
    """The fields of `MultipoleParameters` that `updateParametersInContext` may change."""
    count, read = force.getNumMultipoles(), unwrapped(_Force, "getMultipoleParameters")
    frames, values = np.empty((count, 4), np.int32), np.empty((count, 16))
    for atom in range(count):
        charge, dipole, quadrupole, *axes, thole, damping, polarizability = read(force, atom)
        frames[atom] = _frame(atom, count, *axes)
        values[atom] = charge, *dipole, *quadrupole, thole, damping, polarizability
    sound = np.isfinite(values).all(axis=1) & (values[:, 13:] >= 0).all(axis=1)
    if not sound.all():
        raise ValueError(
            f"Atom {np.argmin(sound)} has a multipole parameter that is not finite, or a negative "
            f"Thole parameter, damping factor or polarizability. Correct the force field."
        )
    quadrupoles = values[:, 4:13].reshape(count, 3, 3)
    _check_moments(frames[:, 0], values[:, 1:4], quadrupoles)
    quadrupoles -= np.trace(quadrupoles, axis1=1, axis2=2)[:, None, None] * np.eye(3) / 3
    multipoles = np.column_stack([values[:, :4], quadrupoles[:, 0], quadrupoles[:, 1, 1:]])
    return {
        "frames": frames,
        "multipoles": multipoles,
        "tholes": values[:, 13:15].copy(),
        "polarizabilities": values[:, 15].copy(),
    }


def read_coefficients(force: Any) -> tuple[float, ...]:
    """Those of extrapolated polarization, and none for the other kinds."""
    if force.getPolarizationType() != _Force.Extrapolated:
        return ()
    coefficients = tuple(force.getExtrapolationCoefficients())
    if not coefficients or not np.isfinite(coefficients).all():
        raise ValueError(
            f"The extrapolation coefficients are {list(coefficients)}, and must be one or more "
            f"finite numbers. Correct them with setExtrapolationCoefficients."
        )
    return coefficients


def read_multipoles(force: Any, box: np.ndarray) -> MultipoleParameters:
    """Extrapolated dipoles count as direct ones: both are explicit, and `Variant` has the rest."""
    atoms, scales = read_atoms(force), _covalent_scales(force)
    periodic = force.getNonbondedMethod() == _Force.PME
    alpha, grid = _mesh(force, box) if periodic else (0.0, ())
    return MultipoleParameters(
        **atoms,
        covalent_pairs=np.array(list(scales), np.int32).reshape(-1, 2),
        covalent_scales=np.array(list(scales.values()), np.float64).reshape(-1, 3),
        direct=force.getPolarizationType() != _Force.Mutual,
        cutoff=plain(force.getCutoffDistance()) if periodic else None,
        alpha=alpha,
        grid=grid,
    )
