import shutil
import sys
from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest

import vario
from vario.cli import main
from vario.legacy.columns import geoeas_text
from vario.legacy.running import run_file


def _field(rng, coords, reach):
    """A Gaussian field with an exponential covariance and a nugget of 0.15."""
    distances = np.linalg.norm(coords[:, None] - coords, axis=-1)
    covariance = 0.85 * np.exp(-3 * distances / reach) + 0.15 * np.eye(len(coords))
    return np.linalg.cholesky(covariance) @ rng.normal(size=(len(coords), 2))


@pytest.fixture(scope="session")
def prepared(tmp_path_factory):
    """The parameter files, with their data and the variograms that the fitting programs read."""
    folder, rng = tmp_path_factory.mktemp("legacy"), np.random.default_rng(7)
    shutil.copytree(Path(__file__).with_name("parameters"), folder, dirs_exist_ok=True)
    coords = rng.uniform(0, [30, 30, 15], (700, 3)).round(2)
    cu, other = _field(rng, coords, 10.0).T
    samples = {**dict(zip("xyz", coords.T, strict=True)), "Cu": cu, "Ag": 0.6 * cu + 0.8 * other}
    grid = {"a": rng.normal(2, 1, 216).round(3), "b": np.where(rng.random(216) < 0.1, -999, rng.normal(size=216))}
    hole, depth = np.repeat([11.0, 12.0], 600), np.tile(2.0 * np.arange(600), 2)
    holes = {
        "hole": hole,
        "x": hole,
        "y": hole,
        "z": -depth - 1,
        "from": depth,
        "to": depth + 2,
        "length": 0 * hole + 2,
    }
    holes["Au"] = _field(rng, depth[:600, None], 20.0).T.ravel()
    for name, columns in {"samples": samples, "grid": grid, "holes": holes}.items():
        (folder / f"{name}.dat").write_text(geoeas_text(name, columns))
    directions = [vario.Direction(), vario.Direction(azimuth=90), vario.Direction.vertical()]
    anchors = [[x, y, 7] for x in (8, 22) for y in (8, 22)]
    options = {"bandwidth": 12, "anchors": anchors, "lag": 2, "lags": 6, "directions": directions, "standardize": True}
    vario.local_variograms(coords, cu, **options).save(folder / "local_points.csv")
    with chdir(folder):
        for name in ("gamv", "gamv2004"):
            run_file(Path(f"{name}.par"))
    return folder


@pytest.fixture
def work(prepared, tmp_path, monkeypatch):
    """A copy of those files as the working folder."""
    shutil.copytree(prepared, tmp_path / "work")
    monkeypatch.chdir(tmp_path / "work")
    return tmp_path / "work"


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs the command line, checks its exit code, and returns its stderr."""

    def run(*arguments, code=0):
        monkeypatch.setattr(sys, "argv", ["vario", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit_:
            main()
        errors = capsys.readouterr().err
        assert (exit_.value.code or 0) == code, errors
        return errors

    return run


@pytest.fixture
def edited(work):
    """Makes a copy of a file with some text replaced."""

    def edit(name, *replacements):
        text = Path(name).read_text()
        for old, new in zip(replacements[::2], replacements[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        path = Path(f"edited_{name}")
        path.write_text(text)
        return path

    return edit
