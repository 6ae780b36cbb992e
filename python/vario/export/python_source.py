"""Calls into another library, which can be made or written out as source."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from vario.base.errors import InputError
from vario.export.request import subject
from vario.model import Model, provenance_of


def library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(f"{name} is not installed; add it with `pip install {name}`") from None


def keywords(arguments: Mapping[str, object]) -> str:
    return ", ".join(f"{key}={value!r}" for key, value in arguments.items())


def heading(model: Model, dimensions: int | None = None) -> str:
    """Comments, and any projection, for Python and R alike."""
    space = {None: "", 2: ", in two dimensions", 3: ", in three dimensions (`--dimensions 2` gives two)"}[dimensions]
    lines = [f"Variogram model of {subject(model)}{space}. Coordinates are east, north, up."]
    if any(float("inf") in structure.ranges for structure in model.structures):
        lines.append("An infinite range is written as 1e15 times the shortest one.")
    # The first line is fixed, since Python would take a name such as "coding: x" there for a declaration.
    comments = "".join(f"# {line}".rstrip() + "\n" for line in ["Written by vario export.", "", *lines])
    if projection := provenance_of(model).projection:
        use = "# Before kriging, take the longitudes and latitudes to this system with PROJ, as pyproj and sf do."
        return f'{comments}{use}\ncrs = "{projection.proj()}"\n'
    return comments
