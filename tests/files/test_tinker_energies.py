"""Each term of some hundreds of random inputs, against the energy that Tinker printed for it."""

import json
import os
import warnings
from collections import Counter
from pathlib import Path

import cases
import numpy as np
import pytest
from random_inputs import FAMILIES, Project
from tinker_cases import KCAL, energies

from openmm_sxlmd import convertSystem, loadTinker
from openmm_sxlmd.plugin.conversion.mark import mark_of

RECORD = json.loads((Path(__file__).parents[1] / "data" / "tinker_energies.json").read_text())
# Tinker's terms, and a word in the names of our forces for each.
TERMS = {
    "Bond Stretching": "AmoebaBond",
    "Angle Bending": "AngleForce",
    "Stretch-Bend": "StretchBend",
    "Urey-Bradley": "HarmonicBond",
    "Out-of-Plane Bend": "OutOfPlane",
    "Torsional Angle": "PeriodicTorsion",
    "Pi-Orbital Torsion": "PiTorsion",
    "Stretch-Torsion": "StretchTorsion",
    "Angle-Torsion": "AngleTorsion",
    "Torsion-Torsion": "TorsionTorsion",
    "Van der Waals": "Vdw",
    "Atomic Multipoles": "Multipole",
    "Polarization": "Multipole",
    "Geometric Restraints": "Restraint",
}


def compared(family, seed):
    """OpenMM takes a second to compile a restraint in a slanted cell, so most wait to be asked."""
    quick = (seed % 6 < 2 and seed // 6 % 5 < 3) or seed % 7 == 0 or seed in (2, 10, 17, 19, 28)
    return family != "restraints" or quick or "ALL_TINKER_INPUTS" in os.environ


def our_terms(loaded, whole):
    if whole:
        context = cases.context_of(
            convertSystem(loaded.system, precision="double"), loaded.positions
        )
        return {"all": cases.energy_and_forces(context)[0] / KCAL}
    found = Counter()
    for name, energy in energies(loaded).items():
        found[next(word for word in TERMS.values() if word in name)] += energy
    return found


@pytest.mark.parametrize(
    ("family", "seed"),
    [(name, n) for name, count in FAMILIES.items() for n in range(count) if compared(name, n)],
)
def test_every_term_is_tinkers(tmp_path, family, seed):
    project, (checksum, table) = Project(family, seed), RECORD[f"{family} {seed}"]
    assert project.checksum == checksum, "the inputs have changed: record Tinker's energies anew"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        loaded = loadTinker(project.save(tmp_path))
    box = loaded.topology.getPeriodicBoxVectors()
    slanted_mesh = family == "cells" and np.tril(cases.plain(box), -1).any()
    # Stock OpenMM has no ligand or field, and loses van der Waals pairs in a small slanted cell.
    whole = slanted_mesh or mark_of(loaded.system) is not None
    ours, theirs = our_terms(loaded, whole), Counter()
    for name, energy in table.items():
        theirs["all" if whole else TERMS[name]] += energy
    differences = {name: ours.get(name, 0) - theirs[name] for name in {*ours, *theirs}}
    tolerance = 1e-3 if slanted_mesh else 1e-6 + 1e-7 * max(map(abs, table.values()))
    farther = any("Tinker takes a farther one" in str(warning.message) for warning in caught)
    assert (max(map(abs, differences.values())) > tolerance) == farther, differences
