"""The commands take implicit solvent and extrapolated polarization."""

import argparse

import openmm as mm
import pytest
import small_water
import solvent_cases

from openmm_sxlmd.studies import flags

SOLVENT = "--forcefield", "amoeba2018.xml", "amoeba2018_gk.xml"


def structure_of(*words):
    parser = argparse.ArgumentParser()
    flags.add_structure(parser)
    return flags.structure_from(parser.parse_args(list(map(str, words))))


def test_both_reach_the_system(tmp_path):
    path = small_water.save(tmp_path, "solute.pdb", solvent_cases.pdb_text())
    system = structure_of(path, *SOLVENT, "--polarization", "extrapolated").system
    forces = {type(force): force for force in system.getForces()}
    assert set(solvent_cases.SLOW) <= forces.keys()
    multipoles = forces[mm.AmoebaMultipoleForce]
    assert multipoles.getPolarizationType() == multipoles.Extrapolated


def test_what_cannot_be_meant(tmp_path):
    path = small_water.save(tmp_path, "box.pdb", small_water.pdb_text())
    with pytest.raises(ValueError, match=r"periodic box.*CRYST1"):
        structure_of(path, *SOLVENT)
    with pytest.raises(ValueError, match="--polarization needs a STRUCTURE"):
        structure_of("--polarization", "direct")
