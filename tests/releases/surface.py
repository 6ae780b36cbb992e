"""Everything that users' programs can rely on, a line each. Run it to record a release's `surface.txt`."""

import inspect
from typing import Unpack, get_args, get_origin

import typer

import vario
from vario.cli.app import app
from vario.config.editors import json_schema


def arguments(name, function):
    for annotation in inspect.get_annotations(function).values():
        if get_origin(annotation) is Unpack:
            yield from (f"python {name}({key}=)" for key in get_args(annotation)[0].__annotations__)
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name != "self" and parameter.kind is not parameter.VAR_KEYWORD:
            position = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{place}: "
            yield f"python {name}({position}{parameter.name}{'' if parameter.default is parameter.empty else '='})"


def python():
    made_by_users = (vario.Curve, vario.Curves, vario.Direction, vario.Model, vario.Statistic, vario.Structure)
    for name in vario.__all__:
        thing = getattr(vario, name)
        yield f"python {name}"
        if inspect.isfunction(thing) or thing in made_by_users:
            yield from arguments(name, thing)
        bases = [base for base in getattr(thing, "__mro__", ()) if base.__module__.startswith("vario")]
        members = {member for base in bases for member in (*vars(base), *base.__annotations__)}
        for member in (member for member in members if not member.startswith("_")):
            yield f"python {name}.{member}"
            if callable(method := getattr(thing, member, None)):
                yield from arguments(f"{name}.{member}", method)


def commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        yield from (f"command {name} {flag}" for option in command.params for flag in option.opts if flag[0] == "-")


def keys(node, place, definitions):
    node = definitions[node["$ref"].rpartition("/")[2]] if "$ref" in node else node
    yield from (f"config {place} = {choice}" for choice in node.get("enum", ()))
    for key, inner in node.get("properties", {}).items():
        yield f"config {place}.{key}"
        yield from keys(inner, f"{place}.{key}", definitions)
    for inner in [*node.get("anyOf", ()), *([node["items"]] if "items" in node else [])]:
        yield from keys(inner, place, definitions)


def surface():
    schema = json_schema()
    return {*python(), *commands(), *(line.replace(" .", " ") for line in keys(schema, "", schema["$defs"]))}


if __name__ == "__main__":
    print("\n".join(sorted(surface())))
