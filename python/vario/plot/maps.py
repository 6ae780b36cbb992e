"""Variogram maps in plan and section."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patheffects import withStroke

from vario.base.arrays import Floats
from vario.engine.geometry import principal_axes
from vario.fitting.maps import VariogramMap
from vario.model import Structure
from vario.plot.style import POINTS, panels, plain, tidy

COORDINATES = ("East", "North", "Up")
VIEWS = {(0, 1): "Plan", (0, 2): "East-west", (1, 2): "North-south"}


def ellipse(structure: Structure, plane: tuple[int, int]) -> Floats:
    """Where the ellipsoid of ranges cuts a coordinate plane, as two rows of coordinates."""
    turns = np.linspace(0, 2 * np.pi, 181)
    rays = np.array([np.cos(turns), np.sin(turns)])
    ranges = (
        np.minimum(structure.ranges, 20 * min(structure.ranges))
        if np.isinf(structure.ranges).any()
        else np.array(structure.ranges)
    )
    scaled = principal_axes(structure.angles)[:, plane] / ranges[:, None]
    return np.asarray(np.linalg.solve(np.linalg.qr(scaled)[1], rays))


def _draw(ax: Axes, surface: VariogramMap, plane: tuple[int, int]) -> AxesImage:
    middle = tuple(slice(None) if axis in plane else count // 2 for axis, count in enumerate(surface.value.shape))
    halves = [surface.offsets[axis][-1] + surface.cell[axis] / 2 for axis in plane]
    known = surface.value[~np.isnan(surface.value)]
    low, high = np.percentile(known, [0.5, 98]) if known.size else (0.0, 1.0)
    extent = (-halves[0], halves[0], -halves[1], halves[1])
    image = ax.imshow(
        surface.value[middle].T, "viridis", Normalize(low, high), origin="lower", extent=extent, interpolation="nearest"
    )
    ax.set_aspect("equal" if max(halves) < 3 * min(halves) else "auto")
    title = VIEWS[plane]
    if surface.ellipsoid is not None:
        line = ellipse(surface.ellipsoid.structures[0], plane)
        # An ellipse beyond the map would not be seen, so it is halved until its shape shows.
        shrink = 2 ** max(0, int(np.ceil(np.log2(np.max(np.abs(line).max(axis=1) / halves) / 1.15))))
        outline = [withStroke(linewidth=3, foreground="black")]
        ax.plot(*line / shrink, "--" if shrink > 1 else "-", color="white", linewidth=1.4, path_effects=outline)
        title += f"; ellipse at 1/{shrink} of the ranges" if shrink > 1 else ""
    ax.locator_params(nbins=5)
    ax.set(xlim=extent[:2], ylim=extent[2:])
    tidy(ax, f"{COORDINATES[plane[0]]} offset", f"{COORDINATES[plane[1]]} offset", title)
    ax.grid(False)
    return image


def _label(surface: VariogramMap) -> str:
    return plain(
        f"{surface.measure.replace('_', ' ').capitalize()} of "
        f"{' with '.join(dict.fromkeys([surface.tail, surface.head]))}"
    )


def draw_plan(surface: VariogramMap, ax: Axes) -> Axes:
    ax.figure.colorbar(_draw(ax, surface, (0, 1)), ax=ax, label=_label(surface))
    return ax


def map_figure(surface: VariogramMap) -> Figure:
    planes = [plane for plane in VIEWS if all(surface.value.shape[axis] > 1 for axis in plane)]
    figure, axes = panels(max(len(planes), 1))
    figure.suptitle(_label(surface), fontsize=12, fontweight="bold")
    if not planes:
        axis = int(np.argmax(surface.value.shape))
        axes[0].plot(surface.offsets[axis], surface.value.ravel(), "o-", color=POINTS, markersize=4)
        tidy(axes[0], f"{COORDINATES[axis]} offset")
        return figure
    images = [_draw(ax, surface, plane) for ax, plane in zip(axes, planes, strict=True)]
    figure.colorbar(images[0], ax=axes, shrink=0.85)
    return figure
