"""The pair search beside GSTools and R gstat, on fewer samples because they are slow."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import gstools
import numpy as np
from harness import timed, workload

import vario

GSTAT = """
suppressMessages(library(gstat)); d <- read.table(commandArgs(TRUE)[1], col.names = c("x", "y", "v"))
edges <- c(0, 25 * (0:20 + 0.5))
cat(system.time(found <- variogram(v ~ 1, ~ x + y, d, boundaries = edges))[["elapsed"]], sum(found$np))
"""


def main():
    coords, values, options = workload("dense", 15_000)
    ours, (curve,) = timed(lambda: vario.experimental(coords, values, **options), 5)
    edges = np.r_[0, 25 * (np.arange(21) + 0.5)]
    seconds, (*_, counts) = timed(lambda: gstools.vario_estimate(coords.T, values, edges, return_counts=True), 1)
    print(f"dense, 15,000 samples: vario {ours:.3f} s, {curve.pairs.sum():,} pairs")
    print(f"GSTools: {seconds:.1f} s ({seconds / ours:.0f}x), {counts.sum():,} pairs")
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(path := Path(folder) / "samples.txt", np.c_[coords, values])
        done = shutil.which("Rscript") and subprocess.run(["Rscript", "-e", GSTAT.strip(), path], capture_output=True)
    if not done or done.returncode:
        print("R gstat: not installed")
        return
    seconds, pairs = map(float, done.stdout.split())
    print(f"R gstat: {seconds:.1f} s ({seconds / ours:.0f}x), {pairs:,.0f} pairs")
