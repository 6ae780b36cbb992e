"""The samples themselves: where they are, and how their values are spread."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from vario.base.arrays import Flags, Floats
from vario.base.text import brief
from vario.plot.style import GUIDE, MODEL, POINTS, logarithmic, panels, plain, tidy
from vario.samples.thinning import scattered_rows

MOST_DRAWN = 30_000
CLIPPED = 2.0
"""The per cent of the values at each end that share the end colours, so that a few cannot wash out the rest."""
TRUE_TO_SCALE = 4.0
"""A section that is more than so many times as long as it is high is stretched upward."""


def samples_figure(
    coords: Floats, values: Floats, name: str, labels: tuple[str, ...], blunders: Flags, skewed: bool
) -> Figure:
    """The plan, two sections if the samples fill a volume, and the histogram.

    `labels` are the coordinates' names. Values that are `skewed` and positive get logarithmic scales.
    """
    varying = [axis for axis in range(coords.shape[1]) if np.ptp(coords[:, axis])]
    views = [(0, 1), (0, 2), (1, 2)] if len(varying) == 3 else [tuple(varying)]
    figure, axes = panels(len(views) + 1, f"Samples of {name}")
    figure.set_size_inches(*(figure.get_size_inches() * 1.2))
    present = np.flatnonzero(~np.isnan(values) & ~blunders)
    drawn = present[scattered_rows(coords[present], MOST_DRAWN)]
    drawn = np.random.default_rng(0).permutation(drawn)  # so that no side of the field always lies on top
    by_ratio = skewed and bool(values[present].min() > 0)
    colours = (LogNorm if by_ratio else Normalize)(*np.percentile(values[drawn], [CLIPPED, 100 - CLIPPED]))
    for ax, view in zip(axes, views, strict=False):
        places = coords[:, list(view)] if len(view) == 2 else np.column_stack([coords[:, view[0]], values])
        dots = _draw_places(ax, places[drawn], values[drawn], colours, places[blunders])
        title = _scaled(ax, places[drawn], view) if len(view) == 2 else "Along the line"
        tidy(ax, labels[view[0]], labels[view[1]] if len(view) == 2 else name, title)
        if ax is axes[0] and len(view) == 2:
            bar = figure.colorbar(dots, ax=ax, extend="both", shrink=0.8).ax
            bar.tick_params(labelsize=8.5)
            if by_ratio:
                logarithmic(bar, "y")
    if blunders.any():
        axes[0].legend(fontsize=8, loc="upper right")
    _draw_histogram(axes[-1], values[present], name, by_ratio)
    return figure


def _draw_places(ax: Axes, places: Floats, values: Floats, colours: Normalize, blunders: Floats) -> PathCollection:
    size = float(np.clip(12_000 / len(places), 2, 30))
    dots = ax.scatter(places[:, 0], places[:, 1], s=size, c=values, norm=colours, linewidths=0)
    if len(blunders):
        ax.scatter(blunders[:, 0], blunders[:, 1], s=60, marker="x", color=MODEL, label="blunder")
    ax.ticklabel_format(style="plain", useOffset=False)
    ax.xaxis.set_major_locator(MaxNLocator(4))
    return dots


def _scaled(ax: Axes, places: Floats, view: tuple[int, ...]) -> str:
    """Gives a plan or a section its scale, and returns its title."""
    length, height = np.ptp(places, axis=0)
    stretch = 1.0
    if view[1] == 2 and length > TRUE_TO_SCALE * height > 0:
        stretch = float(f"{length / height / 2:.1g}")
    ax.set_aspect(stretch, adjustable="datalim")
    title = "Plan" if view[1] == 1 else f"Looking {'north' if view[0] == 0 else 'west'}"
    return title + (f", heights times {stretch:g}" if stretch > 1 else "")


def _draw_histogram(ax: Axes, values: Floats, name: str, by_ratio: bool) -> None:
    bins = int(np.clip(np.sqrt(len(values)), 5, 50))
    edges = np.exp(np.histogram_bin_edges(np.log(values), bins)) if by_ratio else np.histogram_bin_edges(values, bins)
    ax.stairs(np.histogram(np.clip(values, edges[0], edges[-1]), edges)[0], edges, fill=True, color=POINTS, alpha=0.8)
    if by_ratio:
        ax.set_xlim(edges[0], edges[-1])
        logarithmic(ax, "x")
    mean = float(values.mean())
    ax.axvline(mean, color=GUIDE, linewidth=0.9, linestyle="--", label=plain(f"mean {brief(mean, 3)}"))
    ax.legend(fontsize=8, frameon=False)
    tidy(ax, name, "Samples", f"{len(values):,} values, deviation {brief(float(values.std()), 3)}")
