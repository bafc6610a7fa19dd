"""The masses of the atoms: heavy hydrogens, and no mass at all for the atoms that are fixed."""

from ..text import printable
from .entries import AtomType
from .force_field import ForceField
from .xyz import Atoms


def fixed_atoms(field: ForceField, count: int) -> set[int]:
    """As in Tinker, any `active` line overrides every `inactive` one."""
    if field.lines("active"):
        if line := field.line("inactive"):
            line.warn("has no effect, as in Tinker, because there is an active line")
        return set(range(count)) - field.atoms("active", count)
    return field.atoms("inactive", count)


def repartitioned(
    atoms: Atoms, kinds: list[AtomType], hydrogen_mass: float, constrained: set[tuple[int, int]]
) -> list[float]:
    """A hydrogen takes its gain from its heavy atom. As in OpenMM, rigid water is spared."""
    masses = [kind.mass for kind in kinds]
    for atom, (kind, partners) in enumerate(zip(kinds, atoms.partners, strict=True)):
        hydrogens = sorted(n for n in partners if kinds[n].atomic_number == 1)
        is_water = kind.atomic_number == 8 and len(hydrogens) == len(partners) == 2
        if kind.atomic_number < 2 or (is_water and tuple(hydrogens) in constrained):
            continue
        for hydrogen in hydrogens:
            masses[atom] -= hydrogen_mass - masses[hydrogen]
            masses[hydrogen] = hydrogen_mass
        if hydrogens and masses[atom] <= 0:
            raise ValueError(
                f"a hydrogenMass of {hydrogen_mass:g} daltons leaves no mass to atom {atom + 1} of "
                f"{printable(atoms.path)}. Use a smaller one, such as 3"
            )
    return masses
