"""The System that a Context of ours is really made from.

It has the particles of the user's System, and borrows the forces that it lists: those that stay
with OpenMM, and the kernels' stand-ins. So the user's System never changes, and C++ code that makes
a second Context, as the minimizer does on a GPU platform, finds our forces too.
"""

import os
import threading
import weakref
from collections.abc import Callable, Sequence
from typing import Any
from xml.etree import ElementTree

import openmm as mm

from .openmm_internals import address, lend_forces, take_force, unwrapped, wraps
from .units import masses_of

_is_site = unwrapped(mm.System, "isVirtualSite")
_add_particle, _set_mass, _get_constraint, _add_constraint = (
    unwrapped(mm.System, name)
    for name in ("addParticle", "setParticleMass", "getConstraintParameters", "addConstraint")
)

CHANGING = threading.RLock()  # held while a System's list of forces is not fit to be seen
if hasattr(os, "register_at_fork"):  # a child would inherit it from a thread that it does not have
    os.register_at_fork(
        before=CHANGING.acquire, after_in_parent=CHANGING.release, after_in_child=CHANGING.release
    )
_LIVE: "weakref.WeakSet[PrivateSystem]" = weakref.WeakSet()


class PrivateSystem:
    def __init__(self, original: Any, forces: Sequence[Any]) -> None:
        self.system, self.origin = mm.System(), address(original)
        self.removed: list[Any] = []  # forces that have left the original, but may be in use
        with CHANGING:
            _LIVE.add(self)
        self._loan: list[Any] = []
        # An exit handler may still use the Context, so at exit the System is never freed.
        self.system.thisown = False
        weakref.finalize(self, _end_loan, self.system, self._loan).atexit = False
        self.follow(original, forces)

    def follow(self, original: Any, forces: Sequence[Any]) -> list[Any]:
        """Return the former loan, which a Context uses until it has been reinitialized."""
        mirror(original, self.system)
        former, self._loan[:] = self._loan[:], [lend_forces(self.system, forces)]
        return former


@wraps("remove force")
def _remove_force(stock: Callable[..., None], self: Any, index: Any) -> None:
    with CHANGING:
        if users := [private for private in _LIVE if private.origin == address(self)]:
            force = take_force(self, index)
            for private in users:
                private.removed.append(force)
        stock(self, index)


def _end_loan(system: Any, _: list[Any]) -> None:
    lend_forces(system, [])
    system.thisown = True


def mirror(original: Any, system: Any) -> None:
    """Give `system` all that `original` has but its forces. Particles can only have been added."""
    masses, known = masses_of(original), system.getNumParticles()
    for n, mass in enumerate(masses.tolist()):
        _set_mass(system, n, mass) if n < known else _add_particle(system, mass)
    for n in reversed(range(system.getNumConstraints())):
        system.removeConstraint(n)
    for constraint in constraints_in(original):
        _add_constraint(system, *constraint)
    for n, site in sites_in(original).items():
        system.setVirtualSite(n, site)
    system.setDefaultPeriodicBoxVectors(*original.getDefaultPeriodicBoxVectors())


def constraints_in(system: Any) -> list[Any]:
    return [_get_constraint(system, n) for n in range(system.getNumConstraints())]


def sites_in(system: Any) -> dict[int, Any]:
    """A copy of each virtual site, by its particle."""
    indices = [n for n in range(system.getNumParticles()) if _is_site(system, n)]
    sites = {n: _copy_of(system.getVirtualSite(n)) for n in indices}
    if None in sites.values():  # Python cannot read a System's SymmetrySite, but the XML has it
        particles = next(
            ElementTree.fromstring(mm.XmlSerializer.serialize(system)).iter("Particles")
        )
        sites |= {n: _symmetry_site(n, particles[n][0]) for n in indices if sites[n] is None}
    return sites


def _copy_of(site: Any) -> Any:
    atoms = [site.getParticle(n) for n in range(site.getNumParticles())]
    if isinstance(site, mm.TwoParticleAverageSite | mm.ThreeParticleAverageSite):
        return type(site)(*atoms, *map(site.getWeight, range(len(atoms))))
    if isinstance(site, mm.OutOfPlaneSite):
        return type(site)(*atoms, site.getWeight12(), site.getWeight13(), site.getWeightCross())
    if isinstance(site, mm.LocalCoordinatesSite):
        weights = site.getOriginWeights(), site.getXWeights(), site.getYWeights()
        return type(site)(atoms, *map(list, weights), site.getLocalPosition())
    if isinstance(site, mm.SymmetrySite):
        return type(site)(
            *atoms, *site.getRotationMatrix(), site.getOffsetVector(), site.getUseBoxVectors()
        )
    return None


def _symmetry_site(index: int, element: Any) -> Any:
    if element.tag != "SymmetrySite":
        raise ValueError(
            f"Particle {index} is a {element.tag}, which openmm_sxlmd does not know. Use another "
            f"kind of virtual site, or stock OpenMM."
        )
    rows = (
        mm.Vec3(*(float(element.get(row + axis)) for axis in "xyz"))
        for row in ("Rx", "Ry", "Rz", "v")
    )
    return mm.SymmetrySite(int(element.get("p")), *rows, element.get("useBoxVectors") == "1")
