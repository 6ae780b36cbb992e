"""`vario.run`, the results folder, and the budget of threads."""

import pickle
import threading
import time

import numpy as np
import pytest

import vario
from support import field, scattered, vario_command, write_table
from vario.base.parallel import side_by_side
from vario.base.runtime import runner, running

CONFIG = '[data]\nfile = "s.csv"\ncoordinates = ["x", "y"]\nvariables = ["v"]\n{}\n[variogram]\nlag = 50\nlags = 10\n'


@pytest.fixture
def config(tmp_path):
    coords = scattered(300)
    columns = {"x": coords[:, 0], "y": coords[:, 1], "v": np.exp(field(coords, 300)), "rock": ["ox", "fresh"] * 150}
    write_table(tmp_path / "s.csv", columns)

    def written(data="", rest=""):
        (tmp_path / "c.toml").write_text(CONFIG.format(data) + rest)
        return tmp_path / "c.toml"

    return written


@pytest.mark.filterwarnings("ignore::vario.VarioWarning")
def test_it_writes_what_the_command_writes(config, tmp_path):
    path = config('transform = "log"')
    printed = vario_command("fit", path, "--out", tmp_path / "cli", "--no-plots")
    done = pickle.loads(pickle.dumps(vario.run(path, plots=False)))
    assert done.folder == tmp_path / "c_results"
    assert {file.name: file.read_bytes() for file in done.files} == {
        file.name: file.read_bytes() for file in (tmp_path / "cli").iterdir()
    }
    assert printed.out.startswith(repr(done))
    assert done.model == done.result.model == vario.load_model(done.folder / "model.json")
    assert done.plot().has_data()
    done.model.save(tmp_path / "copy.json")
    assert (tmp_path / "copy.json").read_text() == (done.folder / "model.json").read_text()
    with pytest.warns(vario.VarioWarning, match="natural logarithms"):
        vario.export_model(vario.load_model(tmp_path / "copy.json"), to="kt3d")


def test_a_mapping_writes_nothing_and_its_warnings_are_raised(config, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = {"file": "s.csv", "variables": ["v"], "group_by": "rock", "subsample": 100}
    with pytest.warns(vario.VarioWarning, match="random 100"):
        done = vario.run({"data": data, "variogram": {"lag": 50, "lags": 5}}, command="calc")
    assert [path.name for path in tmp_path.iterdir()] == ["s.csv"]
    assert list(done.groups) == ["fresh", "ox"] and isinstance(done.groups["ox"].result, vario.Curves)
    with pytest.raises(vario.InputError, match="groups"):
        done.plot()


@pytest.mark.parametrize(("arguments", "message"), [({"config": 3}, "TOML file"), ({"command": "fitt"}, "'fit'")])
def test_mistaken_arguments(config, arguments, message):
    with pytest.raises(vario.InputError, match=message):
        vario.run(**{"config": config()} | arguments)


@pytest.mark.filterwarnings("ignore::vario.VarioWarning")
def test_the_summary_comes_before_the_figures_and_an_interruption_then_leaves_nothing(config, tmp_path):
    def interrupt(summary):
        assert "Experimental variograms" in summary
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        vario.run(config(), command="calc", echo=interrupt)
    assert list((tmp_path / "c_results").iterdir()) == []


def test_whatever_an_earlier_run_left_is_named(config):
    indicators = "[model]\nstructures = 1\n[indicator]\nquantiles = "
    vario_command("fit", config('group_by = "rock"', indicators + "[0.3, 0.5, 0.7]"), "--no-plots")
    fewer = config('group_by = "rock"\nwhere = { rock = "ox" }', indicators + "[0.4, 0.6]")
    assert "holds fresh and ox/model_03.json from an earlier run" in vario_command("fit", fewer, "--no-plots").err
    assert "holds fresh, ox and summary.csv from" in vario_command("calc", config(), "--no-plots").err


@pytest.mark.parametrize("sizes", [[1] * 7, [100, 1, 1, 1], [5, 5], [1]])
@pytest.mark.parametrize("threads", [1, 3, 4])
def test_groups_never_use_more_threads_than_allowed(sizes, threads):
    lock, busy, seen = threading.Lock(), [], []

    def task():
        own = runner("")[0]
        with lock:
            busy.append(own)
            seen.append(sum(busy))
        time.sleep(0.01)
        with lock:
            busy.remove(own)
        return own

    with running(threads):
        given = side_by_side([task] * len(sizes), sizes, "")
    assert min(given) >= 1 and max(seen) <= threads
    assert given[0] == threads or max(sizes) <= sum(sizes) / threads
