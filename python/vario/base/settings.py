"""The base of the config's tables, and their plain values. A union has one validator, so a mistake gets one message."""

import os
import sys
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, ValidationInfo, WithJsonSchema


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=True, defer_build=True)


def _either(wanted: str, *types: type) -> PlainValidator:
    def check(value: object) -> object:
        if type(value) not in types:
            raise ValueError(f"is {value!r}; give {wanted}")
        return value

    return PlainValidator(check)


def _path(value: object, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path) or not str(value) or "\0" in str(value):
        raise ValueError(f"is {value!r}; give a file name in quotes")
    folder: Path = (info.context or {}).get("folder", Path())
    forward = str(value).replace("\\", "/")
    try:
        spellings = [folder / value, folder / forward, _as_on_disk(folder, forward)]
        return next((path for path in spellings if path.exists()), folder / value)
    except OSError as error:
        raise ValueError(f"is not a usable file name ({error.strerror})") from None


def _as_on_disk(folder: Path, name: str) -> Path:
    """Undoes `in_unicode`, with which a config's paths are written."""
    for part in Path(name).parts:
        is_latin = max(part) <= "\xff" and sys.platform != "win32" and not (folder / part).exists()
        folder /= os.fsdecode(part.encode("latin-1")) if is_latin else part
    return folder


def _listed(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _types(*names: str) -> WithJsonSchema:
    return WithJsonSchema({"type": list(names)})


OneOrMore = BeforeValidator(_listed)
"""Lets a single value stand for a list of one."""
File = Annotated[Path, PlainValidator(_path), WithJsonSchema({"type": "string"})]
Column = Annotated[str | int, _either("a column's name or number", str, int), _types("string", "integer")]
Label = Annotated[str | float, _either("a name or a number", str, int, float), _types("string", "number")]
