"""A model's ellipsoids of ranges, cut through their centre in plan and in two sections."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from vario.base.arrays import Floats
from vario.base.text import brief
from vario.engine.geometry import principal_axes
from vario.model import Model, Structure
from vario.model.axes import ZONAL_RATIO, continuous_plane, leading_angles
from vario.plot.style import PALETTE, panels, tidy
from vario.variography.directions import unit_vector

EAST, NORTH, UP = np.eye(3)
TRUE_TO_SCALE = 12.0
"""A flatter section is stretched upward."""
DWARFING = 8.0
"""A structure that is so many times as long as the one that contributes most may run out of the frame."""


def ellipsoid_figure(model: Model, in_space: bool) -> Figure:
    """The plan and, for samples `in_space`, two sections: down the dip and along the strike, if there are such."""
    figure, axes = panels(3 if in_space else 1, "Ranges of the structures")
    framed = _framed(model)
    _draw_cut(axes[0], model, framed, EAST, NORTH)
    tidy(axes[0], "East", "North", "Plan")
    for ax, (name, azimuth) in zip(axes[1:], _sections(model), strict=False):
        length, height = _draw_cut(ax, model, framed, unit_vector(azimuth, 0.0), UP)
        stretch = float(f"{length / height / 4:.1g}") if length > TRUE_TO_SCALE * height else 1.0
        ax.set_aspect(stretch, adjustable="datalim")
        tidy(ax, f"Toward azimuth {azimuth:.0f}", "Up", name + (f", heights times {stretch:g}" if stretch > 1 else ""))
    columns = 3 if in_space else 2
    figure.legend(handles=list(axes[0].patches), loc="outside lower center", ncols=columns, fontsize=9, frameon=False)
    return figure


def _sections(model: Model) -> list[tuple[str, float]]:
    """Their names and azimuths."""
    if (plane := continuous_plane(model)) is not None and round(plane.plunge):
        return [("Down the dip", plane.azimuth), ("Along the strike", (plane.azimuth - 90) % 360)]
    azimuth = (leading_angles(model) or (0, 0, 0))[0]
    return [("Section", azimuth), ("Section", (azimuth + 90) % 360)]


def _framed(model: Model) -> list[bool]:
    """For each structure, whether all of it is shown."""
    bounded = [structure for structure in model.structures if np.isfinite(structure.ranges).all()]
    leading = max(bounded, key=lambda structure: float(structure.contribution[0, 0]), default=None)
    return [leading is None or max(s.ranges) < DWARFING * max(leading.ranges) for s in model.structures]


def _draw_cut(ax: Axes, model: Model, framed: Sequence[bool], across: Floats, upward: Floats) -> Floats:
    """In the plane of two unit vectors. Returns how far the framed outlines reach along each."""
    reach = np.zeros(2)
    endless = ZONAL_RATIO * max(length for s in model.structures for length in s.ranges if np.isfinite(length))
    for number, structure in enumerate(model.structures):
        outline, colour = _outline(structure, endless, across, upward), PALETTE[number % len(PALETTE)]
        label = f"{number + 1} {structure.type.replace('_', ' ')}"
        label += f", {brief(float(structure.contribution[0, 0]), 3)}" if len(model.variables) == 1 else ""
        label += "" if framed[number] else " (runs out of the frame)"
        shade = to_rgba(colour, 0.12 if framed[number] else 0.05)
        ax.add_artist(Polygon(outline, facecolor=shade, edgecolor=colour, linewidth=1.5, label=label))
        if framed[number]:
            reach = np.maximum(reach, outline.max(axis=0))
    ax.update_datalim([-reach, reach])
    ax.autoscale_view()
    ax.set_aspect(1.0, adjustable="datalim")
    return reach


def _outline(structure: Structure, endless: float, across: Floats, upward: Floats) -> Floats:
    ranges = np.minimum(structure.ranges, endless)
    reduced = principal_axes(structure.angles) @ np.column_stack([across, upward]) / ranges[:, None]
    # The cut is where the reduced lag has length 1: a circle, stretched by the inverse singular values.
    _, shrinking, rotation = np.linalg.svd(reduced)
    turn = np.linspace(0, 2 * np.pi, 181)
    return np.asarray(np.column_stack([np.cos(turn), np.sin(turn)]) / shrinking @ rotation)
