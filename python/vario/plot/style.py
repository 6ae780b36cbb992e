"""What all figures share. Each `draw_*` function fills axes or a figure that its caller made."""

import io
import warnings
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from vario.plot.fonts import make_legible
from vario.plot.panel import TICK_SIZE, TITLE_SIZE, Panel

POINTS = "#1f5fa8"
MODEL = "#c8372d"
GUIDE = "#6b7280"
PALETTE = (POINTS, MODEL, "#2a8a57", "#d98a00", "#7b4fa3", "#1597a5", "#8a5a3c", "#c2549b", GUIDE)
PANEL = (3.9, 3.0)
"""Width and height of one panel, in inches."""
_QUICK_COMPRESSION = 2


def plain(text: str) -> str:
    """Users' text as a label: never mathtext, never hidden from a legend, never wider than a panel."""
    text = "".join(char if char.isprintable() else " " for char in text)
    text = text if len(text) <= 90 else text[:87] + "..."
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def axes_or_new(ax: Axes | None) -> Axes:
    """The caller's axes, or those of a new pyplot figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def tidy(ax: Axes, x: str = "", y: str = "", title: str = "") -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#e5e7eb", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.tick_params(labelsize=TICK_SIZE)
    ax.set_xlabel(plain(x), fontsize=9.5)
    ax.set_ylabel(plain(y), fontsize=9.5)
    ax.set_title(plain(title), fontsize=TITLE_SIZE, loc="left")


def logarithmic(ax: Axes, which: Literal["x", "y"]) -> None:
    """A log scale whose labels are plain numbers. Call it once the limits are known."""
    (ax.set_xscale if which == "x" else ax.set_yscale)("log")
    axis = ax.xaxis if which == "x" else ax.yaxis
    low, high = axis.get_view_interval()
    if high < 5 * low:
        axis.set_major_locator(MaxNLocator(5))
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def panels(count: int, title: str = "", columns: int | None = None, **options: Any) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels in a near-square grid, made without pyplot. `options` go to `subplots`."""
    columns = columns or (count if count <= 3 else 2 if count == 4 else 3 if count <= 9 else int(np.ceil(count**0.5)))
    rows = -(-count // columns)
    scale = 1.45 if count == 1 else 1.0
    figure = Figure(figsize=(PANEL[0] * columns * scale, PANEL[1] * rows * scale + 0.5), layout="constrained")
    grid = list(figure.subplots(rows, columns, squeeze=False, subplot_kw={"axes_class": Panel}, **options).flat)
    for spare in grid[count:]:
        spare.remove()
    if title:
        figure.suptitle(plain(title), fontsize=12, fontweight="bold")
    return figure, grid[:count]


def rendered(save: Callable[[io.BytesIO], object]) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes; that is no reason to fill the terminal.
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        save(buffer)
    return buffer.getvalue()


def png(figure: Figure) -> bytes:
    make_legible(figure)
    figure.set_dpi(min(150.0, 4000 / max(figure.get_size_inches())))
    # `savefig` would draw the figure twice.
    canvas: Any = FigureCanvasAgg(figure)
    return rendered(lambda file: canvas.print_png(file, pil_kwargs={"compress_level": _QUICK_COMPRESSION}))
