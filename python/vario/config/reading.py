"""From TOML to a `Config`, with one clear message for a mistake."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from vario.base.errors import InputError, located, suggestion
from vario.config.schema import Config
from vario.formats.decoding import read_text

_WANTED = {
    "float_type": "a number, without quotes",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "string_type": "text in quotes",
    "list_type": "a list; a table that can repeat is headed with double brackets",
    "dict_type": "a table such as { name = value }",
    "model_type": "a table",
}


def load_config(path: Path) -> Config:
    return config_from_text(read_text(path), path)


def config_from_text(text: str, path: Path) -> Config:
    """`path` is where the text is, or will be."""
    with located(path):
        try:
            plain = tomllib.loads(text + "\n")  # so that a mistake at the very end has a line number
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            line = re.search(r"line (\d+)", str(error))
            found = f"{text}\n".split("\n")[int(line[1]) - 1] if line else ""
            cure = "write a path with / or in 'single quotes'" if "\\" in found else "check quotes, commas and brackets"
            cure = "this is a GSLIB parameter file: use `vario run` or `vario convert`" if "START OF" in text else cure
            raise InputError(f"this is not TOML: {error}; {cure}") from None
        return parse_config(plain, path.parent)


def parse_config(plain: Mapping[str, Any], folder: Path) -> Config:
    """`folder` is where relative paths start."""
    try:
        return Config.model_validate(plain, context={"folder": folder})
    except ValidationError as error:
        # A misspelt key also shows as a missing one, and the misspelling is the better clue.
        first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        raise InputError(_message(first)) from None


def _message(error: Mapping[str, Any]) -> str:
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in error["loc"]).lstrip(".")
    kind, found = error["type"], error["input"]
    if kind == "extra_forbidden":
        *parents, name = error["loc"]
        known = _keys(_table_at(parents))
        hint = suggestion(name, known)
        homes = [place for place, table in tables(Config) if name in _keys(table)]
        if homes and not hint.startswith("did you mean"):
            hint = f"it belongs in [{homes[0]}]" if homes[0] else f"head it [{name}], at the top level"
        return f"the key {key} is unknown; {hint}"
    if kind == "missing":
        return f"the key {key} is missing; add it"
    if kind == "value_error":
        return f"{key} {error['ctx']['error']}".strip()
    if kind == "too_short":
        return f"{key} is empty; give at least one value"
    if kind == "too_long":
        return f"{key} has {len(found)} values; give at most {error['ctx']['max_length']}"
    if kind == "literal_error":
        choices = re.findall("'(.*?)'", error["ctx"]["expected"])
        return f"{key} is {found!r}; {suggestion(str(found), choices)}"
    cure = (
        f"give {_WANTED[kind]}"
        if kind in _WANTED
        else error["msg"].replace("Input", "it").replace(" after validation", "")
    )
    return f"{key} is {found!r:.80}; {cure}"


def _keys(table: type[BaseModel]) -> list[str]:
    return [field.alias or name for name, field in table.model_fields.items()]


def _table_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_table_in, get_args(annotation))), None)


def _table_at(parts: Sequence[str | int]) -> type[BaseModel]:
    return dict(tables(Config))[".".join(part for part in parts if isinstance(part, str))]


def tables(table: type[BaseModel], place: str = "") -> Iterator[tuple[str, type[BaseModel]]]:
    """Every table of the schema with its dotted name, parents first."""
    yield place, table
    for name, field in table.model_fields.items():
        if inner := _table_in(field.annotation):
            yield from tables(inner, f"{place}.{name}".lstrip("."))
