"""Types of config values. Each union has one validator, so that a mistake gets one message."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, ValidationInfo, WithJsonSchema

from vario.fitting.options import as_limit


class Table(BaseModel):
    model_config = ConfigDict(
        extra="forbid", strict=True, frozen=True, allow_inf_nan=True, use_attribute_docstrings=True, defer_build=True
    )


def _either(wanted: str, *types: type) -> PlainValidator:
    def check(value: object) -> object:
        if type(value) not in types:
            raise ValueError(f"is {value!r}; give {wanted}")
        return value

    return PlainValidator(check)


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


def _path(value: object, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path) or not str(value) or "\0" in str(value):
        raise ValueError(f"is {value!r}; give a file name in quotes")
    folder: Path = (info.context or {}).get("folder", Path())
    windows = folder / str(value).replace("\\", "/")
    try:
        return windows if windows.exists() and not (folder / value).exists() else folder / value
    except OSError as error:
        raise ValueError(f"is not a usable file name ({error.strerror})") from None


def _listed(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _types(*names: str) -> WithJsonSchema:
    return WithJsonSchema({"type": list(names)})


OneOrMore = BeforeValidator(_listed)
"""Lets a single value stand for a list of one."""
File = Annotated[Path, PlainValidator(_path), WithJsonSchema({"type": "string"})]
Column = Annotated[str | int, _either("a column's name or number", str, int), _types("string", "integer")]
Label = Annotated[str | float, _either("a name or a number", str, int, float), _types("string", "number")]
Parameter = Annotated[Any, PlainValidator(_parameter()), _parameter_schema()]
Range = Annotated[Any, PlainValidator(_parameter(infinite=True)), _parameter_schema()]
Sill = Annotated[Any, PlainValidator(_parameter("variance")), _parameter_schema("variance")]
Nugget = Annotated[
    Any, PlainValidator(_parameter("composites", "down_hole")), _parameter_schema("composites", "down_hole")
]
