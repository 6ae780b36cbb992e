from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, model_validator

from vario.base.settings import Settings
from vario.config.edited import Edited
from vario.config.local import Local
from vario.config.model import FitTable, Indicator, ModelTable, NuggetTable, Validation
from vario.config.variogram import Map, Scatter, Variogram
from vario.samples.settings import Data


class Config(Settings):
    """A vario config. Paths are relative to its file."""

    data: Data | None = None
    """The samples."""
    variogram: Variogram = Variogram()
    """The experimental variograms."""
    model: ModelTable = ModelTable()
    """Limits on the model: a number is fixed, `{ min, max }` is bounded, and left out or "free" is free."""
    fit: FitTable = FitTable()
    """How the model is fitted."""
    indicator: Indicator | None = None
    """If present, indicator variograms are computed and fitted."""
    validation: Validation = Validation()
    """Cross-validation of the fitted model."""
    edited: list[Edited] = []
    """Models that were made by hand, as `vario edit` saves them. Each takes the place of a fitted one."""
    map: Map = Map()
    """For `vario map`."""
    scatter: Scatter | None = None
    """If present, `vario calc` and `vario map` also draw h-scatter plots and the variogram cloud."""
    nugget: NuggetTable = NuggetTable()
    """For `vario nugget`, and for `model.nugget = "composites"`."""
    local: Local | None = None
    """For `vario local`."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self._sources() != 1 and not self.is_model_only():
            raise ValueError(
                "give one source of data: `[data]` with a `file`, or `variogram.file`, or `[[variogram.source]]`, "
                "or `local.file`"
            )
        if self.variogram.source and self.variogram.numbers:
            raise ValueError("variogram.numbers and [[variogram.source]] both choose the variograms; drop one")
        if self.model.structures is not None and self.model.structure:
            raise ValueError("model.structures and [[model.structure]] both give the structures; drop one")
        return self

    def _sources(self) -> int:
        return sum(map(bool, [self.data, self.variogram.file, self.variogram.source, self.local and self.local.file]))

    def is_model_only(self) -> bool:
        """Whether there are no data, but a model and the directions to evaluate it along."""
        model = self.model.structure or self.model.start or self.model.fixed or self.model.nugget is not None
        return not self._sources() and bool(model and self.variogram.direction)

    def inputs(self) -> list[Path]:
        """Every file that the config names."""
        return list(_paths(self))


def _paths(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel | list):
        for part in value if isinstance(value, list) else vars(value).values():
            yield from _paths(part)
