from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vario.plot.style import GUIDE, MODEL, POINTS, panels, tidy
from vario.validation.kriging import CrossValidation


def draw_estimates(result: CrossValidation, ax: Axes) -> Axes:
    many = len(result.rows) > 1000
    ax.scatter(
        result.estimate, result.observed, 5 if many else 12, color=POINTS, alpha=0.25 if many else 0.6, linewidths=0
    )
    ax.axline((float(result.observed.mean()),) * 2, slope=1, color=GUIDE, linewidth=0.9, linestyle="--")
    tidy(ax, "Estimate", "True value", f"{result.variable}: rms error {result.rmse:.3g}")
    return ax


def validation_figure(results: Sequence[CrossValidation]) -> Figure:
    figure, axes = panels(2 * len(results), "Cross-validation", columns=2 if len(results) < 3 else 4)
    grid = np.linspace(-4, 4, 41)
    for result, left, right in zip(results, axes[::2], axes[1::2], strict=True):
        draw_estimates(result, left)
        scores = (result.estimate - result.observed) / np.sqrt(result.variance)
        right.hist(np.clip(scores, -4, 4), grid.tolist(), density=True, color=POINTS, alpha=0.75)
        right.plot(grid, np.exp(-0.5 * grid**2) / np.sqrt(2 * np.pi), color=MODEL, label="standard normal")
        right.legend(fontsize=8, frameon=False)
        tidy(right, "Error over kriging deviation", "Density", f"Mean squared z {result.mean_squared_z:.3g}")
    return figure
