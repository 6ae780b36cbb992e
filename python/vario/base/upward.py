"""The one way up through the layers: a result's `plot` method reaches the figures."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(result: object, ax: "Axes | None", **options: str) -> "Axes":
    # Imported here, so that work without figures never waits for matplotlib.
    from vario.plot.results import draw

    return draw(result, ax, **options)
