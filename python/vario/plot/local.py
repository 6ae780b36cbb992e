"""Local parameters: profiles along a line, maps in plan, and slices of a volume."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from vario.base.arrays import Flags, Floats
from vario.base.text import brief
from vario.plot.maps import ellipse
from vario.plot.style import GUIDE, PALETTE, POINTS, logarithmic, panels, tidy

if TYPE_CHECKING:
    from vario.local.result import LocalFit
    from vario.local.variograms import LocalVariograms

MOST_ELLIPSES = 15
"""Along each side of a map."""
SLICES = 3


def draw_spread(variograms: "LocalVariograms", ax: Axes) -> Axes:
    for share in np.linspace(0, 1, 12):
        at = round(share * (len(variograms.anchors) - 1))
        ax.plot(variograms.distance[at, 0], variograms.value[at, 0], color=colormaps["viridis"](share), linewidth=1)
    ax.set_xlim(left=0)
    tidy(ax, "Distance", variograms.measure.capitalize(), f"{variograms.variable}, from the first anchor to the last")
    return ax


def _numbers(result: "LocalFit") -> range:
    return range(1, len(result.global_model.structures) + 1)


def _line(result: "LocalFit") -> Floats | None:
    """The anchors' positions, if they lie along one axis."""
    varying = np.ptp(result.anchors, axis=0) > 0
    return result.anchors[:, np.argmax(varying)] if varying.sum() <= 1 else None


def _profile(ax: Axes, result: "LocalFit", line: Floats, series: dict[str, Floats], title: str) -> None:
    order = np.argsort(line)
    for (label, values), colour in zip(
        series.items(), [GUIDE, *PALETTE] if "nugget" in series else PALETTE, strict=False
    ):
        ax.plot(line[order], values[order], color=colour, label=label)
        ax.plot(line[result.filled], values[result.filled], "x", color=colour, markersize=4)
    ax.legend(fontsize=8, frameon=False)
    tidy(ax, "Position", "", title)


def _range_profile(ax: Axes, result: "LocalFit", line: Floats) -> None:
    ranges = {
        f"structure {n}": np.array([min(m.structures[n - 1].ranges) for m in result.models]) for n in _numbers(result)
    }
    if ranges:
        _profile(ax, result, line, ranges, "Range")
        if np.ptp(np.log10(list(ranges.values()))) > 1:
            logarithmic(ax, "y")


def _map(ax: Axes, result: "LocalFit", shown: Flags, values: Floats, title: str, log: bool = False) -> None:
    places, finite = result.anchors[shown], values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if finite.size else (1.0, 2.0)
    norm = LogNorm(low, high) if log and high > 10 * low else Normalize(low, high)
    (xs, column), (ys, row) = (np.unique(axis, return_inverse=True) for axis in places.T[:2])
    if len(xs) * len(ys) == len(places) and min(len(xs), len(ys)) > 1:
        image = np.empty((len(ys), len(xs)))
        image[row, column] = values[shown]
        ax.figure.colorbar(ax.pcolormesh(xs, ys, image, norm=norm, cmap="YlGnBu_r"), ax=ax, shrink=0.85)
    else:
        dots = ax.scatter(places[:, 0], places[:, 1], 25, values[shown], norm=norm, cmap="YlGnBu_r")
        ax.figure.colorbar(dots, ax=ax, shrink=0.85)
    ax.plot(*result.anchors[shown & result.filled].T[:2], "x", color=GUIDE, markersize=3)
    ax.set_aspect("equal", adjustable="box")
    tidy(ax, "East", "North", title)
    ax.grid(False)


def _ellipses(ax: Axes, result: "LocalFit", shown: Flags, number: int) -> None:
    """Shapes only, all of one size; the colours beneath give the range."""
    places = result.anchors[shown][:, :2]
    cell = np.ptp(places, axis=0).max() / min(MOST_ELLIPSES, max(np.sqrt(len(places)) - 1, 1)) or 1.0
    kept: list[int] = []
    for at in np.flatnonzero(shown).tolist():
        if not kept or np.abs(result.anchors[kept, :2] - result.anchors[at, :2]).max(axis=1).min() > 0.9 * cell:
            kept.append(at)
    outlines = [ellipse(result._model(at).structures[number - 1], (0, 1)) for at in kept]
    scaled = [
        result.anchors[at, :2] + 0.45 * cell * outline.T / np.hypot(*outline).max()
        for at, outline in zip(kept, outlines, strict=True)
    ]
    for colour, width in (("white", 2.0), ("black", 0.8)):
        ax.add_collection(LineCollection(scaled, colors=colour, linewidths=width))


def _range_map(ax: Axes, result: "LocalFit", shown: Flags, number: int, where: str = "") -> None:
    _map(ax, result, shown, result.parameters[f"range_major_{number}"], f"Major range {number}{where}", log=True)
    _ellipses(ax, result, shown, number)


def _slices(result: "LocalFit") -> list[tuple[Flags, str]]:
    if result.anchors.shape[1] < 3:
        return [(np.ones(len(result.anchors), dtype=bool), "")]
    heights = result.anchors[:, 2]
    levels = np.unique(np.percentile(heights[~result.filled], np.linspace(85, 15, SLICES), method="nearest"))[::-1]
    scattered = len(np.unique(heights)) > len(heights) / 4
    thickness = np.ptp(heights) / (2 * SLICES) if scattered else 0.0
    return [(np.abs(heights - level) <= thickness, f", at {brief(float(level))}") for level in levels]


def draw_overview(result: "LocalFit", ax: Axes) -> Axes:
    slices = _slices(result)
    if (line := _line(result)) is not None:
        _range_profile(ax, result, line)
    elif _numbers(result):
        shown, where = slices[len(slices) // 2]
        _range_map(ax, result, shown, _numbers(result)[-1], where)
    return ax


def parameters_figure(result: "LocalFit") -> Figure:
    title, columns = f"Local models of {result.variograms.variable}", result.parameters
    terms = {"nugget": columns["nugget"]} | {
        f"contribution {n}": columns[f"contribution_{n}"] for n in _numbers(result)
    }
    if (line := _line(result)) is not None:
        figure, axes = panels(4, title)
        _profile(
            axes[0], result, line, {"mean": result.variograms.mean, "deviation": result.variograms.deviation}, "Samples"
        )
        _profile(axes[1], result, line, terms, "Nugget and contributions")
        axes[1].set_ylim(bottom=0)
        _range_profile(axes[2], result, line)
        axes[3].plot(np.sort(line), result.misfit[np.argsort(line)], color=POINTS)
        tidy(axes[3], "Position", "", "Misfit")
        return figure
    slices, count = _slices(result), len(terms) + len(_numbers(result))
    figure, axes = panels(count * len(slices), title, columns=count if len(slices) > 1 else None)
    remaining = iter(axes)
    for shown, where in slices:
        for name, values in terms.items():
            _map(next(remaining), result, shown, values, name.capitalize() + where)
        for number in _numbers(result):
            _range_map(next(remaining), result, shown, number, where)
    return figure
