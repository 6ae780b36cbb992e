"""From a `Config` back to TOML."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import BaseModel

from vario.base.text import in_unicode
from vario.config.schema import Config
from vario.samples.settings import HoleFile


def settings(table: BaseModel, *, without: Collection[str] = ()) -> dict[str, Any]:
    """The keys of a table that have a value, with inner tables as dicts."""
    keys = {name: field.alias or name for name, field in type(table).model_fields.items() if name not in without}
    return {key: _plain(value) for name, key in keys.items() if (value := getattr(table, name)) is not None}


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(part) for part in value]
    if isinstance(value, HoleFile) and list(settings(value)) == ["file"]:
        return value.file
    return settings(value) if isinstance(value, BaseModel) else value


def config_text(config: Config, folder: Path, tables: Collection[str]) -> str:
    """The named tables with their defaults filled in, for a file in `folder`."""
    return toml_text({name: table for name, table in settings(config).items() if name in tables}, folder)


def toml_text(plain: Mapping[str, Any], folder: Path, comments: Mapping[str, str] | None = None) -> str:
    """Tables as TOML, with paths relative to `folder`. `comments` go by dotted key; that of "" heads the file."""
    comments = comments or {}
    blocks = ["".join(f"# {line}".rstrip() + "\n" for line in _comment_lines(comments[""]))] if "" in comments else []

    def add(header: str, name: str, table: Mapping[str, Any]) -> None:
        lists = {key: value for key, value in table.items() if _is_table_list(key, value)}
        lines = [(header, name)]
        for key, value in table.items():
            if key not in lists:
                lines.append((f"{tomlkit.key(key).as_string()} = {_text(value, folder)}", f"{name}.{key}"))
        notes = [" ".join(_comment_lines(comments.get(key, ""))) for _, key in lines]
        blocks.append(
            "".join(
                f"{line:<38}  # {note}\n" if note else f"{line}\n" for (line, _), note in zip(lines, notes, strict=True)
            )
        )
        for key, members in lists.items():
            for member in members:
                add(f"[[{name}.{key}]]", f"{name}.{key}", member)

    for name, table in plain.items():
        for member in table if isinstance(table, list) else [table]:
            add(f"[[{name}]]" if isinstance(table, list) else f"[{name}]", name, member)
    return "\n".join(blocks)


def _comment_lines(text: str) -> list[str]:
    return ["".join(char for char in line if char.isprintable()) for line in text.splitlines()]


def _is_table_list(key: str, value: Any) -> bool:
    parameters = key in ("ranges", "angles")
    return (
        isinstance(value, list) and not parameters and bool(value) and all(isinstance(part, Mapping) for part in value)
    )


def _text(value: Any, folder: Path) -> str:
    if isinstance(value, Mapping):
        pairs = [f"{tomlkit.key(key).as_string()} = {_text(part, folder)}" for key, part in value.items()]
        return f"{{ {', '.join(pairs)} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(_text(part, folder) for part in value)}]"
    if isinstance(value, Path):
        try:
            value = Path(os.path.relpath(value.resolve(), folder.resolve())).as_posix()
        except ValueError:  # on another drive
            value = value.resolve().as_posix()
        value = in_unicode(value)
    return str(tomlkit.item(value).as_string())
