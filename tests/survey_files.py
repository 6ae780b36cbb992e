"""One soil survey and one field of wells, and what vario makes of a file when it is told nothing."""

import tomllib
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import vario
from support import field, write_table
from vario.base.errors import collecting_warnings
from vario.config.reading import load_config
from vario.samples.loading import open_data, read_columns, samples_from

_RNG = np.random.default_rng(7)
ROWS = 120
COUNT = np.arange(1, ROWS + 1)

LOCAL = _RNG.uniform(0, 800, (ROWS, 2)).round(1)
EAST, NORTH = (LOCAL + np.array([431_000, 5_212_000])).T
LON, LAT = (np.array([8.1, 47.0]) + LOCAL / [76_000, 111_000]).round(6).T
COPPER = (20 + 2 * field(LOCAL, 400)).round(3)
OTHER = (30 + 4 * field(LOCAL, 400, seed=2)).round(2)

WELL = np.repeat([f"B-{number}" for number in range(10)], 12)
WELL_X, WELL_Y = _RNG.uniform(0, 150, (2, 10)).round(1).repeat(12, axis=1)
DEPTH = np.tile(1.5 + 3 * np.arange(12), 10)


def understood(files, **settings):
    """The samples of the config that `init` writes, its `[data]`, and all that `init` says."""
    if isinstance(files, dict):
        files = write_table(Path("samples.csv"), files)
    with collecting_warnings() as warnings:
        starter = vario.init(files, "first.toml", settings=settings, force=True)
    with collecting_warnings():
        config = load_config(starter.path)
        categories = config.indicator.categories if config.indicator else ()
        samples = samples_from(read_columns(open_data(config.data), config.data, categories=categories), config.data)
    return SimpleNamespace(
        samples=samples,
        coords=samples.coords,
        values=next(iter(samples.values.values())),
        keys=tomllib.loads(starter.path.read_text(encoding="utf-8"))["data"],
        notes=" ".join(starter.choices),
        warnings=" ".join(warnings),
    )


def lines_of(*columns, between=" "):
    rows = zip(*(np.asarray(column).tolist() for column in columns), strict=True)
    return "".join(between.join(map(str, row)) + "\n" for row in rows)


def saved(text, name="samples.txt"):
    Path(name).write_text(text, encoding="utf-8")
    return Path(name)


def assert_survey(found, values=COPPER):
    np.testing.assert_allclose(found.coords, np.column_stack([EAST, NORTH]), rtol=0, atol=1e-6)
    np.testing.assert_allclose(found.values, values, rtol=1e-6)
