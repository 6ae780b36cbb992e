"""Drillhole intervals in section."""

import numpy as np
from matplotlib.axes import Axes

from vario.plot.style import plain, tidy
from vario.samples.drillholes.intervals import Intervals

_MOST_DOTS = 100_000


def draw_intervals(ax: Axes, intervals: Intervals, variable: str) -> None:
    """Midpoints seen along the shorter side of the site, or the holes side by side if they are not located."""
    if intervals.coords is None or len(intervals) == 0:
        across, up = np.unique(intervals.hole, return_inverse=True)[1] + 1.0, intervals.depth
        tidy(ax, "Hole, in order of name", "Depth")
        ax.yaxis.set_inverted(True)
        ax.locator_params(axis="x", integer=True)
    else:
        axis = int(np.argmax(np.ptp(intervals.coords[:, :2], axis=0)))
        across, up = intervals.coords[:, axis], intervals.coords[:, 2]
        tidy(ax, ("East", "North")[axis], "Elevation")
        ax.ticklabel_format(style="plain", useOffset=False)
        ax.locator_params(axis="x", nbins=5)
    values = intervals.values[variable]
    shown = np.flatnonzero(~np.isnan(values))
    shown = shown[:: len(shown) // _MOST_DOTS + 1]
    if len(shown) == 0:
        return
    low, high = np.percentile(values[shown], [2, 98])  # a few rich samples would take the whole colour scale
    size = float(np.clip(20_000 / len(shown), 2, 25))
    dots = ax.scatter(across[shown], up[shown], size, values[shown], vmin=low, vmax=high, linewidths=0, rasterized=True)
    ax.figure.colorbar(dots, ax=ax, label=plain(variable), extend="both")
