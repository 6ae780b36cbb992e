"""The command as a process of its own: exit codes, signals, and Dask as users start it."""

import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import numpy as np
import pytest

from support import scattered, write_table

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

QUICK = "[variogram]\nlag = 60\nlags = 12\nmeasure = ['semivariogram', 'covariance']\n"
SLOW = "[variogram]\nlag = 3\nlags = 400\nmeasure = 'cressie_hawkins'\n"
"""Lags so narrow that every pair is visited."""
STALL = """
import itertools, pathlib, time
from vario.engine import pairs

def stalling(*arguments, calls=itertools.count(1), sums=pairs.partial_sums):
    if next(calls) == {}:
        pathlib.Path({!r}).touch()
        time.sleep(600)
    return sums(*arguments)

pairs.partial_sums = stalling
"""


def config_in(folder, count, rest):
    coords = scattered(count)
    values = np.sin(coords[:, 0] / 99) + np.random.default_rng(1).normal(size=count)
    write_table(folder / "data.csv", {"x": coords[:, 0], "y": coords[:, 1], "v": values, "rock": np.arange(count) % 2})
    (folder / "run.toml").write_text(f'[data]\nfile = "data.csv"\ncoordinates = ["x", "y"]\nvariables = ["v"]\n{rest}')
    return folder / "run.toml"


def started(*arguments):
    command = [sys.executable, "-m", "vario", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def finished(process, status=0):
    """What the process wrote to stderr."""
    try:
        _, err = process.communicate(timeout=240)
    finally:
        process.kill()
    assert process.returncode == status and "Traceback" not in err, err
    return err


def wait_for_progress(process):
    assert any("left" in line for line in process.stderr if not line.startswith("Reading"))


def errors_in(err):
    return [line for line in err.splitlines() if not line.startswith(("Pairs", "Groups"))]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["calc", "{}", "--no-plots"], 0, ""),
        (["calc", "{}.absent"], 2, "absent"),
        (["calc", "{}", "--threads", "0"], 2, "threads"),
        (["calc", "{}", "--unknown"], 2, "--unknown"),
        (["calc", "{}", "--out", "{}"], 2, "cannot write"),
        (["calc", "{}", "--scheduler", "no such://thing"], 2, "no Dask scheduler answers"),
    ],
)
def test_exit_codes(tmp_path, arguments, status, message):
    config = config_in(tmp_path, 200, QUICK)
    assert message in finished(started(*(argument.format(config) for argument in arguments)), status)


@pytest.mark.parametrize("grouping", ["", 'group_by = "rock"\n'])
def test_ctrl_c_exits_with_130_and_leaves_earlier_results_whole(tmp_path, grouping):
    (tmp_path / "experimental.csv").write_text("earlier")
    process = started("calc", config_in(tmp_path, 400_000, grouping + SLOW), "--out", tmp_path)
    wait_for_progress(process)
    process.send_signal(signal.SIGINT)
    finished(process, 130)
    assert (tmp_path / "experimental.csv").read_text() == "earlier"


class Cluster:
    """`dask scheduler` and `dask worker`, each a process, on loopback."""

    def __init__(self, folder, stack):
        self.folder, self.stack = folder, stack
        ports = ["--port", "0", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
        self.scheduler = self.start("Scheduler at", "scheduler", *ports, "--scheduler-file", folder / "scheduler.json")
        while not (folder / "scheduler.json").exists() or not (folder / "scheduler.json").read_text().endswith("}"):
            time.sleep(0.05)
        self.address = json.loads((folder / "scheduler.json").read_text())["address"]

    def worker(self, stall_at=None):
        """With `stall_at`, it makes the file `stalled` on reaching that many parts, and never finishes that one."""
        options = ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        options += [] if stall_at is None else ["--preload", STALL.format(stall_at, str(self.folder / "stalled"))]
        return self.start("Registered to", "worker", self.address, *options, "--local-directory", self.folder)

    def wait_for_stall(self, process):
        while not (self.folder / "stalled").exists():
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.05)

    def start(self, ready, *arguments):
        log = self.folder / f"{time.monotonic_ns()}.log"
        command = [sys.executable, "-m", "dask", *map(str, arguments), "--host", "127.0.0.1"]
        process = self.stack.enter_context(subprocess.Popen(command, stderr=self.stack.enter_context(log.open("w"))))
        self.stack.callback(process.kill)
        while ready not in log.read_text():
            assert process.poll() is None, log.read_text()
            time.sleep(0.05)
        return process


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(tmp_path, stack)


def assert_same_bits(here, there):
    files = [path.relative_to(here) for path in here.rglob("*.*")]
    assert len(files) > 1
    assert [file for file in files if (here / file).read_bytes() != (there / file).read_bytes()] == []


def test_curves_maps_and_groups_have_the_bits_of_a_local_run(cluster, tmp_path):
    remote = ["--scheduler", cluster.address]
    assert "has no workers" in finished(started("calc", config_in(tmp_path, 200, QUICK), *remote), 2)
    cluster.worker()
    runs = {"calc": QUICK, "map": "", "fit": 'group_by = "rock"\n[variogram]\nlag = 60\nlags = 12\n'}
    for command, rest in runs.items():
        config, here, there = config_in(tmp_path, 6000, rest), tmp_path / f"{command}_a", tmp_path / f"{command}_b"
        local = finished(started(command, config, "--no-plots", "--quiet", "--out", here))
        assert finished(started(command, config, "--no-plots", "--quiet", "--out", there, *remote)) == local
        assert_same_bits(here, there)


def test_a_worker_killed_midway_loses_nothing(cluster, tmp_path):
    victim, config = cluster.worker(stall_at=3), config_in(tmp_path, 6000, QUICK)
    process = started("calc", config, "--no-plots", "--out", tmp_path / "there", "--scheduler", cluster.address)
    cluster.wait_for_stall(process)
    cluster.worker()
    victim.kill()
    assert errors_in(finished(process)) == []
    finished(started("calc", config, "--no-plots", "--out", tmp_path / "here"))
    assert_same_bits(tmp_path / "here", tmp_path / "there")


@pytest.mark.parametrize("grouping", ["", 'group_by = "rock"\n'])
def test_a_lost_scheduler_gives_one_message(cluster, tmp_path, grouping):
    cluster.worker(stall_at=2)
    process = started("calc", config_in(tmp_path, 6000, grouping + QUICK), "--scheduler", cluster.address)
    cluster.wait_for_stall(process)
    cluster.scheduler.kill()
    (message,) = errors_in(finished(process, 2))
    assert "connection to the Dask scheduler is lost" in message and "group" not in message.replace(str(tmp_path), "")
    assert not (tmp_path / "run_results").exists()
