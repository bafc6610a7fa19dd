"""Scripts that work under stock OpenMM, and are easy to break."""

import multiprocessing
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import cases
import numpy as np
import openmm as mm
import pytest
from cases import FS, context_of, plain, positions_of, velocities_of
from openmm import app, unit

import openmm_sxlmd as sx
from openmm_sxlmd.plugin.forces.engine import Engine
from openmm_sxlmd.plugin.private_system import CHANGING


def compound_of(*members):
    compound = mm.CompoundIntegrator()
    for member in members:
        compound.addIntegrator(member)
    return compound


@pytest.mark.parametrize("y_weights", [[0, 0], [-2, 2], [-0.3, 0.3]])
def test_a_local_coordinates_site_may_lie_on_a_line(y_weights):
    ends = []
    for make in (cases.verlet, sx.SXLMDIntegrator):
        case = cases.droplet().keep(lambda force: not isinstance(force, mm.AmoebaVdwForce))
        site, force = case.system.addParticle(0.0), case.multipoles
        weights = [1, 0], [-1, 1], y_weights
        case.system.setVirtualSite(site, mm.LocalCoordinatesSite([0, 1], *weights, (-0.03, 0, 0)))
        force.addMultipole(0.01, [0] * 3, [0] * 9, force.NoAxisType, -1, -1, -1, 0.39, 0, 0)
        for atom in (0, 1, 2, site):
            bonded = [*force.getCovalentMap(atom, 0), site] if atom < 3 else [0, 1, 2]
            force.setCovalentMap(atom, force.Covalent12, bonded)
            force.setCovalentMap(atom, force.PolarizationCovalent11, [0, 1, 2, site])
        if make is cases.verlet:  # stock's own forces are sound only without a y axis
            case.system.setVirtualSite(
                site, mm.LocalCoordinatesSite([0, 1], *weights[:2], [0, 0], (-0.03, 0, 0))
            )
        positions = np.vstack([case.positions, [0, 0, 0]])
        context = context_of(case.system, positions, make(case.system, 0.5 * FS))
        context.computeVirtualSites()
        context.getIntegrator().step(4)
        ends.append(positions_of(context))
    assert np.abs(ends[0] - ends[1]).max() < 1e-6


def test_a_member_of_a_compound_still_acts_after_the_conversion():
    case, member = cases.droplet(), mm.LangevinMiddleIntegrator(300, 1, 0.5 * FS)
    context = context_of(case.system, case.positions, compound := compound_of(member))
    sx.convertSystem(case.system, inPlace=True)
    context.reinitialize(True)
    member.setTemperature(500)
    assert plain(compound.getIntegrator(0).getTemperature()) == 500


@pytest.mark.parametrize("ours_first", [False, True])
@pytest.mark.parametrize("current", [0, 1])
def test_a_compound_draws_the_velocities_that_stocks_would(ours_first, current):
    drawn = []
    for make in (cases.verlet, sx.SXLMDIntegrator):
        case = cases.droplet()
        members = [mm.LangevinMiddleIntegrator(300, 1, FS), make(case.system, 0.5 * FS)]
        compound = compound_of(*members[:: -1 if ours_first else 1])
        compound.setCurrentIntegrator(current)
        context = context_of(case.system, case.positions, compound)
        context.setVelocitiesToTemperature(0, 1)
        drawn.append(velocities_of(context))
    assert drawn[0].any() and cases.error(*drawn) < 1e-4


@pytest.mark.parametrize("copied", [False, True])
def test_a_compound_hands_back_our_integrator(copied):
    case = cases.droplet()
    compound = compound_of(compound_of(sx.SXLMDLangevinIntegrator(case.system, 900, 500, 0.5 * FS)))
    compound = mm.XmlSerializer.clone(compound) if copied else compound
    context = context_of(case.system, case.positions, compound)
    context.setVelocities(cases.thermal(case))
    before = np.linalg.norm(velocities_of(context))
    compound.getIntegrator(0).getIntegrator(0).setTemperature(0)
    compound.step(60)
    assert np.linalg.norm(velocities_of(context)) < 0.25 * before


def test_an_exit_handler_that_was_registered_first_may_reinitialize():
    script = (
        "import atexit\n"
        "atexit.register(lambda: print(context.reinitialize(True) or energy(context)))\n"
        "import cases\nfrom cases import total_energy as energy\n"
        "context, integrator = cases.running(cases.droplet())\n"
        "print(energy(context))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=Path(cases.__file__).parent, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    before, after = map(float, done.stdout.split())
    assert after == pytest.approx(before)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_does_not_inherit_a_held_lock():
    held = threading.Event()

    def hold():
        with CHANGING:
            held.set()
            threading.Event().wait(0.3)

    (thread := threading.Thread(target=hold)).start()
    held.wait()
    child = multiprocessing.get_context("fork").Process(target=mm.System().getNumForces)
    child.start()
    child.join(120)
    child.kill()
    thread.join()
    assert child.exitcode == 0


def test_the_minimizers_trials_get_no_warning_but_a_split_start_does():
    box = app.Modeller(app.Topology(), [])
    box.addSolvent(app.ForceField("tip3p.xml"), boxSize=mm.Vec3(1.7, 1.7, 1.7))
    case = cases.build(box, "amoeba2018.xml", rigidWater=True)
    context = context_of(case.system, case.positions, cases.langevin(case.system, 2 * FS), "CPU")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        mm.LocalEnergyMinimizer.minimize(context, maxIterations=30)
    case = cases.water()
    case.positions[1, 0] += 1.5
    with pytest.warns(RuntimeWarning, match="atom [01] is split"):
        mm.LocalEnergyMinimizer.minimize(cases.running(case)[0], maxIterations=1)


def two_droplets(distance):
    case = cases.droplet()
    case.positions[12:, 0] += distance
    return case.nonbonded()


def test_mixed_precision_without_a_cutoff_is_accurate_up_to_the_span_at_which_it_warns():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        cases.assert_equals_stock(two_droplets(49.0))
        far = two_droplets(1000.0)
        assert cases.error(cases.our_answers(far)[1], cases.stock_answers(far)[1]) < 1e-6
    with pytest.warns(RuntimeWarning, match='span 100. nm.*precision="double"'):
        cases.our_answers(far, "mixed")
    _context, integrator = cases.running(far, precision="mixed")
    with pytest.warns(RuntimeWarning, match="span 100. nm"):
        integrator.step(1)


@pytest.mark.parametrize(
    ("hydrogen", "held", "advised", "not_advised"),
    [
        (1.008, False, "hydrogenMass=3.*HBonds", "too light"),
        (1.008, True, "hydrogenMass=3", "HBonds"),
        (3.0, False, "add constraints=HBonds", "hydrogenMass"),
        (4.0, True, "heavy atoms.*too light", "HBonds"),
    ],
)
def test_the_refusal_of_four_fs_advises_only_what_is_left_to_do(
    hydrogen, held, advised, not_advised
):
    """In ethane, hydrogens of 4 amu leave each carbon 3 amu."""
    system, bonds, multipoles = mm.System(), mm.HarmonicBondForce(), mm.AmoebaMultipoleForce()
    for mass in [15.035 - 3 * hydrogen] * 2 + [hydrogen] * 6:
        system.addParticle(mass * unit.dalton)
        multipoles.addMultipole(0, [0] * 3, [0] * 9, 5, -1, -1, -1, 0.39, 0.3, 0.3**6)
    bonds.addBond(0, 1, 0.1525, 2 * 135143.2)
    for n in range(6):
        system.addConstraint(n // 3, n + 2, 0.11) if held else bonds.addBond(
            n // 3, n + 2, 0.11, 3e5
        )
    for force in (bonds, multipoles):
        system.addForce(force)
    with pytest.raises(ValueError, match=advised) as refusal:
        sx.SXLMDIntegrator(system, 4 * FS)
    assert not_advised not in str(refusal.value)


@pytest.mark.parametrize("make", [cases.verlet, sx.SXLMDIntegrator])
def test_a_lack_of_memory_inside_a_force_stays_a_memory_error(monkeypatch, make):
    def starved(*_):
        raise MemoryError("Unable to allocate")

    context, integrator = cases.running(cases.droplet(), make=make)
    monkeypatch.setattr(Engine, "evaluate", starved)
    for call in (lambda: integrator.step(1), lambda: context.getState(energy=True)):
        with pytest.raises(MemoryError):
            call()
