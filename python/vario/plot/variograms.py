"""Experimental points and models against distance."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from vario.base.arrays import Flags, Floats
from vario.base.text import brief
from vario.engine.geometry import principal_axes
from vario.fitting.likelihood.intervals import CENTILES
from vario.model import AXES, Model
from vario.plot.style import GUIDE, MODEL, PALETTE, POINTS, logarithmic, panels, plain, tidy
from vario.variography.curves import Curve, direction_numbers, heading, lag_vectors, subject, variables_of
from vario.variography.observed import model_at_points
from vario.variography.principal import follows_the_holes, repeats_an_axis, title_of

if TYPE_CHECKING:
    from vario.fitting.single import Fit

MOST_PANELS = 48
MOST_MATRIX_ROWS = 8
BAND = 0.15
"""The opacity of the band of plausible models."""
VARIANCE_DASHES = (0, (8, 3, 1, 3))
UNEVEN = 30.0
"""Uneven lags that span more than this factor get a logarithmic axis."""


def _reach(curves: Sequence[Curve]) -> float:
    return 1.05 * max(float(np.nanmax(curve.distance, initial=0.0)) for curve in curves) or 1.0


def _label(curve: Curve) -> str:
    return (
        {"indicator": "semivariogram", "categorical": "semivariogram"}.get(curve.measure, curve.measure)
        .replace("_", " ")
        .capitalize()
    )


def draw_points(ax: Axes, curve: Curve, colour: str, used: Flags | None = None, size: float = 70.0) -> None:
    """Areas follow the pairs. Without a fit, the points are joined."""
    shown = (curve.pairs > 0) & ~np.isnan(curve.value)
    areas = size * (0.12 + 0.88 * curve.pairs / max(curve.pairs.max(initial=0), 1))
    if used is None:
        ax.plot(curve.distance[shown], curve.value[shown], color=colour, linewidth=0.8, alpha=0.6)
    for which, face in ((shown, colour),) if used is None else ((shown & used, colour), (shown & ~used, "none")):
        ax.scatter(
            curve.distance[which],
            curve.value[which],
            areas[which],
            facecolors=face,
            edgecolors=colour,
            linewidths=0.9,
            zorder=3,
        )


def draw_curve_model(ax: Axes, model: Model, curve: Curve, reach: float, colour: str) -> None:
    """Along the curve's direction; and if its pairs are known, that thinly and the model as they see it in full."""
    distances = _steps_to(reach)
    along = _along(model, curve, distances)
    if curve.separations is not None and _apart(curve).any():
        if curve.scope == "directional":
            ax.plot(distances, along, color=colour, linewidth=0.9, linestyle=":")
        distances = _steps_to(float(curve.distance[_apart(curve)].max()))
        along = _through(model, curve, distances, [along[0], *model_at_points(model, curve)[_apart(curve)]])
    ax.plot(distances, along, color=colour, linewidth=1.6)


def draw_band(ax: Axes, model: Model, draws: Sequence[Model], curve: Curve, colour: str) -> None:
    if not (shown := _apart(curve)).any():
        return
    distances = _steps_to(float(curve.distance[shown].max()))
    seen = [[draw.nugget[0, 0], *model_at_points(draw, curve)[shown]] for draw in draws]
    low, high = (_through(model, curve, distances, bound) for bound in np.percentile(seen, CENTILES, axis=0))
    ax.fill_between(distances, np.maximum(low, 0), high, color=colour, alpha=BAND, linewidth=0)


def _steps_to(reach: float) -> Floats:
    """Closer at the start, where models bend most."""
    return reach * np.linspace(1e-4, 1, 300) ** 2


def _along(model: Model, curve: Curve, distances: Floats) -> Floats:
    return model.gamma(lag_vectors(curve, distances), tail=curve.tail, head=curve.head)


def _through(model: Model, curve: Curve, distances: Floats, values: Sequence[float]) -> Floats:
    """A line through `values` at the origin and at each lag. Between them it bends as the model does."""
    knots = np.array([distances[0], *curve.distance[_apart(curve)]])
    order = np.argsort(knots)
    # The model's own rise serves as the scale of distance, with a trace of distance for where it is level.
    both = np.union1d(distances, knots)
    gamma = _along(model, curve, both)
    travelled = np.cumsum(np.abs(np.diff(gamma, prepend=gamma[0])))
    scale = travelled / (travelled[-1] or 1.0) + 1e-3 * both / both[-1]
    wanted, known = np.interp(distances, both, scale), np.interp(knots[order], both, scale)
    return np.asarray(np.interp(wanted, known, np.array(values)[order]))


def _apart(curve: Curve) -> Flags:
    return (curve.pairs > 0) & (curve.distance > 0)


def _draws_of(result: "Fit | None") -> Sequence[Model]:
    """The plausible models of a fit to samples."""
    return getattr(result, "draws", ())


def draw_sill(ax: Axes, curve: Curve, model: Model | None) -> None:
    """The model's total sill, or else the level that the data's variance implies."""
    level = None if curve.measure in ("covariance", "correlogram") else curve.variance
    if model is not None:
        level = float(model.sill[model.variables.index(curve.tail), model.variables.index(curve.head)])
    if level is not None and np.isfinite(level):
        ax.axhline(level, color=GUIDE, linewidth=0.9, linestyle="--")


def _frame(ax: Axes, curves: Sequence[Curve], used: Sequence[Flags] | None = None) -> None:
    """Axes from the origin. A wild point that is not fitted may fall outside, so that it cannot flatten the rest."""
    ax.set_xlim(0, _reach(curves))
    low, high = ax.dataLim.intervaly
    if used is not None:
        lines = [np.asarray(line.get_ydata(), dtype=float) for line in ax.lines]
        kept = np.concatenate([[0.0], *lines, *(curve.value[mask] for curve, mask in zip(curves, used, strict=True))])
        low, high = max(low, 1.5 * kept.min()), min(high, 1.5 * kept.max())
    if np.isfinite(low + high) and (min(low, 0) < max(high, 0)):
        ax.set_ylim(1.08 * min(low, 0), 1.08 * max(high, 0))


def draw_overlaid(
    ax: Axes,
    curves: Sequence[Curve],
    colours: Sequence[str],
    model: Model | None,
    used: Sequence[Flags] | None,
    size: float = 40.0,
) -> None:
    for at, (curve, colour) in enumerate(zip(curves, colours, strict=True)):
        draw_points(ax, curve, colour, None if used is None else used[at], size)
        if model is not None:
            draw_curve_model(
                ax, model, curve, _reach(curves), MODEL if colour == POINTS and len(set(colours)) == 1 else colour
            )
        draw_sill(ax, curve, model)
    _frame(ax, curves, used)


def _used(result: "Fit | None", chosen: Sequence[int]) -> list[Flags] | None:
    return None if result is None else [result.weights[at] > 0 for at in chosen]


def _colour(number: int) -> str:
    return PALETTE[number % len(PALETTE)]


def legend_handles(labels: Sequence[str]) -> list[Line2D]:
    return [
        Line2D([], [], color=_colour(at), marker="o", markersize=5, label=plain(label))
        for at, label in enumerate(labels)
    ]


def draw_together(curves: Sequence[Curve], ax: Axes, result: "Fit | None" = None) -> Axes:
    if not curves:
        return ax
    earlier = (ax.get_xlim(), ax.get_ylim()) if ax.has_data() else None
    if result is not None and (draws := _draws_of(result)):
        for at, curve in enumerate(curves):
            draw_band(ax, result.model, draws, curve, _colour(at))
    draw_overlaid(
        ax,
        curves,
        [_colour(at) for at in range(len(curves))],
        result.model if result else None,
        _used(result, range(len(curves))),
    )
    if earlier is not None:
        both = [
            (min(was[0], now[0]), max(was[1], now[1]))
            for was, now in zip(earlier, (ax.get_xlim(), ax.get_ylim()), strict=True)
        ]
        ax.set(xlim=both[0], ylim=both[1])
    several = len(variables_of(curves)) > 1
    labels = [f"{subject(curve)}, {heading(curve)}" if several else heading(curve) for curve in curves]
    if len(labels) <= len(PALETTE):
        ax.legend(handles=legend_handles(labels), fontsize=8, frameon=False)
    tidy(ax, "Distance", _label(curves[0]), "" if several else curves[0].tail)
    return ax


def draw_model(model: Model, ax: Axes) -> Axes:
    """The direct variograms along the axes of the last structure."""
    reach = 1.2 * max((length for s in model.structures for length in s.ranges if np.isfinite(length)), default=1.0)
    distances = np.linspace(1e-9 * reach, reach, 400)
    axes = principal_axes(model.structures[-1].angles if model.structures else [0, 0, 0])
    for at, name in enumerate(model.variables):
        for axis, label, style in zip(axes, AXES, ("-", "--", ":"), strict=True):
            gamma = model.gamma(distances[:, None] * axis, tail=name)
            ax.plot(distances, gamma, style, color=_colour(at), label=plain(f"{name}, {label}"))
    ax.set(xlim=(0, reach), ylim=(0, None))
    ax.legend(fontsize=8, frameon=False)
    tidy(ax, "Distance", "Semivariogram")
    return ax


def curves_figure(curves: Sequence[Curve], title: str) -> Figure:
    return _figure(curves, None, title)


def fit_figure(result: "Fit", title: str) -> Figure:
    return _figure(result.curves, result, title)


def _figure(curves: Sequence[Curve], result: "Fit | None", title: str) -> Figure:
    variograms: dict[object, list[int]] = {}
    for at, curve in enumerate(curves):
        variograms.setdefault((curve.tail, curve.head, curve.measure), []).append(at)
    if len(variograms) == 1:
        return _by_direction(curves, result, title)
    names = variables_of(curves)
    matrix = len({frozenset((c.tail, c.head)) for c in curves}) == len(variograms) == len(names) * (len(names) + 1) // 2
    if matrix and len(names) > MOST_MATRIX_ROWS:
        matrix, title = False, f"{title} (direct variograms)"
        variograms = {
            key: chosen for key, chosen in variograms.items() if curves[chosen[0]].tail == curves[chosen[0]].head
        }
    groups = list(variograms.values())[:MOST_PANELS]
    if matrix:
        ends = [
            sorted(names.index(name) for name in (curves[chosen[0]].tail, curves[chosen[0]].head)) for chosen in groups
        ]
        return variograms_figure(curves, groups, [result] * len(groups), title, [(j, i) for i, j in ends])
    return variograms_figure(curves, groups, [result] * len(groups), title)


def _by_direction(curves: Sequence[Curve], result: "Fit | None", title: str) -> Figure:
    numbers, merging = direction_numbers(curves), bool(_draws_of(result))
    shown = sorted(
        {at for at, curve in zip(numbers, curves, strict=True) if not (merging and repeats_an_axis(curve, curves))}
    )
    count = min(len(shown), MOST_PANELS)
    figure, axes = panels(count, title if count == len(shown) else f"{title} (the first {count} directions)")
    for number, ax in zip(shown, axes, strict=False):
        chosen = [at for at in range(len(curves)) if numbers[at] == number]
        own = [curves[at] for at in chosen]
        if result is not None and (draws := _draws_of(result)):
            draw_band(ax, result.model, draws, own[0], MODEL)
            ax.axhline(own[0].variance or 0.0, color=POINTS, linewidth=0.7, linestyle=VARIANCE_DASHES)
        draw_overlaid(
            ax,
            own,
            [POINTS] * len(own),
            result.model if result else None,
            _used(result, chosen),
            70.0 if len(own) == 1 else 10.0,
        )
        nearest, reach = own[0].distance[_apart(own[0])].min(initial=np.inf), _reach(own)
        if own[0].direction is not None and own[0].direction.edges is not None and reach > UNEVEN * nearest:
            ax.set_xlim(0.7 * nearest, 1.15 * reach)
            logarithmic(ax, "x")
        name = title_of(own[0], result.model) if result else heading(own[0]).capitalize()
        tidy(
            ax, "Distance", _label(own[0]), name + ", down the holes" * (merging and follows_the_holes(own[0], curves))
        )
    limits = np.array([ax.get_ylim() for ax in axes if np.isfinite(ax.dataLim.intervaly).all()] or [(0.0, 1.0)])
    for ax in axes:
        ax.set_ylim(limits[:, 0].min(), limits[:, 1].max())
    handles: list[Artist] = [
        Line2D([], [], color=POINTS, marker="o", linestyle="", label="experimental, area by pairs")
    ]
    if result is not None:
        handles += _fit_handles(result)
    elif any(line.get_linestyle() == "--" for line in axes[0].lines):
        handles.append(Line2D([], [], color=GUIDE, linestyle="--", label="variance"))
    figure.legend(handles=handles, loc="outside lower center", ncols=3 if count > 1 else 2, fontsize=9, frameon=False)
    return figure


def _fit_handles(result: "Fit") -> list[Artist]:
    nugget, sill = (brief(float(matrix[0, 0]), 3) for matrix in (result.model.nugget, result.model.sill))
    hollow = "few pairs" if _draws_of(result) else "not fitted"
    averaged = [curve for curve in result.curves if curve.separations is not None]
    handles: list[Artist] = [
        Line2D([], [], color=POINTS, marker="o", markerfacecolor="none", linestyle="", label=hollow),
        Line2D([], [], color=MODEL, label=f"model{' as the pairs see it' if averaged else ''}, nugget {nugget}"),
    ]
    if any(curve.scope == "directional" for curve in averaged):
        handles.append(Line2D([], [], color=MODEL, linewidth=0.9, linestyle=":", label="model along the line itself"))
    if _draws_of(result):
        handles.append(Patch(color=MODEL, alpha=BAND, linewidth=0, label="90 % band of the model"))
        label = f"variance {brief(result.curves[0].variance, 3)}"
        handles.append(Line2D([], [], color=POINTS, linewidth=0.7, linestyle=VARIANCE_DASHES, label=label))
    return [*handles, Line2D([], [], color=GUIDE, linestyle="--", label=f"total sill {sill}")]


def variograms_figure(
    curves: Sequence[Curve],
    groups: Sequence[Sequence[int]],
    results: Sequence["Fit | None"],
    title: str,
    cells: Sequence[tuple[int, int]] | None = None,
) -> Figure:
    """A panel for each group of curves, with a colour per direction; `cells` places the panels in a matrix.

    Where the directions' reaches differ widely, distance is on a log scale so that the short ones stay readable.
    """
    numbers, side = direction_numbers(curves), max(row for row, _ in cells) + 1 if cells else 0
    figure, axes = panels(side * side, title, columns=side) if cells else panels(len(groups), title)
    if cells:
        figure.set_size_inches(*(figure.get_size_inches() * min(1.0, 0.55 + 1.0 / side)))
        chosen_axes = [axes[row * side + column] for row, column in cells]
        for spare in set(axes) - set(chosen_axes):
            spare.remove()
        axes = chosen_axes
    reaches = [_reach([curve]) for curve in curves if curve.pairs.any()] or [1.0]
    for ax, chosen, result in zip(axes, groups, results, strict=True):
        own = [curves[at] for at in chosen]
        used = None
        if result:
            fitted = zip(result.curves, result.weights, strict=True)
            used = [weights > 0 for curve, weights in fitted if any(curve is one for one in own)]
        draw_overlaid(ax, own, [_colour(numbers[at]) for at in chosen], result.model if result else None, used)
        if max(reaches) > 8 * min(reaches):
            nearest = min(curve.distance[curve.distance > 0].min(initial=np.inf) for curve in curves)
            ax.set_xlim(0.7 * nearest, max(reaches))
            logarithmic(ax, "x")
        tidy(ax, "Distance", _label(own[0]), subject(own[0]))
    labels = list({number: heading(curve) for number, curve in zip(numbers, curves, strict=True)}.values())
    figure.legend(
        handles=legend_handles(labels[: len(PALETTE)]), loc="outside lower center", ncols=4, fontsize=9, frameon=False
    )
    return figure
