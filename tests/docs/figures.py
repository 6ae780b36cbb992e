"""Draws the pictures of the docs: `make pictures`."""

import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.patches import Arc, Ellipse, Polygon
from PIL import Image

sys.path.insert(0, str(Path(__file__).parents[1]))
from docs import teaching
from vario.plot.style import GUIDE, MODEL, POINTS

ROOT = Path(__file__).resolve().parents[2]
WRITTEN = {
    "automatic": ("fit", "gold", "fresh/variograms"),
    "variograms": ("fit", "oilsands", "variograms"),
    "map": ("map", "oilsands_explore", "map"),
    "nugget": ("nugget", "oilsands_explore", "nugget"),
    "lmc": ("fit", "oilsands_lmc", "variograms"),
    "indicators": ("fit", "oilsands_indicators", "thresholds"),
    "local": ("local", "oilsands_local", "parameters"),
    "soil": ("fit", "soil", "variograms"),
    "top_cut": ("fit", "gold", "fresh/top_cut"),
    "original_units": ("fit", "gold", "fresh/original_units"),
    "judging": ("fit", "gold_inherited", "variograms"),
    "raster": ("map", "ndvi", "map"),
}
"""The pictures that a command writes: the command, its config, and the picture's name among the results."""
SCALE = 2 / 3
"""Results are drawn for print, and a page needs fewer pixels."""


def ray(degrees, length=1.0):
    return length * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])


def arrow(ax, degrees, length, label, colour):
    ax.annotate("", ray(degrees, length), (0, 0), arrowprops={"arrowstyle": "-|>", "color": colour, "shrinkA": 0})
    ax.text(*ray(degrees, length + 0.17), label, color=colour, ha="center", va="center")


def angle(ax, start, end, label, size=1.1):
    ax.add_patch(Arc((0, 0), size, size, theta1=min(start, end), theta2=max(start, end), color=MODEL, linewidth=1.5))
    ax.text(*ray((start + end) / 2, size / 2 + 0.17), label, color=MODEL, ha="center", va="center")


def angles_figure():
    figure, axes = plt.subplots(1, 4, figsize=(13, 3.7), layout="constrained")
    views = [
        ("Azimuth, in plan", ("east", "north"), 90, 50, "40°", [("major", 50), ("minor", 140)]),
        ("Dip, in section along the azimuth", ("level", "up"), 0, -30, "-30°", [("major", -30), ("vertical", 60)]),
        ("Tilt, looking along the major axis", ("right", "up"), 180, 155, "25°", [("minor", 155), ("vertical", 65)]),
    ]
    for ax, (title, frame, start, end, label, (long, short)) in zip(axes, views, strict=False):
        ax.add_patch(Ellipse((0, 0), 1.9, 0.9, angle=long[1], color=POINTS, alpha=0.12))
        for degrees, name in zip((0, 90), frame, strict=True):
            arrow(ax, degrees, 1.05, name, GUIDE)
        ax.plot([-1.05, 0], [0, 0], color=GUIDE, linewidth=0.8, linestyle=":")
        arrow(ax, long[1], 0.95, long[0], POINTS)
        arrow(ax, short[1], 0.45, "", POINTS)
        ax.text(*ray(short[1], 0.55), short[0], color=POINTS, ha="right" if short[1] > 90 else "left")
        angle(ax, start, end, label)
        ax.set_title(title)
    ax, corner = axes[3], np.array([0.3 / np.tan(np.radians(22.5)), 0.3])
    half = [(0, 0), corner, (1.2, 0.3), (1.2, -0.3), corner * [1, -1]]
    for sign in (1, -1):
        ax.add_patch(Polygon(sign * np.array(half), color=POINTS, alpha=0.12))
    ax.plot([-1.2, 1.2], [0, 0], color=POINTS, linewidth=1)
    ax.add_patch(Arc((0, 0), 1.0, 1.0, theta1=0, theta2=22.5, color=MODEL, linewidth=1.5))
    ax.text(0.3, 0.28, "tolerance", color=MODEL, ha="center")
    ax.annotate("", (1.0, 0), (1.0, -0.3), arrowprops={"arrowstyle": "<->", "color": MODEL, "shrinkA": 0, "shrinkB": 0})
    ax.text(0.95, -0.45, "bandwidth", color=MODEL, ha="center")
    ax.set_title("The separations of a direction")
    for ax in axes:
        ax.set(xlim=(-1.35, 1.4), ylim=(-1.0, 1.35), aspect="equal")
        ax.axis("off")
    return figure


def keep(source, name, scale=1.0):
    picture = Image.open(source).convert("RGB")
    picture = picture.resize([round(scale * side) for side in picture.size], Image.Resampling.BOX)
    few_colours = picture.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    few_colours.save(ROOT / "docs" / "images" / f"{name}.png", optimize=True)


if __name__ == "__main__":
    drawn = {"angles": angles_figure, "anatomy": teaching.anatomy, "patterns": teaching.patterns}
    drawn["rivals"] = teaching.rivals
    for name in sys.argv[1:] or [*drawn, *WRITTEN]:
        with tempfile.TemporaryDirectory() as out:
            if name in drawn:
                drawn[name]().savefig(f"{out}/drawn.png", dpi=100)
                keep(f"{out}/drawn.png", name)
            else:
                command, config, picture = WRITTEN[name]
                arguments = [command, ROOT / "configs" / f"{config}.toml", "--out", out, "--quiet"]
                subprocess.run([sys.executable, "-m", "vario", *arguments], check=True)
                keep(f"{out}/{picture}.png", name, SCALE)
