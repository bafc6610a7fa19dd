"""Moving a System's AMOEBA forces onto our kernels."""

from typing import Any

from .conversion.copies import copy_of
from .conversion.mark import Mark, mark_of, set_mark
from .conversion.reading import dispersion_of, electrostatics_of, fingerprint_of, solvent_of
from .conversion.refusals import check_supported, warn_of_partial_maps
from .forces.parts import PRECISIONS, Hardware
from .forces.stored import is_latent
from .units import whole


def checked_hardware(precision: str, threads: int | None) -> Hardware:
    if precision not in PRECISIONS:
        raise ValueError(f"precision must be 'mixed' or 'double', but it is {precision!r}.")
    return Hardware(precision, None if threads is None else whole("threads", threads, 1))


def mark_for(system: Any, hardware: Hardware) -> Mark:
    """The mark that would convert `system`, which is checked now and not only by a Context."""
    part = electrostatics_of(system, hardware)
    dispersion_of(system, hardware, warn=True)
    solvent_of(system, hardware, warn=True)
    warn_of_partial_maps(system)
    return (mark_of(system) or Mark())._replace(
        converted=True,
        precision=hardware.precision,
        threads=hardware.threads,
        latent_shape=part.shape,
        fingerprint=fingerprint_of(part),
        moving=part.moving,
    )


def convertSystem(
    system: Any, *, precision: str = "mixed", threads: int | None = None, inPlace: bool = False
) -> Any:
    """Make every new Context of the System run its AMOEBA forces on our kernels, and return it.

    Under any OpenMM integrator the result is AMOEBA with converged dipoles. Our own integrators,
    which move the dipoles, convert the System that they are given and need no call of this.

    Parameters
    ----------
    precision
        "mixed" (pairs and mesh in float32, positions and energies in float64) or "double".
    threads
        By default OPENMM_CPU_THREADS, or else the cores that the process may use.
    inPlace
        Convert `system` itself, so that handles to its forces stay good. By default it is left as
        it is, and a converted copy is returned.
    """
    check_supported(system)
    hardware, mark = checked_hardware(precision, threads), mark_of(system)
    if (mark is not None and mark.converted) or any(map(is_latent, system.getForces())):
        raise ValueError("The System is already converted. Convert the original, and only once.")
    mark = mark_for(system, hardware)
    converted = system if inPlace else copy_of(system)
    set_mark(converted, mark)
    return converted
