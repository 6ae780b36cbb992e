"""The benchmarks: `make bench`, or `make bench ONLY="pairs fits"`. Every ratio is measured within one run."""

import os
import platform
import sys
import warnings
from importlib import import_module
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

PARTS = (
    "pairs",
    "peers",
    "start",
    "scale",
    "measures",
    "rasters",
    "fits",
    "automatic",
    "likelihood",
    "local",
    "editor",
)

if __name__ == "__main__":
    from harness import MISSED

    import vario
    from vario import _core

    warnings.simplefilter("ignore", vario.VarioWarning)
    print(f"vario {vario.__version__} on {platform.machine()}, {os.cpu_count()} cores, {_core.simd_levels()[0]}")
    for part in sys.argv[1:] or PARTS:
        print(f"\n== {part}", flush=True)
        import_module(f"bench_{part}").main()
    if MISSED:
        sys.exit(f"\n{len(MISSED)} targets missed: {'; '.join(MISSED)}")
