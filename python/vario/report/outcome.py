import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vario.base.text import Section
from vario.config.schema import Config

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Picture:
    """A figure that is drawn only if wanted, by a function of a module in `vario.plot`."""

    caption: str
    function: str
    """Such as "variograms.fit_figure"; by name, so that a run without plots never imports matplotlib."""
    arguments: tuple[Any, ...]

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
    sections: list[Section] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    """Text by file name."""
    pictures: dict[str, Picture] = field(default_factory=dict)
    """By file name, without the suffix."""
    warnings: list[str] = field(default_factory=list)
    headline: dict[str, object] = field(default_factory=dict)
    """This run's row in the table of a run over many groups."""
    parts: dict[str, "Outcome"] = field(default_factory=dict)
    """The groups' own outcomes, by folder name."""


CONFIG_FILE = "config_used.toml"
_TABLES = {
    "calc": ("data", "variogram", "indicator", "scatter"),
    "fit": ("data", "variogram", "model", "fit", "indicator", "validation"),
    "map": ("data", "variogram", "indicator", "map", "scatter"),
    "nugget": ("data", "nugget"),
    "local": ("data", "variogram", "model", "fit", "local"),
}


def left_over(command: str, folder: Path, current: Iterable[Path]) -> list[str]:
    """Files of an earlier run that could be taken for this one's."""
    pattern = r"report\.html" + (r"|model(_\d+)?\.json|thresholds\.csv|cross\.csv" if command == "fit" else "")
    known = {path.resolve() for path in current}
    return sorted(p.name for p in folder.iterdir() if re.fullmatch(pattern, p.name) and p.resolve() not in known)


def contents(outcome: Outcome, command: str, folder: Path, *, plots: bool) -> dict[Path, str | bytes]:
    """Every file of an outcome, ready to write."""
    from vario.config.writing import config_text

    tables = (*_TABLES[command], *(["nugget"] if outcome.config.model.nugget == "composites" else []))
    tables += ("model",) if outcome.config.is_model_only() else ()
    config = config_text(outcome.config, folder, tables)
    files: dict[Path, str | bytes] = {folder / name: text for name, text in outcome.files.items()}
    files[folder / CONFIG_FILE] = config
    if plots:
        from vario.plot.style import png
        from vario.report import report_html

        images = {name: png(picture.draw()) for name, picture in outcome.pictures.items()}
        files |= {folder / f"{name}.png": image for name, image in images.items()}
        files[folder / "report.html"] = report_html(outcome, command, images, config)
    for name, part in outcome.parts.items():
        files |= contents(part, command, folder / name, plots=plots)
    return files
