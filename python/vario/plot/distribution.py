"""What a top cut and declustering do to the values."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vario.base.text import brief
from vario.plot.style import GUIDE, MODEL, POINTS, logarithmic, panels, tidy
from vario.samples.declustering import Declustering
from vario.samples.top_cut import TopCut
from vario.samples.transforms import normal_quantiles

_PERCENTS = np.array([0.0001, 0.01, 1, 10, 50, 90, 99, 99.9, 99.99, 99.9999])
_LEAST_SPAN = 0.1
"""In deviations, on either side of the mean."""


def top_cut_figure(cuts: Sequence[TopCut]) -> Figure:
    figure, axes = panels(len(cuts), "Log-probability plot")
    for cut, ax in zip(cuts, axes, strict=True):
        _draw_probabilities(cut, ax)
    return figure


def _draw_probabilities(cut: TopCut, ax: Axes) -> None:
    """Lognormal values lie on a straight line. Values of 0 or less have no place on it, unless most are such."""
    positive = cut.quantiles > 0
    is_logarithmic = cut.cap > 0 and cut.probabilities[positive].min(initial=1.0) < 0.9 and cut.means[1] > 0
    shown = positive | (not is_logarithmic)
    values, scores = cut.quantiles[shown], normal_quantiles(cut.probabilities[shown])
    ax.scatter(values, scores, 9, np.where(values > cut.cap, MODEL, POINTS).tolist(), linewidths=0)
    ax.axvline(cut.cap, color=MODEL, linewidth=1, linestyle="--", label=f"cap {brief(cut.cap)}: {cut.capped:,} above")
    ticks = normal_quantiles(_PERCENTS / 100)
    within = (ticks >= scores[0] - 0.1) & (ticks <= scores[-1] + 0.1)
    ax.set_yticks(ticks[within], [f"{percent:g}" for percent in _PERCENTS[within]])
    if is_logarithmic:
        ax.set_xlim(0.8 * min(values[0], cut.cap), 1.25 * max(values[-1], cut.cap))
        logarithmic(ax, "x")
    ax.legend(fontsize=8, frameon=False, loc="upper left")
    tidy(ax, cut.name, "Samples below, %")


def declustering_figure(found: Declustering, name: str) -> Figure:
    figure, (ax,) = panels(1, "Cell declustering")
    ax.plot(found.sizes, found.means, "o-", color=POINTS, markersize=3.5, linewidth=1.2)
    ax.axhline(
        found.plain_mean,
        color=GUIDE,
        linewidth=0.9,
        linestyle="--",
        label=f"without weights: {brief(found.plain_mean)}",
    )
    cell = " x ".join(brief(size, 3) for size in found.cell)
    ax.scatter(found.cell[0], found.mean, 70, color=MODEL, zorder=3, label=f"cells of {cell}: {brief(found.mean)}")
    low, high = min(found.sizes[0], found.cell[0]) / 1.1, max(found.sizes[-1], found.cell[0]) * 1.1
    if found.largest_tried:
        ax.axvspan(found.largest_tried, high, color=GUIDE, alpha=0.12, linewidth=0, label="too wide to be chosen")
    ax.set_xlim(low, high)
    # Or a curve that hardly moves would fill the panel with its noise.
    (bottom, top), margin = ax.get_ylim(), _LEAST_SPAN * found.deviation
    ax.set_ylim(min(bottom, found.plain_mean - margin), max(top, found.plain_mean + margin))
    logarithmic(ax, "x")
    ax.legend(fontsize=8, frameon=False)
    tidy(ax, "Cell size", f"Mean of {name}")
    return figure
