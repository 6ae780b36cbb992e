"""The pair search beside the fastest peer, at each SIMD level, and on one thread against two."""

import boitata
import numpy as np
from harness import AXES, on_simd, pair_rate, timed, verdict, workload

import vario
from vario import _core

TIMES_FASTER = {"dense": 25, "short": 100, "drillholes": 100}
"""Half of the dense workload's pairs count, so its time is that of the arithmetic, and not of the search."""


def peer_seconds(coords, values, options):
    lag, reach = options["lag"], options["lag"] * (options["lags"] + 0.5)
    if "directions" not in options:
        return timed(lambda: boitata.experimental_variogram(coords, values, lag, reach), 1)[0]
    axes = [(azimuth, -dip) for azimuth, dip in AXES]
    return timed(
        lambda: boitata.experimental_variograms(coords, [values], lag, reach, directions=axes, bandwidth=50.0), 1
    )[0]


def main():
    for name in ("dense", "short", "drillholes"):
        coords, values, options = workload(name)
        peer, levels = peer_seconds(coords, values, options), {}
        for level in _core.simd_levels():
            with on_simd(level):
                levels[level] = pair_rate(coords, values, options, 5)[0]
        print(
            f"{name}: boitata {peer:.2f} s;", ", ".join(f"{k} {s:.3f} s ({peer / s:.0f}x)" for k, s in levels.items())
        )
        verdict("  times faster than boitata", peer / min(levels.values()), least=TIMES_FASTER[name])
        if name == "drillholes" and "avx2" in levels:
            verdict("  the same on AVX2", peer / levels["avx2"], least=100)
        turns = [[pair_rate(coords, values, options | {"threads": n}, 1)[0] for n in (1, 2)] for _ in range(25)]
        # Each ratio is of two runs in a row, so that the machine's drift cancels.
        verdict("  two threads against one", np.median([one / two for one, two in turns]), least=1.8)
    coords, values, options = workload("dense")
    clusters = coords[::100, None] + np.random.default_rng(0).normal(0, 5, (300, 100, 2))
    others = {
        "clustered": (clusters.reshape(-1, 2), values, options),
        "36 directions": (coords, values, options | {"directions": vario.Direction.fan(36, azimuth_tolerance=5)}),
        "overlapping lags": (coords, values, options | {"lag_tolerance": 20.0}),
    }
    for name, case in others.items():
        print("{}: {:.3f} s, {:.0f} million pairs a second".format(name, *pair_rate(*case)))
