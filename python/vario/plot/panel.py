"""Axes that are quick to lay out.

To place labels and margins, matplotlib sets every tick's text some ten times for each figure, which takes longer than
drawing it. A panel's labels are plain numbers, so their size follows from their length.
"""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.text import Text
from matplotlib.transforms import Bbox, offset_copy

TICK_SIZE, TITLE_SIZE = 8.5, 10.0
"""Of the lettering, in points, as are all lengths here."""
_TICK_ROOM = 7.0
"""A tick mark and the gap to its label."""
_GAP = 4.0
_LINE_HEIGHT = 1.25
"""As a share of the font's size, as are the widths."""
_WIDTHS = dict.fromkeys("0123456789", 0.65) | {".": 0.33, "-": 0.37, "\N{MINUS SIGN}": 0.85}


class Panel(Axes):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.locator_params(nbins=6)

    def get_tightbbox(self, *arguments: Any, **options: Any) -> Bbox | None:
        """The room that the panel needs. Asking for it also fixes the places of its labels and title."""
        self.apply_aspect()
        below, beside = _label_widths(self.xaxis), _label_widths(self.yaxis)
        if below is None or beside is None or not self.axison:
            return super().get_tightbbox(*arguments, **options)
        left = _TICK_ROOM + max(beside, default=0.0) + _GAP
        bottom = _TICK_ROOM + _LINE_HEIGHT * TICK_SIZE + _GAP / 2
        figure = self.figure.figure  # the outermost
        self.yaxis.set_label_coords(0, 0.5, offset_copy(self.transAxes, figure, x=-left, units="points"))
        self.xaxis.set_label_coords(0.5, 0, offset_copy(self.transAxes, figure, y=-bottom, units="points"))
        title = self.set_title(self.get_title("left"), loc="left", y=1.0, fontsize=TITLE_SIZE)

        left, bottom = left + _height(self.yaxis.label), bottom + _height(self.xaxis.label)
        right, top = max(below, default=0.0) / 2, _height(title) + 1.5 * _GAP
        box, pixels = self.bbox, self.figure.dpi / 72
        return Bbox.from_extents(
            box.x0 - pixels * left, box.y0 - pixels * bottom, box.x1 + pixels * right, box.y1 + pixels * top
        )


def _label_widths(axis: Axis) -> list[float] | None:
    """None unless the labels are all plain, upright numbers."""
    formatter, (low, high) = axis.get_major_formatter(), sorted(axis.get_view_interval())
    places = axis.get_majorticklocs()
    labels = [text for at, text in zip(places, formatter.format_ticks(list(places)), strict=True) if low <= at <= high]
    turned = axis.majorTicks[0].label1.get_rotation()
    if turned or formatter.get_offset() or not _WIDTHS.keys() >= set("".join(labels)):
        return None
    return [TICK_SIZE * sum(_WIDTHS[character] for character in text) for text in labels]


def _height(label: Text) -> float:
    return _LINE_HEIGHT * label.get_fontproperties().get_size_in_points() * len(label.get_text().splitlines())
