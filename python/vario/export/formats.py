"""The text of a model for each program."""

from collections.abc import Sequence
from typing import Any, Literal, get_args

from vario.base.errors import InputError, require_choice, warn
from vario.base.text import brief, printable
from vario.export.geometry import Dimensions, require_model, require_one_variable, require_types
from vario.export.gslib import model_block
from vario.export.gstat import gstat_source
from vario.export.gstlearn import gstlearn_source
from vario.export.gstools import gstools_source
from vario.export.pykrige import pykrige_source
from vario.export.table import table_text
from vario.model import TRANSFORMED, Model, marginal, provenance_of
from vario.model.gslib_block import CODES

Format = Literal["gslib", "kt3d", "sgsim", "cokb3d", "sisim", "gstools", "gstlearn", "pykrige", "gstat", "csv"]
_PYTHON = {"gstools": gstools_source, "gstlearn": gstlearn_source, "pykrige": pykrige_source}
_MOST_STRUCTURES = 4


def export_model(
    model: Model | Sequence[Model], *, to: Format, variable: str | None = None, dimensions: Dimensions = 3
) -> str:
    """The model as text for another program, or an `InputError` if that program cannot express it.

    `sisim` and `csv` take a model per threshold. `variable` takes one variable out of an LMC. `dimensions` is that
    of the coordinates which GSTools, gstlearn or PyKrige will be given.

    >>> print(export_model(Model(nugget=0.5), to="gstat").splitlines()[-1])
    model <- vgm(0.5, "Nug", 0)
    """
    require_choice("the format", to, get_args(Format))
    models: list[Any] = list(model) if isinstance(model, list | tuple) and model else [model]
    for one in models:
        require_model(one)
    if variable is not None:
        for one in models:
            require_choice("the variable", variable, one.variables)
        models = [marginal(one, variable) for one in models]
    _warn_of_transform(models[0], to)
    if to == "csv":
        return table_text(models)
    if to == "sisim":
        return "".join(_named(_block(one, to), one.variables[0]) for one in models)
    if len(models) > 1:
        raise InputError(f"{to} takes one model, not {len(models)}; give one, or export to sisim or csv")
    if to in _PYTHON:
        return _PYTHON[to](models[0], dimensions)
    return gstat_source(models[0]) if to == "gstat" else _block(models[0], to)


def _block(model: Model, program: str) -> str:
    if program not in ("gslib", "cokb3d"):
        require_one_variable(model, program)
    if program == "cokb3d" and len(model.variables) == 1:
        raise InputError("cokb3d needs an LMC and the model has one variable; export to kt3d")
    if program in ("sgsim", "sisim"):
        require_types(model, program, [name for name in CODES if name != "power"])
    if program == "sgsim" and abs((sill := model.sill.item()) - 1) > 1e-3:
        warn(
            f"sgsim simulates normal scores, whose sill is 1, and this model's is {brief(sill)}; "
            'fit again with `data.transform = "normal_score"` and `model.sill = 1.0`'
        )
    if len(model.structures) > _MOST_STRUCTURES:
        warn(f"GSLIB is usually compiled for at most {_MOST_STRUCTURES} structures; check MAXNST in yours")
    return model_block(model)


def _named(block: str, name: str) -> str:
    return block.replace("\n", f": {printable(name)}\n", 1)


def _warn_of_transform(model: Model, to: Format) -> None:
    """Other programs cannot know that the model is not in the data's units."""
    transform = provenance_of(model).transform
    if transform and to != "sisim" and (to, transform) != ("sgsim", "normal_score"):
        warn(f"this is a model of {TRANSFORMED[transform]}; transform the data in the same way before using it")
