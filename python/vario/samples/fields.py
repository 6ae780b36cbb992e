"""The values of `[data]` that are a number or a small table."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator, WithJsonSchema

Cap = float | Mapping[str, float]
"""A value, or `{"quantile": share}`."""


def is_by_variable(cap: object) -> bool:
    return isinstance(cap, Mapping) and set(cap) != {"quantile"}


def _is_between(value: Any, low: float, high: float) -> bool:
    return type(value) in (int, float) and low < value < high


def _check_cap(value: Any) -> object:
    for cap in value.values() if is_by_variable(value) else [value]:
        is_quantile = isinstance(cap, Mapping) and not is_by_variable(cap)
        if not (_is_between(cap["quantile"], 0, 1) if is_quantile else _is_between(cap, -math.inf, math.inf)):
            raise ValueError(
                f"is {value!r:.80}; give a number, {{ quantile = 0.99 }} with a share between 0 and 1, "
                "or a table of those by variable"
            )
    return value


def _check_decluster(value: Any) -> object:
    if isinstance(value, bool):
        return value
    cell = value["cell"] if isinstance(value, Mapping) and set(value) == {"cell"} else []
    sizes = cell if isinstance(cell, list) else [cell]
    if not sizes or not all(_is_between(size, 0, math.inf) for size in sizes):
        raise ValueError(f"is {value!r:.80}; give true, or {{ cell = 50.0 }} with a positive size or one per axis")
    return value


def _table_of(key: str, schema: Mapping[str, object]) -> dict[str, object]:
    return {"type": "object", "properties": {key: schema}, "required": [key], "additionalProperties": False}


_NUMBER = {"type": "number"}
_CAP = [_NUMBER, _table_of("quantile", _NUMBER)]
_CELL = _table_of("cell", {"anyOf": [_NUMBER, {"type": "array", "items": _NUMBER}]})

Caps = Annotated[
    Any,
    PlainValidator(_check_cap),
    WithJsonSchema({"anyOf": [*_CAP, {"type": "object", "additionalProperties": {"anyOf": _CAP}}]}),
]
Decluster = Annotated[Any, PlainValidator(_check_decluster), WithJsonSchema({"anyOf": [{"type": "boolean"}, _CELL]})]
