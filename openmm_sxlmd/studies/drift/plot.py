"""The two-panel plot: total energy and auxiliary temperature against time."""

import numpy as np
from matplotlib.figure import Figure

from ...latent.model import Array
from ..output import plain_label
from .methods import Method
from .records import Segment
from .summary import column, energy_trend

_COLORS = (
    "#222222", "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00",
    "#56b4e9", "#7f3c8d", "#8c6d31", "#999999", "#a6a000",
)  # fmt: skip
_SMOOTH_POINTS = 40


def drift_figure(title: str, methods: dict[str, Method], runs: dict[str, list[Segment]]) -> Figure:
    """Faint lines are the samples, and strong ones their means over short blocks."""
    figure = Figure(figsize=(9, 6.5), layout="constrained")
    energy_axes, aux_axes = figure.subplots(2, sharex=True)
    for (name, method), color in zip(methods.items(), _COLORS, strict=False):
        for replica, run in enumerate(runs[name]):
            times, energy = column(run, "time_ps"), column(run, "total_kcal_mol")
            trend = energy_trend(run)
            change = energy - (energy[0] if trend is None else trend.intercept)
            label = None if replica else plain_label(method.label)
            aux = column(run, "aux_temperature_K")
            for axes, values, text in ((energy_axes, change, label), (aux_axes, aux, None)):
                axes.plot(times, values, color=color, linewidth=0.5, alpha=0.2)
                axes.plot(_smooth(times), _smooth(values), color=color, label=text, zorder=3)
    # With long steps the jitter would hide every trend, so the block means set the scale.
    means = np.concatenate([line.get_ydata() for line in energy_axes.lines[1::2]])
    margin = 0.25 * np.ptp(means) or 1.0
    energy_axes.set_ylim(means.min() - margin, means.max() + margin)
    energy_axes.set(title=plain_label(title), ylabel="Change in total energy (kcal/mol)")
    aux_axes.set(xlabel="Time (ps)", ylabel="Auxiliary temperature (K)")
    warmth = np.concatenate([line.get_ydata() for line in aux_axes.lines[1::2]])
    warmth = warmth[warmth > 0]
    if len(warmth) and warmth.max() > 10 * warmth.min():  # long steps would flatten the rest
        aux_axes.set_yscale("log")
    else:
        aux_axes.set_ylim(bottom=0)
    if all(method.options is None for method in methods.values()):
        aux_axes.text(0.5, 0.5, "SCF has none", ha="center", transform=aux_axes.transAxes)
    for axes in (energy_axes, aux_axes):
        axes.grid(alpha=0.25)
        axes.margins(x=0)
    figure.legend(loc="outside lower center", ncols=min(3, len(methods)), frameon=False)
    return figure


def _smooth(values: Array) -> Array:
    blocks = np.array_split(values, max(1, min(_SMOOTH_POINTS, len(values) // 4)))
    return np.array([block.mean() for block in blocks])
