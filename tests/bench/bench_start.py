"""The wait for a small job, against the time that Python takes to load NumPy and matplotlib."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import verdict

CONFIGS = Path(__file__).resolve().parents[2] / "configs"
ROUNDS = 5


def seconds_for(*arguments):
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], capture_output=True, check=True)
    return time.perf_counter() - start


def main():
    with tempfile.TemporaryDirectory() as out:
        jobs = {"the imports": ["-c", "import numpy, matplotlib.figure"], "vario --help": ["-m", "vario", "--help"]}
        for name in ("oilsands.toml", "oilsands_directions.toml"):
            jobs[name] = ["-m", "vario", "fit", CONFIGS / name, "--out", Path(out, name)]
            jobs[f"{name} --no-plots"] = [*jobs[name], "--no-plots"]
        rounds = [{name: seconds_for(*arguments) for name, arguments in jobs.items()} for _ in range(ROUNDS)]
    ratios = {name: statistics.median(one[name] / one["the imports"] for one in rounds) for name in jobs}
    for name, ratio in ratios.items():
        print(f"{name}: {statistics.median(one[name] for one in rounds):.2f} s, {ratio:.1f}x")
    verdict("the demo with its report, against the imports", ratios["oilsands.toml"], most=3, unit="x")
