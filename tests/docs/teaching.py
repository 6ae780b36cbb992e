"""The pictures of docs/reading.md, from simulated fields."""

import matplotlib.pyplot as plt
import numpy as np

import vario
from reference import exponential_field
from vario.plot.style import GUIDE, MODEL, PALETTE, POINTS, tidy

SIDE = 90


def anatomy():
    model = vario.Model(nugget=0.2, structures=[vario.Structure("spherical", contribution=0.8, ranges=60)])
    figure, ax = plt.subplots(figsize=(6.4, 3), layout="constrained")
    distances, lags = np.linspace(1e-6, 100, 200), np.arange(7.0, 100, 7)
    scatter = 1 + 0.035 * np.random.default_rng(2).normal(size=len(lags))
    ax.plot(lags, model.gamma_along(lags, azimuth=0) * scatter, "o", color=POINTS, label="experimental points")
    ax.plot(distances, model.gamma_along(distances, azimuth=0), color=MODEL, label="model")
    ax.hlines([0.2, 1], 0, 100, color=GUIDE, linewidth=0.8, linestyle="--")
    ax.vlines(60, 0, 1.13, color=GUIDE, linewidth=0.8, linestyle="--")
    spans = [
        ("nugget", (70, 0), (70, 0.2), (71.5, 0.07)),
        ("contribution", (70, 0.2), (70, 1), (71.5, 0.57)),
        ("sill", (93, 0), (93, 1), (94.5, 0.57)),
        ("range", (0, 1.1), (60, 1.1), (26, 1.13)),
    ]
    for name, start, end, place in spans:
        ax.annotate("", start, end, arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0})
        ax.text(*place, name)
    tidy(ax, "Distance", "Semivariogram")
    ax.set(xlim=(0, 100), ylim=(0, 1.25))
    ax.grid(False)
    ax.legend(loc=(0.24, 0.2), frameon=False)
    return figure


def patterns():
    rng = np.random.default_rng(5)
    cells = np.indices((SIDE, SIDE)).reshape(2, -1).T.astype(float)

    def field(major, minor):
        return exponential_field(rng, cells, (major, minor, 1), waves=3000).reshape(SIDE, SIDE)

    north = cells[:, 1].reshape(SIDE, SIDE)
    fields = {
        "Continuous": field(15, 15),
        "High nugget": 0.4**0.5 * field(15, 15) + 0.6**0.5 * rng.normal(size=north.shape),
        "Geometric anisotropy": field(24, 6),
        "Zonal anisotropy": 0.5**0.5 * (field(8, 8) + field(8, 1e9)),
        "Trend": 0.6 * field(8, 8) + north / 28,
        "Cycles": 0.6 * field(8, 8) + np.sin(2 * np.pi * north / 18),
    }
    figure, axes = plt.subplots(3, 4, figsize=(9, 6.2), layout="constrained", width_ratios=[1, 1.3] * 2)
    for (title, values), (picture, ax) in zip(fields.items(), axes.reshape(-1, 2), strict=True):
        picture.imshow(values.T, origin="lower", cmap="gray", interpolation="nearest")
        picture.set_title(title, fontsize=11, loc="left")
        picture.axis("off")
        curves = vario.experimental_grid(values, lags=40, standardize=True)
        for curve, name, colour in zip(curves, ("east", "north"), (POINTS, PALETTE[3]), strict=True):
            ax.plot(curve.distance, curve.value, ".", color=colour, markersize=4, label=name)
        ax.axhline(1, color=GUIDE, linewidth=0.8, linestyle="--")
        tidy(ax)
        ax.set(xlim=(0, 41), ylim=(0, 1.7), yticks=[0, 1])
    axes[0, 1].legend(loc="lower right", frameon=False, markerscale=2)
    return figure


def rivals():
    rng = np.random.default_rng(1)
    coords = rng.uniform(0, 100, (600, 2))
    values = 0.75**0.5 * exponential_field(rng, coords, (25, 25, 25), waves=3000) + 0.5 * rng.normal(size=600)
    (curve,) = vario.experimental(coords, values, lag=2.5, lags=14)
    models = {"The true model": (0.25, "exponential", 25), "No nugget": (0, "exponential", 20)}
    models["Too much nugget"] = (0.8, "spherical", 25)
    figure, axes = plt.subplots(1, 3, figsize=(9, 2.9), layout="constrained", sharey=True)
    distances = np.linspace(1e-6, 36, 200)
    for ax, (title, (nugget, kind, reach)) in zip(axes, models.items(), strict=True):
        model = vario.Model(nugget=nugget, structures=[vario.Structure(kind, contribution=1 - nugget, ranges=reach)])
        found = vario.cross_validate(coords, values, model)
        ax.plot(curve.distance, curve.value, "o", color=POINTS, markersize=4)
        ax.plot(distances, model.gamma_along(distances, azimuth=0), color=MODEL)
        ax.text(35, 0.06, f"rms error {found.rmse:.2f}\nmean squared z {found.mean_squared_z:.1f}", ha="right")
        tidy(ax, "Distance", "Semivariogram" if ax is axes[0] else "", title)
        ax.set(xlim=(0, 36), ylim=(0, 1.25))
    return figure
