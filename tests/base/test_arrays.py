"""Whatever holds the samples, the variogram is the same."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import vario
from support import read_table, vario_command
from vario import InputError

RNG = np.random.default_rng(3)
COORDS = RNG.integers(0, 100, (60, 2)).astype(float)
VALUES = RNG.integers(0, 100, 60).astype(float)
GAPPY = np.where(np.arange(60) % 7 == 0, np.nan, VALUES)
WITH_NONE = [None if np.isnan(value) else int(value) for value in GAPPY]
MASKED = np.ma.masked_equal(np.nan_to_num(GAPPY, nan=-9).astype(int), -9)


def gamma(coords, values, **options):
    return vario.experimental(coords, values, lag=10, lags=5, **options)[0].value


@pytest.mark.parametrize("dtype", ["u1", "i1", ">i4", "i8", "f2", "f4", ">f8", np.longdouble, object])
def test_any_dtype(dtype):
    np.testing.assert_array_equal(gamma(COORDS.astype(dtype), VALUES.astype(dtype)), gamma(COORDS, VALUES))


@pytest.mark.parametrize(
    "coords",
    [
        COORDS.tolist(),
        tuple(map(tuple, COORDS)),
        np.asfortranarray(COORDS),
        np.repeat(COORDS, 2, axis=1)[:, ::2],
        COORDS[::-1].copy()[::-1],
        np.frombuffer(b"\0" + COORDS.tobytes(), offset=1).reshape(-1, 2),
        np.ma.array(COORDS),
        np.rec.fromarrays(COORDS.T, names="x,y"),
        {"x": COORDS[:, 0], "y": COORDS[:, 1].tolist()},
        pd.DataFrame(COORDS, index=np.arange(60)[::-1]).astype({0: "Int64"}),
        pl.DataFrame(COORDS),
    ],
    ids=lambda coords: type(coords).__name__,
)
def test_any_coordinates(coords):
    np.testing.assert_array_equal(gamma(coords, VALUES), gamma(COORDS, VALUES))


@pytest.mark.parametrize(
    "values",
    [
        WITH_NONE,
        MASKED,
        list(MASKED),
        GAPPY[:, None],
        np.frombuffer(b"\0" + GAPPY.tobytes(), offset=1),
        np.rec.fromarrays([GAPPY], names="v"),
        {"v": MASKED},
        pd.Series(WITH_NONE, dtype="Int64"),
        pd.Series(WITH_NONE, dtype="float32[pyarrow]"),
        pd.Series(GAPPY, dtype="category"),
        pd.DataFrame({"v": WITH_NONE}, dtype="Float64"),
        pl.Series(WITH_NONE),
        pl.Series(WITH_NONE).cast(pl.Decimal(9, 2)),
        pl.DataFrame({"v": WITH_NONE}),
        pa.table({"v": WITH_NONE}),
    ],
    ids=lambda values: type(values).__name__,
)
@pytest.mark.filterwarnings("ignore:Warning. converting a masked element")
def test_any_missing_values(values):
    present = ~np.isnan(GAPPY)
    np.testing.assert_allclose(gamma(COORDS, values), gamma(COORDS[present], VALUES[present]), rtol=1e-12)


def test_names_come_from_frames_and_flags_are_indicators():
    for values in (pd.Series(VALUES, name="Cu"), pl.Series("Cu", VALUES), pl.DataFrame({"Cu": VALUES})):
        assert vario.experimental(COORDS, values, lag=10, lags=2)[0].tail == "Cu"
    np.testing.assert_array_equal(gamma(COORDS, pl.Series(VALUES > 50)), gamma(COORDS, 1.0 * (VALUES > 50)))


def test_any_hole_labels():
    numbers = np.arange(60) // 10
    options = {"directions": [vario.Direction(down_hole=True)]}
    names = [f"DH{number}" for number in numbers]
    for labels in (names, pd.Series(names, dtype="category"), pl.Series(names), 1.0 * numbers):
        found = gamma(COORDS, VALUES, holes=labels, **options)
        np.testing.assert_array_equal(found, gamma(COORDS, VALUES, holes=numbers, **options))


@pytest.mark.parametrize(
    ("coords", "values", "message"),
    [
        (COORDS.T, VALUES, "one row per point"),
        (COORDS, VALUES[1:], "one row per sample"),
        (COORDS, VALUES + 1j, "real numbers"),
        (COORDS, ["low"] * 60, "real numbers"),
        (COORDS, pd.Series(pd.date_range("2020", periods=60)), "real numbers"),
        ([[0, 1], [2]], [1, 2], "real numbers"),
        (np.ma.array(COORDS, mask=np.eye(60, 2)), VALUES, "missing or infinite entry in row 0"),
        (COORDS, pd.DataFrame(COORDS, columns=["a", "a"]), "column"),
        (COORDS, pl.LazyFrame({"v": VALUES}), "collect"),
    ],
)
def test_what_is_not_a_sample_is_refused(coords, values, message):
    with pytest.raises(InputError, match=message):
        gamma(coords, values)


def test_a_parquet_file_through_a_config(tmp_path):
    columns = {"X": COORDS[:, 0].astype("f4"), "Y": COORDS[:, 1].astype("i2"), "note": ["a"] * 60, "Cu": WITH_NONE}
    pl.DataFrame(columns).write_parquet(tmp_path / "s.parquet")
    (tmp_path / "c.toml").write_text('[data]\nfile = "s.parquet"\n[variogram]\nlag = 10\nlags = 5')
    vario_command("calc", tmp_path / "c.toml", "--no-plots")
    found = [float(row["value"]) for row in read_table(tmp_path / "c_results/experimental.csv")]
    np.testing.assert_allclose(found, gamma(COORDS, GAPPY), rtol=1e-12)
