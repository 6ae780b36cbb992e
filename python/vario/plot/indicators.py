"""Indicator fits, and their parameters against the threshold."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vario.base.text import brief
from vario.fitting.indicators import IndicatorFit
from vario.model import ANGLES, AXES
from vario.plot.style import GUIDE, PALETTE, logarithmic, panels, plain, tidy
from vario.plot.variograms import MOST_PANELS, variograms_figure


def fits_figure(result: IndicatorFit, title: str) -> Figure:
    fits = result.fits[:MOST_PANELS]
    ends = np.cumsum([len(one.curves) for one in fits])
    groups = [range(end - len(one.curves), end) for one, end in zip(fits, ends, strict=True)]
    return variograms_figure([curve for one in fits for curve in one.curves], groups, fits, title)


def _draw(ax: Axes, result: IndicatorFit, series: dict[str, list[float]], quantity: str) -> None:
    """Thresholds stand at even steps, as the smoothness penalty sees them."""
    ordered = result.fits[0].curves[0].measure != "categorical"
    colours = iter([GUIDE, *PALETTE] if "nugget" in series else PALETTE)
    for (label, values), colour in zip(series.items(), colours, strict=False):
        ax.plot(values, "o-" if ordered else "o", color=colour, markersize=4, label=label)
    labels = [
        m.variables[0] if cutoff is None else brief(cutoff, 3)
        for m, cutoff in zip(result.models, result.cutoffs, strict=True)
    ]
    step = -(-len(labels) // 10)
    ax.set_xticks(range(0, len(labels), step), map(plain, labels[::step]), rotation=45 if len(labels) > 6 else 0)
    ax.legend(fontsize=8, frameon=False)
    tidy(ax, "Threshold" if ordered else "Category", "", quantity)


def _names(result: IndicatorFit) -> list[str]:
    return [f"{number} {structure.type}" for number, structure in enumerate(result.models[0].structures, 1)]


def draw_shares(result: IndicatorFit, ax: Axes) -> Axes:
    terms = np.array([[m.nugget[0, 0], *(s.contribution[0, 0] for s in m.structures)] for m in result.models])
    shares = terms / np.maximum(terms.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    _draw(ax, result, dict(zip(["nugget", *_names(result)], shares.T.tolist(), strict=True)), "Share of the sill")
    ax.set_ylim(0, 1)
    return ax


def parameters_figure(result: IndicatorFit) -> Figure:
    names = _names(result)
    values = np.array([[[*s.ranges, *s.angles] for s in model.structures] for model in result.models])
    values = values.reshape(len(result.models), len(names), 6)
    distinct = [
        axis for axis in range(3) if names and (axis == 0 or (values[..., axis] != values[..., axis - 1]).any())
    ]
    shown = distinct + [angle for angle in range(3, 6) if names and np.ptp(values[..., angle], axis=0).any()]
    figure, axes = panels(1 + len(shown), "Parameters across the indicators")
    draw_shares(result, axes[0])
    for ax, at in zip(axes[1:], shown, strict=True):
        title = f"{AXES[at]} range" if at < 3 else ANGLES[at - 3]
        _draw(ax, result, dict(zip(names, values[..., at].T.tolist(), strict=True)), title.capitalize())
        if at < 3 and np.isfinite(values[..., at]).any():
            logarithmic(ax, "y")
    return figure
