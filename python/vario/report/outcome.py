"""What a command found, before any of it is drawn or written."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from vario.base.text import Section
from vario.config.schema import Config
from vario.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Picture:
    """A figure that is drawn only if wanted, by a function of a module in `vario.plot`."""

    caption: str
    function: str
    """Such as "variograms.fit_figure"; by name, so that a run without plots never imports matplotlib."""
    arguments: tuple[Any, ...]
    section: str = ""
    """The title of the section that it goes with."""
    aside: bool = False
    """It shows how the samples were prepared, and so does not head the report."""

    def draw(self) -> "Figure":
        from importlib import import_module

        module, name = self.function.split(".")
        function: Callable[..., Figure] = getattr(import_module(f"vario.plot.{module}"), name)
        return function(*self.arguments)


@dataclass
class Outcome:
    config: Config
    """With whatever was chosen from the data filled in."""
    title: str = ""
    result: object = None
    """What the command's own function in the API returns."""
    model: Model | None = None
    """The model of `model.json`."""
    sections: list[Section] = field(default_factory=list)
    results_from: int = 0
    """The sections before this one tell how the results came about. The report has them last."""
    gist: list[str] = field(default_factory=list)
    """The sentences that open the report."""
    files: dict[str, str] = field(default_factory=dict)
    """Text by file name."""
    pictures: dict[str, Picture] = field(default_factory=dict)
    """By file name, without the suffix."""
    warnings: list[str] = field(default_factory=list)
    headline: dict[str, object] = field(default_factory=dict)
    """This run's row in the table of a run over many groups."""
    parts: dict[str, "Outcome"] = field(default_factory=dict)
    """The groups' own outcomes, by folder name."""
