"""Time and memory as the samples grow."""

import tempfile
from pathlib import Path

import numpy as np
from harness import isolated, pair_rate, timed, verdict, workload

CONFIG = (
    '[data]\nfile = "big.csv"\ncoordinates = ["x", "y", "z"]\nvariables = ["v"]\n[variogram]\nlag = 2.0\nlags = 10\n'
)


def short_rate(count):
    return pair_rate(*workload("short", count), 2)


def fit_file(config):
    from support import vario_command

    return timed(lambda: vario_command("fit", config, "--no-plots", "--quiet"), 1)[0]


def main():
    ((_, fewer), _), ((seconds, more), megabytes) = (isolated(short_rate, count) for count in (100_000, 1_000_000))
    print(f"short: {fewer:.0f} million pairs a second on 100,000 samples, {more:.0f} on a million ({seconds:.1f} s)")
    verdict("pair rate on ten times the samples", more / fewer, least=1, unit="x")
    verdict("a million samples in memory", megabytes, most=300, unit=" MB")
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "big.csv").open("w") as file:
        file.write("x,y,z,v\n")
        for seed in range(10):
            rng = np.random.default_rng(seed)
            coords = rng.uniform(0, [5000, 5000, 100], (1_000_000, 3))
            np.savetxt(file, np.c_[coords, np.sin(coords[:, 0] / 4) + rng.normal(0, 0.5, len(coords))], "%.3f", ",")
        file.flush()
        (config := Path(folder) / "big.toml").write_text(CONFIG)
        seconds, megabytes = isolated(fit_file, config)
    verdict(f"`vario fit` on ten million samples from a CSV, {seconds:.0f} s", megabytes / 1000, most=2, unit=" GB")
