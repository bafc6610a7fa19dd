"""What a periodic box still adds to the binding of a charged ligand, when both legs share it.

The ligand's energy with its own images cancels between the legs. Two errors remain, and both fade
as the box grows. Neither is taken out of the result.
"""

import numpy as np

from ...plugin.units import masses_of
from ..alchemy.legs import Phase, charge_of
from ..hydration.solvent import WATER_VOLUME
from .molecules import molecule_numbers
from .selections import is_water

_COULOMB = 33.206  # kcal/mol nm / e^2
_VOLT = 23.061  # kcal/mol / e
_CUBIC_LATTICE = 2.8373  # Wigner's constant of a charge in a neutralizing background
_PERMITTIVITY = 80.0  # of water


def finite_size(bound: Phase, volume: float) -> dict[str, float]:
    """The box is taken as a cube of this volume, and its water as a continuum."""
    ligand = charge_of(bound.system, bound.solute)
    rest = charge_of(bound.system, range(len(bound.positions))) - ligand
    water = is_water(molecule_numbers(bound.system), masses_of(bound.system))
    filled = float(np.clip(1 - WATER_VOLUME * water.sum() / (3 * volume), 0, 1))
    images = -_CUBIC_LATTICE * _COULOMB * ligand * rest / (_PERMITTIVITY * volume ** (1 / 3))
    return {
        "other_charge": rest,
        "images_kcal_mol": images + 0.0,
        # Ewald sums make the box's mean potential zero, so a host shifts that of the water.
        "host_share": filled,
        "kcal_mol_per_volt": _VOLT * abs(ligand) * filled,
    }


def describe(figures: dict[str, float]) -> str:
    return (
        f"The ligand is charged, so both legs have the same box. Two errors of its finite size "
        f"remain. The images of the other atoms' net charge of {figures['other_charge']:+.0f} add "
        f"about {figures['images_kcal_mol']:+.2f} kcal/mol. And the complex fills "
        f"{figures['host_share']:.0%} of the box, which shifts the result by "
        f"{0.1 * figures['kcal_mol_per_volt']:.2f} kcal/mol for each 0.1 V between its mean "
        f"potential and the water's. Run a larger box to measure both."
    )
