from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vario.plot.style import GUIDE, POINTS, panels, tidy
from vario.variography.scatter import Cloud


def draw_cloud(cloud: Cloud, ax: Axes) -> Axes:
    count = f"{len(cloud.distance):,} of {cloud.pairs:,} pairs"
    x, y = (cloud.distance, cloud.value) if cloud.only_lag is None else (cloud.tail, cloud.head)
    ax.scatter(x, y, 7, color=POINTS, alpha=0.3 if len(x) > 500 else 0.7, linewidths=0)
    if cloud.only_lag is None:
        ax.set(xlim=(0, None), ylim=(0, None))
        tidy(ax, "Distance", "Half the squared difference", f"Cloud: {count}")
        return ax
    if len(x) > 1 and np.ptp(x) > 0 and np.ptp(y) > 0:
        ax.axline((float(x.mean()),) * 2, slope=1, color=GUIDE, linewidth=0.9, linestyle="--")
        note = f"distance {cloud.distance.mean():.3g}\ncorrelation {np.corrcoef(x, y)[0, 1]:.2f}"
        ax.text(0.03, 0.97, note, transform=ax.transAxes, va="top", fontsize=8.5)
    tidy(ax, "Tail", "Head", f"Lag {cloud.only_lag}: {count}")
    return ax


def scatter_figure(clouds: Sequence[Cloud]) -> Figure:
    figure, axes = panels(len(clouds), f"Pairs of {clouds[0].variable}")
    for cloud, ax in zip(clouds, axes, strict=True):
        draw_cloud(cloud, ax)
    return figure
