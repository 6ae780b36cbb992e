"""Which structures a fit is asked for, and of which types."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from vario.base.arrays import whole
from vario.base.errors import InputError, require_choice
from vario.base.text import listed
from vario.engine.models import SHAPES
from vario.fitting.options import MAX_STRUCTURES, FitOptions, StructureOptions, check_keys
from vario.model import STRUCTURE_TYPES, Model, StructureType, load_model

Types = Sequence[Sequence[StructureType]]
"""For each structure, the types among which one search chooses."""

ROUGH_TYPES: tuple[StructureType, ...] = ("spherical", "exponential")
MOST_SEARCHES = 125

_WITH_EXPONENT = [name for name, shape in SHAPES.items() if shape.widest_exponents]
_SEARCHED_ALONE = [name for name, shape in SHAPES.items() if shape.widest_exponents or shape.dimensions < 3]
"""Types whose limits differ from the others'."""


def start_model(options: FitOptions) -> Model | None:
    start = options.get("start")
    return start if start is None or isinstance(start, Model) else load_model(start)


def structure_options(given: object, start: Model | None) -> list[StructureOptions] | None:
    """The structures that the user or the start model asks for, or None to choose them."""
    if given is None:
        if start is None:
            return None
        zonal = [[length if math.isinf(length) else None for length in s.ranges] for s in start.structures]
        return [{"type": s.type, "ranges": ranges} for s, ranges in zip(start.structures, zonal, strict=True)]
    if not isinstance(given, list | tuple):
        given = [given] if isinstance(given, str | Mapping) else [{}] * whole("structures", given, 0, MAX_STRUCTURES)
    whole("the number of structures", len(given), 0, MAX_STRUCTURES)
    structures: list[Any] = [{"type": one} if isinstance(one, str) else one for one in given]
    for number, structure in enumerate(structures, 1):
        check_keys(f"structure {number}", structure, StructureOptions)
    return structures


def type_choices(structures: Sequence[StructureOptions], default: Sequence[StructureType]) -> list[Types]:
    """The searches that together try every type of every structure. One that names no type takes the `default`."""
    groups = [_type_groups(structure, default) for structure in structures]
    what = f"the number of combinations of {listed(_SEARCHED_ALONE)} types"
    whole(what, math.prod(map(len, groups)), 1, MOST_SEARCHES)
    return list(product(*groups))


def _type_groups(structure: StructureOptions, default: Sequence[StructureType]) -> list[list[StructureType]]:
    given = structure.get("type", default)
    types = list(given) if isinstance(given, Sequence) and not isinstance(given, str) else [given]
    if not types:
        raise InputError("a structure's list of types is empty; name at least one")
    for name in types:
        require_choice("the structure type", name, STRUCTURE_TYPES)
    types = list(dict.fromkeys(types))
    if structure.get("exponent") is not None and not set(types) & set(_WITH_EXPONENT):
        raise InputError(
            f"a structure of type {' or '.join(types)} has an exponent; only {listed(_WITH_EXPONENT)} take one"
        )
    together = [name for name in types if name not in _SEARCHED_ALONE]
    alone = [[name] for name in types if name in _SEARCHED_ALONE]
    return [together, *alone] if together else alone
