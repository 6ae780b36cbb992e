"""Interruptions, threads, forks, limits and failing disks."""

import errno
import multiprocessing
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import vario
from support import field, scattered, vario_command, write_table

pytestmark = pytest.mark.filterwarnings("ignore::vario.VarioWarning")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and fork")


def fitted(_=None):
    coords = scattered(1500)
    return vario.fit(vario.experimental(coords, field(coords, 200), lag=30, lags=12), structures=1).model


def config_in(folder, count, rest="[variogram]\nlag = 60\nlags = 12"):
    coords = scattered(count)
    write_table(
        folder / "data.csv",
        {"x": coords[:, 0], "y": coords[:, 1], "v": np.sin(coords[:, 0] / 99), "rock": np.arange(count) % 2},
    )
    (folder / "run.toml").write_text(f'[data]\nfile = "data.csv"\ncoordinates = ["x", "y"]\nvariables = ["v"]\n{rest}')
    return folder / "run.toml"


@posix
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_threads_and_forked_workers_agree():
    model = fitted()
    with ThreadPoolExecutor(4) as threads, multiprocessing.get_context("fork").Pool(2) as forks:
        assert forks.map_async(fitted, range(3)).get(timeout=120) == [model] * 3
        assert list(threads.map(fitted, range(6))) == [model] * 6


def test_a_long_search_reports_progress_releases_the_gil_and_can_be_stopped():
    shares, ticks, done = [], [], threading.Event()

    def progress(share):
        shares.append((share, len(ticks)))
        if share > 0 and len(shares) > 4:
            raise KeyboardInterrupt

    def tick():
        while not done.wait(0.002):
            ticks.append(None)

    threading.Thread(target=tick).start()
    with pytest.raises(KeyboardInterrupt):
        try:
            vario.experimental(scattered(600_000), np.arange(600_000), lag=100, lags=15, progress=progress)
        finally:
            done.set()
    assert shares == sorted(shares) and 0 < shares[-1][0] < 1
    assert shares[-1][1] > shares[0][1] + 4


def test_a_full_disk_leaves_earlier_results_whole(tmp_path, monkeypatch):
    config, out = config_in(tmp_path, 300), tmp_path / "out"
    vario_command("fit", config, "--out", out, "--no-plots")
    before, write = {path: path.read_bytes() for path in out.iterdir()}, Path.write_bytes
    config_in(tmp_path, 400)

    def fill_up(path, content):
        write(path, content[:10])
        if b"vario-model" in content:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    assert "No space left" in vario_command("fit", config, "--out", out, "--no-plots", status=2).err
    assert {path: path.read_bytes() for path in out.iterdir()} == before


COORDS, VALUES = scattered(50), np.arange(50.0)


@pytest.mark.parametrize(
    "call",
    [
        lambda: vario.experimental(COORDS, VALUES, lag=1, lags=10**9),
        lambda: vario.experimental(COORDS, VALUES, lag=1, lags=5, directions=[vario.Direction()] * 1001),
        lambda: vario.experimental(COORDS, VALUES, lag=1, lags=10_000, directions=vario.Direction.fan(1000)),
        lambda: vario.experimental(COORDS, np.tile(VALUES, (101, 1)).T, lag=1, lags=5),
        lambda: vario.experimental_grid(np.broadcast_to(1.0, (10**5, 10**5)), lags=5),
        lambda: vario.variogram_map(COORDS, VALUES, cell=1, lags=10**5),
        lambda: vario.local_variograms(COORDS, VALUES, bandwidth=50, spacing=1e-3, lag=50, lags=5),
        lambda: vario.local_variograms(COORDS, VALUES, bandwidth=50, spacing=4, lag=1, lags=9000),
        lambda: vario.cloud(COORDS, VALUES, lag=1, lags=5, limit=10**10),
    ],
)
def test_requests_past_the_limits_are_refused_at_once(call):
    with pytest.raises(vario.InputError, match=r"at most|whole number from"):
        call()


def test_help_imports_no_heavy_module_and_no_plots_means_no_matplotlib(tmp_path):
    def imported(*arguments):
        command = [sys.executable, "-X", "importtime", "-m", "vario", *arguments]
        lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
        return {line.split("|")[-1].strip() for line in lines}

    assert not imported("--help") & {"numpy", "pydantic", "matplotlib"}
    assert imported("fit", config_in(tmp_path, 300), "--no-plots") & {"numpy", "matplotlib", "jinja2"} == {"numpy"}
