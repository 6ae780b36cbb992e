"""Runs the command line in this process, and makes small tables for it."""

import csv
import io
import sys
from contextlib import redirect_stderr, redirect_stdout
from types import SimpleNamespace
from unittest import mock

import numpy as np

from reference import exponential_field
from vario.cli import main


def vario_command(*arguments, status=0):
    out, err = io.StringIO(), io.StringIO()
    code = 0
    with mock.patch.object(sys, "argv", ["vario", *map(str, arguments)]), redirect_stdout(out), redirect_stderr(err):
        try:
            main()
        except SystemExit as stop:
            code = stop.code or 0
    assert code == status, err.getvalue()
    return SimpleNamespace(out=out.getvalue(), err=err.getvalue())


def write_table(path, columns):
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True)
        csv.writer(file).writerows([list(columns), *rows])
    return path


def read_table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def field(coords, ranges, seed=1, angles=(0, 0, 0)):
    points = np.pad(coords, [(0, 0), (0, 3 - coords.shape[1])])
    return exponential_field(np.random.default_rng(seed), points, np.broadcast_to(ranges, 3), angles)


def scattered(count, dimensions=2, seed=0):
    return np.random.default_rng(seed).uniform(0, 1000, (count, dimensions))


def holes(count, samples=30, step=2.0, line=(0, 0, -1), seed=0):
    """The coordinates and hole numbers of parallel holes."""
    tops = np.column_stack([scattered(count, seed=seed), np.random.default_rng(seed).uniform(98, 102, count)])
    coords = tops[:, None] + step * np.arange(samples)[:, None] * np.divide(line, np.linalg.norm(line))
    return coords.reshape(-1, 3), np.repeat(np.arange(count), samples)
