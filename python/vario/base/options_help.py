"""Shows the keys of `**options` in `help()` and to a notebook's completion, which do not look into a TypedDict."""

import ast
import inspect
import re
import sys
import textwrap
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any, get_args, is_typeddict


class _LeftOut:
    """Stands in a signature for a default that the docstring explains."""

    def __repr__(self) -> str:
        return "..."


@cache
def key_meanings(options: type) -> dict[str, str]:
    """The string below each key of a TypedDict and of those it extends. Python keeps it only in the source."""
    module = sys.modules[options.__module__]
    try:
        statements = ast.parse(inspect.getsource(module)).body
    except OSError:  # a frozen program has no source
        return {}
    definition = next(one for one in statements if isinstance(one, ast.ClassDef) and one.name == options.__name__)
    meanings: dict[str, str] = {}
    for base in definition.bases:
        if is_typeddict(extended := getattr(module, ast.unparse(base), None)) and extended:
            meanings |= key_meanings(extended)
    for statement, following in pairwise(definition.body):
        match statement, following:
            case ast.AnnAssign(target=ast.Name(id=key)), ast.Expr(value=ast.Constant(value=str(meaning))):
                meanings[key] = inspect.cleandoc(meaning)
    return meanings


def spell_out_options(function: Callable[..., Any]) -> None:
    """Puts the keys of a function's `**options: Unpack[...]` in its signature, and their meanings in its docstring."""
    signature = inspect.signature(function)
    parameters = dict(signature.parameters)
    gathering = next((name for name, one in parameters.items() if one.kind is one.VAR_KEYWORD), None)
    if gathering is None:
        return
    (options,) = get_args(parameters.pop(gathering).annotation)
    keys = [key for key in options.__annotations__ if key not in parameters]
    added = [inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=_LeftOut()) for key in keys]
    vars(function)["__signature__"] = signature.replace(parameters=[*parameters.values(), *added])
    if function.__doc__:
        meanings = key_meanings(options)
        entries = "".join(f"{key}\n{textwrap.indent(meanings[key], '    ')}\n" for key in keys if key in meanings)
        own_entry = re.compile(rf"^\*\*{gathering}\n(?:    .*\n)*", re.MULTILINE)
        text = inspect.cleandoc(function.__doc__) + "\n"
        function.__doc__ = own_entry.sub(lambda found: found[0] + entries, text)
