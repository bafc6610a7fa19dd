"""What `sxlmd binding` makes of its input: the partners, the two boxes, and the refusals."""

import argparse

import numpy as np
import openmm as mm
import pytest
import small_water
import solvent_cases
from openmm import app
from test_hydration_solutes import SODIUM

from openmm_sxlmd import convertSystem, setAlchemicalAtoms
from openmm_sxlmd.plugin.conversion.mark import mark_of
from openmm_sxlmd.plugin.units import plain
from openmm_sxlmd.studies.alchemy.legs import Phase, only_force
from openmm_sxlmd.studies.binding import command, restraint
from openmm_sxlmd.studies.binding.finite_size import finite_size
from openmm_sxlmd.studies.binding.molecules import copy_molecules
from openmm_sxlmd.studies.hydration.solvent import add_waters, surround
from openmm_sxlmd.studies.systems import study_system

KT = 0.008314463 * 298


def study_of(path, ligand, *flags):
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    words = [path, "--ligand", ligand, *flags, "--out", "unused"]
    return command.study_from(parser.parse_args(map(str, words)))


def energies(system, frames):
    context = mm.Context(system, mm.VerletIntegrator(1), mm.Platform.getPlatformByName("Reference"))
    for positions in frames:
        context.setPositions(positions)
        yield plain(context.getState(energy=True).getPotentialEnergy())


def ions_in_water(folder, ions, box, waters):
    """A PDB file. `ions` has the element and the position of each."""
    topology, places = app.Topology(), np.array([place for _, place in ions], float)
    for symbol, _ in ions:
        residue = topology.addResidue(symbol.upper(), topology.addChain())
        topology.addAtom(symbol, app.Element.getBySymbol(symbol), residue)
    add_waters(topology, waters, None)
    topology.setPeriodicBoxVectors(box)
    inside = places - np.rint(places / np.diag(box)) * np.diag(box)
    positions = np.concatenate([places, surround(inside, waters, np.array(box, float))])
    text = small_water.written(app.PDBFile, topology, 10 * positions)
    return small_water.save(folder, "ions.pdb", text)


@pytest.fixture(scope="module")
def peptide(tmp_path_factory):
    """Two sodium ions, and then a peptide beside the second, with no box."""
    folder = tmp_path_factory.mktemp("peptide")
    alone = app.PDBFile(str(small_water.save(folder, "alone.pdb", solvent_cases.pdb_text())))
    positions = plain(alone.getPositions(asNumpy=True))
    topology, edge = app.Topology(), positions[positions[:, 0].argmax()]
    for _ in range(2):
        topology.addAtom("Na", app.element.sodium, topology.addResidue("NA", topology.addChain()))
    model = app.Modeller(
        topology, [mm.Vec3(*edge) + mm.Vec3(x, 0, 0) for x in (0.7, 0.3)] * mm.unit.nanometer
    )
    model.add(alone.topology, alone.positions)
    text = small_water.written(app.PDBFile, model.topology, model.positions)
    return small_water.save(folder, "complex.pdb", text), alone.topology, positions


def test_copied_molecules_have_the_energy_that_the_force_field_gives_them(peptide):
    path, _, positions = peptide
    whole, alone = (app.PDBFile(str(path.with_name(n))).topology for n in (path.name, "alone.pdb"))
    add_waters(whole, 1, None)
    add_waters(alone, 3, None)
    source, expected = (study_system(app.ForceField("amoeba2018.xml"), t) for t in (whole, alone))
    assert any(isinstance(force, mm.AmoebaTorsionTorsionForce) for force in source.getForces())
    end = 2 + len(positions)
    copied = copy_molecules(source, [tuple(range(2, end)), *[(end, end + 1, end + 2)] * 3])
    waters = surround(positions[:0], 120, 1.54)[:9] + positions.max(axis=0) + 1
    both = np.concatenate([positions, waters])
    (found,), (wanted,) = (energies(convertSystem(each), [both]) for each in (copied, expected))
    assert found == pytest.approx(wanted, abs=1e-3)


def test_a_complex_with_no_box_is_solvated_and_its_host_is_what_lies_near(peptide):
    path, topology, _ = peptide
    study = study_of(path, "index 1", "--quick", "--polarization", "direct")
    bound, free = study.bound, study.free
    distances = np.linalg.norm(bound.positions[2:] - bound.positions[1], axis=1)
    heavy = [atom.index for atom in topology.atoms() if atom.element.symbol != "H"]
    assert bound.centers == ((1,), tuple(2 + atom for atom in heavy if distances[atom] < 0.6))
    solute = bound.positions[: 2 + topology.getNumAtoms()]
    assert bound.box[0, 0] - np.linalg.norm(solute[:, None] - solute, axis=2).max() > 1.19
    np.testing.assert_array_equal(free.box, bound.box)  # The ligand is charged.
    for phase in (bound, free):
        multipoles = phase.force(mm.AmoebaMultipoleForce)
        assert multipoles.getPolarizationType() == multipoles.Direct
        assert plain(phase.system.getParticleMass(len(phase.positions) - 1)) == 3


def test_a_charged_ligand_shares_an_oblique_box_and_its_error_is_stated(tmp_path):
    box = [[1.7, 0, 0], [0, 1.7, 0], [0.85, 0.85, 1.6]]
    ions = [("Na", [0, 0, 0]), ("Mg", [0.4, 0, 0]), ("K", [1.3, 0, 0])]
    study = study_of(ions_in_water(tmp_path, ions, box, 150), "index 0", "--host", "index 1 2")
    np.testing.assert_allclose(study.free.box, box, atol=1e-3)
    grids = [p.force(mm.AmoebaMultipoleForce).getPMEParameters() for p in (study.free, study.bound)]
    assert grids[0] == grids[1] and len(study.free.positions) == 1 + 3 * 154
    # The host's two parts lay on either side of a face.
    np.testing.assert_allclose(study.bound.positions[1:3].mean(axis=0), 0, atol=1e-3)
    figures = finite_size(study.bound, 5.0)
    assert figures["images_kcal_mol"] == pytest.approx(-471 * (16 - 9 - 1) / 80 / 17.1, rel=0.01)
    assert figures["kcal_mol_per_volt"] == pytest.approx(2.306, rel=0.01)


def test_tinkers_pair_damping_follows_the_ligand_into_its_own_box(tmp_path):
    small_water.save(tmp_path, "two.key", small_water.PRM + SODIUM + "polpair 7 1 0.01\n")
    path = small_water.save(tmp_path, "two.xyz", "2\n1 Na 0 0 0 7\n2 Na 3 0 0 7\n")
    free = study_of(path, "index 1", "--host", "index 0", "--waters", 120).free
    ((*sides, value),) = mark_of(free.system).thole_pairs
    assert (sorted(sides), value) == ([(0,), tuple(range(1, len(free.positions), 3))], 0.01)


def test_a_system_saved_without_the_tail_correction_can_be_resumed(tmp_path):
    pdb = small_water.save(tmp_path, "box.pdb", small_water.pdb_text())
    system = app.ForceField(small_water.XML).createSystem(
        app.PDBFile(str(pdb)).topology, nonbondedMethod=app.PME, nonbondedCutoff=0.6, vdwCutoff=0.7
    )
    only_force(system, mm.AmoebaVdwForce).setUseDispersionCorrection(False)
    setAlchemicalAtoms(system, [15, 16, 17])
    path = small_water.save(tmp_path, "system.xml", mm.XmlSerializer.serialize(system))
    flags = "--host", "resid 0", "--system", path, "--waters", 120
    first, second = (study_of(pdb, "resid 30", *flags) for _ in range(2))
    assert first.description() == second.description()


def test_the_users_own_system_is_taken_without_its_barostat_but_not_with_a_tether(tmp_path):
    pdb = small_water.save(tmp_path, "box.pdb", small_water.pdb_text())
    system = app.ForceField(small_water.XML).createSystem(
        app.PDBFile(str(pdb)).topology, nonbondedMethod=app.PME, nonbondedCutoff=0.6, vdwCutoff=0.7
    )
    system.addForce(mm.MonteCarloBarostat(1, 300))

    def study():
        path = small_water.save(tmp_path, "system.xml", mm.XmlSerializer.serialize(system))
        return study_of(pdb, "resid 5", "--host", "water and not resid 5", "--system", path, *small)

    small = "--waters", 120, "--radius", 0.6
    free = study().free
    assert plain(free.force(mm.AmoebaMultipoleForce).getCutoffDistance()) == 0.6
    assert not any(isinstance(force, mm.MonteCarloBarostat) for force in free.system.getForces())
    system.addForce(tether := mm.HarmonicBondForce())
    tether.addBond(0, 15, 0.3, 10.0)
    with pytest.raises(ValueError, match="HarmonicBondForce ties the ligand"):
        study()
    system.addForce(mm.CustomExternalForce("x^2"))
    with pytest.raises(ValueError, match="CustomExternalForce has no place"):
        study()


@pytest.mark.parametrize("radius", [0.05, 0.4])
def test_the_release_is_the_integral_of_the_restraints_own_energy(radius):
    system = mm.System()
    for mass in (12, 1, 16):
        system.addParticle(mass)
    phase = restraint.restrained(Phase("", system, None, None, (0,), "", ((0,), (1, 2))), radius)
    distances = np.linspace(0, radius + 0.2, 200)
    # The ligand lies one box away, and the host's centre is not weighted by mass.
    frames = ([[2 + r, 0, 0], [0, 0.1, 0], [0, -0.1, 0]] for r in distances)
    wall = list(energies(phase.system, frames))
    volume = np.trapezoid(4 * np.pi * distances**2 * np.exp(-np.array(wall) / KT), distances)
    assert restraint.release(radius, KT) == pytest.approx(-KT * np.log(volume * 0.602214), abs=1e-3)


@pytest.mark.parametrize(
    ("ligand", "flags", "message"),
    [
        ("resname LIG", [], "'resname LIG' selects no atom. The residues are named HOH"),
        ("resname (", [], "is not a selection of MDTraj's"),
        ("index 0 1", [], "cuts a molecule: it leaves out 1 of its atoms, such as HOH1-H2"),
        ("resid 0 1", [], "selects 2 molecules"),
        ("resid 0", ["--host", "protein"], "--host 'protein' selects no atom"),
        ("resid 0", ["--host", "name O"], "overlaps --host 'name O' in 1 atoms"),
        ("resid 0", [], "only water and ions lie within 0.6 nm"),
        ("resid 0", ["--host", "resid 1", "--radius", 0.7], "does not fit this box"),
        ("resid 0", ["--host", "resid 1", "--radius", 0.1], "well outside --radius 0.1"),
    ],
)
def test_a_poor_selection_or_radius_is_refused_by_name(ligand, flags, message, tmp_path):
    path = small_water.save(tmp_path, "box.pdb", small_water.pdb_text())
    with pytest.raises(ValueError, match=message):
        study_of(path, ligand, *flags, "--waters", 120, "--forcefield", small_water.XML)


def test_a_crystals_empty_cell_and_too_few_waters_are_refused(tmp_path, peptide):
    path = ions_in_water(tmp_path, [("Na", [0, 0, 0]), ("K", [0.4, 0, 0])], 2 * np.eye(3), 20)
    with pytest.raises(ValueError, match=r"not full of water: it holds 0\.09 g/mL"):
        study_of(path, "index 0", "--host", "index 1")
    with pytest.raises(ValueError, match="--waters 120 gives too small a box"):
        study_of(peptide[0], "index 1", "--waters", 120)
