"""Results in a notebook: tables with the numbers of their text, in which users' names stay text."""

import pickle
from xml.etree import ElementTree

import numpy as np
import pytest

import vario
from support import write_table

NAME = '<img src="x"> & $Au$'

pytestmark = pytest.mark.filterwarnings("ignore::vario.VarioWarning")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    rng = np.random.default_rng(3)
    coords = rng.uniform(0, 100, (150, 2))
    values = np.sin(coords[:, 0] / 10) + rng.normal(0, 0.3, 150)
    curves = vario.experimental(coords, {NAME: values}, lag=5, lags=8)
    fit = vario.fit(curves, structures=["spherical"], isotropic=True)
    file = write_table(tmp_path_factory.mktemp("data") / "a.csv", {"x": coords[:, 0], "y": coords[:, 1], NAME: values})
    run = vario.run({"data": {"file": file, "variables": NAME}, "variogram": {"lag": 5.0, "lags": 8}}, command="calc")
    validation = vario.cross_validate(coords, values, fit.model)
    return {"curves": curves, "fit": fit, "model": fit.model, "validation": validation, "run": run}


@pytest.mark.parametrize("kind", ["curves", "fit", "model", "validation", "run"])
def test_the_tables_say_what_the_text_says(results, kind):
    result = pickle.loads(pickle.dumps(results[kind]))
    page = ElementTree.fromstring(result._repr_html_().replace("<br>", "<br/>"))
    assert " ".join(page.itertext()).split() == str(result).split()
    assert page.find("table/tbody/tr/td") is not None
    assert page.find(".//img") is None
    assert kind in ("curves", "model") or NAME in "".join(page.itertext())


def test_a_result_of_one_line_is_shown_as_text(results):
    assert results["curves"][0]._repr_html_() is None
