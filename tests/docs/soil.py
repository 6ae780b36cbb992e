"""Writes the simulated survey and image of docs/soil.md into configs/data: `python tests/docs/soil.py`."""

import sys
from pathlib import Path

import numpy as np
import rasterio

sys.path.insert(0, str(Path(__file__).parents[1]))
from reference import exponential_field
from support import write_table

FOLDER = Path(__file__).resolve().parents[2] / "configs" / "data"
METRES_PER_DEGREE = np.array([111_320 * np.cos(np.radians(47)), 111_170])
"""East and north, at a latitude of 47 degrees."""


def survey():
    """Log zinc falls by 0.5 per km from a river. The rest has a nugget of 0.04, and 0.16 with a range of 900 m."""
    rng = np.random.default_rng(3)
    sites = rng.uniform(0, [4000, 3000], (240, 2))
    sites = np.vstack([sites, sites[:60] + rng.normal(0, 30, (60, 2))])
    river = np.abs(sites[:, 1] - 1000 - 500 * np.sin(sites[:, 0] / 700))
    rest = 0.4 * exponential_field(rng, sites, (900, 900, 900), waves=3000) + 0.2 * rng.normal(size=len(sites))
    zinc = np.exp(5 - 0.0005 * river + rest)
    longitude, latitude = (sites / METRES_PER_DEGREE + [20, 47]).round(6).T
    names = [f"S{number + 1:03}" for number in range(len(sites))]
    return {"site": names, "lon": longitude, "lat": latitude, "zinc": zinc.round(1), "river": river.round()}


def image():
    """A vegetation index in per cent, with ranges of 400 m toward 60 degrees and 150 m across, and a cloud of zeros."""
    rng = np.random.default_rng(4)
    rows, columns = np.indices((120, 160))
    cells = 20.0 * np.column_stack([columns.ravel(), -rows.ravel()])
    field = exponential_field(rng, cells, (400, 150, 150), (60, 0, 0), waves=2000).reshape(rows.shape)
    cloud = np.hypot(rows - 35, (columns - 110) / 1.6) < 14
    return np.where(cloud, 0, np.clip(55 + 10 * field, 1, 100)).round().astype(np.uint8)


if __name__ == "__main__":
    path = write_table(FOLDER / "soil.csv", survey())
    path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n"))
    place = {"crs": "EPSG:32634", "transform": rasterio.Affine(20, 0, 424_000, 0, -20, 5_208_400)}
    layout = {"width": 160, "height": 120, "count": 1, "dtype": "uint8", "nodata": 0, "compress": "deflate"}
    with rasterio.open(FOLDER / "ndvi.tif", "w", **place, **layout) as raster:
        raster.write(image(), 1)
        raster.set_band_description(1, "ndvi")
