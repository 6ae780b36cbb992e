import numpy as np
import pytest
from matplotlib.axes import Axes

from vario.plot.style import logarithmic, panels, png, tidy

SCALES = {"unit": (0, 1), "negative": (-12.5, -0.125), "map grid": (6_540_000, 6_548_000), "tiny": (1e-9, 4e-9)}


@pytest.mark.parametrize("limits", SCALES.values(), ids=SCALES)
def test_the_room_that_a_panel_asks_for_is_what_matplotlib_measures(limits):
    figure, axes = panels(4, "Title")
    for ax in axes:
        ax.plot(limits, limits)
        tidy(ax, "Distance", "Semivariogram", "Azimuth 30")
    axes[1].ticklabel_format(style="plain", useOffset=False)
    axes[2].set_xticks(limits, ["1000.5", "2000.5"], rotation=45)
    axes[3].set_ylim(0.02, 3000)
    logarithmic(axes[3], "y")
    png(figure)
    for ax in axes:
        asked, measured = ax.get_tightbbox(), Axes.get_tightbbox(ax)
        spare = np.array([1, 1, -1, -1]) * (measured.extents - asked.extents) * 72 / figure.dpi
        assert spare.min() > -1.5 and spare[[0, 1, 3]].max() < 5
        for axis in (ax.xaxis, ax.yaxis):
            name = axis.label.get_window_extent()
            assert not any(name.overlaps(tick.get_window_extent()) for tick in axis.get_ticklabels())
