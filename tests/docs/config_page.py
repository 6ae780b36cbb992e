"""Writes docs/config.md from the config's schema: `make docs`."""

import json
from pathlib import Path

from vario.config.editors import json_schema
from vario.samples.settings import OtherTable

PAGE = Path(__file__).resolve().parents[2] / "docs" / "config.md"
HEAD = """# Config reference

A config is a TOML file. Only `[data]`, or a file of experimental points, is required. Paths are relative to the config.
An unknown key is an error that suggests the nearest known one. Each run writes `config_used.toml`, in which every
default and every choice made from the data is filled in.

- A **parameter** is a number (fixed), `{ min = ..., max = ... }` with one or both bounds, or `"free"`.
- A **column** is a name, or a number counted from 1.
- Where a list is asked for, a single value stands for a list of one.
- A table in double brackets can repeat. A small table can be written inline: `trim = { min = 0.0 }`.

<!-- `make docs` writes this page from the schema in python/vario/config. -->
"""
READING = "Every table but the samples' is read with these keys, written beside its `file`."
READING_KEYS = [key for key in OtherTable.model_fields if key != "file"]
WORDS = {"string": "text", "integer": "whole number", "boolean": "true, false", "object": "table"}


def table_of(field):
    """The name of the definition that a field refers to, and whether it repeats."""
    field = field.get("anyOf", [field])[0]
    return (field.get("items", field).get("$ref") or "").rpartition("/")[2], "items" in field


def value_of(field):
    options = field.get("anyOf", [])
    if "enum" in field:
        return ", ".join(f"`{json.dumps(choice)}`" for choice in field["enum"])
    if "const" in field:
        return f"`{json.dumps(field['const'])}`"
    if any(option.get("properties", {}).keys() == {"min", "max"} for option in options):
        return ", ".join(["parameter", *(f'`"{word}"`' for word in options[1]["enum"][1:])])
    if "items" in (first := options[0] if options else field):
        return f"list: {value_of(first['items'])}"
    if options:
        return ", ".join(dict.fromkeys(map(value_of, options)))
    if isinstance(kind := field["type"], list):
        return "column" if "integer" in kind else "text or number"
    return WORDS.get(kind, kind)


def default_of(field, required):
    if required:
        return "required"
    return f"`{json.dumps(field['default'])}`" if field.get("default", []) != [] else ""


def keys_table(table, keys):
    rows = ["| Key | Value | Default | Meaning |", "|---" * 4 + "|"]
    for key in keys:
        field = table["properties"][key]
        value = "name or number" if key == "sheet" else value_of(field)
        default = default_of(field, key in table.get("required", []))
        rows.append(f"| `{key}` | {value} | {default} | {field['description']} |")
    return "\n".join(rows)


def sections(definitions, table, path, shown):
    """A section for each table within `table`. `shown` has the heading under which a definition's keys stand."""
    shared = definitions["HoleFile"]["properties"]
    for key, field in table["properties"].items():
        name, repeats = table_of(field)
        if not name:
            continue
        inner, place = definitions[name], ".".join([*path, key])
        heading = f"`[[{place}]]`" if repeats else f"`[{place}]`"
        yield f"{'###' if path else '##'} {heading}"
        yield field["description"]
        if shown.setdefault(name, heading) != heading:
            yield f"Its keys are those of {shown[name]}."
            continue
        reading = [own for own in READING_KEYS if inner["properties"].get(own) == shared[own]]
        own_keys = [own for own, value in inner["properties"].items() if not table_of(value)[0] and own not in reading]
        yield keys_table(inner, own_keys)
        if reading:
            yield "It also takes the [reading keys](#reading-keys)."
        yield from sections(definitions, inner, [*path, key], shown)


def page():
    schema = json_schema()
    reading = ["## Reading keys", READING, keys_table(schema["$defs"]["HoleFile"], READING_KEYS)]
    return "\n\n".join([HEAD.rstrip(), *sections(schema["$defs"], schema, [], {}), *reading]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
