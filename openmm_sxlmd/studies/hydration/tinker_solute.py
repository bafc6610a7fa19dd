"""A solute from Tinker's files, as Poltype writes them, and a water to go with it."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from ...files.cell import whole_molecules
from ...files.text import InputError, printable
from ...files.tinker.discovery import read_force_field
from ...files.tinker.force_field import ForceField
from ...files.tinker.keywords import BOX
from ...files.tinker.lines import split_lines
from ...files.tinker.system import TinkerSystem
from ...files.tinker.topology import molecule_numbers
from ...files.tinker.xyz import Atoms, read_xyz
from ...latent.model import Array
from ...plugin.tinker import perturbed_system
from ..systems import study_settings
from .recipe import Solute

# The study chooses its own surroundings and its own lambdas.
_REPLACED = (
    *BOX, "ewald", "ewald-alpha", "pewald-alpha", "pme-grid", "cutoff", "ewald-cutoff",
    "mpole-cutoff", "vdw-cutoff", "ligand", "ele-lambda", "vdw-lambda", "vdw-annihilate",
)  # fmt: skip
# The water of amoeba2018.xml, in Tinker's units.
_AMOEBA03 = """\
atom {O} {O} O "AMOEBA03 water O" 8 15.999 2
atom {H} {H} H "AMOEBA03 water H" 1 1.008 1
vdw {O} 3.405 0.11
vdw {H} 2.655 0.0135 0.91
bond {O} {H} 556.85 0.9572
angle {H} {O} {H} 48.7 108.5
ureybrad {H} {O} {H} -7.6 1.5537
multipole {O} -{H} -{H} -0.51966
    0.0 0.0 0.14279
    0.37928
    0.0 -0.41809
    0.0 0.0 0.03881
multipole {H} {O} {H} 0.25983
    -0.03859 0.0 -0.05818
    -0.03673
    0.0 -0.10739
    -0.00203 0.0 0.14412
polarize {O} 0.837 0.39 {H}
polarize {H} 0.496 0.39 {O}
"""
_AMOEBA03_RULES = {
    "vdwtype": "buffered-14-7",
    "radiusrule": "cubic-mean",
    "radiustype": "r-min",
    "radiussize": "diameter",
    "epsilonrule": "hhg",
}


def tinker_solute(xyz: str, files: Sequence[str]) -> Solute:
    """The water is the files' own, so that their pair terms for it apply, or else AMOEBA03."""
    atoms, field = read_xyz(xyz), read_force_field(xyz, files)
    positions = whole_molecules(atoms.path, atoms.bonds, atoms.positions, atoms.box)
    if line := field.line("external-field", "restrain-position", "restrain-plane"):
        raise line.error("has no place in a hydration free energy. Remove the line")
    sources = ", ".join(printable(Path(path).name) for path in field.paths)
    build, water = with_water(atoms._replace(positions=positions), field)
    if molecule_numbers(atoms).any():
        raise InputError(xyz, "there is more than one molecule. Give the solute alone")
    heavy_atoms = sum(field.types[name].atomic_number > 1 for name in atoms.types)
    name, parameters = printable(Path(xyz).name), f"{sources} ({water})"
    return Solute(name, parameters, positions, heavy_atoms, lambda *where: build(*where).system)


def with_water(
    atoms: Atoms, field: ForceField
) -> tuple[Callable[[Array, float | None], TinkerSystem], str]:
    """What builds these atoms followed by waters at given positions in a cube, and which water."""
    field.drop(*_REPLACED)
    own_water = _own_water(field)
    oxygen, hydrogen = own_water or _add_amoeba03(field)

    def build(waters: Array, edge: float | None) -> TinkerSystem:
        partners = list(atoms.partners)
        for first in range(len(partners), len(partners) + len(waters), 3):
            partners += [[first + 1, first + 2], [first], [first]]
        together = atoms._replace(
            types=atoms.types + [oxygen, hydrogen, hydrogen] * (len(waters) // 3),
            partners=partners,
            positions=np.concatenate([atoms.positions, waters]),
            box=None if edge is None else edge * np.eye(3),
        )
        return perturbed_system(together, field, study_settings)

    return build, f"their water, types {oxygen} and {hydrogen}" if own_water else "AMOEBA03 water"


def _own_water(field: ForceField) -> tuple[int, int] | None:
    """The first oxygen type whose frame bisects two like hydrogens that leave it neutral."""
    for oxygen, entries in sorted(field.multipoles.items()):
        _, z, x, _ = entries[0].ids
        hydrogen = abs(z)
        if abs(x) != hydrogen or not {oxygen, hydrogen} <= field.types.keys() & field.multipoles:
            continue
        kinds = field.types[oxygen], field.types[hydrogen]
        charge = entries[0].values[0] + 2 * field.multipoles[hydrogen][0].values[0]
        if [(k.atomic_number, k.valence) for k in kinds] == [(8, 2), (1, 1)] and abs(charge) < 1e-4:
            return oxygen, hydrogen
    return None


def _add_amoeba03(field: ForceField) -> tuple[int, int]:
    for keyword, value in _AMOEBA03_RULES.items():
        if field.choice(keyword) != value:
            raise InputError(
                field.paths[-1],
                f"there is no water, and AMOEBA03 water needs {keyword} {value.upper()}. "
                "Name a parameter file that has water",
            )
    taken = [n for name, kind in field.types.items() for n in (name, kind.atom_class)]
    taken += [n for table in field.tables.values() for ids in table for n in ids]
    oxygen = max(taken, default=0) + 1
    text = _AMOEBA03.format(O=oxygen, H=oxygen + 1).encode()
    field.add("AMOEBA03 water", list(split_lines("AMOEBA03 water", text)), is_key=True)
    return oxygen, oxygen + 1
