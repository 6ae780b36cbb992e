"""A small survey, the configs that the option tests start from, and a value to try for every key."""

import numpy as np

import vario
from support import field, write_table

DATA = {"data.file": "holes.csv", "data.coordinates": ["x", "y", "z"], "data.variables": ["Cu"], "data.hole": "hole"}
DATA |= {"data.from": "from", "data.to": "to"}
FAN = {"preset": "fan", "count": 3, "azimuth_tolerance": 30.0}
LAGS = {"variogram.lag": 20.0, "variogram.lags": 5}
DIRECTIONS = {"variogram.direction": [FAN, {"azimuth": 0.0, "dip": -70.0, "cone": 30.0, "lag": 2.0, "lags": 6}]}
STRUCTURE = {"model.structure": [{"type": "exponential"}]}
GRID = {"data.file": "grid.csv", "data.variables": ["Cu"], "data.grid": {"shape": [16, 14], "spacing": 10.0}}
LOCAL = {"local.bandwidth": 60.0, "local.anchors": {"spacing": [50.0, 50.0, 100.0]}}

BASES = {
    "fit": ("fit", DATA | LAGS | DIRECTIONS | STRUCTURE),
    "fit-automatic": ("fit", DATA),
    "fit-grid": ("fit", GRID | {"variogram.lags": 6} | STRUCTURE),
    "fit-points": ("fit", {"variogram.file": "points.csv"} | STRUCTURE),
    "calc": ("calc", DATA | LAGS | DIRECTIONS),
    "calc-grid": ("calc", GRID),
    "map": ("map", DATA | {"map.cell": [20.0, 20.0, 4.0], "map.lags": 2}),
    "nugget": ("nugget", DATA | {"nugget.multiples": {"min": 2, "max": 5}}),
    "local": ("local", DATA | LAGS | DIRECTIONS | STRUCTURE | LOCAL),
    "local-points": ("local", {"local.file": "local_points.csv"} | STRUCTURE),
}

SAME_RESULT = {
    "fit-automatic": [("fit.method", "likelihood"), ("variogram.separations", True)],  # its defaults
    "fit-grid": [("validation.leave_out", "sample")],  # its default
    "nugget": [("data.z_positive", "down")],  # a hole upside down has the same variances
}
"""Choices that take effect, but cannot change the result of this base."""
SAME_BESIDE = {
    "model.start": ["model.structure", "model.structures"],  # then only one more start, which may end at the same fit
    "variogram.moments": ["variogram.measure"],  # covariances bring their moments unasked
}

CHOICES = [
    ("data.variables", ["Cu", "Au"]),
    ("data.separate", True),
    ("data.composite", 4.0),
    ("data.domain", "bed"),
    ("data.trim", {"max": 3.0}),
    ("data.where", {"layer": "top"}),
    ("data.group_by", "zone"),
    ("data.transform", "log"),
    ("data.transform", "normal_score"),
    ("data.weights", "weight"),
    ("data.subsample", 200),
    ("data.seed", 5),
    ("data.cap", {"quantile": 0.9}),
    ("data.decluster", {"cell": 40.0}),
    ("data.despike", True),
    ("data.exclude", [5, 9]),
    ("data.repeated", "average"),
    ("data.z_positive", "down"),
    ("variogram.edges", [0.0, 10.0, 25.0, 50.0, 90.0]),
    ("variogram.separations", True),
    ("model.trend", 1),
    ("model.covariates", ["density"]),
    ("fit.method", "likelihood"),
    ("variogram.lag", 16.0),
    ("variogram.lags", 4),
    ("variogram.lag_tolerance", 0.7),
    ("variogram.numbers", [1, 2, 4]),
    ("variogram.measure", "correlogram"),
    ("variogram.measure", "madogram"),
    ("variogram.measure", "inverted_covariance"),
    ("variogram.standardize", True),
    ("variogram.moments", True),
    ("variogram.convention", "gslib"),
    ("variogram.direction", [{"azimuth": 20.0, "cone": 40.0}, {"azimuth": 110.0, "cone": 40.0}]),
    ("variogram.direction", [{"preset": "down_hole", "lag": 2.0, "lags": 8}]),
    ("variogram.statistic", [{"tail": "Cu", "measure": "pairwise_relative"}]),
    ("model.sill", "variance"),
    ("model.nugget", "composites"),
    ("model.nugget", "down_hole"),
    ("model.start", "start.json"),
    ("model.structures", 2),
    ("model.fixed", "start.json"),
    ("fit.weights", []),
    ("fit.min_pairs", 300),
    ("fit.balance", False),
    ("fit.method", "published"),
    ("fit.iterations", 50),
    ("fit.preference", [{"direction": 1, "weight": 5.0}]),
    ("indicator.thresholds", [1.0, 1.6]),
    ("indicator.quantiles", [0.3, 0.5, 0.7]),
    ("indicator.smoothness", {"ranges": 100.0}),
    ("indicator.cross", True),
    ("indicator.lmc", True),
    ("validation.enabled", False),
    ("validation.neighbours", 5),
    ("validation.leave_out", "sample"),
    ("validation.subsample", 30),
    ("map.cell", [25.0, 25.0, 6.0]),
    ("map.lags", 3),
    ("map.min_pairs", 400),
    ("scatter.lags", [2]),
    ("scatter.direction", 2),
    ("scatter.limit", 20),
    ("nugget.type", "exponential"),
    ("nugget.multiples", {"min": 2, "max": 4}),
    ("nugget.range", 9.0),
    ("nugget.length", 6.0),
    ("nugget.method", "published"),
    ("nugget.start", 3.0),
    ("nugget.iterations", 7),
    ("nugget.seed", 5),
    ("nugget.composites", 3),
    ("local.bandwidth", 45.0),
    ("local.anchors", {"file": "anchors.csv"}),
    ("local.method", "independent"),
    ("local.method", "published"),
    ("local.smoothness", {"ranges": 100.0, "contributions": 100.0}),
    ("local.neighbours", 1),
    ("local.search", {"radii": [60.0, 10.0, 10.0]}),
    ("local.prior", {"file": "prior.csv", "azimuth": 0.0}),
    ("local.hermite", {"polynomials": 10}),
    ("local.interpolate", {"spacing": 70.0}),
    ("local.show", [1, 2]),
]
"""Each must change the result, or be named in a warning, or be refused."""

CONSTRAINTS = [
    ("model.sill", 1.3),
    ("model.nugget", 0.2),
    ("model.nugget", {"min": 0.3, "max": 0.35}),
    ("model.range", {"min": 25.0, "max": 40.0}),
    ("model.isotropic", True),
    ("model.minor_ratio", {"min": 0.3, "max": 0.4}),
    ("model.vertical_ratio", 0.5),
    ("model.azimuth", 200.0),
    ("model.dip", {"min": -25.0, "max": -15.0}),
    ("model.tilt", 10.0),
    ("model.angles", "shared"),
    ("model.structure", [{"type": "spherical", "contribution": 0.1}, {"type": "stable", "exponent": 1.4}]),
    ("model.structure", [{"type": "spherical", "ranges": [30.0, {"min": 35.0}, "free"]}]),
    ("model.structure", [{"type": "spherical", "angles": [70.0, -20.0, 0.0]}, {"type": "exponential"}]),
    ("model.variogram", [{"tail": "Cu", "nugget": 0.2}]),
]
"""A limit that the result meets anyway changes nothing, so these must hold instead."""

ALLOWANCES = [("fit.seed", 5), ("model.angles", "independent"), ("local.penalty", 1000.0), ("fit.keep_blunders", True)]
"""They may leave the result as it is: the best fit can be the same from other starts, or with more freedom."""

OPTIONS = CHOICES + CONSTRAINTS + ALLOWANCES

READING_KEYS = ("missing", "encoding", "delimiter", "decimal", "header_row", "sheet")
TRIED_ELSEWHERE = {
    "how files are read": "data.missing data.below_detection data.above_detection data.encoding data.delimiter "
    "data.decimal data.header_row data.sheet data.faults data.matrix data.geographic "
    + " ".join(f"{table}.{key}" for table in ("variogram", "local") for key in READING_KEYS),
    "other sources": "data.collar data.survey data.dip_positive variogram.source indicator.categories",
}


def write_survey(folder):
    rng, holes, samples = np.random.default_rng(3), 30, 12
    hole, top = np.repeat(np.arange(holes), samples), np.tile(2.0 * np.arange(samples), holes)
    collars = rng.uniform(0, 110, (holes, 2))
    coords = np.column_stack([collars[hole], 100 - top - 1])
    columns = {"hole": hole + 1, "from": top, "to": top + 2, "bed": top // 6, **dict(zip("xyz", coords.T, strict=True))}
    write_table(folder / "holes.csv", columns | attributes(coords, rng, np.where(top < 14, "top", "base")))
    cells = 10.0 * np.indices((14, 16))[::-1].reshape(2, -1).T
    write_table(folder / "grid.csv", attributes(cells, rng, np.where(cells[:, 1] < 95, "top", "base")))
    write_table(folder / "anchors.csv", {"x": [30, 80, 55], "y": [30, 40, 80], "z": [90, 90, 90]})
    write_table(folder / "prior.csv", {"x": [0, 100], "y": [0, 100], "z": [90, 90], "azimuth": [17, 37]})
    start = vario.Structure("spherical", contribution=0.4, ranges=[50, 40, 9])
    vario.Model(nugget=0.1, structures=[start], variables=["Cu"]).save(folder / "start.json")
    for name, file, saved in (("calc", "experimental.csv", "points.csv"), ("local", *["local_points.csv"] * 2)):
        command, keys = BASES[name]
        vario.run(nested(keys), command=command, out=folder / name, plots=False)
        (folder / name / file).rename(folder / saved)


def attributes(coords, rng, layer):
    first, second = (field(coords, (90, 50, 16), seed, (40, 0, 0)) for seed in (1, 2))
    copper, gold = np.exp(0.6 * first + 0.3), np.exp(0.5 * first + 0.5 * second)
    gold[rng.random(len(gold)) < 0.1] = np.nan
    zone = np.where(coords[:, 0] < 60, "west", "east")
    others = {"weight": rng.uniform(0.5, 2, len(gold)), "density": 2.7 + 0.1 * second + 0.05 * first}
    return {"Cu": copper.round(1) + 0.05, "Au": gold, "zone": zone, "layer": layer} | others


def nested(keys):
    tables = {}
    for dotted, value in keys.items():
        table, key = dotted.split(".")
        tables.setdefault(table, {})[key] = value
    return tables
