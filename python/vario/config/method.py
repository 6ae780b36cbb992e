"""Which fit a config gets: the automatic model, unless it gives lags, directions or a method of its own."""

from vario.config.model import FitTable, ModelTable
from vario.config.schema import Config

OF_POINTS = ("weights", "min_pairs", "preference", "iterations")
"""The keys of `[fit]` that say how points are fitted."""
_OF_GEOMETRY = ("isotropic", "minor_ratio", "vertical_ratio", "angles", "azimuth", "dip", "tilt", "start")


def gives_lags(config: Config) -> bool:
    """Whether it gives lags or directions, or keys that count on the directions that `vario calc` would choose."""
    variogram = config.variogram
    lags = (variogram.lag, variogram.lags, variogram.lag_tolerance, variogram.edges, variogram.numbers)
    by_number = any(preference.direction is not None for preference in config.fit.preference)
    return any(key is not None for key in lags) or bool(variogram.direction) or by_number


def is_automatic(config: Config) -> bool:
    """Whether it leaves the lags, the directions and the method to vario."""
    method = config.fit.method or (config.local and config.local.method)
    return config.data is not None and not (method or gives_lags(config) or config.variogram.convention == "gslib")


def beyond_likelihood(config: Config, variables: int, realizations: int) -> str | None:
    """What the config has that only a fit to points can do, if anything."""
    variogram, model = config.variogram, config.model
    obstacles = {
        "a file of points": config.data is None,
        "indicators": config.indicator is not None,
        "several variables": variables > 1,
        "several realizations": realizations > 1,
        "[[variogram.statistic]]": bool(variogram.statistic),
        f"the measure {variogram.measure[-1]!r}": variogram.measure != ["semivariogram"],
        "a power structure": any("power" in (structure.type or ()) for structure in model.structure),
    } | {f"fit.{key}": getattr(config.fit, key) != FitTable.model_fields[key].default for key in OF_POINTS}
    return next((obstacle for obstacle, present in obstacles.items() if present), None)


def gives_geometry(model: ModelTable) -> bool:
    """Whether it says anything of the angles or the anisotropy."""
    of_structures = any(s.ranges or s.angles or s.minor_ratio or s.vertical_ratio for s in model.structure)
    return of_structures or any(getattr(model, key) is not ModelTable.model_fields[key].default for key in _OF_GEOMETRY)
