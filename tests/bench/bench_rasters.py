"""Memory and accuracy on rasters that are too large to hold."""

import tempfile
from pathlib import Path

import numpy as np
from harness import isolated, timed, verdict

import vario

RANGE, NUGGET, WAVES = 600.0, 0.2, 400


def write_raster(path, side):
    """Cells of 10 m from an exponential variogram, as a sum of waves, with no data in one corner."""
    import rasterio

    rng, along = np.random.default_rng(1), 10.0 * np.arange(side)
    east, north = 3 / RANGE * rng.normal(size=(2, WAVES, 1)) / np.abs(rng.normal(size=(WAVES, 1)))
    across = np.exp(1j * (east * along + rng.uniform(0, 2 * np.pi, (WAVES, 1)))).astype("c8")
    place = rasterio.Affine(10, 0, 450_000, 0, -10, 6_000_000)
    with rasterio.open(path, "w", "GTiff", side, side, 1, "EPSG:32633", place, "float32", nodata=-9999) as file:
        for top in range(0, side, 500):
            waves = (np.exp(1j * north * along[top : top + 500]).astype("c8").T @ across).real
            cells = np.sqrt(2 * (1 - NUGGET) / WAVES) * waves + np.sqrt(NUGGET) * rng.normal(size=waves.shape)
            cells[:, : max(0, side // 4 - top)] = -9999
            file.write(cells.astype("f4"), 1, window=((top, top + 500), (0, side)))


def fit_raster(path):
    return timed(lambda: vario.run(vario.init(path, path.with_suffix(".toml")).path).model, 1)


def main():
    lags = np.array([20.0, 100.0, 300.0, 1000.0])
    true = 1 - (1 - NUGGET) * np.exp(-3 * lags / RANGE)
    for side in (4000, 10_000):  # the largest that runs as a grid, and one that is sampled
        with tempfile.TemporaryDirectory() as folder:
            write_raster(path := Path(folder, "large.tif"), side)
            (seconds, model), megabytes = isolated(fit_raster, path)
        verdict(f"a GeoTIFF of {side:,} x {side:,} cells, {seconds:.0f} s", megabytes / 1000, most=2, unit=" GB")
        verdict("  the model's worst error", np.abs(model.gamma_along(lags, azimuth=0).ravel() - true).max(), most=0.1)
