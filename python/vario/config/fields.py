"""The config values that limit a model's parameters."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import PlainValidator, WithJsonSchema

from vario.fitting.options import as_limit
from vario.model.trend import HIGHEST_ORDER


def _parameter(*words: str, infinite: bool = False) -> Callable[[object], object]:
    def check(value: object) -> object:
        if value not in words:
            try:
                as_limit("\0", value, infinite=infinite)
            except ValueError as error:
                also = "".join(f', or "{word}"' for word in words)
                raise ValueError(str(error).replace("in \0,", "has a mistake:").replace("\0 ", "") + also) from None
        return value

    return check


def _parameter_schema(*words: str) -> WithJsonSchema:
    number = {"type": "number"}
    bounds = {"type": "object", "properties": {"min": number, "max": number}, "additionalProperties": False}
    return WithJsonSchema({"anyOf": [number, {"enum": ["free", *words]}, bounds]})


Parameter = Annotated[Any, PlainValidator(_parameter()), _parameter_schema()]
Range = Annotated[Any, PlainValidator(_parameter(infinite=True)), _parameter_schema()]
Sill = Annotated[Any, PlainValidator(_parameter("variance")), _parameter_schema("variance")]
Nugget = Annotated[
    Any, PlainValidator(_parameter("composites", "down_hole")), _parameter_schema("composites", "down_hole")
]


def _trend_order(value: object) -> object:
    if value != "auto" and (type(value) is not int or not 0 <= value <= HIGHEST_ORDER):
        raise ValueError(f'is {value!r}; give 0, 1, 2 or "auto"')
    return value


TrendOrder = Annotated[int | Literal["auto"], PlainValidator(_trend_order), WithJsonSchema({"enum": [0, 1, 2, "auto"]})]
