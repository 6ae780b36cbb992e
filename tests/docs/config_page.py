"""Writes docs/config.md from the config's schema: `make docs`."""

import json
from pathlib import Path

from vario.config.editors import json_schema

PAGE = Path(__file__).resolve().parents[2] / "docs" / "config.md"
HEAD = """# Config reference

A config is a TOML file. Only `[data]`, or a file of experimental points, is required. Paths are relative to the config.
An unknown key is an error that suggests the nearest known one. Each run writes `config_used.toml`, in which every
default and every choice made from the data is filled in.

- A **parameter** is a number (fixed), `{ min = ..., max = ... }` with one or both bounds, or `"free"`.
- A **column** is a name, or a number counted from 1.
- Where a list is asked for, a single value stands for a list of one.
- A table in double brackets can repeat. A small table can be written inline: `trim = { min = 0.0 }`.

`make docs` writes this page from the schema in `python/vario/config`.
"""
WORDS = {"string": "text", "integer": "whole number", "boolean": "true, false", "object": "table"}


def table_of(field):
    """The name of the definition that a field refers to, and whether it repeats."""
    return (field.get("items", field).get("$ref") or "").rpartition("/")[2], "items" in field


def value_of(field):
    options = field.get("anyOf", [])
    if "enum" in field:
        return ", ".join(f"`{json.dumps(choice)}`" for choice in field["enum"])
    if any(option.get("properties", {}).keys() == {"min", "max"} for option in options):
        return ", ".join(["parameter", *(f'`"{word}"`' for word in options[1]["enum"][1:])])
    if options or "items" in field:
        return f"list: {value_of((options[0] if options else field)['items'])}"
    if isinstance(kind := field["type"], list):
        return "column" if "integer" in kind else "text or number"
    return WORDS.get(kind, kind)


def default_of(field, required):
    if required:
        return "required"
    return f"`{json.dumps(field['default'])}`" if field.get("default", []) != [] else ""


def sections(schema, table, path):
    for key, field in table["properties"].items():
        name, repeats = table_of(field)
        if not name:
            continue
        inner, place = schema["$defs"][name], ".".join([*path, key])
        rows = [
            f"| `{own}` | {value_of(value)} | {default_of(value, own in inner.get('required', []))} "
            f"| {value['description']} |"
            for own, value in inner["properties"].items()
            if not table_of(value)[0]
        ]
        title = f"{'###' if path else '##'} `{f'[[{place}]]' if repeats else f'[{place}]'}`"
        yield "\n".join(
            [title, "", field["description"], "", "| Key | Value | Default | Meaning |", "|---" * 4 + "|", *rows]
        )
        yield from sections(schema, inner, [*path, key])


def page():
    schema = json_schema()
    return "\n\n".join([HEAD.rstrip(), *sections(schema, schema, [])]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
