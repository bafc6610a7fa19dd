"""Tinker's files as a System, with the ligand, field and pair damping that stock OpenMM lacks."""

from pathlib import Path
from typing import Any

import openmm as mm
from openmm import unit

from ..files.tinker.discovery import read_force_field
from ..files.tinker.dyn import continue_run
from ..files.tinker.force_field import ForceField
from ..files.tinker.lines import Line
from ..files.tinker.perturbations import read_ligand, set_softcore
from ..files.tinker.settings import Defaults, tinker_defaults
from ..files.tinker.system import TinkerSystem, build_system
from ..files.tinker.xyz import Atoms, read_xyz
from .alchemy import setAlchemicalAtoms
from .conversion.mark import Mark, set_mark
from .fields import setElectricField
from .units import number


def loadTinker(xyz: str | Path, *files: str | Path, hydrogenMass: Any = None) -> TinkerSystem:
    """Set up a Tinker structure as Tinker would, and return `.system`, `.topology`, `.positions`.

    `files` are its key and parameter files, in any order. Without them, the key file of the same
    name as `xyz` is read, or else `tinker.key`, and its `parameters` line is followed. A .dyn file
    among them gives the positions, the box and `.velocities`, which are otherwise None.
    `hydrogenMass` acts as in `createSystem`: each hydrogen gets it at its heavy atom's cost.

    A keyword that changes the energy is honoured, or else refused by a `ValueError` that names it
    with its file and line. A key file's unknown lines are named in a warning. Restraints become
    custom forces, `ligand` acts through `setAlchemicalAtoms`, and `external-field` through
    `setElectricField`. The System has no barostat or `CMMotionRemover`, and no constraints but
    those of `rattle` lines. Atoms that are `inactive` have no mass, which fixes them.

        tinker = loadTinker("box.xyz")
        simulation = Simulation(tinker.topology, tinker.system, integrator)
        simulation.context.setPositions(tinker.positions)
    """
    if hydrogenMass is not None:
        hydrogenMass = number("hydrogenMass", hydrogenMass, unit.dalton, zero=False)
    atoms, others = continue_run(read_xyz(xyz), files)
    return perturbed_system(atoms, read_force_field(xyz, others), hydrogen_mass=hydrogenMass)


def perturbed_system(
    atoms: Atoms,
    field: ForceField,
    defaults: Defaults = tinker_defaults,
    hydrogen_mass: float | None = None,
) -> TinkerSystem:
    """The result of `build_system`, with the key file's ligand, applied field and `polpair`."""
    ligand = read_ligand(field, len(atoms.types))
    built, left, rotation = build_system(atoms, field, defaults, hydrogen_mass)
    system = built.system
    if left:
        _check_multipoles(left[0].line, field)
        pairs = tuple((*(_atoms_of(kind, atoms) for kind in p.types), p.value) for p in left)
        set_mark(system, Mark(thole_pairs=pairs))
    if ligand is not None:
        _check_multipoles(ligand.line, field)
        for force in system.getForces():
            if isinstance(force, mm.AmoebaVdwForce):
                set_softcore(force, field)
        setAlchemicalAtoms(
            system, ligand.atoms, electrostatics=ligand.electrostatics, vdw=ligand.vdw
        )
    if (line := field.line("external-field")) and any(vector := line.reals(3)[:3]):
        _check_multipoles(line, field)
        setElectricField(
            system, mm.Vec3(*(vector @ rotation).tolist()) * 1e6 * unit.volt / unit.centimeter
        )
    return built


def _atoms_of(kind: int, atoms: Atoms) -> tuple[int, ...]:
    return tuple(atom for atom, own in enumerate(atoms.types) if own == kind)


def _check_multipoles(line: Line, field: ForceField) -> None:
    """All three act on our kernels, which need the multipoles."""
    if "multipole" not in field.terms:
        raise line.error("needs the multipoles, which are switched off. Remove one of the lines")
