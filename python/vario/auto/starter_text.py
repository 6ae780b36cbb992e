"""The commented config that `vario init` writes."""

from pathlib import Path
from textwrap import wrap
from typing import Any

from pydantic import BaseModel

from vario.config.editors import SCHEMA_FILE
from vario.config.writing import settings, toml_text
from vario.samples.settings import Data

_COMMENTS = {
    "data.file": "relative to this config",
    "data.coordinates": "east, north, up",
    "data.geographic": "longitude and latitude; distances are in metres",
    "data.z_positive": "the third coordinate is a depth",
    "data.variables": "several make an LMC",
    "data.hole": "cross-validation leaves out whole holes",
    "data.trim": "values outside are missing",
    "data.transform": "sills and thresholds then refer to the transformed values",
    "data.weights": "declustering weights for the normal scores",
}
_MODEL = """
# The model is found from the samples themselves. To steer it, remove the # from some of these lines:
# a number is fixed, and { min, max } is bounded. With lags or directions of your own in a [variogram]
# table, it is fitted to their points by least squares instead.
[model]
# sill = "variance"
# nugget = { min = 0.0 }
# isotropic = true

# [[model.structure]]
# type = ["spherical", "exponential"]
"""


def starter_text(data: Data, choices: list[str], folder: Path, categories: list[str]) -> str:
    lines = [line for choice in choices for line in wrap(choice, 110, initial_indent="- ", subsequent_indent="  ")]
    comments = _COMMENTS | {"": "\n".join(["Written by `vario init`, which chose as follows.", *lines])}
    tables = {"data": _changed(data)} | ({"indicator": {"categories": categories}} if categories else {})
    return f"#:schema ./{SCHEMA_FILE}\n\n{toml_text(tables, folder, comments)}{_MODEL}"


def _changed(table: BaseModel) -> dict[str, Any]:
    defaults = [name for name, field in type(table).model_fields.items() if getattr(table, name) == field.default]
    return settings(table, without=defaults)
