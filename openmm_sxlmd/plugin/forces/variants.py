"""The surfaces of AMOEBA with implicit solvent, extrapolated polarization, or both."""

from typing import Any, NamedTuple

from ...amoeba.multipoles.extrapolated import ExtrapolatedMultipoles
from ...amoeba.multipoles.surface import MultipoleParameters
from ...amoeba.solvent.born import KirkwoodParameters
from ...amoeba.solvent.extrapolated import SolvatedExtrapolatedMultipoles
from ...amoeba.solvent.multipoles import SolvatedMultipoles
from ...latent.model import Array
from .polarization import Polarization


class Extrapolated(Polarization, ExtrapolatedMultipoles):
    def solve(self, guess: Array, tolerance: float | None = None) -> Array:
        return self.extrapolate(super().solve(guess, tolerance))


class Solvated(Polarization, SolvatedMultipoles):
    pass


class SolvatedExtrapolated(Extrapolated, SolvatedExtrapolatedMultipoles):
    pass


class Variant(NamedTuple):
    """The default is plain AMOEBA. With `coefficients`, the parameters must say `direct`."""

    coefficients: tuple[float, ...] = ()
    solvent: KirkwoodParameters | None = None

    @property
    def values(self) -> tuple[Any, ...]:
        """For a checksum; none for the default."""
        return *self.coefficients, *(self.solvent or ())

    def in_vacuum(self) -> "Variant":
        """The kernels of the solvent stay, since they need no list of all pairs."""
        solvent = self.solvent and self.solvent._replace(dielectric=1.0)
        return self._replace(solvent=solvent)

    def surface(self, parameters: MultipoleParameters, dtype: Any, threads: int) -> Polarization:
        common = parameters, dtype, threads
        if self.solvent is None:
            return (
                Extrapolated(*common, self.coefficients)
                if self.coefficients
                else Polarization(*common)
            )
        if self.coefficients:
            return SolvatedExtrapolated(*common, self.coefficients, self.solvent)
        return Solvated(*common, self.solvent)
