"""What a key file lays over the force field: an alchemical state, and an applied field."""

from typing import NamedTuple

import openmm as mm

from .force_field import ForceField
from .lines import Line

_LAMBDAS = ("ele-lambda", "pol-lambda", "vdw-lambda")


class Ligand(NamedTuple):
    atoms: list[int]
    electrostatics: float
    vdw: float
    line: Line


def read_ligand(field: ForceField, count: int) -> Ligand | None:
    """The atoms that are being switched off, if any, among `count`."""
    line = field.line("ligand")
    if line is None:
        for name in _LAMBDAS:
            if (idle := field.line(name)) and idle.reals()[0] != 1:
                idle.warn("has no effect, as in Tinker, because there is no ligand line")
        return None
    electrostatics = _lambda(field, "ele-lambda")
    vdw = _lambda(field, "vdw-lambda") if "vdw" in field.terms else 1.0
    if (own := field.line("pol-lambda")) and own.reals()[0] != electrostatics:
        raise own.error("differs from ele-lambda, and one lambda scales both. Remove the line")
    if vdw < 1 and (tail := field.line("vdw-correction")):
        tail.warn(
            "stays that of vdw-lambda 1, as in OpenMM, while Tinker scales the ligand's share. "
            "The forces are the same, but add that share to a free energy"
        )
    if 0 < vdw < 1 and field.choice("vdwtype") == "lennard-jones":
        (field.line("vdw-lambda") or line).warn(
            "softens Lennard-Jones pairs in OpenMM's way, which is not Tinker's. The two agree "
            "at 0 and at 1, and so on the free energy between them"
        )
    return Ligand(sorted(field.atoms("ligand", count)), electrostatics, vdw, line)


def _lambda(field: ForceField, name: str) -> float:
    if (line := field.line(name)) and not 0 <= line.reals()[0] <= 1:
        raise line.error("must be from 0 to 1. Correct the line")
    return field.number(name, 1.0)


def set_softcore(force: mm.AmoebaVdwForce, field: ForceField) -> None:
    """Tinker-HP has a keyword for each constant, and Tinker one line for them all."""
    if field.line("vdw-annihilate"):
        force.setAlchemicalMethod(force.Annihilate)
    if (line := field.line("vdw-softcore")) and line.reals()[2:4] not in ((), (0,), (0, 2)):
        raise line.error("has other powers than OpenMM's alpha (1 - lambda)^2. Remove the last two")
    if line := field.line("vdw-softcore", "vdw-sc-alpha"):
        if line.reals()[0] < 0:
            raise line.error("needs an alpha of 0 or more. Correct the line")
        force.setSoftcoreAlpha(line.reals()[0])
    if line := field.line("vdw-softcore", "vdw-sc-exp"):
        for power in line.reals()[line.keyword == "vdw-softcore" :][:1]:
            if not (power.is_integer() and 1 <= power <= 100):
                raise line.error("needs a whole power of lambda in OpenMM. Correct the line")
            force.setSoftcorePower(int(power))
