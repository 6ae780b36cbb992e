"""One survey, saved in random formats, column orders, namings and codes for missing, gives the same curves."""

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import vario
from survey_files import COPPER, COUNT, EAST, LAT, LON, NORTH, WELL, lines_of, saved, understood

pytestmark = [pytest.mark.usefixtures("in_empty_folder"), pytest.mark.filterwarnings("ignore")]
PAIRS = ["x y", "X Y", "Easting Northing", "E N", "Este Norte", "Rechts Hoch", "Øst Nord", "Itä Pohjoinen", "东 北"]
FRAMES = ["{}", "{}", "{}_m", "UTM_{}", "{} (m)", "{}_coord", "{}.LV95"]
CODES = [np.nan, -999, -9999.25, -32768, 65535, -99, 1e21, -3.4028235e38, -4242]
LAGS = {"lag": 51.3, "lags": 7, "direction": [{"preset": "omnidirectional"}, {"azimuth": 35.0}]}
LOST = COUNT % 9 == 4


def as_text(frame, rng):
    delimiter, mark = [(",", "."), (";", ","), ("\t", "."), ("|", "."), (" ", ".")][rng.integers(5)]
    text = frame.to_csv(
        sep=delimiter,
        decimal=mark,
        index=rng.random() < 0.3 and delimiter != " ",
        na_rep=rng.choice(["NA", "NaN", "null", "NA" if delimiter == " " else ""]),
        lineterminator=rng.choice(["\n", "\r\n"]),
    )
    Path("a").write_bytes(
        (rng.choice(["", "Soil survey\n\n"]) + text).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    )


def as_geoeas(frame, _):
    saved("\n".join(["Soil survey", str(frame.shape[1]), *frame, lines_of(*(frame[name] for name in frame))]), "a")


def as_workbook(frame, rng):
    with Path("a").open("wb") as file:
        frame.to_excel(file, engine="openpyxl", startrow=rng.integers(3), startcol=rng.integers(3), index=False)


def as_parquet(frame, rng):
    frame.astype({"Cu": rng.choice(["f4", "f8"])}).to_parquet("a")


def as_layer(frame, rng):
    layer = geopandas.GeoDataFrame(frame, geometry=geopandas.points_from_xy(EAST, NORTH), crs=32632)
    layer.to_file("a", driver=str(rng.choice(["GPKG", "GeoJSON"])))


def random_table(rng):
    east, north = map(rng.choice(FRAMES).format, rng.choice(PAIRS).split())
    others = [
        {"X" if east.casefold() != "x" else "row": COUNT},
        {"Sample": 40_000 + rng.permutation(900)[: len(COUNT)]},
        {"Longitude": LON, "Latitude": LAT},
        {"date": [f"2022-05-{day % 28 + 1:02}" for day in COUNT]},
        {"crew": WELL},
        {"zone": COUNT % 3},
    ]
    plan = {east: EAST, north: NORTH} if rng.random() < 0.7 else {north: NORTH, east: EAST}
    groups = [plan, {"Cu": np.where(LOST, rng.choice(CODES), COPPER)}, *(one for one in others if rng.random() < 0.4)]
    return pd.DataFrame({name: column for at in rng.permutation(len(groups)) for name, column in groups[at].items()})


@pytest.mark.parametrize("seed", range(60))
def test_the_curves_are_those_of_the_clean_survey(seed):
    rng = np.random.default_rng(seed)
    rng.choice([as_text, as_text, as_text, as_geoeas, as_workbook, as_parquet, as_layer])(random_table(rng), rng)
    found = vario.run({"data": understood("a").keys, "variogram": LAGS}, command="calc").result
    directions = [vario.Direction.omnidirectional(), vario.Direction(azimuth=35)]
    clean = vario.experimental(np.c_[EAST, NORTH][~LOST], COPPER[~LOST], lag=51.3, lags=7, directions=directions)
    for curve, right in zip(found, clean, strict=True):
        assert_array_equal(curve.pairs, right.pairs)
        assert_allclose(curve.value, right.value, rtol=1e-5)
