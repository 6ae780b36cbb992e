"""Models of samples in degrees, whose ranges are metres on a projection."""

import numpy as np
import pykrige
import pyproj
import pytest

import vario
from support import field, scattered, vario_command, write_table
from vario import InputError, VarioWarning
from vario.export.targets import TARGETS


def fitted(folder, degrees, values, lag):
    write_table(folder / "s.csv", {"lon": degrees[:, 0], "lat": degrees[:, 1], "v": values})
    data = {"file": folder / "s.csv", "coordinates": ["lon", "lat"], "variables": ["v"], "geographic": True}
    tables = {"data": data, "variogram": {"lag": lag, "lags": 10}, "model": {"structure": [{"type": "spherical"}]}}
    return vario.run(tables, out=folder / "out", plots=False)


@pytest.mark.filterwarnings("ignore::vario.VarioWarning")
def test_the_source_says_how_to_project_so_that_it_krigs_as_vario_does(tmp_path):
    places = scattered(33)
    degrees, values = [179.9, 61] + places / [4000, 8000], field(places, 600)
    run, names = fitted(tmp_path, degrees, values, 1000.0), {}
    exec(vario_command("export", tmp_path / "out", "--to", "pykrige", "--dimensions", 2).out, names)
    metres, errors = np.column_stack(pyproj.Proj(names["crs"])(*degrees.T)), []
    for row, value in enumerate(values):
        others = pykrige.OrdinaryKriging(*np.delete(metres, row, 0).T, np.delete(values, row), **names["model"])
        errors.append(others.execute("points", *metres[row])[0][0] - value)
    own = repr(run).split("mean squared z\n")[1].split()
    assert float(own[3]) == pytest.approx(np.sqrt(np.mean(np.square(errors))), rel=1e-3)

    for to in set(TARGETS) - {"cokb3d"}:
        done = vario_command("export", tmp_path / "out", "--to", to)
        assert names["crs"] in (done.out if TARGETS[to].source else done.err), to
    for convert in (vario.to_gstools, vario.to_gstlearn, vario.to_pykrige):
        with pytest.warns(VarioWarning, match="proj=aeqd"):
            convert(run.model, dimensions=2)


@pytest.mark.filterwarnings("ignore::vario.VarioWarning")
def test_chords_need_three_dimensions(tmp_path):
    places = scattered(100)
    model = fitted(tmp_path, places / [3, 8] - [180, 60], field(places, 400), 1e6).model
    assert 'crs = "+proj=geocent' in vario.export_model(model, to="gstat")
    for convert in (
        vario.to_gstools,
        vario.to_gstlearn,
        lambda *given, **more: vario.export_model(*given, to="gstat", **more),
    ):
        with pytest.raises(InputError, match="chords"):
            convert(model, dimensions=2)
