"""Electric fields: the one at chosen atoms, and a uniform one that is applied."""

from typing import Any, NamedTuple

import numpy as np
from openmm import unit

from ..latent.model import Array
from .conversion.mark import Mark, mark_of, set_mark
from .conversion.refusals import check_field_applies, check_supported, multipole_force_of
from .dipoles import solved
from .forces.observables import Solved
from .reporters import CsvReporter
from .units import FIELD_UNIT, atoms_among

_MV_PER_CM = unit.Quantity(1e8, unit.volt / unit.meter)


class ElectricField(NamedTuple):
    """Quantities in kJ/mol/nm/e. `total` is the sum of the other three."""

    total: Any
    permanent: Any
    induced: Any
    applied: Any


def _in_field_unit(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_in_field_unit(component) for component in value]
    if not unit.is_quantity(value):
        return value
    if value.unit.is_compatible(unit.volt / unit.meter):
        value = value * unit.AVOGADRO_CONSTANT_NA
    if not value.unit.is_compatible(FIELD_UNIT):
        raise TypeError(f"The field must be in volts a length or in {FIELD_UNIT}, but is {value}.")
    return value.value_in_unit(FIELD_UNIT)


def setElectricField(system: Any, field: Any) -> None:
    """Apply a uniform field to the charges, permanent dipoles and induced dipoles of `system`.

    It acts in every new Context, whose parameters `electric_field_x`, `_y` and `_z` change it in
    mid-run. A charge's energy is -q E . r at its unwrapped position.

    Parameters
    ----------
    field
        A vector in kJ/mol/nm/e, or a Quantity such as `Vec3(0, 0, 0.1) * volt / nanometer`.
    """
    check_supported(system)
    multipole_force_of(system)
    check_field_applies(system)
    vector = np.array(_in_field_unit(field), float)
    if vector.shape != (3,) or not np.isfinite(vector).all():
        raise ValueError(f"The field must be three finite numbers, but it is {field}.")
    set_mark(system, (mark_of(system) or Mark())._replace(field=tuple(vector.tolist())))


def _parts(now: Solved) -> Array:
    """(4, atoms, 3), in the order of `ElectricField`."""
    permanent, induced = now.fields()
    applied = np.broadcast_to(now.applied_field, permanent.shape)
    return np.array([permanent + induced + applied, permanent, induced, applied])


def _along(now: Solved, parts: Array, bonds: Any) -> Array:
    pairs = [atoms_among("a bond", bond, len(now.positions)) for bond in bonds]
    if not pairs or any(len(pair) != 2 or pair[0] == pair[1] for pair in pairs):
        raise ValueError(f"bonds must be a list of pairs of different atoms, but it is {bonds}.")
    first, second = np.array(pairs).T
    axes = now.nearest_images(now.positions[second] - now.positions[first])
    axes /= np.linalg.norm(axes, axis=1)[:, None]
    return (0.5 * (parts[:, first] + parts[:, second]) * axes).sum(axis=2)


def getElectricField(context: Any, atoms: Any) -> ElectricField:
    """The field at each of `atoms`, with converged dipoles, as (n, 3) Quantities.

    It is the field that polarizes the atom, so that the induced dipole is the polarizability times
    `total`. It has Thole's damping and the whole Ewald sum, and its permanent part leaves out the
    atom's own polarization group. Implicit solvent adds its reaction field to both parts.
    """
    now = solved(context, in_solvent=True)
    chosen = _parts(now)[:, atoms_among("atoms", atoms, len(now.positions))]
    return ElectricField(*(unit.Quantity(part, FIELD_UNIT) for part in chosen))


def getBondField(context: Any, bonds: Any) -> ElectricField:
    """For each pair of atoms, the mean of their fields, along the line from first to second."""
    now = solved(context, in_solvent=True)
    along = _along(now, _parts(now), bonds)
    return ElectricField(*(unit.Quantity(part, FIELD_UNIT) for part in along))


class ElectricFieldReporter(CsvReporter):
    """Writes a CSV of the total, permanent and induced field at atoms and along bonds, in MV/cm.

    Parameters
    ----------
    file
        A path, or an open text file.
    reportInterval
        In steps. A report costs an SCF solution and two field passes.
    atoms, bonds
        As for `getElectricField` and `getBondField`. At least one is needed.
    append
        Continue an existing file, with no second header.
    """

    def __init__(
        self, file: Any, reportInterval: int, atoms: Any = (), bonds: Any = (), append: bool = False
    ) -> None:
        self._atoms, self._bonds = list(atoms), list(bonds)
        if not self._atoms and not self._bonds:
            raise ValueError("ElectricFieldReporter has nothing to report. Give atoms or bonds.")
        super().__init__(file, reportInterval, append)

    def describeNextReport(self, simulation: Any) -> dict[str, Any]:
        return self._next_report(simulation)

    def report(self, simulation: Any, state: Any) -> None:
        now = solved(simulation.context, in_solvent=True)
        count, parts = len(now.positions), _parts(now) / _in_field_unit(_MV_PER_CM)
        names, row = ("Total", "Permanent", "Induced"), {}
        for atom in atoms_among("atoms", self._atoms, count) if self._atoms else ():
            for name, vector in zip(names, parts[:3, atom].tolist(), strict=True):
                for axis, value in zip("XYZ", vector, strict=True):
                    row[f"Atom {atom} {name} {axis} (MV/cm)"] = value
        for bond in self._bonds:
            along = _along(now, parts, [bond])[:3, 0].tolist()
            label = "-".join(map(str, atoms_among("a bond", bond, count)))
            row |= {f"Bond {label} {n} (MV/cm)": v for n, v in zip(names, along, strict=True)}
        self._write(simulation, state, row)
