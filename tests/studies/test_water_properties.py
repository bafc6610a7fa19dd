"""The analysis in validation/physics, on made-up motion whose properties are known."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import mdtraj
import numpy as np
import pytest
import small_water

SCRIPT = Path(__file__).parents[2] / "validation" / "physics" / "water_properties.py"
measure = SimpleNamespace(**runpy.run_path(str(SCRIPT)))


def trajectory(positions, spacing_ps):
    topology = mdtraj.Topology.from_openmm(small_water.box().topology)
    frames = mdtraj.Trajectory(positions, topology, spacing_ps * np.arange(len(positions)))
    frames.unitcell_vectors = np.tile(1.5 * np.eye(3), (len(positions), 1, 1))
    return frames


def test_brownian_motion_gives_its_diffusion_constant():
    nm2_per_ps = 2.3e-3
    rng = np.random.default_rng(2)
    steps = rng.normal(scale=np.sqrt(2 * nm2_per_ps * 0.1), size=(20, 30, 336, 3))
    values = [measure.self_diffusion(trajectory(walk.cumsum(axis=0), 0.1)) for walk in steps]
    assert np.mean(values) == pytest.approx(2.3, rel=0.05)


def test_a_ringing_bond_gives_its_wavenumber():
    period_fs = 33356.41 / 3550
    positions = np.zeros((200, 336, 3))
    lengths = 0.1 + 0.002 * np.cos(2 * np.pi * 2.0 * np.arange(200) / period_fs)
    positions[:, 1::3, 0] = positions[:, 2::3, 1] = lengths[:, None]
    spectrum = measure.bond_spectrum([trajectory(positions, 0.002)])
    assert measure.band_center(*spectrum) == pytest.approx(3550, abs=3)


def test_an_ideal_gas_has_a_flat_rdf_and_its_density():
    gas = trajectory(np.random.default_rng(3).uniform(0, 1.5, (50, 336, 3)), 0.1)
    assert measure.oxygen_rdf(gas)[1].mean() == pytest.approx(1, abs=0.02)
    expected = 112 * 18.011 / 602.214 / 1.5**3
    assert measure.density(gas, np.tile([15.995, 1.008, 1.008], 112)) == pytest.approx(
        expected, rel=1e-5
    )


def test_the_first_peak_is_found_between_bins():
    distances = np.arange(2.02, 7, 0.04)
    rdf = 2.8 * np.exp(-(((distances - 2.793) / 0.25) ** 2))
    assert measure.first_peak(distances, rdf) == pytest.approx((2.793, 2.8), abs=0.005)
