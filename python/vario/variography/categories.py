"""Categories that are given by name, as codes."""

from collections.abc import Mapping

import numpy as np

from vario.base.arrays import ArrayLike
from vario.base.errors import InputError
from vario.formats.labels import as_labels
from vario.samples.categories import category_codes, has_names
from vario.variography.measures import MeasureOptions


def with_codes(values: ArrayLike, what: MeasureOptions) -> tuple[ArrayLike, MeasureOptions]:
    """If `categories` lists names, the values as codes and the options with each name's code."""
    categories = what.get("categories")
    if categories is None or isinstance(categories, Mapping) or not has_names(categories):
        return values, what
    names = list(values) if isinstance(values, Mapping) else list(getattr(values, "columns", ()))
    if len(names) > 1:
        raise InputError(f"categories are of one variable, and values has {len(names)}; give that one")
    name, column = (names[0], values[names[0]]) if names else (getattr(values, "name", None) or "z", values)
    wanted = [categories] if isinstance(categories, str) else np.asarray(categories, dtype=object).tolist()
    coded, codes = category_codes(str(name), as_labels(column, "values"), wanted)
    return {name: coded}, what | {"categories": codes}
