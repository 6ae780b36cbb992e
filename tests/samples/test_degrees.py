"""Longitude and latitude give distances in metres, checked against the formulas of the great circle."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from rasterio.warp import transform

import vario
from support import field, write_table
from survey_files import COPPER, LAT, LOCAL, LON, OTHER, understood

pytestmark = [pytest.mark.usefixtures("in_empty_folder"), pytest.mark.filterwarnings("ignore::vario.VarioWarning")]
EARTH = 6_371_000.0


def around(lon, lat, offsets):
    """The places that lie so many metres east and north of one, along great circles."""
    arc, bearing, lat = np.hypot(*offsets.T) / EARTH, np.arctan2(*offsets.T), np.radians(lat)
    there = np.arcsin(np.sin(lat) * np.cos(arc) + np.cos(lat) * np.sin(arc) * np.cos(bearing))
    turn = np.arctan2(np.sin(bearing) * np.sin(arc) * np.cos(lat), np.cos(arc) - np.sin(lat) * np.sin(there))
    return lon + np.degrees(turn), np.degrees(there)


def great_circles(lon, lat):
    lon, lat = np.radians(lon), np.radians(lat)
    first, second = np.triu_indices(len(lon), 1)
    across = np.cos(lat[first]) * np.cos(lat[second]) * np.sin((lon[first] - lon[second]) / 2) ** 2
    return 2 * EARTH * np.arcsin(np.sqrt(np.sin((lat[first] - lat[second]) / 2) ** 2 + across))


def distances(coords):
    first, second = np.triu_indices(len(coords), 1)
    return np.linalg.norm(coords[first] - coords[second], axis=1)


@pytest.mark.parametrize(
    ("lon", "lat", "width", "west"),
    [(15, 60, 3e5, -180), (180, -17, 3e5, -180), (0, 51, 3e5, 0), (40, 89.5, 3e5, -180), (0, -89.9, 1.5e6, 0)],
    ids=["at 60", "date line", "0 to 360", "north pole", "south pole"],
)
def test_distances_in_a_region(lon, lat, width, west):
    lon, lat = around(lon, lat, (LOCAL / 800 - 0.5) * width)
    found = understood({"Lat": lat, "Long": (lon - west) % 360 + west, "elevation": OTHER, "Cu": COPPER})
    assert_allclose(distances(found.coords), great_circles(lon, lat), rtol=0.005)
    assert ("true north turns" in found.warnings) == (np.abs(lat).max() > 85)


def test_lags_and_an_azimuth_over_300_km_at_latitude_60():
    offsets = np.random.default_rng(3).uniform(-1.5e5, 1.5e5, (1500, 2))
    lon, lat = around(25, 60, offsets)
    values = field(offsets, (9e4, 1.8e4, 1e4), angles=(55, 0, 0))
    understood({"lon": lon, "lat": lat, "v": values})
    data = {"file": "samples.csv", "geographic": True}
    fan = {"lag": 6e3, "lags": 12, "direction": [{"preset": "fan", "count": 8}]}
    model = vario.run(
        {"data": data, "variogram": fan, "model": {"structures": 1}}, out="first_results", plots=False
    ).model
    structure = max(model.structures, key=lambda one: one.contribution.item())
    assert (structure.angles[0] + 90 * (structure.ranges[1] > structure.ranges[0])) % 180 == pytest.approx(55, abs=5)

    (curve,) = vario.run(
        {"data": data, "variogram": {"edges": [0, 1e4, 1e5, 3e5], "direction": [{"preset": "omnidirectional"}]}},
        command="calc",
    ).result
    true = great_circles(lon, lat)
    means = [true[(true > low) & (true <= high)].mean() for low, high in [(0, 1e4), (1e4, 1e5), (1e5, 3e5)]]
    assert_allclose(curve.distance[curve.pairs > 0], means, rtol=0.005)

    # A GIS puts the samples where vario did, from what the model records.
    proj = json.loads(Path("first_results/model.json").read_text())["projection"]["proj"]
    mapped = transform("+proj=longlat +R=6371008.8", proj, lon, lat)
    assert_allclose(np.transpose(mapped), understood("samples.csv").coords, atol=0.01)
    vario.load_model("first_results/model.json").save("again.json")
    assert proj in Path("again.json").read_text()


def test_the_globe_has_chords_and_an_isotropic_model():
    rng = np.random.default_rng(1)
    lon, lat = rng.uniform(0, 360, 300), np.degrees(np.arcsin(rng.uniform(-1, 1, 300)))
    coords = understood({"lon": lon, "lat": lat, "v": rng.normal(size=300)}).coords
    assert_allclose(distances(coords), 2 * EARTH * np.sin(great_circles(lon, lat) / EARTH / 2), rtol=1e-5)
    understood({"lon": lon, "lat": lat, "v": field(coords, (9e6, 9e6, 2e6))})
    run = vario.run("first.toml", plots=False)
    assert all(len(set(structure.ranges)) == 1 for structure in run.model.structures)
    assert len(run.result.curves) == 1
    data = {"file": "samples.csv", "geographic": True}
    for command, tables in [
        ("fit", {"variogram": {"direction": [{"azimuth": 0.0}]}}),
        ("fit", {"model": {"minor_ratio": 0.5}}),
        ("map", {}),
        ("local", {"local": {"bandwidth": 3e6}}),
    ]:
        with pytest.raises(vario.InputError, match="chords, which have no direction"):
            vario.run({"data": data, **tables}, command=command)


@pytest.mark.parametrize(
    "names", [("dec_long_va", "dec_lat_va"), ("lon_e", "lat_n"), ("X (°)", "Y (°)"), ("経度", "緯度")]
)
def test_names_that_say_degrees(names):
    found = understood({names[1]: LAT, names[0]: LON, "Cu": COPPER})
    assert_allclose(distances(found.coords), great_circles(LON, LAT), rtol=1e-4)


def test_degrees_minutes_and_hemispheres():
    lon = [f"{int(angle)}°{int(angle * 60 % 60)}'{angle * 3600 % 60:.4f}\"W" for angle in LON]
    found = understood({"lon": lon, "lat": [f"{angle:.6f} S" for angle in LAT], "Cu": COPPER})
    assert_allclose(found.coords, understood({"lon": -LON, "lat": -LAT, "Cu": COPPER}).coords, atol=0.01)
    assert "mirrors azimuths" in understood({"Longitude (W)": LON, "Latitude (N)": LAT, "Cu": COPPER}).warnings


def test_degrees_under_other_names_get_a_warning_and_a_small_plot_none():
    assert "look like degrees" in understood({"x": LON, "y": LAT, "Cu": COPPER}).warnings
    assert not understood("samples.csv", geographic=False).warnings
    for coords in ((LOCAL / 90 + [5, 47]).round(2), LOCAL / 27 + [12, -28]):
        assert "look like degrees" in understood({"x": coords[:, 0], "y": coords[:, 1], "Cu": COPPER}).warnings
    both = {"x": LOCAL[:, 0], "y": LOCAL[:, 1], "lon": LON, "lat": LAT, "Cu": COPPER}
    assert understood(both, geographic=True).keys["coordinates"] == ["lon", "lat"]
    assert not understood({"x": LOCAL[:, 0] / 13, "y": LOCAL[:, 1] / 13, "Cu": COPPER}).warnings


@pytest.mark.parametrize("named", [{"coordinates": ["lon", "lat"]}, {}])
def test_a_config_with_lags_in_degrees_keeps_its_numbers_and_its_warning(named):
    write_table(Path("a.csv"), {"lon": LON, "lat": LAT, "Cu": COPPER})
    variogram = {"lag": 0.001, "lags": 4, "direction": [{"preset": "omnidirectional"}]}
    run = vario.run({"data": {"file": "a.csv", **named}, "variogram": variogram}, command="calc")
    assert_allclose(run.result[0].value, vario.experimental(np.c_[LON, LAT], COPPER, lag=0.001, lags=4)[0].value)
    assert "look like degrees" in " ".join(run.warnings)


@pytest.mark.parametrize(
    ("coordinates", "message"), [(["lat", "lon"], "longitude first"), (["lon", "far"], "line 2: 'far' is 147")]
)
def test_what_cannot_be_degrees_is_refused(coordinates, message):
    with pytest.raises(vario.InputError, match=message):
        understood({"lon": LON, "lat": LAT, "far": LAT + 100, "Cu": COPPER}, coordinates=coordinates, geographic=True)
