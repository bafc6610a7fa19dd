"""The mean of every property over the replicas, each method's shift from SCF, and the plot."""

from typing import Any

import mdtraj
import numpy as np
import trajectories
import water_properties as measure
from matplotlib.figure import Figure
from openmm import unit
from trajectories import METHODS, Chunk

from openmm_sxlmd.studies.drift.summary import BOLTZMANN
from openmm_sxlmd.studies.structures import Structure

REPLICAS = 4
DISCARDED_PS = 5
COLORS = {"scf": "#222222", "filtered": "#d62728", "stochastic": "#1f77b4"}
LABELS = {
    "temperature_K": "Temperature (K)",
    "potential_kcal_mol": "Potential energy (kcal/mol per water)",
    "dipole_D": "Molecular dipole (D)",
    "rdf_peak_angstrom": "First O-O peak (angstrom)",
    "rdf_peak_height": "Height of the first O-O peak",
    "diffusion_1e-5_cm2_s": "Self-diffusion (1e-5 cm2/s)",
    "stretch_per_cm": "O-H stretch band (1/cm)",
    "density_g_cm3": "Density (g/cm3)",
}
_PLOTTED = (
    "potential_kcal_mol",
    "dipole_D",
    "rdf_peak_height",
    "diffusion_1e-5_cm2_s",
    "stretch_per_cm",
    "density_g_cm3",
)


def analyze(runs: list[list[Chunk]], water: Structure) -> tuple[dict, dict]:
    """Each property's mean and standard error over the replicas, and the mean curves."""
    length = min(map(len, runs))
    numbers, curves = zip(*(_replica(run[DISCARDED_PS:length], water) for run in runs), strict=True)
    properties = {}
    for key in numbers[0]:
        values = [each[key] for each in numbers]
        error = np.std(values, ddof=1) / np.sqrt(len(values))
        properties[key] = {"mean": np.mean(values), "error": error, "replicas": values}
    means = {key: np.mean([each[key] for each in curves], axis=0) for key in curves[0]}
    return {"length_ps": length, "properties": properties}, means


def add_shifts(methods: dict[str, dict]) -> None:
    """Give every property of the other methods its difference from SCF's, with that one's error."""
    for name, result in methods.items():
        if name == "scf" or "scf" not in methods:
            continue
        for key, value in result["properties"].items():
            reference = methods["scf"]["properties"][key]
            value["shift"] = value["mean"] - reference["mean"]
            value["shift_error"] = np.hypot(value["error"], reference["error"])


def comparison_figure(results: dict[str, dict], curves: dict[str, dict]) -> Figure:
    """The two curves above, and a panel of error bars for each headline property."""
    figure = Figure(figsize=(10, 8.5), layout="constrained")
    top, bottom = figure.subfigures(2, height_ratios=(1, 1.3))
    rdf_axes, band_axes = top.subplots(1, 2)
    for name, curve in curves.items():
        style: dict[str, Any] = {"color": COLORS[name], "linewidth": 1.1}
        rdf_axes.plot(*curve["rdf"], label=METHODS[name], **style)
        band_axes.plot(*curve["spectrum"], **style)
    rdf_axes.set(xlabel="O-O distance (angstrom)", ylabel="g(r)")
    band_axes.set(xlabel="Wavenumber (1/cm)", ylabel="Spectrum of O-H bond velocities", yticks=[])
    rdf_axes.legend(frameon=False)
    for axes, key in zip(bottom.subplots(2, 3).flat, _PLOTTED, strict=True):
        for name, result in results.items():
            value = result["properties"][key]
            axes.errorbar(name, value["mean"], value["error"], fmt="o", color=COLORS[name])
        axes.set_title(LABELS[key], fontsize=10)
        axes.margins(x=0.25)
        axes.ticklabel_format(axis="y", useOffset=False)
    return figure


def _replica(chunks: list[Chunk], water: Structure) -> tuple[dict, dict]:
    def joined(key: str) -> np.ndarray:
        return np.concatenate([chunk[key] for chunk in chunks])

    topology = mdtraj.Topology.from_openmm(water.topology)

    def trajectory(positions: np.ndarray, spacing_fs: float) -> mdtraj.Trajectory:
        return mdtraj.Trajectory(positions, topology, 1e-3 * spacing_fs * np.arange(len(positions)))

    frames = trajectory(joined("positions"), trajectories.FRAME_FS)
    frames.unitcell_vectors = joined("box")
    freedoms = 3 * frames.n_atoms  # a thermostat also moves the center of mass
    curves = {"rdf": measure.oxygen_rdf(frames)}
    numbers = {
        "temperature_K": 2 * joined("kinetic").mean() / (BOLTZMANN * freedoms),
        "potential_kcal_mol": joined("potential").mean() / frames.n_residues,
        "dipole_D": joined("dipole").mean(),
    }
    numbers["rdf_peak_angstrom"], numbers["rdf_peak_height"] = measure.first_peak(*curves["rdf"])
    bursts = [trajectory(chunk["fine_positions"], trajectories.FINE_FS) for chunk in chunks]
    curves["spectrum"] = measure.bond_spectrum(bursts)
    numbers["diffusion_1e-5_cm2_s"] = measure.self_diffusion(frames)
    numbers["stretch_per_cm"] = measure.band_center(*curves["spectrum"])
    masses = [water.system.getParticleMass(i) / unit.dalton for i in range(frames.n_atoms)]
    numbers["density_g_cm3"] = measure.density(frames, np.array(masses))
    return numbers, curves
