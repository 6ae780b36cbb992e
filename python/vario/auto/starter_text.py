"""The commented config that `vario init` writes."""

from pathlib import Path
from textwrap import wrap
from typing import Any

from pydantic import BaseModel

from vario.config.editors import SCHEMA_FILE
from vario.config.variogram import Variogram
from vario.config.writing import settings, toml_text
from vario.samples.settings import Data

_COMMENTS = {
    "data.file": "relative to this config",
    "data.coordinates": "east, north, up",
    "data.variables": "several make an LMC",
    "data.hole": "cross-validation leaves out whole holes",
    "data.trim": "values outside are missing",
    "data.transform": "sills and thresholds then refer to the transformed values",
    "data.weights": "declustering weights for the normal scores",
    "variogram.lag": "the distance between points",
    "variogram.lags": "how many; a direction may have its own",
    "variogram.direction.count": "directions spread over a half-circle",
    "variogram.direction.azimuth": "degrees clockwise from north",
    "variogram.direction.dip": "negative downward",
    "variogram.direction.dip_tolerance": "half-angle",
    "variogram.direction.horizontal_bandwidth": "the greatest offset to the side",
    "variogram.direction.vertical_bandwidth": "the greatest offset up or down",
    "variogram.direction.cone": "half-angle",
    "variogram.direction.bandwidth": "the greatest offset from the axis",
}
_MODEL = """
# The model is chosen and fitted freely. To steer it, remove the # from some of these lines:
# a number is fixed, and { min, max } is bounded.
[model]
# sill = "variance"
# nugget = { min = 0.0 }
# isotropic = true

# [[model.structure]]
# type = ["spherical", "exponential"]
"""


def starter_text(data: Data, variogram: Variogram, choices: list[str], folder: Path) -> str:
    lines = [line for choice in choices for line in wrap(choice, 110, initial_indent="- ", subsequent_indent="  ")]
    comments = _COMMENTS | {"": "\n".join(["Written by `vario init`, which chose as follows.", *lines])}
    tables = {"data": _changed(data), "variogram": _changed(variogram)}
    return f"#:schema ./{SCHEMA_FILE}\n\n{toml_text(tables, folder, comments)}{_MODEL}"


def _changed(table: BaseModel) -> dict[str, Any]:
    defaults = [name for name, field in type(table).model_fields.items() if getattr(table, name) == field.default]
    return settings(table, without=defaults)
