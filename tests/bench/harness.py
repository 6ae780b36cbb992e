"""Timing, memory and the workloads that the benchmarks share."""

import multiprocessing
import os
import re
import time
import warnings
from pathlib import Path
from unittest import mock

import numpy as np

import vario
from reference import drillholes

AXES = [(30.0, 0.0), (120.0, 0.0), (0.0, -90.0)]
MISSED = []
"""The targets missed so far."""


def timed(call, repeats=3):
    """The best time of some runs, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return min(times), result


def on_simd(level):
    """A context in which the pair search runs on one instruction set."""
    return mock.patch.dict(os.environ, VARIO_SIMD=level)


def verdict(name, value, most=None, least=None, unit=""):
    met = value <= most if least is None else value >= least
    if not met:
        MISSED.append(name.strip())
    target = f"at most {most:g}" if least is None else f"at least {least:g}"
    print(f"{name}: {value:.3g}{unit} ({target}: {'met' if met else 'MISSED'})", flush=True)


def _measured(call, arguments):
    warnings.simplefilter("ignore", vario.VarioWarning)
    result = call(*arguments)
    return result, int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1000


def isolated(call, *arguments, limit=None):
    """The result of a call in a new process and that process's peak megabytes; None past the time limit."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(_measured, (call, arguments)).get(limit)
        except multiprocessing.TimeoutError:
            return None, None


def workload(name, count=None):
    """Coordinates, values and options."""
    rng = np.random.default_rng(1)
    if name == "drillholes":
        widths = {"horizontal_bandwidth": 50, "vertical_bandwidth": 50}
        directions = [vario.Direction(azimuth=azimuth, dip=dip, **widths) for azimuth, dip in AXES]
        coords, options = drillholes(rng, 300, 100, 1000)[0], {"lag": 20.0, "lags": 15, "directions": directions}
    else:
        coords = rng.uniform(0, 1000, (count or {"dense": 30_000, "short": 100_000}[name], 2))
        options = {"lag": {"dense": 25.0, "short": 2.5}[name], "lags": 20}
    return coords, np.sin(coords[:, 0] / 90) + rng.normal(0, 0.4, len(coords)), options


def pair_rate(coords, values, options, repeats=3):
    """Seconds, and millions of counted pairs a second."""
    seconds, curves = timed(lambda: vario.experimental(coords, values, **options), repeats)
    return seconds, sum(curve.pairs.sum() for curve in curves) / seconds / 1e6
