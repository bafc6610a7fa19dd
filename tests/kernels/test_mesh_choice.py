"""The coarser meshes of the steps: their error against a converged Ewald sum, and their energy."""

import functools
from importlib.resources import files

import cases
import numpy as np
import pytest
from cases import error
from openmm import app
from scipy.spatial.transform import Rotation
from synthetic import chains

from openmm_sxlmd.amoeba.mesh.fft import fast_size
from openmm_sxlmd.amoeba.mesh.pme import SYSTEMS_MESH
from openmm_sxlmd.amoeba.multipoles.mesh_choice import choose_meshes
from openmm_sxlmd.amoeba.multipoles.surface import Multipoles
from openmm_sxlmd.plugin.conversion.multipoles import read_multipoles
from openmm_sxlmd.plugin.forces.polarization import Polarization


def derived(case, box):
    """The parameters, with the Ewald sum that OpenMM derives for `box`."""
    case.multipoles.setPMEParameters(0, 0, 0, 0)
    return read_multipoles(case.multipoles, box)


def tiled(case, copies, vectors):
    """Copies of a periodic case, in a box of `vectors` times its own."""
    box, count = np.array(vectors) @ case.box, len(case.positions)
    p, shifts = derived(case, box), np.indices(copies).reshape(3, -1).T @ case.box
    firsts = count * np.arange(len(shifts))
    named = (p.frames >= 0) * [0, 1, 1, 1]
    plain = ("multipoles", "tholes", "polarizabilities", "covalent_scales")
    p = p._replace(
        frames=np.vstack([p.frames + first * named for first in firsts]).astype(np.int32),
        covalent_pairs=np.vstack([p.covalent_pairs + first for first in firsts]).astype(np.int32),
        **{name: np.concatenate([getattr(p, name)] * len(shifts)) for name in plain},
    )
    return p, (shifts[:, None] + case.positions).reshape(-1, 3), box


def protein():
    pdb = app.PDBFile(str(files("openmm.app") / "data" / "test.pdb"))
    case = cases.build(pdb, "amoeba2018.xml")
    return derived(case, case.box), case.positions, case.box


def brine():
    case = cases.solution(*["Na", "Cl"] * 4)
    return tiled(case, (2, 2, 2), [[2, 0, 0], [1, 2, 0], [-1, 1, 2]])


def slab():
    return tiled(cases.water(), (2, 2, 1), np.diag([2, 2, 3]))


@functools.cache
def liquid():
    pdb = app.PDBFile(str(files("openmm_sxlmd.data") / "water512.pdb"))
    case = cases.build(pdb, cases.small_water.XML)
    return derived(case, case.box), case.positions, case.box


def solved(p, positions, box, meshes=SYSTEMS_MESH, guess=None):
    surface = Polarization(p, np.float32, 1)
    surface.tolerance, surface.iterations = 1e-5, 100
    surface.move(positions, box, meshes)
    return surface, surface.solve(np.zeros(p.shape) if guess is None else guess)


def error_over_stocks(p, positions, box, meshes):
    """Of the forces at the converged dipoles of each Ewald sum; and how far the dipoles move."""
    fine = tuple(fast_size(int(length / 0.05)) for length in np.linalg.norm(box, axis=1))
    full = solved(p, positions, box)
    converged = solved(
        p._replace(cutoff=1.1, alpha=3.4, grid=fine), positions, box, SYSTEMS_MESH, full[1]
    )
    cheap = solved(p, positions, box, meshes, full[1])
    exact, stock, ours = (surface.evaluate(x).forces for surface, x in (converged, full, cheap))
    return error(ours, exact) / error(stock, exact), error(cheap[1], full[1])


@pytest.mark.parametrize("make", [protein, brine, slab])
def test_the_chosen_meshes_cost_little_accuracy_even_in_a_larger_box(make):
    p, positions, box = make()
    meshes = choose_meshes(*solved(p, positions, box))
    assert 0 < np.prod(meshes[:3]) < np.prod(p.grid)
    ratio, shift = error_over_stocks(p, positions, box * 1.03, meshes)
    assert ratio < 1.5
    assert shift < 5e-4


@pytest.mark.parametrize("start", ["aligned lattice", "turned lattice", "clash"])
def test_an_odd_start_chooses_meshes_that_serve_the_liquid(start):
    p, positions, box = liquid()
    if start == "clash":
        surface, x = solved(p, positions, box)
        odd = positions.copy()
        odd[:3], x[0, :6] = positions[3:6] + 0.01, 100.0
        surface.move(odd, box)
    else:
        turns = Rotation.random(512 if start == "turned lattice" else 1, 0).as_matrix()
        centers = np.indices((8, 8, 8)).reshape(3, -1).T / 8 @ box
        odd = centers[:, None] + (positions[:3] - positions[0]) @ turns
        surface, x = solved(p, odd.reshape(-1, 3), box)
    meshes = choose_meshes(surface, x)
    ratio = error_over_stocks(p, positions, box, meshes)[0]
    assert ratio < 1.5


def test_the_choice_leaves_no_trace_and_ignores_what_came_before():
    p, positions, box = liquid()
    surface, x = solved(p, positions, box)
    before, other = surface.evaluate(x), Multipoles(p, np.float32, 1)
    for shift in (0.02, 0.0):
        other.move(positions + shift, box)
    meshes = choose_meshes(surface, x)
    assert meshes == choose_meshes(other, x) != SYSTEMS_MESH
    surface.move(positions, box, meshes)
    assert error(surface.evaluate(x).forces, before.forces) > 1e-5
    surface.move(positions, box)
    assert all(map(np.array_equal, surface.evaluate(x), before))


@pytest.mark.parametrize("grid", [None, (18, 16, 20)])
def test_without_a_mesh_or_with_few_atoms_nothing_is_saved(grid):
    surface = cases.surface_of(chains(molecules=2, grid=grid), "mixed")
    assert choose_meshes(surface, np.zeros(surface.mobility.shape)) == SYSTEMS_MESH
