"""The text of a model for any program."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from vario.base.errors import InputError, require_choice, warn
from vario.base.text import listed
from vario.export.geometry import Dimensions, require_model, require_space
from vario.export.request import Request, warn_of_projection, warn_of_trend
from vario.export.targets import TARGETS
from vario.model import TRANSFORMED, Model, marginal, provenance_of


def export_model(
    model: Model | Sequence[Model], *, to: str, variable: str | None = None, dimensions: Dimensions = 3
) -> str:
    """The model as text for another program, or an `InputError` if that program cannot express it.

    Parameters
    ----------
    model
        One model. `sisim`, `leapfrog`, `datamine` and `csv` also take a list, with one per threshold or domain.
    to
        A target of `vario export`, such as "kt3d", "leapfrog" or "gstat".
    variable
        Takes this variable out of an LMC; by default the model is exported whole.
    dimensions
        2, or by default 3: the number of coordinates that GSTools, gstlearn, PyKrige or gstat will be given.

    Examples
    --------
    >>> print(export_model(Model(nugget=0.5), to="gstat").splitlines()[-1])
    model <- vgm(0.5, "Nug", 0)
    """
    models: list[Any] = list(model) if isinstance(model, list | tuple) and model else [model]
    return export_groups(models, [""] * len(models), to=to, variable=variable, dimensions=dimensions)


def export_groups(
    models: Sequence[Model], groups: Sequence[str], *, to: str, variable: str | None, dimensions: Dimensions
) -> str:
    """As `export_model`, with the name of each model's group."""
    require_choice("the format", to, TARGETS)
    target = TARGETS[to]
    for one in models:
        require_model(one)
        require_space(one, dimensions)
        if variable is not None:
            require_choice("the variable", variable, one.variables)
    if len(models) > 1 and not target.several:
        others = [name for name, other in TARGETS.items() if other.several]
        raise InputError(f"{to} takes one model, not {len(models)}; give one. Only {listed(others)} take several")
    if variable is not None:
        models = [marginal(one, variable) for one in models]
    module, function = target.writer.split(".")
    request = Request(tuple(models), tuple(groups), dimensions)
    text: str = getattr(import_module(f"vario.export.{module}"), function)(request)
    for one in models:
        _warn_of_transform(one, to)
        if not target.drift:
            warn_of_trend(one, "krige with those drift terms, or take the trend off the data first")
        if not target.source:
            warn_of_projection(one)
    return text


def _warn_of_transform(model: Model, to: str) -> None:
    """Other programs cannot know that the model is not in the data's units."""
    transform = provenance_of(model).transform
    if transform and to != "sisim" and (to, transform) != ("sgsim", "normal_score"):
        warn(
            f"this is a model of {TRANSFORMED[transform]}; transform the data in the same way before using it"
            + ", or export with `--original-units`" * (to != "sgsim")
        )
