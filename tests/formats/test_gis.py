"""Rasters and layers, written by the libraries that GIS programs use, and GeoDataFrames and xarray's arrays."""

import shutil
import sys
from pathlib import Path

import geopandas
import numpy as np
import pytest
import rasterio
import xarray
from numpy.testing import assert_allclose, assert_array_equal
from rasterio import Affine

import vario
from support import field
from survey_files import COPPER, COUNT, EAST, LOCAL, NORTH, assert_survey, lines_of, saved, understood
from vario.auto.columns import coordinates
from vario.formats import raster

pytestmark = [pytest.mark.usefixtures("in_empty_folder"), pytest.mark.filterwarnings("ignore::RuntimeWarning")]
CELLS = (5 + field(np.indices((14, 9)).reshape(2, -1).T * 1.0, (9, 3, 3), angles=(45, 0, 0))).reshape(14, 9).round(2)
"""Indexed east and north, with cells of 20 by 30."""
CELLS[:3, :2] = np.nan
X, Y = 431_010 + 20.0 * np.arange(14), 5_212_015 + 30.0 * np.arange(9)
NORTH_UP = Affine(20, 0, 431_000, 0, -30, 5_212_270)
POINTS = geopandas.GeoDataFrame({"id": COUNT, "Cu": COPPER}, geometry=geopandas.points_from_xy(EAST, NORTH), crs=32632)


def write_raster(rows, place=NORTH_UP, crs="EPSG:32632", driver="GTiff", scale=(1, 0), **options):
    with rasterio.open("a.grid", "w", driver, *rows.shape[::-1], 1, crs, place, rows.dtype, **options) as file:
        file.write(rows, 1)
        if scale != (1, 0):
            file.scales, file.offsets = scale[:1], scale[1:]
    return "a.grid"


def cells_at(coords, place):
    indices = np.linalg.solve([[place.a, place.b], [place.d, place.e]], (coords - [place.c, place.f]).T) - 0.5
    assert_allclose(indices, indices.round(), atol=1e-6)
    return indices.round().astype(int)


def assert_cells(found, spacing=(20, 30)):
    assert found.keys["grid"] == {"shape": [14, 9], "spacing": list(spacing), "origin": [X[0], Y[0]]}
    assert_allclose(next(iter(found.samples.grids().values()))[0], CELLS, rtol=1e-6)


def test_geotiff_in_any_row_order_with_a_scale_and_no_data():
    assert_cells(understood(write_raster(CELLS.T[::-1])))
    assert_cells(understood(write_raster(CELLS.T[:, ::-1], Affine(-20, 0, 431_280, 0, 30, 5_212_000))))
    packed = np.nan_to_num((CELLS.T[::-1] - 5) * 100, nan=77.0 * 11).round().astype("i2")
    assert_cells(understood(write_raster(packed, scale=(0.01, 5), nodata=77 * 11)))


@pytest.mark.parametrize("driver", ["GSAG", "GS7BG", "HFA"])
def test_other_rasters(driver):
    assert_cells(understood(write_raster(np.nan_to_num(CELLS.T[::-1], nan=1.70141e38), driver=driver)))


@pytest.mark.parametrize("corner", ["xllcorner 431000\nyllcorner 5212000", "XLLCENTER 431010\nYLLCENTER 5212015"])
def test_esri_ascii_grid(corner):
    head = f"ncols 14\nnrows 9\n{corner}\ndx 20\ndy 30\nNODATA_value 5.001\n"
    assert_cells(understood(saved(head + lines_of(*np.nan_to_num(CELLS[:, ::-1], nan=5.001)))))


def test_a_rotated_raster_gives_points():
    place = Affine(16, 12, 431_000, 12, -16, 5_212_270)
    found = understood(write_raster(CELLS.T, place))
    column, row = cells_at(found.coords, place)
    assert_array_equal(found.values, CELLS[column, row])


def test_a_large_raster_gives_random_cells_and_is_read_in_strips(monkeypatch):
    for module, name, value in [
        (coordinates, "MOST_GRID_CELLS", 1000),
        (coordinates, "CELLS_AS_POINTS", 100),
        (raster, "LEAST_DRAWN", 500),
        (raster, "STRIP_CELLS", 300),
    ]:
        monkeypatch.setattr(module, name, value)
    cells = np.random.default_rng(1).normal(size=(50, 80))
    found = understood(write_raster(cells))
    column, row = cells_at(found.coords, NORTH_UP)
    assert_array_equal(found.values, cells[row, column])
    assert (found.keys["subsample"], 400 < len(row) <= 500, np.ptp(row)) == (100, True, 49)


@pytest.mark.parametrize("order", [("time", "y", "x"), ("x", "time", "y")])
def test_netcdf_by_its_dimensions(order):
    steps = xarray.DataArray([CELLS[:, ::-1] + 1, CELLS[:, ::-1]], {"time": [0, 1], "x": X, "y": Y[::-1]}, name="Cu")
    packing = {"Cu": {"dtype": "i2", "scale_factor": 0.01, "_FillValue": -1}}
    steps.transpose(*order).to_netcdf("a.nc", encoding=packing)
    assert "2 steps of 'time'" in understood("a.nc").warnings
    assert_cells(understood("a.nc", sheet=2))


def test_rasters_in_degrees_have_cells_in_metres():
    lon, lat = (179.93 + 0.01 * np.arange(14) + 180) % 360 - 180, 60 + 0.01 * np.arange(9)
    xarray.DataArray(CELLS.T, {"lat": lat, "lon": lon}, name="Cu").to_netcdf("a.nc")
    for file in ("a.nc", write_raster(CELLS.T[::-1], Affine(0.01, 0, 179.925, 0, -0.01, 60.085), "EPSG:4326")):
        found = understood(file)
        assert_array_equal(found.values, CELLS.T.ravel())
        assert_allclose(found.coords[[1, 14]] - found.coords[0], [[556, 0], [0, 1112]], atol=2)


def test_degrees_that_a_raster_does_not_declare_or_keeps_for_each_cell():
    file = write_raster(CELLS.T, Affine(0.001, 0, 15, 0, -0.001, 60), None)
    assert "look like degrees" in understood(file).warnings
    assert_allclose(np.ptp(understood(file, geographic=True).coords, axis=0), [723, 890], atol=2)
    lon, lat = np.meshgrid(15 + 0.001 * np.arange(14), 60 + 0.001 * np.arange(9))
    xarray.Dataset({"Cu": (("y", "x"), CELLS.T)}, {"lon": (("y", "x"), lon), "lat": (("y", "x"), lat)}).to_netcdf(
        "a.nc"
    )
    assert_allclose(np.ptp(understood("a.nc").coords, axis=0), [723, 890], atol=2)


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.geojson", "a.shp.zip", "a.parquet"])
def test_layers(name):
    if name == "a.shp.zip":
        POINTS.to_file("folder")
        shutil.make_archive("a.shp", "zip", "folder")
    else:
        POINTS.to_parquet(name) if name == "a.parquet" else POINTS.to_file(name)
    assert_survey(understood(name))


@pytest.mark.parametrize("system", [4326, 3857, 4807], ids=["degrees", "Web Mercator", "grads"])
def test_a_layer_has_true_lengths_in_any_system(system):
    POINTS.to_crs(system).to_file("a.gpkg")
    coords = understood("a.gpkg").coords
    assert_allclose(*(np.hypot(*(own - own[0]).T) for own in (coords, LOCAL)), rtol=0.004)


def test_layers_are_chosen_and_heights_may_be_the_variable():
    heights = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(EAST, NORTH, COPPER + 1), crs=32632)
    for layer, frame in {"plots": POINTS.buffer(5), "soil": POINTS, "spots": heights}.items():
        frame.to_file("a.gpkg", layer=layer)
    assert "['soil', 'spots']" in understood("a.gpkg").warnings
    assert_survey(understood("a.gpkg", sheet="spots"), COPPER + 1)
    with pytest.raises(vario.InputError, match="feature 1 is a line, a polygon"):
        understood("a.gpkg", sheet="plots")


def test_a_damaged_file_and_a_missing_extra_are_named(monkeypatch):
    POINTS.to_file("a.gpkg")
    xarray.DataArray(CELLS, {"x": X, "y": Y}).to_netcdf("a.nc")
    for name in (write_raster(CELLS), "a.gpkg", "a.nc"):
        Path("cut").write_bytes(Path(name).read_bytes()[:300])
        with pytest.raises(vario.InputError, match="is not a readable"):
            understood("cut")
        with monkeypatch.context() as patch, pytest.raises(vario.InputError, match=r"\.\[gis\]"):
            patch.setitem(sys.modules, "xarray" if name == "a.nc" else "rasterio", None)
            understood(name)


def test_a_geodataframe_from_python():
    expected = vario.experimental(LOCAL, COPPER, lag=900, lags=1)[0]
    for frame in (POINTS, POINTS.to_crs(4326), POINTS.to_crs(3857)):
        found = vario.experimental(frame, "Cu", lag=900, lags=1)[0]
        assert_allclose([found.distance, found.value], [expected.distance, expected.value], rtol=0.01)


def test_columns_by_name_and_degrees_in_a_plain_frame():
    assert {curve.tail for curve in vario.experimental(POINTS, ["Cu", "id"], lag=90, lags=3)} == {"Cu", "id"}
    with pytest.warns(vario.VarioWarning, match="look like degrees"):
        vario.experimental({"lon": LOCAL[:, 0] / 1e4, "lat": LOCAL[:, 1] / 1e4}, COPPER, lag=0.01, lags=3)


def test_xarray_from_python_goes_by_the_names_of_its_dimensions():
    options = {"lags": 3, "steps": [(1, 0), (1, 1), (1, -1)]}
    expected = vario.experimental_grid(CELLS, spacing=(20, 30), **options)
    array = xarray.DataArray(CELLS.T[::-1], {"y": Y[::-1], "x": X})
    for given in (array, array.T, array.expand_dims("band"), array.to_dataset(name="z")):
        for found, right in zip(vario.experimental_grid(given, **options), expected, strict=True):
            assert_allclose([found.distance, found.value], [right.distance, right.value])
    assert_allclose(*(vario.variogram_map_grid(own, lags=3).value for own in (array, CELLS)))
