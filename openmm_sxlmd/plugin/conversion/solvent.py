"""Reading the two forces of implicit solvent into the arrays that the kernels take."""

import warnings
from typing import Any

import numpy as np
import openmm as mm

from ...amoeba.solvent.born import KirkwoodParameters
from ...amoeba.solvent.wca import WcaParameters
from ...latent.model import Array
from ..forces.solvent import KirkwoodSettings
from ..openmm_internals import unwrapped
from ..units import plain
from .necks import neck_tables


def _setting(force: Any, name: str, least: float = -np.inf, positive: bool = False) -> float:
    value = float(plain(getattr(force, f"get{name}")()))
    if not np.isfinite(value) or value < least or (positive and value <= 0.0):
        need = "positive" if positive else "finite" if least < 0 else "finite and not negative"
        raise ValueError(
            f"The {type(force).__name__} has a {name} of {value:g}, which must be {need}. "
            f"Correct it with set{name}."
        )
    return value


def _particles(force: Any) -> Array:
    read = unwrapped(type(force), "getParticleParameters")
    values = np.array([read(force, atom) for atom in range(force.getNumParticles())], float)
    _refuse(force, ~np.isfinite(values).all(axis=1), "a parameter that is not finite")
    return values


def _refuse(force: Any, faulty: np.ndarray, fault: str) -> None:
    if faulty.any():
        raise ValueError(
            f"Atom {faulty.argmax()} has {fault} in the {type(force).__name__}. Correct it with "
            f"setParticleParameters."
        )


def read_settings(force: Any) -> KirkwoodSettings:
    tanh = tuple(force.getTanhParameters()) if force.getTanhRescaling() else ()
    if not np.isfinite(tanh).all():
        raise ValueError(f"The tanh parameters are {tanh}. Correct them with setTanhParameters.")
    return KirkwoodSettings(
        _setting(force, "SolventDielectric", positive=True),
        _setting(force, "DescreenOffset"),
        tanh,
        _setting(force, "SurfaceAreaFactor") / -6.0 if force.getIncludeCavityTerm() else 0.0,
        _setting(force, "DielectricOffset"),
        _setting(force, "ProbeRadius"),
    )


def read_kirkwood(force: Any, settings: KirkwoodSettings) -> KirkwoodParameters:
    _, radii, scales, descreening, necks = _particles(force).T.copy()
    _refuse(force, radii <= 0.0, "a radius of zero or less, and so no finite solvation energy,")
    _refuse(force, (scales < 0.0) | (descreening < 0.0), "a negative scale or descreening radius")
    starts = np.maximum(radii, descreening) + settings.descreen_offset
    _refuse(force, starts <= 0.0, "a radius that the negative DescreenOffset cancels")
    sizes, edges = scales * descreening, radii + settings.dielectric_offset
    return KirkwoodParameters(
        settings.dielectric,
        radii,
        starts,
        sizes,
        settings.tension * (edges + settings.probe_radius) ** 2 * edges**6,
        np.array(settings.tanh, float),
        *neck_tables(starts, np.where(sizes > 0.0, descreening, 0.0), necks),
    )


def check_charges(force: Any, charges: Array) -> None:
    """As stock OpenMM does, though both take the multipoles' charges for the energy."""
    if (unequal := _particles(force)[:, 0] != charges).any():
        raise ValueError(
            f"Atom {unequal.argmax()} has another charge in the AmoebaGeneralizedKirkwoodForce "
            f"than in the AmoebaMultipoleForce. Make them equal. If one ForceField has made "
            f"Systems of different molecules, make a new ForceField for each."
        )


def warn_of_solute_dielectric(force: Any) -> None:
    if (dielectric := force.getSoluteDielectric()) != 1.0:
        warnings.warn(
            f"soluteDielectric is {dielectric:g}, but has no effect, here as in stock OpenMM: the "
            f"induced dipoles are the solute's dielectric. Leave it at 1.",
            stacklevel=5,
        )


def read_wca(force: mm.AmoebaWcaDispersionForce) -> WcaParameters:
    radii, depths = _particles(force).T.copy()
    _refuse(force, (radii < 0.0) | (depths < 0.0), "a negative radius or epsilon")
    _refuse(force, (radii == 0.0) & (depths > 0.0), "a radius of zero, and yet an epsilon,")
    water = _setting(force, "Rmino", positive=True), _setting(force, "Rminh", positive=True)
    offset = _setting(force, "Dispoff")
    if offset <= -0.4 * min(water):  # no mixed distance is below 1.6 times water's radius
        raise ValueError(f"Dispoff is {offset:g} nm, which puts water inside the atoms. Raise it.")
    return WcaParameters(
        radii,
        depths,
        water,
        (_setting(force, "Epso", 0.0), _setting(force, "Epsh", 0.0)),
        _setting(force, "Awater") * _setting(force, "Slevy"),
        offset,
        _setting(force, "Shctd", 0.0),
    )
