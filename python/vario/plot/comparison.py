"""Models over experimental points that they were not fitted to."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from vario.model import Model
from vario.plot.style import GUIDE, MODEL, POINTS, panels, plain, tidy
from vario.plot.variograms import draw_curve_model, draw_points, draw_sill
from vario.variography.curves import Curve, subject
from vario.variography.principal import title_of

_MOST_PANELS = 24
_COLOURS = (MODEL, "#222222")
"""Of the models; the colour-blind can tell these apart."""
_TELLING_PAIRS = 30
"""A point with fewer may fall outside its panel, so that it cannot flatten the rest."""


def deferred_figure(
    curves: Callable[[], Sequence[Curve]], models: Mapping[str, Model], title: str, along: Model
) -> Figure:
    """For curves that are computed only if they are drawn."""
    return comparison_figure(curves(), models, title, along)


def comparison_figure(curves: Sequence[Curve], models: Mapping[str, Model], title: str, along: Model) -> Figure:
    """A panel per variogram and direction, the direct variograms first.

    `models` go by their labels. A direction that is an axis of the model `along` is named so.
    """
    alike: dict[tuple[str, str], list[Curve]] = {}
    for curve in sorted(curves, key=lambda curve: curve.tail != curve.head):
        alike.setdefault((subject(curve), title_of(curve, along)), []).append(curve)
    several = len({variogram for variogram, _ in alike}) > 1
    if len(alike) > _MOST_PANELS:
        title += f" (the first {_MOST_PANELS} of {len(alike)})"
    figure, axes = panels(min(len(alike), _MOST_PANELS), title)
    label, first = next(iter(models.items()))
    for ax, ((variogram, direction), own) in zip(axes, alike.items(), strict=False):
        reach = 1.05 * max(float(np.nanmax(curve.distance, initial=0.0)) for curve in own) or 1.0
        for curve in own:
            draw_points(ax, curve, POINTS, curve.pairs > 0, 70.0 if len(own) == 1 else 10.0)
        for model, colour in zip(models.values(), _COLOURS, strict=False):
            draw_curve_model(ax, model, own[0], reach, colour)
        draw_sill(ax, own[0], first)
        lines = [np.asarray(line.get_ydata(), dtype=float) for line in ax.lines]
        shown = np.concatenate([[0.0], *lines, *(curve.value[curve.pairs >= _TELLING_PAIRS] for curve in own)])
        ax.set_xlim(0, reach)
        if np.nanmax(shown) > np.nanmin(shown):
            ax.set_ylim(1.12 * np.nanmin(shown), 1.12 * np.nanmax(shown))
        tidy(ax, "Distance", "Semivariogram", f"{variogram}, {direction}" if several else direction)
    handles = [Line2D([], [], color=POINTS, marker="o", linestyle="", label="experimental, area by pairs")]
    handles += [Line2D([], [], color=colour, label=plain(name)) for name, colour in zip(models, _COLOURS, strict=False)]
    handles.append(
        Line2D(
            [],
            [],
            color=GUIDE,
            linestyle="--",
            label="total sill" if len(models) == 1 else f"sill of the {plain(label)}",
        )
    )
    if any(curve.separations is not None and curve.scope == "directional" for curve in curves):
        handles.append(Line2D([], [], color=GUIDE, label="full: as the pairs see a model"))
        handles.append(Line2D([], [], color=GUIDE, linestyle=":", label="dotted: along the line itself"))
    figure.legend(
        handles=handles, loc="outside lower center", ncols=3 if len(axes) > 1 else 2, fontsize=9, frameon=False
    )
    return figure
