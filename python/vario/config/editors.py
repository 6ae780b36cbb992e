"""The JSON Schema that gives editors completion and checks in a config."""

import ast
import inspect
from functools import cache
from itertools import pairwise
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from vario.base.settings import OneOrMore, Settings
from vario.config.schema import Config

SCHEMA_FILE = "vario.schema.json"


class _ForToml(GenerateJsonSchema):
    def generate_inner(self, schema: Any) -> JsonSchemaValue:
        """A copy, or older pydantics would give one key's default to all keys of its type."""
        return dict(super().generate_inner(schema))

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        """TOML has no null: a key is left out instead."""
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        plain = isinstance(schema.get("default"), str | int | float | list)
        return super().default_schema(schema) if plain else self.generate_inner(schema["schema"])

    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> JsonSchemaValue:
        inner = super().function_before_schema(schema)
        if schema["function"]["function"] is not OneOrMore.func:
            return inner
        return {"anyOf": [inner, inner["items"]]}

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        """Describes each key by its docstring. pydantic could, but would parse the source at the start of every run."""
        described, table = super().model_schema(schema), schema["cls"]
        docstrings: dict[str, str] = {}
        for ancestor in reversed(table.__mro__[: table.__mro__.index(Settings)]):
            docstrings |= _docstrings(ancestor)
        for name, field in table.model_fields.items():
            if name in docstrings:
                described["properties"][field.alias or name]["description"] = docstrings[name]
        return described

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


@cache
def _docstrings(table: type) -> dict[str, str]:
    (definition,) = ast.parse(inspect.getsource(table)).body
    assert isinstance(definition, ast.ClassDef)
    found = {}
    for statements in pairwise(definition.body):
        match statements:
            case ast.AnnAssign(target=ast.Name(id=key)), ast.Expr(value=ast.Constant(value=str(text))):
                found[key] = inspect.cleandoc(text)
    return found


def json_schema() -> dict[str, Any]:
    return Config.model_json_schema(schema_generator=_ForToml)
