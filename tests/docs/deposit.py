"""Writes the simulated drillholes of docs/mine.md into configs/data: `python tests/docs/deposit.py`."""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
from reference import exponential_field, unit
from support import write_table

FOLDER = Path(__file__).resolve().parents[2] / "configs" / "data"
DOMAINS = {
    "oxide": {"median": 0.5, "spread": 0.8, "ranges": (160, 100, 25), "angles": (30, 0, 0)},
    "fresh": {"median": 0.9, "spread": 1.1, "ranges": (220, 130, 30), "angles": (120, -35, 0)},
}
"""Lognormal gold: flat in the oxide, and below it in a plane that dips 35 degrees toward 120."""
NUGGET, LENGTH, SAMPLE, BASE_OF_OXIDE = 0.2, 120, 2, 360


def tables():
    rng = np.random.default_rng(7)
    plan = 40.0 * np.indices((9, 8)).reshape(2, -1).T + rng.normal(0, 6, (72, 2)) + [5000, 8000]
    collars = np.column_stack([plan, rng.normal(400, 2, 72)]).round(1)
    holes = np.array([f"DH{number + 1:02}" for number in range(72)])
    azimuths, dips = rng.normal(300, 15, 72).round(), rng.uniform(55, 85, 72).round()
    tops = np.arange(0, LENGTH, SAMPLE)
    lines = np.array([unit(azimuth, -dip) for azimuth, dip in zip(azimuths, dips, strict=True)])
    coords = (collars[:, None] + lines[:, None] * (tops + SAMPLE / 2)[:, None]).reshape(-1, 3)
    domain, gold = np.where(coords[:, 2] > BASE_OF_OXIDE, "oxide", "fresh"), np.zeros(len(coords))
    for name, own in DOMAINS.items():
        field = exponential_field(rng, coords, own["ranges"], own["angles"])
        scores = np.sqrt(1 - NUGGET) * field + np.sqrt(NUGGET) * rng.normal(size=len(coords))
        gold = np.where(domain == name, own["median"] * np.exp(own["spread"] * scores), gold)
    depths = {"from": np.tile(tops, 72), "to": np.tile(tops + SAMPLE, 72)}
    return {
        "collar": {"hole": holes, "x": collars[:, 0], "y": collars[:, 1], "z": collars[:, 2]},
        "survey": {"hole": holes, "depth": [0] * 72, "azimuth": azimuths, "dip": dips},
        "assay": {"hole": holes.repeat(len(tops)), **depths, "domain": domain, "Au": np.maximum(gold, 0.01).round(2)},
    }


if __name__ == "__main__":
    for name, columns in tables().items():
        path = write_table(FOLDER / f"deposit_{name}.csv", columns)
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n"))
