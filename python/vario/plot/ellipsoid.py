"""A model's ellipsoids of ranges, cut through their centre in plan and in two sections."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vario.base.arrays import Floats
from vario.base.text import brief
from vario.engine.geometry import principal_axes
from vario.model import Model, Structure
from vario.model.axes import ZONAL_RATIO, leading_angles, plane_across
from vario.plot.style import PALETTE, panels, tidy
from vario.variography.directions import unit_vector

EAST, NORTH, UP = np.eye(3)
TRUE_TO_SCALE = 12.0
"""A flatter section is stretched upward."""


def ellipsoid_figure(model: Model, in_space: bool) -> Figure:
    """The plan and, for samples `in_space`, sections down the dip and along the strike of the major and minor axes."""
    figure, axes = panels(3 if in_space else 1, "Ranges of the structures")
    _draw_cut(axes[0], model, EAST, NORTH)
    tidy(axes[0], "East", "North", "Plan")
    pole = principal_axes(leading_angles(model) or (0, 0, 0))[2]
    dip_direction, dip = plane_across(pole)
    names = ("Down the dip", "Along the strike") if round(dip) else ("Section", "Section")
    for ax, name, azimuth in zip(axes[1:], names, (dip_direction, (dip_direction - 90) % 360), strict=False):
        length, height = _draw_cut(ax, model, unit_vector(azimuth, 0.0), UP)
        stretch = float(f"{length / height / 4:.1g}") if length > TRUE_TO_SCALE * height else 1.0
        ax.set_aspect(stretch, adjustable="datalim")
        tidy(ax, f"Toward azimuth {azimuth:.0f}", "Up", name + (f", heights times {stretch:g}" if stretch > 1 else ""))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, fontsize=9, frameon=False)
    return figure


def _draw_cut(ax: Axes, model: Model, across: Floats, upward: Floats) -> Floats:
    """In the plane of two unit vectors. Returns how far the outlines reach along each."""
    reach = np.zeros(2)
    for number, structure in enumerate(model.structures):
        outline, colour = _outline(structure, across, upward), PALETTE[number % len(PALETTE)]
        share = f", {brief(float(structure.contribution[0, 0]), 3)}" if len(model.variables) == 1 else ""
        ax.fill(*outline.T, color=colour, alpha=0.1, linewidth=0)
        ax.plot(*outline.T, color=colour, linewidth=1.5, label=f"{number + 1} {structure.type}{share}")
        reach = np.maximum(reach, outline.max(axis=0))
    ax.set_aspect(1.0, adjustable="datalim")
    return reach


def _outline(structure: Structure, across: Floats, upward: Floats) -> Floats:
    ranges = np.array(structure.ranges)
    ranges[np.isinf(ranges)] = ZONAL_RATIO * ranges[np.isfinite(ranges)].max()
    reduced = principal_axes(structure.angles) @ np.column_stack([across, upward]) / ranges[:, None]
    # The cut is where the reduced lag has length 1: a circle, stretched by the inverse singular values.
    _, shrinking, rotation = np.linalg.svd(reduced)
    turn = np.linspace(0, 2 * np.pi, 181)
    return np.asarray(np.column_stack([np.cos(turn), np.sin(turn)]) / shrinking @ rotation)
