"""A variable whose values are names, such as rock types, as numbers."""

from collections.abc import Iterable, Sequence

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import InputError, suggestion, warn
from vario.formats.labels import Labels, label_of


def has_names(categories: object) -> bool:
    return isinstance(categories, Iterable) and any(isinstance(category, str) for category in categories)


def category_codes(name: str, labels: Labels, categories: Sequence[str | float]) -> tuple[Floats, dict[str, float]]:
    """The column as codes, with NaN for blanks, and the code of each of the categories: 1, 2, 3 and on.

    Other names get higher codes, so that they stay apart when composites take the majority.
    """
    codes = {label: float(code) for code, label in enumerate(dict.fromkeys(map(label_of, categories)), 1)}
    for label in (label for label in codes if label not in labels.names):
        message = f"{name!r} has no category {label!r}; {suggestion(label, labels.names)}"
        if codes.keys().isdisjoint(labels.names):
            raise InputError(message)
        warn(message)
    folded = {label.casefold(): label for label in codes}
    for label in labels.names:
        if label not in codes and label.casefold() in folded:
            warn(f"{name!r} has {label!r} too, which is not counted as {folded[label.casefold()]!r}; spell them alike")
    by_label = [codes.get(label, len(codes) + number) for number, label in enumerate(labels.names, 1)]
    return np.array([*by_label, np.nan])[labels.codes], codes
