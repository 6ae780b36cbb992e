"""The diagnostics of the nugget from composites."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vario.base.arrays import ArrayLike, Floats, as_floats
from vario.base.errors import InputError
from vario.compositing_nugget.result import Nugget
from vario.plot.style import GUIDE, MODEL, PALETTE, POINTS, panels, tidy

_OTHER_RANGES = (0.5, 2.0)


def nugget_figure(result: Nugget, *, down_hole: tuple[ArrayLike, ArrayLike, ArrayLike] | None = None) -> Figure:
    """Four panels. `down_hole` is distance, value and pairs of a semivariogram to show in place of the result's."""
    title = f"{result.variable}: nugget {result.nugget:.3g}, {result.type} range {result.range:.4g}"
    figure, axes = panels(4, title)
    draw_variances(axes[0], result)
    _draw_implied_nuggets(axes[1], result)
    _draw_slopes(axes[2], result)
    own = (result.length * np.arange(1, len(result.pairs) + 1), result.semivariogram, result.pairs)
    columns = [as_floats(column, "down_hole") for column in (own if down_hole is None else down_hole)]
    if len(columns) != 3 or any(column.shape != (columns[0].size,) for column in columns):
        raise InputError("down_hole must be three arrays of one length: distance, value and pairs")
    _draw_down_hole(axes[3], result, *columns)
    return figure


def draw_variances(ax: Axes, result: Nugget) -> None:
    lengths = np.r_[result.length, result.composite_lengths]
    ax.plot(lengths, np.r_[result.variance, result.fitted_variances], color=MODEL, label="fitted")
    ax.plot(lengths, np.r_[result.variance, result.composite_variances], "o", color=POINTS, ms=4, label="measured")
    ax.set_xlim(left=0)
    ax.set_ylim(0, 1.08 * result.variance)
    ax.legend(fontsize=8, frameon=False)
    tidy(ax, "Composite length", "Variance", "Variance of composites")


def _draw_implied_nuggets(ax: Axes, result: Nugget) -> None:
    lengths = result.composite_lengths
    for factor, colour in zip(_OTHER_RANGES, PALETTE[2:], strict=False):
        other = factor * result.range
        ax.plot(lengths, result.implied_nuggets(other), color=colour, linewidth=1.2, label=f"range {other:.4g}")
    ax.plot(lengths, result.implied_nuggets(), "o", color=POINTS, ms=4, label=f"range {result.range:.4g}")
    ax.axhline(result.nugget, color=MODEL, label="nugget")
    ax.set_xlim(left=0)
    low, high = ax.get_ylim()
    ax.set_ylim(max(low, -result.variance), min(high, 1.5 * result.variance))
    ax.legend(fontsize=8, frameon=False)
    tidy(ax, "Composite length", "Implied nugget", "The right range levels the nugget")


def _draw_slopes(ax: Axes, result: Nugget) -> None:
    ranges = result.range * np.linspace(0.4, 3.0, 80)
    ax.axhline(0, color=GUIDE, linewidth=0.8)
    ax.plot(ranges, [result._slope(trial) for trial in ranges], color=POINTS)
    ax.axvline(result.range, color=MODEL)
    tidy(ax, "Range", "Slope of the implied nugget", "Slope against range")


def _draw_down_hole(ax: Axes, result: Nugget, distance: Floats, value: Floats, pairs: Floats) -> None:
    shown = (pairs > 0) & np.isfinite(distance + value)
    farthest = 1.05 * float(distance[shown].max(initial=result.composite_lengths[-1]))
    along = np.linspace(1e-9, 1.0, 200) * max(farthest, min(1.15 * result.range, 3 * farthest))
    ax.axhline(result.variance, color=GUIDE, linestyle="--", linewidth=0.8, label="variance")
    ax.plot(along, result.gamma(along), color=MODEL, label="from composites")
    sizes = 6 + 16 * pairs[shown] / pairs[shown].max(initial=1)
    ax.scatter(distance[shown], value[shown], sizes, color=POINTS, zorder=3, label="experimental")
    ax.set_xlim(0, along[-1])
    ax.set_ylim(0, 1.1 * value[shown].max(initial=result.variance))
    ax.legend(fontsize=8, frameon=False, loc="lower right")
    tidy(ax, "Distance down the hole", "Semivariogram", "Down-hole variogram")
